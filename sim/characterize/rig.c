#include "sim/characterize/rig.h"

#include "sim/run/session.h"

#include <math.h>
#include <stdio.h>

enum { LONGEST_LATENCY = 300, SYNC_PIXELS = 10 };
#define SCK_HALF_PERIOD (50 * AFE_NS)

static void check(afe_rig *rig, afe_status status) {
    if (status == AFE_OK || rig->failed) return;
    afe_fault_set(rig->fault, "%s", afe_error(rig->chip));
    rig->failed = true;
}

void afe_rig_set(afe_rig *rig, const char *key, const char *value) {
    if (!rig->failed) check(rig, afe_set(rig->chip, key, value));
}

/* The value of the field that has this meaning. */
static int field_value(const afe_field *field, int meaning) {
    for (int value = 0; field->meaning && value < 1 << field->bits; value++)
        if (field->meaning[value] == meaning) return value;
    return meaning;
}

void afe_rig_preset(afe_rig *rig, int role, int value) {
    const afe_field *field = afe_part_role(rig->part, role);
    if (!field) return;
    char key[96], text[16];
    snprintf(key, sizeof key, "registers.%s.%s", afe_part_register(rig->part, field->address)->name, field->name);
    snprintf(text, sizeof text, "%d", field_value(field, value));
    afe_rig_set(rig, key, text);
}

static double ramp_at(const afe_rig_input *input, int64_t pixel) {
    const int64_t index = pixel - input->first;
    if (index < 0) return input->before;
    const double share = fmin((double)index / (double)input->count, 1);
    return input->ramp.from + share * (input->ramp.to - input->ramp.from);
}

/* The reference level fills the first half of each period, and the data level the second. */
static double input_volts(void *user, afe_time time) {
    const afe_rig_input *input = user;
    const int64_t halves = (time - input->delay) / (input->period / 2);
    return halves % 2 ? -ramp_at(input, halves / 2) : 0;
}

static double aux_volts(void *user, afe_time time) {
    const afe_rig_input *input = user;
    return ramp_at(input, (time - input->delay) / input->period);
}

void afe_rig_use_aux(afe_rig *rig, afe_input input) {
    afe_rig_preset(rig, AFE_R_INPUT, input == AFE_AUX1IN ? 1 : 2);
    if (!rig->failed) check(rig, afe_pull_input(rig->chip, input, aux_volts, &rig->input[0]));
}

void afe_rig_open(afe_rig *rig, const afe_part *part, afe_scenario *scenario, afe_fault *fault) {
    const afe_pins idle = AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK) | AFE_BIT(AFE_CLPDM) | AFE_BIT(AFE_HD) |
                          AFE_BIT(AFE_VD) | AFE_BIT(AFE_SL);
    *rig = (afe_rig){.part = part,
                     .fault = fault,
                     .has_core = afe_has_timing_core(part),
                     .period = 8 * (afe_time)ceil((double)AFE_SECOND / 8 / part->rated_hz),
                     .levels = idle};
    rig->chip = afe_scenario_chip(scenario, fault);
    rig->failed = !rig->chip;
    afe_rig_set(rig, "start", "warm");
    afe_rig_preset(rig, AFE_R_CLAMP_OFF, 1);
    afe_rig_preset(rig, AFE_R_CORE_RUNS, 1);
    afe_rig_preset(rig, AFE_R_OUTPUTS_OFF, 0);
    afe_rig_preset(rig, AFE_R_SHP_POSITION, 12);
    afe_rig_preset(rig, AFE_R_SHD_POSITION, 36);
    double delay = 0;
    if (!rig->failed) check(rig, afe_get(rig->chip, rig->has_core ? "params.tCLIDLY" : "params.tID", &delay));
    for (int channel = 0; channel < part->family->channels && !rig->failed; channel++) {
        rig->input[channel] =
            (afe_rig_input){.count = 1, .period = rig->period, .delay = llround(delay * (double)AFE_SECOND)};
        check(rig, afe_pull_input(rig->chip, channel ? AFE_CCDIN_B : AFE_CCDIN, input_volts, &rig->input[channel]));
    }
}

bool afe_rig_close(afe_rig *rig) {
    if (!rig->chip) return !rig->failed;
    afe_finish(rig->chip);
    const afe_check *broken = NULL;
    for (size_t i = 0; !rig->failed && (broken = afe_check_at(rig->chip, i)); i++) {
        if (broken->severity != AFE_ERROR || !broken->kept) continue;
        afe_fault_set(rig->fault, "with these settings the test bench breaks the rule %s: %s", broken->id,
                      afe_check_violation(broken, 0)->message);
        rig->failed = true;
    }
    afe_destroy(rig->chip);
    rig->chip = NULL;
    return !rig->failed;
}

static void drive(afe_rig *rig, int eighth, afe_pins clocks) {
    const afe_time time = rig->pixel * rig->period + eighth * (rig->period / 8);
    const afe_pins inputs = rig->part->family->inputs;
    check(rig, afe_drive_pins(rig->chip, time, afe_all_channels(rig->part, inputs),
                              afe_all_channels(rig->part, (rig->levels | clocks) & inputs), 0));
}

