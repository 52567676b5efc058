/* Periods that are known to repeat: their checks are counted, and their pixels go in blocks. */
#include "models/fast_path/fast_path.h"

#include <string.h>

AFE_INLINE void count_up_loop(afe_time *restrict time, afe_time last, size_t groups, afe_time step) {
    for (size_t i = 0; i < groups * AFE_LANES; i++) time[i] = last += step;
}
AFE_VECTORISE(count_up, (afe_time *restrict time, afe_time last, size_t groups, afe_time step),
              (time, last, groups, step))

/* Few of the times in the middle of a long run are ever asked for, unless somebody listens to the words. */
static void add_times(afe_channel *channel, size_t count, afe_time period, bool near_end) {
    afe_datapath *path = &channel->path;
    const size_t omitted = count >= 2 * (size_t)AFE_HISTORY ? count - AFE_HISTORY : 0;
    afe_time *const kinds[] = {path->edge_times, path->word_time, path->sample_time};
    for (size_t kind = 0; kind < AFE_COUNT(kinds); kind++) {
        afe_time *time = kinds[kind] + path->count;
        const bool listened =
            time == path->word_time + path->count ? channel->chip->on.words != NULL : channel->chip->on.detail;
        const size_t from = !kind ? omitted : listened ? 0 : near_end ? omitted : count - 1;
        const afe_time last = time[-1] + (afe_time)from * period;
        if (from + 1 == count)
            time[from] = last + period;
        else
            count_up(path->vector, time + from, last, afe_groups(count - from), period);
    }
    if (!omitted) return;
    path->even[path->evens].first = path->count;
    path->even[path->evens].end = path->count + omitted;
    path->even[path->evens++].period = period;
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
        if (channel->path.has_colours) memset(colour, 0, count * sizeof *colour);
        return;
    }
    enum { ROUND = 12 }; /* a whole number of every sequence */
    for (size_t i = 0; i < ROUND && i < count; i++)
        colour[i] = colours.first + (colour[-1] - colours.first + 1 + (uint32_t)i) % colours.length;
    for (size_t done = ROUND; done < count; done *= 2)
        memcpy(colour + done, colour, (done < count - done ? done : count - done) * sizeof *colour);
}

/* Each channel's signal reaches the other's. `cds` is where the datapath wants the sums. */
static void add_crosstalk(afe_channel *channel, double *cds, size_t count, const afe_snapshot *before) {
    afe_chip *chip = channel->chip;
    const afe_channel *other = &chip->channel[!channel->index];
    double *others = chip->scratch.cds[other->index];
    if (!afe_makes_pixels(other, before))
        for (size_t i = 0; i <= count; i++) others[i] = other->sampler.cds;
    const bool other_first = other->sampler.times.data_taken < channel->sampler.times.data_taken;
    couple(channel->path.vector, cds, chip->scratch.cds[channel->index] + 1, others + other_first, chip->crosstalk,
           afe_groups(count));
}

/* The block's samples are in place from index `sampled` on. That is one after `ready` if the held one comes first. */
static void add_records(afe_channel *channel, size_t count, afe_time period, size_t sampled) {
    afe_datapath *path = &channel->path;
    const size_t first = path->count, last = sampled + count - 1;
    memset(path->flags + first, path->flags[first - 1] & ~AFE_RECORD_NO_CHARGE, count);
    repeat_colours(channel, first, count);
    path->count += count;
    if (sampled > path->ready) {
        path->cds[path->ready] = path->held.cds;
        path->position[path->ready] = path->held.position;
    }
    for (size_t i = 0; i < count && path->held.flags; i++) path->flags[path->ready + i] |= path->held.flags;
    path->ready += count;
    path->held =
        (afe_held){path->cds[last], path->held.time + (afe_time)count * period, path->position[last], path->held.flags};
}

AFE_INLINE void add_block(afe_chip *chip, const afe_driven_period *driven, const afe_block *block, bool near_end,
                          const bool *held_first) {
    const afe_time period = block->period.length;
    const size_t count = block->count;
    for (int c = 0; c < chip->channels; c++) {
        afe_channel *channel = &chip->channel[c];
        const size_t sampled = channel->path.ready + held_first[c];
        if (!afe_makes_pixels(channel, &driven->before)) continue;
        chip->scratch.cds[c][0] = channel->sampler.cds;
        afe_take_block(channel, block, chip->crosstalk > 0 ? chip->scratch.cds[c] + 1 : channel->path.cds + sampled,
                       channel->path.position + sampled);
    }
    for (int c = 0; c < chip->channels; c++) {
        afe_channel *channel = &chip->channel[c];
        const size_t sampled = channel->path.ready + held_first[c];
        if (!afe_makes_pixels(channel, &driven->before)) continue;
        if (chip->crosstalk > 0) add_crosstalk(channel, channel->path.cds + sampled, count, &driven->before);
        if (!block->period.jittered) add_times(channel, count, period, near_end);
        add_records(channel, count, period, sampled);
    }
}

void afe_skip_periods(afe_chip *chip, const afe_driven_period *driven, const afe_pixel_times *times, int64_t periods) {
    const afe_time period = driven->burst->period;
    const afe_period_steps *steps = &driven->steps;
    bool held_first[AFE_MAX_CHANNELS] = {false}; /* no record has the held sample yet */
    for (int c = 0; c < chip->channels; c++) {
        const afe_datapath *path = &chip->channel[c].path;
        held_first[c] = path->sample_time[path->count - 1] < path->held.time;
    }
    afe_findings_repeat(&chip->findings, periods);
    for (unsigned i = 0; i < chip->queue.count; i++) afe_queue_at(&chip->queue, i)->time += periods * period;
    afe_queue_find_due(&chip->queue);
    for (int64_t done = 0, count = 0; done < periods; done += count) {
        count = periods - done;
        for (int c = 0; c < chip->channels; c++)
            count = afe_least(count, (int64_t)(chip->channel[c].path.flush_at - chip->channel[c].path.count));
        if (times) afe_add_jittered_times(chip, driven->burst, times, done, (size_t)count);
        add_block(chip, driven, &(afe_block){done, (size_t)count, afe_period_of(driven->burst)},
                  periods - done - count < AFE_HISTORY, held_first);
        bool full = false;
        for (int c = 0; c < chip->channels; c++) full |= chip->channel[c].path.count >= chip->channel[c].path.flush_at;
        chip->now += count * period;
        if (full) afe_flush(chip);
    }
    for (size_t i = 0, count = steps->count; i < count; i++) *steps->step[i].figure += steps->step[i].by * periods;
    if (times) afe_retime_state(chip, driven, periods);
}
