/* What sensor.c, which makes the waveform, shares with samples.c, which serves a chip. */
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

typedef struct {
    afe_pins high, unknown;
    afe_ccd_level phase;
    afe_time since;     /* the phase began */
    double from, level; /* where the output was then, and where it goes */
    afe_time reset_at, reset_before, released_at, transfer_at, transfer_before;
    uint64_t resets, transfers;
    int64_t column; /* the next to be transferred */
    int64_t line, field;
    double black;
    afe_time black_stepped;
    uint32_t position; /* of the last transfer */
    bool hd_seen, vd_seen, vd_started, vd_ended;
    bool announced, framed; /* a line has begun; a frame, by VD */
    bool rg_mostly_high;
    afe_time level_length[2]; /* of the latest reference and data levels; 0 until one has ended */
    afe_verdict verdict[2];
} afe_sensor_state;

/* For each clock of a line. */
typedef struct {
    int64_t kind;
    double *light;
    float *noise; /* rms */
} afe_sensor_row;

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
    afe_sensor_row dark, lit[2];
    afe_noise reset_noise, video_noise;
};

/* Lets the clocks from before `time` act. */
void afe_sensor_reach(afe_sensor *sensor, afe_time time);

double afe_sensor_output(const afe_sensor *sensor, const afe_sensor_state *state, afe_time time);
const afe_sensor_row *afe_sensor_row_of(afe_sensor *sensor, const afe_sensor_state *state);

/* The position of a column in the present line, without its AFE_SPOT_LIT bit. */
uint32_t afe_sensor_position(const afe_sensor *sensor, const afe_sensor_state *state, int64_t column);

#define AFE_LIT_POSITION (1U << 30)

AFE_INLINE double afe_reference_level(double dc_level, double reset_noise, float gaussian) {
    return dc_level + reset_noise * gaussian;
}

AFE_INLINE double afe_data_level(double reference, double black, double light, float noise, float gaussian) {
    return reference - (black + light) + noise * gaussian;
}

#endif
