#include "sim/hosts/live/receiver.h"

#include "models/base/names.h"

#include <string.h>

static int probe_named(const char *name, size_t length) {
    for (int probe = 0; probe < AFE_PROBES; probe++) {
        char known[32];
        if (probe < AFE_PROBE_DATA)
            snprintf(known, sizeof known, "%s", afe_after_prefix(afe_probe_keys[probe], "receiver."));
        else
            snprintf(known, sizeof known, "data%d", probe - AFE_PROBE_DATA);
        if (strlen(known) == length && strncmp(known, name, length) == 0) return probe;
    }
    return -1;
}

bool afe_live_map_receiver(afe_instance *receiver, const char *inputs, afe_fault *fault) {
    afe_live_receiver *own = &receiver->receiver;
    own->inputs = 0;
    for (inputs += strspn(inputs, " "); *inputs; inputs += strspn(inputs, " ")) {
        const size_t length = strcspn(inputs, " ");
        const int probe = probe_named(inputs, length);
        if (probe < 0 || own->inputs == AFE_PROBES)
            return afe_fail(fault, "there is no input %.*s", (int)length, inputs);
        own->probe[own->inputs++] = (uint8_t)probe;
        inputs += length;
    }
    return true;
}

static bool has_input(const afe_live_receiver *own, int probe) {
    return memchr(own->probe, probe, own->inputs) != NULL;
}

static bool find_chip(afe_instance *receiver, afe_instance **chip, afe_fault *fault) {
    afe_scenario *own = afe_scenario_create();
    if (!own) return afe_fail_memory(fault);
    bool ok = afe_live_parse_own_settings(receiver, own, fault);
    const char *name = ok ? afe_scenario_take_text(own, "live.chip") : NULL;
    ok = ok && afe_scenario_all_taken(own, fault);
    const size_t count = ok ? afe_live_find_chips(receiver, name, chip) : 1;
    if (count != 1)
        ok = afe_fail(fault, "%s; name the one whose data pins it captures with live.chip=INSTANCE",
                      count ? "several chips fit" : "no chip fits");
    afe_scenario_destroy(own);
    return ok;
}

/* The instance's ports stand for whatever signals the chip's settings name. */
bool afe_live_receiver_start(afe_instance *receiver, afe_fault *fault) {
    afe_live_receiver *own = &receiver->receiver;
    afe_instance *chip = NULL;
    if (!find_chip(receiver, &chip, fault)) return false;
    if (chip->receiver.partner)
        return afe_fail(fault, "%s is the receiver of %s already", chip->receiver.partner->name, chip->name);
    for (int probe = 0; probe <= AFE_PROBE_DATA; probe++) {
        const char *key = afe_probe_keys[probe];
        if (afe_live_wanted_signal(chip, probe) && !afe_scenario_place(chip->scenario, key).is_file)
            afe_scenario_comment(chip->scenario, AFE_COMMENT_WARNING, key, "%s has no effect: the ports of %s are used",
                                 key, receiver->name);
    }
    chip->receiver.partner = receiver;
    own->partner = chip;
    receiver->state.wake = AFE_NEVER;
    for (size_t i = 0; i < own->inputs; i++) own->pin[i] = AFE_BIT(afe_probe_pin(chip->part, own->probe[i]));
    const char *channel = afe_scenario_take_text(chip->scenario, "receiver.channel");
    const bool has_words = has_input(own, AFE_PROBE_VALID) && has_input(own, AFE_PROBE_DATA);
    const bool compares = has_words && chip->chip.sensor[channel && afe_same_name(channel, "b")];
    if (has_words && !compares)
        afe_live_say(receiver->live, AFE_LIVE_TEXT,
                     "afesim: %s has no ccd_sensor, so the words that %s receives are not checked.", chip->name,
                     receiver->name);
    for (int probe = AFE_PROBE_VALID; compares && probe <= AFE_PROBE_DATA; probe++)
        if (!afe_scenario_set_text(chip->scenario, afe_probe_keys[probe], receiver->name, receiver->name, fault))
            return false;
    return afe_scenario_has(chip->scenario, "receiver") ||
           afe_scenario_set_text(chip->scenario, "receiver.edge", "rising", receiver->name, fault);
}

const afe_live_state *afe_live_receiver_step(afe_instance *receiver, afe_time time) {
    const afe_live_receiver *own = &receiver->receiver;
    afe_pins which = 0, high = 0, unknown = 0;
    for (size_t i = 0; i < own->inputs; i++) {
        const size_t bit = own->inputs - 1 - i;
        /* An open port floats. It is left out, so that the chip's own setting holds. */
        if (own->probe[i] <= AFE_PROBE_ENABLE && (receiver->high & receiver->unknown) >> bit & 1) continue;
        which |= own->pin[i];
        if (receiver->high >> bit & 1) high |= own->pin[i];
        if (receiver->unknown >> bit & 1) unknown |= own->pin[i];
    }
    if (own->partner->phase == AFE_RUNNING) afe_drive_pins(own->partner->chip.chip, time, which, high, unknown);
    return &receiver->state;
}

const char *afe_live_wanted_signal(const afe_instance *chip, int probe) {
    if (!chip->part || !chip->scenario || chip->receiver.partner) return NULL;
    const char *name = afe_scenario_take_text(chip->scenario, afe_probe_keys[probe]);
    return !name || !*name || (probe == AFE_PROBE_CLOCK && afe_receiver_clock_pin(chip->part, name) >= 0) ? NULL : name;
}

bool afe_live_signals_available(const afe_instance *chip, afe_fault *fault) {
    for (int probe = 0; probe <= AFE_PROBE_DATA && !chip->live->finds_signals; probe++) {
        if (!afe_live_wanted_signal(chip, probe)) continue;
        afe_fault_set(fault, "this simulator cannot look a signal up by its name; connect it to a " AFE_RECEIVER_MODEL);
        return afe_scenario_blame(chip->scenario, afe_probe_keys[probe], fault);
    }
    return true;
}

void afe_live_give_signal(afe_instance *chip, afe_time time, int probe, int width, uint32_t high, uint32_t unknown) {
    afe_pins which = 0, highs = 0, unknowns = 0;
    for (int bit = 0; bit < width && probe + bit < AFE_PROBES; bit++) {
        const afe_pin pin = afe_probe_pin(chip->part, probe + bit);
        which |= AFE_BIT(pin);
        highs |= (afe_pins)(high >> bit & 1) << pin;
        unknowns |= (afe_pins)(unknown >> bit & 1) << pin;
    }
    if (chip->phase == AFE_RUNNING) afe_drive_pins(chip->chip.chip, time, which, highs, unknowns);
}
