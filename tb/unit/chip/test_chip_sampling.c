/* The analog input: when it is read, DC restore, the protection diodes and the rails. */
#include "tb/unit/support/rig/rig.h"

enum { SAMPLES = 64 };

typedef struct {
    double reference[SAMPLES], data[SAMPLES]; /* the pin, after DC restore */
    int references, datas;
} samples;

static void keep_sample(void *user, const afe_change *change) {
    samples *s = user;
    if (change->kind == AFE_CHANGE_REFERENCE && s->references < SAMPLES)
        s->reference[s->references++] = change->restored;
    if (change->kind == AFE_CHANGE_SAMPLE && s->datas < SAMPLES) s->data[s->datas++] = change->restored;
}

/* A step at the sampling instant itself is not yet seen. */
TEST(the_input_is_read_tID_after_each_sampling_edge) {
    EACH_CLOCKED_PART(part) {
        for (afe_time early = 0; early <= 1; early++) {
            rig *r = rig_open(part, "");
            rig_pixels(r, 20, 0.1);
            rig_volts(r, pixel_time(r, 3) + r->shape.shd + ns(3) - early, AFE_CCDIN, r->reference - 0.3);
            rig_volts(r, pixel_time(r, 6) + r->shape.shp + ns(3) - early, AFE_CCDIN, r->reference + 0.05);
            rig_end(r);
            expect_words(r, part->latency, early ? "22262232" : "22222222");
            expect_equal(r, word_of(r, 3)->sample_time, pixel_time(r, 3) + r->shape.shd + ns(3));
        }
    }
}

static double falling_ramp(void *user, afe_time time) {
    afe_time *latest = user;
    assert_true(time >= *latest);
    *latest = time;
    return 5 - 1e-4 * (double)time / (double)AFE_NS;
}

TEST(a_pulled_input_is_asked_for_in_time_order) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        afe_time latest = 0;
        assert_int_equal(afe_pull_input(r->chip, AFE_CCDIN, falling_ramp, &latest), AFE_OK);
        rig_pixels(r, 20, 0.4);
        rig_end(r);
        const double shp_to_shd_ns = part == AD9942 ? 24 : 20;
        expect_near(r, word_of(r, 5)->cds, 1e-4 * shp_to_shd_ns, 1e-12);
    }
}

TEST(tID_is_a_parameter) {
    rig *r = rig_open(AD9944, "params.tID=4.5ns");
    rig_pixels(r, 20, 0.1);
    rig_end(r);
    expect_equal(r, word_of(r, 3)->sample_time, pixel_time(r, 3) + r->shape.shd + ns(4.5));
}

TEST(a_warm_start_puts_the_first_reference_at_1_5_volts) {
    EACH_PART(part) {
        for (int volts = -8; volts <= 12; volts += 10) {
            rig *r = rig_open(part, "");
            samples seen = {0};
            afe_on_change(r->chip, keep_sample, &seen);
            r->reference = volts;
            rig_pixels(r, 20, 0.2);
            rig_end(r);
            expect_near(r, seen.reference[0], 1.5, 1e-9);
            expect_near(r, seen.data[0], 1.3, 1e-9);
            expect_clean(r);
        }
    }
}

/* The switch conducts for the SHP pulse; on the AD9942 for a quarter period. */
TEST(dc_restore_closes_the_gap_by_one_rc_step_a_pixel) {
    const struct {
        const char *settings;
        double rc_ns;
    } networks[] = {{"", 5e5}, {"params.restore_r=100", 1e4}, {"params.coupling_c=20pF", 100}};
    EACH_PART(part) {
        for (size_t n = 0; n < 3; n++) {
            rig *r = rig_open(part, "start=cold %s", networks[n].settings);
            samples seen = {0};
            afe_on_change(r->chip, keep_sample, &seen);
            r->reference = 2.5;
            rig_pixels(r, 30, 0.2);
            rig_end(r);
            const double kept = exp(-(part == AD9942 ? 12 : 10) / networks[n].rc_ns);
            for (int i = 0; i < 25; i++) {
                expect_near(r, seen.reference[i], 1.5 + pow(kept, i + 1), 1e-9);
                expect_near(r, seen.reference[i] - seen.data[i], 0.2, 1e-9);
            }
        }
    }
}

TEST(a_longer_shp_pulse_restores_more) {
    rig *r = rig_open(AD9944, "start=cold params.coupling_c=20pF");
    samples seen = {0};
    afe_on_change(r->chip, keep_sample, &seen);
    r->reference = 2.5;
    rig_pixels(r, 1, 0);
    r->shape.shp_start = -ns(5);
    rig_pixels(r, 1, 0);
    rig_end(r);
    expect_near(r, seen.reference[1], 1.5 + exp(-(10.0 + 15.0) / 100), 1e-9);
}

/* With the switch made too slow to matter, the pin is held at 3.3 V and both samples saturate at 3 V. */
TEST(the_upper_diode_moves_the_capacitor_at_once) {
    EACH_PART(part) {
        rig *r = rig_open(part, "params.restore_r=1e6");
        rig_pixels(r, 4, 0);
        r->reference += 4;
        rig_pixels(r, 1, 0.2);
        rig_pixels(r, 1, 0.5);
        r->reference -= 1.8;
        rig_pixels(r, 14, 0.25);
        rig_end(r);
        expect_near(r, word_of(r, 4)->cds, 0, 1e-5);
        expect_near(r, word_of(r, 5)->cds, 3 - (3.3 - 0.5), 1e-5);
        expect_near(r, word_of(r, 6)->cds, 0.25, 1e-9);
        expect_violations(r, "input_range");
    }
}

TEST(the_lower_diode_moves_it_on_a_data_sample) {
    EACH_PART(part) {
        rig *r = rig_open(part, "params.restore_r=1e6");
        samples seen = {0};
        afe_on_change(r->chip, keep_sample, &seen);
        rig_pixels(r, 4, 0);
        rig_pixels(r, 1, 2.3);
        rig_pixels(r, 14, 0);
        rig_end(r);
        expect_near(r, word_of(r, 4)->cds, 1.5, 1e-9);
        expect_near(r, seen.reference[10], -0.3 + 2.3, 1e-5);
    }
}

TEST(input_range_allows_exactly_one_volt) {
    EACH_PART(part) {
        for (int over = 0; over <= 1; over++) {
            rig *r = rig_open(part, "");
            rig_pixels(r, 5, 0);
            rig_pixels(r, 1, 1 + over * 1e-5);
            rig_pixels(r, 14, 0);
            rig_end(r);
            expect_violations(r, over ? "input_range=1" : "");
            expect_equal(r, check_of(r, "input_range")->severity, AFE_WARNING);
            expect_near(r, check_of(r, "input_range")->worst, 1 + over * 1e-5, 1e-9);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(the_input_is_read_tID_after_each_sampling_edge),
        CHIP_TEST(a_pulled_input_is_asked_for_in_time_order),
        CHIP_TEST(tID_is_a_parameter),
        CHIP_TEST(a_warm_start_puts_the_first_reference_at_1_5_volts),
        CHIP_TEST(dc_restore_closes_the_gap_by_one_rc_step_a_pixel),
        CHIP_TEST(a_longer_shp_pulse_restores_more),
        CHIP_TEST(the_upper_diode_moves_the_capacitor_at_once),
        CHIP_TEST(the_lower_diode_moves_it_on_a_data_sample),
        CHIP_TEST(input_range_allows_exactly_one_volt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
