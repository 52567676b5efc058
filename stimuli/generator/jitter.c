#include "stimuli/generator/jitter.h"

#include <math.h>

void afe_jitter_start(afe_jitter *jitter, afe_time rms, const afe_timing_plan *plan, const afe_options *options) {
    jitter->rms = rms;
    afe_noise_start(&jitter->noise, afe_stream_key(options->seed, AFE_STREAM_JITTER, 0),
                    afe_vector_choose((afe_vector)options->vector));
    for (size_t i = 0; i < AFE_NOISE_MOST; i++)
        jitter->leeway[i] = (int32_t)(plan->edge[i % plan->edges].leeway / AFE_PS);
}

AFE_INLINE void scale_loop(const float *restrict gaussian, double rms, const int32_t *restrict leeway,
                           int32_t *restrict moved, size_t groups, int32_t *restrict largest) {
    int32_t most = *largest;
    for (size_t i = 0; i < groups * AFE_LANES; i++) {
        const double exact = fabs(gaussian[i] * rms / (double)AFE_PS), limit = leeway[i];
        const int32_t size = (int32_t)((exact < limit ? exact : limit) + 0x1.fffffffffffffp-2); /* as llround() would */
        moved[i] = gaussian[i] < 0 ? -size : size;
        most = size > most ? size : most;
    }
    *largest = most;
}
AFE_VECTORISE(scale,
              (const float *restrict gaussian, double rms, const int32_t *restrict leeway, int32_t *restrict moved,
               size_t groups, int32_t *restrict largest),
              (gaussian, rms, leeway, moved, groups, largest))

int32_t afe_jitter_draw(afe_jitter *jitter, const afe_timing_plan *plan, int64_t first, int64_t periods) {
    const size_t count = (size_t)periods * plan->edges, at_once = AFE_NOISE_MOST / plan->edges * plan->edges;
    int32_t largest = 0;
    for (size_t done = 0; done < count; done += at_once) {
        const size_t groups = afe_groups(count - done < at_once ? count - done : at_once);
        scale(jitter->noise.path,
              afe_noise_at(&jitter->noise, (uint64_t)first * plan->edges + done, groups * AFE_LANES),
              (double)jitter->rms, jitter->leeway, jitter->moved + done, groups, &largest);
    }
    return largest;
}
