/* The serial port's pins: latching bits, and readback. frame.h gives a frame its meaning. */
#ifndef AFE_CONTROL_SERIAL_PORT_H
#define AFE_CONTROL_SERIAL_PORT_H

#include "models/chips/pins.h"
#include "models/control/registers.h"

enum { AFE_FRAME_BITS = 8192 }; /* more than a write to every address needs; later bits are only counted */

typedef struct {
    int64_t clocks;
    afe_time sl_change;
    bool reading, driving; /* the bit that is being read */
    uint32_t readback;     /* the bits still to go */
    uint8_t bit[AFE_FRAME_BITS / 8];
} afe_serial_port;

/* SCK rises while SL is low. A frame whose only clock comes as SL rises is nothing. */
static inline bool afe_port_latches(const afe_serial_port *port, const afe_pin_change *at) {
    return at->was_low & AFE_PIN(AFE_SL) && at->rose & AFE_PIN(AFE_SCK) &&
           !(at->rose & AFE_PIN(AFE_SL) && !port->clocks);
}

void afe_port_latch(afe_serial_port *port, const afe_serial_format *format, const afe_registers *registers, bool bit);

/* The next bit to drive on SDATA. */
bool afe_port_read_bit(afe_serial_port *port);

/* Ends the frame, whether or not it was taken. */
void afe_port_clear(afe_serial_port *port);

uint32_t afe_port_bits(const afe_serial_port *port, int64_t first, int count);

#endif
