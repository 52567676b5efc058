/* Box-Muller over a counter hash, with its own logarithm and sine: libm's neither vectorise nor agree everywhere. */
#include "models/base/noise.h"

#include <math.h>
#include <string.h>

#define GOLDEN_64 UINT64_C(0x9E3779B97F4A7C15)
#define GOLDEN_32 0x9E3779B9U

AFE_INLINE uint64_t mix64(uint64_t x) {
    x = (x ^ x >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    x = (x ^ x >> 27) * UINT64_C(0x94D049BB133111EB);
    return x ^ x >> 31;
}

typedef union {
    float real;
    uint32_t bits;
} float_bits;

AFE_INLINE float flip_sign(float value, uint32_t top_bit) {
    float_bits flipped = {value};
    flipped.bits ^= top_bit & 0x80000000U;
    return flipped.real;
}

/* A uniform u of 31 bits, which reaches 6.6 standard deviations, as m * 2^-halvings with m within a factor of root 2
 * of 1. `ratio` is (1 - m) / (1 + m). */
AFE_INLINE void split_uniform(uint32_t random, float *halvings, float *ratio) {
    const uint32_t root_half = 0x3F3504F3U;
    float_bits u = {((float)(int32_t)(random >> 1) + 0.5F) * 0x1p-31F};
    const uint32_t count = (root_half + 0x7FFFFFU - u.bits) >> 23;
    u.bits += count << 23;
    *halvings = (float)(int32_t)count;
    *ratio = (1 - u.real) / (1 + u.real);
}

AFE_INLINE float minus_log(float halvings, float ratio) {
    const float r2 = ratio * ratio;
    return halvings * 0.69314718F + ratio * (2 + r2 * (2.0F / 3)) + ratio * r2 * r2 * (2.0F / 5 + r2 * (2.0F / 7));
}

enum { PAIRS = AFE_NOISE_GROUP / 2, MOST_PAIRS = (AFE_NOISE_MOST + AFE_NOISE_GROUP) / 2 };

/* Short passes overlap better in the processor than one long one. */
AFE_INLINE void fill_groups_loop(float *restrict value, uint64_t key, uint64_t group, size_t groups) {
    _Alignas(64) uint32_t random[MOST_PAIRS], turn[MOST_PAIRS];
    _Alignas(64) float halvings[MOST_PAIRS], radius[MOST_PAIRS];
    for (size_t first = 0; first < groups * PAIRS; first += PAIRS) {
        const uint64_t keys = mix64(key + group++ * GOLDEN_64);
        for (uint32_t i = 0; i < PAIRS; i++) {
            random[first + i] = afe_mix32((uint32_t)keys + i * GOLDEN_32);
            turn[first + i] = afe_mix32((uint32_t)(keys >> 32) + i * GOLDEN_32);
        }
    }
    for (size_t i = 0; i < groups * PAIRS; i++) split_uniform(random[i], &halvings[i], &radius[i]);
    for (size_t i = 0; i < groups * PAIRS; i++) radius[i] = minus_log(halvings[i], radius[i]);
    for (size_t first = 0; first < groups * PAIRS; first += PAIRS, value += AFE_NOISE_GROUP)
        for (size_t i = 0; i < PAIRS; i++) {
            /* cos a + sin a and cos a - sin a, for a within 45 degrees of 0, cover one quadrant at a radius of root 2.
             * Two more bits choose the quadrant. */
            const float a = (float)(int32_t)(turn[first + i] << 2) * (0.78539816F * 0x1p-31F), a2 = a * a;
            const float sine = a * (1 + a2 * (-1.0F / 6 + a2 * (1.0F / 120 - a2 * (1.0F / 5040))));
            const float cosine = 1 + a2 * (-0.5F + a2 * (1.0F / 24 - a2 * (1.0F / 728)));
            const float scale = sqrtf(radius[first + i]);
            value[i] = flip_sign(scale * (cosine + sine), turn[first + i]);
            value[i + PAIRS] = flip_sign(scale * (cosine - sine), turn[first + i] << 1);
        }
}
AFE_VECTORISE(fill_groups, (float *restrict value, uint64_t key, uint64_t group, size_t groups),
              (value, key, group, groups))

uint64_t afe_stream_key(int64_t seed, afe_stream_id stream, int channel) {
    return mix64(mix64((uint64_t)seed + GOLDEN_64) + (uint64_t)stream + (uint64_t)channel);
}

void afe_noise_start(afe_noise *noise, uint64_t key, afe_vector path) {
    noise->key = key;
    noise->path = path;
    noise->first = noise->end = 0;
}

void afe_noise_fill(afe_noise *noise, uint64_t index, size_t count) {
    const uint64_t first = index / AFE_NOISE_GROUP * AFE_NOISE_GROUP;
    const size_t kept = first >= noise->first && first < noise->end ? (size_t)(noise->end - first) : 0;
    if (kept) memmove(noise->value, noise->value + (first - noise->first), kept * sizeof(float));
    const size_t groups = ((size_t)(index - first) + count + AFE_NOISE_GROUP - 1) / AFE_NOISE_GROUP;
    const size_t have = kept / AFE_NOISE_GROUP;
    fill_groups(noise->path, noise->value + kept, noise->key, first / AFE_NOISE_GROUP + have, groups - have);
    noise->first = first;
    noise->end = first + groups * AFE_NOISE_GROUP;
}
