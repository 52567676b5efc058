#include "sim/review/unused.h"

#include "models/base/names.h"

#include <string.h>

bool afe_key_matches(const char *key, const char *patterns) {
    for (const char *at = patterns; *at; at += strspn(at, " ")) {
        char pattern[64];
        const size_t length = strcspn(at, " ");
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, at);
        if (at[length - 1] == '.' ? afe_after_prefix(key, pattern) != NULL : afe_same_name(key, pattern)) return true;
        at += length;
    }
    return false;
}

static bool is_zero(const char *value) {
    double number = 1;
    int64_t whole = 1;
    afe_fault unused;
    if (afe_parse_whole_or_bool(value, true, &whole, &unused)) return whole == 0;
    return afe_scan_number(value, &number) && number == 0;
}

/* The key that switches others off may be an option over a file, or be swept. Both are deliberate. */
static bool is_deliberate(const afe_scenario *scenario, const char *key, const char *cause) {
    const char *origin = afe_scenario_place(scenario, cause).origin, *own = afe_scenario_place(scenario, key).origin;
    return afe_is_overridden_by(scenario, key, cause) ||
           (origin && strcmp(origin, "--vary") == 0 && strcmp(own, "--vary") != 0);
}

void afe_name_unused(const afe_run_facts *facts, afe_unused_policy when, const char *patterns, const char *cause,
                     const char *why) {
    afe_scenario *scenario = facts->run->scenario;
    afe_fault names[2] = {0};
    const char *first[2] = {NULL, NULL}, *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        if (!*value || !afe_key_matches(key, patterns) || (when == AFE_WARN_UNLESS_ZERO && is_zero(value))) continue;
        const bool remark = (when == AFE_WARN_UNLESS_IN_FILE && afe_scenario_place(scenario, key).is_file) ||
                            (cause && is_deliberate(scenario, key, cause));
        const afe_comment_level level = remark ? AFE_COMMENT_REMARK : AFE_COMMENT_WARNING;
        if (strlen(names[level].text) < 400) afe_fault_append(&names[level], "%s%s", first[level] ? ", " : "", key);
        if (!first[level]) first[level] = key;
    }
    for (afe_comment_level level = AFE_COMMENT_REMARK; level <= AFE_COMMENT_WARNING; level++)
        if (first[level])
            afe_scenario_comment(scenario, level, first[level], "%s %s no effect: %s", names[level].text,
                                 strchr(names[level].text, ',') ? "have" : "has", why);
}

bool afe_given(const afe_run_facts *facts, const char *key) { return afe_scenario_has(facts->run->scenario, key); }

const char *afe_given_value(const afe_run_facts *facts, const char *key) {
    const char *value = afe_scenario_value(facts->run->scenario, key);
    return value ? value : "";
}

bool afe_given_nonzero(const afe_run_facts *facts, const char *key) {
    return afe_given(facts, key) && !is_zero(afe_given_value(facts, key));
}

bool afe_is_after_end(const afe_run_facts *facts, const char *key) {
    afe_time time = 0;
    afe_fault unused;
    return afe_parse_time(afe_given_value(facts, key), &time, &unused) && time > afe_now(facts->run->chip);
}

void afe_name_if_after_end(const afe_run_facts *facts, const char *key, const char *patterns) {
    char why[160];
    snprintf(why, sizeof why, "the run ends at %s, before %s", afe_show_time(afe_now(facts->run->chip)).text, key);
    if (afe_is_after_end(facts, key)) afe_name_unused(facts, AFE_WARN_UNLESS_ZERO, patterns, NULL, why);
}

void afe_name_if_both(const afe_run_facts *facts, const char *loser, const char *winner) {
    char why[160];
    snprintf(why, sizeof why, "%.100s is given too, and is used", winner);
    if (*afe_given_value(facts, winner) && strcmp(afe_given_value(facts, winner), afe_given_value(facts, loser)) != 0)
        afe_name_unused(facts, AFE_WARN, loser, winner, why);
}
