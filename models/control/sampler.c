/* Taking samples: from the analog source, through DC restore and CDS, to the value that the datapath holds. */
#include "models/base/quantity.h"
#include "models/control/checks.h"

#define LARGEST_RESET_TRANSIENT 0.5 /* volts; every sheet's CDS specifications */

AFE_INLINE double driven_volts(const afe_analog *analog, afe_time time) {
    return analog->changed >= time ? analog->before : analog->volts;
}

AFE_INLINE double volts_at(const afe_chip *chip, afe_input input, afe_time time) {
    const afe_analog *analog = &chip->analog[input];
    if (!analog->pull) return driven_volts(analog, time);
    const double volts = analog->pull(analog->user, time);
    return fabs(volts) <= AFE_LARGEST_VOLTS ? volts : isnan(volts) ? 0 : copysign(AFE_LARGEST_VOLTS, volts);
}

AFE_INLINE afe_input ccd_input(const afe_channel *channel) { return channel->index ? AFE_CCDIN_B : AFE_CCDIN; }

static void judge_placement(afe_channel *channel, const afe_placement *placement) {
    if (!placement->judged || !afe_falls_short(channel, AFE_C_SAMPLE_WINDOW, placement->margin)) return;
    const bool reference = placement->wanted == AFE_REFERENCE_LEVEL;
    const afe_time edge = placement->time + (placement->late ? placement->margin : -placement->margin);
    afe_violate(
        channel, AFE_C_SAMPLE_WINDOW,
        (afe_place){placement->time, edge, AFE_PIN(reference ? AFE_SHP : AFE_SHD) | AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1)},
        afe_nanoseconds(placement->margin), "%s samples %s ns %s the %s level %s: move it %s",
        reference ? "SHP" : "SHD", afe_show_number(afe_nanoseconds(-placement->margin), 6).text,
        placement->late ? "after" : "before", reference ? "reference" : "data",
        placement->late ? "ended" : "has settled", placement->late ? "earlier" : "later");
}

static __attribute__((noinline)) double sense(afe_channel *channel, afe_time time, afe_ccd_level wanted,
                                              uint32_t *spot) {
    afe_sampler *sampler = &channel->sampler;
    afe_sensed sensed;
    sampler->ops->sample(sampler->sensor, time, wanted, &sensed);
    judge_placement(channel, &sensed.earlier);
    judge_placement(channel, &sensed.now);
    sampler->reset_transient = sensed.reset_transient;
    *spot = sensed.spot;
    return sampler->wired ? sensed.volts : volts_at(channel->chip, ccd_input(channel), time);
}

AFE_INLINE double read_ccd(afe_channel *channel, afe_time time, afe_ccd_level wanted, uint32_t *spot) {
    return channel->sampler.ops ? sense(channel, time, wanted, spot)
                                : volts_at(channel->chip, ccd_input(channel), time);
}

AFE_INLINE void tell_sample(const afe_channel *channel, afe_change_kind kind, afe_input input, double volts,
                            double pin) {
    afe_tell(channel->chip,
             (afe_change){.kind = kind, .channel = channel->index, .input = input, .value = volts, .restored = pin});
}

AFE_INLINE void restore_and_hold(afe_sampler *sampler, double input, double share) {
    afe_restore_pulse(&sampler->restore, input, share);
    sampler->reference = afe_sample_of(&sampler->restore, input);
}

AFE_INLINE void count_reference(afe_front *front, afe_time time, afe_time pulse) {
    front->state.restore_pulse = pulse;
    front->marks.reference_taken = time;
    front->counts.references++;
}

