/* A PNG from rows that are made as they are needed. */
#ifndef AFE_IO_PNG_WRITER_H
#define AFE_IO_PNG_WRITER_H

#include "models/base/fault.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t width, height;
    int depth; /* 8 or 16 */
    bool colour;
    void (*row)(void *user, size_t row, uint8_t *bytes); /* 16-bit samples go high byte first */
    void (*write)(void *user, const uint8_t *bytes, size_t size);
    void *user;
    bool noisy; /* hardly any two neighbours are the same */
} afe_png;

bool afe_png_write(const afe_png *image, afe_fault *fault);

#endif
