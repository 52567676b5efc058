/* The scenario keys that belong to the chip. */
#include "sim/run/session.h"

#include "models/base/names.h"
#include "models/checks/monitors.h"

#include <string.h>

static void append_parts(afe_fault *fault) {
    for (size_t i = 0; afe_part_at(i); i++)
        afe_fault_append(fault, "%s%s", !i ? "" : afe_part_at(i + 1) ? ", " : " or ", afe_part_at(i)->name);
}

const afe_part *afe_part_named(const char *name, afe_fault *fault) {
    const afe_part *part = afe_part_find(name);
    if (part) return part;
    afe_fault_set(fault, "there is no chip '%.80s'; choose ", name);
    append_parts(fault);
    return NULL;
}

static void explain_no_chip(const afe_scenario *scenario, afe_fault *fault) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        afe_nearest nearest = {.wanted = key};
        afe_nearest_offer(&nearest, "", "chip");
        if (nearest.distance > 2 && !afe_part_find(value)) continue;
        afe_fault_set(fault, "unknown key; the nearest valid one is chip");
        afe_scenario_blame(scenario, key, fault);
        return;
    }
    afe_fault_set(fault, "no chip is named: give --chip NAME, or the key chip, as ");
    append_parts(fault);
    if (afe_scenario_file(scenario, 0)) afe_fault_prefix(fault, "%s", afe_scenario_file(scenario, 0));
}

const afe_part *afe_scenario_part(afe_scenario *scenario, afe_fault *fault) {
    const char *name = afe_scenario_take_text(scenario, "chip");
    const afe_part *part = name ? afe_part_named(name, fault) : NULL;
    if (!name) explain_no_chip(scenario, fault);
    if (name && !part) afe_scenario_blame(scenario, "chip", fault);
    return part;
}

static bool is_chip_key(const char *key) {
    return afe_key_find(afe_option_keys, key) || afe_after_prefix(key, "registers.") ||
           afe_after_prefix(key, "params.") || afe_after_prefix(key, "checks.severity.") ||
           afe_after_prefix(key, "checks.limit.");
}

/* The chip suggests names within its own sections. These are for a key that is outside them, or in a misspelt one. */
static void offer_names(afe_scenario *scenario, const afe_part *part) {
    for (const afe_key *key = afe_option_keys; key->name; key++) afe_scenario_offer(scenario, "", key->name);
    for (const afe_register *reg = part->family->registers; reg->name; reg++)
        afe_scenario_offer(scenario, "registers.", reg->name);
    for (const afe_field *field = part->family->fields; field->name; field++) {
        const char *reg = afe_part_register(part, field->address)->name;
        char section[64];
        snprintf(section, sizeof section, "registers.%s.", reg);
        if (strcmp(reg, field->name) != 0) afe_scenario_offer(scenario, section, field->name);
    }
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++)
        if (afe_part_param(part, (afe_param_id)id))
            afe_scenario_offer(scenario, "params.", afe_param_kind_of((afe_param_id)id)->name);
    afe_part_check list[AFE_MAX_CHECKS];
    for (size_t i = 0, count = afe_part_checks(part, list); i < count; i++) {
        const afe_part_check check = list[i];
        afe_scenario_offer(scenario, "checks.severity.", check.id);
        if (*check.unit && !check.kind->is_maximum) afe_scenario_offer(scenario, "checks.limit.", check.id);
    }
}

static bool apply_settings(afe_scenario *scenario, afe_chip *chip, afe_fault *fault) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        if (!is_chip_key(key)) continue;
        afe_scenario_take_text(scenario, key);
        if (afe_set(chip, key, value) == AFE_OK) continue;
        afe_fault_set(fault, "%s",
                      !*value && afe_after_prefix(afe_error(chip), "''") ? "it has no value" : afe_error(chip));
        return afe_scenario_blame(scenario, key, fault);
    }
    offer_names(scenario, afe_part_of(chip));
    return true;
}

afe_chip *afe_scenario_chip(afe_scenario *scenario, afe_fault *fault) {
    const afe_part *part = afe_scenario_part(scenario, fault);
    afe_chip *chip = NULL;
    if (!part) return NULL;
    if (afe_create(part->name, &chip) != AFE_OK) return (void)afe_fail_memory(fault), NULL;
    if (apply_settings(scenario, chip, fault)) return chip;
    afe_destroy(chip);
    return NULL;
}
