#include "sim/io/code_trace.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <string.h>

enum { NARROWEST_MATRIX = 8 };

static bool holds_numbers(const afe_table *table, size_t column) {
    return afe_table_column(table, column)->kind == AFE_COLUMN_NUMBERS;
}

static bool is_bookkeeping(const afe_column *column) {
    static const char *const names[] = {"cycle",
                                        "index",
                                        "idx",
                                        "sample",
                                        "pixel",
                                        "n",
                                        "i",
                                        "t",
                                        "time",
                                        "#",
                                        "flags",
                                        "Sample in Buffer",
                                        "Sample in Window",
                                        "TRIGGER"};
    for (size_t i = 0; i < AFE_COUNT(names); i++)
        if (afe_same_name(column->name, names[i])) return true;
    return strcmp(column->unit, "s") == 0;
}

static bool list_columns(const afe_table *table, afe_fault *fault) {
    const char *separator = "; its columns of numbers are ";
    for (size_t i = 0; i < afe_table_width(table); i++) {
        if (!holds_numbers(table, i)) continue;
        const char *heading = afe_table_column(table, i)->heading;
        afe_fault_append(fault, *heading ? "%s%zu (%.40s)" : "%s%zu", separator, i + 1, heading);
        separator = ", ";
    }
    return false;
}

static bool find_named(afe_code_trace *trace, const char *column, afe_fault *fault) {
    int64_t number = 0;
    trace->code = afe_table_find(trace->table, column);
    if (trace->code < 0 && afe_parse_integer(column, &number, fault) && number >= 1 &&
        (size_t)number <= afe_table_width(trace->table))
        trace->code = (int)number - 1;
    if (trace->code >= 0) return true;
    afe_fault_set(fault, "%s: there is no column '%.80s'", trace->name, column);
    return list_columns(trace->table, fault);
}

static bool find_codes(afe_code_trace *trace, afe_fault *fault) {
    trace->code = afe_table_find(trace->table, "code");
    if (trace->code >= 0) return true;
    size_t numeric = 0, candidates = 0, named = 0;
    for (size_t i = 0; i < afe_table_width(trace->table); i++) {
        if (!holds_numbers(trace->table, i)) continue;
        const bool candidate = !is_bookkeeping(afe_table_column(trace->table, i));
        if (candidate || !numeric) trace->code = (int)i;
        candidates += candidate;
        const char *heading = afe_table_column(trace->table, i)->heading;
        named += heading[strspn(heading, "0123456789")] != '\0';
        numeric++;
    }
    if (!named && numeric >= NARROWEST_MATRIX && numeric == afe_table_width(trace->table)) {
        trace->code = afe_table_find(trace->table, "0") == 1; /* after pandas' column of row numbers */
        trace->row_length = trace->lanes = numeric - (size_t)trace->code;
        return true;
    }
    if (candidates == 1 || numeric == 1) return true;
    afe_fault_set(fault, "%s: no column is named 'code', so name one, or give `afesim settle` --column", trace->name);
    return list_columns(trace->table, fault);
}

static int field_named(const afe_code_trace *trace, const char *name) {
    size_t index = 0;
    afe_fault unused;
    return afe_samples_find(trace->array, name, &index, &unused) ? (int)index : -1;
}

/* A WAV has a channel for each of the chip's. */
static bool open_array(afe_code_trace *trace, afe_stream *stream, const char *column, const afe_notes *notes,
                       afe_fault *fault) {
    trace->array = afe_samples_open_codes(stream, notes, fault);
    if (!trace->array) return false;
    const bool audio = strcmp(afe_samples_format(trace->array), "audio") == 0;
    if (audio && strcmp(afe_samples_signal(trace->array, 0)->unit, "FS") != 0)
        return afe_fail(fault, "%s: it holds volts; a WAV of codes has 16-bit integers", trace->name);
    size_t code = 0;
    if ((column || !audio) && !afe_samples_find(trace->array, column ? column : "code", &code, fault)) return false;
    trace->code = (int)code;
    trace->cycle = field_named(trace, "cycle");
    trace->time = field_named(trace, "time_ns");
    trace->channel = field_named(trace, "channel");
    trace->dout = field_named(trace, "dout");
    trace->flags = field_named(trace, "flags");
    trace->row_length = afe_samples_row_length(trace->array);
    if (audio && !column) trace->lanes = afe_samples_count(trace->array);
    return trace->lanes <= 2 ||
           afe_fail(fault, "%s: it has %zu channels; choose one with --column", trace->name, trace->lanes);
}

bool afe_code_trace_open(afe_code_trace *trace, afe_stream *stream, const char *column, const afe_layout *layout,
                         const afe_notes *notes, afe_fault *fault) {
    *trace = (afe_code_trace){.lanes = 1};
    if (!stream) return false;
    trace->stream = stream;
    trace->name = afe_stream_name(stream);
    const char *start = NULL;
    size_t size = 0;
    if (!afe_stream_peek(stream, 64, &start, &size, fault)) return afe_stream_close(stream), false;
    if (afe_starts_like_codes(start, size)) return open_array(trace, stream, column, notes, fault);
    trace->table = afe_table_open(stream, layout, notes, fault);
    if (!trace->table) return false;
    trace->cycle = afe_table_find(trace->table, "cycle");
    trace->channel = afe_table_find(trace->table, "channel");
    trace->dout = afe_table_find(trace->table, "dout");
    trace->flags = afe_table_find(trace->table, "flags");
    trace->time = -1;
    for (size_t i = afe_table_width(trace->table); i-- > 0;)
        if (holds_numbers(trace->table, i) && strcmp(afe_table_column(trace->table, i)->unit, "s") == 0)
            trace->time = (int)i;
    return column ? find_named(trace, column, fault) : find_codes(trace, fault);
}

