/* Values as engineers write them, wherever a value can be given. */
#include "tb/unit/support/program.h"

#include "models/base/keys.h"
#include "models/base/quantity.h"
#include "sim/scenario/scenario.h"

#define CHIP "--chip ad9944" SMALL_SENSOR

static afe_fault fault;

static double setting(const char *part, const char *key, const char *value, const char *read) {
    afe_chip *chip = NULL;
    double got = NAN;
    assert_int_equal(afe_create(part, &chip), AFE_OK);
    if (afe_set(chip, key, value) != AFE_OK) fail_msg("%s=%s: %s", key, value, afe_error(chip));
    assert_int_equal(afe_get(chip, read ? read : key, &got), AFE_OK);
    afe_destroy(chip);
    return got;
}

static void assert_setting_refused(const char *part, const char *key, const char *value, const char *message) {
    afe_chip *chip = NULL;
    assert_int_equal(afe_create(part, &chip), AFE_OK);
    if (afe_set(chip, key, value) == AFE_OK) fail_msg("%s=%s was accepted", key, value);
    assert_contains(afe_error(chip), message);
    afe_destroy(chip);
}

static void verilog_and_vhdl_literals_are_numbers(void **state) {
    (void)state;
    static const char *const forms[] = {"8'h80",      "8'H80",          "'h80",     "10'd128",    "8'b1000_0000",
                                        "8'o200",     "8 'h 80",        "9'sh080",  "8\u2019h80", "x\"80\"",
                                        "X\"80\"",    "b\"1000_0000\"", "o\"200\"", "10d\"128\"", "10ux\"080\"",
                                        "16#80#",     "2#1000_0000#",   "0x80",     "0o200",      "80h",
                                        "0b10000000", "128 LSB"};
    for (size_t i = 0; i < AFE_COUNT(forms); i++)
        assert_near(setting("ad9944", "registers.clamp_level", forms[i], NULL), 128, 0);
    assert_near(setting("ad9845b", "registers.pxga_gain0", "6'sb100000", NULL), -32, 0);
    assert_near(setting("ad9845b", "registers.pxga_gain0", "-6'sd5", NULL), -5, 0);
    assert_near(setting("ad9944", "registers.gray_code", "1'b1", "registers.control"), 1 << 6, 0);
    assert_near(setting("ad9944", "registers.gray_code", "'1'", "registers.control"), 1 << 6, 0);
    assert_near(setting("ad9944", "params.noise", "4'hA", NULL), 10, 0);
}

static void a_broken_literal_is_refused(void **state) {
    (void)state;
    static const char *const forms[] = {"8'hxx", "8'h", "8'b102", "x\"80", "16#80", "17#1#", "'1", "8'q1", "8'h80 1"};
    for (size_t i = 0; i < AFE_COUNT(forms); i++)
        assert_setting_refused("ad9944", "registers.clamp_level", forms[i], "not a whole number");
    assert_setting_refused("ad9944", "registers.clamp_level", "4'h80", "does not fit the width");
    assert_setting_refused("ad9944", "registers.clamp_level", "10000000", "binary is 0b10000000");
    assert_setting_refused("ad9944", "registers.gray_code", "2'b10", "outside 0 to 1");
}

static void a_register_is_found_by_its_address(void **state) {
    (void)state;
    assert_near(setting("ad9944", "registers.0x03", "512", "registers.vga_gain"), 512, 0);
    assert_near(setting("ad9845b", "registers.3'd1", "512", "registers.vga_gain"), 512, 0);
    assert_near(setting("ad9942", "registers.b.0xE8", "0x800", "registers.b.vga_gain"), 256, 0);
    assert_near(setting("ad9942", "registers.b.0xE8", "0x800", "registers.a.vga_gain"), 0, 0);
    assert_setting_refused("ad9944", "registers.0x07", "1", "no register at address 7 (0x07)");
    assert_bad_input("run --chip ad9944 --set 'registers=[0, 0, 128]'", "not a list");
}

/* The data sheets: 5.3 dB + 0.035 dB a code, 0.0353 dB a code, and 0.035 dB a code in bits 11:3. */
static void a_gain_in_db_gives_the_nearest_code(void **state) {
    (void)state;
    assert_near(setting("ad9944", "registers.vga_gain", "6dB", NULL), 20, 0);
    assert_near(setting("ad9944", "registers.vga_gain", "5.3 db", NULL), 0, 0);
    assert_near(setting("ad9845b", "registers.vga_gain", "6 dB", NULL), 170, 0);
    assert_near(setting("ad9942", "registers.vgagain", "12 dB", NULL), 343 << 3, 0);
    assert_near(setting("ad9845b", "registers.pxga_gain1", "9.5 dB", NULL), 31, 0);
    assert_near(setting("ad9845b", "registers.pxga_gain1", "-2.5 dB", NULL), -32, 0);
    assert_near(setting("ad9942", "registers.clamp_level", "512 LSB", NULL), 128, 0);
    assert_near(setting("ad9944", "registers.vga_gain", "0x1dB", NULL), 0x1DB, 0);
    assert_setting_refused("ad9944", "registers.vga_gain", "0 dB", "outside 5.3 dB to 41.105 dB");
    assert_setting_refused("ad9944", "registers.clamp_level", "6 dB", "not a whole number");

    const outcome *ran = shell("afesim run " CHIP "--set registers.vga_gain=6dB");
    assert_contains(ran->out, "vga_gain 6dB is code 20, which gives 6 dB");
    assert_null(strstr(ran->out, "Warning"));
}

