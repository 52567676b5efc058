/* A chip's life, from creation to the end of its run, and its listeners. */
#include "models/base/aligned.h"
#include "models/base/quantity.h"
#include "models/control/checks.h"

#include <string.h>

const char *afe_version(void) { return AFE_VERSION; }

static void create_channel(afe_chip *chip, int index) {
    afe_channel *channel = &chip->channel[index];
    channel->chip = chip;
    channel->index = index;
    channel->bus.level = AFE_X;
    channel->front.counts.h = AFE_COUNTER_END; /* stopped, until the first HD */
    channel->front.counts.shp_pixel = -1;
    channel->front.state.shp_colours = channel->front.state.shd_colours = (afe_colours){0, 1};
    afe_registers_reset(channel);
    afe_registers_decode(channel);
}

afe_status afe_create(const char *part_name, afe_chip **created) {
    const afe_part *part = afe_part_find(part_name);
    *created = NULL;
    if (!part) return AFE_INVALID;
    afe_chip *chip = afe_aligned_create(sizeof *chip);
    if (!chip) return AFE_NO_MEMORY;
    chip->part = part;
    chip->channels = part->family->channels;
    chip->horizon = chip->quick_until = -1;
    chip->due = chip->alarm = AFE_NEVER;
    chip->high = chip->unknown = chip->next_high = chip->next_unknown = ~(afe_pins)0;
    chip->drivable = afe_all_channels(part, part->family->inputs | (AFE_SENSOR_PINS & ~part->family->outputs));
    afe_keys_default(afe_option_keys, &chip->options);
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        const afe_param *param = afe_part_param(part, (afe_param_id)id);
        if (param) chip->param[id] = param->value;
    }
    afe_checks_create(chip);
    for (int i = 0; i < chip->channels; i++) create_channel(chip, i);
    *created = chip;
    return AFE_OK;
}

void afe_destroy(afe_chip *chip) { afe_aligned_destroy(chip); }

const char *afe_error(const afe_chip *chip) { return chip->fault.text; }
const afe_part *afe_part_of(const afe_chip *chip) { return chip->part; }
double afe_param_value(const afe_chip *chip, afe_param_id id) { return chip->param[id]; }
const afe_options *afe_options_of(const afe_chip *chip) { return &chip->options; }
afe_time afe_now(const afe_chip *chip) { return chip->now; }
int64_t afe_word_count(const afe_chip *chip, int channel) { return chip->channel[channel].front.counts.cycles; }

static afe_time delay_of(const afe_chip *chip, afe_param_id typical, afe_param_id worst) {
    return afe_from_seconds(chip->param[chip->options.worst && afe_part_param(chip->part, worst) ? worst : typical]);
}

static void prepare_channel(afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    const double *param = chip->param, farad_femtoseconds = param[AFE_P_COUPLING_C] * (double)AFE_SECOND;
    const bool cold = chip->options.start == AFE_START_COLD;
    afe_sampler *sampler = &channel->sampler;
    sampler->restore = (afe_dc_restore){.decay = 1,
                                        .charged = cold,
                                        .level = param[AFE_P_RESTORE_LEVEL],
                                        .rail = param[AFE_P_RAIL],
                                        .diode_drop = param[AFE_P_DIODE_DROP],
                                        .rate = 1 / (param[AFE_P_RESTORE_R] * farad_femtoseconds)};
    if (param[AFE_P_AUX1_R] > 0)
        sampler->aux1 = (afe_aux_input){AFE_AUX1_BIAS, cold, 0, 1 / (param[AFE_P_AUX1_R] * farad_femtoseconds)};
    sampler->aux2 = (afe_aux_input){.rate = param[AFE_P_AUX2_DROOP] / (double)AFE_SECOND};
    sampler->quiet_cds = -INFINITY;
    channel->power = AFE_POWER_NORMAL;
    channel->valid_from = cold ? afe_from_seconds(param[AFE_P_POWER_ON_RECOVERY]) : 0;
    afe_path_start(channel);
    afe_configure(channel, 0);
}

