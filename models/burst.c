/* Periodic clocks. A period is driven edge by edge between two snapshots of the front. If the second is the first moved
 * on by one period, every later period would do the same, so its checks are counted and its pixels go in blocks. */
#include "models/chip.h"

#include <string.h>

enum { MOST_EVENTS = 40, FEWEST_SKIPPED = 2, LONGEST_BACK_OFF = 64 };
enum { MARKS = sizeof(afe_marks) / sizeof(int64_t), COUNTS = sizeof(afe_counts) / sizeof(int64_t) };
enum { TALLIES = offsetof(afe_counts, evaluated) / sizeof(int64_t) };

/* The checks from here on depend on the signal, so they are made for every pixel. */
enum { SIGNAL_CHECKS = AFE_C_INPUT_RANGE };

typedef union {
    afe_front front;
    struct {
        int64_t mark[MARKS], count[COUNTS];
        unsigned char state[sizeof(afe_front_state)];
    } raw;
} raw_front;

typedef struct {
    raw_front channel[AFE_MAX_CHANNELS];
    uint64_t violations[SIGNAL_CHECKS];
    afe_pins high, unknown, own_high;
    afe_time alarm;
    unsigned events;
    afe_event event[MOST_EVENTS];
} snapshot;

static bool take_snapshot(afe_chip *chip, snapshot *to) {
    to->events = chip->agenda.end - chip->agenda.first;
    if (to->events > MOST_EVENTS) return false;
    for (unsigned i = 0; i < to->events; i++) to->event[i] = *afe_agenda_at(&chip->agenda, chip->agenda.first + i);
    for (int i = 0; i < chip->channels; i++) memcpy(&to->channel[i], &chip->channel[i].front, sizeof(afe_front));
    memcpy(to->violations, chip->violations, sizeof to->violations);
    to->high = chip->high;
    to->unknown = chip->unknown;
    to->own_high = chip->own_high;
    to->alarm = chip->alarm;
    return true;
}

static raw_front *raw_of(afe_channel *channel) { return (raw_front *)&channel->front; }

static bool front_repeats(const raw_front *before, const raw_front *after, afe_time period) {
    int64_t rises = 0;
    for (size_t i = 0; i < MARKS; i++)
        if (after->raw.mark[i] != before->raw.mark[i] && after->raw.mark[i] - before->raw.mark[i] != period)
            return false;
    for (size_t i = 0; i < TALLIES; i++) rises |= after->raw.count[i] - before->raw.count[i];
    return (uint64_t)rises <= 1 && memcmp(before->raw.state, after->raw.state, sizeof before->raw.state) == 0;
}

static bool agenda_repeats(afe_chip *chip, const snapshot *before, afe_time period) {
    if (chip->agenda.end - chip->agenda.first != before->events) return false;
    for (unsigned i = 0; i < before->events; i++) {
        afe_event moved = before->event[i];
        moved.time += period;
        if (memcmp(&moved, afe_agenda_at(&chip->agenda, chip->agenda.first + i), sizeof moved) != 0) return false;
    }
    return true;
}

static bool makes_pixels(const afe_channel *channel, const snapshot *before) {
    return channel->front.counts.cycles != before->channel[channel->index].front.counts.cycles;
}

static int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

/* A period must make one whole pixel, reference first, or nothing at all. */
static int64_t channel_repeats(afe_channel *channel, const snapshot *before, afe_time period) {
    const afe_front *was = &before->channel[channel->index].front, *is = &channel->front;
    const afe_sampler *sampler = &channel->sampler;
    const afe_datapath *path = &channel->path;
    const int64_t pixels = is->counts.cycles - was->counts.cycles;
    if (!front_repeats(&before->channel[channel->index], raw_of(channel), period) ||
        is->counts.references - was->counts.references != pixels || is->counts.samples - was->counts.samples != pixels)
        return 0;
    const int64_t most = afe_has_timing_core(channel->chip->part) ? afe_sequencer_steady(channel) : INT64_MAX;
    if (!pixels) return sampler->ops && !afe_has_timing_core(channel->chip->part) ? 0 : most;
    const afe_time lead = path->sample_time[path->count - 1] - path->held.time;
    if (is->marks.reference_taken >= is->marks.data_taken || path->held.flags ||
        path->flags[path->count - 1] & AFE_WORD_INVALID || path->count - path->ready != (lead > 0) ||
        (lead != 0 && lead != period && lead != -period))
        return 0;
    if (!sampler->ops) return most;
    return sampler->wired ? least(most, (int64_t)sampler->ops->steady(sampler->sensor, channel->chip->now, period)) : 0;
}

