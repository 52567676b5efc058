/* What slack needs beside the checks' worst figures: one typical pixel period, and how near each window comes to a lit
 * pixel. It looks at a few pixels of each line, never at each pixel. */
#ifndef AFE_SIGNOFF_MEASURE_H
#define AFE_SIGNOFF_MEASURE_H

#include "models/checks/attached.h"
#include "stimuli/sensor/sensor.h"

enum { AFE_WINDOW_REACH = 16, AFE_WAITING_EDGES = 256 };

/* The edges of one pixel, from SHD's sampling edge. SHP, RG and H1 are the latest before their samples, and DATACLK is
 * the edge that converts. */
typedef struct {
    afe_time period; /* 0: the clocks never ran steadily */
    afe_time edge[AFE_PIN_COUNT], width[AFE_PIN_COUNT];
    uint32_t pins;      /* those that were measured */
    bool misses_charge; /* SHD samples outside the data level, so no pixel is marked as lit */
    bool before_charge; /* it does so in the reference level, and counts as the pixel that is to come */
} afe_pixel_period;

/* The pixels that a window must keep off, and the check that fires if it does not. */
typedef struct {
    afe_pin pin;
    enum { AFE_LIT_PIXELS, AFE_WANTED_PIXELS, AFE_EMPTY_PIXELS } forbidden;
    const char *check;
} afe_window_rule;

enum { AFE_WINDOW_RULES = 4 };
extern const afe_window_rule afe_window_rules[AFE_WINDOW_RULES];

/* The time from a window's edge to the conversion of the nearest such pixel; negative if the window covers it. */
typedef struct {
    afe_time clear, overlap; /* the worst of each kind; AFE_NEVER if there was none */
    bool too_deep;           /* it covered more of them than AFE_WINDOW_REACH */
} afe_window_margin;

typedef struct {
    afe_time time;
    int64_t cycle;
    afe_pin pin;
    bool ends;
    bool misses_charge; /* as the pixel period was then */
} afe_window_edge;

typedef struct {
    const afe_view *view;
    const afe_sensor *sensor; /* may be NULL */
    afe_pixel_period pixel;
    bool has_windows;                              /* a period has been measured at an edge of one */
    int64_t next_cycle;                            /* at which to measure the period again */
    afe_window_margin margin[AFE_WINDOW_RULES][2]; /* at the start and at the end */
    size_t waiting;                                /* for the pixels after them */
    afe_window_edge edge[AFE_WAITING_EDGES];
} afe_timing_measures;

void afe_measure_timing(afe_timing_measures *measures, afe_chip *chip, int channel, const afe_sensor *sensor);

/* The mean of the latest pixel periods, or 0 if they were not steady. `spread` gets the longest less the shortest. */
afe_time afe_recent_period(const afe_view *view, afe_time *spread);

/* `time` moved by whole periods into 0 to period - 1. */
static inline afe_time afe_wrap(afe_time time, afe_time period) { return (time % period + period) % period; }

#endif
