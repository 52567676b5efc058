/* How the optical-black loop settled, from one record a CLPOB pulse (a "line"), in bounded memory.
 *
 * The result's "clamp" object. A figure that the lines do not give is null; errors are mean code less clamp level.
 *
 *   lines, band_lsb, settled_line, settled_time_ns, final_error_lsb       over the whole run
 *   clamp_gain, clamp_gain_grade     the parameter in force, and "assumed" or "set"
 *   segment_count, segments          start-up, then one after each disturbance; the list is capped
 *     cause                          "start", "gain", "level", "black_step", "supply", "wake", "loop" or "step"
 *     first_line, lines, time_ns, level_lsb, gain_db, loop_gain, pixels (a line)
 *     initial_error_lsb, settled_line, settled_time_ns, settling_lines and settling_time_ns (from its first line),
 *     peak_error_lsb, overshoot_lsb, final_error_lsb, steady_error_lsb, noise_lsb, tau_lines, tau_ns
 *   curve                            at most AFE_CURVE_POINTS points, each for one line or several in a row
 *     line, lines, time_ns           its first line, how many, and when
 *     mean, error, correction        averaged over them
 *     min_error, max_error
 *   b                                the same for channel B, on a part that has one
 *
 * The result's "expectations" is a list of {name, passed, message}; it is empty where the scenario has none. */
#ifndef AFE_CLAMP_SETTLING_H
#define AFE_CLAMP_SETTLING_H

#include "afesim/afesim.h"
#include "sim/clamp/decay.h"

#include <jansson.h>
#include <stdio.h>

enum { AFE_CURVE_POINTS = 512, AFE_LISTED_SEGMENTS = 256 };

/* What began a segment. A "step" is a jump in a trace, whose cause is not known. */
#define AFE_CAUSE_NAMES "start|gain|level|black_step|supply|wake|loop|step"
typedef enum {
    AFE_UNDISTURBED = -1,
    AFE_CAUSE_START,
    AFE_CAUSE_GAIN,
    AFE_CAUSE_LEVEL,
    AFE_CAUSE_BLACK_STEP,
    AFE_CAUSE_SUPPLY,
    AFE_CAUSE_WAKE,
    AFE_CAUSE_LOOP,
    AFE_CAUSE_STEP
} afe_cause;

const char *afe_cause_name(afe_cause cause);

typedef struct {
    afe_clamp_line record; /* what is not known is NaN, or a time of -1 */
    afe_cause cause;
    bool asleep; /* powered down, and so in no segment */
    bool linear; /* neither the code nor the correction is at a limit */
} afe_black_line;

/* The figures of a stretch of lines. Times are in nanoseconds; NaN stands for none. */
typedef struct {
    afe_cause cause;
    int64_t first_line, lines;
    double time, level, gain_db, loop_gain, pixels;
    double settled_line, settled_time;
    double initial_error, peak_error, overshoot, final_error, steady_error, noise;
    double tau_lines, tau_time;
} afe_segment;

typedef void afe_segment_fn(void *user, const afe_segment *segment);

/* Follows one channel's lines. */
typedef struct {
    double band;
    afe_segment_fn *segment_ended;
    void *user;
    afe_segment whole; /* only its lines, time, settled_* and final_error */
    afe_segment segment;
    double last_time, side, error_sum, pixel_sum;
    afe_decay decay;
} afe_settling;

void afe_settling_start(afe_settling *settling, double band, afe_segment_fn *segment_ended, void *user);
void afe_settling_add(afe_settling *settling, const afe_black_line *line);
void afe_settling_finish(afe_settling *settling);

/* The same, kept for the result. */
typedef struct afe_settling_log afe_settling_log;

afe_settling_log *afe_settling_log_create(double band); /* free() it */
void afe_settling_log_add(afe_settling_log *log, const afe_black_line *line);
json_t *afe_settling_log_finish(afe_settling_log *log, double clamp_gain, const char *grade);

/* Prints a result's "clamp" for the summary. NULL, or one without lines, prints nothing. */
void afe_settling_print(const json_t *clamp, FILE *to);

#endif
