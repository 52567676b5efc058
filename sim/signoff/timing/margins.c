#include "sim/signoff/timing/margins.h"

#include <math.h>
#include <string.h>

typedef struct {
    afe_margins *margins;
    afe_chip *chip;
    const afe_timing_measures *measures;
    afe_rule_state *const *row;
    size_t rows;
    afe_time jitter;
    bool samples_judged;
} collector;

static void add(afe_margins *margins, afe_margin margin) {
    if (margins->count < AFE_MOST_MARGINS) margins->margin[margins->count++] = margin;
}

static bool was_measured(const afe_rule_state *row) { return row->on && row->worst != INT64_MAX; }
static bool is_check(const afe_rule_state *row, const char *id) { return strcmp(row->rule->id, id) == 0; }

static bool check_was_measured(const collector *c, const afe_rule_state *row) {
    for (size_t i = 0; i < c->rows; i++)
        if (c->row[i]->tally == row->tally && was_measured(c->row[i])) return true;
    return false;
}

/* A clock's shortest period shows how far its edges wander. */
static afe_time jitter_of(const collector *c) {
    afe_time jitter = 0;
    for (size_t i = 0; i < c->rows; i++) {
        const afe_time short_by = c->measures->pixel.period - c->row[i]->worst;
        if (was_measured(c->row[i]) && is_check(c->row[i], "tCONV") && short_by > jitter &&
            short_by < c->measures->pixel.period / 8)
            jitter = short_by;
    }
    return jitter;
}

/* What the row would measure in the typical pixel period. False if it is not between two of that period's edges. */
static bool typical_figure(const collector *c, const afe_rule_state *row, afe_time *figure) {
    const afe_pixel_period *pixel = &c->measures->pixel;
    const afe_pin from = row->rule->from, to = row->rule->to;
    const afe_time tID = c->measures->view->config->tID;
    if ((AFE_PIN(from) | AFE_PIN(to)) & ~pixel->pins) return false;
    *figure = pixel->edge[to] - pixel->edge[from];
    if (is_check(row, "tS1")) *figure -= pixel->width[AFE_SHD];
    if (from == AFE_DATACLK || to == AFE_RG) *figure += pixel->period - pixel->width[to]; /* the next pulse's start */
    if (from == AFE_RG || from == AFE_H1) *figure += tID - afe_sensor_settling(c->measures->sensor);
    if (to == AFE_RG || to == AFE_H1) *figure -= tID;
    return true;
}

/* A row measures to the nearest edge, which is a whole number of periods from the one of the same pixel. */
static afe_time worst_figure(const collector *c, const afe_rule_state *row, afe_time typical) {
    const afe_time period = c->measures->pixel.period;
    if (!was_measured(row)) return typical - 2 * c->jitter;
    const afe_time worst = typical - (afe_wrap(typical - row->worst + period / 8, period) - period / 8);
    const bool may_swap = row->worst < c->jitter && worst > typical - 2 * c->jitter && typical < 2 * c->jitter;
    return may_swap || worst != row->worst ? worst - c->jitter : worst;
}

static void add_cyclic(const collector *c, const afe_rule_state *row, afe_time typical) {
    const uint32_t from = AFE_PIN(row->rule->from), to = AFE_PIN(row->rule->to);
    const afe_time worst = worst_figure(c, row, typical);
    /* DATACLK takes only a sample from strictly before. */
    const bool strict = row->rule->from == AFE_SHD && row->rule->to == AFE_DATACLK && !row->limit;
    add(c->margins, (afe_margin){row->rule->id, worst - row->limit - strict, to, from, true, 0});
    c->margins->period = c->measures->pixel.period;
    /* Going the other way, the edge passes the next SHP, and the same check fires. */
    if (is_check(row, "tS2") || is_check(row, "tINH"))
        add(c->margins, (afe_margin){row->rule->id, c->margins->period - 1 - typical - c->jitter, from, to, true, 0});
}

static bool repeats_row(const collector *c, const afe_rule_state *row) {
    for (size_t i = 0; c->row[i] != row; i++)
        if (c->row[i]->tally == row->tally && c->row[i]->rule->from == row->rule->from &&
            c->row[i]->rule->to == row->rule->to)
            return true;
    return false;
}

static void add_interval(const collector *c, const afe_rule_state *row) {
    const uint32_t from = AFE_PIN(row->rule->from), to = AFE_PIN(row->rule->to);
    const afe_time period = c->measures->pixel.period;
    afe_time typical = 0;
    if (typical_figure(c, row, &typical)) {
        if (check_was_measured(c, row) && !repeats_row(c, row)) add_cyclic(c, row, typical);
    } else if (was_measured(row)) {
        add(c->margins, (afe_margin){row->rule->id, row->worst - row->limit, to, from, false, 0});
        if (from & AFE_SYNC_PINS && to == AFE_PIN(AFE_SHP) && row->worst < period)
            add(c->margins, (afe_margin){row->rule->id, period - row->worst - c->jitter, from, to, false, 0});
    }
}

