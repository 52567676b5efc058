/* What sensor.c, which makes the waveform, shares with the other files of the sensor model. */
#ifndef AFE_SENSOR_STATE_H
#define AFE_SENSOR_STATE_H

#include "models/base/noise.h"
#include "models/chips/part.h"
#include "stimuli/sensor/scene.h"

/* The latest sample of one kind. Its margin is known only once its level has begun and ended. */
typedef struct {
    enum { AFE_NO_VERDICT, AFE_BEFORE_LEVEL, AFE_IN_LEVEL, AFE_VERDICT_READY } progress;
    afe_placement placement;
} afe_verdict;

/* For each clock of a line. */
typedef struct {
    int64_t kind;
    double *light;
    float *noise; /* rms */
} afe_sensor_row;

typedef struct {
    afe_pins high, unknown;
    afe_ccd_level phase;
    afe_time since;     /* the phase began */
    double from, level; /* where the output was then, and where it goes */
    /* The last level that ended before it had settled, as the reset often does, and what was left of its step. */
    afe_time short_level;
    double left_of_short;
    afe_time reset_at, reset_before, released_at, transfer_at, transfer_before;
    uint64_t resets, transfers;
    int64_t column; /* the next to be transferred */
    int64_t line, field;
    uint32_t row_position;     /* that line, as part of a position */
    const afe_sensor_row *row; /* its light, if this is still of `row_kind`; NULL until it is needed */
    int64_t row_kind;
    double black;
    afe_time black_stepped;
    uint32_t position; /* of the last transfer */
    bool hd_seen, vd_seen, vd_started, vd_ended;
    bool vd_left_reset;     /* VD first moved to start a frame, and H1 did not run between that and its latest edge */
    bool announced, framed; /* a line has begun; a frame, by VD */
    bool rg_mostly_high;
    afe_time level_length[2]; /* of the latest reference and data levels; 0 until one has ended */
    afe_verdict verdict[2];
    int found[2];           /* the level that each of those samples read, or -1 if it was not judged */
    afe_time found_changed; /* when one last differed from the one before */
} afe_sensor_state;

/* The horizontal register of a sensor that is clocked by its own pins. */
typedef struct {
    const afe_sensor_row *content; /* NULL for a `sync` sensor */
    int64_t frame, rows_moved;     /* of the latest row to arrive */
    int64_t rows_before;           /* that moved in the frame before */
    int64_t rows, rows_last_line;  /* that have arrived since H1 last clocked, and for the line before */
    int64_t clocks;                /* of H1 in the line before */
    int64_t lit_clocks;            /* before this line */
    afe_time h1_rose, period;
    bool begins_frame, dumped;
    bool h_ran, h_stops; /* H1 ran in the last cycle; it has stopped for some cycle */
} afe_register_state;

struct afe_sensor {
    afe_sensor_settings settings;
    afe_sensor_geometry geometry;
    afe_sensor_listener listener; /* `user` is NULL for none */
    int64_t line_clocks, field_lines;
    afe_time settling;
    bool noisy;
    afe_vector vector;
    afe_sensor_state state;
    /* The latest instant's levels, which act only once a later time comes. */
    bool waiting;
    afe_time next_time;
    afe_pins next_high, next_unknown;
    afe_scene scene;
    afe_sensor_row dark, lit[2], sum;
    afe_noise reset_noise, video_noise;
    afe_pins pins;   /* that it has */
    bool own_clocks; /* it has vertical clocks, or limits on its horizontal ones */
    afe_register_state held;
    afe_transfer transfer;
};

void afe_sensor_act(afe_sensor *sensor); /* the waiting instant */

/* Lets the clocks from before `time` act. */
AFE_INLINE void afe_sensor_reach(afe_sensor *sensor, afe_time time) {
    if (sensor->waiting && time > sensor->next_time) afe_sensor_act(sensor);
}

/* After a change of `line` or `field`. */
void afe_sensor_enter_line(const afe_sensor *sensor, afe_sensor_state *state);

/* The share of a step that is left after `elapsed`: from 1 down to 0, once the output has settled. */
double afe_sensor_step_left(const afe_sensor *sensor, afe_time elapsed);

AFE_INLINE double afe_on_slope(double from, double level, double left) {
    return left == 0 ? level : level + (from - level) * left;
}

AFE_INLINE double afe_sensor_output(const afe_sensor *sensor, const afe_sensor_state *state, afe_time time) {
    if (!AFE_UNLIKELY(time - state->since < sensor->settling)) return state->level;
    return afe_on_slope(state->from, state->level, afe_sensor_step_left(sensor, time - state->since));
}

const afe_sensor_row *afe_sensor_find_row(afe_sensor *sensor, afe_sensor_state *state);

AFE_INLINE const afe_sensor_row *afe_sensor_row_of(afe_sensor *sensor, afe_sensor_state *state) {
    if (sensor->held.content) return sensor->held.content;
    return state->row && state->row->kind == state->row_kind ? state->row : afe_sensor_find_row(sensor, state);
}

const afe_sensor_row *afe_sensor_scene_row(afe_sensor *sensor, int64_t picture_row); /* dark for -1 */
void afe_sensor_set_noise(const afe_sensor *sensor, const afe_sensor_row *row, afe_range columns);
void afe_sensor_update_black(const afe_sensor *sensor, afe_sensor_state *state, afe_time time);

/* periods.c; see afe_sensor_ops */
size_t afe_sensor_steady(void *user, afe_time now, afe_period period);
void afe_sensor_retime(void *user, afe_time (*moved)(void *user, afe_time time), void *mover);
void afe_sensor_repeat(void *user, const afe_sensed_run *run);

/* register.c */
void afe_sensor_own_clocks(afe_sensor *sensor, const afe_pin_change *at); /* after RG and H1 have acted */
void afe_sensor_describe_line(afe_sensor *sensor, afe_sensor_line *line); /* at its first H1 clock */
afe_horizontal afe_sensor_horizontal(afe_sensor *sensor);

/* The position of a column in the present line, without its AFE_SPOT_LIT bit. */
AFE_INLINE uint32_t afe_sensor_position(const afe_sensor_state *state, int64_t column) {
    return state->row_position | (uint32_t)(column < AFE_SENSOR_MOST ? column : AFE_SENSOR_MOST);
}

#define AFE_LIT_POSITION (1U << 30)

AFE_INLINE double afe_reference_level(double dc_level, double reset_noise, float gaussian) {
    return dc_level + reset_noise * gaussian;
}

AFE_INLINE double afe_data_level(double reference, double black, double light, float noise, float gaussian) {
    return reference - (black + light) + noise * gaussian;
}

#endif
