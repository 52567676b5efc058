/* Register values that make a timing core clock the sensor model as the generator would clock any other chip's. */
#include "models/base/quantity.h"
#include "stimuli/generator/timing_plan.h"

enum { CLPOB = AFE_R_SEQUENCER, PBLK = CLPOB + AFE_S_SIZE, HBLK = PBLK + AFE_S_SIZE };
enum { NEVER = 4095, TOGGLES = 6 };
enum { LIT_LINES, BLACK_LINES, BLANK_LINES }; /* the sequences */

/* With the default H1 and RG, both samples fall in settled levels, half a period apart. */
enum { SHP_POSITION = 20, SHD_POSITION = 44, DRIVE = 3 };

typedef struct {
    const afe_part *part;
    uint32_t word[AFE_ADDRESSES], given[AFE_ADDRESSES];
} image;

/* A field that the scenario gives keeps its value. */
static void put(image *registers, int role, int64_t value) {
    const afe_field *field = afe_part_role(registers->part, role);
    if (field->meaning) value = field->meaning[1] == value; /* a single bit, perhaps inverted */
    if (!(registers->given[field->address] & afe_field_mask(field)))
        registers->word[field->address] = afe_field_put(field, registers->word[field->address], (int32_t)value);
}

static int32_t get(const image *registers, int role) {
    const afe_field *field = afe_part_role(registers->part, role);
    return afe_field_value(field, registers->word[field->address]);
}

static void put_window(image *registers, int signal, int sequence, afe_window window) {
    /* A pixel takes the CLPOB and PBLK of the period in which its SHD falls, which may be the next one. */
    window.start += signal != HBLK && get(registers, AFE_R_SHD_POSITION) < get(registers, AFE_R_SHP_POSITION);
    const int toggle = signal + AFE_S_TOGGLE + TOGGLES * sequence;
    put(registers, toggle, window.width ? window.start : NEVER);
    put(registers, toggle + 1,
        window.width && window.start + window.width < NEVER ? window.start + window.width : NEVER);
}

static void put_regions(image *registers, const afe_timing_plan *plan, int signal) {
    /* For a sensor with vertical phases, the blanking comes first after VD, and not last. */
    const int64_t blank = plan->vertical.lines_after_vd, lit = blank + plan->layout.rows.black_before;
    const int64_t starts[] = {blank, lit, lit + afe_sensor_active_lines(&plan->layout), plan->first_blank_line};
    static const int kinds[] = {BLANK_LINES, BLACK_LINES, LIT_LINES, BLACK_LINES, BLANK_LINES};
    const int64_t *first_line = starts + !blank;
    const int *sequence = kinds + !blank;
    /* Black lines that are no different use sequence 0, so that a scenario which sets that one sets them all. */
    const bool distinct = signal == CLPOB && plan->black_row_clpob.width != plan->clpob.width;
    for (int region = 0; region < 4; region++) {
        put(registers, signal + AFE_S_POINTER + region,
            sequence[region] == BLACK_LINES && !distinct ? LIT_LINES : sequence[region]);
        if (region) put(registers, signal + AFE_S_CHANGE + region - 1, first_line[region - 1]);
    }
}

static void fill(image *registers, const afe_timing_plan *plan) {
    const int64_t blanking = plan->layout.columns.blanking;
    put(registers, AFE_R_CORE_RUNS, 1);
    put(registers, AFE_R_OUTPUTS_OFF, 0);
    put(registers, AFE_R_REQUIRED, afe_part_role(plan->part, AFE_R_REQUIRED)->expected);
    put(registers, AFE_R_SYNC_RISING, plan->layout.sync_falling);
    put(registers, AFE_R_SHP_POSITION, SHP_POSITION);
    put(registers, AFE_R_SHD_POSITION, SHD_POSITION);
    for (afe_pin pin = AFE_RG; pin <= AFE_H4; pin++) put(registers, AFE_R_DRIVE + pin - AFE_RG, DRIVE);
    put_window(registers, CLPOB, LIT_LINES, plan->clpob);
    put_window(registers, CLPOB, BLACK_LINES, plan->black_row_clpob);
    put_regions(registers, plan, CLPOB);
    put_window(registers, PBLK, LIT_LINES, plan->pblk);
    put(registers, PBLK + AFE_S_LEVEL + BLANK_LINES, 0);
    put_regions(registers, plan, PBLK);
    /* HBLKRETIME delays HBLK by one period, so its toggles go one earlier. */
    const int64_t hblk = plan->line_clocks - blanking - get(registers, AFE_R_HBLK_RETIME);
    put_window(registers, HBLK, LIT_LINES, (afe_window){hblk, blanking});
}

