/* Time and the inputs. Changes gather until a later time is given; then they act together, as one instant. */
#include "models/base/quantity.h"
#include "models/control/checks.h"

#include <stdio.h>

static afe_instant instant_of(const afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    afe_instant at = {.time = chip->now,
                      .was_high = afe_own_pins(channel, chip->high & ~chip->unknown),
                      .was_low = afe_own_pins(channel, ~chip->high & ~chip->unknown),
                      .high = afe_own_pins(channel, chip->next_high & ~chip->next_unknown),
                      .low = afe_own_pins(channel, ~chip->next_high & ~chip->next_unknown)};
    at.rose = at.was_low & at.high;
    at.fell = at.was_high & at.low;
    at.changed = (at.was_high ^ at.high) | (at.was_low ^ at.low);
    return at;
}

static void report_unknown(afe_channel *channel, const afe_instant *at, uint32_t lost) {
    const uint32_t floating = afe_own_pins(channel, channel->chip->next_high);
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++) {
        if (!(lost & AFE_PIN(pin))) continue;
        if (pin == AFE_SDATA && afe_serial_releases_sdata(channel)) continue;
        if (!afe_breaks(channel, AFE_C_UNKNOWN_LEVEL, true)) continue;
        char name[16];
        snprintf(name, sizeof name, "%s", afe_pin_name(channel->chip->part, pin + channel->index * AFE_CHANNEL_B));
        for (char *letter = name; *letter; letter++)
            if (*letter >= 'a' && *letter <= 'z') *letter = (char)(*letter - 'a' + 'A');
        afe_violate(channel, AFE_C_UNKNOWN_LEVEL, (afe_place){at->time, at->time, AFE_PIN(pin)}, NAN,
                    "%s went %s after it had been driven", name, floating & AFE_PIN(pin) ? "Z" : "X");
    }
}

/* The clocks go first, because they read the level pins and the registers as they were. */
static void act(afe_channel *channel, const afe_instant *at) {
    const afe_family *family = channel->chip->part->family;
    const uint32_t inputs = (uint32_t)family->inputs, edges = (at->rose | at->fell) & inputs;
    const uint32_t lost = (at->was_high | at->was_low) & ~(at->high | at->low) & channel->in_use;
    if (at->changed & AFE_SENSOR_PINS) afe_clock_sensor(channel, at->time);
    if (!(at->changed & inputs)) return;
    if (AFE_UNLIKELY(lost)) report_unknown(channel, at, lost);
    if (inputs & AFE_PIN(AFE_CLI)) {
        if (at->changed & AFE_PIN(AFE_CLI)) afe_core_cli(channel, at);
        if (edges & AFE_SYNC_PINS) afe_sequencer_sync(channel, at);
    } else {
        const uint32_t active = (at->was_high & ~channel->active_low) | (at->was_low & channel->active_low);
        if (edges & AFE_PIXEL_CLOCKS) afe_pixel_clocks(channel, at->time, active & channel->heard, edges);
        if (edges & (AFE_CLAMP_PINS | AFE_PIN(AFE_PBLK))) afe_window_edges(channel, at->time, active, edges);
        if (at->changed & AFE_SYNC_PINS & inputs) afe_sync_edges(channel, at);
        if (at->changed & ~edges & inputs) afe_pixel_clocks_restart(channel, at->time, at->changed & ~edges);
    }
    if (at->changed & AFE_PORT_PINS) afe_serial_pins(channel, at);
    if (at->changed & inputs & AFE_PIN(AFE_STBY)) afe_configure(channel, at->time);
}

static __attribute__((noinline)) void commit_any(afe_chip *chip) {
    afe_instant at[AFE_MAX_CHANNELS];
    const int channels = chip->channels;
    for (int i = 0; i < channels; i++) at[i] = instant_of(&chip->channel[i]);
    chip->high = chip->next_high;
    chip->unknown = chip->next_unknown;
    chip->moment = chip->now;
    afe_tell_pins(chip);
    for (int i = 0; i < channels; i++)
        if (at[i].changed) act(&chip->channel[i], &at[i]);
}

static afe_pins changing(const afe_chip *chip) {
    return (chip->high ^ chip->next_high) | (chip->unknown ^ chip->next_unknown);
}

/* While only pixel clocks of known level are changing, an instant can skip all of the above. */
static void find_quick_pins(afe_chip *chip) {
    const afe_pins known = chip->plain & ~chip->unknown & ~chip->next_unknown;
    chip->quick = changing(chip) & ~known ? 0 : known;
    chip->quick_until = chip->quick ? chip->horizon : -1;
    chip->readable = chip->channel[0].heard & ~(uint32_t)chip->unknown;
}

AFE_INLINE bool is_quick(const afe_chip *chip, afe_time time) { return time >= chip->now && time <= chip->quick_until; }

