/* Serial traffic that breaks no limit, and still does not do what its master meant. */
#include "models/checks/rhythm/lines.h"

#include <inttypes.h>

enum { FRAME_OPEN, WRITE_LOST };

static const afe_rule lost_write_rules[] = {
    [FRAME_OPEN] = {"serial_unfinished", AFE_CHECK(AFE_STAGE_SERIAL, "a serial frame ends, by SL rising",
                                                   AFE_INFERRED(AFE_WARNING, "words take effect when SL rises"))},
    [WRITE_LOST] = {"write_lost", AFE_CHECK(AFE_STAGE_SERIAL, "what is sent to the serial port reaches a register",
                                            AFE_MAY_BE_INTENDED("follows from the serial interface"))},
};

/* With no line known, this many pixels stand for one. */
enum { PIXELS_FOR_A_LINE = 1000 };

typedef struct {
    int64_t frames;
    int64_t bit_cycle;       /* pixel periods at the latest bit */
    int sdata_edges;         /* since SL fell */
    bool clocked;            /* SCK has moved since then */
    int64_t deselected_bits; /* SCK rises while SL was high */
    bool sl_rose;
    bool contended;
    afe_time last_write; /* that waits for the update line */
} lost_write_state;

static bool is_reading_a_register(const afe_view *view) {
    const afe_serial_format *format = &view->config->part->family->serial;
    if (!view->port->reading) return false;
    const afe_register *reg =
        afe_part_register(view->config->part, afe_port_bits(view->port, format->read_bits, format->address_bits));
    return reg && view->port->clocks < afe_serial_header_bits(format) + reg->bits;
}

static void lost_serial_bit(afe_observer *o, const afe_pin_change *at) {
    lost_write_state *state = o->state;
    const uint32_t expected = o->view->port->driving ? at->was_high : at->was_low;
    state->bit_cycle = afe_pixel_periods(o->view);
    /* Nothing but the chip's own bit, or Z in a trace made without the chip, may show during a read. */
    state->contended |=
        is_reading_a_register(o->view) && (((at->was_high | at->was_low) & ~expected) | at->was_x) & AFE_PIN(AFE_SDATA);
}

static void lost_pins(afe_observer *o, const afe_pin_change *at) {
    lost_write_state *state = o->state;
    const bool selected = at->was_low & AFE_PIN(AFE_SL), stays_selected = selected && at->low & AFE_PIN(AFE_SL);
    state->sdata_edges += stays_selected && (at->rose | at->fell) & AFE_PIN(AFE_SDATA) && state->sdata_edges < 2;
    state->clocked |= selected && at->rose & AFE_PIN(AFE_SCK);
    state->deselected_bits += state->sl_rose && at->was_high & AFE_PIN(AFE_SL) && at->rose & AFE_PIN(AFE_SCK);
    if (at->rose & AFE_PIN(AFE_SL) && state->sdata_edges > 1 && afe_breaks(&o->rule[WRITE_LOST], !state->clocked))
        afe_violate(&o->rule[WRITE_LOST], (afe_span){o->view->port->sl_change, at->time, AFE_PORT_PINS}, NAN,
                    "SL pulses and SDATA moves, but SCK does not, so nothing is written");
    if (!(at->changed & AFE_PIN(AFE_SL))) return;
    state->sl_rose |= (at->rose & AFE_PIN(AFE_SL)) != 0;
    state->sdata_edges = 0;
    state->clocked = false;
}

static void check_reset_frame(afe_observer *o, const afe_frame *frame) {
    const afe_field *reset = afe_part_role(frame->part, AFE_R_RESET);
    for (afe_frame_word word = {0}; afe_frame_next(frame, &word);) {
        if (!word.reg) continue;
        const uint32_t value = word.write.value & ~(reset->address == word.reg->address ? afe_field_mask(reset) : 0);
        /* Beside the reset bit, bits that must be set are harmless to send. */
        const afe_field *required = afe_part_role(frame->part, AFE_R_REQUIRED);
        const uint32_t harmless = required && required->address == reset->address && word.reg->address == reset->address
                                      ? afe_field_mask(required)
                                      : 0;
        if (!((value ^ word.reg->reset) & ~harmless)) continue;
        afe_violate(
            &o->rule[WRITE_LOST], (afe_span){frame->since, frame->time, AFE_PORT_PINS}, NAN,
            "%s = 0x%X is discarded by the software reset in the same frame; send the reset in a frame of its own",
            word.reg->name, word.write.value);
    }
}

