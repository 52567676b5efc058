/* From the analog source, through the sampler, to the value that the datapath holds. */
#include "models/chip.h"

static afe_input ccd_input(int index) { return index ? AFE_CCDIN_B : AFE_CCDIN; }

static double ccd_volts(afe_chip *chip, int index, afe_time time) {
    return afe_analog_volts(&chip->analog[ccd_input(index)], time);
}

typedef struct {
    double volts;
    uint32_t position;
    uint8_t flags;
} ccd_reading;

static AFE_NOINLINE ccd_reading read_sensor(afe_channel *channel, afe_time time, afe_ccd_level wanted) {
    afe_sensor_port *port = &channel->sensor;
    afe_sensed sensed;
    sensed.earlier.judged = sensed.now.judged = false;
    port->ops->sample(port->sensor, time, wanted, &sensed);
    if (sensed.earlier.judged) afe_notify_placement(&channel->monitors, &sensed.earlier);
    if (sensed.now.judged) afe_notify_placement(&channel->monitors, &sensed.now);
    port->reset_transient = sensed.reset_transient;
    afe_notify_sensor_sample(&channel->monitors, &(afe_sensor_sample){time, wanted, sensed.level});
    return (ccd_reading){port->wired ? sensed.volts : ccd_volts(channel->chip, channel->index, time), sensed.position,
                         port->ops->connect && sensed.level != AFE_DATA_LEVEL ? AFE_RECORD_NO_CHARGE : 0};
}

static ccd_reading read_ccd(afe_chip *chip, int index, afe_time time, afe_ccd_level wanted) {
    afe_channel *channel = &chip->channel[index];
    return AFE_UNLIKELY(channel->sensor.ops) ? read_sensor(channel, time, wanted)
                                             : (ccd_reading){ccd_volts(chip, index, time), 0, 0};
}

static void emit_sample(const afe_channel *channel, afe_change_kind kind, afe_input input, double volts, double pin) {
    afe_emit_change(
        channel->chip,
        (afe_change){.kind = kind, .channel = channel->index, .input = input, .value = volts, .restored = pin});
}

static AFE_NOINLINE void emit_reference(const afe_channel *channel) {
    const afe_sample *reference = &channel->sampler.reference;
    emit_sample(channel, AFE_CHANGE_REFERENCE, ccd_input(channel->index), reference->input, reference->pin);
}

void afe_take_reference(afe_chip *chip, int index, afe_time time, afe_time pulse) {
    afe_channel *channel = &chip->channel[index];
    afe_sampler *sampler = &channel->sampler;
    const double input = read_ccd(chip, index, time, AFE_REFERENCE_LEVEL).volts;
    sampler->times.restore_pulse = pulse;
    sampler->times.reference_taken = time;
    sampler->times.references++;
    afe_sampler_reference(sampler, input, pulse);
    if (AFE_UNLIKELY(chip->on.change)) emit_reference(channel);
}

static void correlate(afe_channel *channel, afe_time time, double input) {
    const afe_signals signal = afe_sampler_data(&channel->sampler, time, input);
    afe_notify_signals(&channel->monitors, &signal);
}

static AFE_NOINLINE void emit_data(const afe_channel *channel) {
    const afe_sampler *sampler = &channel->sampler;
    emit_sample(channel, AFE_CHANGE_SAMPLE, sampler->data.from, sampler->data.input, sampler->data.pin);
}

static AFE_NOINLINE void emit_cds(const afe_channel *channel) {
    afe_emit_change(channel->chip,
                    (afe_change){.kind = AFE_CHANGE_CDS, .channel = channel->index, .value = channel->path.held.cds});
}

void afe_emit_latest_samples(const afe_channel *channel) {
    const afe_sample_times *times = &channel->sampler.times;
    if (times->samples) emit_data(channel);
    if (times->samples) emit_cds(channel);
    if (times->references && (!times->samples || times->reference_taken > times->data_taken)) emit_reference(channel);
}

static void hold_sample(const afe_chip *chip, afe_channel *channel, afe_held held) {
    channel->sampler.times.data_taken = held.time;
    channel->sampler.times.samples++;
    afe_path_hold(&channel->path, held);
    if (AFE_LIKELY(!chip->on.change)) return;
    emit_data(channel);
    emit_cds(channel);
    afe_path_convert(&channel->path);
}

