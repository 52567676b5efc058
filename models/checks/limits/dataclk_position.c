/* Where DATACLK's active edge may be: after SHD's sampling edge, not after the next SHP starts, and tINH after SHP. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

enum { TINH, AFTER_SHD, BEFORE_SHP };

static const afe_rule dataclk_rules[] = {
    [TINH] = {"tINH", AFE_CHECK(AFE_STAGE_TIMING, "SHP sampling edge to the next active DATACLK edge", .unit = "ns"),
              AFE_INTERVAL(AFE_SHP, AFE_DATACLK, "SHP to DATACLK")},
    [AFTER_SHD] = {"dataclk_phase",
                   AFE_CHECK(AFE_STAGE_TIMING, "DATACLK's active edge is after SHD and not inside the next pixel",
                             .unit = "ns"),
                   AFE_INTERVAL(AFE_SHD, AFE_DATACLK, "SHD to DATACLK")},
    [BEFORE_SHP] = {"dataclk_phase", AFE_INTERVAL(AFE_DATACLK, AFE_SHP, "DATACLK to the next SHP pulse")},
};

typedef struct {
    bool inhibited; /* an SHP since the last DATACLK */
    bool in_place;  /* DATACLK came in its place, and the next SHP has not begun */
} dataclk_state;

static AFE_COLD void report_late_dataclk(afe_observer *o, afe_time shp_start, afe_time time) {
    afe_violate(&o->rule[BEFORE_SHP], (afe_span){shp_start, time, AFE_PIXEL_CLOCKS}, afe_nanoseconds(shp_start - time),
                "DATACLK's active edge is %s ns after the next SHP pulse began; it belongs after SHD's sampling edge "
                "and before that pulse",
                afe_show_number(afe_nanoseconds(time - shp_start), 9).text);
}

/* Only an edge that takes a new sample has a place to be in, so SHP and SHD may stop while DATACLK runs on. */
static void check_phase(afe_observer *o, const afe_edge *edge) {
    const afe_pixel_clocks *clocks = edge->clocks;
    dataclk_state *state = AFE_STATE_OF(o, dataclk_state);
    if (AFE_UNLIKELY(!clocks->fresh || clocks->shd_edges < AFE_CHECKED_EDGE)) return;
    state->in_place = !(edge->active & AFE_PIN(AFE_SHP)) && !clocks->referenced;
    if (AFE_LIKELY(state->in_place))
        afe_check_interval(&o->rule[AFTER_SHD], clocks->shd_edge, edge->time);
    else if (afe_is_under_limit(&o->rule[BEFORE_SHP], clocks->shp_start - edge->time))
        report_late_dataclk(o, clocks->shp_start, edge->time);
}

static void check_tinh(afe_observer *o, const afe_edge *edge) {
    const bool with_shp = edge->edges & edge->active & AFE_PIN(AFE_SHP);
    if (AFE_UNLIKELY(with_shp) ? edge->clocks->shp_edges + 1 >= AFE_CHECKED_EDGE
                               : AFE_STATE_OF(o, const dataclk_state)->inhibited)
        afe_check_interval(&o->rule[TINH], with_shp ? edge->time : edge->clocks->shp_edge, edge->time);
}

static void position_dataclk_edge(afe_observer *o, const afe_edge *edge) {
    if (edge->checked) {
        check_phase(o, edge);
        check_tinh(o, edge);
    }
    AFE_STATE_OF(o, dataclk_state)->inhibited = false;
}

/* The other side of DATACLK's window. It has been counted; this makes its margin known. */
static void position_shp_start(afe_observer *o, const afe_edge *edge) {
    dataclk_state *state = AFE_STATE_OF(o, dataclk_state);
    if (state->in_place && afe_note_figure(&o->rule[BEFORE_SHP], edge->time - edge->clocks->dataclk_edge))
        afe_violate_interval(&o->rule[BEFORE_SHP], edge->clocks->dataclk_edge, edge->time);
    state->in_place = false;
}

static void position_shp_edge(afe_observer *o, const afe_edge *edge) {
    const bool with_dataclk = edge->edges & ~edge->active & AFE_PIN(AFE_DATACLK);
    AFE_STATE_OF(o, dataclk_state)->inhibited = edge->checked && !with_dataclk;
}

static void position_restart(afe_observer *o, const afe_span *place) {
    if (place->pins & AFE_PIN(AFE_SHP)) *(dataclk_state *)o->state = (dataclk_state){false, false};
}

const afe_monitor afe_dataclk_position_monitor = {
    AFE_RULES(dataclk_rules),
    .state = AFE_STEADY_STATE(dataclk_state),
    .dataclk_edge = position_dataclk_edge,
    .shp_start = position_shp_start,
    .shp_edge = position_shp_edge,
    .restart = position_restart,
};
