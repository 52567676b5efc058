/* SPICE raw files, as ngspice and LTspice write them: a text header, then each point as text or in binary. */
#include "stimuli/waveform/samples_private.h"

#include "models/base/names.h"
#include "stimuli/table/cell.h"
#include "stimuli/text/decode.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HEADER_LINE_MAX = 1 << 12, EVIDENCE = 1 << 20, BLOCK_BYTES = 1 << 20 };

/* One analysis. ngspice writes several into a file, one after another. */
typedef struct {
    char name[64];
    int64_t variables, points; /* the points are 0 in a file whose run was stopped */
    double offset;
    bool transient, complex, doubles, by_variable, binary, stepped;
} plot;

typedef struct {
    afe_decoder decoder;
    afe_line line;
    char text[3 * HEADER_LINE_MAX + 2 * AFE_CHARACTER_MAX]; /* a line of the header */
    const char *at;                                         /* in a line of values */
    plot plot;
    bool ltspice;
    size_t value_size; /* in binary; the time always has 8 bytes */
    int descriptor;    /* from here on for a file that is stored variable by variable */
    int64_t start;
    char *block;
    size_t block_points;
} raw;

bool afe_is_raw(const char *start, size_t size) {
    char text[AFE_SNIFF_BYTES];
    afe_decoder decoder = afe_decoder_for(start, size);
    text[afe_decode(&decoder, start, &size, true, text, sizeof text - 1)] = '\0';
    return strstr(text, "Plotname:") && strstr(text, "No. Variables:");
}

static bool fail_in_line(afe_samples *samples, const char *cause, afe_fault *fault) {
    const raw *reader = samples->state;
    return afe_fail(fault, "%s:%zu: %s", afe_stream_name(samples->stream), reader->line.number, cause);
}

/* ---- The header ---- */

static bool is_character(const afe_decoder *decoder, const char *at, char wanted) {
    for (size_t i = 0; i < decoder->width; i++)
        if (at[i] != (i == (decoder->big_endian ? decoder->width - 1 : 0) ? wanted : 0)) return false;
    return true;
}

/* Binary data may follow any line, so the stream cannot be left to decode it. `line` is NULL at the end. */
static bool header_line(afe_samples *samples, char **line, afe_fault *fault) {
    raw *reader = samples->state;
    const afe_decoder *decoder = &reader->decoder;
    const size_t width = decoder->width;
    const char *bytes = NULL;
    size_t size = 0, length = 0;
    if (!afe_stream_peek(samples->stream, HEADER_LINE_MAX + 2 * width, &bytes, &size, fault)) return false;
    *line = size >= width ? reader->text : NULL;
    if (!*line) return true;
    reader->line.number++;
    while (length + width <= size && !is_character(decoder, bytes + length, '\n') &&
           !is_character(decoder, bytes + length, '\r')) {
        length += width;
        if (length > HEADER_LINE_MAX) return fail_in_line(samples, "the line is beyond the limit of 4096 bytes", fault);
    }
    size_t used = length + width <= size ? length + width : size;
    if (used + width <= size && is_character(decoder, bytes + length, '\r') &&
        is_character(decoder, bytes + used, '\n'))
        used += width;
    length = afe_decode(&reader->decoder, bytes, &length, true, reader->text, sizeof reader->text - 1);
    while (length > 0 && (reader->text[length - 1] == ' ' || reader->text[length - 1] == '\t')) length--;
    reader->text[length] = '\0';
    *line += strspn(*line, " \t");
    afe_stream_skip(samples->stream, used);
    return true;
}

static bool read_count(afe_samples *samples, const char *text, int64_t least, int64_t most, int64_t *count,
                       afe_fault *fault) {
    if (afe_parse_integer(text, count, fault) && *count >= least && *count <= most) return true;
    char cause[128];
    snprintf(cause, sizeof cause, "'%.40s' is not a count from %lld to %lld", text, (long long)least, (long long)most);
    return fail_in_line(samples, cause, fault);
}

/* "1 v(out) voltage" */
static bool read_variable(afe_samples *samples, char *line, int64_t index, afe_fault *fault) {
    plot *into = &((raw *)samples->state)->plot;
    char *cell[3];
    if (afe_split(line, ' ', cell, AFE_COUNT(cell)) < AFE_COUNT(cell))
        return fail_in_line(samples, "a variable's number, name and type are expected here", fault);
    if (index == 0) into->transient = afe_same_name(cell[2], "time") || afe_same_name(cell[1], "time");
    if (index == 0 || !into->transient) return true;
    const char *unit = afe_same_name(cell[2], "voltage") ? "V" : strstr(cell[2], "current") ? "A" : "";
    return afe_samples_add(samples, cell[1], cell[1], unit, fault);
}

