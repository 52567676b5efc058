/* What the chip will do by itself, in time order: samples after tID, outputs after tOD, a timing core's edges. */
#ifndef AFE_CONTROL_EVENT_QUEUE_H
#define AFE_CONTROL_EVENT_QUEUE_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

typedef enum {
    AFE_E_REFERENCE, /* `span` is the restore pulse */
    AFE_E_DATA,
    AFE_E_AUX,      /* `data` is the input */
    AFE_E_POSITION, /* of a timing core; see timing_core.h */
    AFE_E_WORD,     /* `data` reaches the pins; `detail` is its level. This and the rest are outputs. */
    AFE_E_HOLD_END,
    AFE_E_DELAYED_OUTPUT, /* the pin `detail` goes high if `data` has its bit */
    AFE_E_FLOAT,          /* `data` is whether the data pins float */
    AFE_E_READBACK        /* `data` goes on SDATA */
} afe_event_kind;

typedef struct {
    afe_time time, span;
    uint32_t data;
    uint16_t detail;
    uint8_t kind, channel;
} afe_event;

/* Enough for every delay at its longest, at any rated clock. Beyond that, events are dropped. */
enum { AFE_QUEUE_SIZE = 1024 };

typedef struct {
    afe_time due;   /* the first event's time, or the timer's if that is sooner */
    afe_time timer; /* when settings change with no pin: checks.from, supply.at, the end of a recovery */
    unsigned first, end;
    afe_event event[AFE_QUEUE_SIZE];
} afe_event_queue;

AFE_INLINE afe_event *afe_queue_at(afe_event_queue *queue, unsigned index) {
    return &queue->event[index % AFE_QUEUE_SIZE];
}

AFE_INLINE void afe_queue_find_due(afe_event_queue *queue) {
    const afe_time next = queue->first == queue->end ? AFE_NEVER : afe_queue_at(queue, queue->first)->time;
    queue->due = next < queue->timer ? next : queue->timer;
}

/* Events of one time keep the order in which they were added. */
AFE_INLINE void afe_queue_add(afe_event_queue *queue, afe_event event) {
    if (!AFE_UNLIKELY(queue->first != queue->end)) { /* starting anew keeps the same few slots in the cache */
        queue->first = 0;
        queue->end = 1;
        queue->event[0] = event;
        if (event.time < queue->due) queue->due = event.time;
        return;
    }
    if (AFE_UNLIKELY(queue->end - queue->first == AFE_QUEUE_SIZE)) return;
    unsigned at = queue->end++;
    for (; at != queue->first && afe_queue_at(queue, at - 1)->time > event.time; at--)
        *afe_queue_at(queue, at) = *afe_queue_at(queue, at - 1);
    *afe_queue_at(queue, at) = event;
    if (event.time < queue->due) queue->due = event.time;
}

/* The event is valid until the next is added. */
AFE_INLINE const afe_event *afe_queue_take(afe_event_queue *queue) {
    const afe_event *event = afe_queue_at(queue, queue->first++);
    queue->due = queue->timer;
    if (queue->first != queue->end) afe_queue_find_due(queue);
    return event;
}

#endif
