#include "sim/report/regression.h"

#include "sim/report/page.h"
#include "sim/signoff/regression.h"
#include "sim/signoff/signoff.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_ROWS = 2000 };

static void cell_run(FILE *to, const json_t *regression, const json_t *object, const char *name, const char *file) {
    afe_fault label;
    afe_regression_label(regression, afe_json_text_at(object, name), afe_json_text_at(object, file), &label);
    afe_cell_text(to, label.text);
}

/* ---- Shared with a run's page ---- */

static void write_side(FILE *to, const json_t *result, const json_t *pin, const char *side) {
    char time[32], check[32], run[32], file[32];
    snprintf(time, sizeof time, "%s_ns", side);
    snprintf(check, sizeof check, "%s_check", side);
    snprintf(run, sizeof run, "%s_run", side);
    snprintf(file, sizeof file, "%s_run_file", side);
    const double value = afe_json_number_at(pin, time);
    if (isnan(value))
        fputs("<td class=\"r dim\">no limit", to);
    else
        fprintf(to, "<td class=\"r\"><b>%s</b>", afe_html_figure(value, "ns").text);
    afe_cell_name(to, afe_json_text_at(pin, check));
    afe_html_margin_tag(to, value, true);
    if (afe_html_is(result, "kind", "regression")) cell_run(to, result, pin, run, file);
}

void afe_table_slack(FILE *to, const json_t *result) {
    const char *name = NULL;
    const json_t *pin = NULL;
    afe_table_begin(to, afe_html_is(result, "kind", "regression") ? "pin|#earlier|limited by|in|#later|limited by|in"
                                                                  : "pin|#earlier|limited by|#later|limited by|");
    json_object_foreach(json_object_get(result, "slack"), name, pin) {
        fputs("\n<tr>", to);
        afe_cell_name(to, name);
        write_side(to, result, pin, "earlier");
        write_side(to, result, pin, "later");
        if (!afe_html_is(result, "kind", "regression")) fputs("<td class=\"dim\">", to);
        if (json_object_get(pin, "earliest_position") && json_object_get(pin, "latest_position"))
            fprintf(to, "position %" PRId64 ", allowed %" PRId64 " to %" PRId64, afe_json_count_at(pin, "position"),
                    afe_json_count_at(pin, "earliest_position"), afe_json_count_at(pin, "latest_position"));
    }
    afe_table_end(to, 0, 0);
}

void afe_section_waivers(FILE *to, const json_t *result) {
    const json_t *list = json_object_get(result, "waivers");
    const bool many_runs = afe_html_is(result, "kind", "regression");
    if (!json_array_size(list)) return;
    afe_page_section(to, "waivers", "Waivers");
    afe_table_begin(to, many_runs ? "waived|#findings|reason|in" : "waived|#findings|reason");
    size_t shown = 0;
    for (; shown < json_array_size(list) && shown < MOST_ROWS; shown++) {
        const json_t *waiver = json_array_get(list, shown);
        afe_fault scope;
        afe_describe_waiver(waiver, &scope);
        fputs("\n<tr>", to);
        afe_cell_name(to, scope.text);
        if (!afe_json_count_at(waiver, "covered")) afe_html_tag(to, AFE_TONE_WARN, "unused");
        afe_cell_figure(to, afe_html_count(afe_json_count_at(waiver, "covered")));
        afe_cell_text(to, afe_json_text_at(waiver, "reason"));
        if (many_runs) cell_run(to, result, waiver, "run", "run_file");
    }
    afe_table_end(to, shown, json_array_size(list));
}

/* ---- The regression's own sections ---- */

/* Those that failed come first. */
static void write_runs(FILE *to, const json_t *runs) {
    size_t shown = 0;
    afe_page_section(to, "runs", "Runs");
    afe_table_begin(to, "|run|file|chip|version|#words|#warnings|why");
    for (int passed = 0; passed <= 1; passed++) {
        for (size_t i = 0; i < json_array_size(runs) && shown < MOST_ROWS; i++) {
            const json_t *run = json_array_get(runs, i);
            if (afe_html_is(run, "verdict", "pass") != passed) continue;
            fputs("\n<tr><td>", to);
            afe_html_tag(to, passed ? AFE_TONE_PASS : AFE_TONE_FAIL, passed ? "pass" : "fail");
            afe_cell_text(to, afe_json_text_at(run, "name"));
            afe_cell_name(to, afe_json_text_at(run, "file"));
            afe_cell_text(to, afe_json_text_at(run, "chip"));
            afe_cell_text(to, afe_json_text_at(run, "version"));
            afe_cell_figure(to, afe_html_count(afe_json_count_at(run, "words")));
            afe_cell_figure(to, afe_html_count(afe_json_count_at(run, "warnings")));
            afe_cell_text(to, afe_json_text_at(run, "reason"));
            fprintf(to, "<div class=\"dim\">%s</div>", afe_html_at(run, "advice").text);
            shown++;
        }
    }
    afe_table_end(to, shown, json_array_size(runs));
}