static bool read_variables(afe_samples *samples, char *line, afe_fault *fault) {
    const plot *into = &((raw *)samples->state)->plot;
    if (into->variables == 0 || samples->count > 0)
        return fail_in_line(samples, "'Variables:' must come once, after 'No. Variables:'", fault);
    for (int64_t index = 0; index < into->variables; line = NULL) {
        if (!line && !header_line(samples, &line, fault)) return false;
        if (!line) return fail_in_line(samples, "the file is cut off in its list of variables", fault);
        if (*line && !read_variable(samples, line, index++, fault)) return false;
    }
    return true;
}

static bool read_field(afe_samples *samples, const char *key, char *value, afe_fault *fault) {
    raw *reader = samples->state;
    plot *into = &reader->plot;
    if (afe_same_name(key, "No. Variables") && samples->count == 0)
        return read_count(samples, value, 1, AFE_SIGNALS_MAX, &into->variables, fault);
    if (afe_same_name(key, "No. Points")) return read_count(samples, value, 0, INT64_C(1) << 40, &into->points, fault);
    if (afe_same_name(key, "Variables")) return read_variables(samples, value, fault);
    if (afe_same_name(key, "Plotname")) snprintf(into->name, sizeof into->name, "%s", value);
    if (afe_same_name(key, "Offset") && !afe_scan_number(value, &into->offset))
        return fail_in_line(samples, "the offset is not a number", fault);
    for (char *at = value; *at; at++) *at = (char)afe_lower(*at);
    if (afe_same_name(key, "Command")) reader->ltspice |= strstr(value, "ltspice") || strstr(value, "linear tech");
    if (afe_same_name(key, "Flags")) {
        into->complex = strstr(value, "complex") != NULL;
        into->stepped = strstr(value, "stepped") != NULL;
        into->doubles = strstr(value, "double") != NULL;
        into->by_variable = strstr(value, "fastaccess") != NULL;
    }
    return true;
}

/* Reads up to the values. `found` is false if the file ends first. */
static bool read_header(afe_samples *samples, bool *found, afe_fault *fault) {
    raw *reader = samples->state;
    reader->plot = (plot){.variables = 0};
    for (*found = false; !*found;) {
        char *line = NULL;
        if (!header_line(samples, &line, fault)) return false;
        if (!line) return true;
        char *colon = strchr(line, ':');
        if (!colon) continue; /* the values of an analysis that is skipped are here too */
        *colon = '\0';
        reader->plot.binary = afe_same_name(line, "Binary");
        *found = reader->plot.binary || afe_same_name(line, "Values");
        if (!read_field(samples, line, colon + 1 + strspn(colon + 1, " \t"), fault)) return false;
    }
    return true;
}

static bool skip_binary(afe_samples *samples, const plot *passed, afe_fault *fault) {
    uint64_t left = (uint64_t)passed->points * (uint64_t)passed->variables * (passed->complex ? 16 : 8);
    for (size_t size = 1; left > 0 && size > 0; left -= size) {
        const char *bytes = NULL;
        if (!afe_stream_peek(samples->stream, 1, &bytes, &size, fault)) return false;
        if (size > left) size = (size_t)left;
        afe_stream_skip(samples->stream, size);
    }
    return true;
}

static bool find_transient(afe_samples *samples, afe_fault *fault) {
    const plot *now = &((raw *)samples->state)->plot;
    const raw *reader = samples->state;
    plot passed = {.variables = 0};
    for (bool found = false;; passed = *now) {
        if (!read_header(samples, &found, fault)) return false;
        if (!found && samples->segment > 0)
            return afe_fail(fault, "%s: %s is %lld, but the file has only %zu", afe_stream_name(samples->stream),
                            afe_layout_key(&samples->layout, "segment").text, (long long)samples->layout.segment,
                            samples->segment);
        if (!found && (passed.variables == 0 || now->transient))
            return fail_in_line(samples, "the file ends before 'Values:' or 'Binary:'", fault);
        if (!found || (now->transient && now->complex))
            return afe_fail(fault, "%s: it holds '%s', but a waveform needs a transient analysis",
                            afe_stream_name(samples->stream), found ? now->name : passed.name);
        /* The steps of one analysis are segments too, and are found by their times. */
        const bool earlier = (int64_t)samples->segment + 1 < samples->layout.segment && !now->stepped &&
                             !reader->ltspice && reader->decoder.width == 1;
        if (now->transient && !earlier)
            return samples->count > 0 || fail_in_line(samples, "time is the only variable", fault);
        samples->segment += now->transient;
        afe_samples_clear(samples);
        if (now->binary && !skip_binary(samples, now, fault)) return false;
    }
}

