/* Registers and fields by name, and their values as users give them. */
#include "models/base/keys.h"
#include "models/base/names.h"
#include "models/base/quantity.h"
#include "models/chips/part.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A position's code skips four values after each quadrant of twelve (AD9942, Table 18). */
enum { QUADRANT = 12, QUADRANT_CODES = 16 };

int32_t afe_field_value(const afe_field *field, uint32_t word) {
    const int32_t raw = (int32_t)((word & afe_field_mask(field)) >> field->shift);
    if (field->coding == AFE_SIGNED) return raw >> (field->bits - 1) ? raw - (1 << field->bits) : raw;
    if (field->coding == AFE_UNSIGNED) return raw;
    return raw / QUADRANT_CODES * QUADRANT + (afe_field_in_gap(field, word) ? QUADRANT - 1 : raw % QUADRANT_CODES);
}

bool afe_field_in_gap(const afe_field *field, uint32_t word) {
    return field->coding == AFE_POSITION && (word >> field->shift) % QUADRANT_CODES >= QUADRANT;
}

uint32_t afe_field_put(const afe_field *field, uint32_t word, int32_t value) {
    if (field->coding == AFE_POSITION) value = value / QUADRANT * QUADRANT_CODES + value % QUADRANT;
    return (word & ~afe_field_mask(field)) | ((uint32_t)value << field->shift & afe_field_mask(field));
}

/* `nearest` may be NULL. */
static bool find_field(const afe_part *part, const char *name, afe_target *target, afe_nearest *nearest) {
    const afe_field *alone = NULL;
    int namesakes = 0;
    for (const afe_field *field = part->family->fields; field->name; field++) {
        const afe_register *reg = afe_part_register(part, field->address);
        char dotted[64];
        snprintf(dotted, sizeof dotted, "%s.%s", reg->name, field->name);
        /* A register that is one field of the same name takes that field's coding. */
        if (afe_same_name(name, dotted) || (afe_same_name(name, reg->name) && afe_same_name(name, field->name))) {
            target->reg = reg;
            target->field = field;
            return true;
        }
        if (nearest) afe_nearest_offer(nearest, "", strchr(name, '.') ? dotted : field->name);
        if (afe_same_name(name, field->name)) {
            alone = field;
            namesakes++;
        }
    }
    if (namesakes != 1) return false;
    target->reg = afe_part_register(part, alone->address);
    target->field = alone;
    return true;
}

static bool name_of_address(const afe_part *part, int64_t address, const char **name, afe_fault *fault) {
    const afe_register *reg =
        address >= 0 && address < AFE_ADDRESSES ? afe_part_register(part, (unsigned)address) : NULL;
    if (!reg)
        return afe_fail(fault, "the %s has no register at address %" PRId64 " (0x%02" PRIX64 ")", part->name, address,
                        (uint64_t)address);
    *name = reg->name;
    return true;
}

bool afe_target_find(const afe_part *part, const char *name, afe_target *target, afe_fault *fault) {
    *target = (afe_target){.channels = (1U << part->family->channels) - 1, .part = part};
    for (int channel = 0; channel < part->family->channels && part->family->channels > 1; channel++) {
        const char *rest = afe_after_prefix(name, channel ? "b." : "a.");
        if (!rest) continue;
        target->channels = 1U << channel;
        name = rest;
        break;
    }
    int64_t address = 0;
    afe_fault not_a_number;
    if (afe_parse_integer(name, &address, &not_a_number) && !name_of_address(part, address, &name, fault)) return false;
    if (find_field(part, name, target, NULL)) return true;
    for (target->reg = part->family->registers; target->reg->name; target->reg++)
        if (afe_same_name(name, target->reg->name)) return true;
    afe_nearest nearest = {.wanted = name};
    for (const afe_register *reg = part->family->registers; reg->name; reg++)
        afe_nearest_offer(&nearest, "", reg->name);
    find_field(part, name, target, &nearest);
    if (nearest.distance == 0)
        return afe_fail(fault, "several registers have a field '%s': write REGISTER.%s", name, name);
    return afe_fail(fault, "the %s has no register or field '%.80s'; the nearest is '%s'", part->name, name,
                    nearest.best);
}

