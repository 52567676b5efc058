/* Checks on a trace's signals that the chip cannot make: see models/checks/setup/trace_inputs.c. */
#ifndef AFE_BINDING_PIN_WATCH_H
#define AFE_BINDING_PIN_WATCH_H

#include "sim/binding/binding.h"

enum { AFE_PERIODS_KEPT = 31 };

typedef struct {
    afe_time first, last; /* rising edges */
    afe_time period[AFE_PERIODS_KEPT];
    size_t edges;
} afe_clock_watch;

/* The stretches that missed one limit. */
typedef struct {
    int64_t count;
    afe_time first;
    double worst;
} afe_misses;

/* A pin that is captured as a voltage. A phase lasts from one of its edges to the next. */
typedef struct {
    afe_time start, last;
    double volts;        /* at `last` */
    double within, area; /* of this phase: the seconds within the limit, and volt-seconds */
    bool begun, high, moved, outside;
    int64_t phases;
    afe_misses level[2], rating[2]; /* low, high */
} afe_volts_watch;

typedef struct {
    const afe_binding *binding;
    afe_pins seen_high, seen_low, seen_z;
    afe_pins timed, level; /* the clocks whose periods are still wanted, and their levels */
    afe_clock_watch clock[AFE_TAP_INPUT];
    afe_volts_watch volts[AFE_TAP_INPUT];
} afe_pin_watch;

void afe_pin_watch_start(afe_pin_watch *watch, const afe_binding *binding);
void afe_pin_watch_clocks(afe_pin_watch *watch, const afe_moment *moment);

static inline void afe_pin_watch_moment(afe_pin_watch *watch, const afe_moment *moment) {
    const afe_pins known = moment->which & ~moment->unknown;
    watch->seen_high |= known & moment->high;
    watch->seen_low |= known & ~moment->high;
    watch->seen_z |= moment->which & moment->unknown & moment->high;
    if (known & watch->timed) afe_pin_watch_clocks(watch, moment);
}

static inline afe_pins afe_pin_watch_moved(const afe_pin_watch *watch) { return watch->seen_high & watch->seen_low; }

/* For afe_trace_settings: `user` is the afe_pin_watch. */
void afe_pin_watch_volts(void *user, const afe_tap *tap, afe_time time, double volts, bool high);

/* Once the whole trace has been driven: adds the findings to the chip's checks. */
void afe_pin_watch_finish(afe_pin_watch *watch, afe_chip *chip);

#endif
