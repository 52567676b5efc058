#include "sim/settle/black_trace.h"

#include "models/base/quantity.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_PULSE = 1 << 30 };

typedef struct {
    double sum, count;
} seen;

typedef struct {
    int64_t words;
    seen so_far, pipeline[AFE_MAX_TRACE_LATENCY + 1];
    double last_code;
    /* The current line holds sums until it ends; those of `slope` are about its first count. */
    afe_trace_line line;
    double first_count, counts, count_squares, count_codes;
    double steps, largest_step; /* between neighbouring codes */
    size_t largest_at;
} channel_reader;

static int64_t column_of(const afe_black_window *window, int64_t word) {
    return (word - window->skip) % window->line_length;
}

static bool is_black(const afe_black_window *window, int64_t index, const afe_trace_word *word) {
    if (!window->line_length) return word->flags & AFE_WORD_CLAMPED;
    if (index < window->skip) return false;
    const int64_t column = column_of(window, index);
    const int64_t row = (index - window->skip) / window->line_length % window->frame_length;
    return column >= window->first && column <= window->last && row >= window->first_row && row <= window->last_row;
}

/* The word size need not be known: ignoring a good code that is the highest of another word size does no harm. */
static bool is_clipped(const afe_trace_word *word) {
    const unsigned code = (unsigned)word->code;
    return code == 0 || (code >= 1023 && (code & (code + 1)) == 0);
}

static afe_time time_of(const afe_black_window *window, int64_t index, const afe_trace_word *word) {
    const double seconds = window->pixel_clock > 0 ? (double)index / window->pixel_clock : word->seconds;
    return seconds >= 0 ? afe_from_seconds(seconds) : -1;
}

static void add_step(channel_reader *reader, double step, size_t file_line) {
    reader->steps += step;
    if (step <= reader->largest_step) return;
    reader->largest_step = step;
    reader->largest_at = file_line;
}

/* A window that reaches into light or blanking has a step or two that noise does not explain. */
static bool is_uneven(const channel_reader *reader) {
    const double others = reader->line.pixels - 3.0;
    return others >= 3 && reader->largest_step > 16 + 10 * fmax(reader->steps - 2 * reader->largest_step, 0) / others;
}

static void add_black(channel_reader *reader, const afe_trace_word *word, seen acted_on) {
    afe_trace_line *line = &reader->line;
    /* Where blanking comes a cycle before the data (MS9945), it hides a code that the loop did see. */
    const bool hidden = word->flags & AFE_WORD_BLANKED;
    const double code = hidden && line->pixels ? reader->last_code : word->code;
    if (line->pixels) add_step(reader, fabs(code - reader->last_code), word->line);
    reader->last_code = code;
    line->pixels++;
    line->mean += code;
    if (word->flags & (AFE_WORD_INVALID | AFE_WORD_FLOATING)) line->valid = false;
    reader->so_far.sum += code;
    reader->so_far.count++;
    if (hidden || is_clipped(word)) return;
    line->unclipped++;
    line->code += code;
    line->sum += acted_on.sum;
    line->count += acted_on.count;
    const double count = acted_on.count - reader->first_count;
    reader->counts += count;
    reader->count_squares += count * count;
    reader->count_codes += count * code;
}

static bool end_line(channel_reader *reader, afe_trace_lines *lines, afe_fault *fault) {
    afe_trace_line line = reader->line;
    if (line.valid && is_uneven(reader) && !lines->uneven++) lines->first_uneven = reader->largest_at;
    reader->line.pixels = 0;
    const double unclipped = fmax(line.unclipped, 1);
    line.mean /= line.pixels;
    line.code /= unclipped;
    line.sum /= unclipped;
    line.count /= unclipped;
    const double spread = reader->count_squares - reader->counts * reader->counts / unclipped;
    line.slope_weight = (float)spread;
    line.slope = spread > 0 ? (float)((reader->count_codes - reader->counts * line.code) / spread) : 0;

    if (lines->count == AFE_MAX_TRACE_LINES)
        return afe_fail(fault, "the trace has more than the limit of %d lines of black pixels", AFE_MAX_TRACE_LINES);
    if (lines->count == lines->room) {
        const size_t room = lines->room ? 2 * lines->room : 1024;
        afe_trace_line *grown = realloc(lines->line, room * sizeof line);
        if (!grown) return afe_fail_memory(fault);
        lines->line = grown;
        lines->room = room;
    }
    lines->line[lines->count++] = line;
    return true;
}

static bool add_word(channel_reader *reader, const afe_black_window *window, const afe_trace_word *word,
                     afe_trace_lines *lines, afe_fault *fault) {
    const int64_t index = reader->words++;
    /* A code acts on the conversion at the edge where it leaves, whose own word comes `latency` later. */
    seen *slot = &reader->pipeline[index % (window->latency ? window->latency : 1)];
    const bool black = is_black(window, index, word);
    if (black && !reader->line.pixels) {
        reader->line = (afe_trace_line){.time = time_of(window, index, word), .valid = true};
        reader->first_count = slot->count;
        reader->counts = reader->count_squares = reader->count_codes = 0;
        reader->steps = reader->largest_step = 0;
    }
    if (black) add_black(reader, word, *slot);
    *slot = reader->so_far;
    const bool ends =
        !black || (window->line_length && column_of(window, index) == window->last) || reader->line.pixels == MAX_PULSE;
    return !ends || !reader->line.pixels || end_line(reader, lines, fault);
}

/* A pulse that the end of the trace cuts short is left out. */
bool afe_black_trace_read(afe_code_trace *trace, const afe_black_window *window, afe_trace_lines lines[2],
                          afe_reading_fn *go_on, void *user, afe_fault *fault) {
    channel_reader reader[2] = {0};
    afe_trace_word word;
    for (uint64_t rows = 1; afe_code_trace_next(trace, &word, fault); rows++) {
        if (!word.line) return true;
        if (!add_word(&reader[word.channel], window, &word, &lines[word.channel], fault))
            return afe_fail_at(fault, "%s:%zu", trace->name, word.line);
        if (rows % 65536 == 0 && go_on && !go_on(user, afe_stream_progress(trace->stream)))
            return afe_fail(fault, "interrupted");
    }
    return false;
}
