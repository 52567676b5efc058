#include "models/control/serial/frame.h"

#include "models/base/quantity.h"

/* How many bits the word for an address has in this frame. */
static int word_bits(const afe_frame *frame, unsigned address) {
    const afe_serial_format *format = &frame->part->family->serial;
    const afe_register *reg = afe_part_register(frame->part, address);
    const bool single = frame->port->clocks == frame->header + format->word_bits;
    return format->exact_length && reg && !single ? reg->bits : format->word_bits;
}

static void count_words(afe_frame *frame) {
    const afe_field *reset = afe_part_role(frame->part, AFE_R_RESET);
    int64_t at = frame->header;
    for (unsigned address = frame->address;; address++) {
        const int bits = word_bits(frame, address);
        if (at + bits > frame->port->clocks) break;
        if (at + bits <= AFE_FRAME_BITS) {
            frame->words++;
            frame->resets |=
                reset && reset->address == address && afe_field_value(reset, afe_port_bits(frame->port, at, bits));
        }
        at += bits;
    }
    frame->spare_bits = frame->port->clocks - at;
}

afe_frame afe_frame_of(const afe_serial_port *port, const afe_config *config, afe_time time) {
    const afe_serial_format *format = &config->part->family->serial;
    afe_frame frame = {.part = config->part,
                       .port = port,
                       .since = port->sl_change,
                       .time = time,
                       .header = afe_serial_header_bits(format),
                       .address = afe_port_bits(port, format->read_bits, format->address_bits),
                       .early = time < afe_from_seconds(config->param[AFE_P_POWER_ON_RESET])};
    if (port->clocks < frame.header) {
        frame.spare_bits = port->clocks;
    } else {
        frame.read = afe_port_bits(port, 0, format->read_bits);
        frame.test = afe_port_bits(port, frame.header - 1, format->test_bits);
        if (!frame.read) count_words(&frame);
    }
    frame.ignored = !frame.words || frame.test || (frame.early && config->options.start == AFE_START_COLD);
    return frame;
}

bool afe_frame_next(const afe_frame *frame, afe_frame_word *word) {
    const unsigned address = word->end ? word->write.address + 1 : frame->address;
    if (address - frame->address >= frame->words) return false;
    const int64_t first = word->end ? word->end : frame->header;
    const int bits = word_bits(frame, address);
    const afe_register *reg = afe_part_register(frame->part, address);
    const uint32_t sent = afe_port_bits(frame->port, first, bits);
    *word = (afe_frame_word){first + bits, sent, reg, {.time = frame->time, .address = address, .value = sent}};
    if (!reg) return true;
    const bool undone = frame->resets && afe_part_role(frame->part, AFE_R_RESET)->address != address;
    word->write.name = reg->name;
    word->write.value = sent & ((1U << reg->bits) - 1);
    word->write.applied = !frame->ignored && !undone;
    word->write.deferred = word->write.applied && reg->deferred;
    return true;
}
