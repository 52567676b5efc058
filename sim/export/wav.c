/* WAV files through libsndfile: the codes as 16-bit integers, or the sensor model's output as floats in volts. */
#include "sim/export/interleave.h"

#include "models/base/quantity.h"
#include "sim/export/probe.h"

#include <math.h>
#include <sndfile.h>
#include <stdlib.h>

enum { CHUNK = 8192, RATE_WORDS = 32 };

static const double default_ccd_rate = 1e9;
static const int64_t most_bytes = INT64_C(0xFFFFFF00); /* a WAV's lengths have 32 bits */

typedef struct {
    afe_ordered_export ordered;
    SNDFILE *sound;
    SF_INFO info;
    int64_t bytes;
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

/* ---- The file. libsndfile writes to the export's stream, which keeps any error. ---- */

static sf_count_t stream_tell(void *stream) { return ftello(stream); }

static sf_count_t stream_seek(sf_count_t offset, int whence, void *stream) {
    return fseeko(stream, offset, whence) ? -1 : ftello(stream);
}

static sf_count_t stream_length(void *stream) {
    const sf_count_t at = stream_tell(stream), length = stream_seek(0, SEEK_END, stream);
    stream_seek(at, SEEK_SET, stream);
    return length;
}

static sf_count_t stream_write(const void *bytes, sf_count_t size, void *stream) {
    return (sf_count_t)fwrite(bytes, 1, (size_t)size, stream);
}

static bool open_sound(wav *self) {
    SF_VIRTUAL_IO stream = {stream_length, stream_seek, NULL, stream_write, stream_tell};
    self->sound = sf_open_virtual(&stream, SFM_WRITE, &self->info, self->ordered.export.to);
    if (!self->sound) return afe_fail(&self->fault, "%s", sf_strerror(NULL));
    sf_command(self->sound, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE); /* it holds the time of day */
    return true;
}

static bool is_float(const wav *self) { return (self->info.format & SF_FORMAT_SUBMASK) == SF_FORMAT_FLOAT; }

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
    const sf_count_t count = (sf_count_t)self->used;
    self->used = 0;
    if (self->failed) return;
    if (!self->info.samplerate) self->info.samplerate = word_rate(self);
    self->bytes += count * (sf_count_t)(is_float(self) ? sizeof(float) : sizeof(int16_t));
    if (self->bytes > most_bytes) {
        self->failed = true;
        afe_fault_set(&self->fault, "a WAV file holds at most 4 GB; shorten it with export.from and export.to");
    } else if (!self->sound && !open_sound(self)) {
        self->failed = true;
    } else if (is_float(self)) {
        sf_write_float(self->sound, self->chunk.volts, count);
    } else {
        sf_write_short(self->sound, self->chunk.code, count);
    }
}

static void close_sound(wav *self) {
    if (self->sound) sf_close(self->sound);
    self->sound = NULL;
}

static void release(afe_export *export) {
    close_sound((wav *)export);
    afe_merge_release(export);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) afe_probe_close(&((wav *)export)->probe[channel]);
}

static bool start_file(wav *self, int subtype, double rate, afe_fault *fault) {
    afe_export *export = &self->ordered.export;
    export->release = release;
    self->info = (SF_INFO){
        .samplerate = (int)lround(rate), .channels = afe_export_channels(export), .format = SF_FORMAT_WAV | subtype};
    return afe_export_rewind(export, fault);
}

static bool finish_file(wav *self, afe_fault *fault) {
    write_chunk(self);
    close_sound(self);
    return !self->failed || afe_fail(fault, "%s: %.300s", self->ordered.export.settings.file, self->fault.text);
}

/* ---- The codes. A frame ends when one of its channels has another word; a channel with none is 0 there. ---- */

static void put_codes(afe_export *export, const afe_words *words) {
    wav *self = (wav *)export;
    const size_t channels = (size_t)self->info.channels, lane = channels > 1 ? (size_t)words->channel : 0;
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
    return afe_merge_start(&self->ordered, fault) &&
           start_file(self, SF_FORMAT_PCM_16, export->settings.sample_rate, fault);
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
    const int64_t rate = self->info.samplerate, sample = ++self->sample;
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

static bool finish_waveform(afe_listener *listener, json_t *result, afe_fault *fault) {
    (void)result;
    wav *self = (wav *)listener;
    /* Up to a sample beyond the run, so that the file covers all of it. */
    put_waveform(self, afe_now(self->ordered.export.run->chip) + AFE_SECOND / self->info.samplerate);
    return finish_file(self, fault);
}

static bool start_waveform(afe_export *export, afe_fault *fault) {
    wav *self = (wav *)export;
    if (!export->run->sensor[0] && !export->run->sensor[1])
        return afe_fail(fault, "`content: ccd` is the sensor model's waveform, and this run does not use that model");
    export->listener.change = take_change;
    export->listener.finish = finish_waveform;
    self->next = export->settings.from;
    const double rate = export->settings.sample_rate;
    if (!start_file(self, SF_FORMAT_FLOAT, rate > 0 ? rate : default_ccd_rate, fault)) return false;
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
