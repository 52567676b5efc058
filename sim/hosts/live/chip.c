/* A chip in a live simulator: its session, its pins and its messages. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/hosts/live/receiver.h"
#include "sim/listeners/listeners.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const afe_key live_keys[] = {
    {"live.messages", AFE_KEY_INTEGER, offsetof(afe_live_chip, messages), "10", "", 0, 1e15,
     "violations of each check that are printed as they happen"},
    {0},
};

static int64_t count_seen(afe_live_chip *chip, const char *check) {
    size_t i = 0;
    while (i + 1 < AFE_COUNT(chip->seen) && chip->seen[i].check && strcmp(chip->seen[i].check, check) != 0) i++;
    chip->seen[i].check = check;
    return ++chip->seen[i].count;
}

static void on_violation(void *user, const afe_violation *violation) {
    afe_instance *instance = user;
    const bool error = violation->severity == AFE_ERROR;
    instance->state.violations += instance->state.violations < INT32_MAX;
    instance->state.errors += error && instance->state.errors < INT32_MAX;
    const int64_t left = instance->chip.messages - count_seen(&instance->chip, violation->check);
    if (left < 0) return;
    afe_live_say(instance->live, error ? AFE_LIVE_ERROR : AFE_LIVE_WARNING, "%s %s %s %s: %s%s",
                 afe_show_time(violation->time).text, instance->name, afe_severity_name(violation->severity),
                 violation->check, violation->message, left ? "" : " (further ones are only counted)");
}

/* The module decides the part. A scenario for another one would check the wrong limits. */
static bool name_part(const afe_instance *instance, afe_fault *fault) {
    const char *named = afe_scenario_take_text(instance->scenario, "chip");
    if (!named) return afe_scenario_set(instance->scenario, "chip", instance->part->name, "SETTINGS", fault);
    if (afe_same_name(named, instance->part->name)) return true;
    afe_fault_set(fault, "%s, but the module is %s", named, instance->part->name);
    return afe_scenario_blame(instance->scenario, "chip", fault);
}

/* A scenario file may hold keys for `afesim run` too. In a string, they would only be ignored. */
static bool refuse_generator_keys(const afe_instance *instance, afe_fault *fault) {
    const char *key = afe_live_direct_key(instance->scenario, "timing.");
    if (!key) key = afe_live_direct_key(instance->scenario, "writes.");
    if (!key) return true;
    afe_fault_set(fault, "this cannot act in a live simulation, where the bench drives the pins");
    return afe_scenario_blame(instance->scenario, key, fault);
}

/* A plusarg reaches every instance, so its sensor.* may be meant for the sensor of another chip. */
static void leave_keys_to_other_sensors(const afe_instance *chip) {
    const afe_key_place place = afe_scenario_place(chip->scenario, "sensor");
    if (!place.origin || place.is_file || strcmp(place.origin, "SETTINGS") == 0) return;
    for (const afe_instance *each = chip->live->first; each; each = each->next)
        if (each->sensor.model) afe_scenario_remove(chip->scenario, "sensor");
}

bool afe_live_chip_start(afe_instance *instance, afe_fault *fault) {
    afe_live_chip *chip = &instance->chip;
    afe_session_options options = {.listeners = afe_standard_listeners,
                                   .name = instance->name,
                                   .live = true,
                                   .violation = on_violation,
                                   .user = instance};
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        const afe_instance *sensor = chip->sensor[channel];
        if (!sensor || !sensor->sensor.chip) continue;
        options.sensor[channel] = sensor->sensor.model;
        if (!options.layout) options.layout = &sensor->sensor.settings;
    }
    if (!options.layout) leave_keys_to_other_sensors(instance);
    afe_sensor_settings for_the_sensor = {0};
    if (!name_part(instance, fault) || !afe_scenario_take(instance->scenario, "", live_keys, chip, fault) ||
        !afe_scenario_take(instance->scenario, "", afe_sensor_keys, &for_the_sensor, fault))
        return false;
    chip->session = afe_session_open(instance->scenario, &options, fault);
    if (!chip->session || !refuse_generator_keys(instance, fault)) return false;
    if (!afe_live_signals_available(instance, fault)) return false;
    chip->chip = afe_session_chip(chip->session);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (options.sensor[channel]) afe_sensor_attach(options.sensor[channel], chip->chip, channel, false);
    return true;
}

static bool print_summary(const afe_instance *instance, const json_t *result, afe_fault *fault) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return afe_fail_memory(fault);
    afe_result_summary(result, afe_standard_listeners, stream);
    const bool ok = fclose(stream) == 0 && text;
    if (ok) {
        if (size && text[size - 1] == '\n') text[size - 1] = '\0';
        instance->live->print(instance->live->user, AFE_LIVE_TEXT, text);
    }
    free(text);
    return ok || afe_fail_memory(fault);
}

static bool inputs_had_voltages(const afe_instance *instance, afe_time end, afe_fault *fault) {
    const afe_live_chip *chip = &instance->chip;
    for (size_t i = 0; i < instance->ports.analogs; i++) {
        if (!isnan(chip->volts[i])) continue;
        const afe_input input = instance->ports.analog[i];
        const char *name = afe_input_name(instance->part, input);
        const int channel = input == AFE_CCDIN_B;
        const bool had_voltage = chip->had_voltage >> i & 1;
        if (had_voltage && end > chip->nan_since[i])
            return afe_fail(fault, "at %s: %s stopped being a number. Is its driver X?",
                            afe_show_time(chip->nan_since[i]).text, name);
        if (!had_voltage && afe_input_in_use(chip->chip, channel) == input && afe_word_count(chip->chip, channel) > 0)
            return afe_fail(fault, "%s was not a number for the whole run. Is its driver X?", name);
    }
    return true;
}

static uint32_t as_counter(uint64_t count) { return count < INT32_MAX ? (uint32_t)count : INT32_MAX; }

bool afe_live_chip_finish(afe_instance *instance, afe_time time, afe_fault *fault) {
    if (!inputs_had_voltages(instance, time, fault)) return false;
    if (time > afe_now(instance->chip.chip)) afe_advance(instance->chip.chip, time);
    json_t *result = afe_session_finish(instance->chip.session, fault);
    if (!result) return false;
    /* The finish may have withdrawn findings that were counted as they happened. */
    const uint64_t errors = afe_violations(instance->chip.chip, AFE_ERROR);
    instance->state.errors = as_counter(errors);
    instance->state.violations = as_counter(errors + afe_violations(instance->chip.chip, AFE_WARNING));
    instance->state.status = (int32_t)afe_result_exit(result);
    const bool ok = print_summary(instance, result, fault);
    json_decref(result);
    return ok;
}
