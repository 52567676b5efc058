#include "sim/expect/holds_for.h"

#include <math.h>

#define LOWEST_GAIN (1.0 / 65536)
#define HIGHEST_GAIN 1.0
#define PRECISION 1.02 /* between the last gain that passed and the first that did not */

/* Longer recordings are searched in wider steps. */
enum { FEW_PIXELS = 300000 };

typedef struct {
    const afe_gain_search *search;
    afe_fault fault; /* once it is set, no gain is met */
} searching;

static bool is_met(searching *state, double gain) {
    bool met = false;
    return !*state->fault.text && state->search->trial(state->search->user, gain, &met, &state->fault) && met;
}

static double nearest_met(searching *state, double step) {
    const double gain = state->search->gain;
    for (int steps = 1;; steps++) {
        const double above = gain * pow(step, steps), below = gain / pow(step, steps);
        if (above > HIGHEST_GAIN && below < LOWEST_GAIN) return NAN;
        if (above <= HIGHEST_GAIN && is_met(state, above)) return above;
        if (below >= LOWEST_GAIN && is_met(state, below)) return below;
    }
}

/* The last gain that is met, going from `inside` by factors of `step`. */
static double find_end(searching *state, double inside, double step) {
    double outside = inside;
    do {
        inside = outside;
        if (step > 1 && inside >= HIGHEST_GAIN) return HIGHEST_GAIN;
        if (step < 1 && inside <= LOWEST_GAIN) return is_met(state, 0) ? 0 : inside;
        outside = fmin(inside * step, HIGHEST_GAIN);
    } while (is_met(state, outside));
    while (fmax(inside / outside, outside / inside) > PRECISION) {
        const double middle = sqrt(inside * outside);
        *(is_met(state, middle) ? &inside : &outside) = middle;
    }
    return inside;
}

json_t *afe_holds_for(const afe_gain_search *search) {
    searching state = {.search = search};
    const double step = search->pixels <= FEW_PIXELS ? pow(2, 0.25) : 2;
    /* A range that misses the run's gain may be a narrow one. */
    const double inside = search->met ? search->gain : nearest_met(&state, sqrt(step));
    const double low = isnan(inside) ? NAN : find_end(&state, inside, 1 / step);
    const double high = isnan(inside) ? NAN : find_end(&state, inside, step);
    if (state.fault.no_memory) return NULL;
    if (*state.fault.text)
        afe_fault_prefix(&state.fault, "the gains at which expect.settle holds were not found");
    else if (isnan(inside))
        afe_fault_set(&state.fault, "no other clamp_gain was found at which expect.settle holds");
    else
        return json_pack("{sf sf}", "low", low, "high", high);
    return json_pack("{sn sn ss}", "low", "high", "reason", state.fault.text);
}
