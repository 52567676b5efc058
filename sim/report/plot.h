/* Charts as inline SVG. A `style` is one or more classes of the page's style. */
#ifndef AFE_REPORT_PLOT_H
#define AFE_REPORT_PLOT_H

#include "sim/report/page.h"

#include <math.h>

enum { AFE_FULL_WIDTH = 1008, AFE_HALF_WIDTH = 508 };

/* ---- Shapes, in the drawing's own pixels ---- */

afe_shown afe_px(double pixels);
void afe_svg_begin(FILE *to, double width, double height, const char *title);
void afe_svg_end(FILE *to, const char *caption);
void afe_svg_box(FILE *to, const char *style, double x, double y, double width, double height);
void afe_svg_line(FILE *to, const char *style, double x1, double y1, double x2, double y2);
void afe_svg_dot(FILE *to, const char *style, double x, double y);
void afe_svg_text(FILE *to, const char *style, double x, double y, const char *text);

/* Start as {to, style}. A point that is not finite leaves a gap. */
typedef struct {
    FILE *to;
    const char *style;
    bool begun, down;
} afe_path;

void afe_path_to(afe_path *path, double x, double y);
void afe_path_end(afe_path *path);

/* ---- Axes and plots ---- */

typedef struct {
    const char *label;
    double min, max;
    bool whole;        /* ticks fall on whole numbers */
    bool decades;      /* the values are logarithms */
    double start, end; /* the pixels of `min` and `max` */
} afe_axis;

static inline afe_axis afe_axis_named(const char *label) {
    return (afe_axis){.label = label, .min = INFINITY, .max = -INFINITY};
}

void afe_axis_cover(afe_axis *axis, double value);

/* Makes a range that can be drawn of one that is empty or a point, and adds `share` of it at each end. */
void afe_axis_widen(afe_axis *axis, double share);
double afe_axis_at(const afe_axis *axis, double value);

/* Ticks, and grid lines that run between two pixels of the other axis. */
void afe_axis_draw_x(FILE *to, const afe_axis *x, double top, double bottom);
void afe_axis_draw_y(FILE *to, const afe_axis *y, double left, double right);

/* A chart of half the page's width. What is drawn between begin and end is cut off at its axes. */
typedef struct {
    FILE *to;
    const char *title;
    afe_axis x, y;
} afe_plot;

void afe_plot_begin(afe_plot *plot);
void afe_plot_to(const afe_plot *plot, afe_path *path, double x, double y);
void afe_plot_end(const afe_plot *plot, const char *caption);

#endif
