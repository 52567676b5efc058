/* The pipeline: when records are converted, and the words that leave it. */
#include "models/chip.h"

#include <string.h>

void afe_path_start(afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    const double *param = chip->param;
    afe_datapath *path = &channel->path;
    path->count = path->ready = path->converted = path->left = AFE_HISTORY;
    path->first_cycle = -AFE_HISTORY;
    path->latency = (size_t)param[AFE_P_LATENCY];
    path->pblk_latency = (size_t)param[AFE_P_PBLK_LATENCY];
    path->block = chip->on.change ? 1 : chip->options.block < AFE_BLOCK ? (size_t)chip->options.block : AFE_BLOCK;
    path->flush_at = path->count + path->block;
    path->held = (afe_held){.flags = AFE_WORD_INVALID};
    memset(path->flags, AFE_WORD_INVALID, AFE_HISTORY);

    path->ideal = chip->options.ideal;
    path->vector = afe_vector_choose((afe_vector)chip->options.vector);
    path->lsb = ldexp(AFE_ADC_VOLTS, -chip->part->bits);
    const afe_field *level = afe_part_role(chip->part, AFE_R_CLAMP_LEVEL);
    const double black = afe_field_value(level, afe_part_register(chip->part, level->address)->reset);
    afe_adc_shape(&path->adc, chip->part->bits, black * param[AFE_P_CLAMP_STEP], param[AFE_P_DNL],
                  param[AFE_P_NONLINEARITY], afe_stream_key(chip->options.seed, AFE_STREAM_CURVE, channel->index));
    /* The channels of one die bend the same way. */
    if (channel->index) path->adc.bow = chip->channel[0].path.adc.bow;
    afe_noise_start(&path->noise, afe_stream_key(chip->options.seed, AFE_STREAM_OUTPUT, channel->index), path->vector);
    path->loop = (afe_clamp){.range = param[AFE_P_CLAMP_RANGE] / path->lsb, .step = param[AFE_P_CLAMP_DAC_STEP]};
    path->input_clamp = (afe_clamp){.range = param[AFE_P_INPUT_CLAMP_RANGE]};
    path->input_clamp_gain = param[AFE_P_INPUT_CLAMP_GAIN];
    path->fast_pixels = (int64_t)param[AFE_P_FASTUPDATE_PIXELS];
    path->line.channel = channel->index;
}

/* A word that leaves before the pipeline has filled has no code, blanked or not. */
static bool is_unfilled(const afe_datapath *path, size_t index) {
    return path->first_cycle + (int64_t)index < (int64_t)path->latency;
}

void afe_path_word(afe_channel *channel, size_t index, afe_word *word) {
    const afe_datapath *path = &channel->path;
    const size_t pixel = index - path->latency;
    if (pixel >= path->converted) afe_path_convert(channel);
    *word = afe_output_word(path->latest.output, path->conversion[pixel], path->flags[pixel],
                            path->flags[index - path->pblk_latency]);
    if (AFE_UNLIKELY(is_unfilled(path, index))) word->code = word->dout = 0;
}

enum { BYTE_LANES = 4 * AFE_LANES };

AFE_INLINE void leave_run_loop(afe_output output, const uint32_t *restrict conversion, const uint8_t *restrict own,
                               const uint8_t *restrict blanking, uint16_t *restrict code, uint16_t *restrict dout,
                               uint8_t *restrict flags, size_t groups) {
    for (size_t i = 0; i < groups * BYTE_LANES; i++) {
        const afe_word word = afe_output_word(output, conversion[i], own[i], blanking[i]);
        code[i] = word.code;
        dout[i] = word.dout;
        flags[i] = word.flags;
    }
}
AFE_VECTORISE(leave_run,
              (afe_output output, const uint32_t *restrict conversion, const uint8_t *restrict own,
               const uint8_t *restrict blanking, uint16_t *restrict code, uint16_t *restrict dout,
               uint8_t *restrict flags, size_t groups),
              (output, conversion, own, blanking, code, dout, flags, groups))

static void leave(afe_channel *channel) {
    const afe_chip *chip = channel->chip;
    afe_datapath *path = &channel->path;
    const size_t first = path->left, count = path->count - first, pixel = first - path->latency;
    if (!count) return;
    path->left = path->count;
    leave_run(path->vector, path->latest.output, path->conversion + pixel, path->flags + pixel,
              path->flags + first - path->pblk_latency, path->code + first, path->dout + first,
              path->word_flags + first, (count + BYTE_LANES - 1) / BYTE_LANES);
    for (size_t i = first; i < path->count && is_unfilled(path, i); i++) path->code[i] = path->dout[i] = 0;
    if (!chip->on.words) return;
    afe_words words = {.channel = channel->index,
                       .count = count,
                       .cycle = path->first_cycle + (int64_t)first,
                       .time = path->word_time + first,
                       .code = path->code + first,
                       .dout = path->dout + first,
                       .flags = path->word_flags + first};
    if (chip->on.detail) {
        words.sample_time = path->sample_time + pixel;
        words.cds = path->cds + pixel;
        words.correction = path->correction + pixel;
        words.spot = path->spot + pixel;
    }
    chip->on.words(chip->on.words_user, &words);
}

#define SLIDE(array) memmove(path->array, path->array + by, AFE_HISTORY * sizeof *path->array)

static void make_room(afe_datapath *path) {
    if (path->count > AFE_HISTORY && path->count + path->block > AFE_PATH_END) {
        const size_t by = path->count - AFE_HISTORY;
        SLIDE(cds);
        SLIDE(correction);
        SLIDE(edge_time);
        SLIDE(word_time);
        SLIDE(sample_time);
        SLIDE(spot);
        SLIDE(colour);
        SLIDE(conversion);
        SLIDE(flags);
        SLIDE(dout);
        SLIDE(word_flags);
        path->count -= by;
        path->ready -= by;
        path->converted -= by;
        path->left -= by;
        if (path->switch_at) path->switch_at -= by;
        path->first_cycle += (int64_t)by;
    }
    path->flush_at = path->count + path->block;
}

void afe_flush(afe_chip *chip) {
    for (int i = 0; i < chip->channels; i++) {
        afe_path_convert(&chip->channel[i]);
        leave(&chip->channel[i]);
        make_room(&chip->channel[i].path);
    }
}

void afe_path_configure(afe_channel *channel, const afe_path_settings *settings) {
    afe_datapath *path = &channel->path;
    if (!channel->chip->started) {
        path->converting = path->latest = *settings;
        return;
    }
    afe_path_convert(channel);
    /* There is room for one older set. Two changes and an edge, all within tID, cost that edge its sample. */
    if (path->switch_at && path->switch_at != path->count)
        while (path->ready < path->count) afe_path_fill(path);
    afe_flush(channel->chip);
    path->latest = *settings;
    path->switch_at = path->count;
    afe_path_convert(channel);
}
