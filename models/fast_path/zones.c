/* With jitter no two periods are the same. But all that a period does, its checks too, rests on comparing the time
 * between two edges with a limit. So if each such time lies between those of periods that were driven and all had one
 * effect, the period has that effect too, and sets no worst figure. These bounds are a zone, as in timed automata.
 *
 * A period outside is driven, and widens the zone. That becomes rare: the nth has about one chance in n for each pair.
 */
#include "models/fast_path/fast_path.h"

#include <stdlib.h>

static uint64_t hash_in(uint64_t hash, uint64_t value) {
    return (hash ^ hash >> 29 ^ value) * UINT64_C(0x9E3779B97F4A7C15);
}

/* The steps, the figures that they moved, and the rules that they broke. */
static uint64_t effect_of(const afe_chip *chip, const afe_driven_period *driven) {
    const afe_burst *burst = driven->burst;
    uint64_t hash = (uint64_t)burst->period;
    for (const afe_step *step = burst->step; step < burst->step + burst->steps; step++)
        hash = hash_in(hash_in(hash_in(hash, (uint64_t)step->offset), step->which), step->high);
    for (size_t i = 0; i < driven->steps.count; i++)
        hash = hash_in(hash_in(hash, (uintptr_t)driven->steps.step[i].figure), (uint64_t)driven->steps.step[i].by);
    for (size_t i = 0; i < chip->findings.recents; i++) hash = hash_in(hash, (uintptr_t)chip->findings.recent[i].kind);
    const afe_datapath *path = &chip->channel[0].path;
    const afe_time lead = path->sample_time[path->count - 1] - path->held.time;
    return hash_in(hash, lead > 0 ? 2 : !lead) | 1;
}

static afe_zone *zone_of(afe_chip *chip, uint64_t effect) {
    for (size_t i = 0; i < chip->zones && i < AFE_ZONES; i++)
        if (chip->zone[i].effect == effect) return &chip->zone[i];
    afe_zone *zone = &chip->zone[chip->zones++ % AFE_ZONES];
    zone->effect = effect;
    zone->reach = -1;
    for (size_t a = 0; a < AFE_JITTERED_STEPS; a++)
        for (size_t b = 0; b < AFE_COUNT(zone->least[a]); b++) {
            zone->least[a][b] = INT32_MAX;
            zone->most[a][b] = -INT32_MAX;
        }
    return zone;
}

/* In both, `pair` is the jitter of the period before, followed by the period's own. */
static bool is_inside(const afe_zone *zone, const int32_t *pair, size_t steps) {
    bool outside = false;
    for (size_t a = 0; a < steps; a++)
        for (size_t b = 0; b < steps + a; b++) {
            const int32_t after = pair[steps + a] - pair[b];
            outside |= (after < zone->least[a][b]) | (after > zone->most[a][b]);
        }
    return !outside;
}

static void widen(afe_zone *zone, const int32_t *pair, size_t steps) {
    int32_t narrowest = INT32_MAX;
    for (size_t a = 0; a < steps; a++)
        for (size_t b = 0; b < steps + a; b++) {
            const int32_t after = pair[steps + a] - pair[b];
            int32_t *least = &zone->least[a][b], *most = &zone->most[a][b];
            if (after < *least) *least = after;
            if (after > *most) *most = after;
            narrowest = (int32_t)afe_least(narrowest, afe_least(-*least, *most));
        }
    zone->reach = narrowest < 0 ? -1 : narrowest / 2;
}

/* The first from `at` on that is moved by more than `reach`, or `end`. */
static size_t next_outlier(const int32_t *jitter, size_t at, size_t end, int32_t reach) {
    enum { AT_ONCE = 32 };
    for (; at + AT_ONCE <= end; at += AT_ONCE) {
        int32_t any = 0;
#pragma omp simd reduction(| : any)
        for (size_t i = 0; i < AT_ONCE; i++) any |= (reach - jitter[at + i]) | (reach + jitter[at + i]);
        if (any < 0) break;
    }
    while (at < end && abs(jitter[at]) <= reach) at++;
    return at;
}

int64_t afe_periods_in_zone(afe_chip *chip, const afe_driven_period *driven, int64_t most, uint64_t *last_effect) {
    const size_t steps = driven->burst->steps;
    const int32_t *jitter = driven->burst->jitter + (size_t)driven->index * steps;
    const uint64_t effect = effect_of(chip, driven);
    afe_zone *zone = zone_of(chip, effect);
    /* A sample's verdict comes a period late, so a period counts only once the next has had the same effect. */
    if (*last_effect == effect) widen(zone, jitter - 2 * steps, steps);
    *last_effect = effect;
    if (most <= 0 || !is_inside(zone, jitter - steps, steps)) return 0;
    /* From here on, period 0 is the driven one. */
    const size_t end = ((size_t)most + 1) * steps;
    for (size_t inside = 0, at = 0; (at = next_outlier(jitter, at, end, zone->reach)) < end;) {
        const size_t period = at / steps;
        for (size_t next = period > inside ? period : inside + 1; next <= period + 1 && next <= (size_t)most;
             inside = next++)
            if (!is_inside(zone, jitter + (next - 1) * steps, steps)) return (int64_t)next - 1;
        at = (period + 1) * steps;
    }
    return most;
}
