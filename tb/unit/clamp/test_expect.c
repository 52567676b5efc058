/* expect.* and a run's clamp figures, through the program. */
#include "tb/unit/support/testing.h"

/* 100 lines of 200 pixels, 8 us each. With the loop off, black is code 128 and a lit pixel 1070: 0.25 V at 5.3 dB. */
#define SMALL                                                                                                          \
    "chip: ad9944\nanalog: ideal\n"                                                                                    \
    "sensor.columns: {dummy: 28, black_before: 4, active: 40, black_after: 48, blanking: 80}\n"                        \
    "sensor.rows: {black_before: 10, active: 88, black_after: 2, blanking: 0}\n"
#define FLAT "--set params.clamp_gain=0 --set sensor.black=0 --set sensor.scene=flat --set sensor.full_scale=250mV "

static const outcome *run(const char *more, const char *options, int status) {
    char text[2048];
    snprintf(text, sizeof text, SMALL "%s\n", more);
    write_text("case.yaml", text);
    const outcome *ran = shell("afesim run case.yaml %s", options);
    if (ran->status != status) fail_msg("%s %s exits %d:\n%s%s", more, options, ran->status, ran->out, ran->err);
    return ran;
}

static void the_summary_says_what_the_gain_rests_on(void **state) {
    (void)state;
    assert_contains(run("", "", 0)->out, "clamp_gain 1/256 (assumed");
    assert_contains(run("params.clamp_gain: 1/100", "", 0)->out, "clamp_gain 1/100 (set)");
}

static void the_record_has_a_row_for_each_pulse(void **state) {
    (void)state;
    /* 20 mV at 5.3 dB is 75.4 LSB. All of 4 pixels are converted before the first acts, so 4 x 75 / 256 comes off. */
    run("timing.clpob.width: 4", "--clamp-record lines.csv", 0);
    assert_string_equal(shell("wc -l <lines.csv")->out, "101\n");
    assert_string_equal(shell("sed -n 2p lines.csv | cut -d, -f1,3-8")->out, "0,A,4,203,128,75,-1.171875\n");
}

static void each_kind_of_disturbance_is_found(void **state) {
    (void)state;
    json_t *result = parse_json(run("timing.frames: 6\nsensor.black_step: 10 mV\nsensor.black_step_at: 1201 us\n"
                                    "supply: {step: 0.3 V, at: 1601 us}\n"
                                    "writes:\n- {at: 400 us, register: vga_gain, value: 100}\n"
                                    "- {at: 800 us, register: clamp_level, value: 64}\n"
                                    "- {at: 2000 us, register: operation, value: 2}\n"
                                    "- {at: 2400 us, register: operation, value: 0}",
                                    "--json -", 0)
                                    ->out);
    static const char *const causes[] = {"start", "gain", "level", "black_step", "supply", "wake"};
    static const double lines[] = {0, 50, 100, 151, 200, 300};
    assert_near(number_at(result, "clamp.segment_count"), 6, 0);
    for (size_t i = 0; i < 6; i++) {
        json_t *segment = json_array_get(member(result, "clamp.segments"), i);
        assert_string_equal(text_at(segment, "cause"), causes[i]);
        assert_near(number_at(segment, "first_line"), lines[i], 0);
    }
    json_decref(result);
}

static void settle_bounds_hold_from_both_sides(void **state) {
    (void)state;
    /* 5.17 ln(75.4 x 0.938 / 10) = 10.1, and ln(... / 20) gives 6.5. */
    run("expect.settle: {within: 20 LSB, by_line: 7}", "", 0);
    assert_contains(run("expect.settle: {within: 20 LSB, by_line: 6}", "", 1)->out, "settled at line 7");
    run("expect.settle: {within: 20 LSB, by_line: 8..}", "", 1);
    run("expect.settle: {within: 20 LSB, by_time: 59 us}", "", 0);
    run("expect.settle: {within: 20 LSB, by_time: 58 us}", "", 1);
    run("expect.settle: {peak_error: 70..72, noise: 0.5, tau: 40..43 us}", "", 0);
    run("expect.settle: {peak_error: 70}", "", 1);
    run("expect.settle: {by_line: never}", "", 1);
}

static void what_was_never_exercised_does_not_pass(void **state) {
    (void)state;
    assert_contains(run("expect.settle: {by_line: 99}\ntiming.clpob.width: 0", "", 1)->out, "no CLPOB pulse");
    assert_contains(run("expect.settle: {after: gain, by_line: 99}", "", 1)->out, "no disturbance of the kind 'gain'");
    assert_contains(run("expect.codes: {rows: 900.., max: 4095}", "", 1)->out, "no valid word");
}

static void an_entry_can_be_for_some_chips(void **state) {
    (void)state;
    run("expect.settle: [{chip: [ad9943, ms9945], by_line: 0}]", "", 0);
    run("expect.settle: [{chip: [ad9943, ms9945], by_line: 0}]", "--chip ms9945", 1);
    assert_contains(run("expect.settle: [{chip: AD9944, name: quick, by_line: 0}]", "", 1)->out,
                    "settle.quick.by_line");
}

