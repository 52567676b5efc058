/* Wrong sequences and broken limits: each fails, with a message that names the pin. */
#include "tb/unit/support/vertical/driver.h"

#include <ctype.h>

static const struct {
    const char *name, *pins[6];
} families[] = {{"full_frame", {"v1", "v2"}},
                {"two_phase", {"v1", "v2", "sg"}},
                {"four_phase", {"v1", "v2", "v3", "v4", "sg"}},
                {"linear", {"sh"}}};
enum { FAMILIES = sizeof families / sizeof *families };

/* Whether a violation of that severity, or of any if it is NULL, names the pin in its message. */
static bool names(json_t *result, const char *check_id, const char *severity, const char *pin) {
    char label[8] = "";
    for (size_t i = 0; pin[i]; i++) label[i] = (char)toupper(pin[i]);
    const char *id = NULL;
    json_t *check = NULL, *violation = NULL;
    json_object_foreach(member(result, "checks"), id, check) {
        if ((check_id && strcmp(id, check_id) != 0) || (severity && strcmp(text_at(check, "severity"), severity) != 0))
            continue;
        size_t i = 0;
        json_array_foreach(member(check, "first"), i, violation) {
            const char *at = strstr(text_at(violation, "message"), label);
            if (at && !isalpha((unsigned char)at[strlen(label)])) return true;
        }
    }
    return false;
}

static json_t *expect_error(drive *d, const char *options, const char *check, const char *pin) {
    json_t *result = replay(d, 1, options);
    if (!names(result, check, "error", pin))
        fail_msg("%s %s: no %s names %s; there are%s", d->design.family, options, check ? check : "error", pin,
                 findings(result));
    return result;
}

static bool picture_is_right(int frames) {
    for (int line = 0; line < frames * ROWS; line++)
        for (int column = 0; column < LIT_COLUMNS; column++)
            if (received((size_t)line, column) != code_of(line % ROWS - 1, 1, column, 1)) return false;
    return true;
}

static void a_stuck_pin_spoils_the_picture_and_is_named(void **state) {
    (void)state;
    for (size_t f = 0; f < FAMILIES; f++)
        for (const char *const *pin = families[f].pins; *pin; pin++)
            for (const char *level = "01x"; *level; level++) {
                drive *d = drive_of((design){families[f].name});
                tie(d, *pin, *level);
                expect_error(d, "", **pin == 'v' ? "v_sequence" : "readout_missing", *pin);
                assert_false(picture_is_right(2));
            }
}

static void swapped_phases_run_backwards(void **state) {
    (void)state;
    static const char *const swaps[][3] = {{"four_phase", "v1", "v4"}, {"four_phase", "v1", "v3"},
                                           {"four_phase", "v2", "v4"}, {"four_phase", "v2", "v3"},
                                           {"full_frame", "v1", "v2"}, {"two_phase", "v1", "v2"}};
    for (size_t i = 0; i < sizeof swaps / sizeof *swaps; i++) {
        drive *d = drive_of((design){swaps[i][0]});
        swap(d, swaps[i][1], swaps[i][2]);
        if (!i) swap(d, "v2", "v3");
        json_t *result = replay(d, 1, "");
        assert_true(names(result, NULL, "error", swaps[i][1]) || names(result, NULL, "error", swaps[i][2]));
        if (!i) assert_contains(text_at(result, "checks.v_sequence.first.0.message"), "backwards");
        assert_false(picture_is_right(2));
    }
}

static void a_skipped_step_loses_its_row(void **state) {
    (void)state;
    drive *d = drive_of((design){"four_phase"});
    edge_of(d, "v4", 2 * (size_t)(ROWS + 3))->time += STEP;
    json_t *result = expect_error(d, "", "v_sequence", "v4");
    assert_contains(text_at(result, "checks.v_sequence.first.0.message"), "skipped");
    assert_int_equal(number_at(result, "checks.v_sequence.violations"), 1);
    assert_int_equal(received(ROWS + 3, 0), 128);
    assert_int_equal(received(ROWS + 4, 0), code_of(3, 1, 0, 1));
}

