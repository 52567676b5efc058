#include "tb/unit/support/design/design.h"

#include "sim/run/session.h"

#define BIT(pin) (1U << (pin))

static afe_time femtoseconds(double ns) { return llround(ns * 1000) * AFE_PS; }
static bool has_core(const design *d) { return afe_has_timing_core(afe_part_find(d->plan.chip)); }
static bool is_family(const design *d, const char *name) { return d->plan.clocking && !strcmp(d->plan.clocking, name); }
static int line_clocks(const design_plan *p) { return p->dummy + p->before + p->lit + p->after + p->blanking; }
static int frame_lines(const design_plan *p) { return p->top + p->lit_rows + p->bottom + p->blank_rows; }

/* A timing core stops H1 for the first vertical cycle only if it has had an HD. */
static int first_line(const design *d) { return has_core(d) && d->plan.clocking ? -1 : 0; }

design_plan usual_plan(const char *chip) {
    return (design_plan){chip,          48, 4, 4, 32, 24, 16, 1, 4, 1, 1, .frames = 3, .bin = 1, .gated = BIT(AFE_H1),
                         .start = 20000};
}

afe_time at_pixel(const design *d, int line, double column) {
    return femtoseconds(d->plan.start) + llround(((double)line * line_clocks(&d->plan) + column) * (double)d->period);
}

static void put(design *d, afe_pin pin, afe_time time, afe_level level) {
    size_t at = d->changes[pin];
    if (at % 256 == 0) {
        d->change[pin] = realloc(d->change[pin], (at + 256) * sizeof(pin_change));
        assert_non_null(d->change[pin]);
    }
    for (d->changes[pin]++; at && d->change[pin][at - 1].time > time; at--) d->change[pin][at] = d->change[pin][at - 1];
    d->change[pin][at] = (pin_change){time, level};
}

static void pulse(design *d, afe_pin pin, afe_time from, afe_time until, afe_level level) {
    put(d, pin, from, level);
    put(d, pin, until, level == AFE_LOW ? AFE_HIGH : AFE_LOW);
}

static afe_time jittered(const design *d, int line, double column) {
    const uint32_t hash = (uint32_t)llround(64 * (line * 1000 + column) + 4096) * 2654435761U;
    return at_pixel(d, line, column) + femtoseconds(d->plan.jitter * ((double)(hash >> 16) / 32768 - 1));
}

/* With binning, RG and SHP come with a sample's first column, and SHD and DATACLK with its last. */
static void add_pixel(design *d, int line, int column, bool blanked) {
    const design_plan *p = &d->plan;
    const uint32_t resting = blanked ? p->gated : 0;
    const bool first = column % p->bin == 0, last = column % p->bin == p->bin - 1;
    if (first && !(blanked && is_family(d, "linear")))
        pulse(d, AFE_RG, jittered(d, line, column), jittered(d, line, column + 0.125), AFE_HIGH);
    if (first && !(resting & BIT(AFE_SHP)))
        pulse(d, AFE_SHP, jittered(d, line, column + 0.03), jittered(d, line, column + 0.27), AFE_LOW);
    if (!(resting & BIT(AFE_H1)))
        pulse(d, AFE_H1, jittered(d, line, column + 0.01), jittered(d, line, column + 0.5), AFE_HIGH);
    if (last && !(resting & BIT(AFE_SHD)))
        pulse(d, AFE_SHD, jittered(d, line, column + 0.52), jittered(d, line, column + 0.77), AFE_LOW);
    if (last && !(resting & BIT(AFE_DATACLK)))
        pulse(d, AFE_DATACLK, jittered(d, line, column + 0.9 - 0.5 * p->bin), jittered(d, line, column + 0.9), AFE_LOW);
}

