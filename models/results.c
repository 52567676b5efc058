/* The checks' figures, as users ask for them. */
#include "models/checks/attached.h"
#include "models/chip.h"

/* Two checks follow from other settings. */
static void follow_settings(afe_chip *chip) {
    afe_tally *power_on = afe_findings_named(&chip->findings, "power_on_write");
    if (chip->checking) return;
    if (power_on && !power_on->severity_given)
        power_on->check.severity = chip->config.options.start == AFE_START_COLD ? AFE_ERROR : AFE_WARNING;
    afe_findings_named(&chip->findings, "clamp_range")->check.limit = chip->config.param[AFE_P_CLAMP_RANGE];
}

void afe_begin_checks(afe_chip *chip) {
    follow_settings(chip);
    chip->checking = true;
    for (int i = 0; i < chip->channels; i++) {
        const afe_monitors *monitors = &chip->channel[i].monitors;
        for (size_t r = 0; r < monitors->rules; r++) afe_rule_begin(monitors->rule[r], chip->config.options.tolerance);
    }
}

/* Adds up the check's rules on every channel. */
static const afe_check *up_to_date(afe_chip *chip, afe_tally *tally) {
    afe_check *check = &tally->check;
    follow_settings(chip);
    for (int i = 0; i < chip->channels && chip->started; i++) afe_path_convert(&chip->channel[i].path);
    check->evaluated = 0;
    check->worst = NAN;
    for (int i = 0; i < chip->channels; i++) {
        const afe_monitors *monitors = &chip->channel[i].monitors;
        for (size_t r = 0; r < monitors->rules; r++) {
            const afe_rule_state *rule = monitors->rule[r];
            if (rule->tally != tally || !rule->on) continue;
            check->evaluated += (uint64_t)rule->evaluated;
            check->worst = (check->is_maximum ? fmax : fmin)(check->worst, afe_rule_worst(rule));
        }
    }
    return check;
}

const afe_check *afe_check_at(afe_chip *chip, size_t index) {
    return index < chip->findings.count ? up_to_date(chip, &chip->findings.tally[index]) : NULL;
}

const afe_check *afe_check_named(afe_chip *chip, const char *id) {
    afe_tally *tally = afe_findings_named(&chip->findings, id);
    return tally ? up_to_date(chip, tally) : NULL;
}

afe_rule_state *afe_rule_named(afe_chip *chip, int channel, const char *id) {
    const afe_monitors *monitors = &chip->channel[channel].monitors;
    const afe_tally *tally = afe_findings_named(&chip->findings, id);
    for (size_t r = 0; tally && r < monitors->rules; r++)
        if (&monitors->rule[r]->rule->check == tally->kind) return monitors->rule[r];
    return NULL;
}

uint64_t afe_violations(const afe_chip *chip, afe_severity severity) {
    uint64_t count = 0;
    for (size_t i = 0; i < chip->findings.count; i++)
        if (chip->findings.tally[i].check.severity == severity) count += chip->findings.tally[i].check.violations;
    return count;
}

afe_violation_counts afe_violations_so_far(const afe_chip *chip, unsigned channel_bits) {
    const afe_findings *findings = &chip->findings;
    afe_violation_counts counts = {0, 0};
    for (const afe_tally *tally = findings->tally; tally < findings->tally + findings->count; tally++)
        for (const afe_message_kind *kind = tally->message_kind; kind < tally->message_kind + tally->message_kinds;
             kind++)
            if (!kind->provisional && channel_bits >> kind->rule->channel & 1)
                *(tally->check.severity == AFE_ERROR ? &counts.errors : &counts.warnings) += kind->count;
    return counts;
}

void afe_attach_monitor(afe_chip *chip, int channel, const afe_monitor *monitor, void *state) {
    afe_attached *attached = chip->channel[channel].monitors.observer[AFE_MONITOR_attached].state;
    if (attached->count == AFE_MAX_ATTACHED) return;
    attached->monitor[attached->count] = monitor;
    attached->observer[attached->count++] = (afe_observer){.state = state, .view = &chip->channel[channel].view};
}

afe_rule_state *const *afe_rules_of(afe_chip *chip, int channel, size_t *count) {
    *count = chip->channel[channel].monitors.rules;
    return chip->channel[channel].monitors.rule;
}
