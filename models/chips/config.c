#include "models/chips/config.h"

#include "models/base/quantity.h"

#include <math.h>

#define OPTION(member) offsetof(afe_options, member)

const afe_key afe_option_keys[] = {
    {"analog", AFE_KEY_CHOICE, OPTION(ideal), "typical", "typical|ideal", 0, 0,
     "typical adds noise, nonlinearity and the rest of the sheet's typical figures"},
    {"seed", AFE_KEY_INTEGER, OPTION(seed), "1", "", 0, 9e18, "of all random numbers"},
    {"start", AFE_KEY_CHOICE, OPTION(start), "unstated", "unstated|warm|cold", 0, 0,
     "cold: power comes on at time 0; warm: long before; unstated: warm, with a warning for early writes"},
    {"corner", AFE_KEY_CHOICE, OPTION(worst), "typical", "typical|worst", 0, 0,
     "worst takes the limits of tH and tOD, where the sheet has them"},
    {"block", AFE_KEY_INTEGER, OPTION(block), "512", "", 1, 1e9,
     "pixels converted at a time, up to 512; no word changes"},
    {"vector", AFE_KEY_CHOICE, OPTION(vector), "auto", "auto|portable|avx2|avx512", 0, 0,
     "the widest instructions to use; no word changes"},
    {"checks.from", AFE_KEY_TIME, OPTION(checks_from), "0", "s", 0, 9000, "when checking starts"},
    {"checks.tolerance", AFE_KEY_REAL, OPTION(tolerance), "200 ppm", "", 0, 0.1,
     "by how much a clock may be faster than tCONV and fSCLK allow"},
    {"supply.step", AFE_KEY_REAL, OPTION(supply_step), "0", "V", -3, 3, "a step in the supply, under analog: typical"},
    {"supply.at", AFE_KEY_TIME, OPTION(supply_at), "0", "s", 0, 9000, "when it comes"},
    {0},
};

void afe_config_default(afe_config *config, const afe_part *part) {
    config->part = part;
    afe_keys_default(afe_option_keys, &config->options);
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        const afe_param *param = afe_part_param(part, (afe_param_id)id);
        if (param) config->param[id] = param->value;
    }
}

static afe_time delay_of(const afe_config *config, afe_param_id typical, afe_param_id worst) {
    const bool at_worst = config->options.worst && afe_part_param(config->part, worst);
    return afe_from_seconds(config->param[at_worst ? worst : typical]);
}

void afe_config_set_delays(afe_config *config) {
    config->tID = afe_from_seconds(config->param[AFE_P_TID]);
    config->tOD = delay_of(config, AFE_P_TOD, AFE_P_TOD_WORST);
    config->tH = afe_part_param(config->part, AFE_P_TH) ? delay_of(config, AFE_P_TH, AFE_P_TH_WORST) : config->tOD;
    if (config->tH > config->tOD) config->tH = config->tOD;
    config->tDV = afe_from_seconds(config->param[AFE_P_TDV]);
    config->tCLIDLY = afe_from_seconds(config->param[AFE_P_TCLIDLY]);
}

/* "Max CCD Black Pixel Amplitude". An input clamp takes up more. The AD9942's figure falls as the gain rises, and is
 * then its loop's range. */
double afe_largest_black(const afe_config *config, double vga_db) {
    const double usual = 0.1;
    const afe_param *input_clamp = afe_part_param(config->part, AFE_P_INPUT_CLAMP_RANGE);
    const afe_param *loop = afe_part_param(config->part, AFE_P_CLAMP_RANGE);
    if (input_clamp) return input_clamp->value;
    return afe_has_timing_core(config->part) ? fmin(usual, loop->value / pow(10, vga_db / 20)) : usual;
}
