#include "sim/io/code_trace.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <string.h>

static bool holds_numbers(const afe_table *table, size_t column) {
    return afe_table_column(table, column)->kind == AFE_COLUMN_NUMBERS;
}

static bool counts_samples(const afe_column *column) {
    static const char *const names[] = {"cycle", "index", "idx", "sample", "pixel", "n", "i", "t", "time", "#"};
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
    size_t numeric = 0, candidates = 0;
    for (size_t i = 0; i < afe_table_width(trace->table); i++) {
        if (!holds_numbers(trace->table, i)) continue;
        const bool candidate = !counts_samples(afe_table_column(trace->table, i));
        if (candidate || !numeric) trace->code = (int)i;
        candidates += candidate;
        numeric++;
    }
    if (candidates == 1 || numeric == 1) return true;
    afe_fault_set(fault, "%s: no column is named 'code', so name one, or give `afesim settle` --column", trace->name);
    return list_columns(trace->table, fault);
}

bool afe_code_trace_open(afe_code_trace *trace, afe_stream *stream, const char *column, const afe_layout *layout,
                         const afe_notes *notes, afe_fault *fault) {
    *trace = (afe_code_trace){0};
    if (!stream) return false;
    trace->stream = stream;
    trace->name = afe_stream_name(stream);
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
    if (trace->table) afe_table_close(trace->table);
    trace->table = NULL;
}

static bool read_number(const afe_code_trace *trace, int column, double *value, afe_fault *fault) {
    *value = NAN;
    return column < 0 || afe_table_number(trace->table, (size_t)column, value, fault);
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

bool afe_code_trace_next(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault) {
    const afe_row *row = NULL;
    *word = (afe_trace_word){0};
    if (!afe_table_next(trace->table, &row, fault)) return false;
    if (!row) return true;
    word->line = row->line;
    if (!read_number(trace, trace->code, &word->code, fault) || !read_number(trace, trace->dout, &word->dout, fault) ||
        !read_number(trace, trace->cycle, &word->cycle, fault) ||
        !read_number(trace, trace->time, &word->seconds, fault))
        return false;
    if (isnan(word->code)) return afe_fail(fault, "%s:%zu: the row has no code", trace->name, row->line);
    if (word->code < 0 || word->code > UINT16_MAX || word->code != floor(word->code))
        return afe_fail(fault, "%s:%zu: '%.40s' is not a code, which is a whole number from 0 to 65535", trace->name,
                        row->line, row->cell[trace->code]);
    if (trace->flags >= 0 && !read_flags(row->cell[trace->flags], &word->flags))
        return afe_fail(fault, "%s:%zu: the flags '%.40s' are not made of C, B, O, X and Z", trace->name, row->line,
                        row->cell[trace->flags]);
    const char *channel = trace->channel < 0 ? "A" : row->cell[trace->channel];
    word->channel = afe_same_name(channel, "B");
    return word->channel || afe_same_name(channel, "A") ||
           afe_fail(fault, "%s:%zu: the channel '%.40s' is not A or B", trace->name, row->line, channel);
}
