/* Which signal drives which pin. */
#include "tb/unit/support/traces.h"

#include "models/base/fault.h"

#define VCD(declarations, values)                                                                                      \
    "$timescale 1ns $end\n$scope module tb $end\n" declarations "\n$upscope $end\n$enddefinitions $end\n" values "\n"
#define WIRE(code, name) "$var wire 1 " code " " name " $end "
#define IN(scope, declarations) "$scope module " scope " $end " declarations "$upscope $end "

static const char *bound_to(const char *chip, const char *name) {
    const played *got = play_on(chip, spelt(VCD(WIRE("!", "%s"), ""), name), "");
    assert_string_equal(got->fault, "");
    *(got->bindings + strcspn(got->bindings, "=")) = '\0';
    return got->bindings;
}

static void names_bind_past_case_and_decorations(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"shp", "shp"},        {"SHP", "shp"},         {"afe_shp", "shp"},      {"shp_o", "shp"},
        {"SHP_n", "shp"},      {"o_afe_shp_n", "shp"}, {"afeShp", "shp"},       {"ad9944_shp", "shp"},
        {"nSHD", "shd"},       {"shd_reg", "shd"},     {"u_tg/shd", "shd"},     {"\\shd", "shd"},
        {"shd [0:0]", "shd"},  {"dclk", "dataclk"},    {"data_clk", "dataclk"}, {"AFE_DCLK_O", "dataclk"},
        {"clp_ob_n", "clpob"}, {"io_pblk", "pblk"},    {"afe_sl", "sl"},        {"s_data", "sdata"},
        {"clk", ""},           {"shp_count", ""},      {"next_shp", ""},        {"clpob_start", ""},
        {"slave", ""},         {"data", ""},           {"sharp", ""},           {"clpdm", ""},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) assert_string_equal(bound_to("ad9944", cases[i][0]), cases[i][1]);
}

static void each_channel_has_its_own_names(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"CLI_A", "cli_a"},  {"cli_b", "cli_b"},       {"clib", "cli_b"},
                                           {"b_hd", "hd_b"},    {"afe_sl_b_n", "sl_b"},   {"cli", "cli_a"},
                                           {"ch_b_vd", "vd_b"}, {"sdata_a_o", "sdata_a"}, {"shp_a", ""}};
    for (size_t i = 0; i < AFE_COUNT(cases); i++) assert_string_equal(bound_to("ad9942", cases[i][0]), cases[i][1]);
}

static void a_name_with_no_channel_is_shared_where_both_are_named(void **state) {
    (void)state;
    assert_string_equal(play_on("ad9942", VCD(WIRE("!", "sl_a") WIRE("#", "sl_b") WIRE("$", "sck"), ""), "")->bindings,
                        "sl_a=tb.sl_a sck_a=tb.sck sl_b=tb.sl_b sck_b=tb.sck");
    assert_string_equal(play_on("ad9942", VCD(WIRE("!", "cli") WIRE("#", "cli_b") WIRE("$", "hd"), ""), "")->bindings,
                        "hd_a=tb.hd cli_a=tb.cli cli_b=tb.cli_b");
}

static void a_plain_name_wins_over_a_loose_one(void **state) {
    (void)state;
    assert_string_equal(play(VCD(WIRE("!", "shp_reg") WIRE("#", "afe_shp") WIRE("$", "cam_shp"), ""), "")->bindings,
                        "shp=tb.afe_shp");
}

static void only_single_bits_outside_tasks_bind_by_name(void **state) {
    (void)state;
    assert_string_equal(play(VCD("$var parameter 1 ! SHP $end $var reg 8 # shd $end $var event 1 $ pblk $end "
                                 "$var reg 12 % ccdin $end $scope task send $end " WIRE("&", "sdata") "$upscope $end",
                                 ""),
                             "")
                            ->bindings,
                        "");
}

static void another_devices_serial_clock_is_left_alone(void **state) {
    (void)state;
    assert_string_equal(play(VCD(WIRE("!", "flash_sck"), ""), "")->bindings, "");
    assert_string_equal(play(VCD(WIRE("!", "sclk") WIRE("#", "sload") WIRE("$", "sdata"), ""), "")->bindings,
                        "sl=tb.sload sck=tb.sclk sdata=tb.sdata");
}

static void two_candidates_are_an_error_that_lists_them(void **state) {
    (void)state;
    assert_contains(play(VCD(WIRE("!", "shp") WIRE("#", "afe_shp"), ""), "")->fault,
                    "t: more than one signal could be shp: tb.shp, tb.afe_shp; choose one with --pin shp=");
    static const char twins[] = VCD(IN("left", WIRE("!", "shp")) IN("right", WIRE("#", "shp")), "#1 1! 0#");
    assert_contains(play(twins, "")->fault, "could be shp: tb.left.shp, tb.right.shp");
    assert_contains(play(twins, "timing.pins.shp=shp")->fault, "tb.left.shp, tb.right.shp; give more of its path");
    assert_plays(twins, "timing.pins.shp=right.shp", "1 shp=0");
    assert_plays(twins, "timing.pins.shp=/tb/left/shp", "1 shp=1");
    assert_plays(twins, "timing.scope=left", "1 shp=1");
    assert_contains(play(twins, "timing.scope=middle")->fault, "t has no signal in a scope 'middle'");
}

