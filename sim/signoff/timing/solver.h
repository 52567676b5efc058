/* The fewest and smallest moves of pins that leave no margin negative. */
#ifndef AFE_SIGNOFF_SOLVER_H
#define AFE_SIGNOFF_SOLVER_H

#include "sim/signoff/timing/margins.h"

/* How a pin may move. */
typedef struct {
    afe_time step; /* 0: freely */
    afe_time earliest, latest;
} afe_freedom;

typedef struct {
    afe_time move[AFE_MOVABLE];
    int pairing; /* see afe_pair_edges() */
} afe_moves;

/* False if no moves do. */
bool afe_find_moves(const afe_margins *margins, const afe_freedom freedom[AFE_MOVABLE], afe_moves *moves);

/* The pairing of edges that is nearest to passing. */
int afe_nearest_pairing(const afe_margins *margins);

#endif
