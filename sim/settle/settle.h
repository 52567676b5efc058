/* The settling figures of a code trace, and the clamp_gain that reproduces them.
 *
 *   format, kind ("settle"), version, name, chip (or null), latency
 *   verdict, reason          "fail" if no channel gave a gain
 *   clamp_gain               the first channel's that did
 *   clamp                    as in a run (settling.h), with clamp_gain_grade "fitted", clamp_gain_uncertainty (one
 *                            standard error) and level_grade ("set" or "fitted")
 *   notes                    [text] */
#ifndef AFE_SETTLE_SETTLE_H
#define AFE_SETTLE_SETTLE_H

#include "sim/scenario/scenario.h"
#include "sim/settle/black_trace.h"

#include <jansson.h>
#include <stdio.h>

typedef struct {
    double band;
    double level;      /* NaN if it is not known */
    double level_step; /* what the register can set; 0 if it is not known */
} afe_loop_facts;

/* One channel's "clamp" object. NULL only when memory runs out. */
json_t *afe_fit_loop(const afe_trace_lines *lines, const afe_loop_facts *facts);

/* `options` has a key for each option of `afesim settle`. `go_on` may be NULL. */
json_t *afe_settle(const char *path, afe_scenario *options, afe_reading_fn *go_on, void *user, afe_fault *fault);

void afe_settle_print(const json_t *result, FILE *to);

#endif
