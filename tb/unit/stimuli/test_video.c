/* Composite video. NTSC levels are in IRE: sync -40, blanking 0, black 7.5, white 100, and 140 to the volt. */
#include "models/base/quantity.h"
#include "stimuli/generator/video.h"
#include "tb/unit/support/testing.h"

static const double ntsc_line_us = 63.5556;

static afe_video_settings video_with(const char *standard, const char *pattern) {
    afe_video_settings video = {0};
    afe_fault fault;
    afe_keys_default(afe_video_keys, &video);
    assert_true(afe_key_set(afe_key_find(afe_video_keys, "video.standard"), &video, standard, &fault));
    assert_true(afe_key_set(afe_key_find(afe_video_keys, "video.pattern"), &video, pattern, &fault));
    return video;
}

static double volts(afe_video_settings *video, double us) {
    return afe_video_volts(video, afe_from_seconds(us * 1e-6));
}
static double ire(afe_video_settings *video, double us) { return volts(video, us) * 140 - 40; }

static void an_ntsc_line_has_sync_porches_and_picture(void **state) {
    (void)state;
    afe_video_settings video = video_with("ntsc", "white");
    const double points[][2] = {{0.01, -40}, {4.69, -40}, {4.71, 0}, {9.39, 0},
                                {9.41, 100}, {62, 100},   {62.1, 0}, {63.54, 0}};
    for (int line = 0; line <= 100; line += 100)
        for (size_t i = 0; i < AFE_COUNT(points); i++)
            assert_near(ire(&video, line * ntsc_line_us + points[i][0]), points[i][1], 1e-9);
    video = video_with("ntsc", "black");
    assert_near(ire(&video, 30), 7.5, 1e-9);
}

static void pal_has_64_us_lines_and_no_set_up(void **state) {
    (void)state;
    afe_video_settings video = video_with("pal", "ramp");
    video.level = 2;
    video.offset = -0.5;
    assert_near(volts(&video, 640 - 0.01), -0.5 + 2 * 0.3, 1e-9);
    assert_near(volts(&video, 640 + 0.01), -0.5, 0);
    assert_near(volts(&video, 640 + 10.5 + 26), -0.5 + 2 * 0.65, 1e-6);
    video = video_with("pal", "steps");
    for (int step = 0; step < 6; step++)
        assert_near(volts(&video, 10.5 + 52 * (step + 0.5) / 6), 0.3 + 0.14 * step, 1e-9);
}

static void the_burst_is_nine_cycles_of_40_ire(void **state) {
    (void)state;
    afe_video_settings video = video_with("ntsc", "black");
    double most = 0, last = 0;
    int peaks = 0;
    for (int ns = 4800; ns < 9300; ns++) {
        const double level = ire(&video, ns / 1000.0);
        peaks += level > 19 && last <= 19;
        most = fmax(most, level);
        last = level;
    }
    assert_int_equal(peaks, 9);
    assert_near(most, 20, 0.01);
}

static void without_colour_the_bars_are_their_luminance(void **state) {
    (void)state;
    const double luminance[] = {1, 0.886, 0.701, 0.587, 0.413, 0.299, 0.114, 0};
    afe_video_settings video = video_with("pal", "bars");
    video.burst = false;
    assert_near(volts(&video, 6.5), 0.3, 1e-9);
    for (int bar = 0; bar < 8; bar++)
        assert_near(volts(&video, 10.5 + 6.5 * (bar + 0.5)), 0.3 + 0.7 * 0.75 * luminance[bar], 1e-9);
}

static void a_field_starts_with_vertical_sync_and_blank_lines(void **state) {
    (void)state;
    afe_video_settings video = video_with("ntsc", "white");
    video.fields = true;
    assert_near(ire(&video, 2), -40, 1e-9); /* an equalising pulse is half as wide */
    assert_near(ire(&video, 3), 0, 1e-9);
    assert_near(ire(&video, 3 * ntsc_line_us + 20), -40, 1e-9); /* a broad one */
    assert_near(ire(&video, 19 * ntsc_line_us + 30), 0, 1e-9);
    assert_near(ire(&video, 20 * ntsc_line_us + 30), 100, 1e-9);
    assert_near(ire(&video, (262.5 + 3) * ntsc_line_us + 20), -40, 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_ntsc_line_has_sync_porches_and_picture),
        cmocka_unit_test(pal_has_64_us_lines_and_no_set_up),
        cmocka_unit_test(the_burst_is_nine_cycles_of_40_ire),
        cmocka_unit_test(without_colour_the_bars_are_their_luminance),
        cmocka_unit_test(a_field_starts_with_vertical_sync_and_blank_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
