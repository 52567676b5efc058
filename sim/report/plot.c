#include "sim/report/plot.h"

#include <float.h>

enum { PLOT_HEIGHT = 230, LEFT = 56, RIGHT = 16, TOP = 26, BOTTOM = 36, FAR_OUTSIDE = 99999, MOST_TICKS = 40 };

/* ---- Shapes ---- */

afe_shown afe_px(double pixels) {
    return afe_show_number(round(fmax(-FAR_OUTSIDE, fmin(pixels, FAR_OUTSIDE)) * 10) / 10 + 0.0, 6);
}

void afe_svg_begin(FILE *to, double width, double height, const char *title) {
    fprintf(to, "<figure><svg role=\"img\" aria-label=\"%s\" width=\"%s\" height=\"%s\" viewBox=\"0 0 %s %s\">\n",
            afe_html_text(title).text, afe_px(width).text, afe_px(height).text, afe_px(width).text,
            afe_px(height).text);
}

void afe_svg_end(FILE *to, const char *caption) {
    fputs("</svg>", to);
    if (*caption) fprintf(to, "<figcaption>%s</figcaption>", afe_html_text(caption).text);
    fputs("</figure>\n", to);
}

void afe_svg_box(FILE *to, const char *style, double x, double y, double width, double height) {
    fprintf(to, "<rect class=\"%s\" x=\"%s\" y=\"%s\" width=\"%s\" height=\"%s\"/>\n", style, afe_px(x).text,
            afe_px(y).text, afe_px(fmax(width, 0)).text, afe_px(fmax(height, 0)).text);
}

void afe_svg_line(FILE *to, const char *style, double x1, double y1, double x2, double y2) {
    afe_path path = {.to = to, .style = style};
    afe_path_to(&path, x1, y1);
    afe_path_to(&path, x2, y2);
    afe_path_end(&path);
}

void afe_svg_dot(FILE *to, const char *style, double x, double y) {
    if (!isfinite(x) || !isfinite(y)) return;
    fprintf(to, "<circle class=\"solid %s\" cx=\"%s\" cy=\"%s\" r=\"3\"/>\n", style, afe_px(x).text, afe_px(y).text);
}

void afe_svg_text(FILE *to, const char *style, double x, double y, const char *text) {
    fprintf(to, "<text class=\"%s\" x=\"%s\" y=\"%s\">%s</text>\n", style, afe_px(x).text, afe_px(y).text,
            afe_html_short(text, 160).text);
}

void afe_path_to(afe_path *path, double x, double y) {
    const bool was_down = path->down;
    path->down = isfinite(x) && isfinite(y);
    if (!path->down) return;
    if (!path->begun) fprintf(path->to, "<path class=\"%s\" d=\"", path->style);
    path->begun = true;
    fprintf(path->to, "%c%s %s", was_down ? 'L' : 'M', afe_px(x).text, afe_px(y).text);
}

void afe_path_end(afe_path *path) {
    if (path->begun) fputs("\"/>\n", path->to);
    path->begun = path->down = false;
}

/* ---- Axes ---- */

void afe_axis_cover(afe_axis *axis, double value) {
    if (!(fabs(value) < FLT_MAX)) return;
    axis->min = fmin(axis->min, value);
    axis->max = fmax(axis->max, value);
}

void afe_axis_widen(afe_axis *axis, double share) {
    if (axis->min > axis->max) axis->min = axis->max = 0;
    const double size = fmax(fabs(axis->min), fabs(axis->max)), span = axis->max - axis->min;
    const bool point = span <= 1e-9 * size || span < FLT_MIN;
    const double more = !point ? share * span : axis->whole || size < FLT_MIN ? fmax(1, size / 1e6) : size / 10;
    axis->min -= more;
    axis->max += more;
}

double afe_axis_at(const afe_axis *axis, double value) {
    return axis->start + (value - axis->min) / (axis->max - axis->min) * (axis->end - axis->start);
}

/* The ticks are 1, 2 or 5 times a power of ten apart, and at least `apart` pixels. */
static size_t find_ticks(const afe_axis *axis, double apart, double tick[MOST_TICKS]) {
    const double least = (axis->max - axis->min) * apart / fabs(axis->end - axis->start);
    const double power = pow(10, floor(log10(least))), ratio = least / power;
    double step = power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    if (axis->whole || axis->decades) step = fmax(step, 1);
    const double first = ceil(axis->min / step);
    size_t count = 0;
    for (; count < MOST_TICKS && (first + (double)count) * step <= axis->max; count++)
        tick[count] = (first + (double)count) * step + 0.0;
    return count;
}

static afe_shown tick_text(const afe_axis *axis, double tick) {
    return afe_show_number(axis->decades ? pow(10, tick) : tick, axis->decades ? 7 : 9);
}

void afe_axis_draw_x(FILE *to, const afe_axis *x, double top, double bottom) {
    double tick[MOST_TICKS];
    for (size_t i = 0, count = find_ticks(x, 50, tick); i < count; i++) {
        const double at = afe_axis_at(x, tick[i]);
        afe_svg_line(to, "grid", at, top, at, bottom);
        afe_svg_text(to, "mid", at, bottom + 14, tick_text(x, tick[i]).text);
    }
    afe_svg_text(to, "mid", (x->start + x->end) / 2, bottom + 29, x->label);
}

void afe_axis_draw_y(FILE *to, const afe_axis *y, double left, double right) {
    double tick[MOST_TICKS];
    for (size_t i = 0, count = find_ticks(y, 20, tick); i < count; i++) {
        const double at = afe_axis_at(y, tick[i]);
        afe_svg_line(to, "grid", left, at, right, at);
        afe_svg_text(to, "end", left - 6, at + 4, tick_text(y, tick[i]).text);
    }
}

/* ---- Plots ---- */

void afe_plot_begin(afe_plot *plot) {
    FILE *to = plot->to;
    afe_axis *x = &plot->x, *y = &plot->y;
    afe_axis_widen(x, 0);
    afe_axis_widen(y, 0);
    x->start = LEFT;
    x->end = AFE_HALF_WIDTH - RIGHT;
    y->start = PLOT_HEIGHT - BOTTOM;
    y->end = TOP;
    afe_svg_begin(to, AFE_HALF_WIDTH, PLOT_HEIGHT, plot->title);
    afe_svg_text(to, "end", LEFT - 6, TOP - 10, y->label);
    afe_svg_text(to, "title", LEFT + 4, TOP - 10, plot->title);
    afe_axis_draw_x(to, x, y->end, y->start);
    afe_axis_draw_y(to, y, x->start, x->end);
    const int width = AFE_HALF_WIDTH - LEFT - RIGHT, height = PLOT_HEIGHT - TOP - BOTTOM;
    afe_svg_box(to, "grid", LEFT, TOP, width, height);
    fprintf(to, "<svg x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" viewBox=\"%d %d %d %d\">\n", LEFT, TOP, width,
            height, LEFT, TOP, width, height);
}

void afe_plot_to(const afe_plot *plot, afe_path *path, double x, double y) {
    afe_path_to(path, afe_axis_at(&plot->x, x), afe_axis_at(&plot->y, y));
}

void afe_plot_end(const afe_plot *plot, const char *caption) {
    fputs("</svg>", plot->to);
    afe_svg_end(plot->to, caption);
}
