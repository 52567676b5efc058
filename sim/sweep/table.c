/* A sweep as CSV and as JUnit XML: a row or a case for each point. */
#include "sim/sweep/sweep.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/io/junit.h"

#include <math.h>
#include <string.h>

static bool looks_like_formula(const char *text) {
    double unused = 0;
    if (*text != '+' && *text != '-') return *text == '=' || *text == '@';
    const char *unit = afe_scan_number(text, &unused);
    return !unit || strpbrk(unit, "+-*^&(|!");
}

/* A spreadsheet must not take a user's text for a formula. */
static void put_text(const char *prefix, const char *text, FILE *to) {
    const char *quote = strpbrk(text, ",\"\r\n") ? "\"" : "";
    fprintf(to, ",%s%s", quote, !*prefix && looks_like_formula(text) ? "'" : prefix);
    for (; *text; text++) {
        if (*text == '"') fputc('"', to);
        fputc(*text, to);
    }
    fputs(quote, to);
}

static void put_number(double number, FILE *to) {
    fprintf(to, ",%s", isnan(number) ? "" : afe_show_number(number, 12).text);
}

static double total(json_t *counts) {
    double sum = 0;
    const char *id = NULL;
    json_t *count = NULL;
    json_object_foreach(counts, id, count) sum += json_number_value(count);
    return counts ? sum : NAN;
}

static const char *const texts[] = {"verdict", "status", "cause", "reason", "limiting"};
static const char *const clamp_figures[] = {"settled_line",  "settled_time_ns", "final_error_lsb", "settling_lines",
                                            "overshoot_lsb", "noise_lsb",       "tau_lines",       "clamp_gain"};

static void put_row(const json_t *point, const json_t *axes, json_t *units, FILE *to) {
    fprintf(to, "%lld", (long long)afe_json_count_at(point, "index"));
    for (size_t i = 0; i < json_array_size(axes); i++)
        put_text("", afe_json_text_at(json_object_get(point, "values"), afe_sweep_key(axes, i)), to);
    for (size_t i = 0; i < AFE_COUNT(texts); i++) put_text("", afe_json_text_at(point, texts[i]), to);
    put_number(afe_json_number_at(point, "margin"), to);
    put_text("", afe_json_text_at(units, afe_json_text_at(point, "limiting")), to);
    put_number(afe_json_number_at(point, "words"), to);
    put_number(total(json_object_get(point, "errors")), to);
    put_number(total(json_object_get(point, "warnings")), to);
    for (size_t i = 0; i < AFE_COUNT(clamp_figures); i++)
        put_number(afe_json_number_at(json_object_get(point, "clamp"), clamp_figures[i]), to);
    const char *id = NULL;
    json_t *unit = NULL;
    json_object_foreach(units, id, unit) put_number(afe_json_number_at(json_object_get(point, "margins"), id), to);
    fputc('\n', to);
}

void afe_sweep_write_csv(const json_t *sweep, FILE *to) {
    const json_t *axes = json_object_get(sweep, "axes"), *points = json_object_get(sweep, "points");
    json_t *units = json_object_get(sweep, "units"), *unit = NULL;
    const char *id = NULL;
    fputs("index", to);
    for (size_t i = 0; i < json_array_size(axes); i++) put_text("", afe_sweep_key(axes, i), to);
    for (size_t i = 0; i < AFE_COUNT(texts); i++) put_text("", texts[i], to);
    fputs(",margin,unit,words,errors,warnings", to);
    for (size_t i = 0; i < AFE_COUNT(clamp_figures); i++) put_text("", clamp_figures[i], to);
    json_object_foreach(units, id, unit) put_text("margin_", id, to);
    fputc('\n', to);
    for (size_t i = 0; i < json_array_size(points); i++) put_row(json_array_get(points, i), axes, units, to);
}

static void describe_point(const void *points, size_t index, afe_junit_case *test) {
    const json_t *point = json_array_get(points, index);
    const char *status = afe_json_text_at(point, "status");
    test->group = "sweep";
    if (strcmp(status, "fail") == 0) test->outcome = AFE_CASE_FAILED;
    if (strcmp(status, "invalid") == 0) test->outcome = AFE_CASE_ERROR;
    afe_sweep_name_point(point, test->name, sizeof test->name);
    snprintf(test->message, sizeof test->message, "%s", afe_json_text_at(point, "reason"));
}

void afe_sweep_write_junit(const json_t *sweep, FILE *to) {
    const json_t *points = json_object_get(sweep, "points");
    afe_junit_write(to, afe_json_text_at(sweep, "name"), json_array_size(points), describe_point, points);
}
