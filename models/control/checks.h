/* Counting checks and reporting violations. A figure that passes, and is not the worst so far, costs one comparison. */
#ifndef AFE_CONTROL_CHECKS_H
#define AFE_CONTROL_CHECKS_H

#include "models/chip.h"

/* Where a check was made. */
typedef struct {
    afe_time since, time;
    uint32_t pins;
} afe_place;

void afe_checks_create(afe_chip *chip);
void afe_checks_begin(afe_chip *chip); /* at checks.from */

/* Records a figure in femtoseconds or pixels. True if it is a violation, which the caller then reports. */
bool afe_note_figure(afe_channel *channel, afe_check_id id, int64_t figure);
void afe_note_volts(afe_chip *chip, afe_check_id id, double volts);

/* `measured` is in the check's unit, or NAN. */
void afe_violate(afe_channel *channel, afe_check_id id, afe_place place, double measured, const char *format, ...)
    AFE_PRINTF(5, 6) AFE_COLD;
void afe_violate_span(afe_channel *channel, afe_check_id id, afe_place place, const char *what) AFE_COLD;

AFE_INLINE void afe_evaluated(afe_channel *channel, afe_check_id id) { channel->front.counts.evaluated[id]++; }

/* Each counts an evaluation, and is true if the caller has a violation to report. */
AFE_INLINE bool afe_breaks(afe_channel *channel, afe_check_id id, bool broken) {
    afe_evaluated(channel, id);
    return AFE_UNLIKELY(broken) && channel->chip->tally[id].on;
}

AFE_INLINE bool afe_falls_short(afe_channel *channel, afe_check_id id, int64_t figure) {
    afe_evaluated(channel, id);
    return AFE_UNLIKELY(figure < channel->watch[id]) && afe_note_figure(channel, id, figure);
}

/* A least time between two edges. `what` names it: "SHP to SHD". */
AFE_INLINE bool afe_check_span(afe_channel *channel, afe_check_id id, afe_time since, afe_time time, uint32_t pins,
                               const char *what) {
    if (!afe_falls_short(channel, id, time - since)) return true;
    afe_violate_span(channel, id, (afe_place){since, time, pins}, what);
    return false;
}

#endif
