/* One random fault in a correct design: if the picture differs, some check must fire. And no check may fire on a random
 * correct design. AFESIM_FAULTS sets how many of each are tried. */
#include "tb/unit/support/design/verdicts.h"

static uint64_t random_state;

static uint32_t random_below(uint32_t count) {
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((random_state >> 32) * count >> 32);
}

static int between(int least, int most) { return least + (int)random_below((uint32_t)(most - least + 1)); }
static bool one_in(uint32_t count) { return !random_below(count); }

static const char *random_part(void) {
    uint32_t parts = 0;
    while (afe_part_name(parts)) parts++;
    return afe_part_name(random_below(parts));
}

static int trials(int usual) {
    const char *given = getenv("AFESIM_FAULTS");
    return given ? (int)strtol(given, NULL, 10) : usual;
}

/* A timing core cannot stop RG, as a linear sensor needs. */
static const char *random_clocking(const char *part) {
    static const char *const families[] = {"linear", "full_frame", "two_phase", "four_phase"};
    return families[between(afe_has_timing_core(afe_part_find(part)), 3)];
}

/* Only a timing core needs HD and VD then, and its H1 runs in every line. */
static design_plan with_clocking(design_plan plan, const char *clocking) {
    plan.clocking = clocking;
    if (clocking && afe_has_timing_core(afe_part_find(plan.chip)))
        plan.blank_rows = 0;
    else if (clocking)
        plan.unconnected |= 1U << AFE_HD | 1U << AFE_VD;
    return plan;
}

/* The clamp settles within the first frame. Two shielded rows keep light out of a line that comes before the first VD.
 */
static design *quickly_settling(const char *part, const char *clocking) {
    design_plan plan = with_clocking(usual_plan(part), clocking);
    plan.top = 2;
    return with_settings(design_open(plan), "params.clamp_gain=1/32");
}

enum { STUCK, INVERTED, SWAPPED, SHIFTED, STOPPED, GLITCHED, DROPPED, FAULT_KINDS };
static const char *const fault_names[] = {"stuck", "inverted", "swapped", "shifted", "stopped", "glitched", "dropped"};

/* One that moves in the design. The vertical pins are taken twice as often. */
static afe_pin random_pin(const design *d) {
    for (;;) {
        const afe_pin pin = (afe_pin)random_below(AFE_PIN_COUNT);
        if (d->changes[pin] > 1 && (pin >= AFE_V1 || one_in(2))) return pin;
    }
}

static void inject(design *d, int kind, afe_pin pin) {
    const afe_time time = at_pixel(d, between(0, 22), between(0, 7999) / 100.0);
    const bool pixel_rate = d->changes[pin] > 1000;
    const afe_level level = level_at(d, pin, time);
    /* A sensor's first read-out is left alone, because any design may begin with a dark frame. */
    const uint32_t pulses = (uint32_t)(d->changes[pin] - 1) / 2, first = pin >= AFE_V1 && pulses > 1;
    const size_t pulse = 1 + 2 * (first + random_below(pulses - first));
    if (kind == STUCK) stuck(d, pin, one_in(2) ? AFE_LOW : AFE_HIGH, 0);
    if (kind == INVERTED) inverted(d, pin);
    if (kind == SWAPPED) swapped(d, pin, random_pin(d));
    if (kind == SHIFTED) shifted(d, pin, between(-1000, 1000) * d->period / (pixel_rate ? 2000 : 50), 0);
    if (kind == STOPPED) stuck(d, pin, level, time);
    if (kind == GLITCHED)
        held(d, pin, level == AFE_LOW ? AFE_HIGH : AFE_LOW, time,
             time + between(5, pixel_rate ? 30 : 300) * d->period / 100);
    if (kind == DROPPED)
        held(d, pin, d->change[pin][0].level, d->change[pin][pulse].time, d->change[pin][pulse + 1].time);
}

