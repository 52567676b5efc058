/* The sensor model as a chip's source: each sample with its position and placement. */
#include "stimuli/sensor/state.h"

#include <stdio.h>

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
    if (!placement->judged || placement->margin >= 0) return;
    const afe_time length = sensor->state.level_length[placement->wanted];
    if (length) placement->other_margin = length - sensor->settling - placement->margin;
}

static void on_sample(void *user, afe_time time, afe_ccd_level wanted, afe_sensed *sensed) {
    afe_sensor *sensor = user;
    afe_sensor_state *state = &sensor->state;
    afe_verdict *verdict = &state->verdict[wanted];
    afe_sensor_reach(sensor, time);
    sensed->volts = afe_sensor_output(sensor, state, time);
    sensed->level = state->phase;
    sensed->reset_transient = state->resets ? sensor->settings.reset_feedthrough : 0;
    sensed->position = 0;
    /* A sample that misses its charge still has a place in the picture, so that the damage shows there. */
    if (state->transfers)
        sensed->position = state->phase == AFE_DATA_LEVEL    ? state->position
                           : state->phase == AFE_RESET_LEVEL ? state->position & ~AFE_LIT_POSITION
                                                             : afe_sensor_position(state, state->column);
    /* Where RG stops in the blanking, as a linear sensor's does, the last pixel stays on the output. */
    if (sensor->held.content && verdict->placement.time > state->transfer_at) sensed->position &= ~AFE_LIT_POSITION;
    if (verdict->progress >= AFE_IN_LEVEL) sensed->earlier = verdict->placement;
    /* Where RG rests high in the blanking, a sample after the line's last has missed nothing. */
    const bool drained = state->phase == AFE_RESET_LEVEL && wanted == AFE_DATA_LEVEL &&
                         verdict->placement.time > state->transfer_at && verdict->placement.time <= state->reset_at &&
                         state->transfer_at > state->reset_before;
    const bool clocked = state->reset_at && state->reset_at >= verdict->placement.time && !drained &&
                         (!sensor->held.content || sensor->transfer.shown.cycles);
    *verdict =
        (afe_verdict){AFE_NO_VERDICT, {.judged = true, .wanted = wanted, .time = time, .other_margin = AFE_NEVER}};
    const int found = clocked ? (int)state->phase : -1;
    if (found != state->found[wanted]) state->found_changed = time;
    state->found[wanted] = found;
    if (clocked) place(sensor, state, verdict, &sensed->now);
    infer_other_margin(sensor, &sensed->earlier);
    infer_other_margin(sensor, &sensed->now);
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
    static const afe_sensor_ops ops = {on_clock,   on_sample, afe_sensor_steady, afe_sensor_repeat,
                                       on_connect, on_reach,  afe_sensor_retime};
    afe_each_sensor_limit(&sensor->settings.clocking, set_limit, chip);
    afe_attach_sensor(chip, channel, &ops, sensor, wired);
}
