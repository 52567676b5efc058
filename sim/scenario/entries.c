#include "sim/scenario/entries.h"

#include "models/base/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Aliases repeat values, so the file's size does not bound the store's. */
enum { MAX_STORE_BYTES = 48 << 20 };

afe_scenario *afe_scenario_create(void) {
    afe_scenario *scenario = calloc(1, sizeof *scenario);
    if (!scenario) return NULL;
    scenario->files = json_array();
    scenario->offered = json_object();
    scenario->comments[0] = json_array();
    scenario->comments[1] = json_array();
    if (scenario->files && scenario->offered && scenario->comments[0] && scenario->comments[1]) return scenario;
    afe_scenario_destroy(scenario);
    return NULL;
}

void afe_scenario_destroy(afe_scenario *scenario) {
    if (!scenario) return;
    for (size_t i = 0; i < scenario->count; i++) free(scenario->given[i]);
    free((void *)scenario->given);
    free((void *)scenario->sorted);
    json_decref(scenario->files);
    json_decref(scenario->offered);
    json_decref(scenario->comments[0]);
    json_decref(scenario->comments[1]);
    free(scenario);
}

bool afe_place_blame(const afe_key_place *place, afe_fault *fault) {
    if (fault->no_memory) return false;
    if (place->line) return afe_fail_at(fault, "%.400s:%zu", place->origin, place->line);
    return afe_fail_at(fault, "%.400s", place->origin);
}

static int compare_keys(const char *a, const char *b) {
    while (*a && afe_lower(*a) == afe_lower(*b)) a++, b++;
    return (unsigned char)afe_lower(*a) - (unsigned char)afe_lower(*b);
}

