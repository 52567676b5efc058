/* The sensor model in a simulator that has only steps: its output goes to each new level by a short staircase. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"

/* In sevenths of the settling time, which are time constants. */
static const afe_time stairs[] = {1, 3, 7};

/* The keys of a chip's are its own to judge, but a misspelt sensor.* is reported here. */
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

/* Takes the steps that are due. Each has the value of its exact time, however late the host woke. */
static void climb(afe_instance *instance, afe_time now) {
    afe_live_sensor *sensor = &instance->sensor;
    const afe_time settling = afe_sensor_settling(sensor->model);
    for (; sensor->stair < AFE_COUNT(stairs); sensor->stair++) {
        instance->state.wake = sensor->edge + settling * stairs[sensor->stair] / 7;
        if (instance->state.wake > now) return;
        instance->state.volts = afe_sensor_volts(sensor->model, instance->state.wake);
    }
    instance->state.wake = AFE_NEVER;
}

void afe_live_sensor_step(afe_instance *instance, afe_time time, afe_pins changed) {
    afe_live_sensor *sensor = &instance->sensor;
    climb(instance, time);
    if (!changed) return;
    /* The chip's samples up to now must see the sensor as it was. */
    if (sensor->chip && sensor->chip->phase == AFE_RUNNING) afe_advance(sensor->chip->chip.chip, time);
    afe_sensor_clock(sensor->model, time, instance->pins_high, instance->pins_unknown);
    const double target = afe_sensor_volts(sensor->model, time + afe_sensor_settling(sensor->model));
    if (target == sensor->target) return;
    sensor->target = target;
    sensor->edge = time;
    sensor->stair = 0;
    climb(instance, time);
}