static void an_undeclared_inverting_driver_fails(void **state) {
    (void)state;
    for (size_t f = 0; f < FAMILIES; f++) {
        drive *d = drive_of((design){families[f].name});
        for (size_t i = 0; i < d->count; i++)
            if (strstr("v1 v2 v3 v4 sg sh", d->edge[i].pin)) d->edge[i].level ^= 1;
        expect_error(d, "", NULL, f == 0 ? "v1" : f == 3 ? "sh" : "sg");
    }
}

static void drop_pulse(drive *d, const char *pin, size_t n) {
    edge_of(d, pin, 2 * n)->pin = NULL;
    edge_of(d, pin, 2 * n)->pin = NULL;
}

static void one_missing_read_out_is_a_dark_frame(void **state) {
    (void)state;
    const struct {
        design design;
        size_t missing;
    } cases[] = {{{"four_phase", .frames = 3, .vd = true}, 1},
                 {{"four_phase", .frames = 3, .idle_lines = 1}, 1},
                 {{"two_phase", .frames = 4}, 2},
                 {{"two_phase", .frames = 3}, 2},
                 {{"four_phase", .frames = 3}, 1},
                 {{"four_phase", .frames = 2}, 1},
                 {{"linear"}, ROWS + 4}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        drive *d = drive_of(cases[i].design);
        const char *gate = cases[i].missing > ROWS ? "sh" : "sg";
        drop_pulse(d, gate, cases[i].missing);
        expect_error(d, "", "readout_missing", gate);
        assert_int_equal(
            number_at(replay(d, -1, "--set sensor.long_exposure=true"), "checks.readout_missing.violations"), 0);
    }
}

static void a_linear_sensor_may_be_exposed_for_longer_while_h1_runs(void **state) {
    (void)state;
    drive *d = drive_of((design){"linear", .no_pblk = true, .long_line = 5});
    assert_string_equal(findings(replay(d, 0, "")), "");
    d = drive_of((design){"linear", .no_pblk = true});
    drop_pulse(d, "sh", 5);
    expect_error(d, "", "readout_missing", "sh");
}

static void a_gate_needs_its_state(void **state) {
    (void)state;
    drive *d = drive_of((design){"two_phase"});
    edge_of(d, "sg", 3)->time += 2L * STEP;
    expect_error(d, "", "gate_state", "v2");
    assert_false(picture_is_right(2));

    d = drive_of((design){"linear"});
    edge_of(d, "sh", 7)->time += CLEAR + PIXEL;
    expect_error(d, "", "gate_state", "sh");

    d = drive_of((design){"four_phase"});
    tie(d, "sub", '1');
    expect_error(d, "", "gate_state", "sub");
    assert_false(picture_is_right(2));
}

static void each_limit_holds_to_the_picosecond(void **state) {
    (void)state;
    static const struct {
        const char *family, *limit, *pin;
        double figure;
    } limits[] = {{"four_phase", "v_step", "v4", STEP},       {"two_phase", "v_step", "v1", STEP - 10},
                  {"four_phase", "h_after_v", "h1", CLEAR},   {"two_phase", "sg_width", "sg", GATE},
                  {"two_phase", "sub_width", "sub", SHUTTER}, {"linear", "sh_width", "sh", GATE},
                  {"linear", "sh_clear", "sh", CLEAR},        {"linear", "rg_width", "rg", 5},
                  {"full_frame", "h_period", "h1", PIXEL},    {"two_phase", "v_skew", "v2", 10},
                  {"four_phase", "h_skew", "h2", 2}};
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        const bool maximum = strstr(limits[i].limit, "skew"), area = strcmp(limits[i].family, "linear") != 0;
        const bool skewed = maximum || i == 1, gated = area && strcmp(limits[i].family, "full_frame") != 0;
        drive *d = drive_of((design){limits[i].family, .skew = skewed ? 10 : 0, .sub_row = gated ? 3 : 0});
        char option[96], worst[64];
        snprintf(option, sizeof option, "--set 'sensor.limits.%s=%g ns'", limits[i].limit, limits[i].figure);
        snprintf(worst, sizeof worst, "checks.%s.worst", limits[i].limit);
        assert_near(number_at(replay(d, 0, option), worst), limits[i].figure, 0);
        snprintf(option, sizeof option, "--set 'sensor.limits.%s=%g ns'", limits[i].limit,
                 limits[i].figure + (maximum ? -0.001 : 0.001));
        expect_error(d, option, limits[i].limit, limits[i].pin);
    }
}

