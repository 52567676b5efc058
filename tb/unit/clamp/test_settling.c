/* The settling figures, from lines whose errors are written down here. */
#include "sim/clamp/settling.h"
#include "tb/unit/support/testing.h"

enum { LEVEL = 128, PIXELS = 20 };
#define LINE_TIME (32 * AFE_US)

static void add(afe_settling_log *lines, int64_t index, double error, unsigned causes) {
    const afe_black_line line = {.record = {.line = index,
                                            .time = index * LINE_TIME,
                                            .pixels = PIXELS,
                                            .mean = LEVEL + error,
                                            .level = LEVEL,
                                            .valid = true},
                                 .causes = causes,
                                 .linear = true};
    afe_settling_log_add(lines, &line);
}

static json_t *finish(afe_settling_log *lines) {
    json_t *clamp = afe_settling_log_finish(lines, 1.0 / 256, "assumed");
    free(lines);
    assert_non_null(clamp);
    return clamp;
}

static json_t *figures_of(const double *errors, int64_t count) {
    afe_settling_log *lines = afe_settling_log_create(1, false);
    for (int64_t i = 0; i < count; i++) add(lines, i, errors[i], 0);
    return finish(lines);
}

static void settles_where_it_stays_inside_and_the_edge_is_inside(void **state) {
    (void)state;
    json_t *clamp = figures_of((double[]){9, 0.5, -3, -1.01, -1, 1, 0.25}, 7);
    assert_near(number_at(clamp, "settled_line"), 4, 0);
    assert_near(number_at(clamp, "settled_time_ns"), 128000, 0);
    assert_near(number_at(clamp, "final_error_lsb"), 0.25, 0);
    assert_near(number_at(clamp, "segments.0.peak_error_lsb"), 9, 0);
    assert_near(number_at(clamp, "segments.0.overshoot_lsb"), 3, 0);
    json_decref(clamp);
}

static void a_last_line_outside_or_no_line_is_not_settled(void **state) {
    (void)state;
    json_t *clamp = figures_of((double[]){0, 0, 2}, 3), *empty = figures_of(NULL, 0);
    assert_true(json_is_null(member(clamp, "settled_line")));
    assert_true(json_is_null(member(empty, "settled_line")));
    assert_true(json_is_null(member(empty, "final_error_lsb")));
    json_decref(clamp);
    json_decref(empty);
}

static void each_disturbance_has_its_own_figures(void **state) {
    (void)state;
    afe_settling_log *lines = afe_settling_log_create(1, false);
    for (int i = 0; i < 100; i++) add(lines, i, 300 * exp(-i / 8.0), 0);
    for (int i = 0; i < 100; i++) add(lines, 100 + i, -50 * exp(-i / 4.0), i ? 0 : AFE_CAUSE_BIT(AFE_CAUSE_GAIN));
    json_t *clamp = finish(lines);
    assert_near(number_at(clamp, "segments.0.settling_lines"), ceil(8 * log(300)), 0);
    assert_near(number_at(clamp, "segments.0.tau_lines"), 8, 0.01);
    assert_near(number_at(clamp, "segments.0.tau_ns"), 8 * 32000, 320);
    assert_string_equal(text_at(clamp, "segments.1.cause"), "gain");
    assert_near(number_at(clamp, "segments.1.settling_lines"), ceil(4 * log(50)), 0);
    assert_near(number_at(clamp, "segments.1.tau_lines"), 4, 0.01);
    assert_near(number_at(clamp, "settled_line"), 100 + ceil(4 * log(50)), 0);
    json_decref(clamp);
}

static void noise_alone_has_a_size_but_no_time_constant(void **state) {
    (void)state;
    afe_settling_log *lines = afe_settling_log_create(1, false);
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 20000; i++) add(lines, i, 0.25 + erand48(seed) - 0.5, 0);
    json_t *clamp = finish(lines);
    assert_near(number_at(clamp, "segments.0.noise_lsb"), sqrt(1.0 / 12), 0.01);
    assert_near(number_at(clamp, "segments.0.steady_error_lsb"), 0.25, 0.01);
    assert_true(json_is_null(member(clamp, "segments.0.tau_lines")));
    json_decref(clamp);
}

static void a_long_run_is_counted_whole_but_listed_in_part(void **state) {
    (void)state;
    enum { LINES = 1000000, APART = 1000 };
    afe_settling_log *lines = afe_settling_log_create(1, false);
    for (int i = 0; i < LINES; i++) add(lines, i, i == 777777 ? 5 : 0, i % APART ? 0 : AFE_CAUSE_BIT(AFE_CAUSE_GAIN));
    json_t *clamp = finish(lines), *point = NULL;
    assert_near(number_at(clamp, "settled_line"), 777778, 0);
    assert_near(number_at(clamp, "segment_count"), (double)LINES / APART, 0);
    assert_int_equal(json_array_size(member(clamp, "segments")), AFE_LISTED_SEGMENTS);
    assert_true(json_array_size(member(clamp, "curve")) <= AFE_CURVE_POINTS);
    double covered = 0, largest = 0;
    size_t i = 0;
    json_array_foreach(member(clamp, "curve"), i, point) {
        covered += number_at(point, "lines");
        largest = fmax(largest, number_at(point, "max_error"));
    }
    assert_near(covered, LINES, 0);
    assert_near(largest, 5, 0);
    json_decref(clamp);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settles_where_it_stays_inside_and_the_edge_is_inside),
        cmocka_unit_test(a_last_line_outside_or_no_line_is_not_settled),
        cmocka_unit_test(each_disturbance_has_its_own_figures),
        cmocka_unit_test(noise_alone_has_a_size_but_no_time_constant),
        cmocka_unit_test(a_long_run_is_counted_whole_but_listed_in_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
