/* What a sweep keeps of each run, and its verdict on them all. */
#include "sim/sweep/sweep.h"

#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static json_t *start_point(const json_t *axes, size_t index, const char *status, const char *cause, const char *why) {
    const bool passed = strcmp(status, "pass") == 0 || strcmp(status, "warn") == 0;
    json_t *point = json_pack("{s:I,s:{},s:s,s:s}", "index", (json_int_t)index, "values", "verdict",
                              passed ? "pass" : "fail", "status", status);
    bool ok = afe_json_put(point, "cause", afe_json_text(cause)) && afe_json_put(point, "reason", afe_json_text(why));
    for (size_t i = 0; ok && i < json_array_size(axes); i++)
        ok = afe_json_put(json_object_get(point, "values"), afe_sweep_key(axes, i),
                          json_copy(afe_sweep_value_at(axes, i, index)));
    return afe_json_if(ok, point);
}

json_t *afe_sweep_invalid_point(const json_t *axes, size_t index, const char *why) {
    return start_point(axes, index, "invalid", "", why);
}

/* The names of what went wrong, and the first message of each. */
typedef struct {
    afe_fault names, messages;
} causes;

static void add_cause(causes *found, const char *name, const char *message) {
    const bool first = !*found->names.text;
    afe_fault_append(&found->names, "%s%s", first ? "" : ", ", name);
    afe_fault_append(&found->messages, "%s%s: %s", first ? "" : "; ", name, message);
}

static bool violated(const json_t *check, const char *severity) {
    return afe_json_count_at(check, "violations") > afe_json_count_at(check, "waived") &&
           strcmp(afe_json_text_at(check, "severity"), severity) == 0;
}

static void add_violated(causes *found, json_t *checks, const char *severity) {
    const char *id = NULL;
    json_t *check = NULL;
    json_object_foreach(checks, id, check) {
        const json_t *first = json_array_get(json_object_get(check, "first"), 0);
        if (violated(check, severity) && !json_is_true(json_object_get(check, "expected")))
            add_cause(found, id, afe_json_text_at(first, "message"));
    }
}

static json_t *judge(const json_t *axes, size_t index, const json_t *result) {
    causes found = {0};
    const bool passed = strcmp(afe_json_text_at(result, "verdict"), "pass") == 0;
    add_violated(&found, json_object_get(result, "checks"), passed ? "warning" : "error");
    const json_t *expectations = json_object_get(result, "expectations");
    for (size_t i = 0; i < json_array_size(expectations); i++) {
        const json_t *expectation = json_array_get(expectations, i);
        if (json_is_false(json_object_get(expectation, "passed")))
            add_cause(&found, afe_json_text_at(expectation, "name"), afe_json_text_at(expectation, "message"));
    }
    if (*found.names.text)
        return start_point(axes, index, passed ? "warn" : "fail", found.names.text, found.messages.text);
    const char *why = passed ? "" : afe_json_text_at(result, "reason");
    return start_point(axes, index, passed ? "pass" : "fail", why, why);
}

static bool add_checks(json_t *point, json_t *checks, json_t *units) {
    bool ok = afe_json_put(point, "errors", json_object()) && afe_json_put(point, "warnings", json_object()) &&
              afe_json_put(point, "margins", json_object());
    const char *id = NULL;
    json_t *check = NULL;
    json_object_foreach(checks, id, check) {
        const char *list = violated(check, "error") ? "errors" : violated(check, "warning") ? "warnings" : NULL;
        if (list)
            ok = ok && json_object_set(json_object_get(point, list), id, json_object_get(check, "violations")) == 0;
        const double margin = afe_json_number_at(check, "margin");
        if (!isfinite(margin) || strcmp(afe_json_text_at(check, "severity"), "off") == 0) continue;
        /* Rounded to a femtosecond, so that a margin read back from a shard ranks as this one does. */
        ok = ok && afe_json_put(json_object_get(point, "margins"), id, json_real(round(margin * 1e6) / 1e6 + 0.0));
        if (ok && !json_object_get(units, id))
            ok = afe_json_put(units, id, json_string(afe_json_text_at(check, "unit")));
    }
    return ok;
}

static bool copy_members(json_t *to, const json_t *from, const char *const *names) {
    for (; *names; names++)
        if (json_object_get(from, *names) && json_object_set(to, *names, json_object_get(from, *names))) return false;
    return true;
}

