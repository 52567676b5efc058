#include "sim/report/scope/diagram.h"

#include "sim/report/plot.h"

#include <string.h>

enum { LEFT = 84, RIGHT = 16, TOP = 24, BOTTOM = 34, ROW = 26, SWING = 15, ANALOG_HEIGHT = 104, SIGNAL_HEIGHT = 170 };
enum { MOST_NAMED_SAMPLES = 14 };

typedef struct {
    FILE *to;
    const afe_part *part;
    const afe_shot *shot;
    afe_axis x;
    afe_time unit; /* of the x axis, whose 0 is the shot's `since` */
    double bottom;
} diagram;

static double x_at(const diagram *self, afe_time time) {
    const afe_time inside = time < self->shot->from ? self->shot->from : time > self->shot->to ? self->shot->to : time;
    return afe_axis_at(&self->x, (double)(inside - self->shot->since) / (double)self->unit);
}

static void draw_name(const diagram *self, const char *style, double y, const char *name) {
    char upper[24] = "";
    for (size_t i = 0; name[i] && i + 1 < sizeof upper; i++)
        upper[i] = (char)(name[i] >= 'a' && name[i] <= 'z' ? name[i] - 'a' + 'A' : name[i]);
    afe_svg_text(self->to, style, 0, y, upper);
}

/* ---- Pins ---- */

static void draw_band(const diagram *self, afe_time from, afe_time to, double top, const char *label) {
    const double left = x_at(self, from), width = x_at(self, to) - left;
    if (width <= 0) return;
    afe_svg_box(self->to, "tint ink", left, top, width, SWING);
    if (width > 8 * (double)strlen(label)) afe_svg_text(self->to, "mid", left + width / 2, top + SWING - 3, label);
}

static afe_time end_of_edge(const diagram *self, const afe_shot_row *row, size_t i) {
    return i + 1 < row->count ? row->edge[i + 1].time : self->shot->end;
}

static void draw_row(const diagram *self, const afe_shot_row *row, double top) {
    const afe_shot *shot = self->shot;
    const bool at_fault = shot->at_fault & AFE_BIT(row->pin);
    draw_name(self, at_fault ? "ink bold" : "", top + SWING - 3, afe_pin_name(self->part, row->pin));
    draw_band(self, shot->from, row->count ? row->edge[0].time : shot->end, top, "too many edges to show");
    for (size_t i = 0; i < row->count; i++)
        if (row->edge[i].level >= AFE_X)
            draw_band(self, row->edge[i].time, end_of_edge(self, row, i), top, row->edge[i].level == AFE_X ? "X" : "Z");
    afe_path path = {.to = self->to, .style = at_fault || !shot->at_fault ? "line ink" : "line idle"};
    for (size_t i = 0; i < row->count; i++) {
        const afe_level level = row->edge[i].level;
        const double y = level == AFE_HIGH ? top : level == AFE_LOW ? top + SWING : NAN;
        afe_path_to(&path, x_at(self, row->edge[i].time), y);
        afe_path_to(&path, x_at(self, end_of_edge(self, row, i)), y);
    }
    afe_path_end(&path);
}

/* ---- The analog input ---- */

static bool has_waveform(const afe_shot *shot) {
    for (size_t i = 0; i < shot->points; i++)
        if (!isnan(shot->volts[i])) return true;
    return false;
}

static afe_axis volts_axis(const afe_shot *shot) {
    afe_axis y = afe_axis_named("V");
    for (size_t i = 0; i < shot->points; i++) afe_axis_cover(&y, shot->volts[i]);
    for (size_t i = 0; i < shot->samples; i++) afe_axis_cover(&y, shot->sample[i].volts);
    return y;
}

static void draw_analog(const diagram *self, afe_axis y, double height) {
    const afe_shot *shot = self->shot;
    afe_axis_widen(&y, 0.16);
    y.start = TOP + height - 10;
    y.end = TOP;
    draw_name(self, "", TOP - 10, afe_input_name(self->part, shot->input));
    afe_svg_text(self->to, "end", LEFT - 6, TOP - 10, y.label);
    afe_axis_draw_y(self->to, &y, self->x.start, self->x.end);
    afe_path path = {.to = self->to, .style = "line ink"};
    for (size_t i = 0; i < shot->points; i++)
        afe_path_to(&path, x_at(self, afe_shot_point_time(shot, i)), afe_axis_at(&y, shot->volts[i]));
    afe_path_end(&path);
    for (const afe_shot_sample *sample = shot->sample; sample < shot->sample + shot->samples; sample++) {
        const double x = x_at(self, sample->time), at = afe_axis_at(&y, sample->volts);
        const bool named = shot->samples <= MOST_NAMED_SAMPLES;
        if (named) afe_svg_line(self->to, sample->reference ? "dash one" : "dash two", x, at, x, self->bottom);
        afe_svg_dot(self->to, sample->reference ? "one" : "two", x, at);
        if (named)
            afe_svg_text(self->to, sample->reference ? "mid one" : "mid two", x, at - 7,
                         sample->reference ? "ref" : "data");
    }
}

