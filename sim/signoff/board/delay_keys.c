/* The keys under board.delay. */
#include "sim/signoff/board/board.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

static const char section[] = "board.delay.";

static afe_pins board_pins(const afe_part *part) {
    return afe_all_channels(part, part->family->inputs | part->family->outputs | AFE_SENSOR_PINS);
}

afe_pins afe_pins_named(const afe_part *part, const char *name) {
    afe_pins pins = 0;
    for (afe_pin pin = 0; pin < AFE_ALL_PINS; pin++)
        if (afe_same_name(name, afe_pin_name(part, pin)) ||
            afe_same_name(name, afe_pin_name(afe_part_at(0), pin % AFE_CHANNEL_B)))
            pins |= AFE_BIT(pin);
    return pins;
}

static bool refuse_name(const afe_part *part, const char *name, afe_fault *fault) {
    if (afe_pins_named(part, name) & afe_all_channels(part, part->family->internal))
        return afe_fail(fault, "%.40s is inside the %s, so no board delays it; its registers place it", name,
                        part->name);
    afe_fault_set(fault, "the %s has no pin '%.80s'; it has", part->name, name);
    for (afe_pin pin = 0; pin < AFE_ALL_PINS; pin++)
        if (board_pins(part) & AFE_BIT(pin)) afe_fault_append(fault, " %s,", afe_pin_name(part, pin));
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (afe_input_name(part, (afe_input)input))
            afe_fault_append(fault, " %s,", afe_input_name(part, (afe_input)input));
    afe_fault_append(fault, " and d for all the data pins");
    return false;
}

static bool set_delay(const afe_part *part, const char *name, afe_time delay, afe_delays *delays, afe_fault *fault) {
    const afe_pins pins = afe_pins_named(part, name) & board_pins(part);
    if (afe_same_name(name, "d")) {
        delays->data = delay;
        return true;
    }
    for (int input = 0; input < AFE_INPUT_COUNT; input++) {
        const char *known = afe_input_name(part, (afe_input)input);
        if (!known || !afe_same_name(name, known)) continue;
        delays->input[input] = delay;
        return true;
    }
    if (!pins) return refuse_name(part, name, fault);
    if (pins & afe_all_channels(part, part->family->outputs & ~AFE_SERIAL_PINS) && (delay < 0 || delay > AFE_US))
        return afe_fail(fault, "the %s drives this pin, so its delay must be 0 to 1 us", part->name);
    for (afe_pin pin = 0; pin < AFE_ALL_PINS; pin++)
        if (pins & AFE_BIT(pin)) delays->pin[pin] = delay;
    return true;
}

static bool read_delay(const char *text, bool live, afe_time *delay, afe_fault *fault) {
    static const afe_key key = {"", AFE_KEY_TIME, 0, NULL, "s", -1e-3, 1e-3, "of a pad and its track"};
    if (!afe_key_set(&key, delay, text, fault)) return false;
    return *delay >= 0 || !live ||
           afe_fail(fault, "a live simulation cannot have a negative delay; delay the other pins, or replay a dump");
}

bool afe_take_delays(afe_scenario *scenario, const afe_part *part, bool live, afe_delays *delays, afe_fault *fault) {
    *delays = (afe_delays){0};
    afe_scenario_offer(scenario, section, "d");
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        const char *name = afe_after_prefix(key, section);
        afe_time delay = 0;
        if (!name) continue;
        afe_scenario_take_text(scenario, key);
        if (!read_delay(value, live, &delay, fault) || !set_delay(part, name, delay, delays, fault))
            return afe_scenario_blame(scenario, key, fault);
    }
    return true;
}

void afe_delay_sensor_output(afe_delays *delays, int channel) {
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        if (pin == AFE_RG || pin == AFE_H1 || pin == AFE_H2)
            delays->pin[channel * AFE_CHANNEL_B + pin] += delays->input[AFE_CCDIN + channel];
    delays->input[AFE_CCDIN + channel] = 0;
}
