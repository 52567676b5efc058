/* HD and VD, where they steer the PxGA: their widths, and their setup to SHP. */
#include "models/checks/monitor.h"

#include <inttypes.h>

enum { SYNC_WIDTH, HD_SETUP, VD_SETUP };

static const afe_rule sync_rules[] = {
    [SYNC_WIDTH] = {"sync_width",
                    AFE_CHECK(AFE_STAGE_TIMING, "HD and VD low time, in steering modes 1 to 6", .unit = "pixels")},
    [HD_SETUP] = {"sync_setup",
                  AFE_CHECK(AFE_STAGE_TIMING, "HD and VD setup to the SHP sampling edge, when steering", .unit = "ns"),
                  AFE_INTERVAL(AFE_HD, AFE_SHP, "HD setup to SHP")},
    [VD_SETUP] = {"sync_setup", AFE_INTERVAL(AFE_VD, AFE_SHP, "VD setup to SHP")},
};

/* A pin's latest change. */
typedef struct {
    afe_time time;
    int64_t cycle, shp_edge;
    bool fell;   /* it was a falling edge */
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
static void check_sync_width(afe_observer *o, const sync_change *last, afe_pin pin, afe_time time) {
    const int64_t cycles = o->view->clocks->cycles - last->cycle, shp = o->view->steering->shp_edges - last->shp_edge;
    const int64_t pixels = cycles > shp ? cycles : shp;
    afe_rule_state *rule = &o->rule[SYNC_WIDTH];
    if (afe_is_under_limit(rule, pixels))
        afe_violate(rule, (afe_span){last->time, time, AFE_PIN(pin)}, (double)pixels,
                    "%s is low for %" PRId64 " pixel%s, minimum %" PRId64, afe_label(o, pin).text, pixels,
                    afe_plural(pixels), rule->limit);
}

static void follow_sync(afe_observer *o, const afe_pin_change *at, sync_change *last, afe_pin pin) {
    const afe_view *view = o->view;
    if (!(at->changed & AFE_PIN(pin))) return;
    const bool checked = view->mode->steered && view->registers->role[AFE_R_STEERING] != AFE_USER_SPECIFIED &&
                         view->clocks->shp_edges == AFE_CHECKED_EDGE;
    if (at->rose & AFE_PIN(pin) && last->fell && checked) check_sync_width(o, last, pin, at->time);
    *last = (sync_change){at->time, view->clocks->cycles, view->steering->shp_edges, at->fell & AFE_PIN(pin),
                          view->mode->steered && (at->rose | at->fell) & AFE_PIN(pin)};
}

static void sync_pins(afe_observer *o, const afe_pin_change *at) {
    sync_state *state = o->state;
    follow_sync(o, at, &state->hd, AFE_HD);
    follow_sync(o, at, &state->vd, AFE_VD);
}

static void sync_gap(afe_observer *o, const afe_time *time) {
    sync_state *state = o->state;
    (void)time;
    state->hd.fell = state->vd.fell = false;
}

const afe_monitor afe_sync_timing_monitor = {
    AFE_RULES(sync_rules),     .needs = AFE_PIN(AFE_HD), .state = AFE_STEADY_STATE(sync_state),
    .shp_edge = sync_shp_edge, .pins = sync_pins,        .gap = sync_gap,
};
