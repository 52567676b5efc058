/* Sends register writes through a chip's serial pins.
 *
 *   SL    --\______________/--
 *   SCK   ____/-\_/-\_/-\_____     SDATA changes as SCK falls */
#ifndef AFE_GENERATOR_SERIAL_MASTER_H
#define AFE_GENERATOR_SERIAL_MASTER_H

#include "models/chips/part.h"
#include "stimuli/generator/generator.h"

typedef struct {
    afe_time start;
    size_t order;
    unsigned channels; /* a bit for each */
    int clocks;
    uint64_t bits[AFE_MAX_CHANNELS];
    /* Unless the frame is raw: the part of the register that it sets. The rest is as the last write left it. */
    bool raw;
    unsigned address;
    uint32_t mask;
} afe_frame;

typedef struct {
    const afe_chip *chip;
    const afe_part *part;
    afe_time half; /* of SCK's period */
    afe_frame *frame;
    size_t count, capacity;
    size_t sending;
    int step;
} afe_serial_master;

void afe_master_start(afe_serial_master *master, const afe_chip *chip, double sck_hz);
void afe_master_stop(afe_serial_master *master);

bool afe_master_plan(afe_serial_master *master, const afe_planned_write *write, afe_fault *fault);

/* A whole register on every channel, as soon as the port is free. */
bool afe_master_plan_words(afe_serial_master *master, unsigned address, const uint32_t word[AFE_MAX_CHANNELS],
                           afe_fault *fault);

/* When the frames planned so far would end. Frames that overlap are sent one after the other. */
afe_time afe_master_end(afe_serial_master *master);

/* Fixes every frame's bits. Nothing can be planned after it. */
void afe_master_seal(afe_serial_master *master);

/* The next pin change; its `offset` is its time, AFE_NEVER at the end. */
afe_step afe_master_peek(const afe_serial_master *master);
void afe_master_pop(afe_serial_master *master);

#endif
