/* The proof that a period repeats. */
#include "models/fast_path/fast_path.h"

#include <stdlib.h>
#include <string.h>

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

static void find_periodic_state(afe_chip *chip) {
    afe_periodic_state *state = &chip->periodic;
    add_state(state, &chip->levels, (afe_state_layout)AFE_STEADY_STATE(afe_levels));
    add_state(state, &chip->own_high, (afe_state_layout)AFE_STEADY_STATE(afe_pins));
    add_state(state, &chip->queue.timer, (afe_state_layout)AFE_STEADY_STATE(afe_time));
    for (int i = 0; i < chip->channels; i++) add_channel_state(state, &chip->channel[i]);
    state->proved = state->figures;
    for (int i = 0; i < chip->channels; i++) {
        afe_monitors *monitors = &chip->channel[i].monitors;
        for (afe_rule_state **rule = monitors->rule; rule < monitors->rule + monitors->rules; rule++)
            if ((*rule)->periodic && (*rule)->tally) add_figure(state, &(*rule)->evaluated);
    }
    state->in_use = state->proved;
}

/* Most rules are for other parts or pins, so those that have never been evaluated are kept at the end, and left out of
 * the snapshots. True if that has changed. */
static bool finds_new_rules(afe_periodic_state *state) {
    const size_t before = state->in_use, end = state->figures;
    int64_t any = 0;
    for (size_t i = before; i < end; i++) any |= *state->figure[i];
    for (size_t i = before; i < end && any; i++) {
        int64_t *figure = state->figure[i];
        if (!*figure) continue;
        state->figure[i] = state->figure[state->in_use];
        state->figure[state->in_use++] = figure;
    }
    return any;
}

/* Most parts are a word or two, for which a call costs more than the work. */
AFE_INLINE void copy_short(unsigned char *to, const unsigned char *from, size_t size) {
    if (size == sizeof(uint64_t))
        memcpy(to, from, sizeof(uint64_t));
    else
        memcpy(to, from, size);
}

AFE_INLINE bool differs(const unsigned char *a, const unsigned char *b, size_t size) {
    return (size == sizeof(uint64_t) ? memcmp(a, b, sizeof(uint64_t)) : memcmp(a, b, size)) != 0;
}

bool afe_take_snapshot(afe_chip *chip, afe_snapshot *to) {
    const afe_periodic_state *state = &chip->periodic;
    if (!state->figures) find_periodic_state(chip);
    afe_reach_sensors(chip);
    to->events = chip->queue.count;
    if (to->events > AFE_SNAPSHOT_EVENTS || state->figures > AFE_MAX_FIGURES || state->parts > AFE_MAX_STEADY_PARTS ||
        state->bytes > AFE_MAX_STEADY_BYTES)
        return false;
    for (unsigned i = 0; i < to->events; i++) to->event[i] = *afe_queue_at(&chip->queue, i);
    for (size_t i = 0, end = state->in_use; i < end; i++) to->figure[i] = *state->figure[i];
    for (size_t i = 0, at = 0; i < state->parts; at += state->part[i++].size)
        copy_short(to->steady + at, state->part[i].start, state->part[i].size);
    for (int i = 0; i < chip->channels; i++) {
        to->channel[i].cycles = chip->channel[i].clocks.cycles;
        to->channel[i].references = chip->channel[i].sampler.times.references;
        to->channel[i].samples = chip->channel[i].sampler.times.samples;
    }
    afe_findings_mark(&chip->findings);
    return true;
}

/* ---- The proof ---- */

static bool state_repeats(const afe_periodic_state *state, const afe_snapshot *before, afe_period period,
                          afe_period_steps *steps) {
    size_t count = 0;
    for (size_t i = 0, end = state->in_use; i < end; i++) {
        int64_t by = *state->figure[i] - before->figure[i];
        if (!by) continue;
        if (by != 1 && i < state->proved) {
            if (!afe_is_period(period, by)) return false;
            by = period.length;
        }
        steps->step[count].figure = state->figure[i];
        steps->step[count++].by = by;
    }
    steps->count = count;
    for (size_t i = 0, at = 0; i < state->parts; at += state->part[i++].size)
        if (differs(before->steady + at, state->part[i].start, state->part[i].size)) return false;
    return true;
}

static bool queue_repeats(afe_event_queue *queue, const afe_snapshot *before, afe_period period) {
    if (queue->count != before->events || (before->events && period.jittered)) return false;
    for (unsigned i = 0; i < before->events; i++) {
        afe_event later = before->event[i];
        later.time += period.length;
        if (memcmp(&later, afe_queue_at(queue, i), sizeof later) != 0) return false;
    }
    return true;
}

/* A period must make one whole pixel, reference first, or nothing at all. */
static int64_t channel_repeats(const afe_channel *channel, const afe_snapshot *before, afe_period period) {
    const afe_chip *chip = channel->chip;
    const afe_sample_times *times = &channel->sampler.times;
    const afe_sensor_port *port = &channel->sensor;
    const afe_datapath *path = &channel->path;
    const int64_t pixels = afe_makes_pixels(channel, before);
    if (times->references - before->channel[channel->index].references != pixels ||
        times->samples - before->channel[channel->index].samples != pixels)
        return 0;
    const int64_t most = chip->has_core ? afe_sequencer_steady(&channel->sequencer) : INT64_MAX;
    if (!pixels) return port->ops && !chip->has_core ? 0 : most;
    const afe_time lead = path->sample_time[path->count - 1] - path->held.time;
    if (times->reference_taken >= times->data_taken || path->held.flags & AFE_WORD_INVALID ||
        path->flags[path->count - 1] & AFE_WORD_INVALID || path->count - path->ready != (lead > 0) ||
        (lead != 0 && !afe_is_period(period, llabs(lead))))
        return 0;
    if (!port->ops) return most;
    return port->wired ? afe_least(most, (int64_t)port->ops->steady(port->sensor, chip->now, period)) : 0;
}

int64_t afe_prove_period(afe_chip *chip, const afe_snapshot *before, afe_period period, afe_period_steps *steps) {
    afe_reach_sensors(chip);
    if (finds_new_rules(&chip->periodic) || !afe_findings_can_repeat(&chip->findings) ||
        !queue_repeats(&chip->queue, before, period) || !state_repeats(&chip->periodic, before, period, steps))
        return 0;
    int64_t most = (chip->queue.timer - 1 - chip->now) / period.length;
    for (int i = 0; i < chip->channels; i++) most = afe_least(most, channel_repeats(&chip->channel[i], before, period));
    return most;
}
