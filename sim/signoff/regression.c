#include "sim/signoff/regression.h"

#include "sim/io/json.h"
#include "sim/run/result.h"
#include "sim/signoff/coverage.h"

#include <math.h>
#include <string.h>

enum { FIRST_KEPT = 10, CAUSES_NAMED = 6 };

/* The run that a figure came from. */
typedef struct {
    const char *name, *file;
} origin;

json_t *afe_regression_create(void) {
    return json_pack("{sisssssssnsns[]s{}s{}s[]s{s{}s{}s{}}}", "format", AFE_RESULT_FORMAT, "kind", "regression",
                     "version", afe_version(), "name", "regression", "verdict", "reason", "runs", "checks", "slack",
                     "waivers", "coverage", "modes", "polarities", "fields");
}

static bool is_text(const json_t *object, const char *name, const char *text) {
    return strcmp(afe_json_text_at(object, name), text) == 0;
}

static bool copy_member(json_t *to, const json_t *from, const char *name) {
    const json_t *value = json_object_get(from, name);
    return afe_json_put(to, name, value ? json_deep_copy(value) : json_null());
}

static bool add_count(json_t *to, const char *name, int64_t count) {
    int64_t sum = 0;
    if (__builtin_add_overflow(afe_json_count_at(to, name), count, &sum)) sum = INT64_MAX;
    return afe_json_put(to, name, json_integer(sum));
}

/* NULL when memory runs out. */
static json_t *object_at(json_t *parent, const char *name) {
    if (!json_object_get(parent, name) && !afe_json_put(parent, name, json_object())) return NULL;
    return json_object_get(parent, name);
}

/* What an earlier regression has put down to a run stays that run's. */
static bool put_origin(json_t *to, const json_t *from, const char *name_key, const char *file_key, origin run) {
    if (json_is_string(json_object_get(from, name_key)))
        run = (origin){afe_json_text_at(from, name_key), afe_json_text_at(from, file_key)};
    return afe_json_put(to, name_key, afe_json_text(run.name)) && afe_json_put(to, file_key, afe_json_text(run.file));
}

static bool append_with_origin(json_t *list, const json_t *items, size_t most, origin run) {
    bool ok = list != NULL;
    for (size_t i = 0; ok && i < json_array_size(items) && json_array_size(list) < most; i++) {
        const json_t *item = json_array_get(items, i);
        if (!json_is_object(item)) continue;
        json_t *copy = json_deep_copy(item);
        ok = afe_json_add(list, afe_json_if(put_origin(copy, item, "run", "run_file", run), copy));
    }
    return ok;
}

/* ---- Checks ---- */

static int severity_rank(const json_t *check) {
    return is_text(check, "severity", "error") ? 2 : is_text(check, "severity", "warning");
}

static double margin_of(const json_t *check) {
    const double over = afe_json_number_at(check, "worst") - afe_json_number_at(check, "limit");
    return round(1e6 * (json_is_true(json_object_get(check, "is_maximum")) ? -over : over)) / 1e6 + 0.0;
}

/* Runs may have different limits, so the worst figure is the one with the least margin. */
static bool add_worst(json_t *sum, const json_t *check, origin run) {
    const double margin = margin_of(check);
    const bool first_to_fail = isnan(margin_of(sum)) && isnan(margin) && !afe_json_count_at(sum, "violations") &&
                               afe_json_count_at(check, "violations");
    if (!first_to_fail && (isnan(margin) || margin >= margin_of(sum))) return true;
    return copy_member(sum, check, "worst") && copy_member(sum, check, "limit") &&
           afe_json_put(sum, "margin", afe_json_number(margin)) && put_origin(sum, check, "run", "run_file", run);
}

static bool start_check(json_t *sum, const json_t *check) {
    static const char *const copied[] = {"severity", "rule", "grade", "limit", "is_maximum", "unit"};
    static const char *const unknown[] = {"worst", "margin", "run", "run_file"};
    bool ok = afe_json_put(sum, "first", json_array()) && afe_json_put(sum, "applies", json_false());
    for (size_t i = 0; i < AFE_COUNT(copied); i++) ok = ok && copy_member(sum, check, copied[i]);
    for (size_t i = 0; i < AFE_COUNT(unknown); i++) ok = ok && afe_json_put(sum, unknown[i], json_null());
    return ok;
}

