#include "stimuli/sensor/state.h"

#include "models/base/aligned.h"
#include "models/base/quantity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SETTLING_CONSTANTS = 7, ROW_SLACK = 16 };

static bool allocate_row(afe_sensor *sensor, afe_sensor_row *row) {
    const size_t size = (size_t)sensor->line_clocks + ROW_SLACK;
    *row = (afe_sensor_row){-1, calloc(size, sizeof *row->light), calloc(size, sizeof *row->noise)};
    for (size_t i = 0; i < size && row->noise; i++) row->noise[i] = (float)sensor->settings.read_noise;
    return row->light && row->noise;
}

static double black_at(const afe_sensor_settings *settings, afe_time time) {
    return settings->black + settings->drift * afe_seconds(time) +
           (time >= settings->black_step_at ? settings->black_step : 0);
}

static bool start_clocking(afe_sensor *sensor, afe_fault *fault) {
    const afe_clocking_settings *clocking = &sensor->settings.clocking;
    sensor->pins = afe_clocking_pins(clocking);
    sensor->own_clocks = sensor->pins & AFE_BIT(AFE_H2) || clocking->limits.h_period || clocking->limits.rg_width;
    if (!afe_transfer_start(&sensor->transfer, clocking, sensor->geometry.columns, sensor->geometry.rows,
                            1 + sensor->settings.interlaced, fault))
        return false;
    if (clocking->family == AFE_SYNC) return true;
    sensor->held.content = &sensor->dark;
    sensor->geometry.vertical = &sensor->transfer.shown;
    sensor->state.line = AFE_SENSOR_MOST;
    afe_sensor_enter_line(sensor, &sensor->state);
    return allocate_row(sensor, &sensor->sum) || afe_fail_memory(fault);
}

afe_sensor *afe_sensor_create(const afe_sensor_settings *settings, const afe_options *options, int channel,
                              afe_fault *fault) {
    afe_sensor_geometry geometry;
    if (!afe_sensor_layout_fits(settings, fault) || !afe_sensor_find_geometry(settings, &geometry, fault)) return NULL;
    afe_sensor *sensor = afe_aligned_create(sizeof *sensor);
    if (!sensor) return (void)afe_fail_memory(fault), NULL;
    sensor->settings = *settings;
    sensor->geometry = geometry;
    sensor->line_clocks = afe_sensor_line_clocks(settings);
    sensor->field_lines = afe_sensor_field_lines(settings);
    sensor->settling = SETTLING_CONSTANTS * settings->time_constant;
    sensor->noisy = !options->ideal;
    sensor->vector = afe_vector_choose((afe_vector)options->vector);
    afe_noise_start(&sensor->reset_noise, afe_stream_key(options->seed, AFE_STREAM_RESET, channel), sensor->vector);
    afe_noise_start(&sensor->video_noise, afe_stream_key(options->seed, AFE_STREAM_VIDEO, channel), sensor->vector);
    sensor->state = (afe_sensor_state){.unknown = ~(afe_pins)0,
                                       .phase = AFE_REFERENCE_LEVEL,
                                       .from = settings->dc_level,
                                       .level = settings->dc_level,
                                       .black = black_at(settings, 0),
                                       .left_of_short = 1,
                                       .black_stepped = AFE_NEVER};
    afe_sensor_enter_line(sensor, &sensor->state);
    const bool own_scene = channel && settings->scene_b;
    if (!afe_scene_open(&sensor->scene, &sensor->settings, own_scene ? settings->scene_b : settings->scene, fault))
        afe_fault_prefix(fault, own_scene ? "sensor.scene_b" : "sensor.scene");
    else if (!allocate_row(sensor, &sensor->dark) || !allocate_row(sensor, &sensor->lit[0]) ||
             !allocate_row(sensor, &sensor->lit[1]))
        (void)afe_fail_memory(fault);
    else if (start_clocking(sensor, fault))
        return sensor;
    afe_sensor_destroy(sensor);
    return NULL;
}

void afe_sensor_destroy(afe_sensor *sensor) {
    if (!sensor) return;
    const afe_sensor_row *rows[] = {&sensor->dark, &sensor->lit[0], &sensor->lit[1], &sensor->sum};
    for (size_t i = 0; i < AFE_COUNT(rows); i++) {
        free(rows[i]->light);
        free(rows[i]->noise);
    }
    afe_scene_close(&sensor->scene);
    afe_aligned_destroy(sensor);
}