/* An edge acts only once a later time is given, so this reads the pins as a flip-flop on that edge would. */
static void receive(afe_rig *rig) {
    for (int channel = 0; channel < rig->part->family->channels; channel++)
        afe_read_data(rig->chip, channel, &rig->code[channel]);
}

static void clock_pixel(afe_rig *rig) {
    const afe_pins shp = AFE_BIT(AFE_SHP), shd = AFE_BIT(AFE_SHD), dataclk = AFE_BIT(AFE_DATACLK);
    if (rig->has_core) {
        drive(rig, 0, AFE_BIT(AFE_CLI));
        receive(rig);
        drive(rig, 4, 0);
    } else {
        drive(rig, 0, shd | dataclk);
        drive(rig, 2, shp | shd | dataclk);
        drive(rig, 3, shp | shd);
        drive(rig, 4, shp);
        drive(rig, 6, shp | shd);
        drive(rig, 7, shp | shd | dataclk);
        receive(rig);
    }
    rig->pixel++;
}

void afe_rig_idle(afe_rig *rig, int64_t pixels) {
    for (int64_t i = 0; i < pixels && !rig->failed; i++) clock_pixel(rig);
}

static void hold(afe_rig *rig, afe_pins pins, bool high, int64_t pixels) {
    rig->levels = high ? rig->levels | pins : rig->levels & ~pins;
    afe_rig_idle(rig, pixels);
}

/* A timing core takes waiting writes, and its sequences' start levels, at the start of a field. */
static void start_field(afe_rig *rig) {
    if (!rig->has_core) return;
    hold(rig, AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD), true, 2);
    hold(rig, AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD), false, SYNC_PIXELS);
    hold(rig, AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD), true, 2);
}

void afe_rig_hold_clpob(afe_rig *rig) {
    afe_rig_preset(rig, AFE_R_CLAMP_OFF, 0);
    afe_rig_preset(rig, AFE_R_SEQUENCER + AFE_S_LEVEL, 0);
    rig->levels &= ~AFE_BIT(AFE_CLPOB);
    start_field(rig);
}

void afe_rig_write(afe_rig *rig, int role, int value) {
    const afe_serial_format *format = &rig->part->family->serial;
    const afe_field *field = afe_part_role(rig->part, role);
    const afe_register *whole = afe_part_register(rig->part, field->address);
    char key[96];
    double now = 0;
    snprintf(key, sizeof key, "registers.%s", whole->name);
    if (!rig->failed) check(rig, afe_get(rig->chip, key, &now));
    const uint32_t before = (uint32_t)(int64_t)now & ((1U << whole->bits) - 1);
    const uint64_t word = afe_field_put(field, before, field_value(field, value));
    const int header = format->read_bits + format->address_bits + format->test_bits;
    const uint64_t frame = word << header | (uint64_t)field->address << format->read_bits;

    const int64_t half = (SCK_HALF_PERIOD + rig->period - 1) / rig->period;
    afe_rig_idle(rig, 1);
    hold(rig, AFE_BIT(AFE_SL), false, 1);
    for (int bit = 0; bit < header + format->word_bits; bit++) {
        hold(rig, AFE_BIT(AFE_SDATA), frame >> bit & 1, half);
        hold(rig, AFE_BIT(AFE_SCK), true, half);
        hold(rig, AFE_BIT(AFE_SCK), false, 0);
    }
    hold(rig, AFE_BIT(AFE_SL), true, 2);
    start_field(rig);
}

static void start_ramps(afe_rig *rig, const afe_ramp ramp[AFE_MAX_CHANNELS], int64_t count) {
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        rig->input[channel].before = rig->input[channel].ramp.to;
        rig->input[channel].ramp = ramp[channel];
        rig->input[channel].first = rig->pixel;
        rig->input[channel].count = count;
    }
}

bool afe_rig_find_latency(afe_rig *rig) {
    afe_rig_idle(rig, LONGEST_LATENCY);
    const uint32_t dark = rig->code[0];
    start_ramps(rig, (afe_ramp[]){{0.25, 0.25}, {0.25, 0.25}}, 1);
    /* A receiver captures the code one edge after it appears. */
    for (rig->latency = -1; rig->latency < LONGEST_LATENCY && !rig->failed; rig->latency++) {
        clock_pixel(rig);
        if (rig->code[0] != dark) return true;
    }
    return false;
}

void afe_rig_capture(afe_rig *rig, const afe_ramp ramp[AFE_MAX_CHANNELS], int64_t count, afe_capture_fn *take,
                     void *user) {
    if (!rig->pixel) afe_rig_idle(rig, SYNC_PIXELS);
    start_ramps(rig, ramp, count);
    afe_rig_idle(rig, rig->latency + 1);
    for (int64_t i = 0; i < count && !rig->failed; i++) {
        clock_pixel(rig);
        take(user, i, rig->code);
    }
}
