/* What the registers, STBY and the time mean to the rest of a channel. All of it is worked out afresh at each change.
 */
#include "models/base/quantity.h"
#include "models/control/checks.h"

enum { INPUT_CCD, INPUT_AUX1, INPUT_AUX2 };

#define NOISE_SPECIFIED_DB 6.0

afe_input afe_input_in_use(const afe_chip *chip, int channel) {
    const int input = afe_role_of(&chip->channel[channel], AFE_R_INPUT);
    return input == INPUT_AUX1 ? AFE_AUX1IN : input == INPUT_AUX2 ? AFE_AUX2IN : channel ? AFE_CCDIN_B : AFE_CCDIN;
}

afe_pins afe_clocks_in_use(const afe_chip *chip, int channel) {
    const afe_pins clocks = afe_has_timing_core(chip->part)                                  ? AFE_BIT(AFE_CLI)
                            : afe_role_of(&chip->channel[channel], AFE_R_INPUT) == INPUT_CCD ? AFE_PIXEL_CLOCKS
                                                                                             : AFE_BIT(AFE_DATACLK);
    return clocks << channel * AFE_CHANNEL_B;
}

uint32_t afe_active_low_pins(const afe_chip *chip, int index) {
    const afe_channel *channel = &chip->channel[index];
    const bool clamps_high = afe_role_of(channel, AFE_R_CLP_POLARITY);
    return (afe_role_of(channel, AFE_R_SH_POLARITY) ? 0 : AFE_SAMPLING_CLOCKS) |
           (afe_role_of(channel, AFE_R_DATACLK_POLARITY) ? AFE_PIN(AFE_DATACLK) : 0) |
           (clamps_high ? 0 : AFE_PIN(AFE_CLPDM)) |
           (clamps_high || afe_role_of(channel, AFE_R_CLPOB_POLARITY) ? 0 : AFE_PIN(AFE_CLPOB)) |
           (clamps_high || afe_role_of(channel, AFE_R_PBLK_POLARITY) ? 0 : AFE_PIN(AFE_PBLK));
}

static void configure_pins(afe_channel *channel, afe_time time) {
    afe_chip *chip = channel->chip;
    const bool core = afe_has_timing_core(chip->part);
    const uint32_t active_low = afe_active_low_pins(chip, channel->index);
    channel->ccd = afe_role_of(channel, AFE_R_INPUT) == INPUT_CCD;
    channel->steerable = afe_part_role(chip->part, AFE_R_STEERING) != NULL;
    channel->steered = channel->ccd && afe_role_of(channel, AFE_R_STEERING);
    channel->transparent = afe_role_of(channel, AFE_R_TRANSPARENT);
    uint32_t in_use = (uint32_t)chip->part->family->inputs;
    if (!channel->ccd) in_use &= ~(AFE_SAMPLING_CLOCKS | AFE_CLAMP_PINS);
    channel->heard = in_use;
    if (!channel->steered && !core) in_use &= ~AFE_SYNC_PINS;
    /* No interval is measured across a change of polarity or of mode. */
    const uint32_t redefined = (active_low ^ channel->active_low) | (in_use ^ channel->in_use);
    if (redefined && !core) afe_pixel_clocks_restart(channel, time, redefined);

    channel->active_low = active_low;
    channel->in_use = in_use;
    if (!core) afe_pixel_clocks_choose(chip);
    chip->plain = core || chip->on.change ? 0 : AFE_PIXEL_CLOCKS & in_use;
}

static void configure_power(afe_channel *channel, afe_time time) {
    const afe_chip *chip = channel->chip;
    const bool stby = chip->high & ~chip->unknown & chip->part->family->inputs & AFE_BIT(AFE_STBY);
    const afe_power power = stby ? AFE_POWER_SHUTDOWN : (afe_power)afe_role_of(channel, AFE_R_POWER);
    if (power < channel->power) {
        const afe_param_id recovery =
            channel->power == AFE_POWER_SHUTDOWN ? AFE_P_SHUTDOWN_RECOVERY : AFE_P_STANDBY_RECOVERY;
        const afe_time recovered = time + afe_from_seconds(chip->param[recovery]);
        if (recovered > channel->valid_from) channel->valid_from = recovered;
    }
    channel->power = power;
}

