/* From a trace's lines to the loop behind them: its gain from all the transients, then each segment's clamp level. */
#include "sim/clamp/settling.h"
#include "sim/io/json.h"
#include "sim/settle/jumps.h"
#include "sim/settle/settle.h"

#include <math.h>
#include <stdlib.h>

/* Standard errors as shares of the gain: the least that one transient is given, and the most with which it counts. */
#define LEAST_ERROR 0.002
#define MOST_ERROR 0.15
#define MOST_ERROR_OF_TWO 0.02 /* each loop can make up for an error in the other */

/* The fitted loop must follow every transient to within this share of its size, and 1 LSB. */
#define MOST_MISFIT 0.05

static const afe_estimate no_gain = {NAN, INFINITY, 0};

typedef struct {
    const afe_trace_lines *lines;
    const afe_loop_facts *facts;
    size_t from, to;
    size_t steady_from; /* the first line after any fast mode or split line */
    double reference;   /* the level, or a first guess at it */
    afe_decay decay;
} segment;

static bool is_linear(const afe_trace_line *line) { return 2 * line->unclipped >= line->pixels; }

/* Codes that go on in the direction of a jump show that a write came in the middle of its first line. */
static bool starts_with_split_line(const segment *of) {
    const afe_trace_line *first = of->lines->line + of->from;
    if (of->from == 0 || !first[-1].valid || of->to - of->from < 2) return false;
    return (first[0].mean - first[-1].mean) * (first[1].mean - first[0].mean) > 0;
}

/* Moves on to the next stretch of valid lines; false at the end. */
static bool next_segment(segment *next) {
    const afe_trace_line *line = next->lines->line;
    for (next->from = next->to; next->from < next->lines->count && !line[next->from].valid;) next->from++;
    if (next->from == next->lines->count) return false;
    next->to = afe_next_jump(next->lines, next->from);
    next->reference = isnan(next->facts->level) ? line[next->to - 1].mean : next->facts->level;

    next->steady_from = next->from;
    for (double pixels = 0; pixels < next->facts->fast_pixels && next->steady_from < next->to;)
        pixels += line[next->steady_from++].pixels;
    if (next->steady_from < next->to && starts_with_split_line(next)) next->steady_from++;

    afe_decay_reset(&next->decay);
    const afe_trace_line *origin = NULL;
    for (const afe_trace_line *at = line + next->from; at < line + next->to; at++) {
        afe_decay_point point = {0};
        if (is_linear(at) && at >= line + next->steady_from) {
            origin = origin ? origin : at;
            const double count = at->count - origin->count;
            point = (afe_decay_point){at->unclipped, at->code - next->reference,
                                      at->sum - origin->sum - count * next->reference, count};
        }
        afe_decay_add(&next->decay, at->mean - next->reference, at->mean - next->reference, &point);
    }
    return true;
}

/* Within a pulse that is longer than the pipeline the codes slope, and only this loop can be the cause. */
static afe_estimate gain_within_lines(const segment *of, double noise) {
    double product = 0, spread = 0, variance = 0;
    for (const afe_trace_line *at = of->lines->line + of->steady_from; at < of->lines->line + of->to; at++) {
        const double error = at->code - of->reference;
        if (at->unclipped + 1U < at->pixels || fabs(error) < 5 * noise) continue;
        product -= at->slope_weight * at->slope * error;
        spread += at->slope_weight * error * error;
        variance = fmax(noise * noise * at->pixels, 0.25);
    }
    if (spread <= 0) return no_gain;
    return (afe_estimate){product / spread, hypot(sqrt(variance / spread), 0.05 * product / spread), 0};
}

static double noise_of(const segment *of) { return fmax(afe_decay_noise(&of->decay), 0); }

/* How far the codes move, in LSB; 0 if no further than noise takes them. */
static double transient_size(const segment *of) {
    const double rest = of->reference + afe_decay_steady_error(&of->decay);
    double size = 0;
    for (size_t i = of->steady_from; i < of->to; i++) size = fmax(size, fabs(of->lines->line[i].mean - rest));
    return size > fmax(5 * noise_of(of), 1.5) ? size : 0;
}

static afe_estimate segment_gain(const segment *of) {
    if (transient_size(of) == 0) return no_gain;
    const afe_estimate hint = gain_within_lines(of, noise_of(of));
    const afe_estimate found = afe_decay_gain(&of->decay, !isnan(of->facts->level), &hint);
    if (!(found.uncertainty < MOST_ERROR * found.gain) || found.gain > 1) return no_gain;
    return (afe_estimate){found.gain, fmax(found.uncertainty, LEAST_ERROR * found.gain), found.second_tau};
}

/* A second loop also takes up the rounding of noiseless codes. One that is real moves them a long way. */
static bool needs_second_loop(const segment *of, afe_estimate found) {
    const afe_estimate alone = {found.gain, found.uncertainty, 0};
    return found.second_tau > 0 && of->facts->second_loop != AFE_SECOND_LOOP_ABSENT &&
           afe_decay_misfit(&of->decay, alone, false) > MOST_MISFIT * transient_size(of) + 1;
}

