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

/* The first event stands apart, because most of the time it is the only one. */
typedef struct {
    afe_time due;           /* the first event's time, or the timer's if that is sooner */
    afe_time timer;         /* when settings change with no pin: checks.from, supply.at, the end of a recovery */
    unsigned count, second; /* the others follow `second` round the ring */
    afe_event first, ring[AFE_QUEUE_SIZE];
} afe_event_queue;

AFE_INLINE afe_event *afe_queue_later(afe_event_queue *queue, unsigned index) {
    return &queue->ring[(queue->second + index) % AFE_QUEUE_SIZE];
}

AFE_INLINE afe_event *afe_queue_at(afe_event_queue *queue, unsigned index) {
    return index ? afe_queue_later(queue, index - 1) : &queue->first;
}

AFE_INLINE void afe_queue_find_due(afe_event_queue *queue) {
    queue->due = queue->count && queue->first.time < queue->timer ? queue->first.time : queue->timer;
}

/* Where an event of that time belongs among `others` in the ring and the first. */
AFE_INLINE afe_event *afe_queue_make_room(afe_event_queue *queue, unsigned others, afe_time time) {
    if (!others) queue->second = 0; /* starting anew keeps the same few slots in the cache */
    unsigned at = others;
    for (; at && afe_queue_later(queue, at - 1)->time > time; at--)
        *afe_queue_later(queue, at) = *afe_queue_later(queue, at - 1);
    if (at || queue->first.time <= time) return afe_queue_later(queue, at);
    *afe_queue_later(queue, 0) = queue->first;
    return &queue->first;
}

/* Events of one time keep the order in which they were added. */
AFE_INLINE void afe_queue_add(afe_event_queue *queue, afe_event event) {
    if (AFE_LIKELY(!queue->count)) {
        queue->count = 1;
        queue->first = event;
    } else if (queue->count < AFE_QUEUE_SIZE) {
        *afe_queue_make_room(queue, queue->count++ - 1, event.time) = event;
    } else {
        return;
    }
    if (AFE_LIKELY(event.time < queue->due)) queue->due = event.time;
}

AFE_INLINE afe_event afe_queue_take(afe_event_queue *queue) {
    const afe_event event = queue->first;
    queue->due = queue->timer;
    if (AFE_LIKELY(!--queue->count)) return event;
    queue->first = queue->ring[queue->second++ % AFE_QUEUE_SIZE];
    afe_queue_find_due(queue);
    return event;
}

#endif
