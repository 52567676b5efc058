/* WAV and its relatives, through libsndfile. */
#include "stimuli/waveform/samples_private.h"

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
    int64_t rate_at; /* where a WAV's header holds a rate that libsndfile would refuse, or 0 */
    SNDFILE *file;
    SF_INFO info;
    double rate;
    double values[VALUES_AT_ONCE];
    size_t frames, used;
} audio;

bool afe_is_audio(const char *start, size_t size) {
    static const char *const marks[] = {"RIFF", "RIFX", "RF64", "riff", "FORM", ".snd", "dns.", "caff", "fLaC", "OggS"};
    for (size_t i = 0; size >= 4 && i < AFE_COUNT(marks); i++)
        if (memcmp(start, marks[i], 4) == 0) return size < 64 || memchr(start, '\0', 64); /* else a title: "FORMAT" */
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
    const int64_t top_byte = reader->rate_at + 3 - reader->at;
    if (reader->rate_at && top_byte >= 0 && top_byte < got) ((unsigned char *)into)[top_byte] = 1;
    reader->at += got;
    return got;
}

static uint32_t little_endian(const char *at) {
    const unsigned char *bytes = (const unsigned char *)at;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* A WAV's rate is unsigned and reaches 4.29 GS/s, but libsndfile takes only 1 to 2^31 - 1. It is shown another. */
static void find_odd_rate(audio *reader, const char *start, size_t size) {
    if (size < 12 || (memcmp(start, "RIFF", 4) != 0 && memcmp(start, "RF64", 4) != 0)) return;
    for (size_t at = 12; at + 16 <= size; at += 8 + ((size_t)little_endian(start + at + 4) + 1) / 2 * 2) {
        if (memcmp(start + at, "fmt ", 4) != 0) continue;
        const uint32_t rate = little_endian(start + at + 12);
        if (rate == 0 || rate > INT32_MAX) reader->rate_at = (int64_t)at + 12;
        reader->rate = rate;
        return;
    }
}

/* ---- Samples ---- */

/* libsndfile reads a file that was cut short as far as it goes, and says so only in its log. */
static void note_if_cut(const afe_samples *samples, const audio *reader) {
    char log[4096] = "";
    sf_command(reader->file, SFC_GET_LOG_INFO, log, sizeof log);
    const char *data = strstr(log, "\ndata : ");
    const char *doubt = data ? strstr(data, "(should be") : NULL;
    if (doubt && doubt < data + 1 + strcspn(data + 1, "\n"))
        afe_note(&samples->notes,
                 "%s: the header promises more than the %lld samples that the file holds; those are used",
                 afe_stream_name(samples->stream), (long long)reader->info.frames);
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
    find_odd_rate(reader, start, size);
    if (!afe_stream_seekable(samples->stream, &reader->descriptor, &reader->start, fault)) return false;
    if (fstat(reader->descriptor, &status) != 0) return afe_fail(fault, "%s: cannot read", name);
    reader->size = status.st_size - reader->start;
    reader->file = sf_open_virtual(&io, SFM_READ, &reader->info, reader);
    return reader->file || afe_fail(fault, "%s: the audio file cannot be read: %s", name, sf_strerror(NULL));
}

static bool open_audio(afe_samples *samples, afe_fault *fault) {
    audio *reader = samples->state;
    samples->binary = true;
    samples->progress = 0;
    if (!open_file(samples, reader, fault)) return false;
    if (!reader->rate_at) reader->rate = reader->info.samplerate;
    if (samples->layout.sample_rate > 0) reader->rate = samples->layout.sample_rate;
    if (reader->rate <= 0)
        return afe_fail(fault, "%s: the header's sample rate is 0; set %s", afe_stream_name(samples->stream),
                        afe_layout_key(&samples->layout, "sample_rate").text);
    note_if_cut(samples, reader);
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
