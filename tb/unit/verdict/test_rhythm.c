/* What the pins show without a sensor. The usual design has lines of 80 clocks, the last 16 of them blanked. */
#include "tb/unit/support/design/verdicts.h"

static design *ad9944(void) { return usual_design("ad9944"); }

static design *without_pblk(void) {
    design_plan plan = usual_plan("ad9944");
    plan.unconnected = 1U << AFE_PBLK;
    return design_open(plan);
}

static design *resting(design *d, afe_pin pin, int line, double first, double end) {
    return held(d, pin, AFE_HIGH, at_pixel(d, line, first), at_pixel(d, line, end));
}

static design *stopped(design *d, afe_pin pin, int line, double column) {
    const afe_time time = at_pixel(d, line, column);
    return stuck(d, pin, level_at(d, pin, time), time);
}

TEST(a_dropped_or_extra_pulse_is_a_warning) {
    expect_warning(resting(ad9944(), AFE_SHD, 2, 20, 21), BARE, "clock_rhythm", "an SHD pulse is missing");
    expect_warning(resting(resting(ad9944(), AFE_SHD, 2, 20, 21), AFE_SHP, 2, 20, 21), BARE, "clock_rhythm",
                   "both miss a pulse");
    expect_warning(resting(resting(without_pblk(), AFE_SHD, 2, 20, 21), AFE_SHP, 2, 20, 21), BARE, "clock_rhythm",
                   "both miss a pulse");
    expect_warning(resting(resting(ad9944(), AFE_SHD, 9, 20, 30), AFE_SHP, 9, 20, 30), BARE, "clock_rhythm",
                   "1 SHP and 11 DATACLK");
    design *d = resting(resting(ad9944(), AFE_SHD, 9, 20, 21), AFE_SHP, 9, 20, 21);
    expect_warning(resting(d, AFE_DATACLK, 9, 20, 21), BARE, "clock_rhythm", "1 pixel is lost");
    expect_nothing(resting(ad9944(), AFE_SHD, 2, 70, 71), BARE);
}

TEST(one_clock_that_stops_for_good_is_an_error) {
    for (afe_pin pin = AFE_SHP; pin <= AFE_DATACLK; pin++)
        expect_error(stopped(ad9944(), pin, 3, 0), BARE, "clock_stopped", "stops for good");
    expect_error(stopped(stopped(ad9944(), AFE_SHP, 3, 20), AFE_SHD, 3, 20), BARE, "clock_stopped", "in mid-line");
    /* The last line is blanked. */
    expect_nothing(stopped(ad9944(), AFE_SHD, 19, 70), BARE);
}

TEST(everything_stopping_is_a_warning_only_in_mid_line) {
    for (int column = 20; column <= 70; column += 50) {
        design *d = ad9944();
        for (afe_pin pin = AFE_SHP; pin <= AFE_VD; pin++)
            if (d->changes[pin]) stopped(d, pin, 10, column);
        if (column == 20)
            expect_warning(d, BARE, "readout_stopped", "in mid-line");
        else
            expect_nothing(d, BARE);
    }
}

TEST(cli_or_hd_stopping_is_a_warning) {
    expect_warning(stopped(usual_design("ad9942"), AFE_CLI, 10, 0), BARE, "readout_stopped", "CLI stops");
    expect_warning(stopped(usual_design("ad9942"), AFE_HD, 10, 10), BARE, "readout_stopped", "HD stops");
}

TEST(a_line_or_frame_of_another_length_is_a_warning) {
    design *d = usual_design("ad9942");
    expect_warning(shifted(d, AFE_HD, d->period, at_pixel(d, 10, 10)), BARE, "line_length",
                   "81 pixel periods, where the lines around it have 80");
    d = ad9944();
    expect_warning(held(d, AFE_PBLK, AFE_LOW, at_pixel(d, 10, 61), at_pixel(d, 10, 65)), BARE, "line_length",
                   "unblanked for 61");
    design_plan plan = usual_plan("ad9942");
    plan.frames = 5;
    d = design_open(plan);
    expect_warning(shifted(d, AFE_VD, 80 * d->period, at_pixel(d, 22, 0)), BARE, "frame_length",
                   "8 lines, after frames of 7 and 7");
}

/* From that line on, the windows come that many pixels later. */
static design *with_longer_blanking(design *d, int line, int pixels) {
    const afe_time from = at_pixel(d, line, -4);
    return shifted(shifted(d, AFE_PBLK, pixels * d->period, from), AFE_CLPOB, pixels * d->period, from);
}

