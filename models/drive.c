/* Time and the inputs. Changes gather until a later time is given; then they act together, as one instant. */
#include "models/base/quantity.h"
#include "models/chip.h"

/* Whatever is not an edge of SHP, SHD or DATACLK. `active` are the pins that were active just before. */
static AFE_NOINLINE void act_on_other_pins(afe_channel *channel, afe_levels before, uint32_t active) {
    const afe_chip *chip = channel->chip;
    const afe_pin_change at = afe_pin_change_of(channel->index, chip->now, before, chip->levels);
    const uint32_t edges = at.rose | at.fell, changed = at.changed & (uint32_t)chip->config.part->family->inputs;
    if (changed & AFE_PIN(AFE_CLI)) afe_cli_edge(channel, &at);
    if (!(at.changed & ~(edges & AFE_PIXEL_RATE_CLOCKS))) return;
    if (chip->has_core && edges & AFE_SYNC_PINS) afe_core_sync(channel, &at);
    if (channel->mode.steerable) afe_steering_first_levels(&channel->steering, &at);
    if (edges & AFE_WINDOW_PINS & channel->mode.in_use)
        afe_window_edges(channel, at.time, active, edges & channel->mode.in_use);
    if (changed & AFE_PIN(AFE_SCK)) afe_serial_clock(channel, &at);
    afe_notify_pins(&channel->monitors, &at);
    if (changed & ~edges && !chip->has_core) afe_restart_pins(channel, at.time, changed & ~edges);
    if (changed & AFE_PIN(AFE_SL)) afe_serial_select(channel, &at);
    if (changed & AFE_PIN(AFE_STBY)) afe_configure(channel, at.time);
}

/* The pixel clocks go first, because they read the level pins and the registers as they were. */
AFE_INLINE void act(afe_chip *chip, int index, afe_levels before, uint32_t changed, uint32_t edges) {
    afe_channel *channel = &chip->channel[index];
    const afe_mode *mode = &channel->mode;
    const uint32_t known = ~afe_pins_of(index, before.unknown) & mode->readable;
    const uint32_t active = (afe_pins_of(index, before.high) ^ mode->active_low) & known;
    if (changed & AFE_SENSOR_PINS) afe_clock_sensor(channel, chip->now);
    afe_pixel_edges(channel, chip->now, active, edges & mode->in_use);
    if (changed & ~(edges & AFE_PIXEL_RATE_CLOCKS & ~AFE_PIN(AFE_CLI))) act_on_other_pins(channel, before, active);
}

/* The instant at `now` ended with these levels. */
AFE_INLINE void commit(afe_chip *chip, afe_levels after, afe_pins changed, afe_pins edges) {
    const afe_levels before = chip->levels;
    if (!changed) return;
    chip->levels = after;
    chip->moment = chip->now;
    if (AFE_UNLIKELY(chip->on.change)) afe_emit_pins(chip);
    act(chip, 0, before, afe_pins_of(0, changed), afe_pins_of(0, edges));
    if (afe_pins_of(1, changed)) act(chip, 1, before, afe_pins_of(1, changed), afe_pins_of(1, edges));
}

static AFE_NOINLINE void run_event(afe_chip *chip, afe_event event) {
    afe_channel *channel = &chip->channel[event.channel];
    if (event.kind == AFE_E_POSITION)
        afe_core_position(channel, &event);
    else if (event.kind == AFE_E_AUX)
        afe_take_aux(channel, event.time, (afe_input)event.data);
    else
        afe_output_event(channel, &event);
}

/* What is due at a time comes before the pins' changes at that time, and so sees everything as it was. */
static AFE_FLATTEN afe_status run_due(afe_chip *chip) {
    while (chip->queue.due <= chip->now) {
        const afe_time time = chip->moment = chip->queue.due;
        if (AFE_UNLIKELY(chip->queue.timer == time)) {
            afe_timer_expires(chip, time);
            continue;
        }
        const afe_event *event = afe_queue_take(&chip->queue);
        if (event->kind == AFE_E_REFERENCE)
            afe_take_reference(&chip->channel[0], time, event->span);
        else if (event->kind == AFE_E_DATA)
            afe_take_data(&chip->channel[0], time);
        else
            run_event(chip, *event);
    }
    return AFE_OK;
}

AFE_INLINE afe_status end_instant(afe_chip *chip, afe_time time, afe_levels after, afe_pins changed, afe_pins edges) {
    commit(chip, after, changed, edges);
    chip->now = time;
    return chip->queue.due <= time ? run_due(chip) : AFE_OK;
}

/* Most instants hold one edge, so the compiler builds end_instant() for each such pin, as well as for any. */
#define END_INSTANT(name, changed, edges)                                                                              \
    static AFE_FLATTEN afe_status name(afe_chip *chip, afe_time time, afe_levels after) {                              \
        return end_instant(chip, time, after, changed, edges);                                                         \
    }
END_INSTANT(end_shp, AFE_BIT(AFE_SHP), AFE_BIT(AFE_SHP))
END_INSTANT(end_shd, AFE_BIT(AFE_SHD), AFE_BIT(AFE_SHD))
END_INSTANT(end_dataclk, AFE_BIT(AFE_DATACLK), AFE_BIT(AFE_DATACLK))
END_INSTANT(end_any, afe_changes(chip->levels, after), afe_edges(chip->levels, after))

AFE_INLINE afe_status move_on(afe_chip *chip, afe_time time, afe_levels after) {
    const afe_pins changed = afe_changes(chip->levels, after);
    if (!changed) return end_instant(chip, time, after, 0, 0);
    if (changed & (chip->levels.unknown | after.unknown)) return end_any(chip, time, after);
    return changed == AFE_BIT(AFE_SHP)       ? end_shp(chip, time, after)
           : changed == AFE_BIT(AFE_SHD)     ? end_shd(chip, time, after)
           : changed == AFE_BIT(AFE_DATACLK) ? end_dataclk(chip, time, after)
                                             : end_any(chip, time, after);
}

