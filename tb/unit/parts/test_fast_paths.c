/* Bursts, block sizes and vector paths are only ways to go faster: seeded random scenarios give the same words and the
 * same checks through all of them as through one call an edge, one pixel at a time, with no vector instructions. */
#include "tb/unit/support/camera.h"
#include "tb/unit/support/design/random_scenario.h"

static bool same_word(const camera_word *a, const camera_word *b) {
    return a->time == b->time && a->sample_time == b->sample_time && a->cds == b->cds &&
           a->correction == b->correction && a->spot == b->spot && a->code == b->code && a->dout == b->dout &&
           a->flags == b->flags;
}

static void compare_words(const camera *fast, const camera *reference, const char *how) {
    for (int channel = 0; channel < 2; channel++) {
        if (fast->words[channel] != reference->words[channel])
            fail_msg("%s %s: the number of words differs", settings, how);
        for (size_t i = 0; i < reference->words[channel]; i++) {
            const camera_word *a = &fast->word[channel][i], *b = &reference->word[channel][i];
            if (!same_word(a, b))
                fail_msg("%s %s: channel %d, word %zu is %d (cds %.17g, spot %x), not %d (cds %.17g, spot %x)",
                         settings, how, channel, i, a->code, a->cds, a->spot, b->code, b->cds, b->spot);
        }
    }
}

static void compare_checks(const camera *fast, const camera *reference, const char *how) {
    for (size_t i = 0; afe_check_at(reference->chip, i); i++) {
        const afe_check *a = afe_check_at(fast->chip, i), *b = afe_check_at(reference->chip, i);
        if (a->evaluated != b->evaluated || a->violations != b->violations ||
            (a->worst != b->worst && !(isnan(a->worst) && isnan(b->worst))))
            fail_msg("%s %s: %s has %lld of %lld, worst %g, not %lld of %lld, worst %g", settings, how, a->id,
                     (long long)a->violations, (long long)a->evaluated, a->worst, (long long)b->violations,
                     (long long)b->evaluated, b->worst);
    }
}

static void random_scenarios_are_the_same_on_every_path(void **state) {
    (void)state;
    static const char *const paths[] = {"portable", "avx2", "avx512"};
    const char *asked = getenv("AFESIM_SCENARIOS");
    const uint32_t scenarios = asked ? (uint32_t)strtoul(asked, NULL, 10) : 250;
    for (uint32_t seed = 1; seed <= scenarios; seed++) {
        camera reference, fast;
        make_scenario(seed);
        camera_open(&reference, "%s block=1 vector=portable", settings);
        camera_run(&reference, false);
        assert_true(reference.words[0] > 100);
        for (size_t path = 0; path < AFE_COUNT(paths); path++) {
            char how[64];
            snprintf(how, sizeof how, "block=%u vector=%s", one_in(2) ? 512 : 1 + below(511), paths[path]);
            camera_open(&fast, "%s %s", settings, how);
            camera_run(&fast, true);
            compare_words(&fast, &reference, how);
            compare_checks(&fast, &reference, how);
            camera_close(&fast);
        }
        camera_close(&reference);
    }
}

static void add_to_digest(void *digest, afe_time time) {
    *(uint64_t *)digest = *(uint64_t *)digest * 1000003U + (uint64_t)time;
}
static void digest_violation(void *digest, const afe_violation *violation) { add_to_digest(digest, violation->time); }

static void digest_line(void *digest, const afe_clamp_line *line) {
    add_to_digest(digest, line->time);
    add_to_digest(digest, line->end);
    add_to_digest(digest, llround(line->mean * (double)line->pixels));
}

static uint64_t digest_of_run(bool with_words) {
    camera c;
    uint64_t digest = 0;
    camera_open(&c, "%s", settings);
    if (!with_words) afe_on_words(c.chip, NULL, NULL, false);
    afe_on_violation(c.chip, digest_violation, &digest);
    afe_on_clamp_line(c.chip, digest_line, &digest);
    camera_run(&c, true);
    camera_close(&c);
    return digest;
}