/* The receiver's clock is the design's own, so a delay of the chip's clock delays the data as the data pins' does. */
static void add_capture(const collector *c, const afe_rule_state *row) {
    const afe_view *view = c->measures->view;
    const bool core = afe_has_timing_core(view->config->part);
    const uint32_t pins = AFE_PIN(AFE_DATA_PINS) | (core ? AFE_PIN(AFE_CLI) : 0) |
                          AFE_PIN(core && view->mode->transparent ? AFE_SHD : AFE_DATACLK);
    const bool setup = is_check(row, "capture_setup");
    add(c->margins, (afe_margin){row->rule->id, row->worst - row->limit, setup ? 0 : pins, setup ? pins : 0, false, 0});
}

static void add_window(const collector *c, size_t rule) {
    const afe_pin pin = afe_window_rules[rule].pin;
    const afe_check *check = afe_check_named(c->chip, afe_window_rules[rule].check);
    const afe_window_margin *margin = c->measures->margin[rule];
    if (!check || check->severity == AFE_OFF) return;
    const afe_pixel_period *pixel = &c->measures->pixel;
    const bool follows_charge = c->samples_judged && pixel->pins & AFE_PIN(AFE_H1);
    const bool hidden = pixel->misses_charge && follows_charge, may_overlap = check->violations || hidden;
    /* A window that is far from its place has a fault in its logic, not in its timing. */
    if (may_overlap && (margin[0].too_deep || margin[1].too_deep)) return;
    if (pixel->misses_charge && !hidden) return;
    for (int ends = 0; ends < 2; ends++) {
        const afe_time value =
            may_overlap && margin[ends].overlap != AFE_NEVER ? margin[ends].overlap : margin[ends].clear;
        const int by_charge = !follows_charge ? 0 : ends ? -1 : 1;
        if (value == AFE_NEVER) continue;
        add(c->margins,
            (afe_margin){check->id, value - (pixel->before_charge ? by_charge * pixel->period : 0),
                         AFE_PIN(ends ? AFE_DATACLK : pin), AFE_PIN(ends ? pin : AFE_DATACLK), true, by_charge});
    }
}

/* These hold H1 and RG to the sensor's other clocks. Which side the worst figure was on is not kept, so both get it. */
static void add_sensor_limit(const collector *c, const afe_rule_state *row) {
    const uint32_t h1 = AFE_PIN(AFE_H1), pins = is_check(row, "sh_clear") ? h1 | AFE_PIN(AFE_RG) : h1;
    const bool skew = is_check(row, "h_skew"), one_sided = is_check(row, "h_after_v");
    if ((!skew && !one_sided && pins == h1) || !row->on || !row->evaluated || row->tally->check.violations) return;
    const afe_time most = isnan(row->tally->check.limit) ? c->measures->pixel.period / 4 : row->limit;
    const afe_time value = skew ? most - afe_from_seconds(row->highest / 1e9) : row->worst - row->limit;
    if (value < 0) return;
    add(c->margins, (afe_margin){row->rule->id, value, pins, 0, false, 0});
    if (!one_sided) add(c->margins, (afe_margin){row->rule->id, value, 0, pins, false, 0});
}

void afe_collect_margins(afe_margins *margins, afe_chip *chip, const afe_timing_measures *measures) {
    collector c = {.margins = margins, .chip = chip, .measures = measures};
    c.row = afe_rules_of(chip, measures->view->channel, &c.rows);
    c.jitter = jitter_of(&c);
    margins->count = 0;
    margins->period = 0;
    for (size_t i = 0; i < c.rows; i++) {
        const afe_rule_state *row = c.row[i];
        c.samples_judged |= was_measured(row) && is_check(row, "sample_window");
        if (row->on && row->rule->from != row->rule->to) add_interval(&c, row);
        if (was_measured(row) && (is_check(row, "capture_setup") || is_check(row, "capture_hold")))
            add_capture(&c, row);
        add_sensor_limit(&c, row);
    }
    for (size_t rule = 0; rule < AFE_WINDOW_RULES; rule++) add_window(&c, rule);
}

bool afe_pair_edges(const afe_margins *measured, int pairing, afe_margins *paired, afe_time shift[AFE_MOVABLE]) {
    static const afe_pin pins[] = {AFE_DATACLK, AFE_SHP, AFE_H1, AFE_RG};
    static const int periods[] = {0, 1, -1};
    if (pairing && !measured->period) return false;
    *paired = *measured;
    memset(shift, 0, AFE_MOVABLE * sizeof *shift);
    for (size_t i = 0; i < AFE_COUNT(pins); i++, pairing /= 3) {
        shift[pins[i]] = periods[pairing % 3] * measured->period;
        for (afe_margin *margin = paired->margin; margin < paired->margin + paired->count; margin++) {
            if (pins[i] == AFE_H1) margin->value += margin->by_charge * shift[AFE_H1];
            if (margin->cyclic && margin->grows & AFE_PIN(pins[i])) margin->value += shift[pins[i]];
            if (margin->cyclic && margin->shrinks & AFE_PIN(pins[i])) margin->value -= shift[pins[i]];
        }
    }
    return pairing == 0;
}
