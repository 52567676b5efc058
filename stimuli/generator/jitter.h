/* How far each edge of the pixel-rate clocks is moved in each period. */
#ifndef AFE_GENERATOR_JITTER_H
#define AFE_GENERATOR_JITTER_H

#include "models/base/noise.h"
#include "stimuli/generator/timing_plan.h"

enum { AFE_JITTERED_PERIODS = 2048 };

typedef struct {
    afe_time rms;
    afe_noise noise;
    int32_t leeway[AFE_NOISE_MOST]; /* of each edge, over and over */
    int32_t moved[(AFE_JITTERED_PERIODS + 1) * AFE_JITTERED_STEPS + AFE_LANES];
} afe_jitter;

void afe_jitter_start(afe_jitter *jitter, afe_time rms, const afe_timing_plan *plan, const afe_options *options);

/* Fills `moved`, in picoseconds, for the plan's edges in up to AFE_JITTERED_PERIODS + 1 periods. Returns the largest.
 */
int32_t afe_jitter_draw(afe_jitter *jitter, const afe_timing_plan *plan, int64_t first, int64_t periods);

#endif
