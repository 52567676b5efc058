#include "models/base/keys.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <stdio.h>
#include <string.h>

const afe_key *afe_key_find(const afe_key *keys, const char *name) {
    for (; keys->name; keys++)
        if (afe_same_name(name, keys->name)) return keys;
    return NULL;
}

void afe_keys_default(const afe_key *keys, void *object) {
    afe_fault unused;
    for (; keys->name; keys++)
        if (keys->fallback) afe_key_set(keys, object, keys->fallback, &unused);
}

static int find_choice(const char *choices, const char *value) {
    for (int index = 0; *choices; index++) {
        const size_t length = strcspn(choices, "|");
        char choice[32];
        snprintf(choice, sizeof choice, "%.*s", (int)length, choices);
        if (afe_same_name(value, choice)) return index;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

static bool set_choice(const char *choices, int *member, const char *value, afe_fault *fault) {
    const int index = find_choice(choices, value);
    if (index >= 0) {
        *member = index;
        return true;
    }
    afe_fault_set(fault, "'%.80s' is not one of ", value);
    for (; *choices; choices++)
        afe_fault_append(fault, "%.*s", *choices == '|' ? 2 : 1, *choices == '|' ? ", " : choices);
    return false;
}

static bool set_bool(bool *member, const char *value, afe_fault *fault) {
    const int index = find_choice("false|true|no|yes|off|on", value);
    int64_t bit = index % 2;
    if (index < 0 && (!afe_parse_integer(value, &bit, fault) || bit < 0 || bit > 1))
        return afe_fail(fault, "'%.80s' is not true or false", value);
    *member = bit == 1;
    return true;
}

bool afe_parse_whole_or_bool(const char *value, bool is_bit, int64_t *number, afe_fault *fault) {
    bool set = false;
    if (!is_bit || !set_bool(&set, value, fault)) return afe_parse_integer(value, number, fault);
    *number = set;
    return true;
}

#define PIXELS "pixel|px|column|clock|clk|cycle|word"
#define LINES "line|row"

/* What a key counts, by the end of its name. Any other word is refused: "2 lines" must not pass for 2 pixels. */
static const char *counted_by(const char *key) {
    static const char *const counts[][2] = {
        {"frames", "frame"},    {"raster.frame", LINES}, {"raster.line", PIXELS},
        {"by_line", LINES},     {"lines", LINES},        {"rows", LINES},
        {"every", LINES},       {"frame_length", LINES}, {"height", LINES "|pixel|px"},
        {"bits", "bit|clock"},  {"width", PIXELS},       {"start", PIXELS},
        {"skip", PIXELS},       {"columns", PIXELS},     {"cycles", PIXELS},
        {"pixels", PIXELS},     {"latency", PIXELS},     {"line_length", PIXELS},
        {"reset_delay", PIXELS}};
    if (afe_after_prefix(key, "sensor.columns.")) return PIXELS;
    if (afe_after_prefix(key, "sensor.rows.")) return LINES "|pixel|px";
    for (size_t i = 0; i < AFE_COUNT(counts); i++)
        if (afe_ends_with(key, counts[i][0])) return counts[i][1];
    return "";
}

size_t afe_count_length(const char *key, const char *value) {
    const size_t length = strlen(value);
    size_t end = length;
    while (end > 0 && afe_lower(value[end - 1]) >= 'a' && afe_lower(value[end - 1]) <= 'z') end--;
    const bool plural = end < length && afe_lower(value[length - 1]) == 's';
    char word[16];
    snprintf(word, sizeof word, "%.*s", (int)(length - end - plural), value + end);
    while (end > 0 && value[end - 1] == ' ') end--;
    return end > 0 && strchr("0123456789.", *value) && find_choice(counted_by(key), word) >= 0 ? end : length;
}

bool afe_parse_count(const char *key, const char *value, int64_t *count, afe_fault *fault) {
    char number[96];
    const size_t length = afe_count_length(key, value);
    snprintf(number, sizeof number, "%.*s", (int)length, value);
    if (afe_parse_integer(value[length] && length < sizeof number ? number : value, count, fault)) return true;
    const char *words = counted_by(key);
    if (*words && strstr(fault->text, "whole number"))
        afe_fault_append(fault, " of %.*ss", (int)strcspn(words, "|"), words);
    return false;
}

static bool parse_share(const char *value, double *share, afe_fault *fault) {
    const char *unit = afe_scan_number(value, share);
    if (!unit || find_choice("deg|degrees|\u00B0", unit + strspn(unit, " ")) < 0)
        return afe_parse_quantity(value, "", share, fault);
    *share /= 360;
    return true;
}

static bool set_phase(afe_phase *member, const char *value, afe_fault *fault) {
    afe_phase phase = {0};
    const bool timed = strpbrk(value, "sS") != NULL;
    if (timed ? !afe_parse_time(value, &phase.time, fault) : !parse_share(value, &phase.share, fault)) return false;
    if (phase.time < 0 || phase.share < 0 || phase.share > 1)
        return afe_fail(fault, "'%.80s' is not within the pixel period: give a time (10 ns) or a share (25 %%)", value);
    *member = phase;
    return true;
}

static bool in_range(const afe_key *key, double number, const char *unit, const char *value, afe_fault *fault) {
    if (number >= key->min && number <= key->max) return true;
    const bool whole = key->kind == AFE_KEY_INTEGER;
    return afe_fail(fault, "'%.80s' is outside %s to %s", value,
                    (whole ? afe_show_number(key->min, 19) : afe_show_quantity(key->min, unit)).text,
                    (whole ? afe_show_number(key->max, 19) : afe_show_quantity(key->max, unit)).text);
}

static bool parse_real(const char *value, const char *unit, double *real, afe_fault *fault) {
    if (strcmp(unit, "Hz") == 0) return afe_parse_frequency(value, real, fault);
    return afe_parse_quantity(value, unit, real, fault);
}

bool afe_key_set(const afe_key *key, void *object, const char *value, afe_fault *fault) {
    void *member = (char *)object + key->offset;
    const char *unit = key->unit ? key->unit : "";
    int64_t whole = 0;
    double real = 0;
    switch (key->kind) {
    case AFE_KEY_BOOL: return set_bool(member, value, fault);
    case AFE_KEY_CHOICE: return set_choice(unit, member, value, fault);
    case AFE_KEY_PHASE: return set_phase(member, value, fault);
    case AFE_KEY_INTEGER:
        if (!afe_parse_count(key->name ? key->name : "", value, &whole, fault) ||
            !in_range(key, (double)whole, "", value, fault))
            return false;
        *(int64_t *)member = whole;
        return true;
    case AFE_KEY_TIME:
        if (!afe_parse_time(value, &whole, fault) || !in_range(key, afe_seconds(whole), "s", value, fault))
            return false;
        *(afe_time *)member = whole;
        return true;
    case AFE_KEY_REAL:
        if (!parse_real(value, unit, &real, fault) || !in_range(key, real, unit, value, fault)) return false;
        *(double *)member = real;
        return true;
    case AFE_KEY_TEXT:
    case AFE_KEY_PATH: *(const char **)member = value; return true;
    }
    return false;
}
