/* The horizontal register of a sensor that is clocked by its own pins: rows arrive in it, and add to what is left. */
#include "stimuli/sensor/state.h"

#include <string.h>

static int64_t lit_columns_before(const afe_sensor *sensor, int64_t column) {
    const afe_range lit = sensor->geometry.lit_columns;
    return (column < lit.from ? lit.from : column < lit.to ? column : lit.to) - lit.from;
}

static bool holds_light(const afe_sensor *sensor) {
    return sensor->held.content != &sensor->dark && sensor->state.column < sensor->geometry.lit_columns.to;
}

afe_horizontal afe_sensor_horizontal(afe_sensor *sensor) {
    const afe_sensor_state *state = &sensor->state;
    afe_register_state *held = &sensor->held;
    const bool counts = held->content != &sensor->dark && !held->dumped;
    const afe_time period = state->transfer_at - state->transfer_before;
    if (state->transfers > 2 && (!held->period || period < held->period)) held->period = period;
    return (afe_horizontal){.clocks = (int64_t)state->transfers,
                            .lit_clocks = held->lit_clocks + (counts ? lit_columns_before(sensor, state->column) : 0),
                            .h1_edge = held->h1_rose > state->transfer_at ? held->h1_rose : state->transfer_at,
                            .rg_edge = state->reset_at > state->released_at ? state->reset_at : state->released_at,
                            .period = held->period};
}

/* What H1 has not yet shifted out becomes the start of the sum. */
static void keep_remainder(afe_sensor *sensor) {
    const int64_t end = sensor->geometry.lit_columns.to, left = holds_light(sensor) ? end - sensor->state.column : 0;
    if (left) memmove(sensor->sum.light, sensor->held.content->light + end - left, (size_t)left * sizeof(double));
    for (int64_t i = left; i < end; i++) sensor->sum.light[i] = 0;
}

static void add_charge(afe_sensor *sensor, int64_t picture_row, double share) {
    const bool alone = !holds_light(sensor) && (picture_row < 0 || share == 1);
    if (!alone) keep_remainder(sensor); /* before the scene's row is drawn, perhaps over the one that is held */
    const afe_sensor_row *row = afe_sensor_scene_row(sensor, picture_row);
    sensor->held.content = alone ? row : &sensor->sum;
    if (alone) return;
    const afe_range columns = {0, sensor->geometry.lit_columns.to};
    const double most = sensor->settings.clocking.saturation;
    double *sum = sensor->sum.light;
    for (int64_t i = columns.from; i < columns.to; i++) {
        const double light = sum[i] + share * row->light[i];
        sum[i] = light < most ? light : most;
    }
    afe_sensor_set_noise(sensor, &sensor->sum, columns);
}

static void load_row(afe_sensor *sensor, const afe_horizontal *h, afe_time time) {
    afe_sensor_state *state = &sensor->state;
    afe_register_state *held = &sensor->held;
    const afe_charge_row *row = &sensor->transfer.moving;
    const afe_cycle *cycle = &sensor->transfer.shown.cycle;
    const bool of_sensor = row->line < sensor->geometry.rows;
    const int64_t picture_row =
        row->charged && of_sensor
            ? afe_sensor_picture_row(&sensor->settings, row->field * sensor->field_lines + row->line)
            : -1;
    const bool same_frame = row->frame == held->frame;
    /* A line of binned rows is in the place of the last lit one. */
    const bool keeps_place = !state->column && holds_light(sensor) && picture_row < 0 && same_frame;

    if (!same_frame) {
        held->rows_before = held->rows_moved;
        held->frame = row->frame;
        held->begins_frame = true;
    }
    if (row->line < INT32_MAX) held->rows_moved = row->line + 1;
    if (state->column) held->clocks = state->column;
    /* H1 runs through the cycles of a dump. Where it never stops, the lines that it reads whole are the picture. */
    const bool h_ran = cycle->h_clocks > 0 && !cycle->read_out;
    held->dumped = h_ran && (held->h_stops || !held->h_ran || state->column < sensor->geometry.columns);
    held->h_stops |= !cycle->h_clocks && picture_row >= 0;
    held->h_ran = h_ran;
    held->rows++;
    held->lit_clocks = h->lit_clocks;
    add_charge(sensor, picture_row, row->light);
    if (!keeps_place) {
        state->field = row->field;
        state->line = row->line < AFE_SENSOR_MOST ? row->line : AFE_SENSOR_MOST;
    }
    state->column = 0;
    afe_sensor_enter_line(sensor, state);
    state->announced = false;
    afe_sensor_update_black(sensor, state, time);
}

void afe_sensor_describe_line(afe_sensor *sensor, afe_sensor_line *line) {
    afe_register_state *held = &sensor->held;
    line->clocks = held->clocks;
    line->lit &= held->content != &sensor->dark && !held->dumped;
    line->begins_frame = held->begins_frame;
    line->rows_before = held->rows_before;
    /* Binning takes the same number of rows for each line, and a dump does not. */
    line->flushes = held->h_ran || (held->rows > 1 && (held->begins_frame || held->rows != held->rows_last_line));
    line->has_vd = true;
    line->unsynchronised = line->maybe_reset = false;
    held->rows_last_line = held->rows;
    held->rows = 0;
    held->begins_frame = false;
}

void afe_sensor_own_clocks(afe_sensor *sensor, const afe_pin_change *at) {
    const afe_sensor_listener *listener = &sensor->listener;
    if (at->changed & AFE_PIXEL_RATE_CLOCKS && listener->user) listener->h_edge(listener->user, at);
    if (!sensor->held.content) return;
    if (at->rose & AFE_PIN(AFE_H1)) sensor->held.h1_rose = at->time;
    if (!(at->changed & sensor->transfer.watched)) return;
    const afe_horizontal h = afe_sensor_horizontal(sensor);
    const afe_vertical_event event = {at, afe_transfer_step(&sensor->transfer, at, &h)};
    if (event.what & AFE_V_ROW) load_row(sensor, &h, at->time);
    if (listener->user) listener->vertical(listener->user, &event);
}

const afe_transfer *afe_sensor_transfer(const afe_sensor *sensor) {
    return sensor->held.content ? &sensor->transfer : NULL;
}
