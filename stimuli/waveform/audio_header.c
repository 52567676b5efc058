#include "stimuli/waveform/audio_header.h"

#include <math.h>
#include <string.h>

static uint64_t number_at(const char *at, size_t size, bool big_endian) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) value = value << 8 | (unsigned char)at[big_endian ? i : size - 1 - i];
    return value;
}

static void patch(afe_audio_header *header, size_t at, const char *bytes, size_t count) {
    for (size_t i = 0; i < count; i++, header->patches++) {
        header->patch[header->patches].at = (int64_t)(at + i);
        header->patch[header->patches].byte = (unsigned char)bytes[i];
    }
}

/* An unsigned rate reaches 4.29 GS/s, but libsndfile takes only 1 to 2^31 - 1. */
static void take_whole_rate(afe_audio_header *header, const char *start, size_t at, bool big_endian) {
    header->rate = (double)number_at(start + at, 4, big_endian);
    if (header->rate == 0 || header->rate > INT32_MAX) patch(header, big_endian ? at : at + 3, "\1", 1);
}

/* Where the contents of a RIFF or IFF chunk start, if `length` bytes of them are here; else 0. */
static size_t find_chunk(const char *start, size_t size, const char *name, size_t length, bool big_endian) {
    for (size_t at = 12; at + 8 + length <= size; at += 8 + (number_at(start + at + 4, 4, big_endian) + 1) / 2 * 2)
        if (memcmp(start + at, name, 4) == 0) return at + 8;
    return 0;
}

bool afe_starts_like_chunk(const char *bytes) {
    for (size_t i = 0; i < 4; i++)
        if (bytes[i] < ' ' || bytes[i] > 'z') return false;
    return memchr(bytes + 4, 0, 4) != NULL;
}

static void read_wav(afe_audio_header *header, const char *start, size_t size) {
    const bool big_endian = start[3] == 'X';
    const size_t format = find_chunk(start, size, "fmt ", 8, big_endian);
    const size_t data = find_chunk(start, size, "data", 0, big_endian);
    if (format) take_whole_rate(header, start, format + 4, big_endian);
    if (!data || start[1] == 'F') return; /* RF64 has its sizes elsewhere */
    const uint64_t length = number_at(start + data - 4, 4, big_endian);
    const bool more_chunks = data + 8 <= size && afe_starts_like_chunk(start + data);
    header->unsized = (length == 0 && !more_chunks) || length == UINT32_MAX;
    if (!header->unsized) header->data_end = (int64_t)(data + (length + 1) / 2 * 2);
    if (!header->unsized) return;
    patch(header, 4, "\xFF\xFF\xFF\xFF", 4);
    patch(header, data - 4, "\xFF\xFF\xFF\xFF", 4);
}

/* The rate is an 80-bit float. */
static void read_aiff(afe_audio_header *header, const char *start, size_t size) {
    const size_t common = find_chunk(start, size, "COMM", 18, true);
    if (!common) return;
    const int exponent = (int)number_at(start + common + 8, 2, true) - 16383 - 63;
    const double rate = ldexp((double)number_at(start + common + 10, 8, true), exponent);
    header->rate = rate < 1e18 ? rate : 0;
}

static void read_caf(afe_audio_header *header, const char *start) {
    enum { RATE_AT = 20 };
    const uint64_t bits = number_at(start + RATE_AT, 8, true);
    double rate = 0;
    memcpy(&rate, &bits, sizeof rate);
    header->rate = rate > 0 && rate < 1e18 ? rate : 0;
    if (header->rate < 1 || header->rate > INT32_MAX) patch(header, RATE_AT, "\x40\xE0", 2);
}

afe_audio_header afe_audio_header_read(const char *start, size_t size) {
    afe_audio_header header = {.rate = -1};
    if (size < 28) return header;
    if (memcmp(start, "RIF", 3) == 0 || memcmp(start, "RF64", 4) == 0) read_wav(&header, start, size);
    if (memcmp(start, "FORM", 4) == 0) read_aiff(&header, start, size);
    if (memcmp(start, "caff", 4) == 0 && memcmp(start + 8, "desc", 4) == 0) read_caf(&header, start);
    if (memcmp(start, ".snd", 4) == 0 || memcmp(start, "dns.", 4) == 0)
        take_whole_rate(&header, start, 16, *start == '.');
    if (memcmp(start, "riff", 4) == 0 && size >= 72 && memcmp(start + 40, "fmt ", 4) == 0)
        take_whole_rate(&header, start, 68, false);
    return header;
}
