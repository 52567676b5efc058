/* What a register may hold, whether a frame wrote it or a setting did. */
#include "models/checks/monitor.h"

#include <math.h>

enum { RESERVED_BITS, UNDEFINED_BITS, EDGE_CODE };

static const afe_rule value_rules[] = {
    [RESERVED_BITS] = {"reserved_bits",
                       AFE_CHECK(AFE_STAGE_SETUP, "test bits and test modes are written as the sheet says")},
    [UNDEFINED_BITS] = {"undefined_bits",
                        AFE_CHECK(AFE_STAGE_SETUP, "bits and values that the sheet does not define are not used",
                                  .limit = {.severity = AFE_WARNING, .source = "the register map"})},
    [EDGE_CODE] = {"edge_code", AFE_CHECK(AFE_STAGE_SETUP, "an edge position is not in a gap between quadrants")},
};

typedef struct {
    const afe_field *fields; /* all of the part's */
    const afe_register *reg;
    uint32_t word;
    afe_span place;
} register_value;

static bool is_one_of(uint8_t values, int32_t value) { return value >= 0 && value < 8 && values >> value & 1; }

static void check_test_bits(afe_rule_state *rule, const register_value *v) {
    const afe_field *wrong = NULL;
    for (const afe_field *field = v->fields; field->name && !wrong; field++) {
        const int32_t value = afe_field_value(field, v->word);
        if (field->address == v->reg->address &&
            (field->role == AFE_R_TEST ? value != field->expected : is_one_of(field->test_values, value)))
            wrong = field;
    }
    if (!afe_breaks(rule, wrong != NULL) || !wrong) return;
    if (wrong->role != AFE_R_TEST)
        afe_violate(rule, v->place, NAN, "%s = 0x%X sets %s to %d, which is a test mode", v->reg->name, v->word,
                    wrong->name, afe_field_value(wrong, v->word));
    else if (wrong->bits == 1)
        afe_violate(rule, v->place, NAN, "%s = 0x%X, but D%d is a test bit and must be %d", v->reg->name, v->word,
                    wrong->shift, wrong->expected);
    else
        afe_violate(rule, v->place, NAN, "%s = 0x%X, but D%d to D%d are test bits and must be %d", v->reg->name,
                    v->word, wrong->shift, wrong->shift + wrong->bits - 1, wrong->expected);
}

/* A negative number may fill the rest of the word with its sign. */
static uint32_t described_bits(const register_value *v) {
    uint32_t bits = 0;
    for (const afe_field *field = v->fields; field->name; field++) {
        if (field->address != v->reg->address) continue;
        const uint32_t above = v->word >> v->reg->bits;
        const bool extended =
            field->coding == AFE_SIGNED && afe_field_value(field, v->word) < 0 && !(above & (above + 1));
        bits |= extended ? UINT32_MAX : afe_field_mask(field);
    }
    return bits;
}

static void check_defined(afe_rule_state *rule, const register_value *v) {
    const afe_register *reg = v->reg;
    const afe_field *unlisted = NULL;
    for (const afe_field *field = v->fields; field->name; field++)
        if (field->address == reg->address && is_one_of(field->unlisted_values, afe_field_value(field, v->word)))
            unlisted = field;
    const uint32_t stray = v->word & ~described_bits(v);
    if (!afe_breaks(rule, unlisted || stray)) return;
    if (unlisted)
        afe_violate(rule, v->place, NAN, "%s = 0x%X sets %s to %d, which the data sheet does not describe", reg->name,
                    v->word, unlisted->name, afe_field_value(unlisted, v->word));
    else if (!(v->word >> reg->bits))
        afe_violate(rule, v->place, NAN, "%s = 0x%X sets the bits 0x%X, which the data sheet does not describe",
                    reg->name, v->word, stray);
    else
        afe_violate(rule, v->place, NAN, "0x%X is written to %s, which keeps only %d bits (0x%X)", v->word, reg->name,
                    reg->bits, v->word & ((1U << reg->bits) - 1));
}

static void check_positions(afe_rule_state *rule, const register_value *v) {
    for (const afe_field *field = v->fields; field->name; field++)
        if (field->address == v->reg->address && field->coding == AFE_POSITION &&
            afe_breaks(rule, afe_field_in_gap(field, v->word)))
            afe_violate(rule, v->place, NAN,
                        "%s = 0x%X gives %s the code %u, in the gap after a quadrant; it acts as position %d. The "
                        "codes are 0-11, 16-27, 32-43 and 48-59",
                        v->reg->name, v->word, field->name, (v->word & afe_field_mask(field)) >> field->shift,
                        afe_field_value(field, v->word));
}

static void check_value(afe_observer *o, const afe_register *reg, uint32_t word, afe_time since, afe_time time) {
    const register_value value = {o->view->config->part->family->fields, reg, word, {since, time, AFE_PORT_PINS}};
    check_test_bits(&o->rule[RESERVED_BITS], &value);
    check_defined(&o->rule[UNDEFINED_BITS], &value);
    check_positions(&o->rule[EDGE_CODE], &value);
}

static void values_serial_frame(afe_observer *o, const afe_frame *frame) {
    for (afe_frame_word word = {0}; !frame->test && afe_frame_next(frame, &word);)
        if (word.reg) check_value(o, word.reg, word.sent, frame->since, frame->time);
}

static void values_start(afe_observer *o, const afe_time *time) {
    const uint32_t *word = o->view->registers->word;
    for (const afe_register *reg = o->view->config->part->family->registers; reg->name; reg++)
        if (word[reg->address] != reg->reset) check_value(o, reg, word[reg->address], *time, *time);
    /* Settings are not stimulus. */
    for (size_t i = 0; i < AFE_COUNT(value_rules); i++) o->rule[i].evaluated = 0;
}

const afe_monitor afe_register_values_monitor = {AFE_RULES(value_rules), .serial_frame = values_serial_frame,
                                                 .start = values_start};
