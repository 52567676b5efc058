/* Which modes, polarities and register fields a run exercised. */
#ifndef AFE_SIGNOFF_COVERAGE_H
#define AFE_SIGNOFF_COVERAGE_H

#include "models/chips/part.h"

#include <jansson.h>

enum { AFE_VALUES_KEPT = 16 }; /* of each field */

/* The coverage of a result that has none, from its registers at the end and its writes. NULL when memory runs out. */
json_t *afe_coverage_of_old_result(const afe_part *part, const json_t *result);

/* Adds a value to a field's sorted list, unless it is there or the list is full. False when memory runs out. */
bool afe_coverage_add_value(json_t *values, json_int_t value);

#endif
