/* Did every lit pixel arrive? In the usual design columns 8 to 39 of rows 1 to 4 are lit, and a frame has 7 lines. */
#include "tb/unit/support/design/verdicts.h"

#define expect_lost(d, words) expect_error(d, WITH_SENSOR, "pixel_integrity", words)

static design *ad9944(void) { return usual_design("ad9944"); }

static design *without_pulse(afe_pin pin, afe_level rest, int line, double column) {
    design *d = ad9944();
    return held(d, pin, rest, at_pixel(d, line, column), at_pixel(d, line, column + 0.99));
}

static design *pblk_over(int line, double first, double end) {
    design *d = ad9944();
    return held(d, AFE_PBLK, AFE_LOW, at_pixel(d, line, first), at_pixel(d, line, end));
}

TEST(every_lit_pixel_is_counted) {
    design *d = design_run(ad9944(), WITH_SENSOR, NULL);
    assert_int_equal(afe_check_named(d->chip, "pixel_integrity")->evaluated, 3 * 4 * 32);
    design_close(d);
}

TEST(a_swapped_or_inverted_pin_is_named) {
    expect_lost(swapped(ad9944(), AFE_SHP, AFE_SHD),
                "row 1, column 8: SHP samples the data level and SHD the reference level: swapping");
    expect_lost(inverted(ad9944(), AFE_SHP), "looks inverted");
    expect_lost(with_settings(ad9944(), "registers.sh_polarity=1"), "polarity bit");
    expect_lost(inverted(ad9944(), AFE_RG), "RG looks inverted");
    expect_lost(inverted(ad9944(), AFE_H1), "H1 is inverted");
    expect_lost(with_settings(usual_design("ad9942"), "registers.shp_position=43 registers.shd_position=19"),
                "swapping");
}

TEST(one_missing_pulse_names_its_row_column_and_pin) {
    expect_lost(without_pulse(AFE_SHD, AFE_HIGH, 9, 20), "row 2, column 20: no SHD");
    expect_lost(without_pulse(AFE_SHP, AFE_HIGH, 9, 20), "row 2, column 20: no SHP");
    expect_lost(without_pulse(AFE_DATACLK, AFE_HIGH, 9, 20), "row 2, column 20: no DATACLK");
    expect_lost(without_pulse(AFE_RG, AFE_LOW, 9, 20), "row 2, column 19: 2 charges add up");
    expect_lost(without_pulse(AFE_H1, AFE_LOW, 9, 20), "row 2, column 20: 1 sample with no charge");
}

TEST(the_sensor_needs_its_reset_and_its_charge) {
    expect_lost(stuck(ad9944(), AFE_RG, AFE_LOW, 0), "RG does not reset");
    expect_lost(stuck(ad9944(), AFE_RG, AFE_HIGH, 0), "RG stays high");
    expect_lost(stuck(ad9944(), AFE_H1, AFE_LOW, 0), "no lit pixel ever left the chip: H1 never fell");
    expect_lost(with_settings(usual_design("ad9942"), "registers.drvcontrol=0"), "drive strength");
}

TEST(a_line_or_a_frame_that_is_cut_short_loses_pixels) {
    design *d = ad9944();
    expect_lost(held(d, AFE_HD, AFE_LOW, at_pixel(d, 9, 14), at_pixel(d, 9, 20)), "row 2, column 20: the line ends");
    d = ad9944();
    expect_lost(held(d, AFE_VD, AFE_LOW, at_pixel(d, 9, 14), at_pixel(d, 9, 20)), "the frame ends after 3 lines");
    expect_lost(without_pulse(AFE_H1, AFE_LOW, 9, 20), "shifts the rest");
    d = ad9944();
    expect_lost(held(d, AFE_HD, AFE_HIGH, at_pixel(d, 9, 60), at_pixel(d, 10, 1)), "an HD is missing");
    d = ad9944();
    expect_lost(stuck(d, AFE_HD, AFE_HIGH, at_pixel(d, 9, 10)), "HD stops after row 2");
    d = ad9944();
    expect_lost(held(d, AFE_HD, AFE_LOW, at_pixel(d, 9, 66), at_pixel(d, 9, 68)), "row 3, column 0: an extra HD");
    d = usual_design("ad9942");
    expect_lost(held(d, AFE_HD, AFE_HIGH, at_pixel(d, 9, 60), at_pixel(d, 10, 1)), "an HD is missing");
    d = ad9944();
    expect_lost(stuck(d, AFE_VD, AFE_HIGH, at_pixel(d, 8, 0)), "a VD is missing");
}

