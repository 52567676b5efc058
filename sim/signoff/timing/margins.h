/* A channel's timing as a list of margins, each of which grows or shrinks as certain pins move. */
#ifndef AFE_SIGNOFF_MARGINS_H
#define AFE_SIGNOFF_MARGINS_H

#include "sim/signoff/timing/measure.h"

/* The data pins move too, so they get the number after the last pin. */
enum { AFE_DATA_PINS = AFE_PIN_COUNT, AFE_MOVABLE, AFE_MOST_MARGINS = 64 };

typedef struct {
    const char *check;
    afe_time value;          /* negative where the check fires */
    uint32_t grows, shrinks; /* the pins whose delay adds to it, and takes from it */
    bool cyclic;   /* it is between edges of one pixel, so it depends on which edges are taken to belong together */
    int by_charge; /* the periods that it gains when SHD is paired with the next charge that H1 brings */
} afe_margin;

typedef struct {
    size_t count;
    afe_margin margin[AFE_MOST_MARGINS];
    afe_time period; /* 0 if no margin is cyclic */
} afe_margins;

/* After the run, from the worst figure of each row of the checks. */
void afe_collect_margins(afe_margins *margins, afe_chip *chip, const afe_timing_measures *measures);

/* Edges in the wrong order may be meant for the pixel before or after. Pairing 0 is the order as measured; false past
 * the last. `shift` gets the time by which each pin's edge is then counted later. */
bool afe_pair_edges(const afe_margins *measured, int pairing, afe_margins *paired, afe_time shift[AFE_MOVABLE]);

#endif
