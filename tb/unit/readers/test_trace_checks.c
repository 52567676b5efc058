/* The checks that only a replay can make. */
#include "tb/unit/support/program.h"
#include "tb/unit/support/traces.h"

#include "models/base/fault.h"

#define WIRE(code, name) "$var wire 1 " code " " name " $end "
#define CLOCKS WIRE("p", "shp") WIRE("d", "shd") WIRE("k", "dataclk")
#define PORT WIRE("l", "sl") WIRE("c", "sck") WIRE("s", "sdata")

/* One write, and then pixels of 50 steps on the codes p, d and k. */
static void write_dump(const char *timescale, const char *declarations, const char *start, int pixels) {
    FILE *to = fopen("t.vcd", "w");
    fprintf(to, "$timescale %s $end $scope module tb $end %s $upscope $end $enddefinitions $end\n#0 1p 1d 1k %s\n",
            timescale, declarations, start);
    if (strstr(declarations, " sck ")) {
        fputs("1l 0c 0s #100 0l\n", to);
        for (int bit = 0; bit < 16; bit++)
            fprintf(to, "#%d 0c %ds #%d 1c\n", 200 + 200 * bit, bit < 2, 300 + 200 * bit);
        fputs("#3500 1l\n", to);
    }
    for (int n = 0, t = 4000; n < pixels; n++, t += 50)
        fprintf(to, "#%d 0p #%d 1p #%d 0k #%d 0d #%d 1d #%d 1k\n", t, t + 15, t + 20, t + 25, t + 40, t + 45);
    fclose(to);
}

/* The first message of a check, or "". */
static const char *finding(const char *file, const char *id, const char *options) {
    static afe_fault message;
    json_t *result =
        parse_json(shell("afesim run --chip ad9944 --set start=warm --timing %s %s --json -", file, options)->out);
    const bool found = number_at(result, spelt("checks.%s.violations", id)) > 0;
    assert_string_equal(text_at(result, spelt("checks.%s.severity", id)), "warning");
    afe_fault_set(&message, "%s", found ? text_at(result, spelt("checks.%s.first.0.message", id)) : "");
    json_decref(result);
    return message.text;
}

static void an_implausible_clock_names_the_time_scale(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"1ms", "period of 50 ms, which is implausibly slow"},
                                           {"1ps", "period of 50 ps, which is implausibly fast"}};
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        write_dump(cases[i][0], CLOCKS, "", 20);
        assert_contains(finding("t.vcd", "time_scale", ""), cases[i][1]);
        assert_contains(finding("t.vcd", "time_scale", ""), "timing.timescale");
        assert_string_equal(finding("t.vcd", "time_scale", "--set timing.timescale=1us"), ""); /* a slow scan */
    }
    write_dump("1s", PORT, "", 0);
    assert_contains(finding("t.vcd", "time_scale", ""), "SCK has a period of 200 s");
}

static void a_debug_cores_dump_counts_samples(void **state) {
    (void)state;
    write_dump("1ps", CLOCKS WIRE("a", "_TRIGGER") WIRE("b", "_WINDOW"), "", 20);
    assert_contains(finding("t.vcd", "time_scale", ""), "ILA counts samples");
    assert_near(number_at(run_result(0, "--chip ad9944 --timing t.vcd --set timing.timescale=2ns"), "resolution_ns"), 2,
                0);
}

static void a_signal_that_is_never_driven_is_reported(void **state) {
    (void)state;
    write_dump("1ns", CLOCKS WIRE("b", "pblk"), "zb", 20);
    assert_contains(finding("t.vcd", "floating_signal", ""), "PBLK is bound to tb.pblk, which is Z throughout");
    assert_string_equal(finding("t.vcd", "floating_signal", "--pin pblk=none"), "");
    write_dump("1ns", CLOCKS WIRE("b", "pblk"), "zb #10 1b", 20);
    assert_string_equal(finding("t.vcd", "floating_signal", ""), "");
}

static void a_serial_test_with_pixel_clocks_is_reported(void **state) {
    (void)state;
    write_dump("1ns", PORT CLOCKS, "", 0);
    assert_contains(finding("t.vcd", "serial_only", ""), "SHP is bound to tb.shp, but no pixel clock ever moves");
    write_dump("1ns", PORT WIRE("p", "shp_gen_x"), "", 20);
    assert_contains(finding("t.vcd", "serial_only", ""), "tb.shp_gen_x looks like a pixel clock");
    assert_string_equal(finding("t.vcd", "serial_only", "--pin dataclk=none"), "");
    write_dump("1ns", PORT WIRE("p", "phi1") WIRE("d", "phi2") WIRE("k", "conv"), "", 100);
    assert_contains(finding("t.vcd", "serial_only", ""), "tb.conv looks like a pixel clock");
}

static void a_benchs_own_clock_is_not_a_pixel_clock(void **state) {
    (void)state;
    write_dump("1ns", PORT WIRE("p", "clk") WIRE("d", "pclk") WIRE("q", "shp_pol"), "", 100);
    assert_string_equal(finding("t.vcd", "serial_only", ""), "");
    write_dump("1ns", PORT CLOCKS, "", 20);
    assert_string_equal(finding("t.vcd", "serial_only", ""), "");
}

