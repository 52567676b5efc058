/* The settling figures of a code trace, and the clamp_gain that reproduces them.
 *
 *   format, kind ("settle"), version, name, chip (or null), latency
 *   verdict, reason          "fail" if the trace gives no gain that reproduces it
 *   clamp_gain               the parameter, without the factor of a fast mode that is known to have been on
 *   input_clamp_gain         the same for CLPDM's clamp, or null
 *   advice                   the options of `afesim run` that reproduce the trace, or null
 *   clamp                    as in a run, without `loop`. Its clamp_gain is the channel's as fitted, with the grade
 *                            "fitted" and clamp_gain_uncertainty (one standard error); or null, and `doubt` says why
 *                            if there was a transient. Also input_clamp_tau_lines, and level_grade ("set" or "fitted")
 *   notes                    [text] */
#ifndef AFE_SETTLE_SETTLE_H
#define AFE_SETTLE_SETTLE_H

#include "sim/scenario/scenario.h"
#include "sim/settle/black_trace.h"

#include <jansson.h>
#include <stdio.h>

/* Whether an input clamp acts ahead of the loop. */
typedef enum { AFE_SECOND_LOOP_UNKNOWN, AFE_SECOND_LOOP_ABSENT, AFE_SECOND_LOOP_LIKELY } afe_second_loop;

typedef struct {
    double band;
    double level;       /* NaN if it is not known */
    double level_step;  /* what the register can set; 0 if it is not known */
    double fast_pixels; /* at the start of each transient, for which the loop may have had another gain */
    afe_second_loop second_loop;
} afe_loop_facts;

/* One channel's "clamp" object. NULL only when memory runs out. */
json_t *afe_fit_loop(const afe_trace_lines *lines, const afe_loop_facts *facts);

/* `options` has a key for each option of `afesim settle`. `go_on` may be NULL. */
json_t *afe_settle(const char *path, afe_scenario *options, afe_reading_fn *go_on, void *user, afe_fault *fault);

void afe_settle_print(const json_t *result, FILE *to);

#endif
