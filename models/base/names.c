#include "models/base/names.h"

#include <stdio.h>
#include <string.h>

const char *afe_after_prefix(const char *name, const char *prefix) {
    for (; *prefix; name++, prefix++)
        if (afe_lower(*name) != afe_lower(*prefix)) return NULL;
    return name;
}

bool afe_same_name(const char *a, const char *b) {
    const char *rest = afe_after_prefix(a, b);
    return rest && !*rest;
}

bool afe_ends_with(const char *name, const char *ending) {
    const size_t length = strlen(name), wanted = strlen(ending);
    return length >= wanted && afe_same_name(name + length - wanted, ending);
}

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

void afe_nearest_offer(afe_nearest *nearest, const char *prefix, const char *name) {
    char offered[sizeof nearest->best];
    snprintf(offered, sizeof offered, "%s%s", prefix, name);
    const size_t length = strlen(offered);

    /* Edit distance, one row at a time. */
    size_t row[sizeof offered + 1] = {0};
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (size_t i = 0; nearest->wanted[i] && i < sizeof offered; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replace = diagonal + (afe_lower(nearest->wanted[i]) != afe_lower(offered[j - 1]));
            diagonal = row[j];
            row[j] = smaller(replace, smaller(row[j], row[j - 1]) + 1);
        }
    }
    if (nearest->best[0] && row[length] >= nearest->distance) return;
    nearest->distance = row[length];
    memcpy(nearest->best, offered, length + 1);
}
