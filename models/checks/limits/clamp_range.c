/* Neither the optical-black loop nor the input clamp is at the end of its range. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

static const afe_rule clamp_range_rules[] = {
    {"clamp_range",
     AFE_CHECK(AFE_STAGE_SIGNAL, "no clamp is at the end of its range", .unit = "V", .is_maximum = true)},
};

static void check_loop(afe_rule_state *rule, const afe_datapath *path, size_t index) {
    const double wanted = path->loop_wanted[index], volts = fabs(wanted) * path->lsb;
    afe_note_volts(rule, volts);
    if (afe_breaks(rule, fabs(wanted) > path->loop.range))
        afe_violate(rule, afe_at(path->edge_time[index], AFE_PIN(AFE_CLPOB)), volts,
                    "the black-level correction is at its limit of %s, and black reads %d for a clamp level of %s",
                    afe_show_quantity(copysign(path->loop.range, wanted) * path->lsb, "V").text,
                    (int)(path->conversion[index - path->latency] & AFE_CODE_MASK),
                    afe_show_number(path->converting.level, 6).text);
}

static void check_input_clamp(afe_rule_state *rule, const afe_datapath *path, size_t index) {
    const double wanted = path->input_wanted[index], range = path->input_clamp.range;
    if (afe_breaks(rule, fabs(wanted) > range))
        afe_violate(rule, afe_at(path->edge_time[index], AFE_PIN(AFE_CLPDM)), fabs(wanted),
                    "the input clamp is at its limit of %s, and the pixel under CLPDM is %s",
                    afe_show_quantity(copysign(range, wanted), "V").text,
                    afe_show_quantity(path->cds[index], "V").text);
}

static void clamp_range_feedback(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    for (size_t i = records->first; i < records->first + records->count; i++) {
        if (!isnan(path->loop_wanted[i])) check_loop(o->rule, path, i);
        if (!isnan(path->input_wanted[i])) check_input_clamp(o->rule, path, i);
    }
}

const afe_monitor afe_clamp_range_monitor = {AFE_RULES(clamp_range_rules), .feedback = clamp_range_feedback};
