/* The analog input stays within the data sheet's range. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

#define LARGEST_RESET_TRANSIENT 0.5 /* volts; every sheet's CDS specifications */

enum { INPUT_RANGE, NO_SIGNAL };

static const afe_rule range_rules[] = {
    {"input_range", AFE_CHECK(AFE_STAGE_SIGNAL, "the signal, the rails and the reset transient are within range",
                              .unit = "V", .is_maximum = true)},
    {"no_signal", AFE_CHECK(AFE_STAGE_SIGNAL, "if the analog input moves, some pixel has a signal",
                            AFE_MAY_BE_INTENDED("follows from how the CDS works"))},
};

#define FAR_BELOW_BLACK 0.1   /* volts, beyond the largest black level; assumed */
#define SMALLEST_SIGNAL 0.005 /* the same */

typedef struct {
    double lowest_allowed, highest_allowed;
    bool any_signal;
} range_state;

static AFE_COLD void report_range(afe_observer *o, const afe_signals *signals) {
    const range_state *state = AFE_STATE_OF(o, const range_state);
    const double transient = o->view->sensor->reset_transient;
    for (size_t i = 0; i < signals->count; i++) {
        const afe_span place = afe_at(afe_signal_time(signals, i), AFE_SAMPLING_CLOCKS);
        const double cds = signals->cds[i];
        if (signals->railed == AFE_REFERENCE_AT_RAIL)
            afe_violate(
                o->rule, place, cds,
                "the reference sample is at the %s V rail: DC restore has not yet brought the input to its level",
                afe_show_number(signals->rail, 6).text);
        else if (signals->railed == AFE_DATA_AT_RAIL)
            afe_violate(o->rule, place, cds, "the data sample is at the %s V rail",
                        afe_show_number(signals->rail, 6).text);
        else if (cds > state->highest_allowed)
            afe_violate(o->rule, place, cds, "the signal is %s V, maximum %s V", afe_show_number(cds, 7).text,
                        afe_show_number(o->rule->tally->check.limit, 6).text);
        else if (cds < state->lowest_allowed)
            afe_violate(o->rule, place, cds,
                        "the signal is %s V, far below black: the waveform is inverted, or SHP and SHD are swapped",
                        afe_show_number(cds, 4).text);
        else if (transient > LARGEST_RESET_TRANSIENT)
            afe_violate(o->rule, place, transient, "the reset transient is %s, maximum %s",
                        afe_show_quantity(transient, "V").text, afe_show_quantity(LARGEST_RESET_TRANSIENT, "V").text);
    }
}

static void range_signals(afe_observer *o, const afe_signals *signals) {
    range_state *state = AFE_STATE_OF(o, range_state);
    if (AFE_UNLIKELY(!o->view->mode->running)) return;
    if (AFE_UNLIKELY(!state->any_signal))
        state->any_signal = signals->highest > SMALLEST_SIGNAL || signals->lowest < -SMALLEST_SIGNAL;
    o->rule->evaluated += (int64_t)signals->count;
    afe_note_volts(o->rule, signals->highest);
    if (AFE_UNLIKELY(signals->railed || signals->lowest < state->lowest_allowed ||
                     signals->highest > state->highest_allowed ||
                     o->view->sensor->reset_transient > LARGEST_RESET_TRANSIENT))
        report_range(o, AFE_COPY(signals));
}

static void range_start(afe_observer *o, const afe_time *time) {
    range_state *state = AFE_STATE_OF(o, range_state);
    (void)time;
    state->lowest_allowed = -afe_largest_black(o->view->config, 0) - FAR_BELOW_BLACK;
    /* A microvolt over, since 1 V seldom survives a waveform file's rounding exactly. */
    state->highest_allowed = o->rule->tally->check.limit + 1e-6;
}

/* With the sensor model, the scoreboard knows better. */
static void range_finish(afe_observer *o, const afe_time *time) {
    const afe_view *view = o->view;
    const afe_input input = view->channel ? AFE_CCDIN_B : AFE_CCDIN;
    if (o->rule->evaluated && !afe_has_sensor(view) && view->analog[input].motion.moves >= AFE_ENOUGH_MOVES &&
        afe_breaks(&o->rule[NO_SIGNAL], !AFE_STATE_OF(o, const range_state)->any_signal))
        afe_violate(&o->rule[NO_SIGNAL], afe_at(*time, AFE_SAMPLING_CLOCKS), NAN,
                    "the analog input moves, but no pixel has any signal: SHP and SHD read the same level");
}

const afe_monitor afe_input_range_monitor = {
    AFE_RULES(range_rules), .state = AFE_STEADY_STATE(range_state), .signals = range_signals, .start = range_start,
    .finish = range_finish,
};
