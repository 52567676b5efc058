/* Was anything delivered? */
#include "tb/unit/support/design/verdicts.h"
#include "tb/unit/support/program.h"

static design *ad9944(void) { return usual_design("ad9944"); }
static design *ad9942(const char *settings) { return with_settings(usual_design("ad9942"), settings); }

TEST(the_usual_design_is_clean_on_every_part) {
    for (size_t i = 0; afe_part_name(i); i++)
        for (int how = BARE; how <= WITH_SENSOR; how++) expect_nothing(usual_design(afe_part_name(i)), how);
}

TEST(no_output_names_its_cause) {
    expect_error(stuck(ad9944(), AFE_SHD, AFE_HIGH, 0), BARE, "no_output", "SHD never moved");
    expect_error(stuck(ad9944(), AFE_SHP, AFE_LOW, 0), BARE, "no_output", "SHP never moved");
    expect_error(stuck(ad9944(), AFE_DATACLK, AFE_HIGH, 0), BARE, "no_output", "DATACLK never ran");
    expect_error(stuck(ad9944(), AFE_PBLK, AFE_LOW, 0), BARE, "no_output", "PBLK is always active");
    expect_error(with_write(ad9944(), AFE_US, 0, 2), BARE, "no_output", "in standby");
    expect_error(with_write(ad9944(), AFE_US, 1, 0x10), BARE, "no_output", "three-stated");
    expect_error(with_settings(ad9944(), "start=cold"), BARE, "no_output", "recovering");
    expect_error(stuck(usual_design("ad9845b"), AFE_STBY, AFE_HIGH, 0), BARE, "no_output", "STBY is high");
    expect_error(cut_at(ad9944(), AFE_US), WITH_SENSOR, "no_output", "a sensor is configured");
}

TEST(a_timing_core_must_be_started_and_updated) {
    expect_error(ad9942("registers.tgcore_rstb=0"), BARE, "no_output", "the timing core is in reset");
    expect_error(ad9942("registers.out_control=0"), BARE, "no_output", "OUT_CONTROL is 0");
    expect_error(with_write(ad9942("registers.out_control=0 registers.preventupdate=1"), AFE_US, 0x11, 1), BARE,
                 "no_output", "PREVENTUPDATE is 1");
    expect_error(stuck(with_write(ad9942("registers.out_control=0"), AFE_US, 0x11, 1), AFE_VD, AFE_HIGH, 0), BARE,
                 "no_output", "waits for VD");
    expect_nothing(with_write(ad9942("registers.out_control=0"), AFE_US, 0x11, 1), WITH_SENSOR);
}

TEST(a_run_that_ends_before_the_pipeline_fills_is_a_warning) {
    design *d = ad9944();
    expect_warning(cut_at(d, at_pixel(d, 0, 9)), BARE, "short_run", "pipeline of 9 cycles");
    d = ad9944();
    expect_nothing(cut_at(d, at_pixel(d, 0, 10)), BARE);
}

TEST(an_unused_second_channel_is_fine_unless_it_is_half_in_use) {
    for (int programmed = 0; programmed <= 1; programmed++) {
        const outcome *run =
            shell("afesim run --chip ad9942" SMALL_SENSOR "--set timing.setup=serial -o both.vcd -q && "
                  "afesim run --chip ad9942 --timing both.vcd %s",
                  programmed ? "--pin cli_b=0" : "--pin sl_b=1");
        assert_int_equal(run->status, 0);
        assert_contains(run->out, programmed ? "warning channel_unused: channel B: it is programmed"
                                             : "warning channel_unused: channel B: it is clocked");
    }
    assert_null(strstr(shell("afesim run --chip ad9942 --timing both.vcd --pin cli_b=0 --pin sl_b=1")->out,
                       "warning channel_unused"));
}

TEST(serial_traffic_alone_passes_and_says_so) {
    dump trace = dump_open("serial.vcd");
    dump_frame(&trace, 100 << 4 | 3, 16);
    dump_close(&trace);
    const outcome *run = shell("afesim run --chip ad9944 --timing serial.vcd --set start=warm");
    assert_int_equal(run->status, 0);
    assert_contains(run->out, ": only the serial port was checked\n");
}

TEST(settings_are_not_stimulus) {
    dump trace = dump_open("dead.vcd");
    dump_wait(&trace, 1000);
    dump_close(&trace);
    json_t *result = run_result(1, "--chip ad9944 --timing dead.vcd --set registers.vga_gain=100");
    assert_contains(text_at(result, "reason"), "nothing was evaluated");
}

/* The same level at both samples of a pixel, and another in the next. */
static double level_of_each_pixel(void *user, afe_time time) {
    const design *d = user;
    return 2 + 0.1 * (double)((time - at_pixel(d, 0, 0)) / d->period % 2);
}

static double staircase(void *user, afe_time time) {
    const design *d = user;
    const afe_time pixel = (time - at_pixel(d, 0, 0)) / d->period;
    return 2 - 0.001 * (double)pixel;
}

TEST(an_input_that_moves_with_no_signal_is_a_warning) {
    check_verdict(design_run(ad9944(), BARE, staircase), AFE_WARNING, "no_signal", "the same level", __FILE__,
                  __LINE__);
    check_verdict(design_run(ad9944(), BARE, level_of_each_pixel), AFE_WARNING, "no_signal", "the same level", __FILE__,
                  __LINE__);
}

TEST(the_summary_leads_with_the_root_cause_and_counts_each_message) {
    const outcome *run = shell("afesim run --chip ad9944" SMALL_SENSOR "--set timing.shp=75%% --set timing.shd=25%%");
    assert_int_equal(run->status, 1);
    assert_ptr_equal(strstr(run->out, "Fix first: pixel_integrity at "), run->out);
    assert_true(strstr(run->out, "swapping them") < strchr(run->out, '\n'));
    assert_true(strstr(run->out, "error pixel_integrity") < strstr(run->out, "warning sample_window"));
    json_t *result = run_result(1, "--chip ad9944" SMALL_SENSOR "--set timing.shp=75% --set timing.shd=25%");
    assert_near(number_at(result, "checks.sample_window.messages.0.count") +
                    number_at(result, "checks.sample_window.messages.1.count"),
                number_at(result, "checks.sample_window.violations"), 0);
    assert_true(number_at(result, "checks.sample_window.messages.0.count") >=
                number_at(result, "checks.sample_window.messages.1.count"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_design_is_clean_on_every_part),
        cmocka_unit_test(no_output_names_its_cause),
        cmocka_unit_test(a_timing_core_must_be_started_and_updated),
        cmocka_unit_test(a_run_that_ends_before_the_pipeline_fills_is_a_warning),
        cmocka_unit_test(an_unused_second_channel_is_fine_unless_it_is_half_in_use),
        cmocka_unit_test(serial_traffic_alone_passes_and_says_so),
        cmocka_unit_test(settings_are_not_stimulus),
        cmocka_unit_test(an_input_that_moves_with_no_signal_is_a_warning),
        cmocka_unit_test(the_summary_leads_with_the_root_cause_and_counts_each_message),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
