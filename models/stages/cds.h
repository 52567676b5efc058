/* Correlated double sampling: the reference level less the data level, so that light is positive. */
#ifndef AFE_STAGES_CDS_H
#define AFE_STAGES_CDS_H

#include "models/stages/dc_restore.h"

typedef struct {
    double input; /* before the capacitor */
    double v_cap;
    double pin; /* after it, within the rails */
    bool at_rail;
} afe_sample;

AFE_INLINE afe_sample afe_sample_of(const afe_dc_restore *restore, double input) {
    afe_sample sample = {input, restore->v_cap, input - restore->v_cap, false};
    if (AFE_UNLIKELY(!afe_within_rails(restore, input))) {
        sample.pin = sample.pin < 0 ? 0 : restore->rail;
        sample.at_rail = true;
    }
    return sample;
}

/* As a rule v_cap cancels, and leaving it out keeps its rounding out of the code. */
AFE_INLINE double afe_cds(const afe_sample *reference, const afe_sample *data) {
    const bool cancels =
        AFE_LIKELY(!reference->at_rail) && !data->at_rail && AFE_LIKELY(reference->v_cap == data->v_cap);
    return cancels ? reference->input - data->input : reference->pin - data->pin;
}

#endif
