/* The samples of repeated pixel periods, in blocks. A period has RG's rise, RG's fall and H1's fall, in that order;
 * H1 may be stopped. The samples may lie anywhere in it. */
#include "stimuli/sensor/state.h"

enum { LANES = 16 };

/* The parts of a period. In the first, the last level of the period before goes on. */
typedef enum { CARRIED_OVER, RESET, REFERENCE, DATA, PARTS } period_part;

typedef struct {
    bool h1_runs;
    afe_time begins[PARTS];
    period_part sampled[2]; /* by afe_ccd_level */
    afe_time elapsed[2];    /* in that part */
} period_shape;

/* Of the period that has just ended. A sample at the instant of an edge reads the level before it. */
static void find_shape(period_shape *shape, const afe_sensor_state *state, afe_time period) {
    shape->h1_runs = state->phase == AFE_DATA_LEVEL;
    shape->begins[CARRIED_OVER] = state->since - period;
    shape->begins[RESET] = state->reset_at;
    shape->begins[REFERENCE] = state->released_at;
    shape->begins[DATA] = state->since;
    for (int level = AFE_REFERENCE_LEVEL; level <= AFE_DATA_LEVEL; level++) {
        const afe_time time = state->verdict[level].placement.time;
        period_part part = shape->h1_runs ? DATA : REFERENCE;
        while (part != CARRIED_OVER && time <= shape->begins[part]) part--;
        shape->sampled[level] = part;
        shape->elapsed[level] = time - shape->begins[part];
    }
}

static bool samples_own_levels(const period_shape *shape) {
    return shape->sampled[AFE_REFERENCE_LEVEL] == REFERENCE &&
           shape->sampled[AFE_DATA_LEVEL] == (shape->h1_runs ? DATA : REFERENCE);
}

static bool samples_settled_levels(const afe_sensor *sensor, const period_shape *shape) {
    return samples_own_levels(shape) && shape->elapsed[AFE_REFERENCE_LEVEL] >= sensor->settling &&
           shape->elapsed[AFE_DATA_LEVEL] >= sensor->settling;
}

/* A pixel that is missed counts only inside the window, and shows up to two columns later. */
static int64_t columns_alike(int64_t column, int64_t window_edge, int64_t most) {
    const int64_t alike = column <= window_edge ? window_edge - column : column < window_edge + 2 ? 0 : most;
    return alike < most ? alike : most;
}

size_t afe_sensor_steady(void *user, afe_time now, afe_period period) {
    afe_sensor *sensor = user;
    const afe_sensor_state *state = &sensor->state;
    afe_sensor_reach(sensor, now);
    if (!state->reset_before || !afe_is_period(period, state->reset_at - state->reset_before) ||
        state->reset_at < now - period.length || state->released_at < state->reset_at)
        return 0;
    /* A verdict comes a period late, so the period before must have been judged likewise. */
    if (state->found_changed > now - period.length) return 0;
    period_shape shape;
    find_shape(&shape, state, period.length);
    if (period.jittered && !samples_settled_levels(sensor, &shape)) return 0;
    if (state->transfer_at < state->reset_before) return INT32_MAX; /* H1 is stopped */
    if (!afe_is_period(period, state->transfer_at - state->transfer_before) ||
        state->transfer_at < state->released_at || state->column >= sensor->line_clocks)
        return 0;
    const afe_range window = sensor->geometry.window_columns;
    const int64_t most = sensor->line_clocks - state->column;
    if (samples_own_levels(&shape)) return (size_t)most;
    return (size_t)columns_alike(state->column, window.from, columns_alike(state->column, window.to, most));
}

/* ---- The levels that the output settles to ---- */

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
                                afe_sensor_position(state, state->column),
                                (uint32_t)(settings->columns.dummy + settings->columns.black_before - state->column),
                                row == &sensor->dark ? 0 : (uint32_t)settings->columns.active};
    pixels(sensor->vector, these, row->light + state->column, row->noise + state->column, reset_gaussian,
           gaussians(sensor, &sensor->video_noise, state->transfers, groups), run->reference, run->data, run->position,
           groups);
    state->column += (int64_t)run->count;
    state->transfers += run->count;
    state->position = run->position[run->count - 1];
}

static void repeat_empty(const afe_sensor *sensor, const afe_sensed_run *run, const float *reset_gaussian) {
    const afe_sensor_state *state = &sensor->state;
    const uint32_t position = state->transfers ? afe_sensor_position(state, state->column) : 0;
    for (size_t i = 0; i < run->count; i++) {
        run->reference[i] =
            afe_reference_level(sensor->settings.dc_level, sensor->settings.reset_noise, reset_gaussian[i]);
        run->data[i] = run->reference[i];
        run->position[i] = position;
    }
}