typedef struct {
    const afe_part *part;
    afe_serial_master *master;
    const image *wanted; /* one for each channel */
    afe_fault *fault;
} procedure;

static unsigned address_of(const procedure *steps, int role) { return afe_part_role(steps->part, role)->address; }

static bool send_bit(const procedure *steps, int role, uint32_t bit) {
    return afe_master_plan_words(steps->master, address_of(steps, role), (uint32_t[]){bit, bit}, steps->fault);
}

static bool send_wanted(const procedure *steps, unsigned address) {
    const uint32_t words[] = {steps->wanted[0].word[address], steps->wanted[1].word[address]};
    return afe_master_plan_words(steps->master, address, words, steps->fault);
}

/* After reset SHP and SHD are too close for the top speed, and the procedure starts the core before it sets them. */
static bool starts_too_tight(const afe_timing_plan *plan, afe_chip *chip) {
    const afe_field *shp = afe_part_role(plan->part, AFE_R_SHP_POSITION),
                    *shd = afe_part_role(plan->part, AFE_R_SHD_POSITION);
    const uint32_t reset = afe_part_register(plan->part, shp->address)->reset;
    const int apart = (afe_field_value(shd, reset) - afe_field_value(shp, reset) + AFE_POSITIONS) % AFE_POSITIONS;
    return afe_nanoseconds(plan->period) * apart / AFE_POSITIONS < afe_check_named(chip, "tS2")->limit;
}

/* The AD9942's Power-Up Procedure, steps 3 to 9. */
static bool power_up(const procedure *steps, bool sampling_first) {
    const unsigned core = address_of(steps, AFE_R_CORE_RUNS), prevent = address_of(steps, AFE_R_PREVENT_UPDATE);
    const unsigned mode = address_of(steps, AFE_R_REQUIRED), outputs = address_of(steps, AFE_R_OUTPUTS_OFF);
    bool ok = send_bit(steps, AFE_R_RESET, 1) && send_bit(steps, AFE_R_CORE_RUNS, 0) &&
              (!sampling_first || send_wanted(steps, address_of(steps, AFE_R_SHP_POSITION))) &&
              send_wanted(steps, core) && send_bit(steps, AFE_R_PREVENT_UPDATE, 1);
    for (const afe_register *reg = steps->part->family->registers; reg->name && ok; reg++) {
        const unsigned at = reg->address;
        const bool differs = steps->wanted[0].word[at] != reg->reset || steps->wanted[1].word[at] != reg->reset;
        if (differs && at != core && at != prevent && at != mode && at != outputs) ok = send_wanted(steps, at);
    }
    return ok && send_wanted(steps, mode) && send_wanted(steps, outputs) && send_wanted(steps, prevent);
}

static bool syncs_agree(const image *registers, const afe_timing_plan *plan, afe_fault *fault) {
    const afe_field *edge = afe_part_role(plan->part, AFE_R_SYNC_RISING);
    return get(registers, AFE_R_SYNC_RISING) == plan->layout.sync_falling ||
           afe_fail(fault,
                    "registers.%s: the H counter starts on one edge of HD and the sensor's line on the other, so this "
                    "needs sensor.sync: %s",
                    edge->name, plan->layout.sync_falling ? "rising" : "falling");
}

bool afe_set_up_core(const afe_timing_plan *plan, int setup, afe_chip *chip, afe_serial_master *master,
                     afe_fault *fault) {
    if (setup == AFE_SETUP_NONE) return true;
    if (plan->line_clocks > NEVER || plan->field_lines > NEVER)
        return afe_fail(fault, "sensor.%s: the %s counts only to %d", plan->line_clocks > NEVER ? "columns" : "rows",
                        plan->part->name, NEVER);
    image wanted[AFE_MAX_CHANNELS] = {0};
    for (int channel = 0; channel < plan->part->family->channels; channel++) {
        image *registers = &wanted[channel];
        registers->part = plan->part;
        for (unsigned at = 0; at < AFE_ADDRESSES; at++)
            registers->word[at] = afe_register_word(chip, channel, at, &registers->given[at]);
        fill(registers, plan);
        if (!syncs_agree(registers, plan, fault)) return false;
        for (const afe_register *reg = plan->part->family->registers; reg->name; reg++)
            afe_register_preset(chip, channel, reg->address,
                                setup == AFE_SETUP_PRESET ? registers->word[reg->address] : reg->reset);
    }
    return setup == AFE_SETUP_PRESET ||
           power_up(&(procedure){plan->part, master, wanted, fault}, starts_too_tight(plan, chip));
}
