/* One step of a chip: the host's inputs in, the outputs and the next wake-up out. It runs at every edge. */
#include "sim/hosts/live/receiver.h"

#include "models/base/quantity.h"

#include <math.h>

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

static AFE_COLD const afe_live_state *refused(afe_instance *instance, afe_time time) {
    afe_fault fault = {0};
    afe_fault_set(&fault, "at %s: %s", afe_show_time(time).text, afe_error(instance->chip.chip));
    afe_live_abort(instance->live, instance->name, &fault);
    return &instance->state;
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

static AFE_COLD bool drive_nan(afe_instance *instance, size_t port, afe_time time, double volts) {
    const bool accepted = accept_nan(instance, port, time, volts);
    instance->chip.volts[port] = volts;
    if (accepted && isnan(volts)) return true;
    instance->chip.had_voltage |= 1U << port;
    return afe_drive_input(instance->chip.chip, time, instance->ports.analog[port], accepted ? volts : NAN) == AFE_OK;
}

AFE_INLINE bool drive_analog(afe_instance *instance, size_t port, afe_time time, double volts) {
    afe_live_chip *chip = &instance->chip;
    if (AFE_UNLIKELY(isunordered(volts, chip->volts[port]))) return drive_nan(instance, port, time, volts);
    chip->volts[port] = volts;
    chip->had_voltage |= 1U << port;
    return afe_drive_input(chip->chip, time, instance->ports.analog[port], volts) == AFE_OK;
}

static AFE_NOINLINE const afe_live_state *follow_outputs(afe_instance *instance, afe_time time) {
    afe_live_state *state = &instance->state;
    if (time >= state->wake) read_outputs(instance);
    const afe_time next = afe_next_output(instance->chip.chip);
    state->wake = next > time ? next : time + 1;
    return state;
}

AFE_INLINE void wake_after_dataclk(afe_instance *instance, afe_time time, bool rose) {
    const afe_time delay = instance->chip.dataclk_to_output[rose];
    if (delay < instance->state.wake - time) instance->state.wake = time + delay;
}

AFE_INLINE const afe_live_state *step_pins(afe_instance *instance, afe_time time, afe_pins which) {
    const afe_live_chip *chip = &instance->chip;
    if (!which && time < instance->state.wake) return &instance->state;
    if (AFE_UNLIKELY(afe_drive_pins(chip->chip, time, which, chip->high, chip->unknown) != AFE_OK))
        return refused(instance, time);
    /* Most edges are of the pixel clocks. Until the outputs are next due, the chip need not be asked about them. */
    if (time >= instance->state.wake || which & ~(afe_pins)AFE_PIXEL_CLOCKS) return follow_outputs(instance, time);
    if (which & AFE_BIT(AFE_DATACLK))
        wake_after_dataclk(instance, time, chip->high & ~chip->unknown & AFE_BIT(AFE_DATACLK));
    return &instance->state;
}

static AFE_NOINLINE const afe_live_state *step_volts(afe_instance *instance, afe_time time, afe_pins which,
                                                     const double *volts) {
    for (size_t port = 0; port < instance->ports.analogs; port++)
        if (volts[port] != instance->chip.volts[port] && !drive_analog(instance, port, time, volts[port]))
            return refused(instance, time);
    return step_pins(instance, time, which);
}

/* A sensor, an instance that is not running, a change to or from X or Z, or the finish. */
static AFE_NOINLINE const afe_live_state *step_other(afe_instance *instance, afe_time time, uint32_t high,
                                                     uint32_t unknown, const double *volts) {
    if (instance->phase == AFE_ADDED) afe_live_start(instance->live);
    if (instance->phase != AFE_RUNNING) return &instance->state;
    const uint32_t changed = (high ^ instance->high) | (unknown ^ instance->unknown);
    instance->high = high;
    instance->unknown = unknown;
    if (instance->receiver.is_receiver) return afe_live_receiver_step(instance, time);
    if (!instance->part) return afe_live_sensor_step(instance, time, changed);
    instance->chip.high = afe_live_pins(&instance->ports, high);
    instance->chip.unknown = afe_live_pins(&instance->ports, unknown);
    instance->chip.dataclk_to_output = afe_dataclk_to_output(instance->chip.chip);
    instance->chip.stepping = true;
    step_volts(instance, time, afe_live_pins(&instance->ports, changed) | instance->chip.given_singly, volts);
    if (high & ~unknown & instance->ports.finish) afe_live_finish(instance, time);
    return &instance->state;
}

const afe_live_state *afe_live_step(afe_instance *instance, afe_time time, uint32_t high, uint32_t unknown,
                                    const double *volts) {
    afe_live_chip *chip = &instance->chip;
    const uint32_t changed = high ^ instance->high;
    if (AFE_UNLIKELY(!chip->stepping || unknown != instance->unknown || changed & instance->ports.finish))
        return step_other(instance, time, high, unknown, volts);
    afe_pins which = afe_live_pins(&instance->ports, changed);
    instance->high = high;
    chip->high ^= which;
    which |= chip->given_singly;
    if (instance->ports.analogs != 1 || volts[0] != chip->volts[0]) return step_volts(instance, time, which, volts);
    return step_pins(instance, time, which);
}

afe_status afe_live_edge(afe_instance *instance, afe_time time, unsigned input, afe_level level) {
    afe_live_chip *chip = &instance->chip;
    const afe_pins which = instance->ports.pixel_clock[input % AFE_LIVE_INPUTS];
    if (AFE_UNLIKELY(!chip->stepping || !which)) return AFE_INVALID;
    chip->given_singly |= which;
    if (which & AFE_BIT(AFE_DATACLK)) wake_after_dataclk(instance, time, level == AFE_HIGH);
    return afe_drive(chip->chip, time, __builtin_ctzll(which), level);
}

afe_status afe_live_wake(afe_instance *instance, afe_time time) {
    if (AFE_UNLIKELY(!instance->chip.stepping || afe_advance(instance->chip.chip, time) != AFE_OK)) return AFE_INVALID;
    follow_outputs(instance, time);
    return AFE_OK;
}

afe_status afe_live_volts(afe_instance *instance, afe_time time, unsigned input, double volts) {
    if (AFE_UNLIKELY(!instance->chip.stepping || input >= instance->ports.analogs)) return AFE_INVALID;
    if (AFE_LIKELY(drive_analog(instance, input, time, volts))) return AFE_OK;
    refused(instance, time);
    return AFE_INVALID;
}
