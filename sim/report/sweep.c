/* The report of a sweep. */
#include "sim/sweep/sweep.h"
#include "sim/report/plot.h"
#include "sim/report/report.h"
#include "sim/report/sweep_map.h"

#include <string.h>

enum { MOST_ROWS = 500, MOST_CAUSES = 40, MOST_PLOTTED = 2000, MOST_DOTS = 100, MOST_PLOTS = 8 };

static const char *const statuses[AFE_TONES] = {"pass", "warn", "fail", "invalid"};

static afe_shown margin_of(const json_t *sweep, const json_t *point) {
    const char *unit = afe_json_text_at(json_object_get(sweep, "units"), afe_json_text_at(point, "limiting"));
    return afe_html_figure(afe_json_number_at(point, "margin"), unit);
}

static void write_choice(FILE *to, const json_t *sweep, const char *name, const char *label) {
    const json_t *index = json_object_get(sweep, name);
    const json_t *point = json_is_integer(index) ? afe_point_at(sweep, (size_t)json_integer_value(index)) : NULL;
    if (!point) return;
    afe_fault text = {0};
    afe_sweep_name_point(point, text.text, sizeof text.text);
    if (*margin_of(sweep, point).text)
        afe_fault_append(&text, " (%s of margin on %s)", margin_of(sweep, point).text,
                         afe_json_text_at(point, "limiting"));
    afe_page_fact(to, label, text.text);
}

static void write_facts(FILE *to, const json_t *sweep) {
    const json_t *counts = json_object_get(sweep, "counts"), *shard = json_object_get(sweep, "shard");
    fputs("<dl>\n", to);
    afe_page_fact(to, "points", afe_html_count(afe_json_count_at(counts, "points")).text);
    if (shard) {
        char text[128];
        snprintf(text, sizeof text, "%s of %s", afe_html_count(afe_json_count_at(shard, "index")).text,
                 afe_html_count(afe_json_count_at(shard, "count")).text);
        afe_page_fact(to, "shard", text);
    }
    write_choice(to, sweep, "best", "greatest margin (solid outline)");
    write_choice(to, sweep, "centre", "deepest inside the passing region (dashed)");
    fputs("</dl>\n", to);
}

static void write_legend(FILE *to, const json_t *sweep) {
    static const char *const meanings[AFE_TONES] = {"passed", "! passed with warnings", "\xC3\x97 failed",
                                                    "? could not run"};
    fputs("<p>", to);
    for (afe_tone tone = AFE_TONE_PASS; tone < AFE_TONES; tone++) {
        char text[96];
        const int64_t count = afe_json_count_at(json_object_get(sweep, "counts"), statuses[tone]);
        snprintf(text, sizeof text, "%s: %s", meanings[tone], afe_html_count(count).text);
        if (count) afe_html_tag(to, tone, text);
    }
    fputs(" <span class=\"dim\">A figure in a cell is its least margin.</span></p>\n", to);
}

/* ---- Why points did not pass ---- */

static bool same_cause(const json_t *a, const json_t *b) {
    return afe_point_tone(a) == afe_point_tone(b) && afe_html_is(a, "cause", afe_json_text_at(b, "cause"));
}

static void write_point_name(FILE *to, const json_t *point) {
    char name[256];
    afe_sweep_name_point(point, name, sizeof name);
    afe_cell_name(to, name);
}

static void begin_point_row(FILE *to, const json_t *point) {
    fputs("\n<tr><td>", to);
    afe_html_tag(to, afe_point_tone(point), statuses[afe_point_tone(point)]);
}

static void write_cause(FILE *to, const json_t *example, int64_t count) {
    begin_point_row(to, example);
    afe_cell_name(to, afe_json_text_at(example, "cause"));
    afe_cell_figure(to, afe_html_count(count));
    write_point_name(to, example);
    afe_cell_text(to, afe_json_text_at(example, "reason"));
}

static void write_causes(FILE *to, const json_t *points) {
    const json_t *example[MOST_CAUSES];
    int64_t count[MOST_CAUSES] = {0};
    size_t causes = 0;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        if (afe_point_tone(point) == AFE_TONE_PASS) continue;
        size_t cause = 0;
        while (cause < causes && !same_cause(point, example[cause])) cause++;
        if (cause == MOST_CAUSES) continue;
        if (cause == causes) example[causes++] = point;
        count[cause]++;
    }
    if (!causes) return;
    afe_page_section(to, "causes", "Causes");
    afe_table_begin(to, "|cause|#points|first at|reason there");
    for (int warned = 0; warned <= 1; warned++)
        for (size_t cause = 0; cause < causes; cause++)
            if ((afe_point_tone(example[cause]) == AFE_TONE_WARN) == warned)
                write_cause(to, example[cause], count[cause]);
    afe_table_end(to, 0, 0);
}

/* ---- Figures along a sweep of one key ---- */

typedef struct {
    const char *group, *name; /* the figure is point.group.name */
    const char *title, *unit;
} series;

static double figure_of(const json_t *point, const series *what) {
    return afe_json_number_at(json_object_get(point, what->group), what->name);
}

/* The number that a value starts with, if the rest of it is `unit`. */
static double number_in(const char *value, const char *unit) {
    double number = 0;
    const char *rest = afe_scan_number(value, &number);
    return rest && strcmp(rest, unit) == 0 ? number : NAN;
}

