/* How the optical-black loop settled, from one record for each CLPOB pulse (a "line"), in bounded memory.
 * docs/clamp.md describes the members of the result's "clamp". */
#ifndef AFE_CLAMP_SETTLING_H
#define AFE_CLAMP_SETTLING_H

#include "models/base/quantity.h"
#include "sim/clamp/decay.h"

#include <jansson.h>
#include <stdio.h>

enum { AFE_CURVE_POINTS = 512, AFE_LISTED_SEGMENTS = 256 };

/* What began a segment. Of several at once, the first here names it. A "step" is a jump in a trace, of unknown cause.
 */
#define AFE_CAUSE_NAMES "start|wake|gain|level|black_step|supply|loop|step"
typedef enum {
    AFE_CAUSE_START,
    AFE_CAUSE_WAKE,
    AFE_CAUSE_GAIN,
    AFE_CAUSE_LEVEL,
    AFE_CAUSE_BLACK_STEP,
    AFE_CAUSE_SUPPLY,
    AFE_CAUSE_LOOP,
    AFE_CAUSE_STEP,
    AFE_CAUSES
} afe_cause;

#define AFE_CAUSE_BIT(cause) (1U << (cause))

const char *afe_cause_name(afe_cause cause);
afe_cause afe_first_cause(unsigned causes);

typedef struct {
    afe_clamp_line record; /* what is not known is NaN, or a time of -1 */
    unsigned causes;       /* the disturbances since the line before */
    bool asleep;           /* powered down, and so in no segment */
    bool loop_off;
    bool clipped; /* its codes show only a bound on the error */
    bool linear;  /* neither the code nor the correction is at a limit */
    /* Ahead of the ADC and without the pixels' noise: as it was, and in a loop that never saw noise. */
    double true_error, loop_error;
} afe_black_line;

typedef void afe_black_line_fn(void *user, const afe_black_line *line);

/* Which error of a line the figures are made of. */
typedef enum {
    AFE_MEASURE_UNCLIPPED, /* that of its codes, or the true one where clipping hides it */
    AFE_MEASURE_LOOP,
    AFE_MEASURE_CODES
} afe_settling_measure;

/* The figures of a stretch of lines. Times are in nanoseconds; NaN stands for none. */
typedef struct {
    unsigned causes;
    int64_t first_line, lines;
    int64_t valid_lines, clamping_lines, clipped_lines; /* the second are those of the first that had the loop on */
    double time, level, gain_db, loop_gain, pixels;
    double settled_line, settled_time;
    double initial_error, peak_error, overshoot, final_error, steady_error, noise;
    bool peak_clipped, final_clipped;
    double tau_lines, tau_time;
} afe_segment;

typedef void afe_segment_fn(void *user, const afe_segment *segment);

typedef struct {
    double band;
    afe_settling_measure measure;
    bool fits_tau; /* which takes longer than all the rest */
    afe_segment_fn *segment_ended;
    void *user;
} afe_settling_options;

/* Follows one channel's lines. */
typedef struct {
    afe_settling_options options;
    afe_segment whole; /* only its counts of lines, time, settled_* and final_* */
    afe_segment segment;
    double last_time, side, error_sum, pixel_sum;
    afe_decay decay;
} afe_settling;

void afe_settling_start(afe_settling *settling, afe_settling_options options);
void afe_settling_add(afe_settling *settling, const afe_black_line *line);
void afe_settling_finish(afe_settling *settling);

/* Why these lines say nothing about settling, or NULL if they do. */
const char *afe_settling_not_judged(const afe_segment *stretch, bool has_input);

/* The same, kept for the result. */
typedef struct afe_settling_log afe_settling_log;

afe_settling_log *afe_settling_log_create(double band, bool with_loop); /* free() it */
void afe_settling_log_add(afe_settling_log *log, const afe_black_line *line);
void afe_settling_log_has_no_input(afe_settling_log *log);
json_t *afe_settling_log_finish(afe_settling_log *log, double clamp_gain, const char *grade);

/* Prints a result's "clamp" for the summary. NULL, or one without lines, prints nothing. */
void afe_settling_print(const json_t *clamp, FILE *to);

/* Sentences that the summary and the report share. Each leaves `text` empty where it has nothing to say. */
void afe_say_assumptions(const json_t *clamp, afe_fault *text);
void afe_say_holds_for(const json_t *clamp, afe_fault *text);
void afe_say_clipping(const json_t *channel, afe_fault *text);

/* A segment's or a channel's "peak" or "final" error, with "<" or ">" before one that is only a bound. */
afe_shown afe_show_error(const json_t *figures, const char *which);

#endif
