/* clamp.holds_for, confirmed by running again with params.clamp_gain inside and outside each end. */
#include "tb/unit/support/program.h"

#define GAIN_STEP                                                                                                      \
    "--set start=warm --set timing.pixel_clock=25MHz --set timing.frames=2 "                                           \
    "--set 'sensor.columns={dummy: 28, black_before: 4, active: 40, black_after: 48, blanking: 80}' "                  \
    "--set 'sensor.rows={black_before: 10, active: 88, black_after: 2, blanking: 4}' "                                 \
    "--set 'writes=[{at: 805 us, register: vga_gain, value: 172}]' "
#define BY_LINE_40 "--set 'expect.settle={after: gain, within: 4 LSB, by_line: 40}' "

static void rerun(const char *options, double gain, int status) {
    char command[1024];
    snprintf(command, sizeof command, "%s --set params.clamp_gain=%.9g", options, gain);
    assert_null(json_object_get(member(run_result(status, command), "clamp"), "holds_for"));
}

static void confirm(const char *options, int status) {
    json_t *result = run_result(status, options);
    const double low = number_at(result, "clamp.holds_for.low"), high = number_at(result, "clamp.holds_for.high");
    assert_int_equal(low <= 1.0 / 256 && 1.0 / 256 <= high, status == 0);
    rerun(options, low, 0);
    rerun(options, sqrt(low * high), 0);
    rerun(options, high, 0);
    if (low > 0) rerun(options, low / 1.1, 1); /* an input clamp can do without the loop */
    rerun(options, high * 1.1, 1);
}

static void both_ends_are_where_running_again_starts_to_fail(void **state) {
    (void)state;
    confirm("--chip ad9944 " GAIN_STEP BY_LINE_40, 0);
    confirm("--chip ad9943 --set analog=ideal --set timing.clpob.width=5 " GAIN_STEP "--set expect.settle.by_line=199 "
            "--set sensor.black=4mV --set expect.settle.overshoot=1",
            0);
    confirm("--chip ad9845b " GAIN_STEP
            "--set 'expect.settle={after: start, within: 3 LSB, by_line: 30, measure: loop}'",
            0);
    confirm("--chip ad9942 --set registers.a.clpspeed=1 " GAIN_STEP BY_LINE_40, 0);
    confirm("--chip ms9945 --set registers.vga_gain=500 --set registers.clamp_level=60 " GAIN_STEP
            "--set 'expect.settle=[{after: gain, within: 4 LSB, by_line: 70}, {after: start, tau_lines: 3..9}]'",
            0);
}

static void the_low_end_follows_from_the_loop_equation(void **state) {
    (void)state;
    /* The step is 75.4 LSB. With g = 1/667, S = 46.84 and r = 0.9298, so line 40 has 75.4 x 0.976 x r^40 = 4 LSB. */
    json_t *result = run_result(0, "--chip ad9944 " GAIN_STEP BY_LINE_40 "--set expect.settle.measure=loop");
    assert_near(1 / number_at(result, "clamp.holds_for.low"), 667, 15);
}

static void an_expectation_that_fails_gets_the_gains_that_would_meet_it(void **state) {
    (void)state;
    confirm("--chip ad9944 " GAIN_STEP BY_LINE_40 "--set expect.settle.by_line=5", 1);
    assert_contains(shell("afesim run --chip ad9944 " GAIN_STEP BY_LINE_40 "--set expect.settle.by_line=5")->out,
                    "would hold for a clamp_gain from 1/");
    json_t *result = run_result(1, "--chip ad9944 " GAIN_STEP "--set expect.settle.after=supply");
    assert_true(json_is_null(member(result, "clamp.holds_for.low")));
    assert_contains(text_at(result, "clamp.holds_for.reason"), "no other clamp_gain");
}

static void a_run_too_long_to_keep_in_memory_is_searched_too(void **state) {
    (void)state;
    confirm("--chip ad9944 " GAIN_STEP BY_LINE_40 "--set timing.frames=14", 0);
}

static void it_is_in_the_summary_and_the_report_unless_switched_off(void **state) {
    (void)state;
    static const char said[] = "expect.settle holds for a clamp_gain from 1/";
    assert_contains(shell("afesim run --chip ad9944 " GAIN_STEP BY_LINE_40 "-o page.html")->out, said);
    assert_contains(shell("cat page.html")->out, said);
    assert_null(
        strstr(shell("afesim run --chip ad9944 " GAIN_STEP BY_LINE_40 "--set clamp.holds_for=false")->out, said));
    assert_null(json_object_get(member(run_result(0, "--chip ad9944 " GAIN_STEP), "clamp"), "holds_for"));
    assert_bad_input("run --chip ad9944 --set clamp.holds_for=7", "clamp.holds_for");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_ends_are_where_running_again_starts_to_fail),
        cmocka_unit_test(the_low_end_follows_from_the_loop_equation),
        cmocka_unit_test(an_expectation_that_fails_gets_the_gains_that_would_meet_it),
        cmocka_unit_test(a_run_too_long_to_keep_in_memory_is_searched_too),
        cmocka_unit_test(it_is_in_the_summary_and_the_report_unless_switched_off),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
