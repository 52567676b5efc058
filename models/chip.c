/* A chip's life, from creation to the end of its run, and its listeners. */
#include "models/chip.h"

#include "models/base/aligned.h"

const char *afe_version(void) { return AFE_VERSION; }

static bool create_channel(afe_chip *chip, int index) {
    afe_channel *channel = &chip->channel[index];
    channel->chip = chip;
    channel->index = index;
    channel->bus.level = AFE_X;
    channel->sequencer.h = AFE_COUNTER_END; /* stopped, until the first HD */
    channel->view = (afe_view){.channel = index,
                               .config = &chip->config,
                               .levels = &chip->levels,
                               .registers = &channel->registers,
                               .mode = &channel->mode,
                               .clocks = &channel->clocks,
                               .steering = &channel->steering,
                               .core = &channel->core,
                               .sequencer = &channel->sequencer,
                               .port = &channel->port,
                               .sampler = &channel->sampler,
                               .sensor = &channel->sensor,
                               .path = &channel->path,
                               .analog = chip->analog,
                               .monitors = channel->monitors.observer,
                               .other_monitors = chip->channels > 1 ? chip->channel[!index].monitors.observer : NULL};
    afe_steering_start(&channel->steering);
    afe_registers_reset(&channel->registers, chip->config.part->family);
    afe_registers_decode(&channel->registers, chip->config.part->family);
    return afe_monitors_create(&channel->monitors, &channel->view, &chip->findings);
}

afe_status afe_create(const char *part_name, afe_chip **created) {
    const afe_part *part = afe_part_find(part_name);
    *created = NULL;
    if (!part) return AFE_INVALID;
    afe_chip *chip = afe_aligned_create(sizeof *chip);
    if (!chip) return AFE_NO_MEMORY;
    afe_config_default(&chip->config, part);
    chip->channels = part->family->channels;
    chip->analog_inputs = part->family->analog_inputs;
    chip->has_core = afe_has_timing_core(part);
    chip->horizon = -1;
    chip->queue.due = chip->queue.timer = AFE_NEVER;
    chip->levels = chip->next = AFE_UNDRIVEN;
    chip->unsettled = ~(afe_pins)0;
    chip->drivable = afe_all_channels(part, part->family->inputs | (AFE_SENSOR_PINS & ~part->family->outputs));
    bool made = afe_findings_create(&chip->findings, part);
    for (int i = 0; i < chip->channels && made; i++) made = create_channel(chip, i);
    if (!made) afe_destroy(chip);
    *created = made ? chip : NULL;
    return made ? AFE_OK : AFE_NO_MEMORY;
}

void afe_destroy(afe_chip *chip) {
    if (!chip) return;
    for (int i = 0; i < chip->channels; i++) afe_monitors_destroy(&chip->channel[i].monitors);
    afe_findings_destroy(&chip->findings);
    afe_aligned_destroy(chip);
}

const char *afe_error(const afe_chip *chip) { return chip->fault.text; }
const afe_part *afe_part_of(const afe_chip *chip) { return chip->config.part; }
double afe_param_value(const afe_chip *chip, afe_param_id id) { return chip->config.param[id]; }
const afe_options *afe_options_of(const afe_chip *chip) { return &chip->config.options; }
afe_time afe_acting_time(const afe_chip *chip) { return chip->moment; }
afe_time afe_now(const afe_chip *chip) { return chip->now; }
int64_t afe_word_count(const afe_chip *chip, int channel) { return chip->channel[channel].clocks.cycles; }
afe_datapath *afe_datapath_of(afe_chip *chip, int channel) { return &chip->channel[channel].path; }

bool afe_ccdin_has_source(const afe_chip *chip, int channel) {
    const afe_analog *input = &chip->analog[AFE_CCDIN + channel];
    return chip->channel[channel].sensor.wired || input->pull || input->changed || input->volts != 0;
}

afe_time afe_last_update(const afe_chip *chip, int channel) { return chip->channel[channel].last_update; }
void afe_note_moving_input(afe_chip *chip, afe_input input) { chip->analog[input].motion.moves = AFE_ENOUGH_MOVES; }

