/* Runs whose clamp figures are easily misread: clipped black, pulses of several widths, and nothing to judge. */
#include "tb/unit/support/program.h"
#include "tb/unit/support/rig/rig.h"

/* A frame of 100 clamped lines and 4 blank ones, 8 us each. */
#define CAMERA                                                                                                         \
    "analog: ideal\nstart: warm\ntiming.pixel_clock: 25 MHz\ntiming.clpdm.width: 0\n"                                  \
    "sensor.columns: {dummy: 28, black_before: 4, active: 40, black_after: 48, blanking: 80}\n"                        \
    "sensor.rows: {black_before: 10, active: 88, black_after: 2, blanking: 4}\n"
#define WRITE(name, value) "timing.frames: 2\nwrites: [{at: 805 us, register: " name ", value: " #value "}]\n"

static const char *scenario(const char *chip, const char *more) {
    char text[2048];
    snprintf(text, sizeof text, "chip: %s\n" CAMERA "%s\n", chip, more);
    write_text("case.yaml", text);
    return "case.yaml";
}

static const char *summary(int status, const char *options) {
    const outcome *ran = shell("afesim run %s", options);
    if (ran->status != status) fail_msg("%s exits %d:\n%s%s", options, ran->status, ran->out, ran->err);
    return ran->out;
}

/* 20 mV at 19.3 dB is 377.9 LSB, and at 5.3 dB 75.4, so the write takes black 302.5 LSB down. */
#define GAIN_DOWN "registers.vga_gain: 400\n" WRITE("vga_gain", 0)

TEST(black_below_code_0_has_not_settled) {
    json_t *result = run_result(1, scenario("ad9944", GAIN_DOWN "registers.clamp_level: 0\n"
                                                                "expect.settle: {after: gain, within: 2 LSB}"));
    assert_true(json_is_null(member(result, "clamp.settled_line")));
    assert_near(number_at(result, "clamp.segments.1.clipped_lines"), 100, 0);
    assert_near(number_at(result, "clamp.segments.1.loop.final_error_lsb"), -302.5, 0.1);
    assert_contains(summary(1, "case.yaml"), "final error <0 LSB");
    summary(1, "case.yaml --set 'expect.settle={after: gain, final_error: 300}'");
    summary(0, "case.yaml --set 'expect.settle={after: gain, final_error: -303..-301}'");
}

TEST(clipped_black_comes_back_at_a_constant_rate) {
    /* With a level of 2, each line adds 48 x 2 / 256 LSB, and (302.5 - 2) / 0.375 is 801 lines. */
    scenario("ad9944", GAIN_DOWN "registers.clamp_level: 2\nclamp.band: 2");
    json_t *result = run_result(0, "case.yaml --set timing.frames=10");
    assert_near(number_at(result, "clamp.segments.1.settling_lines"), 801, 2);
    assert_near(number_at(result, "clamp.segments.1.loop.settling_lines"), 801, 1);
}

TEST(the_small_parts_clamp_100_mv_at_any_gain) {
    EACH_SMALL_PART(part) {
        json_t *result =
            run_result(0, scenario(part->name, "registers.vga_gain: 800\nsensor: {black: 100 mV, scene: dark}"));
        assert_near(number_at(result, "clamp.final_error_lsb"), 0, 0.5);
        assert_near(number_at(result, "checks.clamp_range.violations"), 0, 0);
        assert_near(number_at(result, "checks.clamp_range.limit"), 0.11 * pow(10, 33.3 / 20), 1e-6);
        assert_near(number_at(result, "checks.clamp_range.worst"), 0.1 * pow(10, 33.3 / 20), 0.01);
    }
    /* At 33.3 dB, 10 mV too much is 946.9 LSB. With the range set, 20 mV leaves 1893.9 - 819.2. */
    scenario("ad9944", "registers.vga_gain: 800\nsensor.scene: dark");
    assert_near(number_at(run_result(0, "case.yaml --set sensor.black=120mV"), "clamp.final_error_lsb"), 946.9, 0.6);
    assert_contains(summary(0, "case.yaml --set sensor.black=120mV"), "(assumed: params.clamp_black_range)");
    assert_near(number_at(run_result(0, "case.yaml --set params.clamp_range=0.4V"), "clamp.final_error_lsb"), 1074.7,
                0.6);
    assert_contains(summary(0, "case.yaml --chip ad9845b"), "400 mV (assumed: params.clamp_range)");
    assert_contains(summary(0, "case.yaml --chip ad9942 --set registers.vga_gain=500 --set sensor.black=70mV"),
                    "(from the data sheet: params.clamp_range)");
}

