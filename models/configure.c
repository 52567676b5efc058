/* Passes a change of the registers, of STBY or of the time on to the rest of a channel. */
#include "models/chip.h"

afe_input afe_input_in_use(const afe_chip *chip, int channel) {
    return afe_selected_input(&chip->channel[channel].registers, channel);
}

afe_pins afe_clocks_in_use(const afe_chip *chip, int channel) {
    const afe_pins clocks = chip->has_core                                 ? AFE_BIT(AFE_CLI)
                            : afe_input_in_use(chip, channel) == AFE_CCDIN ? AFE_PIXEL_CLOCKS
                                                                           : AFE_BIT(AFE_DATACLK);
    return clocks << channel * AFE_CHANNEL_B;
}

uint32_t afe_active_low_pins(const afe_chip *chip, int index) {
    return afe_selected_active_low(&chip->channel[index].registers);
}

static void configure_path(afe_channel *channel, afe_time time) {
    afe_chip *chip = channel->chip;
    afe_datapath *path = &channel->path;
    const afe_path_settings settings =
        afe_mode_path_settings(&channel->mode, &chip->config, &channel->registers, channel->index, time);
    if (!chip->started) {
        path->converting = path->latest = settings;
        return;
    }
    chip->zones = 0;
    afe_path_end_settings(path);
    afe_flush(chip);
    afe_path_begin_settings(path, &settings);
}

static void set_timer(afe_chip *chip, afe_time time) {
    const afe_time times[] = {chip->config.options.checks_from, chip->config.options.supply_at,
                              chip->channel[0].mode.valid_from, chip->channel[1].mode.valid_from};
    const afe_time window_edge = afe_next_window_edge(chip);
    chip->settings_timer = AFE_NEVER;
    for (size_t i = 0; i < AFE_COUNT(times); i++)
        if (times[i] > time && times[i] < chip->settings_timer) chip->settings_timer = times[i];
    chip->queue.timer = window_edge < chip->settings_timer ? window_edge : chip->settings_timer;
    afe_queue_find_due(&chip->queue);
}

void afe_configure(afe_channel *channel, afe_time time) {
    afe_chip *chip = channel->chip;
    const bool stby = chip->levels.high & ~chip->levels.unknown & chip->config.part->family->inputs & AFE_BIT(AFE_STBY);
    if (chip->started) afe_reach_sensors(chip); /* what they did so far, they did in the old mode */
    const uint32_t redefined = afe_mode_update(&channel->mode, &chip->config, &channel->registers, stby, time);
    channel->path.has_colours |= channel->mode.steered;
    afe_plan_edges(chip);
    if (redefined && !chip->has_core) afe_restart_pins(channel, time, redefined);
    configure_path(channel, time);
    afe_bus_configure(channel, time);
    if (chip->has_core) afe_core_configure(channel, time);
    set_timer(chip, time);
    if (chip->started) afe_notify_configured(&channel->monitors, &time);
}

AFE_NOINLINE void afe_timer_expires(afe_chip *chip, afe_time time) {
    const bool settings_change = !time || time == chip->settings_timer;
    if (time == afe_next_window_edge(chip)) afe_pass_window_edge(chip);
    for (int i = 0; i < chip->channels && settings_change; i++) configure_path(&chip->channel[i], time);
    if (!chip->checking && time >= chip->config.options.checks_from) afe_begin_checks(chip);
    set_timer(chip, time);
    for (int i = 0; i < chip->channels && settings_change && time; i++)
        afe_notify_configured(&chip->channel[i].monitors, &time);
}
