/* What a serial frame means, once SL has risen: its header and its words. */
#ifndef AFE_CONTROL_SERIAL_FRAME_H
#define AFE_CONTROL_SERIAL_FRAME_H

#include "models/chips/config.h"
#include "models/control/serial/port.h"

typedef struct {
    const afe_part *part;
    const afe_serial_port *port;
    afe_time since, time; /* SL's fall and rise */
    int header;           /* its length in bits */
    bool read, test;      /* its RNW and TEST bits */
    unsigned address;
    int64_t words, spare_bits;
    bool resets;  /* a word asks for a software reset */
    bool early;   /* it ended within power_on_reset of time 0 */
    bool ignored; /* by the chip */
} afe_frame;

typedef struct {
    int64_t end; /* the bit after it */
    uint32_t sent;
    const afe_register *reg; /* NULL where the address has none */
    afe_write write;         /* what the chip makes of it */
} afe_frame_word;

afe_frame afe_frame_of(const afe_serial_port *port, const afe_config *config, afe_time time);

/* Start with a zeroed word. False after the last whole one. */
bool afe_frame_next(const afe_frame *frame, afe_frame_word *word);

#endif
