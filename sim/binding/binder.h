/* Inside afe_bind().
 *
 *   requests.c   what the user wrote: timing.pins.* and timing.invert
 *   binding.c    the pins' names, and whether several signals are one net
 *   sets.c       one prefix or suffix for all the pixel clocks, where names alone do not decide */
#ifndef AFE_BINDING_BINDER_H
#define AFE_BINDING_BINDER_H

#include "sim/binding/binding.h"
#include "sim/binding/signal_names.h"

enum { AFE_WANTED_MAX = 1024 };

typedef struct {
    uint32_t signal, bit;
} afe_candidate;

/* The signals that fit one target best, so far. */
typedef struct {
    afe_candidate *item;
    size_t count, room;
    int fit;
} afe_candidates;

typedef struct {
    afe_binding *binding;
    const afe_part *part;
    const afe_trace_signal *signal;
    size_t signals;
    afe_fault *fault;
    const char *key[AFE_TAP_TARGETS]; /* the timing.pins.* that names it */
    afe_candidates found[AFE_TAP_TARGETS];
    bool inverted[AFE_TAP_TARGETS];
    afe_trace_path path;
} afe_binder;

bool afe_binder_has_target(const afe_binding_rules *rules, int target);
bool afe_binder_offer(afe_binder *b, afe_candidates *list, int fit, size_t signal, uint32_t bit);
bool afe_binder_may_name(const afe_binder *b, const afe_trace_signal *signal, int target); /* by its kind and scope */
bool afe_binder_is_decided(const afe_binder *b, int target); /* its candidates are one net */
bool afe_scope_is_below(const char *scope, const char *outer);

bool afe_binder_take_requests(afe_binder *b);
bool afe_binder_take_inversions(afe_binder *b);
bool afe_binder_choose_set(afe_binder *b, int channel);

#endif
