/* NumPy's .npy, as a trace of codes: a vector, a matrix with a row for each line, or records with named fields. */
#include "stimuli/waveform/samples_private.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIELDS_MAX = 64, HEADER_MAX = 1 << 16 };

typedef struct {
    size_t offset, size;
    char kind; /* 'u', 'i' or 'f' */
    bool big_endian;
} field;

typedef struct {
    field field[FIELDS_MAX];
    size_t record_size;
    double records;
} npy;

bool afe_is_npy(const char *start, size_t size) { return size >= 12 && memcmp(start, "\x93NUMPY", 6) == 0; }

/* Takes the next text in single quotes. */
static bool take_quoted(const char **at, char *text, size_t room) {
    const char *open = strchr(*at, '\''), *close = open ? strchr(open + 1, '\'') : NULL;
    if (!close) return false;
    snprintf(text, room, "%.*s", (int)(close - open - 1), open + 1);
    *at = close + 1;
    return true;
}

static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), ": ") : "";
}

static bool refuse(const afe_samples *samples, const char *what, afe_fault *fault) {
    return afe_fail(fault, "%s: this NumPy file %s", afe_stream_name(samples->stream), what);
}

static bool add_field(afe_samples *samples, const char *name, const char **at, afe_fault *fault) {
    npy *reader = samples->state;
    char type[8] = "";
    take_quoted(at, type, sizeof type);
    const bool known = strlen(type) == 3 && strchr("<>|", type[0]) && strchr("uif", type[1]) &&
                       strchr(type[1] == 'f' ? "48" : "1248", type[2]);
    if (!known || samples->count == FIELDS_MAX) return refuse(samples, "holds data that is not numeric", fault);
    const size_t size = (size_t)(type[2] - '0');
    reader->field[samples->count] = (field){reader->record_size, size, type[1], type[0] == '>'};
    reader->record_size += size;
    return afe_samples_add(samples, name, name, "", fault);
}

static bool read_header(afe_samples *samples, const char *header, afe_fault *fault) {
    npy *reader = samples->state;
    const char *at = value_of(header, "'descr'"), *shape = value_of(header, "'shape'");
    if (*at != '[' && !add_field(samples, "code", &at, fault)) return false;
    for (char name[64]; *at == '[' || *at == ')';) {
        at += 1 + strspn(at + 1, ", ");
        if (*at != '(' || !take_quoted(&at, name, sizeof name)) break;
        if (!add_field(samples, name, &at, fault)) return false;
    }
    if (*shape != '(' || samples->count == 0 || *at == '(') return refuse(samples, "has a damaged header", fault);
    size_t dimensions = 0;
    reader->records = 1;
    for (char *end = NULL; *(shape += strspn(shape, "(, L")) >= '0' && *shape <= '9'; shape = end, dimensions++) {
        const unsigned long long length = strtoull(shape, &end, 10);
        reader->records *= (double)length;
        if (dimensions > 0 && length > 1 && length <= INT32_MAX) samples->row_length = (size_t)length;
    }
    if (samples->row_length && *value_of(header, "'fortran_order'") == 'T')
        return refuse(samples, "is stored column by column; save numpy.ascontiguousarray() of it", fault);
    return true;
}

static double number_at(const char *bytes, const field *type) {
    uint64_t bits = 0;
    for (size_t i = 0; i < type->size; i++)
        bits = bits << 8 | (unsigned char)bytes[type->offset + (type->big_endian ? i : type->size - 1 - i)];
    const uint32_t half = (uint32_t)bits;
    double wide = 0;
    float narrow = 0;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &half, sizeof narrow);
    if (type->kind == 'f') return type->size == sizeof wide ? wide : narrow;
    const bool negative = type->kind == 'i' && bytes[type->offset + (type->big_endian ? 0 : type->size - 1)] & 0x80;
    return negative ? fmin((double)bits - ldexp(1, 8 * (int)type->size), -1) : (double)bits;
}

static bool open_npy(afe_samples *samples, afe_fault *fault) {
    const char *bytes = NULL;
    size_t size = 0;
    samples->binary = true;
    afe_fault_set(&samples->description, "a NumPy array");
    if (!afe_stream_peek(samples->stream, HEADER_MAX, &bytes, &size, fault)) return false;
    const field length_field = {8, bytes[6] == 1 ? 2 : 4, 'u', false};
    const size_t start = length_field.offset + length_field.size, length = (size_t)number_at(bytes, &length_field);
    if (length > size - start) return refuse(samples, "is cut off in its header", fault);
    char *header = strndup(bytes + start, length);
    const bool ok = header ? read_header(samples, header, fault) : afe_fail_memory(fault);
    free(header);
    afe_stream_skip(samples->stream, start + length);
    return ok;
}

static bool next_record(afe_samples *samples, afe_fault *fault) {
    const npy *reader = samples->state;
    const char *bytes = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, reader->record_size, &bytes, &size, fault)) return false;
    const bool counted = (double)samples->read < reader->records;
    samples->ended = !counted || size < reader->record_size;
    if (samples->ended && (counted || size > 0))
        afe_note(&samples->notes, "%s: the header counts %.0f values, but the file holds %s; %zu are used",
                 afe_stream_name(samples->stream), reader->records, counted ? "fewer" : "more", samples->read);
    if (samples->ended) return true;
    samples->line = samples->read + 1;
    for (size_t i = 0; i < samples->count; i++) samples->value[i] = number_at(bytes, &reader->field[i]);
    afe_stream_skip(samples->stream, reader->record_size);
    return true;
}

const afe_samples_kind afe_npy_kind = {"npy", sizeof(npy), open_npy, next_record, NULL};
