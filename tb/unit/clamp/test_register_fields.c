/* Every register field of every part is changed through the serial pins. It must have the effect that is listed here
 * for its role, or be described as having none, and then have none. A new role fails until it is listed. */
#include "models/source.h"
#include "tb/unit/support/testing.h"

enum { LINE = 40, FIELD = 8 * LINE, PIXELS = 3 * FIELD, PIXELS_A_BIT = 4 };
#define PERIOD (48 * AFE_NS)

/* What can be observed: each pin, and these. */
enum { CODES = AFE_PIN_COUNT, DOUT, FLAGS, TIMES, RESTORED, RESERVED_BITS, REQUIRED_BITS, ASPECTS };
#define ON(aspect) (UINT64_C(1) << (aspect))
#define WORDS (ON(CODES) | ON(DOUT) | ON(FLAGS) | ON(TIMES))
#define H_PINS (ON(AFE_H1) | ON(AFE_H2) | ON(AFE_H3) | ON(AFE_H4))
#define BEHAVIOUR (ON(RESERVED_BITS) - 1)

typedef struct {
    uint64_t changes, keeps;
} effect;

static effect sequencer_effect(int role) {
    static const effect signals[] = {{ON(AFE_CLPOB) | ON(FLAGS), ON(AFE_PBLK) | H_PINS},
                                     {ON(AFE_PBLK), ON(AFE_CLPOB) | H_PINS},
                                     {H_PINS, ON(AFE_CLPOB) | ON(AFE_PBLK) | ON(AFE_RG)}};
    return signals[(role - AFE_R_SEQUENCER) / AFE_S_SIZE];
}

static bool within(int role, int first, int count) { return role >= first && role < first + count; }

static effect effect_of(int role) {
    const effect on_codes = {ON(CODES), ON(TIMES) | H_PINS};
    if (within(role, AFE_R_SEQUENCER, 3 * AFE_S_SIZE)) return sequencer_effect(role);
    if (within(role, AFE_R_PXGA_GAIN, 4)) return on_codes;
    if (within(role, AFE_R_H1, 3)) return (effect){H_PINS, ON(AFE_RG) | WORDS};
    if (within(role, AFE_R_RG, 3)) return (effect){ON(AFE_RG), H_PINS | WORDS};
    if (within(role, AFE_R_DRIVE, 5))
        return (effect){ON(AFE_RG + role - AFE_R_DRIVE), BEHAVIOUR & ~ON(AFE_RG + role - AFE_R_DRIVE)};
    switch (role) {
    case AFE_R_NONE: return (effect){0, ON(ASPECTS) - 1};
    case AFE_R_TEST: return (effect){ON(RESERVED_BITS), BEHAVIOUR};
    case AFE_R_REQUIRED: return (effect){ON(REQUIRED_BITS), BEHAVIOUR};
    case AFE_R_INPUT:
    case AFE_R_CLAMP_OFF:
    case AFE_R_BLANK_TO_LEVEL:
    case AFE_R_SH_POLARITY:
    case AFE_R_CLAMP_LEVEL:
    case AFE_R_VGA_GAIN:
    case AFE_R_STEERING:
    case AFE_R_PXGA_ON:
    case AFE_R_CLAMP_FAST:
    case AFE_R_FAST_UPDATE:
    case AFE_R_UPDATE_LINE:
    case AFE_R_PREVENT_UPDATE: return on_codes;
    case AFE_R_RESET: return (effect){ON(CODES), 0};
    case AFE_R_POWER:
    case AFE_R_CLPOB_POLARITY:
    case AFE_R_PBLK_POLARITY:
    case AFE_R_CLP_POLARITY: return (effect){ON(FLAGS), ON(TIMES)};
    case AFE_R_THREE_STATE: return (effect){ON(FLAGS), ON(TIMES) | ON(CODES)};
    case AFE_R_DATACLK_POLARITY:
    case AFE_R_TRANSPARENT: return (effect){ON(TIMES), H_PINS};
    case AFE_R_GRAY: return (effect){ON(DOUT), BEHAVIOUR & ~ON(DOUT)};
    case AFE_R_RESTORE_BYPASS: return (effect){ON(RESTORED), ON(TIMES) | ON(FLAGS)};
    case AFE_R_OUTPUTS_OFF: return (effect){ON(DOUT) | ON(AFE_RG) | H_PINS, ON(CODES)};
    case AFE_R_CORE_RUNS: return (effect){ON(TIMES) | ON(AFE_RG) | H_PINS, 0};
    case AFE_R_SYNC_RISING: return (effect){ON(AFE_CLPOB) | ON(AFE_PBLK) | ON(AFE_HBLK), ON(AFE_RG)};
    case AFE_R_HBLK_RETIME: return (effect){ON(AFE_HBLK) | H_PINS, WORDS};
    case AFE_R_SHP_POSITION: return (effect){ON(AFE_SHP), H_PINS | ON(TIMES)};
    case AFE_R_SHD_POSITION: return (effect){ON(AFE_SHD), H_PINS | ON(TIMES)};
    case AFE_R_DOUT_POSITION: return (effect){ON(TIMES) | ON(AFE_DATACLK), H_PINS};
    default: fail_msg("role %d has no effect listed in this test", role); return (effect){0};
    }
}

