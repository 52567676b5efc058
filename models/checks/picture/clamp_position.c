/* With the sensor model, the clamps lie on shielded pixels, and CLPOB comes on the rows where it usually does. */
#include "models/checks/picture/scoreboard.h"
#include "models/checks/rhythm/cadence.h"

#include <inttypes.h>

enum { ON_LIGHT, OFF_BLACK, ROWS_UNCLAMPED };

static const afe_rule darkness_rules[] = {
    [ON_LIGHT] = {"clamp_on_light",
                  AFE_CHECK(AFE_STAGE_WINDOWS, "the clamps take only the sensor model's shielded or dummy pixels")},
    [OFF_BLACK] = {"clamp_position",
                   AFE_CHECK(AFE_STAGE_WINDOWS, "CLPOB lies on shielded pixels, not on dummy ones or in blanking",
                             AFE_MAY_BE_INTENDED("follows from line clamp timing"))},
    [ROWS_UNCLAMPED] = {.id = "clamp_missing"},
};

typedef struct {
    struct {
        afe_time start, end;
        int64_t pixels, dummy, overscan, empty;
        uint32_t row;
    } pulse;

    bool came, clamped_row; /* CLPOB has begun at some time; in this row */
    int64_t lit_rows;       /* since it last did */
    afe_cadence every;
    afe_row_set with_clpob, without_clpob;
} darkness_state;

static void end_clpob(afe_observer *o) {
    darkness_state *state = o->state;
    const int64_t pixels = state->pulse.pixels, empty = state->pulse.empty;
    const afe_span span = {state->pulse.start, state->pulse.end, AFE_PIN(AFE_CLPOB)};
    afe_rule_state *rule = &o->rule[OFF_BLACK];
    if (afe_breaks(rule, empty || state->pulse.dummy + state->pulse.overscan == pixels)) {
        if (empty)
            afe_violate(rule, span, NAN,
                        "row %u: %" PRId64 " of CLPOB's %" PRId64
                        " pixels carry no charge, as in blanking, so the loop clamps to the wrong level",
                        state->pulse.row, empty, pixels);
        else
            afe_violate(rule, span, NAN, "row %u: CLPOB lies wholly %s, which carry no dark current", state->pulse.row,
                        state->pulse.dummy ? "on dummy pixels" : "in blanking, on pixels past the sensor's last");
    }
    state->pulse.pixels = state->pulse.dummy = state->pulse.overscan = state->pulse.empty = 0;
}

static void add_to_clpob(afe_observer *o, size_t index) {
    const afe_datapath *path = o->view->path;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    darkness_state *state = o->state;
    const uint32_t position = path->position[index];
    if (!state->pulse.pixels++) {
        state->pulse.start = path->edge_time[index];
        state->pulse.row = AFE_SPOT_ROW(position);
    }
    state->pulse.end = path->edge_time[index];
    state->pulse.empty += (path->flags[index] & AFE_RECORD_NO_CHARGE) != 0;
    state->pulse.dummy += AFE_SPOT_COLUMN(position) < geometry->dummy_columns;
    state->pulse.overscan += AFE_SPOT_COLUMN(position) >= geometry->columns;
}

static void darkness_converted(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    const afe_path_settings *settings = &path->converting;
    const darkness_state *state = o->state;
    if (settings->loop_holds || !settings->output.driven) return;
    /* A timing core wakes from total power-down in mid-line, out of step with the sensor until the next HD. */
    if (settings->output.flags & AFE_WORD_INVALID && afe_has_timing_core(o->view->config->part)) return;
    /* Without feedback none is clamped, and the first may end a pulse. */
    for (size_t i = records->first; i < records->first + (records->feedback ? records->count : 1); i++) {
        const uint32_t position = path->position[i];
        const bool known = AFE_SPOT_KNOWN(position),
                   clpob = known && settings->loop_on && path->flags[i] & AFE_WORD_CLAMPED;
        if (clpob) add_to_clpob(o, i);
        if (!clpob && state->pulse.pixels) end_clpob(o);
        if ((clpob || (known && path->flags[i] & AFE_RECORD_CLPDM)) &&
            afe_breaks(&o->rule[ON_LIGHT], AFE_SPOT_LIT(position)))
            afe_violate(&o->rule[ON_LIGHT], afe_at(path->edge_time[i], AFE_PIN(clpob ? AFE_CLPOB : AFE_CLPDM)), NAN,
                        "%s is active on a lit pixel (row %u, column %u), so the clamp takes light for black",
                        clpob ? "CLPOB" : "CLPDM", AFE_SPOT_ROW(position), AFE_SPOT_COLUMN(position));
    }
}

