/* WAV files: the codes as 16-bit integers, or the sensor model's output as floats in volts. */
#include "sim/export/interleave.h"

#include "models/base/quantity.h"
#include "sim/export/probe.h"
#include "sim/io/wav_writer.h"

#include <math.h>
#include <stdlib.h>

enum { CHUNK = 8192, RATE_WORDS = 32 };

static const double default_ccd_rate = 1e9;

typedef struct {
    afe_ordered_export ordered;
    afe_wav file;
    bool failed;
    afe_fault fault;
    size_t used; /* of the chunk */
    union {
        int16_t code[CHUNK];
        float volts[CHUNK];
    } chunk;
    /* The codes. */
    unsigned filled; /* a bit for each channel that has a word in the present frame */
    afe_time step[RATE_WORDS], last[AFE_MAX_CHANNELS];
    size_t steps;
    /* The waveform. */
    afe_probe probe[AFE_MAX_CHANNELS];
    int64_t sample;
    afe_time next;
} wav;

/* ---- The file ---- */

static int by_time(const void *a, const void *b) {
    const afe_time first = *(const afe_time *)a, second = *(const afe_time *)b;
    return (first > second) - (first < second);
}

/* The median of the first periods, which a runt out of reset does not move. */
static int word_rate(wav *self) {
    qsort(self->step, self->steps, sizeof *self->step, by_time);
    const afe_time period = self->step[self->steps / 2];
    const double rate = period > 0 ? 1 / afe_seconds(period) : self->ordered.export.run->part->rated_hz;
    return (int)lround(fmax(1, fmin(rate, 2e9)));
}

static void write_chunk(wav *self) {
    if (!self->file.rate) self->file.rate = word_rate(self);
    self->failed = self->failed || !afe_wav_write(&self->file, &self->chunk, self->used, &self->fault);
    self->used = 0;
}

static void release(afe_export *export) {
    afe_wav_close(&((wav *)export)->file);
    afe_merge_release(export);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) afe_probe_close(&((wav *)export)->probe[channel]);
}

static void start_file(wav *self, bool is_float, double rate) {
    afe_export *export = &self->ordered.export;
    export->release = release;
    self->file = (afe_wav){.to = export->to,
                           .rate = (int)lround(rate),
                           .channels = afe_export_channels(export),
                           .is_float = is_float,
                           .riff_limit = AFE_WAV_BYTES_MAX};
}

static bool finish_file(wav *self, afe_fault *fault) {
    write_chunk(self);
    afe_wav_close(&self->file);
    return !self->failed || afe_fail(fault, "%s: %.300s", self->ordered.export.settings.file, self->fault.text);
}

/* ---- The codes. A frame ends when one of its channels has another word; a channel with none is 0 there. ---- */

static void put_codes(afe_export *export, const afe_words *words) {
    wav *self = (wav *)export;
    const size_t channels = (size_t)self->file.channels, lane = channels > 1 ? (size_t)words->channel : 0;
    for (size_t i = 0; i < words->count; i++) {
        if (self->steps < RATE_WORDS) {
            if (self->last[lane]) self->step[self->steps++] = words->time[i] - self->last[lane];
            self->last[lane] = words->time[i];
        }
        if (!self->filled || (self->filled >> lane & 1)) {
            if (self->used == CHUNK) write_chunk(self);
            for (size_t n = 0; n < channels; n++) self->chunk.code[self->used++] = 0;
            self->filled = 0;
        }
        self->filled |= 1U << lane;
        self->chunk.code[self->used - channels + lane] = (int16_t)words->code[i];
    }
}

static bool finish_codes(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result;
    wav *self = (wav *)listener;
    afe_merge_finish(&self->ordered);
    return finish_file(self, fault);
}

static bool start_codes(afe_export *export, afe_fault *fault) {
    wav *self = (wav *)export;
    export->listener.finish = finish_codes;
    self->ordered.put = put_codes;
    if (!afe_merge_start(&self->ordered, fault)) return false;
    start_file(self, false, export->settings.sample_rate);
    return true;
}

/* ---- The waveform ---- */

static void put_sample(wav *self) {
    const afe_export *export = &self->ordered.export;
    if (self->used == CHUNK) write_chunk(self);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!afe_export_has_channel(export, channel)) continue;
        afe_probe *probe = &self->probe[channel];
        self->chunk.volts[self->used++] = probe->sensor ? (float)afe_probe_volts(probe, self->next) : 0;
    }
    const int64_t rate = self->file.rate, sample = ++self->sample;
    self->next = export->settings.from + sample * (AFE_SECOND / rate) + sample * (AFE_SECOND % rate) / rate;
}

static void put_waveform(wav *self, afe_time until) {
    while (self->next <= until && self->next <= self->ordered.export.settings.to && !self->failed) put_sample(self);
}

static void take_change(afe_listener *listener, const afe_change *change) {
    wav *self = (wav *)listener;
    if (change->kind != AFE_CHANGE_PINS) return;
    put_waveform(self, change->time);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) afe_probe_follow(&self->probe[channel], change);
}

static void resume(afe_listener *listener, const afe_run_context *run, afe_time time) {
    wav *self = (wav *)listener;
    put_waveform(self, time - 1);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) afe_probe_resume(&self->probe[channel], run);
}

static bool finish_waveform(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result;
    wav *self = (wav *)listener;
    /* Up to a sample beyond the run, so that the file covers all of it. */
    put_waveform(self, afe_now(self->ordered.export.run->chip) + AFE_SECOND / self->file.rate);
    return finish_file(self, fault);
}

static bool start_waveform(afe_export *export, afe_fault *fault) {
    wav *self = (wav *)export;
    if (!export->run->sensor[0] && !export->run->sensor[1])
        return afe_fail(fault, "`content: ccd` is the sensor model's waveform, and this run does not use that model");
    afe_export_watch(export, take_change, resume);
    export->listener.finish = finish_waveform;
    self->next = export->settings.from;
    const double rate = export->settings.sample_rate;
    start_file(self, true, rate > 0 ? rate : default_ccd_rate);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        if (!export->run->sensor[channel] || !afe_export_has_channel(export, channel)) continue;
        if (!afe_probe_open(&self->probe[channel], export->run, (afe_input)(AFE_CCDIN + channel), fault)) return false;
        if (!self->probe[channel].sensor)
            return afe_fail(fault, "`content: ccd` needs the scene in a file, not a pipe");
    }
    return true;
}

const afe_format afe_code_wav_format = {"wav", "codes", "channel sample_rate", sizeof(wav), start_codes};
const afe_format afe_ccd_wav_format = {"wav", "ccd", "channel sample_rate", sizeof(wav), start_waveform};
