/* The serial port's pins: latching bits, their timing, and readback. serial_frame.c gives a frame its meaning. */
#include "models/control/checks.h"

#define SL AFE_PIN(AFE_SL)
#define SCK AFE_PIN(AFE_SCK)
#define SDATA AFE_PIN(AFE_SDATA)

static const afe_serial_format *format_of(const afe_channel *channel) { return &channel->chip->part->family->serial; }

uint32_t afe_serial_bits(const afe_serial *serial, int64_t first, int count) {
    uint32_t bits = 0;
    for (int i = 0; i < count && first + i < serial->clocks && first + i < AFE_FRAME_BITS; i++)
        bits |= (uint32_t)(serial->bit[(first + i) / 8] >> (first + i) % 8 & 1) << i;
    return bits;
}

/* Where the chip can drive SDATA, the master may float it between frames, and anything may show during a read. */
bool afe_serial_releases_sdata(afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    afe_serial *serial = &channel->serial;
    if (!format_of(channel)->read_bits) return false;
    const bool selected = afe_own_pins(channel, ~chip->high & ~chip->unknown) & SL;
    serial->sdata_excused =
        serial->reading || (afe_own_pins(channel, chip->high) & SDATA && (!selected || !serial->clocks));
    return serial->sdata_excused;
}

void afe_serial_abandon(afe_channel *channel) {
    afe_serial *serial = &channel->serial;
    if (serial->reading) afe_drive_own(channel, channel->chip->now, SDATA, 0, 0);
    serial->clocks = 0;
    serial->timed = serial->raced = serial->reading = false;
}

static void begin_readback(afe_channel *channel) {
    const afe_serial_format *format = format_of(channel);
    afe_serial *serial = &channel->serial;
    serial->reading = true;
    serial->readback = channel->registers.word[afe_serial_bits(serial, format->read_bits, format->address_bits)];
}

static void check_clock(afe_channel *channel, const afe_instant *at) {
    afe_serial *serial = &channel->serial;
    if (serial->clocks)
        afe_check_span(channel, AFE_C_FSCLK, serial->sck_rise, at->time, SCK, "SCK period");
    else if (serial->timed)
        afe_check_span(channel, AFE_C_TLS, serial->sl_fall, serial->raced ? serial->sl_fall : at->time, SL | SCK,
                       "SL falling to SCK rising");
    if (serial->reading) return;
    if ((at->was_high | at->was_low) & SDATA) {
        afe_check_span(channel, AFE_C_TDS, serial->sdata_change, at->time, SCK | SDATA, "SDATA setup to SCK rising");
    } else if (serial->sdata_excused) {
        serial->sdata_excused = false;
        if (afe_breaks(channel, AFE_C_UNKNOWN_LEVEL, true))
            afe_violate(channel, AFE_C_UNKNOWN_LEVEL, (afe_place){at->time, at->time, SCK | SDATA}, NAN,
                        "SDATA is not driven when SCK latches it");
    }
}

static void latch(afe_channel *channel, const afe_instant *at) {
    const afe_serial_format *format = format_of(channel);
    afe_serial *serial = &channel->serial;
    check_clock(channel, at);
    if (serial->clocks < AFE_FRAME_BITS) {
        uint8_t *byte = &serial->bit[serial->clocks / 8];
        if (serial->clocks % 8 == 0) *byte = 0;
        if (at->was_high & SDATA) *byte |= (uint8_t)(1U << serial->clocks % 8);
    }
    serial->clocks++;
    serial->sck_rise = at->time;
    serial->holding = !serial->reading;
    const int header = afe_serial_header_bits(format);
    if (format->read_bits && serial->clocks == header && afe_serial_bits(serial, 0, 1) &&
        !afe_serial_bits(serial, header - 1, format->test_bits))
        begin_readback(channel);
}

static void end_frame(afe_channel *channel, afe_time time) {
    afe_serial *serial = &channel->serial;
    if (!serial->clocks) return;
    afe_evaluated(channel, AFE_C_UNKNOWN_LEVEL);
    afe_check_span(channel, AFE_C_TLH, serial->sck_rise, time, SL | SCK, "SCK rising to SL rising");
    afe_serial_frame(channel, time);
}

void afe_serial_pins(afe_channel *channel, const afe_instant *at) {
    afe_serial *serial = &channel->serial;
    const bool selected = at->was_low & SL, empty_frame_ends = at->rose & SL && !serial->clocks;
    if (selected && at->rose & SCK && !empty_frame_ends) latch(channel, at);
    if (selected && at->fell & SCK && serial->reading) {
        afe_schedule(channel->chip, (afe_event){.time = at->time + channel->chip->tDV,
                                                .span = at->time + channel->chip->tDV - serial->sl_fall,
                                                .kind = AFE_E_READBACK,
                                                .channel = (uint8_t)channel->index,
                                                .data = serial->readback & 1});
        serial->readback >>= 1;
    }
    if (at->changed & SDATA) {
        if (serial->holding)
            afe_check_span(channel, AFE_C_TDH, serial->sck_rise, at->time, SCK | SDATA, "SDATA hold after SCK rising");
        serial->holding = false;
        serial->sdata_change = at->time;
    }
    if (!(at->changed & SL)) return;
    if (at->rose & SL) end_frame(channel, at->time);
    afe_serial_abandon(channel);
    serial->sl_fall = at->time;
    serial->timed = at->fell & SL;
    serial->raced = serial->timed && at->rose & SCK;
}
