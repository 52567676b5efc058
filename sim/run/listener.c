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

static int by_start(const void *a, const void *b) {
    const afe_time first = ((const afe_time_window *)a)->from, second = ((const afe_time_window *)b)->from;
    return (first > second) - (first < second);
}

afe_time_window *afe_join_windows(afe_listener *const *listeners, size_t *count) {
    size_t all = 0;
    for (size_t i = 0; listeners[i]; i++) all += listeners[i]->windows;
    afe_time_window *window = calloc(all + 1, sizeof *window);
    if (!window) return NULL;
    for (size_t at = 0; *listeners; listeners++)
        for (size_t i = 0; i < (*listeners)->windows; i++) window[at++] = (*listeners)->window[i];
    qsort(window, all, sizeof *window, by_start);
    *count = 0;
    for (size_t i = 0; i < all; i++) {
        if (!*count || window[i].from - 1 > window[*count - 1].to)
            window[(*count)++] = window[i];
        else if (window[i].to > window[*count - 1].to)
            window[*count - 1].to = window[i].to;
    }
    return window;
}
