/* What drives a session's chip: a trace or the generator on its pins, and a source on each analog input. */
#ifndef AFE_RUN_SOURCES_H
#define AFE_RUN_SOURCES_H

#include "sim/run/listener.h"
#include "stimuli/generator/generator.h"

typedef struct afe_sources afe_sources;

/* Takes their keys and connects them to the chip. Puts the sensor models that it makes into `run`.
 * A `live` chip has its pins, and its sensors, from its host. */
afe_sources *afe_sources_open(afe_run_context *run, bool live, afe_fault *fault);
void afe_sources_close(afe_sources *sources);

afe_generator *afe_sources_generator(const afe_sources *sources); /* may be NULL */

/* As afe_replay_step(). */
bool afe_sources_step(afe_sources *sources, double *done, bool *more, afe_fault *fault);

/* False once a waveform has turned out to be bad or too short. */
bool afe_sources_ok(const afe_sources *sources, afe_fault *fault);

/* Adds "sources" and "bindings". False if memory ran out. */
bool afe_sources_describe(const afe_sources *sources, json_t *result);

/* Call it just before the chip finishes. */
void afe_sources_finish(const afe_sources *sources);

#endif
