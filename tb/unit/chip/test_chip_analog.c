/* analog: typical, as far as a pin-level bench can tell. `afesim characterize` measures the transfer curve. */
#include "tb/unit/support/rig/rig.h"

enum { FIRST = 20, COUNT = 6000 };

static rig *flat(const sheet *part, const char *settings, double cds) {
    rig *r = rig_open(part, "analog=typical %s", settings);
    for (int channel = part == AD9942; channel >= 0; channel--) {
        rig_use_channel(r, channel);
        rig_pixels(r, FIRST + COUNT + 20, cds);
    }
    rig_end(r);
    return r;
}

static double mean_of(const word *words, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += words[i].code;
    return sum / count;
}

static double covariance(const word *a, const word *b) {
    const double mean_a = mean_of(a, COUNT), mean_b = mean_of(b, COUNT);
    double sum = 0;
    for (int i = 0; i < COUNT; i++) sum += (a[i].code - mean_a) * (b[i].code - mean_b);
    return sum / COUNT;
}

static double correlation(const word *a, const word *b) {
    return covariance(a, b) / sqrt(covariance(a, a) * covariance(b, b));
}

static const word *settled(const rig *r, int channel) { return r->words[channel] + FIRST; }

/* Four standard errors of a correlation over COUNT words. */
static const double UNRELATED = 0.052;

TEST(noise_is_fixed_by_the_seed_and_unrelated_between_seeds_channels_and_cycles) {
    EACH_PART(part) {
        const rig *r = flat(part, "seed=5 registers.vga_gain=400", 0.01);
        expect_same_words(flat(part, "seed=5 registers.vga_gain=400", 0.01), r);
        const rig *other = flat(part, "seed=6 registers.vga_gain=400", 0.01);
        expect_near(r, correlation(settled(r, 0), settled(other, 0)), 0, UNRELATED);
        for (int lag = 1; lag <= 4; lag++)
            expect_near(r, correlation(settled(r, 0), settled(r, 0) + lag), 0, UNRELATED);
        if (part == AD9942) expect_near(r, correlation(settled(r, 0), settled(r, 1)), 0, UNRELATED);
    }
}

/* Noise far above one LSB, so that quantising adds nothing to speak of. */
TEST(half_the_noise_power_at_6_db_comes_before_the_vga) {
    EACH_PART(part) {
        for (int db = 6; db <= 18; db += 12) {
            const int code = (int)fmin((db - part->gain_db) / part->db_per_code + 0.5, 511);
            char settings[64];
            snprintf(settings, sizeof settings, "params.noise=10LSB registers.vga_gain=%d", code);
            const rig *r = flat(part, settings, 0.05);
            const double rms = 10 * sqrt(0.5 + 0.5 * pow(10, (part->gain_db + code * part->db_per_code - 6) / 10));
            expect_near(r, sqrt(covariance(settled(r, 0), settled(r, 0))), rms, 0.04 * rms);
        }
    }
}

TEST(a_typical_chip_stays_within_its_nonlinearity_of_the_ideal_one) {
    EACH_PART(part) {
        for (int step = 1; step <= 3; step++) {
            const rig *r = flat(part, "", 0.28 * step);
            const double peak = (part == AD9942 ? 0.0015 : 0.001) * (1 << part->bits);
            const double mismatch = part == AD9942 ? 0.01 * lsb_of(r, 0.28 * step) : 0;
            expect_near(r, mean_of(settled(r, 0), COUNT), r->level + lsb_of(r, 0.28 * step), peak + mismatch + 1);
        }
    }
}

TEST(the_ad9942s_channels_differ_in_gain_by_under_1_percent) {
    const rig *r = flat(AD9942, "params.nonlinearity=0", 0.9);
    const double ratio = (mean_of(settled(r, 1), COUNT) - r->level) / (mean_of(settled(r, 0), COUNT) - r->level);
    expect_near(r, ratio, 1, 0.01);
    assert_true(fabs(ratio - 1) > 0.001);
}

/* The rejection is far worse here than the sheets', so that the step stands clear of the noise. */
TEST(a_supply_step_reaches_the_codes_less_the_rejection_and_only_when_typical) {
    EACH_PART(part) {
        for (int typical = 0; typical <= 1; typical++) {
            rig *r = rig_open(part, "analog=%s params.psr=20dB supply.step=0.3V supply.at=50us params.nonlinearity=0",
                              typical ? "typical" : "ideal");
            rig_pixels(r, 2400, 0.1);
            rig_end(r);
            const double moved = mean_of(r->words[0] + 1400, 900) - mean_of(settled(r, 0), 900);
            expect_near(r, fabs(moved), typical * 0.03 * (1 << part->bits) / 2, typical);
        }
    }
}

TEST(light_on_one_ad9942_channel_shows_on_the_other) {
    for (int lit = 0; lit < 2; lit++) {
        rig *r = rig_open(AD9942, "analog=typical params.crosstalk=-40dB params.nonlinearity=0");
        rig_use_channel(r, !lit);
        rig_pixels(r, 2000, 0);
        rig_use_channel(r, lit);
        rig_pixels(r, 1000, 0);
        rig_pixels(r, 1000, 0.9);
        rig_end(r);
        const double moved = mean_of(r->words[!lit] + 1050, 900) - mean_of(settled(r, !lit), 900);
        expect_near(r, fabs(moved), 0.01 * lsb_of(r, 0.9), 1.5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(noise_is_fixed_by_the_seed_and_unrelated_between_seeds_channels_and_cycles),
        CHIP_TEST(half_the_noise_power_at_6_db_comes_before_the_vga),
        CHIP_TEST(a_typical_chip_stays_within_its_nonlinearity_of_the_ideal_one),
        CHIP_TEST(the_ad9942s_channels_differ_in_gain_by_under_1_percent),
        CHIP_TEST(a_supply_step_reaches_the_codes_less_the_rejection_and_only_when_typical),
        CHIP_TEST(light_on_one_ad9942_channel_shows_on_the_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
