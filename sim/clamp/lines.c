#include "sim/clamp/lines.h"

#include "models/base/quantity.h"

#include <math.h>

/* A sample this many standard deviations from the sensor's black level is off for another reason than noise. */
#define NOISE_REACH 6

void afe_lines_take_settings(afe_line_source *source, const afe_path_settings *settings) {
    if (source->settings.loop_holds && !settings->loop_holds) source->pending |= AFE_CAUSE_BIT(AFE_CAUSE_WAKE);
    if (source->settings.loop_on != settings->loop_on) source->pending |= AFE_CAUSE_BIT(AFE_CAUSE_LOOP);
    source->settings = *settings;
    source->changed = true;
}

afe_true_black afe_lines_true_black(afe_line_source *source, afe_time time) {
    const afe_sensor *sensor = source->run->sensor[source->channel];
    const afe_sensor_settings *layout = source->run->layout;
    if (!sensor || !layout || layout->read_noise == 0) return (afe_true_black){0};
    /* The sensor's black moves only as a line starts, which was at most this long ago. */
    const double drifted = fabs(layout->drift) * afe_seconds(time - source->asked[1]);
    const double step = time >= afe_sensor_black_stepped(sensor) ? layout->black_step : 0;
    source->asked[1] = source->asked[0];
    source->asked[0] = time;
    return (afe_true_black){layout->black + layout->drift * afe_seconds(time) + step,
                            NOISE_REACH * layout->read_noise + drifted};
}

static bool gains_differ(const afe_path_settings *a, const afe_path_settings *b) {
    for (int colour = 0; colour < AFE_COLOURS; colour++)
        if (a->gain_db[colour] != b->gain_db[colour]) return true;
    return a->coloured && a->steering != b->steering;
}

static unsigned changes_of_settings(const afe_path_settings *before, const afe_path_settings *now) {
    return (gains_differ(before, now) ? AFE_CAUSE_BIT(AFE_CAUSE_GAIN) : 0) |
           (before->level != now->level ? AFE_CAUSE_BIT(AFE_CAUSE_LEVEL) : 0) |
           (before->loop_gain != now->loop_gain ? AFE_CAUSE_BIT(AFE_CAUSE_LOOP) : 0);
}

static unsigned find_causes(const afe_line_source *source, afe_time end) {
    const afe_options *options = afe_options_of(source->run->chip);
    const afe_sensor *sensor = source->run->sensor[source->channel];
    const afe_time stepped = sensor ? afe_sensor_black_stepped(sensor) : AFE_NEVER;
    unsigned causes = source->pending;
    if (source->changed) causes |= changes_of_settings(&source->at_last_line, &source->settings);
    if (source->last_end < stepped && stepped <= end) causes |= AFE_CAUSE_BIT(AFE_CAUSE_BLACK_STEP);
    if (options->supply_step != 0 && source->last_end < options->supply_at && options->supply_at <= end)
        causes |= AFE_CAUSE_BIT(AFE_CAUSE_SUPPLY);
    return causes;
}

afe_black_line afe_lines_take_pulse(afe_line_source *source, const afe_clamp_pulse *pulse) {
    const afe_clamp_line *record = &pulse->line;
    const afe_path_settings *settings = &source->settings;
    const bool at_rail = 2 * pulse->clipped > record->pixels || (record->mean == 0 && record->level != 0);
    afe_black_line line = {
        .record = *record,
        .asleep = !record->valid && (settings->loop_holds || !settings->loop_on),
        .loop_off = !settings->loop_on,
        .clipped = pulse->clipped > 0,
        /* The line that leaves a rail is clipped in part. */
        .linear = !at_rail && !source->was_at_rail && fabs(record->correction) < settings->range - 1e-6,
        .true_error = pulse->error,
        .loop_error = pulse->quiet_error,
    };
    source->was_at_rail = at_rail;
    if (line.asleep) {
        source->pending |= AFE_CAUSE_BIT(AFE_CAUSE_WAKE);
        return line;
    }
    line.causes = source->started ? find_causes(source, record->end) : AFE_CAUSE_BIT(AFE_CAUSE_START);
    if (source->changed) source->at_last_line = *settings;
    source->changed = false;
    source->pending = 0;
    source->started = true;
    source->last_end = record->end;
    return line;
}
