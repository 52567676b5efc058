/* The sensor model as a chip's source: each sample with its position and placement, and runs of well-placed ones. */
#include "stimuli/sensor/state.h"

#include <stdio.h>

enum { LANES = 16 };

static void on_clock(void *sensor, afe_time time, afe_pins high, afe_pins unknown) {
    afe_sensor_clock(sensor, time, high, unknown);
}

/* Judges a sample at once if it is clearly outside its level; otherwise its margin is completed later. */
static void place(const afe_sensor *sensor, afe_sensor_state *state, afe_verdict *verdict, afe_placement *now) {
    afe_placement *placement = &verdict->placement;
    const afe_time elapsed = placement->time - state->since;
    const bool data = placement->wanted == AFE_DATA_LEVEL;
    if (state->phase == placement->wanted) {
        placement->margin = elapsed - sensor->settling;
        if (placement->margin >= 0)
            verdict->progress = AFE_IN_LEVEL;
        else
            *now = *placement;
    } else if (state->phase == (data ? AFE_REFERENCE_LEVEL : AFE_RESET_LEVEL)) {
        verdict->progress = AFE_BEFORE_LEVEL;
    } else if (!data || state->transfer_at > state->reset_before) {
        placement->margin = -elapsed;
        placement->late = true;
        *now = *placement;
    }
}

/* A sample outside its settled level is judged before the level's other end is known. The last such level stands in. */
static void infer_other_margin(const afe_sensor *sensor, afe_placement *placement) {
    const afe_time length = sensor->state.level_length[placement->wanted];
    if (placement->margin < 0 && length) placement->other_margin = length - sensor->settling - placement->margin;
}

static void on_sample(void *user, afe_time time, afe_ccd_level wanted, afe_sensed *sensed) {
    afe_sensor *sensor = user;
    afe_sensor_state *state = &sensor->state;
    afe_verdict *verdict = &state->verdict[wanted];
    afe_sensor_reach(sensor, time);
    *sensed = (afe_sensed){.volts = afe_sensor_output(sensor, state, time),
                           .level = state->phase,
                           .reset_transient = state->resets ? sensor->settings.reset_feedthrough : 0};
    /* A sample that misses its charge still has a place in the picture, so that the damage shows there. */
    if (state->transfers)
        sensed->position = state->phase == AFE_DATA_LEVEL    ? state->position
                           : state->phase == AFE_RESET_LEVEL ? state->position & ~AFE_LIT_POSITION
                                                             : afe_sensor_position(sensor, state, state->column);
    /* Where RG stops in the blanking, as a linear sensor's does, the last pixel stays on the output. */
    if (sensor->held.content && verdict->placement.time > state->transfer_at) sensed->position &= ~AFE_LIT_POSITION;
    if (verdict->progress >= AFE_IN_LEVEL) sensed->earlier = verdict->placement;
    const bool clocked = state->reset_at && state->reset_at >= verdict->placement.time &&
                         (!sensor->held.content || sensor->transfer.shown.cycles);
    *verdict =
        (afe_verdict){AFE_NO_VERDICT, {.judged = true, .wanted = wanted, .time = time, .other_margin = AFE_NEVER}};
    if (clocked) place(sensor, state, verdict, &sensed->now);
    infer_other_margin(sensor, &sensed->earlier);
    infer_other_margin(sensor, &sensed->now);
}

static bool has_settled(const afe_sensor *sensor, afe_time edge, afe_time sample) {
    return edge < sample && edge + sensor->settling <= sample;
}

static size_t steady(void *user, afe_time now, afe_time period) {
    afe_sensor *sensor = user;
    const afe_sensor_state *state = &sensor->state;
    afe_sensor_reach(sensor, now);
    const afe_time reference = state->verdict[AFE_REFERENCE_LEVEL].placement.time;
    const afe_time data = state->verdict[AFE_DATA_LEVEL].placement.time;
    if (!state->reset_before || state->reset_at - state->reset_before != period || state->reset_at < now - period ||
        state->released_at < state->reset_at || !has_settled(sensor, state->released_at, reference))
        return 0;
    if (state->transfer_at < state->reset_before) return INT32_MAX; /* H1 is stopped */
    const bool repeats = state->transfer_at - state->transfer_before == period && reference <= state->transfer_at &&
                         has_settled(sensor, state->transfer_at, data);
    return repeats && state->column < sensor->line_clocks ? (size_t)(sensor->line_clocks - state->column) : 0;
}

typedef struct {
    double dc_level, reset_noise, black;
    uint32_t position;            /* of the first */
    uint32_t lit_from, lit_count; /* counted from the first, modulo 2^32 */
} run_settings;