TEST(a_sample_on_the_slope_is_only_a_warning) {
    /* RG falls at 6 ns and the level settles 3.5 ns later; SHP samples at 12.96 ns and tID. */
    expect_warning(shifted(with_settings(ad9944(), "checks.severity.dataclk_phase=off"), AFE_SHP, -8 * AFE_NS, 0),
                   WITH_SENSOR, "sample_window", "move it later");
}

TEST(steady_binning_is_no_fault) {
    design_plan plan = usual_plan("ad9944");
    plan.bin = 2;
    plan.after = 48;
    expect_nothing(design_open(plan), WITH_SENSOR);
}

TEST(the_same_blanking_in_every_frame_is_a_crop) {
    expect_warning(windowed(ad9944(), AFE_PBLK, 64, 92), WITH_SENSOR, "crop",
                   "sensor.window={columns: 12..39, rows: 1..4}");
    expect_nothing(with_settings(windowed(ad9944(), AFE_PBLK, 64, 92), "sensor.window={columns: 12..39, rows: 1..4}"),
                   WITH_SENSOR);
    design *d = ad9944();
    for (int frame = 0; frame < 3; frame++)
        held(d, AFE_PBLK, AFE_LOW, at_pixel(d, 7 * frame + 1, 0), at_pixel(d, 7 * frame + 1, 40));
    expect_warning(d, WITH_SENSOR, "crop", "rows: 2..4}");
}

TEST(blanking_that_leaves_one_column_is_no_crop) {
    const outcome *run = shell("afesim run --chip ms9945 --set sensor.rows.active=8 --set timing.invert=pblk");
    assert_int_equal(run->status, 1);
    assert_contains(run->out, "error pixel_integrity: PBLK blanks every lit column but 671");
}

TEST(other_blanking_loses_pixels) {
    expect_lost(pblk_over(9, 20, 23), "row 2, column 20: PBLK blanks 3 lit pixels");
    expect_lost(pblk_over(1, 20, 23), "row 1, column 20: PBLK blanks 3 lit pixels");
    expect_lost(pblk_over(9, 0, 40), "row 2, column 8: PBLK blanks 32");
    expect_lost(pblk_over(2, 0, 40), "row 2, column 8: PBLK blanks 32");
    expect_lost(inverted(ad9944(), AFE_PBLK), "no lit pixel ever left");
}

TEST(it_pauses_in_standby_but_not_for_three_state) {
    design *d = with_settings(ad9944(), "params.standby_recovery=1us");
    with_write(with_write(d, at_pixel(d, 1, 30), 0, 2), at_pixel(d, 4, 0), 0, 0);
    expect_nothing(held(d, AFE_SHD, AFE_HIGH, at_pixel(d, 3, 0), at_pixel(d, 4, 0)), WITH_SENSOR);
    d = ad9944();
    expect_lost(with_write(d, at_pixel(d, 8, 0), 1, 0x10), "three-stated");
}