/* The instant at `now` ended with these levels. It acts, and time moves on. */
AFE_INLINE afe_status move_quickly(afe_chip *chip, afe_time time, afe_pins high) {
    const afe_time then = chip->now;
    const afe_pins was = chip->high;
    chip->high = high;
    chip->now = time;
    return chip->clock_instant[was & AFE_PIXEL_CLOCKS][was ^ high](chip, then, (uint32_t)was);
}

void afe_commit(afe_chip *chip) {
    if (changing(chip)) commit_any(chip);
    chip->quick_until = -1;
}

static __attribute__((noinline)) void run_other(afe_chip *chip, const afe_event *at) {
    const afe_event event = *at; /* its slot is free from now on */
    afe_channel *channel = &chip->channel[event.channel];
    if (event.kind == AFE_E_POSITION)
        afe_core_position(channel, &event);
    else if (event.kind == AFE_E_AUX)
        afe_take_aux(channel, event.time, (afe_input)event.data);
    else
        afe_output_event(channel, &event);
}

/* What is due at a time comes before the pins' changes at that time, and so sees everything as it was. */
static __attribute__((noinline)) afe_status run_all_due(afe_chip *chip) {
    do {
        const afe_time time = chip->moment = chip->due;
        if (AFE_UNLIKELY(chip->alarm == time)) {
            afe_ring_alarm(chip, time);
            continue;
        }
        const afe_event *event = afe_agenda_at(&chip->agenda, chip->agenda.first++);
        afe_set_due(chip);
        if (event->kind == AFE_E_REFERENCE)
            afe_take_reference(&chip->channel[0], time, event->span);
        else if (event->kind == AFE_E_DATA)
            afe_take_data(&chip->channel[0], time);
        else
            run_other(chip, event);
    } while (chip->due <= chip->now);
    return AFE_OK;
}

/* As a rule that is one sample and no more. */
afe_status afe_run_due(afe_chip *chip) {
    afe_agenda *agenda = &chip->agenda;
    const afe_event *event = afe_agenda_at(agenda, agenda->first);
    const afe_time after = agenda->end - agenda->first > 1 ? afe_agenda_at(agenda, agenda->first + 1)->time : AFE_NEVER;
    if (AFE_UNLIKELY(chip->alarm != AFE_NEVER || after <= chip->now || event->kind > AFE_E_DATA))
        return run_all_due(chip);
    agenda->first++;
    chip->moment = event->time;
    chip->due = after;
    return event->kind == AFE_E_DATA ? afe_take_data(&chip->channel[0], event->time)
                                     : afe_take_reference(&chip->channel[0], event->time, event->span);
}

static AFE_COLD bool may_reach(afe_chip *chip, afe_time time) {
    if (chip->finished) return afe_fail(&chip->fault, "the chip has finished, and cannot be driven");
    if (time > AFE_TIME_MAX)
        return afe_fail(&chip->fault, "the time is beyond the limit of %s", afe_show_time(AFE_TIME_MAX).text);
    if (time < chip->now)
        return afe_fail(&chip->fault, "time runs backwards, from %s to %s", afe_show_time(chip->now).text,
                        afe_show_time(time).text);
    afe_start_run(chip);
    return true;
}

static __attribute__((noinline)) afe_status advance_slowly(afe_chip *chip, afe_time time) {
    if ((time < chip->now || time > chip->horizon) && !may_reach(chip, time)) return AFE_INVALID;
    if (time != chip->now) afe_commit(chip);
    chip->now = time;
    afe_run_if_due(chip);
    find_quick_pins(chip);
    return AFE_OK;
}

AFE_INLINE afe_status advance(afe_chip *chip, afe_time time) {
    if (AFE_UNLIKELY(!is_quick(chip, time))) return advance_slowly(chip, time);
    return time == chip->now ? AFE_OK : move_quickly(chip, time, chip->next_high);
}

afe_status afe_advance(afe_chip *chip, afe_time time) { return advance(chip, time); }

static AFE_COLD afe_status refuse_pin(afe_chip *chip, afe_pin pin) {
    return afe_refuse(chip, "pin %d (%s) is not an input of the %s", pin, afe_pin_name(chip->part, pin),
                      chip->part->name);
}

static __attribute__((noinline)) afe_status drive_slowly(afe_chip *chip, afe_time time, afe_pins which, afe_pins high,
                                                         afe_pins unknown) {
    if (which & ~chip->drivable) return refuse_pin(chip, __builtin_ctzll(which & ~chip->drivable));
    if (advance(chip, time) != AFE_OK) return AFE_INVALID;
    chip->next_high ^= (chip->next_high ^ high) & which;
    chip->next_unknown ^= (chip->next_unknown ^ unknown) & which;
    find_quick_pins(chip);
    return AFE_OK;
}

