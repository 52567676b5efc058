/* Runs of pixels whose flags are alike. Flags seldom change, so many are compared at a time. */
#ifndef AFE_BASE_FLAGS_H
#define AFE_BASE_FLAGS_H

#include "models/base/vector.h"

#include <stdint.h>
#include <string.h>

enum { AFE_FLAGS_AT_ONCE = 64 };

/* How many of `most` flags, from the first on, have `value` in `mask`. It may read AFE_FLAGS_AT_ONCE further. */
AFE_INLINE size_t afe_flags_equal(const uint8_t *flags, size_t most, uint8_t mask, uint8_t value) {
    typedef uint64_t sixteen __attribute__((vector_size(16)));
    const uint64_t each = UINT64_MAX / UINT8_MAX, masks = mask * each, values = value * each;
    size_t count = 0;
    for (; count < most; count += AFE_FLAGS_AT_ONCE) {
        sixteen differs = {0}, part;
        for (size_t i = 0; i < AFE_FLAGS_AT_ONCE; i += sizeof part) {
            memcpy(&part, flags + count + i, sizeof part);
            differs |= part ^ values;
        }
        differs &= masks;
        if (differs[0] | differs[1]) break;
    }
    for (uint64_t eight = 0; count < most; count += sizeof eight) {
        memcpy(&eight, flags + count, sizeof eight);
        const uint64_t differs = (eight ^ values) & masks;
        if (!differs) continue;
        count +=
            (size_t)(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_ctzll(differs) : __builtin_clzll(differs)) /
            8;
        break;
    }
    return count < most ? count : most;
}

AFE_INLINE size_t afe_flags_alike(const uint8_t *flags, size_t most, uint8_t mask) {
    return afe_flags_equal(flags, most, mask, *flags);
}

#endif
