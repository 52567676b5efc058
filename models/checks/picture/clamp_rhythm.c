/* With the sensor model it is known which rows are read out. CLPOB and CLPDM keep to their pattern on those. */
#include "models/checks/picture/scoreboard.h"
#include "models/checks/rhythm/cadence.h"

#include <inttypes.h>

static const afe_rule clamp_rhythm_rules[] = {{.id = "clamp_missing"}};

typedef struct {
    bool came, in_row;      /* a pulse has begun at some time; in this row */
    bool active, straddles; /* a row began during the latest pulse, which may therefore be that row's */
    bool on_lit_row;        /* it began on one */
    int64_t lit_rows;       /* that have begun since the latest did */
    int64_t start_cycle;
    afe_cadence every, width;
    struct {
        afe_time time;
        int64_t value;
        uint32_t row;
    } longest_gap, shortest; /* from before the usual one was known; and of an upset */
    afe_row_set with, without;
} clamp_pattern;

static const afe_pin clamp_pins[] = {AFE_CLPOB, AFE_CLPDM};

typedef struct {
    clamp_pattern pattern[AFE_COUNT(clamp_pins)];
    int64_t false_starts;
} clamp_rhythm_state;

static clamp_pattern *pattern_of(afe_observer *o, size_t index) {
    clamp_rhythm_state *state = o->state;
    const int64_t false_starts = afe_scoring_of(o)->false_starts;
    if (state->false_starts != false_starts) *state = (clamp_rhythm_state){.false_starts = false_starts};
    return &state->pattern[index];
}

static void clamp_begins(afe_observer *o, clamp_pattern *p, afe_pin pin, afe_time time) {
    if (p->came && p->lit_rows > p->longest_gap.value) {
        p->longest_gap.time = time;
        p->longest_gap.value = p->lit_rows;
        p->longest_gap.row = afe_scoring_of(o)->row;
    }
    if (p->came && p->lit_rows && p->on_lit_row && afe_scoring_of(o)->row_is_wanted)
        afe_cadence_step(&p->every, p->lit_rows, 0);
    if (p->every.usual && p->longest_gap.value >= 2 * p->every.usual)
        afe_violate(afe_scored_rule(o, 0), afe_at(p->longest_gap.time, AFE_PIN(pin)), NAN,
                    "%s does not come for %" PRId64 " lit rows up to row %u, where it usually comes every %" PRId64,
                    afe_label(o, pin).text, p->longest_gap.value, p->longest_gap.row, p->every.usual);
    if (p->every.usual) p->longest_gap.value = 0;
    p->came = p->in_row = p->active = true;
    p->straddles = false;
    p->on_lit_row = afe_scoring_of(o)->row_is_wanted;
    p->lit_rows = 0;
    p->start_cycle = o->view->clocks->cycles;
}

/* Pulses may be longer on shielded rows, so only those on lit rows are compared. */
static void clamp_ends(afe_observer *o, clamp_pattern *p, afe_pin pin, afe_time time) {
    const int64_t width = o->view->clocks->cycles - p->start_cycle;
    p->active = false;
    if (!p->came || width <= 0 || (!afe_scoring_of(o)->row_is_wanted && width > p->width.usual && p->width.usual))
        return;
    const int64_t usual = p->width.usual;
    afe_cadence_step(&p->width, width, 1);
    if (usual && usual != p->width.usual) p->shortest.value = 0; /* a new mode */
    if (!p->shortest.value || width < p->shortest.value) {
        p->shortest.time = time;
        p->shortest.value = width;
        p->shortest.row = afe_scoring_of(o)->row;
    }
    if (!p->width.usual || p->width.upset || !afe_scoring_of(o)->row_is_wanted) return;
    if (p->shortest.value + 1 < p->width.usual)
        afe_violate(afe_scored_rule(o, 0), afe_at(p->shortest.time, AFE_PIN(pin)), NAN,
                    "%s lasts %" PRId64 " pixels on row %u, where it usually lasts %" PRId64, afe_label(o, pin).text,
                    p->shortest.value, p->shortest.row, p->width.usual);
    p->shortest.value = 0;
}

