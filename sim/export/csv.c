/* The code trace. A row is put together from ready-made pieces of text, each copied whole without a branch. */
#include "sim/export/interleave.h"
#include "sim/export/raster_position.h"
#include "sim/io/text.h"

#include "models/base/vector.h"

enum { GROUP = 10000, NS_PLACES = 6, VOLT_PLACES = 9, LSB_PLACES = 6 };

typedef struct {
    char text[7];
    uint8_t length;
} piece;

/* The digits above the last four of a number that grows slowly. */
typedef struct {
    uint64_t base;
    char text[16];
    size_t length;
} leading_digits;

typedef struct {
    afe_ordered_export ordered;
    leading_digits cycle[AFE_MAX_CHANNELS], time;
    afe_line_count lines[AFE_MAX_CHANNELS];
    char group[GROUP][4];
    piece tenths[1000], rest[1000]; /* the first and last three places of a fraction, without trailing zeros */
    piece flags[32];
    piece code[UINT16_MAX + 1]; /* with the comma that follows it */
    afe_buffer buffer;
} csv;

static piece piece_of(const char *text, const char *end) {
    piece made = {.length = (uint8_t)(end - text)};
    memcpy(made.text, text, made.length);
    return made;
}

static void make_pieces(csv *self) {
    char text[24];
    for (unsigned i = 0; i < GROUP; i++) {
        afe_put_whole(text, GROUP + i);
        memcpy(self->group[i], text + 1, 4);
    }
    for (unsigned i = 1; i < 1000; i++) {
        const char *end = afe_put_scaled(text, i, 3);
        self->tenths[i] = piece_of(text + 1, end);
        self->rest[i] = piece_of(text + 2, end);
    }
    for (unsigned i = 0; i < AFE_COUNT(self->flags); i++) self->flags[i] = piece_of(text, afe_put_flags(text, i));
    for (unsigned i = 0; i < 1U << self->ordered.export.run->part->bits; i++)
        self->code[i] = piece_of(text, afe_put_text(afe_put_whole(text, i), ","));
}

AFE_INLINE char *put_piece(char *at, const piece *text) {
    const size_t length = text->length;
    memcpy(at, text, sizeof *text);
    return at + length;
}

AFE_INLINE char *put_growing(char *at, const csv *self, leading_digits *leading, uint64_t value) {
    if (AFE_UNLIKELY(value < GROUP)) return afe_put_whole(at, value);
    if (AFE_UNLIKELY(value - leading->base >= GROUP)) {
        leading->base = value - value % GROUP;
        leading->length = (size_t)(afe_put_whole(leading->text, value / GROUP) - leading->text);
    }
    const size_t length = leading->length;
    const char *group = self->group[value - leading->base];
    memcpy(at, leading->text, sizeof leading->text);
    memcpy(at + length, group, 4);
    return at + length + 4;
}

AFE_INLINE char *put_time(char *at, csv *self, afe_time time) {
    at = put_growing(at, self, &self->time, (uint64_t)time / AFE_NS);
    const uint32_t fraction = (uint32_t)((uint64_t)time % AFE_NS), first = fraction / 1000, last = fraction % 1000;
    if (!last) return put_piece(at, &self->tenths[first]);
    memcpy(at, self->group[first], 4);
    *at = '.';
    return put_piece(at + 4, &self->rest[last]);
}

/* A cell is empty where the word is invalid, or its position is unknown. */
static char *put_extras(char *at, csv *self, const afe_words *words, size_t i) {
    const afe_export *export = &self->ordered.export;
    const afe_place place = afe_place_of(export, &self->lines[words->channel], words, i);
    for (size_t n = 0; n < export->settings.columns; n++) {
        *at++ = ',';
        if (words->flags[i] & AFE_WORD_INVALID) continue;
        switch (export->settings.column[n]) {
        case AFE_COLUMN_SAMPLE_TIME: at = afe_put_scaled(at, words->sample_time[i], NS_PLACES); break;
        case AFE_COLUMN_ROW: at = place.row < 0 ? at : afe_put_whole(at, (uint64_t)place.row); break;
        case AFE_COLUMN_COLUMN: at = place.row < 0 ? at : afe_put_whole(at, (uint64_t)place.column); break;
        case AFE_COLUMN_CDS: at = afe_put_rounded(at, words->cds[i], VOLT_PLACES); break;
        default: at = afe_put_rounded(at, words->correction[i], LSB_PLACES); break;
        }
    }
    return at;
}

static void put_rows(afe_export *export, const afe_words *given) {
    csv *self = (csv *)export;
    const afe_words words = *given; /* a copy, which the stores of text cannot alias */
    const bool extras = export->settings.columns > 0;
    const char channel[4] = {',', (char)('A' + words.channel), ','};
    leading_digits *cycle = &self->cycle[words.channel];
    char *at = afe_buffer_room(&self->buffer);
    for (size_t i = 0; i < words.count; i++) {
        if (AFE_UNLIKELY(at >= self->buffer.bytes + AFE_BUFFER_SIZE)) {
            afe_buffer_keep(&self->buffer, at);
            at = afe_buffer_room(&self->buffer);
        }
        at = put_growing(at, self, cycle, (uint64_t)words.cycle + i);
        *at++ = ',';
        at = put_time(at, self, words.time[i]);
        memcpy(at, channel, sizeof channel);
        at = put_piece(at + 3, &self->code[words.code[i]]);
        at = put_piece(at, &self->code[words.dout[i]]);
        at = put_piece(at, &self->flags[words.flags[i] % AFE_COUNT(self->flags)]);
        if (extras) at = put_extras(at, self, given, i);
        *at++ = '\n';
    }
    afe_buffer_keep(&self->buffer, at);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result, (void)fault;
    csv *self = (csv *)listener;
    afe_merge_finish(&self->ordered);
    afe_buffer_flush(&self->buffer);
    return true;
}

static bool start(afe_export *export, afe_fault *fault) {
    csv *self = (csv *)export;
    make_pieces(self);
    self->buffer.to = export->to;
    char *at = afe_put_text(afe_buffer_room(&self->buffer), "cycle,time_ns,channel,code,dout,flags");
    for (size_t n = 0; n < export->settings.columns; n++)
        at = afe_put_text(afe_put_text(at, ","), afe_column_name(export->settings.column[n]));
    afe_buffer_keep(&self->buffer, afe_put_text(at, "\n"));
    export->listener.finish = finish;
    export->listener.wants_detail = export->settings.columns > 0;
    self->ordered.put = put_rows;
    return afe_merge_start(&self->ordered, fault);
}

const afe_format afe_csv_format = {"csv", "table", "channel columns lines width skip", sizeof(csv), start};
