/* Time and the inputs. Changes gather until a later time is given; then they act together, as one instant. */
#include "models/base/quantity.h"
#include "models/chip.h"

#include <string.h>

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

static const afe_pixel_mode usual_mode = {.running = true, .ccd = true};

AFE_INLINE afe_pixel_mode pixel_mode_of(const afe_mode *mode) {
    return (afe_pixel_mode){mode->running, mode->ccd, mode->transparent};
}

/* What is known of an instant before it acts. With constants for these, the compiler drops what cannot happen. */
typedef struct {
    afe_pins changed, edges;
    uint32_t was_active, was_idle; /* pins of channel A that are in use, and known to have been so */
    bool usual;                    /* the mode gives usual_mode */
    bool watched;                  /* there may be a change listener */
} instant;

/* The pixel clocks go first, because they read the level pins and the registers as they were. */
AFE_INLINE void act(afe_chip *chip, int index, afe_levels before, instant now) {
    afe_channel *channel = &chip->channel[index];
    const afe_mode *mode = &channel->mode;
    const uint32_t changed = afe_pins_of(index, now.changed), edges = afe_pins_of(index, now.edges);
    const uint32_t known = ~afe_pins_of(index, before.unknown) & mode->readable;
    const uint32_t active =
        (((afe_pins_of(index, before.high) ^ mode->active_low) & known) | now.was_active) & ~now.was_idle;
    if (changed & AFE_SENSOR_PINS) afe_clock_sensor(channel, chip->now);
    if (!index)
        afe_pixel_edges(chip, now.usual ? usual_mode : pixel_mode_of(mode), chip->now, active,
                        edges & (mode->in_use | now.was_active | now.was_idle));
    if (changed & ~(edges & AFE_PIXEL_RATE_CLOCKS & ~AFE_PIN(AFE_CLI))) act_on_other_pins(channel, before, active);
}

/* The instant at `now` ended with these levels. */
AFE_INLINE void commit(afe_chip *chip, afe_levels after, instant now) {
    const afe_levels before = chip->levels;
    if (!now.changed) return;
    chip->levels = after;
    chip->moment = chip->now;
    if (now.watched && AFE_UNLIKELY(chip->on.change)) afe_emit_pins(chip);
    act(chip, 0, before, now);
    if (afe_pins_of(1, now.changed)) act(chip, 1, before, now);
}

/* What is due at a time comes before the pins' changes at that time, and so sees everything as it was. */
AFE_INLINE void run_event(afe_chip *chip, afe_event_kind kind) {
    const afe_event event = afe_queue_take(&chip->queue);
    afe_channel *channel = &chip->channel[event.channel];
    chip->moment = event.time;
    if (kind == AFE_E_REFERENCE)
        afe_take_reference(chip, 0, event.time, event.span);
    else if (kind == AFE_E_DATA)
        afe_take_data(chip, 0, event.time);
    else if (kind >= AFE_E_WORD)
        afe_output_event(channel, &event);
    else if (kind == AFE_E_POSITION)
        afe_core_position(channel, AFE_COPY(&event));
    else
        afe_take_aux(channel, event.time, (afe_input)event.data);
}

static AFE_FLATTEN afe_status run_all_due(afe_chip *chip) {
    do {
        if (AFE_UNLIKELY(chip->queue.timer == chip->queue.due))
            afe_timer_expires(chip, chip->moment = chip->queue.due);
        else
            run_event(chip, chip->queue.first.kind);
    } while (chip->queue.due <= chip->now);
    return AFE_OK;
}

/* Most often one sample is due, or nothing. */
AFE_INLINE afe_status run_due(afe_chip *chip) {
    const afe_event_queue *queue = &chip->queue;
    if (queue->due > chip->now) return AFE_OK;
    if (AFE_UNLIKELY(queue->timer == queue->due)) return run_all_due(chip);
    if (queue->first.kind == AFE_E_REFERENCE)
        run_event(chip, AFE_E_REFERENCE);
    else if (queue->first.kind == AFE_E_DATA)
        run_event(chip, AFE_E_DATA);
    return AFE_UNLIKELY(queue->due <= chip->now) ? run_all_due(chip) : AFE_OK;
}

AFE_INLINE afe_status end_instant(afe_chip *chip, afe_time time, afe_levels after, instant now) {
    commit(chip, after, now);
    chip->now = time;
    return run_due(chip);
}

