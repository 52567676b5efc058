/* What the VPI, DPI and GHDL glue have in common. */
#ifndef AFE_GLUE_HDL_H
#define AFE_GLUE_HDL_H

#include "afesim/live.h"

/* A new, guarded simulation. If memory runs out, this and the next two end the process. */
afe_live *afe_hdl_create(afe_live_print_fn *print);
void *afe_hdl_need(void *allocated);

/* `path` is that of the core inside the user's instance, with dots or colons. NULL after a fault. */
afe_instance *afe_hdl_add(afe_live *live, const char *model, const char *path, const char *settings, const char *inputs,
                          const char *analog_inputs, const char *outputs);

/* Calls `take` for each argument of the process, for a simulator that does not pass them on. */
void afe_hdl_each_argument(void (*take)(void *user, const char *argument), void *user);

/* Whole ticks from `now` until `wake` has come. */
static inline int64_t afe_ticks_until(afe_time now, afe_time wake, afe_time tick) {
    return (wake - now + tick - 1) / tick;
}

/* What can change at an input's edge. The digital outputs change only when a wake-up is due. */
static inline bool afe_same_counts_and_volts(const afe_live_state *a, const afe_live_state *b) {
    return a->violations == b->violations && a->status == b->status && a->volts == b->volts;
}

#endif
