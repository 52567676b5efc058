/* A run's violations, expectations and margins. */
#include "sim/report/plot.h"
#include "sim/report/run/sections.h"
#include "sim/report/scope/diagram.h"
#include "sim/run/result.h"

enum { LATER_VIOLATIONS = 3, MOST_EXPECTATIONS = 100, BAR_WIDTH = 120, BAR_ZERO = 40 };

static afe_tone tone_of(const json_t *check) {
    if (afe_html_is(check, "severity", afe_severity_name(AFE_OFF))) return AFE_TONE_IDLE;
    if (!afe_json_count_at(check, "violations"))
        return afe_json_count_at(check, "evaluated") ? AFE_TONE_PASS : AFE_TONE_IDLE;
    return afe_check_fails(check) ? AFE_TONE_FAIL : AFE_TONE_WARN;
}

static void write_count(FILE *to, const json_t *check) {
    char text[128];
    const int64_t count = afe_json_count_at(check, "violations");
    snprintf(text, sizeof text, "%s %.16s%s%s", afe_html_count(count).text, afe_json_text_at(check, "severity"),
             afe_plural(count), json_is_true(json_object_get(check, "expected")) ? ", as expected" : "");
    afe_html_tag(to, tone_of(check), text);
    snprintf(text, sizeof text, "%s waived", afe_html_count(afe_json_count_at(check, "waived")).text);
    if (afe_json_count_at(check, "waived")) afe_html_tag(to, AFE_TONE_IDLE, text);
}

/* ---- Violations ---- */

static void write_later_times(FILE *to, const json_t *check) {
    const json_t *kept = json_object_get(check, "first");
    const char *channel = afe_json_text_at(json_array_get(kept, 0), "channel");
    int64_t shown = 0;
    for (size_t i = 1; i < json_array_size(kept) && shown < LATER_VIOLATIONS; i++) {
        const json_t *violation = json_array_get(kept, i);
        if (!afe_html_is(violation, "channel", channel)) continue;
        fprintf(to, "%s%s", shown++ ? ", " : " Again at ",
                afe_html_time(afe_json_number_at(violation, "time_ns")).text);
    }
    if (shown) fputs(shown + 1 < afe_json_count_at(check, "violations") ? " and more." : ".", to);
}

static void write_card(const afe_run_report *report, const char *id, const json_t *check) {
    FILE *to = report->to;
    const json_t *first = json_array_get(json_object_get(check, "first"), 0);
    fprintf(to, "<div class=\"card %s\" id=\"check-%s\"><h3>%s ", afe_tone_class(tone_of(check)), id, id);
    write_count(to, check);
    fprintf(to, "</h3>\n<p>%s <b>%s</b>: %s</p>\n<div style=\"--tone:initial\">",
            afe_json_count_at(check, "violations") > 1 ? "First at" : "At",
            afe_html_time(afe_json_number_at(first, "time_ns")).text, afe_html_at(first, "message").text);
    const afe_shot *shot = afe_recorder_violation_shot(afe_scope_recorder(report->scope), id);
    const bool drawn = shot && shot->rows && (shot->at_fault || shot->since < shot->end);
    if (drawn) afe_diagram_write(to, report->part, shot, check);
    fputs("</div><p class=\"dim\">", to);
    if (drawn && afe_nanoseconds(shot->until) > afe_json_number_at(first, "time_ns"))
        fprintf(to, "Drawn on a lit pixel, at %s: %s.<br>", afe_show_time(shot->until).text,
                afe_html_text(shot->message).text);
    fprintf(to, "Rule: %s.", afe_html_at(check, "rule").text);
    write_later_times(to, check);
    fputs("</p></div>\n", to);
}

void afe_section_violations(const afe_run_report *report) {
    bool begun = false;
    const char *id = NULL;
    const json_t *check = NULL;
    for (afe_tone tone = AFE_TONE_FAIL; tone > AFE_TONE_PASS; tone--) {
        json_object_foreach(json_object_get(report->result, "checks"), id, check) {
            if (tone_of(check) != tone) continue;
            if (!begun) afe_page_section(report->to, "violations", "Violations");
            begun = true;
            write_card(report, id, check);
        }
    }
}

void afe_section_expectations(const afe_run_report *report) {
    FILE *to = report->to;
    const json_t *list = json_object_get(report->result, "expectations");
    if (!json_array_size(list)) return;
    afe_page_section(to, "expectations", "Expectations");
    afe_table_begin(to, "|expectation|outcome");
    size_t shown = 0;
    for (int passed = 0; passed <= 1; passed++) {
        for (size_t i = 0; i < json_array_size(list) && shown < MOST_EXPECTATIONS; i++) {
            const json_t *expectation = json_array_get(list, i);
            if (json_is_true(json_object_get(expectation, "passed")) != passed) continue;
            fputs("\n<tr><td>", to);
            afe_html_tag(to, passed ? AFE_TONE_PASS : AFE_TONE_FAIL, passed ? "met" : "not met");
            afe_cell_name(to, afe_json_text_at(expectation, "name"));
            afe_cell_text(to, afe_json_text_at(expectation, "message"));
            shown++;
        }
    }
    afe_table_end(to, shown, json_array_size(list));
}

