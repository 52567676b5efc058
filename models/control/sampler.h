/* Taking samples: from the input's voltage, through DC restore and CDS, to the signal that the datapath holds. */
#ifndef AFE_CONTROL_SAMPLER_H
#define AFE_CONTROL_SAMPLER_H

#include "models/base/periodic.h"
#include "models/chips/config.h"
#include "models/stages/aux_input.h"
#include "models/stages/cds.h"

typedef struct {
    afe_time reference_taken, data_taken;
    int64_t references, samples;

    afe_time restore_pulse;
} afe_sample_times;

#define AFE_SAMPLE_TIMES_STATE                                                                                         \
    { offsetof(afe_sample_times, restore_pulse), offsetof(afe_sample_times, restore_pulse), sizeof(afe_sample_times) }

typedef struct {
    double input, pin; /* before and after the capacitor */
    afe_input from;
} afe_data_sample;

typedef struct {
    afe_sample_times times;
    afe_dc_restore restore;
    afe_time pulse; /* the latest restore pulse to be announced */
    double share;   /* of the way to its level that this takes the capacitor */
    afe_sample reference;
    afe_data_sample data;   /* or an AUX input's */
    double cds, cds_before; /* without crosstalk */
    afe_aux_input aux1, aux2;
} afe_sampler;

/* The signals of consecutive pixels: of one, or of a block of repeated periods. */
typedef struct {
    size_t count;
    afe_time time, period; /* of the first data sample, and from each to the next */
    const afe_time *times; /* with jitter, of each; otherwise NULL */
    const double *cds;
    double lowest, highest;
    enum { AFE_OFF_RAILS, AFE_REFERENCE_AT_RAIL, AFE_DATA_AT_RAIL } railed; /* only ever of one pixel */
    double rail;                                                            /* that it is at */
} afe_signals;

static inline afe_time afe_signal_time(const afe_signals *signals, size_t index) {
    return signals->times ? signals->times[index] : signals->time + (afe_time)index * signals->period;
}

void afe_sampler_start(afe_sampler *sampler, const afe_config *config);

/* The share takes a long chain of arithmetic, which the processor can overlap if it is begun before the sample. */
AFE_INLINE void afe_sampler_announce(afe_sampler *sampler, afe_time pulse) {
    if (pulse == sampler->pulse) return;
    sampler->pulse = pulse;
    sampler->share = afe_restore_share(&sampler->restore, pulse);
}

AFE_INLINE void afe_sampler_reference(afe_sampler *sampler, double input, afe_time pulse) {
    if (AFE_UNLIKELY(pulse != sampler->pulse)) afe_sampler_announce(sampler, pulse);
    afe_restore_pulse(&sampler->restore, input, sampler->share);
    sampler->reference = afe_sample_of(&sampler->restore, input);
}

AFE_INLINE afe_signals afe_sampler_data(afe_sampler *sampler, afe_time time, double input) {
    const afe_sample *reference = &sampler->reference;
    afe_restore_diodes(&sampler->restore, input);
    const afe_sample data = afe_sample_of(&sampler->restore, input);
    const double cds = afe_cds(reference, &data);
    sampler->data.input = input;
    sampler->data.pin = data.pin;
    sampler->cds_before = sampler->cds;
    sampler->cds = cds;
    return (afe_signals){.count = 1,
                         .time = time,
                         .period = 0,
                         .times = NULL,
                         .cds = &sampler->cds,
                         .lowest = cds,
                         .highest = cds,
                         .railed = reference->at_rail ? AFE_REFERENCE_AT_RAIL
                                   : data.at_rail     ? AFE_DATA_AT_RAIL
                                                      : AFE_OFF_RAILS,
                         .rail = reference->at_rail ? reference->pin : data.pin};
}

/* The next `signals->count` periods at once, into `cds`; the arrays are filled to a multiple of AFE_LANES. False, with
 * the sampler unchanged, if a sample may be near a rail: the caller then takes them one by one. `pulse` is NULL where
 * every restore pulse is like the last. */
bool afe_sampler_block(afe_sampler *sampler, afe_vector vector, const double *reference, const double *data,
                       const afe_time *pulse, double *cds, afe_signals *signals);

#endif
