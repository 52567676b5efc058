/* With the sensor model, each sample lies inside its level, once that has settled. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

static const afe_rule window_rules[] = {
    {"sample_window",
     AFE_CHECK(AFE_STAGE_TIMING, "each sample is inside the sensor model's settled level", .unit = "ns")},
};

static AFE_COLD void report_placement(afe_rule_state *rule, const afe_placement *placement) {
    const bool reference = placement->wanted == AFE_REFERENCE_LEVEL;
    const afe_time edge = placement->time + (placement->late ? placement->margin : -placement->margin);
    afe_violate(
        rule,
        (afe_span){placement->time, edge, AFE_PIN(reference ? AFE_SHP : AFE_SHD) | AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1)},
        afe_nanoseconds(placement->margin), "%s samples %s ns %s the %s level %s: move it %s",
        reference ? "SHP" : "SHD", afe_show_number(afe_nanoseconds(-placement->margin), 6).text,
        placement->late ? "after" : "before", reference ? "reference" : "data",
        placement->late ? "ended" : "has settled", placement->late ? "earlier" : "later");
}

static void window_placement(afe_observer *o, const afe_placement *placement) {
    if (afe_is_under_limit(o->rule, placement->margin)) report_placement(o->rule, placement);
}

const afe_monitor afe_sample_window_monitor = {AFE_RULES(window_rules), .placement = window_placement};
