/* The values that --vary gives, and the point that a sweep recommends. */
#include "sim/sweep/sweep.h"
#include "tb/unit/support/testing.h"

static void assert_values(const char *text, const char *expected) {
    json_t *axes = json_array();
    afe_fault fault = {0}, joined = {0};
    if (!afe_sweep_add_axis(axes, text, NULL, &fault)) fail_msg("%s", fault.text);
    for (size_t i = 0; i < afe_sweep_size(axes); i++)
        afe_fault_append(&joined, "%s%s", i ? "|" : "", json_string_value(afe_sweep_value_at(axes, 0, i)));
    assert_string_equal(joined.text, expected);
    json_decref(axes);
}

static void lists_stay_as_typed(void **state) {
    (void)state;
    assert_values("k=1/256,1/512", "1/256|1/512");
    assert_values(" k = 10 ns , ideal", "10 ns|ideal");
    assert_values("k=../a.png,2024/../b.png", "../a.png|2024/../b.png");
    assert_values("k=[{a: 1, b: 2}],[]", "[{a: 1, b: 2}]|[]");
}

static void ranges_keep_their_unit_and_include_both_ends(void **state) {
    (void)state;
    assert_values("k=1..4", "1|2|3|4");
    assert_values("k=7..7", "7");
    assert_values("k=1..6:2", "1|3|5");
    assert_values("k=0x10..0x30:0x10", "16|32|48");
    assert_values("k=10ns..11ns:0.5ns", "10ns|10.5ns|11ns");
    assert_values("k=10 ns .. 11 ns : 500 ps", "10 ns|10.5 ns|11 ns");
    assert_values("k=10..12ns", "10ns|11ns|12ns");
    assert_values("k=500mV..1V:250mV", "500mV|750mV|1000mV");
    assert_values("k=1\u00B5s..2us", "1\u00B5s|2\u00B5s");
    assert_values("k=20%..30%:5%", "20%|25%|30%");
    assert_values("k=-0.3..0.1:0.1", "-0.3|-0.2|-0.1|0|0.1");
    assert_values("k=3..1", "3|2|1");
    assert_values("k=3..1:-2", "3|1");
    assert_values("k=1/8..1/2:1/8", "1/8|1/4|0.375|1/2");
    assert_values("k=1/1024..1/128:x2", "1/1024|1/512|1/256|1/128");
    assert_values("k=1000..10:x10", "1000|100|10");
    assert_values("k=0,5..6,9", "0|5|6|9");
    assert_values("k=4000000000000..4000000000001", "4000000000000|4000000000001");
}

static void wrong_axes_are_refused_with_the_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"k", "write KEY=A,B,C"},
                                           {"=1", "write KEY=A,B,C"},
                                           {"k=1,,2", "a value is empty"},
                                           {"k=1..", "'' is not a number"},
                                           {"k=2...5", "two dots"},
                                           {"k=1..2..3", "not a number"},
                                           {"k=1..5:0", "the step is 0"},
                                           {"k=1..5:-1", "its step is negative"},
                                           {"k=0.1..0.9", "the step is larger than the range"},
                                           {"k=10ns..50%", "mixes the units 'ns' and '%'"},
                                           {"k=0..8:x2", "ends above 0"},
                                           {"k=0..1e15", "at most 100000 points"},
                                           {"k=1..60000,1..60000", "at most 100000 points"},
                                           {"k=1..50001", "that makes 100002 points"},
                                           {"k=\xB5", "not UTF-8"},
                                           {"FIRST=3", "varied already"}};
    json_t *axes = json_array();
    afe_fault fault;
    assert_true(afe_sweep_add_axis(axes, "first=1,2", NULL, &fault));
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        assert_false(afe_sweep_add_axis(axes, cases[i][0], NULL, &fault));
        assert_contains(fault.text, cases[i][0]);
        assert_contains(fault.text, cases[i][1]);
    }
    assert_true(afe_sweep_add_axis(axes, "k=1..50000", NULL, &fault));
    json_decref(axes);
}