/* It notes the new levels first, so that nothing has to be kept while the old instant acts. */
AFE_INLINE afe_status drive_quickly(afe_chip *chip, afe_time time, afe_pins which, afe_pins high) {
    const afe_pins waiting = chip->next_high;
    chip->next_high = waiting ^ ((waiting ^ high) & which);
    return time == chip->now ? AFE_OK : move_quickly(chip, time, waiting);
}

afe_status afe_drive_pins(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    if (AFE_UNLIKELY(which & (~chip->quick | unknown) || !is_quick(chip, time)))
        return drive_slowly(chip, time, which, high, unknown);
    return drive_quickly(chip, time, which, high);
}

static __attribute__((noinline)) afe_status drive_any_level(afe_chip *chip, afe_time time, afe_pin pin,
                                                            afe_level level) {
    if ((unsigned)pin >= 2 * AFE_CHANNEL_B) return refuse_pin(chip, pin);
    if ((unsigned)level > AFE_Z) return afe_refuse(chip, "%d is not a level", (int)level);
    return drive_slowly(chip, time, AFE_BIT(pin), level == AFE_HIGH || level == AFE_Z ? AFE_BIT(pin) : 0,
                        level > AFE_HIGH ? AFE_BIT(pin) : 0);
}

afe_status afe_drive(afe_chip *chip, afe_time time, afe_pin pin, afe_level level) {
    if (AFE_UNLIKELY((unsigned)pin > AFE_DATACLK || (unsigned)level > AFE_HIGH || !(chip->quick & AFE_BIT(pin)) ||
                     !is_quick(chip, time)))
        return drive_any_level(chip, time, pin, level);
    return drive_quickly(chip, time, AFE_BIT(pin), 0 - (afe_pins)level);
}

static bool has_input(afe_chip *chip, afe_input input) {
    return ((unsigned)input < AFE_INPUT_COUNT && chip->part->family->analog_inputs >> input & 1) ||
           afe_fail(&chip->fault, "the %s has no analog input %d", chip->part->name, (int)input);
}

AFE_INLINE void step_input(afe_analog *analog, afe_time time, double volts) {
    if (analog->changed != time) analog->before = analog->volts;
    analog->changed = time;
    analog->volts = volts;
}

static __attribute__((noinline)) afe_status drive_any_input(afe_chip *chip, afe_time time, afe_input input,
                                                            double volts) {
    if (!has_input(chip, input)) return AFE_INVALID;
    if (!(fabs(volts) <= AFE_LARGEST_VOLTS))
        return afe_refuse(chip, "%s is driven to %s V, which is not a voltage", afe_input_name(chip->part, input),
                          afe_show_number(volts, 6).text);
    if (advance(chip, time) != AFE_OK) return AFE_INVALID;
    step_input(&chip->analog[input], time, volts);
    chip->moment = time;
    afe_tell(chip,
             (afe_change){.kind = AFE_CHANGE_INPUT, .channel = input == AFE_CCDIN_B, .input = input, .value = volts});
    return AFE_OK;
}

/* Samples up to this instant read `before`. Only one at the instant of the step before would need an older value. */
afe_status afe_drive_input(afe_chip *chip, afe_time time, afe_input input, double volts) {
    if (AFE_UNLIKELY(input != AFE_CCDIN || !(fabs(volts) <= AFE_LARGEST_VOLTS) || !is_quick(chip, time) || !chip->tID))
        return drive_any_input(chip, time, input, volts);
    step_input(&chip->analog[AFE_CCDIN], time, volts);
    return time == chip->now ? AFE_OK : move_quickly(chip, time, chip->next_high);
}

afe_status afe_pull_input(afe_chip *chip, afe_input input, afe_input_fn *volts, void *user) {
    if (!has_input(chip, input)) return AFE_INVALID;
    chip->analog[input].pull = volts;
    chip->analog[input].user = user;
    chip->channel[0].sampler.direct = chip->channel[0].sampler.plain_reference = false;
    return AFE_OK;
}

void afe_forget_pins(afe_chip *chip, afe_time time) {
    if (advance(chip, time) != AFE_OK) return;
    afe_commit(chip);
    chip->high = chip->unknown = chip->next_high = chip->next_unknown = ~(afe_pins)0;
    chip->moment = time;
    afe_tell_pins(chip);
    for (int i = 0; i < chip->channels; i++) {
        afe_channel *channel = &chip->channel[i];
        afe_front_state *state = &channel->front.state;
        afe_pixel_clocks_restart(channel, time, UINT32_MAX);
        state->fresh = state->core_referenced = state->sync_timed[AFE_HD_SYNC] = state->sync_timed[AFE_VD_SYNC] = false;
        state->cli_period = 0;
        afe_serial_abandon(channel);
        afe_clock_sensor(channel, time);
        afe_configure(channel, time);
    }
}