/* ---- Gains in dB and clamp levels in LSB, by the data sheet's formulas ---- */

static bool is_pxga(const afe_field *field) {
    return field->role >= AFE_R_PXGA_GAIN && field->role < AFE_R_PXGA_GAIN + 4;
}

static const char *unit_of(const afe_field *field) {
    return field->role == AFE_R_VGA_GAIN || is_pxga(field) ? "dB" : field->role == AFE_R_CLAMP_LEVEL ? "LSB" : NULL;
}

static double meaning_of(const afe_part *part, const afe_field *field, int code) {
    if (is_pxga(field)) return afe_pxga_db(code);
    if (field->role == AFE_R_CLAMP_LEVEL) return code * afe_part_param(part, AFE_P_CLAMP_STEP)->value;
    return afe_part_param(part, AFE_P_VGA_MIN)->value + code * afe_part_param(part, AFE_P_VGA_STEP)->value;
}

const afe_field *afe_target_unit_field(const afe_target *target, const char *value) {
    for (const afe_field *field = target->part->family->fields; field->name; field++)
        if ((target->field ? field == target->field : field->address == target->reg->address) && unit_of(field) &&
            afe_ends_with(value, unit_of(field)) && !afe_parse_integer(value, &(int64_t){0}, &(afe_fault){0}))
            return field;
    return NULL;
}

afe_shown afe_field_show_meaning(const afe_part *part, const afe_field *field, int code) {
    return afe_show_quantity(round(meaning_of(part, field, code) * 1e3) / 1e3, unit_of(field));
}

static bool put_nearest_code(const afe_part *part, const afe_field *field, const char *value, uint32_t *word,
                             afe_fault *fault) {
    const int first = field->coding == AFE_SIGNED ? -(1 << (field->bits - 1)) : 0;
    const int last = first + (1 << field->bits) - 1;
    double wanted = 0;
    if (!afe_parse_quantity(value, unit_of(field), &wanted, fault)) return false;
    int best = first;
    for (int code = first; code <= last; code++)
        if (fabs(meaning_of(part, field, code) - wanted) < fabs(meaning_of(part, field, best) - wanted)) best = code;
    const double step = (meaning_of(part, field, last) - meaning_of(part, field, first)) / (last - first);
    if (fabs(meaning_of(part, field, best) - wanted) > 0.6 * step)
        return afe_fail(fault, "'%.80s' is outside %s to %s, the range of %s", value,
                        afe_field_show_meaning(part, field, first).text, afe_field_show_meaning(part, field, last).text,
                        field->name);
    *word = afe_field_put(field, *word, best);
    return true;
}

bool afe_target_put(const afe_target *target, const char *value, uint32_t *word, afe_fault *fault) {
    const afe_field *field = target->field, *with_unit = afe_target_unit_field(target, value);
    if (with_unit) {
        if (!field) *word = target->reg->reset;
        return put_nearest_code(target->part, with_unit, value, word, fault);
    }
    const int bits = field ? field->bits : target->reg->bits;
    const afe_coding coding = field ? field->coding : AFE_UNSIGNED;
    const int64_t least = coding == AFE_SIGNED ? -(INT64_C(1) << (bits - 1)) : 0;
    const int64_t most = coding == AFE_POSITION ? AFE_POSITIONS - 1 : (INT64_C(1) << bits) - 1;
    int64_t number = 0;
    if (!afe_parse_whole_or_bool(value, bits == 1, &number, fault)) return false;
    if (number < least || number > most) {
        afe_fault_set(fault, "'%.80s' is outside %" PRId64 " to %" PRId64 ", the range of %s", value, least, most,
                      field ? field->name : target->reg->name);
        if (!value[strspn(value, "01_")] && strlen(value) > 3) afe_fault_append(fault, "; binary is 0b%.80s", value);
        return false;
    }
    *word = field ? afe_field_put(field, *word, (int32_t)number) : (uint32_t)number;
    return true;
}
