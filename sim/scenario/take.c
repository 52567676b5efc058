/* Modules taking their keys, and what is said about a key that none took. */
#include "sim/scenario/entries.h"

#include "models/base/names.h"
#include "stimuli/sensor/sensor.h"

#include <stdio.h>
#include <string.h>

typedef char key_text[AFE_SCENARIO_MAX_KEY + 32];

/* Without memory for it, a name is only missing from the suggestions. */
void afe_scenario_offer(afe_scenario *scenario, const char *prefix, const char *name) {
    key_text key;
    snprintf(key, sizeof key, "%s%s", prefix, name);
    json_object_set_new_nocheck(scenario->offered, key, json_null());
}

static const afe_entry *take_entry(afe_scenario *scenario, const char *key) {
    afe_scenario_offer(scenario, "", key);
    afe_entry *entry = afe_entry_find(scenario, key);
    if (entry) entry->taken = true;
    return entry;
}

const char *afe_scenario_take_text(afe_scenario *scenario, const char *key) {
    const afe_entry *entry = take_entry(scenario, key);
    return entry ? entry->value : NULL;
}

const char *afe_scenario_take_path(afe_scenario *scenario, const char *key) {
    const afe_entry *entry = take_entry(scenario, key);
    return entry ? entry->path : NULL;
}

const char *afe_scenario_value(const afe_scenario *scenario, const char *key) {
    const afe_entry *entry = afe_entry_find(scenario, key);
    return entry && entry->kind == AFE_ENTRY_TEXT ? entry->value : NULL;
}

static bool blame_entry(const afe_entry *entry, const char *key, afe_fault *fault) {
    if (fault->no_memory) return false;
    if (!afe_after_prefix(fault->text, key) || fault->text[strlen(key)] != ':') afe_fault_prefix(fault, "%s", key);
    if (entry && entry->kind == AFE_ENTRY_AFTER_COMMA) afe_fault_append(fault, "; " AFE_COMMA_HINT);
    return entry ? afe_place_blame(&entry->place, fault) : false;
}

static bool is_path(const afe_key *key, const afe_entry *entry) {
    if (afe_after_prefix(entry->key, "sensor.scene")) return !afe_scene_is_pattern(entry->value);
    return key->kind == AFE_KEY_PATH;
}

/* Leaving these out cannot change a verdict. */
static bool may_be_unset(const afe_entry *entry) {
    static const char *const keys[] = {"json", "junit", "clamp.record", "name", "description"};
    for (size_t i = 0; i < AFE_COUNT(keys); i++)
        if (afe_same_name(entry->key, keys[i])) return true;
    return afe_after_prefix(entry->key, "expect.") && afe_ends_with(entry->key, ".name");
}

bool afe_scenario_take(afe_scenario *scenario, const char *prefix, const afe_key *keys, void *object,
                       afe_fault *fault) {
    afe_keys_default(keys, object);
    for (; keys->name; keys++) {
        key_text name;
        snprintf(name, sizeof name, "%s%s", prefix, keys->name);
        const afe_entry *entry = take_entry(scenario, name);
        if (!entry || (afe_entry_is_blank(entry) && may_be_unset(entry))) continue;
        const bool ok = *entry->value
                            ? afe_key_set(keys, object, is_path(keys, entry) ? entry->path : entry->value, fault)
                            : afe_fail(fault, "it has no value");
        if (!ok) return blame_entry(entry, name, fault);
    }
    return true;
}

bool afe_scenario_has(const afe_scenario *scenario, const char *key) {
    const afe_entry *entry = afe_entry_find(scenario, key);
    if (entry && !afe_entry_is_blank(entry)) return true;
    size_t at = 0;
    for (const size_t end = afe_entries_below(scenario, key, &at); at < end; at++)
        if (!afe_entry_is_blank(scenario->sorted[at])) return true;
    return false;
}

size_t afe_scenario_length(const afe_scenario *scenario, const char *key) {
    for (size_t length = 0;; length++) {
        key_text item;
        snprintf(item, sizeof item, "%s.%zu", key, length);
        if (!afe_entry_find(scenario, item) && !afe_scenario_has(scenario, item)) return length;
    }
}

static const char *below(const char *key, const char *section) {
    const char *rest = afe_after_prefix(key, section);
    return rest && *rest == '.' ? rest + 1 : NULL;
}

