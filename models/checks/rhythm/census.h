/* How many words of each kind have left, for other monitors. It holds no rule. */
#ifndef AFE_CHECKS_RHYTHM_CENSUS_H
#define AFE_CHECKS_RHYTHM_CENSUS_H

#include "models/checks/monitors.h"

typedef struct {
    /* Of the words that are valid, driven and not held low: */
    int64_t driven;
    int64_t under_pblk; /* even where a clamp cancelled the blanking */
    int64_t usable;     /* not under PBLK, and from a new sample */
    /* Of those, while the CCD input is chosen: */
    int64_t usable_ccd, under_clpdm;
    /* And with the loop on as well: */
    int64_t with_loop, usable_with_loop, clamped, clamped_unblanked;
} afe_census;

static inline const afe_census *afe_census_in(const afe_observer *monitors) {
    return monitors[AFE_MONITOR_census].state;
}

#endif