static __attribute__((noinline)) afe_status take_any_reference(afe_channel *channel, afe_time time, afe_time pulse) {
    const afe_chip *chip = channel->chip;
    afe_sampler *sampler = &channel->sampler;
    uint32_t spot = 0;
    const double input = read_ccd(channel, time, AFE_REFERENCE_LEVEL, &spot);
    restore_and_hold(sampler, input, afe_restore_share(&sampler->restore, pulse));
    count_reference(&channel->front, time, pulse);
    sampler->direct = chip->channels == 1 && sampler->restore.level < sampler->restore.rail && !sampler->ops &&
                      !chip->analog[AFE_CCDIN].pull && !chip->on.change;
    sampler->plain_reference = false;
    if (AFE_UNLIKELY(chip->on.change))
        tell_sample(channel, AFE_CHANGE_REFERENCE, ccd_input(channel), input, sampler->reference.pin);
    return AFE_OK;
}

/* The same, for the common case. */
afe_status afe_take_reference(afe_channel *channel, afe_time time, afe_time pulse) {
    afe_sampler *sampler = &channel->sampler;
    afe_dc_restore *restore = &sampler->restore;
    const double input = driven_volts(&channel->chip->analog[AFE_CCDIN], time), x = (double)pulse * restore->rate;
    if (AFE_UNLIKELY(!sampler->direct || !afe_within_rails(restore, input) || x >= AFE_SHORT_PULSE))
        return take_any_reference(channel, time, pulse);
    afe_restore_charge(restore, input, afe_rc_series(x));
    /* The pin has only moved towards its level, so it is still within the rails. */
    sampler->reference = (afe_sample){input, restore->v_cap, input - restore->v_cap, false};
    sampler->plain_reference = true;
    count_reference(&channel->front, time, pulse);
    return AFE_OK;
}

static AFE_COLD void report_range(afe_channel *channel, afe_time time, const afe_sample *data, double cds) {
    const afe_sampler *sampler = &channel->sampler;
    const afe_place place = {time, time, AFE_SAMPLING_CLOCKS};
    const afe_sample *railed = sampler->reference.at_rail ? &sampler->reference : data;
    if (railed->at_rail)
        afe_violate(channel, AFE_C_INPUT_RANGE, place, cds, "the %s sample is at the %s V rail%s",
                    railed == data ? "data" : "reference", afe_show_number(railed->pin, 6).text,
                    railed == data ? "" : ": DC restore has not yet brought the input to its level");
    else if (cds > channel->chip->largest_cds)
        afe_violate(channel, AFE_C_INPUT_RANGE, place, cds, "the signal is %s V, maximum %s V",
                    afe_show_number(cds, 7).text,
                    afe_show_number(channel->chip->tally[AFE_C_INPUT_RANGE].check.limit, 6).text);
    else
        afe_violate(channel, AFE_C_INPUT_RANGE, place, sampler->reset_transient,
                    "the reset transient is %s, maximum %s", afe_show_quantity(sampler->reset_transient, "V").text,
                    afe_show_quantity(LARGEST_RESET_TRANSIENT, "V").text);
}

AFE_INLINE double correlate(afe_channel *channel, afe_time time, double input, afe_sample *data) {
    afe_chip *chip = channel->chip;
    afe_sampler *sampler = &channel->sampler;
    afe_restore_diodes(&sampler->restore, input);
    *data = afe_sample_of(&sampler->restore, input);
    const double cds = afe_cds(&sampler->reference, data);
    if (AFE_UNLIKELY(!(cds <= chip->tally[AFE_C_INPUT_RANGE].check.worst)))
        afe_note_volts(chip, AFE_C_INPUT_RANGE, cds);
    if (afe_breaks(channel, AFE_C_INPUT_RANGE,
                   cds > chip->largest_cds || data->at_rail || sampler->reference.at_rail ||
                       sampler->reset_transient > LARGEST_RESET_TRANSIENT))
        report_range(channel, time, data, cds);
    return cds;
}

AFE_INLINE void hold(afe_channel *channel, afe_held held) {
    afe_datapath *path = &channel->path;
    path->held = held;
    channel->front.marks.data_taken = held.time;
    channel->front.counts.samples++;
    while (path->ready < path->count && path->sample_time[path->ready] <= held.time) afe_path_fill(path);
}

