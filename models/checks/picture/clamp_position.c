/* With the sensor model, the clamps lie on shielded pixels. */
#include "models/checks/monitor.h"

#include <inttypes.h>

enum { ON_LIGHT, OFF_BLACK };

static const afe_rule darkness_rules[] = {
    [ON_LIGHT] = {"clamp_on_light",
                  AFE_CHECK(AFE_STAGE_WINDOWS, "the clamps take only the sensor model's shielded or dummy pixels",
                            .by_position = true)},
    [OFF_BLACK] = {"clamp_position",
                   AFE_CHECK(AFE_STAGE_WINDOWS, "CLPOB lies on shielded pixels, not on dummy ones or in blanking",
                             .by_position = true, AFE_MAY_BE_INTENDED("follows from line clamp timing"))},
};

typedef struct {
    struct {
        afe_time start, end;
        int64_t pixels, dummy, overscan, empty;
        uint32_t row;
    } pulse;
    bool row_came;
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

/* Where RG stops with H1, the last charge stays on the output, and both samples of each later pixel read it.
 * The samples before a line's first have its position too. */
static bool has_no_charge(const afe_datapath *path, size_t index) {
    const uint32_t position = path->position[index];
    return path->flags[index] & AFE_RECORD_NO_CHARGE ||
           (position == path->position[index - 1] && AFE_SPOT_COLUMN(position) &&
            !(path->flags[index] & AFE_RECORD_STALE));
}

static bool is_empty_clpdm(const afe_datapath *path, size_t index) {
    return path->flags[index] & AFE_RECORD_CLPDM && has_no_charge(path, index);
}

static int64_t columns_before(int64_t first, int64_t count, int64_t column) {
    return column <= first ? 0 : column - first < count ? column - first : count;
}

static void add_to_clpob(afe_observer *o, size_t index, int64_t count) {
    const afe_datapath *path = o->view->path;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    darkness_state *state = o->state;
    const uint32_t position = path->position[index];
    if (!state->pulse.pixels) {
        state->pulse.start = afe_edge_time(path, index);
        state->pulse.row = AFE_SPOT_ROW(position);
    }
    state->pulse.pixels += count;
    state->pulse.end = afe_edge_time(path, index + (size_t)count - 1);
    state->pulse.empty += has_no_charge(path, index) ? count : 0;
    state->pulse.dummy += columns_before(AFE_SPOT_COLUMN(position), count, geometry->dummy_columns);
    state->pulse.overscan += count - columns_before(AFE_SPOT_COLUMN(position), count, geometry->columns);
}

/* Unlit neighbours with the same flags are judged together. */
static size_t records_alike(const afe_datapath *path, size_t index, size_t end) {
    const uint32_t *position = path->position + index;
    const size_t most = AFE_SPOT_LIT(*position) || *position == position[-1]
                            ? 1
                            : afe_flags_alike(path->flags + index, end - index, UINT8_MAX);
    size_t count = 1;
    while (count < most && position[count] == *position + count) count++;
    return count;
}

static void darkness_converted(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    const afe_path_settings *settings = &path->converting;
    darkness_state *state = o->state;
    const bool vertical = o->view->sensor->geometry.vertical;
    if (settings->loop_holds || !settings->output.driven) return;
    /* A timing core wakes from total power-down in mid-line, out of step with the sensor until the next HD. */
    if (settings->output.flags & AFE_WORD_INVALID && afe_has_timing_core(o->view->config->part)) return;
    /* Without feedback none is clamped, and the first may end a pulse. */
    const size_t end = records->first + (records->feedback ? records->count : 1);
    for (size_t i = records->first, count = 0; i < end; i += count) {
        count = records_alike(path, i, end);
        const uint32_t position = path->position[i];
        /* Before its first row, a sensor with vertical phases has nothing to clamp to. */
        const bool known = AFE_SPOT_KNOWN(position) &&
                           !(vertical && !state->row_came && AFE_SPOT_ROW(position) == AFE_SPOT_ROW(UINT32_MAX)),
                   clpob = known && settings->loop_on && path->flags[i] & AFE_WORD_CLAMPED;
        state->row_came |= known;
        if (clpob) add_to_clpob(o, i, (int64_t)count);
        if (known && is_empty_clpdm(path, i) && !is_empty_clpdm(path, i - 1))
            afe_violate(&o->rule[OFF_BLACK], afe_at(afe_edge_time(path, i), AFE_PIN(AFE_CLPDM)), NAN,
                        "row %u: CLPDM takes pixels that carry no charge, as in blanking, so the input clamp takes the "
                        "wrong level",
                        AFE_SPOT_ROW(position));
        if (!clpob && state->pulse.pixels) end_clpob(o);
        if (!clpob && !(known && path->flags[i] & AFE_RECORD_CLPDM)) continue;
        o->rule[ON_LIGHT].evaluated += (int64_t)count - 1;
        if (afe_breaks(&o->rule[ON_LIGHT], AFE_SPOT_LIT(position)))
            afe_violate(&o->rule[ON_LIGHT], afe_at(afe_edge_time(path, i), AFE_PIN(clpob ? AFE_CLPOB : AFE_CLPDM)), NAN,
                        "%s is active on a lit pixel (row %u, column %u), so the clamp takes light for black",
                        clpob ? "CLPOB" : "CLPDM", AFE_SPOT_ROW(position), AFE_SPOT_COLUMN(position));
    }
}

const afe_monitor afe_clamp_position_monitor = {
    AFE_RULES(darkness_rules),
    .state = AFE_STEADY_STATE(darkness_state),
    .converted = darkness_converted,
};
