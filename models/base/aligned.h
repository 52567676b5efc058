/* Zeroed memory on a cache line, for the structs that vector loops work in. */
#ifndef AFE_BASE_ALIGNED_H
#define AFE_BASE_ALIGNED_H

#include <stddef.h>

void *afe_aligned_create(size_t size); /* NULL if memory ran out */
void afe_aligned_destroy(void *memory);

#endif
