#include "models/control/core/timing_core.h"

#include "models/base/quantity.h"

enum {
    HBLK_LEVELS = AFE_PERIOD_HBLK | AFE_PERIOD_MASK,
    PERIOD_LEVELS = AFE_PERIOD_CLPOB | AFE_PERIOD_PBLK | HBLK_LEVELS
};

/* A CLI period this many times the one before is a pause, not a new rate. */
enum { CLI_PAUSE = 8 };

static void add_position(afe_timing_core *core, int position, unsigned actions) {
    size_t at = 0;
    while (at < core->positions && core->at[at].position < position) at++;
    if (at == core->positions || core->at[at].position != position) {
        for (size_t i = core->positions++; i > at; i--) core->at[i] = core->at[i - 1];
        core->at[at].position = position;
        core->at[at].actions = 0;
    }
    core->at[at].actions |= actions;
}

void afe_core_plan(afe_timing_core *core, const afe_registers *registers) {
    const int32_t *role = registers->role;
    core->positions = 0;
    add_position(core, 0, AFE_CORE_BEGIN);
    add_position(core, role[AFE_R_H1 + 1], AFE_CORE_H1_RISE);
    add_position(core, role[AFE_R_H1 + 2], AFE_CORE_H1_FALL);
    add_position(core, role[AFE_R_RG + 1], AFE_CORE_RG_RISE);
    add_position(core, role[AFE_R_RG + 2], AFE_CORE_RG_FALL);
    add_position(core, role[AFE_R_SHP_POSITION], AFE_CORE_SHP);
    add_position(core, role[AFE_R_SHD_POSITION], AFE_CORE_SHD);
    add_position(core, role[AFE_R_DOUT_POSITION], AFE_CORE_DOUT_RISE);
    add_position(core, (role[AFE_R_DOUT_POSITION] + AFE_POSITIONS / 2) % AFE_POSITIONS, AFE_CORE_DOUT_FALL);
    add_position(core, role[role[AFE_R_TRANSPARENT] ? AFE_R_SHD_POSITION : AFE_R_DOUT_POSITION], AFE_CORE_WORD);
    core->h1_inverted = !role[AFE_R_H1];
    core->hblk_retimed = role[AFE_R_HBLK_RETIME];
    core->driven = 0;
    for (afe_pin pin = AFE_RG; pin <= AFE_H4; pin++)
        if (role[AFE_R_DRIVE + pin - AFE_RG]) core->driven |= AFE_PIN(pin);
}

bool afe_core_was_paused(const afe_timing_core *core, afe_time time) {
    const afe_time measured = time - core->cli_rise;
    return measured > AFE_SECOND || (core->cli_period && measured / CLI_PAUSE > core->cli_period);
}

void afe_core_measure(afe_timing_core *core, afe_time time, bool first) {
    const afe_time measured = first ? 0 : time - core->cli_rise;
    if (measured && !afe_core_was_paused(core, time)) core->period = measured;
    core->cli_period = measured;
    core->cli_rise = time;
    core->cli_rises++;
}

static afe_time position_offset(afe_time period, int position) {
    return (period * position + AFE_POSITIONS / 2) / AFE_POSITIONS;
}

void afe_core_queue_period(const afe_timing_core *core, const afe_registers *registers, const afe_config *config,
                           afe_event period, afe_event_queue *queue) {
    /* Until a period has been measured, the clocks run as at the rated speed and nothing is sampled. */
    const afe_time length = core->period ? core->period : afe_from_seconds(1 / config->part->rated_hz);
    const unsigned possible = core->period ? ~0U : ~(unsigned)(AFE_CORE_SHP | AFE_CORE_SHD);
    const afe_time start = core->cli_rise + config->tCLIDLY;
    const afe_time shd = core->period ? start + position_offset(length, registers->role[AFE_R_SHD_POSITION]) : 0;
    for (size_t i = 0; i < core->positions; i++) {
        period.time = start + position_offset(length, core->at[i].position);
        period.span = shd - period.time;
        period.detail = (uint16_t)(core->at[i].actions & possible);
        afe_queue_add(queue, period);
    }
}

