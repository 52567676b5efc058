#include "sim/binding/pin_watch.h"

#include "models/base/quantity.h"
#include "models/checks/tally.h"
#include "models/chips/pins.h"
#include "models/source.h"
#include "sim/binding/resolution.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CONVERSION_CLOCKS (AFE_BIT(AFE_DATACLK) | AFE_BIT(AFE_CLI))

/* The slowest scans of scientific CCDs are at some 10 kHz, and a serial port may be driven from a script. */
static const afe_time slowest_pixel = AFE_SECOND / 1000, fastest_pixel = 4 * AFE_NS, slowest_sck = AFE_SECOND / 2;

/* Every part's Digital Specifications give these VIL and VIH; the AD9942's Table 2 has others for CLI. */
static const double logic_limit[2] = {0.6, 2.1}, cli_limit[2] = {0.85, 1.85};
/* Absolute Maximum Ratings: 0.3 V beyond the supply, which may be up to 3.6 V. */
static const double rated[2] = {-0.3, 3.9};

typedef struct {
    afe_pin_watch *watch;
    afe_chip *chip;
    const afe_part *part;
    bool exercised; /* some check of the chip's own was evaluated; these alone must not make a run pass */
} judge;

void afe_pin_watch_start(afe_pin_watch *watch, const afe_binding *binding) {
    watch->binding = binding;
    watch->timed = binding->traced & afe_all_channels(binding->rules.part, CONVERSION_CLOCKS | AFE_BIT(AFE_SCK));
    watch->level = watch->timed;
}

static afe_rule_state *evaluate(const judge *j, int pin, const char *id, int64_t times) {
    afe_rule_state *rule = afe_rule_named(j->chip, pin / AFE_CHANNEL_B, id);
    if (j->exercised) rule->evaluated += times;
    return rule;
}

static afe_span place_of(int pin, afe_time time) { return afe_at(time, AFE_PIN(pin % AFE_CHANNEL_B)); }

static afe_pin_label label_of(const judge *j, int pin) {
    return afe_pin_label_of(j->part, pin / AFE_CHANNEL_B, pin % AFE_CHANNEL_B);
}

/* ---- The time scale ---- */

void afe_pin_watch_clocks(afe_pin_watch *watch, const afe_moment *moment) {
    const afe_pins known = moment->which & ~moment->unknown & watch->timed;
    for (afe_pins rose = known & moment->high & ~watch->level; rose; rose &= rose - 1) {
        afe_clock_watch *clock = &watch->clock[__builtin_ctzll(rose)];
        if (clock->edges == 0) clock->first = moment->time;
        if (clock->edges > 0) clock->period[clock->edges - 1] = moment->time - clock->last;
        clock->last = moment->time;
        if (clock->edges++ == AFE_PERIODS_KEPT) watch->timed &= ~(rose & -rose);
    }
    watch->level = (watch->level & ~known) | (moment->high & known);
}

static int by_length(const void *a, const void *b) {
    const afe_time x = *(const afe_time *)a, y = *(const afe_time *)b;
    return (x > y) - (x < y);
}

static const char *scale_advice(const afe_trace *trace) {
    if (afe_trace_is_from_ila(trace))
        return "A Vivado ILA counts samples, whatever its $timescale says; set timing.timescale to its clock's period";
    if (!afe_trace_samples(trace)) return "The dump's time scale is probably wrong; timing.timescale replaces it";
    const char *key = afe_samples_timing(afe_trace_samples(trace))->key;
    if (key && strcmp(key, "time_unit") == 0)
        return "The times are probably in another unit; set timing.time_unit, or timing.sample_rate";
    return "The sample rate is probably wrong; timing.sample_rate replaces it";
}

