/* The register file: defaults, what each field means, and writes that wait for the update line. */
#ifndef AFE_CONTROL_REGISTERS_H
#define AFE_CONTROL_REGISTERS_H

#include "models/chips/part.h"

typedef struct {
    int32_t role[AFE_ROLE_COUNT]; /* each field's value, by what it does */
    uint32_t word[AFE_ADDRESSES];
    uint32_t given[AFE_ADDRESSES]; /* the bits that settings named */
    uint32_t waiting[AFE_ADDRESSES];
    bool waits[AFE_ADDRESSES], any_waits;
} afe_registers;

/* These three change the words. afe_registers_decode() then brings the roles up to date. */
void afe_registers_reset(afe_registers *registers, const afe_family *family);
void afe_registers_write(afe_registers *registers, const afe_write *write);
void afe_registers_update(afe_registers *registers);

void afe_registers_decode(afe_registers *registers, const afe_family *family);

#endif
