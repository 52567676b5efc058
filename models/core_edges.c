/* A timing core at work: CLI, HD and VD at the pins, and the positions of each period that follow from them. */
#include "models/chip.h"

static void drive_core_pins(afe_channel *channel, afe_time time) {
    const afe_family *family = channel->chip->config.part->family;
    const uint32_t high = afe_core_high_pins(&channel->core, &channel->registers, family);
    afe_drive_own(channel, time, (uint32_t)(family->internal | family->outputs),
                  (uint32_t)family->internal | channel->core.driven,
                  AFE_UNLIKELY(channel->delayed_outputs) ? afe_delay_outputs(channel, time, high) : high);
}

void afe_core_configure(afe_channel *channel, afe_time time) {
    afe_core_plan(&channel->core, &channel->registers);
    afe_sequencer_find_toggle(&channel->sequencer, &channel->registers);
    drive_core_pins(channel, time);
}

static afe_edge core_edge(const afe_channel *channel, afe_time time, bool checked) {
    return (afe_edge){.time = time,
                      .active = channel->core.windows,
                      .checked = checked,
                      .clocks = &channel->clocks,
                      .mode = &channel->mode};
}

static void cli_rise(afe_channel *channel, afe_time time) {
    afe_chip *chip = channel->chip;
    afe_timing_core *core = &channel->core;
    const bool first = !core->cli_edges;
    const afe_edge edge = core_edge(channel, time, afe_count_edge(&core->cli_edges) && channel->mode.running);
    afe_notify_cli_rise(&channel->monitors, &edge);
    afe_core_measure(core, time, first);
    const uint32_t levels = afe_sequencer_step(&channel->sequencer, &channel->registers, &chip->config);
    const afe_event period = {.data = levels | (edge.checked ? AFE_PERIOD_CHECKED : 0),
                              .kind = AFE_E_POSITION,
                              .channel = (uint8_t)channel->index};
    if (channel->registers.role[AFE_R_CORE_RUNS] && channel->mode.power != AFE_POWER_SHUTDOWN)
        afe_core_queue_period(core, &channel->registers, &chip->config, period, &chip->queue);
}

AFE_NOINLINE void afe_cli_edge(afe_channel *channel, const afe_pin_change *at) {
    afe_timing_core *core = &channel->core;
    if (at->rose & AFE_PIN(AFE_CLI)) {
        cli_rise(channel, at->time);
    } else if (at->fell & AFE_PIN(AFE_CLI)) {
        const afe_edge edge =
            core_edge(channel, at->time, core->cli_edges == AFE_CHECKED_EDGE && channel->mode.running);
        afe_notify_cli_fall(&channel->monitors, &edge);
        core->cli_fall = at->time;
    } else {
        core->cli_edges = 0;
    }
}

void afe_core_sync(afe_channel *channel, const afe_pin_change *at) {
    afe_registers *registers = &channel->registers;
    if (!afe_sequencer_sync(&channel->sequencer, registers, at) || !registers->any_waits) return;
    afe_registers_update(registers);
    channel->last_update = at->time;
    afe_registers_decode(registers, channel->chip->config.part->family);
    afe_configure(channel, at->time);
}

static void core_shp(afe_channel *channel, const afe_event *event) {
    const bool bypassed = channel->registers.role[AFE_R_RESTORE_BYPASS] && event->data & AFE_PERIOD_PBLK;
    const double share = bypassed ? 0 : channel->chip->config.param[AFE_P_RESTORE_SHARE];
    afe_take_reference(channel->chip, channel->index, event->time, (afe_time)(share * (double)channel->core.period));
    channel->core.shp_edge = event->time;
    channel->core.referenced = true;
}

static void core_shd(afe_channel *channel, const afe_event *event) {
    const afe_edge edge = core_edge(channel, event->time, event->data & AFE_PERIOD_CHECKED);
    afe_notify_core_shd(&channel->monitors, &edge);
    afe_take_data(channel->chip, channel->index, event->time);
}

static void core_word(afe_channel *channel, const afe_event *event) {
    afe_chip *chip = channel->chip;
    const uint32_t before = channel->core.windows;
    channel->core.windows = event->data & (AFE_PERIOD_CLPOB | AFE_PERIOD_PBLK);
    if (before != channel->core.windows) afe_window_edges(channel, event->time, before, before ^ channel->core.windows);
    afe_clocks_convert(&channel->clocks, event->time, true);
    const afe_record record = {.edge_time = event->time,
                               .word_time = event->time + chip->config.tOD,
                               .sample_time = event->time + event->span,
                               .flags = afe_record_flags(event->data)};
    if (afe_path_add(&channel->path, record)) afe_flush(chip);
    if (chip->bus_followed) afe_show_word(channel, channel->path.count - 1, event->time);
}

/* Samples come before the clocks move, as a sample at the instant of a step reads the old value. */
AFE_NOINLINE void afe_core_position(afe_channel *channel, const afe_event *event) {
    if (event->detail & AFE_CORE_SHP) core_shp(channel, event);
    if (event->detail & AFE_CORE_SHD) core_shd(channel, event);
    if (event->detail & AFE_CORE_WORD) core_word(channel, event);
    afe_core_move_clocks(&channel->core, event);
    drive_core_pins(channel, event->time);
}
