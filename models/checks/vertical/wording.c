#include "models/checks/vertical/wording.h"

#include "models/base/quantity.h"

#include <stdio.h>
#include <string.h>

static afe_phrase phrase_of_pins(const afe_observer *o, uint32_t pins, uint32_t levels, const char *low,
                                 const char *high) {
    afe_phrase phrase = {""};
    for (; pins; pins &= pins - 1) {
        const afe_pin pin = __builtin_ctz(pins);
        const size_t used = strlen(phrase.text);
        const char *joint = pins & (pins - 1) ? ", " : " and ";
        snprintf(phrase.text + used, sizeof phrase.text - used, "%s%s%s", used ? joint : "", afe_label(o, pin).text,
                 levels & AFE_PIN(pin) ? high : low);
    }
    return phrase;
}

afe_phrase afe_pins_phrase(const afe_observer *o, uint32_t pins) {
    return pins ? phrase_of_pins(o, pins, 0, "", "") : (afe_phrase){"no phase"};
}

afe_phrase afe_edges_phrase(const afe_observer *o, uint32_t pins, uint32_t levels) {
    return phrase_of_pins(o, pins, levels, " falls", " rises");
}

afe_phrase afe_levels_phrase(const afe_observer *o, uint32_t pins, uint32_t levels) {
    return phrase_of_pins(o, pins, levels, " low", " high");
}

static afe_span span_of_interval(afe_interval interval) {
    return (afe_span){interval.since, interval.time, interval.from_pins | interval.to_pins};
}

void afe_check_minimum(const afe_observer *o, afe_rule_state *rule, afe_interval interval) {
    if (!afe_is_under_limit(rule, afe_length_of(interval))) return;
    const double measured = afe_nanoseconds(afe_length_of(interval));
    const afe_shown figure = afe_show_number(measured, 9), limit = afe_show_number(rule->tally->check.limit, 9);
    if (rule->rule->interval)
        afe_violate(rule, span_of_interval(interval), measured, "%s %s %s ns, minimum %s ns",
                    afe_pins_phrase(o, interval.to_pins).text, rule->rule->interval, figure.text, limit.text);
    else
        afe_violate(rule, span_of_interval(interval), measured, "%s to %s %s ns, minimum %s ns",
                    afe_pins_phrase(o, interval.from_pins).text, afe_pins_phrase(o, interval.to_pins).text, figure.text,
                    limit.text);
}

void afe_check_skew(const afe_observer *o, afe_rule_state *rule, afe_interval skew, afe_time usual, const char *why) {
    if (!rule->on) return;
    const bool given = !isnan(rule->tally->check.limit);
    const afe_time limit = given ? rule->limit : usual;
    const double measured = afe_nanoseconds(afe_length_of(skew));
    afe_note_volts(rule, measured);
    if (afe_breaks(rule, afe_length_of(skew) > limit))
        afe_violate(rule, span_of_interval(skew), measured,
                    "%s should change together, but are %s ns apart; maximum %s ns%s",
                    afe_pins_phrase(o, skew.from_pins | skew.to_pins).text, afe_show_number(measured, 9).text,
                    afe_show_number(afe_nanoseconds(limit), 9).text, given ? "" : why);
}

void afe_report_cut_transfer(const afe_observer *o, afe_rule_state *rule, afe_time time, int64_t row, int64_t length,
                             int64_t longer) {
    const afe_clocking *table = &o->view->sensor->geometry.vertical->table;
    const uint32_t movers = table->states ? table->phases : table->gate;
    if (row >= 0)
        afe_violate(rule, afe_at(time, movers | AFE_PIN(AFE_H1)), NAN,
                    "row %lld, column %lld: the line ends after %lld H1 clocks, where others have %lld, so lit pixels "
                    "are lost: %s moved a row in mid-line, or H1 stopped",
                    (long long)row, (long long)length, (long long)length, (long long)longer,
                    afe_pins_phrase(o, movers).text);
    else
        afe_violate(rule, afe_at(time, movers | table->gate), NAN,
                    "row %lld, column 0: the frame ends after %lld rows, where another has %lld, so lit rows are lost: "
                    "look for an early read-out or a missing cycle on %s",
                    (long long)length, (long long)length, (long long)longer,
                    afe_pins_phrase(o, movers | table->gate).text);
}
