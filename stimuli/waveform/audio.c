/* WAV and its relatives, through libsndfile. */
#include "stimuli/waveform/samples_private.h"

#include "models/base/names.h"
#include "stimuli/waveform/audio_header.h"

#include <pthread.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { VALUES_AT_ONCE = 1 << 14 };

typedef struct {
    int descriptor;
    int64_t start, size, at;
    afe_audio_header header;
    SNDFILE *file;
    SF_INFO info;
    double rate;
    double values[VALUES_AT_ONCE];
    size_t frames, used;
} audio;

bool afe_is_audio(const char *start, size_t size) {
    static const char *const signatures[] = {"RIFF", "RIFX", "RF64", "riff", "FORM",
                                             ".snd", "dns.", "caff", "fLaC", "OggS"};
    for (size_t i = 0; size >= 4 && i < AFE_COUNT(signatures); i++)
        if (memcmp(start, signatures[i], 4) == 0)
            return size < 64 || memchr(start, '\0', 64); /* else a title: "FORMAT" */
    return false;
}

/* ---- The file as libsndfile sees it ---- */

static sf_count_t file_size(void *user) { return ((const audio *)user)->size; }
static sf_count_t file_tell(void *user) { return ((const audio *)user)->at; }

static sf_count_t file_seek(sf_count_t offset, int whence, void *user) {
    audio *reader = user;
    const int64_t from = whence == SEEK_CUR ? reader->at : whence == SEEK_END ? reader->size : 0;
    if (offset < -from || offset > INT64_MAX / 2 - from) return -1;
    return reader->at = from + offset;
}

static sf_count_t file_read(void *into, sf_count_t count, void *user) {
    audio *reader = user;
    const ssize_t got = pread(reader->descriptor, into, (size_t)count, reader->start + reader->at);
    if (got <= 0) return 0;
    for (size_t i = 0; i < reader->header.patches; i++) {
        const int64_t at = reader->header.patch[i].at - reader->at;
        if (at >= 0 && at < got) ((unsigned char *)into)[at] = reader->header.patch[i].byte;
    }
    reader->at += got;
    return got;
}

/* ---- Samples ---- */

static void note_cut(const afe_samples *samples, long long held) {
    afe_note(&samples->notes, "%s: the header promises more than the %lld samples that the file holds; those are used",
             afe_stream_name(samples->stream), held);
}

/* libsndfile reads a file that was cut short as far as it goes, and says so only in its log. */
static bool is_logged_as_cut(const audio *reader) {
    static const char *const sizes[] = {"\ndata : ", "\n SSND : ", "\n  Data Size   : ", "\nriff : "};
    char log[4096] = "";
    sf_command(reader->file, SFC_GET_LOG_INFO, log, sizeof log);
    for (size_t i = 0; i < AFE_COUNT(sizes); i++) {
        const char *line = strstr(log, sizes[i]);
        char *rest = NULL;
        const long long stated = line ? strtoll(line + strlen(sizes[i]), &rest, 10) : 0;
        const char *found = rest ? afe_after_prefix(rest, " (should be ") : NULL;
        if (found && strtoll(found, NULL, 10) < stated) return true;
    }
    return strstr(log, "Calculated frame count") != NULL;
}

/* A writer that was stopped leaves the size that it wrote last, with more samples after it than that. */
static bool has_stray_bytes(const audio *reader) {
    char chunk[8];
    const int64_t end = reader->header.data_end;
    return end > 0 && pread(reader->descriptor, chunk, sizeof chunk, reader->start + end) == sizeof chunk &&
           !afe_starts_like_chunk(chunk);
}

static void note_size(const afe_samples *samples, const audio *reader) {
    const char *name = afe_stream_name(samples->stream);
    if (reader->header.unsized)
        afe_note(&samples->notes, "%s: the header gives no size, as in a streamed WAV, so it is read to its end", name);
    else if (is_logged_as_cut(reader))
        note_cut(samples, reader->info.frames);
    else if (has_stray_bytes(reader))
        afe_note(&samples->notes, "%s: %lld bytes follow the %lld samples that the header counts, and were not read",
                 name, (long long)(reader->size - reader->header.data_end), (long long)reader->info.frames);
}

