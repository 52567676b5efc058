#include "sim/run/result.h"

#include "models/base/names.h"
#include "sim/io/json.h"
#include "sim/run/session.h"

#include <inttypes.h>
#include <string.h>

enum { CAUSES_NAMED = 6 };

typedef struct {
    afe_fault text;
    int causes;
} reason;

/* Whether there is room to name one more cause. */
static bool next_cause(reason *why) {
    if (why->causes > 0 && why->causes <= CAUSES_NAMED)
        afe_fault_append(&why->text, why->causes < CAUSES_NAMED ? "; " : "; and more");
    return why->causes++ < CAUSES_NAMED;
}

int64_t afe_check_open_findings(const json_t *check) {
    if (json_is_true(json_object_get(check, "expected"))) return 0;
    return afe_json_count_at(check, "violations") - afe_json_count_at(check, "waived");
}

bool afe_check_fails(const json_t *check) {
    return afe_check_open_findings(check) > 0 &&
           (json_is_true(json_object_get(check, "strict")) ||
            strcmp(afe_json_text_at(check, "severity"), afe_severity_name(AFE_ERROR)) == 0);
}

int64_t afe_waived_findings(const json_t *result) {
    int64_t count = (int64_t)json_array_size(json_object_get(result, "waived_notes"));
    const char *id = NULL;
    const json_t *check = NULL;
    json_object_foreach(json_object_get(result, "checks"), id, check) count += afe_json_count_at(check, "waived");
    return count;
}

static int64_t rank_of(const json_t *check) {
    const bool error = strcmp(afe_json_text_at(check, "severity"), afe_severity_name(AFE_ERROR)) == 0;
    return afe_json_count_at(check, "stage") + (afe_check_fails(check) ? 0
                                                : error                ? AFE_MAX_CHECKS
                                                                       : 2 * AFE_MAX_CHECKS);
}

size_t afe_findings_in_order(const json_t *result, const char **ids) {
    json_t *checks = json_object_get(result, "checks"), *check = NULL;
    const char *id = NULL;
    size_t count = 0;
    json_object_foreach(checks, id, check) {
        if (afe_json_count_at(check, "violations") <= 0 || count == AFE_MAX_CHECKS) continue;
        size_t at = count++;
        for (; at && rank_of(json_object_get(checks, ids[at - 1])) > rank_of(check); at--) ids[at] = ids[at - 1];
        ids[at] = id;
    }
    return count;
}

static void name_failed_checks(const json_t *result, reason *why) {
    const char *ids[AFE_MAX_CHECKS];
    for (size_t i = 0, count = afe_findings_in_order(result, ids); i < count; i++) {
        const json_t *check = json_object_get(json_object_get(result, "checks"), ids[i]);
        const int64_t open = afe_check_open_findings(check);
        const bool warning = json_is_true(json_object_get(check, "strict"));
        if (afe_check_fails(check) && next_cause(why))
            afe_fault_append(&why->text, "%" PRId64 " %s%s of %s%s", open, warning ? "warning" : "violation",
                             open == 1 ? "" : "s", ids[i], warning ? " (strict)" : "");
    }
}

static void name_notes(const json_t *notes, reason *why) {
    for (size_t i = 0; i < json_array_size(notes); i++)
        if (next_cause(why))
            afe_fault_append(&why->text, "a warning (strict): %.140s", json_string_value(json_array_get(notes, i)));
}

static bool is_expected(const json_t *expectations, const char *id) {
    size_t i = 0;
    const json_t *expectation = NULL;
    json_array_foreach(expectations, i, expectation) {
        const char *counted = afe_after_prefix(afe_json_text_at(expectation, "name"), "violations.");
        if (counted && afe_same_name(counted, id)) return json_is_true(json_object_get(expectation, "passed"));
    }
    return false;
}

static const char *why_nothing(const json_t *result) {
    if (afe_json_number_at(result, "checks_from_ns") > afe_json_number_at(result, "end_ns"))
        return "checks.from is after the end of the run";
    return "no check that is switched on saw a running clock or a serial frame";
}

bool afe_result_judge(json_t *result) {
    const json_t *expectations = json_object_get(result, "expectations");
    reason why = {0};
    const bool strict = json_is_true(json_object_get(result, "strict"));
    bool evaluated = false, ok = true;
    const char *id = NULL;
    json_t *item = NULL;
    json_object_foreach(json_object_get(result, "checks"), id, item) {
        const int64_t violations = afe_json_count_at(item, "violations");
        evaluated |= afe_json_count_at(item, "evaluated") > 0;
        if (violations > 0 && is_expected(expectations, id)) ok &= afe_json_put(item, "expected", json_true());
        if (strict && strcmp(afe_json_text_at(item, "severity"), afe_severity_name(AFE_WARNING)) == 0)
            ok &= afe_json_put(item, "strict", json_true());
    }
    name_failed_checks(result, &why);
    size_t i = 0;
    json_array_foreach(expectations, i, item) {
        const char *name = afe_json_text_at(item, "name");
        /* A count of no violations is met by a run in which nothing happened. */
        evaluated |= !afe_after_prefix(name, "violations.");
        if (!json_is_true(json_object_get(item, "passed")) && next_cause(&why))
            afe_fault_append(&why.text, "expect.%.100s is not met", name);
    }
    if (strict) name_notes(json_object_get(result, "notes"), &why);
    if (!evaluated && next_cause(&why)) afe_fault_append(&why.text, "nothing was evaluated: %s", why_nothing(result));
    return ok && afe_json_put(result, "verdict", json_string(why.causes ? "fail" : "pass")) &&
           afe_json_put(result, "reason", afe_json_text(why.text.text));
}

afe_exit afe_result_exit(const json_t *result) {
    if (!result) return AFE_EXIT_BAD_INPUT;
    return strcmp(afe_json_text_at(result, "verdict"), "pass") == 0 ? AFE_EXIT_PASS : AFE_EXIT_FAIL;
}