/* ---- Margins ---- */

/* The margin as a share of the limit, from -50 % to 100 %. */
static void write_bar(FILE *to, const json_t *check) {
    const double share = afe_json_number_at(check, "margin") / fabs(afe_json_number_at(check, "limit"));
    fputs("<td>", to);
    if (!isfinite(share)) return;
    const double length = fmax(-BAR_ZERO, fmin(share, 1) * (BAR_WIDTH - BAR_ZERO));
    fprintf(to, "<svg width=\"%d\" height=\"10\" role=\"img\" aria-label=\"%s %% of the limit\">", BAR_WIDTH,
            afe_show_number(100 * share, 3).text);
    fprintf(to, "<g class=\"%s\">", afe_tone_class(tone_of(check)));
    afe_svg_box(to, "solid", BAR_ZERO + fmin(length, 0), 2, fabs(length), 6);
    afe_svg_line(to, "line idle", BAR_ZERO, 0, BAR_ZERO, 10);
    fputs("</g></svg>", to);
}

static void write_margin(FILE *to, const char *id, const json_t *check) {
    const char *unit = afe_json_text_at(check, "unit");
    const bool violated = afe_json_count_at(check, "violations") > 0;
    const bool assumed = afe_html_is(check, "grade", afe_grade_name(AFE_ASSUMED));
    if (violated)
        fprintf(to, "\n<tr><td class=\"name\"><a href=\"#check-%s\">%s</a>", id, id);
    else
        fprintf(to, "\n<tr><td class=\"name\">%s", id);
    fprintf(to, "<td class=\"dim\">%s", afe_html_at(check, "rule").text);
    if (assumed && !isnan(afe_json_number_at(check, "limit"))) afe_html_tag(to, AFE_TONE_IDLE, "assumed limit");
    afe_cell_figure(to, afe_html_count(afe_json_count_at(check, "evaluated")));
    afe_cell_figure(to, afe_html_figure(afe_json_number_at(check, "worst"), unit));
    afe_cell_figure(to, afe_html_figure(afe_json_number_at(check, "limit"), unit));
    fprintf(to, "<td class=\"r\"><b>%s</b>", afe_html_figure(afe_json_number_at(check, "margin"), unit).text);
    write_bar(to, check);
    fputs("<td>", to);
    if (violated) write_count(to, check);
    afe_html_margin_tag(to, afe_json_number_at(check, "margin"), false);
}

static bool in_table(const json_t *check) {
    const afe_tone tone = tone_of(check);
    return tone == AFE_TONE_PASS ? !isnan(afe_json_number_at(check, "worst")) : tone != AFE_TONE_IDLE;
}

static const char *group_of(const json_t *check, const char *const labels[3]) {
    if (in_table(check)) return NULL;
    if (tone_of(check) == AFE_TONE_PASS) return labels[0];
    return afe_html_is(check, "severity", afe_severity_name(AFE_OFF)) ? labels[2] : labels[1];
}

static void write_other_checks(FILE *to, json_t *checks) {
    static const char *const labels[] = {"No violation", "Never exercised", "Switched off"};
    const char *id = NULL;
    const json_t *check = NULL;
    for (size_t group = 0; group < AFE_COUNT(labels); group++) {
        bool begun = false;
        json_object_foreach(checks, id, check) {
            if (group_of(check, labels) != labels[group]) continue;
            if (!begun) fprintf(to, "<p><span class=\"dim\">%s:</span>", labels[group]);
            fprintf(to, "%s <code title=\"%s\">%s</code>", begun ? "," : "", afe_html_at(check, "rule").text, id);
            begun = true;
        }
        if (begun) fputs("</p>\n", to);
    }
}

void afe_section_margins(const afe_run_report *report) {
    FILE *to = report->to;
    json_t *checks = json_object_get(report->result, "checks");
    const char *id = NULL;
    const json_t *check = NULL;
    bool begun = false;
    afe_page_section(to, "margins", "Margins");
    json_object_foreach(checks, id, check) {
        if (!in_table(check)) continue;
        if (!begun) afe_table_begin(to, "check|rule|#evaluated|#worst|#limit|#margin|margin over limit|");
        begun = true;
        write_margin(to, id, check);
    }
    if (begun) afe_table_end(to, 0, 0);
    write_other_checks(to, checks);
}