TEST(it_starts_with_the_first_vd) {
    design *d = with_settings(ad9944(), "checks.severity.clamp_position=off");
    held(d, AFE_VD, AFE_HIGH, 0, at_pixel(d, 1, 0));
    expect_nothing(held(d, AFE_H1, AFE_LOW, at_pixel(d, 2, 10), at_pixel(d, 2, 10.99)), WITH_SENSOR);
    /* If that never comes, what was found stands. */
    d = stuck(ad9944(), AFE_VD, AFE_HIGH, 0);
    expect_lost(held(d, AFE_H1, AFE_LOW, at_pixel(d, 2, 10), at_pixel(d, 2, 10.99)), "row 2, column 10");
}

static design *in_reset_until(int line, double column) {
    design *d = ad9944();
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        if (d->changes[pin] > 1) held(d, pin, AFE_LOW, 0, at_pixel(d, line, column));
    return d;
}

TEST(a_generator_may_leave_reset_anywhere_in_its_frame) {
    for (int line = 0; line < 7; line++)
        for (int column = 2; column < 80; column += 33) expect_nothing(in_reset_until(line, column + 0.8), WITH_SENSOR);
    /* Where every register starts at 0, HD and VD may pulse before the reset takes hold. */
    design *d = held(held(ad9944(), AFE_HD, AFE_LOW, 2 * AFE_NS, 7 * AFE_NS), AFE_VD, AFE_LOW, 2 * AFE_NS, 7 * AFE_NS);
    expect_nothing(d, WITH_SENSOR);
    /* What goes wrong afterwards still counts. */
    d = in_reset_until(3, 20.95);
    expect_lost(held(d, AFE_VD, AFE_LOW, at_pixel(d, 9, 14), at_pixel(d, 9, 20)), "the frame ends after 3 lines");
}

TEST(clocks_may_rest_at_either_level_in_blanking) {
    design *d = ad9944(), *b = usual_design("ad9845b");
    for (int line = 0; line < 20; line++) {
        held(d, AFE_RG, AFE_HIGH, at_pixel(d, line, 64), at_pixel(d, line + 1, 0.05));
        for (afe_pin pin = AFE_SHP; pin <= AFE_DATACLK; pin++)
            held(b, pin, AFE_LOW, at_pixel(b, line, pin == AFE_SHP ? 64.1 : 64.6),
                 at_pixel(b, line + 1, pin == AFE_SHP ? 0.1 : 0.6));
    }
    expect_nothing(d, WITH_SENSOR);
    expect_nothing(b, BARE);
}

static design *clocked_as(const char *clocking) {
    design_plan plan = usual_plan("ad9944");
    plan.clocking = clocking;
    plan.unconnected = 1U << AFE_HD | 1U << AFE_VD;
    return design_open(plan);
}

TEST(a_sensor_with_its_own_clocks_needs_them_to_go_on) {
    design *d = clocked_as("four_phase");
    expect_lost(stuck(d, AFE_H1, AFE_LOW, at_pixel(d, 9, 70)),
                "row 3, column 0: the line is converted, but H1 does not");
    design_plan plan = usual_plan("ad9944");
    plan.clocking = "four_phase"; /* here SG comes just before VD, and PBLK marks no vertical blanking */
    plan.blank_rows = 0;
    d = design_open(plan);
    expect_error(held(d, AFE_SG, AFE_LOW, at_pixel(d, 5, 0), at_pixel(d, 6, 0)), WITH_SENSOR, "readout_missing",
                 "no SG");
    d = clocked_as("linear");
    expect_error(stuck(d, AFE_SH, AFE_LOW, at_pixel(d, 9, 10)), WITH_SENSOR, "readout_missing", "no SH pulse");
    expect_warning(windowed(clocked_as("linear"), AFE_CLPOB, 50, 72), WITH_SENSOR, "clamp_position", "carry no charge");
}

static design *hidden_lines(const char *clocking, int first, int end) {
    design *d = clocked_as(clocking);
    held(d, AFE_CLPOB, AFE_HIGH, at_pixel(d, first, -1), at_pixel(d, end, -1));
    return held(d, AFE_PBLK, AFE_LOW, at_pixel(d, first, -1), at_pixel(d, end, -1));
}

