/* Bits that the data sheet says must be set, as they stand while pixels are converted. A design may clock pixels until
 * its start-up writes are done, after power-on and after a software reset. */
#include "models/checks/monitor.h"

static const afe_rule required_rules[] = {
    {"required_bits", AFE_CHECK(AFE_STAGE_SETUP, "the bits that must be set are set while pixels are converted")},
};

typedef struct {
    bool set, running; /* since the latest change */
    int64_t cycle;     /* of that change */
    afe_time time;
    bool starting;            /* they have not been set since the latest reset */
    bool unset_at_start;      /* pixels were converted meanwhile */
    bool converted, reported; /* any pixel, with them set or not */
    bool has_port;            /* SL has been driven */
} required_state;

static void report_required(afe_observer *o, afe_time time, const char *how) {
    const afe_part *part = o->view->config->part;
    const afe_field *field = afe_part_role(part, AFE_R_REQUIRED);
    ((required_state *)o->state)->reported = true;
    afe_violate(o->rule, afe_at(time, 0), NAN,
                "pixels were converted, but %s.%s (0x%X in that register) %s, as the data sheet requires",
                afe_part_register(part, field->address)->name, field->name, afe_field_put(field, 0, field->expected),
                how);
}

static void required_configured(afe_observer *o, const afe_time *time) {
    const afe_view *view = o->view;
    const afe_field *field = afe_part_role(view->config->part, AFE_R_REQUIRED);
    required_state *state = o->state;
    if (!field) return;
    if (state->running && view->clocks->fresh_cycles > state->cycle) {
        state->converted = true;
        state->unset_at_start = !state->set && state->starting;
        if (!state->set && !state->starting && !state->reported)
            report_required(o, state->time, "had been cleared by a later write, and did not stay set");
    }
    state->set = view->registers->role[AFE_R_REQUIRED] == field->expected;
    state->starting &= !state->set;
    state->running = afe_is_judged(view, AFE_DATACLK);
    state->cycle = view->clocks->fresh_cycles;
    state->time = *time;
}

static void required_start(afe_observer *o, const afe_time *time) {
    ((required_state *)o->state)->starting = true;
    required_configured(o, time);
}

static void required_serial_frame(afe_observer *o, const afe_frame *frame) {
    if (!frame->resets || frame->ignored) return;
    required_configured(o, &frame->time);
    ((required_state *)o->state)->starting = true;
}

static void required_pins(afe_observer *o, const afe_pin_change *at) {
    ((required_state *)o->state)->has_port |= ((at->high | at->low) & AFE_PIN(AFE_SL)) != 0;
}

static void required_finish(afe_observer *o, const afe_time *time) {
    const required_state *state = o->state;
    required_configured(o, time);
    if (state->converted && state->has_port && afe_breaks(o->rule, state->unset_at_start && !state->reported))
        report_required(o, *time, state->set ? "was set only after the last of them, and not before" : "was never set");
}

const afe_monitor afe_required_bits_monitor = {
    AFE_RULES(required_rules),
    .state = AFE_STEADY_STATE(required_state),
    .pins = required_pins,
    .serial_frame = required_serial_frame,
    .configured = required_configured,
    .start = required_start,
    .finish = required_finish,
};
