/* An analog input between the chip's samples. The run's own source only moves forward, at the chip's pace, so a probe
 * is a second copy of it: a sensor model that follows the changes, or the waveform file opened again. */
#ifndef AFE_EXPORT_PROBE_H
#define AFE_EXPORT_PROBE_H

#include "sim/run/listener.h"
#include "stimuli/waveform/waveform.h"

/* With neither a sensor nor a file, it holds what was driven. */
typedef struct {
    afe_input input;
    afe_sensor *sensor;
    afe_waveform *file;
    double driven; /* NaN until something is */
} afe_probe;

/* A file that cannot be read twice, such as a pipe, is no error: the probe then knows nothing. */
bool afe_probe_open(afe_probe *probe, const afe_run_context *run, afe_input input, afe_fault *fault);
void afe_probe_close(afe_probe *probe);

void afe_probe_resume(afe_probe *probe, const afe_run_context *run); /* where a window of changes opens */
void afe_probe_follow(afe_probe *probe, const afe_change *change);

/* At times that never decrease, and are not before the last change followed. NaN where it is not known. */
double afe_probe_volts(afe_probe *probe, afe_time time);

#endif
