#include "models/checks/monitors.h"

#include <math.h>
#include <stdlib.h>

#define ADDRESS_OF_MONITOR(name, hook) &afe_##name##_monitor,
static const afe_monitor *const monitor_table[] = {AFE_MONITORS(ADDRESS_OF_MONITOR, )};

const afe_monitor *afe_monitor_at(size_t index) { return monitor_table[index]; }

bool afe_monitor_is_periodic(const afe_monitor *monitor) {
    return monitor->dataclk_edge || monitor->dataclk_return || monitor->shp_start || monitor->shp_edge ||
           monitor->shd_start || monitor->shd_edge || monitor->cli_rise || monitor->cli_fall || monitor->core_shd ||
           monitor->placement || monitor->sensor_sample || monitor->sensor_reset || monitor->sensor_charge ||
           monitor->h_edge;
}

static bool suits_part(const afe_monitor *monitor, const afe_part *part) {
    return !monitor->needs || monitor->needs & part->family->inputs;
}

/* False if the row defines no check that the part has. */
static bool defines_check(const afe_rule *rule, const afe_part *part, afe_part_check *check) {
    const afe_check_kind *kind = &rule->check;
    const afe_limit *own = kind->rule ? afe_part_limit(part, rule->id) : NULL;
    if (!own && kind->limit.severity == AFE_OFF) return false;
    const afe_limit *source = own ? own : &kind->limit;
    *check = (afe_part_check){rule->id, kind->unit ? kind->unit : "", kind, source, kind->unit ? source->limit : NAN};
    return true;
}

size_t afe_part_checks(const afe_part *part, afe_part_check *list) {
    size_t count = 0;
    for (size_t m = 0; m < AFE_MONITOR_COUNT; m++) {
        const afe_monitor *monitor = monitor_table[m];
        for (size_t r = 0; r < monitor->rule_count && suits_part(monitor, part) && count < AFE_MAX_CHECKS; r++)
            count += defines_check(&monitor->rules[r], part, &list[count]);
    }
    return count;
}

bool afe_findings_create(afe_findings *findings, const afe_part *part) {
    afe_part_check list[AFE_MAX_CHECKS];
    const size_t count = afe_part_checks(part, list);
    findings->part = part;
    findings->tally = calloc(count + 1, sizeof *findings->tally);
    if (!findings->tally) return false;
    findings->count = count;
    for (size_t i = 0; i < count; i++) {
        afe_tally *tally = &findings->tally[i];
        tally->kind = list[i].kind;
        tally->source = list[i].source;
        tally->check = (afe_check){.id = list[i].id,
                                   .rule = list[i].kind->rule,
                                   .severity = list[i].source->severity,
                                   .unit = list[i].unit,
                                   .limit = list[i].limit,
                                   .is_maximum = list[i].kind->is_maximum,
                                   .worst = NAN};
    }
    return true;
}

void afe_findings_destroy(afe_findings *findings) { free(findings->tally); }

/* Outside its observer. */
static size_t state_room(const afe_monitor *monitor) {
    const size_t size = monitor->state.size;
    return size <= AFE_SMALL_STATE ? 0 : (size + sizeof(int64_t) - 1) / sizeof(int64_t) * sizeof(int64_t);
}

bool afe_monitors_create(afe_monitors *monitors, const afe_view *view, afe_findings *findings) {
    size_t bytes = 0;
    for (size_t m = 0; m < AFE_MONITOR_COUNT; m++) bytes += state_room(monitor_table[m]);
    unsigned char *state = monitors->states = calloc(1, bytes);
    if (!state) return false;
    for (size_t m = 0; m < AFE_MONITOR_COUNT; m++) {
        const afe_monitor *monitor = monitor_table[m];
        afe_observer *observer = &monitors->observer[m];
        *observer = (afe_observer){.state = state, .view = view, .enabled = suits_part(monitor, findings->part)};
        if (!state_room(monitor)) observer->state = observer->small_state;
        state += state_room(monitor);
        for (size_t r = 0; r < monitor->rule_count; r++) {
            monitors->rule[monitors->rules++] = &observer->rule[r];
            observer->rule[r] = (afe_rule_state){.threshold = INT64_MIN,
                                                 .periodic = afe_monitor_is_periodic(monitor),
                                                 .channel = view->channel,
                                                 .rule = &monitor->rules[r],
                                                 .tally = afe_findings_named(findings, monitor->rules[r].id),
                                                 .findings = findings};
        }
    }
    return true;
}

void afe_monitors_destroy(afe_monitors *monitors) { free(monitors->states); }
