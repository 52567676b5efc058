/* A serial frame holds whole words, for registers that exist, and does not set its header's TEST bit. */
#include "models/checks/monitor.h"

#include <inttypes.h>
#include <math.h>

enum { FRAME_LENGTH, FRAME_ADDRESS, FRAME_TEST };

static const afe_rule frame_rules[] = {
    [FRAME_LENGTH] = {"serial_length", AFE_CHECK(AFE_STAGE_SERIAL, "a serial frame ends after a whole word")},
    [FRAME_ADDRESS] = {"serial_address", AFE_CHECK(AFE_STAGE_SERIAL, "a register is at the address written")},
    [FRAME_TEST] = {.id = "reserved_bits"},
};

static afe_span frame_place(const afe_frame *frame) { return (afe_span){frame->since, frame->time, AFE_PORT_PINS}; }

static void check_length(afe_rule_state *rule, const afe_frame *frame) {
    const afe_serial_format *format = &frame->part->family->serial;
    const int64_t clocks = frame->port->clocks;
    const bool short_header = format->test_bits && (clocks + 1 - frame->header) % format->word_bits == 0;
    if (!afe_breaks(rule, !frame->read && (frame->spare_bits || !frame->words))) return;
    if (short_header && clocks > frame->header)
        afe_violate(rule, frame_place(frame), NAN,
                    "the frame has %" PRId64 " clocks, one too few, as a %s-bit header would give. The header has %d "
                    "bits: %sA0, A1, A2 and a test bit of 0",
                    clocks, format->read_bits ? "four" : "three", frame->header, format->read_bits ? "RNW, " : "");
    else
        afe_violate(rule, frame_place(frame), NAN,
                    "the frame ends after %" PRId64 " clocks, %s; a single write has %d: a header of %d bits, then %d",
                    clocks,
                    clocks < frame->header ? "inside the header"
                    : frame->spare_bits    ? "inside a word, which is dropped"
                                           : "before any data",
                    frame->header + format->word_bits, frame->header, format->word_bits);
}

static void report_test_frame(afe_rule_state *rule, const afe_frame *frame) {
    const afe_family *family = frame->part->family;
    const uint32_t bits = afe_port_bits(frame->port, 0, frame->header + family->serial.word_bits);
    const bool foreign = family->foreign_cause && bits == family->foreign_frame;
    if (afe_breaks(rule, true))
        afe_violate(rule, frame_place(frame), NAN,
                    "the frame 0x%04X sets the header's TEST bit, so it changes nothing. %s", bits,
                    foreign ? family->foreign_cause
                            : "Frames go LSB first; MSB first, or a header with no test bit, puts data there");
}

/* A continuous write may cross a gap in the register map with zeros. */
static bool is_padding(const afe_frame *frame, const afe_frame_word *word) {
    bool later_register = false;
    for (const afe_register *reg = frame->part->family->registers; reg->name; reg++)
        later_register |= reg->address > word->write.address;
    return frame->words > 1 && !word->sent && later_register;
}

static void check_addresses(afe_rule_state *rule, const afe_frame *frame) {
    for (afe_frame_word word = {0}; afe_frame_next(frame, &word);)
        if (afe_breaks(rule, !word.reg && !is_padding(frame, &word)))
            afe_violate(rule, frame_place(frame), NAN,
                        "0x%X is written to address 0x%02X%s, where the %s has no register", word.sent,
                        word.write.address, word.write.address == frame->address ? "" : " by a continuous write",
                        frame->part->name);
}

static void frames_serial_frame(afe_observer *o, const afe_frame *frame) {
    check_length(&o->rule[FRAME_LENGTH], frame);
    if (!frame->test)
        check_addresses(&o->rule[FRAME_ADDRESS], frame);
    else if (frame->read || frame->words)
        report_test_frame(&o->rule[FRAME_TEST], frame);
}

const afe_monitor afe_serial_frames_monitor = {AFE_RULES(frame_rules), .serial_frame = frames_serial_frame};
