/* Outside blanking, DATACLK must convert each sample before SHD takes the next. */
#include "models/checks/monitor.h"

#include <math.h>

static const afe_rule slip_rules[] = {
    {"pixel_slip", AFE_CHECK(AFE_STAGE_TIMING, "outside PBLK, a DATACLK edge converts every sample")},
};

typedef struct {
    afe_time pblk_end;
} slip_state;

static void slip_shd_edge(afe_observer *o, const afe_edge *edge) {
    const afe_pixel_clocks *clocks = edge->clocks;
    if (!edge->checked) return;
    const bool blanked = (edge->active | edge->edges) & AFE_PIN(AFE_PBLK) ||
                         ((const slip_state *)o->state)->pblk_end >= clocks->shd_edge;
    if (afe_breaks(o->rule, clocks->fresh && !blanked))
        afe_violate(o->rule, (afe_span){clocks->shd_edge, edge->time, AFE_PIN(AFE_SHD) | AFE_PIN(AFE_DATACLK)}, NAN,
                    "a pixel is lost: SHD samples again before any DATACLK edge has converted the sample before");
}

static void slip_windows(afe_observer *o, const afe_edge *edge) {
    if (edge->edges & edge->active & AFE_PIN(AFE_PBLK)) ((slip_state *)o->state)->pblk_end = edge->time;
}

static void slip_restart(afe_observer *o, const afe_span *place) {
    if (place->pins & AFE_PIN(AFE_PBLK)) ((slip_state *)o->state)->pblk_end = place->time;
}

const afe_monitor afe_pixel_slip_monitor = {
    AFE_RULES(slip_rules),   .state = AFE_MOVING_STATE(slip_state), .shd_edge = slip_shd_edge, .windows = slip_windows,
    .restart = slip_restart,
};
