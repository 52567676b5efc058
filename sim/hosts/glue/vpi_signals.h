/* Under Icarus, the signals that receiver.* names are found in the design and followed. */
#ifndef AFE_GLUE_VPI_SIGNALS_H
#define AFE_GLUE_VPI_SIGNALS_H

#include "sim/hosts/glue/vpi_subset.h"
#include "sim/hosts/live/receiver.h"

typedef struct {
    afe_instance *chip;
    vpiHandle handle;
    int probe, width;
    afe_time tick;
} afe_vpi_signal;

/* After the chip's first step. `scope` is its own, and `signal` must last as long as the simulation. A signal that is
 * not found stops the simulation. */
void afe_vpi_follow_signals(afe_instance *chip, vpiHandle scope, afe_time tick,
                            afe_vpi_signal signal[AFE_PROBE_DATA + 1]);

#endif
