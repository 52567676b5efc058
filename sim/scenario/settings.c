/* Keys given as text: --set, and a live simulator's string. */
#include "sim/scenario/entries.h"

#include "models/base/names.h"

#include <stdlib.h>
#include <string.h>

static const char spaces[] = " \t\r\n", separators[] = " \t\r\n,;";

typedef char key_text[2 * AFE_SCENARIO_MAX_KEY];

/* Without spaces, and with writes[0].at as writes.0.at. */
static void tidy_key(const char *key, key_text tidy) {
    size_t length = 0;
    for (; *key && length + 1 < sizeof(key_text); key++)
        if (*key != ']' && !strchr(spaces, *key)) tidy[length++] = (char)(*key == '[' ? '.' : *key);
    tidy[length] = '\0';
}

static bool opens_flow(const char *value) { return *value == '[' || *value == '{'; }

bool afe_scenario_set_text(afe_scenario *scenario, const char *key, const char *value, const char *origin,
                           afe_fault *fault) {
    scenario->source++;
    return afe_entry_put(scenario, key, value, AFE_ENTRY_TEXT, &(afe_place){.origin = origin}, fault);
}

bool afe_scenario_set(afe_scenario *scenario, const char *key, const char *value, const char *origin,
                      afe_fault *fault) {
    key_text tidy;
    tidy_key(key, tidy);
    value += strspn(value, spaces);
    if (!*tidy || (*value && !opens_flow(value))) return afe_scenario_set_text(scenario, tidy, value, origin, fault);
    const afe_place place = {.origin = origin};
    scenario->source++;
    afe_entry_remove(scenario, tidy);
    if (!*value) return afe_entry_put(scenario, tidy, "", AFE_ENTRY_BLANK, &place, fault);
    if (afe_entries_from_yaml(scenario, tidy, value, &place, fault)) return true;
    if (!fault->no_memory) afe_fault_append(fault, " (in %s=%.80s)", tidy, value);
    return false;
}

/* The value after KEY= at `text`, or NULL if there is no such thing. */
static char *after_key(char *text) {
    const size_t length = strcspn(text, " \t\r\n,;=\"'{}/");
    char *equals = text + length + strspn(text + length, spaces);
    return length && *equals == '=' ? equals + 1 : NULL;
}

/* A value runs up to the next KEY=, so that it can be "25 MHz". A flow list or map runs at least to its bracket. */
static char *end_of_value(char *value) {
    const bool flow = opens_flow(value + strspn(value, spaces));
    size_t depth = 0;
    for (char *at = value;; at++) {
        const size_t gap = depth ? 0 : strspn(at, separators);
        if (!at[gap] || (gap && after_key(at + gap))) return at;
        at += gap;
        depth += flow && opens_flow(at);
        depth -= depth && (*at == ']' || *at == '}');
    }
}

/* Cuts the next pair out of `*text`, and moves on past it. */
static bool cut_pair(char **text, char **value, bool *quoted, afe_fault *fault) {
    *value = after_key(*text);
    if (!*value) return afe_fail(fault, "'%.80s' is not KEY=VALUE", *text);
    char *start = *value + strspn(*value, spaces);
    *quoted = *start == '"' || *start == '\'';
    char *end = *quoted ? strchr(start + 1, *start) : end_of_value(*value);
    if (!end) return afe_fail(fault, "'%.80s' has no closing quote", *text);
    (*text)[strcspn(*text, " \t\r\n=")] = '\0';
    *value = *quoted ? start + 1 : start < end ? start : end;
    *text = end + (*end != '\0');
    *end = '\0';
    return true;
}

/* outputs=a.csv,b.png is a list, though it has no brackets. */
static bool set_outputs(afe_scenario *scenario, char *list, const char *origin, afe_fault *fault) {
    afe_entry_remove(scenario, "outputs");
    char *rest = NULL;
    size_t count = 0;
    for (char *item = strtok_r(list, ",;", &rest); item; item = strtok_r(NULL, ",;", &rest)) {
        char key[32];
        snprintf(key, sizeof key, "outputs.%zu", count++);
        if (!afe_scenario_set_text(scenario, key, item + strspn(item, spaces), origin, fault)) return false;
    }
    return true;
}

static bool parse_pairs(afe_scenario *scenario, char *text, const char *origin, afe_fault *fault) {
    for (bool ok = true; ok;) {
        text += strspn(text, separators);
        if (!*text) return true;
        const char *key = text;
        char *value = NULL;
        bool quoted = false;
        if (!cut_pair(&text, &value, &quoted, fault)) return afe_fail_at(fault, "%s", origin);
        if (afe_same_name(key, "scenario"))
            ok = afe_scenario_load(scenario, value, fault);
        else if (afe_same_name(key, "outputs") && !quoted && !opens_flow(value))
            ok = set_outputs(scenario, value, origin, fault);
        else
            ok = (quoted ? afe_scenario_set_text : afe_scenario_set)(scenario, key, value, origin, fault);
    }
    return false;
}

bool afe_scenario_parse(afe_scenario *scenario, const char *settings, const char *origin, afe_fault *fault) {
    char *text = strdup(settings);
    if (!text) return afe_fail_memory(fault);
    const bool ok = parse_pairs(scenario, text, origin, fault);
    free(text);
    return ok;
}
