/* The one simulation of a simulator's process, and what the VPI, DPI and GHDL glue have in common. */
#ifndef AFE_GLUE_PROCESS_H
#define AFE_GLUE_PROCESS_H

#include "afesim/live.h"

/* Made at the first call, which alone uses `print`. NULL if memory ran out. */
afe_live *afe_process_live(afe_live_print_fn *print);

/* `path` is that of the core inside the user's instance, with dots or colons. NULL after a fault. */
afe_instance *afe_process_add(const char *model, const char *path, const char *settings, const char *inputs,
                              const char *analog_inputs, const char *outputs);

/* Ends the simulation, and returns the exit status. */
int afe_process_close(afe_time time);

/* For a simulator that cannot be told an exit status: once it has cleaned up, a failed run ends the process. */
void afe_process_own_exit(void);

/* Whole ticks from `now` until `wake` has come. */
static inline int64_t afe_ticks_until(afe_time now, afe_time wake, afe_time tick) {
    return (wake - now + tick - 1) / tick;
}

#endif
