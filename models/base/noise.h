/* Gaussian noise that depends only on a seed, a stream and an index, so that any block size gives the same numbers. */
#ifndef AFE_BASE_NOISE_H
#define AFE_BASE_NOISE_H

#include "models/base/vector.h"

#include <stddef.h>
#include <stdint.h>

/* Each is followed by the same for channel B. */
typedef enum {
    AFE_STREAM_OUTPUT = 0,
    AFE_STREAM_CURVE = 2,
    AFE_STREAM_RESET = 4,
    AFE_STREAM_VIDEO = 6,
    AFE_STREAM_JITTER = 8
} afe_stream_id;

enum { AFE_NOISE_GROUP = 64, AFE_NOISE_MOST = 512 };

typedef struct {
    uint64_t key;
    afe_vector path;
    uint64_t first, end; /* the indices in `value` */
    _Alignas(64) float value[AFE_NOISE_MOST + AFE_NOISE_GROUP];
} afe_noise;

uint64_t afe_stream_key(int64_t seed, afe_stream_id stream, int channel);
void afe_noise_start(afe_noise *noise, uint64_t key, afe_vector path);
void afe_noise_fill(afe_noise *noise, uint64_t index, size_t count);

/* `count` values of variance 1, at most AFE_NOISE_MOST. They last until the next call. */
static inline const float *afe_noise_at(afe_noise *noise, uint64_t index, size_t count) {
    if (AFE_UNLIKELY(index < noise->first || index + count > noise->end)) afe_noise_fill(noise, index, count);
    return noise->value + (index - noise->first);
}

/* Every input bit flips each output bit about half the time. */
AFE_INLINE uint32_t afe_mix32(uint32_t x) {
    x = (x ^ x >> 16) * 0x7FEB352DU;
    x = (x ^ x >> 15) * 0x846CA68BU;
    return x ^ x >> 16;
}

#endif