static void set_gains(const afe_channel *channel, afe_path_settings *settings) {
    const afe_chip *chip = channel->chip;
    const double *param = chip->param, before_vga = param[AFE_P_NOISE_BEFORE_VGA];
    const bool has_pxga = channel->ccd && afe_part_role(chip->part, AFE_R_PXGA_ON);
    const double mismatch = channel->index && !chip->options.ideal ? 1 + param[AFE_P_GAIN_MISMATCH] : 1;
    const int code = afe_role_of(channel, AFE_R_VGA_GAIN);
    settings->vga_code = afe_role_of(channel, AFE_R_INPUT) == INPUT_AUX2 ? afe_aux2_gain_code(code) : code;
    settings->vga_db = param[AFE_P_VGA_MIN] + param[AFE_P_VGA_STEP] * settings->vga_code;
    for (int colour = 0; colour < AFE_COLOURS; colour++) {
        double db = settings->vga_db;
        if (has_pxga)
            db += afe_role_of(channel, AFE_R_PXGA_ON) ? afe_pxga_db(afe_role_of(channel, AFE_R_PXGA_GAIN + colour))
                                                      : AFE_PXGA_OFF_DB;
        const double more_gain = afe_ratio_of_db(db - NOISE_SPECIFIED_DB);
        settings->gain_db[colour] = db;
        settings->coloured |= db != settings->gain_db[0];
        settings->gain[colour] = afe_ratio_of_db(db) / channel->path.lsb * mismatch;
        /* Two independent Gaussian sources, one each side of the gain, add up to one. */
        settings->noise[colour] = (float)(chip->noise * sqrt(before_vga * more_gain * more_gain + 1 - before_vga));
    }
}

static void configure_path(afe_channel *channel, afe_time time) {
    const afe_chip *chip = channel->chip;
    const double *param = chip->param;
    const double level = afe_role_of(channel, AFE_R_CLAMP_LEVEL) * param[AFE_P_CLAMP_STEP];
    const bool invalid = channel->power != AFE_POWER_NORMAL || time < channel->valid_from;
    afe_path_settings settings = {
        .level = afe_role_of(channel, AFE_R_INPUT) == INPUT_AUX1 ? ldexp(0.5, chip->part->bits) : level,
        .ccd = channel->ccd,
        .loop_on = !afe_role_of(channel, AFE_R_CLAMP_OFF),
        .loop_holds = channel->power != AFE_POWER_NORMAL || !channel->ccd,
        .fast_update = afe_role_of(channel, AFE_R_FAST_UPDATE),
        .loop_gain =
            param[AFE_P_CLAMP_GAIN] * (afe_role_of(channel, AFE_R_CLAMP_FAST) ? param[AFE_P_CLPSPEED_FACTOR] : 1),
        .fast_gain = param[AFE_P_CLAMP_GAIN] * param[AFE_P_FASTUPDATE_FACTOR],
        .output = {.blank_code = (uint16_t)(afe_role_of(channel, AFE_R_BLANK_TO_LEVEL) ? level : 0),
                   .gray = afe_role_of(channel, AFE_R_GRAY) ? UINT16_MAX : 0,
                   .driven = afe_role_of(channel, AFE_R_OUTPUTS_OFF) ? 0 : UINT16_MAX,
                   .flags = (uint8_t)((invalid ? AFE_WORD_INVALID : 0) |
                                      (afe_role_of(channel, AFE_R_THREE_STATE) ? AFE_WORD_FLOATING : 0))}};
    if (!chip->options.ideal && time >= chip->options.supply_at)
        settings.supply = chip->options.supply_step * afe_ratio_of_db(-param[AFE_P_PSR]) / channel->path.lsb;
    set_gains(channel, &settings);
    afe_path_configure(channel, &settings);
}

static void set_alarm(afe_chip *chip, afe_time time) {
    const afe_time times[] = {chip->options.checks_from, chip->options.supply_at, chip->channel[0].valid_from,
                              chip->channel[1].valid_from};
    chip->alarm = AFE_NEVER;
    for (size_t i = 0; i < AFE_COUNT(times); i++)
        if (times[i] > time && times[i] < chip->alarm) chip->alarm = times[i];
    afe_set_due(chip);
}

void afe_configure(afe_channel *channel, afe_time time) {
    configure_pins(channel, time);
    configure_power(channel, time);
    configure_path(channel, time);
    afe_bus_configure(channel, time);
    if (afe_has_timing_core(channel->chip->part)) afe_core_configure(channel, time);
    set_alarm(channel->chip, time);
}

void afe_ring_alarm(afe_chip *chip, afe_time time) {
    for (int i = 0; i < chip->channels; i++) configure_path(&chip->channel[i], time);
    if (!chip->checking && time >= chip->options.checks_from) afe_checks_begin(chip);
    set_alarm(chip, time);
}
