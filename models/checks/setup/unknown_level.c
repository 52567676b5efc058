/* Inputs that are X or Z while the chip reads them. A pin that nothing ever drives is Z, and counts as left open. */
#include "models/checks/monitor.h"

static const afe_rule unknown_rules[] = {
    {"unknown_level", AFE_CHECK(AFE_STAGE_INPUTS, "no input in use is X, nor goes Z after it has been driven")},
};

typedef struct {
    uint32_t unreported; /* pins that are X, and were so before they had a level */
    bool sdata_reported; /* since it was last driven */
    bool sck_unknown;    /* it has been X ever since SL fell */
} unknown_state;

/* SDATA matters only inside a frame. Where the chip can drive it, anything may show during a read. */
static bool may_release_sdata(const afe_view *view, const afe_pin_change *at) {
    const bool between_frames =
        !(at->low & AFE_PIN(AFE_SL)) || (view->config->part->family->serial.read_bits && !view->port->clocks);
    return view->port->reading || (at->floating & AFE_PIN(AFE_SDATA) && between_frames);
}

static void unknown_pins(afe_observer *o, const afe_pin_change *at) {
    unknown_state *state = AFE_STATE_OF(o, unknown_state);
    const uint32_t known = at->high | at->low, was_known = at->was_high | at->was_low;
    uint32_t lost = was_known & ~known & o->view->mode->in_use & o->view->mode->judged;
    if (lost & AFE_PIN(AFE_SDATA) && may_release_sdata(o->view, at)) lost &= ~AFE_PIN(AFE_SDATA);
    state->sdata_reported = !(known & AFE_PIN(AFE_SDATA)) && (state->sdata_reported || lost & AFE_PIN(AFE_SDATA));
    if (at->rose & AFE_PIN(AFE_SL) && state->sck_unknown && afe_breaks(o->rule, true))
        afe_violate(o->rule, afe_at(at->time, AFE_PIN(AFE_SCK)), NAN, "%s is X for the whole of a frame",
                    afe_label(o, AFE_SCK).text);
    state->sck_unknown = (state->sck_unknown || at->fell & AFE_PIN(AFE_SL)) && at->low & AFE_PIN(AFE_SL) &&
                         ~known & ~at->floating & AFE_PIN(AFE_SCK);
    /* SCK and SDATA are in use only while SL is low. */
    const uint32_t inputs = (uint32_t)o->view->config->part->family->inputs & ~(AFE_PIN(AFE_SCK) | AFE_PIN(AFE_SDATA));
    const uint32_t x = ~known & ~at->floating & inputs;
    state->unreported = x & ~lost & (state->unreported | (at->was_x ^ x));
    for (afe_pin pin = 0; lost >> pin; pin++)
        if (lost & AFE_PIN(pin) && afe_breaks(o->rule, true))
            afe_violate(o->rule, afe_at(at->time, AFE_PIN(pin)), NAN, "%s went %s after it had been driven",
                        afe_label(o, pin).text, at->floating & AFE_PIN(pin) ? "Z" : "X");
}

static void unknown_serial_bit(afe_observer *o, const afe_pin_change *at) {
    unknown_state *state = AFE_STATE_OF(o, unknown_state);
    if (o->view->port->reading || (at->was_high | at->was_low) & AFE_PIN(AFE_SDATA) || state->sdata_reported) return;
    state->sdata_reported = true;
    if (afe_breaks(o->rule, true))
        afe_violate(o->rule, afe_at(at->time, AFE_PIN(AFE_SCK) | AFE_PIN(AFE_SDATA)), NAN,
                    at->was_x & AFE_PIN(AFE_SDATA) ? "SDATA is X when SCK latches it"
                                                   : "SDATA is not driven when SCK latches it");
}

static AFE_COLD void report_x(afe_observer *o, const afe_edge *edge) {
    unknown_state *state = AFE_STATE_OF(o, unknown_state);
    const afe_view *view = o->view;
    const bool converts = afe_has_timing_core(view->config->part) ? view->registers->role[AFE_R_CORE_RUNS]
                          : view->mode->ccd ? edge->clocks->fresh && edge->clocks->shd_edges == AFE_CHECKED_EDGE
                                            : true;
    const uint32_t wrong = converts ? state->unreported & view->mode->in_use & view->mode->judged : 0;
    state->unreported &= ~wrong;
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        if (wrong & AFE_PIN(pin))
            afe_violate(o->rule, afe_at(edge->time, AFE_PIN(pin)), NAN, "%s is X while pixels are converted",
                        afe_label(o, pin).text);
}

static void unknown_clock(afe_observer *o, const afe_edge *edge) {
    if (!edge->checked) return;
    o->rule->evaluated++;
    if (AFE_UNLIKELY(AFE_STATE_OF(o, const unknown_state)->unreported)) report_x(o, AFE_COPY(edge));
}

static void unknown_serial_frame(afe_observer *o, const afe_frame *frame) {
    (void)frame;
    o->rule->evaluated++;
}

const afe_monitor afe_unknown_level_monitor = {
    AFE_RULES(unknown_rules),
    .state = AFE_STEADY_STATE(unknown_state),
    .dataclk_edge = unknown_clock,
    .cli_rise = unknown_clock,
    .serial_bit = unknown_serial_bit,
    .pins = unknown_pins,
    .serial_frame = unknown_serial_frame,
};
