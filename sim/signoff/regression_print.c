/* A regression's result as text and as JUnit XML. */
#include "sim/signoff/regression.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/io/junit.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { WIDTH = 100, FIELDS_NAMED = 24 };

static bool passed(const json_t *result) { return strcmp(afe_json_text_at(result, "verdict"), "pass") == 0; }

static afe_fault label_at(const json_t *regression, const json_t *object, const char *name, const char *file) {
    afe_fault label;
    afe_regression_label(regression, afe_json_text_at(object, name), afe_json_text_at(object, file), &label);
    return label;
}

static afe_shown figure(const json_t *object, const char *name, const char *unit) {
    afe_shown shown = {""};
    const double value = afe_json_number_at(object, name);
    if (!isnan(value)) snprintf(shown.text, sizeof shown.text, "%.24s %.8s", afe_show_number(value, 6).text, unit);
    return shown;
}

/* Items separated by commas, after a label, on as many lines as they need. `column` starts at 0. */
static void print_item(FILE *to, size_t *column, const char *label, const char *text) {
    const bool wraps = *column && *column + strlen(text) + 2 >= WIDTH;
    fprintf(to, "%s%s", !*column ? label : wraps ? ",\n    " : ", ", text);
    *column = strlen(text) + (!*column ? strlen(label) : wraps ? 4 : *column + 2);
}

static void end_items(FILE *to, size_t *column) {
    if (*column) fputc('\n', to);
    *column = 0;
}

static void print_runs(const json_t *regression, FILE *to) {
    const json_t *runs = json_object_get(regression, "runs");
    fprintf(to, "Regression of %zu run%s\n", json_array_size(runs), json_array_size(runs) == 1 ? "" : "s");
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const int64_t warnings = afe_json_count_at(run, "warnings");
        fprintf(to, "  %s  %s, %s", passed(run) ? "pass" : "FAIL", label_at(regression, run, "name", "file").text,
                afe_json_text_at(run, "chip"));
        if (!passed(run)) fprintf(to, ": %s", afe_json_text_at(run, "reason"));
        if (passed(run) && warnings) fprintf(to, ", with %" PRId64 " warning%s", warnings, warnings == 1 ? "" : "s");
        fputc('\n', to);
    }
}

static void print_checks(const json_t *regression, FILE *to) {
    const char *id = NULL;
    const json_t *check = NULL;
    fprintf(to, "\nChecks %25s %11s %14s %14s  worst run\n", "evaluated", "violations", "worst", "margin");
    json_object_foreach(json_object_get(regression, "checks"), id, check) {
        const char *unit = afe_json_text_at(check, "unit");
        if (!json_is_string(json_object_get(check, "run"))) continue;
        fprintf(to, "  %-18s %11" PRId64 " %11" PRId64 " %14s %14s  %s", id, afe_json_count_at(check, "evaluated"),
                afe_json_count_at(check, "violations"), figure(check, "worst", unit).text,
                figure(check, "margin", unit).text, label_at(regression, check, "run", "run_file").text);
        if (afe_json_count_at(check, "waived")) fprintf(to, "; %" PRId64 " waived", afe_json_count_at(check, "waived"));
        fputc('\n', to);
    }
}

static void print_slack(const json_t *regression, FILE *to) {
    json_t *slack = json_object_get(regression, "slack");
    const char *name = NULL;
    const json_t *pin = NULL;
    if (json_object_size(slack)) fprintf(to, "\nLeast slack %20s %14s\n", "earlier", "later");
    json_object_foreach(slack, name, pin) {
        const afe_shown earlier = figure(pin, "earlier_ns", "ns"), later = figure(pin, "later_ns", "ns");
        fprintf(to, "  %-15s %14s %14s\n", name, *earlier.text ? earlier.text : "no limit",
                *later.text ? later.text : "no limit");
    }
}

static void print_unused_settings(json_t *group, const char *label, FILE *to) {
    const char *name = NULL, *setting = NULL;
    json_t *settings = NULL, *count = NULL;
    size_t column = 0;
    json_object_foreach(group, name, settings) {
        json_object_foreach(settings, setting, count) {
            char text[200];
            snprintf(text, sizeof text, "%.90s %.90s", name, setting);
            if (!json_integer_value(count)) print_item(to, &column, label, text);
        }
    }
    end_items(to, &column);
}

