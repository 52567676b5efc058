/* The coupling capacitor, the switch that restores its level, and the protection diodes. */
#ifndef AFE_STAGES_DC_RESTORE_H
#define AFE_STAGES_DC_RESTORE_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

#include <math.h>

typedef struct {
    double v_cap;
    bool charged; /* false until a warm start's first reference sample */
    double level, rail, diode_drop;
    double rate; /* 1 / RC, per femtosecond */
} afe_dc_restore;

/* 1 - exp(-x). A pixel's pulse is so much shorter than RC that the series is exact, and it is far quicker. */
AFE_INLINE double afe_rc_share(double x) {
    return x < 1e-3 ? x * (1 - x * (1.0 / 2 - x * (1.0 / 6 - x * (1.0 / 24)))) : -expm1(-x);
}

AFE_INLINE double afe_restore_share(const afe_dc_restore *restore, afe_time pulse) {
    return afe_rc_share((double)pulse * restore->rate);
}

/* v_cap + share * (pin - level), arranged so that little of it waits for the pixel before. */
AFE_INLINE double afe_restored(double v_cap, double share, double level, double input) {
    return v_cap * (1 - share) + share * (input - level);
}

AFE_INLINE void afe_restore_diodes(afe_dc_restore *restore, double input) {
    const double pin = input - restore->v_cap, highest = restore->rail + restore->diode_drop;
    if (AFE_UNLIKELY(pin > highest)) restore->v_cap = input - highest;
    if (AFE_UNLIKELY(pin < -restore->diode_drop)) restore->v_cap = input + restore->diode_drop;
}

/* Just before a reference sample. */
AFE_INLINE void afe_restore_pulse(afe_dc_restore *restore, double input, double share) {
    if (AFE_UNLIKELY(!restore->charged)) restore->v_cap = input - restore->level;
    restore->charged = true;
    afe_restore_diodes(restore, input);
    restore->v_cap = afe_restored(restore->v_cap, share, restore->level, input);
}

#endif
