/* capture_data: the words that the design received, against the lit pixels that left the chip, in order. */
#ifndef AFE_SIGNOFF_RECEIVED_H
#define AFE_SIGNOFF_RECEIVED_H

#include "models/checks/tally.h"
#include "sim/signoff/board/fifo.h"

typedef struct {
    afe_time time;
    uint32_t value;
    bool unknown;
} afe_received_word;

typedef struct {
    afe_rule_state *rule; /* NULL: nothing is compared */
    int bits, width;      /* of the chip's words, and of the receiver's */
    afe_fifo sent, received;
    size_t next;       /* the index in `sent` from which lit pixels still have to arrive */
    uint32_t last_lit; /* its position */
    bool starts_dark;  /* lines that come before the first lit pixel are not compared */
    bool aligned;      /* the receiver's first word has been given its frame */
    int64_t compared, skipped;
    afe_time latency; /* of the last pixel, from the data pins to the received word */
    bool no_memory;
} afe_received;

void afe_received_start(afe_received *self, int bits, afe_rule_state *rule);
void afe_received_free(afe_received *self);

void afe_received_add(afe_received *self, afe_received_word word);
void afe_received_expect(afe_received *self, const afe_words *words); /* with detail */

/* At the end of the run or at a gap: compares what is left, and starts anew. */
void afe_received_end(afe_received *self, afe_time time);

#endif