void afe_commit(afe_chip *chip) { end_any(chip, chip->now, chip->next); }

static AFE_COLD afe_status refuse_pin(afe_chip *chip, afe_pin pin) {
    const afe_part *part = chip->config.part;
    return afe_refuse(chip, "pin %d (%s) is not an input of the %s", pin, afe_pin_name(part, pin), part->name);
}

/* Refuses the call, or starts the run and makes it again. */
static AFE_COLD afe_status drive_first(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    const afe_pins wrong = which & ~(chip->drivable | chip->board.probes);
    if (wrong) return refuse_pin(chip, __builtin_ctzll(wrong));
    if (chip->finished) return afe_refuse(chip, "the chip has finished, and cannot be driven");
    if (time > AFE_TIME_MAX)
        return afe_refuse(chip, "the time is beyond the limit of %s", afe_show_time(AFE_TIME_MAX).text);
    if (time < chip->now)
        return afe_refuse(chip, "time runs backwards, from %s to %s", afe_show_time(chip->now).text,
                          afe_show_time(time).text);
    if (chip->board.ops) {
        const afe_board_ops *ops = afe_enter_board(chip);
        const afe_status status = ops->pins(chip->board.user, time, which, high, unknown);
        afe_leave_board(chip, ops);
        return status;
    }
    afe_start_run(chip);
    return afe_drive_pins(chip, time, which, high, unknown);
}

AFE_INLINE afe_status drive(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    if (AFE_UNLIKELY(which & ~chip->drivable || time < chip->now || time > chip->horizon))
        return drive_first(chip, time, which, high, unknown);
    const afe_levels waiting = chip->next;
    chip->next.high ^= (waiting.high ^ high) & which;
    chip->next.unknown ^= (waiting.unknown ^ unknown) & which;
    return time == chip->now ? AFE_OK : move_on(chip, time, waiting);
}

afe_status afe_advance(afe_chip *chip, afe_time time) { return drive(chip, time, 0, 0, 0); }

afe_status afe_drive_pins(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    return drive(chip, time, which, high, unknown);
}

static AFE_COLD afe_status refuse_level(afe_chip *chip, afe_level level) {
    return afe_refuse(chip, "%d is not a level", (int)level);
}

afe_status afe_drive(afe_chip *chip, afe_time time, afe_pin pin, afe_level level) {
    if (AFE_UNLIKELY((unsigned)pin >= 2 * AFE_CHANNEL_B)) return refuse_pin(chip, pin);
    if (AFE_UNLIKELY((unsigned)level > AFE_Z)) return refuse_level(chip, level);
    /* Bit 0 of a level says high or Z, and bit 1 unknown. */
    return drive(chip, time, AFE_BIT(pin), (afe_pins)level << pin, (afe_pins)(level >> 1) << pin);
}

static bool has_input(const afe_chip *chip, afe_input input) {
    return (unsigned)input < AFE_INPUT_COUNT && chip->analog_inputs >> input & 1;
}

static AFE_COLD afe_status refuse_input(afe_chip *chip, afe_input input, double volts) {
    const afe_part *part = chip->config.part;
    if (!has_input(chip, input)) return afe_refuse(chip, "the %s has no analog input %d", part->name, (int)input);
    return afe_refuse(chip, "%s is driven to %s V, which is not a voltage", afe_input_name(part, input),
                      afe_show_number(volts, 6).text);
}

afe_status afe_drive_input(afe_chip *chip, afe_time time, afe_input input, double volts) {
    if (AFE_UNLIKELY(!has_input(chip, input) || !(fabs(volts) <= AFE_LARGEST_VOLTS)))
        return refuse_input(chip, input, volts);
    if (drive(chip, time, 0, 0, 0) != AFE_OK) return AFE_INVALID;
    if (AFE_UNLIKELY(chip->board.ops)) {
        const afe_board_ops *ops = afe_enter_board(chip);
        const afe_status status = ops->input(chip->board.user, time, input, volts);
        afe_leave_board(chip, ops);
        return status;
    }
    afe_analog_step(&chip->analog[input], time, volts);
    chip->moment = time;
    afe_emit_input(chip, input);
    return AFE_OK;
}

afe_status afe_pull_input(afe_chip *chip, afe_input input, afe_input_fn *volts, void *user) {
    if (!has_input(chip, input)) return refuse_input(chip, input, 0);
    chip->analog[input].pull = volts;
    chip->analog[input].user = user;
    return AFE_OK;
}

void afe_forget_pins(afe_chip *chip, afe_time time) {
    if (afe_advance(chip, time) != AFE_OK) return;
    if (chip->board.ops) {
        const afe_board_ops *ops = afe_enter_board(chip);
        ops->gap(chip->board.user, time);
        afe_leave_board(chip, ops);
        return;
    }
    afe_commit(chip);
    chip->levels = chip->next = AFE_UNDRIVEN;
    chip->moment = time;
    afe_emit_pins(chip);
    for (int i = 0; i < chip->channels; i++) {
        afe_channel *channel = &chip->channel[i];
        afe_notify_gap(&channel->monitors, &time);
        afe_restart_pins(channel, time, UINT32_MAX);
        channel->clocks.fresh = channel->core.referenced = false;
        channel->core.cli_edges = 0;
        channel->core.cli_period = 0;
        afe_serial_abandon(channel);
        afe_clock_sensor(channel, time);
        afe_configure(channel, time);
    }
}
