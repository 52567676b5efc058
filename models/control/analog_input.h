/* An analog pin's voltage: driven in steps, or pulled from the user's function. */
#ifndef AFE_CONTROL_ANALOG_INPUT_H
#define AFE_CONTROL_ANALOG_INPUT_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

#include <math.h>

#define AFE_LARGEST_VOLTS 1e6

typedef struct {
    double volts, before;
    afe_time changed;
    afe_input_fn *pull;
    void *user;
} afe_analog;

AFE_INLINE void afe_analog_step(afe_analog *analog, afe_time time, double volts) {
    if (analog->changed != time) analog->before = analog->volts;
    analog->changed = time;
    analog->volts = volts;
}

/* A sample at the instant of a step reads the old value. */
AFE_INLINE double afe_analog_volts(const afe_analog *analog, afe_time time) {
    if (!analog->pull) return analog->changed >= time ? analog->before : analog->volts;
    const double volts = analog->pull(analog->user, time);
    return fabs(volts) <= AFE_LARGEST_VOLTS ? volts : isnan(volts) ? 0 : copysign(AFE_LARGEST_VOLTS, volts);
}

#endif
