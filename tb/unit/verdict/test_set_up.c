/* Was the chip set up as meant, are the analog limits kept, and what is no fault? The clocks start at 20 us. */
#include "tb/unit/support/design/verdicts.h"
#include "tb/unit/support/program.h"

#define STEERED "registers.steering=1 registers.pxga_enable=1"

static design *ad9944(void) { return usual_design("ad9944"); }
static design *ad9845b(const char *settings) { return with_settings(usual_design("ad9845b"), settings); }
static design *ad9942(const char *settings) { return with_settings(usual_design("ad9942"), settings); }
static design *gain_written(void) { return with_write(ad9944(), AFE_US, 3, 0x155); }

TEST(an_input_in_use_must_not_be_x) {
    expect_error(stuck(ad9944(), AFE_CLPOB, AFE_X, 0), BARE, "unknown_level", "CLPOB is X while pixels are converted");
    expect_error(stuck(ad9845b(""), AFE_STBY, AFE_X, 0), BARE, "unknown_level", "STBY is X");
    expect_error(stuck(gain_written(), AFE_SDATA, AFE_X, 0), BARE, "unknown_level", "SDATA is X when SCK latches it");
    expect_error(stuck(gain_written(), AFE_SCK, AFE_X, 0), BARE, "unknown_level", "SCK is X for the whole of a frame");
    expect_nothing(held(ad9944(), AFE_CLPOB, AFE_X, 0, 10 * AFE_US), BARE);
    expect_nothing(stuck(ad9845b(""), AFE_STBY, AFE_Z, 0), BARE);
    expect_nothing(stuck(gain_written(), AFE_SDATA, AFE_Z, 10 * AFE_US), BARE);
}

TEST(a_frame_must_end) {
    expect_error(stuck(gain_written(), AFE_SL, AFE_LOW, AFE_US), BARE, "serial_unfinished", "the pixels go on");
    design *d = ad9944();
    expect_warning(with_write(d, d->end - AFE_US, 3, 0x155), BARE, "serial_unfinished", "ended too soon");
}

TEST(traffic_that_writes_nothing_is_a_warning) {
    expect_warning(stuck(gain_written(), AFE_SCK, AFE_LOW, 0), BARE, "write_lost", "SCK does not");
    expect_warning(inverted(gain_written(), AFE_SL), BARE, "write_lost", "SL looks inverted");
    expect_warning(with_frame(ad9845b(""), AFE_US, 0x155 << 5 | 1 << 1 | 1, 16), BARE, "write_lost",
                   "keeps driving SDATA");
    expect_warning(with_frame(ad9944(), AFE_US, (0x40 << 12 | 1) << 4, 28), BARE, "write_lost",
                   "control = 0x40 is discarded");
    design *d = ad9942("");
    expect_warning(with_write(d, at_pixel(d, 15, 0), 0x02, 99), BARE, "write_lost", "clamp_level, still waits");
}

TEST(a_write_that_still_waits_is_not_applied) {
    for (int frames = 1; frames <= 2; frames++) {
        shell("afesim run --chip ad9942" SMALL_SENSOR "--set timing.setup=serial --set timing.frames=3 -o long.vcd %s",
              frames == 1 ? "--set export.to=60us" : "");
        shell("afesim run --chip ad9942 --timing long.vcd --json waits.json");
        json_t *result = parse_json(shell("cat waits.json")->out), *write = NULL;
        size_t i = 0, deferred = 0;
        json_array_foreach(member(result, "writes"), i, write) {
            if (!json_is_true(member(write, "deferred"))) continue;
            assert_int_equal(json_is_true(member(write, "applied")), frames == 2);
            deferred++;
        }
        assert_true(deferred > 0);
        json_decref(result);
    }
}

static design *late_starter(void) {
    design_plan plan = usual_plan("ad9944");
    plan.start = 1.1e6;
    return with_settings(design_open(plan), "start=cold");
}

TEST(a_write_during_the_power_on_reset_must_be_repeated) {
    expect_error(with_write(late_starter(), AFE_US, 3, 20), BARE, "power_on_write", "is ignored");
    expect_error(with_write(late_starter(), AFE_MS - AFE_US, 3, 20), BARE, "power_on_write", "its first bits");
    expect_error(with_write(with_write(late_starter(), AFE_US, 3, 20), 1050 * AFE_US, 2, 20), BARE, "power_on_write",
                 "is ignored");
    expect_warning(with_write(with_write(late_starter(), AFE_US, 3, 20), 1050 * AFE_US, 3, 20), BARE, "power_on_write",
                   "is ignored");
}