static void report_unclamped(afe_observer *o, afe_time time) {
    const darkness_state *state = o->state;
    afe_violate(afe_scored_rule(o, ROWS_UNCLAMPED), afe_at(time, AFE_PIN(AFE_CLPOB)), NAN,
                "CLPOB does not come for %" PRId64 " lit rows up to row %u, where it had been coming every %" PRId64,
                state->lit_rows, afe_scoring_of(o)->row, state->every.usual);
}

static void darkness_windows(afe_observer *o, const afe_edge *edge) {
    darkness_state *state = o->state;
    if (!(edge->edges & ~edge->active & AFE_PIN(AFE_CLPOB))) return;
    if (state->came && state->lit_rows) {
        if (state->every.usual && state->lit_rows >= 2 * state->every.usual) report_unclamped(o, edge->time);
        afe_cadence_step(&state->every, state->lit_rows, 0);
    }
    state->came = state->clamped_row = true;
    state->lit_rows = 0;
}

/* The scoreboard has not yet been notified of this line. Where every lit row is clamped, the shielded rows are alike in
 * every frame too. */
static void darkness_sensor_line(afe_observer *o, const afe_sensor_line *line) {
    darkness_state *state = o->state;
    const afe_scoring *scoring = afe_scoring_of(o);
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const uint32_t row = scoring->row;
    if (!scoring->on || !afe_is_judged(o->view, AFE_CLPOB) || (scoring->provisional && !line->unsynchronised)) {
        state->came = false;
    } else if (scoring->line < geometry->rows && !afe_in_range(geometry->lit_rows, scoring->line)) {
        if (state->every.usual == 1 &&
            afe_has_row(state->clamped_row ? &state->without_clpob : &state->with_clpob, row))
            afe_violate(afe_scored_rule(o, ROWS_UNCLAMPED), afe_at(line->time, AFE_PIN(AFE_CLPOB)), NAN,
                        "CLPOB comes on row %u in one frame and not in another", row);
        afe_drop_row(state->clamped_row ? &state->without_clpob : &state->with_clpob, row);
        afe_add_row(state->clamped_row ? &state->with_clpob : &state->without_clpob, row);
    }
    state->lit_rows += line->lit && afe_row_in_window(geometry, line->row);
    state->clamped_row = false;
}

/* The last row may not have reached its CLPOB. */
static void darkness_finish(afe_observer *o, const afe_time *time) {
    const darkness_state *state = o->state;
    const afe_range lit = o->view->sensor->geometry.lit_rows;
    const int64_t ended = state->lit_rows - afe_scoring_of(o)->row_is_wanted;
    if (state->came && (state->every.usual ? ended >= 2 * state->every.usual - 1 : ended > lit.to - lit.from))
        afe_violate(&o->rule[ROWS_UNCLAMPED], afe_at(*time, AFE_PIN(AFE_CLPOB)), NAN,
                    "CLPOB stops for good, and %" PRId64 " more lit rows are read", state->lit_rows);
}

const afe_monitor afe_clamp_position_monitor = {
    AFE_RULES(darkness_rules),           .state = AFE_STEADY_STATE(darkness_state), .windows = darkness_windows,
    .sensor_line = darkness_sensor_line, .converted = darkness_converted,           .finish = darkness_finish,
};
