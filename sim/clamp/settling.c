#include "sim/clamp/settling.h"

#include "models/base/quantity.h"

#include <math.h>

/* A time constant that is less sure than this is not given. */
#define TAU_UNCERTAINTY 0.15

const char *afe_cause_name(afe_cause cause) {
    static const char *const names[] = {"start", "gain", "level", "black_step", "supply", "wake", "loop", "step"};
    return names[cause];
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

void afe_settling_start(afe_settling *settling, double band, afe_segment_fn *segment_ended, void *user) {
    settling->band = band;
    settling->segment_ended = segment_ended;
    settling->user = user;
    settling->whole = settling->segment = no_lines();
}

static void follow_band(afe_segment *stretch, const afe_clamp_line *line, bool inside) {
    if (!stretch->lines++) {
        stretch->first_line = line->line;
        stretch->time = time_of(line);
    }
    if (!inside) {
        stretch->settled_line = stretch->settled_time = NAN;
    } else if (isnan(stretch->settled_line)) {
        stretch->settled_line = (double)line->line;
        stretch->settled_time = time_of(line);
    }
}

static void fit_time_constant(afe_settling *settling) {
    afe_segment *segment = &settling->segment;
    const afe_estimate fitted = afe_decay_gain(&settling->decay, true, NULL);
    const double share = fitted.gain * segment->pixels; /* of the error, removed in one line */
    if (!(fitted.uncertainty < TAU_UNCERTAINTY * fitted.gain) || share >= 2) return;
    segment->tau_lines = -1 / log(fabs(1 - share));
    segment->tau_time = segment->tau_lines * (settling->last_time - segment->time) / (double)(segment->lines - 1);
}

void afe_settling_finish(afe_settling *settling) {
    afe_segment *segment = &settling->segment;
    if (!segment->lines) return;
    segment->pixels /= (double)segment->lines;
    segment->steady_error = afe_decay_steady_error(&settling->decay);
    segment->noise = afe_decay_noise(&settling->decay);
    /* Noise alone is no transient. */
    if (fabs(segment->peak_error) > fmax(5 * segment->noise, 1.5)) fit_time_constant(settling);
    settling->segment_ended(settling->user, segment);
    *segment = no_lines();
}

static void begin_segment(afe_settling *settling, const afe_black_line *line) {
    afe_settling_finish(settling);
    afe_segment *segment = &settling->segment;
    segment->cause = line->cause == AFE_UNDISTURBED ? AFE_CAUSE_START : line->cause;
    segment->level = line->record.level;
    segment->gain_db = line->record.gain_db;
    settling->side = settling->error_sum = settling->pixel_sum = 0;
    afe_decay_reset(&settling->decay);
}

static void follow_error(afe_settling *settling, const afe_black_line *line, double error) {
    afe_segment *segment = &settling->segment;
    if (isnan(segment->initial_error)) {
        segment->initial_error = segment->peak_error = error;
        segment->overshoot = 0;
    }
    if (fabs(error) > fabs(segment->peak_error)) segment->peak_error = error;
    if (settling->side == 0 && fabs(error) > settling->band) settling->side = copysign(1, error);
    if (-settling->side * error > segment->overshoot) segment->overshoot = -settling->side * error;
    segment->final_error = error;

    const double pixels = (double)line->record.pixels;
    const afe_decay_point point = {line->linear ? pixels : 0, error, settling->error_sum, settling->pixel_sum};
    afe_decay_add(&settling->decay, error, &point);
    settling->error_sum += pixels * error;
    settling->pixel_sum += pixels;
}

void afe_settling_add(afe_settling *settling, const afe_black_line *line) {
    const afe_clamp_line *record = &line->record;
    const double error = record->mean - record->level;
    /* A mean that is on the band's edge must not fall outside by the rounding of its division. */
    const bool inside = fabs(error) <= settling->band + 1e-9;
    follow_band(&settling->whole, record, inside);
    settling->whole.final_error = error;
    if (line->asleep) {
        afe_settling_finish(settling);
        return;
    }
    if (line->cause != AFE_UNDISTURBED || !settling->segment.lines) begin_segment(settling, line);
    follow_band(&settling->segment, record, inside && record->valid);
    settling->segment.pixels += (double)record->pixels;
    settling->segment.loop_gain = record->loop_gain;
    settling->last_time = time_of(record);
    if (record->valid) follow_error(settling, line, error);
}
