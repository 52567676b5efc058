/* The AD9942's timing core within one pixel: the 48 positions, the H and RG pins, and the limits on CLI. */
#include "tb/unit/support/rig/rig.h"

/* Table 18. */
static int value_of(int position) { return position / 12 * 16 + position % 12; }

static afe_time position_time(const rig *r, int pixel, int position) {
    return edge_time(r, pixel) + llround((double)r->shape.period * position / 48);
}

/* One character for each position of a period. */
static void expect_period(rig *r, afe_pin pin, int pixel, const char *lane) {
    char seen[49] = "";
    for (int p = 0; p < 48; p++) seen[p] = "_-xz"[pin_at(r, pin, position_time(r, pixel, p))];
    expect_lane(r, seen, lane);
}

TEST(the_default_h_and_rg_clocks_on_both_channels) {
    for (int channel = 0; channel < 2; channel++) {
        rig *r = rig_open(AD9942, "");
        rig_use_channel(r, channel);
        rig_pixels(r, 10, 0);
        expect_period(r, AFE_RG, 3, "------------____________________________________");
        expect_period(r, AFE_H1, 4, "------------------------________________________");
        expect_period(r, AFE_H2, 5, "________________________------------------------");
        expect_period(r, AFE_H3, 6, "------------------------________________________");
        expect_period(r, AFE_H4, 7, "________________________------------------------");
    }
}

TEST(polarity_0_inverts) {
    rig *r = rig_open(AD9942, "registers.h1_polarity=0 registers.rg_polarity=0");
    rig_pixels(r, 10, 0);
    expect_period(r, AFE_RG, 3, "____________------------------------------------");
    expect_period(r, AFE_H1, 4, "________________________------------------------");
    expect_period(r, AFE_H2, 5, "------------------------________________________");
}

/* A 48th of 25 ns is not a whole number of femtoseconds, so there the edge may be 1 fs either way. */
static void expect_edge(rig *r, afe_pin pin, afe_time time, afe_level to) {
    const afe_time slack = r->shape.period % 48 != 0;
    expect_equal(r, pin_at(r, pin, time - 1 - slack), to == AFE_HIGH ? AFE_LOW : AFE_HIGH);
    expect_equal(r, pin_at(r, pin, time + slack), to);
}

TEST(h1_and_rg_have_their_edges_at_all_48_positions) {
    for (int i = 0; i < 2 * 48; i++) {
        const int rise = i / 2, fall = (rise + 17) % 48;
        const int control = 1 | value_of(rise) << 1 | value_of(fall) << 7;
        for (afe_pin pin = AFE_RG; pin <= AFE_H1; pin++) {
            rig *r = rig_open(AD9942, "registers.%s=%d", pin == AFE_H1 ? "h1control" : "rgcontrol", control);
            rig_period(r, ns(i % 2 ? 25 : 48));
            rig_pixels(r, 8, 0);
            expect_edge(r, pin, position_time(r, 3, rise), AFE_HIGH);
            expect_edge(r, pin, position_time(r, 5, fall), AFE_LOW);
        }
        rig_close_all(NULL);
    }
}

TEST(positions_by_name_need_no_quadrant_arithmetic) {
    for (int p = 0; p < 48; p++) {
        const int q = 47 - p;
        rig *r =
            rig_open(AD9942, "registers.shp_position=%d registers.shd_position=%d registers.dout_position=%d", p, q, p);
        rig_set(r, "registers.h1_rise=%d registers.h1_fall=%d registers.rg_rise=%d registers.rg_fall=%d", p, q, q, p);
        expect_equal(r, setting(r, "registers.sampcontrol"), value_of(p) | value_of(q) << 6);
        expect_equal(r, setting(r, "registers.doutphase"), value_of(p));
        expect_equal(r, setting(r, "registers.h1control"), 1 | value_of(p) << 1 | value_of(q) << 7);
        expect_equal(r, setting(r, "registers.rgcontrol"), 1 | value_of(q) << 1 | value_of(p) << 7);
        expect_equal(r, setting(r, "registers.shp_position"), p);
        expect_equal(r, afe_set(r->chip, "registers.shp_position", "48"), AFE_INVALID);
    }
}

TEST(a_value_in_a_gap_is_an_error_and_acts_as_its_quadrants_last_position) {
    for (uint32_t value = 0; value < 64; value++) {
        rig *r = rig_open(AD9942, "");
        rig_write(r, 0x64, value);
        rig_pixels(r, 90, 0);
        rig_end(r);
        const int position = (int)(value / 16 * 12 + (value % 16 < 12 ? value % 16 : 11));
        expect_equal(r, word_at(r, 80)->time, position_time(r, 80, position) + ns(6));
        expect_violations(r, value % 16 < 12 ? "" : "edge_code=1");
        expect_equal(r, check_of(r, "edge_code")->severity, AFE_ERROR);
    }
}

