/* Periods that are known to repeat: their checks are counted, and their pixels go in blocks. */
#include "models/fast_path/fast_path.h"

#include <string.h>

AFE_INLINE void count_up_loop(afe_time *restrict time, afe_time last, size_t groups, afe_time step) {
    for (size_t i = 0; i < groups * AFE_LANES; i++) time[i] = last += step;
}
AFE_VECTORISE(count_up, (afe_time *restrict time, afe_time last, size_t groups, afe_time step),
              (time, last, groups, step))

/* Without a listener, a word's time and its sample's are asked for only at the two ends of a run. */
static void add_times(afe_channel *channel, size_t count, afe_time period) {
    afe_datapath *path = &channel->path;
    afe_time *const kinds[] = {path->edge_time, path->word_time, path->sample_time};
    for (size_t kind = 0; kind < AFE_COUNT(kinds); kind++) {
        afe_time *time = kinds[kind] + path->count;
        const bool all = !kind || count <= AFE_HISTORY / 2 + AFE_HISTORY || channel->chip->on.words;
        const size_t omitted = all ? 0 : count - AFE_HISTORY;
        if (!all) count_up(path->vector, time, time[-1], afe_groups(AFE_HISTORY / 2), period);
        count_up(path->vector, time + omitted, time[-1] + (afe_time)omitted * period, afe_groups(count - omitted),
                 period);
    }
}

AFE_INLINE void couple_loop(double *restrict to, const double *restrict own, const double *restrict other, double share,
                            size_t groups) {
    for (size_t i = 0; i < groups * AFE_LANES; i++) to[i] = own[i] + share * other[i];
}
AFE_VECTORISE(couple,
              (double *restrict to, const double *restrict own, const double *restrict other, double share,
               size_t groups),
              (to, own, other, share, groups))

static void repeat_colours(afe_channel *channel, size_t first, size_t count) {
    const afe_colours colours = channel->steering.shd_colours;
    uint32_t *colour = channel->path.colour + first;
    if (!channel->mode.steered) {
        memset(colour, 0, count * sizeof *colour);
        return;
    }
    enum { ROUND = 12 }; /* a whole number of every sequence */
    for (size_t i = 0; i < ROUND && i < count; i++)
        colour[i] = colours.first + (colour[-1] - colours.first + 1 + (uint32_t)i) % colours.length;
    for (size_t done = ROUND; done < count; done *= 2)
        memcpy(colour + done, colour, (done < count - done ? done : count - done) * sizeof *colour);
}

/* The run's samples as the datapath sees them, after the one that it holds. */
static const double *coupled_samples(afe_channel *channel, size_t count, const afe_snapshot *before) {
    afe_chip *chip = channel->chip;
    const afe_channel *other = &chip->channel[!channel->index];
    double *own = chip->scratch.cds[channel->index], *others = chip->scratch.cds[!channel->index];
    if (!(chip->crosstalk > 0)) return own;
    if (!afe_makes_pixels(other, before))
        for (size_t i = 0; i <= count; i++) others[i] = other->sampler.cds;
    const bool other_first = other->sampler.times.data_taken < channel->sampler.times.data_taken;
    chip->scratch.data[0] = channel->path.held.cds;
    couple(channel->path.vector, chip->scratch.data + 1, own + 1, others + other_first, chip->crosstalk,
           afe_groups(count));
    return chip->scratch.data;
}

/* `from` is 0 where the held sample is still to be converted, and otherwise 1. */
static void add_records(afe_channel *channel, size_t count, afe_time period, const afe_snapshot *before, size_t from) {
    afe_datapath *path = &channel->path;
    const double *cds = coupled_samples(channel, count, before);
    uint32_t *position = channel->chip->scratch.position[channel->index];
    const size_t first = path->count;
    memset(path->flags + first, path->flags[first - 1] & ~AFE_RECORD_NO_CHARGE, count);
    repeat_colours(channel, first, count);
    path->count += count;

    position[0] = path->held.position;
    memcpy(path->cds + path->ready, cds + from, count * sizeof *cds);
    memcpy(path->position + path->ready, position + from, count * sizeof *position);
    for (size_t i = 0; i < count && path->held.flags; i++) path->flags[path->ready + i] |= path->held.flags;
    path->ready += count;
    path->held = (afe_held){cds[count], path->held.time + (afe_time)count * period, position[count], path->held.flags};
}

static void add_block(afe_chip *chip, const afe_driven_period *driven, size_t count, const size_t *from) {
    const afe_period period = afe_period_of(driven->burst);
    for (afe_channel *channel = chip->channel; channel < chip->channel + chip->channels; channel++)
        if (afe_makes_pixels(channel, &driven->before)) afe_take_block(channel, count, period);
    for (afe_channel *channel = chip->channel; channel < chip->channel + chip->channels; channel++) {
        if (!afe_makes_pixels(channel, &driven->before)) continue;
        if (!period.jittered) add_times(channel, count, period.length);
        add_records(channel, count, period.length, &driven->before, from[channel->index]);
    }
}

void afe_skip_periods(afe_chip *chip, const afe_driven_period *driven, const afe_pixel_times *times, int64_t periods) {
    const afe_time period = driven->burst->period;
    const afe_period_steps *steps = &driven->steps;
    size_t from[AFE_MAX_CHANNELS] = {0};
    for (int c = 0; c < chip->channels; c++) {
        const afe_datapath *path = &chip->channel[c].path;
        from[c] = path->sample_time[path->count - 1] >= path->held.time;
    }
    afe_findings_repeat(&chip->findings, periods);
    for (unsigned i = chip->queue.first; i != chip->queue.end; i++)
        afe_queue_at(&chip->queue, i)->time += periods * period;
    afe_queue_find_due(&chip->queue);
    for (int64_t done = 0, count = 0; done < periods; done += count) {
        count = periods - done;
        for (int c = 0; c < chip->channels; c++)
            count = afe_least(count, (int64_t)(chip->channel[c].path.flush_at - chip->channel[c].path.count));
        if (times) afe_add_jittered_times(chip, driven->burst, times, done, (size_t)count);
        add_block(chip, driven, (size_t)count, from);
        bool full = false;
        for (int c = 0; c < chip->channels; c++) full |= chip->channel[c].path.count >= chip->channel[c].path.flush_at;
        for (size_t i = 0; i < steps->count; i++) *steps->step[i].figure += steps->step[i].by * count;
        chip->now += count * period;
        if (full) afe_flush(chip);
    }
    if (times) afe_retime_state(chip, driven, periods);
}
