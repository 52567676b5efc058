#include "sim/run/listener.h"

#include <stdlib.h>

static void free_listener(afe_listener *listener) { free(listener); }

void *afe_listener_add(afe_listeners *listeners, size_t size, afe_fault *fault) {
    if (listeners->count == AFE_MAX_LISTENERS) {
        afe_fault_set(fault, "a run can have at most %d analyses and exports", AFE_MAX_LISTENERS);
        return NULL;
    }
    afe_listener *listener = calloc(1, size);
    if (!listener) {
        (void)afe_fail_memory(fault);
        return NULL;
    }
    listener->destroy = free_listener;
    listeners->listener[listeners->count++] = listener;
    return listener;
}
