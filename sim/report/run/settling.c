/* How the optical-black loop settled: the result's "clamp", which docs/clamp.md describes. */
#include "sim/clamp/settling.h"
#include "sim/report/plot.h"
#include "sim/report/run/sections.h"

enum { MOST_SEGMENTS = 32, ZOOM_BANDS = 4 };

/* The middle of the lines that a point of the curve stands for. */
static double line_of(const json_t *point) {
    return afe_json_number_at(point, "line") + (afe_json_number_at(point, "lines") - 1) / 2;
}

static void draw_curve(const afe_plot *plot, const json_t *curve) {
    const size_t count = json_array_size(curve);
    afe_path spread = {.to = plot->to, .style = "tint one"}, mean = {.to = plot->to, .style = "line one"};
    for (size_t i = 0; i < 2 * count; i++) {
        const json_t *point = json_array_get(curve, i < count ? i : 2 * count - 1 - i);
        const double error = afe_json_number_at(point, i < count ? "max_error" : "min_error");
        if (!isnan(error)) afe_plot_to(plot, &spread, line_of(point), error);
    }
    afe_path_end(&spread);
    for (size_t i = 0; i < count; i++)
        afe_plot_to(plot, &mean, line_of(json_array_get(curve, i)),
                    afe_json_number_at(json_array_get(curve, i), "error"));
    afe_path_end(&mean);
    afe_path loop = {.to = plot->to, .style = "line two"};
    for (size_t i = 0; i < count; i++)
        afe_plot_to(plot, &loop, line_of(json_array_get(curve, i)),
                    afe_json_number_at(json_array_get(curve, i), "loop_error"));
    afe_path_end(&loop);
    if (count > 1) return;
    const json_t *only = json_array_get(curve, 0);
    afe_svg_dot(plot->to, "one", afe_axis_at(&plot->x, line_of(only)),
                afe_axis_at(&plot->y, afe_json_number_at(only, "error")));
}

/* `level` staggers the labels of markers that may be close together. */
static void draw_marker(const afe_plot *plot, const char *tone, double line, const char *label, int level) {
    if (isnan(line)) return;
    const double x = afe_axis_at(&plot->x, line);
    const bool leftwards = x > plot->x.end - 90;
    fprintf(plot->to, "<g class=\"%s\">", tone);
    afe_svg_line(plot->to, "dash", x, plot->y.start, x, plot->y.end);
    afe_svg_text(plot->to, leftwards ? "end" : "", x + (leftwards ? -4 : 4), plot->y.end + 13 + 13 * level, label);
    fputs("</g>\n", plot->to);
}

static void write_plot(FILE *to, const json_t *clamp, const char *title, bool zoomed) {
    const json_t *curve = json_object_get(clamp, "curve"), *segments = json_object_get(clamp, "segments");
    const double band = afe_json_number_at(clamp, "band_lsb");
    afe_plot plot = {to, title, afe_axis_named("line (CLPOB pulse)"), afe_axis_named("LSB")};
    plot.x.whole = true;
    afe_axis_cover(&plot.x, 0);
    afe_axis_cover(&plot.x, afe_json_number_at(clamp, "lines") - 1);
    afe_axis_cover(&plot.y, zoomed ? ZOOM_BANDS * band : band);
    afe_axis_cover(&plot.y, zoomed ? -ZOOM_BANDS * band : -band);
    for (size_t i = 0; i < json_array_size(curve) && !zoomed; i++) {
        afe_axis_cover(&plot.y, afe_json_number_at(json_array_get(curve, i), "min_error"));
        afe_axis_cover(&plot.y, afe_json_number_at(json_array_get(curve, i), "max_error"));
        afe_axis_cover(&plot.y, afe_json_number_at(json_array_get(curve, i), "loop_error"));
    }
    afe_axis_widen(&plot.x, 0.01);
    afe_axis_widen(&plot.y, 0.06);
    afe_plot_begin(&plot);
    const double top = afe_axis_at(&plot.y, band);
    afe_svg_box(to, "tint pass band", plot.x.start, top, plot.x.end - plot.x.start, afe_axis_at(&plot.y, -band) - top);
    for (size_t i = 1; i < json_array_size(segments) && i < MOST_SEGMENTS; i++) {
        const json_t *segment = json_array_get(segments, i);
        draw_marker(&plot, "idle", afe_json_number_at(segment, "first_line"),
                    json_array_size(segments) <= 6 ? afe_json_text_at(segment, "cause") : "", 1);
    }
    draw_curve(&plot, curve);
    draw_marker(&plot, "pass", afe_json_number_at(clamp, "settled_line"), "settled", 0);
    afe_plot_end(&plot, zoomed ? "" : "Blue: the codes. Violet: the loop alone, ahead of the ADC and without noise.");
}