static bool violated(const afe_chip *chip, const snapshot *before) {
    return memcmp(chip->violations, before->violations, sizeof before->violations) != 0;
}

/* Whether the next period's violations would have to be reported one by one, and not only counted. */
static bool needs_messages(const afe_chip *chip, const snapshot *before) {
    for (int id = 0; id < SIGNAL_CHECKS; id++)
        if (chip->violations[id] != before->violations[id] &&
            (chip->on.violation || chip->tally[id].check.kept < AFE_KEPT))
            return true;
    return false;
}

/* How many more times the period just driven may be taken as read. */
static int64_t repeats(afe_chip *chip, const snapshot *before, afe_time period) {
    if (chip->high != before->high || chip->unknown != before->unknown || chip->own_high != before->own_high ||
        chip->alarm != before->alarm || !agenda_repeats(chip, before, period))
        return 0;
    if (violated(chip, before) && needs_messages(chip, before)) return 0;
    int64_t most = (chip->alarm - 1 - chip->now) / period;
    for (int i = 0; i < chip->channels; i++) most = least(most, channel_repeats(&chip->channel[i], before, period));
    return most;
}

/* Continues each kind of time from the last record, leaving out the first `omitted`. */
AFE_INLINE void count_up_loop(afe_datapath *records, size_t omitted, size_t groups, afe_time step) {
    const size_t first = records->count;
    afe_time *const kinds[] = {records->edge_time, records->word_time, records->sample_time};
    for (size_t kind = 0; kind < AFE_COUNT(kinds); kind++) {
        afe_time *time = kinds[kind] + first + omitted, next = kinds[kind][first - 1] + (afe_time)omitted * step;
        for (size_t i = 0; i < groups * AFE_LANES; i++) time[i] = next += step;
    }
}
AFE_VECTORISE(count_up, (afe_datapath * records, size_t omitted, size_t groups, afe_time step),
              (records, omitted, groups, step))

/* With no listener and no clamp, only the ends of a run are ever asked for their times. */
static void add_times(afe_channel *channel, size_t count, afe_time period) {
    afe_datapath *path = &channel->path;
    const size_t ends = AFE_HISTORY / 2 + AFE_HISTORY;
    const bool all = count <= ends || channel->chip->on.words ||
                     path->flags[path->count - 1] & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM);
    count_up(path->vector, path, 0, ((all ? count : AFE_HISTORY / 2) + AFE_LANES - 1) / AFE_LANES, period);
    if (!all) count_up(path->vector, path, count - AFE_HISTORY, AFE_HISTORY / AFE_LANES, period);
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
    const afe_colours colours = channel->steered ? channel->front.state.shd_colours : (afe_colours){0, 1};
    uint32_t *colour = channel->path.colour + first;
    if (!channel->steered) {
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
    const bool other_first = other->front.marks.data_taken < channel->front.marks.data_taken;
    chip->scratch.data[0] = channel->path.held.cds;
    couple(channel->path.vector, chip->scratch.data + 1, own + 1, others + other_first, chip->crosstalk,
           (count + AFE_LANES - 1) / AFE_LANES);
    return chip->scratch.data;
}

static void add_records(afe_channel *channel, size_t count, afe_time period, const snapshot *before) {
    afe_datapath *path = &channel->path;
    const double *cds = coupled_samples(channel, count, before);
    uint32_t *spot = channel->chip->scratch.spot[channel->index];
    const size_t first = path->count;
    add_times(channel, count, period);
    memset(path->flags + first, path->flags[first - 1], count);
    repeat_colours(channel, first, count);
    path->count += count;

    const size_t from = path->sample_time[path->ready] > path->held.time; /* or the held one is still to be taken */
    spot[0] = path->held.spot;
    memcpy(path->cds + path->ready, cds + from, count * sizeof *cds);
    memcpy(path->spot + path->ready, spot + from, count * sizeof *spot);
    path->ready += count;
    path->held = (afe_held){cds[count], path->held.time + (afe_time)count * period, spot[count], 0};
}