void afe_sensor_copy_state(afe_sensor *copy, const afe_sensor *original) {
    copy->state = original->state;
    copy->state.row = NULL;
    copy->waiting = original->waiting;
    copy->next_time = original->next_time;
    copy->next_high = original->next_high;
    copy->next_unknown = original->next_unknown;
    copy->transfer = original->transfer;
    copy->held = original->held;
    const afe_sensor_row *row = original->held.content;
    if (!row) return;
    copy->held.content = row == &original->dark ? &copy->dark : &copy->sum;
    memcpy(copy->sum.light, row->light, (size_t)copy->line_clocks * sizeof *row->light);
    memcpy(copy->sum.noise, row->noise, (size_t)copy->line_clocks * sizeof *row->noise);
}

void afe_sensor_scene(const afe_sensor *sensor, int64_t picture_row, double *volts) {
    afe_scene_row(&sensor->scene, picture_row, volts);
}

double afe_sensor_light(afe_sensor *sensor) {
    const int64_t next = sensor->state.column;
    if (!next || next >= sensor->line_clocks) return 0;
    const double *light = afe_sensor_row_of(sensor, &sensor->state)->light;
    return fmin(light[next - 1], light[next]);
}

afe_time afe_sensor_settling(const afe_sensor *sensor) { return sensor->settling; }

afe_time afe_sensor_black_stepped(const afe_sensor *sensor) { return sensor->state.black_stepped; }

/* A line past the field's end is no row of the sensor. */
static int64_t position_row(const afe_sensor *sensor, const afe_sensor_state *state) {
    return state->line < sensor->field_lines ? state->field * sensor->field_lines + state->line : AFE_SENSOR_MOST;
}

void afe_sensor_enter_line(const afe_sensor *sensor, afe_sensor_state *state) {
    state->row_position = 1U << 31 | (uint32_t)position_row(sensor, state) << 15;
    state->row = NULL;
}

/* Shot noise is the root of the number of electrons. */
void afe_sensor_set_noise(const afe_sensor *sensor, const afe_sensor_row *row, afe_range columns) {
    const afe_sensor_settings *settings = &sensor->settings;
    const double read_variance = settings->read_noise * settings->read_noise, electron = settings->electron;
    for (int64_t i = columns.from; i < columns.to; i++)
        row->noise[i] = sqrtf((float)(read_variance + electron * row->light[i]));
}

const afe_sensor_row *afe_sensor_scene_row(afe_sensor *sensor, int64_t picture_row) {
    if (picture_row < 0) return &sensor->dark;
    const int64_t kind = afe_scene_row_kind(&sensor->scene, picture_row);
    afe_sensor_row *row = &sensor->lit[kind % 2];
    if (row->kind == kind) return row;
    row->kind = kind;
    afe_scene_row(&sensor->scene, picture_row, row->light + sensor->geometry.lit_columns.from);
    afe_sensor_set_noise(sensor, row, sensor->geometry.lit_columns);
    return row;
}

AFE_NOINLINE const afe_sensor_row *afe_sensor_find_row(afe_sensor *sensor, afe_sensor_state *state) {
    state->row = afe_sensor_scene_row(sensor, afe_sensor_picture_row(&sensor->settings, position_row(sensor, state)));
    state->row_kind = state->row->kind;
    return state->row;
}

AFE_NOINLINE double afe_sensor_step_left(const afe_sensor *sensor, afe_time elapsed) {
    if (elapsed >= sensor->settling) return 0;
    /* The exponential, less what would be left of it at the end, so that a settled sample is exact. */
    const double rest = exp(-SETTLING_CONSTANTS);
    return elapsed <= 0 ? 1 : (exp(-(double)elapsed / (double)sensor->settings.time_constant) - rest) / (1 - rest);
}

static void finish_verdict(const afe_sensor *sensor, afe_verdict *verdict, afe_ccd_level phase, afe_time time) {
    afe_placement *placement = &verdict->placement;
    if (verdict->progress == AFE_IN_LEVEL) {
        const afe_time early = placement->margin, late = time - placement->time;
        placement->late = late < early;
        placement->margin = placement->late ? late : early;
        placement->other_margin = placement->late ? early : late;
        verdict->progress = AFE_VERDICT_READY;
    } else if (verdict->progress == AFE_BEFORE_LEVEL) {
        placement->margin = placement->time - (time + sensor->settling);
        /* With H1 stopped there was no data level to miss. */
        verdict->progress = phase == placement->wanted ? AFE_VERDICT_READY : AFE_NO_VERDICT;
    }
}

