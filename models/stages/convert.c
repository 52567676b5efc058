/* From a record's sample to its code: input clamp, PxGA, VGA, the optical-black loop and the ADC.
 *
 * Only clamped pixels feed back, so the runs between them have one offset and one correction. And a code comes back
 * only `latency` edges later, so even clamped pixels are converted that many at a time. */
#include "models/stages/datapath.h"

typedef struct {
    const afe_path_settings *settings;
    const afe_adc *adc;
    const double *cds;
    const uint32_t *colour;            /* NULL where all the gains are the same */
    const double *offset, *correction; /* one for each pixel with feedback, and otherwise one for all */
    bool feedback;
    const float *gaussian; /* NULL for an ideal chip */
    size_t groups;
} pixel_run;

/* Not an index, which would not vectorise. */
#define BY_COLOUR(of, colour) ((colour)&2 ? ((colour)&1 ? of##3 : of##2) : ((colour)&1 ? of##1 : of##0))

/* The last three are constants, so that each kind of run gets a loop of its own. */
AFE_INLINE void convert_as(const pixel_run *r, uint32_t *restrict conversion, bool ideal, bool coloured,
                           bool feedback) {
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
        const double x =
            (cds[i] - offset[feedback ? i : 0]) * BY_COLOUR(gain, colour) + level + correction[feedback ? i : 0];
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

AFE_INLINE void convert_kind(const pixel_run *r, uint32_t *restrict conversion, bool ideal) {
    if (r->feedback && r->colour)
        convert_as(r, conversion, ideal, true, true);
    else if (r->feedback)
        convert_as(r, conversion, ideal, false, true);
    else if (r->colour)
        convert_as(r, conversion, ideal, true, false);
    else
        convert_as(r, conversion, ideal, false, false);
}

AFE_INLINE void convert_run_loop(const pixel_run *r, uint32_t *restrict conversion) {
    if (r->gaussian)
        convert_kind(r, conversion, false);
    else
        convert_kind(r, conversion, true);
}
AFE_VECTORISE(convert_run, (const pixel_run *r, uint32_t *restrict conversion), (r, conversion))

static void add_to_line(afe_datapath *path, size_t index, double code, double loop_gain) {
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
    path->listener.clamp_line(path->listener.user, line);
    line->line++;
    line->pixels = 0;
}

/* The code of the clamped pixel at `index` is leaving. */
static void close_loop(afe_datapath *path, size_t index) {
    const afe_path_settings *settings = &path->converting;
    const double code = path->conversion[index] & AFE_CODE_MASK;
    double gain = 0;
    if (settings->loop_on && !settings->loop_holds) {
        gain = path->fast_left ? settings->fast_gain : settings->loop_gain;
        path->fast_left -= path->fast_left > 0;
        path->loop_wanted[index + path->latency] = afe_clamp_integrate(&path->loop, gain, settings->level - code);
    }
    add_to_line(path, index, code, gain);
}

static void clamp_input(afe_datapath *path, size_t index) {
    afe_clamp *clamp = &path->input_clamp;
    if (path->converting.loop_holds) return;
    path->input_wanted[index] = afe_clamp_integrate(clamp, path->input_clamp_gain, path->cds[index] - clamp->value);
}

static double offset_of(const afe_datapath *path) { return path->converting.ccd ? path->input_clamp.value : 0; }
static double correction_of(const afe_datapath *path) {
    return path->converting.ccd ? afe_clamp_applied(&path->loop) : 0;
}

/* Runs both clamps past one record, and keeps what they stood at for it. */
static void feed_back(afe_datapath *path, size_t index) {
    path->loop_wanted[index] = path->input_wanted[index] = NAN;
    if (path->flags[index - path->latency] & AFE_WORD_CLAMPED) close_loop(path, index - path->latency);
    path->offset[index] = offset_of(path);
    path->correction[index] = correction_of(path);
    if (path->flags[index] & AFE_RECORD_CLPDM) clamp_input(path, index);
}

static void convert_records(afe_datapath *path, size_t index, size_t count, bool feedback) {
    const size_t groups = afe_groups(count);
    if (feedback) {
        for (size_t i = index; i < index + count; i++) feed_back(path, i);
    } else {
        const size_t kept = path->listener.every_correction ? count : 1;
        const double correction = correction_of(path);
        path->offset[index] = offset_of(path);
        for (size_t i = index; i < index + kept; i++) path->correction[i] = correction;
    }
    const uint64_t cycle = (uint64_t)(path->first_cycle + (int64_t)index);
    const pixel_run these = {.settings = &path->converting,
                             .adc = &path->adc,
                             .cds = path->cds + index,
                             .colour = path->converting.coloured ? path->colour + index : NULL,
                             .offset = path->offset + index,
                             .correction = path->correction + index,
                             .feedback = feedback,
                             .gaussian = path->ideal ? NULL : afe_noise_at(&path->noise, cycle, groups * AFE_LANES),
                             .groups = groups};
    convert_run(path->vector, &these, path->conversion + index);
    path->converted += count;
    path->listener.converted(path->listener.user, index, count, feedback);
}

AFE_INLINE uint8_t needs_feedback(const uint8_t *flags, size_t latency) {
    return (*flags & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) | (*(flags - latency) & AFE_WORD_CLAMPED);
}

/* How many records from `index` on neither feed a clamp nor follow a clamped code's leaving. */
static size_t records_without_feedback(const afe_datapath *path, size_t index, size_t most) {
    enum { AT_ONCE = 64 };
    const uint8_t *flags = path->flags + index;
    size_t count = 0;
    if (needs_feedback(flags, path->latency)) return 0;
    for (; count + AT_ONCE <= most; count += AT_ONCE) {
        uint8_t any = 0;
#pragma omp simd reduction(| : any)
        for (size_t i = 0; i < AT_ONCE; i++) any |= needs_feedback(flags + count + i, path->latency);
        if (any) break;
    }
    while (count < most && !needs_feedback(flags + count, path->latency)) count++;
    return count;
}

static size_t fewer(size_t a, size_t b) { return a < b ? a : b; }

static void convert_until(afe_datapath *path, size_t end) {
    while (path->converted < end) {
        const size_t index = path->converted, most = fewer(end - index, AFE_BLOCK);
        const size_t in_one_run = path->listener.every_pixel ? 0 : records_without_feedback(path, index, most);
        convert_records(path, index, in_one_run ? in_one_run : fewer(most, path->latency), !in_one_run);
    }
}

static void adopt_latest(afe_datapath *path) {
    if (path->latest.vga_code != path->converting.vga_code) path->fast_left = path->fast_pixels;
    if (!path->latest.fast_update) path->fast_left = 0;
    if (path->latest.ccd && !path->latest.loop_on) path->loop.value = 0;
    path->converting = path->latest;
    path->switch_at = 0;
}

AFE_NOINLINE void afe_path_convert(afe_datapath *path) {
    if (path->busy) return;
    path->busy = true;
    if (AFE_UNLIKELY(path->switch_at) && path->ready >= path->switch_at) {
        convert_until(path, path->switch_at);
        adopt_latest(path);
    }
    convert_until(path, path->ready);
    path->busy = false;
}