/* LTspice keeps 32 bits of a value unless a flag says otherwise. Where the data's size shows it, that goes first. */
static bool find_value_size(afe_samples *samples, raw *reader, afe_fault *fault) {
    const uint64_t points = (uint64_t)reader->plot.points;
    const char *bytes = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, EVIDENCE, &bytes, &size, fault)) return false;
    reader->value_size = reader->ltspice && !reader->plot.doubles ? 4 : 8;
    if (reader->ltspice && size < EVIDENCE && size == points * (8 + 8 * samples->count)) reader->value_size = 8;
    return true;
}

static size_t point_size(const afe_samples *samples, const raw *reader) {
    return 8 + samples->count * reader->value_size;
}

static bool open_raw(afe_samples *samples, afe_fault *fault) {
    raw *reader = samples->state;
    const char *start = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, AFE_SNIFF_BYTES, &start, &size, fault)) return false;
    reader->decoder = afe_decoder_for(start, size < 128 ? size : 128);
    reader->at = "";
    if (!find_transient(samples, fault)) return false;
    samples->binary = reader->plot.binary;
    samples->timing.exact = true;
    reader->ltspice |= samples->binary && reader->decoder.width == 2;
    afe_fault_set(&samples->description, "%s raw file, %s header, '%s', ", reader->ltspice ? "LTspice" : "SPICE",
                  afe_decoder_name(&reader->decoder), reader->plot.name);
    if (!samples->binary) {
        afe_fault_append(&samples->description, "values as text");
        return afe_stream_as_text(samples->stream, fault);
    }
    if (!find_value_size(samples, reader, fault)) return false;
    afe_fault_append(&samples->description, "%zu-bit values", 8 * reader->value_size);
    if (!reader->plot.by_variable) return true;
    reader->block_points = BLOCK_BYTES / point_size(samples, reader);
    reader->block = malloc(BLOCK_BYTES);
    if (!reader->block) return afe_fail_memory(fault);
    return afe_stream_seekable(samples->stream, &reader->descriptor, &reader->start, fault);
}

/* ---- The points ---- */

static bool end_early(afe_samples *samples, const raw *reader, bool in_a_point) {
    const char *name = afe_stream_name(samples->stream);
    samples->ended = true;
    if (reader->plot.points > 0)
        afe_note(&samples->notes, "%s: the header promises %lld points but the file holds %zu; those are used", name,
                 (long long)reader->plot.points, samples->read);
    else if (in_a_point)
        afe_note(&samples->notes, "%s: the file is cut off after %zu points; those are used", name, samples->read);
    return true;
}

static bool put_variable(afe_samples *samples, size_t variable, double value, afe_fault *fault) {
    const raw *reader = samples->state;
    if (variable > 0) return afe_samples_put(samples, variable - 1, value, fault);
    /* LTspice uses the time's sign bit as a mark of its own. */
    samples->seconds = reader->plot.offset + (reader->ltspice ? fabs(value) : value);
    return true;
}

static double stored_value(const char *at, size_t size) {
    uint64_t bits = 0;
    for (size_t i = size; i-- > 0;) bits = bits << 8 | (unsigned char)at[i];
    const uint32_t half = (uint32_t)bits;
    double wide = 0;
    float narrow = 0;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &half, sizeof narrow);
    return size == sizeof wide ? wide : narrow;
}

static size_t place_in_point(const raw *reader, size_t variable) {
    return variable == 0 ? 0 : 8 + (variable - 1) * reader->value_size;
}

/* `bytes` holds `points` points, variable by variable. */
static bool put_binary(afe_samples *samples, const char *bytes, size_t points, size_t point, afe_fault *fault) {
    const raw *reader = samples->state;
    for (size_t variable = 0; variable <= samples->count; variable++) {
        const size_t size = variable == 0 ? 8 : reader->value_size;
        const char *at = bytes + place_in_point(reader, variable) * points + point * size;
        if (!put_variable(samples, variable, stored_value(at, size), fault)) return false;
    }
    return true;
}

static bool next_binary(afe_samples *samples, const raw *reader, afe_fault *fault) {
    const size_t wanted = point_size(samples, reader);
    const char *bytes = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, wanted, &bytes, &size, fault)) return false;
    if (size < wanted) return end_early(samples, reader, size > 0);
    afe_stream_skip(samples->stream, wanted);
    return put_binary(samples, bytes, 1, 0, fault);
}

