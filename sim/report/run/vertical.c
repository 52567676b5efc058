/* One vertical cycle of a sensor that is clocked by its own pins: the first broken one, or else the latest. */
#include "sim/report/plot.h"
#include "sim/report/run/sections.h"

enum { LEFT = 84, RIGHT = 16, TOP = 24, BOTTOM = 34, ROW = 26, SWING = 15 };

typedef struct {
    FILE *to;
    const afe_sketch *sketch;
    afe_axis x;
    afe_time origin, unit;
} drawing;

static double x_at(const drawing *self, afe_time time) {
    return afe_axis_at(&self->x,
                       fmin(fmax((double)(time - self->origin) / (double)self->unit, self->x.min), self->x.max));
}

static void draw_pin(const drawing *self, afe_pin pin, double top) {
    const afe_sketch *sketch = self->sketch;
    afe_path path = {.to = self->to, .style = "line ink"};
    for (size_t i = 0; i < sketch->count; i++) {
        const double y = sketch->edge[i].high & AFE_PIN(pin) ? top : top + SWING;
        afe_path_to(&path, i ? x_at(self, sketch->edge[i].time) : self->x.start, y);
        afe_path_to(&path, i + 1 < sketch->count ? x_at(self, sketch->edge[i + 1].time) : self->x.end, y);
    }
    afe_path_end(&path);
}

static void draw_clocking(const drawing *self, double left, double right, double top) {
    if (right <= left) return;
    afe_svg_box(self->to, "tint ink", left, top, right - left, SWING);
    if (right - left > 70) afe_svg_text(self->to, "mid", (left + right) / 2, top + SWING - 3, "clocking");
}

static void draw_h1(const drawing *self, double top) {
    const afe_sketch *sketch = self->sketch;
    const double stopped = sketch->h_stopped ? x_at(self, sketch->h_stopped) : self->x.start;
    const double resumed = sketch->h_ran ? stopped : sketch->h_resumed ? x_at(self, sketch->h_resumed) : self->x.end;
    draw_clocking(self, self->x.start, sketch->h_ran ? self->x.end : stopped, top);
    if (sketch->h_ran) return;
    afe_svg_text(self->to, "mid", (stopped + resumed) / 2, top + SWING - 3, "stopped");
    draw_clocking(self, resumed, self->x.end, top);
}

static void draw_sketch(const afe_run_report *report, int channel, const afe_transfer *transfer) {
    const afe_sketch *sketch = &transfer->sketch;
    const uint32_t pins = transfer->pins & AFE_VERTICAL_PINS;
    const afe_time first = sketch->edge[0].time, last = sketch->edge[sketch->count - 1].time;
    const afe_time length = last - first + 1, wait = sketch->h_resumed ? sketch->h_resumed - last : 0;
    const afe_time unit = length > 2 * AFE_MS ? AFE_MS : length > 2 * AFE_US ? AFE_US : AFE_NS;
    const double margin = (double)length / 5 + (wait / 4 < length ? (double)wait : 0);
    const double bottom = TOP + ROW * (1.0 + __builtin_popcount(pins));
    char label[96];
    snprintf(label, sizeof label, "%s from %s",
             unit == AFE_MS   ? "ms"
             : unit == AFE_US ? "us"
                              : "ns",
             afe_show_time(first).text);
    const drawing self = {report->to, sketch,
                          (afe_axis){label, -margin / (double)unit, ((double)length + margin) / (double)unit,
                                     .start = LEFT, .end = AFE_FULL_WIDTH + 32 - RIGHT},
                          first, unit};
    afe_svg_begin(self.to, AFE_FULL_WIDTH + 32, bottom + BOTTOM, "One vertical cycle");
    afe_axis_draw_x(self.to, &self.x, TOP, bottom);
    double top = TOP + 3;
    for (uint32_t rest = pins; rest; rest &= rest - 1) {
        const afe_pin pin = __builtin_ctz(rest);
        afe_svg_text(self.to, "", 0, top + SWING - 3, afe_pin_label_of(report->part, channel, pin).text);
        draw_pin(&self, pin, top);
        top += ROW;
    }
    afe_svg_text(self.to, "", 0, top + SWING - 3, afe_pin_label_of(report->part, channel, AFE_H1).text);
    draw_h1(&self, top);
    if (sketch->broken) {
        afe_svg_line(self.to, "line fail", x_at(&self, sketch->broke_at), TOP - 4, x_at(&self, sketch->broke_at),
                     bottom);
        afe_svg_text(self.to, "mid fail", x_at(&self, sketch->broke_at), TOP - 9, "the fault");
    }
    afe_svg_end(self.to, "");
}

void afe_section_vertical(const afe_run_report *report) {
    bool begun = false;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        const afe_sensor *sensor = report->pictures.export.run->sensor[channel];
        const afe_transfer *transfer = sensor ? afe_sensor_transfer(sensor) : NULL;
        if (!transfer || !transfer->sketch.count) continue;
        if (!begun) afe_page_section(report->to, "vertical", "One vertical cycle");
        begun = true;
        fprintf(report->to, "<p class=\"dim\">%s of the %s sensor%s. Levels are those at the sensor.",
                transfer->sketch.broken ? "The first broken row transfer" : "A row transfer",
                afe_family_name(transfer->family), afe_channel_suffix(report, channel));
        if (transfer->exposures.count)
            fprintf(report->to, " The last exposure was %s.", afe_show_time(transfer->exposures.last).text);
        fputs("</p>\n", report->to);
        draw_sketch(report, channel, transfer);
    }
}
