#include "sim/report/run/signoff.h"

#include "models/base/names.h"
#include "sim/report/plot.h"

#include <inttypes.h>
#include <string.h>

enum { LEFT = 96, RIGHT = 24, TOP = 8, ROW = 46, AXIS = 40, MOST_SETTINGS = 500 };

/* ---- One pixel period ---- */

static double clip(const afe_axis *x, double time) { return afe_axis_at(x, fmax(x->min, fmin(x->max, time))); }

/* High while the pulse lasts, whatever the pin's polarity. DATACLK's pulse follows its edge, and the others' end there.
 */
static void draw_pulses(FILE *to, const afe_axis *x, const char *name, const json_t *pin, double y) {
    const double edge = afe_json_number_at(pin, "edge_ns"), period = afe_json_number_at(pin, "period_ns");
    const double width = afe_json_number_at(pin, "width_ns"), high = y + 8, low = y + 26;
    afe_path path = {to, "line idle", false, false};
    afe_path_to(&path, x->start, low);
    for (int repeat = -3; repeat <= 3 && !isnan(width); repeat++) {
        const double start = edge + repeat * period - (afe_after_prefix(name, "dataclk") ? 0 : width);
        if (start + width < x->min || start > x->max) continue;
        afe_path_to(&path, start < x->min ? NAN : clip(x, start), low);
        afe_path_to(&path, clip(x, start), high);
        afe_path_to(&path, clip(x, start + width), high);
        afe_path_to(&path, start + width > x->max ? NAN : clip(x, start + width), low);
    }
    afe_path_to(&path, x->end, low);
    afe_path_end(&path);
}

static void label_end(FILE *to, const afe_axis *x, double time, double y, const char *check, bool later) {
    if (*check) afe_svg_text(to, later ? "" : "end", clip(x, time) + (later ? 3 : -3), y + 39, check);
}

static void draw_pin(FILE *to, const afe_axis *x, const json_t *result, const char *name, const json_t *pin, double y) {
    const json_t *slack = json_object_get(json_object_get(result, "slack"), name);
    const double edge = afe_json_number_at(pin, "edge_ns");
    const double earlier = afe_json_number_at(slack, "earlier_ns"), later = afe_json_number_at(slack, "later_ns");
    const double first = isnan(earlier) ? x->min : edge - earlier, last = isnan(later) ? x->max : edge + later;
    const double move = afe_json_number_at(json_object_get(result, "fix"), name);
    afe_svg_text(to, "title", 0, y + 21, name);
    if (slack && first <= last) {
        afe_svg_box(to, "tint pass", clip(x, first), y + 4, fmax(clip(x, last) - clip(x, first), 1), 26);
        afe_svg_line(to, "line pass", clip(x, first), y + 30, clip(x, last), y + 30);
        label_end(to, x, first, y, afe_json_text_at(slack, "earlier_check"), false);
        label_end(to, x, last, y, afe_json_text_at(slack, "later_check"), true);
    } else if (slack) {
        afe_svg_text(to, "fail", clip(x, edge) + 6, y + 39, "no place for this pin alone");
    }
    draw_pulses(to, x, name, pin, y);
    const char *tone = earlier < 0 || later < 0 ? "fail" : earlier == 0 || later == 0 ? "warn" : "ink";
    char style[32];
    snprintf(style, sizeof style, "solid %s", tone);
    afe_svg_box(to, style, clip(x, edge) - 1.5, y + 2, 3, 30);
    if (isnan(move)) return;
    afe_svg_line(to, "dash one", clip(x, edge), y + 17, clip(x, edge + move), y + 17);
    afe_svg_dot(to, "solid one", clip(x, edge + move), y + 17);
}

static bool on_channel(const char *name, bool second) { return (name[strlen(name) - 1] == 'b') == second; }

static void draw_period(FILE *to, const json_t *result, bool second) {
    json_t *edges = json_object_get(result, "pixel_edges");
    afe_axis x = afe_axis_named("ns");
    const char *name = NULL;
    const json_t *pin = NULL;
    int rows = 0;
    double period = 0;
    json_object_foreach(edges, name, pin) {
        if (!on_channel(name, second)) continue;
        period = afe_json_number_at(pin, "period_ns");
        afe_axis_cover(&x, afe_json_number_at(pin, "edge_ns"));
        rows++;
    }
    if (!rows) return;
    x.min = fmin(x.min, 0) - period / 5;
    x.max = fmax(x.max, period) + period / 5;
    x.start = LEFT;
    x.end = AFE_FULL_WIDTH - RIGHT;
    afe_svg_begin(to, AFE_FULL_WIDTH, TOP + rows * ROW + AXIS,
                  "One pixel period, with the window allowed for each edge");
    afe_axis_draw_x(to, &x, TOP, TOP + rows * ROW);
    for (int end = 0; end <= 1; end++)
        afe_svg_line(to, "dash idle", clip(&x, end * period), TOP, clip(&x, end * period), TOP + rows * ROW);
    rows = 0;
    json_object_foreach(edges, name, pin) {
        if (on_channel(name, second)) draw_pin(to, &x, result, name, pin, TOP + rows++ * ROW);
    }
    afe_svg_end(to,
                "One pixel period, as measured at the pins. Each bar is the edge that acts, and the green window is "
                "where it may go while the other pins stay; a blue dot is where the fix puts it. A pulse is drawn "
                "high while it is active.");
}

