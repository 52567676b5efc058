/* The integrator behind both clamps: the optical-black loop after the VGA, and the input clamp before the PxGA. */
#ifndef AFE_STAGES_CLAMP_H
#define AFE_STAGES_CLAMP_H

#include "models/base/vector.h"

#include <math.h>

typedef struct {
    double value, range;
    double step; /* of the DAC that applies it; 0 is continuous */
} afe_clamp;

/* Returns the value that it would have taken without its range. */
AFE_INLINE double afe_clamp_integrate(afe_clamp *clamp, double gain, double error) {
    const double wanted = clamp->value + gain * error;
    clamp->value = wanted > clamp->range ? clamp->range : wanted < -clamp->range ? -clamp->range : wanted;
    return wanted;
}

AFE_INLINE double afe_clamp_applied(const afe_clamp *clamp) {
    return clamp->step > 0 ? floor(clamp->value / clamp->step + 0.5) * clamp->step : clamp->value;
}

#endif