TEST(every_edge_field_is_checked_for_gaps) {
    const uint32_t writes[][2] = {{0x60, 0x1001 | 12 << 1}, {0x60, 1 | 44 << 7}, {0x61, 0x801 | 63 << 1},
                                  {0x61, 1 | 15 << 7},      {0x63, 0xC00 | 13},  {0x63, 16 | 60 << 6}};
    for (size_t i = 0; i < 6; i++) {
        rig *r = rig_open(AD9942, "");
        rig_write(r, writes[i][0], writes[i][1]);
        rig_end(r);
        expect_violations(r, "edge_code=1");
    }
}

TEST(positions_are_shares_of_the_last_measured_period) {
    rig *r = rig_open(AD9942, "");
    rig_pixels(r, 5, 0);
    rig_period(r, ns(96));
    rig_pixels(r, 3, 0);
    expect_edge(r, AFE_H1, edge_time(r, 5) + ns(24), AFE_LOW);
    expect_edge(r, AFE_H1, edge_time(r, 6) + ns(48), AFE_LOW);
}

TEST(tCLIDLY_is_a_parameter) {
    rig *r = rig_open(AD9942, "params.tCLIDLY=9ns");
    rig_pixels(r, 6, 0);
    expect_edge(r, AFE_RG, pixel_time(r, 3) + ns(9), AFE_HIGH);
}

TEST(a_drive_strength_of_0_floats_that_pin_alone) {
    const afe_pin pins[] = {AFE_H1, AFE_H2, AFE_H3, AFE_H4, AFE_RG};
    const char *const names[] = {"h1", "h2", "h3", "h4", "rg"};
    for (int off = 0; off < 5; off++) {
        rig *r = rig_open(AD9942, "registers.drvcontrol=0x7FFF registers.%s_drive=0", names[off]);
        expect_equal(r, setting(r, "registers.drvcontrol"), 0x7FFF & ~(7 << 3 * off));
        rig_pixels(r, 6, 0);
        for (int i = 0; i < 5; i++) expect_equal(r, pin_at(r, pins[i], position_time(r, 3, 5)) == AFE_Z, i == off);
    }
}

TEST(while_out_control_is_0_the_driven_pins_are_low) {
    rig *r = rig_open(AD9942, "registers.out_control=0 registers.h4_drive=0");
    rig_pixels(r, 30, 0.2);
    for (afe_pin pin = AFE_RG; pin <= AFE_H3; pin++)
        expect_period(r, pin, pin, "________________________________________________");
    expect_equal(r, pin_at(r, AFE_H4, edge_time(r, 20)), AFE_Z);
    expect_equal(r, bus_at(r, edge_time(r, 25)), 0);
}

TEST(while_tgcore_rstb_is_0_nothing_is_sampled_or_clocked) {
    rig *r = rig_open(AD9942, "registers.tgcore_rstb=0");
    rig_pixels(r, 120, 0.2);
    rig_write_at(r, pixel_time(r, 90) + ns(30), 0x12, 1);
    const afe_level resting = pin_at(r, AFE_H1, edge_time(r, 20));
    for (int p = 0; p < 48; p++) expect_equal(r, pin_at(r, AFE_H1, position_time(r, 20, p)), resting);
    expect_period(r, AFE_H1, 94, "------------------------________________________");
    rig_end(r);
    assert_true(r->words[0][0].time > pixel_time(r, 90));
    expect_words(r, 93, "XXXXXXXX????4444");
    expect_clean(r);
}

static double rising_ramp(void *user, afe_time time) {
    (void)user;
    return 1e-9 * pow((double)time / (double)AFE_NS, 2);
}

/* On a parabola the difference of two samples tells when each was taken. */
TEST(each_shd_pairs_with_the_shp_before_it_at_all_48_positions) {
    for (int shd = 0; shd < 48; shd++) {
        const int shp = (shd + 28) % 48;
        rig *r = rig_open(AD9942, "registers.shp_position=%d registers.shd_position=%d", shp, shd);
        rig_set(r, "checks.severity.no_signal=off");
        assert_int_equal(afe_pull_input(r->chip, AFE_CCDIN, rising_ramp, NULL), AFE_OK);
        rig_pixels(r, 20, 0);
        rig_end(r);
        const afe_time data = position_time(r, 5, shd);
        expect_equal(r, word_of(r, 5)->sample_time, data);
        expect_near(r, word_of(r, 5)->cds, rising_ramp(NULL, data - ns(20)) - rising_ramp(NULL, data), 1e-13);
        expect_clean(r);
    }
}

