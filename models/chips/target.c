/* Registers and fields by name, and their values as users give them. */
#include "models/base/keys.h"
#include "models/base/names.h"
#include "models/base/quantity.h"
#include "models/chips/part.h"

#include <inttypes.h>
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

static bool find_field(const afe_part *part, const char *name, afe_target *target, afe_nearest *nearest) {
    const afe_field *alone = NULL;
    int namesakes = 0;
    for (const afe_field *field = part->family->fields; field->name; field++) {
        const afe_register *reg = afe_part_register(part, field->address);
        char dotted[64];
        snprintf(dotted, sizeof dotted, "%s.%s", reg->name, field->name);
        /* A register that is one field of the same name takes that field's coding. */
        if (afe_same_name(name, dotted) || (afe_same_name(name, reg->name) && afe_same_name(name, field->name))) {
            *target = (afe_target){target->channels, reg, field};
            return true;
        }
        afe_nearest_offer(nearest, "", strchr(name, '.') ? dotted : field->name);
        if (afe_same_name(name, field->name)) {
            alone = field;
            namesakes++;
        }
    }
    if (namesakes == 1) *target = (afe_target){target->channels, afe_part_register(part, alone->address), alone};
    return namesakes == 1;
}

bool afe_target_find(const afe_part *part, const char *name, afe_target *target, afe_fault *fault) {
    *target = (afe_target){.channels = (1U << part->family->channels) - 1};
    for (int channel = 0; channel < part->family->channels && part->family->channels > 1; channel++) {
        const char *rest = afe_after_prefix(name, channel ? "b." : "a.");
        if (!rest) continue;
        target->channels = 1U << channel;
        name = rest;
        break;
    }
    afe_nearest nearest = {.wanted = name};
    for (const afe_register *reg = part->family->registers; reg->name; reg++)
        afe_nearest_offer(&nearest, "", reg->name);
    if (find_field(part, name, target, &nearest)) return true;
    for (target->reg = part->family->registers; target->reg->name; target->reg++)
        if (afe_same_name(name, target->reg->name)) return true;
    if (nearest.distance == 0)
        return afe_fail(fault, "several registers have a field '%s': write REGISTER.%s", name, name);
    return afe_fail(fault, "the %s has no register or field '%.80s'; the nearest is '%s'", part->name, name,
                    nearest.best);
}

bool afe_target_put(const afe_target *target, const char *value, uint32_t *word, afe_fault *fault) {
    const afe_field *field = target->field;
    const int bits = field ? field->bits : target->reg->bits;
    const afe_coding coding = field ? field->coding : AFE_UNSIGNED;
    const int64_t least = coding == AFE_SIGNED ? -(INT64_C(1) << (bits - 1)) : 0;
    const int64_t most = coding == AFE_POSITION ? AFE_POSITIONS - 1 : (INT64_C(1) << bits) - 1;
    int64_t number = 0;
    if (!afe_parse_whole_or_bool(value, bits == 1, &number, fault)) return false;
    if (number < least || number > most)
        return afe_fail(fault, "'%.80s' is outside %" PRId64 " to %" PRId64 ", the range of %s", value, least, most,
                        field ? field->name : target->reg->name);
    *word = field ? afe_field_put(field, *word, (int32_t)number) : (uint32_t)number;
    return true;
}