static void judge_time_scale(const judge *j) {
    bool reported = false;
    for (int pin = 0; pin < AFE_TAP_INPUT && !reported; pin++) {
        afe_clock_watch *clock = &j->watch->clock[pin];
        if (clock->edges < 2) continue;
        qsort(clock->period, clock->edges - 1, sizeof *clock->period, by_length);
        const afe_time period = clock->period[(clock->edges - 2) / 2];
        const bool serial = pin % AFE_CHANNEL_B == AFE_SCK, slow = period > (serial ? slowest_sck : slowest_pixel);
        afe_rule_state *rule = evaluate(j, pin, "time_scale", 1);
        reported = slow || (!serial && period < fastest_pixel);
        if (reported)
            afe_violate(rule, place_of(pin, clock->first), NAN, "%s has a period of %s, which is implausibly %s. %s",
                        label_of(j, pin).text, afe_show_quantity(afe_seconds(period), "s").text, slow ? "slow" : "fast",
                        scale_advice(j->watch->binding->rules.trace));
    }
}

/* ---- Signals that do nothing ---- */

static const char *signal_of(const afe_binding *binding, int pin, afe_trace_path *path) {
    size_t count = 0;
    const afe_tap *tap = binding->tap;
    while (tap->target != pin) tap++;
    return afe_trace_path_of(&afe_trace_signals(binding->rules.trace, &count)[tap->signal], path);
}

static afe_pins pins_of_channel(int channel) { return (afe_pins)UINT32_MAX << (channel ? AFE_CHANNEL_B : 0); }

static void judge_floating(const judge *j, int channel, afe_time end) {
    const afe_pin_watch *watch = j->watch;
    const afe_pins own = pins_of_channel(channel), driven = watch->seen_high | watch->seen_low;
    if (driven && !(driven & own)) return; /* an unused channel */
    afe_pins judged = watch->binding->traced & own;
    if (!(watch->seen_low & own & afe_all_channels(j->part, AFE_BIT(AFE_SL)))) /* it may float while SL is high */
        judged &= ~afe_all_channels(j->part, AFE_BIT(AFE_SDATA));
    for (; judged; judged &= judged - 1) {
        const int pin = __builtin_ctzll(judged);
        afe_trace_path path;
        afe_rule_state *rule = evaluate(j, pin, "floating_signal", 1);
        if (watch->seen_z & ~driven & AFE_BIT(pin))
            afe_violate(
                rule, place_of(pin, end), NAN,
                "%s is bound to %.120s, which is Z throughout; if the pin is meant to be open, say --pin %s=none",
                label_of(j, pin).text, signal_of(watch->binding, pin, &path), afe_pin_name(j->part, pin));
    }
}

static void judge_serial_only(const judge *j, afe_time end) {
    const afe_binding *binding = j->watch->binding;
    const afe_pins clocks = afe_all_channels(j->part, AFE_PIXEL_CLOCKS | AFE_BIT(AFE_CLI)) & binding->traced;
    const afe_pins moved = afe_pin_watch_moved(j->watch);
    if (moved & clocks || !(moved & afe_all_channels(j->part, AFE_SERIAL_PINS))) return;
    const afe_pin main_clock = afe_has_timing_core(j->part) ? AFE_CLI : AFE_DATACLK;
    const int pin = clocks ? __builtin_ctzll(clocks) : (int)main_clock;
    afe_rule_state *rule = evaluate(j, pin, "serial_only", 1);
    const afe_trace_signal *unbound = clocks ? NULL : afe_binding_unbound_clock(binding);
    afe_trace_path path;
    if (clocks)
        afe_violate(rule, place_of(pin, end), NAN,
                    "only the serial port was checked: %s is bound to %.120s, but no pixel clock ever moves; if that "
                    "is meant, say --pin %s=none for each",
                    label_of(j, pin).text, signal_of(binding, pin, &path), afe_pin_name(j->part, pin));
    else if (unbound)
        afe_violate(rule, place_of(pin, end), NAN,
                    "only the serial port was checked, but %.120s looks like a pixel clock; bind the clocks with "
                    "--pin, or say --pin %s=none",
                    afe_trace_path_of(unbound, &path), afe_pin_name(j->part, pin));
}

/* ---- Voltages ---- */

static double limit_of(int pin, bool high) { return (pin % AFE_CHANNEL_B == AFE_CLI ? cli_limit : logic_limit)[high]; }

static void add_miss(afe_misses *misses, afe_time time, double volts, bool lower_is_worse) {
    if (misses->count++ == 0) *misses = (afe_misses){1, time, volts};
    misses->worst = (lower_is_worse ? fmin : fmax)(misses->worst, volts);
}

