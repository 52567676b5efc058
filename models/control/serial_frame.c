/* What a serial frame means, once SL has risen: its header, its words, and what is wrong with it. */
#include "models/base/quantity.h"
#include "models/control/checks.h"

#include <inttypes.h>

typedef struct {
    afe_channel *channel;
    const afe_part *part;
    const afe_serial_format *format;
    const afe_serial *serial;
    afe_place place;
    int header;
    unsigned address;
    bool ignored;
} frame;

/* How many bits the word for an address has in this frame. */
static int word_bits(const frame *f, unsigned address) {
    const afe_register *reg = afe_part_register(f->part, address);
    const bool single = f->serial->clocks == f->header + f->format->word_bits;
    return f->format->exact_length && reg && !single ? reg->bits : f->format->word_bits;
}

static void check_length(const frame *f, int64_t whole_words, int64_t spare) {
    const int64_t clocks = f->serial->clocks;
    const int single = f->header + f->format->word_bits;
    const bool short_header = f->format->test_bits && (clocks + 1 - f->header) % f->format->word_bits == 0;
    if (!afe_breaks(f->channel, AFE_C_SERIAL_LENGTH, spare || !whole_words)) return;
    if (short_header && clocks > f->header)
        afe_violate(f->channel, AFE_C_SERIAL_LENGTH, f->place, NAN,
                    "the frame has %" PRId64 " clocks, one too few, as a %s-bit header would give. The header has %d "
                    "bits: %sA0, A1, A2 and a test bit of 0",
                    clocks, f->format->read_bits ? "four" : "three", f->header, f->format->read_bits ? "RNW, " : "");
    else
        afe_violate(f->channel, AFE_C_SERIAL_LENGTH, f->place, NAN,
                    "the frame ends after %" PRId64 " clocks, %s; a single write has %d: a header of %d bits, then %d",
                    clocks,
                    clocks < f->header ? "inside the header"
                    : spare            ? "inside a word, which is dropped"
                                       : "before any data",
                    single, f->header, f->format->word_bits);
}

static void report_test_frame(const frame *f) {
    const afe_family *family = f->part->family;
    const uint32_t bits = afe_serial_bits(f->serial, 0, f->header + f->format->word_bits);
    const bool foreign = family->foreign_cause && bits == family->foreign_frame;
    if (!afe_breaks(f->channel, AFE_C_RESERVED_BITS, true)) return;
    afe_violate(f->channel, AFE_C_RESERVED_BITS, f->place, NAN,
                "the frame 0x%04X sets the header's TEST bit, so it changes nothing. %s", bits,
                foreign ? family->foreign_cause
                        : "Frames go LSB first; MSB first, or a header with no test bit, puts data there");
}

/* True if the chip ignores the frame. */
static bool check_power_on(const frame *f) {
    afe_chip *chip = f->channel->chip;
    const afe_time reset = afe_from_seconds(chip->param[AFE_P_POWER_ON_RESET]);
    const bool early = f->place.time < reset, cold = chip->options.start == AFE_START_COLD;
    if (chip->options.start == AFE_START_WARM) return false;
    if (afe_breaks(f->channel, AFE_C_POWER_ON_WRITE, early))
        afe_violate(f->channel, AFE_C_POWER_ON_WRITE, f->place, NAN,
                    cold ? "a write at %s is ignored: the power-on reset lasts %s"
                         : "a write at %s would be lost in the power-on reset (%s) if power came on at time 0. Set "
                           "start: cold if it did, or start: warm if it did not",
                    afe_show_time(f->place.time).text, afe_show_time(reset).text);
    return early && cold;
}

/* Calls `take` for each whole word, and returns the number of bits left over. */
static int64_t each_word(const frame *f, void (*take)(const frame *, unsigned, uint32_t, void *), void *user) {
    int64_t at = f->header;
    for (unsigned address = f->address;; address++) {
        const int bits = word_bits(f, address);
        if (at + bits > f->serial->clocks) return f->serial->clocks - at;
        if (at + bits <= AFE_FRAME_BITS) take(f, address, afe_serial_bits(f->serial, at, bits), user);
        at += bits;
    }
}

typedef struct {
    int64_t words;
    bool resets;
} survey;

static void survey_word(const frame *f, unsigned address, uint32_t word, void *user) {
    survey *found = user;
    const afe_field *reset = afe_part_role(f->part, AFE_R_RESET);
    found->words++;
    found->resets |= reset && reset->address == address && afe_field_value(reset, word);
}

static void write_word(const frame *f, unsigned address, uint32_t word, void *user) {
    const survey *found = user;
    const afe_chip *chip = f->channel->chip;
    const afe_register *reg = afe_part_register(f->part, address);
    afe_registers *registers = &f->channel->registers;
    afe_write write = {.channel = f->channel->index, .time = f->place.time, .address = address, .value = word};
    const bool test_frame = afe_serial_bits(f->serial, f->header - 1, f->format->test_bits);
    if (!test_frame && afe_breaks(f->channel, AFE_C_SERIAL_ADDRESS, !reg))
        afe_violate(f->channel, AFE_C_SERIAL_ADDRESS, f->place, NAN,
                    "0x%X is written to address 0x%02X%s, where the %s has no register", word, address,
                    address == f->address ? "" : " by a continuous write", f->part->name);
    if (reg) {
        if (!test_frame) afe_registers_judge(f->channel, reg, word, f->place.since, f->place.time);
        const bool is_reset = found->resets && afe_part_role(f->part, AFE_R_RESET)->address == address;
        write.name = reg->name;
        write.value = word & ((1U << reg->bits) - 1);
        write.applied = !f->ignored && (is_reset || !found->resets);
        write.deferred = write.applied && reg->deferred;
    }
    if (write.deferred) {
        registers->waiting[address] = write.value;
        registers->waits[address] = registers->any_waits = true;
    } else if (write.applied) {
        registers->word[address] = write.value;
    }
    if (chip->on.write) chip->on.write(chip->on.write_user, &write);
}

static void check_read(const frame *f) {
    afe_evaluated(f->channel, AFE_C_SERIAL_LENGTH);
    if (!f->serial->reading) report_test_frame(f);
}

void afe_serial_frame(afe_channel *channel, afe_time time) {
    const afe_part *part = channel->chip->part;
    const afe_serial *serial = &channel->serial;
    frame f = {.channel = channel,
               .part = part,
               .format = &part->family->serial,
               .serial = serial,
               .place = {serial->sl_fall, time, AFE_PORT_PINS},
               .header = afe_serial_header_bits(&part->family->serial)};
    f.address = afe_serial_bits(serial, f.format->read_bits, f.format->address_bits);
    if (serial->clocks < f.header) {
        check_length(&f, 0, serial->clocks);
        return;
    }
    if (afe_serial_bits(serial, 0, f.format->read_bits)) {
        check_read(&f);
        return;
    }
    survey found = {0};
    const int64_t spare = each_word(&f, survey_word, &found);
    check_length(&f, found.words, spare);
    if (!found.words) return;
    f.ignored = check_power_on(&f);
    if (afe_serial_bits(serial, f.header - 1, f.format->test_bits)) {
        report_test_frame(&f);
        f.ignored = true;
    }
    each_word(&f, write_word, &found);
    if (f.ignored) return;
    if (found.resets) afe_registers_reset(channel);
    afe_registers_decode(channel);
    afe_configure(channel, time);
}