TEST(must_set_bits_are_judged_while_pixels_are_converted) {
    expect_warning(with_write(ad9845b(""), 30 * AFE_US, 0, 0), BARE, "required_bits", "cleared by a later write");
    design *d = ad9845b("registers.operation=0");
    d->end += 10 * AFE_US;
    expect_warning(with_write(d, d->end - 5 * AFE_US, 0, 0x80), BARE, "required_bits", "only after the last");
    expect_nothing(with_write(ad9845b("registers.operation=0"), 30 * AFE_US, 0, 0x80), BARE);
    expect_nothing(stuck(ad9845b("registers.operation=0"), AFE_SL, AFE_Z, 0), BARE);
}

TEST(bits_that_no_register_keeps_are_a_warning_on_every_part) {
    expect_warning(with_write(ad9845b(""), AFE_US, 1, 1024), BARE, "undefined_bits", "keeps only 10 bits");
    expect_warning(with_write(ad9942(""), AFE_US, 2, 512), BARE, "undefined_bits", "keeps only 8 bits");
    expect_nothing(with_write(ad9845b(""), AFE_US, 4, 0x7FD), BARE);
}

TEST(settings_that_defeat_each_other_are_a_warning) {
    expect_nothing(ad9845b(STEERED), WITH_SENSOR);
    expect_warning(ad9845b("registers.steering=1"), BARE, "setting_conflict", "pxga_enable is 0");
    expect_warning(stuck(ad9845b(STEERED), AFE_HD, AFE_HIGH, 0), BARE, "setting_conflict", "HD never rises");
    expect_warning(ad9845b("registers.channel=1"), WITH_SENSOR, "setting_conflict", "the sensor drives CCDIN");
    expect_warning(ad9942("registers.pblktog_0.toggle2=81"), BARE, "setting_conflict",
                   "toggles at 81, but a line has 80");
    expect_warning(ad9942("registers.pblktog_0.toggle2=64"), BARE, "setting_conflict", "twice at 64");
    expect_warning(ad9942("registers.pblkscp1=5 registers.pblkscp2=3"), BARE, "setting_conflict", "they must rise");
    expect_warning(with_write(ad9942(""), AFE_US, 0x12, 1), BARE, "setting_conflict", "before CLI runs");
    design_plan plan = usual_plan("ad9942");
    plan.lit = 4100;
    plan.frames = 1;
    expect_warning(
        with_settings(design_open(plan),
                      "registers.clpobtog_0=0x20000 registers.pblktog_0=0xFFFFFF registers.hblktog12_0=0xFFFFFF"),
        BARE, "setting_conflict", "stops at 4095");
    expect_warning(held(ad9845b("params.shutdown_recovery=5us"), AFE_STBY, AFE_HIGH, AFE_US, 2 * AFE_US), BARE,
                   "recovery_clocks", "did not run");
}

TEST(steering_must_see_both_levels_of_hd) {
    design *d = ad9845b(STEERED);
    expect_error(held(held(d, AFE_SHP, AFE_HIGH, at_pixel(d, 2, 64), at_pixel(d, 3, 0)), AFE_SHD, AFE_HIGH,
                      at_pixel(d, 2, 64), at_pixel(d, 3, 0)),
                 BARE, "sync_width", "misses this pulse");
    d = ad9845b(STEERED);
    expect_error(held(d, AFE_HD, AFE_LOW, at_pixel(d, 3, 3), at_pixel(d, 3, 10)), BARE, "sync_width",
                 "HD is high for 3 pixels");
    d = ad9845b(STEERED);
    expect_warning(shifted(d, AFE_HD, llround(0.27 * (double)d->period), 0), BARE, "sync_race", "the very instant");
}

static double signal_volts, black_volts;

static double ccd_volts(void *user, afe_time time) {
    const design *d = user;
    const double pixels = (double)(time - at_pixel(d, 0, 0)) / (double)d->period, column = fmod(pixels, 80);
    return 2.5 - (fmod(pixels, 1) < 0.5 ? 0 : black_volts + (column >= 8 && column < 40 ? signal_volts : 0));
}

static double aux_volts(void *user, afe_time time) {
    return time / ((const design *)user)->period % 2 ? signal_volts : 0;
}

static void expect_range(design *d, afe_input_fn *volts, double signal, double black, const char *words) {
    signal_volts = signal;
    black_volts = black;
    check_verdict(design_run(with_settings(d, "checks.severity.clamp_range=off"), BARE, volts),
                  words ? AFE_WARNING : AFE_OFF, "input_range", words ? words : "", __FILE__, __LINE__);
}

