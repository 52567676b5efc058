/* A generator may run from reset, before a start-up write has set the polarity that it uses. What was found on a pin
 * until then counts as one warning. */
#include "models/checks/monitor.h"

#include <inttypes.h>

static const afe_rule polarity_rules[] = {
    {"late_polarity", AFE_CHECK(AFE_STAGE_SETUP, "a pin does not run before the write that sets its polarity",
                                AFE_MAY_BE_INTENDED("follows from the register map"))},
};

/* The first samples after the write still hold some of the old polarity. With no more than these after it, it was no
 * start-up write, and the findings stand. */
enum { PIXELS_AFTER_WRITE = 8 };

typedef struct {
    uint32_t at_reset; /* the pins that are then active low */
    uint32_t changed;  /* those that have had another polarity */
    uint32_t pending;  /* those of the latest write */
    int pixels;        /* since then */
    afe_time time;
    afe_span late; /* the latest write that excused findings, with the pins of all */
} polarity_state;

static void polarity_start(afe_observer *o, const afe_time *time) {
    polarity_state *state = AFE_STATE_OF(o, polarity_state);
    (void)time;
    state->at_reset = afe_selected_active_low(&(afe_registers){0});
    state->changed = state->at_reset ^ o->view->mode->active_low;
}

static void polarity_configured(afe_observer *o, const afe_time *time) {
    polarity_state *state = AFE_STATE_OF(o, polarity_state);
    const uint32_t pins = (state->at_reset ^ o->view->mode->active_low) & ~state->changed &
                          (uint32_t)o->view->config->part->family->inputs;
    if (!pins) return;
    state->changed |= pins;
    state->pending |= pins;
    state->pixels = 0;
    state->time = *time;
}

static AFE_COLD void withdraw_early_findings(afe_observer *o, afe_time time) {
    polarity_state *state = AFE_STATE_OF(o, polarity_state);
    afe_withdraw_pins(o->rule->findings, state->pending, time);
    state->late = (afe_span){state->time, state->time, state->late.pins | state->pending};
    state->pending = 0;
}

static void polarity_dataclk_edge(afe_observer *o, const afe_edge *edge) {
    polarity_state *state = AFE_STATE_OF(o, polarity_state);
    if (AFE_UNLIKELY(state->pending) && edge->clocks->fresh && ++state->pixels == PIXELS_AFTER_WRITE)
        withdraw_early_findings(o, edge->time);
}

static void polarity_finish(afe_observer *o, const afe_time *time) {
    const afe_span late = AFE_STATE_OF(o, const polarity_state)->late;
    const uint64_t count = o->rule->findings->withdrawn;
    (void)time;
    if (late.pins && afe_breaks(o->rule, count > 0))
        afe_violate(o->rule, late, NAN,
                    "this write sets the polarity of %s, which was already running; the %" PRIu64
                    " finding%s from before it no longer count%s",
                    afe_label(o, __builtin_ctz(late.pins)).text, count, count == 1 ? "" : "s", count == 1 ? "s" : "");
}

const afe_monitor afe_late_polarity_monitor = {
    AFE_RULES(polarity_rules),         .needs = AFE_PIN(AFE_SHP), .state = AFE_STEADY_STATE(polarity_state),
    .configured = polarity_configured, .start = polarity_start,   .dataclk_edge = polarity_dataclk_edge,
    .finish = polarity_finish,
};