/* What follows the number in each of the key's values; NULL unless that is the same in all. */
static const char *common_unit(const json_t *points, const char *key) {
    double number = 0;
    const char *unit =
        afe_scan_number(afe_json_text_at(json_object_get(json_array_get(points, 0), "values"), key), &number);
    for (size_t i = 0; unit && i < json_array_size(points); i++)
        if (isnan(number_in(afe_json_text_at(json_object_get(json_array_get(points, i), "values"), key), unit)))
            return NULL;
    return unit;
}

static double place_of(const json_t *point, const char *key, const char *unit) {
    if (!unit) return afe_json_number_at(point, "index") + 1;
    return number_in(afe_json_text_at(json_object_get(point, "values"), key), unit);
}

/* False, with nothing drawn, if the figure does not vary. */
static bool plot_series(FILE *to, const json_t *points, const char *key, const series *what) {
    const char *unit = common_unit(points, key);
    char label[160];
    snprintf(label, sizeof label, "%.100s%s%.40s", key, unit && !*unit ? "" : ", ",
             unit ? unit : "by its place in the list");
    afe_plot plot = {to, what->title, afe_axis_named(label), afe_axis_named(what->unit)};
    const size_t count = json_array_size(points);
    for (size_t i = 0; i < count; i++) {
        afe_axis_cover(&plot.x, place_of(json_array_get(points, i), key, unit));
        afe_axis_cover(&plot.y, figure_of(json_array_get(points, i), what));
    }
    if (plot.y.min >= plot.y.max) return false;
    plot.x.whole = !unit;
    afe_axis_cover(&plot.y, 0);
    afe_axis_widen(&plot.x, 0.03);
    afe_axis_widen(&plot.y, 0.06);
    afe_plot_begin(&plot);
    afe_svg_line(to, "dash idle", plot.x.start, afe_axis_at(&plot.y, 0), plot.x.end, afe_axis_at(&plot.y, 0));
    afe_path path = {.to = to, .style = "line one"};
    for (size_t i = 0; i < count; i++)
        afe_plot_to(&plot, &path, place_of(json_array_get(points, i), key, unit),
                    figure_of(json_array_get(points, i), what));
    afe_path_end(&path);
    for (size_t i = 0; i < count && count <= MOST_DOTS; i++) {
        const json_t *point = json_array_get(points, i);
        afe_svg_dot(to, afe_tone_class(afe_point_tone(point)), afe_axis_at(&plot.x, place_of(point, key, unit)),
                    afe_axis_at(&plot.y, figure_of(point, what)));
    }
    afe_plot_end(&plot, "");
    return true;
}

static const char *only_varied_key(const json_t *axes) {
    const char *key = NULL;
    for (size_t i = 0; i < json_array_size(axes); i++) {
        if (json_array_size(json_object_get(json_array_get(axes, i), "values")) < 2) continue;
        if (key) return NULL;
        key = afe_json_text_at(json_array_get(axes, i), "key");
    }
    return key;
}

static void write_plots(FILE *to, const json_t *sweep) {
    const json_t *points = json_object_get(sweep, "points"), *unit = NULL;
    const char *key = only_varied_key(json_object_get(sweep, "axes")), *check = NULL;
    if (!key || json_array_size(points) > MOST_PLOTTED) return;
    fputs("<div class=\"pair\">\n", to);
    int plots = plot_series(to, points, key, &(series){"clamp", "settled_line", "The clamp has settled by", "line"});
    json_object_foreach(json_object_get(sweep, "units"), check, unit) {
        char title[96];
        snprintf(title, sizeof title, "Margin of %.60s", check);
        if (plots < MOST_PLOTS && json_is_string(unit))
            plots += plot_series(to, points, key, &(series){"margins", check, title, json_string_value(unit)});
    }
    fputs("</div>\n", to);
}

static void write_assumption(FILE *to, const json_t *points) {
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *clamp = json_object_get(json_array_get(points, i), "clamp");
        if (!afe_html_is(clamp, "clamp_gain_grade", "assumed")) continue;
        afe_page_clamp_gain(to, clamp);
        return;
    }
}

static void write_points(FILE *to, const json_t *sweep) {
    const json_t *points = json_object_get(sweep, "points");
    fputs("<details id=\"points\"><summary>The points, one by one</summary>\n", to);
    afe_table_begin(to, "|point|#least margin|on|#settled line|reason");
    for (size_t i = 0; i < json_array_size(points) && i < MOST_ROWS; i++) {
        const json_t *point = json_array_get(points, i);
        begin_point_row(to, point);
        write_point_name(to, point);
        afe_cell_figure(to, margin_of(sweep, point));
        afe_cell_name(to, afe_json_text_at(point, "limiting"));
        afe_cell_figure(to, afe_html_figure(afe_json_number_at(json_object_get(point, "clamp"), "settled_line"), ""));
        afe_cell_text(to, afe_json_text_at(point, "reason"));
    }
    afe_table_end(to, MOST_ROWS, json_array_size(points));
    fputs("</details>\n", to);
}

bool afe_report_sweep(const json_t *sweep, FILE *to, afe_fault *fault) {
    if (!json_is_array(json_object_get(sweep, "points"))) return afe_fail(fault, "this is not a sweep's result");
    afe_page_begin(to, sweep, "sweep", afe_json_text_at(sweep, "name"), "every point passed");
    write_facts(to, sweep);
    afe_page_notes(to, sweep, AFE_TONE_WARN);
    afe_page_section(to, "map", "Map");
    write_legend(to, sweep);
    afe_sweep_map_write(to, sweep);
    write_plots(to, sweep);
    write_assumption(to, json_object_get(sweep, "points"));
    write_causes(to, json_object_get(sweep, "points"));
    write_points(to, sweep);
    afe_page_end(to, sweep);
    return true;
}
