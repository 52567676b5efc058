/* From a trace's lines to the loop behind them: its gain from all the transients, then each segment's clamp level. */
#include "sim/clamp/settling.h"
#include "sim/io/json.h"
#include "sim/settle/jumps.h"
#include "sim/settle/settle.h"

#include <math.h>
#include <stdlib.h>

/* As shares of the gain: no transient counts as surer than the first, and none that is less sure than the second. */
#define SUREST 0.002
#define LEAST_SURE 0.15

typedef struct {
    const afe_trace_lines *lines;
    const afe_loop_facts *facts;
    size_t from, to;
    double reference; /* the level, or a first guess at it */
    afe_decay decay;
} segment;

static bool is_linear(const afe_trace_line *line) { return 2 * line->unclipped >= line->pixels; }

/* Moves on to the next stretch of valid lines; false at the end. */
static bool next_segment(segment *next) {
    const afe_trace_line *line = next->lines->line;
    for (next->from = next->to; next->from < next->lines->count && !line[next->from].valid;) next->from++;
    if (next->from == next->lines->count) return false;
    next->to = afe_next_jump(next->lines, next->from);
    next->reference = isnan(next->facts->level) ? line[next->to - 1].mean : next->facts->level;

    afe_decay_reset(&next->decay);
    const afe_trace_line *origin = NULL;
    for (const afe_trace_line *at = line + next->from; at < line + next->to; at++) {
        afe_decay_point point = {0};
        if (is_linear(at)) {
            origin = origin ? origin : at;
            const double count = at->count - origin->count;
            point = (afe_decay_point){at->unclipped, at->code - next->reference,
                                      at->sum - origin->sum - count * next->reference, count};
        }
        afe_decay_add(&next->decay, at->mean - next->reference, &point);
    }
    return true;
}

/* Within a pulse that is longer than the pipeline the codes slope, and only this loop can be the cause. */
static afe_estimate gain_within_lines(const segment *of, double noise) {
    double product = 0, spread = 0, variance = 0;
    for (const afe_trace_line *at = of->lines->line + of->from; at < of->lines->line + of->to; at++) {
        const double error = at->code - of->reference;
        if (at->unclipped + 1U < at->pixels || fabs(error) < 5 * noise) continue;
        product -= at->slope_weight * at->slope * error;
        spread += at->slope_weight * error * error;
        variance = fmax(noise * noise * at->pixels, 0.25);
    }
    if (spread <= 0) return (afe_estimate){NAN, INFINITY};
    return (afe_estimate){product / spread, hypot(sqrt(variance / spread), 0.05 * product / spread)};
}

static afe_estimate segment_gain(const segment *of) {
    const double noise = fmax(afe_decay_noise(&of->decay), 0), steady = afe_decay_steady_error(&of->decay);
    double travel = 0;
    for (size_t i = of->from; i < of->to; i++)
        travel = fmax(travel, fabs(of->lines->line[i].mean - of->reference - steady));
    if (travel <= fmax(5 * noise, 1.5)) return (afe_estimate){NAN, INFINITY};
    const afe_estimate hint = gain_within_lines(of, noise);
    const afe_estimate found = afe_decay_gain(&of->decay, !isnan(of->facts->level), &hint);
    if (!(found.uncertainty < LEAST_SURE * found.gain) || found.gain > 1) return (afe_estimate){NAN, INFINITY};
    return (afe_estimate){found.gain, fmax(found.uncertainty, SUREST * found.gain)};
}

/* Transients that disagree widen the uncertainty. */
static afe_estimate pooled_gain(segment *next) {
    double weights = 0, sum = 0, squares = 0, count = 0;
    for (next->to = 0; next_segment(next);) {
        const afe_estimate found = segment_gain(next);
        if (isnan(found.gain)) continue;
        const double weight = pow(found.gain / found.uncertainty, 2), value = log(found.gain);
        weights += weight;
        sum += weight * value;
        squares += weight * value * value;
        count++;
    }
    if (count == 0) return (afe_estimate){NAN, NAN};
    const double gain = exp(sum / weights), scatter = (squares - sum * sum / weights) / fmax(count - 1, 1);
    return (afe_estimate){gain, gain * sqrt(fmax(scatter, 1) / weights)};
}

static double segment_level(const segment *of, afe_estimate gain, double before) {
    if (!isnan(of->facts->level)) return of->facts->level;
    const double steady = afe_decay_steady_error(&of->decay);
    double rest = steady, uncertainty = fmax(afe_decay_noise(&of->decay), 0);
    if (!isnan(gain.gain)) {
        rest = afe_decay_rest(&of->decay, gain.gain, &uncertainty);
        uncertainty = hypot(uncertainty, (rest - steady) * gain.uncertainty / gain.gain);
    }
    const double level = fmax(of->reference + rest, 0), doubt = fmax(3 * uncertainty, 0.125);
    if (fabs(level - before) <= doubt) return before;
    const double unknown_step = fabs(level - round(level)) <= doubt ? 1 : 0.25;
    const double step = of->facts->level_step > 0 ? of->facts->level_step : unknown_step;
    return step * round(level / step);
}

static void log_lines(afe_settling_log *log, const afe_trace_lines *lines, size_t from, size_t to,
                      afe_black_line like) {
    for (size_t i = from; i < to; i++) {
        const afe_trace_line *line = &lines->line[i];
        like.record.line = (int64_t)i;
        like.record.time = line->time;
        like.record.pixels = line->pixels;
        like.record.mean = line->mean;
        like.record.valid = line->valid;
        like.asleep = !line->valid;
        like.linear = is_linear(line) && (i == from || is_linear(line - 1));
        afe_settling_log_add(log, &like);
        like.cause = AFE_UNDISTURBED;
    }
}

static void log_segments(afe_settling_log *log, segment *next, afe_estimate gain) {
    afe_black_line like = {.record = {.level = NAN, .correction = NAN, .gain_db = NAN}};
    size_t logged = 0;
    for (next->to = 0; next_segment(next); logged = next->to) {
        like.record.level = segment_level(next, gain, like.record.level);
        like.record.loop_gain = segment_gain(next).gain;
        like.cause = !logged ? AFE_CAUSE_START : next->from > logged ? AFE_CAUSE_WAKE : AFE_CAUSE_STEP;
        log_lines(log, next->lines, logged, next->from, like);
        log_lines(log, next->lines, next->from, next->to, like);
    }
    log_lines(log, next->lines, logged, next->lines->count, like);
}

json_t *afe_fit_loop(const afe_trace_lines *lines, const afe_loop_facts *facts) {
    afe_settling_log *log = afe_settling_log_create(facts->band);
    segment *next = malloc(sizeof *next);
    json_t *clamp = NULL;
    if (log && next) {
        next->lines = lines;
        next->facts = facts;
        const afe_estimate gain = pooled_gain(next);
        log_segments(log, next, gain);
        clamp = afe_settling_log_finish(log, gain.gain, "fitted");
        clamp = afe_json_if(afe_json_put(clamp, "clamp_gain_uncertainty", afe_json_number(gain.uncertainty)) &&
                                afe_json_put(clamp, "level_grade", json_string(isnan(facts->level) ? "fitted" : "set")),
                            clamp);
    }
    free(next);
    free(log);
    return clamp;
}
