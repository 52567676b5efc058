/* The one place that opens input: a file or standard input, gzipped or not, as bytes or as decoded text. */
#ifndef AFE_TEXT_STREAM_H
#define AFE_TEXT_STREAM_H

#include "models/base/fault.h"

#include <stddef.h>
#include <stdint.h>

enum { AFE_LINE_MAX = 1 << 20 };

typedef struct afe_stream afe_stream;

/* "-" is standard input. Gzip is known by its content; if it is cut short it is used up to the cut, with a note.
 * `notes` is copied. Every fault of a stream starts with its name. */
afe_stream *afe_stream_open(const char *path, const afe_notes *notes, afe_fault *fault);
/* The same for bytes in memory, which are borrowed. */
afe_stream *afe_stream_of(const char *name, const void *bytes, size_t size, const afe_notes *notes, afe_fault *fault);
void afe_stream_close(afe_stream *stream);

const char *afe_stream_name(const afe_stream *stream); /* the path, or "standard input" */
double afe_stream_progress(const afe_stream *stream);  /* the share read; negative if unknown */

/* From here on the stream gives valid UTF-8 with no byte-order mark and with "\n" for CRLF and CR. It takes UTF-8,
 * UTF-16 and UTF-32, marked or not, and reads any other byte as Windows-1252. A second call does nothing. */
bool afe_stream_as_text(afe_stream *stream, afe_fault *fault);
const char *afe_stream_encoding(const afe_stream *stream); /* as seen so far */

/* Shows what comes next without taking it: at least `wanted` bytes, or all that is left. A NUL follows the last one.
 * They last until the next call that reads. Peek and skip is the fastest way through a stream. */
bool afe_stream_peek(afe_stream *stream, size_t wanted, const char **bytes, size_t *size, afe_fault *fault);
void afe_stream_skip(afe_stream *stream, size_t size); /* no more than was shown */

/* `got` is less than `room` only at the end. */
bool afe_stream_read(afe_stream *stream, void *into, size_t room, size_t *got, afe_fault *fault);

/* Start as {0}. The text may be changed, and lasts until the next call that reads. */
typedef struct {
    char *text; /* without its "\n"; NULL at the end */
    size_t length, number;
    bool unended; /* the stream stops in this line */
} afe_line;

/* Refuses a line above AFE_LINE_MAX, or one with a NUL after its first byte. */
bool afe_stream_line(afe_stream *stream, afe_line *line, afe_fault *fault);

/* For formats that need to seek: a descriptor, which the stream owns, with what comes next from `offset` on. A pipe or
 * gzip is copied to a temporary file. The stream gives nothing more afterwards. */
bool afe_stream_seekable(afe_stream *stream, int *descriptor, int64_t *offset, afe_fault *fault);

/* A whole text file of at most `limit` bytes, decoded and ended by a NUL; free() it. `size` may be NULL.
 * Gzip data that is cut short is a fault here. */
char *afe_read_text(const char *path, size_t limit, size_t *size, afe_fault *fault);

#endif
