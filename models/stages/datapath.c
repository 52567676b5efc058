/* The pipeline: when records are converted, and the words that leave it. */
#include "models/stages/datapath.h"

#include <string.h>

void afe_path_start(afe_datapath *path, const afe_config *config, int channel, const afe_datapath *die) {
    const double *param = config->param;
    const size_t block = config->options.block < AFE_BLOCK ? (size_t)config->options.block : AFE_BLOCK;
    path->count = path->ready = path->converted = path->left = AFE_HISTORY;
    path->first_cycle = -AFE_HISTORY;
    path->latency = (size_t)param[AFE_P_LATENCY];
    path->pblk_latency = (size_t)param[AFE_P_PBLK_LATENCY];
    path->block = block;
    path->flush_at = path->count + block;
    path->held = (afe_held){.flags = AFE_WORD_INVALID};
    memset(path->flags, AFE_WORD_INVALID, AFE_HISTORY);

    path->ideal = config->options.ideal;
    path->vector = afe_vector_choose((afe_vector)config->options.vector);
    path->lsb = afe_lsb_volts(config->part->bits);
    const afe_field *level = afe_part_role(config->part, AFE_R_CLAMP_LEVEL);
    const double black = afe_field_value(level, afe_part_register(config->part, level->address)->reset);
    afe_adc_shape(&path->adc, config->part->bits, black * param[AFE_P_CLAMP_STEP], param[AFE_P_DNL],
                  param[AFE_P_NONLINEARITY], afe_stream_key(config->options.seed, AFE_STREAM_CURVE, channel));
    /* The channels of one die bend the same way. */
    if (channel) path->adc.bow = die->adc.bow;
    afe_noise_start(&path->noise, afe_stream_key(config->options.seed, AFE_STREAM_OUTPUT, channel), path->vector);
    path->loop = (afe_clamp){.step = param[AFE_P_CLAMP_DAC_STEP]};
    path->input_clamp = (afe_clamp){.range = param[AFE_P_INPUT_CLAMP_RANGE]};
    path->input_clamp_gain = param[AFE_P_INPUT_CLAMP_GAIN];
    path->fast_pixels = (int64_t)param[AFE_P_FASTUPDATE_PIXELS];
    path->quiet = (afe_quiet_loop){.loop = path->loop, .input_clamp = path->input_clamp};
    path->pulse.line.channel = channel;
}

/* A word that leaves before the pipeline has filled has no code, blanked or not. */
static bool is_unfilled(const afe_datapath *path, size_t index) {
    return path->first_cycle + (int64_t)index < (int64_t)path->latency;
}

afe_word afe_path_word(afe_datapath *path, size_t index) {
    const size_t pixel = index - path->latency;
    if (pixel >= path->converted) afe_path_convert(path);
    afe_word word = afe_output_word(path->latest.output, path->conversion[pixel], path->flags[pixel],
                                    path->flags[index - path->pblk_latency]);
    if (AFE_UNLIKELY(is_unfilled(path, index))) word.code = word.dout = 0;
    return word;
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

static void leave(afe_datapath *path) {
    const size_t first = path->left, count = path->count - first, pixel = first - path->latency;
    if (!count) return;
    path->left = path->count;
    leave_run(path->vector, path->latest.output, path->conversion + pixel, path->flags + pixel,
              path->flags + first - path->pblk_latency, path->code + first, path->dout + first,
              path->word_flags + first, (count + BYTE_LANES - 1) / BYTE_LANES);
    for (size_t i = first; i < path->count && is_unfilled(path, i); i++) path->code[i] = path->dout[i] = 0;
    path->listener.words(path->listener.user, first, count);
}

#define SLIDE(array) memmove(path->array, path->array + by, AFE_HISTORY * sizeof *path->array)

static void make_room(afe_datapath *path) {
    const size_t block = path->listener.every_pixel ? 1 : path->block;
    if (path->count > AFE_HISTORY && path->count + block > AFE_PATH_END) {
        const size_t by = path->count - AFE_HISTORY;
        SLIDE(cds);
        if (path->listener.every_correction) SLIDE(correction);
        SLIDE(edge_times);
        path->evens = 0;
        SLIDE(word_time);
        SLIDE(sample_time);
        SLIDE(position);
        if (path->has_colours) SLIDE(colour);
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
    path->flush_at = path->count + block;
}

void afe_path_flush(afe_datapath *path) {
    afe_path_convert(path);
    leave(path);
    make_room(path);
}

void afe_path_end_settings(afe_datapath *path) {
    afe_path_convert(path);
    /* There is room for one older set. Two changes and an edge, all within tID, cost that edge its sample. */
    if (path->switch_at && path->switch_at != path->count)
        while (path->ready < path->count) afe_path_fill(path);
}

void afe_path_begin_settings(afe_datapath *path, const afe_path_settings *settings) {
    path->latest = *settings;
    path->switch_at = path->count;
    afe_path_convert(path);
}
