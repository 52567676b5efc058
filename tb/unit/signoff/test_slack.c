/* Slack and the fix, confirmed by running again with board delays. */
#include "tb/unit/support/program.h"

#include "sim/io/json.h"
#include "sim/listeners/listeners.h"
#include "sim/run/session.h"

#include <stdarg.h>

#define SMALL_FRAME                                                                                                    \
    " analog=ideal start=warm sensor.columns.dummy=6 sensor.columns.black_before=4 sensor.columns.active=16"           \
    " sensor.columns.black_after=24 sensor.columns.blanking=14 sensor.rows.black_before=1 sensor.rows.active=3"        \
    " sensor.rows.black_after=1 sensor.rows.blanking=1 "

typedef struct {
    char text[2048];
    const char *pin[12];
    double delay[12]; /* ns */
    size_t delays;
} design;

static uint64_t seed;

static double uniform(double low, double high) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return round(100 * (low + (high - low) * (double)(seed >> 40) / (1 << 24))) / 100;
}

static __attribute__((format(printf, 2, 3))) void say(design *d, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(d->text + strlen(d->text), sizeof d->text - strlen(d->text), format, arguments);
    va_end(arguments);
}

static design moved(design d, const char *pin, double ns) {
    size_t at = 0;
    while (at < d.delays && strcmp(d.pin[at], pin) != 0) at++;
    d.delays += at == d.delays;
    d.pin[at] = pin;
    d.delay[at] += ns;
    return d;
}

static json_t *run(design d) {
    for (size_t i = 0; i < d.delays; i++) say(&d, " board.delay.%s=%.5fns", d.pin[i], d.delay[i]);
    afe_fault fault = {0};
    afe_scenario *scenario = afe_scenario_create();
    const afe_session_options options = {.listeners = afe_standard_listeners, .no_files = true};
    json_t *result =
        afe_scenario_parse(scenario, d.text, "test", &fault) ? afe_run_scenario(scenario, &options, &fault) : NULL;
    afe_scenario_destroy(scenario);
    if (!result) fail_msg("%s: %s", d.text, fault.text);
    json_object_set_new(result, "design", json_string(d.text));
    return result;
}

/* The first check that fired, or NULL. */
static const char *finding(json_t *result) {
    const char *id = NULL;
    json_t *check = NULL;
    json_object_foreach(member(result, "checks"), id, check) {
        if (number_at(check, "violations") > 0) return id;
    }
    return NULL;
}

static void assert_clean(json_t *result, const char *what) {
    if (finding(result)) fail_msg("%s, but %s fires: %s", what, finding(result), text_at(result, "design"));
    json_decref(result);
}

/* Every pin is up to `spread` ns from a correct placement. */
static design random_design(int index, double spread) {
    static const char *const chips[] = {"ad9944", "ad9845b registers.operation.must_be_one=1", "ms9945"};
    static const char *const pins[] = {"shp", "shd", "dataclk", "rg", "h1", "clpob", "pblk"};
    design d = {0};
    say(&d, "chip=%s" SMALL_FRAME "timing.pixel_clock=%.2fMHz", chips[index % 3], uniform(14, 20));
    say(&d, " timing.shp.edge=%.2f%% timing.shp.width=%.2f%%", uniform(24, 30), uniform(15, 22));
    if (index % 2) say(&d, " writes.0.at=2us writes.0.register=clamp_level writes.0.value=85");
    if (index % 4 == 1) say(&d, " board.skew=%.2fns", uniform(0.1, 0.5));
    if (index % 5 == 2) say(&d, " receiver.setup=%.2fns receiver.hold=%.2fns", uniform(20, 30), uniform(3, 5));
    if (index % 7 == 3) say(&d, " timing.jitter=50ps");
    if (index % 3 == 0)
        say(&d, " timing.clpob.start=28 timing.clpob.width=21 timing.pblk.start=50 timing.pblk.width=14");
    for (size_t i = 0; i < AFE_COUNT(pins); i++)
        if (uniform(0, 1) < 0.5) d = moved(d, pins[i], uniform(-1, 1) * (i < 5 ? spread : 1));
    return d;
}

static int confirm_side(design d, const char *pin, json_t *slack, int direction) {
    const double ns = afe_json_number_at(slack, direction < 0 ? "earlier_ns" : "later_ns");
    const char *check = afe_json_text_at(slack, direction < 0 ? "earlier_check" : "later_check");
    char what[96];
    if (isnan(ns)) return 0;
    snprintf(what, sizeof what, "%s may move by %g ns", pin, direction * ns);
    assert_clean(run(moved(d, pin, direction * (ns - 0.01))), what);
    /* With jitter only one pixel's SHD passes DATACLK, which loses that pixel and is another check's finding. */
    if (strstr(d.text, "jitter") && strcmp(check, "dataclk_phase") == 0) return 0;
    json_t *outside = run(moved(d, pin, direction * (ns + 0.01)));
    /* With jitter only some lines are over the limit, which another check may report. */
    if (strstr(d.text, "jitter") ? !finding(outside)
                                 : number_at(member(member(outside, "checks"), check), "violations") == 0)
        fail_msg("%s only, but %s does not fire: %s", what, check, text_at(outside, "design"));
    json_decref(outside);
    return 1;
}

static void every_slack_holds_10_ps_inside_and_not_outside(void **state) {
    (void)state;
    int confirmed = 0;
    seed = 14;
    for (int index = 0; index < 40; index++) {
        const design d = random_design(index, 2.5);
        json_t *result = run(d), *slack = NULL;
        const char *pin = NULL;
        json_object_foreach(finding(result) ? NULL : member(result, "slack"), pin, slack) {
            confirmed += confirm_side(d, pin, slack, -1) + confirm_side(d, pin, slack, 1);
        }
        json_decref(result);
    }
    assert_true(confirmed > 300);
}