static bool comes_close(const json_t *clamp) {
    const json_t *curve = json_object_get(clamp, "curve");
    const double close = ZOOM_BANDS * afe_json_number_at(clamp, "band_lsb");
    for (size_t i = 0; i < json_array_size(curve); i++)
        if (fabs(afe_json_number_at(json_array_get(curve, i), "error")) <= close) return true;
    return false;
}

static afe_shown hundredths(const json_t *object, const char *name) {
    return afe_html_figure(round(100 * afe_json_number_at(object, name)) / 100, "");
}

/* The cells that the codes and the loop alone both have. */
static void write_figures(FILE *to, const json_t *figures) {
    const afe_shown lines = hundredths(figures, "settling_lines");
    afe_cell_figure(to, *lines.text || json_object_get(figures, "not_judged") ? lines : (afe_shown){"never"});
    afe_cell_figure(to, afe_html_time(100 * round(afe_json_number_at(figures, "settling_time_ns") / 100)));
    fprintf(to, "<td class=\"r\">%s", afe_html_text(afe_show_error(figures, "peak").text).text);
    afe_cell_figure(to, hundredths(figures, "overshoot_lsb"));
    fprintf(to, "<td class=\"r\">%s", afe_html_text(afe_show_error(figures, "final").text).text);
    afe_cell_figure(to, hundredths(figures, "noise_lsb"));
    afe_cell_figure(to, hundredths(figures, "tau_lines"));
}

static void write_segments(FILE *to, const json_t *clamp) {
    const json_t *segments = json_object_get(clamp, "segments");
    afe_table_begin(to, "after|#from line|#VGA, dB|#lines to settle|#time to settle|#peak error, LSB|#overshoot, LSB|"
                        "#final error, LSB|#noise, LSB|#time constant, lines");
    size_t shown = 0;
    for (; shown < json_array_size(segments) && shown < MOST_SEGMENTS; shown++) {
        const json_t *segment = json_array_get(segments, shown);
        fputs("\n<tr>", to);
        afe_cell_name(to, afe_json_text_at(segment, "cause"));
        afe_cell_figure(to, hundredths(segment, "first_line"));
        afe_cell_figure(to, hundredths(segment, "gain_db"));
        write_figures(to, segment);
        if (!json_object_get(segment, "loop") || json_object_get(segment, "not_judged")) continue;
        fputs("\n<tr class=\"dim\"><td colspan=\"3\">&emsp;loop alone", to);
        write_figures(to, json_object_get(segment, "loop"));
    }
    afe_table_end(to, shown, (size_t)afe_json_count_at(clamp, "segment_count"));
}

/* True if it has written figures. */
static bool write_channel(const afe_run_report *report, int channel, const json_t *clamp) {
    FILE *to = report->to;
    const int64_t lines = afe_json_count_at(clamp, "lines");
    if (!lines) return false;
    if (json_object_get(clamp, "not_judged")) {
        fprintf(to, "<p>%s CLPOB pulse%s%s; %s.</p>\n", afe_html_count(lines).text, afe_plural(lines),
                afe_channel_suffix(report, channel), afe_html_at(clamp, "not_judged").text);
        return false;
    }
    const afe_shown band = afe_html_figure(afe_json_number_at(clamp, "band_lsb"), "LSB");
    if (json_is_number(json_object_get(clamp, "settled_line")))
        fprintf(to, "<p>Within %s from <b>line %s</b> of %s", band.text,
                afe_html_count(afe_json_count_at(clamp, "settled_line")).text, afe_html_count(lines).text);
    else
        fprintf(to, "<p><b>Not settled</b> to %s in %s line%s", band.text, afe_html_count(lines).text,
                afe_plural(lines));
    afe_fault clipping;
    afe_say_clipping(clamp, &clipping);
    fprintf(to, "%s%s%s.</p>\n<div class=\"pair\">\n", afe_channel_suffix(report, channel), *clipping.text ? "; " : "",
            afe_html_text(clipping.text).text);
    write_plot(to, clamp, "Mean black code less the clamp level", false);
    if (comes_close(clamp)) write_plot(to, clamp, "The same, close to the band", true);
    fputs("</div>\n", to);
    write_segments(to, clamp);
    return true;
}

void afe_section_settling(const afe_run_report *report) {
    const json_t *clamp = json_object_get(report->result, "clamp"), *second = json_object_get(clamp, "b");
    if (!afe_json_count_at(clamp, "lines") && !afe_json_count_at(second, "lines")) return;
    afe_page_section(report->to, "settling", "Clamp settling");
    bool figures = write_channel(report, 0, clamp);
    figures |= write_channel(report, 1, second);
    if (!figures) return;
    afe_page_clamp_gain(report->to, clamp);
    afe_fault text;
    afe_say_assumptions(clamp, &text);
    if (*text.text) fprintf(report->to, "<p class=\"dim\">Also assumed: %s.</p>\n", afe_html_text(text.text).text);
    afe_say_holds_for(clamp, &text);
    if (*text.text) fprintf(report->to, "<p><b>Other loop gains:</b> %s.</p>\n", afe_html_text(text.text).text);
}
