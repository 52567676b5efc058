/* The pulses of the read-out gate (SG, or a linear sensor's SH) and of the shutter (SUB). */
#include "models/checks/vertical/wording.h"

enum { GATE_STATE, GATE_SG_WIDTH, GATE_SH_WIDTH, GATE_SH_CLEAR, GATE_SUB_WIDTH, GATE_SUB_ON_LIGHT };

static const afe_rule gate_rules[] = {
    [GATE_STATE] = {"gate_state", AFE_CHECK(AFE_STAGE_CLOCKS, "SG or SH is high only where it can move charge",
                                            AFE_INFERRED(AFE_ERROR, "the table of sensor.clocking"))},
    [GATE_SG_WIDTH] = {"sg_width", AFE_CHECK(AFE_STAGE_TIMING, "SG pulse width", AFE_SENSOR_LIMIT("sg_width")),
                       .interval = "high for"},
    [GATE_SH_WIDTH] = {"sh_width", AFE_CHECK(AFE_STAGE_TIMING, "SH pulse width", AFE_SENSOR_LIMIT("sh_width")),
                       .interval = "high for"},
    [GATE_SH_CLEAR] = {"sh_clear", AFE_CHECK(AFE_STAGE_TIMING, "time between SH and the nearest H1 or RG edge",
                                             AFE_SENSOR_LIMIT("sh_clear"))},
    [GATE_SUB_WIDTH] = {"sub_width", AFE_CHECK(AFE_STAGE_TIMING, "SUB pulse width", AFE_SENSOR_LIMIT("sub_width")),
                        .interval = "high for"},
    [GATE_SUB_ON_LIGHT] = {"sub_on_light",
                           AFE_CHECK(AFE_STAGE_WINDOWS, "SUB is low while H1 clocks out lit pixels",
                                     AFE_INFERRED(AFE_WARNING, "the pulse couples into the sensor's output"))},
};

typedef struct {
    afe_time sh_fell;   /* while the next H1 or RG edge is awaited; else 0 */
    afe_interval ahead; /* from the last H1 or RG edge to SH rising */
    afe_time sub_rose;  /* 0 unless it rose after the start */
    afe_time sub_since; /* of the stretch that is still to be judged */
    int64_t lit_clocks; /* then */
} gate_state;

static void check_gate_levels(afe_observer *o, const afe_vertical *vertical, afe_time time) {
    const afe_gate_pulse *pulse = &vertical->gate;
    const uint32_t gate = vertical->table.gate;
    afe_rule_state *rule = &o->rule[GATE_STATE];
    if (!afe_breaks(rule, pulse->wrong || pulse->drained)) return;
    const afe_phrase name = afe_pins_phrase(o, gate);
    if (pulse->wrong == gate)
        afe_violate(rule, afe_at(pulse->wrong_at, gate), NAN, "%s went X or Z", name.text);
    else if (pulse->wrong)
        afe_violate(rule, afe_at(pulse->wrong_at, gate | pulse->wrong), NAN,
                    "%s cannot move charge: it needs %s for the whole of its pulse", name.text,
                    afe_levels_phrase(o, pulse->wrong, vertical->table.gate_high).text);
    else
        afe_violate(rule, (afe_span){pulse->rose, time, gate | AFE_PIN(AFE_SUB)}, NAN,
                    "%s has no charge to move: %s is high for the whole of its pulse, and empties the photodiodes",
                    name.text, afe_label(o, AFE_SUB).text);
}

static void check_sh_clear(afe_observer *o, const afe_vertical *vertical, const afe_vertical_event *event) {
    gate_state *state = o->state;
    const afe_horizontal *h = &vertical->h;
    const afe_time time = event->at->time;
    const uint32_t sh = AFE_PIN(AFE_SH), edges = event->at->changed & (AFE_PIN(AFE_H1) | AFE_PIN(AFE_RG));
    const bool whole = event->what & AFE_V_GATE_FELL && !vertical->gate.wrong;
    if (whole && state->ahead.since) afe_check_minimum(o, &o->rule[GATE_SH_CLEAR], state->ahead);
    if (whole) state->sh_fell = time;
    if (state->sh_fell && edges) {
        afe_check_minimum(o, &o->rule[GATE_SH_CLEAR], (afe_interval){state->sh_fell, time, sh, edges});
        state->sh_fell = 0;
    }
    if (!(event->what & AFE_V_GATE_ROSE)) return;
    state->sh_fell = 0;
    state->ahead = edges                     ? (afe_interval){time, time, edges, sh}
                   : h->h1_edge > h->rg_edge ? (afe_interval){h->h1_edge, time, AFE_PIN(AFE_H1), sh}
                                             : (afe_interval){h->rg_edge, time, AFE_PIN(AFE_RG), sh};
}

static void check_shutter(afe_observer *o, const afe_vertical *vertical, const afe_vertical_event *event) {
    gate_state *state = o->state;
    const afe_pin_change *at = event->at;
    const uint32_t sub = AFE_PIN(AFE_SUB);
    const int64_t lit = vertical->h.lit_clocks - state->lit_clocks;
    const bool judged = at->was_high & sub && (at->changed & sub || event->what & AFE_V_ROW);
    if (judged && vertical->started && afe_breaks(&o->rule[GATE_SUB_ON_LIGHT], lit > 0))
        afe_violate(&o->rule[GATE_SUB_ON_LIGHT], (afe_span){state->sub_since, at->time, sub | AFE_PIN(AFE_H1)}, NAN,
                    "%s is high while %s clocks out %lld lit pixel%s: move the pulse into the line's blanking",
                    afe_label(o, AFE_SUB).text, afe_label(o, AFE_H1).text, (long long)lit, afe_plural(lit));
    if (judged || at->changed & sub) {
        state->sub_since = at->time;
        state->lit_clocks = vertical->h.lit_clocks;
    }
    if (at->fell & sub && state->sub_rose)
        afe_check_minimum(o, &o->rule[GATE_SUB_WIDTH], (afe_interval){state->sub_rose, at->time, sub, sub});
    if (at->changed & sub) state->sub_rose = at->rose & sub && vertical->started ? at->time : 0;
}

static void gate_vertical(afe_observer *o, const afe_vertical_event *event) {
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    const uint32_t gate = vertical->table.gate;
    if (event->what & AFE_V_RESTART) *(gate_state *)o->state = (gate_state){0};
    if (event->what & AFE_V_GATE_FELL) {
        check_gate_levels(o, vertical, event->at->time);
        afe_check_minimum(o, &o->rule[gate == AFE_PIN(AFE_SH) ? GATE_SH_WIDTH : GATE_SG_WIDTH],
                          (afe_interval){vertical->gate.rose, event->at->time, gate, gate});
    }
    if (gate == AFE_PIN(AFE_SH))
        check_sh_clear(o, vertical, event);
    else
        check_shutter(o, vertical, event);
}

/* A gate that stays high never ends its pulse. */
static void gate_finish(afe_observer *o, const afe_time *time) {
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    if (vertical && vertical->gate.open && vertical->gate.wrong && vertical->h.h1_edge > vertical->gate.wrong_at)
        check_gate_levels(o, vertical, *time);
}

const afe_monitor afe_gate_pulses_monitor = {AFE_RULES(gate_rules), .state = AFE_STEADY_STATE(gate_state),
                                             .vertical = gate_vertical, .finish = gate_finish};
