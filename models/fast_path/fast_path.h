/* The fast path, for periodic clocks. A period is driven edge by edge between two snapshots of the state. If the second
 * is the first moved on by one period, every later period would do the same, so its checks are counted and its pixels
 * go in blocks.
 *
 *   burst.c    which periods are driven, and which are skipped
 *   proof.c    the snapshots
 *   zones.c    with jitter, which periods are like those that were driven
 *   jitter.c   with jitter, the times in the skipped periods
 *   blocks.c   skipping */
#ifndef AFE_FAST_PATH_FAST_PATH_H
#define AFE_FAST_PATH_FAST_PATH_H

#include "models/chip.h"

enum { AFE_SNAPSHOT_EVENTS = 40 };

typedef struct {
    int64_t figure[AFE_MAX_FIGURES];
    unsigned char steady[AFE_MAX_STEADY_BYTES];
    struct {
        int64_t cycles, references, samples;
    } channel[AFE_MAX_CHANNELS];
    unsigned events;
    afe_event event[AFE_SNAPSHOT_EVENTS];
} afe_snapshot;

/* What one period adds to the state. Few of the figures move, so only those are listed. */
typedef struct {
    size_t count;
    struct {
        int64_t *figure, by;
    } step[AFE_MAX_FIGURES];
} afe_period_steps;

/* A period of a burst that has just been driven. */
typedef struct {
    const afe_burst *burst;
    int64_t index;
    afe_snapshot before;
    afe_period_steps steps;
} afe_driven_period;

static inline afe_period afe_period_of(const afe_burst *burst) {
    return (afe_period){burst->period, burst->jitter != NULL};
}
static inline int64_t afe_least(int64_t a, int64_t b) { return a < b ? a : b; }

static inline bool afe_makes_pixels(const afe_channel *channel, const afe_snapshot *before) {
    return channel->clocks.cycles != before->channel[channel->index].cycles;
}

/* proof.c. The second returns how many more times the period just driven would do the same. */
bool afe_take_snapshot(afe_chip *chip, afe_snapshot *to);
int64_t afe_prove_period(afe_chip *chip, const afe_snapshot *before, afe_period period, afe_period_steps *steps);

/* zones.c, for a period that was proved. Returns how many of the next `most` are known to do the same. `last_effect` is
 * 0 unless the period before was given here too. */
int64_t afe_periods_in_zone(afe_chip *chip, const afe_driven_period *driven, int64_t most, uint64_t *last_effect);

/* jitter.c. A timestamp comes from a step of the driven period or of the one before; `jitter` is that step's. */
typedef struct {
    const int32_t *jitter;
    afe_time time;
} afe_timestamp;

/* Where the times of each pixel come from. */
typedef struct {
    afe_timestamp edge, word, sample, reference, data, pulse_start;
} afe_pixel_times;

/* False if some timestamp could come from two steps. */
bool afe_trace_timestamps(afe_chip *chip, const afe_driven_period *driven, afe_pixel_times *times);

/* The times of the `count` pixels that follow `done` skipped ones, for the datapath and the scratch. */
void afe_add_jittered_times(afe_chip *chip, const afe_burst *burst, const afe_pixel_times *times, int64_t done,
                            size_t count);

/* The state has been moved on by whole periods. This adds what their jitter differs by. */
void afe_retime_state(afe_chip *chip, const afe_driven_period *driven, int64_t periods);

/* blocks.c. `times` is NULL with no jitter. */
void afe_skip_periods(afe_chip *chip, const afe_driven_period *driven, const afe_pixel_times *times, int64_t periods);

#endif
