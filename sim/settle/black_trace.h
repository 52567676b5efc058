/* The black pixels of a trace, gathered into lines. */
#ifndef AFE_SETTLE_BLACK_TRACE_H
#define AFE_SETTLE_BLACK_TRACE_H

#include "sim/io/code_trace.h"

enum { AFE_MAX_TRACE_LINES = 4000000, AFE_MAX_TRACE_LATENCY = 255 };

/* Where the black pixels are in a trace that does not flag them. */
typedef struct {
    int64_t skip, line_length; /* a line length of 0 goes by the flags */
    int64_t first, last;       /* within a line */
    int64_t frame_length, first_row, last_row;
    int64_t latency;
    double pixel_clock; /* 0: the trace's own times, if it has any */
} afe_black_window;

typedef struct {
    afe_time time; /* -1 if unknown */
    double mean;
    /* Means over its codes that are not clipped: the code, and the sum and count of those that the loop had seen. */
    double code, sum, count;
    /* The code's slope against that count, and the slope's weight. */
    float slope, slope_weight;
    uint32_t pixels, unclipped : 31, valid : 1;
} afe_trace_line;

typedef struct {
    afe_trace_line *line; /* free() it */
    size_t count, room;
    size_t uneven, first_uneven; /* lines with a jump among their black pixels, and the first one's place in the file */
} afe_trace_lines;

typedef bool afe_reading_fn(void *user, double done);

/* Fills in `lines`, one for each of two channels. `go_on` may be NULL; it is asked now and then. */
bool afe_black_trace_read(afe_code_trace *trace, const afe_black_window *window, afe_trace_lines lines[2],
                          afe_reading_fn *go_on, void *user, afe_fault *fault);

#endif