const afe_entry *afe_entry_first(const afe_scenario *scenario, const char *key) {
    const afe_entry *entry = afe_entry_find(scenario, key);
    for (size_t i = 0; i < scenario->count && (!entry || afe_entry_is_blank(entry)); i++)
        if (below(scenario->given[i]->key, key)) entry = scenario->given[i];
    return entry;
}

afe_key_place afe_scenario_place(const afe_scenario *scenario, const char *key) {
    const afe_entry *entry = afe_entry_first(scenario, key);
    return entry ? entry->place : (afe_key_place){0};
}

bool afe_scenario_blame(const afe_scenario *scenario, const char *key, afe_fault *fault) {
    return blame_entry(afe_entry_first(scenario, key), key, fault);
}

/* A valid name below `key`, if it is a section. */
static const char *member_of(const afe_scenario *scenario, const char *key) {
    const char *name = NULL;
    const json_t *unused = NULL;
    json_object_foreach(scenario->offered, name, unused) {
        if (below(name, key)) return name;
    }
    return NULL;
}

/* A section may be left empty, as when its lines are commented out. These are the ones that have no key table. */
static bool is_open_section(const char *key) {
    static const char *const sections[] = {"registers",     "params",           "writes", "outputs",
                                           "timing.pins",   "checks.severity",  "expect", "expect.codes",
                                           "expect.settle", "expect.violations"};
    for (size_t i = 0; i < AFE_COUNT(sections); i++)
        if (afe_same_name(key, sections[i])) return true;
    return false;
}

/* Whether one name ends with the other's last parts, as when a key stands in the wrong section. */
static bool same_ending(const char *a, const char *b) {
    const char *last_a = strrchr(a, '.'), *last_b = strrchr(b, '.');
    return afe_same_name(last_a ? last_a + 1 : a, last_b ? last_b + 1 : b);
}

static void describe_unknown(const afe_scenario *scenario, const afe_entry *entry, afe_fault *fault) {
    afe_nearest nearest = {.wanted = entry->key}, misplaced = nearest;
    const char *name = NULL;
    const json_t *unused = NULL;
    json_object_foreach(scenario->offered, name, unused) {
        if (below(entry->key, name)) {
            afe_fault_set(fault, "unknown key %s: %s takes one value, not a list or a map", entry->key, name);
            return;
        }
        afe_nearest_offer(&nearest, "", name);
        if (same_ending(name, entry->key)) afe_nearest_offer(&misplaced, "", name);
    }
    const char *best = nearest.distance > 2 && misplaced.best[0] ? misplaced.best : nearest.best;
    afe_fault_set(fault, "unknown key %s", entry->key);
    if (strpbrk(entry->key, ":="))
        afe_fault_append(fault, "; a colon and a space go between a key and its value");
    else if (entry->kind == AFE_ENTRY_AFTER_COMMA)
        afe_fault_append(fault, "; " AFE_COMMA_HINT);
    else if (*best)
        afe_fault_append(fault, "; the nearest valid one is %s", best);
}

static bool is_accounted_for(const afe_scenario *scenario, const afe_entry *entry, afe_fault *fault) {
    if (!entry || entry->taken) return true;
    const char *member = member_of(scenario, entry->key);
    if (!member && !is_open_section(entry->key)) {
        describe_unknown(scenario, entry, fault);
        return afe_place_blame(&entry->place, fault);
    }
    if (entry->kind != AFE_ENTRY_TEXT) return true;
    if (afe_is_unspaced_pair(entry->value, fault)) return afe_place_blame(&entry->place, fault);
    afe_fault_set(fault, "%s is a section, so it takes keys and not the value '%.80s'", entry->key, entry->value);
    if (member) afe_fault_append(fault, "; one of them is %s", member);
    return afe_place_blame(&entry->place, fault);
}

bool afe_scenario_all_taken(const afe_scenario *scenario, afe_fault *fault) {
    for (size_t i = 0; i < scenario->count; i++)
        if (!is_accounted_for(scenario, scenario->given[i], fault)) return false;
    return true;
}

bool afe_scenario_section_taken(const afe_scenario *scenario, const char *section, afe_fault *fault) {
    size_t at = 0;
    for (const size_t end = afe_entries_below(scenario, section, &at); at < end; at++)
        if (!is_accounted_for(scenario, scenario->sorted[at], fault)) return false;
    return is_accounted_for(scenario, afe_entry_find(scenario, section), fault);
}
