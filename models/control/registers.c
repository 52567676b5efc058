/* The register file: defaults, what each field means, waiting writes, and the rules for what may be written. */
#include "models/control/checks.h"

#include <string.h>

void afe_registers_reset(afe_channel *channel) {
    afe_registers *registers = &channel->registers;
    for (const afe_register *reg = channel->chip->part->family->registers; reg->name; reg++)
        registers->word[reg->address] = reg->reset;
    memset(registers->waits, 0, sizeof registers->waits);
    registers->any_waits = false;
}

void afe_registers_decode(afe_channel *channel) {
    afe_registers *registers = &channel->registers;
    if (!channel->chip->started) registers->required_set = false;
    for (const afe_field *field = channel->chip->part->family->fields; field->name; field++) {
        const int32_t value = afe_field_value(field, registers->word[field->address]);
        registers->role[field->role] = field->meaning ? field->meaning[value] : value;
        if (field->role == AFE_R_REQUIRED && value == field->expected) registers->required_set = true;
    }
}

void afe_registers_update(afe_channel *channel, afe_time time) {
    afe_registers *registers = &channel->registers;
    if (!registers->any_waits) return;
    for (int address = 0; address < AFE_ADDRESSES; address++)
        if (registers->waits[address]) registers->word[address] = registers->waiting[address];
    memset(registers->waits, 0, sizeof registers->waits);
    registers->any_waits = false;
    afe_registers_decode(channel);
    afe_configure(channel, time);
}

static bool is_one_of(uint8_t values, int32_t value) { return value >= 0 && value < 8 && values >> value & 1; }

static void judge_test_bits(afe_channel *channel, const afe_register *reg, uint32_t word, afe_place place) {
    const afe_field *wrong = NULL;
    for (const afe_field *field = channel->chip->part->family->fields; field->name && !wrong; field++) {
        const int32_t value = afe_field_value(field, word);
        if (field->address == reg->address &&
            (field->role == AFE_R_TEST ? value != field->expected : is_one_of(field->test_values, value)))
            wrong = field;
    }
    if (!afe_breaks(channel, AFE_C_RESERVED_BITS, wrong != NULL) || !wrong) return;
    if (wrong->role != AFE_R_TEST)
        afe_violate(channel, AFE_C_RESERVED_BITS, place, NAN, "%s = 0x%X sets %s to %d, which is a test mode",
                    reg->name, word, wrong->name, afe_field_value(wrong, word));
    else if (wrong->bits == 1)
        afe_violate(channel, AFE_C_RESERVED_BITS, place, NAN, "%s = 0x%X, but D%d is a test bit and must be %d",
                    reg->name, word, wrong->shift, wrong->expected);
    else
        afe_violate(channel, AFE_C_RESERVED_BITS, place, NAN, "%s = 0x%X, but D%d to D%d are test bits and must be %d",
                    reg->name, word, wrong->shift, wrong->shift + wrong->bits - 1, wrong->expected);
}

static void judge_defined(afe_channel *channel, const afe_register *reg, uint32_t word, afe_place place) {
    const afe_field *unlisted = NULL;
    for (const afe_field *field = channel->chip->part->family->fields; field->name; field++)
        if (field->address == reg->address && is_one_of(field->unlisted_values, afe_field_value(field, word)))
            unlisted = field;
    if (!afe_breaks(channel, AFE_C_UNDEFINED_BITS, unlisted || word >> reg->bits)) return;
    if (unlisted)
        afe_violate(channel, AFE_C_UNDEFINED_BITS, place, NAN,
                    "%s = 0x%X sets %s to %d, which the data sheet does not describe", reg->name, word, unlisted->name,
                    afe_field_value(unlisted, word));
    else
        afe_violate(channel, AFE_C_UNDEFINED_BITS, place, NAN, "0x%X is written to %s, which keeps only %d bits (0x%X)",
                    word, reg->name, reg->bits, word & ((1U << reg->bits) - 1));
}

void afe_registers_judge(afe_channel *channel, const afe_register *reg, uint32_t word, afe_time since, afe_time time) {
    const afe_place place = {since, time, AFE_PORT_PINS};
    judge_test_bits(channel, reg, word, place);
    judge_defined(channel, reg, word, place);
    for (const afe_field *field = channel->chip->part->family->fields; field->name; field++)
        if (field->address == reg->address && field->coding == AFE_POSITION &&
            afe_breaks(channel, AFE_C_EDGE_CODE, afe_field_in_gap(field, word)))
            afe_violate(
                channel, AFE_C_EDGE_CODE, place, NAN,
                "%s = 0x%X gives %s the code %u, in the gap after a quadrant; it acts as position %d. The codes "
                "are 0-11, 16-27, 32-43 and 48-59",
                reg->name, word, field->name, (word & afe_field_mask(field)) >> field->shift,
                afe_field_value(field, word));
}

void afe_registers_judge_required(afe_channel *channel, afe_time time) {
    const afe_part *part = channel->chip->part;
    const afe_field *field = afe_part_role(part, AFE_R_REQUIRED);
    if (!field || !channel->front.counts.cycles || !channel->front.counts.samples) return;
    if (afe_breaks(channel, AFE_C_REQUIRED_BITS, !channel->registers.required_set))
        afe_violate(
            channel, AFE_C_REQUIRED_BITS, (afe_place){time, time, 0}, NAN,
            "pixels were converted, but %s.%s (0x%X in that register) was never set, as the data sheet requires",
            afe_part_register(part, field->address)->name, field->name, afe_field_put(field, 0, field->expected));
}