static void every_fix_clears_the_findings(void **state) {
    (void)state;
    int fixed = 0, several = 0;
    seed = 41;
    for (int index = 0; index < 300; index++) {
        design d = random_design(index, index % 2 ? 24 : 8);
        if (index % 6 == 1) d = moved(d, "sdata", uniform(91, 99));
        if (index % 6 == 3) d = moved(d, "sl", uniform(91, 99));
        json_t *result = run(d), *fix = member(result, "fix"), *move = NULL;
        const char *pin = NULL;
        /* Each design is a correct one with pins moved, so there is always a fix, of no more pins than that. */
        if (!json_is_object(fix) || json_object_size(fix) > d.delays)
            fail_msg("%s: %s", text_at(result, "advice"), text_at(result, "design"));
        json_object_foreach(fix, pin, move) d = moved(d, pin, json_number_value(move));
        assert_clean(run(d), text_at(result, "design"));
        fixed += json_object_size(fix) > 0;
        several += json_object_size(fix) > 1;
        json_decref(result);
    }
    assert_true(fixed > 150 && several > 30);
}

static void the_fix_of_the_ad9942_is_positions_that_pass(void **state) {
    (void)state;
    int fixed = 0;
    seed = 42;
    for (int index = 0; index < 60; index++) {
        design d = {0};
        say(&d, "chip=ad9942" SMALL_FRAME "timing.pixel_clock=%.2fMHz", uniform(25, 40));
        say(&d, " registers.shp_position=%d registers.b.shd_position=%d", (int)uniform(4, 30), (int)uniform(31, 47));
        if (index % 3 == 0) d = moved(d, "h1a", uniform(0, 3));
        json_t *result = run(d), *position = NULL;
        const char *field = NULL;
        assert_true(json_is_object(member(result, "fix_positions")));
        json_object_foreach(member(result, "fix_positions"), field, position) {
            say(&d, " registers.%s=%d", field, (int)json_integer_value(position));
            assert_contains(text_at(result, "advice"), field);
        }
        fixed += json_object_size(member(result, "fix_positions")) > 0;
        assert_clean(run(d), text_at(result, "advice"));
        json_decref(result);
    }
    assert_true(fixed > 40);
}

/* At 40 ns, SHP samples at 10 ns and SHD at 30; DATACLK comes at 35, and the next SHP pulse begins at 40. */
static void slack_follows_from_the_limits(void **state) {
    (void)state;
    json_t *result = run_result(0, "--chip ad9944" SMALL_SENSOR);
    assert_near(number_at(result, "slack.shd.earlier_ns"), 20 - 16, 1e-9);
    assert_string_equal(text_at(result, "slack.shd.earlier_check"), "tS2");
    assert_near(number_at(result, "slack.dataclk.later_ns"), 5, 1e-9);
    assert_int_equal(json_object_size(member(result, "fix")), 0);
}

/* The data level alone would need 3.3 ns, but tS2 needs 10 + 16 - 17.2 ns, and the fix leaves 0.5 ns more. */
static void the_fix_clears_every_finding_and_not_only_the_first(void **state) {
    (void)state;
    const char *sentence = "To clear every timing finding, move SHD 9.3 ns later.";
    const outcome *run =
        shell("afesim run --chip ad9944 --set 'timing.shd={edge: 17.2 ns, width: 5 ns}' -o r.html" SMALL_SENSOR);
    assert_contains(run->out, sentence);
    char *page = read_text("r.html");
    assert_contains(strstr(page, "class=\"verdict"), sentence);
    assert_contains(page, "One pixel period");
    assert_contains(page, "zero margin"); /* tCONV, at the rated speed */
    assert_contains(page, "afesim run --chip ad9944 --set &#39;timing.shd={edge: 17.2 ns, width: 5 ns}&#39; -o r.html");
    free(page);
}

static void there_is_no_fix_where_no_delay_helps(void **state) {
    (void)state;
    json_t *result = run_result(1, "--chip ad9944 --set timing.pixel_clock=26MHz" SMALL_SENSOR);
    assert_true(json_is_null(member(result, "fix")));
    assert_contains(text_at(result, "advice"), "No delay clears tCONV");
    result = run_result(1, "--chip ad9944 --set checks.limit.tS2=35ns" SMALL_SENSOR);
    assert_true(json_is_null(member(result, "fix")));
}

#define FOUR_PHASE "--chip ad9944 --set sensor.clocking=four_phase --set 'sensor.limits.h_skew=1 ns'" SMALL_SENSOR

static void a_sensors_own_limits_bound_the_slack_and_have_no_fix(void **state) {
    (void)state;
    json_t *result = run_result(0, FOUR_PHASE);
    assert_near(number_at(result, "slack.h1.later_ns"), 1, 1e-9);
    assert_string_equal(text_at(result, "slack.h1.earlier_check"), "h_skew");
    run_result(0, FOUR_PHASE "--set board.delay.h1=0.99ns");
    result = run_result(1, FOUR_PHASE "--set board.delay.h1=1.01ns");
    assert_true(json_is_null(member(result, "fix")));
    assert_contains(text_at(result, "advice"), "h_skew");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_slack_holds_10_ps_inside_and_not_outside),
        cmocka_unit_test(every_fix_clears_the_findings),
        cmocka_unit_test(the_fix_of_the_ad9942_is_positions_that_pass),
        cmocka_unit_test(slack_follows_from_the_limits),
        cmocka_unit_test(the_fix_clears_every_finding_and_not_only_the_first),
        cmocka_unit_test(a_sensors_own_limits_bound_the_slack_and_have_no_fix),
        cmocka_unit_test(there_is_no_fix_where_no_delay_helps),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
