/* What only a capture can say of itself. */
#ifndef AFE_TRACE_CAPTURE_H
#define AFE_TRACE_CAPTURE_H

#include "stimuli/trace/trace.h"

/* Once started: whether its edges lie at its rows, and are not interpolated between them. False for a dump. */
bool afe_capture_is_digital(const afe_trace *trace);

#endif
