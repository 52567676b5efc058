/* Outside blanking, DATACLK converts each sample before SHD takes the next. A few missing edges lose pixels; a stretch
 * with none is how some designs blank, if they have no PBLK. Which it is shows only when DATACLK is back. */
#include "models/checks/monitor.h"

#include <inttypes.h>

enum { PIXEL_SLIP, DATACLK_PAUSE };

static const afe_rule slip_rules[] = {
    [PIXEL_SLIP] = {"pixel_slip", AFE_CHECK(AFE_STAGE_TIMING, "outside PBLK, a DATACLK edge converts every sample")},
    [DATACLK_PAUSE] = {"dataclk_pause", AFE_CHECK(AFE_STAGE_CLOCKS, "DATACLK pauses only under PBLK, or with SHD",
                                                  AFE_MAY_BE_INTENDED("follows from CCD mode timing"))},
};

enum { SHORTEST_PAUSE = 8 }; /* samples */

typedef struct {
    int64_t lost; /* since DATACLK last converted */
    afe_time latest;

    bool paused_before;
    afe_time shd[SHORTEST_PAUSE]; /* the first that was lost, and those that overwrote one */
} slip_state;

static AFE_COLD void report_lost(afe_observer *o, bool may_be_cut_pause) {
    slip_state *state = AFE_STATE_OF(o, slip_state);
    const uint32_t pins = AFE_PIN(AFE_SHD) | AFE_PIN(AFE_DATACLK);
    if (state->lost >= SHORTEST_PAUSE || may_be_cut_pause) {
        state->paused_before = true;
        afe_violate(&o->rule[DATACLK_PAUSE], (afe_span){state->shd[0], state->latest, pins}, NAN,
                    "DATACLK pauses for %" PRId64 " samples with PBLK inactive, so they are never converted",
                    state->lost);
    } else {
        for (int64_t i = 0; i < state->lost; i++)
            afe_violate(&o->rule[PIXEL_SLIP], (afe_span){state->shd[i], state->shd[i + 1], pins}, NAN,
                        "a pixel is lost: SHD samples again before any DATACLK edge has converted the sample before");
    }
    state->lost = 0;
}

static void slip_shd_edge(afe_observer *o, const afe_edge *edge) {
    slip_state *state = AFE_STATE_OF(o, slip_state);
    if (!edge->checked) return;
    o->rule[PIXEL_SLIP].evaluated++;
    if (AFE_LIKELY(!edge->clocks->fresh) || afe_was_blanked(edge)) return;
    if (!state->lost) state->shd[0] = edge->clocks->shd_edge;
    if (++state->lost < SHORTEST_PAUSE) state->shd[state->lost] = edge->time;
    state->latest = edge->time;
}

/* Samples from before DATACLK's first edge are no pause in it. */
static void slip_dataclk_edge(afe_observer *o, const afe_edge *edge) {
    slip_state *state = AFE_STATE_OF(o, slip_state);
    if (AFE_LIKELY(!state->lost)) return;
    if (edge->clocks->cycles)
        report_lost(o, false);
    else
        state->lost = 0;
}

static void slip_finish(afe_observer *o, const afe_time *time) {
    const slip_state *state = AFE_STATE_OF(o, const slip_state);
    (void)time;
    o->rule[DATACLK_PAUSE].evaluated = o->rule[PIXEL_SLIP].evaluated;
    if (state->lost && o->view->clocks->cycles) report_lost(o, state->paused_before);
}

const afe_monitor afe_pixel_slip_monitor = {
    AFE_RULES(slip_rules),
    .needs = AFE_PIN(AFE_DATACLK),
    .state = AFE_STATE(slip_state, paused_before),
    .dataclk_edge = slip_dataclk_edge,
    .shd_edge = slip_shd_edge,
    .gap = slip_finish,
    .finish = slip_finish,
};