static bool has_source(const json_t *result, const char *start) {
    const char *name = NULL;
    const json_t *text = NULL;
    json_object_foreach(json_object_get(result, "sources"), name, text) {
        if (json_is_string(text) && strncmp(json_string_value(text), start, strlen(start)) == 0) return true;
    }
    return false;
}

static bool is_among(const char *id, const char *const *ids) {
    while (*ids && strcmp(*ids, id) != 0) ids++;
    return *ids != NULL;
}

/* Some checks are about a thing that a run need not have. Where a run has it, they are evaluated. */
static bool applies(const json_t *result, const char *id, const json_t *check) {
    static const char *const optional[] = {
        "capture_setup",    "capture_hold", "capture_data", "clock_stopped",   "input_level",
        "absolute_maximum", "v_sequence",   "gate_state",   "readout_missing", NULL};
    static const char *const sensor_limits[] = {"v_step",    "v_skew",   "h_after_v", "sg_width",
                                                "sub_width", "sh_width", "sh_clear",  "rg_width",
                                                "h_period",  "h_skew",   NULL};
    static const char *const of_sensor[] = {"sample_window", "clamp_on_light", "pixel_integrity", NULL};
    if (json_is_boolean(json_object_get(check, "applies"))) return json_is_true(json_object_get(check, "applies"));
    if (afe_json_count_at(check, "evaluated") > 0) return true;
    if (!severity_rank(check) || is_among(id, optional)) return false;
    if (is_among(id, sensor_limits)) return afe_json_number_at(check, "limit") > 0;
    if (strcmp(id, "power_on_write") == 0)
        return !is_text(result, "start", "warm") && afe_json_count_at(result, "write_count");
    /* A warning that is inferred and has no figure is about one unusual situation, which no test needs to bring about.
     */
    if (is_text(check, "severity", "warning") && is_text(check, "grade", "assumed") &&
        isnan(afe_json_number_at(check, "limit")))
        return false;
    return !is_among(id, of_sensor) || has_source(result, "sensor model");
}

static bool add_check(json_t *sum, const json_t *result, const char *id, const json_t *check, origin run) {
    const int64_t violations = afe_json_count_at(check, "violations");
    const bool nested = json_object_get(check, "runs"), expected = json_is_true(json_object_get(check, "expected"));
    bool ok = sum && (json_object_size(sum) || start_check(sum, check)) && add_worst(sum, check, run);
    if (ok && severity_rank(check) > severity_rank(sum)) ok = copy_member(sum, check, "severity");
    if (ok && applies(result, id, check)) ok = afe_json_put(sum, "applies", json_true());
    const bool all_expected = !afe_json_count_at(sum, "violations") || json_is_true(json_object_get(sum, "expected"));
    if (ok && (violations || !json_object_get(sum, "expected")))
        ok = afe_json_put(sum, "expected", json_boolean(expected && all_expected));
    return ok && add_count(sum, "evaluated", afe_json_count_at(check, "evaluated")) &&
           add_count(sum, "violations", violations) && add_count(sum, "waived", afe_json_count_at(check, "waived")) &&
           add_count(sum, "runs",
                     nested ? afe_json_count_at(check, "runs") : afe_json_count_at(check, "evaluated") > 0) &&
           append_with_origin(json_object_get(sum, "first"), json_object_get(check, "first"), FIRST_KEPT, run);
}

/* ---- Slack and coverage ---- */

static bool add_slack(json_t *sum, const json_t *pin, origin run) {
    static const char *const names[2][4] = {{"earlier_ns", "earlier_check", "earlier_run", "earlier_run_file"},
                                            {"later_ns", "later_check", "later_run", "later_run_file"}};
    bool ok = sum != NULL;
    for (int side = 0; ok && side < 2; side++) {
        const char *const *name = names[side];
        const double value = afe_json_number_at(pin, name[0]);
        if (json_object_get(sum, name[0]) && (isnan(value) || value >= afe_json_number_at(sum, name[0]))) continue;
        ok = copy_member(sum, pin, name[0]) && copy_member(sum, pin, name[1]) &&
             (isnan(value) || put_origin(sum, pin, name[2], name[3], run));
    }
    return ok;
}