/* One step in each pixel period. A step is a list of edges, such as "-1+2" for V1 falling as V2 rises. */
static void add_steps(design *d, int line, int column, const char *steps) {
    for (; *steps; steps += *steps == ' ' ? 1 : 2) {
        if (*steps == ' ')
            column++;
        else
            put(d, steps[1] == 'G' ? AFE_SG : AFE_V1 + steps[1] - '1', at_pixel(d, line, column),
                *steps == '+' ? AFE_HIGH : AFE_LOW);
    }
}

/* In the blanking before the line. */
static void load_line(design *d, int line, int row) {
    const bool four = is_family(d, "four_phase"), two = is_family(d, "two_phase");
    if (is_family(d, "linear")) {
        pulse(d, AFE_SH, at_pixel(d, line, -12), at_pixel(d, line, -4), AFE_HIGH);
        return;
    }
    if (!row && (four || two)) add_steps(d, line, -15, four ? " +G -G" : "-1+2 +G -G +1-2");
    add_steps(d, line, -10, four ? "+4 -2 +1 -3 +2 -4 +3 -1" : two ? "-1+2    +1-2" : "+1   -1+2   -2");
    if (row == 1) pulse(d, AFE_SUB, at_pixel(d, line, -14), at_pixel(d, line, -12), AFE_HIGH);
}

static uint32_t sensor_pins(const design *d) {
    const uint32_t two = BIT(AFE_V1) | BIT(AFE_V2), gates = BIT(AFE_SG) | BIT(AFE_SUB);
    return is_family(d, "linear")       ? BIT(AFE_SH)
           : is_family(d, "full_frame") ? two
           : is_family(d, "two_phase")  ? two | gates
           : is_family(d, "four_phase") ? two | gates | BIT(AFE_V3) | BIT(AFE_V4)
                                        : 0;
}

static void add_line(design *d, int line) {
    const design_plan *p = &d->plan;
    const int clocks = line_clocks(p), blanking = clocks - p->blanking, row = line % frame_lines(p);
    const bool blank_row = row >= frame_lines(p) - p->blank_rows;
    pulse(d, AFE_HD, at_pixel(d, line, -7), at_pixel(d, line, 0), AFE_LOW);
    if (!row) pulse(d, AFE_VD, at_pixel(d, line, -7), at_pixel(d, line, 0), AFE_LOW);
    if (p->clocking && !blank_row && line >= 0) load_line(d, line, row);
    for (int column = line > first_line(d) ? 0 : -10; column < clocks && has_core(d); column++)
        pulse(d, AFE_CLI, at_pixel(d, line, column + 0.1), at_pixel(d, line, column + 0.6), AFE_HIGH);
    if (has_core(d)) return;
    for (int column = 0; column < clocks; column++) add_pixel(d, line, column, blank_row || column >= blanking);
    if (blank_row) put(d, AFE_PBLK, at_pixel(d, line, 0), AFE_LOW);
    pulse(d, AFE_PBLK, at_pixel(d, line, blanking), at_pixel(d, line + 1, 0), AFE_LOW);
    for (afe_pin pin = AFE_CLPOB; pin <= AFE_CLPDM && !blank_row; pin += AFE_CLPDM - AFE_CLPOB)
        pulse(d, pin, at_pixel(d, line, blanking - p->after + p->bin), at_pixel(d, line, blanking - p->bin), AFE_LOW);
}

/* The H counter is 0 seven clocks after HD falls, which is where HD rises. */
static void set_up_core(design *d) {
    const design_plan *p = &d->plan;
    const int blanking = line_clocks(p) - p->blanking;
    char text[512];
    snprintf(text, sizeof text,
             "registers.oprmode=0xC4 registers.tgcore_rstb=1 registers.out_control=1 registers.drvcontrol=0x36DB "
             "registers.shp_position=19 registers.shd_position=43 registers.rg_fall=6 registers.clpobtog_0=%d "
             "registers.pblktog_0=%d registers.hblktog12_0=%d registers.hblkmask=0",
             (blanking - 1) << 12 | (blanking - p->after + 1), 4095 << 12 | blanking, 4095 << 12 | blanking);
    with_settings(d, text);
}

