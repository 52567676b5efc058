/* From a record's sample to its code: input clamp, PxGA, VGA, the optical-black loop and the ADC.
 *
 * Only clamped pixels feed back, so the runs between them have one offset and one correction. And a code comes back
 * only `latency` edges later, so even clamped pixels are converted that many at a time. */
#include "models/base/quantity.h"
#include "models/control/checks.h"

typedef struct {
    const afe_path_settings *settings;
    const afe_adc *adc;
    const double *cds;
    const uint32_t *colour;            /* NULL where all the gains are the same */
    const double *offset, *correction; /* one for each pixel if `fed`, and otherwise one for all */
    bool fed;
    const float *gaussian; /* NULL for an ideal chip */
    size_t groups;
} run;

/* Not an index, which would not vectorise. */
#define BY_COLOUR(of, colour) ((colour)&2 ? ((colour)&1 ? of##3 : of##2) : ((colour)&1 ? of##1 : of##0))

/* The last three are constants, so that each kind of run gets a loop of its own. */
AFE_INLINE void convert_as(const run *r, uint32_t *restrict conversion, bool ideal, bool coloured, bool fed) {
    const afe_path_settings *settings = r->settings;
    const afe_adc adc = *r->adc;
    const double gain0 = settings->gain[0], gain1 = settings->gain[1], gain2 = settings->gain[2],
                 gain3 = settings->gain[3];
    const float noise0 = settings->noise[0], noise1 = settings->noise[1], noise2 = settings->noise[2],
                noise3 = settings->noise[3];
    const double level = settings->level + settings->supply;
    const double *cds = r->cds, *offset = r->offset, *correction = r->correction;
    const uint32_t *colours = r->colour, flags = (uint32_t)(settings->output.flags & AFE_WORD_INVALID) << AFE_CODE_BITS;
    const float *gaussian = r->gaussian;
    const size_t count = r->groups * AFE_LANES;
    _Alignas(64) float real[AFE_BLOCK];
    for (size_t i = 0; i < count; i++) {
        const uint32_t colour = coloured ? colours[i] : 0;
        const double x = (cds[i] - offset[fed ? i : 0]) * BY_COLOUR(gain, colour) + level + correction[fed ? i : 0];
        if (ideal)
            conversion[i] = flags | afe_adc_ideal(&adc, x);
        else
            real[i] = (float)x + BY_COLOUR(noise, colour) * gaussian[i];
    }
    if (ideal) return;
    /* Short passes overlap better in the processor than one long one. */
    _Alignas(64) int32_t upper[AFE_BLOCK];
    for (size_t i = 0; i < count; i++) {
        real[i] = afe_adc_bend(&adc, real[i]);
        upper[i] = afe_adc_upper(real[i]);
    }
    for (size_t i = 0; i < count; i++) conversion[i] = flags | afe_adc_decide(&adc, real[i], upper[i]);
}

AFE_INLINE void convert_kind(const run *r, uint32_t *restrict conversion, bool ideal) {
    if (r->fed && r->colour)
        convert_as(r, conversion, ideal, true, true);
    else if (r->fed)
        convert_as(r, conversion, ideal, false, true);
    else if (r->colour)
        convert_as(r, conversion, ideal, true, false);
    else
        convert_as(r, conversion, ideal, false, false);
}

AFE_INLINE void convert_run_loop(const run *r, uint32_t *restrict conversion) {
    if (r->gaussian)
        convert_kind(r, conversion, false);
    else
        convert_kind(r, conversion, true);
}
AFE_VECTORISE(convert_run, (const run *r, uint32_t *restrict conversion), (r, conversion))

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

static double offset_of(const afe_datapath *path) { return path->converting.ccd ? path->input_clamp.value : 0; }
static double correction_of(const afe_datapath *path) {
    return path->converting.ccd ? afe_clamp_applied(&path->loop) : 0;
}

/* Runs both clamps past one record, and keeps what they stood at for it. */
static void feed_back(afe_channel *channel, size_t index) {
    afe_datapath *path = &channel->path;
    if (path->flags[index - path->latency] & AFE_WORD_CLAMPED) close_loop(channel, index - path->latency);
    path->offset[index] = offset_of(path);
    path->correction[index] = correction_of(path);
    if (path->flags[index] & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) check_darkness(channel, index);
    if (path->flags[index] & AFE_RECORD_CLPDM) clamp_input(channel, index);
    if (!AFE_UNLIKELY(channel->chip->on.change)) return;
    afe_change change = {
        .kind = AFE_CHANGE_GAIN, .channel = channel->index, .value = path->converting.gain_db[path->colour[index]]};
    afe_tell(channel->chip, change);
    change.kind = AFE_CHANGE_CORRECTION;
    change.value = path->correction[index];
    afe_tell(channel->chip, change);
}

static void convert_records(afe_channel *channel, size_t index, size_t count, bool fed) {
    afe_datapath *path = &channel->path;
    const size_t groups = (count + AFE_LANES - 1) / AFE_LANES;
    if (fed) {
        for (size_t i = index; i < index + count; i++) feed_back(channel, i);
    } else {
        const size_t kept = channel->chip->on.detail ? count : 1;
        const double correction = correction_of(path);
        path->offset[index] = offset_of(path);
        for (size_t i = index; i < index + kept; i++) path->correction[i] = correction;
    }
    const uint64_t cycle = (uint64_t)(path->first_cycle + (int64_t)index);
    const run these = {.settings = &path->converting,
                       .adc = &path->adc,
                       .cds = path->cds + index,
                       .colour = path->converting.coloured ? path->colour + index : NULL,
                       .offset = path->offset + index,
                       .correction = path->correction + index,
                       .fed = fed,
                       .gaussian = path->ideal ? NULL : afe_noise_at(&path->noise, cycle, groups * AFE_LANES),
                       .groups = groups};
    convert_run(path->vector, &these, path->conversion + index);
    path->converted += count;
}

AFE_INLINE uint8_t feeds(const uint8_t *flags, size_t latency) {
    return (*flags & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) | (*(flags - latency) & AFE_WORD_CLAMPED);
}

/* How many records from `index` on neither feed a clamp nor follow a clamped code's leaving. */
static size_t plain_records(const afe_datapath *path, size_t index, size_t most) {
    enum { AT_ONCE = 64 };
    const uint8_t *flags = path->flags + index;
    size_t count = 0;
    if (feeds(flags, path->latency)) return 0;
    for (; count + AT_ONCE <= most; count += AT_ONCE) {
        uint8_t any = 0;
#pragma omp simd reduction(| : any)
        for (size_t i = 0; i < AT_ONCE; i++) any |= feeds(flags + count + i, path->latency);
        if (any) break;
    }
    while (count < most && !feeds(flags + count, path->latency)) count++;
    return count;
}

static size_t fewer(size_t a, size_t b) { return a < b ? a : b; }

static void convert_until(afe_channel *channel, size_t end) {
    const afe_datapath *path = &channel->path;
    while (path->converted < end) {
        const size_t index = path->converted, most = fewer(end - index, AFE_BLOCK);
        const size_t plain = channel->chip->on.change ? 0 : plain_records(path, index, most);
        convert_records(channel, index, plain ? plain : fewer(most, path->latency), !plain);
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
