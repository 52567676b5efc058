#include "models/control/serial/port.h"

uint32_t afe_port_bits(const afe_serial_port *port, int64_t first, int count) {
    uint32_t bits = 0;
    for (int i = 0; i < count && first + i < port->clocks && first + i < AFE_FRAME_BITS; i++)
        bits |= (uint32_t)(port->bit[(first + i) / 8] >> (first + i) % 8 & 1) << i;
    return bits;
}

void afe_port_latch(afe_serial_port *port, const afe_serial_format *format, const afe_registers *registers, bool bit) {
    if (port->clocks < AFE_FRAME_BITS) {
        uint8_t *byte = &port->bit[port->clocks / 8];
        if (port->clocks % 8 == 0) *byte = 0;
        if (bit) *byte |= (uint8_t)(1U << port->clocks % 8);
    }
    const int header = afe_serial_header_bits(format);
    if (++port->clocks != header || !afe_port_bits(port, 0, format->read_bits) ||
        afe_port_bits(port, header - 1, format->test_bits))
        return;
    port->reading = true;
    port->readback = registers->word[afe_port_bits(port, format->read_bits, format->address_bits)];
}

bool afe_port_read_bit(afe_serial_port *port) {
    port->driving = port->readback & 1;
    port->readback >>= 1;
    return port->driving;
}

void afe_port_clear(afe_serial_port *port) {
    port->clocks = 0;
    port->reading = false;
}