static AFE_FLATTEN afe_status end_any(afe_chip *chip, afe_time time, afe_levels after) {
    return end_instant(chip, time, after,
                       (instant){afe_changes(chip->levels, after), afe_edges(chip->levels, after), 0, 0, false, true});
}

/* ---- Most instants hold one edge of a clock, so the compiler builds end_instant() for each such edge ---- */

#define END_INSTANT(name, pin, was_active, was_idle)                                                                   \
    static AFE_FLATTEN afe_status name(afe_chip *chip, afe_time time, afe_pins high) {                                 \
        return end_instant(chip, time, (afe_levels){high, chip->levels.unknown},                                       \
                           (instant){pin, pin, was_active, was_idle, true, false});                                    \
    }
#define END_EDGES(name, pin)                                                                                           \
    END_INSTANT(name##_turns_active, AFE_BIT(pin), 0, AFE_PIN(pin))                                                    \
    END_INSTANT(name##_turns_idle, AFE_BIT(pin), AFE_PIN(pin), 0)
END_EDGES(shp, AFE_SHP)
END_EDGES(shd, AFE_SHD)
END_EDGES(dataclk, AFE_DATACLK)
END_INSTANT(end_sensor_clock, AFE_BIT(AFE_RG), 0, 0) /* H1 and H2 do the same */
END_INSTANT(end_quiet, 0, 0, 0)

static afe_status end_edges(afe_chip *chip, afe_time time, afe_pins high) {
    return end_any(chip, time, (afe_levels){high, chip->levels.unknown});
}

enum { NO_EDGE = 2 * AFE_PIN_COUNT, SEVERAL_EDGES };

void afe_plan_edges(afe_chip *chip) {
    static afe_end_fn *const ends[][2] = {[AFE_SHP] = {shp_turns_idle, shp_turns_active},
                                          [AFE_SHD] = {shd_turns_idle, shd_turns_active},
                                          [AFE_DATACLK] = {dataclk_turns_idle, dataclk_turns_active}};
    const afe_mode *mode = &chip->channel[0].mode;
    const afe_pixel_mode present = pixel_mode_of(mode);
    const uint32_t clocks = memcmp(&present, &usual_mode, sizeof present) == 0 ? AFE_PIXEL_CLOCKS & mode->in_use : 0;
    for (unsigned edge = 0; edge < NO_EDGE; edge++) {
        const unsigned pin = edge / 2, active = (edge ^ mode->active_low >> pin) & 1;
        const bool clocks_sensor = AFE_PIN(pin) & AFE_PIXEL_RATE_CLOCKS & AFE_SENSOR_PINS;
        chip->end_edge[edge] = AFE_PIN(pin) & clocks ? ends[pin][active] : clocks_sensor ? end_sensor_clock : end_edges;
    }
    chip->end_edge[NO_EDGE] = end_quiet;
    chip->end_edge[SEVERAL_EDGES] = end_edges;
}

AFE_INLINE size_t edge_of(afe_pins changed, afe_pins high) {
    if (!changed) return NO_EDGE;
    if (changed & (changed - 1) || changed >> AFE_PIN_COUNT) return SEVERAL_EDGES;
    return 2 * (size_t)__builtin_ctzll(changed) + ((high & changed) != 0);
}

void afe_find_unsettled_pins(afe_chip *chip) {
    const bool usual = chip->levels.unknown == chip->next.unknown && !chip->on.change;
    chip->unsettled = usual ? ~chip->drivable | chip->levels.unknown : ~(afe_pins)0;
    chip->edge = edge_of(chip->next.high ^ chip->levels.high, chip->next.high);
}

/* Ends an instant in which no pin became known or unknown. The next has `edge` so far. */
AFE_INLINE afe_status move_on(afe_chip *chip, afe_time time, afe_pins high, size_t edge) {
    afe_end_fn *const end = chip->end_edge[chip->edge];
    chip->edge = edge;
    return end(chip, time, high);
}

void afe_commit(afe_chip *chip) {
    end_any(chip, chip->now, chip->next);
    afe_find_unsettled_pins(chip);
}

/* ---- Driving ---- */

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

static AFE_NOINLINE afe_status drive_unsettled(afe_chip *chip, afe_time time, afe_pins which, afe_pins high,
                                               afe_pins unknown) {
    if (AFE_UNLIKELY(which & ~chip->drivable || time < chip->now || time > chip->horizon))
        return drive_first(chip, time, which, high, unknown);
    const afe_levels waiting = chip->next;
    chip->next.high ^= (waiting.high ^ high) & which;
    chip->next.unknown ^= (waiting.unknown ^ unknown) & which;
    if (time != chip->now) end_any(chip, time, waiting);
    afe_find_unsettled_pins(chip);
    return AFE_OK;
}

AFE_INLINE bool is_usual(const afe_chip *chip, afe_time time, afe_pins which) {
    return !AFE_UNLIKELY((which ? which & chip->unsettled : !~chip->unsettled) || time < chip->now ||
                         time > chip->horizon);
}

AFE_INLINE afe_status drive(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    if (unknown & which || !is_usual(chip, time, which)) return drive_unsettled(chip, time, which, high, unknown);
    const afe_pins waiting = chip->next.high;
    const afe_pins changed = (waiting ^ high) & which;
    chip->next.high ^= changed;
    if (time != chip->now) return move_on(chip, time, waiting, edge_of(changed, high));
    chip->edge = edge_of(chip->next.high ^ chip->levels.high, chip->next.high);
    return AFE_OK;
}

afe_status afe_drive_steps(afe_chip *chip, afe_time start, const afe_step *step, size_t steps) {
    for (const afe_step *end = step + steps; step < end; step++)
        if (drive(chip, start + step->offset, step->which, step->high, 0) != AFE_OK) return AFE_INVALID;
    return AFE_OK;
}

afe_status afe_advance(afe_chip *chip, afe_time time) { return drive(chip, time, 0, 0, 0); }

afe_status afe_drive_pins(afe_chip *chip, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    return drive(chip, time, which, high, unknown);
}

static AFE_COLD afe_status refuse_level(afe_chip *chip, afe_level level) {
    return afe_refuse(chip, "%d is not a level", (int)level);
}

static AFE_NOINLINE afe_status drive_level(afe_chip *chip, afe_time time, afe_pin pin, afe_level level) {
    if ((unsigned)pin >= 2 * AFE_CHANNEL_B) return refuse_pin(chip, pin);
    if ((unsigned)level > AFE_Z) return refuse_level(chip, level);
    /* Bit 0 of a level says high or Z, and bit 1 unknown. */
    return drive(chip, time, AFE_BIT(pin), (afe_pins)level << pin, (afe_pins)(level >> 1) << pin);
}

afe_status afe_drive(afe_chip *chip, afe_time time, afe_pin pin, afe_level level) {
    const afe_pins waiting = chip->next.high;
    const unsigned index = (unsigned)pin, high = (unsigned)level;
    const uint32_t no_edge = ((uint32_t)waiting ^ (high - 1)) | (uint32_t)chip->unsettled;
    /* Anything but an edge that begins an instant. */
    if (AFE_UNLIKELY(index >= AFE_PIN_COUNT) || AFE_UNLIKELY(high > AFE_HIGH) || AFE_UNLIKELY(no_edge >> index & 1) ||
        AFE_UNLIKELY(time <= chip->now) || AFE_UNLIKELY(time > chip->horizon))
        return drive_level(chip, time, pin, level);
    chip->next.high = waiting ^ (afe_pins)1 << index;
    return move_on(chip, time, waiting, 2 * index + high);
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

static AFE_NOINLINE afe_status advance_and_step(afe_chip *chip, afe_time time, afe_input input, double volts) {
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

AFE_INLINE afe_status step_input(afe_chip *chip, afe_time time, afe_input input, double volts) {
    if (AFE_UNLIKELY(!(fabs(volts) <= AFE_LARGEST_VOLTS))) return refuse_input(chip, input, volts);
    afe_analog *analog = &chip->analog[input];
    /* The input keeps one earlier value, for the samples that are due up to `time`. A window of changes that opens on
     * the way must not show the new value early. */
    if (!is_usual(chip, time, 0) || AFE_UNLIKELY(analog->changed >= chip->now || time >= chip->queue.timer))
        return advance_and_step(chip, time, input, volts);
    afe_analog_step(analog, time, volts);
    return time == chip->now ? AFE_OK : move_on(chip, time, chip->next.high, NO_EDGE);
}

afe_status afe_drive_input(afe_chip *chip, afe_time time, afe_input input, double volts) {
    if (AFE_LIKELY(input == AFE_CCDIN)) return step_input(chip, time, AFE_CCDIN, volts); /* every part has it */
    return has_input(chip, input) ? step_input(chip, time, input, volts) : refuse_input(chip, input, volts);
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
    afe_find_unsettled_pins(chip);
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