/* A sample every 1 ns. SHD has the given levels, and `peak` in the first sample after it rises. */
static void write_scope(double low, double high, double peak) {
    FILE *to = fopen("t.csv", "w");
    fputs("Time (ns),shp (V),shd (V),dataclk (V)\n", to);
    for (int t = 0; t < 500; t++) {
        const int at = t % 50;
        fprintf(to, "%d,%g,%g,%g\n", t, at < 15 ? 0.1 : 3.2,
                at == 40              ? peak
                : at >= 25 && at < 40 ? low
                                      : high,
                at >= 20 && at < 45 ? 0.1 : 3.2);
    }
    fclose(to);
}

static void voltages_are_held_to_the_data_sheet(void **state) {
    (void)state;
    write_scope(0.55, 2.15, 2.15);
    assert_string_equal(finding("t.csv", "input_level", ""), "");
    write_scope(-0.25, 3.3, 3.85);
    assert_string_equal(finding("t.csv", "absolute_maximum", ""), "");
    write_scope(0, 1.8, 2.3);
    assert_contains(finding("t.csv", "input_level", ""), "SHD is high at about 1.81 V, but VIH is 2.1 V (9 times)");
    write_scope(0.7, 3.3, 3.3);
    assert_contains(finding("t.csv", "input_level", ""), "SHD is low at about 0.7 V, but VIL is 0.6 V");
    write_scope(0, 3.3, 4.1);
    assert_contains(finding("t.csv", "absolute_maximum", ""), "SHD reaches 4.1 V");
    write_scope(-0.4, 3.3, 3.3);
    assert_contains(finding("t.csv", "absolute_maximum", ""), "rating of -0.3 V (10 times)");
    write_dump("1ns", CLOCKS "$var real 64 b pblk $end", "r1.8 b", 20);
    assert_contains(finding("t.vcd", "input_level", ""), "PBLK is high at about 1.8 V");
}

#define VCD(declarations)                                                                                              \
    "$timescale 1ns $end $scope module tb $end " declarations "$upscope $end $enddefinitions $end\n"
#define SET(a, b, c, before, after)                                                                                    \
    WIRE(a, before "shp" after) WIRE(b, before "shd" after) WIRE(c, before "dataclk" after)

static void one_prefix_or_suffix_picks_a_full_set(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {VCD(SET("1", "2", "3", "", "a") WIRE("4", "shpb") WIRE("5", "pblka") WIRE("6", "pblkb")),
         "shp=tb.shpa shd=tb.shda dataclk=tb.dataclka pblk=tb.pblka"},
        {VCD(SET("1", "2", "3", "", "_2") WIRE("4", "shp") WIRE("5", "clpob")),
         "shp=tb.shp_2 shd=tb.shd_2 dataclk=tb.dataclk_2 clpob=tb.clpob"},
        {VCD(SET("1", "2", "3", "afe_", "") WIRE("4", "shp") WIRE("5", "shd_o")),
         "shp=tb.afe_shp shd=tb.afe_shd dataclk=tb.afe_dataclk"},
        {VCD(WIRE("1", "cam0_shp") WIRE("2", "cam0_shd") WIRE("3", "cam0_dclk") WIRE("4", "cam1_shp")),
         "shp=tb.cam0_shp shd=tb.cam0_shd dataclk=tb.cam0_dclk"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        const played *got = play(cases[i][0], "");
        assert_string_equal(got->bindings, cases[i][1]);
        assert_contains(got->notes, "the one full set of pixel clocks");
    }
}

static void two_full_sets_are_an_error_that_lists_both(void **state) {
    (void)state;
    assert_contains(play(VCD(SET("1", "2", "3", "", "a") SET("4", "5", "6", "", "b")), "")->fault,
                    "(tb.shpa, tb.shda, tb.dataclka) and (tb.shpb, tb.shdb, tb.dataclkb)");
    assert_contains(play(VCD(SET("1", "2", "3", "", "") SET("4", "5", "6", "afe_", "")), "")->fault,
                    "(tb.shp, tb.shd, tb.dataclk) and (tb.afe_shp, tb.afe_shd, tb.afe_dataclk)");
}

static void sets_do_not_displace_plain_names_or_bind_other_things(void **state) {
    (void)state;
    const played *got = play(VCD(SET("1", "2", "3", "", "a") SET("4", "5", "6", "", "")), "");
    assert_string_equal(got->bindings, "shp=tb.shp shd=tb.shd dataclk=tb.dataclk");
    assert_string_equal(got->notes, "");
    assert_string_equal(play(VCD(SET("1", "2", "3", "", "_en") SET("4", "5", "6", "next_", "a")), "")->bindings, "");
    assert_string_equal(play(VCD(WIRE("1", "shp~output_o")), "")->bindings, "shp=tb.shp~output_o");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_implausible_clock_names_the_time_scale),
        cmocka_unit_test(a_debug_cores_dump_counts_samples),
        cmocka_unit_test(a_signal_that_is_never_driven_is_reported),
        cmocka_unit_test(a_serial_test_with_pixel_clocks_is_reported),
        cmocka_unit_test(a_benchs_own_clock_is_not_a_pixel_clock),
        cmocka_unit_test(voltages_are_held_to_the_data_sheet),
        cmocka_unit_test(one_prefix_or_suffix_picks_a_full_set),
        cmocka_unit_test(two_full_sets_are_an_error_that_lists_both),
        cmocka_unit_test(sets_do_not_displace_plain_names_or_bind_other_things),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