static bool add_settings(json_t *sum, const json_t *coverage, const char *group) {
    const char *name = NULL, *setting = NULL;
    json_t *settings = NULL, *count = NULL;
    json_object_foreach(json_object_get(coverage, group), name, settings) {
        json_object_foreach(settings, setting, count) {
            if (!add_count(object_at(json_object_get(sum, group), name), setting, json_integer_value(count)))
                return false;
        }
    }
    return true;
}

static bool add_coverage(json_t *sum, const json_t *coverage) {
    const char *name = NULL;
    const json_t *field = NULL;
    bool ok = coverage && add_settings(sum, coverage, "modes") && add_settings(sum, coverage, "polarities");
    json_object_foreach(json_object_get(coverage, "fields"), name, field) {
        json_t *total = object_at(json_object_get(sum, "fields"), name);
        const json_t *values = json_object_get(field, "values");
        ok = ok && add_count(total, "written", afe_json_count_at(field, "written")) &&
             (json_object_get(total, "values") || afe_json_put(total, "values", json_array()));
        for (size_t i = 0; ok && i < json_array_size(values); i++)
            ok =
                afe_coverage_add_value(json_object_get(total, "values"), json_integer_value(json_array_get(values, i)));
    }
    return ok;
}

static bool add_figures(json_t *regression, const json_t *result, origin run) {
    const char *name = NULL;
    const json_t *item = NULL;
    bool ok =
        append_with_origin(json_object_get(regression, "waivers"), json_object_get(result, "waivers"), SIZE_MAX, run);
    json_object_foreach(json_object_get(result, "checks"), name, item) {
        ok = ok && add_check(object_at(json_object_get(regression, "checks"), name), result, name, item, run);
    }
    json_object_foreach(json_object_get(result, "slack"), name, item) {
        ok = ok && add_slack(object_at(json_object_get(regression, "slack"), name), item, run);
    }
    const afe_part *part = afe_part_find(afe_json_text_at(result, "chip"));
    json_t *coverage = json_incref(json_object_get(result, "coverage"));
    if (!coverage) coverage = part ? afe_coverage_of_old_result(part, result) : json_object();
    ok = ok && add_coverage(json_object_get(regression, "coverage"), coverage);
    json_decref(coverage);
    return ok;
}

/* ---- Runs ---- */

static bool has_verdict(const json_t *run) {
    return is_text(run, "verdict", "pass") || is_text(run, "verdict", "fail");
}

static bool is_count(const json_t *object, const char *name) {
    return json_is_integer(json_object_get(object, name)) && afe_json_count_at(object, name) >= 0;
}

static bool is_sound(const json_t *result, bool nested, afe_fault *fault) {
    const json_t *runs = json_object_get(result, "runs"), *check = NULL;
    const char *id = NULL;
    if (!nested && !is_text(result, "kind", "run") &&
        (json_object_get(result, "kind") || !json_object_get(result, "checks")))
        return afe_fail(fault, "this is not the result of a run, as `afesim run --json` writes it");
    if (afe_json_count_at(result, "format") != AFE_RESULT_FORMAT)
        return afe_fail(fault, "this is not in format %d, which this afesim reads", AFE_RESULT_FORMAT);
    if (!has_verdict(result) || !json_is_object(json_object_get(result, "checks")) ||
        (nested && !json_array_size(runs)))
        return afe_fail(fault, "the result is damaged: it lacks its verdict, its checks or its runs");
    for (size_t i = 0; nested && i < json_array_size(runs); i++)
        if (!has_verdict(json_array_get(runs, i)))
            return afe_fail(fault, "the result is damaged: run %zu has no verdict", i);
    json_object_foreach(json_object_get(result, "checks"), id, check) {
        if (!is_count(check, "evaluated") || !is_count(check, "violations"))
            return afe_fail(fault, "the result is damaged: the check '%.80s' lacks its counts", id);
    }
    return true;
}

