/* Settings by name: afe_set() and afe_get(). */
#include "models/base/names.h"
#include "models/base/quantity.h"
#include "models/chip.h"

#include <string.h>

static bool set_register(afe_chip *chip, const char *name, const char *value) {
    afe_target target;
    if (!afe_target_find(chip->config.part, name, &target, &chip->fault)) return false;
    const unsigned address = target.reg->address;
    for (int i = 0; i < chip->channels; i++) {
        afe_registers *registers = &chip->channel[i].registers;
        uint32_t word = registers->word[address];
        if (!(target.channels >> i & 1)) continue;
        if (!afe_target_put(&target, value, &word, &chip->fault)) return false;
        registers->given[address] |= target.field ? afe_field_mask(target.field) : UINT32_MAX;
        afe_register_preset(chip, i, address, word);
    }
    return true;
}

void afe_register_preset(afe_chip *chip, int channel, unsigned address, uint32_t word) {
    const afe_field *reset = afe_part_role(chip->config.part, AFE_R_RESET);
    if (reset && reset->address == address) word &= ~afe_field_mask(reset); /* it clears itself */
    chip->channel[channel].registers.word[address] = word;
    afe_registers_decode(&chip->channel[channel].registers, chip->config.part->family);
}

uint32_t afe_register_word(const afe_chip *chip, int channel, unsigned address, uint32_t *given) {
    if (given) *given = chip->channel[channel].registers.given[address];
    return chip->channel[channel].registers.word[address];
}

static bool find_param(afe_chip *chip, const char *name, afe_param_id *found) {
    afe_nearest nearest = {.wanted = name};
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        *found = (afe_param_id)id;
        if (!afe_part_param(chip->config.part, *found)) continue;
        if (afe_same_name(name, afe_param_kind_of(*found)->name)) return true;
    }
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++)
        if (afe_part_param(chip->config.part, (afe_param_id)id))
            afe_nearest_offer(&nearest, "", afe_param_kind_of((afe_param_id)id)->name);
    return afe_fail(&chip->fault, "the %s has no parameter '%.80s'; the nearest is '%s'", chip->config.part->name, name,
                    nearest.best);
}

static bool set_param(afe_chip *chip, afe_param_id id, const char *value) {
    const afe_param_kind *kind = afe_param_kind_of(id);
    const bool whole = strcmp(kind->unit, "#") == 0;
    const char *unit = whole ? "" : kind->unit;
    double number = 0;
    int64_t count = 0;
    if (whole) {
        if (kind->max == 1 ? !afe_parse_whole_or_bool(value, true, &count, &chip->fault)
                           : !afe_parse_count(kind->name, value, &count, &chip->fault))
            return false;
        number = (double)count;
    } else if (strcmp(unit, "LSB") == 0 && strpbrk(value, "Vv")) {
        if (!afe_parse_quantity(value, "V", &number, &chip->fault)) return false;
        number = ldexp(number / AFE_ADC_VOLTS, chip->config.part->bits);
    } else if (!afe_parse_quantity(value, unit, &number, &chip->fault)) {
        return false;
    }
    if (number < kind->min || number > kind->max)
        return afe_fail(&chip->fault, "'%.80s' is outside %s to %s, the range of %s", value,
                        afe_show_quantity(kind->min, unit).text, afe_show_quantity(kind->max, unit).text, kind->name);
    chip->config.param[id] = number;
    chip->config.param_given[id] = true;
    return true;
}

static afe_tally *find_check(afe_chip *chip, const char *name) {
    afe_nearest nearest = {.wanted = name};
    for (afe_tally *tally = chip->findings.tally; tally < chip->findings.tally + chip->findings.count; tally++) {
        if (afe_same_name(name, tally->check.id)) return tally;
        afe_nearest_offer(&nearest, "", tally->check.id);
    }
    afe_fault_set(&chip->fault, "the %s has no check '%.80s'; the nearest is '%s'", chip->config.part->name, name,
                  nearest.best);
    return NULL;
}

static bool set_severity(afe_chip *chip, const char *name, const char *value) {
    /* YAML 1.1 tools write `off` back as `false`. */
    static const afe_key choice = {.kind = AFE_KEY_CHOICE, .unit = "off|warning|error"};
    afe_tally *tally = find_check(chip, name);
    int severity = AFE_OFF;
    if (!tally || (!afe_same_name(value, "false") && !afe_key_set(&choice, &severity, value, &chip->fault)))
        return false;
    tally->check.severity = (afe_severity)severity;
    tally->severity_given = true;
    return true;
}

/* These are kept as a least period, but data sheets give them as a greatest frequency too. */
static bool limits_a_period(const char *id) { return strcmp(id, "fSCLK") == 0 || strcmp(id, "tCONV") == 0; }

