/* Names compared without regard to case, and the nearest valid name for a misspelt one. */
#ifndef AFE_BASE_NAMES_H
#define AFE_BASE_NAMES_H

#include <stdbool.h>
#include <stddef.h>

static inline int afe_lower(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

bool afe_same_name(const char *a, const char *b);

/* What follows `prefix` in `name`, or NULL if it starts otherwise. */
const char *afe_after_prefix(const char *name, const char *prefix);

bool afe_ends_with(const char *name, const char *ending);

/* Start as {.wanted = name}, offer every valid name, then read `best`. */
typedef struct {
    const char *wanted;
    char best[96];
    size_t distance;
} afe_nearest;

void afe_nearest_offer(afe_nearest *nearest, const char *prefix, const char *name);

#endif
