/* The gain of an integrating loop, fitted to the codes that it has seen.
 *
 * The loop takes gain * error off for every clamped code, so whatever the noise and the clipping were,
 *
 *     error = offset - gain * (the sum of the errors so far) + noise
 *
 * That is a straight line, and fitting it needs no starting guess. A drift, or a wrong clamp level, adds a term in the
 * number of codes so far; a second loop ahead of this one (the AD9845B's input clamp) adds an exponential. */
#ifndef AFE_CLAMP_DECAY_H
#define AFE_CLAMP_DECAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One line, or the average of several. */
typedef struct {
    double weight; /* its codes that are in the linear range; with 0 it only counts for the noise */
    double error;  /* their mean */
    double sum;    /* the errors that the loop had acted on when they were converted, summed */
    double count;  /* how many those were */
} afe_decay_point;

typedef struct {
    afe_decay_point weighted;
    double line;
    int64_t lines, used, bends;
    double errors, bend_squares; /* a bend is a second difference */
} afe_decay_bin;

/* The first lines have a bin each, and later bins grow with their distance from the start. */
enum { AFE_DECAY_BINS_PER_OCTAVE = 16, AFE_DECAY_BINS = 40 * AFE_DECAY_BINS_PER_OCTAVE };

typedef struct {
    int64_t lines;
    size_t bins;
    double recent[2];
    afe_decay_bin bin[AFE_DECAY_BINS];
} afe_decay;

void afe_decay_reset(afe_decay *decay);

/* The steady error is taken from `line_error`, and the noise from `noisy_error`. */
void afe_decay_add(afe_decay *decay, double line_error, double noisy_error, const afe_decay_point *point);

/* Over the later half of the lines; NaN if they are too few. The noise is the standard deviation of a line's mean,
 * taken from its neighbours so that a slow decay does not count. */
double afe_decay_steady_error(const afe_decay *decay);
double afe_decay_noise(const afe_decay *decay);

/* The lines before the error has fallen into the noise. */
typedef struct {
    double pixels;     /* in each, on average */
    bool mixed_widths; /* then no one ratio leads from each line to the next */
    double tau;        /* lines: of the exponential that is nearest to their errors; NaN if they do not fall */
} afe_transient;

afe_transient afe_decay_transient(const afe_decay *decay);

/* A gain for each clamped code, and its standard error, which is infinite where nothing is known. */
typedef struct {
    double gain, uncertainty;
    double second_tau; /* lines: of a second loop, or 0 if one explains the errors */
} afe_estimate;

/* `hint`, which may be NULL, is independent evidence. It decides which of two loops is this one; else the slower is. */
afe_estimate afe_decay_gain(const afe_decay *decay, bool level_known, const afe_estimate *hint);

/* How far the errors are, beyond their noise, from those that these loops would give: the most, in LSB. With
 * `until_rest` it looks only at the transient, for a loop that may have stopped at the end of its range. */
double afe_decay_misfit(const afe_decay *decay, afe_estimate loops, bool until_rest);

/* The error at which a loop of this gain comes to rest. */
double afe_decay_rest(const afe_decay *decay, double gain, double *uncertainty);

#endif
