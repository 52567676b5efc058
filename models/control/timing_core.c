/* The AD9942's Precision Timing core. Each CLI rise puts a period's edges on the agenda, at 48ths of the last period.
 * An event's `detail` is its actions, its `data` the period's AFE_PERIOD_*, and its `span` the time to its SHD. */
#include "models/base/quantity.h"
#include "models/control/checks.h"

#define CLI AFE_PIN(AFE_CLI)
#define H1 AFE_PIN(AFE_H1)
#define RG AFE_PIN(AFE_RG)
#define PERIOD_LEVELS (AFE_PERIOD_CLPOB | AFE_PERIOD_PBLK | AFE_PERIOD_HBLK | AFE_PERIOD_MASK)

enum {
    BEGIN = 1,
    H1_RISE = 2,
    H1_FALL = 4,
    RG_RISE = 8,
    RG_FALL = 16,
    REFERENCE = 32,
    DATA = 64,
    WORD = 128,
    DOUT_RISE = 256,
    DOUT_FALL = 512
};

/* A CLI period this many times the one before is a pause, not a new rate. */
enum { PAUSE = 8 };

static void plan(afe_plan *plan, int position, int actions) {
    size_t at = 0;
    while (at < plan->count && plan->at[at].position < position) at++;
    if (at == plan->count || plan->at[at].position != position) {
        for (size_t i = plan->count++; i > at; i--) plan->at[i] = plan->at[i - 1];
        plan->at[at].position = position;
        plan->at[at].actions = 0;
    }
    plan->at[at].actions |= (uint16_t)actions;
}

static void drive_pins(afe_channel *channel, afe_time time) {
    const uint32_t levels = channel->front.state.core_levels;
    const bool h1 =
        levels & AFE_PERIOD_HBLK ? (levels & AFE_PERIOD_MASK) != 0 : !(levels & H1) == !afe_role_of(channel, AFE_R_H1);
    const bool rg = !(levels & RG) == !afe_role_of(channel, AFE_R_RG);
    const uint32_t internal = (uint32_t)channel->chip->part->family->internal;
    uint32_t high = (rg ? RG : 0) | (h1 ? H1 | AFE_PIN(AFE_H3) : AFE_PIN(AFE_H2) | AFE_PIN(AFE_H4));
    if (afe_role_of(channel, AFE_R_OUTPUTS_OFF)) high = 0;
    high |= (levels ^ (AFE_PERIOD_CLPOB | AFE_PERIOD_PBLK)) & internal; /* those two are active low */
    afe_drive_own(channel, time, internal | (uint32_t)channel->chip->part->family->outputs,
                  internal | channel->plan.driven, high);
}

void afe_core_configure(afe_channel *channel, afe_time time) {
    const int32_t *role = channel->registers.role;
    afe_plan *next = &channel->plan;
    next->count = 0;
    plan(next, 0, BEGIN);
    plan(next, role[AFE_R_H1 + 1], H1_RISE);
    plan(next, role[AFE_R_H1 + 2], H1_FALL);
    plan(next, role[AFE_R_RG + 1], RG_RISE);
    plan(next, role[AFE_R_RG + 2], RG_FALL);
    plan(next, role[AFE_R_SHP_POSITION], REFERENCE);
    plan(next, role[AFE_R_SHD_POSITION], DATA);
    plan(next, role[AFE_R_DOUT_POSITION], DOUT_RISE);
    plan(next, (role[AFE_R_DOUT_POSITION] + AFE_POSITIONS / 2) % AFE_POSITIONS, DOUT_FALL);
    plan(next, role[channel->transparent ? AFE_R_SHD_POSITION : AFE_R_DOUT_POSITION], WORD);
    next->driven = 0;
    for (afe_pin pin = AFE_RG; pin <= AFE_H4; pin++)
        if (role[AFE_R_DRIVE + pin - AFE_RG]) next->driven |= AFE_PIN(pin);
    afe_sequencer_look_ahead(channel);
    drive_pins(channel, time);
}

static void check_rise(afe_channel *channel, afe_time time, bool paused) {
    const afe_marks *marks = &channel->front.marks;
    const afe_time period = time - marks->clock_edge, high = marks->clock_return - marks->clock_edge;
    const afe_time shorter = high < period - high ? high : period - high;
    afe_evaluated(channel, AFE_C_UNKNOWN_LEVEL);
    afe_check_span(channel, AFE_C_TCONV, marks->clock_edge, time, CLI, "CLI period");
    afe_check_span(channel, AFE_C_TADC, marks->clock_return, time, CLI, "CLI low for");
    /* A phase that is too short outright has been reported already. */
    if (!paused && 5 * shorter < 2 * period && shorter >= channel->chip->tally[AFE_C_TADC].limit)
        afe_violate(channel, AFE_C_TADC, (afe_place){marks->clock_edge, time, CLI}, afe_nanoseconds(shorter),
                    "CLI is high for %s %% of its period; the duty must be 40 to 60 %%",
                    afe_show_number(100 * (double)high / (double)period, 6).text);
}

static afe_time offset_of(afe_time period, int position) {
    return (period * position + AFE_POSITIONS / 2) / AFE_POSITIONS;
}

