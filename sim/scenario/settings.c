/* Keys given as text: --set, and a live simulator's string. */
#include "sim/scenario/entries.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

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

/* A comma can be part of one name, as in gain_0,5.csv, so each piece must end in an extension. */
bool afe_is_file_list(const char *text) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    if (!strpbrk(text, ",;")) return false;
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        const char *const next = text + strcspn(text, ",;"), *end = next;
        while (strchr(spaces, end[-1])) end--;
        const char *extension = end;
        while (extension > text && strchr(letters, extension[-1])) extension--;
        const bool is_standard_output = end == text + 1 && *text == '-';
        if (!is_standard_output && (extension == end || extension == text || extension[-1] != '.')) return false;
        text = next;
    }
    return true;
}

bool afe_entries_put_outputs(afe_scenario *scenario, const char *list, const afe_key_place *place, afe_fault *fault) {
    afe_entry_replace_section(scenario, "outputs", list, place);
    size_t count = 0;
    for (list += strspn(list, separators); *list; list += strspn(list, separators)) {
        char key[32], file[AFE_SCENARIO_MAX_VALUE + 2];
        size_t length = strcspn(list, ",;");
        while (strchr(spaces, list[length - 1])) length--;
        snprintf(key, sizeof key, "outputs.%zu", count++);
        snprintf(file, sizeof file, "%.*s", (int)(length < sizeof file ? length : sizeof file), list);
        if (!afe_entry_put(scenario, key, file, AFE_ENTRY_TEXT, place, fault)) return false;
        list += length;
    }
    return true;
}

bool afe_scenario_set_text(afe_scenario *scenario, const char *key, const char *value, const char *origin,
                           afe_fault *fault) {
    scenario->source++;
    return afe_entry_put(scenario, key, value, AFE_ENTRY_TEXT, &(afe_key_place){.origin = origin}, fault);
}

bool afe_scenario_set(afe_scenario *scenario, const char *key, const char *value, const char *origin,
                      afe_fault *fault) {
    key_text tidy;
    tidy_key(key, tidy);
    value += strspn(value, spaces);
    const afe_key_place place = {.origin = origin};
    if (afe_same_name(tidy, "outputs") && !opens_flow(value) && afe_is_file_list(value)) {
        scenario->source++;
        return afe_entries_put_outputs(scenario, value, &place, fault);
    }
    if (!*tidy || (*value && !opens_flow(value))) return afe_scenario_set_text(scenario, tidy, value, origin, fault);
    scenario->source++;
    /* An empty value that removes nothing is more likely a shell variable that was not set. */
    const afe_entry_kind empty = afe_scenario_has(scenario, tidy) ? AFE_ENTRY_CLEARED : AFE_ENTRY_NO_VALUE;
    afe_entry_replace_section(scenario, tidy, value, &place);
    if (!*value) return afe_entry_put(scenario, tidy, "", empty, &place, fault);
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

/* Verilog's 'h80, which opens no quotation. */
static bool is_unsized_literal(const char *value) {
    char word[80];
    int64_t number = 0;
    afe_fault unused;
    snprintf(word, sizeof word, "%.*s", (int)strcspn(value, separators), value);
    return afe_parse_integer(word, &number, &unused);
}

/* Cuts the next pair out of `*text`, and moves on past it. */
static bool cut_pair(char **text, char **value, bool *quoted, afe_fault *fault) {
    *value = after_key(*text);
    if (!*value) return afe_fail(fault, "'%.80s' is not KEY=VALUE", *text);
    char *start = *value + strspn(*value, spaces);
    *quoted = *start == '"' || (*start == '\'' && !is_unsized_literal(start));
    char *end = *quoted ? strchr(start + 1, *start) : end_of_value(*value);
    if (!end) return afe_fail(fault, "'%.80s' has no closing quote", *text);
    (*text)[strcspn(*text, " \t\r\n=")] = '\0';
    *value = *quoted ? start + 1 : start < end ? start : end;
    *text = end + (*end != '\0');
    *end = '\0';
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
        scenario->source++;
        if (afe_same_name(key, "scenario"))
            ok = afe_scenario_load(scenario, value, fault);
        else if (afe_same_name(key, "outputs") && !quoted && !opens_flow(value))
            ok = afe_entries_put_outputs(scenario, value, &(afe_key_place){.origin = origin}, fault);
        else
            ok = (quoted ? afe_scenario_set_text : afe_scenario_set)(scenario, key, value, origin, fault);
    }
    return false;
}

bool afe_scenario_parse(afe_scenario *scenario, const char *settings, const char *origin, afe_fault *fault) {
    char *text = strdup(settings);
    if (!text) return afe_fail_memory(fault);
    afe_scenario_begin_options(scenario);
    const bool ok = parse_pairs(scenario, text, origin, fault);
    scenario->options = 0;
    free(text);
    return ok;
}
