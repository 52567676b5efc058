/* A storage scope on the chip's pins and analog inputs, in bounded memory. It keeps a shot for each check, and one
 * of each channel's signal. */
#ifndef AFE_REPORT_SCOPE_RECORDER_H
#define AFE_REPORT_SCOPE_RECORDER_H

#include "models/checks/tally.h"
#include "sim/export/export.h"

enum { AFE_SHOT_ROWS = 10, AFE_SHOT_EDGES = 256, AFE_SHOT_SAMPLES = 128, AFE_SHOT_POINTS = 480 };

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
    char message[AFE_MESSAGE_SIZE];
    double measured;
    double light; /* the signal of the pixel at the violation */
    int channel;
    afe_time from, to;
    afe_time since, until; /* the bad interval, or the instant of the largest signal */
    afe_time end;          /* `to`, or the record's end if that came first */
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

/* The record stops at `end`; it goes on with the changes of `run` from `time`. */
void afe_recorder_pause(afe_recorder *self, afe_time end);
void afe_recorder_resume(afe_recorder *self, const afe_run_context *run, afe_time time);

/* A check of the whole run, which blames no pin at its end, has nothing to draw. */
static inline bool afe_can_draw(const afe_violation *violation, afe_time end) {
    return violation->pins || violation->since < end;
}

/* Each takes a shot of a moment that has just passed, in place of the check's or the channel's earlier one. */
void afe_recorder_trigger(afe_recorder *self, const afe_violation *violation);
void afe_recorder_trigger_signal(afe_recorder *self, int channel, afe_time time);

/* Triggers again if the check's fault comes on a brighter pixel, where its effect can be seen. */
void afe_recorder_prefer_light(afe_recorder *self, const afe_violation *violation);

/* After the last pause. NULL where there is no such shot, or no recorder. */
const afe_shot *afe_recorder_violation_shot(const afe_recorder *self, const char *check);
const afe_shot *afe_recorder_signal_shot(const afe_recorder *self, int channel);

#endif
