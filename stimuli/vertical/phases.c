#include "stimuli/vertical/phases.h"

enum { MOST_RESETS = 2 }; /* all low, and all high */

int afe_cycle_edges(const afe_clocking *table) {
    int edges = 0;
    for (size_t i = 0; i < table->states; i++)
        edges += __builtin_popcount(table->state[i] ^ table->state[(i + 1) % table->states]);
    return edges;
}

static afe_cycle_fault fault_of(const afe_phases *phases, const afe_clocking *table, uint32_t levels) {
    const uint32_t from = table->state[phases->index];
    if (phases->levels != from && levels == from) return AFE_CYCLE_HALF_STEP;
    if (levels == table->state[(phases->index + table->states - 1) % table->states]) return AFE_CYCLE_BACKWARDS;
    for (size_t i = 0; i < table->states; i++)
        if (levels == table->state[i]) return AFE_CYCLE_SKIPPED;
    return AFE_CYCLE_NO_STATE;
}

/* Takes edges that lead towards the next state. */
static void advance(afe_phases *phases, afe_cycle *cycle, const afe_clocking *table, afe_time time, uint32_t edges) {
    const size_t next = (phases->index + 1) % table->states;
    afe_interval *step = &phases->step;
    if (phases->levels == table->state[phases->index]) {
        const afe_interval dwell = {step->time, time, step->to_pins, edges};
        if (dwell.from_pins && (!cycle->step.to_pins || afe_length_of(dwell) < afe_length_of(cycle->step)))
            cycle->step = dwell;
        *step = (afe_interval){time, time, edges, edges};
    }
    step->time = time;
    step->to_pins = edges;
    if ((phases->levels ^ edges) != table->state[next]) return;
    const bool together = __builtin_popcount(table->state[phases->index] ^ table->state[next]) > 1;
    if (together && (!cycle->skew.to_pins || afe_length_of(*step) > afe_length_of(cycle->skew))) cycle->skew = *step;
    phases->index = next;
}

static void judge(afe_phases *phases, afe_cycle *cycle, const afe_clocking *table, const afe_pin_change *at) {
    const uint32_t levels = at->high & table->phases, unknown = table->phases & ~(at->high | at->low);
    const uint32_t edges = levels ^ phases->levels, wanted = table->state[(phases->index + 1) % table->states];
    if (!unknown && !(edges & ~(phases->levels ^ wanted))) {
        advance(phases, cycle, table, at->time, edges);
        return;
    }
    cycle->fault = unknown ? AFE_CYCLE_UNKNOWN : fault_of(phases, table, levels);
    cycle->fault_at = at->time;
    cycle->before = phases->levels;
    cycle->seen = levels;
    cycle->wanted = wanted;
    cycle->unknown = unknown;
}

static void begin_cycle(afe_phases *phases, afe_cycle *cycle, afe_time time) {
    /* Until the phases are back at rest, the first fault is the best account of what is wrong. */
    if (!phases->lost) *cycle = (afe_cycle){0};
    cycle->began = cycle->fault_at = time;
    cycle->moved = 0;
    cycle->edges = 0;
    phases->like_reset = false;
    phases->uniform_since = AFE_NEVER;
}

/* The phases of a reset come to one level together, and stay there for much longer than that took. */
static void watch_for_reset(afe_phases *phases, const afe_cycle *cycle, const afe_clocking *table, afe_time time,
                            uint32_t levels) {
    const afe_time since = phases->uniform_since;
    if (since != AFE_NEVER && since - cycle->began <= (time - since) / 4) phases->like_reset = true;
    phases->uniform_since = !levels || levels == table->phases ? time : AFE_NEVER;
}

static bool was_reset(const afe_phases *phases, const afe_cycle *cycle) {
    const bool right = !cycle->fault && afe_length_of(cycle->skew) <= afe_length_of(cycle->step);
    return !phases->running && phases->resets < MOST_RESETS && phases->like_reset && !right;
}

bool afe_phases_follow(afe_phases *phases, afe_vertical *vertical, const afe_pin_change *at) {
    const afe_clocking *table = &vertical->table;
    afe_cycle *cycle = &vertical->cycle;
    const uint32_t levels = at->high & table->phases, changed = at->changed & table->phases;
    const bool at_rest = levels == table->state[0] && !(table->phases & ~(at->high | at->low));
    if (!vertical->started) {
        vertical->started = at_rest;
        *phases = (afe_phases){.levels = levels};
        return false;
    }
    if (!changed) return false;
    if (!vertical->in_cycle) begin_cycle(phases, cycle, at->time);
    vertical->in_cycle = true;
    cycle->moved |= cycle->last_moved = changed;
    cycle->edges += __builtin_popcount(changed);
    watch_for_reset(phases, cycle, table, at->time, levels);
    if (!cycle->fault) judge(phases, cycle, table, at);
    phases->levels = levels;
    const bool cut_off = cycle->fault && !at_rest && cycle->edges >= 2 * afe_cycle_edges(table);
    if (!cut_off && !(at_rest && (cycle->fault || !phases->index))) return false;

    const bool reset = at_rest && was_reset(phases, cycle);
    vertical->in_cycle = false;
    cycle->ended = at->time;
    phases->lost = cut_off;
    phases->index = 0;
    if (cycle->fault || reset) phases->step = (afe_interval){0};
    phases->resets += reset;
    phases->running |= !reset;
    return !reset;
}