static void set_polarities(design *d) {
    const uint32_t pins = d->plan.inverted;
    const bool one_bit = afe_part_role(afe_part_find(d->plan.chip), AFE_R_CLP_POLARITY);
    if (pins & BIT(AFE_SHP)) inverted(inverted(with_settings(d, "registers.sh_polarity=1"), AFE_SHP), AFE_SHD);
    if (pins & BIT(AFE_DATACLK)) inverted(with_settings(d, "registers.dataclk_polarity=1"), AFE_DATACLK);
    if (one_bit && pins & BIT(AFE_CLPOB))
        inverted(inverted(inverted(with_settings(d, "registers.clp_polarity=1"), AFE_CLPOB), AFE_CLPDM), AFE_PBLK);
    if (!one_bit && pins & BIT(AFE_CLPOB)) inverted(with_settings(d, "registers.clpob_polarity=1"), AFE_CLPOB);
    if (!one_bit && pins & BIT(AFE_PBLK)) inverted(with_settings(d, "registers.pblk_polarity=1"), AFE_PBLK);
    const afe_field *required = afe_part_role(afe_part_find(d->plan.chip), AFE_R_REQUIRED);
    char text[64];
    if (!required) return;
    snprintf(text, sizeof text, "registers.%s=%d", required->name, (int)required->expected);
    with_settings(d, text);
}

design *design_open(design_plan plan) {
    design *d = calloc(1, sizeof *d);
    assert_non_null(d);
    *d = (design){.plan = plan, .period = femtoseconds(plan.period)};
    d->plan.start -= first_line(d) * line_clocks(&plan) * plan.period;
    const afe_part *part = afe_part_find(plan.chip);
    const uint32_t high_at_rest = is_family(d, "four_phase")  ? BIT(AFE_V2) | BIT(AFE_V3)
                                  : is_family(d, "two_phase") ? BIT(AFE_V1)
                                                              : 0;
    const uint32_t low = BIT(AFE_RG) | BIT(AFE_H1) | BIT(AFE_CLI) | BIT(AFE_SCK) | BIT(AFE_SDATA) | BIT(AFE_STBY) |
                         (sensor_pins(d) & ~high_at_rest);
    const afe_pins pins = (part->family->inputs | BIT(AFE_HD) | BIT(AFE_VD) | sensor_pins(d) |
                           (has_core(d) ? 0 : BIT(AFE_RG) | BIT(AFE_H1))) &
                          ~(afe_pins)plan.unconnected;
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++) put(d, pin, 0, low & BIT(pin) ? AFE_LOW : AFE_HIGH);
    for (int line = first_line(d); line < plan.frames * frame_lines(&plan); line++) add_line(d, line);
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        if (!(pins & BIT(pin))) d->changes[pin] = 0;
    d->end = at_pixel(d, plan.frames * frame_lines(&plan), 0);
    snprintf(d->settings, sizeof d->settings,
             "chip=%s analog=ideal start=warm sensor.scene=chart sensor.full_scale=250mV "
             "sensor.columns={dummy: %d, black_before: %d, active: %d, black_after: %d, blanking: %d} "
             "sensor.rows={black_before: %d, active: %d, black_after: %d, blanking: %d}",
             plan.chip, plan.dummy, plan.before, plan.lit, plan.after, plan.blanking, plan.top, plan.lit_rows,
             plan.bottom, plan.blank_rows);
    if (plan.clocking) snprintf(d->settings + strlen(d->settings), 64, " sensor.clocking=%s", plan.clocking);
    if (has_core(d))
        set_up_core(d);
    else
        set_polarities(d);
    return d;
}

design *usual_design(const char *chip) { return design_open(usual_plan(chip)); }

void design_close(design *d) {
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++) free(d->change[pin]);
    afe_destroy(d->chip);
    afe_sensor_destroy(d->sensor);
    free(d->word);
    free(d);
}

/* ---- Edits ---- */

