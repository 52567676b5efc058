/* The last axis that varies runs across a map and the one before it runs down. Each combination of the others has a map
 * of its own, or where those would be too many, a band of rows in one map. */
#include "sim/report/sweep_map.h"

#include "sim/report/plot.h"
#include "sim/sweep/sweep.h"

#include <string.h>

enum { MOST_PANELS = 24, MOST_TIPS = 4096, TIP_BYTES = 400, LABEL_LETTERS = 14, LETTER_WIDTH = 7 };
enum { LEFT = 110, TOP = 56, RIGHT = 30, WIDEST_CELL = 56, TALLEST_CELL = 26, TALLEST_MAP = 780 };

typedef struct {
    FILE *to;
    const json_t *sweep;
    const json_t *across, *down; /* axes; either may be NULL */
    size_t columns, rows, panels;
    bool stacked;
    double width, height; /* of a cell */
    size_t first;         /* the present panel's first point */
} map;

afe_tone afe_point_tone(const json_t *point) {
    for (afe_tone tone = AFE_TONE_PASS; tone < AFE_TONE_IDLE; tone++)
        if (afe_html_is(point, "status", afe_tone_class(tone))) return tone;
    return AFE_TONE_IDLE;
}

const json_t *afe_point_at(const json_t *sweep, size_t index) {
    const json_t *points = json_object_get(sweep, "points");
    for (size_t low = 0, high = json_array_size(points); low < high;) {
        const size_t middle = low + (high - low) / 2;
        const size_t found = (size_t)afe_json_count_at(json_array_get(points, middle), "index");
        if (found == index) return json_array_get(points, middle);
        if (found < index)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

static size_t length_of(const json_t *axis) { return axis ? json_array_size(json_object_get(axis, "values")) : 1; }

static const char *value_of(const json_t *axis, size_t index) {
    const char *value = json_string_value(json_array_get(json_object_get(axis, "values"), index % length_of(axis)));
    return value ? value : "";
}

static const json_t *point_in(const map *self, size_t row, size_t column) {
    return afe_point_at(self->sweep, self->first + row * self->columns + column);
}

static double x_of(const map *self, double column) { return LEFT + column * self->width; }
static double y_of(const map *self, double row) { return TOP + row * self->height; }

static void draw_label(const map *self, const char *style, double x, double y, const char *value) {
    fprintf(self->to, "<text class=\"%s\" x=\"%s\" y=\"%s\">%s</text>\n", style, afe_px(x).text, afe_px(y).text,
            afe_html_short(value, LABEL_LETTERS).text);
}

static void draw_labels(const map *self) {
    size_t letters = 1;
    for (size_t column = 0; column < self->columns; column++)
        if (strlen(value_of(self->across, column)) > letters) letters = strlen(value_of(self->across, column));
    const double label_width = LETTER_WIDTH * fmin((double)letters, LABEL_LETTERS) + 4;
    afe_fault keys = {0};
    afe_fault_set(&keys, "%s", afe_json_text_at(self->across, "key"));
    if (self->down) afe_fault_append(&keys, " across, %s down", afe_json_text_at(self->down, "key"));
    afe_svg_text(self->to, "ink", LEFT, TOP - 24, keys.text);
    for (size_t column = 0; column < self->columns; column += (size_t)ceil(label_width / self->width))
        draw_label(self, "mid", x_of(self, (double)column + 0.5), TOP - 7, value_of(self->across, column));
    if (!self->down) return;

    for (size_t row = 0; row < self->rows; row += (size_t)ceil(13 / self->height))
        draw_label(self, "end", LEFT - 8, y_of(self, (double)row + 0.5) + 4, value_of(self->down, row));
}

/* One path for each outcome, in units of a cell, keeps the largest sweep small. */
static void draw_cells(const map *self, afe_tone tone) {
    fprintf(self->to, "<path class=\"solid %s\" transform=\"translate(%d %d) scale(%s %s)\" d=\"M0 0",
            afe_tone_class(tone), LEFT, TOP, afe_show_number(self->width, 8).text,
            afe_show_number(self->height, 8).text);
    for (size_t row = 0; row < self->rows; row++) {
        size_t run = 0;
        for (size_t column = 0; column <= self->columns; column++) {
            const json_t *point = column < self->columns ? point_in(self, row, column) : NULL;
            const bool same = point && afe_point_tone(point) == tone;
            if (run && !same) fprintf(self->to, "M%zu %zuh%zuv1h-%zuz", column - run, row, run, run);
            run = same ? run + 1 : 0;
        }
    }
    fputs("\"/>\n", self->to);
}

/* A sign as well as a colour, for those who cannot tell red from green. */
static void draw_sign(const map *self, const json_t *point, double x, double y) {
    static const char *const signs[AFE_TONES] = {"", "!", "\xC3\x97", "?"};
    const afe_tone tone = afe_point_tone(point);
    const double margin = afe_json_number_at(point, "margin");
    if (self->width < 10 || self->height < 11) return;
    char text[64];
    const bool figure = self->width >= 40 && !isnan(margin) && tone != AFE_TONE_FAIL;
    snprintf(text, sizeof text, "%s %s", signs[tone], figure ? afe_show_number(margin, 3).text : "");
    if (figure || *signs[tone]) afe_svg_text(self->to, "mid on", x + self->width / 2, y + self->height / 2 + 4, text);
}

static void draw_point(const map *self, const json_t *point, double x, double y) {
    afe_fault tip = {0};
    afe_sweep_name_point(point, tip.text, sizeof tip.text);
    const char *reason = afe_json_text_at(point, "reason");
    afe_fault_append(&tip, ": %s", *reason ? reason : afe_json_text_at(point, "status"));
    draw_sign(self, point, x, y);
    fprintf(self->to, "<rect class=\"hit\" x=\"%s\" y=\"%s\" width=\"%s\" height=\"%s\"%s><title>%s</title></rect>\n",
            afe_px(x).text, afe_px(y).text, afe_px(self->width).text, afe_px(self->height).text,
            self->width < 4 || self->height < 4 ? " stroke-width=\"0\"" : "", afe_html_short(tip.text, TIP_BYTES).text);
}

static void draw_mark(const map *self, const char *name, const char *style) {
    const json_t *index = json_object_get(self->sweep, name);
    const size_t cell = (size_t)json_integer_value(index) - self->first;
    if (!json_is_integer(index) || cell >= self->rows * self->columns) return;
    const size_t row = cell / self->columns;
    afe_svg_box(self->to, style, x_of(self, (double)(cell % self->columns)) - 1.5, y_of(self, (double)row) - 1.5,
                self->width + 3, self->height + 3);
}

/* The values of the axes that do not run across or down. */
static void name_panel(const map *self, afe_fault *title) {
    const json_t *axes = json_object_get(self->sweep, "axes");
    size_t stride = self->panels * self->rows * self->columns;
    for (size_t i = 0; i < json_array_size(axes); i++) {
        const json_t *axis = json_array_get(axes, i);
        stride /= length_of(axis);
        if (axis == self->across || axis == self->down || (self->stacked && length_of(axis) > 1)) continue;
        afe_fault_append(title, "%s=%s  ", afe_json_text_at(axis, "key"), value_of(axis, self->first / stride));
    }
}

static void draw_panel(const map *self) {
    afe_fault title = {0};
    name_panel(self, &title);
    afe_svg_begin(self->to, self->panels > 1 ? AFE_HALF_WIDTH : AFE_FULL_WIDTH, y_of(self, (double)self->rows) + 6,
                  "Pass and fail map");
    afe_svg_text(self->to, "title", LEFT, 13, title.text);
    draw_labels(self);
    for (afe_tone tone = AFE_TONE_PASS; tone < AFE_TONES; tone++) draw_cells(self, tone);
    for (size_t row = 0; row < self->rows && self->panels * self->rows * self->columns <= MOST_TIPS; row++) {
        for (size_t column = 0; column < self->columns; column++) {
            const json_t *point = point_in(self, row, column);
            if (point) draw_point(self, point, x_of(self, (double)column), y_of(self, (double)row));
        }
    }
    draw_mark(self, "centre", "dash ink");
    draw_mark(self, "best", "line ink");
    afe_svg_end(self->to, self->stacked ? "The rows repeat for each combination of the other keys, in order." : "");
}

void afe_sweep_map_write(FILE *to, const json_t *sweep) {
    const json_t *axes = json_object_get(sweep, "axes");
    map self = {.to = to, .sweep = sweep, .panels = 1};
    for (size_t i = json_array_size(axes); i-- > 0;) {
        const json_t *axis = json_array_get(axes, i);
        if (!length_of(axis)) return;
        if (length_of(axis) == 1) continue;
        if (!self.across)
            self.across = axis;
        else if (!self.down)
            self.down = axis;
        else
            self.panels *= length_of(axis);
    }
    self.columns = length_of(self.across);
    self.rows = length_of(self.down);
    self.stacked = self.panels > MOST_PANELS;
    if (self.stacked) {
        self.rows *= self.panels;
        self.panels = 1;
    }
    const double room = (self.panels > 1 ? AFE_HALF_WIDTH : AFE_FULL_WIDTH) - LEFT - RIGHT;
    self.width = fmin(WIDEST_CELL, room / (double)self.columns);
    self.height = fmin(TALLEST_CELL, TALLEST_MAP / (double)self.rows);
    fprintf(to, "<div%s>\n", self.panels > 1 ? " class=\"pair\"" : "");
    for (size_t panel = 0; panel < self.panels; panel++, self.first += self.rows * self.columns) draw_panel(&self);
    fputs("</div>\n", to);
}