static void inject_faults(bool vertical) {
    int damaging = 0, failed = 0, silent = 0, warned[FAULT_KINDS][AFE_PIN_COUNT] = {{0}};
    random_state = vertical ? 3 : 1;
    for (int trial = 0; trial < trials(500); trial++) {
        const char *part = random_part(), *clocking = vertical ? random_clocking(part) : NULL;
        design *right = design_run(quickly_settling(part, clocking), WITH_SENSOR, NULL),
               *d = quickly_settling(part, clocking);
        const int kind = (int)random_below(FAULT_KINDS);
        const afe_pin pin = random_pin(d);
        inject(d, kind, pin);
        if (picture_differs(design_run(d, WITH_SENSOR, NULL), right)) {
            const bool fails = afe_violations(d->chip, AFE_ERROR), warns = afe_violations(d->chip, AFE_WARNING);
            if (!fails && !warns)
                print_error("trial %d: %s %s on the %s, %s, is silent\n", trial,
                            afe_pin_name(afe_part_of(d->chip), pin), fault_names[kind], part,
                            clocking ? clocking : "sync");
            damaging++;
            failed += fails;
            silent += !fails && !warns;
            warned[kind][pin] += !fails && warns;
        }
        design_close(d);
        design_close(right);
    }
    print_message("%d faults damage the picture: %d fail, %d are silent, and these only warn:\n", damaging, failed,
                  silent);
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        for (int kind = 0; kind < FAULT_KINDS; kind++)
            if (warned[kind][pin])
                print_message("  %s %s: %d\n", afe_pin_name(afe_part_at(0), pin), fault_names[kind], warned[kind][pin]);
    assert_true(damaging > trials(500) / 3);
    assert_int_equal(silent, 0);
    assert_true(10 * failed >= 9 * damaging);
}

TEST(no_fault_that_damages_the_picture_is_silent_and_nine_in_ten_fail) { inject_faults(false); }
TEST(the_same_holds_for_sensors_with_vertical_phases) { inject_faults(true); }

static design_plan random_plan(void) {
    design_plan plan = usual_plan(random_part());
    const bool core = afe_has_timing_core(afe_part_find(plan.chip));
    const int bin = plan.bin = core || !one_in(4) ? 1 : between(2, 3);
    plan.period =
        1e9 / afe_part_find(plan.chip)->rated_hz * (one_in(4) ? between(2, 500) : 1 + between(5, 100) / 100.0);
    plan.start = 20 * plan.period + 1000;
    plan.dummy = bin * between(0, 20);
    plan.before = bin * between(1, 6);
    plan.lit = bin * between(1, 60);
    plan.after = bin * between(22, 40);
    plan.blanking = bin * between(core ? 8 : 1, 40);
    plan.top = between(0, 3);
    plan.lit_rows = between(2, 6);
    plan.bottom = between(0, 2);
    plan.blank_rows = core ? 0 : between(0, 3);
    plan.frames = between(1, 5);
    if (one_in(3)) plan = with_clocking(plan, random_clocking(plan.chip));
    if (plan.clocking) plan.blanking += bin * 16;
    if (core) return plan;
    const uint32_t sampling = 1U << AFE_SHP | 1U << AFE_SHD, dataclk = 1U << AFE_DATACLK;
    /* With no HD the sensor counts H1, which must then run on. With no PBLK, DATACLK may not rest alone. */
    plan.unconnected |= (one_in(4) ? 1U << AFE_PBLK : 0) | (one_in(4) ? 1U << AFE_VD : 0) |
                        (one_in(8) ? 1U << AFE_HD | 1U << AFE_VD : 0);
    plan.gated = (one_in(3) ? sampling : 0) | (plan.unconnected & 1U << AFE_HD || one_in(2) ? 0 : 1U << AFE_H1);
    if (plan.clocking) plan.gated |= 1U << AFE_H1;
    if (one_in(3) && (plan.gated & sampling || !(plan.unconnected & 1U << AFE_PBLK))) plan.gated |= dataclk;
    plan.inverted = random_below(1U << (AFE_PBLK + 1));
    plan.jitter = one_in(3) ? 0.1 : 0;
    return plan;
}

TEST(no_correct_design_gets_a_finding) {
    int wrong = 0;
    random_state = 2;
    for (int trial = 0; trial < trials(200); trial++) {
        const design_plan p = random_plan();
        for (int how = BARE; how <= WITH_SENSOR; how++) {
            design *d = design_run(design_open(p), how, NULL);
            if (*findings_of(d) && wrong++ < 10)
                print_error("trial %d, sensor %d, %g ns, %d frames, bin %d, gated 0x%X, unconnected 0x%X, %s\n%s",
                            trial, how, p.period, p.frames, p.bin, p.gated, p.unconnected, d->settings, messages_of(d));
            design_close(d);
        }
    }
    assert_int_equal(wrong, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_fault_that_damages_the_picture_is_silent_and_nine_in_ten_fail),
        cmocka_unit_test(the_same_holds_for_sensors_with_vertical_phases),
        cmocka_unit_test(no_correct_design_gets_a_finding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
