/* An analog pin's voltage: driven in steps, or pulled from the user's function. */
#ifndef AFE_CONTROL_ANALOG_INPUT_H
#define AFE_CONTROL_ANALOG_INPUT_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

#include <math.h>

#define AFE_LARGEST_VOLTS 1e6

/* Whether a voltage keeps moving: it counts the turns between rises and falls of 50 mV, up to AFE_MOVING_TURNS. */
enum { AFE_MOVING_TURNS = 8 };

typedef struct {
    double level;
    int turns;
    bool rising;
} afe_motion;

AFE_INLINE void afe_motion_follow(afe_motion *motion, double volts) {
    if (motion->turns >= AFE_MOVING_TURNS) return;
    const double onward = motion->rising ? volts - motion->level : motion->level - volts;
    if (onward < -0.05) *motion = (afe_motion){volts, motion->turns + 1, !motion->rising};
    if (onward > 0) motion->level = volts;
}

typedef struct {
    afe_motion motion;
    double volts, before;
    afe_time changed;
    afe_input_fn *pull;
    void *user;
} afe_analog;

AFE_INLINE void afe_analog_step(afe_analog *analog, afe_time time, double volts) {
    if (analog->changed != time) analog->before = analog->volts;
    analog->changed = time;
    analog->volts = volts;
    afe_motion_follow(&analog->motion, volts);
}

/* A sample at the instant of a step reads the old value. */
AFE_INLINE double afe_analog_volts(afe_analog *analog, afe_time time) {
    if (!analog->pull) return analog->changed >= time ? analog->before : analog->volts;
    const double volts = analog->pull(analog->user, time);
    afe_motion_follow(&analog->motion, volts);
    return fabs(volts) <= AFE_LARGEST_VOLTS ? volts : isnan(volts) ? 0 : copysign(AFE_LARGEST_VOLTS, volts);
}

#endif