/* ---- A bench on which every field matters ---- */

typedef struct {
    const afe_part *part;
    afe_chip *chip;
    afe_pins high, unknown;
    uint64_t hash[ASPECTS];
} bench;

static void mix(bench *b, int aspect, int64_t value) {
    b->hash[aspect] = (b->hash[aspect] ^ (uint64_t)value) * UINT64_C(0x100000001B3) + 1;
}

static void on_words(void *user, const afe_words *words) {
    for (size_t i = 0; i < words->count; i++) {
        mix(user, CODES, words->code[i]);
        mix(user, DOUT, words->dout[i]);
        mix(user, FLAGS, words->flags[i] & ~AFE_WORD_CLIPPED);
        mix(user, TIMES, words->time[i]);
    }
}

static void on_change(void *user, const afe_change *change) {
    bench *b = user;
    if (change->kind == AFE_CHANGE_REFERENCE) mix(b, RESTORED, llround(change->restored * 1e9));
    if (change->kind != AFE_CHANGE_PINS) return;
    const afe_family *family = b->part->family;
    const afe_pins moved = ((change->high ^ b->high) | (change->unknown ^ b->unknown)) &
                           (family->outputs | family->internal) & ~family->inputs;
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        if (moved & AFE_BIT(pin)) mix(b, pin, change->time + (change->high >> pin & 1 ? 1 : 0));
    b->high = change->high;
    b->unknown = change->unknown;
}

/* The reference level climbs, so that DC restore has work to do, and the signal varies within and between pixels. */
static double ccd_volts(void *user, afe_time time) {
    (void)user;
    const int64_t pixel = time / PERIOD;
    const bool data = time % PERIOD > PERIOD / 2;
    return 1.5 + 1e-4 * (double)pixel -
           (data ? 0.002 * (double)(pixel % 7) + 0.05 * (double)(time % PERIOD) / (double)PERIOD : 0);
}

static uint32_t word_with(const bench *b, const afe_field *field, int32_t value) {
    return afe_field_put(field, afe_register_word(b->chip, 0, field->address, NULL), value);
}

static void preset(const bench *b, int role, int32_t value) {
    const afe_field *field = afe_part_role(b->part, role);
    if (field) afe_register_preset(b->chip, 0, field->address, word_with(b, field, value));
}

static void preset_sequencers(const bench *b) {
    for (int signal = 0; signal < 3; signal++) {
        const int first = AFE_R_SEQUENCER + signal * AFE_S_SIZE;
        for (int n = 0; n < 4; n++) {
            preset(b, first + AFE_S_POINTER + n, n);
            if (n) preset(b, first + AFE_S_CHANGE + n - 1, 2 * n);
            for (int toggle = 0; toggle < 6; toggle++)
                preset(b, first + AFE_S_TOGGLE + 6 * n + toggle, (signal == 1 ? 20 : 2) + 5 * toggle + n);
        }
    }
}

static void set_up(bench *b, const afe_part *part) {
    *b = (bench){.part = part};
    assert_int_equal(afe_create(part->name, &b->chip), AFE_OK);
    assert_int_equal(afe_set(b->chip, "analog", "ideal"), AFE_OK);
    assert_int_equal(afe_set(b->chip, "start", "warm"), AFE_OK);
    for (const afe_field *field = part->family->fields; field->name; field++)
        if (field->role == AFE_R_REQUIRED)
            afe_register_preset(b->chip, 0, field->address, word_with(b, field, field->expected));
    static const int values[][2] = {{AFE_R_VGA_GAIN, 200},   {AFE_R_STEERING, 4},    {AFE_R_PXGA_ON, 1},
                                    {AFE_R_CORE_RUNS, 1},    {AFE_R_OUTPUTS_OFF, 1}, {AFE_R_SHP_POSITION, 8},
                                    {AFE_R_SHD_POSITION, 32}};
    for (size_t i = 0; i < AFE_COUNT(values); i++) preset(b, values[i][0], values[i][1]);
    for (int n = 0; n < 4; n++) preset(b, AFE_R_PXGA_GAIN + n, 2 + 4 * n);
    for (int n = 0; n < 5; n++) preset(b, AFE_R_DRIVE + n, 1);
    preset_sequencers(b);
    assert_int_equal(afe_pull_input(b->chip, AFE_CCDIN, ccd_volts, NULL), AFE_OK);
    afe_on_words(b->chip, on_words, b, false);
    afe_on_change(b->chip, on_change, b);
}

