/* Comments on registers.* and writes: the code that a gain gave, and values that a later key overwrites. */
#include "sim/review/review.h"

#include "models/base/names.h"

#include <string.h>

typedef struct {
    const char *key, *name, *value;
    afe_target target;
    uint32_t mask, word;
} assignment;

static bool read_assignment(const afe_part *part, assignment *set) {
    afe_fault unused;
    if (!set->name || !set->value || !afe_target_find(part, set->name, &set->target, &unused) ||
        !afe_target_put(&set->target, set->value, &set->word, &unused))
        return false;
    set->mask = set->target.field ? afe_field_mask(set->target.field) : UINT32_MAX;
    return true;
}

static bool preset_at(const afe_run_context *run, size_t index, assignment *set) {
    *set = (assignment){0};
    if (!afe_scenario_entry(run->scenario, index, &set->key, &set->value)) return false;
    set->name = afe_after_prefix(set->key, "registers.");
    if (!read_assignment(run->part, set)) set->name = NULL;
    return true;
}

static void comment_on_unit(const afe_run_facts *facts, const assignment *set) {
    const afe_run_context *run = facts->run;
    const afe_field *field = afe_target_unit_field(&set->target, set->value);
    if (!field) return;
    const int code = afe_field_value(field, set->word);
    afe_scenario_comment(run->scenario, AFE_COMMENT_REMARK, set->key, "%s %.80s is code %d, which gives %s",
                         field->name, set->value, code, afe_field_show_meaning(run->part, field, code).text);
    if (field->role == AFE_R_VGA_GAIN && facts->inputs >> AFE_AUX2IN & 1)
        afe_scenario_comment(
            run->scenario, AFE_COMMENT_WARNING, set->key,
            "%s %.80s was converted for CCD mode; AUX2's gain starts at code 512, so give it as a code", field->name,
            set->value);
}

/* The AD9942's register map has hexadecimal addresses with no prefix, so 20 could be meant as 0x20. */
static void comment_on_address(const afe_run_context *run, const assignment *set) {
    if (strlen(set->name) > 1 && !set->name[strspn(set->name, "0123456789")])
        afe_scenario_comment(run->scenario, AFE_COMMENT_REMARK, set->key, "address %.80s is decimal: 0x%02X, %s",
                             set->name, set->target.reg->address, set->target.reg->name);
}

static bool overwrites(const assignment *later, const assignment *earlier) {
    return later->name && later->target.reg == earlier->target.reg && !(earlier->mask & ~later->mask) &&
           !(earlier->target.channels & ~later->target.channels) && (later->word ^ earlier->word) & earlier->mask;
}

static void comment_on_preset(const afe_run_context *run, const assignment *set, size_t index) {
    const afe_field *reset = afe_part_role(run->part, AFE_R_RESET);
    if (reset && reset->address == set->target.reg->address && set->word & afe_field_mask(reset))
        afe_scenario_comment(run->scenario, AFE_COMMENT_WARNING, set->key,
                             "%s has no effect in `registers`, which are values at time 0; send it in `writes`",
                             reset->name);
    assignment later;
    while (preset_at(run, ++index, &later)) {
        if (!overwrites(&later, set) || afe_is_overridden_by(run->scenario, set->key, later.key)) continue;
        afe_scenario_comment(run->scenario, AFE_COMMENT_WARNING, set->key,
                             "%s has no effect: %s comes later and overwrites it", set->key, later.key);
        return;
    }
}

void afe_review_registers(const afe_run_facts *facts) {
    const afe_run_context *run = facts->run;
    assignment set;
    for (size_t i = 0; preset_at(run, i, &set); i++) {
        if (!set.name) continue;
        comment_on_unit(facts, &set);
        comment_on_address(run, &set);
        comment_on_preset(run, &set, i);
    }
    for (size_t i = 0, count = run->live ? 0 : afe_scenario_length(run->scenario, "writes"); i < count; i++) {
        char target[48], value[48];
        snprintf(target, sizeof target, "writes.%zu.register", i);
        snprintf(value, sizeof value, "writes.%zu.value", i);
        set = (assignment){.key = value,
                           .name = afe_scenario_value(run->scenario, target),
                           .value = afe_scenario_value(run->scenario, value)};
        if (!read_assignment(run->part, &set)) continue;
        comment_on_unit(facts, &set);
        comment_on_address(run, &set);
    }
}
