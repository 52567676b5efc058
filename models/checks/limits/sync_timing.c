/* HD and VD, where they steer the PxGA: their widths, and their setup to SHP. */
#include "models/checks/monitor.h"

#include <inttypes.h>

enum { SYNC_WIDTH, HD_SETUP, VD_SETUP, SYNC_RACE };

static const afe_rule sync_rules[] = {
    [SYNC_WIDTH] = {"sync_width", AFE_CHECK(AFE_STAGE_TIMING,
                                            "HD and VD low and high time, which SHP must see, in steering modes 1 to 6",
                                            .unit = "pixels")},
    [HD_SETUP] = {"sync_setup",
                  AFE_CHECK(AFE_STAGE_TIMING, "HD and VD setup to the SHP sampling edge, when steering", .unit = "ns"),
                  AFE_INTERVAL(AFE_HD, AFE_SHP, "HD setup to SHP")},
    [VD_SETUP] = {"sync_setup", AFE_INTERVAL(AFE_VD, AFE_SHP, "VD setup to SHP")},
    [SYNC_RACE] = {"sync_race",
                   AFE_CHECK(AFE_STAGE_TIMING,
                             "HD and VD do not change at the very instant of SHP's sampling edge, when steering")},
};

/* A pin's latest change. */
typedef struct {
    afe_time time;
    int64_t cycle, shp_edge;
    bool timed;  /* it was an edge */
    bool unseen; /* it was an edge, and no SHP has come since */
} sync_change;

typedef struct {
    sync_change hd, vd;
} sync_state;

static void check_setup(afe_observer *o, const afe_edge *edge, sync_change *change, int rule) {
    if (change->unseen && edge->checked && o->view->mode->steered)
        afe_check_interval(&o->rule[rule], change->time, edge->time);
    change->unseen = false;
}

static void sync_shp_edge(afe_observer *o, const afe_edge *edge) {
    sync_state *state = o->state;
    check_setup(o, edge, &state->hd, HD_SETUP);
    check_setup(o, edge, &state->vd, VD_SETUP);
}

/* In the edges of SHP or of DATACLK, whichever are more, since either may stop in blanking. */
static void check_sync_width(afe_observer *o, const sync_change *last, afe_pin pin, const afe_pin_change *at) {
    const int64_t cycles = o->view->clocks->cycles - last->cycle, shp = o->view->clocks->shp_count - last->shp_edge;
    const int64_t pixels = !shp ? 0 : cycles > shp ? cycles : shp;
    const afe_span span = {last->time, at->time, AFE_PIN(pin) | (shp ? 0 : AFE_PIN(AFE_SHP))};
    const char *level = at->rose & AFE_PIN(pin) ? "low" : "high";
    afe_rule_state *rule = &o->rule[SYNC_WIDTH];
    if (!afe_is_under_limit(rule, pixels)) return;
    if (shp)
        afe_violate(rule, span, (double)pixels, "%s is %s for %" PRId64 " pixel%s, minimum %" PRId64,
                    afe_label(o, pin).text, level, pixels, afe_plural(pixels), rule->limit);
    else
        afe_violate(rule, span, 0,
                    "%s is %s for 0 pixels of SHP, minimum %" PRId64
                    ": the steering reads it only at SHP, and misses this pulse",
                    afe_label(o, pin).text, level, rule->limit);
}

static void follow_sync(afe_observer *o, const afe_pin_change *at, sync_change *last, afe_pin pin) {
    const afe_view *view = o->view;
    if (!(at->changed & AFE_PIN(pin))) return;
    const bool edge = (at->rose | at->fell) & AFE_PIN(pin);
    const bool checked =
        edge && view->mode->steered && view->mode->running && view->clocks->shp_edges == AFE_CHECKED_EDGE;
    if (checked && last->timed && view->registers->role[AFE_R_STEERING] != AFE_USER_SPECIFIED)
        check_sync_width(o, last, pin, at);
    if (checked && afe_breaks(&o->rule[SYNC_RACE], view->clocks->shp_edge == at->time))
        afe_violate(&o->rule[SYNC_RACE], afe_at(at->time, AFE_PIN(pin) | AFE_PIN(AFE_SHP)), NAN,
                    "%s changes at the very instant of SHP's sampling edge. The model reads the old level; the chip "
                    "may read either",
                    afe_label(o, pin).text);
    /* A level that began as the pins left reset is no pulse. */
    const bool timed = edge && (at->fell & AFE_PIN(pin) || view->clocks->shp_edges == AFE_CHECKED_EDGE);
    *last = (sync_change){at->time, view->clocks->cycles, view->clocks->shp_count, timed, view->mode->steered && edge};
}

static void sync_pins(afe_observer *o, const afe_pin_change *at) {
    sync_state *state = o->state;
    follow_sync(o, at, &state->hd, AFE_HD);
    follow_sync(o, at, &state->vd, AFE_VD);
}

static void sync_gap(afe_observer *o, const afe_time *time) {
    sync_state *state = o->state;
    (void)time;
    state->hd.timed = state->vd.timed = false;
}

const afe_monitor afe_sync_timing_monitor = {
    AFE_RULES(sync_rules),     .needs = AFE_PIN(AFE_HD), .state = AFE_STEADY_STATE(sync_state),
    .shp_edge = sync_shp_edge, .pins = sync_pins,        .gap = sync_gap,
};
