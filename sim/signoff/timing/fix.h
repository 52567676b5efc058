/* The moves that clear a run's timing findings, and the sentence that says so. */
#ifndef AFE_SIGNOFF_FIX_H
#define AFE_SIGNOFF_FIX_H

#include "sim/signoff/timing/solver.h"

#include <jansson.h>

typedef struct {
    afe_timing_measures measures;
    afe_margins margins;
    afe_moves moves;
    bool solved;
} afe_channel_timing;

/* Sets each channel's moves, and adds "fix", "fix_positions" and "advice". False when memory runs out. */
bool afe_add_fix(json_t *result, afe_chip *chip, afe_channel_timing *channel);

/* "shp", "rg_b", or "d" for the data pins. */
const char *afe_movable_name(const afe_part *part, int channel, int pin);

/* The role of the register field that places a timing core's pin, or AFE_R_NONE. */
int afe_position_role(const afe_view *view, int pin);

#endif