static void assert_quantity(const char *text, const char *unit, double expected) {
    double value = NAN;
    const afe_key key = {.name = "k", .kind = AFE_KEY_REAL, .unit = unit, .min = -1e12, .max = 1e12};
    if (!afe_key_set(&key, &value, text, &fault)) fail_msg("%s", fault.text);
    assert_near(value, expected, fabs(expected) * 1e-15);
}

static void units_are_read_in_any_case_and_a_clock_may_be_a_period(void **state) {
    (void)state;
    assert_quantity("25e6", "Hz", 25e6);
    assert_quantity("25_000_000", "Hz", 25e6);
    assert_quantity("40ns", "Hz", 25e6);
    assert_quantity("25 MEGHZ", "Hz", 25e6);
    assert_quantity("19NS", "s", 19e-9);
    assert_quantity("19e-9", "s", 19e-9);
    assert_quantity("5 MS", "s", 5e-3);
    assert_quantity("500MV", "V", 0.5);
    assert_quantity("0.1UF", "F", 1e-7);
    assert_quantity("2 Mohm", "ohm", 2e6);
    assert_quantity("0x80", "LSB", 128);
    assert_near(setting("ad9944", "checks.limit.tS2", "19e-9", "params.tS2"), 19e-9, 1e-18);
    assert_near(setting("ad9944", "checks.limit.fSCLK", "5MHz", "params.fSCLK"), 200e-9, 1e-18);
    assert_setting_refused("ad9944", "checks.limit.tS2", "5MHz", "has the unit 'MHz'");
    assert_setting_refused("ad9944", "checks.limit.tS2", "19", "needs a unit");
    assert_bad_input("run --chip ad9944 --set timing.pixel_clock=25", "needs a unit");
    assert_bad_input("run --chip ad9944 --set timing.pixel_clock=25000", "needs a unit");
}

static void a_count_may_name_what_it_counts_and_nothing_else(void **state) {
    (void)state;
    json_t *result = run_result(0, CHIP "--set 'timing.clpob.width=21 pixels' --set 'timing.frames=2 frames' "
                                        "--set 'checks.limit.clpob_short=18 pixels' --set timing.shd=270deg "
                                        "--set 'expect.codes={rows: 1..2 lines, columns: 8..9 pixels, max: 4095}'");
    assert_near(number_at(result, "checks.clpob_short.margin"), 3, 0);
    assert_near(number_at(result, "checks.tS2.worst"), 20, 0);
    assert_near(setting("ad9944", "params.latency", "10 cycles", NULL), 10, 0);
    assert_bad_input("run " CHIP "--set 'timing.vd.width=2 lines'", "'2 lines' is not a whole number of pixels");
    assert_bad_input("run " CHIP "--set 'expect.settle.by_line=2 frames'", "'2 frames' is not");
}

static void every_way_of_giving_a_value_takes_them(void **state) {
    (void)state;
    write_text("s.yaml", "start: warm\nregisters:\n  0x02: 8'h40\n  control: x\"40\"\nwrites:\n"
                         "  - {at: 1 US, register: 0x03, value: 6 dB}\n"
                         "  - {at: 6 us, register: x\"02\", value: 16#41#}\n"
                         "expect: {codes: {max: 12'hFFF, words: lit}}\n");
    json_t *result = run_result(0, "s.yaml " CHIP "--set \"sensor.bayer=1'b0\"");
    assert_near(number_at(result, "registers.control"), 0x40, 0);
    assert_near(number_at(result, "writes.0.value"), 20, 0);
    assert_near(number_at(result, "registers.clamp_level"), 0x41, 0);
    assert_contains(text_at(result, "settings.0"), "s.yaml:6: vga_gain 6 dB is code 20");

    json_t *sweep = parse_json(shell("afesim sweep " CHIP "--vary 'registers.0x02=x\"10\"..x\"30\":x\"10\"' "
                                     "--vary registers.vga_gain=6dB..12dB:6 --json -")
                                   ->out);
    assert_near(number_at(sweep, "counts.pass"), 6, 0);
    assert_string_equal(text_at(sweep, "axes.0.values.2"), "48");
    json_decref(sweep);

    afe_scenario *scenario = afe_scenario_create();
    assert_true(afe_scenario_parse(scenario, "a='h80 b=8'h81,c=x\"82\" d='two words'", "SETTINGS", &fault));
    assert_string_equal(afe_scenario_value(scenario, "a"), "'h80");
    assert_string_equal(afe_scenario_value(scenario, "b"), "8'h81");
    assert_string_equal(afe_scenario_value(scenario, "c"), "x\"82\"");
    assert_string_equal(afe_scenario_value(scenario, "d"), "two words");
    afe_scenario_destroy(scenario);
}

