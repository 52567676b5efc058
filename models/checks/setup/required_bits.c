/* Bits that the data sheet says must be set. */
#include "models/checks/monitor.h"

#include <math.h>

static const afe_rule required_rules[] = {
    {"required_bits", AFE_CHECK(AFE_STAGE_SETUP, "the bits that must be set were set")}};

static void required_configured(afe_observer *o, const afe_time *time) {
    const afe_field *field = afe_part_role(o->view->config->part, AFE_R_REQUIRED);
    (void)time;
    *(bool *)o->state |= field && o->view->registers->role[AFE_R_REQUIRED] == field->expected;
}

static void required_finish(afe_observer *o, const afe_time *time) {
    const afe_part *part = o->view->config->part;
    const afe_field *field = afe_part_role(part, AFE_R_REQUIRED);
    if (!field || !o->view->clocks->cycles || !o->view->sampler->times.samples) return;
    if (afe_breaks(o->rule, !*(const bool *)o->state))
        afe_violate(
            o->rule, afe_at(*time, 0), NAN,
            "pixels were converted, but %s.%s (0x%X in that register) was never set, as the data sheet requires",
            afe_part_register(part, field->address)->name, field->name, afe_field_put(field, 0, field->expected));
}

const afe_monitor afe_required_bits_monitor = {
    AFE_RULES(required_rules),         .state = AFE_STEADY_STATE(bool), .start = required_configured,
    .configured = required_configured, .finish = required_finish,
};
