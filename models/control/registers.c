#include "models/control/registers.h"

#include <string.h>

static void drop_waiting(afe_registers *registers) {
    memset(registers->waits, 0, sizeof registers->waits);
    registers->any_waits = false;
}

void afe_registers_reset(afe_registers *registers, const afe_family *family) {
    for (const afe_register *reg = family->registers; reg->name; reg++) registers->word[reg->address] = reg->reset;
    drop_waiting(registers);
}

void afe_registers_write(afe_registers *registers, const afe_write *write) {
    if (write->deferred) {
        registers->waiting[write->address] = write->value;
        registers->waits[write->address] = registers->any_waits = true;
    } else if (write->applied) {
        registers->word[write->address] = write->value;
    }
}

void afe_registers_update(afe_registers *registers) {
    for (int address = 0; address < AFE_ADDRESSES; address++)
        if (registers->waits[address]) registers->word[address] = registers->waiting[address];
    drop_waiting(registers);
}

void afe_registers_decode(afe_registers *registers, const afe_family *family) {
    for (const afe_field *field = family->fields; field->name; field++) {
        const int32_t value = afe_field_value(field, registers->word[field->address]);
        registers->role[field->role] = field->meaning ? field->meaning[value] : value;
    }
}
