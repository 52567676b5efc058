#include "stimuli/generator/serial_master.h"

#include "models/base/quantity.h"

#include <math.h>
#include <stdlib.h>

#define AT(member) offsetof(afe_planned_write, member)

const afe_key afe_write_keys[] = {
    {"at", AFE_KEY_TIME, AT(at), "0", "s", 0, 8000, "when SL falls, or as soon after as the port is free"},
    {"register", AFE_KEY_TEXT, AT(target), NULL, "", 0, 0, "a register, a field or an address"},
    {"value", AFE_KEY_TEXT, AT(value), NULL, "", 0, 0, "what to write there"},
    {"frame", AFE_KEY_INTEGER, AT(frame), "-1", "", -1, 0x1p62, "or the frame's bits as they are sent, LSB first"},
    {"bits", AFE_KEY_INTEGER, AT(bits), "-1", "", -1, 63, "the frame's clocks, if not those of a single write"},
    {0},
};

static const afe_serial_format *format_of(const afe_serial_master *master) { return &master->part->family->serial; }

static int header_bits(const afe_serial_master *master) { return afe_serial_header_bits(format_of(master)); }

void afe_master_start(afe_serial_master *master, const afe_chip *chip, double sck_hz) {
    *master = (afe_serial_master){.chip = chip, .part = afe_part_of(chip), .half = llround(0.5e12 / sck_hz) * AFE_PS};
}

void afe_master_stop(afe_serial_master *master) { free(master->frame); }

static afe_frame single_write(const afe_serial_master *master) {
    return (afe_frame){.channels = (1U << master->part->family->channels) - 1,
                       .clocks = header_bits(master) + format_of(master)->word_bits,
                       .mask = UINT32_MAX};
}

static bool add(afe_serial_master *master, afe_frame frame, afe_fault *fault) {
    if (master->count == master->capacity) {
        const size_t capacity = master->capacity ? 2 * master->capacity : 64;
        afe_frame *larger = realloc(master->frame, capacity * sizeof *larger);
        if (!larger) return afe_fail_memory(fault);
        master->frame = larger;
        master->capacity = capacity;
    }
    frame.order = master->count;
    master->frame[master->count++] = frame;
    return true;
}

static bool read_address(const afe_serial_master *master, const afe_planned_write *write, afe_frame *frame,
                         afe_fault *fault) {
    const afe_serial_format *format = format_of(master);
    int64_t address = 0, word = 0;
    if (!afe_parse_integer(write->target, &address, fault) || !afe_parse_integer(write->value, &word, fault))
        return false;
    if (address >> format->address_bits)
        return afe_fail(fault, "the address '%.80s' does not fit %d bits", write->target, format->address_bits);
    if (word >> format->word_bits)
        return afe_fail(fault, "'%.80s' does not fit %d bits", write->value, format->word_bits);
    frame->address = (unsigned)address;
    frame->bits[0] = frame->bits[1] = (uint64_t)word;
    return true;
}

static bool read_target(const afe_serial_master *master, const afe_planned_write *write, afe_frame *frame,
                        afe_fault *fault) {
    afe_target target;
    uint32_t word = 0;
    if (*write->target >= '0' && *write->target <= '9') return read_address(master, write, frame, fault);
    if (!afe_target_find(master->part, write->target, &target, fault) ||
        !afe_target_put(&target, write->value, &word, fault))
        return false;
    frame->channels = target.channels;
    frame->address = target.reg->address;
    frame->bits[0] = frame->bits[1] = word;
    if (target.field) frame->mask = afe_field_mask(target.field);
    return true;
}