static void cli_rise(afe_channel *channel, afe_time time) {
    afe_chip *chip = channel->chip;
    afe_front *front = &channel->front;
    afe_front_state *state = &front->state;
    const afe_time measured = state->clock_edges ? time - front->marks.clock_edge : 0;
    const bool paused = measured > AFE_SECOND || (state->cli_period && measured / PAUSE > state->cli_period);
    const bool checked = afe_count_edge(&state->clock_edges);
    if (checked) check_rise(channel, time, paused);
    if (measured && !paused) state->period = measured;

    state->cli_period = measured;
    front->marks.clock_edge = time;

    const uint32_t levels = afe_sequencer_step(channel) | (checked ? AFE_PERIOD_CHECKED : 0);
    if (!afe_role_of(channel, AFE_R_CORE_RUNS)) return;
    /* Until a period has been measured, the clocks run as at the rated speed and nothing is sampled. */
    const afe_time period = state->period ? state->period : afe_from_seconds(1 / chip->part->rated_hz);
    const unsigned possible = state->period ? ~0U : ~(unsigned)(REFERENCE | DATA);
    const afe_time shd = offset_of(period, afe_role_of(channel, AFE_R_SHD_POSITION));
    for (size_t i = 0; i < channel->plan.count; i++) {
        const afe_time offset = offset_of(period, channel->plan.at[i].position);
        afe_schedule(chip, (afe_event){.time = time + chip->tCLIDLY + offset,
                                       .span = (state->period ? shd : -time - chip->tCLIDLY) - offset,
                                       .data = levels,
                                       .detail = (uint16_t)(channel->plan.at[i].actions & possible),
                                       .kind = AFE_E_POSITION,
                                       .channel = (uint8_t)channel->index});
    }
}

void afe_core_cli(afe_channel *channel, const afe_instant *at) {
    afe_front *front = &channel->front;
    if (at->rose & CLI) {
        cli_rise(channel, at->time);
    } else if (at->fell & CLI) {
        if (front->state.clock_edges == AFE_CHECKED_EDGE)
            afe_check_span(channel, AFE_C_TADC, front->marks.clock_edge, at->time, CLI, "CLI high for");
        front->marks.clock_return = at->time;
    } else {
        front->state.clock_edges = 0;
    }
}

static void sample_data(afe_channel *channel, const afe_event *event) {
    const afe_front *front = &channel->front;
    const afe_time spacing = event->time - front->marks.shp_edge;
    if (event->data & AFE_PERIOD_CHECKED && front->state.core_referenced &&
        afe_falls_short(channel, AFE_C_TS2, spacing)) {
        const afe_field *field = afe_part_role(channel->chip->part, AFE_R_SHP_POSITION);
        const afe_register *reg = afe_part_register(channel->chip->part, field->address);
        afe_violate(channel, AFE_C_TS2, (afe_place){front->marks.shp_edge, event->time, AFE_SAMPLING_CLOCKS},
                    afe_nanoseconds(spacing), "SHP to SHD %s ns, minimum %s ns (positions %d and %d%s)",
                    afe_show_number(afe_nanoseconds(spacing), 6).text,
                    afe_show_number(channel->chip->tally[AFE_C_TS2].check.limit, 9).text,
                    afe_role_of(channel, AFE_R_SHP_POSITION), afe_role_of(channel, AFE_R_SHD_POSITION),
                    channel->registers.word[reg->address] == reg->reset ? ", as SAMPCONTROL has them after reset" : "");
    }
    afe_take_data(channel, event->time);
}

static void add_word(afe_channel *channel, const afe_event *event) {
    afe_front *front = &channel->front;
    const bool clamping = event->data & AFE_PERIOD_CLPOB;
    if (clamping && !front->state.core_clamping) afe_clamp_pulse_begins(channel, AFE_CLPOB_PULSE, event->time);
    if (!clamping && front->state.core_clamping) afe_clamp_pulse_ends(channel, AFE_CLPOB_PULSE, event->time);
    front->state.core_clamping = clamping;
    front->counts.fresh_cycles++;
    afe_add_record(channel, event->time, event->time + channel->chip->tOD, event->time + event->span,
                   afe_record_flags(event->data), 0);
    if (channel->chip->watched) afe_show_word(channel, channel->path.count - 1, event->time);
}

static uint32_t moved(uint32_t levels, unsigned actions, unsigned rise, unsigned fall, uint32_t pin) {
    return actions & fall ? levels & ~pin : actions & rise ? levels | pin : levels;
}

void afe_core_position(afe_channel *channel, const afe_event *event) {
    afe_front *front = &channel->front;
    const unsigned actions = event->detail;
    /* Samples come before the clocks move, as a sample at the instant of a step reads the old value. */
    if (actions & REFERENCE) {
        const bool bypassed = afe_role_of(channel, AFE_R_RESTORE_BYPASS) && event->data & AFE_PERIOD_PBLK;
        const double share = bypassed ? 0 : channel->chip->param[AFE_P_RESTORE_SHARE];
        afe_take_reference(channel, event->time, (afe_time)(share * (double)front->state.period));
        front->marks.shp_edge = event->time;
        front->state.core_referenced = true;
    }
    if (actions & DATA) sample_data(channel, event);
    if (actions & WORD) add_word(channel, event);

    uint32_t levels = front->state.core_levels;
    if (actions & BEGIN) levels = (levels & ~(uint32_t)PERIOD_LEVELS) | (event->data & PERIOD_LEVELS);
    levels = moved(levels, actions, H1_RISE, H1_FALL, H1);
    levels = moved(levels, actions, RG_RISE, RG_FALL, RG);
    levels = moved(levels, actions, REFERENCE, DATA, AFE_PIN(AFE_SHP));
    levels = moved(levels, actions, DATA, REFERENCE, AFE_PIN(AFE_SHD));
    front->state.core_levels = moved(levels, actions, DOUT_RISE, DOUT_FALL, AFE_PIN(AFE_DATACLK));
    drive_pins(channel, event->time);
}

afe_time afe_core_next_output(const afe_chip *chip, const afe_event *event) {
    if (event->detail & (BEGIN | H1_RISE | H1_FALL | RG_RISE | RG_FALL)) return event->time;
    return event->detail & WORD ? event->time + chip->tOD : AFE_NEVER;
}
