#include "sim/analysis/expect.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/export/json.h"
#include "sim/run/session.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool afe_analyses_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault) {
    return afe_clamp_open(run, sinks, fault) && afe_expect_violations_open(run, sinks, fault) &&
           afe_expect_codes_open(run, sinks, fault) && afe_expect_golden_open(run, sinks, fault);
}

static void free_sink(afe_sink *sink) { free(sink); }

void *afe_sink_append(afe_sinks *sinks, size_t size, afe_fault *fault) {
    if (sinks->count == AFE_MAX_SINKS) {
        afe_fault_set(fault, "a run can have at most %d analyses and exports", AFE_MAX_SINKS);
        return NULL;
    }
    afe_sink *sink = calloc(1, size);
    if (!sink) {
        (void)afe_fail_memory(fault);
        return NULL;
    }
    sink->destroy = free_sink;
    sinks->sink[sinks->count++] = sink;
    return sink;
}

/* ---- Entries ---- */

static const afe_key entry_keys[] = {
    {"name", AFE_KEY_TEXT, offsetof(afe_expect_entry, name), NULL, NULL, 0, 0, "what the result calls this entry"},
    {"chip", AFE_KEY_TEXT, offsetof(afe_expect_entry, chips), NULL, NULL, 0, 0, "the parts that this entry is for"},
    {"channel", AFE_KEY_CHOICE, offsetof(afe_expect_entry, channel), "both", "both|a|b", 0, 0,
     "the channel that it is about"},
    {0},
};

bool afe_expect_blame(const afe_expect_entry *entry, const char *key, afe_fault *fault) {
    char full[96];
    snprintf(full, sizeof full, "%s%s", entry->prefix, key);
    if (!*key) full[strlen(full) - 1] = '\0';
    return afe_scenario_blame(entry->run->scenario, full, fault);
}

/* `names` are apart by spaces or commas, and may be NULL. */
static bool names_chip(const char *names, const afe_part *chip, bool *named, afe_fault *fault) {
    for (const char *next = names; next && *(next += strspn(next, " ,")); next += strcspn(next, " ,")) {
        char name[32];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(next, " ,"), next);
        const afe_part *part = afe_part_named(name, fault);
        if (!part) return false;
        *named |= part == chip;
    }
    return true;
}

static bool is_for_this_chip(const afe_expect_entry *entry, bool *named, afe_fault *fault) {
    const afe_run_context *run = entry->run;
    char key[96];
    snprintf(key, sizeof key, "%schip", entry->prefix);
    const size_t listed = afe_scenario_length(run->scenario, key);
    *named = !entry->chips && !listed;
    bool ok = names_chip(entry->chips, run->part, named, fault);
    for (size_t i = 0; ok && i < listed; i++) {
        snprintf(key, sizeof key, "%schip.%zu", entry->prefix, i);
        ok = names_chip(afe_scenario_take_text(run->scenario, key), run->part, named, fault);
    }
    return ok || afe_expect_blame(entry, "chip", fault);
}

static bool choose_channels(afe_expect_entry *entry, afe_fault *fault) {
    bool named = false;
    if (!is_for_this_chip(entry, &named, fault)) return false;
    if (!named) return true;
    const afe_part *part = entry->run->part;
    const unsigned all = (1U << part->family->channels) - 1;
    entry->channels = entry->channel ? (1U << (entry->channel - 1)) & all : all;
    if (entry->channels) return true;
    afe_fault_set(fault, "the %s has no channel B", part->name);
    return afe_expect_blame(entry, "channel", fault);
}

static bool gives_any(const afe_expect_entry *entry, const afe_key *keys) {
    for (; keys->name; keys++) {
        char full[96];
        snprintf(full, sizeof full, "%s%s", entry->prefix, keys->name);
        if (afe_scenario_has(entry->run->scenario, full)) return true;
    }
    return false;
}

bool afe_expect_entries(const afe_run_context *run, const char *section, const afe_key *keys, void *scratch,
                        afe_expect_entry_fn *take, void *user, afe_fault *fault) {
    const size_t listed = afe_scenario_length(run->scenario, section);
    if (listed > AFE_MAX_ENTRIES) {
        afe_fault_set(fault, "%zu entries are more than the limit of %d", listed, AFE_MAX_ENTRIES);
        return afe_scenario_blame(run->scenario, section, fault);
    }
    for (size_t i = 0; i <= listed; i++) {
        afe_expect_entry entry = {.run = run};
        if (i)
            snprintf(entry.prefix, sizeof entry.prefix, "%s.%zu.", section, i - 1);
        else
            snprintf(entry.prefix, sizeof entry.prefix, "%s.", section);
        if (!afe_scenario_take(run->scenario, entry.prefix, entry_keys, &entry, fault)) return false;
        /* Taking keys that are not there still offers their names for a misspelt one. */
        if (!gives_any(&entry, keys) && !gives_any(&entry, entry_keys)) {
            if (!afe_scenario_take(run->scenario, entry.prefix, keys, scratch, fault)) return false;
        } else if (!choose_channels(&entry, fault) || !take(user, &entry, fault)) {
            return false;
        }
    }
    return true;
}