static void skews_default_to_a_quarter(void **state) {
    (void)state;
    /* The step is 200 ns less the skew, so 40 ns is a quarter of it. H2 is late by a fifth of that. */
    replay(drive_of((design){"two_phase", .skew = 40}), 0, "");
    assert_string_equal(findings(expect_error(drive_of((design){"two_phase", .skew = 41}), "", "v_skew", "v2")),
                        " v_skew");
    replay(drive_of((design){"four_phase", .skew = 50}), 0, "");
    expect_error(drive_of((design){"four_phase", .skew = 55}), "", "h_skew", "h2");
    drive *d = drive_of((design){"four_phase"});
    tie(d, "h2", '0');
    expect_error(d, "", "h_skew", "h2");
}

static void the_fast_path_counts_every_pixel_against_the_limits(void **state) {
    (void)state;
    static const char *const outputs[] = {"", "-o slow.vcd"};
    for (size_t i = 0; i < 4; i++) {
        char options[256];
        snprintf(
            options, sizeof options,
            "sensor.yaml --set sensor.clocking=%s --set sensor.columns.active=500 --set sensor.columns.blanking=16 "
            "--set 'sensor.limits.h_period=41 ns' %s",
            i < 2 ? "four_phase" : "sync", outputs[i % 2]);
        /* Each pair of falls but the first, which follows the runt of a reset, and those around a pause. */
        assert_int_equal(number_at(run_result(1, options), "checks.h_period.violations"),
                         i < 2 ? ROWS * (528 - 1) - 1 : (ROWS + 8) * (528 + 16) - 2);
    }
}

static void h1_starting_before_the_cycle_ends_breaks_h_after_v(void **state) {
    (void)state;
    drive *d = drive_of((design){"four_phase"});
    edge_of(d, "v1", 2 * (size_t)(ROWS + 3) + 1)->time += CLEAR + PIXEL + 5;
    assert_true(names(expect_error(d, "--set 'sensor.limits.h_after_v=100 ns'", "h_after_v", "h1"), "h_during_v",
                      "warning", "h1"));
}

static void sub_among_lit_pixels_is_a_warning(void **state) {
    (void)state;
    drive *d = drive_of((design){"four_phase", .sub_row = 3});
    const long into_the_line = 7 * STEP + CLEAR + (FIRST_LIT + 1) * PIXEL;
    edge_of(d, "sub", 0)->time += into_the_line;
    edge_of(d, "sub", 1)->time += into_the_line;
    json_t *result = replay(d, 0, "");
    assert_string_equal(findings(result), " sub_on_light");
    assert_contains(text_at(result, "checks.sub_on_light.first.0.message"), "3 lit pixels");
}

static unsigned next_random(unsigned *seed, unsigned below) {
    *seed = *seed * 1664525U + 1013904223U;
    return (*seed >> 8) % below;
}

static char injected[64];