/* With nobody listening for words, bursts leave most of their times out. */
static void the_clamp_and_the_checks_need_no_listener_for_words(void **state) {
    (void)state;
    for (uint32_t seed = 1; seed <= 100; seed++) {
        make_scenario(seed);
        add(" sensor.columns.active=700");
        if (one_in(2)) add(" timing.clpob.start=40 timing.clpob.width=300");
        const uint64_t digest = digest_of_run(true);
        if (!digest || digest_of_run(false) != digest) fail_msg("%s: the clamp lines or violations differ", settings);
    }
}

static void count_sample(void *user, afe_time time, afe_ccd_level wanted, afe_sensed *sensed) {
    (void)time;
    *sensed = (afe_sensed){.volts = wanted == AFE_DATA_LEVEL ? 1.25 : 1.5};
    ++*(int *)user;
}

static void ignore_clock(void *user, afe_time time, afe_pins high, afe_pins unknown) {
    (void)user, (void)time, (void)high, (void)unknown;
}
static size_t always_steady(void *user, afe_time now, afe_period period) {
    return (void)user, (void)now, (void)period, INT32_MAX;
}

static void repeat_samples(void *user, const afe_sensed_run *run) {
    (void)user;
    for (size_t i = 0; i < run->count; i++) {
        run->reference[i] = 1.5;
        run->data[i] = 1.25;
        run->position[i] = 0;
    }
}

/* Long enough for the zones of timing to form, and for their outliers to be rare. */
static void long_runs_with_jitter_are_the_same_too(void **state) {
    (void)state;
    static const char *const cases[] = {"timing.jitter=80ps",
                                        "timing.jitter=700ps",
                                        "timing.jitter=300ps timing.shd.edge=67%",
                                        "timing.jitter=50ps timing.dataclk.edge=75%",
                                        "timing.jitter=200ps checks.limit.sample_window=4ns",
                                        "timing.jitter=100ps checks.limit.tS2=30ns sensor.clocking=four_phase"};
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        camera reference, fast;
        snprintf(settings, sizeof settings, "chip=ad9944 timing.pixel_clock=24MHz timing.duration=6ms %s", cases[i]);
        camera_open(&reference, "%s", settings);
        camera_open(&fast, "%s", settings);
        camera_run(&reference, false);
        camera_run(&fast, true);
        compare_words(&fast, &reference, "");
        compare_checks(&fast, &reference, "");
        camera_close(&reference);
        camera_close(&fast);
    }
}

/* Without this, the tests above would pass if bursts never skipped anything. */
static void a_burst_takes_few_samples_singly(void **state) {
    (void)state;
    static const afe_sensor_ops counter = {ignore_clock, count_sample, always_steady, repeat_samples};
    for (size_t part = 0; afe_part_name(part); part++) {
        camera c;
        int single_samples = 0;
        camera_open(&c, "chip=%s sensor.rows.active=10", afe_part_name(part));
        afe_attach_sensor(c.chip, 0, &counter, &single_samples, true);
        camera_run(&c, true);
        assert_true(c.words[0] >= 24000);
        assert_in_range(single_samples, 2, 2 * c.words[0] / 25);
        camera_close(&c);
    }
}

static void so_does_one_with_jitter(void **state) {
    (void)state;
    static const afe_sensor_ops counter = {ignore_clock, count_sample, always_steady, repeat_samples};
    camera c;
    int single_samples = 0;
    camera_open(&c, "chip=ad9944 timing.pixel_clock=24MHz timing.jitter=80ps");
    afe_attach_sensor(c.chip, 0, &counter, &single_samples, true);
    camera_run(&c, true);
    assert_in_range(single_samples, 2, 2 * c.words[0] / 10);
    camera_close(&c);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_scenarios_are_the_same_on_every_path),
        cmocka_unit_test(the_clamp_and_the_checks_need_no_listener_for_words),
        cmocka_unit_test(long_runs_with_jitter_are_the_same_too),
        cmocka_unit_test(so_does_one_with_jitter),
        cmocka_unit_test(a_burst_takes_few_samples_singly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
