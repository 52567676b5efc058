/* The code trace as an export that the scenario's `outputs` do not name. */
#ifndef AFE_EXPORT_CODE_TRACE_H
#define AFE_EXPORT_CODE_TRACE_H

#include "sim/run/sink.h"

/* Appends a sink that writes the whole run's six columns to `path`, whatever its extension and export.* say. */
bool afe_export_code_trace(const afe_run_context *run, const char *path, afe_sinks *sinks, afe_fault *fault);

#endif
