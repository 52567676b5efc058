/* A storage scope on the chip's pins and analog inputs, in bounded memory. It triggers on the first violation of each
 * check, and on each channel's largest signal. */
#ifndef AFE_REPORT_RUN_RECORDER_H
#define AFE_REPORT_RUN_RECORDER_H

#include "sim/export/export.h"

enum { AFE_SHOT_ROWS = 10, AFE_SHOT_EDGES = 256, AFE_SHOT_SAMPLES = 64, AFE_SHOT_POINTS = 480 };

typedef struct {
    afe_time time;
    afe_level level;
} afe_edge;

/* The first edge is at or before the shot's start, unless the pin changed too often to keep them all. */
typedef struct {
    afe_pin pin;
    size_t count;
    afe_edge edge[AFE_SHOT_EDGES];
} afe_shot_row;

typedef struct {
    afe_time time;
    double volts;
    bool reference;
} afe_shot_sample;

typedef struct {
    const char *check; /* NULL for a shot of the signal */
    int channel;
    afe_time from, to;
    afe_time since, until; /* the bad interval, or the instant of the largest signal */
    afe_time end;          /* `to`, or the run's end if that came first */
    afe_pins at_fault;
    afe_pins wanted, wanted_if_moving;
    size_t rows;
    afe_shot_row row[AFE_SHOT_ROWS];
    /* The analog input, where the shot is short enough to show it. */
    bool analog;
    afe_input input;
    size_t samples;
    afe_shot_sample sample[AFE_SHOT_SAMPLES];
    size_t points;
    double volts[AFE_SHOT_POINTS]; /* at afe_shot_point_time(); NaN where it is not known */
} afe_shot;

static inline afe_time afe_shot_point_time(const afe_shot *shot, size_t point) {
    return shot->from + (shot->to - shot->from) / (AFE_SHOT_POINTS - 1) * (afe_time)point;
}

typedef struct afe_recorder afe_recorder;

afe_recorder *afe_recorder_create(const afe_export *export, afe_fault *fault);
void afe_recorder_destroy(afe_recorder *self);

void afe_recorder_change(afe_recorder *self, const afe_change *change);
void afe_recorder_violation(afe_recorder *self, const afe_violation *violation);
void afe_recorder_finish(afe_recorder *self);

/* After the finish. NULL where there is no such shot, or no recorder. */
const afe_shot *afe_recorder_violation_shot(const afe_recorder *self, const char *check);
const afe_shot *afe_recorder_signal_shot(const afe_recorder *self, int channel);

#endif
