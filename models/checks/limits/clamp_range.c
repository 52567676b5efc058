/* Neither the optical-black loop nor the input clamp is at the end of its range. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

static const afe_rule clamp_range_rules[] = {
    {"clamp_range",
     AFE_CHECK(AFE_STAGE_SIGNAL, "no clamp is at the end of its range", .unit = "V", .is_maximum = true)},
};

static const char *range_grade(const afe_config *config, afe_param_id id) {
    if (config->param_given[id]) return "as set";
    return afe_part_param(config->part, id)->grade == AFE_DOCUMENTED ? "from the data sheet" : "assumed";
}

static AFE_COLD void report_loop(afe_observer *o, size_t index) {
    const afe_datapath *path = o->view->path;
    const afe_config *config = o->view->config;
    const double wanted = path->loop_wanted[index], range = path->loop.range * path->lsb;
    const afe_param_id id = range > config->param[AFE_P_CLAMP_RANGE] ? AFE_P_CLAMP_BLACK_RANGE : AFE_P_CLAMP_RANGE;
    afe_violate(o->rule, afe_at(afe_edge_time(path, index), AFE_PIN(AFE_CLPOB)), fabs(wanted) * path->lsb,
                "the black-level correction is at its limit of %s (%s: params.%s), and black reads %d for a clamp "
                "level of %s",
                afe_show_quantity(copysign(round(range * 1e6) / 1e6, wanted), "V").text, range_grade(config, id),
                afe_param_kind_of(id)->name, (int)(path->conversion[index - path->latency] & AFE_CODE_MASK),
                afe_show_number(path->converting.level, 6).text);
}

static void check_input_clamp(afe_observer *o, size_t index) {
    const afe_datapath *path = o->view->path;
    const double wanted = path->input_wanted[index], range = path->input_clamp.range;
    if (afe_breaks(o->rule, fabs(wanted) > range))
        afe_violate(o->rule, afe_at(afe_edge_time(path, index), AFE_PIN(AFE_CLPDM)), fabs(wanted),
                    "the input clamp is at its limit of %s (%s: params.input_clamp_range), and the pixel under CLPDM "
                    "is %s",
                    afe_show_quantity(copysign(range, wanted), "V").text,
                    range_grade(o->view->config, AFE_P_INPUT_CLAMP_RANGE),
                    afe_show_quantity(path->cds[index], "V").text);
}

/* The range can follow the gain, so the check shows the figure and the limit at which most of it was used. */
static void note_share_of_range(afe_rule_state *rule, double volts, double range) {
    afe_check *check = &rule->tally->check;
    if (range == check->limit) {
        afe_note_volts(rule, volts);
    } else if (rule->on && volts * check->limit > rule->highest * range) {
        rule->highest = volts;
        check->limit = range;
    }
}

static void clamp_range_feedback(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    double most = -1;
    for (size_t i = records->first; i < records->first + records->count; i++) {
        const double wanted = fabs(path->loop_wanted[i]);
        if (wanted > most) most = wanted;
        if (!isnan(wanted) && afe_breaks(o->rule, wanted > path->loop.range)) report_loop(o, i);
        if (!isnan(path->input_wanted[i])) check_input_clamp(o, i);
    }
    if (most >= 0) note_share_of_range(o->rule, most * path->lsb, path->loop.range * path->lsb);
}

const afe_monitor afe_clamp_range_monitor = {AFE_RULES(clamp_range_rules), .feedback = clamp_range_feedback};