TEST(a_new_level_can_be_left_to_the_loop) {
    scenario("ad9944", WRITE("clamp_level", 228) "clamp.band: 5");
    assert_near(number_at(run_result(0, "case.yaml"), "clamp.segments.1.settling_lines"), 0, 0);
    assert_contains(summary(0, "case.yaml"), "clamp_level_direct 1 (assumed)");
    json_t *result = run_result(0, "case.yaml --set params.clamp_level_direct=0");
    assert_near(number_at(result, "clamp.segments.1.loop.initial_error_lsb"), -100 * 0.938, 0.1);
    assert_near(number_at(result, "clamp.segments.1.loop.settling_lines"), ceil(5.17 * log(93.8 / 5)), 0);
    result = run_result(0, "case.yaml --set params.clamp_level_direct=0 --set registers.clamp_disable=1");
    assert_near(number_at(result, "clamp.segments.1.final_error_lsb"), 75, 0);
}

/* r = 1 - g S, by docs/clamp.md. */
static double tau_of_width(int width, int delay) {
    double error[200], seen = 0, sum = 0;
    for (int k = 0; k < width; k++) {
        if (k >= delay) seen += error[k - delay];
        sum += error[k] = 1 - seen / 256;
    }
    return -1 / log(1 - sum / 256);
}

TEST(the_time_constant_is_that_of_the_pulses_that_took_the_error_out) {
    /* The ten black rows are clamped over their 92 columns, and leave 200 x exp(-10 / 2.7), or 5 LSB, to the others. */
    scenario("ad9942", "timing.clpob.black_rows: true\nsensor: {black: 25 mV, scene: dark}");
    const double wide =
        tau_of_width((int)number_at(run_result(0, "case.yaml --set sensor.rows.black_before=100 "
                                                  "--set sensor.rows.active=1 --set timing.duration=400us"),
                                    "clamp.segments.0.pixels"),
                     11);
    assert_near(wide, 2.5, 0.6);
    assert_near(number_at(run_result(0, "case.yaml --set sensor.rows.black_before=30"), "clamp.segments.0.tau_lines"),
                wide, 0.05);
    const double mixed =
        number_at(run_result(0, "case.yaml --set sensor.rows.black_before=6"), "clamp.segments.0.tau_lines");
    assert_true(mixed > wide + 0.3 && mixed < tau_of_width(48, 11) - 0.3);
}

TEST(a_pxga_write_starts_a_segment) {
    /* Code 0 is 3.5 dB and code 31 is 9.5 dB: 20 mV goes from 61.3 to 122.3 LSB. */
    json_t *result = run_result(0, scenario("ad9845b", "registers.pxga_enable: 1\n" WRITE("pxga_gain0", 31)));
    assert_string_equal(text_at(result, "clamp.segments.1.cause"), "gain");
    assert_near(number_at(result, "clamp.segments.1.first_line"), 100, 0);
    assert_near(number_at(result, "clamp.segments.1.loop.initial_error_lsb"), 61 * 0.938, 0.1);
    assert_near(number_at(result, "gains.settings.1.pxga_db.0"), 9.5, 1e-9);
}

TEST(disturbances_between_the_same_two_pulses_all_count) {
    scenario("ad9944", "timing.frames: 2\nwrites: [{at: 802 us, register: vga_gain, value: 9}, "
                       "{at: 810 us, register: clamp_level, value: 9}]\n"
                       "expect.settle: [{after: gain}, {after: level}]");
    json_t *result = run_result(0, "case.yaml");
    assert_near(number_at(result, "clamp.segment_count"), 2, 0);
    assert_string_equal(text_at(result, "clamp.segments.1.causes.1"), "level");
}

TEST(a_mode_that_is_over_before_the_next_pulse_is_a_disturbance) {
    static const struct {
        int operation;
        const char *cause;
    } cases[] = {{8, "loop"}, {2, "wake"}};
    for (size_t i = 0; i < 2; i++) {
        char more[256];
        snprintf(more, sizeof more,
                 "timing.frames: 2\nparams.standby_recovery: 0\nwrites: [{at: 802 us, register: operation, value: %d}, "
                 "{at: 810 us, register: operation, value: 0}]",
                 cases[i].operation);
        assert_string_equal(text_at(run_result(0, scenario("ad9944", more)), "clamp.segments.1.cause"), cases[i].cause);
    }
}

