/* Drives a chip from a dumped trace: timing.file, bound to the pins by name and by timing.pins.*. */
#ifndef AFE_RUN_REPLAY_H
#define AFE_RUN_REPLAY_H

#include "sim/run/listener.h"
#include "stimuli/trace/trace.h"

typedef struct {
    const char *file, *scope, *invert;
    afe_time resolution; /* negative if it is not set */
    afe_trace_settings trace;
} afe_replay_settings;

extern const afe_key afe_replay_keys[]; /* timing.*, for a trace; timing.pins.* has no table */

bool afe_replay_take_settings(afe_scenario *scenario, afe_replay_settings *settings, afe_fault *fault);

typedef struct afe_replay afe_replay;

/* Takes its keys, reads the trace's declarations and binds the pins. `run` has no sensor yet.
 * `own_inputs` has a bit for each afe_input that the scenario feeds otherwise: the trace's is then left unbound.
 * With `for_sensor`, the sensor model's clocks are bound too, and must be there. */
afe_replay *afe_replay_open(const afe_run_context *run, unsigned own_inputs, bool for_sensor, afe_fault *fault);
void afe_replay_close(afe_replay *replay);

/* A new object for the result: each bound pin or analog input, and its signal. */
json_t *afe_replay_bindings(const afe_replay *replay);

/* Adds to a result that has its `checks` and `sources`: how a capture was read, and what its resolution leaves
 * uncertain. False with no memory. */
bool afe_replay_describe(const afe_replay *replay, json_t *result);

/* A bit for each afe_input that the trace feeds. */
unsigned afe_replay_inputs(const afe_replay *replay);

/* What was added to the times of a capture that starts before 0. Waveform files are to be delayed as much. */
afe_time afe_replay_delay(const afe_replay *replay);

/* Drives the next stretch of the trace. Sets `done` to the share read (negative if unknown), and `more`. */
bool afe_replay_step(afe_replay *replay, double *done, bool *more, afe_fault *fault);

#endif