static void print_coverage(const json_t *regression, FILE *to) {
    const json_t *coverage = json_object_get(regression, "coverage"), *item = NULL;
    const char *name = NULL;
    size_t column = 0, constant = 0;
    fputs("\nNever exercised\n", to);
    for (int applies = 1; applies >= 0; applies--) {
        json_object_foreach(json_object_get(regression, "checks"), name, item) {
            if (!afe_json_count_at(item, "evaluated") && json_is_true(json_object_get(item, "applies")) == applies)
                print_item(to, &column, applies ? "  Checks: " : "  Checks that are off or do not apply: ", name);
        }
        end_items(to, &column);
    }
    print_unused_settings(json_object_get(coverage, "modes"), "  Modes: ", to);
    print_unused_settings(json_object_get(coverage, "polarities"), "  Polarities: ", to);
    json_object_foreach(json_object_get(coverage, "fields"), name, item) {
        if (json_array_size(json_object_get(item, "values")) < 2 && constant++ < FIELDS_NAMED)
            print_item(to, &column, "  A second value of: ", name);
    }
    if (constant > FIELDS_NAMED) fprintf(to, " and %zu more", constant - FIELDS_NAMED);
    end_items(to, &column);
}

void afe_regression_print(const json_t *regression, FILE *to) {
    const size_t never = json_array_size(json_object_get(regression, "never_exercised"));
    print_runs(regression, to);
    print_checks(regression, to);
    print_slack(regression, to);
    print_coverage(regression, to);
    if (!passed(regression))
        fprintf(to, "\nFAIL: %s\n", afe_json_text_at(regression, "reason"));
    else if (never)
        fprintf(to, "\nPASS, but %zu check%s never exercised\n", never, never == 1 ? " was" : "s were");
    else
        fputs("\nPASS\n", to);
}

/* ---- JUnit: a case for each run and each check, and one for the verdict. A violation fails its run's case. ---- */

static void describe_check(const json_t *regression, const char *id, const json_t *check, afe_junit_case *test) {
    const bool applies = json_is_true(json_object_get(check, "applies"));
    afe_fault text;
    test->group = "coverage";
    snprintf(test->name, sizeof test->name, "%s", id);
    if (!afe_json_count_at(check, "evaluated")) {
        test->outcome =
            applies && json_is_true(json_object_get(regression, "strict")) ? AFE_CASE_FAILED : AFE_CASE_SKIPPED;
        snprintf(test->message, sizeof test->message, "%s", applies ? "never exercised" : "off, or it does not apply");
        return;
    }
    afe_fault_set(&text, "%" PRId64 " violated of %" PRId64, afe_json_count_at(check, "violations"),
                  afe_json_count_at(check, "evaluated"));
    if (!isnan(afe_json_number_at(check, "margin")))
        afe_fault_append(&text, "; least margin %s, in %s",
                         figure(check, "margin", afe_json_text_at(check, "unit")).text,
                         label_at(regression, check, "run", "run_file").text);
    snprintf(test->message, sizeof test->message, "%s", text.text);
}

static void describe_case(const void *user, size_t index, afe_junit_case *test) {
    const json_t *regression = user, *runs = json_object_get(regression, "runs"), *check = NULL;
    const json_t *judged = index < json_array_size(runs) ? json_array_get(runs, index) : regression;
    const char *id = NULL;
    size_t at = json_array_size(runs);
    json_object_foreach(json_object_get(regression, "checks"), id, check) {
        if (at++ != index) continue;
        describe_check(regression, id, check, test);
        return;
    }
    test->group = judged == regression ? NULL : "runs";
    test->outcome = passed(judged) ? AFE_CASE_PASSED : AFE_CASE_FAILED;
    snprintf(test->name, sizeof test->name, "%.511s",
             judged == regression ? "verdict" : label_at(regression, judged, "name", "file").text);
    snprintf(test->message, sizeof test->message, "%s", afe_json_text_at(judged, "reason"));
}

void afe_regression_write_junit(const json_t *regression, FILE *to) {
    const size_t count =
        json_array_size(json_object_get(regression, "runs")) + json_object_size(json_object_get(regression, "checks"));
    afe_junit_write(to, "regression", count + 1, describe_case, regression);
}