TEST(with_the_loop_off_nothing_has_settled) {
    scenario("ad9944", "registers.clamp_disable: 1\nsensor.black: 0");
    assert_true(json_is_null(member(run_result(0, "case.yaml"), "clamp.settled_line")));
    assert_contains(summary(0, "case.yaml"), "Clamp: 100 CLPOB pulses; the loop is off");
    assert_null(strstr(summary(0, "case.yaml"), "settle"));
    assert_contains(summary(1, "case.yaml --set expect.settle.by_line=5"), "by_line: the loop is off");
    summary(0, "case.yaml --set 'expect.settle={by_line: never, final_error: 0}'");
}

TEST(with_no_analog_input_nothing_has_settled) {
    dump trace = dump_open("clocks.vcd");
    for (int line = 0; line < 4; line++) {
        dump_pixels(&trace, 30);
        dump_clpob(&trace, 0);
        dump_pixels(&trace, 20);
        dump_clpob(&trace, 1);
    }
    dump_pixels(&trace, 30);
    dump_close(&trace);
    assert_true(json_is_null(member(run_result(0, "--chip ad9944 --timing clocks.vcd"), "clamp.settled_line")));
    assert_null(strstr(summary(0, "--chip ad9944 --timing clocks.vcd"), "settle"));
    assert_contains(summary(1, "--chip ad9944 --timing clocks.vcd --set expect.settle.final_error=9"),
                    "final_error: there is no analog input");
}

TEST(invalid_words_settle_nothing) {
    /* Words are invalid for 1 ms. Line 121 is the first after that: it is the 21st of the second frame. */
    scenario("ad9944", "timing.frames: 2");
    assert_near(number_at(run_result(0, "case.yaml --set start=cold"), "clamp.settled_line"), 121, 0);
    assert_contains(summary(1, "case.yaml --set registers.power_down=1 --set expect.settle.by_line=never"),
                    "by_line: no CLPOB pulse has valid words");
}

TEST(codes_and_golden_traces_need_usable_words) {
    scenario("ad9942", "expect.codes: {words: lit, max: 16383}");
    assert_contains(summary(0, "case.yaml"), "pass  codes.code");
    assert_contains(summary(1, "case.yaml --set registers.out_control=0"), "FAIL  codes.code: no valid word");
    scenario("ad9944", "");
    assert_contains(summary(1, "case.yaml --set 'expect.codes={columns: 130..190, max: 200}'"), "words are blanked");
    summary(0, "case.yaml --set 'expect.codes={columns: 130..190, code: 0}'");
    shell("afesim run case.yaml --set registers.three_state=1 -o floating.csv");
    assert_contains(summary(1, "case.yaml --set registers.three_state=1 --set expect.golden=floating.csv"),
                    "FAIL  golden: none of the run's");
}

TEST(the_summary_gives_each_gain_in_db) {
    const char *text = summary(0, scenario("ad9944", WRITE("vga_gain", 200)));
    assert_contains(text, "from the start: VGA 5.3 dB (code 0)");
    assert_contains(text, ": VGA 12.3 dB (code 200)");
    text = summary(0, scenario("ad9942", "registers.vgagain: 256"));
    assert_contains(text, "VGA 1.12 dB (code 32)");
    assert_contains(text, "VGAGAIN field, bits 11:3, is vga_gain");
    text = summary(0, scenario("ad9942", "registers.b.vga_gain: 256"));
    assert_contains(text, "channel B: VGA 8.96 dB");
    assert_null(strstr(text, "VGAGAIN"));
}

TEST(the_summary_names_the_limits_that_are_assumed) {
    assert_contains(summary(0, scenario("ad9944", "")), "Default limit assumed: tSHP, tSHD");
    assert_null(strstr(summary(0, scenario("ad9845b", "")), "assumed: tSHP"));
}

typedef struct {
    bool high;
    afe_time changed, shortest;
    int pulses;
} h1_watch;

static void watch_h1(void *user, const afe_change *change) {
    h1_watch *h1 = user;
    if (change->kind != AFE_CHANGE_PINS || h1->high == ((change->high & AFE_BIT(AFE_H1)) != 0)) return;
    h1->high = !h1->high;
    if (change->time > 100 * AFE_NS && change->time - h1->changed < h1->shortest)
        h1->shortest = change->time - h1->changed;
    h1->changed = change->time;
    h1->pulses += h1->high;
}

static h1_watch blank_h1(int retime, int rise, int mask, int polarity, int blanked) {
    h1_watch h1 = {.shortest = AFE_NEVER};
    rig *r = rig_open(AD9942,
                      "registers.hblkretime=%d registers.h1_rise=%d registers.h1_fall=%d registers.hblkmask=%d "
                      "registers.h1_polarity=%d registers.hblktog12_0=%d",
                      retime, rise, (rise + 24) % 48, mask, polarity, blanked ? (5 + blanked) << 12 | 5 : 0xFFFFFF);
    afe_on_change(r->chip, watch_h1, &h1);
    rig_pixels(r, 4, 0);
    rig_pulse(r, AFE_HD, 8, 0);
    rig_pixels(r, 24, 0);
    rig_end(r);
    return h1;
}

