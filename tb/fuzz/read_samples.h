/* Reads bytes as a waveform file, and stops the program if the reader breaks a promise of samples.h. */
#ifndef TB_FUZZ_READ_SAMPLES_H
#define TB_FUZZ_READ_SAMPLES_H

#include "stimuli/waveform/samples.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static inline void require(bool holds) {
    if (!holds) abort();
}

static inline void read_samples(const uint8_t *data, size_t size, const afe_layout *layout) {
    afe_fault fault = {.text = ""};
    afe_stream *stream = afe_stream_of("input", data, size, NULL, &fault);
    afe_samples *samples = stream ? afe_samples_open(stream, layout, NULL, &fault) : NULL;
    const afe_instant *instant = NULL;
    bool ok = samples != NULL;
    require(!ok || afe_samples_count(samples) > 0);
    for (double last = -INFINITY; ok && (ok = afe_samples_next(samples, &instant, &fault)) && instant;) {
        require(instant->seconds >= last && fabs(instant->seconds) <= afe_seconds(AFE_TIME_MAX));
        for (size_t i = 0; i < afe_samples_count(samples); i++) require(!isinf(instant->value[i]));
        last = instant->seconds;
    }
    require(ok || strncmp(fault.text, "input:", strlen("input:")) == 0);
    afe_samples_close(samples);
}

#endif