static void hold_and_tell(afe_channel *channel, afe_held held) {
    hold(channel, held);
    if (!AFE_UNLIKELY(channel->chip->on.change)) return;
    afe_tell(channel->chip, (afe_change){.kind = AFE_CHANGE_CDS, .channel = channel->index, .value = held.cds});
    afe_path_convert(channel);
}

static __attribute__((noinline)) afe_status take_any_data(afe_channel *channel, afe_time time) {
    const afe_chip *chip = channel->chip;
    afe_sampler *sampler = &channel->sampler;
    afe_held held = {.time = time};
    const double input = read_ccd(channel, time, AFE_DATA_LEVEL, &held.spot);
    afe_sample data = {.pin = sampler->restore.level};
    sampler->cds_before = sampler->cds;
    if (channel->front.counts.references)
        sampler->cds = correlate(channel, time, input, &data);
    else
        held.flags = AFE_WORD_INVALID;
    held.cds = sampler->cds;
    if (chip->crosstalk > 0) {
        /* From strictly before, so that the order of two channels' edges at one instant does not matter. */
        const afe_channel *other = &chip->channel[!channel->index];
        held.cds +=
            chip->crosstalk * (other->front.marks.data_taken < time ? other->sampler.cds : other->sampler.cds_before);
    }
    if (AFE_UNLIKELY(chip->on.change)) tell_sample(channel, AFE_CHANGE_SAMPLE, ccd_input(channel), input, data.pin);
    hold_and_tell(channel, held);
    const afe_tally *range = &chip->tally[AFE_C_INPUT_RANGE];
    sampler->quiet_cds = chip->checking && !range->on             ? INFINITY
                         : range->check.worst > chip->largest_cds ? chip->largest_cds
                                                                  : range->check.worst;
    sampler->plain_reference = false;
    return AFE_OK;
}

/* The same, for the common case. */
afe_status afe_take_data(afe_channel *channel, afe_time time) {
    afe_sampler *sampler = &channel->sampler;
    const double input = driven_volts(&channel->chip->analog[AFE_CCDIN], time), cds = sampler->reference.input - input;
    if (AFE_UNLIKELY(!sampler->plain_reference || !afe_within_rails(&sampler->restore, input) ||
                     !(cds <= sampler->quiet_cds)))
        return take_any_data(channel, time);
    afe_evaluated(channel, AFE_C_INPUT_RANGE);
    sampler->cds = cds;
    hold(channel, (afe_held){.cds = cds, .time = time});
    return AFE_OK;
}

void afe_take_aux(afe_channel *channel, afe_time time, afe_input input) {
    const double volts = volts_at(channel->chip, input, time);
    const double signal = input == AFE_AUX1IN ? afe_aux1(&channel->sampler.aux1, time, volts)
                                              : afe_aux2(&channel->sampler.aux2, time, volts);
    tell_sample(channel, AFE_CHANGE_SAMPLE, input, volts, signal + (input == AFE_AUX1IN ? AFE_AUX1_BIAS : 0));
    hold_and_tell(channel, (afe_held){.cds = signal, .time = time});
}

/* ---- The same for a run of repeated periods ---- */

typedef struct {
    double low_reference, high_reference, low_cds, high_cds;
} extremes;

AFE_INLINE double lower(double a, double b) { return a < b ? a : b; }
AFE_INLINE double higher(double a, double b) { return a > b ? a : b; }