design *with_settings(design *d, const char *settings) {
    const size_t length = strlen(d->settings);
    assert_true(length + strlen(settings) + 2 < sizeof d->settings);
    snprintf(d->settings + length, sizeof d->settings - length, " %s", settings);
    return d;
}

afe_level level_at(const design *d, afe_pin pin, afe_time time) {
    afe_level level = AFE_Z;
    for (size_t i = 0; i < d->changes[pin] && d->change[pin][i].time <= time; i++) level = d->change[pin][i].level;
    return level;
}

design *held(design *d, afe_pin pin, afe_level level, afe_time from, afe_time until) {
    const afe_level after = level_at(d, pin, until);
    size_t kept = 0;
    for (size_t i = 0; i < d->changes[pin]; i++)
        if (d->change[pin][i].time < from || d->change[pin][i].time > until) d->change[pin][kept++] = d->change[pin][i];
    d->changes[pin] = kept;
    put(d, pin, from, level);
    if (until != AFE_NEVER) put(d, pin, until, after);
    return d;
}

design *stuck(design *d, afe_pin pin, afe_level level, afe_time from) { return held(d, pin, level, from, AFE_NEVER); }

design *inverted(design *d, afe_pin pin) {
    for (size_t i = 0; i < d->changes[pin]; i++)
        d->change[pin][i].level = d->change[pin][i].level == AFE_LOW ? AFE_HIGH : AFE_LOW;
    return d;
}

design *swapped(design *d, afe_pin a, afe_pin b) {
    const design before = *d;
    d->change[a] = before.change[b];
    d->change[b] = before.change[a];
    d->changes[a] = before.changes[b];
    d->changes[b] = before.changes[a];
    return d;
}

design *shifted(design *d, afe_pin pin, afe_time by, afe_time from) {
    for (size_t i = 1; i < d->changes[pin]; i++)
        if (d->change[pin][i].time >= from) d->change[pin][i].time += by;
    return d;
}

design *windowed(design *d, afe_pin pin, double first, double end) {
    stuck(d, pin, AFE_HIGH, 0);
    for (int line = 0; at_pixel(d, line, 0) < d->end; line++)
        pulse(d, pin, at_pixel(d, line, first), at_pixel(d, line, end), AFE_LOW);
    return d;
}

design *cut_at(design *d, afe_time time) {
    d->end = time;
    return d;
}

design *with_frame(design *d, afe_time time, uint64_t bits, int count) {
    const afe_time bit = 200 * AFE_NS;
    pulse(d, AFE_SL, time, time + count * bit + bit / 4, AFE_LOW);
    for (int i = 0; i < count; i++) {
        put(d, AFE_SDATA, time + i * bit + 1, bits >> i & 1 ? AFE_HIGH : AFE_LOW);
        pulse(d, AFE_SCK, time + i * bit + bit / 2, time + (i + 1) * bit, AFE_HIGH);
    }
    return d;
}

design *with_write(design *d, afe_time time, unsigned address, uint32_t value) {
    const afe_serial_format *format = &afe_part_find(d->plan.chip)->family->serial;
    const int header = afe_serial_header_bits(format);
    return with_frame(d, time, (uint64_t)value << header | address << format->read_bits, header + format->word_bits);
}

/* ---- Running ---- */

static void keep_words(void *user, const afe_words *words) {
    design *d = user;
    if (words->channel) return;
    d->word = realloc(d->word, (d->words + words->count) * sizeof *d->word);
    assert_non_null(d->word);
    for (size_t i = 0; i < words->count; i++)
        d->word[d->words++] =
            (struct design_word){words->time[i], words->dout[i], words->flags[i], words->spot[i], words->cds[i]};
}

