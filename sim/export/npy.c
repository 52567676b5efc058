/* NumPy's .npy, version 1.0: the code trace as records, the codes alone, or a frame. */
#include "sim/export/interleave.h"
#include "sim/export/picture.h"
#include "sim/export/raster_position.h"
#include "sim/io/text.h"

#include "models/base/quantity.h"

#include <math.h>

/* The header has a fixed size, so that it can be written again once the length is known. */
enum { HEADER_SIZE = 384, PREAMBLE_SIZE = 10 };

#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define ORDER ">"
#else
#define ORDER "<"
#endif
#define CODE_TYPE "'" ORDER "u2'"

#define PUT(at, type, value) ((char *)memcpy(at, &(type){value}, sizeof(type)) + sizeof(type))

typedef struct {
    afe_ordered_export ordered;
    char type[HEADER_SIZE - 100];
    size_t count;
    afe_line_count lines[AFE_MAX_CHANNELS];
    afe_buffer buffer;
} npy;

/* `columns` is 0 for one dimension. */
static void write_header(FILE *to, const char *type, size_t rows, size_t columns) {
    char shape[48], text[HEADER_SIZE];
    char *end = afe_put_text(afe_put_whole(shape, rows), ",");
    if (columns) *afe_put_whole(end, columns) = '\0';
    snprintf(text, sizeof text, "{'descr': %s, 'fortran_order': False, 'shape': (%s)}", type, shape);
    const int length = HEADER_SIZE - PREAMBLE_SIZE;
    fprintf(to, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, length & 0xFF, length >> 8, length - 1, text);
}

static char *put_extras(char *at, npy *self, const afe_words *words, size_t i) {
    const afe_export *export = &self->ordered.export;
    const afe_place place = afe_place_of(export, &self->lines[words->channel], words, i);
    const bool valid = !(words->flags[i] & AFE_WORD_INVALID);
    for (size_t n = 0; n < export->settings.columns; n++) {
        switch (export->settings.column[n]) {
        case AFE_COLUMN_SAMPLE_TIME: at = PUT(at, double, valid ? afe_nanoseconds(words->sample_time[i]) : NAN); break;
        case AFE_COLUMN_ROW: at = PUT(at, int64_t, valid ? place.row : -1); break;
        case AFE_COLUMN_COLUMN: at = PUT(at, int64_t, valid ? place.column : -1); break;
        case AFE_COLUMN_CDS: at = PUT(at, double, valid ? words->cds[i] : NAN); break;
        default: at = PUT(at, double, valid ? words->correction[i] : NAN); break;
        }
    }
    return at;
}

static void put_records(afe_export *export, const afe_words *words) {
    npy *self = (npy *)export;
    for (size_t i = 0; i < words->count; i++) {
        char *at = afe_buffer_room(&self->buffer);
        at = PUT(at, int64_t, words->cycle + (int64_t)i);
        at = PUT(at, double, afe_nanoseconds(words->time[i]));
        at = PUT(at, uint8_t, (uint8_t)words->channel);
        at = PUT(at, uint16_t, words->code[i]);
        at = PUT(at, uint16_t, words->dout[i]);
        at = PUT(at, uint8_t, words->flags[i]);
        afe_buffer_keep(&self->buffer, export->settings.columns ? put_extras(at, self, words, i) : at);
    }
    self->count += words->count;
}

static void put_codes(afe_export *export, const afe_words *words) {
    npy *self = (npy *)export;
    for (size_t i = 0; i < words->count; i++)
        afe_buffer_keep(&self->buffer, PUT(afe_buffer_room(&self->buffer), uint16_t, words->code[i]));
    self->count += words->count;
}

static bool finish_stream(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result, (void)fault;
    npy *self = (npy *)listener;
    afe_merge_finish(&self->ordered);
    afe_buffer_flush(&self->buffer);
    /* A failed write is left for the commit to report, with its real cause. */
    if (fseeko(self->buffer.to, 0, SEEK_SET) == 0) write_header(self->buffer.to, self->type, self->count, 0);
    return true;
}

static bool start_stream(npy *self, afe_fault *fault) {
    afe_export *export = &self->ordered.export;
    write_header(export->to, self->type, 0, 0);
    self->buffer.to = export->to;
    export->listener.finish = finish_stream;
    return afe_merge_start(&self->ordered, fault);
}

static char *put_field(char *at, const char *name, const char *type) {
    return afe_put_text(afe_put_text(afe_put_text(afe_put_text(afe_put_text(at, "('"), name), "','" ORDER), type),
                        "'),");
}

static bool start_table(afe_export *export, afe_fault *fault) {
    static const char *const fixed[][2] = {{"cycle", "i8"}, {"time_ns", "f8"}, {"channel", "u1"},
                                           {"code", "u2"},  {"dout", "u2"},    {"flags", "u1"}};
    npy *self = (npy *)export;
    char *at = afe_put_text(self->type, "[");
    for (size_t n = 0; n < AFE_COUNT(fixed); n++) at = put_field(at, fixed[n][0], fixed[n][1]);
    for (size_t n = 0; n < export->settings.columns; n++) {
        const afe_extra_column column = export->settings.column[n];
        at = put_field(at, afe_column_name(column),
                       column == AFE_COLUMN_ROW || column == AFE_COLUMN_COLUMN ? "i8" : "f8");
    }
    afe_put_text(at, "]");
    export->listener.wants_detail = export->settings.columns > 0;
    self->ordered.put = put_records;
    return start_stream(self, fault);
}

static bool start_codes(afe_export *export, afe_fault *fault) {
    npy *self = (npy *)export;
    afe_put_text(self->type, CODE_TYPE);
    self->ordered.put = put_codes;
    return start_stream(self, fault);
}

static bool write_picture(const afe_export *export, const afe_picture *picture, FILE *to, afe_fault *fault) {
    (void)export, (void)fault;
    write_header(to, CODE_TYPE, picture->height, picture->width);
    fwrite(picture->code, sizeof *picture->code, picture->width * picture->height, to);
    return true;
}

static bool finish_picture(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result;
    return afe_pictures_write((afe_picture_export *)listener, write_picture, fault);
}

static bool start_picture(afe_export *export, afe_fault *fault) {
    export->listener.finish = finish_picture;
    return afe_pictures_start((afe_picture_export *)export, fault);
}

const afe_format afe_table_npy_format = {"npy", "table", "channel columns lines width skip", sizeof(npy), start_table};
const afe_format afe_code_npy_format = {"npy", "codes", "channel", sizeof(npy), start_codes};
const afe_format afe_picture_npy_format = {"npy", "picture", AFE_PICTURE_KEYS, sizeof(afe_picture_export),
                                           start_picture};