/* Does nothing where there was no CLPOB pulse. */
static bool add_clamp(json_t *to, const char *name, const json_t *clamp) {
    static const char *const overall[] = {"settled_line", "settled_time_ns",  "final_error_lsb",
                                          "clamp_gain",   "clamp_gain_grade", NULL};
    static const char *const latest[] = {"settling_lines", "overshoot_lsb", "noise_lsb", "tau_lines", NULL};
    if (!afe_json_count_at(clamp, "lines") && !afe_json_count_at(json_object_get(clamp, "b"), "lines")) return true;
    const json_t *segments = json_object_get(clamp, "segments");
    json_t *figures = json_object();
    return afe_json_put(to, name, figures) && copy_members(figures, clamp, overall) &&
           copy_members(figures, json_array_get(segments, json_array_size(segments) - 1), latest) &&
           add_clamp(figures, "b", json_object_get(clamp, "b"));
}

json_t *afe_sweep_point(const json_t *axes, size_t index, json_t *result, json_t *units) {
    json_t *point = judge(axes, index, result), *notes = json_object_get(result, "notes");
    return afe_json_if(point && copy_members(point, result, (const char *const[]){"chip", "words", NULL}) &&
                           add_checks(point, json_object_get(result, "checks"), units) &&
                           add_clamp(point, "clamp", json_object_get(result, "clamp")) &&
                           (!json_array_size(notes) || json_object_set(point, "notes", notes) == 0),
                       point);
}

void afe_sweep_name_point(const json_t *point, char *name, size_t size) {
    afe_fault text = {0};
    const char *key = NULL;
    json_t *value = NULL, *values = json_object_get(point, "values");
    json_object_foreach(values, key, value) {
        afe_fault_append(&text, "%s%s=%s", *text.text ? " " : "", key, afe_json_text_at(values, key));
    }
    snprintf(name, size, "%s", text.text);
}

/* The order in which threads or shards met the checks must not show. */
static json_t *sorted(const json_t *object) {
    char *text = json_dumps(object, JSON_SORT_KEYS);
    json_t *copy = text ? json_loads(text, 0, NULL) : NULL;
    free(text);
    return copy;
}

static json_int_t count_status(const json_t *points, const char *status) {
    json_int_t count = 0;
    for (size_t i = 0; i < json_array_size(points); i++)
        count += strcmp(afe_json_text_at(json_array_get(points, i), "status"), status) == 0;
    return count;
}

static bool gather_notes(json_t *sweep, const json_t *points) {
    enum { MAX_NOTES = 100 };
    json_t *seen = json_object(), *all = json_array();
    bool ok = seen && all;
    for (size_t i = 0; ok && i < json_array_size(points); i++) {
        const json_t *notes = json_object_get(json_array_get(points, i), "notes");
        for (size_t j = 0; ok && j < json_array_size(notes) && json_array_size(all) < MAX_NOTES; j++) {
            const char *note = json_string_value(json_array_get(notes, j));
            if (note && !json_object_get(seen, note))
                ok = afe_json_put(seen, note, json_true()) && afe_json_add(all, json_string(note));
        }
    }
    ok = ok && (!json_array_size(all) || json_object_set(sweep, "notes", all) == 0);
    json_decref(seen);
    json_decref(all);
    return ok;
}

static json_t *index_or_null(json_int_t index) { return index < 0 ? json_null() : json_integer(index); }

bool afe_sweep_conclude(json_t *sweep, json_t *points, json_t *units, afe_fault *fault) {
    const json_int_t all = (json_int_t)json_array_size(points), failed = count_status(points, "fail"),
                     invalid = count_status(points, "invalid");
    const bool whole = !json_object_get(sweep, "shard");
    if (whole && invalid == all) return afe_fail(fault, "%s", afe_json_text_at(json_array_get(points, 0), "reason"));

    afe_fault reason = {0};
    if (failed) afe_fault_set(&reason, "%lld of %lld points failed", failed, all);
    if (failed && invalid) afe_fault_append(&reason, ", and %lld could not run", invalid);
    if (!failed && invalid) afe_fault_set(&reason, "%lld of %lld points could not run", invalid, all);

    json_int_t best = -1, centre = -1;
    units = sorted(units);
    const bool ok =
        units && (!whole || afe_sweep_rank(json_object_get(sweep, "axes"), points, units, &best, &centre)) &&
        afe_json_put(sweep, "verdict", json_string(failed || invalid ? "fail" : "pass")) &&
        afe_json_put(sweep, "reason", json_string(reason.text)) &&
        afe_json_put(sweep, "counts",
                     json_pack("{s:I,s:I,s:I,s:I,s:I}", "points", all, "pass", count_status(points, "pass"), "warn",
                               count_status(points, "warn"), "fail", failed, "invalid", invalid)) &&
        afe_json_put(sweep, "best", index_or_null(best)) && afe_json_put(sweep, "centre", index_or_null(centre)) &&
        json_object_set(sweep, "units", units) == 0 && gather_notes(sweep, points) &&
        json_object_set(sweep, "points", points) == 0;
    json_decref(units);
    return ok || afe_fail_memory(fault);
}
