#include "sim/expect/expect.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/run/session.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/* `names` are separated by spaces or commas, and may be NULL. */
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

bool afe_expect_bound(const afe_expect_entry *entry, const char *key, const char *text, afe_bound_unit unit,
                      afe_bound *bound, afe_fault *fault) {
    return afe_bound_read(entry->run->part, text, unit, bound, fault) || afe_expect_blame(entry, key, fault);
}

bool afe_expect_size(const afe_expect_entry *entry, const char *key, const char *text, double *lsb, afe_fault *fault) {
    return afe_size_read(entry->run->part, text, lsb, fault) || afe_expect_blame(entry, key, fault);
}

/* ---- Outcomes ---- */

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

/* ---- The listener ---- */

static bool start_list(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)listener;
    return afe_json_put(result, "expectations", json_array()) || afe_fail_memory(fault);
}

static bool open_all(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    afe_listener *list = afe_listener_add(listeners, sizeof *list, fault);
    if (!list) return false;
    list->finish = start_list;
    return afe_expect_settle_open(run, listeners, fault) && afe_expect_violations_open(run, listeners, fault) &&
           afe_expect_registers_open(run, listeners, fault) && afe_expect_raster_open(run, listeners, fault) &&
           afe_expect_codes_open(run, listeners, fault) && afe_expect_golden_open(run, listeners, fault);
}

static void print(const json_t *result, FILE *to) {
    const json_t *expectations = json_object_get(result, "expectations");
    if (json_array_size(expectations)) fputs("\nExpectations\n", to);
    for (size_t i = 0; i < json_array_size(expectations); i++) {
        const json_t *expectation = json_array_get(expectations, i);
        fprintf(to, "  %s  %s: %s\n", json_is_true(json_object_get(expectation, "passed")) ? "pass" : "FAIL",
                afe_json_text_at(expectation, "name"), afe_json_text_at(expectation, "message"));
    }
}

const afe_listener_kind afe_expectations = {.open = open_all, .summary = print};
