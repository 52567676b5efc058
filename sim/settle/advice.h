/* From the loops that were fitted to a trace to the settings that make `afesim run` reproduce it. */
#ifndef AFE_SETTLE_ADVICE_H
#define AFE_SETTLE_ADVICE_H

#include "models/chips/part.h"

#include <jansson.h>

enum { AFE_NOT_GIVEN = -1 };

/* What the user has said of the board. */
typedef struct {
    const afe_part *part; /* may be NULL */
    int clpspeed, fastupdate;
    int64_t clpdm; /* pixels in a pulse */
    bool uneven;   /* the black pixels are in doubt */
} afe_board;

/* Adds clamp_gain, input_clamp_gain, advice, verdict and reason to a result that has its "clamp". False if memory ran
 * out. */
bool afe_settle_advise(json_t *result, const afe_board *board, const afe_notes *notes);

#endif