static void one_net_in_several_scopes_is_one_candidate(void **state) {
    (void)state;
    const played *got =
        play(VCD(IN("tg", WIRE("!", "shp_o")) WIRE("!", "afe_shp") IN("afe", WIRE("!", "shp")), ""), "");
    assert_string_equal(got->fault, "");
    assert_string_equal(got->bindings, "shp=tb.afe_shp");
}

/* Icarus, GHDL and Questa give a port a code of its own. */
#define PORTS WIRE("!", "shp") IN("tg", WIRE("#", "shp_o")) IN("afe", WIRE("$", "shp"))

static void ports_with_codes_of_their_own_are_one_net_while_they_agree(void **state) {
    (void)state;
    assert_plays(VCD(PORTS, "#0 1# 1! 1$ #5 0$ 0# 0! #9"), "", "0 shp=1|5 shp=0");
    assert_contains(play(VCD(PORTS, "#0 1# 1! 1$ #5 0# #6 0! 0$ #9"), "")->fault,
                    "differ at 5 ns, so more than one signal could be shp: tb.shp, tb.tg.shp_o");
}

static void a_cut_may_fall_between_a_net_and_its_ports(void **state) {
    (void)state;
    assert_plays(VCD(PORTS, "#0 1# 1! 1$ #5 0!"), "", "0 shp=1|5 shp=0");
}

static void ports_are_joined_by_a_net_of_another_name(void **state) {
    (void)state;
    assert_plays(VCD(WIRE("!", "n12") IN("tg", WIRE("#", "shp")) IN("afe", WIRE("!", "shp")), "#0 1! 1# #5 0# 0!"), "",
                 "0 shp=1|5 shp=0");
}

static void a_full_path_wins_over_an_end_of_another(void **state) {
    (void)state;
    assert_plays("$timescale 1ns $end " WIRE("!", "p") IN("a", WIRE("#", "p")) WIRE("$", "P") "#1 1! 0# 0$\n",
                 "timing.pins.shp=p", "1 shp=1");
}

static void pins_can_be_inverted_tied_or_left_open(void **state) {
    (void)state;
    static const char text[] = VCD(WIRE("!", "shp") WIRE("#", "clamp") WIRE("$", "pblk"), "#0 1! 1# 1$ #1 x! z#");
    assert_plays(text, "timing.pins.clpob=~clamp timing.invert=shp", "0 shp=0 clpob=0 pblk=1|1 shp=x clpob=z");
    assert_string_equal(play(text, "timing.pins.CLPOB=!clamp timing.pins.shp=0 timing.pins.shd=1 "
                                   "timing.pins.pblk=none")
                            ->bindings,
                        "shp=0 shd=1 clpob=~tb.clamp");
}

static void one_signal_may_drive_several_pins(void **state) {
    (void)state;
    assert_plays(VCD(WIRE("!", "shd"), "#0 1! #1 0!"), "timing.pins.dataclk=~shd timing.pins.pblk=shd",
                 "0 shd=1 dataclk=0 pblk=1|1 shd=0 dataclk=1 pblk=0");
}

static void a_wrong_request_is_named(void **state) {
    (void)state;
    static const char text[] =
        VCD(WIRE("!", "sample_p") "$var reg 4 # ctrl [3:0] $end $var string 1 $ state $end $var real 1 % v $end", "");
    static const char *const cases[][2] = {
        {"timing.pins.shq=sample_p", "timing.pins.shq: the ad9944 has no input pin 'shq'; it has shp, shd, dataclk"},
        {"timing.pins.shp=sampel_p", "t has no signal 'sampel_p'; the nearest name is sample_p"},
        {"timing.pins.shp=ample_p", "t has no signal 'ample_p'"},
        {"timing.pins.shp=ctrl", "tb.ctrl has 4 bits, [3:0]; name one of them, such as ctrl[0]"},
        {"timing.pins.shp=ctrl[4]", "tb.ctrl has 4 bits, [3:0]"},
        {"timing.pins.shp=sample_p[2]", "tb.sample_p is not a vector"},
        {"timing.pins.shp=state", "tb.state is of type string"},
        {"timing.pins.ccdin=ctrl", "tb.ctrl is not a real"},
        {"timing.pins.ccdin=~v", "an analog input takes a real signal"},
        {"timing.invert=clk", "timing.invert: the ad9944 has no input pin 'clk'"},
        {"timing.invert=ccdin", "an analog input cannot be inverted"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) assert_contains(play(text, cases[i][0])->fault, cases[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_bind_past_case_and_decorations),
        cmocka_unit_test(each_channel_has_its_own_names),
        cmocka_unit_test(a_name_with_no_channel_is_shared_where_both_are_named),
        cmocka_unit_test(a_plain_name_wins_over_a_loose_one),
        cmocka_unit_test(only_single_bits_outside_tasks_bind_by_name),
        cmocka_unit_test(another_devices_serial_clock_is_left_alone),
        cmocka_unit_test(two_candidates_are_an_error_that_lists_them),
        cmocka_unit_test(one_net_in_several_scopes_is_one_candidate),
        cmocka_unit_test(ports_with_codes_of_their_own_are_one_net_while_they_agree),
        cmocka_unit_test(a_cut_may_fall_between_a_net_and_its_ports),
        cmocka_unit_test(ports_are_joined_by_a_net_of_another_name),
        cmocka_unit_test(a_full_path_wins_over_an_end_of_another),
        cmocka_unit_test(pins_can_be_inverted_tied_or_left_open),
        cmocka_unit_test(one_signal_may_drive_several_pins),
        cmocka_unit_test(a_wrong_request_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