/* ---- Bounds ---- */

static bool read_value(const afe_part *part, const char *text, afe_bound_unit unit, double *value, afe_fault *fault) {
    afe_time time = 0;
    int64_t whole = 0;
    if (unit == AFE_IN_NS) {
        if (!afe_parse_time(text, &time, fault)) return false;
        *value = afe_nanoseconds(time);
    } else if (strpbrk(text, "xX") && afe_parse_integer(text, &whole, fault)) {
        *value = (double)whole;
    } else if (unit == AFE_IN_LSB && strpbrk(text, "vV")) {
        if (!afe_parse_quantity(text, "V", value, fault)) return false;
        *value = ldexp(*value / 2, part->bits);
    } else {
        return afe_parse_quantity(text, unit == AFE_IN_LSB ? "LSB" : "", value, fault);
    }
    return true;
}

static bool is_blank(const char *text) { return !text[strspn(text, " ")]; }

bool afe_bound_read(const afe_part *part, const char *text, afe_bound_unit unit, afe_bound *bound, afe_fault *fault) {
    *bound = (afe_bound){.given = text != NULL, .low = -INFINITY, .high = INFINITY};
    if (!text) return true;
    const char *dots = strstr(text, "..");
    bound->single = !dots;
    if (!dots) {
        if (!read_value(part, text, unit, &bound->high, fault)) return false;
        bound->low = bound->high;
        return true;
    }
    const char *high = dots + 2 + strspn(dots + 2, " ");
    char low[96];
    snprintf(low, sizeof low, "%.*s", (int)(dots - text), text);
    if (is_blank(low) && is_blank(high)) return afe_fail(fault, "'..' needs a value on at least one side");
    if (!is_blank(high) && !read_value(part, high, unit, &bound->high, fault)) return false;
    if (is_blank(low)) return true;

    /* In "1..2 ms" the unit serves both ends. */
    double number = 0;
    const char *rest = afe_scan_number(low, &number), *high_unit = afe_scan_number(high, &number);
    if (unit != AFE_IN_COUNTS && rest && is_blank(rest) && high_unit && afe_lower(*high_unit) != 'x')
        snprintf(low + strlen(low), sizeof low - strlen(low), "%s", high_unit);
    if (!read_value(part, low, unit, &bound->low, fault)) return false;
    return bound->low <= bound->high || afe_fail(fault, "'%.80s' is empty: put the lower end first", text);
}

bool afe_expect_bound(const afe_expect_entry *entry, const char *key, const char *text, afe_bound_unit unit,
                      afe_bound *bound, afe_fault *fault) {
    return afe_bound_read(entry->run->part, text, unit, bound, fault) || afe_expect_blame(entry, key, fault);
}

bool afe_expect_size(const afe_expect_entry *entry, const char *key, const char *text, double *lsb, afe_fault *fault) {
    if (!text) return true;
    if (read_value(entry->run->part, text, AFE_IN_LSB, lsb, fault)) {
        if (*lsb >= 0) return true;
        afe_fault_set(fault, "'%.80s' is negative", text);
    }
    return afe_expect_blame(entry, key, fault);
}

/* ---- Outcomes ---- */

void afe_say_value(afe_fault *message, double value, afe_bound_unit unit) {
    if (unit == AFE_IN_NS)
        afe_fault_append(message, "%s", afe_show_quantity(value * 1e-9, "s").text);
    else
        afe_fault_append(message, "%s%s", afe_show_number(round(value * 1e3) / 1e3 + 0.0, 12).text,
                         unit == AFE_IN_LSB ? " LSB" : "");
}

void afe_say_bound(afe_fault *message, const afe_bound *bound, afe_bound_unit unit) {
    const bool both = isfinite(bound->low) && isfinite(bound->high);
    afe_fault_append(message, "; expected %s", both ? "" : isfinite(bound->low) ? "at least " : "at most ");
    if (isfinite(bound->low)) afe_say_value(message, bound->low, unit);
    if (bound->low == bound->high) return;
    if (both) afe_fault_append(message, " to ");
    if (isfinite(bound->high)) afe_say_value(message, bound->high, unit);
}

bool afe_expectation_add(json_t *result, const char *name, bool passed, const char *message, afe_fault *fault) {
    json_t *outcome = json_object();
    const bool ok = afe_json_put(outcome, "name", afe_json_text(name)) &&
                    afe_json_put(outcome, "passed", json_boolean(passed)) &&
                    afe_json_put(outcome, "message", afe_json_text(message));
    return afe_json_add(json_object_get(result, "expectations"), afe_json_if(ok, outcome)) || afe_fail_memory(fault);
}

bool afe_expect_outcome(const afe_expect_entry *entry, json_t *result, const char *key, bool passed,
                        const char *message, afe_fault *fault) {
    const char *path = afe_after_prefix(entry->prefix, "expect.");
    char name[256];
    if (entry->name)
        snprintf(name, sizeof name, "%.*s.%.160s.%s", (int)strcspn(path, "."), path, entry->name, key);
    else
        snprintf(name, sizeof name, "%s%s", path, key);
    return afe_expectation_add(result, name, passed, message, fault);
}