TEST(a_frame_under_pblk_clears_a_sensor_with_vertical_phases) {
    expect_nothing(hidden_lines("full_frame", 0, 7), WITH_SENSOR);
    expect_nothing(hidden_lines("four_phase", 7, 14), WITH_SENSOR);
    design *d = hidden_lines("four_phase", 7, 14);
    expect_nothing(held(d, AFE_SG, AFE_HIGH, at_pixel(d, 9, -14), at_pixel(d, 9, -13)), WITH_SENSOR);
    expect_lost(hidden_lines("full_frame", 7, 10), "row 1, column 8: PBLK blanks 32");
    expect_warning(hidden_lines("full_frame", 14, 22), WITH_SENSOR, "crop", "to the end of the run");
    expect_warning(hidden_lines("linear", 9, 10), WITH_SENSOR, "crop", "a whole line");
}

TEST(a_geometry_that_misses_pixels_is_a_warning_and_overscan_is_not) {
    expect_warning(with_settings(ad9944(), "sensor.columns.black_after=30"), WITH_SENSOR, "sensor_geometry",
                   "64 H1 clocks, but sensor.columns has 70");
    expect_warning(with_settings(ad9944(), "sensor.rows.active=8"), WITH_SENSOR, "sensor_geometry",
                   "7 lines, but sensor.rows has 10");
    expect_nothing(with_settings(ad9944(), "sensor.columns.black_after=20 sensor.rows.black_after=0"), WITH_SENSOR);
}

TEST(a_frame_out_of_step_with_pblk_is_a_warning) {
    expect_warning(shifted(ad9944(), AFE_VD, AFE_NS, 0), WITH_SENSOR, "sensor_geometry", "out of place");
}

TEST(clpob_belongs_on_shielded_pixels) {
    expect_warning(windowed(ad9944(), AFE_CLPOB, 0, 4), WITH_SENSOR, "clamp_position", "wholly on dummy pixels");
    expect_warning(windowed(ad9944(), AFE_CLPOB, 44, 66), WITH_SENSOR, "clamp_position",
                   "2 of CLPOB's 22 pixels carry no charge");
    design *d = ad9944();
    expect_warning(held(d, AFE_CLPOB, AFE_HIGH, at_pixel(d, 9, 0), at_pixel(d, 10, 0)), WITH_SENSOR, "clamp_missing",
                   "does not come");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_lit_pixel_is_counted),
        cmocka_unit_test(a_swapped_or_inverted_pin_is_named),
        cmocka_unit_test(one_missing_pulse_names_its_row_column_and_pin),
        cmocka_unit_test(the_sensor_needs_its_reset_and_its_charge),
        cmocka_unit_test(a_line_or_a_frame_that_is_cut_short_loses_pixels),
        cmocka_unit_test(a_sample_on_the_slope_is_only_a_warning),
        cmocka_unit_test(steady_binning_is_no_fault),
        cmocka_unit_test(the_same_blanking_in_every_frame_is_a_crop),
        cmocka_unit_test(blanking_that_leaves_one_column_is_no_crop),
        cmocka_unit_test(other_blanking_loses_pixels),
        cmocka_unit_test(it_pauses_in_standby_but_not_for_three_state),
        cmocka_unit_test(it_starts_with_the_first_vd),
        cmocka_unit_test(a_generator_may_leave_reset_anywhere_in_its_frame),
        cmocka_unit_test(clocks_may_rest_at_either_level_in_blanking),
        cmocka_unit_test(a_sensor_with_its_own_clocks_needs_them_to_go_on),
        cmocka_unit_test(a_frame_under_pblk_clears_a_sensor_with_vertical_phases),
        cmocka_unit_test(a_geometry_that_misses_pixels_is_a_warning_and_overscan_is_not),
        cmocka_unit_test(a_frame_out_of_step_with_pblk_is_a_warning),
        cmocka_unit_test(clpob_belongs_on_shielded_pixels),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
