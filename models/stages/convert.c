/* From a record's sample to its code: input clamp, PxGA, VGA, the optical-black loop and the ADC. Only clamped pixels
 * feed back, so the runs between them go through a vector loop. */
#include "models/base/quantity.h"
#include "models/control/checks.h"

#include <string.h>

/* What stays the same over a run of pixels. */
typedef struct {
    double offset, gain[AFE_COLOURS], level, correction;
    float noise[AFE_COLOURS];
    afe_adc adc;
    uint32_t flags;
} transfer;

/* Not an index, which would not vectorise. */
#define BY_COLOUR(of, colour) ((colour)&2 ? ((colour)&1 ? of##3 : of##2) : ((colour)&1 ? of##1 : of##0))

AFE_INLINE double amplified(const transfer *t, double cds, uint32_t colour) {
    const double gain0 = t->gain[0], gain1 = t->gain[1], gain2 = t->gain[2], gain3 = t->gain[3];
    return (cds - t->offset) * BY_COLOUR(gain, colour) + t->level + t->correction;
}

AFE_INLINE uint32_t convert_ideal(const transfer *t, double cds, uint32_t colour) {
    return afe_adc_ideal(&t->adc, amplified(t, cds, colour)) | t->flags;
}

AFE_INLINE uint32_t convert_typical(const transfer *t, double cds, uint32_t colour, float gaussian) {
    const float noise0 = t->noise[0], noise1 = t->noise[1], noise2 = t->noise[2], noise3 = t->noise[3];
    return afe_adc_typical(&t->adc, (float)amplified(t, cds, colour) + BY_COLOUR(noise, colour) * gaussian) | t->flags;
}

/* `gaussian` is NULL for an ideal chip. */
AFE_INLINE void convert_run_loop(const transfer *given, const double *restrict cds, const uint32_t *restrict colour,
                                 const float *restrict gaussian, uint32_t *restrict conversion, size_t groups) {
    const transfer t = *given;
    if (gaussian)
        for (size_t i = 0; i < groups * AFE_LANES; i++)
            conversion[i] = convert_typical(&t, cds[i], colour[i], gaussian[i]);
    else
        for (size_t i = 0; i < groups * AFE_LANES; i++) conversion[i] = convert_ideal(&t, cds[i], colour[i]);
}
AFE_VECTORISE(convert_run,
              (const transfer *given, const double *restrict cds, const uint32_t *restrict colour,
               const float *restrict gaussian, uint32_t *restrict conversion, size_t groups),
              (given, cds, colour, gaussian, conversion, groups))

static void follow_clamps(const afe_datapath *path, transfer *t) {
    t->offset = path->converting.ccd ? path->input_clamp.value : 0;
    t->correction = path->converting.ccd ? afe_clamp_applied(&path->loop) : 0;
}

static transfer transfer_of(const afe_datapath *path) {
    const afe_path_settings *settings = &path->converting;
    transfer t = {.level = settings->level + settings->supply,
                  .adc = path->adc,
                  .flags = (uint32_t)(settings->output.flags & AFE_WORD_INVALID) << AFE_CODE_BITS};
    memcpy(t.gain, settings->gain, sizeof t.gain);
    memcpy(t.noise, settings->noise, sizeof t.noise);
    follow_clamps(path, &t);
    return t;
}

static const float *gaussians(afe_datapath *path, size_t index, size_t count) {
    return path->ideal ? NULL : afe_noise_at(&path->noise, (uint64_t)(path->first_cycle + (int64_t)index), count);
}

static afe_place place_of(const afe_datapath *path, size_t index, afe_pin pin) {
    return (afe_place){path->edge_time[index], path->edge_time[index], AFE_PIN(pin)};
}

static void add_to_line(afe_channel *channel, size_t index, double code, double loop_gain) {
    afe_datapath *path = &channel->path;
    afe_clamp_line *line = &path->line;
    if (!line->pixels++) {
        line->time = path->edge_time[index];
        line->mean = 0;
        line->valid = true;
    }
    line->mean += code;
    if ((path->flags[index] | path->conversion[index] >> AFE_CODE_BITS | path->converting.output.flags) &
        AFE_WORD_INVALID)
        line->valid = false;
    if (path->flags[index + 1] & AFE_WORD_CLAMPED) return;
    line->end = path->edge_time[index];
    line->mean /= (double)line->pixels;
    line->level = path->converting.level;
    line->correction = afe_clamp_applied(&path->loop);
    line->gain_db = path->converting.vga_db;
    line->loop_gain = loop_gain;
    if (channel->chip->on.clamp_line) channel->chip->on.clamp_line(channel->chip->on.clamp_line_user, line);
    line->line++;
    line->pixels = 0;
}

/* The code of the clamped pixel at `index` is leaving. */
static void close_loop(afe_channel *channel, size_t index) {
    afe_datapath *path = &channel->path;
    const afe_path_settings *settings = &path->converting;
    const double code = path->conversion[index] & AFE_CODE_MASK;
    double gain = 0;
    if (settings->loop_on && !settings->loop_holds) {
        gain = path->fast_left ? settings->fast_gain : settings->loop_gain;
        path->fast_left -= path->fast_left > 0;
        const double wanted = afe_clamp_integrate(&path->loop, gain, settings->level - code);
        afe_note_volts(channel->chip, AFE_C_CLAMP_RANGE, wanted * path->lsb);
        if (afe_breaks(channel, AFE_C_CLAMP_RANGE, wanted > path->loop.range))
            afe_violate(channel, AFE_C_CLAMP_RANGE, place_of(path, index + path->latency, AFE_CLPOB),
                        wanted * path->lsb,
                        "the black-level correction is at its limit of %s, and black reads %d for a clamp level of %s",
                        afe_show_quantity(path->loop.value * path->lsb, "V").text, (int)code,
                        afe_show_number(settings->level, 6).text);
    }
    add_to_line(channel, index, code, gain);
}

