/* A generator may run from reset, before a start-up write has set the polarity that it uses. What was found on a pin
 * until then counts as one warning. */
#include "models/checks/monitor.h"

#include <inttypes.h>

static const afe_rule polarity_rules[] = {
    {"late_polarity", AFE_CHECK(AFE_STAGE_SETUP, "a pin does not run before the write that sets its polarity",
                                AFE_MAY_BE_INTENDED("follows from the register map"))},
};

/* With fewer pixels than this after it, the write was no start-up write. */
enum { PIXELS_AFTER_START_UP = 32 };

typedef struct {
    uint32_t at_reset; /* the pins that are then active low */
    uint32_t changed;  /* those that have had another polarity */
    int64_t cycle;     /* when findings were last withdrawn */
} polarity_state;

static void polarity_start(afe_observer *o, const afe_time *time) {
    polarity_state *state = o->state;
    (void)time;
    state->at_reset = afe_selected_active_low(&(afe_registers){0});
    state->changed = state->at_reset ^ o->view->mode->active_low;
}

static void polarity_configured(afe_observer *o, const afe_time *time) {
    polarity_state *state = o->state;
    const uint32_t pins = (state->at_reset ^ o->view->mode->active_low) & ~state->changed &
                          (uint32_t)o->view->config->part->family->inputs;
    if (!pins) return;
    state->changed |= pins;
    const uint64_t count = afe_withdraw_pins(o->rule->findings, pins);
    if (!afe_breaks(o->rule, count > 0)) return;
    state->cycle = o->view->clocks->cycles;
    afe_violate(o->rule, afe_at(*time, pins), NAN,
                "this write sets the polarity of %s, which was already running; the %" PRIu64
                " finding%s from before it no longer count%s",
                afe_label(o, __builtin_ctz(pins)).text, count, count == 1 ? "" : "s", count == 1 ? "s" : "");
}

static void polarity_finish(afe_observer *o, const afe_time *time) {
    const polarity_state *state = o->state;
    if (!state->cycle || o->view->clocks->fresh_cycles < PIXELS_AFTER_START_UP ||
        o->view->clocks->cycles - state->cycle >= PIXELS_AFTER_START_UP)
        return;
    afe_rule_reconsider(o->rule, AFE_ERROR);
    afe_violate(o->rule, afe_at(*time, 0), NAN,
                "the polarity was written only after the pixels, so they all had the wrong one");
}

const afe_monitor afe_late_polarity_monitor = {
    AFE_RULES(polarity_rules),         .needs = AFE_PIN(AFE_SHP), .state = AFE_STEADY_STATE(polarity_state),
    .configured = polarity_configured, .start = polarity_start,   .finish = polarity_finish,
};
