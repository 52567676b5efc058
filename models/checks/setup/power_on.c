/* The chip ignores writes during its power-on reset. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

#include <math.h>

static const afe_rule power_on_rules[] = {
    {"power_on_write", AFE_CHECK(AFE_STAGE_SERIAL, "no write during the power-on reset")}};

static void power_on_serial_frame(afe_observer *o, const afe_frame *frame) {
    const afe_config *config = o->view->config;
    if (!frame->words || config->options.start == AFE_START_WARM || !afe_breaks(o->rule, frame->early)) return;
    afe_violate(o->rule, (afe_span){frame->since, frame->time, AFE_PORT_PINS}, NAN,
                config->options.start == AFE_START_COLD
                    ? "a write at %s is ignored: the power-on reset lasts %s"
                    : "a write at %s would be lost in the power-on reset (%s) if power came on at time 0. Set "
                      "start: cold if it did, or start: warm if it did not",
                afe_show_time(frame->time).text,
                afe_show_time(afe_from_seconds(config->param[AFE_P_POWER_ON_RESET])).text);
}

const afe_monitor afe_power_on_monitor = {AFE_RULES(power_on_rules), .serial_frame = power_on_serial_frame};