static void clamp_input(afe_channel *channel, size_t index) {
    afe_datapath *path = &channel->path;
    afe_clamp *clamp = &path->input_clamp;
    if (path->converting.loop_holds) return;
    const double wanted = afe_clamp_integrate(clamp, path->input_clamp_gain, path->cds[index] - clamp->value);
    if (afe_breaks(channel, AFE_C_CLAMP_RANGE, wanted > clamp->range))
        afe_violate(channel, AFE_C_CLAMP_RANGE, place_of(path, index, AFE_CLPDM), wanted,
                    "the input clamp is at its limit of %s, and the pixel under CLPDM is %s",
                    afe_show_quantity(clamp->value, "V").text, afe_show_quantity(path->cds[index], "V").text);
}

static void check_darkness(afe_channel *channel, size_t index) {
    const afe_datapath *path = &channel->path;
    const uint32_t spot = path->spot[index];
    const bool clpob = path->flags[index] & AFE_WORD_CLAMPED;
    if (AFE_SPOT_KNOWN(spot) && afe_breaks(channel, AFE_C_CLAMP_ON_LIGHT, AFE_SPOT_LIT(spot)))
        afe_violate(channel, AFE_C_CLAMP_ON_LIGHT, place_of(path, index, clpob ? AFE_CLPOB : AFE_CLPDM), NAN,
                    "%s is active on a lit pixel (row %u, column %u), so the clamp takes light for black",
                    clpob ? "CLPOB" : "CLPDM", AFE_SPOT_ROW(spot), AFE_SPOT_COLUMN(spot));
}

static void convert_one(afe_channel *channel, transfer *t, size_t index) {
    afe_datapath *path = &channel->path;
    if (path->flags[index - path->latency] & AFE_WORD_CLAMPED) close_loop(channel, index - path->latency);
    follow_clamps(path, t);
    const uint32_t colour = path->colour[index];
    path->conversion[index] = path->ideal ? convert_ideal(t, path->cds[index], colour)
                                          : convert_typical(t, path->cds[index], colour, *gaussians(path, index, 1));
    path->correction[index] = t->correction;
    if (path->flags[index] & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) check_darkness(channel, index);
    if (path->flags[index] & AFE_RECORD_CLPDM) clamp_input(channel, index);
    if (!AFE_UNLIKELY(channel->chip->on.change)) return;
    afe_change change = {.kind = AFE_CHANGE_GAIN, .channel = channel->index, .value = path->converting.gain_db[colour]};
    afe_tell(channel->chip, change);
    change.kind = AFE_CHANGE_CORRECTION;
    change.value = t->correction;
    afe_tell(channel->chip, change);
}

static void convert_many(afe_channel *channel, transfer *t, size_t index, size_t count) {
    afe_datapath *path = &channel->path;
    const size_t groups = (count + AFE_LANES - 1) / AFE_LANES;
    follow_clamps(path, t);
    convert_run(path->vector, t, path->cds + index, path->colour + index, gaussians(path, index, groups * AFE_LANES),
                path->conversion + index, groups);
    if (channel->chip->on.detail)
        for (size_t i = 0; i < count; i++) path->correction[index + i] = t->correction;
}

/* How many records from `index` on neither feed a clamp nor follow a clamped code's leaving. */
static size_t plain_records(const afe_datapath *path, size_t index, size_t most) {
    const uint64_t each = UINT64_C(0x0101010101010101);
    const uint8_t *own = path->flags + index, *leaving = own - path->latency;
    size_t count = 0;
    for (; count + 8 <= most; count += 8) {
        uint64_t eight_own = 0, eight_leaving = 0;
        memcpy(&eight_own, own + count, 8);
        memcpy(&eight_leaving, leaving + count, 8);
        if ((eight_own & each * (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) | (eight_leaving & each * AFE_WORD_CLAMPED))
            break;
    }
    while (count < most && !(own[count] & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) &&
           !(leaving[count] & AFE_WORD_CLAMPED))
        count++;
    return count;
}

static void convert_until(afe_channel *channel, size_t end) {
    afe_datapath *path = &channel->path;
    if (path->converted >= end) return;
    transfer t = transfer_of(path);
    while (path->converted < end) {
        const size_t index = path->converted, most = end - index < AFE_BLOCK ? end - index : AFE_BLOCK;
        const size_t plain = channel->chip->on.change ? 0 : plain_records(path, index, most);
        if (plain)
            convert_many(channel, &t, index, plain);
        else
            convert_one(channel, &t, index);
        path->converted += plain ? plain : 1;
    }
}

static void adopt_latest(afe_datapath *path) {
    if (path->latest.vga_code != path->converting.vga_code) path->fast_left = path->fast_pixels;
    if (!path->latest.fast_update) path->fast_left = 0;
    if (path->latest.ccd && !path->latest.loop_on) path->loop.value = 0;
    path->converting = path->latest;
    path->switch_at = 0;
}

void afe_path_convert(afe_channel *channel) {
    afe_datapath *path = &channel->path;
    if (path->busy) return;
    path->busy = true;
    if (AFE_UNLIKELY(path->switch_at) && path->ready >= path->switch_at) {
        convert_until(channel, path->switch_at);
        adopt_latest(path);
    }
    convert_until(channel, path->ready);
    path->busy = false;
}
