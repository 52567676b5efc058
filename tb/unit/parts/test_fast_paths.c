/* Bursts, block sizes and vector paths are only ways to go faster: seeded random scenarios give the same words and the
 * same checks through all of them as through one call an edge, one pixel at a time, with no vector instructions. */
#include "models/base/noise.h"
#include "tb/unit/support/camera.h"

static uint32_t random_state;
static char settings[4096];

static unsigned below(unsigned bound) { return afe_mix32(++random_state) % bound; }
static bool one_in(unsigned cases) { return below(cases) == 0; }
#define ONE_OF(...) ((const char *[]){__VA_ARGS__})[below(AFE_COUNT(((const char *[]){__VA_ARGS__})))]

static __attribute__((format(printf, 1, 2))) void add(const char *format, ...) {
    const size_t used = strlen(settings);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings + used, sizeof settings - used, format, arguments);
    va_end(arguments);
}

static void add_number(const char *key, unsigned least, unsigned choices, const char *unit) {
    add(" %s=%u%s", key, least + below(choices), unit);
}

static void add_sensor(void) {
    add_number("sensor.columns.dummy", 0, 30, "");
    add_number("sensor.columns.active", 20, one_in(3) ? 1300 : 100, "");
    add_number("sensor.columns.black_after", 1, 50, "");
    add_number("sensor.columns.blanking", 0, 40, "");
    add_number("sensor.rows.black_before", 0, 2, "");
    add_number("sensor.rows.active", 2, 4, "");
    add_number("sensor.rows.blanking", 0, 2, "");
    add_number("sensor.full_scale", 50, one_in(5) ? 2000 : 900, "mV");
    add_number("sensor.black", 0, one_in(5) ? 400 : 40, "mV");
    add(" sensor.rows.black_after=1 sensor.scene=%s", ONE_OF("flat", "ramp", "bars"));
    if (one_in(3)) add(" sensor.bayer=true sensor.response.red=0.6 sensor.drift=20V/s");
    if (one_in(5))
        add(" sensor.interlaced=true");
    else if (one_in(5))
        add(" sensor.clocking=%s", ONE_OF("four_phase", "two_phase", "full_frame"));
    if (one_in(6)) add(" start=cold sensor.dc_level=6V params.power_on_recovery=40us params.restore_r=200");
    if (one_in(4)) add_number("sensor.time_constant", 100, 6000, "ps");
    if (one_in(10)) add(" sensor.reset_feedthrough=600mV");
}

static void add_pixel_clocks(void) {
    if (one_in(3)) add_number("timing.shd.edge", 0, 101, "%");
    if (one_in(4)) add_number("timing.shp.edge", 0, 101, "%");
    if (one_in(3)) add_number("timing.dataclk.edge", 0, 101, "%");
    if (one_in(6)) add_number("timing.rg.edge", 0, 101, "%");
    if (one_in(6)) add_number("timing.h1.edge", 0, 101, "%");
    if (one_in(6)) add_number("params.tID", 0, 40, "ns");
    if (one_in(4)) add(" registers.sh_polarity=1 registers.dataclk_polarity=1");
    if (one_in(4)) add(" timing.clpob.every=2");
}

static void add_core(void) {
    if (one_in(2)) add_number("registers.a.dout_position", 0, 48, "");
    if (one_in(2)) add_number("registers.b.shd_position", 30, 18, "");
    if (one_in(5)) add_number("registers.shp_position", 0, 48, "");
    if (one_in(5)) add(" registers.b.tgcore_rstb=0");
    if (one_in(4)) add(" registers.doutlatch=1 registers.grayencode=1");
    if (one_in(4)) add(" registers.hblkretime=1 registers.dcbyp=1 registers.fastupdate=1");
    if (one_in(6)) add(" timing.setup=serial timing.sck=10MHz");
}

static void make_scenario(uint32_t seed) {
    const char *chip = afe_part_name(seed % 5);
    random_state = seed << 16;
    *settings = '\0';
    add("chip=%s seed=%u analog=%s timing.frames=2", chip, seed, ONE_OF("ideal", "typical", "typical"));
    add_sensor();
    add_number("registers.vga_gain", 0, 300, "");
    if (one_in(4)) add_number("timing.pixel_clock", 10, 40, "MHz");
    if (one_in(5)) add_number("timing.clpob.start", 0, 5, " timing.clpob.width=19");
    if (one_in(5)) add_number("checks.from", 0, 30, "us");
    if (one_in(5)) add_number("supply.at", 0, 30, "us supply.step=200mV");
    if (one_in(3)) add_number("timing.jitter", 1, one_in(2) ? 100 : 1200, "ps sensor.columns.active=1500");
    if (one_in(8)) add(" params.clamp_dac_step=0.7 params.latency=3");
    if (one_in(2)) {
        add_number("writes.0.at", 0, 30, "us writes.0.register=vga_gain writes.0.value=77");
        add_number("writes.1.at", 0, 30, "us writes.1.register=clamp_level writes.1.value=33");
    }
    if (strcmp(chip, "ad9942") == 0) {
        add_core();
        return;
    }
    add_pixel_clocks();
    if (strcmp(chip, "ad9845b") == 0)
        add_number("registers.steering", 0, 8,
                   " registers.pxga_enable=1 registers.pxga_gain0=9 registers.pxga_gain1=-7 registers.pxga_gain3=20");
    else if (one_in(3))
        add(" registers.transparent_latch=1 registers.gray_code=1 registers.blank_to_clamp=1");
}

static bool same_word(const camera_word *a, const camera_word *b) {
    return a->time == b->time && a->sample_time == b->sample_time && a->cds == b->cds &&
           a->correction == b->correction && a->spot == b->spot && a->code == b->code && a->dout == b->dout &&
           a->flags == b->flags;
}

static void compare_words(const camera *fast, const camera *plain, const char *how) {
    for (int channel = 0; channel < 2; channel++) {
        if (fast->words[channel] != plain->words[channel])
            fail_msg("%s %s: the number of words differs", settings, how);
        for (size_t i = 0; i < plain->words[channel]; i++) {
            const camera_word *a = &fast->word[channel][i], *b = &plain->word[channel][i];
            if (!same_word(a, b))
                fail_msg("%s %s: channel %d, word %zu is %d (cds %.17g, spot %x), not %d (cds %.17g, spot %x)",
                         settings, how, channel, i, a->code, a->cds, a->spot, b->code, b->cds, b->spot);
        }
    }
}

static void compare_checks(const camera *fast, const camera *plain, const char *how) {
    for (size_t i = 0; afe_check_at(plain->chip, i); i++) {
        const afe_check *a = afe_check_at(fast->chip, i), *b = afe_check_at(plain->chip, i);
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
        camera plain, fast;
        make_scenario(seed);
        camera_open(&plain, "%s block=1 vector=portable", settings);
        camera_run(&plain, false);
        assert_true(plain.words[0] > 100);
        for (size_t path = 0; path < AFE_COUNT(paths); path++) {
            char how[64];
            snprintf(how, sizeof how, "block=%u vector=%s", one_in(2) ? 512 : 1 + below(511), paths[path]);
            camera_open(&fast, "%s %s", settings, how);
            camera_run(&fast, true);
            compare_words(&fast, &plain, how);
            compare_checks(&fast, &plain, how);
            camera_close(&fast);
        }
        camera_close(&plain);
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

/* Without this, the test above would pass if bursts never skipped anything. */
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_scenarios_are_the_same_on_every_path),
        cmocka_unit_test(the_clamp_and_the_checks_need_no_listener_for_words),
        cmocka_unit_test(a_burst_takes_few_samples_singly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
