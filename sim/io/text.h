/* Bulk text without printf: a large buffer, and digits written by hand. Each afe_put_*() returns the new end. */
#ifndef AFE_IO_TEXT_H
#define AFE_IO_TEXT_H

#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { AFE_BUFFER_SIZE = 1 << 18, AFE_BUFFER_ROOM = 512 };

typedef struct {
    FILE *to;
    size_t used;
    char bytes[AFE_BUFFER_SIZE + AFE_BUFFER_ROOM];
} afe_buffer;

void afe_buffer_flush(afe_buffer *buffer);

/* Where the next AFE_BUFFER_ROOM bytes may go. afe_buffer_keep() says how far they went. */
static inline char *afe_buffer_room(afe_buffer *buffer) {
    if (buffer->used >= AFE_BUFFER_SIZE) afe_buffer_flush(buffer);
    return buffer->bytes + buffer->used;
}

static inline void afe_buffer_keep(afe_buffer *buffer, const char *end) {
    buffer->used = (size_t)(end - buffer->bytes);
}

static inline char *afe_put_text(char *at, const char *text) { return stpcpy(at, text); }

char *afe_put_whole(char *at, uint64_t value);

/* `value` / 10^`places`, exactly, with no trailing zeros. */
char *afe_put_scaled(char *at, int64_t value, int places);

/* Rounded to `places`, with no trailing zeros. */
char *afe_put_rounded(char *at, double value, int places);

/* A word's flags as letters, in the order C B O X Z. */
char *afe_put_flags(char *at, unsigned flags);

#endif
