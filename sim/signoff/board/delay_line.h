/* Delays each pin and analog input by its own time, and gives the changes back in time order. */
#ifndef AFE_SIGNOFF_DELAY_LINE_H
#define AFE_SIGNOFF_DELAY_LINE_H

#include "models/chips/part.h"
#include "sim/signoff/board/fifo.h"

enum { AFE_ALL_PINS = 2 * AFE_CHANNEL_B };

typedef struct {
    afe_time pin[AFE_ALL_PINS], input[AFE_INPUT_COUNT], data;
} afe_delays;

/* A change of pins, or with `which` at 0 a step of an analog input. */
typedef struct {
    afe_time time;
    afe_pins which, high, unknown;
    afe_input input;
    double volts;
} afe_delayed;

typedef struct {
    afe_time delay;
    afe_pins pins;
    unsigned inputs;
    afe_fifo changes;
} afe_delay_group;

typedef struct {
    size_t groups; /* one for each distinct delay, the smallest first */
    afe_delay_group group[AFE_ALL_PINS + AFE_INPUT_COUNT];
    afe_pins driven; /* a pin's first level is no edge, so it gets only the smallest delay */
    bool no_memory;
} afe_delay_line;

void afe_delay_line_start(afe_delay_line *line, const afe_delays *delays);
void afe_delay_line_free(afe_delay_line *line);

void afe_delay_line_put(afe_delay_line *line, afe_delayed change);

/* Nothing that is put at `time` or later comes out before this. */
static inline afe_time afe_delay_line_horizon(const afe_delay_line *line, afe_time time) {
    return time + line->group[0].delay;
}

afe_time afe_delay_line_next(const afe_delay_line *line); /* AFE_NEVER when it is empty */

/* The earliest change, if it is due by `until`. */
bool afe_delay_line_take(afe_delay_line *line, afe_time until, afe_delayed *change);

/* Makes every waiting change later by `time`. */
void afe_delay_line_postpone(afe_delay_line *line, afe_time time);

/* Drops what is waiting, and treats every pin as not yet driven. */
void afe_delay_line_clear(afe_delay_line *line);

#endif