static void yaml_merge_lists_and_nulls_have_their_meaning(void **state) {
    (void)state;
    write_text("s.yaml", "start: warm\njunit: Null\njson: ~\nwrites:\n"
                         "  - &base {at: 1 us, register: vga_gain, value: 7}\n"
                         "  - &first {<<: *base, at: 5 us}\n"
                         "  - &second {at: 9 us, register: clamp_level, value: 9}\n"
                         "  - {<<: [*first, *second], at: 13 us}\n");
    json_t *result = run_result(0, "s.yaml " CHIP);
    assert_string_equal(text_at(result, "writes.3.register"), "vga_gain");
    assert_near(number_at(result, "writes.3.value"), 7, 0);
    assert_int_equal(json_array_size(member(result, "notes")), 0);
    assert_int_not_equal(shell("test -e Null")->status, 0);
}

static void outputs_may_be_separated_by_commas(void **state) {
    (void)state;
    write_text("s.yaml", "outputs: a.png, b.csv\n");
    assert_int_equal(shell("afesim run s.yaml " CHIP "&& test -s a.png -a -s b.csv")->status, 0);
    assert_int_equal(shell("afesim run " CHIP "--set outputs=c.png,d.csv && test -s c.png -a -s d.csv")->status, 0);
    assert_int_equal(shell("afesim run " CHIP "--set outputs=at_0,5V.csv && test -s at_0,5V.csv")->status, 0);
}

static void the_result_is_an_output_like_any_other(void **state) {
    (void)state;
    assert_int_equal(shell("afesim run " CHIP "-o a.json -o a.xml --json b.json --junit b.xml")->status, 0);
    assert_int_equal(shell("grep -q '\"verdict\": \"pass\"' a.json && cmp a.json b.json && cmp a.xml b.xml")->status,
                     0);
}

static void a_golden_trace_may_be_bare_codes(void **state) {
    (void)state;
    assert_int_equal(shell("afesim run " CHIP "-o - | tail -n +2 | cut -d, -f4 >codes.txt")->status, 0);
    run_result(0, CHIP "--set expect.golden=codes.txt");
    run_result(1, CHIP "--set expect.golden=codes.txt --set registers.vga_gain=9");
}

static void assert_cause(const char *text, const char *message) {
    write_text("s.yaml", text);
    assert_bad_input("run s.yaml --chip ad9944", message);
}

static void a_slip_of_the_keyboard_gets_its_line_and_cause(void **state) {
    (void)state;
    assert_cause("seed: 2\ntiming:\n  pixel_clock:20MHz\n", "s.yaml:3: 'pixel_clock:20MHz': a colon and a space");
    assert_cause("timing:\n  pixel_clock:20MHz\n  frames: 2\n", "s.yaml:2: 'pixel_clock:20MHz': a colon and a space");
    assert_cause("timing:\n  frames: 2\n  pixel_clock:20MHz\n", "s.yaml:3: 'pixel_clock:20MHz': a colon and a space");
    assert_cause("registers:\n  vga_gain = 5\n", "s.yaml:2: 'vga_gain = 5': a colon and a space");
    assert_cause("seed:2\n", "s.yaml:1: 'seed:2': a colon and a space");
    assert_cause("\nsensor: {full_scale: 0,5 V}\n", "s.yaml:2: sensor.full_scale: '0,5 V' has a comma");
    assert_cause("timing: {invert: shp, sck}\n", "write a list as [a, b]");
    assert_cause("expect:\n  codes: {rows: 100-199, max: 9}\n",
                 "s.yaml:2: expect.codes.rows: '100-199' is not a range: write 100..199");
    assert_cause("registers:\n  clamp_level: 'h80\n", "as in 8'h80");
    assert_bad_input("run --chip ad9944 seed=2", "a setting goes after --set");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(verilog_and_vhdl_literals_are_numbers),
        cmocka_unit_test(a_broken_literal_is_refused),
        cmocka_unit_test(a_register_is_found_by_its_address),
        cmocka_unit_test(a_gain_in_db_gives_the_nearest_code),
        cmocka_unit_test(units_are_read_in_any_case_and_a_clock_may_be_a_period),
        cmocka_unit_test(a_count_may_name_what_it_counts_and_nothing_else),
        cmocka_unit_test(every_way_of_giving_a_value_takes_them),
        cmocka_unit_test(yaml_merge_lists_and_nulls_have_their_meaning),
        cmocka_unit_test(outputs_may_be_separated_by_commas),
        cmocka_unit_test(the_result_is_an_output_like_any_other),
        cmocka_unit_test(a_golden_trace_may_be_bare_codes),
        cmocka_unit_test(a_slip_of_the_keyboard_gets_its_line_and_cause),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
