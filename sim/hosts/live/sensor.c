/* The sensor model in a simulator that has only steps: its output goes to each new level by a short staircase. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"
#include "sim/review/unused.h"

#include <stdlib.h>
#include <string.h>

/* In sevenths of the settling time, which are time constants. Each step runs ahead of the curve, so that a sample at
 * the very instant of settling, which sample_window passes, reads the settled level. */
static const struct { afe_time at, value_of; } stairs[] = {{1, 2}, {3, 4}, {6, 7}};

/* The chip checks its own keys, but a misspelt sensor.* is reported here. */
static bool sensor_keys_taken(afe_scenario *scenario, afe_fault *fault) {
    const char *key, *value;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++)
        if (!afe_after_prefix(key, "sensor.")) afe_scenario_take_text(scenario, key);
    return afe_scenario_all_taken(scenario, fault);
}

/* A sensor accepts these so that one string can serve it and its chip, but only the chip acts on them. */
static void name_chip_options(const afe_instance *sensor) {
    const afe_instance *chip = sensor->sensor.chip;
    for (const afe_key *key = afe_option_keys; chip && key->name; key++) {
        const char *own = afe_scenario_value(sensor->scenario, key->name);
        const char *chips = afe_scenario_value(chip->scenario, key->name);
        if (!own || afe_key_matches(key->name, "analog seed block vector") || (chips && strcmp(own, chips) == 0))
            continue;
        afe_scenario_comment(chip->scenario, AFE_COMMENT_WARNING, NULL,
                             "%s has no effect on the sensor %s; set it on %s", key->name, sensor->name, chip->name);
    }
}

/* The chip's board.delay covers the sensor's clocks too. Those that the chip drives have their delay already. */
static bool wire_board(afe_instance *instance, afe_fault *fault) {
    afe_live_sensor *sensor = &instance->sensor;
    afe_delays given, own = {0};
    if (!sensor->chip) return true;
    const afe_part *part = sensor->chip->part;
    if (!afe_take_delays(sensor->chip->scenario, part, true, &given, fault)) return false;
    afe_delay_sensor_output(&given, sensor->channel);
    bool any = false;
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++) {
        if (AFE_SENSOR_PINS & ~part->family->outputs & AFE_BIT(pin))
            own.pin[pin] = given.pin[sensor->channel * AFE_CHANNEL_B + pin];
        any |= own.pin[pin] != 0;
    }
    if (any && !(sensor->board = malloc(sizeof *sensor->board))) return afe_fail_memory(fault);
    if (any) afe_delay_line_start(sensor->board, &own);
    sensor->high = sensor->unknown = afe_live_pins(&instance->ports, UINT32_MAX);
    return true;
}

/* A two-state simulator pulls an open H2 high, so H2 counts as open until it has been low, unless it has a limit. */
static bool find_open_pins(afe_instance *instance, afe_fault *fault) {
    afe_live_sensor *sensor = &instance->sensor;
    const afe_clocking_settings *clocking = &sensor->settings.clocking;
    const afe_pins ports = afe_live_pins(&instance->ports, UINT32_MAX);
    sensor->open = ~(ports & afe_clocking_pins(clocking)) | (clocking->limits.h_skew ? 0 : AFE_BIT(AFE_H2));
    if (clocking->family == AFE_SYNC && ports & AFE_VERTICAL_PINS)
        afe_live_say(instance->live, AFE_LIVE_TEXT,
                     "afesim: %s follows HD and VD, and its vertical pins are not checked: set sensor.clocking.",
                     instance->name);
    if (!(afe_clocking_needs(clocking) & AFE_VERTICAL_PINS & ~ports)) return true;
    afe_fault_set(fault, "this module has no vertical pins; use ccd_vertical");
    return afe_scenario_blame(instance->scenario, "sensor.clocking", fault);
}

bool afe_live_sensor_start(afe_instance *instance, afe_fault *fault) {
    afe_live_sensor *sensor = &instance->sensor;
    afe_options options = {0};
    if (!afe_live_read_settings(instance, sensor->chip, fault) ||
        !afe_scenario_take(instance->scenario, "", afe_sensor_keys, &sensor->settings, fault) ||
        !afe_scenario_take(instance->scenario, "", afe_option_keys, &options, fault) ||
        !sensor_keys_taken(instance->scenario, fault))
        return false;
    name_chip_options(instance);
    sensor->model = afe_sensor_create(&sensor->settings, &options, sensor->channel, fault);
    if (!sensor->model || !find_open_pins(instance, fault) || !wire_board(instance, fault)) return false;
    sensor->stair = AFE_COUNT(stairs);
    sensor->target = instance->state.volts = afe_sensor_volts(sensor->model, 0);
    if (sensor->alone)
        afe_live_say(instance->live, AFE_LIVE_TEXT,
                     "afesim: %s is paired with no chip, because %s, so its clocks and its picture are not "
                     "checked. Set live.chip=INSTANCE (and live.channel) or live.chip=none on it.",
                     instance->name, sensor->alone);
    return true;
}