TEST(the_latency_is_11_periods_at_every_dout_position) {
    for (int dout = 0; dout < 48; dout++) {
        rig *r = rig_open(AD9942, "registers.dout_position=%d", dout);
        rig_draw(r, .ccd = ".....9..............");
        const afe_time due = position_time(r, 5 + 11, dout) + ns(6);
        expect_equal(r, bus_at(r, due - 1), ideal_code(r, 0));
        expect_equal(r, bus_at(r, due), ideal_code(r, 0.45));
        expect_equal(r, bus_at(r, due + ns(48)), ideal_code(r, 0));
    }
}

TEST(with_the_latch_transparent_data_follows_the_shd_position) {
    rig *r = rig_open(AD9942, "registers.doutlatch=1 registers.dout_position=3");
    rig_draw(r, .ccd = ".....9..............");
    const afe_time due = position_time(r, 5 + 11, 36) + ns(6);
    expect_equal(r, bus_at(r, due - 1), ideal_code(r, 0));
    expect_equal(r, bus_at(r, due), ideal_code(r, 0.45));
}

static rig *with_cli(afe_time period, afe_time high, int shp_to_shd) {
    rig *r = rig_open(AD9942, "registers.shp_position=10 registers.shd_position=%d", 10 + shp_to_shd);
    rig_period(r, period);
    r->shape.clk_end = high;
    rig_pixels(r, 12, 0);
    rig_end(r);
    return r;
}

TEST(cli_needs_a_period_of_25_ns) {
    expect_clean(with_cli(ns(25), ns(12.5), 24));
    expect_violations(with_cli(ns(25) - 1, ns(12.5), 24), "tCONV");
}

TEST(cli_needs_10_ns_and_a_duty_of_40_to_60_percent) {
    for (int period = 25; period <= 100; period += 75) {
        expect_clean(with_cli(ns(period), ns(0.4 * period), 24));
        expect_clean(with_cli(ns(period), ns(0.6 * period), 24));
        expect_violations(with_cli(ns(period), ns(0.4 * period) - 1, 24), "tADC");
        expect_violations(with_cli(ns(period), ns(0.6 * period) + 1, 24), "tADC");
    }
}

TEST(shp_to_shd_needs_11_2_ns) {
    expect_clean(with_cli(ns(33.6), ns(16.8), 16));
    expect_violations(with_cli(ns(33.6) - 48, ns(16.8), 16), "tS2");
}

TEST(the_default_sampcontrol_breaks_tS2_at_40_mhz) {
    rig *r = rig_open(AD9942, "registers.sampcontrol=0x24");
    rig_period(r, ns(25));
    rig_pixels(r, 12, 0);
    rig_end(r);
    expect_violations(r, "tS2");
    expect_near(r, check_of(r, "tS2")->worst, 25.0 * 20 / 48, 2e-6);
}

TEST(shp_and_shd_at_one_position_do_not_pass) {
    assert_true(afe_violations(with_cli(ns(48), ns(24), 0)->chip, AFE_ERROR) > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(the_default_h_and_rg_clocks_on_both_channels),
        CHIP_TEST(polarity_0_inverts),
        CHIP_TEST(h1_and_rg_have_their_edges_at_all_48_positions),
        CHIP_TEST(positions_by_name_need_no_quadrant_arithmetic),
        CHIP_TEST(a_value_in_a_gap_is_an_error_and_acts_as_its_quadrants_last_position),
        CHIP_TEST(every_edge_field_is_checked_for_gaps),
        CHIP_TEST(positions_are_shares_of_the_last_measured_period),
        CHIP_TEST(tCLIDLY_is_a_parameter),
        CHIP_TEST(a_drive_strength_of_0_floats_that_pin_alone),
        CHIP_TEST(while_out_control_is_0_the_driven_pins_are_low),
        CHIP_TEST(while_tgcore_rstb_is_0_nothing_is_sampled_or_clocked),
        CHIP_TEST(each_shd_pairs_with_the_shp_before_it_at_all_48_positions),
        CHIP_TEST(the_latency_is_11_periods_at_every_dout_position),
        CHIP_TEST(with_the_latch_transparent_data_follows_the_shd_position),
        CHIP_TEST(cli_needs_a_period_of_25_ns),
        CHIP_TEST(cli_needs_10_ns_and_a_duty_of_40_to_60_percent),
        CHIP_TEST(shp_to_shd_needs_11_2_ns),
        CHIP_TEST(the_default_sampcontrol_breaks_tS2_at_40_mhz),
        CHIP_TEST(shp_and_shd_at_one_position_do_not_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
