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
    const int index = find_choice("false|true|no|yes|off|on|0|1", value);
    if (index < 0) return afe_fail(fault, "'%.80s' is not true or false", value);
    *member = index % 2 == 1;
    return true;
}

bool afe_parse_whole_or_bool(const char *value, bool is_bit, int64_t *number, afe_fault *fault) {
    bool set = false;
    if (!is_bit || !set_bool(&set, value, fault)) return afe_parse_integer(value, number, fault);
    *number = set;
    return true;
}

static bool set_phase(afe_phase *member, const char *value, afe_fault *fault) {
    afe_phase phase = {0};
    const bool timed = strpbrk(value, "sS") != NULL;
    if (timed ? !afe_parse_time(value, &phase.time, fault) : !afe_parse_quantity(value, "", &phase.share, fault))
        return false;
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
        if (!afe_parse_integer(value, &whole, fault) || !in_range(key, (double)whole, "", value, fault)) return false;
        *(int64_t *)member = whole;
        return true;
    case AFE_KEY_TIME:
        if (!afe_parse_time(value, &whole, fault) || !in_range(key, afe_seconds(whole), "s", value, fault))
            return false;
        *(afe_time *)member = whole;
        return true;
    case AFE_KEY_REAL:
        if (!afe_parse_quantity(value, unit, &real, fault) || !in_range(key, real, unit, value, fault)) return false;
        *(double *)member = real;
        return true;
    case AFE_KEY_TEXT:
    case AFE_KEY_PATH: *(const char **)member = value; return true;
    }
    return false;
}
