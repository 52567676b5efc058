/* The "clamp" object of a result. */
#include "sim/clamp/settling.h"
#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    int64_t line, lines;
    int64_t valid_lines; /* the rest is of these */
    afe_time time;
    double means, errors, loop_errors, corrections, min_error, max_error;
} curve_point;

/* The figures by one measure. */
typedef struct {
    afe_settling settling;
    int64_t segments;
    afe_segment segment[AFE_LISTED_SEGMENTS];
} series;

struct afe_settling_log {
    bool with_loop, has_input;
    series codes, loop;
    size_t points;
    int64_t lines_per_point;
    curve_point point[AFE_CURVE_POINTS];
};

static void keep_segment(void *user, const afe_segment *segment) {
    series *kept = user;
    if (kept->segments < AFE_LISTED_SEGMENTS) kept->segment[kept->segments] = *segment;
    kept->segments++;
}

static void start_series(series *kept, double band, afe_settling_measure measure) {
    afe_settling_start(&kept->settling, (afe_settling_options){band, measure, true, keep_segment, kept});
    kept->segments = 0;
}

afe_settling_log *afe_settling_log_create(double band, bool with_loop) {
    afe_settling_log *log = malloc(sizeof *log);
    if (!log) return NULL;
    log->with_loop = with_loop;
    log->has_input = true;
    start_series(&log->codes, band, AFE_MEASURE_CODES);
    start_series(&log->loop, band, AFE_MEASURE_LOOP);
    log->points = 0;
    log->lines_per_point = 1;
    return log;
}

void afe_settling_log_has_no_input(afe_settling_log *log) { log->has_input = false; }

static curve_point joined(curve_point first, const curve_point *second) {
    first.lines += second->lines;
    first.valid_lines += second->valid_lines;
    first.loop_errors += second->loop_errors;
    first.means += second->means;
    first.errors += second->errors;
    first.corrections += second->corrections;
    first.min_error = fmin(first.min_error, second->min_error);
    first.max_error = fmax(first.max_error, second->max_error);
    return first;
}

