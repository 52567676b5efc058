/* The listeners that measure a run for sign-off. Each adds its own members to the result, and prints them. */
#ifndef AFE_SIGNOFF_SIGNOFF_H
#define AFE_SIGNOFF_SIGNOFF_H

#include "sim/io/junit.h"
#include "sim/signoff/board/board.h"
#include "sim/signoff/timing/slack.h"

extern const afe_listener_kind afe_raster_listener;   /* "raster"; before the expectations, which judge it */
extern const afe_listener_kind afe_coverage_listener; /* "coverage" */
extern const afe_listener_kind afe_waivers_listener;  /* "strict" and "waivers"; after whatever adds to "notes" */

/* What one of the result's waivers covers, as in "tS2 on shd from 1 ms". */
void afe_describe_waiver(const json_t *one, afe_fault *text);

/* The JUnit case of one of the result's waivers. */
void afe_waiver_case(const json_t *result, size_t index, afe_junit_case *test);

#endif