/* Damages one edge or pulse of the pin, after the first frame: a run may always begin with a dark one. */
static void inject(drive *d, const char *pin, unsigned *seed) {
    size_t edges = 0;
    while (edge_of(d, pin, edges)) edges++;
    const size_t n = edges / 3 + next_random(seed, (unsigned)(edges - edges / 3 - 1));
    edge *at = edge_of(d, pin, n), *next = edge_of(d, pin, n + 1);
    const unsigned kind = next_random(seed, 5);
    snprintf(injected, sizeof injected, "fault %u at edge %zu of %zu", kind, n, edges);
    switch (kind) {
    case 0: at->pin = NULL; break;
    case 1: at->pin = next->pin = NULL; break;
    case 2: at->time += 1 + (long)next_random(seed, (unsigned)(next->time - at->time - 1)); break;
    case 3: at->level = 'x'; break;
    default:
        d->edge[d->count] =
            (edge){at->time + 1 + (long)next_random(seed, (unsigned)(next->time - at->time - 12)), pin, next->level};
        d->edge[d->count + 1] = (edge){d->edge[d->count].time + 10, pin, at->level};
        d->count += 2;
    }
}

static void every_injected_fault_that_spoils_the_picture_is_found(void **state) {
    (void)state;
    const char *given = getenv("AFESIM_FAULTS");
    const unsigned rounds = given ? (unsigned)strtoul(given, NULL, 10) : 10;
    int spoilt = 0;
    for (size_t f = 0; f < FAMILIES; f++)
        for (const char *const *pin = families[f].pins; *pin; pin++)
            for (unsigned round = 0; round < rounds; round++) {
                unsigned seed = round * 7919 + (unsigned)(16 * f) + (unsigned)(pin - families[f].pins);
                drive *d = drive_of((design){families[f].name, .frames = 3});
                inject(d, *pin, &seed);
                json_t *result = replay(d, -1, "");
                if (picture_is_right(3)) continue;
                spoilt++;
                if (!names(result, NULL, NULL, *pin))
                    fail_msg("%s, %s, %s: the picture is wrong, but no finding names the pin:%s", families[f].name,
                             *pin, injected, findings(result));
            }
    assert_true(spoilt > 4 * (int)rounds);
}

static void whole_cycles_that_are_missing_are_found(void **state) {
    (void)state;
    drive *d = drive_of((design){"four_phase"});
    for (size_t i = 0; i < 4; i++) drop_pulse(d, families[2].pins[i], ROWS + 3);
    expect_error(d, "", "v_sequence", "v1");
    for (size_t i = 0; i < 4; i++)
        while (edge_of(d, families[2].pins[i], 2 * (size_t)(ROWS + 3))) drop_pulse(d, families[2].pins[i], ROWS + 3);
    assert_contains(text_at(expect_error(d, "", "v_sequence", "v1"), "checks.v_sequence.first.0.message"),
                    "after row 2");

    d = drive_of((design){"full_frame", .bin = 2, .frames = 3});
    for (size_t i = 0; i < 2; i++) drop_pulse(d, families[0].pins[i], ROWS + 2);
    assert_true(names(replay(d, -1, ""), "row_rhythm", "warning", "v1"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stuck_pin_spoils_the_picture_and_is_named),
        cmocka_unit_test(swapped_phases_run_backwards),
        cmocka_unit_test(a_skipped_step_loses_its_row),
        cmocka_unit_test(an_undeclared_inverting_driver_fails),
        cmocka_unit_test(one_missing_read_out_is_a_dark_frame),
        cmocka_unit_test(a_linear_sensor_may_be_exposed_for_longer_while_h1_runs),
        cmocka_unit_test(a_gate_needs_its_state),
        cmocka_unit_test(each_limit_holds_to_the_picosecond),
        cmocka_unit_test(skews_default_to_a_quarter),
        cmocka_unit_test(the_fast_path_counts_every_pixel_against_the_limits),
        cmocka_unit_test(h1_starting_before_the_cycle_ends_breaks_h_after_v),
        cmocka_unit_test(sub_among_lit_pixels_is_a_warning),
        cmocka_unit_test(every_injected_fault_that_spoils_the_picture_is_found),
        cmocka_unit_test(whole_cycles_that_are_missing_are_found),
    };
    return cmocka_run_group_tests(tests, enter_sensor, leave_scratch);
}
