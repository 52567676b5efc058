/* clamp.holds_for: the loop gains between which the settling expectations are met. */
#ifndef AFE_EXPECT_HOLDS_FOR_H
#define AFE_EXPECT_HOLDS_FOR_H

#include "models/base/fault.h"

#include <jansson.h>
#include <stdint.h>

/* Sets `met` for one clamp_gain. False, with the reason, if that cannot be found out. */
typedef bool afe_gain_trial_fn(void *user, double gain, bool *met, afe_fault *fault);

typedef struct {
    double gain; /* the run's */
    bool met;
    int64_t pixels; /* that each trial takes */
    afe_gain_trial_fn *trial;
    void *user;
} afe_gain_search;

/* {low, high} of the range that holds the run's gain, or else of the nearest one. Without a range both are null, and
 * `reason` says why. NULL only when memory runs out. */
json_t *afe_holds_for(const afe_gain_search *search);

#endif
