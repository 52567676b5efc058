/* The analog input stays within the data sheet's range. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

#define LARGEST_RESET_TRANSIENT 0.5 /* volts; every sheet's CDS specifications */

static const afe_rule range_rules[] = {
    {"input_range", AFE_CHECK(AFE_STAGE_SIGNAL, "the signal, the rails and the reset transient are within range",
                              .unit = "V", .is_maximum = true)},
};

/* A microvolt over, since 1 V seldom survives a waveform file's rounding exactly. */
static bool is_too_large(const afe_rule_state *rule, double cds) { return cds > rule->tally->check.limit + 1e-6; }

static AFE_COLD void report_range(afe_observer *o, const afe_signals *signals) {
    const double transient = o->view->sensor->reset_transient;
    for (size_t i = 0; i < signals->count; i++) {
        const afe_span place = afe_at(signals->time + (afe_time)i * signals->period, AFE_SAMPLING_CLOCKS);
        const double cds = signals->cds[i];
        if (signals->railed == AFE_REFERENCE_AT_RAIL)
            afe_violate(
                o->rule, place, cds,
                "the reference sample is at the %s V rail: DC restore has not yet brought the input to its level",
                afe_show_number(signals->rail, 6).text);
        else if (signals->railed == AFE_DATA_AT_RAIL)
            afe_violate(o->rule, place, cds, "the data sample is at the %s V rail",
                        afe_show_number(signals->rail, 6).text);
        else if (is_too_large(o->rule, cds))
            afe_violate(o->rule, place, cds, "the signal is %s V, maximum %s V", afe_show_number(cds, 7).text,
                        afe_show_number(o->rule->tally->check.limit, 6).text);
        else if (transient > LARGEST_RESET_TRANSIENT)
            afe_violate(o->rule, place, transient, "the reset transient is %s, maximum %s",
                        afe_show_quantity(transient, "V").text, afe_show_quantity(LARGEST_RESET_TRANSIENT, "V").text);
    }
}

static void range_signals(afe_observer *o, const afe_signals *signals) {
    o->rule->evaluated += (int64_t)signals->count;
    afe_note_volts(o->rule, signals->highest);
    if (AFE_UNLIKELY(signals->railed || is_too_large(o->rule, signals->highest) ||
                     o->view->sensor->reset_transient > LARGEST_RESET_TRANSIENT))
        report_range(o, signals);
}

const afe_monitor afe_input_range_monitor = {AFE_RULES(range_rules), .signals = range_signals};
