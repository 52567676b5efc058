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

/* For an instant that moved only `quick` pins. */
AFE_INLINE void commit_clocks(afe_chip *chip, afe_time time, afe_pins high) {
    afe_channel *channel = &chip->channel[0];
    const uint32_t was = (uint32_t)chip->high, edges = was ^ (uint32_t)high;
    if (!edges) return;
    chip->high = high;
    afe_pixel_clocks(channel, time, (was ^ channel->active_low) & ~(uint32_t)chip->unknown & channel->heard, edges);
}

static afe_pins changing(const afe_chip *chip) {
    return (chip->high ^ chip->next_high) | (chip->unknown ^ chip->next_unknown);
}

static void find_quick_pins(afe_chip *chip) {
    const afe_pins known = chip->plain & ~chip->unknown & ~chip->next_unknown;
    chip->quick = changing(chip) & ~known ? 0 : known;
}

static __attribute__((noinline)) void commit_slowly(afe_chip *chip) {
    if (changing(chip)) commit_any(chip);
    find_quick_pins(chip);
}

AFE_INLINE void commit(afe_chip *chip) {
    if (AFE_UNLIKELY(!chip->quick))
        commit_slowly(chip);
    else
        commit_clocks(chip, chip->now, chip->next_high);
}

void afe_commit(afe_chip *chip) { commit(chip); }

/* What is due at a time comes before the pins' changes at that time, and so sees everything as it was. */
static __attribute__((noinline)) void run_until(afe_chip *chip, afe_time time) {
    do {
        chip->moment = chip->due;
        if (AFE_UNLIKELY(chip->alarm == chip->due)) {
            afe_ring_alarm(chip, chip->alarm);
            continue;
        }
        const afe_event event = *afe_agenda_at(&chip->agenda, chip->agenda.first++);
        afe_channel *channel = &chip->channel[event.channel];
        afe_set_due(chip);
        if (event.kind == AFE_E_REFERENCE)
            afe_take_reference(channel, event.time, event.span);
        else if (event.kind == AFE_E_DATA)
            afe_take_data(channel, event.time);
        else if (event.kind == AFE_E_POSITION)
            afe_core_position(channel, &event);
        else if (event.kind == AFE_E_AUX)
            afe_take_aux(channel, event.time, (afe_input)event.data);
        else
            afe_output_event(channel, &event);
    } while (chip->due <= time);
}

void afe_run_due(afe_chip *chip) {
    if (chip->due <= chip->now) run_until(chip, chip->now);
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

AFE_INLINE bool reach(afe_chip *chip, afe_time time) {
    if (AFE_UNLIKELY(time < chip->now || time > chip->horizon) && !may_reach(chip, time)) return false;
    if (time != chip->now) commit(chip);
    if (time >= chip->due) run_until(chip, time);
    chip->now = time;
    return true;
}

afe_status afe_advance(afe_chip *chip, afe_time time) { return reach(chip, time) ? AFE_OK : AFE_INVALID; }

static AFE_COLD afe_status refuse_pin(afe_chip *chip, afe_pin pin) {
    return afe_refuse(chip, "pin %d (%s) is not an input of the %s", pin, afe_pin_name(chip->part, pin),
                      chip->part->name);
}

static __attribute__((noinline)) afe_status drive_slowly(afe_chip *chip, afe_time time, afe_pins which, afe_pins high,
                                                         afe_pins unknown) {
    if (which & ~chip->drivable) return refuse_pin(chip, __builtin_ctzll(which & ~chip->drivable));
    if (!reach(chip, time)) return AFE_INVALID;
    chip->next_high ^= (chip->next_high ^ high) & which;
    chip->next_unknown ^= (chip->next_unknown ^ unknown) & which;
    find_quick_pins(chip);
    return AFE_OK;
}

/* The same. It notes the new levels first, so that nothing has to be kept while the old instant acts. */
AFE_INLINE afe_status drive(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    const afe_time then = chip->now;
    if (AFE_UNLIKELY(!chip->quick || which & (~chip->quick | unknown) || time < then || time > chip->horizon))
        return drive_slowly(chip, time, which, high, unknown);
    const afe_pins waiting = chip->next_high;
    chip->next_high = waiting ^ ((waiting ^ high) & which);
    if (time == then) return AFE_OK;
    chip->now = time;
    commit_clocks(chip, then, waiting);
    if (chip->due <= chip->now) run_until(chip, chip->now);
    return AFE_OK;
}

afe_status afe_drive_pins(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    return drive(chip, time, which, high, unknown);
}

afe_status afe_drive(afe_chip *chip, afe_time time, afe_pin pin, afe_level level) {

    if (AFE_UNLIKELY((unsigned)pin >= 2 * AFE_CHANNEL_B)) return refuse_pin(chip, pin);
    if (AFE_UNLIKELY((unsigned)level > AFE_Z)) return afe_refuse(chip, "%d is not a level", (int)level);
    if (AFE_UNLIKELY(level > AFE_HIGH))
        return drive_slowly(chip, time, AFE_BIT(pin), level == AFE_Z ? AFE_BIT(pin) : 0, AFE_BIT(pin));
    return drive(chip, time, AFE_BIT(pin), 0 - (afe_pins)level, 0);
}

static bool has_input(afe_chip *chip, afe_input input) {
    return ((unsigned)input < AFE_INPUT_COUNT && chip->part->family->analog_inputs >> input & 1) ||
           afe_fail(&chip->fault, "the %s has no analog input %d", chip->part->name, (int)input);
}

static AFE_COLD void tell_input(afe_chip *chip, afe_input input) {
    chip->moment = chip->now;
    afe_tell(chip, (afe_change){.kind = AFE_CHANGE_INPUT,
                                .channel = input == AFE_CCDIN_B,
                                .input = input,
                                .value = chip->analog[input].volts});
}

afe_status afe_drive_input(afe_chip *chip, afe_time time, afe_input input, double volts) {
    if (AFE_UNLIKELY(input != AFE_CCDIN) && !has_input(chip, input)) return AFE_INVALID;
    if (AFE_UNLIKELY(!(fabs(volts) <= AFE_LARGEST_VOLTS)))
        return afe_refuse(chip, "%s is driven to %s V, which is not a voltage", afe_input_name(chip->part, input),
                          afe_show_number(volts, 6).text);
    if (!reach(chip, time)) return AFE_INVALID;
    afe_analog *analog = &chip->analog[input];
    if (analog->changed != time) analog->before = analog->volts;
    analog->changed = time;
    analog->volts = volts;
    if (AFE_UNLIKELY(chip->on.change)) tell_input(chip, input);
    return AFE_OK;
}

afe_status afe_pull_input(afe_chip *chip, afe_input input, afe_input_fn *volts, void *user) {
    if (!has_input(chip, input)) return AFE_INVALID;
    chip->analog[input].pull = volts;
    chip->analog[input].user = user;
    return AFE_OK;
}

void afe_forget_pins(afe_chip *chip, afe_time time) {
    if (!reach(chip, time)) return;
    commit(chip);
    chip->high = chip->unknown = chip->next_high = chip->next_unknown = ~(afe_pins)0;
    chip->quick = 0;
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