static const char *format_name(int format) {
    SF_FORMAT_INFO info = {.format = format};
    return sf_command(NULL, SFC_GET_FORMAT_INFO, &info, sizeof info) == 0 ? info.name : "unknown";
}

static bool open_file(afe_samples *samples, audio *reader, afe_fault *fault) {
    SF_VIRTUAL_IO io = {file_size, file_seek, file_read, NULL, file_tell};
    const char *name = afe_stream_name(samples->stream), *start = NULL;
    size_t size = 0;
    struct stat status;
    if (!afe_stream_peek(samples->stream, AFE_SNIFF_BYTES, &start, &size, fault)) return false;
    reader->header = afe_audio_header_read(start, size);
    if (!afe_stream_seekable(samples->stream, &reader->descriptor, &reader->start, fault)) return false;
    if (fstat(reader->descriptor, &status) != 0) return afe_fail(fault, "%s: cannot read", name);
    reader->size = status.st_size - reader->start;
    /* libsndfile keeps the reason for a failed open in a global, and a sweep opens files on several threads. */
    static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&opening);
    reader->file = sf_open_virtual(&io, SFM_READ, &reader->info, reader);
    if (!reader->file) afe_fault_set(fault, "%s: the audio file cannot be read: %s", name, sf_strerror(NULL));
    pthread_mutex_unlock(&opening);
    return reader->file != NULL;
}

static bool open_audio(afe_samples *samples, afe_fault *fault) {
    audio *reader = samples->state;
    samples->binary = true;
    samples->progress = 0;
    if (!open_file(samples, reader, fault)) return false;
    reader->rate = reader->header.rate >= 0 ? reader->header.rate : reader->info.samplerate;
    if (samples->layout.sample_rate > 0) reader->rate = samples->layout.sample_rate;
    if (reader->rate <= 0)
        return afe_fail(fault, "%s: the header's sample rate is 0; set %s", afe_stream_name(samples->stream),
                        afe_layout_key(&samples->layout, "sample_rate").text);
    note_size(samples, reader);
    samples->timing = (afe_sample_timing){.interval = 1 / reader->rate, .key = "sample_rate"};
    const int coding = reader->info.format & SF_FORMAT_SUBMASK;
    afe_fault_set(&samples->description, "%s, %s, sampled at %s%s",
                  format_name(reader->info.format & SF_FORMAT_TYPEMASK), format_name(coding),
                  afe_show_quantity(reader->rate, "Hz").text, samples->layout.sample_rate > 0 ? ", as set" : "");
    const char *unit = coding == SF_FORMAT_FLOAT || coding == SF_FORMAT_DOUBLE ? "V" : "FS";
    for (int channel = 1; channel <= reader->info.channels; channel++) {
        char name[32];
        snprintf(name, sizeof name, "channel%d", channel);
        if (!afe_samples_add(samples, name, name, unit, fault)) return false;
    }
    return true;
}

static bool next_frame(afe_samples *samples, afe_fault *fault) {
    audio *reader = samples->state;
    samples->line = samples->read + 1;
    if (reader->used == reader->frames) {
        const sf_count_t got = sf_readf_double(reader->file, reader->values, VALUES_AT_ONCE / reader->info.channels);
        if (got <= 0 && sf_error(reader->file) != SF_ERR_NO_ERROR) {
            afe_fault_set(fault, "%s", sf_strerror(reader->file));
            return afe_samples_blame(samples, fault);
        }
        samples->ended = got <= 0;
        if (samples->ended && (sf_count_t)samples->read < reader->info.frames && reader->info.frames < SF_COUNT_MAX)
            note_cut(samples, (long long)samples->read);
        if (samples->ended) return true;
        reader->frames = (size_t)got;
        reader->used = 0;
        samples->progress = (double)reader->at / (double)reader->size;
    }
    const double *frame = reader->values + reader->used++ * samples->count;
    samples->seconds = (double)samples->read / reader->rate;
    for (size_t i = 0; i < samples->count; i++)
        if (!afe_samples_put(samples, i, frame[i], fault)) return false;
    return true;
}

static void close_audio(afe_samples *samples) {
    const audio *reader = samples->state;
    if (reader->file) sf_close(reader->file);
}

const afe_samples_kind afe_audio_kind = {"audio", sizeof(audio), open_audio, next_frame, close_audio};