bool afe_master_plan(afe_serial_master *master, const afe_planned_write *write, afe_fault *fault) {
    afe_frame frame = single_write(master);
    frame.start = write->at;
    frame.raw = write->frame >= 0;
    if (frame.raw ? write->target || write->value : !write->target || !write->value)
        return afe_fail(fault, "a write has either a register and a value, or a frame");
    if (write->bits >= 0 && !frame.raw) return afe_fail(fault, "bits goes with frame, not with register");
    if (!frame.raw) return read_target(master, write, &frame, fault) && add(master, frame, fault);
    if (write->bits >= 0) frame.clocks = (int)write->bits;
    if (write->frame >> frame.clocks)
        return afe_fail(fault, "the frame 0x%llX does not fit %d clocks; bits sets their number",
                        (long long)write->frame, frame.clocks);
    frame.bits[0] = frame.bits[1] = (uint64_t)write->frame;
    return add(master, frame, fault);
}

bool afe_master_plan_words(afe_serial_master *master, unsigned address, const uint32_t word[AFE_MAX_CHANNELS],
                           afe_fault *fault) {
    afe_frame frame = single_write(master);
    frame.address = address;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) frame.bits[channel] = word[channel];
    return add(master, frame, fault);
}

static int by_start(const void *a, const void *b) {
    const afe_frame *one = a, *other = b;
    return one->start != other->start ? (one->start > other->start ? 1 : -1) : one->order > other->order ? 1 : -1;
}

/* Step 0 lowers SL; each bit has a rise and a fall of SCK; the last step raises SL. */
static int last_step(const afe_frame *frame) { return 2 * frame->clocks + 1; }

/* With `moving`, each frame gets the start that it will really have. */
static afe_time queue_up(afe_serial_master *master, bool moving) {
    afe_time free_from = 0;
    if (master->count) qsort(master->frame, master->count, sizeof *master->frame, by_start);
    for (afe_frame *frame = master->frame; frame && frame < master->frame + master->count; frame++) {
        const afe_time soonest = free_from + 2 * master->half, start = frame->start > soonest ? frame->start : soonest;
        if (moving) frame->start = start;
        if (start <= AFE_TIME_MAX) free_from = start + last_step(frame) * master->half;
    }
    return free_from;
}

afe_time afe_master_end(afe_serial_master *master) { return queue_up(master, false); }

static void fill_words(afe_serial_master *master, int channel) {
    const afe_field *reset = afe_part_role(master->part, AFE_R_RESET);
    uint32_t word[AFE_ADDRESSES];
    for (unsigned address = 0; address < AFE_ADDRESSES; address++)
        word[address] = afe_register_word(master->chip, channel, address, NULL);
    for (afe_frame *frame = master->frame; frame && frame < master->frame + master->count; frame++) {
        if (frame->raw || !(frame->channels >> channel & 1)) continue;
        const uint32_t sent = word[frame->address] =
            (word[frame->address] & ~frame->mask) | (uint32_t)frame->bits[channel];
        frame->bits[channel] = (uint64_t)sent << header_bits(master) | frame->address << format_of(master)->read_bits;
        if (frame->address != reset->address || !afe_field_value(reset, sent)) continue;
        for (const afe_register *reg = master->part->family->registers; reg->name; reg++)
            word[reg->address] = reg->reset;
    }
}

void afe_master_seal(afe_serial_master *master) {
    queue_up(master, true);
    for (int channel = 0; channel < master->part->family->channels; channel++) fill_words(master, channel);
}

afe_step afe_master_peek(const afe_serial_master *master) {
    if (master->sending == master->count) return (afe_step){.offset = AFE_NEVER};
    const afe_frame *frame = &master->frame[master->sending];
    const bool ends = master->step == last_step(frame);
    afe_step step = {.offset = frame->start + master->step * master->half};
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!(frame->channels >> channel & 1)) continue;
        const afe_pins high = (ends               ? AFE_BIT(AFE_SL)
                               : master->step % 2 ? AFE_BIT(AFE_SCK)
                                                  : 0) |
                              (frame->bits[channel] >> master->step / 2 & 1 ? AFE_BIT(AFE_SDATA) : 0);
        step.which |= AFE_SERIAL_PINS << channel * AFE_CHANNEL_B;
        step.high |= high << channel * AFE_CHANNEL_B;
    }
    return step;
}

void afe_master_pop(afe_serial_master *master) {
    if (master->step++ < last_step(&master->frame[master->sending])) return;
    master->step = 0;
    master->sending++;
}
