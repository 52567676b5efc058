/* The pins that the chip drives. */
#include "models/chip.h"

static afe_level bus_level(const afe_bus *bus, uint32_t *data) {
    *data = bus->held_low ? 0 : bus->data;
    return bus->floating ? AFE_Z : bus->held_low ? AFE_HIGH : bus->level;
}

void afe_emit_bus(const afe_channel *channel) {
    if (!channel->chip->on.change || !channel->chip->started) return;
    afe_change change = {.kind = AFE_CHANGE_DATA, .channel = channel->index};
    change.level = bus_level(&channel->bus, &change.data);
    afe_emit_change(channel->chip, change);
}

AFE_NOINLINE void afe_emit_pins(const afe_chip *chip) {
    if (!chip->on.change || !chip->started) return;
    afe_emit_change(chip, (afe_change){.kind = AFE_CHANGE_PINS,
                                       .high = afe_all_high(chip),
                                       .unknown = chip->levels.unknown & ~chip->own_driven});
}

/* Of `pins`, the chip now drives those in `driven`. */
void afe_drive_own(afe_channel *channel, afe_time time, uint32_t pins, uint32_t driven, uint32_t high) {
    afe_chip *chip = channel->chip;
    const int shift = channel->index * AFE_CHANNEL_B;
    const uint32_t driven_changes = (afe_pins_of(channel->index, chip->own_driven) ^ driven) & pins;
    const uint32_t high_changes = (afe_pins_of(channel->index, chip->own_high) ^ (high & driven)) & pins;
    if (!(driven_changes | high_changes)) return;
    chip->own_driven ^= (afe_pins)driven_changes << shift;
    chip->own_high ^= (afe_pins)high_changes << shift;
    afe_emit_pins(chip);
    if ((driven_changes | high_changes) & AFE_SENSOR_PINS) afe_clock_sensor(channel, time);
}

AFE_INLINE void schedule_output(afe_channel *channel, afe_event event, afe_time past) {
    event.channel = (uint8_t)channel->index;
    if (AFE_UNLIKELY(event.time <= past))
        afe_output_event(channel, AFE_COPY(&event));
    else
        afe_queue_add(&channel->chip->queue, event);
}

/* Of a word that reaches the pins at `time`. An event that is already past acts at once. */
AFE_INLINE void schedule_word(afe_channel *channel, afe_time time, afe_word word, afe_time past) {
    const afe_config *config = &channel->chip->config;
    const afe_level level = word.flags & AFE_WORD_INVALID ? AFE_X : AFE_HIGH;
    if (config->tH < config->tOD)
        schedule_output(channel, (afe_event){.time = time - config->tOD + config->tH, .kind = AFE_E_HOLD_END}, past);
    schedule_output(channel,
                    (afe_event){.time = time, .data = word.dout, .detail = (uint16_t)level, .kind = AFE_E_WORD}, past);
}

AFE_NOINLINE void afe_show_word(afe_channel *channel, size_t index, afe_time edge) {
    const afe_word word = afe_path_word(&channel->path, index);
    channel->bus.shown = channel->path.first_cycle + (int64_t)index + 1;
    schedule_word(channel, edge + channel->chip->config.tOD, word, INT64_MIN);
}

void afe_output_event(afe_channel *channel, const afe_event *event) {
    afe_bus *bus = &channel->bus;
    if (event->kind == AFE_E_READBACK) {
        const bool same_frame = channel->port.reading && event->time - event->span == channel->port.sl_change;
        if (same_frame)
            afe_drive_own(channel, event->time, AFE_PIN(AFE_SDATA), AFE_PIN(AFE_SDATA), event->data << AFE_SDATA);
        return;
    }
    if (event->kind == AFE_E_DELAYED_OUTPUT) {
        afe_drive_own(channel, event->time, AFE_PIN(event->detail), channel->core.driven, event->data);
        return;
    }
    if (event->kind == AFE_E_WORD) {
        bus->data = event->data;
        bus->level = (afe_level)event->detail;
    } else if (event->kind == AFE_E_HOLD_END) {
        bus->level = AFE_X;
    } else {
        bus->floating = event->data;
    }
    afe_emit_bus(channel);
}

static void find_dataclk_to_output(afe_chip *chip) {
    const afe_mode *mode = &chip->channel[0].mode;
    const bool rises = !(mode->active_low & AFE_PIN(AFE_DATACLK)) != mode->transparent;
    chip->dataclk_to_output[rises] = chip->config.tH ? chip->config.tH : 1;
    chip->dataclk_to_output[!rises] = AFE_NEVER;
}

const afe_time *afe_dataclk_to_output(const afe_chip *chip) { return chip->dataclk_to_output; }

void afe_bus_configure(afe_channel *channel, afe_time time) {
    afe_bus *bus = &channel->bus;
    const bool floats = channel->registers.role[AFE_R_THREE_STATE],
               held_low = channel->registers.role[AFE_R_OUTPUTS_OFF];
    if (!channel->chip->started)
        bus->floating = floats;
    else if (floats != bus->will_float)
        afe_queue_add(&channel->chip->queue, (afe_event){.time = time + channel->chip->config.tOD,
                                                         .data = floats,
                                                         .kind = AFE_E_FLOAT,
                                                         .channel = (uint8_t)channel->index});
    bus->will_float = floats;
    if (!channel->index) find_dataclk_to_output(channel->chip);
    if (bus->held_low == held_low) return;
    bus->held_low = held_low;
    afe_emit_bus(channel);
}

