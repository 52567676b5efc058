/* Inputs that are X or Z. */
#include "models/checks/monitor.h"

#include <math.h>

static const afe_rule unknown_rules[] = {
    {"unknown_level", AFE_CHECK(AFE_STAGE_INPUTS, "an input that has been driven does not go X or Z")},
};

typedef struct {
    bool sdata_excused; /* it is Z, as a master that expects readback may leave it */
} unknown_state;

/* Where the chip can drive SDATA, the master may float it between frames, and anything may show during a read. */
static bool may_release_sdata(const afe_view *view, const afe_pin_change *at) {
    const bool between_frames = !(at->low & AFE_PIN(AFE_SL)) || !view->port->clocks;
    return view->config->part->family->serial.read_bits &&
           (view->port->reading || (at->floating & AFE_PIN(AFE_SDATA) && between_frames));
}

static void unknown_pins(afe_observer *o, const afe_pin_change *at) {
    unknown_state *state = o->state;
    uint32_t lost = (at->was_high | at->was_low) & ~(at->high | at->low) & o->view->mode->in_use;
    if (lost & AFE_PIN(AFE_SDATA)) state->sdata_excused = may_release_sdata(o->view, at);
    if (state->sdata_excused) lost &= ~AFE_PIN(AFE_SDATA);
    for (afe_pin pin = 0; lost >> pin; pin++)
        if (lost & AFE_PIN(pin) && afe_breaks(o->rule, true))
            afe_violate(o->rule, afe_at(at->time, AFE_PIN(pin)), NAN, "%s went %s after it had been driven",
                        afe_label(o, pin).text, at->floating & AFE_PIN(pin) ? "Z" : "X");
}

static void unknown_serial_bit(afe_observer *o, const afe_pin_change *at) {
    unknown_state *state = o->state;
    if (o->view->port->reading || (at->was_high | at->was_low) & AFE_PIN(AFE_SDATA) || !state->sdata_excused) return;
    state->sdata_excused = false;
    if (afe_breaks(o->rule, true))
        afe_violate(o->rule, afe_at(at->time, AFE_PIN(AFE_SCK) | AFE_PIN(AFE_SDATA)), NAN,
                    "SDATA is not driven when SCK latches it");
}

static void unknown_clock(afe_observer *o, const afe_edge *edge) { o->rule->evaluated += edge->checked; }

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
