/* The noise is Gaussian, white, and independent between streams: at its source, and in the words of a whole run.
 * Each bound is five standard errors of its statistic. */
#include "models/base/noise.h"
#include "tb/unit/support/camera.h"

enum { SAMPLES = 1 << 21 };

static double *draw(int64_t seed, afe_stream_id stream, int channel) {
    static afe_noise noise;
    double *value = malloc(SAMPLES * sizeof *value);
    afe_noise_start(&noise, afe_stream_key(seed, stream, channel), afe_vector_choose(AFE_VECTOR_AUTO));
    for (size_t i = 0; i < SAMPLES && value; i++) value[i] = *afe_noise_at(&noise, i, 1);
    assert_non_null(value);
    return value;
}

static double moment(const double *value, size_t count, int power) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double term = 1;
        for (int k = 0; k < power; k++) term *= value[i];
        sum += term;
    }
    return sum / (double)count;
}

static void expect_gaussian(const double *value, size_t count) {
    const double error = 5 / sqrt((double)count);
    assert_near(moment(value, count, 1), 0, error);
    assert_near(moment(value, count, 2), 1, error * sqrt(2));
    assert_near(moment(value, count, 3), 0, error * sqrt(15));
    assert_near(moment(value, count, 4), 3, error * sqrt(96));
    for (int half_sigmas = -8; half_sigmas <= 8; half_sigmas++) {
        const double bound = half_sigmas / 2.0, share = erfc(bound / sqrt(2)) / 2;
        size_t above = 0;
        for (size_t i = 0; i < count; i++) above += value[i] > bound;
        assert_near((double)above / (double)count, share, error * sqrt(share * (1 - share)));
    }
}

/* Of the values, and of their squares, which two halves of a Box-Muller pair could share. */
static void expect_unrelated(const double *a, const double *b, size_t count) {
    double values = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        values += a[i] * b[i];
        squares += (a[i] * a[i] - 1) * (b[i] * b[i] - 1) / 2;
    }
    assert_near(values / (double)count, 0, 5 / sqrt((double)count));
    assert_near(squares / (double)count, 0, 5 / sqrt((double)count));
}

static void expect_white(const double *value, size_t count) {
    static const size_t lags[] = {1, 2, 3, 4, 8, 16, 31, 32, 33, 63, 64, 65, 128, 512, 800, 2000};
    for (size_t i = 0; i < AFE_COUNT(lags); i++) expect_unrelated(value, value + lags[i], count - lags[i]);
}

static void a_stream_is_gaussian_and_white(void **state) {
    (void)state;
    double *value = draw(1, AFE_STREAM_OUTPUT, 0);
    expect_gaussian(value, SAMPLES);
    expect_white(value, SAMPLES);
    free(value);
}

static void streams_channels_and_seeds_are_unrelated(void **state) {
    (void)state;
    double *value[] = {draw(1, AFE_STREAM_OUTPUT, 0), draw(1, AFE_STREAM_OUTPUT, 1), draw(2, AFE_STREAM_OUTPUT, 0),
                       draw(1, AFE_STREAM_RESET, 0), draw(1, AFE_STREAM_VIDEO, 0)};
    for (size_t a = 0; a < AFE_COUNT(value); a++)
        for (size_t b = 0; b < a; b++) expect_unrelated(value[a], value[b], SAMPLES);
    for (size_t a = 0; a < AFE_COUNT(value); a++) free(value[a]);
}

/* Through the whole chain. The reset noise is large, and CDS must take all of it out. */
static void the_sensors_noise_and_the_chips_are_gaussian_and_unrelated(void **state) {
    (void)state;
    camera c;
    camera_open(&c,
                "chip=ad9942 sensor.scene=flat sensor.full_scale=400mV sensor.black=0 sensor.reset_noise=20mV "
                "sensor.read_noise=1.5mV registers.vga_gain=171 registers.clpenable=0 params.noise=200 params.dnl=0 "
                "params.nonlinearity=0 params.gain_mismatch=0 params.crosstalk=-300");
    camera_run(&c, true);
    /* Shot noise: 400 mV is 40000 electrons of 10 uV, so 200 of them, 2 mV. With 1.5 mV that makes 2.5 mV. */
    const double gain = pow(10, 171 * 0.035 / 20), sensor_rms = 2.5e-3,
                 chip_rms = 200 * sqrt(0.5 + 0.5 * gain * gain / pow(10, 0.6));
    enum { PIXELS = 640 * 480 };
    static double sensor[2][PIXELS], chip[2][PIXELS];
    for (int channel = 0; channel < 2; channel++) {
        size_t count = 0;
        for (const camera_word *word = c.word[channel]; word < c.word[channel] + c.words[channel]; word++) {
            if (!AFE_SPOT_LIT(word->spot) || count == PIXELS) continue;
            sensor[channel][count] = (word->cds - 0.4) / sensor_rms;
            chip[channel][count++] = (word->code - 512 - word->cds * gain * 8192) / chip_rms;
        }
        assert_int_equal(count, PIXELS);
        expect_gaussian(sensor[channel], PIXELS);
        expect_gaussian(chip[channel], PIXELS);
        expect_white(sensor[channel], PIXELS);
        expect_white(chip[channel], PIXELS);
        expect_unrelated(sensor[channel], chip[channel], PIXELS);
    }
    expect_unrelated(sensor[0], sensor[1], PIXELS);
    expect_unrelated(chip[0], chip[1], PIXELS);
    camera_close(&c);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stream_is_gaussian_and_white),
        cmocka_unit_test(streams_channels_and_seeds_are_unrelated),
        cmocka_unit_test(the_sensors_noise_and_the_chips_are_gaussian_and_unrelated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
