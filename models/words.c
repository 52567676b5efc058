/* What comes out of the datapath, for the monitors and the listeners. */
#include "models/chip.h"

static void on_converted(void *user, size_t first, size_t count, bool feedback) {
    afe_channel *channel = user;
    const afe_datapath *path = &channel->path;
    const afe_records records = {first, count, feedback};
    afe_notify_converted(&channel->monitors, &records);
    if (feedback) afe_notify_feedback(&channel->monitors, &records);
    for (size_t i = first; i < first + count && channel->chip->on.change; i++) {
        const double gain_db = path->converting.gain_db[path->colour[i]];
        afe_emit_change(channel->chip,
                        (afe_change){.kind = AFE_CHANGE_GAIN, .channel = channel->index, .value = gain_db});
        afe_emit_change(
            channel->chip,
            (afe_change){.kind = AFE_CHANGE_CORRECTION, .channel = channel->index, .value = path->correction[i]});
    }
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
    if (chip->on.detail) {
        const size_t pixel = first - path->latency;
        words.sample_time = path->sample_time + pixel;
        words.cds = path->cds + pixel;
        words.correction = path->correction + pixel;
        words.spot = path->position + pixel;
    }
    chip->on.words(chip->on.words_user, &words);
}

static void on_clamp_line(void *user, const afe_clamp_line *line) {
    const afe_chip *chip = ((const afe_channel *)user)->chip;
    if (chip->on.clamp_line) chip->on.clamp_line(chip->on.clamp_line_user, line);
}

void afe_listen_to_path(afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    channel->path.listener =
        (afe_path_listener){channel, on_converted, on_words, on_clamp_line, chip->on.change != NULL, chip->on.detail};
}

AFE_NOINLINE void afe_flush(afe_chip *chip) {
    for (int i = 0; i < chip->channels; i++) afe_path_flush(&chip->channel[i].path);
}
