/* The widths of CLPOB and CLPDM, counted in converting edges. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

#include <inttypes.h>
#include <math.h>

enum { TCOB, TCDM, CLPOB_SHORT, CLAMP_NO_SAMPLE };

static const afe_rule pulse_rules[] = {
    [TCOB] = {"tCOB", AFE_CHECK(AFE_STAGE_WINDOWS, "CLPOB pulse width", .unit = "pixels")},
    [TCDM] = {"tCDM", AFE_CHECK(AFE_STAGE_WINDOWS, "CLPDM pulse width", .unit = "pixels")},
    [CLPOB_SHORT] = {"clpob_short", AFE_CHECK(AFE_STAGE_WINDOWS, "recommended CLPOB pulse width", .unit = "pixels")},
    [CLAMP_NO_SAMPLE] = {"clamp_no_sample", AFE_CHECK(AFE_STAGE_WINDOWS, "SHP and SHD run during CLPOB")},
};

typedef struct {
    bool timed;             /* it began with an edge */
    afe_time start, period; /* the pixel period then */
    int64_t cycle, fresh_cycle;
} clamp_pulse;

typedef struct {
    clamp_pulse clpob, clpdm;
} pulse_state;

static void check_width(afe_rule_state *rule, afe_span place, int64_t pixels, const char *name, const char *bound) {
    if (!afe_is_under_limit(rule, pixels)) return;
    afe_violate(rule, place, (double)pixels, "%s lasts %" PRId64 " pixel%s, %s %" PRId64 "%s", name, pixels,
                afe_plural(pixels), bound, rule->limit,
                pixels ? "" : ": DATACLK has no edge in it. The pixel clocks must not be stopped while it clamps");
}

/* A short pulse can span one edge more than it lasts pixels, so its time counts as well. */
static void check_minimum(afe_rule_state *rule, afe_span place, int64_t pixels, afe_time period, const char *name) {
    const double lasts = (double)(place.time - place.since) / (double)period;
    check_width(rule, place, pixels, name, "minimum");
    if (pixels >= rule->limit && lasts < (double)rule->limit - 0.5)
        afe_violate(rule, place, lasts, "%s lasts %s pixel periods, minimum %" PRId64, name,
                    afe_show_number(lasts, 3).text, rule->limit);
}

static void check_pulse(afe_observer *o, const afe_edge *edge, const clamp_pulse *pulse, afe_pin pin) {
    const int64_t pixels = edge->clocks->cycles - pulse->cycle;
    const int64_t stale = pixels - (edge->clocks->fresh_cycles - pulse->fresh_cycle);
    const afe_span place = {pulse->start, edge->time, AFE_PIN(pin)};
    const afe_time latest = edge->clocks->dataclk_period,
                   period = pulse->period && pulse->period < latest ? pulse->period : latest;
    if (pin == AFE_CLPDM) {
        check_minimum(&o->rule[TCDM], place, pixels, period, "CLPDM");
        return;
    }
    check_minimum(&o->rule[TCOB], place, pixels, period, "CLPOB");
    check_width(&o->rule[CLPOB_SHORT], place, pixels, "CLPOB", "recommended");
    if (afe_breaks(&o->rule[CLAMP_NO_SAMPLE], 2 * stale > pixels))
        afe_violate(&o->rule[CLAMP_NO_SAMPLE], (afe_span){place.since, place.time, place.pins | AFE_SAMPLING_CLOCKS},
                    NAN,
                    "the pixel clocks SHP and SHD are stopped for %" PRId64 " of CLPOB's %" PRId64
                    " pixels, so the loop clamps to an old sample",
                    stale, pixels);
}

static void follow_pulse(afe_observer *o, const afe_edge *edge, clamp_pulse *pulse, afe_pin pin) {
    if (!(edge->edges & AFE_PIN(pin))) return;
    const bool ends = edge->active & AFE_PIN(pin);
    if (ends && pulse->timed && edge->checked && afe_is_judged(o->view, pin)) check_pulse(o, edge, pulse, pin);
    *pulse = (clamp_pulse){!ends, edge->time, edge->clocks->dataclk_period, edge->clocks->cycles,
                           edge->clocks->fresh_cycles};
}

static void pulse_windows(afe_observer *o, const afe_edge *edge) {
    pulse_state *state = o->state;
    follow_pulse(o, edge, &state->clpob, AFE_CLPOB);
    follow_pulse(o, edge, &state->clpdm, AFE_CLPDM);
}

static void pulse_restart(afe_observer *o, const afe_span *place) {
    pulse_state *state = o->state;
    if (place->pins & AFE_PIN(AFE_CLPOB)) state->clpob.timed = false;
    if (place->pins & AFE_PIN(AFE_CLPDM)) state->clpdm.timed = false;
}

const afe_monitor afe_clamp_pulses_monitor = {
    AFE_RULES(pulse_rules),
    .state = AFE_STEADY_STATE(pulse_state),
    .windows = pulse_windows,
    .restart = pulse_restart,
};