static void begin(const afe_sensor *sensor, afe_sensor_state *state, afe_time time, afe_ccd_level phase, double level) {
    if (phase != AFE_REFERENCE_LEVEL && state->phase == phase - 1) state->level_length[phase - 1] = time - state->since;
    if (time - state->since < sensor->settling && time - state->since != state->short_level) {
        state->short_level = time - state->since;
        state->left_of_short = afe_sensor_step_left(sensor, state->short_level);
    }
    state->from =
        afe_on_slope(state->from, state->level, time - state->since < sensor->settling ? state->left_of_short : 0);
    state->level = level;
    state->since = time;
    state->phase = phase;
    for (size_t i = 0; i < AFE_COUNT(state->verdict); i++) finish_verdict(sensor, &state->verdict[i], phase, time);
}

static float gaussian(const afe_sensor *sensor, afe_noise *noise, uint64_t index) {
    return sensor->noisy ? *afe_noise_at(noise, index, 1) : 0;
}

/* Events on a copy of the state have not happened yet. */
static bool has_listener(const afe_sensor *sensor, const afe_sensor_state *state) {
    return sensor->listener.user && state == &sensor->state;
}

static AFE_NOINLINE void announce_line(afe_sensor *sensor, afe_sensor_state *state, afe_time time, int64_t clocks) {
    const bool has_hd = !(state->unknown & AFE_BIT(AFE_HD)), has_vd = !(state->unknown & AFE_BIT(AFE_VD));
    const int64_t row = position_row(sensor, state);
    afe_sensor_line line = {.time = time,
                            .clocks = clocks,
                            .line = state->line,
                            .row = (uint32_t)row,
                            .lit = afe_sensor_picture_row(&sensor->settings, row) >= 0,
                            .begins_frame = !state->line,
                            .has_vd = has_vd || state->framed,
                            .maybe_reset = state->vd_left_reset,
                            .unsynchronised = (has_hd && !state->hd_seen) || (has_vd && !state->framed)};
    state->announced = true;
    if (sensor->held.content && state == &sensor->state) afe_sensor_describe_line(sensor, &line);
    if (has_listener(sensor, state)) sensor->listener.line(sensor->listener.user, &line);
}

void afe_sensor_update_black(const afe_sensor *sensor, afe_sensor_state *state, afe_time time) {
    state->black = black_at(&sensor->settings, time);
    if (sensor->settings.black_step != 0 && time >= sensor->settings.black_step_at && time < state->black_stepped)
        state->black_stepped = time;
}

static AFE_NOINLINE void start_line(afe_sensor *sensor, afe_sensor_state *state, afe_time time, bool by_hd) {
    const int64_t clocks = state->column;
    const bool interlaced = sensor->settings.interlaced, first = !state->hd_seen && !state->column;
    const bool counted_out = !state->vd_seen && state->line + 1 >= sensor->field_lines;
    if (state->vd_started || (interlaced && state->vd_ended) || counted_out) {
        /* VD's level tells the fields apart; a pulse within one line only says that the next has come. */
        const bool by_level = state->vd_started != state->vd_ended;
        state->field = interlaced && (by_level ? state->vd_started : (state->hd_seen || counted_out) && !state->field);
        state->line = 0;
    } else if (!first && state->line < AFE_SENSOR_MOST) {
        state->line++;
    }
    state->framed |= state->vd_started || (interlaced && state->vd_ended);
    state->hd_seen |= by_hd;
    state->vd_started = state->vd_ended = false;
    state->column = 0;
    afe_sensor_enter_line(sensor, state);
    afe_sensor_update_black(sensor, state, time);
    announce_line(sensor, state, time, clocks);
}