static void write_check(FILE *to, const json_t *regression, const char *id, const json_t *check) {
    const char *unit = afe_json_text_at(check, "unit");
    const int64_t violations = afe_json_count_at(check, "violations"), waived = afe_json_count_at(check, "waived");
    const bool accepted = waived >= violations || json_is_true(json_object_get(check, "expected"));
    char text[128];
    fprintf(to, "\n<tr title=\"%s\">", afe_html_at(check, "rule").text);
    afe_cell_name(to, id);
    afe_cell_figure(to, afe_html_count(afe_json_count_at(check, "runs")));
    afe_cell_figure(to, afe_html_count(afe_json_count_at(check, "evaluated")));
    afe_cell_figure(to, afe_html_figure(afe_json_number_at(check, "worst"), unit));
    afe_cell_figure(to, afe_html_figure(afe_json_number_at(check, "limit"), unit));
    fprintf(to, "<td class=\"r\"><b>%s</b>", afe_html_figure(afe_json_number_at(check, "margin"), unit).text);
    cell_run(to, regression, check, "run", "run_file");
    fputs("<td>", to);
    afe_html_margin_tag(to, afe_json_number_at(check, "margin"), false);
    snprintf(text, sizeof text, "%s %.16s%s", afe_html_count(violations).text, afe_json_text_at(check, "severity"),
             afe_plural(violations));
    if (violations)
        afe_html_tag(to, afe_html_is(check, "severity", "error") && !accepted ? AFE_TONE_FAIL : AFE_TONE_WARN, text);
    snprintf(text, sizeof text, "%s waived", afe_html_count(waived).text);
    if (waived) afe_html_tag(to, AFE_TONE_IDLE, text);
}

static void write_checks(FILE *to, const json_t *regression) {
    const char *id = NULL;
    const json_t *check = NULL;
    afe_page_section(to, "margins", "Worst margins");
    afe_table_begin(to, "check|#runs|#evaluated|#worst|#limit|#margin|in|");
    json_object_foreach(json_object_get(regression, "checks"), id, check) {
        if (json_is_string(json_object_get(check, "run"))) write_check(to, regression, id, check);
    }
    afe_table_end(to, 0, 0);
}

static void write_check_coverage(FILE *to, const json_t *regression) {
    static const char *const labels[] = {"Never exercised", "Exercised", "Off, or not applicable"};
    const afe_tone tones[] = {json_is_true(json_object_get(regression, "strict")) ? AFE_TONE_FAIL : AFE_TONE_WARN,
                              AFE_TONE_PASS, AFE_TONE_IDLE};
    const char *id = NULL;
    const json_t *check = NULL;
    afe_page_section(to, "coverage", "Coverage of checks");
    for (int group = 0; group < 3; group++) {
        bool begun = false;
        json_object_foreach(json_object_get(regression, "checks"), id, check) {
            if (group != (afe_json_count_at(check, "evaluated")             ? 1
                          : json_is_true(json_object_get(check, "applies")) ? 0
                                                                            : 2))
                continue;
            if (!begun) fprintf(to, "<p><span class=\"dim\">%s:</span>", labels[group]);
            afe_html_tag(to, tones[group], id);
            begun = true;
        }
        if (begun) fputs("</p>\n", to);
    }
}

static void write_settings(FILE *to, json_t *group, const char *columns) {
    const char *name = NULL, *setting = NULL;
    json_t *settings = NULL, *runs = NULL;
    afe_table_begin(to, columns);
    json_object_foreach(group, name, settings) {
        fputs("\n<tr>", to);
        afe_cell_text(to, name);
        fputs("<td>", to);
        json_object_foreach(settings, setting, runs) {
            char text[160];
            snprintf(text, sizeof text, "%.100s: %s", setting,
                     json_integer_value(runs) ? afe_html_count(json_integer_value(runs)).text : "never");
            afe_html_tag(to, json_integer_value(runs) ? AFE_TONE_PASS : AFE_TONE_WARN, text);
        }
    }
    afe_table_end(to, 0, 0);
}

static void write_fields(FILE *to, json_t *fields) {
    const char *name = NULL;
    const json_t *field = NULL;
    afe_page_section(to, "fields", "Coverage of register fields");
    afe_table_begin(to, "field|#runs that wrote it|values under which pixels were converted (up to 16)");
    json_object_foreach(fields, name, field) {
        const json_t *values = json_object_get(field, "values");
        fputs("\n<tr>", to);
        afe_cell_name(to, name);
        afe_cell_figure(to, afe_html_count(afe_json_count_at(field, "written")));
        fputs("<td>", to);
        for (size_t i = 0; i < json_array_size(values); i++)
            fprintf(to, "%s%" JSON_INTEGER_FORMAT, i ? ", " : "", json_integer_value(json_array_get(values, i)));
        if (json_array_size(values) < 2) afe_html_tag(to, AFE_TONE_IDLE, "never varied");
    }
    afe_table_end(to, 0, 0);
}

void afe_report_regression(const json_t *regression, FILE *to) {
    const json_t *runs = json_object_get(regression, "runs"), *coverage = json_object_get(regression, "coverage");
    const int64_t count = (int64_t)json_array_size(runs);
    const int64_t never = (int64_t)json_array_size(json_object_get(regression, "never_exercised"));
    char name[64], remark[96] = "";
    snprintf(name, sizeof name, "%" PRId64 " run%s", count, afe_plural(count));
    if (never) snprintf(remark, sizeof remark, "with %" PRId64 " check%s never exercised", never, afe_plural(never));
    afe_page_begin(to, regression, "regression", name, remark);
    write_runs(to, runs);
    write_checks(to, regression);
    if (json_object_size(json_object_get(regression, "slack"))) {
        afe_page_section(to, "slack", "Least slack");
        afe_table_slack(to, regression);
    }
    afe_section_waivers(to, regression);
    write_check_coverage(to, regression);
    afe_page_section(to, "modes", "Coverage of modes and polarities");
    fputs("<div class=\"pair\">", to);
    write_settings(to, json_object_get(coverage, "modes"), "mode|settings, and the runs that used each");
    write_settings(to, json_object_get(coverage, "polarities"), "pin|polarities, and the runs that used each");
    fputs("</div>\n", to);
    write_fields(to, json_object_get(coverage, "fields"));
    afe_page_end(to, regression);
}
