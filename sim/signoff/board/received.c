#include "sim/signoff/board/received.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_OFFSET = 16,       /* cycles by which a receiver is looked for to be off */
    EVIDENCE = 48,          /* words that must agree with such an offset */
    IN_FLIGHT = 64,         /* words that a receiver may still hold when the run ends */
    MOST_WAITING = 1 << 20, /* words that the receiver may lag by */
};

typedef struct {
    afe_time time;
    uint32_t position;
    uint16_t code, dout;
    bool lit, starts_frame, unusable;
} sent_word;

void afe_received_start(afe_received *self, int bits, afe_rule_state *rule) {
    *self = (afe_received){.rule = rule,
                           .bits = bits,
                           .sent = {.item_size = sizeof(sent_word)},
                           .received = {.item_size = sizeof(afe_received_word)},
                           .last_lit = UINT32_MAX};
}

void afe_received_free(afe_received *self) {
    afe_fifo_free(&self->sent);
    afe_fifo_free(&self->received);
}

void afe_received_add(afe_received *self, afe_received_word word) {
    if (self->rule) self->no_memory |= !afe_fifo_push(&self->received, &word);
}

static const sent_word *sent_at(const afe_received *self, size_t index) { return afe_fifo_at(&self->sent, index); }

static const afe_received_word *received_at(const afe_received *self, size_t index) {
    return afe_fifo_at(&self->received, index);
}

static size_t next_lit(const afe_received *self, size_t index) {
    while (index < self->sent.count && !sent_at(self, index)->lit) index++;
    return index;
}

/* A narrower receiver keeps the upper bits. */
static uint32_t narrowed(const afe_received *self, uint32_t code) {
    return self->width < self->bits ? code >> (self->bits - self->width) : code;
}

/* A receiver may decode the Gray code or leave it. */
static bool agrees(const afe_received *self, const afe_received_word *got, const sent_word *word) {
    return word->unusable ||
           (!got->unknown && (got->value == narrowed(self, word->code) || got->value == narrowed(self, word->dout)));
}

/* Whether the next received words are those that left `offset` cycles after the lit pixels. */
static bool offset_explains(const afe_received *self, int offset) {
    size_t agreed = 0;
    for (size_t lit = self->next; agreed < EVIDENCE && agreed < self->received.count; lit = next_lit(self, lit + 1)) {
        const int64_t index = (int64_t)lit + offset;
        if (lit >= self->sent.count || index >= (int64_t)self->sent.count) break;
        if (index < 0 || !agrees(self, received_at(self, agreed++), sent_at(self, (size_t)index))) return false;
    }
    return agreed > 1;
}

static int find_offset(const afe_received *self) {
    for (int size = 1; size <= MOST_OFFSET; size++) {
        if (offset_explains(self, -size)) return -size;
        if (offset_explains(self, size)) return size;
    }
    return 0;
}

static void report_word(const afe_received *self) {
    const afe_received_word *got = received_at(self, 0);
    const sent_word *word = sent_at(self, self->next);
    const afe_span place = {word->time, got->time, AFE_PIN(AFE_DATACLK)};
    const int offset = find_offset(self);
    char value[16] = "X", pixel[96];
    if (!got->unknown) snprintf(value, sizeof value, "%" PRIu32, got->value);
    snprintf(pixel, sizeof pixel, "row %u, column %u is %" PRIu32 ", but %s was received", AFE_SPOT_ROW(word->position),
             AFE_SPOT_COLUMN(word->position), narrowed(self, word->code), value);
    if (offset)
        afe_violate(self->rule, place, NAN, "the receiver is %d cycle%s %s: %s", abs(offset),
                    abs(offset) == 1 ? "" : "s", offset < 0 ? "early" : "late", pixel);
    else
        afe_violate(self->rule, place, NAN, "the receiver has a wrong word: %s", pixel);
}

/* A receiver may let whole frames go by before it starts. Its first word belongs to the frame that is then leaving. */
static void align(afe_received *self) {
    const afe_time first = self->received.count ? received_at(self, 0)->time : AFE_NEVER;
    size_t left = self->next;
    while (left < self->sent.count && sent_at(self, left)->time <= first) left++;
    for (size_t i = self->next; i < left + MOST_OFFSET && i < self->sent.count; i++) {
        if (!sent_at(self, i)->starts_frame) continue;
        for (; self->next < i; self->next++) self->skipped += sent_at(self, self->next)->lit;
    }
    self->aligned = self->received.count && left + MOST_OFFSET < self->sent.count;
}