static void transfer(afe_sensor *sensor, afe_sensor_state *state, afe_time time) {
    const afe_sensor_settings *settings = &sensor->settings;
    if (state->column == sensor->line_clocks && !state->hd_seen && !sensor->held.content)
        start_line(sensor, state, time, false);
    if (!state->announced) announce_line(sensor, state, time, 0);
    if (has_listener(sensor, state))
        sensor->listener.charge(
            sensor->listener.user,
            &(afe_sensor_charge){time, state->column, state->phase == AFE_RESET_LEVEL, state->rg_mostly_high});
    const afe_sensor_row *row = afe_sensor_row_of(sensor, state);
    const int64_t column = state->column < sensor->line_clocks ? state->column : sensor->line_clocks;
    const int64_t across = column - settings->columns.dummy - settings->columns.black_before;
    const bool lit = row != &sensor->dark && across >= 0 && across < settings->columns.active;
    state->position = afe_sensor_position(state, state->column++) | (lit ? AFE_LIT_POSITION : 0);
    state->transfer_before = state->transfer_at;
    state->transfer_at = time;
    const float noise = gaussian(sensor, &sensor->video_noise, state->transfers++);
    /* While RG is high the charge drains away. With no reset between them, two pixels add up. */
    if (state->phase != AFE_RESET_LEVEL)
        begin(sensor, state, time, AFE_DATA_LEVEL,
              afe_data_level(state->level, state->black, row->light[column], row->noise[column], noise));
}

static void act(afe_sensor *sensor, afe_sensor_state *state) {
    const afe_sensor_settings *settings = &sensor->settings;
    const afe_time time = sensor->next_time;
    const afe_pins high = sensor->next_high & ~sensor->next_unknown;
    const afe_pins edges = (state->high ^ high) & ~state->unknown & ~sensor->next_unknown;
    const afe_pins starts = edges & (settings->sync_falling ? ~high : high);
    const bool resetting = high & AFE_BIT(AFE_RG);
    const afe_levels before = {state->high, state->unknown};
    state->high = high;
    state->unknown = sensor->next_unknown;
    if (resetting && state->phase != AFE_RESET_LEVEL) {
        state->rg_mostly_high = state->released_at - state->reset_at > time - state->released_at;
        if (has_listener(sensor, state)) sensor->listener.reset(sensor->listener.user, time);
        state->reset_before = state->reset_at;
        state->reset_at = time;
        begin(sensor, state, time, AFE_RESET_LEVEL, settings->dc_level + settings->reset_feedthrough);
    } else if (!resetting && state->phase == AFE_RESET_LEVEL) {
        const float noise = gaussian(sensor, &sensor->reset_noise, state->resets++);
        state->released_at = time;
        begin(sensor, state, time, AFE_REFERENCE_LEVEL,
              afe_reference_level(settings->dc_level, settings->reset_noise, noise));
    }
    if (edges & ~high & AFE_BIT(AFE_H1)) transfer(sensor, state, time);
    /* What these do shows on the output only with a later H1 clock, so a copy of the state can do without. */
    if (sensor->own_clocks && state == &sensor->state) {
        const afe_pin_change at = afe_pin_change_of(0, time, before, (afe_levels){sensor->next_high, state->unknown});
        afe_sensor_own_clocks(sensor, &at);
    }
    if (!(edges & AFE_SYNC_PINS) || sensor->held.content) return;
    if (edges & AFE_BIT(AFE_VD)) {
        *(starts & AFE_BIT(AFE_VD) ? &state->vd_started : &state->vd_ended) = true;
        state->vd_left_reset = state->vd_seen ? state->vd_left_reset && !state->transfers : starts & AFE_BIT(AFE_VD);
        state->vd_seen = true;
    }
    if (starts & AFE_BIT(AFE_HD)) start_line(sensor, state, time, true);
}

AFE_FLATTEN void afe_sensor_act(afe_sensor *sensor) {
    act(sensor, &sensor->state);
    sensor->waiting = false;
}

void afe_sensor_clock(afe_sensor *sensor, afe_time time, afe_pins high, afe_pins unknown) {
    afe_sensor_reach(sensor, time);
    sensor->waiting = true;
    sensor->next_time = time;
    sensor->next_high = high & sensor->pins;
    sensor->next_unknown = unknown | ~sensor->pins;
}

double afe_sensor_volts(afe_sensor *sensor, afe_time time) {
    if (!sensor->waiting || time <= sensor->next_time) return afe_sensor_output(sensor, &sensor->state, time);
    /* On a copy, since more may yet change at that instant. */
    afe_sensor_state ahead = sensor->state;
    act(sensor, &ahead);
    return afe_sensor_output(sensor, &ahead, time);
}