/* What one period adds to a front. Few of its marks and counts move, so only those are listed. */
typedef struct {
    size_t count;
    struct {
        int64_t *figure, by;
    } step[MARKS + COUNTS];
} front_steps;

static void add_steps(front_steps *steps, int64_t *figure, const int64_t *before, size_t figures) {
    size_t count = steps->count;
    for (size_t i = 0; i < figures; i++)
        if (figure[i] != before[i]) {
            steps->step[count].figure = &figure[i];
            steps->step[count++].by = figure[i] - before[i];
        }
    steps->count = count;
}

static void find_steps(front_steps *steps, raw_front *front, const raw_front *before) {
    steps->count = 0;
    add_steps(steps, front->raw.mark, before->raw.mark, MARKS);
    add_steps(steps, front->raw.count, before->raw.count, TALLIES + SIGNAL_CHECKS);
}

static void move_front(const front_steps *steps, int64_t periods) {
    for (size_t i = 0, count = steps->count; i < count; i++) *steps->step[i].figure += steps->step[i].by * periods;
}

static void skip(afe_chip *chip, const snapshot *before, afe_time period, int64_t periods) {
    front_steps steps[AFE_MAX_CHANNELS];
    const int channels = chip->channels;
    for (int c = 0; c < channels; c++) find_steps(&steps[c], raw_of(&chip->channel[c]), &before->channel[c]);
    if (violated(chip, before))
        for (int id = 0; id < SIGNAL_CHECKS; id++)
            chip->violations[id] += (chip->violations[id] - before->violations[id]) * (uint64_t)periods;
    for (unsigned i = chip->agenda.first; i != chip->agenda.end; i++)
        afe_agenda_at(&chip->agenda, i)->time += periods * period;
    afe_set_due(chip);
    while (periods) {
        int64_t count = periods;
        for (int c = 0; c < channels; c++)
            count = least(count, (int64_t)(chip->channel[c].path.flush_at - chip->channel[c].path.count));
        for (int c = 0; c < channels; c++)
            if (makes_pixels(&chip->channel[c], before)) afe_take_run(&chip->channel[c], (size_t)count, period);
        for (int c = 0; c < channels; c++)
            if (makes_pixels(&chip->channel[c], before)) add_records(&chip->channel[c], (size_t)count, period, before);
        bool full = false;
        for (int c = 0; c < channels; c++) {
            move_front(&steps[c], count);
            full |= chip->channel[c].path.count >= chip->channel[c].path.flush_at;
        }
        chip->now += count * period;
        periods -= count;
        if (full) afe_flush(chip);
    }
}

/* Only the pixel-rate clocks may toggle: the front does not hold what the other pins would do. */
static bool may_skip(const afe_chip *chip, const afe_burst *burst) {
    const afe_pins clocks = AFE_PIXEL_CLOCKS | AFE_BIT(AFE_CLI) | AFE_BIT(AFE_RG) | AFE_BIT(AFE_H1);
    afe_pins set = 0, cleared = 0;
    for (size_t i = 0; i < burst->steps; i++) {
        set |= burst->step[i].which & burst->step[i].high;
        cleared |= burst->step[i].which & ~burst->step[i].high;
    }
    return !chip->watched && !(set & cleared & ~afe_all_channels(chip->part, clocks));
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
    const bool long_enough = burst->count > FEWEST_SKIPPED + 1;
    int64_t next_try = long_enough && may_skip(chip, burst) ? 1 : burst->count, failures = 0;
    for (int64_t done = 0; done < burst->count;) {
        snapshot before;
        const bool trying = done >= next_try && burst->count - done > FEWEST_SKIPPED && take_snapshot(chip, &before);
        if (drive_period(chip, burst, done++) != AFE_OK) return AFE_INVALID;
        if (!trying) continue;
        const int64_t periods = least(repeats(chip, &before, burst->period), burst->count - done);
        if (periods > 0) skip(chip, &before, burst->period, periods);
        done += periods;
        failures = periods > 0 ? 0 : failures + 1;
        next_try = done + least(failures * failures / 16, LONGEST_BACK_OFF);
    }
    return AFE_OK;
}