TEST(without_vd_one_blanking_of_each_frame_may_be_longer) {
    design_plan plan = usual_plan("ad9944");
    plan.blank_rows = 0;
    plan.unconnected = 1U << AFE_HD | 1U << AFE_VD;
    expect_nothing(with_longer_blanking(with_longer_blanking(design_open(plan), 12, 6), 6, 6), BARE);
    expect_warning(with_longer_blanking(with_longer_blanking(design_open(plan), 12, 8), 6, 6), BARE, "line_length",
                   "88");
    expect_warning(with_longer_blanking(design_open(plan), 6, 1), BARE, "line_length", "81");
}

TEST(dataclk_pausing_is_one_warning_and_a_few_missing_edges_are_errors) {
    design *d =
        design_run(resting(resting(without_pblk(), AFE_DATACLK, 2, 64, 80), AFE_DATACLK, 3, 64, 80), BARE, NULL);
    assert_int_equal(afe_check_named(d->chip, "dataclk_pause")->violations, 2);
    assert_int_equal(afe_violations(d->chip, AFE_ERROR), 0);
    design_close(d);
    d = design_run(resting(without_pblk(), AFE_DATACLK, 2, 64, 67), BARE, NULL);
    assert_int_equal(afe_check_named(d->chip, "pixel_slip")->violations, 3);
    design_close(d);
}

TEST(shd_inside_shps_pulse_pixel_after_pixel_is_an_error) {
    expect_error(inverted(ad9944(), AFE_SHP), BARE, "sample_overlap", "inside SHP's pulse");
    expect_error(with_settings(ad9944(), "registers.sh_polarity=1"), BARE, "sample_overlap", "polarity");
}

TEST(a_window_must_mark_a_part_of_each_line) {
    expect_warning(windowed(ad9944(), AFE_PBLK, 4, 80), BARE, "window_shape", "PBLK is active for 9");
    expect_warning(stuck(ad9944(), AFE_CLPOB, AFE_LOW, 0), BARE, "window_shape", "CLPOB is active for 100 %");
    design *d = ad9944();
    expect_warning(inverted(swapped(d, AFE_PBLK, AFE_RG), AFE_PBLK), BARE, "window_shape",
                   "PBLK toggles at the pixel rate");
    expect_warning(windowed(with_settings(ad9944(), "checks.severity.clpob_short=off"), AFE_CLPOB, 66, 78), BARE,
                   "clamp_position", "wholly in blanking");
}

TEST(a_clamp_in_use_must_get_its_pulses) {
    expect_warning(stuck(ad9944(), AFE_CLPOB, AFE_HIGH, 0), BARE, "clamp_missing", "CLPOB never came");
    expect_warning(stuck(usual_design("ad9845b"), AFE_CLPDM, AFE_HIGH, 0), BARE, "clamp_missing", "CLPDM never came");
    expect_nothing(with_settings(stuck(ad9944(), AFE_CLPOB, AFE_HIGH, 0), "registers.clamp_disable=1"), BARE);
}

TEST(vertical_blanking_may_begin_between_two_horizontal_pulses) {
    const outcome *run =
        shell("afesim run --chip ad9944 --set timing.frames=3 --set 'timing.pblk={start: 730, width: 50}'");
    assert_contains(run->out, "\nPASS\n");
}

/* The period swings by 0.4 % either way, so lines of 400 clocks differ by up to 3 periods. */
TEST(a_spread_spectrum_clock_keeps_its_lines) {
    design_plan plan = usual_plan("ad9944");
    plan.period = 50;
    plan.lit += 320;
    design *d = design_open(plan);
    const double radian = 300 * (double)d->period;
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        for (pin_change *change = d->change[pin]; change < d->change[pin] + d->changes[pin]; change++)
            change->time += llround(0.004 * radian * sin((double)change->time / radian));
    d->end += llround(0.004 * radian);
    expect_nothing(d, BARE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dropped_or_extra_pulse_is_a_warning),
        cmocka_unit_test(one_clock_that_stops_for_good_is_an_error),
        cmocka_unit_test(everything_stopping_is_a_warning_only_in_mid_line),
        cmocka_unit_test(cli_or_hd_stopping_is_a_warning),
        cmocka_unit_test(a_line_or_frame_of_another_length_is_a_warning),
        cmocka_unit_test(a_spread_spectrum_clock_keeps_its_lines),
        cmocka_unit_test(vertical_blanking_may_begin_between_two_horizontal_pulses),
        cmocka_unit_test(without_vd_one_blanking_of_each_frame_may_be_longer),
        cmocka_unit_test(dataclk_pausing_is_one_warning_and_a_few_missing_edges_are_errors),
        cmocka_unit_test(shd_inside_shps_pulse_pixel_after_pixel_is_an_error),
        cmocka_unit_test(a_window_must_mark_a_part_of_each_line),
        cmocka_unit_test(a_clamp_in_use_must_get_its_pulses),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
