/* The coupling capacitor, the switch that restores its level, and the protection diodes. */
#ifndef AFE_STAGES_DC_RESTORE_H
#define AFE_STAGES_DC_RESTORE_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

#include <math.h>

/* v_cap is kept as base * decay + added, and rebased every few pulses. The sums within those groups do not wait for
 * each other, which makes a long run fast, and a pulse at a time gives the same bits. */
enum { AFE_RESTORE_GROUP = 8 };

typedef struct {
    double v_cap, base, decay, added;
    int pulses;   /* since the rebasing */
    bool charged; /* false until a warm start's first reference sample */
    double level, rail, diode_drop;
    double rate; /* 1 / RC, per femtosecond */
} afe_dc_restore;

/* 1 - exp(-x). A pixel's pulse is so much shorter than RC that three terms give 13 digits, and are much faster. */
AFE_INLINE double afe_rc_share(double x) {
    return AFE_UNLIKELY(x >= 1e-4) ? -expm1(-x) : x * (1 - x * (1.0 / 2 - x * (1.0 / 6)));
}

AFE_INLINE bool afe_within_rails(const afe_dc_restore *restore, double input) {
    return input - restore->v_cap >= 0 && input - restore->v_cap <= restore->rail;
}

AFE_INLINE double afe_restore_share(const afe_dc_restore *restore, afe_time pulse) {
    return afe_rc_share((double)pulse * restore->rate);
}

AFE_INLINE void afe_restore_rebase(afe_dc_restore *restore, double v_cap) {
    restore->v_cap = restore->base = v_cap;
    restore->decay = 1;
    restore->added = 0;
    restore->pulses = 0;
}

/* v_cap += share * (pin - level) */
AFE_INLINE void afe_restore_charge(afe_dc_restore *restore, double input, double share) {
    restore->decay *= 1 - share;
    restore->added = restore->added * (1 - share) + share * (input - restore->level);
    restore->v_cap = restore->base * restore->decay + restore->added;
    if (AFE_UNLIKELY(++restore->pulses == AFE_RESTORE_GROUP)) afe_restore_rebase(restore, restore->v_cap);
}

/* The same for many pulses, during which the diodes do not conduct. */
AFE_INLINE void afe_restore_run(afe_dc_restore *restore, const double *input, size_t count, double share) {
    enum { SIDE_BY_SIDE = 4, GROUP = AFE_RESTORE_GROUP, HALF = SIDE_BY_SIDE * GROUP, ROUND = 2 * HALF };
    typedef double groups __attribute__((vector_size(SIDE_BY_SIDE * sizeof(double))));
    afe_dc_restore copy = *restore; /* which the compiler can keep in registers */
    size_t i = 0;
    while (i < count && copy.pulses) afe_restore_charge(&copy, input[i++], share);
    const double keep = 1 - share;
    double decay = 1;
    for (int k = 0; k < GROUP; k++) decay *= keep;
    for (; i + ROUND <= count; i += ROUND) {
        groups added[2] = {{0}, {0}};
        for (size_t k = 0; k < GROUP; k++)
            for (size_t half = 0; half < 2; half++) {
                const double *at = input + i + half * HALF + k;
                const groups charge = share * ((groups){at[0], at[GROUP], at[HALF / 2], at[HALF - GROUP]} - copy.level);
                added[half] = k ? added[half] * keep + charge : charge;
            }
        for (int group = 0; group < 2 * SIDE_BY_SIDE; group++)
            afe_restore_rebase(&copy, copy.v_cap * decay + added[group / SIDE_BY_SIDE][group % SIDE_BY_SIDE]);
    }
    for (; i + GROUP <= count; i += GROUP) {
        double added = share * (input[i] - copy.level);
        for (size_t k = 1; k < GROUP; k++) added = added * keep + share * (input[i + k] - copy.level);
        afe_restore_rebase(&copy, copy.v_cap * decay + added);
    }
    while (i < count) afe_restore_charge(&copy, input[i++], share);
    *restore = copy;
}

AFE_INLINE void afe_restore_diodes(afe_dc_restore *restore, double input) {
    if (AFE_LIKELY(afe_within_rails(restore, input))) return;
    const double pin = input - restore->v_cap, highest = restore->rail + restore->diode_drop;
    if (pin > highest) afe_restore_rebase(restore, input - highest);
    if (pin < -restore->diode_drop) afe_restore_rebase(restore, input + restore->diode_drop);
}

/* Just before a reference sample. */
AFE_INLINE void afe_restore_pulse(afe_dc_restore *restore, double input, double share) {
    if (AFE_UNLIKELY(!restore->charged)) {
        afe_restore_rebase(restore, input - restore->level);
        restore->charged = true;
    }
    afe_restore_diodes(restore, input);
    afe_restore_charge(restore, input, share);
}

#endif
