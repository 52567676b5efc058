#include "models/checks/attached.h"

#define ATTACHED_FORWARDER(hook, type)                                                                                 \
    static void attached_##hook(afe_observer *o, const type *event) {                                                  \
        afe_attached *attached = o->state;                                                                             \
        for (size_t i = 0; i < attached->count; i++)                                                                   \
            if (attached->monitor[i]->hook) attached->monitor[i]->hook(&attached->observer[i], event);                 \
    }

ATTACHED_FORWARDER(windows, afe_edge)
ATTACHED_FORWARDER(pins, afe_pin_change)
ATTACHED_FORWARDER(configured, afe_time)
ATTACHED_FORWARDER(words, afe_records)
ATTACHED_FORWARDER(start, afe_time)
ATTACHED_FORWARDER(gap, afe_time)
ATTACHED_FORWARDER(finish, afe_time)

const afe_monitor afe_attached_monitor = {
    .state = AFE_STEADY_STATE(afe_attached),
    .windows = attached_windows,
    .pins = attached_pins,
    .configured = attached_configured,
    .words = attached_words,
    .start = attached_start,
    .gap = attached_gap,
    .finish = attached_finish,
};
