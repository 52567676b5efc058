/* A second copy of the clamps' state that is given the same pixels without their noise. It changes no code: it shows
 * how the loop itself settles, whatever the seed. */
#ifndef AFE_STAGES_QUIET_LOOP_H
#define AFE_STAGES_QUIET_LOOP_H

#include "afesim/afesim.h"
#include "models/stages/clamp.h"

/* What the source knows of a black pixel, in volts. A sample further off than `within` is taken as it is. */
typedef struct {
    double volts, within;
} afe_true_black;

/* A clamped pixel's level ahead of the ADC, in LSB and without its noise, under each loop's correction. */
typedef struct {
    double applied, quiet;
} afe_black_level;

enum { AFE_LONGEST_LATENCY = 32 };

typedef struct {
    afe_clamp loop, input_clamp;
    afe_true_black black;
    double spread; /* LSB: how far noise takes a code, for afe_mean_code() */
    /* A queue of the clamped pixels in the pipeline. */
    unsigned entered, left;
    afe_black_level pipeline[AFE_LONGEST_LATENCY];
} afe_quiet_loop;

/* A CLPOB pulse. The errors are in LSB ahead of the ADC, so they are not clipped, and leave the pixels' noise out. */
typedef struct {
    afe_clamp_line line; /* first, so that afe_clamp_pulse_of() finds the rest */
    int64_t clipped;     /* codes */
    double error;        /* with the correction that was applied */
    double quiet_error;  /* with the quiet loop's */
} afe_clamp_pulse;

static inline const afe_clamp_pulse *afe_clamp_pulse_of(const afe_clamp_line *line) {
    return (const afe_clamp_pulse *)line;
}

AFE_INLINE double afe_without_noise(const afe_true_black *black, double cds) {
    return fabs(cds - black->volts) <= black->within ? black->volts : cds;
}

/* In standard deviations: 8 / sqrt(2 pi), which makes afe_mean_code() exact at an end of the scale. */
#define AFE_NOISE_SPREAD 3.1915

/* The mean code of a level with Gaussian noise. Near an end of the scale, clipping takes away one side of the noise,
 * which biases the loop. The quartic is within 0.01 standard deviations of the exact bias. */
AFE_INLINE double afe_mean_code(double level, double top, double spread) {
    if (!AFE_UNLIKELY(level <= spread || level >= top - spread)) return level;
    const bool low = 2 * level < top;
    const double inside = low ? level : top - level;
    const double near = fabs(inside) < spread ? 1 - fabs(inside) / spread : 0;
    const double mean = (inside > 0 ? inside : 0) + spread / 8 * (near * near) * (near * near);
    return low ? mean : top - mean;
}

#endif
