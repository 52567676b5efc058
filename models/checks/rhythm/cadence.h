/* Learns the usual value of something that a generator repeats, and notices an upset: a few other values, after which
 * the usual one returns. A value that stays is a new mode, and no upset. */
#ifndef AFE_CHECKS_RHYTHM_CADENCE_H
#define AFE_CHECKS_RHYTHM_CADENCE_H

#include "models/base/vector.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t usual, last; /* `usual` is 0 until two values in a row agree */
    int32_t repeats;     /* of `last`, while it is not the usual value */
    bool upset;
} afe_cadence;

typedef enum {
    AFE_IN_STEP,
    AFE_UPSET_BEGINS, /* the caller notes where, in case it ends */
    AFE_UPSET_GOES_ON,
    AFE_UPSET_ENDS
} afe_cadence_news;

/* `value` is above 0. Two values agree if they differ by `tolerance` at most. */
afe_cadence_news afe_cadence_step(afe_cadence *cadence, int64_t value, int64_t tolerance);

/* Whether afe_cadence_step() would find nothing to do. */
AFE_INLINE bool afe_cadence_holds(const afe_cadence *cadence, int64_t value) {
    return AFE_LIKELY(value == cadence->usual) && AFE_LIKELY(!cadence->upset);
}

#endif
