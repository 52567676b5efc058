#include "sim/clamp/settling.h"

#include <math.h>

/* A time constant that is less certain than this is not given. */
#define TAU_UNCERTAINTY 0.15

const char *afe_cause_name(afe_cause cause) {
    static const char *const names[] = {"start", "wake", "gain", "level", "black_step", "supply", "loop", "step"};
    return names[cause];
}

afe_cause afe_first_cause(unsigned causes) {
    for (int cause = 0; cause < AFE_CAUSES; cause++)
        if (causes & AFE_CAUSE_BIT(cause)) return (afe_cause)cause;
    return AFE_CAUSE_START;
}

static double time_of(const afe_clamp_line *line) { return line->time < 0 ? NAN : afe_nanoseconds(line->time); }

static afe_segment no_lines(void) {
    return (afe_segment){.settled_line = NAN,
                         .settled_time = NAN,
                         .initial_error = NAN,
                         .peak_error = NAN,
                         .overshoot = NAN,
                         .final_error = NAN,
                         .steady_error = NAN,
                         .noise = NAN,
                         .tau_lines = NAN,
                         .tau_time = NAN};
}

void afe_settling_start(afe_settling *settling, afe_settling_options options) {
    settling->options = options;
    settling->whole = settling->segment = no_lines();
}

const char *afe_settling_not_judged(const afe_segment *stretch, bool has_input) {
    if (!stretch->lines) return "the run has no CLPOB pulse";
    if (!has_input) return "there is no analog input";
    if (!stretch->valid_lines) return "no CLPOB pulse has valid words";
    return stretch->clamping_lines ? NULL : "the loop is off";
}

/* Invalid words say nothing either way, and black that is in the band with the loop off has not been clamped there. */
static void follow_band(afe_segment *stretch, const afe_black_line *line, double error, bool inside) {
    const afe_clamp_line *record = &line->record;
    if (!stretch->lines++) {
        stretch->first_line = record->line;
        stretch->time = time_of(record);
    }
    if (!record->valid) return;
    stretch->valid_lines++;
    stretch->clamping_lines += !line->loop_off;
    stretch->clipped_lines += line->clipped;
    stretch->final_error = error;
    stretch->final_clipped = line->clipped;
    if (!inside) {
        stretch->settled_line = stretch->settled_time = NAN;
    } else if (isnan(stretch->settled_line) && !line->loop_off) {
        stretch->settled_line = (double)record->line;
        stretch->settled_time = time_of(record);
    }
}

static void fit_time_constant(afe_settling *settling) {
    afe_segment *segment = &settling->segment;
    const afe_transient transient = afe_decay_transient(&settling->decay);
    if (transient.mixed_widths) {
        segment->tau_lines = transient.tau;
    } else {
        const afe_estimate fitted = afe_decay_gain(&settling->decay, true, NULL);
        const double share = fitted.gain * transient.pixels; /* of the error, removed in one line */
        if (!(fitted.uncertainty < TAU_UNCERTAINTY * fitted.gain && share < 2)) return;
        segment->tau_lines = -1 / log(fabs(1 - share));
    }
    segment->tau_time = segment->tau_lines * (settling->last_time - segment->time) / (double)(segment->lines - 1);
}

void afe_settling_finish(afe_settling *settling) {
    afe_segment *segment = &settling->segment;
    if (!segment->lines) return;
    segment->pixels /= (double)segment->lines;
    segment->steady_error = afe_decay_steady_error(&settling->decay);
    segment->noise = afe_decay_noise(&settling->decay);
    /* Noise alone is no transient. */
    if (settling->options.fits_tau && segment->clamping_lines &&
        fabs(segment->peak_error) > fmax(5 * segment->noise, 1.5))
        fit_time_constant(settling);
    settling->options.segment_ended(settling->options.user, segment);
    *segment = no_lines();
}

static void begin_segment(afe_settling *settling, const afe_black_line *line) {
    afe_settling_finish(settling);
    afe_segment *segment = &settling->segment;
    segment->causes = line->causes ? line->causes : AFE_CAUSE_BIT(AFE_CAUSE_START);
    segment->level = line->record.level;
    segment->gain_db = line->record.gain_db;
    settling->side = settling->error_sum = settling->pixel_sum = 0;
    afe_decay_reset(&settling->decay);
}

static void follow_error(afe_settling *settling, const afe_black_line *line, double error) {
    afe_segment *segment = &settling->segment;
    const bool first = isnan(segment->initial_error), of_loop = settling->options.measure == AFE_MEASURE_LOOP;
    if (first) {
        segment->initial_error = error;
        segment->overshoot = 0;
    }
    if (first || fabs(error) > fabs(segment->peak_error)) {
        segment->peak_error = error;
        segment->peak_clipped = line->clipped;
    }
    if (settling->side == 0 && fabs(error) > settling->options.band) settling->side = copysign(1, error);
    if (-settling->side * error > segment->overshoot) segment->overshoot = -settling->side * error;

    const double pixels = (double)line->record.pixels;
    const double seen = of_loop ? error : line->record.mean - line->record.level;
    const afe_decay_point point = {line->linear ? pixels : 0, seen, settling->error_sum, settling->pixel_sum};
    afe_decay_add(&settling->decay, error, of_loop ? line->true_error : error, &point);
    settling->error_sum += pixels * seen;
    settling->pixel_sum += pixels;
}

void afe_settling_add(afe_settling *settling, const afe_black_line *line) {
    const afe_clamp_line *record = &line->record;
    const afe_settling_measure measure = settling->options.measure;
    /* A mean that is on the band's edge must not fall outside by the rounding of its division. */
    const double band = settling->options.band + 1e-9;
    double error = measure == AFE_MEASURE_LOOP ? line->loop_error : record->mean - record->level;
    bool inside = fabs(error) <= band;
    if (line->clipped && measure != AFE_MEASURE_LOOP) {
        inside = inside && fabs(line->true_error) <= band;
        if (measure == AFE_MEASURE_UNCLIPPED && fabs(line->true_error) > fabs(error)) error = line->true_error;
    }
    follow_band(&settling->whole, line, error, inside);
    if (line->asleep) {
        afe_settling_finish(settling);
        return;
    }
    if (line->causes || !settling->segment.lines) begin_segment(settling, line);
    follow_band(&settling->segment, line, error, inside);
    settling->segment.pixels += (double)record->pixels;
    settling->segment.loop_gain = record->loop_gain;
    settling->last_time = time_of(record);
    if (record->valid) follow_error(settling, line, error);
}