void afe_settling_log_add(afe_settling_log *log, const afe_black_line *line) {
    afe_settling_add(&log->codes.settling, line);
    if (log->with_loop) afe_settling_add(&log->loop.settling, line);
    const afe_clamp_line *record = &line->record;
    const double error = record->mean - record->level;
    const curve_point point =
        record->valid
            ? (curve_point){record->line,       1,     1,    record->time, record->mean, error, line->loop_error,
                            record->correction, error, error}
            : (curve_point){.line = record->line, .lines = 1, .time = record->time, .min_error = NAN, .max_error = NAN};
    if (log->points && log->point[log->points - 1].lines < log->lines_per_point) {
        log->point[log->points - 1] = joined(log->point[log->points - 1], &point);
        return;
    }
    if (log->points == AFE_CURVE_POINTS) {
        log->points /= 2;
        log->lines_per_point *= 2;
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

/* Without an input there is nothing to settle. */
static bool put_settled(json_t *json, const afe_segment *stretch, bool has_input, bool counted_on) {
    const double line = has_input ? stretch->settled_line : NAN, time = has_input ? stretch->settled_time : NAN;
    const figure figures[] = {
        {"settled_line", line, true},
        {"settled_time_ns", time, false},
        {"final_error_lsb", stretch->final_error, false},
        {"settling_lines", line - (double)stretch->first_line, true},
        {"settling_time_ns", time - stretch->time, false},
    };
    return put_figures(json, figures, AFE_COUNT(figures) - (counted_on ? 0 : 2));
}

static bool put_transient(json_t *json, const afe_segment *segment, bool has_input) {
    const figure figures[] = {
        {"initial_error_lsb", segment->initial_error, false},
        {"peak_error_lsb", segment->peak_error, false},
        {"overshoot_lsb", segment->overshoot, false},
        {"steady_error_lsb", segment->steady_error, false},
        {"noise_lsb", segment->noise, false},
        {"tau_lines", segment->tau_lines, false},
        {"tau_ns", segment->tau_time, false},
    };
    return put_settled(json, segment, has_input, true) && put_figures(json, figures, AFE_COUNT(figures));
}

/* What the codes cannot show. */
static bool put_caveats(json_t *json, const afe_segment *stretch, bool has_input) {
    const char *reason = afe_settling_not_judged(stretch, has_input);
    return afe_json_put(json, "clipped_lines", json_integer(stretch->clipped_lines)) &&
           afe_json_put(json, "final_clipped", json_boolean(stretch->final_clipped)) &&
           (!reason || afe_json_put(json, "not_judged", json_string(reason)));
}

static json_t *causes_json(unsigned causes) {
    json_t *names = json_array();
    bool ok = true;
    for (int cause = 0; cause < AFE_CAUSES; cause++)
        if (causes & AFE_CAUSE_BIT(cause)) ok &= afe_json_add(names, json_string(afe_cause_name((afe_cause)cause)));
    return afe_json_if(ok, names);
}

static json_t *segment_json(const afe_settling_log *log, int64_t index) {
    const afe_segment *segment = &log->codes.segment[index];
    const figure figures[] = {
        {"first_line", (double)segment->first_line, true},
        {"lines", (double)segment->lines, true},
        {"time_ns", segment->time, false},
        {"level_lsb", segment->level, false},
        {"gain_db", segment->gain_db, false},
        {"loop_gain", segment->loop_gain, false},
        {"pixels", segment->pixels, false},
    };
    json_t *json = json_pack("{ss}", "cause", afe_cause_name(afe_first_cause(segment->causes)));
    bool ok = afe_json_put(json, "causes", causes_json(segment->causes)) &&
              put_figures(json, figures, AFE_COUNT(figures)) && put_transient(json, segment, log->has_input) &&
              afe_json_put(json, "peak_clipped", json_boolean(segment->peak_clipped)) &&
              put_caveats(json, segment, log->has_input);
    if (ok && log->with_loop)
        ok = afe_json_put(json, "loop", json_object()) &&
             put_transient(json_object_get(json, "loop"), &log->loop.segment[index], log->has_input);
    return afe_json_if(ok, json);
}

static json_t *point_json(const curve_point *point, bool with_loop) {
    const double valid = point->valid_lines ? (double)point->valid_lines : NAN;
    const figure figures[] = {
        {"line", (double)point->line, true},
        {"lines", (double)point->lines, true},
        {"time_ns", point->time < 0 ? NAN : afe_nanoseconds(point->time), false},
        {"mean", point->means / valid, false},
        {"error", point->errors / valid, false},
        {"correction", point->corrections / valid, false},
        {"min_error", point->min_error, false},
        {"max_error", point->max_error, false},
        {"loop_error", point->loop_errors / valid, false},
    };
    json_t *json = json_object();
    return afe_json_if(put_figures(json, figures, AFE_COUNT(figures) - !with_loop), json);
}

static bool put_lists(json_t *json, const afe_settling_log *log) {
    bool ok = afe_json_put(json, "segment_count", json_integer(log->codes.segments)) &&
              afe_json_put(json, "segments", json_array()) && afe_json_put(json, "curve", json_array());
    for (int64_t i = 0; ok && i < log->codes.segments && i < AFE_LISTED_SEGMENTS; i++)
        ok = afe_json_add(json_object_get(json, "segments"), segment_json(log, i));
    for (size_t i = 0; ok && i < log->points; i++)
        ok = afe_json_add(json_object_get(json, "curve"), point_json(&log->point[i], log->with_loop));
    return ok;
}

json_t *afe_settling_log_finish(afe_settling_log *log, double clamp_gain, const char *grade) {
    afe_settling_finish(&log->codes.settling);
    afe_settling_finish(&log->loop.settling);
    const afe_segment *whole = &log->codes.settling.whole;
    const figure figures[] = {
        {"lines", (double)whole->lines, true},
        {"band_lsb", log->codes.settling.options.band, false},
        {"clamp_gain", clamp_gain, false},
    };
    json_t *json = json_object();
    bool ok = put_settled(json, whole, log->has_input, false) && put_figures(json, figures, AFE_COUNT(figures)) &&
              afe_json_put(json, "clamp_gain_grade", json_string(grade)) && put_caveats(json, whole, log->has_input);
    if (ok && log->with_loop)
        ok = afe_json_put(json, "loop", json_object()) &&
             put_settled(json_object_get(json, "loop"), &log->loop.settling.whole, log->has_input, false);
    return afe_json_if(ok && put_lists(json, log), json);
}