static json_t *run_json(const json_t *result, origin run) {
    static const char *const copied[] = {"chip", "version", "verdict", "reason", "words"};
    int64_t warnings = (int64_t)json_array_size(json_object_get(result, "notes"));
    const char *id = NULL;
    const json_t *check = NULL;
    json_t *json = json_object();
    bool ok =
        afe_json_put(json, "name", afe_json_text(run.name)) && afe_json_put(json, "file", afe_json_text(run.file));
    for (size_t i = 0; i < AFE_COUNT(copied); i++) ok = ok && copy_member(json, result, copied[i]);
    ok = ok && add_count(json, "warnings", warnings);
    json_object_foreach(json_object_get(result, "checks"), id, check) {
        if (is_text(check, "severity", "warning"))
            ok = ok && add_count(json, "warnings", afe_check_open_findings(check));
    }
    return afe_json_if(ok && afe_json_put(json, "advice", json_string(afe_json_text_at(result, "advice"))), json);
}

static bool add_run(json_t *runs, json_t *run, afe_fault *fault) {
    for (size_t i = 0; run && i < json_array_size(runs); i++) {
        if (!is_text(json_array_get(runs, i), "file", afe_json_text_at(run, "file"))) continue;
        afe_fault_set(fault, "the run in %.300s is given twice, and would be counted twice",
                      afe_json_text_at(run, "file"));
        json_decref(run);
        return false;
    }
    return afe_json_add(runs, run) || afe_fail_memory(fault);
}

bool afe_regression_add(json_t *regression, const json_t *result, const char *file, afe_fault *fault) {
    const bool nested = is_text(result, "kind", "regression");
    const origin run = {*afe_json_text_at(result, "name") ? afe_json_text_at(result, "name") : file, file};
    json_t *runs = json_object_get(regression, "runs");
    if (!is_sound(result, nested, fault) || (!nested && !add_run(runs, run_json(result, run), fault))) return false;
    for (size_t i = 0; nested && i < json_array_size(json_object_get(result, "runs")); i++)
        if (!add_run(runs, json_deep_copy(json_array_get(json_object_get(result, "runs"), i)), fault)) return false;
    return add_figures(regression, result, run) || afe_fail_memory(fault);
}

void afe_regression_label(const json_t *regression, const char *name, const char *file, afe_fault *label) {
    const json_t *runs = json_object_get(regression, "runs");
    size_t namesakes = 0;
    afe_fault_set(label, "%.200s", name);
    for (size_t i = 0; i < json_array_size(runs); i++) namesakes += is_text(json_array_get(runs, i), "name", name);
    if (namesakes > 1) afe_fault_append(label, " (%.300s)", file);
}

/* ---- The verdict ---- */

static void name_failed_runs(const json_t *regression, afe_fault *reason) {
    const json_t *runs = json_object_get(regression, "runs");
    afe_fault names = {0}, label;
    size_t failed = 0;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        if (is_text(run, "verdict", "pass") || ++failed > CAUSES_NAMED) continue;
        afe_regression_label(regression, afe_json_text_at(run, "name"), afe_json_text_at(run, "file"), &label);
        afe_fault_append(&names, "%s%.100s", failed > 1 ? ", " : "", label.text);
    }
    if (failed)
        afe_fault_set(reason, "%zu of %zu runs failed: %s%s", failed, json_array_size(runs), names.text,
                      failed > CAUSES_NAMED ? " and more" : "");
}

bool afe_regression_conclude(json_t *regression, bool strict, afe_fault *fault) {
    afe_fault reason = {0};
    json_t *never = json_array();
    const char *id = NULL;
    const json_t *check = NULL;
    bool ok = true;
    name_failed_runs(regression, &reason);
    json_object_foreach(json_object_get(regression, "checks"), id, check) {
        if (afe_json_count_at(check, "evaluated") || !json_is_true(json_object_get(check, "applies"))) continue;
        if (strict && !json_array_size(never))
            afe_fault_append(&reason, "%snever exercised: ", *reason.text ? "; " : "");
        if (strict) afe_fault_append(&reason, "%s%.80s", json_array_size(never) ? ", " : "", id);
        ok &= afe_json_add(never, json_string(id));
    }
    ok &= afe_json_put(regression, "never_exercised", never);
    ok &= afe_json_put(regression, "strict", json_boolean(strict));
    ok &= afe_json_put(regression, "verdict", json_string(*reason.text ? "fail" : "pass"));
    ok &= afe_json_put(regression, "reason", afe_json_text(reason.text));
    return ok || afe_fail_memory(fault);
}
