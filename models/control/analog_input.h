/* An analog pin's voltage: driven in steps, or pulled from the user's function. */
#ifndef AFE_CONTROL_ANALOG_INPUT_H
#define AFE_CONTROL_ANALOG_INPUT_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

#include <math.h>

#define AFE_LARGEST_VOLTS 1e6

/* Whether a voltage keeps moving: it counts moves of over 10 mV either way, up to AFE_ENOUGH_MOVES. */
enum { AFE_ENOUGH_MOVES = 8 };

typedef struct {
    double level;
    int moves;
} afe_motion;

AFE_INLINE void afe_motion_follow(afe_motion *motion, double volts) {
    if (AFE_UNLIKELY(motion->moves < AFE_ENOUGH_MOVES) && fabs(volts - motion->level) > 0.01)
        *motion = (afe_motion){volts, motion->moves + 1};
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
    if (AFE_LIKELY(!analog->pull)) return analog->changed >= time ? analog->before : analog->volts;
    const double volts = analog->pull(analog->user, time);
    afe_motion_follow(&analog->motion, volts);
    return fabs(volts) <= AFE_LARGEST_VOLTS ? volts : isnan(volts) ? 0 : copysign(AFE_LARGEST_VOLTS, volts);
}

#endif
