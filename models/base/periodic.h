/* How a part's state may change from one pixel period to the next, so that fast_path.c can prove that a period repeats.
 *
 * The state begins with its timestamps and counters, all int64_t. In a period that repeats, each timestamp stays or
 * moves by the period, each counter stays or rises by one, and the rest of the state is the same. */
#ifndef AFE_BASE_PERIODIC_H
#define AFE_BASE_PERIODIC_H

#include <stddef.h>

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
