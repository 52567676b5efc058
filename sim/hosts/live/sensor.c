/* The sensor model in a simulator that has only steps: its output goes to each new level by a short staircase. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"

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

bool afe_live_sensor_start(afe_instance *instance, afe_fault *fault) {
    afe_live_sensor *sensor = &instance->sensor;
    afe_options options = {0};
    if (!afe_live_read_settings(instance, sensor->chip, fault) ||
        !afe_scenario_take(instance->scenario, "", afe_sensor_keys, &sensor->settings, fault) ||
        !afe_scenario_take(instance->scenario, "", afe_option_keys, &options, fault) ||
        !sensor_keys_taken(instance->scenario, fault))
        return false;
    sensor->model = afe_sensor_create(&sensor->settings, &options, sensor->channel, fault);
    if (!sensor->model) return false;
    sensor->stair = AFE_COUNT(stairs);
    sensor->target = instance->state.volts = afe_sensor_volts(sensor->model, 0);
    if (sensor->alone)
        afe_live_say(instance->live, AFE_LIVE_TEXT,
                     "afesim: %s is paired with no chip, because %s, so clamp_on_light and sample_window are not "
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
    const afe_pins clocks = AFE_SENSOR_PINS & ~(chip->part->family->inputs | chip->part->family->outputs);
    const int shift = instance->sensor.channel * AFE_CHANNEL_B;
    afe_drive_pins(chip->chip.chip, time, clocks << shift, afe_live_pins(&instance->ports, instance->high) << shift,
                   afe_live_pins(&instance->ports, instance->unknown) << shift);
}

static void clock_sensor(afe_instance *instance, afe_time time) {
    afe_live_sensor *sensor = &instance->sensor;
    update_chip(instance, time);
    afe_sensor_clock(sensor->model, time, afe_live_pins(&instance->ports, instance->high),
                     afe_live_pins(&instance->ports, instance->unknown));
    const double target = afe_sensor_volts(sensor->model, time + settling_of(sensor));
    if (target == sensor->target) return;
    sensor->target = target;
    sensor->edge = time;
    sensor->stair = 0;
    climb(instance, time);
}

const afe_live_state *afe_live_sensor_step(afe_instance *instance, afe_time time, uint32_t changed) {
    climb(instance, time);
    if (afe_live_pins(&instance->ports, changed)) clock_sensor(instance, time);
    return &instance->state;
}