/* Slow edges take much of a phase, and overshoot may touch the limit, so a third of it must be within. */
static void end_phase(afe_volts_watch *pin) {
    const double length = afe_seconds(pin->last - pin->start);
    if (length <= 0) return;
    pin->phases++;
    if (3 * pin->within < length) add_miss(&pin->level[pin->high], pin->start, pin->area / length, pin->high);
}

void afe_pin_watch_volts(void *user, const afe_tap *tap, afe_time time, double volts, bool high) {
    afe_volts_watch *pin = &((afe_pin_watch *)user)->volts[tap->target];
    if (tap->inverted) return; /* the pin is behind an inverter, and has other levels */
    if (pin->begun) {
        const double held = afe_seconds(time - pin->last), limit = limit_of(tap->target, pin->high);
        pin->area += held * pin->volts;
        if (pin->high ? pin->volts >= limit : pin->volts <= limit) pin->within += held;
    }
    pin->last = time;
    if (!pin->begun || high != pin->high) {
        if (pin->moved) end_phase(pin); /* the capture may have started within the first */
        pin->moved = pin->begun;
        pin->start = time;
        pin->within = pin->area = 0;
    }
    const bool above = volts > rated[1], outside = above || volts < rated[0];
    if (outside) {
        const bool goes_on = pin->outside && pin->rating[above].count > 0 && above == (pin->volts > rated[1]);
        add_miss(&pin->rating[above], time, volts, !above);
        pin->rating[above].count -= goes_on;
    }
    pin->outside = outside;
    pin->begun = true;
    pin->high = high;
    pin->volts = volts;
}

static void judge_volts(const judge *j, int pin, afe_time end) {
    afe_volts_watch *seen = &j->watch->volts[pin];
    if (!seen->moved) {
        afe_pin_watch_volts(j->watch, &(afe_tap){.target = pin}, end, seen->volts, seen->high);
        end_phase(seen);
    }
    afe_rule_state *level = evaluate(j, pin, "input_level", seen->phases);
    afe_rule_state *rating = evaluate(j, pin, "absolute_maximum", seen->phases);
    for (int high = 0; high < 2; high++) {
        const afe_misses *missed = &seen->level[high], *passed = &seen->rating[high];
        if (missed->count > 0)
            afe_violate(level, place_of(pin, missed->first), NAN,
                        "%s is %s at about %s V, but %s is %s V (%lld time%s)", label_of(j, pin).text,
                        high ? "high" : "low", afe_show_number(missed->worst, 3).text, high ? "VIH" : "VIL",
                        afe_show_number(limit_of(pin, high), 3).text, (long long)missed->count,
                        missed->count == 1 ? "" : "s");
        if (passed->count > 0)
            afe_violate(rating, place_of(pin, passed->first), NAN,
                        "%s reaches %s V, beyond the absolute maximum rating of %s (%lld time%s)",
                        label_of(j, pin).text, afe_show_number(passed->worst, 3).text,
                        high ? "DVDD + 0.3 V, which is 3.9 V at the highest supply" : "-0.3 V",
                        (long long)passed->count, passed->count == 1 ? "" : "s");
    }
}

void afe_pin_watch_finish(afe_pin_watch *watch, afe_chip *chip) {
    judge j = {watch, chip, watch->binding->rules.part, false};
    const afe_time end = afe_trace_facts_of(watch->binding->rules.trace)->last;
    const afe_check *check = NULL;
    for (size_t i = 0; !j.exercised && (check = afe_check_at(chip, i)) != NULL; i++) j.exercised = check->evaluated > 0;
    judge_time_scale(&j);
    for (int channel = 0; channel < j.part->family->channels; channel++) judge_floating(&j, channel, end);
    judge_serial_only(&j, end);
    for (int pin = 0; pin < AFE_TAP_INPUT; pin++)
        if (watch->volts[pin].begun && afe_all_channels(j.part, j.part->family->inputs) & AFE_BIT(pin))
            judge_volts(&j, pin, end);
}