/* From strictly before, so that the order of two channels' edges at one instant does not matter. */
static double crosstalk_into(const afe_channel *channel, afe_time time) {
    const afe_sampler *other = &channel->chip->channel[!channel->index].sampler;
    return channel->chip->crosstalk * (other->times.data_taken < time ? other->cds : other->cds_before);
}

void afe_take_data(afe_chip *chip, int index, afe_time time) {
    afe_channel *channel = &chip->channel[index];
    afe_sampler *sampler = &channel->sampler;
    const ccd_reading reading = read_ccd(chip, index, time, AFE_DATA_LEVEL);
    afe_held held = {.time = time, .position = reading.position, .flags = reading.flags};
    sampler->data.from = ccd_input(index);
    if (AFE_UNLIKELY(!sampler->times.references)) {
        sampler->data.input = reading.volts;
        sampler->data.pin = sampler->restore.level;
        held.flags |= AFE_WORD_INVALID;
    } else {
        correlate(channel, time, reading.volts);
    }
    held.cds = sampler->cds;
    if (AFE_UNLIKELY(chip->channels > 1) && chip->crosstalk > 0) held.cds += crosstalk_into(channel, time);
    hold_sample(chip, channel, held);
}

AFE_NOINLINE void afe_take_aux(afe_channel *channel, afe_time time, afe_input input) {
    const double volts = afe_analog_volts(&channel->chip->analog[input], time);
    const double signal = input == AFE_AUX1IN ? afe_aux1(&channel->sampler.aux1, time, volts)
                                              : afe_aux2(&channel->sampler.aux2, time, volts);
    channel->sampler.data = (afe_data_sample){volts, signal + (input == AFE_AUX1IN ? AFE_AUX1_BIAS : 0), input};
    hold_sample(channel->chip, channel, (afe_held){.cds = signal, .time = time});
}

static void read_block(afe_channel *channel, const afe_block *block, uint32_t *position) {
    const size_t count = block->count;
    const afe_period period = {block->period.length, block->period.jittered};
    afe_scratch *scratch = &channel->chip->scratch;
    const afe_sample_times *times = &channel->sampler.times;
    const afe_sensor_port *port = &channel->sensor;
    if (port->ops)
        port->ops->repeat(port->sensor,
                          &(afe_sensed_run){count, period.length, scratch->reference, scratch->data, position});
    for (size_t i = 0; i < count && !port->ops; i++) {
        const afe_time later = (block->after + (afe_time)i + 1) * period.length;
        scratch->reference[i] =
            ccd_volts(channel->chip, channel->index,
                      period.jittered ? scratch->reference_time[i] : times->reference_taken + later);
        scratch->data[i] = ccd_volts(channel->chip, channel->index,
                                     period.jittered ? scratch->data_time[i] : times->data_taken + later);
        position[i] = 0;
    }
    const double reference = scratch->reference[0], data = scratch->data[0];
    for (size_t i = count; i < count + AFE_LANES && count % AFE_LANES; i++) {
        scratch->reference[i] = reference;
        scratch->data[i] = data;
    }
}

void afe_take_block(afe_channel *channel, const afe_block *block, double *cds, uint32_t *position) {
    const size_t count = block->count;
    const afe_period period = {block->period.length, block->period.jittered};
    afe_sampler *sampler = &channel->sampler;
    afe_scratch *scratch = &channel->chip->scratch;
    afe_signals signals = {.count = count,
                           .time = sampler->times.data_taken + (block->after + 1) * period.length,
                           .period = period.length,
                           .times = period.jittered ? scratch->data_time : NULL};
    const afe_time *pulse = period.jittered ? scratch->pulse : NULL;
    read_block(channel, block, position);
    if (afe_sampler_block(sampler, channel->path.vector, scratch->reference, scratch->data, pulse, cds, &signals)) {
        afe_notify_signals(&channel->monitors, &signals);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        afe_sampler_reference(sampler, scratch->reference[i], pulse ? pulse[i] : sampler->times.restore_pulse);
        correlate(channel, afe_signal_time(&signals, i), scratch->data[i]);
        cds[i] = sampler->cds;
    }
}
