/* Follows the vertical phases through their table of states. */
#ifndef AFE_VERTICAL_PHASES_H
#define AFE_VERTICAL_PHASES_H

#include "models/control/vertical.h"

typedef struct {
    size_t index;      /* of the last state that was reached */
    uint32_t levels;   /* now */
    afe_interval step; /* the first and the latest edge of the step under way, or of the last one */
    bool lost;         /* a broken cycle was cut off, and the phases have not been at rest since */
    /* On leaving reset, a generator may take all the phases low, or high, at once. */
    bool running; /* a cycle has been counted, so that is over */
    int resets;   /* so far */
    bool like_reset;
    afe_time uniform_since;
} afe_phases;

/* Keeps `started`, `in_cycle` and `cycle`. True if a cycle ended at this instant. */
bool afe_phases_follow(afe_phases *phases, afe_vertical *vertical, const afe_pin_change *at);

/* The edges of one right cycle. */
int afe_cycle_edges(const afe_clocking *table);

#endif