void afe_section_slack(FILE *to, const json_t *result) {
    const json_t *board = json_object_get(result, "board"), *delay = NULL;
    const char *name = NULL;
    if (!json_object_size(json_object_get(result, "slack"))) return;
    afe_page_section(to, "slack", "Slack");
    draw_period(to, result, false);
    draw_period(to, result, true);
    afe_table_slack(to, result);
    if (!board) return;
    fputs("<p class=\"dim\">These figures include the board:</p><dl>\n", to);
    json_object_foreach(json_object_get(board, "delay_ns"), name, delay) {
        char label[64];
        snprintf(label, sizeof label, "delay of %s", name);
        afe_page_fact(to, label, afe_html_figure(json_number_value(delay), "ns").text);
    }
    afe_page_fact(to, "skew, added to each limit between two pins",
                  afe_html_figure(afe_json_number_at(board, "skew_ns"), "ns").text);
    fputs("</dl>\n", to);
}

/* ---- The raster ---- */

static void write_count(FILE *to, const json_t *raster, const char *name, const char *label, const char *unit) {
    char text[96];
    snprintf(text, sizeof text, "%" PRId64 " %s", afe_json_count_at(raster, name), unit);
    if (afe_json_count_at(raster, name)) afe_page_fact(to, label, text);
}

static void write_raster(FILE *to, const json_t *raster, const char *channel) {
    static const char *const windows[] = {"clpob", "clpdm", "pblk"};
    fputs("<dl>\n", to);
    afe_page_fact(to, "channel", channel);
    write_count(to, raster, "line", "line", "pixel periods");
    write_count(to, raster, "frame", "frame", "lines");
    for (size_t i = 0; i < AFE_COUNT(windows); i++) {
        const json_t *window = json_object_get(raster, windows[i]);
        char text[96];
        snprintf(text, sizeof text, "columns %" PRId64 "..%" PRId64, afe_json_count_at(window, "first"),
                 afe_json_count_at(window, "last"));
        if (json_is_object(window)) afe_page_fact(to, windows[i], text);
    }
    write_count(to, raster, "first_lit_edge", "first lit pixel can be captured", "clock edges into its line");
    fputs("</dl>\n", to);
}

void afe_section_raster(FILE *to, const json_t *result) {
    const json_t *raster = json_object_get(result, "raster");
    const json_t *a = json_object_get(raster, "a"), *b = json_object_get(raster, "b");
    const bool differ = a && b && !json_equal(a, b);
    if (!afe_json_count_at(raster, "line")) return;
    afe_page_section(to, "raster", "Raster, as measured");
    write_raster(to, raster, differ ? "A" : "");
    if (differ) write_raster(to, b, "B");
}

/* ---- The record ---- */

void afe_section_record(FILE *to, const afe_run_context *run, const json_t *result) {
    const char *key = NULL, *value = NULL;
    afe_page_section(to, "record", "How this report was made");
    if (run->command) {
        fputs("<p><code>", to);
        afe_html_write(to, run->command);
        fputs("</code></p>\n", to);
    }
    fputs("<dl>\n", to);
    afe_page_fact(to, "afesim version", afe_json_text_at(result, "version"));
    for (size_t i = 0; afe_scenario_file(run->scenario, i); i++)
        afe_page_fact(to, "scenario", afe_scenario_file(run->scenario, i));
    afe_page_fact(to, "warnings",
                  json_is_true(json_object_get(result, "strict")) ? "fail the run (strict)" : "allowed");
    fputs("</dl>\n", to);
    afe_table_begin(to, "scenario key, with the options applied|value");
    size_t count = 0;
    for (; afe_scenario_entry(run->scenario, count, &key, &value); count++) {
        if (count >= MOST_SETTINGS) continue;
        fputs("\n<tr>", to);
        afe_cell_name(to, key);
        fprintf(to, "<td>%s", afe_html_short(value, 300).text);
    }
    afe_table_end(to, count < MOST_SETTINGS ? count : MOST_SETTINGS, count);
}
