/* How the optical-black loop settled, from one record a CLPOB pulse (a "line"), in bounded memory.
 *
 * The result's "clamp" object. A figure that the lines do not give is null; errors are mean code less clamp level.
 *
 *   lines, band_lsb, settled_line, settled_time_ns, final_error_lsb       over the whole run
 *   clamp_gain, clamp_gain_grade     the parameter in force, and "assumed" or "set"
 *   segment_count, segments          start-up, then one after each disturbance; the list is capped
 *     cause                          "start", "gain", "level", "black_step", "wake", "loop" or "step"
 *     first_line, lines, time_ns, level_lsb, gain_db, loop_gain, pixels (a line)
 *     initial_error_lsb, settled_line, settled_time_ns, settling_lines and settling_time_ns (from its first line),
 *     overshoot_lsb, final_error_lsb, steady_error_lsb, noise_lsb, tau_lines, tau_ns
 *   curve                            at most AFE_CURVE_POINTS points, each for one line or several in a row
 *     line, lines, time_ns           its first line, how many, and when
 *     mean, error, correction        averaged over them
 *     min_error, max_error
 *   b                                the same for channel B, on a part that has one
 *
 * The result's "expectations" is a list of {name, passed, message}; it is empty where the scenario has none. */
#ifndef AFE_ANALYSIS_SETTLING_H
#define AFE_ANALYSIS_SETTLING_H

#include "afesim/afesim.h"

#include <jansson.h>
#include <stdio.h>

enum { AFE_CURVE_POINTS = 512 };

/* Prints a result's "clamp" for the summary. NULL, or one without lines, prints nothing. */
void afe_settling_print(const json_t *clamp, FILE *to);

/* The same for its "expectations". */
void afe_expectations_print(const json_t *expectations, FILE *to);

#endif
