/* The fast path, for periodic clocks. A period is driven edge by edge between two snapshots of the state. If the second
 * is the first moved on by one period, every later period would do the same, so its checks are counted and its pixels
 * go in blocks. */
#include "models/chip.h"

#include <string.h>

enum { MOST_EVENTS = 40, FEWEST_SKIPPED = 2, LONGEST_BACK_OFF = 64 };

/* ---- The state that must repeat ---- */

static void add_figure(afe_periodic_state *state, int64_t *figure) {
    if (state->figures++ < AFE_MAX_FIGURES) state->figure[state->figures - 1] = figure;
}

static void add_state(afe_periodic_state *state, void *start, afe_state_layout layout) {
    for (size_t i = 0; i < layout.moving / sizeof(int64_t); i++) add_figure(state, (int64_t *)start + i);
    if (layout.proved == layout.moving || state->parts++ >= AFE_MAX_STEADY_PARTS) return;
    state->part[state->parts - 1].start = (unsigned char *)start + layout.moving;
    state->bytes += state->part[state->parts - 1].size = layout.proved - layout.moving;
}

static void add_channel_state(afe_periodic_state *state, afe_channel *channel) {
    add_state(state, &channel->clocks, (afe_state_layout)AFE_PIXEL_CLOCKS_STATE);
    add_state(state, &channel->sampler.times, (afe_state_layout)AFE_SAMPLE_TIMES_STATE);
    if (channel->mode.steerable) add_state(state, &channel->steering, (afe_state_layout)AFE_STEERING_STATE);
    if (channel->chip->has_core) {
        add_state(state, &channel->core, (afe_state_layout)AFE_TIMING_CORE_STATE);
        add_state(state, &channel->sequencer, (afe_state_layout)AFE_SEQUENCER_STATE);
    }
    for (size_t m = 0; m < AFE_MONITOR_COUNT; m++) {
        const afe_monitor *monitor = afe_monitor_at(m);
        const afe_observer *observer = &channel->monitors.observer[m];
        if (observer->enabled && afe_monitor_is_periodic(monitor)) add_state(state, observer->state, monitor->state);
    }
}

void afe_find_periodic_state(afe_chip *chip) {
    afe_periodic_state *state = &chip->periodic;
    add_state(state, &chip->levels, (afe_state_layout)AFE_STEADY_STATE(afe_levels));
    add_state(state, &chip->own_high, (afe_state_layout)AFE_STEADY_STATE(afe_pins));
    add_state(state, &chip->queue.timer, (afe_state_layout)AFE_STEADY_STATE(afe_time));
    for (int i = 0; i < chip->channels; i++) add_channel_state(state, &chip->channel[i]);
    state->proved = state->figures;
    for (int i = 0; i < chip->channels; i++) {
        afe_monitors *monitors = &chip->channel[i].monitors;
        for (afe_rule_state *rule = monitors->rule; rule < monitors->rule + monitors->rules; rule++)
            if (rule->periodic && rule->tally) add_figure(state, &rule->evaluated);
    }
}

typedef struct {
    int64_t figure[AFE_MAX_FIGURES];
    unsigned char steady[AFE_MAX_STEADY_BYTES];
    struct {
        int64_t cycles, references, samples;
    } channel[AFE_MAX_CHANNELS];
    unsigned events;
    afe_event event[MOST_EVENTS];
} snapshot;

static bool take_snapshot(afe_chip *chip, snapshot *to) {
    const afe_periodic_state *state = &chip->periodic;
    afe_reach_sensors(chip);
    to->events = chip->queue.end - chip->queue.first;
    if (to->events > MOST_EVENTS || state->figures > AFE_MAX_FIGURES || state->parts > AFE_MAX_STEADY_PARTS ||
        state->bytes > AFE_MAX_STEADY_BYTES)
        return false;
    for (unsigned i = 0; i < to->events; i++) to->event[i] = *afe_queue_at(&chip->queue, chip->queue.first + i);
    for (size_t i = 0; i < state->figures; i++) to->figure[i] = *state->figure[i];
    for (size_t i = 0, at = 0; i < state->parts; at += state->part[i++].size)
        memcpy(to->steady + at, state->part[i].start, state->part[i].size);
    for (int i = 0; i < chip->channels; i++) {
        to->channel[i].cycles = chip->channel[i].clocks.cycles;
        to->channel[i].references = chip->channel[i].sampler.times.references;
        to->channel[i].samples = chip->channel[i].sampler.times.samples;
    }
    afe_findings_mark(&chip->findings);
    return true;
}