static size_t first_not_before(const afe_scenario *scenario, const char *key) {
    size_t low = 0, high = scenario->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (compare_keys(scenario->sorted[middle]->key, key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

afe_entry *afe_entry_find(const afe_scenario *scenario, const char *key) {
    const size_t at = first_not_before(scenario, key);
    return at < scenario->count && afe_same_name(scenario->sorted[at]->key, key) ? scenario->sorted[at] : NULL;
}

size_t afe_entries_below(const afe_scenario *scenario, const char *key, size_t *first) {
    char bound[AFE_SCENARIO_MAX_KEY + 2];
    snprintf(bound, sizeof bound, "%.*s.", AFE_SCENARIO_MAX_KEY, key);
    *first = first_not_before(scenario, bound);
    bound[strlen(bound) - 1] = '.' + 1;
    return first_not_before(scenario, bound);
}

/* Removes sorted[first] up to sorted[end]. */
static void remove_range(afe_scenario *scenario, size_t first, size_t end) {
    if (first == end) return;
    for (size_t i = first; i < end; i++) scenario->sorted[i]->key = NULL;
    memmove((void *)(scenario->sorted + first), (void *)(scenario->sorted + end),
            (scenario->count - end) * sizeof(afe_entry *));
    size_t kept = 0;
    for (size_t i = 0; i < scenario->count; i++) {
        afe_entry *entry = scenario->given[i];
        if (entry->key) {
            scenario->given[kept++] = entry;
            continue;
        }
        scenario->bytes -= entry->size;
        free(entry);
    }
    scenario->count = kept;
}

static void remove_one(afe_scenario *scenario, const char *key) {
    const size_t at = first_not_before(scenario, key);
    if (at < scenario->count && afe_same_name(scenario->sorted[at]->key, key)) remove_range(scenario, at, at + 1);
}

void afe_scenario_remove(afe_scenario *scenario, const char *key) {
    size_t first = 0;
    const size_t end = afe_entries_below(scenario, key, &first);
    remove_range(scenario, first, end);
    remove_one(scenario, key);
}

void afe_entry_replace_section(afe_scenario *scenario, const char *key, const char *value, const afe_key_place *place) {
    size_t at = 0;
    for (const size_t end = afe_entries_below(scenario, key, &at); at < end; at++)
        afe_entry_comment_replaced(scenario, scenario->sorted[at], key, value, place);
    afe_entry_comment_replaced(scenario, afe_entry_find(scenario, key), key, value, place);
    afe_scenario_remove(scenario, key);
}

static bool make_room(afe_scenario *scenario) {
    if (scenario->count < scenario->capacity) return true;
    const size_t capacity = 2 * scenario->capacity + 32;
    afe_entry **given = (afe_entry **)realloc((void *)scenario->given, capacity * sizeof(afe_entry *));
    if (given) scenario->given = given;
    afe_entry **sorted = (afe_entry **)realloc((void *)scenario->sorted, capacity * sizeof(afe_entry *));
    if (sorted) scenario->sorted = sorted;
    if (given && sorted) scenario->capacity = capacity;
    return given && sorted;
}

static afe_entry *new_entry(const char *key, const char *value, const afe_key_place *place) {
    const char *home = value[0] == '~' && value[1] == '/' ? getenv("HOME") : NULL;
    const char *slash = place->is_file ? strrchr(place->origin, '/') : NULL;
    const bool relative = slash && value[0] && value[0] != '/' && strcmp(value, "-") != 0;
    const size_t folder = home ? strlen(home) : relative ? (size_t)(slash + 1 - place->origin) : 0;
    const size_t size = sizeof(afe_entry) + strlen(key) + strlen(place->origin) + 2 * strlen(value) + folder + 4;
    afe_entry *entry = malloc(size);
    if (!entry) return NULL;
    *entry = (afe_entry){.place = *place, .size = size};
    char *at = entry->text;
    entry->key = at;
    at = stpcpy(at, key) + 1;
    entry->value = at;
    at = stpcpy(at, value) + 1;
    entry->place.origin = at;
    at = stpcpy(at, place->origin) + 1;
    entry->path = at;
    stpcpy(stpncpy(at, home ? home : place->origin, folder), value + (home != NULL));
    return entry;
}

static bool insert(afe_scenario *scenario, const char *key, const char *value, afe_entry_kind kind,
                   const afe_key_place *place, afe_fault *fault) {
    afe_entry *entry = make_room(scenario) ? new_entry(key, value, place) : NULL;
    if (!entry) return afe_fail_memory(fault);
    entry->kind = kind;
    entry->source = scenario->source;
    entry->options = place->is_file ? 0 : scenario->options;
    remove_one(scenario, entry->key);
    const size_t at = first_not_before(scenario, entry->key);
    memmove((void *)(scenario->sorted + at + 1), (void *)(scenario->sorted + at),
            (scenario->count - at) * sizeof(afe_entry *));
    scenario->sorted[at] = scenario->given[scenario->count++] = entry;
    scenario->bytes += entry->size;
    return true;
}

const char *afe_long_form(const char *key) {
    static const char *const forms[][2] = {
        {"ccd", "ccd.file"},
        {"ccd_b", "ccd_b.file"},
        {"aux1", "aux1.file"},
        {"aux2", "aux2.file"},
        {"timing", "timing.file"},
        {"outputs", "outputs.0"},
        {"timing.shp", "timing.shp.edge"},
        {"timing.shd", "timing.shd.edge"},
        {"timing.dataclk", "timing.dataclk.edge"},
        {"timing.rg", "timing.rg.edge"},
        {"timing.h1", "timing.h1.edge"},
    };
    for (size_t i = 0; i < AFE_COUNT(forms); i++)
        if (afe_same_name(key, forms[i][0])) return forms[i][1];
    return key;
}

static bool may_put(const afe_scenario *scenario, const char *key, const char *value, afe_fault *fault) {
    if (!*key) return afe_fail(fault, "a key has no name");
    if (strlen(key) > AFE_SCENARIO_MAX_KEY)
        return afe_fail(fault, "the key '%.40s...' is longer than the limit of %d bytes", key, AFE_SCENARIO_MAX_KEY);
    if (strlen(value) > AFE_SCENARIO_MAX_VALUE)
        return afe_fail(fault, "%s: the value is longer than the limit of %d bytes", key, AFE_SCENARIO_MAX_VALUE);
    const afe_entry *earlier = afe_entry_find(scenario, key);
    if (earlier && earlier->source == scenario->source) {
        afe_fault_set(fault, "%s is given twice", key);
        if (earlier->place.line) afe_fault_append(fault, ", first on line %zu", earlier->place.line);
        return false;
    }
    if (!earlier && scenario->count >= AFE_SCENARIO_MAX_KEYS)
        return afe_fail(fault, "the scenario has more than the limit of %d keys", AFE_SCENARIO_MAX_KEYS);
    if (scenario->bytes > MAX_STORE_BYTES)
        return afe_fail(fault, "the scenario expands to more than the limit of %d MB", MAX_STORE_BYTES >> 20);
    return true;
}

bool afe_entry_put(afe_scenario *scenario, const char *key, const char *value, afe_entry_kind kind,
                   const afe_key_place *place, afe_fault *fault) {
    const char *full = kind == AFE_ENTRY_TEXT ? afe_long_form(key) : key;
    if (!may_put(scenario, full, value, fault)) return afe_place_blame(place, fault);
    if (full != key && afe_same_name(key, "outputs"))
        afe_entry_replace_section(scenario, key, value, place);
    else
        afe_entry_comment_replaced(scenario, afe_entry_find(scenario, full), full, value, place);
    /* Ranges reach their modules as text, so the word for what they count goes here. */
    char count[AFE_SCENARIO_MAX_VALUE + 1];
    snprintf(count, sizeof count, "%.*s", (int)afe_count_length(full, value), value);
    return insert(scenario, full, count, kind, place, fault);
}

afe_scenario *afe_scenario_copy(const afe_scenario *scenario) {
    afe_scenario *copy = afe_scenario_create();
    afe_fault fault;
    bool ok = copy != NULL;
    for (size_t i = 0; ok && i < scenario->count; i++) {
        const afe_entry *entry = scenario->given[i];
        copy->options = entry->options;
        ok = insert(copy, entry->key, entry->value, entry->kind, &entry->place, &fault);
    }
    for (afe_comment_level level = AFE_COMMENT_REMARK; ok && level <= AFE_COMMENT_WARNING; level++)
        for (size_t i = 0; afe_scenario_comment_at(scenario, level, i); i++)
            afe_scenario_comment(copy, level, NULL, "%s", afe_scenario_comment_at(scenario, level, i));
    if (ok) {
        copy->source = scenario->source + 1;
        copy->options = scenario->options;
        ok = !scenario->lost_comment && !copy->lost_comment;
    }
    for (size_t i = 0; ok && afe_scenario_file(scenario, i); i++)
        ok = json_array_append_new(copy->files, json_string_nocheck(afe_scenario_file(scenario, i))) == 0;
    if (ok) return copy;
    afe_scenario_destroy(copy);
    return NULL;
}

const char *afe_scenario_file(const afe_scenario *scenario, size_t index) {
    return json_string_value(json_array_get(scenario->files, index));
}

bool afe_scenario_entry(const afe_scenario *scenario, size_t index, const char **key, const char **value) {
    if (index >= scenario->count) return false;
    *key = scenario->given[index]->key;
    *value = scenario->given[index]->value;
    return true;
}
