/* Plays a burst: some periods edge by edge, and those that are proved to be like them in blocks. */
#include "models/fast_path/fast_path.h"

enum { FEWEST_SKIPPED = 2, LONGEST_BACK_OFF = 64 };

const afe_step *afe_steps_of_period(const afe_burst *burst, int64_t index, afe_step moved[AFE_JITTERED_STEPS]) {
    if (!burst->jitter) return burst->step;
    for (size_t i = 0; i < burst->steps; i++) {
        afe_step step = burst->step[i];
        step.offset += burst->jitter[(size_t)index * burst->steps + i] * AFE_PS;
        size_t at = i;
        for (; at && moved[at - 1].offset > step.offset; at--) moved[at] = moved[at - 1];
        moved[at] = step;
    }
    return moved;
}

/* Only the pixel-rate clocks may toggle: the snapshot does not hold what the other pins would do. */
static bool may_skip(const afe_chip *chip, const afe_burst *burst) {
    afe_pins set = 0, cleared = 0;
    for (size_t i = 0; i < burst->steps; i++) {
        set |= burst->step[i].which & burst->step[i].high;
        cleared |= burst->step[i].which & ~burst->step[i].high;
    }
    if (burst->jitter && chip->has_core) return false; /* its positions rest on the length of each period */
    return !(set & cleared & ~afe_all_channels(chip->config.part, AFE_PIXEL_RATE_CLOCKS));
}

static afe_status drive_period(afe_chip *chip, const afe_burst *burst, int64_t index) {
    const afe_time start = burst->start + index * burst->period;
    afe_step moved[AFE_JITTERED_STEPS];
    if (afe_drive_steps(chip, start, afe_steps_of_period(burst, index, moved), burst->steps) != AFE_OK)
        return AFE_INVALID;
    return afe_advance(chip, start + burst->period);
}

/* Skips up to `most` periods after one that was proved, and returns how many. */
static int64_t skip_jittered(afe_chip *chip, const afe_driven_period *driven, int64_t most, uint64_t *last_effect) {
    afe_pixel_times times;
    /* The last is driven, so that what the state derives from its timestamps is exact at the end. */
    const int64_t periods =
        afe_periods_in_zone(chip, driven, afe_least(most, driven->burst->count - driven->index - 2), last_effect);
    if (!periods || !afe_makes_pixels(chip->channel, &driven->before) || !afe_trace_timestamps(chip, driven, &times))
        return 0;
    afe_skip_periods(chip, driven, &times, periods);
    *last_effect = 0;
    return periods;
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
    uint64_t last_effect = 0;
    afe_driven_period driven;
    driven.burst = burst;
    for (int64_t done = 0; done < burst->count;) {
        const bool trying = done >= next_try && !chip->bus_followed && burst->count - done > FEWEST_SKIPPED &&
                            afe_take_snapshot(chip, &driven.before);
        driven.index = done++;
        if (drive_period(chip, burst, driven.index) != AFE_OK) return AFE_INVALID;
        const int64_t proved = trying ? afe_prove_period(chip, &driven.before, afe_period_of(burst), &driven.steps) : 0;
        const int64_t periods = afe_least(proved, burst->count - done);
        if (periods <= 0) {
            last_effect = 0;
            failures += trying;
            if (trying) next_try = done + afe_least(failures * failures / 16, LONGEST_BACK_OFF);
            continue;
        }
        if (!burst->jitter) afe_skip_periods(chip, &driven, NULL, periods);
        done += burst->jitter ? skip_jittered(chip, &driven, periods, &last_effect) : periods;
        failures = 0;
    }
    return AFE_OK;
}