/* ---- The proof ---- */

/* What one period adds to the state. Few of the figures move, so only those are listed. */
typedef struct {
    size_t count;
    struct {
        int64_t *figure, by;
    } step[AFE_MAX_FIGURES];
} period_steps;

static bool state_repeats(const afe_periodic_state *state, const snapshot *before, afe_time period,
                          period_steps *steps) {
    size_t count = 0;
    for (size_t i = 0; i < state->figures; i++) {
        const int64_t by = *state->figure[i] - before->figure[i];
        if ((uint64_t)by > 1 && by != period && i < state->proved) return false;
        steps->step[count].figure = state->figure[i];
        steps->step[count].by = by;
        count += by != 0;
    }
    steps->count = count;
    for (size_t i = 0, at = 0; i < state->parts; at += state->part[i++].size)
        if (memcmp(before->steady + at, state->part[i].start, state->part[i].size) != 0) return false;
    return true;
}

static bool queue_repeats(afe_event_queue *queue, const snapshot *before, afe_time period) {
    if (queue->end - queue->first != before->events) return false;
    for (unsigned i = 0; i < before->events; i++) {
        afe_event later = before->event[i];
        later.time += period;
        if (memcmp(&later, afe_queue_at(queue, queue->first + i), sizeof later) != 0) return false;
    }
    return true;
}

static bool makes_pixels(const afe_channel *channel, const snapshot *before) {
    return channel->clocks.cycles != before->channel[channel->index].cycles;
}

static int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

/* A period must make one whole pixel, reference first, or nothing at all. */
static int64_t channel_repeats(const afe_channel *channel, const snapshot *before, afe_time period) {
    const afe_chip *chip = channel->chip;
    const afe_sample_times *times = &channel->sampler.times;
    const afe_sensor_port *port = &channel->sensor;
    const afe_datapath *path = &channel->path;
    const int64_t pixels = makes_pixels(channel, before);
    if (times->references - before->channel[channel->index].references != pixels ||
        times->samples - before->channel[channel->index].samples != pixels)
        return 0;
    const int64_t most = chip->has_core ? afe_sequencer_steady(&channel->sequencer) : INT64_MAX;
    if (!pixels) return port->ops && !chip->has_core ? 0 : most;
    const afe_time lead = path->sample_time[path->count - 1] - path->held.time;
    if (times->reference_taken >= times->data_taken || path->held.flags & AFE_WORD_INVALID ||
        path->flags[path->count - 1] & AFE_WORD_INVALID || path->count - path->ready != (lead > 0) ||
        (lead != 0 && lead != period && lead != -period))
        return 0;
    if (!port->ops) return most;
    return port->wired ? least(most, (int64_t)port->ops->steady(port->sensor, chip->now, period)) : 0;
}

/* How many more times the period just driven would do the same. */
static int64_t repeats(afe_chip *chip, const snapshot *before, afe_time period, period_steps *steps) {
    afe_reach_sensors(chip);
    if (!afe_findings_can_repeat(&chip->findings) || !queue_repeats(&chip->queue, before, period) ||
        !state_repeats(&chip->periodic, before, period, steps))
        return 0;
    int64_t most = (chip->queue.timer - 1 - chip->now) / period;
    for (int i = 0; i < chip->channels; i++) most = least(most, channel_repeats(&chip->channel[i], before, period));
    return most;
}

/* ---- The repeated periods ---- */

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
static const double *coupled_samples(afe_channel *channel, size_t count, const snapshot *before) {
    afe_chip *chip = channel->chip;
    const afe_channel *other = &chip->channel[!channel->index];
    double *own = chip->scratch.cds[channel->index], *others = chip->scratch.cds[!channel->index];
    if (!(chip->crosstalk > 0)) return own;
    if (!makes_pixels(other, before))
        for (size_t i = 0; i <= count; i++) others[i] = other->sampler.cds;
    const bool other_first = other->sampler.times.data_taken < channel->sampler.times.data_taken;
    chip->scratch.data[0] = channel->path.held.cds;
    couple(channel->path.vector, chip->scratch.data + 1, own + 1, others + other_first, chip->crosstalk,
           afe_groups(count));
    return chip->scratch.data;
}