static void clamp_rhythm_windows(afe_observer *o, const afe_edge *edge) {
    for (size_t i = 0; i < AFE_COUNT(clamp_pins) && afe_scoring_of(o)->on; i++)
        if (edge->edges & AFE_PIN(clamp_pins[i]) && afe_is_judged(o->view, clamp_pins[i]))
            (edge->active & AFE_PIN(clamp_pins[i]) ? clamp_ends : clamp_begins)(o, pattern_of(o, i), clamp_pins[i],
                                                                                edge->time);
}

/* Where every lit row has a pulse, the rows around them are alike in every frame too. Not so with vertical
 * phases, where some frames only clear the sensor. */
static void end_outer_row(afe_observer *o, clamp_pattern *p, afe_pin pin, afe_time time) {
    const uint32_t row = afe_scoring_of(o)->row;
    afe_row_set *same = p->in_row ? &p->with : &p->without, *other = p->in_row ? &p->without : &p->with;
    if (p->every.usual == 1 && afe_has_row(other, row))
        afe_violate(afe_scored_rule(o, 0), afe_at(time, AFE_PIN(pin)), NAN,
                    "%s comes on row %u in one frame and not in another", afe_label(o, pin).text, row);
    afe_drop_row(other, row);
    afe_add_row(same, row);
}

/* The scoreboard has not yet been notified of this line. */
static void clamp_rhythm_line(afe_observer *o, const afe_sensor_line *line) {
    const afe_scoring *scoring = afe_scoring_of(o);
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const afe_range inner_rows = {geometry->lit_rows.from + !geometry->lit_rows.from, geometry->lit_rows.to - 1};
    const bool hidden = !afe_line_was_unblanked(o, line->time);
    for (size_t i = 0; i < AFE_COUNT(clamp_pins); i++) {
        clamp_pattern *p = pattern_of(o, i);
        if (!scoring->on || !afe_is_judged(o->view, clamp_pins[i]) || (scoring->provisional && !line->unsynchronised))
            p->came = false;
        else if (!geometry->vertical && scoring->line < geometry->rows && !afe_in_range(inner_rows, scoring->line))
            end_outer_row(o, p, clamp_pins[i], line->time);
        /* A row that PBLK hid throughout needed no pulse. */
        if (geometry->vertical && scoring->row_is_wanted && !p->in_row && p->lit_rows && hidden) p->lit_rows--;
        p->lit_rows += line->lit && !line->flushes && afe_row_in_window(geometry, line->row);
        p->straddles |= p->active;
        p->in_row = false;
    }
}

/* The last row may not have reached its pulse. */
static void clamp_rhythm_finish(afe_observer *o, const afe_time *time) {
    const afe_range lit = o->view->sensor->geometry.lit_rows;
    for (size_t i = 0; i < AFE_COUNT(clamp_pins) && afe_scoring_of(o)->on; i++) {
        const clamp_pattern *p = pattern_of(o, i);
        const int64_t ended = p->lit_rows - p->straddles - afe_scoring_of(o)->row_is_wanted;
        if (p->came && (p->every.usual ? ended >= 2 * p->every.usual - 1 : ended > lit.to - lit.from))
            afe_violate(o->rule, afe_at(*time, AFE_PIN(clamp_pins[i])), NAN,
                        "%s stops for good, with %" PRId64 " lit row%s still to be read",
                        afe_label(o, clamp_pins[i]).text, p->lit_rows, afe_plural(p->lit_rows));
    }
}

const afe_monitor afe_clamp_rhythm_monitor = {
    AFE_RULES(clamp_rhythm_rules),   .state = AFE_STEADY_STATE(clamp_rhythm_state),
    .windows = clamp_rhythm_windows, .sensor_line = clamp_rhythm_line,
    .finish = clamp_rhythm_finish,
};
