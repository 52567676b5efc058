/* Monitors that a run attaches, to measure what its result reports beside the checks. */
#ifndef AFE_CHECKS_ATTACHED_H
#define AFE_CHECKS_ATTACHED_H

#include "models/checks/monitor.h"

enum { AFE_MAX_ATTACHED = 6 };

/* Before anything is driven. Only `windows`, `pins`, `configured`, `words`, `start`, `gap` and `finish` are called, so
 * the fast path stays open. The monitor has no rules, and `state` is the caller's. */
void afe_attach_monitor(afe_chip *chip, int channel, const afe_monitor *monitor, void *state);

typedef struct {
    size_t count;
    const afe_monitor *monitor[AFE_MAX_ATTACHED];
    afe_observer observer[AFE_MAX_ATTACHED];
} afe_attached;

/* Every row of a channel's monitors. */
afe_rule_state *const *afe_rules_of(afe_chip *chip, int channel, size_t *count);

#endif
