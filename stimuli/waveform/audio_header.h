/* What libsndfile gets wrong in the header of an instrument's file: a rate above 2^31, and a size that is not final. */
#ifndef AFE_WAVEFORM_AUDIO_HEADER_H
#define AFE_WAVEFORM_AUDIO_HEADER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double rate;      /* as the header has it; negative if that is left to libsndfile */
    int64_t data_end; /* of a WAV's samples, by the header; 0 if unknown */
    bool unsized;     /* a WAV that was written as a stream */
    size_t patches;   /* bytes that libsndfile is shown in place of the file's */
    struct {
        int64_t at;
        unsigned char byte;
    } patch[16];
} afe_audio_header;

afe_audio_header afe_audio_header_read(const char *start, size_t size);
bool afe_starts_like_chunk(const char *bytes); /* eight of them: a name, and a size that is not huge */

#endif
