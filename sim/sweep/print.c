/* A sweep for the terminal: a table, or for two keys a map, then the points to choose and the verdict. */
#include "sim/sweep/sweep.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <math.h>
#include <string.h>

enum { MAX_ROWS = 200, MAX_ROWS_WITH_MAP = 24, MAP_WIDTH = 100, MAX_CAUSES = 26, MAX_NOTES = 5 };

static bool has_status(const json_t *point, const char *status) {
    return strcmp(afe_json_text_at(point, "status"), status) == 0;
}

static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++) width += (*text & 0xC0) != 0x80;
    return width;
}

static void print_padded(const char *text, int width, FILE *to) {
    fprintf(to, "%s%*s", text, width > width_of(text) ? width - width_of(text) : 0, "");
}

static int widest_value(const json_t *values, int widest) {
    for (size_t i = 0; i < json_array_size(values); i++)
        if (width_of(json_string_value(json_array_get(values, i))) > widest)
            widest = width_of(json_string_value(json_array_get(values, i)));
    return widest;
}

static int axis_width(const json_t *axes, size_t axis) {
    return widest_value(afe_sweep_values(axes, axis), width_of(afe_sweep_key(axes, axis)));
}

static afe_shown show_margin(const json_t *sweep, const json_t *point) {
    afe_shown shown = {""};
    const char *id = afe_json_text_at(point, "limiting");
    if (*id)
        snprintf(shown.text, sizeof shown.text, "%.16s %.8s (%.18s)",
                 afe_show_number(afe_json_number_at(point, "margin"), 6).text,
                 afe_json_text_at(json_object_get(sweep, "units"), id), id);
    return shown;
}

static const json_t *chosen(const json_t *sweep, const char *which) {
    if (!json_is_integer(json_object_get(sweep, which))) return NULL;
    return json_array_get(json_object_get(sweep, "points"), (size_t)afe_json_count_at(sweep, which));
}

/* Where no margin varies, the best point is just the centre. */
static bool margin_decides(const json_t *sweep) { return json_object_get(chosen(sweep, "best"), "limiting") != NULL; }

static const char *cause_of(const json_t *point) {
    return afe_json_text_at(point, has_status(point, "invalid") ? "reason" : "cause");
}

/* ---- The table ---- */

static const json_t *first_with(const json_t *points, const char *member) {
    for (size_t i = 0; i < json_array_size(points); i++)
        if (json_object_get(json_array_get(points, i), member)) return json_array_get(points, i);
    return NULL;
}

static void print_clamp(const json_t *clamp, FILE *to) {
    const double line = afe_json_number_at(clamp, "settled_line"), error = afe_json_number_at(clamp, "final_error_lsb");
    fprintf(to, "%-14s", !clamp ? "" : isnan(line) ? "never" : afe_show_number(line, 15).text);
    fprintf(to, "%-13s", isnan(error) ? "" : afe_show_number(round(error * 100) / 100 + 0.0, 7).text);
}

static int margin_width(const json_t *sweep) {
    const json_t *points = json_object_get(sweep, "points");
    int widest = width_of("margin");
    for (size_t row = 0; row < json_array_size(points) && row < MAX_ROWS; row++) {
        const int width = width_of(show_margin(sweep, json_array_get(points, row)).text);
        if (width > widest) widest = width;
    }
    return widest;
}

static void print_table(const json_t *sweep, FILE *to) {
    const json_t *axes = json_object_get(sweep, "axes"), *points = json_object_get(sweep, "points");
    const int margins = first_with(points, "limiting") ? margin_width(sweep) + 2 : 0;
    const bool clamp = first_with(points, "clamp") != NULL;
    int width[AFE_SWEEP_MAX_AXES] = {0};
    for (size_t i = 0; i < json_array_size(axes); i++) {
        width[i] = axis_width(axes, i) + 2;
        print_padded(afe_sweep_key(axes, i), width[i], to);
    }
    fprintf(to, "status   %-*s%scause\n", margins, margins ? "margin" : "", clamp ? "settled line  error (LSB)  " : "");
    for (size_t row = 0; row < json_array_size(points) && row < MAX_ROWS; row++) {
        const json_t *point = json_array_get(points, row);
        for (size_t i = 0; i < json_array_size(axes); i++)
            print_padded(afe_json_text_at(json_object_get(point, "values"), afe_sweep_key(axes, i)), width[i], to);
        fprintf(to, "%-9s", afe_json_text_at(point, "status"));
        if (margins) print_padded(show_margin(sweep, point).text, margins, to);
        if (clamp) print_clamp(json_object_get(point, "clamp"), to);
        fprintf(to, "%s\n", *cause_of(point) ? cause_of(point) : "-");
    }
    if (json_array_size(points) > MAX_ROWS)
        fprintf(to, "and %zu more points; -o FILE.csv has them all\n", json_array_size(points) - MAX_ROWS);
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *figures = json_object_get(json_array_get(points, i), "clamp");
        if (strcmp(afe_json_text_at(figures, "clamp_gain_grade"), "assumed") != 0) continue;
        fprintf(to, "Settling rests on an assumed clamp_gain of %s.\n",
                afe_show_quantity(afe_json_number_at(figures, "clamp_gain"), "").text);
        break;
    }
    fputc('\n', to);
}

/* ---- The map: a capital for each cause of failure, and a small letter for each set of warnings ---- */

typedef struct {
    const char *status;
    char first, rest;
    const char *cause[MAX_CAUSES];
    size_t count;
    bool full;
} legend;

static char letter_for(legend *letters, const char *cause) {
    size_t i = 0;
    while (i < letters->count && strcmp(letters->cause[i], cause) != 0) i++;
    letters->full |= i == MAX_CAUSES;
    if (i == MAX_CAUSES) return letters->rest;
    if (i == letters->count) letters->cause[letters->count++] = cause;
    return (char)(letters->first + (int)i);
}

