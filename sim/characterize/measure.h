/* The measurements of `afesim characterize`, by the definitions in the data sheets' Terminology sections. */
#ifndef AFE_CHARACTERIZE_MEASURE_H
#define AFE_CHARACTERIZE_MEASURE_H

#include "sim/characterize/rig.h"

enum { AFE_GAIN_CODES = 1024, AFE_PLOT_POINTS = 1024, AFE_NOISE_BINS = 129 };

/* An input that bypasses the CDS. */
typedef struct {
    double low_db, high_db;
    double steps;                     /* settings of the gain, less one */
    double input_range, output_range; /* volts, peak to peak */
    double clamp_low, clamp_high;
} afe_aux_figures;

/* Figures that could not be measured are NaN. Where a part has two channels, arrays have one entry for each. */
typedef struct {
    const afe_part *part;
    afe_scenario *scenario;
    afe_fault *fault;

    double latency;
    int gain_codes;
    double gain_db[AFE_MAX_CHANNELS][AFE_GAIN_CODES];
    double pxga_low_db, pxga_high_db, pxga_step_db;
    double clamp_low[AFE_MAX_CHANNELS], clamp_high[AFE_MAX_CHANNELS];
    double dnl[AFE_MAX_CHANNELS], missing_codes[AFE_MAX_CHANNELS], nonlinearity[AFE_MAX_CHANNELS];
    double noise[AFE_MAX_CHANNELS], psr_db[AFE_MAX_CHANNELS];
    double crosstalk_db[AFE_MAX_CHANNELS]; /* into that channel */
    double gain_mismatch, matching;
    afe_aux_figures aux[2]; /* AUX1 and AUX2 */

    /* Channel A's, to plot: the largest deviation in each group of codes, and the codes around the clamp level. */
    double dnl_plot[AFE_PLOT_POINTS], inl_plot[AFE_PLOT_POINTS];
    double noise_plot[AFE_NOISE_BINS];
    int noise_plot_from;
} afe_measurements;

/* Start with the first three members set and the rest zero. */
bool afe_measure(afe_measurements *all);

#endif