/* The serial pins `at` pixels into a write, or 0 outside it. */
static afe_pins serial_pins(const afe_part *part, int at, unsigned address, uint32_t word) {
    const afe_serial_format *format = &part->family->serial;
    const int header = afe_serial_header_bits(format), bit = at / PIXELS_A_BIT;
    const uint64_t frame = (uint64_t)word << header | (uint64_t)address << format->read_bits;
    if (at < 0 || bit > header + format->word_bits) return 0;
    const bool clock = bit < header + format->word_bits && at % PIXELS_A_BIT >= 2;
    return AFE_BIT(AFE_SL) | (frame >> bit & 1 ? AFE_BIT(AFE_SDATA) : 0) | (clock ? AFE_BIT(AFE_SCK) : 0);
}

/* `pins` has SL and the windows set where they are active, which is low. */
static void clock_pixel(const bench *b, int pixel, afe_pins pins) {
    const afe_pins shp = AFE_BIT(AFE_SHP), shd = AFE_BIT(AFE_SHD), clock = AFE_BIT(AFE_DATACLK), cli = AFE_BIT(AFE_CLI);
    const afe_pins eighths[8] = {
        shd | clock | cli, shd | clock | cli, shp | shd | clock | cli, shp | shd | cli, shp, shp,
        shp | shd,         shp | shd | clock};
    const afe_pins inputs = b->part->family->inputs;
    pins ^= AFE_BIT(AFE_SL) | AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK) | AFE_BIT(AFE_CLPDM) | AFE_BIT(AFE_HD) |
            AFE_BIT(AFE_VD);
    for (int i = 0; i < 8; i++)
        assert_int_equal(
            afe_drive_pins(b->chip, pixel * PERIOD + i * PERIOD / 8, inputs, (pins | eighths[i]) & inputs, 0), AFE_OK);
}

/* The field is written in the first of three picture fields, and the gain in the second. */
static void run(bench *b, const afe_field *field, int32_t value) {
    const afe_field *gain = afe_part_role(b->part, AFE_R_VGA_GAIN);
    const uint32_t word = word_with(b, field, value), gain_word = word_with(b, gain, 300);
    if (field->role == AFE_R_REQUIRED) afe_register_preset(b->chip, 0, field->address, word);
    for (int pixel = 0; pixel < PIXELS; pixel++) {
        const int column = (pixel + LINE - 4) % LINE;
        clock_pixel(b, pixel,
                    serial_pins(b->part, pixel - 20, field->address, word) |
                        serial_pins(b->part, pixel - FIELD - 60, gain->address, gain_word) |
                        (column < 6 ? AFE_BIT(AFE_HD) : 0) | ((pixel + FIELD - 4) % FIELD < 6 ? AFE_BIT(AFE_VD) : 0) |
                        (column >= 8 && column < 28 ? AFE_BIT(AFE_CLPOB) : 0) |
                        (column >= 30 && column < 35 ? AFE_BIT(AFE_PBLK) : 0));
    }
    afe_finish(b->chip);
    const afe_check *required = afe_check_named(b->chip, "required_bits");
    b->hash[RESERVED_BITS] = afe_check_named(b->chip, "reserved_bits")->violations;
    b->hash[REQUIRED_BITS] = required ? required->violations : 0;
    afe_destroy(b->chip);
}

/* A value with another meaning. */
static int32_t other_value(const afe_field *field, int32_t value) {
    return value ^ (field->meaning && field->meaning[value ^ 1] == field->meaning[value] ? 2 : 1);
}

static void check_field(const afe_part *part, const afe_field *field) {
    bench same, changed;
    set_up(&same, part);
    set_up(&changed, part);
    const int32_t value = afe_field_value(field, afe_register_word(same.chip, 0, field->address, NULL));
    run(&same, field, value);
    run(&changed, field, other_value(field, value));
    const effect wanted = effect_of(field->role);
    for (int aspect = 0; aspect < ASPECTS; aspect++) {
        const bool differs = same.hash[aspect] != changed.hash[aspect];
        if ((differs ? wanted.keeps : wanted.changes) & ON(aspect))
            fail_msg("%s %s.%s %s aspect %d", part->name, afe_part_register(part, field->address)->name, field->name,
                     differs ? "changes" : "does not change", aspect);
    }
    if (!wanted.changes) assert_contains(field->help, "no effect");
}

static void every_field_has_its_effect_or_is_listed_as_having_none(void **state) {
    (void)state;
    for (size_t i = 0; afe_part_at(i); i++)
        for (const afe_field *field = afe_part_at(i)->family->fields; field->name; field++)
            check_field(afe_part_at(i), field);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_field_has_its_effect_or_is_listed_as_having_none)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
