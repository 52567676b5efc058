/* How a part's state may change from one pixel period to the next, so that the fast path can prove that a period
 * repeats.
 *
 * The state begins with its timestamps and counters, all int64_t. In a period that repeats, each timestamp stays or
 * moves by the period, each counter stays or rises by one, and the rest of the state is the same. */
#ifndef AFE_BASE_PERIODIC_H
#define AFE_BASE_PERIODIC_H

#include "afesim/afesim.h"

#include <stddef.h>

typedef struct {
    afe_time length;
    bool jittered; /* its edges are moved at random, by less than an eighth of it */
} afe_period;

static inline bool afe_is_period(afe_period period, afe_time time) {
    return period.jittered ? 2 * time > period.length && time / 3 * 2 < period.length : time == period.length;
}

typedef struct {
    size_t moving; /* bytes of timestamps and counters */
    size_t proved; /* with the rest that must repeat. What follows changes only when something else does too. */
    size_t size;
} afe_state_layout;

#define AFE_STATE(type, first_steady_member)                                                                           \
    { offsetof(type, first_steady_member), sizeof(type), sizeof(type) }
#define AFE_MOVING_STATE(type)                                                                                         \
    { sizeof(type), sizeof(type), sizeof(type) }
#define AFE_STEADY_STATE(type)                                                                                         \
    { 0, sizeof(type), sizeof(type) }

#endif