void afe_code_trace_close(afe_code_trace *trace) {
    afe_table_close(trace->table);
    afe_samples_close(trace->array);
    trace->table = NULL;
    trace->array = NULL;
}

static bool read_number(const afe_code_trace *trace, int column, double *value, afe_fault *fault) {
    *value = NAN;
    return column < 0 || afe_table_unknown(trace->table, (size_t)column) ||
           afe_table_number(trace->table, (size_t)column, value, fault);
}

static bool read_flags(const char *text, unsigned *flags) {
    static const char letters[] = "cboxz"; /* in the order of AFE_WORD_* */
    for (; *text; text++) {
        const char *letter = strchr(letters, afe_lower(*text));
        if (!letter) return false;
        *flags |= 1U << (letter - letters);
    }
    return true;
}

static bool is_code(double value) { return value >= 0 && value <= UINT16_MAX && value == floor(value); }

static double field_value(const afe_code_trace *trace, int field) {
    return field < 0 ? NAN : trace->instant->value[field];
}

static bool next_in_array(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault) {
    if (trace->lane == 0 && !afe_samples_next(trace->array, &trace->instant, fault)) return false;
    if (!trace->instant) return true;
    const bool audio = afe_samples_timing(trace->array)->interval > 0;
    const double flags = field_value(trace, trace->flags);
    *word = (afe_trace_word){.line = trace->instant->line,
                             .channel = trace->lane == 1 || field_value(trace, trace->channel) == 1,
                             .flags = is_code(flags) ? (unsigned)flags : 0,
                             .cycle = field_value(trace, trace->cycle),
                             .seconds = audio ? trace->instant->seconds : field_value(trace, trace->time) / 1e9,
                             .code = field_value(trace, trace->code + (int)trace->lane) * (audio ? 32768 : 1),
                             .dout = field_value(trace, trace->dout)};
    return is_code(word->code) ||
           afe_fail(fault, "%s: value %zu: %s is not a code, which is a whole number from 0 to 65535", trace->name,
                    word->line, afe_show_number(word->code, 9).text);
}

/* Only the last row may be short. */
static bool end_matrix(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault) {
    const size_t line = word->line, codes = trace->lane;
    word->line = trace->lane = 0;
    return afe_table_next(trace->table, &trace->row, fault) &&
           (!trace->row || afe_fail(fault, "%s:%zu: the row has no code after its first %zu, but the others have %zu",
                                    trace->name, line, codes, trace->lanes));
}

static bool next_in_table(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault) {
    if (trace->lane == 0 && !afe_table_next(trace->table, &trace->row, fault)) return false;
    const afe_row *row = trace->row;
    const int column = trace->code + (int)trace->lane;
    if (!row) return true;
    word->line = row->line;
    if (trace->lane > 0 && !*row->cell[column]) return end_matrix(trace, word, fault);
    if (!read_number(trace, column, &word->code, fault) || !read_number(trace, trace->dout, &word->dout, fault) ||
        !read_number(trace, trace->cycle, &word->cycle, fault) ||
        !read_number(trace, trace->time, &word->seconds, fault))
        return false;
    /* A bench prints x until the pipeline has filled. Those are words too, or every column would shift. */
    const char unknown = afe_table_unknown(trace->table, (size_t)column);
    if (unknown) {
        word->code = 0;
        word->flags = unknown == 'z' ? AFE_WORD_FLOATING : AFE_WORD_INVALID;
    }
    if (isnan(word->code)) return afe_fail(fault, "%s:%zu: the row has no code", trace->name, row->line);
    if (!is_code(word->code))
        return afe_fail(fault, "%s:%zu: '%.40s' is not a code, which is a whole number from 0 to 65535", trace->name,
                        row->line, row->cell[column]);
    if (trace->flags >= 0 && !read_flags(row->cell[trace->flags], &word->flags))
        return afe_fail(fault, "%s:%zu: the flags '%.40s' are not made of C, B, O, X and Z", trace->name, row->line,
                        row->cell[trace->flags]);
    const char *channel = trace->channel < 0 ? "A" : row->cell[trace->channel];
    word->channel = afe_same_name(channel, "B");
    return word->channel || afe_same_name(channel, "A") ||
           afe_fail(fault, "%s:%zu: the channel '%.40s' is not A or B", trace->name, row->line, channel);
}

bool afe_code_trace_next(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault) {
    *word = (afe_trace_word){0};
    if (!(trace->array ? next_in_array : next_in_table)(trace, word, fault)) return false;
    if (!word->line) return true;
    if (++trace->lane == trace->lanes) trace->lane = 0;
    trace->bits_used |= (unsigned)word->code;
    if (word->code > trace->highest) trace->highest = (unsigned)word->code;
    return true;
}

void afe_code_trace_note_range(const afe_code_trace *trace, int bits, const afe_notes *notes) {
    if (trace->highest >> bits == 0) return;
    afe_fault text;
    afe_fault_set(&text, "%s: the codes reach %u, so they exceed %d bits and no figure in LSB is the chip's",
                  trace->name, trace->highest, bits);
    const int spare = __builtin_ctz(trace->bits_used);
    if (spare > 0) afe_fault_append(&text, "; all are multiples of %d, so divide them by that", 1 << spare);
    afe_note(notes, "%s", text.text);
}
