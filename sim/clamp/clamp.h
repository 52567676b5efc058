/* The clamp's figures in a run: the result's "clamp" and "gains", their part of the summary, and clamp.record. */
#ifndef AFE_CLAMP_CLAMP_H
#define AFE_CLAMP_CLAMP_H

#include "sim/clamp/settling.h"
#include "sim/run/listener.h"

extern const afe_listener_kind afe_clamp_figures;

/* ---- For a listener that judges the same lines. It must be opened after afe_clamp_figures. ---- */

typedef struct afe_clamp_analysis afe_clamp_analysis;

afe_clamp_analysis *afe_clamp_analysis_in(const afe_listeners *listeners);
double afe_clamp_band(const afe_clamp_analysis *analysis); /* LSB */

/* Passes each line on. The figures take `band`, unless clamp.band is set. */
bool afe_clamp_subscribe(afe_clamp_analysis *analysis, double band, afe_black_line_fn *listener, void *user,
                         afe_fault *fault);

/* How many pixels were recorded for afe_clamp_replay(). -1 if there is no recording: the loop's gain is not assumed,
 * clamp.holds_for is off, or the run is a point of a sweep. */
int64_t afe_clamp_recorded(const afe_clamp_analysis *analysis);

/* After the run, gives the subscriber the lines that there would have been with this clamp_gain. */
bool afe_clamp_replay(afe_clamp_analysis *analysis, double clamp_gain, afe_fault *fault);

#endif
