/* The AD9845B's two inputs that bypass the CDS. Each gives the voltage that the VGA sees. */
#ifndef AFE_STAGES_AUX_INPUT_H
#define AFE_STAGES_AUX_INPUT_H

#include "models/stages/dc_restore.h"

#define AFE_AUX1_BIAS 0.4 /* volts; AD9845B, AUX1 Mode */

typedef struct {
    double level; /* of the input: its mean for AUX1, its lowest for AUX2 */
    bool charged; /* false until a warm start's first sample */
    afe_time time;
    double rate; /* per femtosecond: 1 / RC for AUX1, volts of droop for AUX2 */
} afe_aux_input;

AFE_INLINE double afe_aux_elapsed(afe_aux_input *aux, afe_time time, double input) {
    const double elapsed = (double)(time - aux->time) * aux->rate;
    if (!aux->charged) aux->level = input;
    aux->charged = true;
    aux->time = time;
    return elapsed;
}

AFE_INLINE double afe_aux1(afe_aux_input *aux, afe_time time, double input) {
    const double share = afe_rc_share(afe_aux_elapsed(aux, time, input));
    aux->level += share * (input - aux->level);
    return input - aux->level;
}

AFE_INLINE double afe_aux2(afe_aux_input *aux, afe_time time, double input) {
    const double droop = afe_aux_elapsed(aux, time, input);
    aux->level = fmin(aux->level + droop, input);
    return input - aux->level;
}

#endif
