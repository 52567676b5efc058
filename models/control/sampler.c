#include "models/control/sampler.h"

void afe_sampler_start(afe_sampler *sampler, const afe_config *config) {
    const double *param = config->param, farad_femtoseconds = param[AFE_P_COUPLING_C] * (double)AFE_SECOND;
    const bool cold = config->options.start == AFE_START_COLD;
    sampler->restore = (afe_dc_restore){.decay = 1,
                                        .charged = cold,
                                        .level = param[AFE_P_RESTORE_LEVEL],
                                        .rail = param[AFE_P_RAIL],
                                        .diode_drop = param[AFE_P_DIODE_DROP],
                                        .rate = 1 / (param[AFE_P_RESTORE_R] * farad_femtoseconds)};
    if (param[AFE_P_AUX1_R] > 0)
        sampler->aux1 = (afe_aux_input){AFE_AUX1_BIAS, cold, 0, 1 / (param[AFE_P_AUX1_R] * farad_femtoseconds)};
    sampler->aux2 = (afe_aux_input){.rate = param[AFE_P_AUX2_DROOP] / (double)AFE_SECOND};
}

typedef struct {
    double low_reference, high_reference, low_cds, high_cds;
} extremes;

AFE_INLINE double lower(double a, double b) { return a < b ? a : b; }
AFE_INLINE double higher(double a, double b) { return a > b ? a : b; }

AFE_INLINE void subtract_run_loop(const double *restrict reference, const double *restrict data, double *restrict cds,
                                  size_t groups, extremes *restrict found) {
    enum { WIDTH = 8 }; /* running extremes of each kind, so that none waits for the one before */
    double low_reference[WIDTH], high_reference[WIDTH], low_cds[WIDTH], high_cds[WIDTH];
    for (size_t k = 0; k < WIDTH; k++) {
        low_reference[k] = low_cds[k] = INFINITY;
        high_reference[k] = high_cds[k] = -INFINITY;
    }
    for (size_t i = 0; i < groups * AFE_LANES; i += WIDTH)
#pragma omp simd
        for (size_t k = 0; k < WIDTH; k++) {
            const double level = reference[i + k], signal = level - data[i + k];
            cds[i + k] = signal;
            low_reference[k] = lower(low_reference[k], level);
            high_reference[k] = higher(high_reference[k], level);
            low_cds[k] = lower(low_cds[k], signal);
            high_cds[k] = higher(high_cds[k], signal);
        }
    extremes all = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (size_t k = 0; k < WIDTH; k++)
        all = (extremes){lower(all.low_reference, low_reference[k]), higher(all.high_reference, high_reference[k]),
                         lower(all.low_cds, low_cds[k]), higher(all.high_cds, high_cds[k])};
    *found = all;
}
AFE_VECTORISE(subtract_run,
              (const double *restrict reference, const double *restrict data, double *restrict cds, size_t groups,
               extremes *restrict found),
              (reference, data, cds, groups, found))

AFE_INLINE void restore_run_loop(afe_dc_restore *restore, const double *reference, size_t count, const afe_time *pulse,
                                 afe_time last_pulse) {
    if (!pulse) {
        afe_restore_run(restore, reference, count, afe_restore_share(restore, last_pulse));
        return;
    }
    afe_dc_restore copy = *restore;
    for (size_t i = 0; i < count; i++) afe_restore_charge(&copy, reference[i], afe_restore_share(&copy, pulse[i]));
    *restore = copy;
}
AFE_VECTORISE(restore_run,
              (afe_dc_restore * restore, const double *reference, size_t count, const afe_time *pulse,
               afe_time last_pulse),
              (restore, reference, count, pulse, last_pulse))

/* v_cap stays between where it is and where the references pull it. If no rail is within reach of that, it cancels. */
static bool is_clear_of_rails(const afe_dc_restore *restore, const extremes *run) {
    const double guard = 1e-3;
    const double low_v_cap = lower(restore->v_cap, run->low_reference - restore->level);
    const double high_v_cap = higher(restore->v_cap, run->high_reference - restore->level);
    return run->low_reference - higher(run->high_cds, 0) - high_v_cap > guard &&
           run->high_reference - lower(run->low_cds, 0) - low_v_cap < restore->rail - guard;
}

bool afe_sampler_block(afe_sampler *sampler, afe_vector vector, const double *reference, const double *data,
                       const afe_time *pulse, double *cds, afe_signals *signals) {
    const size_t count = signals->count;
    afe_dc_restore *restore = &sampler->restore;
    extremes found;
    subtract_run(vector, reference, data, cds, afe_groups(count), &found);
    if (!is_clear_of_rails(restore, &found)) return false;
    restore_run(vector, restore, reference, count, pulse, sampler->times.restore_pulse);
    sampler->reference = afe_sample_of(restore, reference[count - 1]);
    sampler->data.input = data[count - 1];
    sampler->data.pin = afe_sample_of(restore, data[count - 1]).pin;
    sampler->cds_before = count > 1 ? cds[count - 2] : sampler->cds;
    sampler->cds = cds[count - 1];
    signals->cds = cds;
    signals->lowest = found.low_cds;
    signals->highest = found.high_cds;
    return true;
}
