/* SL, SCK and SDATA at the pins: bits go to the port, and a finished frame's words to the registers. */
#include "models/chip.h"

void afe_serial_clock(afe_channel *channel, const afe_pin_change *at) {
    afe_chip *chip = channel->chip;
    afe_serial_port *port = &channel->port;
    if (afe_port_latches(port, at)) {
        afe_notify_serial_bit(&channel->monitors, at);
        afe_port_latch(port, &chip->config.part->family->serial, &channel->registers,
                       at->was_high & AFE_PIN(AFE_SDATA));
    }
    if (at->was_low & AFE_PIN(AFE_SL) && at->fell & AFE_PIN(AFE_SCK) && port->reading)
        afe_queue_add(&chip->queue, (afe_event){.time = at->time + chip->config.tDV,
                                                .span = at->time + chip->config.tDV - port->sl_change,
                                                .kind = AFE_E_READBACK,
                                                .channel = (uint8_t)channel->index,
                                                .data = afe_port_read_bit(port)});
}

static void take_frame(afe_channel *channel, afe_time time) {
    const afe_chip *chip = channel->chip;
    const afe_family *family = chip->config.part->family;
    const afe_frame frame = afe_frame_of(&channel->port, &chip->config, time);
    afe_notify_serial_frame(&channel->monitors, &frame);
    for (afe_frame_word word = {0}; afe_frame_next(&frame, &word);) {
        word.write.channel = channel->index;
        afe_registers_write(&channel->registers, &word.write);
        if (chip->on.write) chip->on.write(chip->on.write_user, &word.write);
    }
    if (frame.ignored) return;
    if (frame.resets) afe_registers_reset(&channel->registers, family);
    afe_registers_decode(&channel->registers, family);
    afe_configure(channel, time);
}

void afe_serial_abandon(afe_channel *channel) {
    if (channel->port.reading) afe_drive_own(channel, channel->chip->now, AFE_PIN(AFE_SDATA), 0, 0);
    afe_port_clear(&channel->port);
}

void afe_serial_select(afe_channel *channel, const afe_pin_change *at) {
    if (at->rose & AFE_PIN(AFE_SL) && channel->port.clocks) take_frame(channel, at->time);
    afe_serial_abandon(channel);
    channel->port.sl_change = at->time;
}