/* Transients that disagree widen the uncertainty. A second loop is taken from the transient that shows it best. */
static afe_estimate pooled_gain(segment *next) {
    double weights = 0, sum = 0, squares = 0, count = 0, second_tau = 0, second_weight = 0;
    for (next->to = 0; next_segment(next);) {
        const afe_estimate found = segment_gain(next);
        if (isnan(found.gain)) continue;
        const double weight = pow(found.gain / found.uncertainty, 2), value = log(found.gain);
        weights += weight;
        sum += weight * value;
        squares += weight * value * value;
        count++;
        if (weight > second_weight && needs_second_loop(next, found)) {
            second_tau = found.second_tau;
            second_weight = weight;
        }
    }
    if (count == 0) return no_gain;
    const double gain = exp(sum / weights), scatter = (squares - sum * sum / weights) / fmax(count - 1, 1);
    return (afe_estimate){gain, gain * sqrt(fmax(scatter, 1) / weights), second_tau};
}

/* Either of two loops can pass for the other, but only the optical-black loop makes the codes slope within a pulse. */
static bool slope_confirms(const segment *of, afe_estimate loops) {
    const afe_estimate slope = gain_within_lines(of, noise_of(of));
    const double doubt = 3 * slope.uncertainty + 0.1 * loops.gain;
    if (!(fabs(slope.gain - loops.gain) <= doubt)) return false;
    if (loops.second_tau == 0) return slope.gain > 3 * slope.uncertainty;
    const bool seen_whole = 3.2 * loops.second_tau < (double)(of->to - of->from);
    if (!seen_whole || loops.uncertainty > MOST_ERROR_OF_TWO * loops.gain) return false;
    const double other = -expm1(-1 / loops.second_tau) / of->lines->line[of->from].pixels;
    return fabs(slope.gain - other) > doubt || fabs(other - loops.gain) < 0.1 * loops.gain;
}

/* Whether a run with these loops would give the trace. */
static bool reproduces(segment *next, afe_estimate loops, afe_fault *doubt) {
    if (loops.uncertainty > MOST_ERROR * loops.gain)
        return afe_fail(doubt, "the transients disagree about the loop's gain, so no one clamp_gain reproduces them");
    bool confirmed = next->facts->second_loop != AFE_SECOND_LOOP_LIKELY && loops.second_tau == 0;
    for (next->to = 0; next_segment(next);) {
        const double size = transient_size(next);
        if (size == 0) continue;
        /* Black that ends away from the level is at the end of the range, unless an input clamp is still moving it. */
        const bool stops_short = !isnan(next->facts->level) && next->facts->second_loop != AFE_SECOND_LOOP_LIKELY &&
                                 fabs(afe_decay_steady_error(&next->decay)) > 1 + 5 * noise_of(next);
        const double misfit = afe_decay_misfit(&next->decay, loops, stops_short);
        if (misfit > MOST_MISFIT * size + 1)
            return afe_fail(doubt, "the loop that fits best misses the transient from line %zu by %s LSB%s", next->from,
                            afe_show_number(misfit, 3).text,
                            isnan(next->facts->level) ? "; if the correction reached its limit, give --level" : "");
        confirmed = confirmed || slope_confirms(next, loops);
    }
    return confirmed ||
           afe_fail(doubt, "the trace cannot separate CLPDM's input clamp from the optical-black loop; capture with "
                           "CLPDM off, and give --clpdm 0");
}

static double segment_level(const segment *of, afe_estimate gain, double before) {
    if (!isnan(of->facts->level)) return of->facts->level;
    const double steady = afe_decay_steady_error(&of->decay);
    double rest = steady, uncertainty = noise_of(of);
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
        like.clipped = !is_linear(line);
        like.linear = is_linear(line) && (i == from || is_linear(line - 1));
        afe_settling_log_add(log, &like);
        like.causes = 0;
    }
}

static void log_segments(afe_settling_log *log, segment *next, afe_estimate gain) {
    afe_black_line like = {.record = {.level = NAN, .correction = NAN, .gain_db = NAN}, .true_error = NAN};
    size_t logged = 0;
    for (next->to = 0; next_segment(next); logged = next->to) {
        like.record.level = segment_level(next, gain, like.record.level);
        like.record.loop_gain = segment_gain(next).gain;
        like.causes = AFE_CAUSE_BIT(!logged ? AFE_CAUSE_START : next->from > logged ? AFE_CAUSE_WAKE : AFE_CAUSE_STEP);
        log_lines(log, next->lines, logged, next->from, like);
        log_lines(log, next->lines, next->from, next->to, like);
    }
    log_lines(log, next->lines, logged, next->lines->count, like);
}

json_t *afe_fit_loop(const afe_trace_lines *lines, const afe_loop_facts *facts) {
    afe_settling_log *log = afe_settling_log_create(facts->band, false);
    segment *next = malloc(sizeof *next);
    json_t *clamp = NULL;
    if (log && next) {
        next->lines = lines;
        next->facts = facts;
        afe_fault doubt = {0};
        afe_estimate gain = pooled_gain(next);
        if (!isnan(gain.gain) && !reproduces(next, gain, &doubt)) gain = no_gain;
        log_segments(log, next, gain);
        clamp = afe_settling_log_finish(log, gain.gain, "fitted");
        clamp = afe_json_if(afe_json_put(clamp, "clamp_gain_uncertainty", afe_json_number(gain.uncertainty)) &&
                                afe_json_put(clamp, "input_clamp_tau_lines",
                                             afe_json_number(gain.second_tau > 0 ? gain.second_tau : NAN)) &&
                                (!*doubt.text || afe_json_put(clamp, "doubt", json_string(doubt.text))) &&
                                afe_json_put(clamp, "level_grade", json_string(isnan(facts->level) ? "fitted" : "set")),
                            clamp);
    }
    free(next);
    free(log);
    return clamp;
}
