/* When a parameter, a mode or a limit of the chip has no effect. */
#include "sim/review/unused.h"

#include "models/base/names.h"

#include <string.h>

static void review_analog(const afe_run_facts *facts) {
    const afe_options *options = afe_options_of(facts->run->chip);
    if (options->ideal) {
        static const char why[] = "`analog: ideal` has no noise, nonlinearity or supply effects";
        afe_name_unused(
            facts, AFE_WARN_UNLESS_ZERO,
            "params.noise params.noise_before_vga params.dnl params.nonlinearity params.psr params.crosstalk "
            "params.gain_mismatch supply. sensor.reset_noise sensor.read_noise sensor.electron",
            "analog", why);
        if (options->seed != 1 && !afe_given_nonzero(facts, "timing.jitter"))
            afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "seed", "analog", why);
    } else if (options->supply_step == 0) {
        afe_name_unused(facts, AFE_WARN_UNLESS_ZERO, "supply.at", "supply.step", "there is no supply.step");
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.psr", "supply.step", "there is no supply.step");
    } else {
        afe_name_if_after_end(facts, "supply.at", "supply.step");
    }
}

static void review_corner_and_start(const afe_run_facts *facts) {
    const afe_options *options = afe_options_of(facts->run->chip);
    const char *corner = afe_given(facts, "corner") ? "corner" : "params.corner";
    if (!options->worst)
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.tOD_worst params.tH_worst", corner,
                        "`corner` is not worst");
    else if (afe_part_param(facts->run->part, AFE_P_TOD_WORST))
        afe_name_unused(facts, AFE_WARN, "params.tOD params.tH", corner, "`corner: worst` uses tOD_worst and tH_worst");
    else
        afe_name_unused(facts, AFE_WARN, "corner params.corner", "chip",
                        "this part's data sheet has no worst-case output delay");
    const afe_chip *chip = facts->run->chip;
    if (!options->worst && afe_param_value(chip, AFE_P_TH) > afe_param_value(chip, AFE_P_TOD) &&
        afe_given(facts, "params.tH"))
        afe_scenario_comment(facts->run->scenario, AFE_COMMENT_WARNING, "params.tH",
                             "params.tH is longer than tOD, so it is cut to that");
    if (options->start != AFE_START_COLD)
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.power_on_recovery", "start", "`start` is not cold");
    if (options->start == AFE_START_WARM)
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.power_on_reset", "start", "`start` is warm");
}

static void review_modes(const afe_run_facts *facts) {
    static const struct {
        afe_role role;
        const char *keys, *why;
    } needs[] = {
        {AFE_R_CLAMP_FAST, "params.clpspeed_factor", "CLPSPEED is never set"},
        {AFE_R_FAST_UPDATE, "params.fastupdate_factor params.fastupdate_pixels", "FASTUPDATE is never set"},
        {AFE_R_POWER, "params.standby_recovery", "the chip never enters standby"},
        {AFE_R_PXGA_ON, "registers.pxga_gain0 registers.pxga_gain1 registers.pxga_gain2 registers.pxga_gain3",
         "pxga_enable is never set"},
    };
    for (size_t i = 0; i < AFE_COUNT(needs); i++)
        if (!facts->role[needs[i].role])
            afe_name_unused(facts, needs[i].role == AFE_R_PXGA_ON ? AFE_WARN_UNLESS_ZERO : AFE_WARN_UNLESS_IN_FILE,
                            needs[i].keys, NULL, needs[i].why);
    if (!facts->role[AFE_R_POWER] && !(facts->run->part->family->inputs & AFE_BIT(AFE_STBY)))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "params.shutdown_recovery", NULL,
                        "the chip is never shut down");
    if (!facts->clamped || !facts->loop_on)
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE,
                        "params.clamp_gain params.clamp_range params.clamp_black_range params.clamp_dac_step", NULL,
                        facts->loop_on ? "no CLPOB pulse clamped a pixel" : "the optical-black loop is never enabled");
    if (!facts->clamped)
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "clamp.band", NULL, "no CLPOB pulse clamped a pixel");
    if (!(facts->inputs & (1U << AFE_CCDIN)))
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE,
                        "params.input_clamp_gain params.input_clamp_range params.restore_r params.restore_level", NULL,
                        "the chip never selects ccdin");
}

/* params.ID is another name for checks.limit.ID, and the later of the two counts. */
static void name_earlier(const afe_run_facts *facts, const char *one, const char *other) {
    const char *key = NULL, *value = NULL;
    if (!afe_given(facts, one) || !afe_given(facts, other)) return;
    for (size_t i = 0; afe_scenario_entry(facts->run->scenario, i, &key, &value); i++)
        if (afe_same_name(key, one) || afe_same_name(key, other)) break;
    afe_name_if_both(facts, key, afe_same_name(key, one) ? other : one);
}

static void review_checks(const afe_run_facts *facts) {
    const afe_check *check = NULL;
    name_earlier(facts, "corner", "params.corner");
    for (size_t i = 0; (check = afe_check_at(facts->run->chip, i)); i++) {
        char limit[64], param[64], severity[64], expected[64], keys[128], why[96];
        snprintf(limit, sizeof limit, "checks.limit.%s", check->id);
        snprintf(param, sizeof param, "params.%s", check->id);
        snprintf(severity, sizeof severity, "checks.severity.%s", check->id);
        /* clamp_range is a parameter of the loop as well as a check. */
        const bool is_limit = strcmp(check->id, "clamp_range") != 0;
        snprintf(keys, sizeof keys, "%s %s", limit, is_limit ? param : "");
        snprintf(expected, sizeof expected, "expect.violations.%s", check->id);
        snprintf(why, sizeof why, "the check %s %s", check->id,
                 check->severity == AFE_OFF ? "is off" : "was never exercised");
        if (check->severity == AFE_OFF) {
            afe_name_unused(facts, AFE_WARN, keys, severity, why);
            afe_name_unused(facts, AFE_WARN, expected, severity, why);
        } else if (check->evaluated == 0) {
            afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, keys, NULL, why);
        } else {
            name_earlier(facts, limit, param);
        }
    }
}

void afe_review_chip_keys(const afe_run_facts *facts) {
    review_analog(facts);
    review_corner_and_start(facts);
    review_modes(facts);
    review_checks(facts);
}