bool afe_any_pixel_clock_ran(const afe_chip *chip) {
    return afe_pixel_clocks_ran(&chip->channel[0].view) ||
           afe_pixel_clocks_ran(&chip->channel[chip->channels - 1].view);
}

void afe_prepare(afe_chip *chip) {
    afe_config *config = &chip->config;
    if (chip->started) return;
    const bool coupled = !config->options.ideal && afe_part_param(config->part, AFE_P_CROSSTALK);
    afe_config_set_delays(config);
    config->tOD += chip->board.data_delay;
    config->tH += chip->board.data_delay;
    config->adc_noise = afe_adc_noise_for(config->param[AFE_P_NOISE]);
    chip->crosstalk = coupled ? afe_ratio_of_db(config->param[AFE_P_CROSSTALK]) : 0;
    for (int i = 0; i < chip->channels; i++) {
        afe_channel *channel = &chip->channel[i];
        afe_sampler_start(&channel->sampler, config);
        afe_mode_power_on(&channel->mode, config);
        afe_listen_to_path(channel);
        afe_path_start(&channel->path, config, i, &chip->channel[0].path);
        afe_configure(channel, 0);
    }
}

void afe_start_run(afe_chip *chip) {
    afe_prepare(chip);
    chip->started = true;
    chip->horizon = AFE_TIME_MAX;
    afe_timer_expires(chip, 0);
    for (int i = 0; i < chip->channels; i++) {
        afe_clock_sensor(&chip->channel[i], 0);
        afe_notify_start(&chip->channel[i].monitors, &chip->now);
    }
}

void afe_finish(afe_chip *chip) {
    if (chip->finished) return;
    if (!chip->started) afe_start_run(chip);
    if (chip->board.ops) afe_enter_board(chip)->finish(chip->board.user);
    afe_commit(chip);
    afe_disconnect_sensors(chip);
    /* The pixels that still wait for a sample never leave, so their values do not matter. */
    afe_flush(chip);
    for (int i = 0; i < chip->channels; i++) afe_notify_finish(&chip->channel[i].monitors, &chip->now);
    chip->finished = true;
    chip->horizon = -1;
}

void afe_on_words(afe_chip *chip, afe_words_fn *listener, void *user, bool detail) {
    chip->on.words = listener;
    chip->on.words_user = user;
    chip->on.detail = listener && detail;
    for (int i = 0; i < chip->channels; i++) afe_listen_to_path(&chip->channel[i]);
}

void afe_give_positions(afe_chip *chip) { chip->on.positions = true; }

void afe_on_violation(afe_chip *chip, afe_violation_fn *listener, void *user) {
    chip->findings.listener = listener;
    chip->findings.user = user;
}

void afe_on_write(afe_chip *chip, afe_write_fn *listener, void *user) {
    chip->on.write = listener;
    chip->on.write_user = user;
}

void afe_on_clamp_line(afe_chip *chip, afe_clamp_line_fn *listener, void *user) {
    chip->on.clamp_line = listener;
    chip->on.clamp_line_user = user;
}

void afe_on_damage(afe_chip *chip, afe_damage_fn *listener, void *user) {
    chip->findings.damage_listener = listener;
    chip->findings.damage_user = user;
}

void afe_watch_changes(afe_chip *chip, const afe_watch *watch) {
    chip->watch = *watch;
    chip->findings.muted = watch->limits_violations;
}

void afe_on_change(afe_chip *chip, afe_change_fn *listener, void *user) {
    static const afe_time_window always = {0, AFE_TIME_MAX};
    afe_watch_changes(chip, &(afe_watch){listener, NULL, user, &always, listener != NULL, false});
    if (!chip->started) return;
    chip->on.change = listener;
    afe_find_unsettled_pins(chip);
    afe_follow_bus(chip);
    for (int i = 0; i < chip->channels; i++) afe_listen_to_path(&chip->channel[i]);
}
