/* A WAV file, through libsndfile. One that outgrows the format's 32-bit lengths becomes RF64. */
#ifndef AFE_IO_WAV_WRITER_H
#define AFE_IO_WAV_WRITER_H

#include "models/base/fault.h"

#include <sndfile.h>
#include <stdint.h>
#include <stdio.h>

#define AFE_WAV_BYTES_MAX INT64_C(0xFFFFFF00)

/* Set the first group before the first write, and leave the rest zero. */
typedef struct {
    FILE *to; /* open for reading too; it keeps any write error */
    int rate, channels;
    bool is_float;      /* the samples are floats, not int16_t */
    int64_t riff_limit; /* the most bytes of samples in a file that is not RF64 */

    SNDFILE *sound;
    int64_t bytes;
} afe_wav;

/* `count` samples, a whole number of frames. It may be 0. */
bool afe_wav_write(afe_wav *wav, const void *samples, size_t count, afe_fault *fault);

/* Completes the header. A second call does nothing. */
void afe_wav_close(afe_wav *wav);

#endif