static void print_legend(const legend *letters, FILE *to) {
    for (size_t i = 0; i < letters->count; i++)
        fprintf(to, "  %c  %s: %s\n", letters->first + (int)i, letters->status, letters->cause[i]);
    if (letters->full) fprintf(to, "  %c  %s: other causes\n", letters->rest, letters->status);
}

/* Returns the width of a cell. Where the labels do not all fit, every few columns has one. */
static int print_columns(const json_t *axes, int indent, FILE *to) {
    const json_t *values = afe_sweep_values(axes, 1);
    const int label = widest_value(values, 1) + 1, count = (int)json_array_size(values);
    const int cell = label <= MAP_WIDTH / count ? label : 2 <= MAP_WIDTH / count ? 2 : 1;
    const int every = (label + cell - 1) / cell;
    fprintf(to, "%*s%s\n", indent, "", afe_sweep_key(axes, 1));
    print_padded(afe_sweep_key(axes, 0), indent, to);
    for (int i = 0; i < count; i += every)
        print_padded(json_string_value(json_array_get(values, (size_t)i)), i + every < count ? every * cell : 0, to);
    fputc('\n', to);
    return cell;
}

static void print_map(const json_t *sweep, FILE *to) {
    const json_t *axes = json_object_get(sweep, "axes"), *points = json_object_get(sweep, "points");
    const size_t columns = json_array_size(afe_sweep_values(axes, 1));
    const int indent = axis_width(axes, 0) + 2, cell = print_columns(axes, indent, to);
    legend failures = {.status = "fail", .first = 'A', .rest = '#'};
    legend warnings = {.status = "warn", .first = 'a', .rest = '~'};
    const json_t *invalid = NULL;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        if (i % columns == 0) print_padded(json_string_value(afe_sweep_value_at(axes, 0, i)), indent, to);
        int mark = has_status(point, "pass") ? '.' : '?';
        if (has_status(point, "fail")) mark = (unsigned char)letter_for(&failures, cause_of(point));
        if (has_status(point, "warn")) mark = (unsigned char)letter_for(&warnings, cause_of(point));
        if (point == chosen(sweep, "best")) mark = '*';
        if (mark == '?' && !invalid) invalid = point;
        fprintf(to, "%c%-*s", mark, (i + 1) % columns ? cell - 1 : 0, (i + 1) % columns ? "" : "\n");
    }
    fputs("\n  .  pass\n", to);
    if (chosen(sweep, "best"))
        fprintf(to, "  *  %s\n", margin_decides(sweep) ? "greatest margin" : "centre of the passing region");
    print_legend(&warnings, to);
    print_legend(&failures, to);
    if (invalid) fprintf(to, "  ?  could not run, such as: %s\n", cause_of(invalid));
    fputc('\n', to);
}

/* ---- The conclusion ---- */

static void print_notes(const json_t *notes, FILE *to) {
    for (size_t i = 0; i < json_array_size(notes) && i < MAX_NOTES; i++)
        fprintf(to, "Warning: %s\n", json_string_value(json_array_get(notes, i)));
    if (json_array_size(notes) > MAX_NOTES) fputs("Warning: the points have more notes, which --json gives\n", to);
}

static void print_choice(const json_t *sweep, const json_t *point, const char *title, FILE *to) {
    char name[1024];
    afe_sweep_name_point(point, name, sizeof name);
    fprintf(to, "%s: %s", title, name);
    if (json_object_get(point, "limiting")) fprintf(to, ", with %s", show_margin(sweep, point).text);
    if (has_status(point, "warn")) fprintf(to, "; it warns of %s", cause_of(point));
    fputc('\n', to);
}

static void print_choices(const json_t *sweep, FILE *to) {
    const json_t *best = chosen(sweep, "best"), *centre = chosen(sweep, "centre");
    const json_t *counts = json_object_get(sweep, "counts");
    const bool all_clean = afe_json_count_at(counts, "pass") == afe_json_count_at(counts, "points");
    if (!best) return;
    if (margin_decides(sweep))
        print_choice(sweep, best, "Greatest margin", to);
    else
        fputs("Greatest margin: no margin differs between the passing points\n", to);
    if (!all_clean && (centre != best || !margin_decides(sweep)))
        print_choice(sweep, centre, "Centre of the passing region", to);
}

void afe_sweep_print(const json_t *sweep, FILE *to) {
    const json_t *points = json_object_get(sweep, "points"), *counts = json_object_get(sweep, "counts");
    const json_t *shard = json_object_get(sweep, "shard");
    const size_t size = json_array_size(points);
    const bool map = !shard && json_array_size(json_object_get(sweep, "axes")) == 2;
    fprintf(to, "%s: %zu point%s", afe_json_text_at(sweep, "name"), size, size == 1 ? "" : "s");
    if (shard)
        fprintf(to, ", shard %lld/%lld", (long long)afe_json_count_at(shard, "index"),
                (long long)afe_json_count_at(shard, "count"));
    fputs("\n\n", to);
    if (!map || size <= MAX_ROWS_WITH_MAP) print_table(sweep, to);
    if (map) print_map(sweep, to);
    print_notes(json_object_get(sweep, "notes"), to);
    print_choices(sweep, to);
    if (*afe_json_text_at(sweep, "reason"))
        fprintf(to, "FAIL: %s", afe_json_text_at(sweep, "reason"));
    else
        fputs("PASS", to);
    fprintf(to, " (%lld passed cleanly, %lld with warnings)\n", (long long)afe_json_count_at(counts, "pass"),
            (long long)afe_json_count_at(counts, "warn"));
}
