#include "models/control/mode.h"

#include "models/base/quantity.h"

enum { INPUT_CCD, INPUT_AUX1, INPUT_AUX2 };

#define NOISE_SPECIFIED_DB 6.0

afe_input afe_selected_input(const afe_registers *registers, int channel) {
    const int input = registers->role[AFE_R_INPUT];
    return input == INPUT_AUX1 ? AFE_AUX1IN : input == INPUT_AUX2 ? AFE_AUX2IN : channel ? AFE_CCDIN_B : AFE_CCDIN;
}

uint32_t afe_selected_active_low(const afe_registers *registers) {
    const int32_t *role = registers->role;
    const bool clamps_high = role[AFE_R_CLP_POLARITY];
    return (role[AFE_R_SH_POLARITY] ? 0 : AFE_SAMPLING_CLOCKS) |
           (role[AFE_R_DATACLK_POLARITY] ? AFE_PIN(AFE_DATACLK) : 0) | (clamps_high ? 0 : AFE_PIN(AFE_CLPDM)) |
           (clamps_high || role[AFE_R_CLPOB_POLARITY] ? 0 : AFE_PIN(AFE_CLPOB)) |
           (clamps_high || role[AFE_R_PBLK_POLARITY] ? 0 : AFE_PIN(AFE_PBLK));
}

void afe_mode_power_on(afe_mode *mode, const afe_config *config) {
    const bool cold = config->options.start == AFE_START_COLD;
    mode->power = AFE_POWER_NORMAL;
    mode->valid_from = cold ? afe_from_seconds(config->param[AFE_P_POWER_ON_RECOVERY]) : 0;
}

static void update_power(afe_mode *mode, const afe_config *config, afe_power power, afe_time time) {
    if (power < mode->power) {
        const afe_param_id recovery =
            mode->power == AFE_POWER_SHUTDOWN ? AFE_P_SHUTDOWN_RECOVERY : AFE_P_STANDBY_RECOVERY;
        const afe_time recovered = time + afe_from_seconds(config->param[recovery]);
        if (recovered > mode->valid_from) mode->valid_from = recovered;
    }
    mode->power = power;
}

uint32_t afe_mode_update(afe_mode *mode, const afe_config *config, const afe_registers *registers, bool stby,
                         afe_time time) {
    const afe_part *part = config->part;
    const int32_t *role = registers->role;
    const afe_mode before = *mode;
    mode->active_low = afe_selected_active_low(registers);
    mode->ccd = role[AFE_R_INPUT] == INPUT_CCD;
    mode->steerable = afe_part_role(part, AFE_R_STEERING) != NULL;
    mode->steered = mode->ccd && role[AFE_R_STEERING];
    mode->transparent = role[AFE_R_TRANSPARENT];
    mode->readable = (uint32_t)part->family->inputs & ~(mode->ccd ? 0 : AFE_SAMPLING_CLOCKS | AFE_CLAMP_PINS);
    mode->in_use = mode->readable & ~(mode->steered || afe_has_timing_core(part) ? 0 : AFE_SYNC_PINS);
    update_power(mode, config, stby ? AFE_POWER_SHUTDOWN : (afe_power)role[AFE_R_POWER], time);
    mode->running = mode->power == AFE_POWER_NORMAL && !role[AFE_R_OUTPUTS_OFF];
    mode->judged = (mode->in_use | (uint32_t)part->family->internal) &
                   ~(role[AFE_R_CLAMP_OFF] ? AFE_PIN(AFE_CLPOB) : 0) &
                   (mode->running ? UINT32_MAX : AFE_PORT_PINS | AFE_PIN(AFE_STBY));
    return (before.active_low ^ mode->active_low) | (before.in_use ^ mode->in_use) | (mode->judged & ~before.judged);
}

