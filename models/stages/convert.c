/* From a record's sample to its code: input clamp, PxGA, VGA, the optical-black loop (feedback.c) and the ADC.
 *
 * Only clamped pixels feed back, so the runs between them have one offset and one correction. And a code comes back
 * only `latency` edges later, so even clamped pixels are converted that many at a time. */
#include "models/stages/datapath.h"

#include <string.h>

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

/* A code that feeds no clamp matters only to whoever listens to the words, or later reads the latest from the pins. */
static size_t codes_not_wanted(const afe_datapath *path, size_t index, size_t count) {
    const size_t latest = AFE_HISTORY + path->latency;
    if (path->listener.every_code || index + latest >= path->ready) return 0;
    return index + count + latest <= path->ready ? count : path->ready - latest - index;
}

static void convert_records(afe_datapath *path, size_t index, size_t count, bool feedback) {
    const size_t omitted = feedback ? 0 : codes_not_wanted(path, index, count), from = index + omitted;
    const size_t groups = afe_groups(count - omitted);
    const uint32_t no_code = (uint32_t)(path->converting.output.flags & AFE_WORD_INVALID) << AFE_CODE_BITS;
    if (no_code)
        for (size_t i = index; i < from; i++) path->conversion[i] = no_code;
    else
        memset(path->conversion + index, 0, omitted * sizeof *path->conversion);
    if (feedback) {
        afe_path_feed_back(path, index, count);
    } else {
        const size_t kept = path->listener.every_correction ? count : 1;
        const double correction = path->converting.ccd ? afe_clamp_applied(&path->loop) : 0;
        path->offset[index] = path->converting.ccd ? path->input_clamp.value : 0;
        for (size_t i = index; i < index + kept; i++) path->correction[i] = correction;
    }
    const uint64_t cycle = (uint64_t)(path->first_cycle + (int64_t)from);
    const pixel_run these = {.settings = &path->converting,
                             .adc = &path->adc,
                             .cds = path->cds + from,
                             .colour = path->converting.coloured ? path->colour + from : NULL,
                             .offset = path->offset + index,
                             .correction = path->correction + index,
                             .feedback = feedback,
                             .gaussian =
                                 path->ideal || !groups ? NULL : afe_noise_at(&path->noise, cycle, groups * AFE_LANES),
                             .groups = groups};
    if (groups) convert_run(path->vector, &these, path->conversion + from);
    path->converted += count;
}

static size_t fewer(size_t a, size_t b) { return a < b ? a : b; }

static size_t in_one_run(const afe_datapath *path, size_t end) {
    const size_t most = fewer(end - path->converted, AFE_BLOCK);
    return path->listener.every_pixel ? 0 : afe_records_without_feedback(path, path->converted, most);
}

static void notify_converted(afe_datapath *path, size_t index, bool feedback) {
    const size_t count = path->converted - index;
    path->latest_gain_db = path->converting.gain_db[path->colour[index + count - 1]];
    path->latest_correction = path->correction[feedback ? index + count - 1 : index];
    path->listener.converted(path->listener.user, index, count, feedback);
    if (feedback && path->probe.feedback) path->probe.feedback(path->probe.user, index, count);
}

static void convert_until(afe_datapath *path, size_t end) {
    while (path->converted < end) {
        const size_t first = path->converted;
        size_t count = 0;
        while (path->converted < end && !(count = in_one_run(path, end)))
            convert_records(path, path->converted, fewer(end - path->converted, path->latency), true);
        if (path->converted > first) notify_converted(path, first, true);
        if (!count) return;
        convert_records(path, path->converted, count, false);
        notify_converted(path, path->converted - count, false);
    }
}

static void adopt_latest(afe_datapath *path) {
    afe_path_adapt_clamps(path);
    path->converting = path->latest;
    path->switch_at = 0;
    if (path->probe.settings) path->probe.settings(path->probe.user, &path->converting);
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
