/* Settings that defeat each other. They are judged once a whole line has been converted under them, or at the end, so
 * that the states between two start-up writes do not count. */
#include "models/checks/rhythm/lines.h"

#include <inttypes.h>

static const afe_rule conflict_rules[] = {
    {"setting_conflict", AFE_CHECK(AFE_STAGE_SETUP, "no setting is defeated by another, or by the pins",
                                   AFE_MAY_BE_INTENDED("follows from the register map"))},
};

enum { PXGA_OFF, NO_HD, AUX_WITH_SENSOR, TOGGLE_BEYOND, TOGGLES_EQUAL, REGIONS_UNORDERED, LINE_TOO_LONG };

typedef struct {
    unsigned reported; /* a bit for each of the above */
    afe_time since;    /* the latest write */
    int64_t hd_count;  /* then */
    int64_t hd_clock;  /* at the latest HD */
    int64_t cycle;
    afe_time started_early; /* the timing core, before CLI; or 0 */
} conflict_state;

/* Each kind is reported once. */
static bool is_news(afe_observer *o, int kind, bool found) {
    conflict_state *state = o->state;
    if (!found || state->reported >> kind & 1) return false;
    state->reported |= 1U << kind;
    return true;
}

static afe_span since_write(const afe_observer *o, uint32_t pins) {
    return afe_at(((const conflict_state *)o->state)->since, pins);
}

static void check_steering(afe_observer *o) {
    const int32_t *role = o->view->registers->role;
    if (is_news(o, PXGA_OFF, !role[AFE_R_PXGA_ON]))
        afe_violate(o->rule, since_write(o, 0), NAN,
                    "control.steering is %d, but pxga_enable is 0, so every pixel has the same gain",
                    role[AFE_R_STEERING]);
    if (is_news(o, NO_HD, role[AFE_R_STEERING] != AFE_USER_SPECIFIED && !afe_lines_of(o)->hd.count))
        afe_violate(o->rule, since_write(o, AFE_SYNC_PINS), NAN,
                    "control.steering is %d, but HD never rises, so the gains do not follow the lines",
                    role[AFE_R_STEERING]);
}

static const char *sequencer_name(int which) {
    return which == AFE_CLPOB_SEQUENCER ? "CLPOB" : which == AFE_PBLK_SEQUENCER ? "PBLK" : "HBLK";
}

/* A toggle at the line's very end does what the next line's start does anyway. */
static void check_sequence(afe_observer *o, int which, int sequence) {
    const int64_t line = afe_lines_of(o)->hd.line_clocks;
    int count = 0;
    const int32_t *toggle = afe_sequencer_toggles(o->view->registers, which, sequence, &count);
    for (int i = 0; i < count; i++) {
        if (toggle[i] == AFE_COUNTER_END) continue;
        if (is_news(o, TOGGLE_BEYOND, line && toggle[i] > line))
            afe_violate(o->rule, since_write(o, 0), NAN,
                        "%s's sequence %d toggles at %d, but a line has %" PRId64 " pixels, so it never does",
                        sequencer_name(which), sequence, toggle[i], line);
        if (is_news(o, TOGGLES_EQUAL, i % 2 && toggle[i] == toggle[i - 1]))
            afe_violate(o->rule, since_write(o, 0), NAN, "%s's sequence %d toggles twice at %d, so it makes no pulse",
                        sequencer_name(which), sequence, toggle[i]);
    }
}

static void check_sequencer(afe_observer *o, int which) {
    const int32_t *role = afe_sequencer_roles(o->view->registers, which), *change = role + AFE_S_CHANGE;
    for (int region = 0; region < AFE_REGIONS; region++) {
        const int32_t from = region ? change[region - 1] : 0,
                      to = region + 1 < AFE_REGIONS ? change[region] : AFE_COUNTER_END;
        if (is_news(o, REGIONS_UNORDERED, to < from))
            afe_violate(o->rule, since_write(o, 0), NAN,
                        "%s's SCP%d is %d and its SCP%d is %d; they must rise, or region %d is never used",
                        sequencer_name(which), region, from, region + 1, to, region);
        if (from < to) check_sequence(o, which, role[AFE_S_POINTER + region]);
    }
}

