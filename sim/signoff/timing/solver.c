/* A search that repairs the first negative margin by moving one of its pins just far enough, and goes on from there. */
#include "sim/signoff/timing/solver.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PINS = 5, MOST_STEPS = 8, MOST_VISITS = 200000 };

/* The room to leave on each margin that a move affects: the first of these that fits. */
static const afe_time rooms[] = {500 * AFE_PS, 250 * AFE_PS, 100 * AFE_PS, 20 * AFE_PS, 1};

typedef struct {
    afe_margins margins;
    const afe_freedom *freedom;
    afe_time room;
    int most_pins, visits;
    uint32_t tried[AFE_MOST_MARGINS]; /* the pins that have already moved for each margin, on this path */
    afe_moves moves, best;
    afe_time best_size; /* AFE_NEVER until there is a solution */
    double best_balance;
} search;

static afe_time value_after(const afe_margin *margin, const afe_moves *moves) {
    afe_time value = margin->value;
    for (uint32_t pins = margin->grows; pins; pins &= pins - 1) value += moves->move[__builtin_ctz(pins)];
    for (uint32_t pins = margin->shrinks; pins; pins &= pins - 1) value -= moves->move[__builtin_ctz(pins)];
    return value;
}

/* A margin that is small already need not get better. */
static afe_time shortfall(const search *s, const afe_margin *margin) {
    const afe_time wanted = margin->value >= 0 && margin->value < s->room ? margin->value : s->room;
    return wanted - value_after(margin, &s->moves);
}

/* Of two solutions of one size, the one that spreads the margins more evenly wins. */
static void keep_if_best(search *s) {
    afe_time size = 0;
    double balance = 0;
    for (int pin = 0; pin < AFE_MOVABLE; pin++) size += llabs(s->moves.move[pin]);
    for (size_t i = 0; i < s->margins.count; i++)
        balance += sqrt((double)value_after(&s->margins.margin[i], &s->moves));
    if (size > s->best_size || (size == s->best_size && balance <= s->best_balance * (1 + 1e-9))) return;
    s->best = s->moves;
    s->best_size = size;
    s->best_balance = balance;
}

static int pins_moved(const afe_moves *moves) {
    int count = 0;
    for (int pin = 0; pin < AFE_MOVABLE; pin++) count += moves->move[pin] != 0;
    return count;
}

static void explore(search *s, int steps) { // NOLINT(misc-no-recursion): at most MOST_STEPS deep
    size_t broken = 0;
    while (broken < s->margins.count && shortfall(s, &s->margins.margin[broken]) <= 0) broken++;
    if (broken == s->margins.count) keep_if_best(s);
    if (broken == s->margins.count || steps == MOST_STEPS || s->visits++ > MOST_VISITS) return;
    const afe_margin *margin = &s->margins.margin[broken];
    const afe_time missing = shortfall(s, margin);
    for (uint32_t pins = (margin->grows | margin->shrinks) & ~s->tried[broken]; pins; pins &= pins - 1) {
        const int pin = __builtin_ctz(pins);
        const afe_freedom *freedom = &s->freedom[pin];
        const afe_time step = freedom->step ? freedom->step : s->room >= 20 * AFE_PS ? 10 * AFE_PS : AFE_PS;
        const afe_time before = s->moves.move[pin], by = (missing + step - 1 - (s->room > 1)) / step * step;
        const afe_time after = before + (margin->grows & AFE_PIN(pin) ? 1 : -1) * (by ? by : step);
        if (after < freedom->earliest || after > freedom->latest) continue;
        s->moves.move[pin] = after;
        s->tried[broken] |= AFE_PIN(pin);
        if (pins_moved(&s->moves) <= s->most_pins) explore(s, steps + 1);
        s->tried[broken] &= ~AFE_PIN(pin);
        s->moves.move[pin] = before;
    }
}

static afe_time total_deficit(const afe_margins *margins, afe_time *deepest) {
    afe_time total = 0;
    *deepest = 0;
    for (size_t i = 0; i < margins->count; i++) {
        const afe_margin *margin = &margins->margin[i];
        if (margin->value >= 0 || !margin->cyclic) continue;
        total -= margin->value;
        /* A window may be several pixels out of place, but no clock needs to move by more than a period. */
        if (!((margin->grows | margin->shrinks) & AFE_WINDOW_PINS) && -margin->value > *deepest)
            *deepest = -margin->value;
    }
    return total;
}

/* Whether any moves at all could do, by Bellman and Ford's method. The search skips the rest. */
static bool is_feasible(const afe_margins *margins) {
    afe_moves moves = {0};
    for (int round = 0; round <= AFE_MOVABLE; round++) {
        bool changed = false;
        for (const afe_margin *margin = margins->margin; margin < margins->margin + margins->count; margin++) {
            const afe_time value = value_after(margin, &moves);
            if (value >= 0 || !margin->grows || !margin->shrinks) continue;
            moves.move[__builtin_ctz(margin->grows)] -= value;
            changed = true;
        }
        if (!changed) return true;
    }
    return false;
}

bool afe_find_moves(const afe_margins *margins, const afe_freedom freedom[AFE_MOVABLE], afe_moves *moves) {
    enum { MOST_PAIRINGS = 81 };
    search s = {.freedom = freedom, .best_size = AFE_NEVER};
    afe_time shift[AFE_MOVABLE], deepest = 0;
    int pairing[MOST_PAIRINGS], pairings = 0;
    for (int i = 0; pairings < MOST_PAIRINGS && afe_pair_edges(margins, i, &s.margins, shift); i++) {
        total_deficit(&s.margins, &deepest);
        if ((!i || deepest <= margins->period) && is_feasible(&s.margins)) pairing[pairings++] = i;
    }
    for (s.most_pins = 1; s.most_pins <= MOST_PINS; s.most_pins++) {
        for (size_t room = 0; room < AFE_COUNT(rooms); room++) {
            s.room = rooms[room];
            s.visits = 0;
            for (int i = 0; i < pairings; i++) {
                afe_pair_edges(margins, pairing[i], &s.margins, shift);
                s.moves = (afe_moves){.pairing = pairing[i]};
                explore(&s, 0);
            }
            *moves = s.best;
            if (s.best_size != AFE_NEVER) return true;
        }
    }
    return false;
}

int afe_nearest_pairing(const afe_margins *margins) {
    afe_margins paired;
    afe_time shift[AFE_MOVABLE], deepest = 0, least = AFE_NEVER;
    int nearest = 0;
    for (int i = 0; least && afe_pair_edges(margins, i, &paired, shift); i++) {
        const afe_time deficit = total_deficit(&paired, &deepest);
        if (deficit < least) nearest = i;
        if (deficit < least) least = deficit;
    }
    return nearest;
}
