/* A chip in a live simulator: its session, its pins and its messages. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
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
static bool check_unused_keys(const afe_instance *instance, bool has_sensor, afe_fault *fault) {
    const char *key = afe_live_direct_key(instance->scenario, "sensor.");
    if (key && !has_sensor)
        afe_live_say(instance->live, AFE_LIVE_TEXT, "afesim: %s is paired with no sensor, so it does not use %s",
                     instance->name, key);
    key = afe_live_direct_key(instance->scenario, "timing.");
    if (!key) key = afe_live_direct_key(instance->scenario, "writes.");
    if (!key) return true;
    afe_fault_set(fault, "this cannot act in a live simulation, where the bench drives the pins");
    return afe_scenario_blame(instance->scenario, key, fault);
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
    afe_sensor_settings for_the_sensor = {0};
    if (!name_part(instance, fault) || !afe_scenario_take(instance->scenario, "", live_keys, chip, fault) ||
        !afe_scenario_take(instance->scenario, "", afe_sensor_keys, &for_the_sensor, fault))
        return false;
    chip->session = afe_session_open(instance->scenario, &options, fault);
    if (!chip->session || !check_unused_keys(instance, options.layout != NULL, fault)) return false;
    chip->chip = afe_session_chip(chip->session);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (options.sensor[channel]) afe_sensor_attach(options.sensor[channel], chip->chip, channel, false);
    return true;
}

static void read_outputs(afe_instance *instance) {
    afe_live_state *state = &instance->state;
    state->high = state->unknown = state->driven = 0;
    for (size_t i = 0; i < instance->ports.outputs; i++) {
        const afe_live_output *output = &instance->ports.output[i];
        uint32_t value = 0;
        afe_level level;
        if (output->pin == AFE_DATA_BUS) {
            level = afe_read_data(instance->chip.chip, output->channel, &value);
        } else {
            level = afe_read_pin(instance->chip.chip, output->pin);
            value = level == AFE_HIGH;
        }
        state->high |= (uint64_t)value << output->shift & output->mask;
        if (level == AFE_X) state->unknown |= output->mask;
        if (level != AFE_Z) state->driven |= output->mask;
    }
}

__attribute__((cold)) static const afe_live_state *refused(afe_instance *instance, afe_time time) {
    afe_fault fault = {0};
    afe_fault_set(&fault, "at %s: %s", afe_show_time(time).text, afe_error(instance->chip.chip));
    afe_live_abort(instance->live, instance->name, &fault);
    return &instance->state;
}

AFE_INLINE bool drive_pins(afe_instance *instance, afe_time time, afe_pins which) {
    const afe_live_ports *ports = &instance->ports;
    return afe_drive_pins(instance->chip.chip, time, which, afe_live_pins(ports, instance->high),
                          instance->unknown ? afe_live_pins(ports, instance->unknown) : 0) == AFE_OK;
}

static __attribute__((noinline)) const afe_live_state *step_outputs(afe_instance *instance, afe_time time,
                                                                    afe_pins which) {
    afe_live_state *state = &instance->state;
    if (!drive_pins(instance, time, which)) return refused(instance, time);
    if (time >= state->wake) read_outputs(instance);
    const afe_time next = afe_next_output(instance->chip.chip);
    state->wake = next > time ? next : time + 1;
    return state;
}

AFE_INLINE const afe_live_state *step_pins(afe_instance *instance, afe_time time, uint32_t changed) {
    const afe_pins which = afe_live_pins(&instance->ports, changed);
    /* Most edges are of these two, which move no output by themselves. */
    if (time >= instance->state.wake || which & ~(AFE_BIT(AFE_SHP) | AFE_BIT(AFE_SHD)))
        return step_outputs(instance, time, which);
    return !which || drive_pins(instance, time, which) ? &instance->state : refused(instance, time);
}

/* $bitstoreal gives NaN for a bus that is X. That is accepted before the port's first voltage, and for no time at all
 * as a glitch. False if the chip must be given it, and so refuse it. */
static AFE_COLD bool accept_nan(afe_instance *instance, size_t port, afe_time time, double volts) {
    afe_live_chip *chip = &instance->chip;
    if (!isnan(chip->volts[port])) chip->nan_since[port] = time;
    if (chip->had_voltage >> port & 1) return time == chip->nan_since[port];
    if (!isnan(volts) && afe_word_count(chip->chip, 0) > 0)
        afe_live_say(instance->live, AFE_LIVE_TEXT, "afesim: %s: %s was not a number until %s, and was read as 0 V",
                     instance->name, afe_input_name(instance->part, instance->ports.analog[port]),
                     afe_show_time(time).text);
    return true;
}

static __attribute__((noinline)) const afe_live_state *step_all(afe_instance *instance, afe_time time, uint32_t changed,
                                                                const double *volts) {
    afe_live_chip *chip = &instance->chip;
    for (size_t i = 0; i < instance->ports.analogs; i++) {
        if (volts[i] == chip->volts[i]) continue;
        const bool accepted = !isunordered(volts[i], chip->volts[i]) || accept_nan(instance, i, time, volts[i]);
        chip->volts[i] = accepted ? volts[i] : NAN;
        if (accepted && isnan(volts[i])) continue;
        chip->had_voltage |= 1U << i;
        if (afe_drive_input(chip->chip, time, instance->ports.analog[i], chip->volts[i]) != AFE_OK)
            return refused(instance, accepted ? time : chip->nan_since[i]);
    }
    return step_pins(instance, time, changed);
}

const afe_live_state *afe_live_chip_step(afe_instance *instance, afe_time time, uint32_t changed, const double *volts) {
    const bool same_volts = instance->ports.analogs == 1 && volts[0] == instance->chip.volts[0];
    return same_volts ? step_pins(instance, time, changed) : step_all(instance, time, changed, volts);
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

static bool inputs_had_voltages(const afe_instance *instance, afe_fault *fault) {
    for (size_t i = 0; i < instance->ports.analogs; i++) {
        const afe_input input = instance->ports.analog[i];
        const int channel = input == AFE_CCDIN_B;
        if (isnan(instance->chip.volts[i]) && !(instance->chip.had_voltage >> i & 1) &&
            afe_input_in_use(instance->chip.chip, channel) == input && afe_word_count(instance->chip.chip, channel) > 0)
            return afe_fail(fault, "%s was not a number for the whole run. Is its driver X?",
                            afe_input_name(instance->part, input));
    }
    return true;
}

static uint32_t as_counter(uint64_t count) { return count < INT32_MAX ? (uint32_t)count : INT32_MAX; }

bool afe_live_chip_finish(afe_instance *instance, afe_time time, afe_fault *fault) {
    if (!inputs_had_voltages(instance, fault)) return false;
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