static void set_gains(afe_path_settings *settings, const afe_config *config, const int32_t *role, int channel) {
    const double *param = config->param, before_vga = param[AFE_P_NOISE_BEFORE_VGA];
    const double lsb = afe_lsb_volts(config->part->bits), noise = config->adc_noise;
    const double mismatch = channel && !config->options.ideal ? 1 + param[AFE_P_GAIN_MISMATCH] : 1;
    const int code = role[AFE_R_VGA_GAIN];
    settings->vga_code = role[AFE_R_INPUT] == INPUT_AUX2 ? afe_aux2_gain_code(code) : code;
    settings->vga_db = param[AFE_P_VGA_MIN] + param[AFE_P_VGA_STEP] * settings->vga_code;
    for (int colour = 0; colour < AFE_COLOURS; colour++) {
        double db = settings->vga_db;
        if (settings->pxga) db += role[AFE_R_PXGA_ON] ? afe_pxga_db(role[AFE_R_PXGA_GAIN + colour]) : AFE_PXGA_OFF_DB;
        settings->pxga_gain[colour] = settings->pxga ? afe_ratio_of_db(db - settings->vga_db) : 0;
        const double more_gain = afe_ratio_of_db(db - NOISE_SPECIFIED_DB);
        settings->gain_db[colour] = db;
        settings->coloured |= db != settings->gain_db[0];
        settings->gain[colour] = afe_ratio_of_db(db) / lsb * mismatch;
        /* Two independent Gaussian sources, one each side of the gain, add up to one. */
        settings->noise[colour] = (float)(noise * sqrt(before_vga * more_gain * more_gain + 1 - before_vga));
    }
}

/* Volts at the ADC input. */
static double correction_range(const afe_config *config, double vga_db) {
    const bool fixed = config->param_given[AFE_P_CLAMP_RANGE] && !config->param_given[AFE_P_CLAMP_BLACK_RANGE];
    const double black = fixed ? 0 : config->param[AFE_P_CLAMP_BLACK_RANGE];
    return fmax(config->param[AFE_P_CLAMP_RANGE], black * afe_ratio_of_db(vga_db));
}

afe_path_settings afe_mode_path_settings(const afe_mode *mode, const afe_config *config, const afe_registers *registers,
                                         int channel, afe_time time) {
    const int32_t *role = registers->role;
    const afe_options *options = &config->options;
    const double *param = config->param;
    const double level = role[AFE_R_CLAMP_LEVEL] * param[AFE_P_CLAMP_STEP];
    const bool invalid = mode->power != AFE_POWER_NORMAL || time < mode->valid_from;
    afe_path_settings settings = {
        .time = time,
        .steering = role[AFE_R_STEERING],
        .clamp_level = level,
        .level = role[AFE_R_INPUT] == INPUT_AUX1 ? ldexp(0.5, config->part->bits) : level,
        .ccd = mode->ccd,
        .pxga = mode->ccd && afe_part_role(config->part, AFE_R_PXGA_ON),
        .level_direct = param[AFE_P_CLAMP_LEVEL_DIRECT] != 0,
        .loop_on = !role[AFE_R_CLAMP_OFF],
        .loop_holds = mode->power != AFE_POWER_NORMAL || !mode->ccd,
        .fast_update = role[AFE_R_FAST_UPDATE],
        .loop_gain = param[AFE_P_CLAMP_GAIN] * (role[AFE_R_CLAMP_FAST] ? param[AFE_P_CLPSPEED_FACTOR] : 1),
        .fast_gain = param[AFE_P_CLAMP_GAIN] * param[AFE_P_FASTUPDATE_FACTOR],
        .output = {
            .blank_code = (uint16_t)(role[AFE_R_BLANK_TO_LEVEL] ? level : 0),
            .gray = role[AFE_R_GRAY] ? UINT16_MAX : 0,
            .driven = role[AFE_R_OUTPUTS_OFF] ? 0 : UINT16_MAX,
            .flags = (uint8_t)((invalid ? AFE_WORD_INVALID : 0) | (role[AFE_R_THREE_STATE] ? AFE_WORD_FLOATING : 0))}};
    if (!options->ideal && time >= options->supply_at)
        settings.supply = options->supply_step * afe_ratio_of_db(-param[AFE_P_PSR]) / afe_lsb_volts(config->part->bits);
    set_gains(&settings, config, role, channel);
    settings.range = correction_range(config, settings.vga_db) / afe_lsb_volts(config->part->bits);
    return settings;
}
