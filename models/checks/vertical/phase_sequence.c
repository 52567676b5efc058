/* The vertical phases go through their table of states, in order and slowly enough. */
#include "models/checks/vertical/wording.h"

enum { SEQUENCE_ORDER, SEQUENCE_STEP, SEQUENCE_SKEW };

static const afe_rule sequence_rules[] = {
    [SEQUENCE_ORDER] = {"v_sequence",
                        AFE_CHECK(AFE_STAGE_CLOCKS, "the sensor's vertical phases go through their states in order",
                                  AFE_INFERRED(AFE_ERROR, "the table of sensor.clocking"))},
    [SEQUENCE_STEP] = {"v_step",
                       AFE_CHECK(AFE_STAGE_TIMING, "time between two vertical steps", AFE_SENSOR_LIMIT("v_step"))},
    [SEQUENCE_SKEW] = {"v_skew", AFE_CHECK(AFE_STAGE_TIMING, "time between vertical phases that change together",
                                           .is_maximum = true, AFE_SENSOR_LIMIT("v_skew"))},
};

static void report_cycle(afe_observer *o, const afe_cycle *cycle, uint32_t still) {
    afe_rule_state *rule = &o->rule[SEQUENCE_ORDER];
    const uint32_t came = cycle->before ^ cycle->seen, due = cycle->before ^ cycle->wanted;
    const afe_phrase seen = afe_edges_phrase(o, came, cycle->seen), wanted = afe_edges_phrase(o, due, cycle->wanted);
    const afe_span place = afe_at(cycle->fault_at, came | due | still | cycle->unknown);
    if (cycle->fault == AFE_CYCLE_UNKNOWN)
        afe_violate(rule, place, NAN, "%s went X or Z", afe_pins_phrase(o, cycle->unknown).text);
    else if (cycle->fault == AFE_CYCLE_HALF_STEP || still & due)
        afe_violate(rule, place, NAN, "%s where the next step is that %s: %s is stuck or misses its edge", seen.text,
                    wanted.text, afe_pins_phrase(o, still & due ? still & due : due).text);
    else if (cycle->fault == AFE_CYCLE_BACKWARDS)
        afe_violate(rule, place, NAN,
                    "%s where the next step is that %s: the cycle runs backwards, as when two phases are swapped",
                    seen.text, wanted.text);
    else if (cycle->fault == AFE_CYCLE_SKIPPED)
        afe_violate(rule, place, NAN, "%s where the next step is that %s: a step is skipped", seen.text, wanted.text);
    else
        afe_violate(rule, place, NAN, "%s where the next step is that %s: the table has no state with %s high",
                    seen.text, wanted.text, afe_pins_phrase(o, cycle->seen).text);
}

static void sequence_vertical(afe_observer *o, const afe_vertical_event *event) {
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    const afe_cycle *cycle = &vertical->cycle;
    if (!(event->what & AFE_V_CYCLE)) return;
    /* One pin that pulses alone is a glitch on that pin, unless the other has never moved at all. */
    const uint32_t phases = vertical->table.phases, never = phases & ~(vertical->was_high & vertical->was_low);
    const uint32_t still = cycle->moved & (cycle->moved - 1) ? phases & ~cycle->moved : never;
    if (afe_breaks(&o->rule[SEQUENCE_ORDER], cycle->fault)) report_cycle(o, cycle, still);
    if (cycle->fault && event->what & AFE_V_ROW && vertical->row >= 0)
        afe_mark_rows(&o->rule[SEQUENCE_ORDER], vertical->row, vertical->row + 1);
    if (cycle->fault || !cycle->step.to_pins) return;
    afe_check_minimum(o, &o->rule[SEQUENCE_STEP], cycle->step);
    if (cycle->skew.to_pins)
        afe_check_skew(o, &o->rule[SEQUENCE_SKEW], cycle->skew, afe_length_of(cycle->step) / 4,
                       " (a quarter of the shortest step; sensor.limits.v_skew sets it)");
}

static void report_no_rest(afe_observer *o, const afe_vertical *vertical, afe_time time) {
    const uint32_t phases = vertical->table.phases, rest = vertical->table.state[0];
    const uint32_t stuck = phases & ~((rest & vertical->was_high) | (~rest & vertical->was_low));
    const afe_phrase at_rest = afe_levels_phrase(o, phases, rest);
    if (stuck)
        afe_violate(&o->rule[SEQUENCE_ORDER], afe_at(time, stuck), NAN,
                    "the phases never stand at rest (%s), so no row moves: there is never %s", at_rest.text,
                    afe_levels_phrase(o, stuck, rest).text);
    else
        afe_violate(&o->rule[SEQUENCE_ORDER], afe_at(time, phases), NAN,
                    "the phases never stand at rest (%s), so no row moves. If the clock driver inverts, bind them "
                    "inverted, as in --pin v1=~xv1",
                    at_rest.text);
}

static void sequence_finish(afe_observer *o, const afe_time *time) {
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    afe_rule_state *rule = &o->rule[SEQUENCE_ORDER];
    if (!vertical || !vertical->table.states) return;
    const bool lines_ran = vertical->h.clocks >= 2 * vertical->columns, broke = rule->tally->check.violations;
    const uint32_t phases = vertical->table.phases, never = phases & ~(vertical->was_high & vertical->was_low);
    if (!vertical->started) {
        if (lines_ran && afe_breaks(rule, true)) report_no_rest(o, vertical, *time);
    } else if (vertical->in_cycle && vertical->cycle.fault) {
        /* A generator that goes back into reset takes every phase to one level. */
        const uint32_t levels = vertical->high & phases;
        const bool reset = vertical->cycle.fault_at == vertical->cycle.began && vertical->cycle.seen == levels &&
                           (!levels || levels == phases) && vertical->cycle.h_clocks == 0 &&
                           vertical->h.h1_edge <= vertical->cycle.began;
        if (!reset && afe_breaks(rule, true)) report_cycle(o, &vertical->cycle, never);
    } else if (lines_ran && !vertical->cycles && !broke && afe_breaks(rule, true)) {
        afe_violate(rule, afe_at(*time, never ? never : phases), NAN,
                    "H1 clocks out lines, but %s never completed a cycle, so no row moves",
                    afe_pins_phrase(o, never ? never : phases).text);
    }
}

const afe_monitor afe_phase_sequence_monitor = {AFE_RULES(sequence_rules), .vertical = sequence_vertical,
                                                .finish = sequence_finish};
