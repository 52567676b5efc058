/* A loop that is left alone moves less with each line. So a move that is much larger than the one before it, and than
 * the noise, came from outside. Averages over several lines find the smaller ones. */
#include "sim/settle/jumps.h"

#include <math.h>
#include <stdlib.h>

enum { NOISE_LINES = 32, WIDEST = 16 };
#define SMALLEST_JUMP_LSB 1.5
#define NOISE_MARGIN 6

static int by_size(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* From the median second difference, which neither a jump nor a smooth decay moves much. */
static double noise_between(const afe_trace_line *line, size_t from, size_t to) {
    double bend[NOISE_LINES];
    size_t count = 0;
    for (size_t i = from + 2; i < to && count < NOISE_LINES; i++)
        bend[count++] = fabs(line[i].mean - 2 * line[i - 1].mean + line[i - 2].mean);
    if (count < 8) return 0;
    qsort(bend, count, sizeof *bend, by_size);
    return bend[count / 2] / (0.6745 * sqrt(6));
}

/* The mean of the `width` lines from `at` on, less that of those before. */
static double move_at(const afe_trace_line *line, size_t at, size_t width) {
    double sum = 0;
    for (size_t i = 0; i < width; i++) sum += line[at + i].mean - line[at - 1 - i].mean;
    return sum / (double)width;
}

/* Over a few widths, since codes that overshoot stand still for a moment as they turn. */
static double largest_move_before(const afe_trace_line *line, size_t from, size_t at, size_t width) {
    double largest = 0;
    for (size_t i = at - width; i >= from + width && i + 3 * width >= at; i--)
        largest = fmax(largest, fabs(move_at(line, i, width)));
    return largest;
}

static bool any_clipped(const afe_trace_line *line, size_t from, size_t to) {
    for (size_t i = from; i < to; i++)
        if (2 * line[i].unclipped < line[i].pixels) return true;
    return false;
}

/* A write in mid-pulse spreads its jump over two lines, which may then be level. The move back from them is the loop's.
 */
static bool follows_split_jump(const afe_trace_line *line, size_t from, size_t at) {
    if (at != from + 2 || from == 0 || !line[from - 1].valid) return false;
    const double jump = line[from + 1].mean - line[from - 1].mean, move = move_at(line, at, 1);
    return jump * move < 0 && fabs(move) < fabs(jump);
}

static bool jumps_at(const afe_trace_lines *lines, size_t from, size_t at, size_t width) {
    const afe_trace_line *line = lines->line;
    if (at < from + 3 * width - 1 || at + width > lines->count) return false;
    const double move = move_at(line, at, width);
    if (fabs(move) < SMALLEST_JUMP_LSB || follows_split_jump(line, from, at)) return false;
    const double excess = fabs(move) - 1.5 * largest_move_before(line, from, at, width);
    if (excess < SMALLEST_JUMP_LSB) return false;
    /* A gain write changes the noise too, so the noisier side counts. */
    const double noise =
        fmax(noise_between(line, at > NOISE_LINES ? at - NOISE_LINES : 0, at), noise_between(line, at, lines->count));
    if (excess < NOISE_MARGIN * noise * sqrt(2 / (double)width)) return false;
    if (!any_clipped(line, at - 2 * width, at)) return true;
    /* Codes that come off a rail speed up too, but they do not turn back. */
    return at + 2 * width <= lines->count && move * move_at(line, at + width, width) < 0 && width == 1;
}

/* A wide average sees a jump before it comes. It is where the move over a few lines is largest. */
static size_t place(const afe_trace_lines *lines, size_t at, size_t width) {
    const size_t sharper = (width + 1) / 2;
    size_t best = at;
    for (size_t i = at; i < at + width && i + sharper <= lines->count; i++)
        if (fabs(move_at(lines->line, i, sharper)) > fabs(move_at(lines->line, best, sharper))) best = i;
    return best;
}

static size_t first_jump(const afe_trace_lines *lines, size_t from, size_t at, size_t to, size_t width) {
    for (; at < to && at < lines->count; at++)
        if (jumps_at(lines, from, at, width)) return at;
    return 0;
}

size_t afe_next_jump(const afe_trace_lines *lines, size_t from) {
    for (size_t at = from + 1; at < lines->count; at++) {
        if (lines->line[at].valid != lines->line[at - 1].valid) return at;
        for (size_t width = 1; width <= WIDEST && lines->line[at].valid; width *= 4) {
            if (!jumps_at(lines, from, at, width)) continue;
            size_t end = at + 1;
            while (end < at + width && lines->line[end].valid) end++;
            const size_t sharp = first_jump(lines, from, at, end, 1);
            if (sharp) return sharp;
            if (end == at + width) return place(lines, at, width);
        }
    }
    return lines->count;
}