static void check_settings(afe_observer *o) {
    const afe_view *view = o->view;
    conflict_state *state = o->state;
    if (!afe_is_judged(view, AFE_DATACLK) || view->clocks->cycles - state->cycle < AFE_CHECKED_EDGE) return;
    const afe_analog *aux = &view->analog[afe_selected_input(view->registers, view->channel)];
    o->rule->evaluated++;
    if (view->mode->steered) check_steering(o);
    if (is_news(o, AUX_WITH_SENSOR, !view->mode->ccd && view->sensor->charge_came && !aux->pull && !aux->motion.moves))
        afe_violate(o->rule, since_write(o, 0), NAN,
                    "operation.channel chooses an AUX input, but the sensor drives CCDIN");
    for (int which = 0; which < AFE_SEQUENCERS && afe_has_timing_core(view->config->part); which++)
        check_sequencer(o, which);
}

static void conflict_pins(afe_observer *o, const afe_pin_change *at) {
    conflict_state *state = o->state;
    const afe_view *view = o->view;
    const afe_line_marker *hd = &afe_lines_of(o)->hd;
    if (hd->time != at->time || !((at->rose | at->fell) & AFE_PIN(AFE_HD))) return;
    const int64_t clocks = hd->clock - state->hd_clock;
    /* Between frames HD may pause for as long as it likes. */
    const bool pause = afe_lines_of(o)->vd_came_before &&
                       (clocks / 2 >= AFE_COUNTER_END || (hd->line_clocks && clocks / 2 > hd->line_clocks));
    if (is_news(o, LINE_TOO_LONG,
                hd->count > 1 && afe_has_timing_core(view->config->part) && afe_is_judged(view, AFE_DATACLK) &&
                    clocks > AFE_COUNTER_END + 1 && !pause))
        afe_violate(o->rule, afe_at(at->time, AFE_PIN(AFE_HD)), NAN,
                    "a line has %" PRId64 " pixels, but the H counter stops at 4095", clocks);
    state->hd_clock = hd->clock;
    if (hd->count == state->hd_count + 3) check_settings(o);
}

static void conflict_serial_frame(afe_observer *o, const afe_frame *frame) {
    const afe_field *runs = afe_part_role(frame->part, AFE_R_CORE_RUNS);
    for (afe_frame_word word = {0}; runs && afe_frame_next(frame, &word);)
        if (word.write.applied && word.write.address == runs->address && afe_field_value(runs, word.write.value))
            ((conflict_state *)o->state)->started_early = o->view->core->cli_rises ? 0 : frame->time;
}

static void conflict_configured(afe_observer *o, const afe_time *time) {
    conflict_state *state = o->state;
    state->since = *time;
    state->hd_count = afe_lines_of(o)->hd.count;
    state->cycle = o->view->clocks->cycles;
}

static void conflict_finish(afe_observer *o, const afe_time *time) {
    const afe_time early = ((const conflict_state *)o->state)->started_early;
    (void)time;
    check_settings(o);
    if (early && o->view->core->cli_rises)
        afe_violate(o->rule, afe_at(early, AFE_PORT_PINS | AFE_PIN(AFE_CLI)), NAN,
                    "TGCORE_RSTB starts the timing core before CLI runs; the power-up procedure applies CLI first");
}

const afe_monitor afe_conflicts_monitor = {
    AFE_RULES(conflict_rules),
    .state = AFE_STEADY_STATE(conflict_state),
    .pins = conflict_pins,
    .serial_frame = conflict_serial_frame,
    .configured = conflict_configured,
    .finish = conflict_finish,
};