static void add_records(afe_channel *channel, size_t count, afe_time period, const snapshot *before) {
    afe_datapath *path = &channel->path;
    const double *cds = coupled_samples(channel, count, before);
    uint32_t *position = channel->chip->scratch.position[channel->index];
    const size_t first = path->count;
    add_times(channel, count, period);
    memset(path->flags + first, path->flags[first - 1] & ~AFE_RECORD_NO_CHARGE, count);
    repeat_colours(channel, first, count);
    path->count += count;

    const size_t from = path->sample_time[path->ready] > path->held.time; /* or the held one is still to be taken */
    position[0] = path->held.position;
    memcpy(path->cds + path->ready, cds + from, count * sizeof *cds);
    memcpy(path->position + path->ready, position + from, count * sizeof *position);
    for (size_t i = 0; i < count && path->held.flags; i++) path->flags[path->ready + i] |= path->held.flags;
    path->ready += count;
    path->held = (afe_held){cds[count], path->held.time + (afe_time)count * period, position[count], path->held.flags};
}

static void skip(afe_chip *chip, const snapshot *before, const period_steps *steps, afe_time period, int64_t periods) {
    const int channels = chip->channels;
    afe_findings_repeat(&chip->findings, periods);
    for (unsigned i = chip->queue.first; i != chip->queue.end; i++)
        afe_queue_at(&chip->queue, i)->time += periods * period;
    afe_queue_find_due(&chip->queue);
    while (periods) {
        int64_t count = periods;
        for (int c = 0; c < channels; c++)
            count = least(count, (int64_t)(chip->channel[c].path.flush_at - chip->channel[c].path.count));
        for (int c = 0; c < channels; c++)
            if (makes_pixels(&chip->channel[c], before)) afe_take_block(&chip->channel[c], (size_t)count, period);
        for (int c = 0; c < channels; c++)
            if (makes_pixels(&chip->channel[c], before)) add_records(&chip->channel[c], (size_t)count, period, before);
        bool full = false;
        for (int c = 0; c < channels; c++) full |= chip->channel[c].path.count >= chip->channel[c].path.flush_at;
        for (size_t i = 0; i < steps->count; i++) *steps->step[i].figure += steps->step[i].by * count;
        chip->now += count * period;
        periods -= count;
        if (full) afe_flush(chip);
    }
}

/* Only the pixel-rate clocks may toggle: the snapshot does not hold what the other pins would do. */
static bool may_skip(const afe_chip *chip, const afe_burst *burst) {
    afe_pins set = 0, cleared = 0;
    for (size_t i = 0; i < burst->steps; i++) {
        set |= burst->step[i].which & burst->step[i].high;
        cleared |= burst->step[i].which & ~burst->step[i].high;
    }
    return !(set & cleared & ~afe_all_channels(chip->config.part, AFE_PIXEL_RATE_CLOCKS));
}

static afe_status drive_period(afe_chip *chip, const afe_burst *burst, int64_t index) {
    const afe_time start = burst->start + index * burst->period;
    for (const afe_step *step = burst->step; step < burst->step + burst->steps; step++)
        if (afe_drive_pins(chip, start + step->offset, step->which, step->high, 0) != AFE_OK) return AFE_INVALID;
    return afe_advance(chip, start + burst->period);
}

afe_status afe_drive_burst(afe_chip *chip, const afe_burst *burst) {
    if (burst->period <= 0 || burst->start < 0 || burst->count > (AFE_TIME_MAX - burst->start) / burst->period)
        return afe_refuse(chip, "the burst ends beyond the limit of time");
    if (chip->board.ops) {
        const afe_board_ops *ops = afe_enter_board(chip);
        const afe_status status = ops->burst(chip->board.user, burst);
        afe_leave_board(chip, ops);
        return status;
    }
    const bool long_enough = burst->count > FEWEST_SKIPPED + 1;
    int64_t next_try = long_enough && may_skip(chip, burst) ? 1 : burst->count, failures = 0;
    for (int64_t done = 0; done < burst->count;) {
        snapshot before;
        period_steps steps;
        const bool trying = done >= next_try && !chip->bus_followed && burst->count - done > FEWEST_SKIPPED &&
                            take_snapshot(chip, &before);
        if (drive_period(chip, burst, done++) != AFE_OK) return AFE_INVALID;
        if (!trying) continue;
        const int64_t periods = least(repeats(chip, &before, burst->period, &steps), burst->count - done);
        if (periods > 0) skip(chip, &before, &steps, burst->period, periods);
        done += periods;
        failures = periods > 0 ? 0 : failures + 1;
        next_try = done + least(failures * failures / 16, LONGEST_BACK_OFF);
    }
    return AFE_OK;
}