static void lost_serial_frame(afe_observer *o, const afe_frame *frame) {
    lost_write_state *state = o->state;
    state->frames++;
    o->rule[FRAME_OPEN].evaluated++;
    if (afe_breaks(&o->rule[WRITE_LOST], state->contended))
        afe_violate(
            &o->rule[WRITE_LOST], (afe_span){frame->since, frame->time, AFE_PORT_PINS}, NAN,
            "the frame sets RNW, so it is a read, but the master keeps driving SDATA. For a write, the first bit is 0");
    state->contended = false;
    if (frame->ignored) return;
    if (frame->resets) check_reset_frame(o, frame);
    state->last_write = frame->time;
}

static void check_open_frame(afe_observer *o, afe_time time) {
    const lost_write_state *state = o->state;
    const afe_serial_port *port = o->view->port;
    const afe_line_marker *marker = afe_best_marker(afe_lines_of(o));
    const int64_t pixels = afe_pixel_periods(o->view) - state->bit_cycle;
    const bool went_on = pixels >= (marker ? marker->line_clocks : PIXELS_FOR_A_LINE);
    const bool selected =
        afe_pins_of(o->view->channel, ~o->view->levels->high & ~o->view->levels->unknown) & AFE_PIN(AFE_SL);
    const afe_span span = {port->sl_change, time, AFE_PORT_PINS};
    if (port->clocks) {
        /* A free-running SCK keeps the frame busy to the end. */
        const bool abandoned =
            went_on || (marker && time - port->sl_change > marker->line && port->clocks > AFE_FRAME_BITS);
        if (abandoned) afe_rule_reconsider(&o->rule[FRAME_OPEN], AFE_ERROR);
        afe_violate(&o->rule[FRAME_OPEN], span, NAN,
                    "SL never rises after a frame of %" PRId64 " clocks, so it is never written%s", port->clocks,
                    abandoned ? ", and the pixels go on without it" : "; the run may have ended too soon");
    } else if (selected && !state->frames &&
               state->deselected_bits >= afe_serial_header_bits(&o->view->config->part->family->serial)) {
        afe_violate(&o->rule[WRITE_LOST], span, NAN,
                    "SL rests low, and SCK runs only while it is high, so nothing is written: SL looks inverted");
    }
}

static void check_waiting(afe_observer *o) {
    const afe_registers *registers = o->view->registers;
    const afe_register *first = NULL;
    int64_t count = 0;
    for (const afe_register *reg = o->view->config->part->family->registers; reg->name; reg++) {
        if (!registers->waits[reg->address] || registers->waiting[reg->address] == registers->word[reg->address])
            continue;
        if (!count++) first = reg;
    }
    if (first)
        afe_violate(&o->rule[WRITE_LOST],
                    afe_at(((const lost_write_state *)o->state)->last_write, AFE_PORT_PINS | AFE_SYNC_PINS), NAN,
                    "%" PRId64 " write%s, among them to %s, still wait%s when the run ends: %s", count,
                    afe_plural(count), first->name, count == 1 ? "s" : "",
                    registers->role[AFE_R_PREVENT_UPDATE] ? "PREVENTUPDATE is 1"
                                                          : "no VD and HD have brought the line that UPDATE names");
}

static void lost_finish(afe_observer *o, const afe_time *time) {
    check_open_frame(o, *time);
    check_waiting(o);
}

const afe_monitor afe_lost_writes_monitor = {
    AFE_RULES(lost_write_rules), .state = AFE_STEADY_STATE(lost_write_state), .serial_bit = lost_serial_bit,
    .pins = lost_pins,           .serial_frame = lost_serial_frame,           .finish = lost_finish,
};
