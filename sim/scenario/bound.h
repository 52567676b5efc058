/* Ranges and sizes as a scenario writes them. */
#ifndef AFE_SCENARIO_BOUND_H
#define AFE_SCENARIO_BOUND_H

#include "models/chips/part.h"

typedef enum { AFE_IN_COUNTS, AFE_IN_LSB, AFE_IN_NS } afe_bound_unit;

typedef struct {
    bool given, single;
    double low, high;
} afe_bound;

/* "A..B", "A..", "..B", or one value, which is then both ends. LSB may be given in volts. NULL `text` is not given. */
bool afe_bound_read(const afe_part *part, const char *text, afe_bound_unit unit, afe_bound *bound, afe_fault *fault);

/* One size that is not negative, in LSB or volts. NULL `text` leaves `lsb` as it is. */
bool afe_size_read(const afe_part *part, const char *text, double *lsb, afe_fault *fault);

static inline bool afe_bound_holds(const afe_bound *bound, double value) {
    return value >= bound->low - 1e-9 && value <= bound->high + 1e-9;
}

/* Appends a value with its unit, or what a bound allows, to a message. */
void afe_say_value(afe_fault *message, double value, afe_bound_unit unit);
void afe_say_bound(afe_fault *message, const afe_bound *bound, afe_bound_unit unit);

#endif
