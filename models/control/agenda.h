/* What the chip will do by itself, in time order: samples after tID, outputs after tOD, a timing core's edges. */
#ifndef AFE_CONTROL_AGENDA_H
#define AFE_CONTROL_AGENDA_H

#include "afesim/afesim.h"
#include "models/base/vector.h"

typedef enum {
    AFE_E_REFERENCE, /* `span` is the restore pulse */
    AFE_E_DATA,
    AFE_E_AUX,      /* `data` is the input */
    AFE_E_POSITION, /* of a timing core; see timing_core.c */
    AFE_E_WORD,     /* `data` reaches the pins; `detail` is its level. This and the rest are outputs. */
    AFE_E_HOLD_END,
    AFE_E_FLOAT,   /* `data` is whether the data pins float */
    AFE_E_READBACK /* `data` goes on SDATA */
} afe_event_kind;

typedef struct {
    afe_time time, span;
    uint32_t data;
    uint16_t detail;
    uint8_t kind, channel;
} afe_event;

/* Enough for every delay at its longest, at any rated clock. Beyond that, events are dropped. */
enum { AFE_AGENDA_SIZE = 1024 };

typedef struct {
    unsigned first, end;
    afe_event event[AFE_AGENDA_SIZE];
} afe_agenda;

AFE_INLINE afe_event *afe_agenda_at(afe_agenda *agenda, unsigned index) {
    return &agenda->event[index % AFE_AGENDA_SIZE];
}

AFE_INLINE afe_time afe_agenda_next(afe_agenda *agenda) {
    return agenda->first == agenda->end ? AFE_NEVER : afe_agenda_at(agenda, agenda->first)->time;
}

/* Events of one time keep the order in which they were added. */
AFE_INLINE void afe_agenda_add(afe_agenda *agenda, afe_event event) {
    if (agenda->first == agenda->end) {
        agenda->first = 0; /* so that the same few slots stay in the cache */
        agenda->end = 1;
        agenda->event[0] = event;
        return;
    }
    if (AFE_UNLIKELY(agenda->end - agenda->first == AFE_AGENDA_SIZE)) return;
    unsigned at = agenda->end++;
    for (; at != agenda->first && afe_agenda_at(agenda, at - 1)->time > event.time; at--)
        *afe_agenda_at(agenda, at) = *afe_agenda_at(agenda, at - 1);
    *afe_agenda_at(agenda, at) = event;
}

#endif
