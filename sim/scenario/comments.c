/* Comments on settings that are valid as written, but may not do what their author expects. */
#include "sim/scenario/entries.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MAX_COMMENTS = 200 }; /* of each level */

const char *afe_scenario_comment_at(const afe_scenario *scenario, afe_comment_level level, size_t index) {
    return json_string_value(json_array_get(scenario->comments[level], index));
}

bool afe_scenario_lost_comment(const afe_scenario *scenario) { return scenario->lost_comment; }

void afe_scenario_comment(afe_scenario *scenario, afe_comment_level level, const char *key, const char *format, ...) {
    const size_t count = json_array_size(scenario->comments[level]);
    if (count == MAX_COMMENTS) return;
    afe_fault comment = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(comment.text, sizeof comment.text, format, arguments);
    va_end(arguments);
    const afe_entry *entry = key ? afe_entry_first(scenario, key) : NULL;
    if (entry) afe_place_blame(&entry->place, &comment);
    for (size_t i = 0; i < count; i++)
        if (strcmp(afe_scenario_comment_at(scenario, level, i), comment.text) == 0) return;
    scenario->lost_comment |= json_array_append_new(scenario->comments[level], json_string_nocheck(comment.text)) != 0;
}

static bool ends_with_any(const char *key, const char *const *endings) {
    while (*endings && !afe_ends_with(key, *endings)) endings++;
    return *endings != NULL;
}

static bool names_a_file(const char *key) {
    static const char *const endings[] = {".file", "json", "junit", ".record", ".golden", NULL};
    return ends_with_any(key, endings) || afe_after_prefix(key, "outputs.");
}

/* ---- A value that a later one replaces ---- */

void afe_scenario_begin_options(afe_scenario *scenario) { scenario->options = ++scenario->source; }

void afe_entry_comment_replaced(afe_scenario *scenario, const afe_entry *old, const char *key, const char *value,
                                const afe_key_place *place) {
    if (!old || !old->options || old->options != scenario->options || old->kind != AFE_ENTRY_TEXT) return;
    if (afe_same_name(old->key, key) && strcmp(old->value, value) == 0) return;
    /* Scripts override their own defaults with a later --set. A file that is not read or written is another matter. */
    const bool usual = strcmp(old->place.origin, "--set") == 0 && !names_a_file(old->key);
    afe_scenario_comment(scenario, usual ? AFE_COMMENT_REMARK : AFE_COMMENT_WARNING, NULL,
                         "%.200s: %s=%.300s is not used, because %s=%.300s (%.200s) replaces it", old->place.origin,
                         old->key, old->value, key, value, place->origin);
}

/* ---- Spelling ---- */

bool afe_is_unspaced_pair(const char *value, afe_fault *fault) {
    const size_t length = strspn(value, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.");
    const char *mark = value + length + strspn(value + length, " ");
    const bool unspaced = *mark == ':' && mark[1] && !strchr(" \t/\\", mark[1]);
    if (length < 2 || (*value >= '0' && *value <= '9') || (!unspaced && *mark != '=')) return false;
    const char *rest = mark + 1 + strspn(mark + 1, " ");
    afe_fault_set(fault, "'%.80s': a colon and a space go between a key and its value, as in `%.*s: %.*s`", value,
                  (int)length, value, (int)strcspn(rest, " "), rest);
    return true;
}

/* What happens where a section that selects a source, or that judges the run, is left out. */
static const char *without_section(const afe_scenario *scenario, const char *key) {
    if (afe_same_name(key, "timing")) return "no trace is read, and the built-in generator's defaults apply";
    if (afe_ends_with(afe_long_form(key), ".file")) return "no waveform is read";
    if (afe_same_name(key, "sensor") && afe_scenario_has(scenario, "timing.file"))
        return "the sensor model is not used; `sensor: {}` selects it with its defaults";
    if (afe_same_name(key, "video")) return "there is no video; `video: {}` selects it with its defaults";
    return NULL;
}

static void comment_on_blank(afe_scenario *scenario, const afe_entry *entry) {
    const char *key = entry->key, *outcome = without_section(scenario, key);
    if (entry->kind == AFE_ENTRY_AFTER_COMMA) {
        afe_scenario_comment(scenario, AFE_COMMENT_WARNING, key, "%s has no value; " AFE_COMMA_HINT, key);
        return;
    }
    if (entry->kind == AFE_ENTRY_CLEARED || afe_scenario_has(scenario, key)) return;
    if (outcome) {
        afe_scenario_comment(scenario, AFE_COMMENT_WARNING, key, "%s has no value, so %s", key, outcome);
        return;
    }
    if (entry->kind == AFE_ENTRY_NULL || !entry->place.is_file) return;
    /* The others are sections whose lines were commented out. */
    const bool needs_one = afe_long_form(key) != key || names_a_file(key) || afe_after_prefix(key, "expect");
    afe_scenario_comment(scenario, needs_one ? AFE_COMMENT_WARNING : AFE_COMMENT_REMARK, key,
                         "%s has no value, and is ignored", key);
}

static bool takes_a_number(const char *key) {
    static const char *const others[] = {"name", "description", "reason", "signal", "scope", "seed", "scene", NULL};
    return !ends_with_any(key, others) && !names_a_file(key) && !afe_after_prefix(key, "timing.pins.");
}

/* 00000100 is 4 to one who copied it from a register map, and 64 in C and YAML 1.1. */
static void comment_on_leading_zero(afe_scenario *scenario, const afe_entry *entry) {
    const char *value = entry->value;
    int64_t number = 0;
    afe_fault unused;
    if (*value != '0' || value[strspn(value, "0123456789_")] || !takes_a_number(entry->key) ||
        !afe_parse_integer(value, &number, &unused) || number < 10)
        return;
    afe_scenario_comment(scenario, AFE_COMMENT_WARNING, entry->key,
                         "%s: '%.80s' is read as decimal %lld; write %lld for that, or %s%.80s for %s", entry->key,
                         value, (long long)number, (long long)number, value[strspn(value, "01_")] ? "0x" : "0b", value,
                         value[strspn(value, "01_")] ? "hexadecimal" : "binary");
}

static void comment_on_joined_outputs(afe_scenario *scenario, const afe_entry *entry) {
    if (!afe_after_prefix(entry->key, "outputs.")) return;
    char list[AFE_SCENARIO_MAX_VALUE + 1];
    snprintf(list, sizeof list, "%s", entry->value);
    for (char *space = list; (space = strchr(space, ' '));) *space = ',';
    if (afe_is_file_list(list))
        afe_scenario_comment(scenario, AFE_COMMENT_WARNING, entry->key,
                             "'%.300s' is taken as one file's name; give each output by itself", entry->value);
}

void afe_scenario_comment_on_spelling(afe_scenario *scenario) {
    for (size_t i = 0; i < scenario->count; i++) {
        const afe_entry *entry = scenario->given[i];
        if (afe_entry_is_blank(entry)) comment_on_blank(scenario, entry);
        comment_on_leading_zero(scenario, entry);
        comment_on_joined_outputs(scenario, entry);
    }
}