/* ---- Samples on a slope, or on another level ---- */

/* Replaces the levels in `run` by what the samples read. */
static void follow_slopes(afe_sensor *sensor, const afe_sensed_run *run, const period_shape *shape) {
    afe_sensor_state *state = &sensor->state;
    const double reset = sensor->settings.dc_level + sensor->settings.reset_feedthrough;
    const period_part reference = shape->sampled[AFE_REFERENCE_LEVEL], data = shape->sampled[AFE_DATA_LEVEL];
    const period_part last = shape->h1_runs ? DATA : REFERENCE;
    const double at_reference = afe_sensor_step_left(sensor, shape->elapsed[AFE_REFERENCE_LEVEL]);
    const double at_data = afe_sensor_step_left(sensor, shape->elapsed[AFE_DATA_LEVEL]);
    double at_end[DATA];
    for (period_part part = CARRIED_OVER; part < DATA; part++)
        at_end[part] = afe_sensor_step_left(sensor, shape->begins[part + 1] - shape->begins[part]);
    double from[PARTS] = {state->from}, level[PARTS] = {state->level, reset};
    for (size_t i = 0; i < run->count; i++) {
        level[REFERENCE] = run->reference[i];
        level[DATA] = run->data[i];
        for (period_part part = CARRIED_OVER; part < DATA; part++)
            from[part + 1] = afe_on_slope(from[part], level[part], at_end[part]);
        run->reference[i] = afe_on_slope(from[reference], level[reference], at_reference);
        run->data[i] = afe_on_slope(from[data], level[data], at_data);
        from[CARRIED_OVER] = from[last];
        level[CARRIED_OVER] = level[last];
    }
    state->from = from[CARRIED_OVER];
}

/* As in samples.c. `before` is the position of the pixel before the run. */
static void place_missed(const afe_sensed_run *run, const period_shape *shape, uint32_t before) {
    const period_part part = shape->sampled[AFE_DATA_LEVEL];
    const bool of_last_pixel = part == RESET || (part == CARRIED_OVER && shape->h1_runs);
    const uint32_t kept = part == CARRIED_OVER ? UINT32_MAX : ~AFE_LIT_POSITION;
    for (size_t i = 0; i < run->count; i++) {
        const uint32_t own = run->position[i];
        run->position[i] = (of_last_pixel ? before : own) & kept;
        if (shape->h1_runs) before = own;
    }
}

void afe_sensor_retime(void *user, afe_time (*moved)(void *user, afe_time time), void *mover) {
    afe_sensor *sensor = user;
    afe_sensor_state *state = &sensor->state;
    afe_time *const of_every_period[] = {&state->since,
                                         &state->reset_at,
                                         &state->reset_before,
                                         &state->released_at,
                                         &state->verdict[0].placement.time,
                                         &state->verdict[1].placement.time};
    afe_time *const of_h1[] = {&state->transfer_at, &state->transfer_before, &sensor->held.h1_rose};
    for (size_t i = 0; i < AFE_COUNT(of_every_period); i++) *of_every_period[i] = moved(mover, *of_every_period[i]);
    if (sensor->waiting) sensor->next_time = moved(mover, sensor->next_time);
    if (state->phase != AFE_DATA_LEVEL) return;
    for (size_t i = 0; i < AFE_COUNT(of_h1) - !sensor->own_clocks; i++) *of_h1[i] = moved(mover, *of_h1[i]);
    state->level_length[AFE_REFERENCE_LEVEL] = state->transfer_at - state->released_at;
    state->level_length[AFE_DATA_LEVEL] = state->reset_at - state->transfer_before;
}

static afe_time later_by(void *shift, afe_time time) { return time + *(const afe_time *)shift; }

void afe_sensor_repeat(void *user, const afe_sensed_run *run) {
    afe_sensor *sensor = user;
    afe_sensor_state *state = &sensor->state;
    period_shape shape;
    find_shape(&shape, state, run->period);
    const uint32_t position = state->position;
    const size_t groups = (run->count + LANES - 1) / LANES;
    const float *gaussian = gaussians(sensor, &sensor->reset_noise, state->resets, groups);
    if (shape.h1_runs)
        repeat_pixels(sensor, run, gaussian, groups);
    else
        repeat_empty(sensor, run, gaussian);
    const double level = run->data[run->count - 1];
    if (!samples_settled_levels(sensor, &shape)) follow_slopes(sensor, run, &shape);
    if (shape.sampled[AFE_DATA_LEVEL] != DATA) place_missed(run, &shape, position);
    state->resets += run->count;
    state->level = level;
    afe_sensor_retime(sensor, later_by, &(afe_time){(afe_time)run->count * run->period});
}