/* ---- The violation ---- */

/* Where the interval would have had to reach, if it is the time that was measured. */
static void draw_limit(const diagram *self, const json_t *check, double measured) {
    const afe_shot *shot = self->shot;
    const double limit = afe_json_number_at(check, "limit");
    if (!afe_html_is(check, "unit", "ns") || !(limit > measured)) return;
    if (fabs(afe_nanoseconds(shot->until - shot->since) - measured) > 1e-6) return;
    if (limit > afe_nanoseconds(shot->to - shot->since)) return;
    char text[64];
    const double x = x_at(self, shot->since + afe_from_seconds(limit / 1e9));
    snprintf(text, sizeof text, "limit %s", afe_html_figure(limit, "ns").text);
    afe_svg_line(self->to, "dash pass", x, TOP - 20, x, self->bottom);
    afe_svg_text(self->to, "pass", x + 5, TOP - 10, text);
}

static void draw_interval(const diagram *self, const json_t *check) {
    const double left = x_at(self, self->shot->since), right = x_at(self, self->shot->until);
    const double measured = self->shot->measured;
    char text[96];
    snprintf(text, sizeof text, "%s %s", self->shot->check,
             afe_html_figure(measured, afe_json_text_at(check, "unit")).text);
    fprintf(self->to, "<g class=\"interval %s\">\n", afe_html_is(check, "severity", "error") ? "fail" : "warn");
    afe_svg_box(self->to, "tint", left, TOP - 4, right - left, self->bottom - TOP + 4);
    afe_svg_line(self->to, "line", left, TOP - 4, left, self->bottom);
    afe_svg_line(self->to, "line", right, TOP - 4, right, self->bottom);
    const bool fits = right - left > 7 * (double)strlen(text) || right < self->x.start + 150;
    afe_svg_text(self->to, fits ? "bold mid" : "bold end", fits ? (left + right) / 2 : right - 2, TOP - 10, text);
    fputs("</g>\n", self->to);
    draw_limit(self, check, measured);
}

void afe_diagram_write(FILE *to, const afe_part *part, const afe_shot *shot, const json_t *check) {
    const afe_time span = shot->to - shot->from;
    const afe_time unit = span > 2 * AFE_MS ? AFE_MS : span > 2 * AFE_US ? AFE_US : AFE_NS;
    const double width = check ? AFE_FULL_WIDTH - 4 : AFE_FULL_WIDTH + 32;
    const afe_axis volts = volts_axis(shot);
    /* A constant input says nothing about a violation. */
    const bool analog = shot->analog && (check ? volts.min < volts.max : volts.min <= volts.max);
    const double analog_height = !analog ? 4 : check ? ANALOG_HEIGHT : SIGNAL_HEIGHT;
    char label[96];
    snprintf(label, sizeof label, "%s from %s",
             unit == AFE_MS   ? "ms"
             : unit == AFE_US ? "us"
                              : "ns",
             afe_show_time(shot->since).text);
    const diagram self = {.to = to,
                          .part = part,
                          .shot = shot,
                          .x = {.label = label,
                                .min = (double)(shot->from - shot->since) / (double)unit,
                                .max = (double)(shot->to - shot->since) / (double)unit,
                                .start = LEFT,
                                .end = width - RIGHT},
                          .unit = unit,
                          .bottom = TOP + analog_height + ROW * (double)shot->rows};
    afe_svg_begin(to, width, self.bottom + BOTTOM, check ? "Timing diagram" : "Waveform and sampling instants");
    afe_axis_draw_x(to, &self.x, TOP, self.bottom);
    if (check) draw_interval(&self, check);
    if (analog) draw_analog(&self, volts, analog_height);
    for (size_t i = 0; i < shot->rows; i++) draw_row(&self, &shot->row[i], TOP + analog_height + ROW * (double)i + 3);
    afe_svg_end(to, analog && !has_waveform(shot) ? "This input is known only at the sampling instants." : "");
}