void afe_prepare(afe_chip *chip) {
    if (chip->started) return;
    const bool coupled = !chip->options.ideal && afe_part_param(chip->part, AFE_P_CROSSTALK);
    chip->tID = afe_from_seconds(chip->param[AFE_P_TID]);
    chip->tOD = delay_of(chip, AFE_P_TOD, AFE_P_TOD_WORST);
    chip->tH = afe_part_param(chip->part, AFE_P_TH) ? delay_of(chip, AFE_P_TH, AFE_P_TH_WORST) : chip->tOD;
    if (chip->tH > chip->tOD) chip->tH = chip->tOD;
    chip->tDV = afe_from_seconds(chip->param[AFE_P_TDV]);
    chip->tCLIDLY = afe_from_seconds(chip->param[AFE_P_TCLIDLY]);
    chip->crosstalk = coupled ? afe_ratio_of_db(chip->param[AFE_P_CROSSTALK]) : 0;
    chip->noise = afe_adc_noise_for(chip->param[AFE_P_NOISE]);
    /* A microvolt over, since 1 V seldom survives a waveform file's rounding exactly. */
    chip->largest_cds = chip->tally[AFE_C_INPUT_RANGE].check.limit + 1e-6;
    for (int i = 0; i < chip->channels; i++) prepare_channel(&chip->channel[i]);
}

/* Settings skip the serial port, but not the rules for what a register may hold. */
static void judge_presets(afe_channel *channel) {
    for (const afe_register *reg = channel->chip->part->family->registers; reg->name; reg++)
        if (channel->registers.word[reg->address] != reg->reset)
            afe_registers_judge(channel, reg, channel->registers.word[reg->address], 0, 0);
}

void afe_start_run(afe_chip *chip) {
    afe_prepare(chip);
    chip->started = true;
    chip->horizon = AFE_TIME_MAX;
    chip->watched |= chip->on.change != NULL;
    afe_ring_alarm(chip, 0);
    afe_tell_pins(chip);
    for (int i = 0; i < chip->channels; i++) {
        afe_tell_bus(&chip->channel[i]);
        afe_clock_sensor(&chip->channel[i], 0);
        judge_presets(&chip->channel[i]);
    }
}

void afe_finish(afe_chip *chip) {
    if (chip->finished) return;
    if (!chip->started) afe_start_run(chip);
    afe_commit(chip);
    afe_run_if_due(chip);
    /* The pixels that still wait for a sample never leave, so their values do not matter. */
    afe_flush(chip);
    for (int i = 0; i < chip->channels; i++) afe_registers_judge_required(&chip->channel[i], chip->now);
    chip->finished = true;
    chip->horizon = -1;
}

void afe_attach_sensor(afe_chip *chip, int channel, const afe_sensor_ops *ops, void *sensor, bool wired) {
    afe_sampler *sampler = &chip->channel[channel].sampler;
    sampler->ops = ops;
    sampler->sensor = sensor;
    sampler->wired = ops && wired;
    sampler->direct = sampler->plain_reference = false;
}

void afe_on_words(afe_chip *chip, afe_words_fn *listener, void *user, bool detail) {
    chip->on.words = listener;
    chip->on.words_user = user;
    chip->on.detail = listener && detail;
}

void afe_on_violation(afe_chip *chip, afe_violation_fn *listener, void *user) {
    chip->on.violation = listener;
    chip->on.violation_user = user;
}

void afe_on_write(afe_chip *chip, afe_write_fn *listener, void *user) {
    chip->on.write = listener;
    chip->on.write_user = user;
}

void afe_on_clamp_line(afe_chip *chip, afe_clamp_line_fn *listener, void *user) {
    chip->on.clamp_line = listener;
    chip->on.clamp_line_user = user;
}

void afe_on_change(afe_chip *chip, afe_change_fn *listener, void *user) {
    chip->on.change = listener;
    chip->on.change_user = user;
}