static void counted_violations_do_not_fail_the_run(void **state) {
    (void)state;
    run("timing.clpob.width: 1", "", 1);
    run("timing.clpob.width: 1\nexpect.violations: {tCOB: 100}", "", 0);
    run("timing.clpob.width: 1\nexpect.violations: {tCOB: 1..}", "", 0);
    run("timing.clpob.width: 1\nexpect.violations: {tCOB: 99}", "", 1);
    run("expect.violations: {tCOB: 1}", "", 1);
}

static void codes_are_judged_over_their_region(void **state) {
    (void)state;
    run("expect.codes: [{words: lit, code: 1070, noise: 0}, {words: clamped, code: 128}, {words: blanked, max: 0}]",
        FLAT, 0);
    run("expect.codes: {rows: 10..97, columns: 32..71, mean: 1070}", FLAT, 0);
    assert_contains(run("expect.codes: {rows: 10..97, columns: 32..72, min: 1070}", FLAT, 1)->out, "row 10, column 72");
    run("expect.codes: {words: lit, code: 1072, within: 2 LSB}", FLAT, 0);
    run("expect.codes: {words: lit, code: 1073, within: 2 LSB}", FLAT, 1);
}

static void a_golden_trace_is_written_matched_and_missed(void **state) {
    (void)state;
    assert_contains(run("expect.golden: gold.csv", FLAT, 2)->err, "--update-golden");
    run("expect.golden: gold.csv", FLAT "--update-golden -o plain.csv", 0);
    assert_int_equal(shell("cmp gold.csv plain.csv")->status, 0);
    run("expect.golden: gold.csv", FLAT, 0);
    run("expect.golden: {file: gold.csv, within: 2 LSB}", FLAT "--set registers.clamp_level=130", 0);
    run("expect.golden: {file: gold.csv, within: 1 LSB}", FLAT "--set registers.clamp_level=130", 1);

    shell("awk -F, -v OFS=, '$1 == 2050 { $4 = $5 = 1071 } 1' plain.csv >gold.csv");
    const outcome *missed = run("expect.golden: gold.csv", FLAT, 1);
    assert_contains(missed->out, "cycle 2050 of channel A");
    assert_contains(missed->out, "is 1070, but gold.csv:2052 has 1071");

    shell("head -n 1000 plain.csv >gold.csv");
    assert_contains(run("expect.golden: gold.csv", FLAT, 1)->out, "has ended");
    shell("(cat plain.csv; tail -n 1 plain.csv) >gold.csv");
    assert_contains(run("expect.golden: gold.csv", FLAT, 1)->out, "goes on at line");
    run("expect.golden: gold.csv", FLAT "-o gold.csv", 2);
}

static void a_golden_trace_covers_both_channels(void **state) {
    (void)state;
    run("expect.golden: pair.csv", "--chip ad9942 --update-golden", 0);
    run("expect.golden: pair.csv", "--chip ad9942 --set block=7", 0);
    assert_contains(run("expect.golden: pair.csv", "--chip ad9942 --set registers.b.vga_gain=9", 1)->out,
                    "of channel B");
}

static void junit_has_a_case_for_each_expectation(void **state) {
    (void)state;
    const outcome *ran = run("expect: {settle: {by_line: 0}, violations: {tS2: 0}}", "--junit -", 1);
    assert_contains(ran->out, "settle.by_line");
    assert_contains(ran->out, "violations.tS2");
}

static void a_wrong_expectation_is_named_with_its_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"expect.settle: {by_lines: 3}", "expect.settle.by_line"},
        {"expect.settle: {by_line: 9..3}", "lower end first"},
        {"expect.settle: {by_time: 3}", "by_time"},
        {"expect.settle: {within: -1 LSB}", "negative"},
        {"expect.settle: {chip: ad9999}", "ad9999"},
        {"expect.settle: {channel: b}", "no channel B"},
        {"expect.violations: {tS3: 0}", "no check 'tS3'"},
        {"expect.violations: {tS2: 1.5}", "not a count"},
        {"expect.codes: {rows: 3}", "nothing to check"},
        {"expect.golden: {within: 1}", "no golden trace"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const outcome *ran = run(cases[i][0], "", 2);
        assert_contains(ran->err, "case.yaml:5");
        assert_contains(ran->err, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_summary_says_what_the_gain_rests_on),
        cmocka_unit_test(the_record_has_a_row_for_each_pulse),
        cmocka_unit_test(each_kind_of_disturbance_is_found),
        cmocka_unit_test(settle_bounds_hold_from_both_sides),
        cmocka_unit_test(what_was_never_exercised_does_not_pass),
        cmocka_unit_test(an_entry_can_be_for_some_chips),
        cmocka_unit_test(counted_violations_do_not_fail_the_run),
        cmocka_unit_test(codes_are_judged_over_their_region),
        cmocka_unit_test(a_golden_trace_is_written_matched_and_missed),
        cmocka_unit_test(a_golden_trace_covers_both_channels),
        cmocka_unit_test(junit_has_a_case_for_each_expectation),
        cmocka_unit_test(a_wrong_expectation_is_named_with_its_line),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
