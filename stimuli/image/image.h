/* A scene from a PNG, PGM or PPM file. */
#ifndef AFE_IMAGE_IMAGE_H
#define AFE_IMAGE_IMAGE_H

#include "stimuli/text/stream.h"

typedef struct {
    size_t width, height;
    size_t planes;    /* 1 grey, 3 RGB */
    uint16_t *sample; /* row by row, planes interleaved, 0 to 65535; free() it */
} afe_image;

/* Stored values are stretched to 16 bits, with no gamma change. Transparency is left out. */
bool afe_image_read(const char *path, afe_image *image, afe_fault *fault);
bool afe_image_take(afe_stream *stream, afe_image *image, afe_fault *fault);

#endif