static uint32_t moved(uint32_t levels, unsigned actions, unsigned rise, unsigned fall, afe_pin pin) {
    return actions & fall ? levels & ~AFE_PIN(pin) : actions & rise ? levels | AFE_PIN(pin) : levels;
}

/* Before blanking. */
static bool h1_is_high(const afe_timing_core *core, uint32_t levels) {
    return ((levels & AFE_PIN(AFE_H1)) != 0) != core->h1_inverted;
}

/* H1 is at the mask's level on at least one side of this instant, so switching between the two makes no runt. */
static bool h1_meets_mask(const afe_timing_core *core, uint32_t after, uint32_t hblk) {
    const bool mask = hblk & AFE_PERIOD_MASK;
    return h1_is_high(core, core->levels) == mask || h1_is_high(core, after) == mask;
}

static uint32_t retime_hblk(const afe_timing_core *core, uint32_t levels, uint32_t wanted) {
    uint32_t hblk = core->levels & HBLK_LEVELS;
    if (hblk && hblk != wanted && h1_meets_mask(core, levels, hblk)) hblk = 0;
    if (!hblk && wanted && h1_meets_mask(core, levels, wanted)) hblk = wanted;
    return (levels & ~(uint32_t)HBLK_LEVELS) | hblk;
}

void afe_core_move_clocks(afe_timing_core *core, const afe_event *event) {
    const unsigned actions = event->detail;
    uint32_t levels = core->levels;
    if (actions & AFE_CORE_BEGIN) levels = (levels & ~(uint32_t)PERIOD_LEVELS) | (event->data & PERIOD_LEVELS);
    levels = moved(levels, actions, AFE_CORE_H1_RISE, AFE_CORE_H1_FALL, AFE_H1);
    if (core->hblk_retimed) levels = retime_hblk(core, levels, event->data & HBLK_LEVELS);
    levels = moved(levels, actions, AFE_CORE_RG_RISE, AFE_CORE_RG_FALL, AFE_RG);
    levels = moved(levels, actions, AFE_CORE_SHP, AFE_CORE_SHD, AFE_SHP);
    levels = moved(levels, actions, AFE_CORE_SHD, AFE_CORE_SHP, AFE_SHD);
    core->levels = moved(levels, actions, AFE_CORE_DOUT_RISE, AFE_CORE_DOUT_FALL, AFE_DATACLK);
}

uint32_t afe_core_high_pins(const afe_timing_core *core, const afe_registers *registers, const afe_family *family) {
    const int32_t *role = registers->role;
    const uint32_t levels = core->levels;
    const bool h1 = levels & AFE_PERIOD_HBLK ? (levels & AFE_PERIOD_MASK) != 0 : h1_is_high(core, levels);
    const bool rg = !(levels & AFE_PIN(AFE_RG)) == !role[AFE_R_RG];
    const uint32_t outputs =
        (rg ? AFE_PIN(AFE_RG) : 0) | (h1 ? AFE_PIN(AFE_H1) | AFE_PIN(AFE_H3) : AFE_PIN(AFE_H2) | AFE_PIN(AFE_H4));
    const uint32_t internal = (levels ^ (AFE_PERIOD_CLPOB | AFE_PERIOD_PBLK)) & (uint32_t)family->internal;
    return (role[AFE_R_OUTPUTS_OFF] ? 0 : outputs) | internal; /* CLPOB and PBLK are active low */
}

afe_time afe_core_next_output(const afe_event *event, afe_time tOD) {
    if (event->detail & (AFE_CORE_BEGIN | AFE_CORE_H1_RISE | AFE_CORE_H1_FALL | AFE_CORE_RG_RISE | AFE_CORE_RG_FALL))
        return event->time;
    return event->detail & AFE_CORE_WORD ? event->time + tOD : AFE_NEVER;
}