/* Puts the recent words on the bus, or on the queue, as if it had been followed all along. */
static void catch_up(afe_channel *channel, afe_time past) {
    afe_chip *chip = channel->chip;
    const afe_datapath *path = &channel->path;
    const afe_pixel_clocks *clocks = &channel->clocks;
    const int64_t cycles = clocks->cycles;
    for (size_t i = path->count - (size_t)(cycles < AFE_HISTORY ? cycles : AFE_HISTORY); i < path->count; i++)
        schedule_word(channel, path->word_time[i], (afe_word){.dout = path->dout[i], .flags = path->word_flags[i]},
                      past);
    channel->bus.shown = cycles;
    if (!channel->mode.transparent || chip->has_core || clocks->dataclk_return <= clocks->dataclk_edge) return;
    channel->bus.shown++;
    schedule_word(channel, clocks->dataclk_return + chip->config.tOD, afe_path_word(&channel->path, path->count), past);
}

void afe_follow_bus(afe_chip *chip) {
    if (chip->bus_followed) return;
    chip->bus_followed = true;
    if (!chip->started) return;
    afe_flush(chip);
    /* What was due before the first event that still waits has happened. */
    const afe_time past = (chip->queue.due <= chip->now ? chip->queue.due : chip->now + 1) - 1;
    for (int i = 0; i < chip->channels; i++) catch_up(&chip->channel[i], past);
}

static AFE_COLD void start_reading(afe_chip *chip) {
    chip->bus_read = true;
    afe_follow_bus(chip);
}

static AFE_NOINLINE afe_level read_data_first(afe_chip *chip, int channel, uint32_t *data) {
    uint32_t unwanted = 0;
    if (!data) data = &unwanted;
    *data = 0;
    if (channel < 0 || channel >= chip->channels) return AFE_Z;
    afe_prepare(chip);
    if (!chip->bus_read) start_reading(chip);
    return bus_level(&chip->channel[channel].bus, data);
}

afe_level afe_read_data(afe_chip *chip, int channel, uint32_t *data) {
    if (AFE_UNLIKELY(!data || (unsigned)channel >= (unsigned)chip->channels || !chip->started || !chip->bus_read))
        return read_data_first(chip, channel, data);
    return bus_level(&chip->channel[channel].bus, data);
}

afe_level afe_read_pin(afe_chip *chip, afe_pin pin) {
    if (AFE_UNLIKELY(!chip->started)) afe_prepare(chip);
    if ((unsigned)pin >= 2 * AFE_CHANNEL_B || !(chip->own_driven & AFE_BIT(pin))) return AFE_Z;
    return chip->own_high & AFE_BIT(pin) ? AFE_HIGH : AFE_LOW;
}

/* The changes at `now` have not acted yet, so this is the soonest that they could reach an output. */
static afe_time soonest_effect(const afe_chip *chip, afe_pins changing) {
    const afe_channel *first = &chip->channel[0];
    const afe_pins high = chip->next.high & ~chip->next.unknown;
    const uint32_t rising = (uint32_t)(changing & high) | (uint32_t)((changing & high) >> AFE_CHANNEL_B);
    afe_time delay = changing & AFE_BIT(AFE_DATACLK) ? chip->dataclk_to_output[high >> AFE_DATACLK & 1] : AFE_NEVER;
    if (!(changing & ~(afe_pins)AFE_PIXEL_CLOCKS)) return delay;
    if (rising & AFE_PIN(AFE_CLI)) delay = chip->config.tCLIDLY;
    if (changing & AFE_BIT(AFE_SCK) && first->port.reading && chip->config.tDV < delay) delay = chip->config.tDV;
    if (changing & afe_all_channels(chip->config.part, AFE_BIT(AFE_SL))) delay = 0;
    for (int i = 0; i < chip->channels; i++)
        if (afe_pins_of(i, changing) & AFE_PIN(AFE_HD) && chip->channel[i].registers.any_waits) delay = 0;
    return delay;
}

afe_time afe_next_output(afe_chip *chip) {
    if (AFE_UNLIKELY(!chip->bus_read)) start_reading(chip);
    const afe_pins changing = afe_changes(chip->levels, chip->next);
    const afe_time delay = changing ? soonest_effect(chip, changing) : AFE_NEVER;
    afe_time next = delay == AFE_NEVER ? AFE_NEVER : chip->now + (delay ? delay : 1);
    if (AFE_UNLIKELY(chip->board.ops) && chip->board.ops->next(chip->board.user) < next)
        next = chip->board.ops->next(chip->board.user);
    for (unsigned i = 0; i < chip->queue.count; i++) {
        const afe_event *event = afe_queue_at(&chip->queue, i);
        if (event->time >= next) break;
        if (event->kind >= AFE_E_WORD) return event->time;
        if (event->kind != AFE_E_POSITION) continue;
        const afe_time output = afe_core_next_output(event, chip->config.tOD);
        if (output < next) next = output;
    }
    return next;
}