static bool next_by_variable(afe_samples *samples, const raw *reader, afe_fault *fault) {
    const size_t points = (size_t)reader->plot.points, in_block = samples->read % reader->block_points;
    const size_t left = points - samples->read, count = left < reader->block_points ? left : reader->block_points;
    if (points == 0) return end_early(samples, reader, false);
    for (size_t variable = 0; in_block == 0 && variable <= samples->count; variable++) {
        const size_t size = variable == 0 ? 8 : reader->value_size, place = place_in_point(reader, variable);
        const off_t from = reader->start + (off_t)(place * points + samples->read * size);
        if (pread(reader->descriptor, reader->block + place * reader->block_points, count * size, from) !=
            (ssize_t)(count * size))
            return afe_fail(fault,
                            "%s: the file is cut short, and is stored variable by variable, so no point is whole",
                            afe_stream_name(samples->stream));
    }
    samples->progress = (double)samples->read / (double)points;
    return put_binary(samples, reader->block, reader->block_points, in_block, fault);
}

/* `word` is left empty at the end. */
static bool next_word(afe_samples *samples, raw *reader, char *word, size_t room, afe_fault *fault) {
    *word = '\0';
    while (!*(reader->at = afe_skip_blanks(reader->at))) {
        if (!afe_stream_line(samples->stream, &reader->line, fault)) return false;
        reader->at = reader->line.text ? reader->line.text : "";
        if (!reader->line.text) return true;
    }
    const size_t length = strcspn(reader->at, " \t");
    snprintf(word, room, "%.*s%s", (int)(length < room ? length : room - 4), reader->at, length < room ? "" : "...");
    reader->at += length;
    samples->line = reader->line.number;
    return true;
}

static size_t exponent_length(const char *number) { return strlen(number + strcspn(number, "eE")); }

/* A point is its number, the time, and each value. */
static bool next_text(afe_samples *samples, raw *reader, afe_fault *fault) {
    char word[64];
    afe_number number;
    if (!next_word(samples, reader, word, sizeof word, fault)) return false;
    if (!*word || afe_after_prefix(word, "Title:")) return end_early(samples, reader, false);
    if (word[strspn(word, "0123456789")])
        return fail_in_line(
            samples, "a point's number is expected here; the point before has too many or too few values", fault);
    for (size_t variable = 0; variable <= samples->count; variable++) {
        const size_t exponent_before = exponent_length(word);
        if (!next_word(samples, reader, word, sizeof word, fault)) return false;
        const bool whole =
            (int64_t)samples->read + 1 == reader->plot.points && exponent_length(word) >= exponent_before;
        if (!*word || (reader->line.unended && !whole)) return end_early(samples, reader, true);
        if (variable > 0 && !afe_samples_wanted(samples, variable - 1)) continue;
        if (!afe_cell_number(word, '.', 0, &number)) {
            afe_fault_set(fault, "'%s' is not a finite number", word);
            return afe_samples_blame(samples, fault);
        }
        if (!put_variable(samples, variable, number.value, fault)) return false;
    }
    return true;
}

/* Only other kinds of analysis may follow without a word. */
static bool account_for_rest(afe_samples *samples, raw *reader, afe_fault *fault) {
    const char *name = afe_stream_name(samples->stream), *rest = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, EVIDENCE, &rest, &size, fault)) return false;
    const size_t blank = strspn(rest, " \t\r\n\x1A");
    if (blank == size || samples->layout.segment) return true;
    if (!afe_after_prefix(rest + blank, "Title:") && !afe_after_prefix(rest + blank, "Plotname:")) {
        afe_note(&samples->notes, "%s: more data follow the %lld points that the header counts, and were not read",
                 name, (long long)reader->plot.points);
        return true;
    }
    for (const char *at = rest; (at = memchr(at, 'P', size - (size_t)(at - rest))) != NULL; at++) {
        if (!afe_after_prefix(at, "Plotname: Transient")) continue;
        afe_note(&samples->notes, "%s has more than one transient analysis and the first is used; %s chooses another",
                 name, afe_layout_key(&samples->layout, "segment").text);
        break;
    }
    return true;
}

static bool next_point(afe_samples *samples, afe_fault *fault) {
    raw *reader = samples->state;
    samples->ended = reader->plot.points > 0 && (int64_t)samples->read == reader->plot.points;
    if (samples->ended) return account_for_rest(samples, reader, fault);
    if (!samples->binary) return next_text(samples, reader, fault);
    samples->line = samples->read + 1;
    return (reader->plot.by_variable ? next_by_variable : next_binary)(samples, reader, fault);
}

static void close_raw(afe_samples *samples) { free(((raw *)samples->state)->block); }

const afe_samples_kind afe_raw_kind = {"raw", sizeof(raw), open_raw, next_point, close_raw};