/* At the instant of a clock the sensor still gives the old level, so even the first step must come later. */
static afe_time settling_of(const afe_live_sensor *sensor) {
    const afe_time settling = afe_sensor_settling(sensor->model);
    return settling > 7 ? settling : 7;
}

/* Takes the steps that are due. Their values do not depend on how late the host woke. */
static void climb(afe_instance *instance, afe_time now) {
    afe_live_sensor *sensor = &instance->sensor;
    const afe_time settling = settling_of(sensor);
    for (; sensor->stair < AFE_COUNT(stairs); sensor->stair++) {
        instance->state.wake = sensor->edge + settling * stairs[sensor->stair].at / 7;
        if (instance->state.wake > now) return;
        const afe_time ahead = sensor->edge + settling * stairs[sensor->stair].value_of / 7;
        instance->state.volts = afe_sensor_volts(sensor->model, ahead);
    }
    instance->state.wake = AFE_NEVER;
}

/* The chip's samples up to now must see the sensor as it was. The chip also gets the sensor's clocks that are not pins
 * of its own, as it does from a trace, so that exports and the report show them. */
static void update_chip(const afe_instance *instance, afe_time time) {
    const afe_instance *chip = instance->sensor.chip;
    if (!chip || chip->phase != AFE_RUNNING) return;
    const afe_pins clocks = ~instance->sensor.open & ~(chip->part->family->inputs | chip->part->family->outputs);
    const int shift = instance->sensor.channel * AFE_CHANNEL_B;
    afe_drive_pins(chip->chip.chip, time, clocks << shift, afe_live_pins(&instance->ports, instance->high) << shift,
                   afe_live_pins(&instance->ports, instance->unknown) << shift);
}

static void clock_sensor(afe_instance *instance, afe_time time) {
    afe_live_sensor *sensor = &instance->sensor;
    const afe_pins low = afe_live_pins(&instance->ports, UINT32_MAX) & ~(sensor->high | sensor->unknown);
    if (sensor->settings.clocking.family != AFE_SYNC) sensor->open &= ~(low & AFE_BIT(AFE_H2));
    afe_sensor_clock(sensor->model, time, sensor->high, sensor->unknown | sensor->open);
    const double target = afe_sensor_volts(sensor->model, time + settling_of(sensor));
    if (target == sensor->target) return;
    sensor->target = target;
    sensor->edge = time;
    sensor->stair = 0;
    climb(instance, time);
}

static AFE_NOINLINE void step_on_board(afe_instance *instance, afe_delayed change) {
    afe_live_sensor *sensor = &instance->sensor;
    const afe_time now = change.time;
    if (change.which) afe_delay_line_put(sensor->board, change);
    while (afe_delay_line_take(sensor->board, now, &change)) {
        afe_chip *chip = sensor->chip->phase == AFE_RUNNING ? sensor->chip->chip.chip : NULL;
        if (chip && change.time > afe_now(chip)) afe_advance(chip, change.time);
        sensor->high ^= (sensor->high ^ change.high) & change.which;
        sensor->unknown ^= (sensor->unknown ^ change.unknown) & change.which;
        clock_sensor(instance, change.time);
    }
    climb(instance, now);
    if (afe_delay_line_next(sensor->board) < instance->state.wake)
        instance->state.wake = afe_delay_line_next(sensor->board);
}

const afe_live_state *afe_live_sensor_step(afe_instance *instance, afe_time time, uint32_t changed) {
    afe_live_sensor *sensor = &instance->sensor;
    const afe_delayed change = {.time = time,
                                .which = afe_live_pins(&instance->ports, changed),
                                .high = afe_live_pins(&instance->ports, instance->high),
                                .unknown = afe_live_pins(&instance->ports, instance->unknown)};
    climb(instance, time);
    if (AFE_UNLIKELY(sensor->board)) step_on_board(instance, change);
    if (change.which) update_chip(instance, time);
    if (change.which && !sensor->board) {
        sensor->high = change.high;
        sensor->unknown = change.unknown;
        clock_sensor(instance, time);
    }
    return &instance->state;
}
