/* What the monitors and the listeners get from the datapath, and the windows in which changes are watched. */
#include "models/chip.h"

static void emit_conversion(const afe_channel *channel, double gain_db, double correction) {
    afe_emit_change(channel->chip, (afe_change){.kind = AFE_CHANGE_GAIN, .channel = channel->index, .value = gain_db});
    afe_emit_change(channel->chip,
                    (afe_change){.kind = AFE_CHANGE_CORRECTION, .channel = channel->index, .value = correction});
}

static void on_converted(void *user, size_t first, size_t count, bool feedback) {
    afe_channel *channel = user;
    const afe_datapath *path = &channel->path;
    const afe_records records = {first, count, feedback};
    afe_notify_converted(&channel->monitors, &records);
    if (feedback) afe_notify_feedback(&channel->monitors, &records);
    for (size_t i = first; i < first + count && channel->chip->on.change; i++)
        emit_conversion(channel, path->converting.gain_db[path->colour[i]], path->correction[i]);
}

static void on_words(void *user, size_t first, size_t count) {
    afe_channel *channel = user;
    const afe_chip *chip = channel->chip;
    const afe_datapath *path = &channel->path;
    afe_notify_words(&channel->monitors, &(afe_records){first, count, false});
    if (!chip->on.words) return;
    afe_words words = {.channel = channel->index,
                       .count = count,
                       .cycle = path->first_cycle + (int64_t)first,
                       .time = path->word_time + first,
                       .code = path->code + first,
                       .dout = path->dout + first,
                       .flags = path->word_flags + first};
    const size_t pixel = first - path->latency;
    if (chip->on.detail || chip->on.positions) words.spot = path->position + pixel;
    if (chip->on.detail) {
        words.sample_time = path->sample_time + pixel;
        words.cds = path->cds + pixel;
        words.correction = path->correction + pixel;
    }
    chip->on.words(chip->on.words_user, &words);
}

static void on_clamp_line(void *user, const afe_clamp_line *line) {
    const afe_chip *chip = ((const afe_channel *)user)->chip;
    if (chip->on.clamp_line) chip->on.clamp_line(chip->on.clamp_line_user, line);
}

void afe_listen_to_path(afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    channel->path.listener = (afe_path_listener){
        channel,        on_converted, on_words, on_clamp_line, chip->on.change != NULL, chip->on.words != NULL,
        chip->on.detail};
}

AFE_NOINLINE void afe_flush(afe_chip *chip) {
    for (int i = 0; i < chip->channels; i++) afe_path_flush(&chip->channel[i].path);
}

/* ---- Windows ---- */

afe_time afe_next_window_edge(const afe_chip *chip) {
    const afe_time_window *window = chip->watch.window;
    if (!chip->watch.windows) return AFE_NEVER;
    return !chip->on.change ? window->from : window->to < AFE_TIME_MAX ? window->to + 1 : AFE_NEVER;
}

static void emit_present_values(const afe_chip *chip) {
    afe_emit_pins(chip);
    for (const afe_channel *channel = chip->channel; channel < chip->channel + chip->channels; channel++) {
        const afe_datapath *path = &channel->path;
        afe_emit_bus(channel);
        afe_emit_latest_samples(channel);
        if (path->first_cycle + (int64_t)path->converted > 0)
            emit_conversion(channel, path->latest_gain_db, path->latest_correction);
    }
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (chip->analog[input].changed || chip->analog[input].volts != 0) afe_emit_input(chip, (afe_input)input);
}

void afe_pass_window_edge(afe_chip *chip) {
    const bool opens = !chip->on.change;
    afe_flush(chip);
    if (opens) {
        afe_follow_bus(chip);
    } else {
        chip->bus_followed = chip->bus_read;
        chip->watch.window++;
        chip->watch.windows--;
    }
    chip->on.change = opens ? chip->watch.change : NULL;
    afe_find_unsettled_pins(chip);
    chip->findings.muted = !opens && chip->watch.limits_violations;
    for (int i = 0; i < chip->channels; i++) afe_listen_to_path(&chip->channel[i]);
    afe_flush(chip); /* which now makes room for a block of the other size */
    if (opens && chip->watch.opens) chip->watch.opens(chip->watch.user, chip->moment);
    if (opens) emit_present_values(chip);
}