static void drive_changes(design *d) {
    size_t next[AFE_PIN_COUNT] = {0};
    for (;;) {
        afe_pin first = -1;
        for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
            if (next[pin] < d->changes[pin] &&
                (first < 0 || d->change[pin][next[pin]].time < d->change[first][next[first]].time))
                first = pin;
        if (first < 0 || d->change[first][next[first]].time > d->end) break;
        const pin_change *change = &d->change[first][next[first]++];
        assert_int_equal(
            afe_drive(d->chip, change->time > afe_now(d->chip) ? change->time : afe_now(d->chip), first, change->level),
            AFE_OK);
    }
    assert_int_equal(afe_advance(d->chip, d->end), AFE_OK);
}

design *design_run(design *d, bool with_sensor, afe_input_fn *volts) {
    afe_fault fault = {0};
    afe_sensor_settings layout = {0};
    afe_scenario *scenario = afe_scenario_create();
    if (afe_scenario_parse(scenario, d->settings, "test", &fault)) d->chip = afe_scenario_chip(scenario, &fault);
    if (!d->chip || !afe_scenario_take(scenario, "", afe_sensor_keys, &layout, &fault)) fail_msg("%s", fault.text);
    if (with_sensor) {
        d->sensor = afe_sensor_create(&layout, afe_options_of(d->chip), 0, &fault);
        if (!d->sensor) fail_msg("%s", fault.text);
        afe_sensor_attach(d->sensor, d->chip, 0, true);
    }
    for (int input = AFE_CCDIN; input <= AFE_AUX1IN && volts; input += AFE_AUX1IN)
        afe_pull_input(d->chip, (afe_input)input, volts, d);
    afe_on_words(d->chip, keep_words, d, true);
    drive_changes(d);
    afe_finish(d->chip);
    afe_scenario_destroy(scenario);
    return d;
}

static const char *list_findings(design *d, bool with_messages) {
    static char text[2][16384];
    size_t length = 0;
    const afe_check *check = NULL;
    text[with_messages][0] = '\0';
    for (size_t i = 0; (check = afe_check_at(d->chip, i)); i++)
        for (size_t k = 0; k < check->kept && k < (with_messages ? 2 : 1) && length < 15000; k++)
            length += (size_t)snprintf(text[with_messages] + length, 1000, with_messages ? "%s%s: %s\n" : "%s%s%.0s",
                                       length && !with_messages ? " " : "", check->id,
                                       afe_check_violation(check, k)->message);
    return text[with_messages];
}

const char *findings_of(design *d) { return list_findings(d, false); }
const char *messages_of(design *d) { return list_findings(d, true); }

/* The next word from `at` on that a receiver would take for a lit pixel, or the number of words. */
static size_t next_lit(const design *d, size_t at) {
    while (at < d->words &&
           (!AFE_SPOT_LIT(d->word[at].position) || d->word[at].flags & (AFE_WORD_BLANKED | AFE_WORD_INVALID)))
        at++;
    return at;
}

static bool is_in_place(const design *d, size_t got, const design *right, size_t wanted, const size_t start[2],
                        const afe_time lead) {
    const afe_time late = d->word[got].time - right->word[wanted].time - lead;
    return got - start[0] == wanted - start[1] && llabs(late) < 2 * right->period;
}

bool picture_differs(const design *d, const design *right) {
    size_t got = next_lit(d, 0), wanted = next_lit(right, 0), row_start[2] = {0};
    const uint32_t corner = right->word[wanted].position;
    afe_time lead = 0;
    int frame = 0;
    for (; got < d->words && wanted < right->words; got = next_lit(d, got + 1), wanted = next_lit(right, wanted + 1)) {
        const struct design_word *a = &d->word[got], *b = &right->word[wanted];
        frame += b->position == corner;
        if (b->position == corner) lead = a->time - b->time;
        if (AFE_SPOT_COLUMN(b->position) == AFE_SPOT_COLUMN(corner)) {
            row_start[0] = got;
            row_start[1] = wanted;
        }
        if (a->position != b->position || a->cds != b->cds || !is_in_place(d, got, right, wanted, row_start, lead))
            return true;
        if (frame == right->plan.frames && abs(a->code - b->code) > 2) return true;
    }
    return got < d->words || wanted < right->words;
}
