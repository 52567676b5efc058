/* What only the replay of a trace can see. sim/binding/pin_watch.c evaluates these. */
#include "models/checks/monitor.h"

static const afe_rule trace_input_rules[] = {
    {"time_scale", AFE_CHECK(AFE_STAGE_INPUTS, "a trace's clocks run at a plausible rate",
                             AFE_INFERRED(AFE_WARNING, "with a wrong time unit, every minimum is met or broken"))},
    {"floating_signal", AFE_CHECK(AFE_STAGE_INPUTS, "no bound signal is Z throughout the trace",
                                  AFE_INFERRED(AFE_WARNING, "such a signal has no driver, or is not the pin's"))},
    {"serial_only", AFE_CHECK(AFE_STAGE_INPUTS, "a trace that only checks the serial port has no pixel clocks",
                              AFE_INFERRED(AFE_WARNING, "clocks that are idle or unbound are not checked"))},
    {"input_level", AFE_CHECK(AFE_STAGE_INPUTS, "pins captured as voltages reach VIH and VIL",
                              .limit = {.severity = AFE_WARNING, .source = "Digital Specifications"})},
    {"absolute_maximum", AFE_CHECK(AFE_STAGE_INPUTS, "pins captured as voltages stay from -0.3 V to DVDD + 0.3 V",
                                   .limit = {.severity = AFE_WARNING, .source = "Absolute Maximum Ratings"})},
};

const afe_monitor afe_trace_inputs_monitor = {AFE_RULES(trace_input_rules)};
