/* With the sensor model the true picture is known, so every lit pixel is followed from the sensor to the data pins.
 *
 *   scoreboard.c   when it runs, and whether each line and frame shifts out all that it holds
 *   packets.c      from the sensor's output to a sample
 *   pixels.c       from a sample to a usable word
 *   crop.c         blanking that is the same in every frame */
#ifndef AFE_CHECKS_PICTURE_SCOREBOARD_H
#define AFE_CHECKS_PICTURE_SCOREBOARD_H

#include "models/checks/monitors.h"

/* A set of rows. */
typedef struct {
    uint8_t bit[(AFE_SPOT_ROW(UINT32_MAX) + 1) / 8];
} afe_row_set;

typedef struct {
    int64_t epoch;        /* rises at each start */
    int64_t false_starts; /* after each, what was learnt of the picture is forgotten */
    bool on;
    /* VD or HD is there, but has not yet pulsed. Its first pulse withdraws what was found so far. */
    bool provisional;
    int64_t from_cycle, until_cycle; /* the pixels that are scored */
    int64_t line;                    /* of its field, that the sensor is shifting out */
    uint32_t row;                    /* the same, as in AFE_SPOT_ROW() */
    bool row_is_wanted;              /* it is lit, and inside sensor.window */
    afe_time unblanked_from;         /* when PBLK was first inactive in this line, or AFE_NEVER */
    afe_row_set flushing;            /* the rows whose latest line flushed a dump */
} afe_scoring;

/* The first member of the scoreboard monitor's state. */
static inline const afe_scoring *afe_scoring_of(const afe_observer *o) {
    return o->view->monitors[AFE_MONITOR_scoreboard].state;
}

/* A scoreboard rule, made to keep its findings from the listener while they are provisional. */
static inline afe_rule_state *afe_scored_rule(afe_observer *o, int rule) {
    o->rule[rule].provisional = afe_scoring_of(o)->provisional;
    return &o->rule[rule];
}

/* PBLK may end a little before the line does, ready for the next. */
static inline bool afe_line_was_unblanked(const afe_observer *o, afe_time end) {
    return afe_scoring_of(o)->unblanked_from < end - 2 * o->view->clocks->dataclk_period;
}

static inline bool afe_in_range(afe_range range, int64_t at) { return at >= range.from && at < range.to; }

/* Whether a row, as in AFE_SPOT_ROW(), is inside sensor.window. */
static inline bool afe_row_in_window(const afe_sensor_geometry *geometry, uint32_t row) {
    return afe_in_range(geometry->window_rows, row % geometry->field_lines);
}

/* How many lit pixels have left as usable words, scored or not. */
int64_t afe_lit_words(const afe_observer *o);

static inline bool afe_has_row(const afe_row_set *set, uint32_t row) { return set->bit[row / 8] >> row % 8 & 1; }
static inline void afe_add_row(afe_row_set *set, uint32_t row) { set->bit[row / 8] |= (uint8_t)(1U << row % 8); }
static inline void afe_drop_row(afe_row_set *set, uint32_t row) { set->bit[row / 8] &= (uint8_t) ~(1U << row % 8); }

/* The lit pixels of one row that PBLK hid. */
typedef struct {
    uint32_t row;
    int64_t count, column_sum, first, last;
    afe_time time; /* of the first */
    bool whole;    /* none was delivered */
    bool flushes;  /* see afe_sensor_line */
} afe_blanked;

void afe_blanked_add(afe_blanked *blanked, int64_t column, int64_t count, afe_time time);

typedef struct {
    afe_blanked usual; /* of the rows that are not wholly blanked */
    bool has_usual;
    afe_row_set blanked_rows, delivered_rows;
    afe_blanked first_whole; /* `count` is 0 while there is none */
    /* With vertical phases, a frame that PBLK hides altogether clears the sensor. So may a linear sensor's line. */
    bool frame_delivers;
    uint32_t last_row;
    afe_row_set leading_rows;   /* hidden before the frame's first that is not */
    afe_blanked leading, clear; /* the first of those; of the clearing that is in doubt */
} afe_crop;

/* Takes a finished row. Blanking that differs from row to row, or from frame to frame, loses pixels: it breaks `lost`.
 */
void afe_crop_row(afe_crop *crop, const afe_sensor_geometry *geometry, const afe_blanked *row, afe_rule_state *lost);

/* At the end: the rest is a crop, which breaks `cropped`; one that leaves a single column breaks `lost`. */
void afe_crop_report(const afe_crop *crop, const afe_sensor_geometry *geometry, afe_rule_state *cropped,
                     afe_rule_state *lost);

#endif