/* One point for each mark: . passes, w warns, W warns twice, x fails. Each has three margins. */
static json_t *concluded(const char *rows, const char *columns, const char *marks, const double (*margins)[3]) {
    json_t *sweep = json_pack("{s:[]}", "axes"), *axes = member(sweep, "axes");
    json_t *points = json_array(), *units = json_object();
    afe_fault fault;
    assert_true(afe_sweep_add_axis(axes, rows, NULL, &fault) && afe_sweep_add_axis(axes, columns, NULL, &fault));
    assert_int_equal(afe_sweep_size(axes), strlen(marks));
    for (size_t i = 0; marks[i]; i++) {
        const double *margin = margins ? margins[i] : (const double[]){1, 1, 1};
        json_t *result =
            json_pack("{s:s,s:{s:{s:s,s:s,s:f,s:i},s:{s:s,s:s,s:f,s:i},s:{s:s,s:s,s:f,s:i}}}", "verdict",
                      marks[i] == 'x' ? "fail" : "pass", "checks", "setup", "severity", "error", "unit", "ns", "margin",
                      margin[0], "violations", marks[i] == 'x', "hold", "severity", "warning", "unit", "ns", "margin",
                      margin[1], "violations", marks[i] == 'w' || marks[i] == 'W', "range", "severity", "warning",
                      "unit", "V", "margin", margin[2], "violations", marks[i] == 'W');
        json_array_append_new(points, afe_sweep_point(axes, i, result, units));
        json_decref(result);
    }
    assert_true(afe_sweep_conclude(sweep, points, units, &fault));
    json_decref(points);
    json_decref(units);
    return sweep;
}

static void assert_choice(json_t *sweep, const char *which, int index) {
    assert_near(number_at(sweep, which), index, 0);
    json_decref(sweep);
}

static void the_least_margin_that_varies_decides(void **state) {
    (void)state;
    const double crossing[][3] = {{1, 9, 1}, {4, 6, 1}, {7, 3, 1}};
    assert_choice(concluded("a=0", "b=1..3", "...", crossing), "best", 1);

    const double one_is_constant[][3] = {{2, 0, 1}, {3, 0, 1}, {5, 0, 1}, {-1, -2, 1}};
    json_t *sweep = concluded("a=0", "b=1..4", "...x", one_is_constant);
    assert_string_equal(text_at(sweep, "points.2.limiting"), "setup");
    assert_near(number_at(sweep, "points.2.margin"), 5, 0);
    assert_choice(sweep, "best", 2);

    const double tied[][3] = {{2, 3, 1}, {2, 4, 1}, {1, 9, 1}};
    assert_choice(concluded("a=0", "b=1..3", "...", tied), "best", 1);

    const double volts_are_smaller[][3] = {{2, 9, 0.3}, {3, 9, 0.1}};
    assert_choice(concluded("a=0", "b=1..2", "..", volts_are_smaller), "best", 1);
}

static void warnings_rank_lower_whatever_the_margin(void **state) {
    (void)state;
    const double rising[][3] = {{1, 9, 1}, {2, 9, 1}, {3, 9, 1}};
    assert_choice(concluded("a=0", "b=1..3", "..w", rising), "best", 1);
    assert_choice(concluded("a=0", "b=1..3", "wWW", rising), "best", 0);
    json_t *sweep = concluded("a=0", "b=1..3", "xxx", rising);
    assert_true(json_is_null(member(sweep, "best")) && json_is_null(member(sweep, "centre")));
    json_decref(sweep);
}

static void without_a_margin_the_middle_of_the_region_is_chosen(void **state) {
    (void)state;
    static const char map[] = "xxxx.x"
                              "xxx..."
                              "..w..."
                              "xxxxwx";
    assert_choice(concluded("a=1..4", "b=1..6", map, NULL), "centre", 10);
    assert_choice(concluded("a=1..4", "b=1..6", map, NULL), "best", 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_stay_as_typed),
        cmocka_unit_test(ranges_keep_their_unit_and_include_both_ends),
        cmocka_unit_test(wrong_axes_are_refused_with_the_cause),
        cmocka_unit_test(the_least_margin_that_varies_decides),
        cmocka_unit_test(warnings_rank_lower_whatever_the_margin),
        cmocka_unit_test(without_a_margin_the_middle_of_the_region_is_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
