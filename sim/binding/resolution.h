/* How finely a sampled capture knows its edges, and which margins that leaves uncertain. */
#ifndef AFE_BINDING_RESOLUTION_H
#define AFE_BINDING_RESOLUTION_H

#include "stimuli/trace/trace.h"

#include <jansson.h>

typedef struct {
    afe_time step; /* 0: the times are exact */
    const char *reason;
    bool from_edges; /* the file gives no rate, so the step is the grid that its edges lie on */
    afe_time last;   /* edge; negative before the first */
} afe_resolution;

bool afe_trace_is_from_ila(const afe_trace *trace); /* a VCD from Vivado's logic analyser */

/* For a trace that has been started. `set` is timing.resolution, or negative. */
afe_resolution afe_resolution_of(const afe_trace *trace, afe_time set);
void afe_resolution_follow(afe_resolution *resolution, const afe_moment *moments, size_t count);

/* Adds `resolution_ns`, a line to `sources`, each check's `uncertain`, and a note. False with no memory. */
bool afe_resolution_describe(const afe_resolution *resolution, json_t *result, const afe_notes *notes);

#endif