TEST(the_analog_tables_limits_are_checked_from_both_sides) {
    /* Code 31 is 9.5 dB, so 1.6 V is 0.536 V at the input. */
    expect_range(ad9845b("registers.pxga_enable=1 registers.pxga_gain0=31"), ccd_volts, 0.53, 0, NULL);
    expect_range(ad9845b("registers.pxga_enable=1 registers.pxga_gain0=31"), ccd_volts, 0.54, 0, "the PxGA's output");
    expect_range(ad9845b("registers.channel=1"), aux_volts, 0.95, 0, NULL);
    expect_range(ad9845b("registers.channel=1"), aux_volts, 1.05, 0, "the AUX input swings");
    expect_range(ad9944(), ccd_volts, -0.5, 0, "far below black");
    expect_range(ad9944(), ccd_volts, 0.2, 0.1, NULL);
    expect_range(ad9944(), ccd_volts, 0.2, 0.11, "110 mV, maximum 100 mV");
    expect_range(ad9845b(""), ccd_volts, 0.2, 0.2, NULL);
    expect_range(ad9845b(""), ccd_volts, 0.2, 0.21, "maximum 200 mV");
    expect_warning(ad9942("registers.vga_gain=511 sensor.black=60mV checks.severity.clamp_range=off"), WITH_SENSOR,
                   "input_range", "maximum 51 mV");
    expect_nothing(ad9942("registers.vga_gain=343 sensor.black=60mV"), WITH_SENSOR);
}

TEST(a_rounded_clock_is_within_the_tolerance) {
    design_plan plan = usual_plan("ad9944");
    plan.period = 39.996;
    expect_nothing(design_open(plan), BARE);
    expect_error(with_settings(design_open(plan), "checks.tolerance=50ppm"), BARE, "tCONV", "39.996 ns");
    plan.period = 39.99;
    expect_error(design_open(plan), BARE, "tCONV", "39.99 ns");
}

TEST(the_ad9942_is_not_judged_until_its_outputs_are_on) {
    design_plan plan = usual_plan("ad9942");
    plan.period = 25;
    design *d = with_settings(design_open(plan), "registers.sampcontrol=0x24 registers.out_control=0");
    with_write(with_write(d, 18 * AFE_US, 0x63, 0x37 << 6 | 0x17), 25 * AFE_US, 0x11, 1);
    expect_nothing(d, WITH_SENSOR);
}

TEST(findings_before_a_start_up_polarity_write_are_one_warning) {
    design *d = inverted(inverted(ad9944(), AFE_SHP), AFE_SHD);
    design_run(with_write(d, at_pixel(d, 3, 0), 1, 1), WITH_SENSOR, NULL);
    assert_string_equal(findings_of(d), "late_polarity");
    assert_int_equal(afe_violations(d->chip, AFE_WARNING), 1);
    design_close(d);
    d = inverted(inverted(ad9944(), AFE_SHP), AFE_SHD);
    d->end += 10 * AFE_US;
    expect_error(with_write(d, d->end - 5 * AFE_US, 1, 1), WITH_SENSOR, "sample_overlap", "polarity");
}

TEST(a_disabled_loop_and_zeros_in_a_burst_are_no_faults) {
    expect_nothing(windowed(with_settings(ad9944(), "registers.clamp_disable=1"), AFE_CLPOB, 20, 21), WITH_SENSOR);
    /* From 0x05 to the unassigned 0x06. */
    expect_nothing(with_frame(ad9942(""), AFE_US, 0x05, 56), BARE);
    expect_error(with_frame(ad9942(""), AFE_US, UINT64_C(1) << 32 | 0x05, 56), BARE, "serial_address", "address 0x06");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_input_in_use_must_not_be_x),
        cmocka_unit_test(a_frame_must_end),
        cmocka_unit_test(traffic_that_writes_nothing_is_a_warning),
        cmocka_unit_test(a_write_that_still_waits_is_not_applied),
        cmocka_unit_test(a_write_during_the_power_on_reset_must_be_repeated),
        cmocka_unit_test(must_set_bits_are_judged_while_pixels_are_converted),
        cmocka_unit_test(bits_that_no_register_keeps_are_a_warning_on_every_part),
        cmocka_unit_test(settings_that_defeat_each_other_are_a_warning),
        cmocka_unit_test(steering_must_see_both_levels_of_hd),
        cmocka_unit_test(the_analog_tables_limits_are_checked_from_both_sides),
        cmocka_unit_test(a_rounded_clock_is_within_the_tolerance),
        cmocka_unit_test(the_ad9942_is_not_judged_until_its_outputs_are_on),
        cmocka_unit_test(findings_before_a_start_up_polarity_write_are_one_warning),
        cmocka_unit_test(a_disabled_loop_and_zeros_in_a_burst_are_no_faults),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
