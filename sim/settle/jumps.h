/* Finds the disturbances in a trace, which does not say when a register was written or the black level moved. */
#ifndef AFE_SETTLE_JUMPS_H
#define AFE_SETTLE_JUMPS_H

#include "sim/settle/black_trace.h"

/* The first line after `from` that begins a new segment, or the count of lines. */
size_t afe_next_jump(const afe_trace_lines *lines, size_t from);

#endif