AFE_INLINE void pixels_loop(run_settings run, const double *restrict light, const float *restrict noise,
                            const float *restrict reset_gaussian, const float *restrict video_gaussian,
                            double *restrict reference, double *restrict data, uint32_t *restrict position,
                            size_t groups) {
    for (uint32_t i = 0; i < (uint32_t)groups * LANES; i++) {
        const double level = afe_reference_level(run.dc_level, run.reset_noise, reset_gaussian[i]);
        reference[i] = level;
        data[i] = afe_data_level(level, run.black, light[i], noise[i], video_gaussian[i]);
        position[i] = (run.position + i) | (i - run.lit_from < run.lit_count ? AFE_LIT_POSITION : 0);
    }
}
AFE_VECTORISE(pixels,
              (run_settings run, const double *restrict light, const float *restrict noise,
               const float *restrict reset_gaussian, const float *restrict video_gaussian, double *restrict reference,
               double *restrict data, uint32_t *restrict position, size_t groups),
              (run, light, noise, reset_gaussian, video_gaussian, reference, data, position, groups))

static const float *gaussians(const afe_sensor *sensor, afe_noise *noise, uint64_t index, size_t groups) {
    static const float none[AFE_NOISE_MOST];
    return sensor->noisy ? afe_noise_at(noise, index, groups * LANES) : none;
}

static void repeat_pixels(afe_sensor *sensor, const afe_sensed_run *run, const float *reset_gaussian, size_t groups) {
    const afe_sensor_settings *settings = &sensor->settings;
    afe_sensor_state *state = &sensor->state;
    const afe_sensor_row *row = afe_sensor_row_of(sensor, state);
    const run_settings these = {settings->dc_level,
                                settings->reset_noise,
                                state->black,
                                afe_sensor_position(sensor, state, state->column),
                                (uint32_t)(settings->columns.dummy + settings->columns.black_before - state->column),
                                row == &sensor->dark ? 0 : (uint32_t)settings->columns.active};
    pixels(sensor->vector, these, row->light + state->column, row->noise + state->column, reset_gaussian,
           gaussians(sensor, &sensor->video_noise, state->transfers, groups), run->reference, run->data, run->position,
           groups);
    state->column += (int64_t)run->count;
    state->transfers += run->count;
    state->position = run->position[run->count - 1];
    state->transfer_at += (afe_time)run->count * run->period;
    state->transfer_before = state->transfer_at - run->period;
    sensor->held.h1_rose += (afe_time)run->count * run->period;
}

static void repeat(void *user, const afe_sensed_run *run) {
    afe_sensor *sensor = user;
    afe_sensor_state *state = &sensor->state;
    const size_t groups = (run->count + LANES - 1) / LANES;
    const float *gaussian = gaussians(sensor, &sensor->reset_noise, state->resets, groups);
    if (state->phase == AFE_DATA_LEVEL) {
        repeat_pixels(sensor, run, gaussian, groups);
    } else {
        const uint32_t position = state->transfers ? afe_sensor_position(sensor, state, state->column) : 0;
        for (size_t i = 0; i < run->count; i++) {
            run->reference[i] =
                afe_reference_level(sensor->settings.dc_level, sensor->settings.reset_noise, gaussian[i]);
            run->data[i] = run->reference[i];
            run->position[i] = position;
        }
    }
    state->resets += run->count;
    state->level = run->data[run->count - 1];
    afe_time *const moving[] = {&state->since,
                                &state->reset_at,
                                &state->reset_before,
                                &state->released_at,
                                &sensor->next_time,
                                &state->verdict[0].placement.time,
                                &state->verdict[1].placement.time};
    for (size_t i = 0; i < AFE_COUNT(moving); i++) *moving[i] += (afe_time)run->count * run->period;
}

static afe_sensor_geometry on_connect(void *user, const afe_sensor_listener *listener) {
    afe_sensor *sensor = user;
    sensor->listener = listener ? *listener : (afe_sensor_listener){0};
    /* The monitors' last look is after they disconnect. */
    if (sensor->held.content) sensor->transfer.shown.h = afe_sensor_horizontal(sensor);
    return sensor->geometry;
}

static void on_reach(void *sensor, afe_time time) { afe_sensor_reach(sensor, time); }

static bool set_limit(void *chip, const char *name, const char *value) {
    char key[48];
    snprintf(key, sizeof key, "checks.limit.%s", name);
    return afe_set(chip, key, value) == AFE_OK;
}

void afe_sensor_attach(afe_sensor *sensor, afe_chip *chip, int channel, bool wired) {
    static const afe_sensor_ops ops = {on_clock, on_sample, steady, repeat, on_connect, on_reach};
    afe_each_sensor_limit(&sensor->settings.clocking, set_limit, chip);
    afe_attach_sensor(chip, channel, &ops, sensor, wired);
}
