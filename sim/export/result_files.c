/* The result as JSON, and as JUnit XML with a case for each check and expectation and one for the verdict. */
#include "models/base/quantity.h"
#include "sim/export/export.h"
#include "sim/io/json.h"
#include "sim/io/junit.h"
#include "sim/run/result.h"
#include "sim/signoff/signoff.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void describe_check(const json_t *result, const char *id, const json_t *check, afe_junit_case *test) {
    const int64_t violations = afe_json_count_at(check, "violations"),
                  evaluated = afe_json_count_at(check, "evaluated");
    const double margin = afe_json_number_at(check, "margin");
    test->group = "checks";
    snprintf(test->name, sizeof test->name, "%s", id);
    if (violations > 0) {
        const int64_t waived = afe_json_count_at(check, "waived");
        char first[1024];
        afe_violation_text(result, id, json_array_get(json_object_get(check, "first"), 0), first, sizeof first);
        test->outcome = afe_check_fails(check) ? AFE_CASE_FAILED : AFE_CASE_PASSED;
        snprintf(test->message, sizeof test->message, "%" PRId64 " of %" PRId64 " violated%s; the first: %s",
                 violations, evaluated,
                 !waived                ? ""
                 : waived == violations ? ", all waived"
                                        : ", some waived",
                 first);
    } else if (evaluated == 0) {
        const bool off = strcmp(afe_json_text_at(check, "severity"), afe_severity_name(AFE_OFF)) == 0;
        test->outcome = AFE_CASE_SKIPPED;
        snprintf(test->message, sizeof test->message, "%s", off ? "switched off" : "never exercised");
    } else if (!isnan(margin)) {
        snprintf(test->message, sizeof test->message, "margin %s %s", afe_show_number(margin, 6).text,
                 afe_json_text_at(check, "unit"));
    }
}

static void describe_outcome(afe_junit_case *test, const char *group, const char *name, bool passed, const char *text) {
    test->group = group;
    test->outcome = passed ? AFE_CASE_PASSED : AFE_CASE_FAILED;
    snprintf(test->name, sizeof test->name, "%s", name);
    snprintf(test->message, sizeof test->message, "%s", text);
}

static void describe_run_case(const void *user, size_t index, afe_junit_case *test) {
    const json_t *result = user, *item = NULL;
    const char *id = NULL;
    json_object_foreach(json_object_get(result, "checks"), id, item) {
        if (index-- != 0) continue;
        describe_check(result, id, item, test);
        return;
    }
    const json_t *waivers = json_object_get(result, "waivers");
    if (index < json_array_size(waivers)) {
        afe_waiver_case(result, index, test);
        return;
    }
    item = json_array_get(json_object_get(result, "expectations"), index - json_array_size(waivers));
    if (item)
        describe_outcome(test, "expect", afe_json_text_at(item, "name"), json_is_true(json_object_get(item, "passed")),
                         afe_json_text_at(item, "message"));
    else
        describe_outcome(test, NULL, "verdict", strcmp(afe_json_text_at(result, "verdict"), "pass") == 0,
                         afe_json_text_at(result, "reason"));
}

void afe_junit_result(FILE *to, const json_t *result) {
    const size_t count = json_object_size(json_object_get(result, "checks")) +
                         json_array_size(json_object_get(result, "waivers")) +
                         json_array_size(json_object_get(result, "expectations"));
    afe_junit_write(to, afe_json_text_at(result, "name"), count + 1, describe_run_case, result);
}

typedef struct {
    afe_listener listener;
    const char *json_path, *junit_path;
    FILE *json, *junit;
} result_files;

static const afe_key keys[] = {
    {"json", AFE_KEY_PATH, offsetof(result_files, json_path), .help = "where the result goes"},
    {"junit", AFE_KEY_PATH, offsetof(result_files, junit_path), .help = "where the result goes as JUnit XML"},
    {0}};

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const result_files *self = (result_files *)listener;
    if (self->junit) afe_junit_result(self->junit, result);
    return !self->json || afe_json_write(self->json, result, fault);
}

/* The files are opened now, so that a path that cannot be written is known before a long run and not after it. */
static bool open_file(const afe_run_context *run, const char *path, FILE **stream, afe_fault *fault) {
    if (!path || !run->outputs) return true;
    *stream = afe_outputs_open(run->outputs, path, fault);
    return *stream != NULL;
}

static bool open_files(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    result_files *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener.finish = finish;
    return afe_scenario_take(run->scenario, "", keys, self, fault) &&
           open_file(run, self->json_path, &self->json, fault) && open_file(run, self->junit_path, &self->junit, fault);
}

const afe_listener_kind afe_result_files = {.open = open_files, .after_verdict = true};

/* ---- The same as entries of `outputs` ---- */

static bool finish_json(afe_listener *listener, json_t *result, afe_fault *fault) {
    return afe_json_write(((afe_export *)listener)->to, result, fault);
}

static bool finish_junit(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)fault;
    afe_junit_result(((afe_export *)listener)->to, result);
    return true;
}

static bool start_json(afe_export *export, afe_fault *fault) {
    (void)fault;
    export->listener.finish = finish_json;
    return true;
}

static bool start_junit(afe_export *export, afe_fault *fault) {
    (void)fault;
    export->listener.finish = finish_junit;
    return true;
}

const afe_format afe_json_format = {"json", "result", "", sizeof(afe_export), start_json};
const afe_format afe_junit_format = {"xml", "result", "", sizeof(afe_export), start_junit};