TEST(hblkretime_leaves_h1_no_runt) {
    for (int rise = 0; rise < 48; rise += 2) {
        for (int levels = 0; levels < 4; levels++) {
            const h1_watch h1 = blank_h1(1, rise, levels & 1, levels >> 1, 6);
            assert_int_equal(h1.shortest, 24 * AFE_NS);
            assert_int_equal(h1.pulses, blank_h1(1, rise, levels & 1, levels >> 1, 0).pulses - 6);
        }
    }
    assert_int_equal(blank_h1(0, 2, 1, 1, 6).shortest, 2 * AFE_NS);
}

TEST(the_generator_allows_for_hblkretime) {
    scenario("ad9942", "sensor.scene: bars");
    summary(0, "case.yaml -o plain.csv");
    summary(0, "case.yaml --set registers.hblkretime=1 -o retimed.csv");
    summary(0, "case.yaml --set registers.hblkretime=1 --set registers.h1_rise=2 -o moved.csv");
    assert_int_equal(shell("cmp plain.csv retimed.csv && cmp plain.csv moved.csv")->status, 0);
}

TEST(total_power_down_stops_the_timing_core_and_standby_does_not) {
    for (int mode = 1; mode <= 3; mode++) {
        h1_watch h1 = {0};
        rig *r = rig_open(AD9942, "registers.pwrdown=%d", mode);
        afe_on_change(r->chip, watch_h1, &h1);
        rig_pixels(r, 30, 0);
        rig_end(r);
        expect_equal(r, h1.pulses, mode == 1 ? 30 : 0);
        expect_equal(r, r->word_count[0], mode == 1 ? 30 : 0);
    }
}

TEST(waking_from_total_power_down_in_mid_line_is_no_fault) {
    for (int us = 0; us < 8; us++) {
        char more[256];
        snprintf(
            more, sizeof more,
            "timing.frames: 4\nparams.shutdown_recovery: 100 us\nwrites: [{at: %d us, register: pwrdown, value: 2}, "
            "{at: %d us, register: pwrdown, value: 0}]",
            1000 + 3 * us, 1200 + us);
        assert_string_equal(text_at(run_result(0, scenario("ad9942", more)), "clamp.segments.1.cause"), "wake");
    }
}

TEST(a_clocked_channel_with_no_input_is_left_out_of_an_expectation_for_both) {
    scenario("ad9942", "timing.setup: serial\ntiming.frames: 2");
    shell(
        "afesim run case.yaml --set sensor.rows.active=25 -o both.vcd; sed 's/ ccdin_b / unused /' both.vcd >one.vcd");
    summary(0, "--chip ad9942 --timing one.vcd --set expect.settle.within=40");
    assert_contains(summary(1, "--chip ad9942 --timing one.vcd --set 'expect.settle={within: 40, channel: b}'"),
                    "there is no analog input");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(black_below_code_0_has_not_settled),
        CHIP_TEST(clipped_black_comes_back_at_a_constant_rate),
        CHIP_TEST(the_small_parts_clamp_100_mv_at_any_gain),
        CHIP_TEST(a_new_level_can_be_left_to_the_loop),
        CHIP_TEST(the_time_constant_is_that_of_the_pulses_that_took_the_error_out),
        CHIP_TEST(a_pxga_write_starts_a_segment),
        CHIP_TEST(disturbances_between_the_same_two_pulses_all_count),
        CHIP_TEST(a_mode_that_is_over_before_the_next_pulse_is_a_disturbance),
        CHIP_TEST(with_the_loop_off_nothing_has_settled),
        CHIP_TEST(with_no_analog_input_nothing_has_settled),
        CHIP_TEST(invalid_words_settle_nothing),
        CHIP_TEST(codes_and_golden_traces_need_usable_words),
        CHIP_TEST(the_summary_gives_each_gain_in_db),
        CHIP_TEST(the_summary_names_the_limits_that_are_assumed),
        CHIP_TEST(hblkretime_leaves_h1_no_runt),
        CHIP_TEST(the_generator_allows_for_hblkretime),
        CHIP_TEST(total_power_down_stops_the_timing_core_and_standby_does_not),
        CHIP_TEST(waking_from_total_power_down_in_mid_line_is_no_fault),
        CHIP_TEST(a_clocked_channel_with_no_input_is_left_out_of_an_expectation_for_both),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