/* A sensor with a read-out gate is dark until that first pulses, and a receiver may take those lines all the same. */
static void skip_dark_start(afe_received *self) {
    const size_t lit = next_lit(self, self->next);
    while (lit > MOST_OFFSET && self->received.count &&
           received_at(self, 0)->time < sent_at(self, lit - MOST_OFFSET - 1)->time)
        afe_fifo_drop(&self->received, 1);
    self->starts_dark = lit == self->sent.count;
}

/* Waits for the words after a pixel too, since they show what kind of fault a mismatch is. */
static void compare(afe_received *self, bool ending) {
    const size_t ahead = ending ? 0 : EVIDENCE + MOST_OFFSET;
    if (self->starts_dark) skip_dark_start(self);
    if (self->starts_dark) return;
    if (!self->aligned) align(self);
    if (!self->aligned && !ending) return;
    for (; self->received.count > (ending ? 0 : EVIDENCE); afe_fifo_drop(&self->received, 1)) {
        const afe_received_word *got = received_at(self, 0);
        self->next = next_lit(self, self->next);
        if (self->next + ahead < self->sent.count) {
            const sent_word *word = sent_at(self, self->next);
            if (afe_breaks(self->rule, !agrees(self, got, word))) report_word(self);
            self->latency = got->time - word->time;
            self->compared++;
            self->next++;
            continue;
        }
        const bool overdue =
            self->sent.count > MOST_OFFSET && got->time < sent_at(self, self->sent.count - MOST_OFFSET - 1)->time;
        if (self->next < self->sent.count || !overdue) return;
        if (afe_breaks(self->rule, true))
            afe_violate(self->rule, afe_at(got->time, AFE_PIN(AFE_DATACLK)), NAN,
                        "the receiver marks a word as valid when no lit pixel is due");
    }
}

/* Reports the lit pixels before `end` as lost. */
static void report_missing(afe_received *self, size_t end) {
    const size_t first = next_lit(self, self->next);
    int64_t missing = 0;
    for (; self->next < end; self->next++)
        missing += sent_at(self, self->next)->lit && !sent_at(self, self->next)->unusable;
    if (!missing || !afe_breaks(self->rule, true)) return;
    const sent_word *word = sent_at(self, first);
    afe_violate(self->rule, afe_at(word->time, AFE_PIN(AFE_DATACLK)), NAN,
                "%" PRId64 " lit pixel%s never received, from row %u, column %u on%s", missing,
                missing == 1 ? " was" : "s were", AFE_SPOT_ROW(word->position), AFE_SPOT_COLUMN(word->position),
                self->compared ? "" : ": receiver.valid is never high");
}

void afe_received_expect(afe_received *self, const afe_words *words) {
    for (size_t i = 0; i < words->count; i++) {
        const uint32_t position = words->spot[i];
        const bool lit = AFE_SPOT_KNOWN(position) && AFE_SPOT_LIT(position) && !(words->flags[i] & AFE_WORD_BLANKED);
        const sent_word word = {.time = words->time[i],
                                .position = position,
                                .code = words->code[i],
                                .dout = words->dout[i],
                                .lit = lit && position != self->last_lit,
                                .starts_frame = lit && position < self->last_lit,
                                .unusable = words->flags[i] & (AFE_WORD_INVALID | AFE_WORD_FLOATING)};
        if (lit) self->last_lit = position;
        self->no_memory |= !afe_fifo_push(&self->sent, &word);
    }
    compare(self, false);
    self->next = next_lit(self, self->next);
    if (self->sent.count - self->next > MOST_WAITING) {
        compare(self, self->aligned);
        if (self->aligned && self->sent.count - self->next > MOST_WAITING)
            report_missing(self, self->sent.count - MOST_WAITING / 2);
        for (; !self->aligned && self->sent.count - self->next > MOST_WAITING; self->next++)
            self->skipped += sent_at(self, self->next)->lit;
    }
    const size_t done = self->next > IN_FLIGHT ? self->next - IN_FLIGHT : 0;
    afe_fifo_drop(&self->sent, done);
    self->next -= done;
}

void afe_received_end(afe_received *self, afe_time time) {
    if (!self->rule) return;
    compare(self, true);
    size_t end = self->sent.count;
    const afe_time period = end > 1 ? sent_at(self, end - 1)->time - sent_at(self, end - 2)->time : 0;
    const afe_time in_flight = (self->latency > 0 ? self->latency : 0) + IN_FLIGHT * period;
    while (end > self->next && sent_at(self, end - 1)->time + in_flight >= time) end--;
    if (!self->compared && self->skipped && next_lit(self, self->next) >= end && afe_breaks(self->rule, true))
        afe_violate(self->rule, afe_at(time, AFE_PIN(AFE_DATACLK)), NAN,
                    "no lit pixel was received: receiver.valid is never high");
    report_missing(self, end);
    self->sent.count = self->received.count = self->next = 0;
    self->skipped = 0;
    self->aligned = false;
}