static bool set_limit(afe_chip *chip, const char *name, const char *value) {
    static const afe_key span = {.kind = AFE_KEY_TIME, .min = -1, .max = 1};
    static const afe_key pixels = {.name = "pixels", .kind = AFE_KEY_INTEGER, .max = 1e9};
    afe_tally *tally = find_check(chip, name);
    if (!tally) return false;
    const bool timed = strcmp(tally->check.unit, "ns") == 0;
    int64_t limit = 0;
    if (!timed && strcmp(tally->check.unit, "pixels") != 0)
        return afe_fail(&chip->fault, "%s has no limit in time or pixels", tally->check.id);
    double hertz = 0;
    if (timed && limits_a_period(tally->check.id) && afe_parse_quantity(value, "Hz", &hertz, &chip->fault) &&
        hertz >= 1)
        limit = afe_from_seconds(1 / hertz);
    else if (!afe_key_set(timed ? &span : &pixels, &limit, value, &chip->fault))
        return false;
    tally->check.limit = timed ? afe_nanoseconds(limit) : (double)limit;
    return true;
}

/* The limits of tSHP and the like are assumed numbers too, so params.* finds them. */
static bool set_param_or_limit(afe_chip *chip, const char *name, const char *value) {
    afe_param_id id = AFE_P_END;
    if (afe_same_name(name, "corner"))
        return afe_key_set(afe_key_find(afe_option_keys, name), &chip->config.options, value, &chip->fault);
    if (find_check(chip, name) && !find_param(chip, name, &id)) return set_limit(chip, name, value);
    return find_param(chip, name, &id) && set_param(chip, id, value);
}

static bool no_such_key(afe_chip *chip, const char *key) {
    static const char *const sections[] = {"registers.", "params.", "checks.severity.", "checks.limit."};
    const char *last = strrchr(key, '.');
    afe_nearest nearest = {.wanted = key};
    for (const afe_key *option = afe_option_keys; option->name; option++) afe_nearest_offer(&nearest, "", option->name);
    for (size_t i = 0; i < AFE_COUNT(sections) && last; i++) afe_nearest_offer(&nearest, sections[i], last + 1);
    return afe_fail(&chip->fault, "there is no setting '%.80s'; the nearest is '%s'", key, nearest.best);
}

static bool set(afe_chip *chip, const char *key, const char *value) {
    const char *name = afe_after_prefix(key, "registers.");
    if (name) return set_register(chip, name, value);
    name = afe_after_prefix(key, "params.");
    if (name) return set_param_or_limit(chip, name, value);
    name = afe_after_prefix(key, "checks.severity.");
    if (name) return set_severity(chip, name, value);
    name = afe_after_prefix(key, "checks.limit.");
    if (name) return set_limit(chip, name, value);
    const afe_key *option = afe_key_find(afe_option_keys, key);
    return option ? afe_key_set(option, &chip->config.options, value, &chip->fault) : no_such_key(chip, key);
}

afe_status afe_set(afe_chip *chip, const char *key, const char *value) {
    if (!key || !value) return afe_refuse(chip, "a setting needs a key and a value");
    if (chip->started) return afe_refuse(chip, "%.80s cannot be set once the chip has been driven", key);
    return set(chip, key, value) ? AFE_OK : AFE_INVALID;
}

static bool get(afe_chip *chip, const char *key, double *value) {
    const char *reg = afe_after_prefix(key, "registers."), *param = afe_after_prefix(key, "params.");
    afe_target target;
    afe_param_id id = AFE_P_END;
    if (reg) {
        if (!afe_target_find(chip->config.part, reg, &target, &chip->fault)) return false;
        const uint32_t word = afe_register_word(chip, target.channels & 1 ? 0 : 1, target.reg->address, NULL);
        *value = target.field ? (double)afe_field_value(target.field, word) : (double)word;
    } else if (param) {
        const afe_tally *tally = find_check(chip, param);
        if (find_param(chip, param, &id))
            *value = chip->config.param[id];
        else if (tally && *tally->check.unit)
            *value = tally->check.limit / (strcmp(tally->check.unit, "ns") == 0 ? 1e9 : 1);
        else
            return false;
    } else if (afe_same_name(key, "bits")) {
        *value = chip->config.part->bits;
    } else if (afe_same_name(key, "channels")) {
        *value = chip->channels;
    } else {
        return afe_fail(&chip->fault, "'%.80s' is not registers.*, params.*, bits or channels", key);
    }
    return true;
}

afe_status afe_get(afe_chip *chip, const char *key, double *value) {
    return get(chip, key ? key : "", value) ? AFE_OK : AFE_INVALID;
}
