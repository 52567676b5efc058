/* With the sensor model, each sample lies inside its level, once that has settled. The reference level runs from RG's
 * fall to H1's, and the data level from there to RG's rise. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

enum { SHP_EARLY, SHP_LATE, SHD_EARLY, SHD_LATE };

static const afe_rule window_rules[] = {
    [SHP_EARLY] = {"sample_window",
                   AFE_CHECK(AFE_STAGE_TIMING, "each sample is inside the sensor model's settled level", .unit = "ns"),
                   AFE_INTERVAL(AFE_RG, AFE_SHP, "the settled reference level to SHP's sample")},
    [SHP_LATE] = {"sample_window", AFE_INTERVAL(AFE_SHP, AFE_H1, "SHP's sample to the end of the reference level")},
    [SHD_EARLY] = {"sample_window", AFE_INTERVAL(AFE_H1, AFE_SHD, "the settled data level to SHD's sample")},
    [SHD_LATE] = {"sample_window", AFE_INTERVAL(AFE_SHD, AFE_RG, "SHD's sample to the end of the data level")},
};

static AFE_COLD void report_placement(afe_rule_state *rule, const afe_placement *placement) {
    const bool reference = placement->wanted == AFE_REFERENCE_LEVEL;
    const afe_time edge = placement->time + (placement->late ? placement->margin : -placement->margin);
    if (placement->margin >= 0) { /* inside its level, but by less than a limit such as board.skew */
        afe_violate_interval(rule, placement->late ? placement->time : edge, placement->late ? edge : placement->time);
        return;
    }
    afe_violate(
        rule,
        (afe_span){placement->time, edge, AFE_PIN(reference ? AFE_SHP : AFE_SHD) | AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1)},
        afe_nanoseconds(placement->margin), "%s samples %s ns %s the %s level %s: move it %s",
        reference ? "SHP" : "SHD", afe_show_number(afe_nanoseconds(-placement->margin), 6).text,
        placement->late ? "after" : "before", reference ? "reference" : "data",
        placement->late ? "ended" : "has settled", placement->late ? "earlier" : "later");
}

/* A sample counts once, on the side that it is nearer to. The other side only makes its margin known. */
static void window_placement(afe_observer *o, const afe_placement *placement) {
    afe_rule_state *side = &o->rule[placement->wanted == AFE_REFERENCE_LEVEL ? SHP_EARLY : SHD_EARLY];
    if (!afe_is_judged(o->view, AFE_SHD)) return;
    if (placement->other_margin >= placement->margin) afe_note_figure(&side[!placement->late], placement->other_margin);
    if (afe_is_under_limit(&side[placement->late], placement->margin))
        report_placement(&side[placement->late], placement);
}

const afe_monitor afe_sample_window_monitor = {AFE_RULES(window_rules), .placement = window_placement};
