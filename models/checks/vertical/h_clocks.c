/* The sensor's pixel-rate clocks against its own limits: RG, H1, and H2 as H1's complement. */
#include "models/checks/vertical/wording.h"

enum { H_CLOCKS_PERIOD, H_CLOCKS_RG, H_CLOCKS_SKEW };

static const afe_rule h_clocks_rules[] = {
    [H_CLOCKS_PERIOD] = {"h_period", AFE_CHECK(AFE_STAGE_TIMING, "H1 period", AFE_SENSOR_LIMIT("h_period")),
                         .interval = "period"},
    [H_CLOCKS_RG] = {"rg_width", AFE_CHECK(AFE_STAGE_TIMING, "RG pulse width", AFE_SENSOR_LIMIT("rg_width")),
                     .interval = "high for"},
    [H_CLOCKS_SKEW] = {"h_skew", AFE_CHECK(AFE_STAGE_TIMING, "time for which H2 is not H1's complement",
                                           .is_maximum = true, AFE_SENSOR_LIMIT("h_skew"))},
};

typedef struct {
    afe_time rg_rose, h1_fell, alike_since; /* 0 for never */

    afe_time period[2];         /* H1's last two; a pause can lengthen only one of them */
    int32_t rg_edges, h1_edges; /* up to AFE_CHECKED_EDGE: generators leave reset with a runt */
} h_clocks_state;

static bool h_clocks_alike(uint32_t high, uint32_t low) {
    const uint32_t both = AFE_PIN(AFE_H1) | AFE_PIN(AFE_H2);
    return (high & both) == both || (low & both) == both;
}

static void check_complement(afe_observer *o, const afe_pin_change *at) {
    h_clocks_state *state = o->state;
    const uint32_t both = AFE_PIN(AFE_H1) | AFE_PIN(AFE_H2);
    if (!((at->rose | at->fell) & both) || both & ~(at->was_high | at->was_low)) return;
    const bool was_alike = h_clocks_alike(at->was_high, at->was_low), alike = h_clocks_alike(at->high, at->low);
    const afe_time period = state->period[0] < state->period[1] ? state->period[0] : state->period[1];
    if (period && (was_alike ? state->alike_since != 0 : !alike))
        afe_check_skew(o, &o->rule[H_CLOCKS_SKEW],
                       (afe_interval){was_alike ? state->alike_since : at->time, at->time, both, both}, period / 4,
                       " (a quarter of the pixel period; sensor.limits.h_skew sets it)");
    if (alike) state->alike_since = at->time;
}

static void h_clocks_edge(afe_observer *o, const afe_pin_change *at) {
    h_clocks_state *state = o->state;
    const uint32_t rg = AFE_PIN(AFE_RG), h1 = AFE_PIN(AFE_H1), edges = at->rose | at->fell;
    if (at->changed & ~edges & (rg | h1)) *state = (h_clocks_state){0};
    state->rg_edges += edges & rg && state->rg_edges < AFE_CHECKED_EDGE;
    state->h1_edges += edges & h1 && state->h1_edges < AFE_CHECKED_EDGE;
    if (at->rose & rg && state->rg_edges == AFE_CHECKED_EDGE) state->rg_rose = at->time;
    if (at->fell & rg && state->rg_rose)
        afe_check_minimum(o, &o->rule[H_CLOCKS_RG], (afe_interval){state->rg_rose, at->time, rg, rg});
    if (at->fell & h1 && state->h1_edges == AFE_CHECKED_EDGE) {
        if (state->h1_fell) {
            afe_check_minimum(o, &o->rule[H_CLOCKS_PERIOD], (afe_interval){state->h1_fell, at->time, h1, h1});
            state->period[1] = state->period[0];
            state->period[0] = at->time - state->h1_fell;
        }
        state->h1_fell = at->time;
    }
    check_complement(o, at);
}

const afe_monitor afe_h_clocks_monitor = {AFE_RULES(h_clocks_rules), .state = AFE_STATE(h_clocks_state, period),
                                          .h_edge = h_clocks_edge};