AFE_INLINE void subtract_run_loop(const double *restrict reference, const double *restrict data, double *restrict cds,
                                  size_t groups, extremes *restrict found) {
    double low_reference = INFINITY, high_reference = -INFINITY, low_cds = INFINITY, high_cds = -INFINITY;
#ifndef __clang__ /* which cannot do this while NaN is honoured */
#pragma omp simd reduction(min : low_reference, low_cds) reduction(max : high_reference, high_cds)
#endif
    for (size_t i = 0; i < groups * AFE_LANES; i++) {
        const double level = reference[i], signal = level - data[i];
        cds[i] = signal;
        low_reference = lower(low_reference, level);
        high_reference = higher(high_reference, level);
        low_cds = lower(low_cds, signal);
        high_cds = higher(high_cds, signal);
    }
    *found = (extremes){low_reference, high_reference, low_cds, high_cds};
}
AFE_VECTORISE(subtract_run,
              (const double *restrict reference, const double *restrict data, double *restrict cds, size_t groups,
               extremes *restrict found),
              (reference, data, cds, groups, found))

/* v_cap stays between where it is and where the references pull it. If no rail is within reach of that, it cancels. */
static bool is_in_range(const afe_channel *channel, const extremes *run) {
    const afe_dc_restore *restore = &channel->sampler.restore;
    const double guard = 1e-3;
    const double low_v_cap = lower(restore->v_cap, run->low_reference - restore->level);
    const double high_v_cap = higher(restore->v_cap, run->high_reference - restore->level);
    return run->low_reference - higher(run->high_cds, 0) - high_v_cap > guard &&
           run->high_reference - lower(run->low_cds, 0) - low_v_cap < restore->rail - guard &&
           run->high_cds <= channel->chip->largest_cds && channel->sampler.reset_transient <= LARGEST_RESET_TRANSIENT;
}

static void read_run(afe_channel *channel, size_t count, afe_time period) {
    afe_scratch *scratch = &channel->chip->scratch;
    const afe_marks *marks = &channel->front.marks;
    uint32_t *spot = scratch->spot[channel->index] + 1;
    if (channel->sampler.ops) {
        const afe_sensed_run run = {count, period, scratch->reference, scratch->data, spot};
        channel->sampler.ops->repeat(channel->sampler.sensor, &run);
    }
    for (size_t i = 0; i < count && !channel->sampler.ops; i++) {
        const afe_time later = (afe_time)(i + 1) * period;
        scratch->reference[i] = volts_at(channel->chip, ccd_input(channel), marks->reference_taken + later);
        scratch->data[i] = volts_at(channel->chip, ccd_input(channel), marks->data_taken + later);
        spot[i] = 0;
    }
    for (size_t i = count; i % AFE_LANES; i++) {
        scratch->reference[i] = scratch->reference[0];
        scratch->data[i] = scratch->data[0];
    }
}

void afe_take_run(afe_channel *channel, size_t count, afe_time period) {
    afe_sampler *sampler = &channel->sampler;
    afe_scratch *scratch = &channel->chip->scratch;
    double *cds = scratch->cds[channel->index] + 1;
    const double share = afe_restore_share(&sampler->restore, channel->front.state.restore_pulse);
    extremes found;
    sampler->plain_reference = false;
    cds[-1] = sampler->cds;
    read_run(channel, count, period);
    subtract_run(channel->path.vector, scratch->reference, scratch->data, cds, (count + AFE_LANES - 1) / AFE_LANES,
                 &found);
    if (is_in_range(channel, &found)) {
        afe_restore_run(&sampler->restore, scratch->reference, count, share);
        sampler->reference = afe_sample_of(&sampler->restore, scratch->reference[count - 1]);
        channel->front.counts.evaluated[AFE_C_INPUT_RANGE] += (int64_t)count;
        afe_note_volts(channel->chip, AFE_C_INPUT_RANGE, found.high_cds);
    } else {
        for (size_t i = 0; i < count; i++) {
            afe_sample data;
            restore_and_hold(sampler, scratch->reference[i], share);
            cds[i] = correlate(channel, channel->front.marks.data_taken + (afe_time)(i + 1) * period, scratch->data[i],
                               &data);
        }
    }
    sampler->cds_before = scratch->cds[channel->index][count - 1];
    sampler->cds = cds[count - 1];
}
