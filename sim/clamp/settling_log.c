/* The "clamp" object of a result. */
#include "models/base/fault.h"
#include "models/base/quantity.h"
#include "sim/clamp/settling.h"
#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    int64_t line, lines;
    afe_time time;
    double means, errors, corrections, min_error, max_error;
} curve_point;

struct afe_settling_log {
    afe_settling settling;
    int64_t segments;
    afe_segment segment[AFE_LISTED_SEGMENTS];
    size_t points;
    int64_t lines_a_point;
    curve_point point[AFE_CURVE_POINTS];
};

static void keep_segment(void *user, const afe_segment *segment) {
    afe_settling_log *log = user;
    if (log->segments < AFE_LISTED_SEGMENTS) log->segment[log->segments] = *segment;
    log->segments++;
}

afe_settling_log *afe_settling_log_create(double band) {
    afe_settling_log *log = malloc(sizeof *log);
    if (!log) return NULL;
    afe_settling_start(&log->settling, band, keep_segment, log);
    log->segments = 0;
    log->points = 0;
    log->lines_a_point = 1;
    return log;
}

static curve_point joined(curve_point first, const curve_point *second) {
    first.lines += second->lines;
    first.means += second->means;
    first.errors += second->errors;
    first.corrections += second->corrections;
    first.min_error = fmin(first.min_error, second->min_error);
    first.max_error = fmax(first.max_error, second->max_error);
    return first;
}

void afe_settling_log_add(afe_settling_log *log, const afe_black_line *line) {
    afe_settling_add(&log->settling, line);
    const afe_clamp_line *record = &line->record;
    const double error = record->mean - record->level;
    const curve_point point = {record->line, 1, record->time, record->mean, error, record->correction, error, error};
    if (log->points && log->point[log->points - 1].lines < log->lines_a_point) {
        log->point[log->points - 1] = joined(log->point[log->points - 1], &point);
        return;
    }
    if (log->points == AFE_CURVE_POINTS) {
        log->points /= 2;
        log->lines_a_point *= 2;
        for (size_t i = 0; i < log->points; i++) log->point[i] = joined(log->point[2 * i], &log->point[2 * i + 1]);
    }
    log->point[log->points++] = point;
}

typedef struct {
    const char *name;
    double value;
    bool whole;
} figure;

static bool put_figures(json_t *object, const figure *figures, size_t count) {
    bool ok = object != NULL;
    for (const figure *next = figures; ok && next < figures + count; next++) {
        const bool whole = next->whole && isfinite(next->value);
        ok = afe_json_put(object, next->name,
                          whole ? json_integer((json_int_t)next->value) : afe_json_number(next->value));
    }
    return ok;
}

static json_t *segment_json(const afe_segment *segment) {
    const figure figures[] = {
        {"first_line", (double)segment->first_line, true},
        {"lines", (double)segment->lines, true},
        {"time_ns", segment->time, false},
        {"level_lsb", segment->level, false},
        {"gain_db", segment->gain_db, false},
        {"loop_gain", segment->loop_gain, false},
        {"pixels", segment->pixels, false},
        {"settled_line", segment->settled_line, true},
        {"settled_time_ns", segment->settled_time, false},
        {"settling_lines", segment->settled_line - (double)segment->first_line, true},
        {"settling_time_ns", segment->settled_time - segment->time, false},
        {"initial_error_lsb", segment->initial_error, false},
        {"peak_error_lsb", segment->peak_error, false},
        {"overshoot_lsb", segment->overshoot, false},
        {"final_error_lsb", segment->final_error, false},
        {"steady_error_lsb", segment->steady_error, false},
        {"noise_lsb", segment->noise, false},
        {"tau_lines", segment->tau_lines, false},
        {"tau_ns", segment->tau_time, false},
    };
    json_t *json = json_pack("{ss}", "cause", afe_cause_name(segment->cause));
    return afe_json_if(put_figures(json, figures, AFE_COUNT(figures)), json);
}

static json_t *point_json(const curve_point *point) {
    const double lines = (double)point->lines;
    const figure figures[] = {
        {"line", (double)point->line, true},
        {"lines", lines, true},
        {"time_ns", point->time < 0 ? NAN : afe_nanoseconds(point->time), false},
        {"mean", point->means / lines, false},
        {"error", point->errors / lines, false},
        {"correction", point->corrections / lines, false},
        {"min_error", point->min_error, false},
        {"max_error", point->max_error, false},
    };
    json_t *json = json_object();
    return afe_json_if(put_figures(json, figures, AFE_COUNT(figures)), json);
}

static bool put_lists(json_t *json, const afe_settling_log *log) {
    bool ok = afe_json_put(json, "segment_count", json_integer(log->segments)) &&
              afe_json_put(json, "segments", json_array()) && afe_json_put(json, "curve", json_array());
    for (int64_t i = 0; ok && i < log->segments && i < AFE_LISTED_SEGMENTS; i++)
        ok = afe_json_add(json_object_get(json, "segments"), segment_json(&log->segment[i]));
    for (size_t i = 0; ok && i < log->points; i++)
        ok = afe_json_add(json_object_get(json, "curve"), point_json(&log->point[i]));
    return ok;
}

json_t *afe_settling_log_finish(afe_settling_log *log, double clamp_gain, const char *grade) {
    afe_settling_finish(&log->settling);
    const afe_segment *whole = &log->settling.whole;
    const figure figures[] = {
        {"settled_line", whole->settled_line, true},    {"settled_time_ns", whole->settled_time, false},
        {"final_error_lsb", whole->final_error, false}, {"lines", (double)whole->lines, true},
        {"band_lsb", log->settling.band, false},        {"clamp_gain", clamp_gain, false},
    };
    json_t *json = json_object();
    return afe_json_if(put_figures(json, figures, AFE_COUNT(figures)) &&
                           afe_json_put(json, "clamp_gain_grade", json_string(grade)) && put_lists(json, log),
                       json);
}
