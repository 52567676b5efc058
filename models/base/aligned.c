/* Not aligned_alloc(): glibc seldom reuses its blocks, so a sweep's memory would grow by a chip for each point. */
#include "models/base/aligned.h"

#include <stdint.h>
#include <stdlib.h>

enum { CACHE_LINE = 64 };

/* The byte before the memory says how far back its block starts. */
void *afe_aligned_create(size_t size) {
    unsigned char *block = calloc(1, size + CACHE_LINE);
    if (!block) return NULL;
    const size_t padding = CACHE_LINE - (uintptr_t)block % CACHE_LINE;
    block[padding - 1] = (unsigned char)padding;
    return block + padding;
}

void afe_aligned_destroy(void *memory) {
    unsigned char *start = memory;
    if (start) free(start - start[-1]);
}
