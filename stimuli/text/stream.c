#define ZLIB_CONST
#include "stimuli/text/stream.h"

#include "stimuli/text/decode.h"
#include "stimuli/text/signature.h"
#include "stimuli/text/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { BLOCK = 1 << 16, ENCODING_EVIDENCE = 1024, SMALLEST_GZIP_MEMBER = 20 };

/* One step on the way from the file to the reader, with what it has made and the next has not yet taken. */
typedef struct {
    bool (*make)(afe_stream *stream, char *into, size_t room, size_t *got, afe_fault *fault); /* none is the end */
    char *bytes;
    size_t at, end, room;
    bool ended;
} layer;

struct afe_stream {
    char *name;
    afe_notes notes;
    int descriptor; /* negative for bytes in memory */
    bool own_descriptor;
    const char *memory;
    int64_t size, taken; /* of the file; the size is negative if unknown */
    FILE *copy;
    layer file, unzipped, text;
    layer *bytes, *top; /* what the decoder reads, and what the user reads */
    z_stream zip;
    bool in_member;
    afe_decoder decoder;
};

static bool fail_system(const afe_stream *stream, const char *what, afe_fault *fault) {
    char cause[128] = "";
    strerror_r(errno, cause, sizeof cause);
    return afe_fail(fault, "%s: %s: %s", stream->name, what, cause);
}

static size_t held(const layer *from) { return from->end - from->at; }

static bool make_room(layer *into, size_t wanted, afe_fault *fault) {
    if (into->at > 0) memmove(into->bytes, into->bytes + into->at, held(into));
    into->end -= into->at;
    into->at = 0;
    if (into->room >= wanted + BLOCK) return true;
    const size_t room = wanted + wanted / 2 + (size_t)2 * BLOCK;
    char *bytes = realloc(into->bytes, room + 1);
    if (!bytes) return afe_fail_memory(fault);
    into->bytes = bytes;
    into->room = room;
    return true;
}

static bool fill(afe_stream *stream, layer *into, size_t wanted, afe_fault *fault) {
    if (held(into) >= wanted || into->ended) return true;
    if (!make_room(into, wanted, fault)) return false;
    while (into->end < wanted && !into->ended) {
        size_t got = 0;
        if (!into->make(stream, into->bytes + into->end, into->room - into->end, &got, fault)) return false;
        into->end += got;
        into->ended = got == 0;
    }
    into->bytes[into->end] = '\0';
    return true;
}

static bool make_file(afe_stream *stream, char *into, size_t room, size_t *got, afe_fault *fault) {
    ssize_t count = 0;
    if (stream->descriptor < 0) {
        count = stream->size - stream->taken < (int64_t)room ? stream->size - stream->taken : (ssize_t)room;
        if (count > 0) memcpy(into, stream->memory + stream->taken, (size_t)count);
    } else {
        count = read(stream->descriptor, into, room); /* not retried: Ctrl-C must end a wait for a pipe */
    }
    if (count < 0) return fail_system(stream, "cannot read", fault);
    stream->taken += count;
    *got = (size_t)count;
    return true;
}

static bool starts_gzip(const layer *file) {
    return held(file) >= 2 && memcmp(file->bytes + file->at, "\x1F\x8B", 2) == 0;
}

/* Zeros between members are padding. Anything else that is not a member is reported, and ends the data. */
static bool find_member(afe_stream *stream, bool *found, afe_fault *fault) {
    layer *file = &stream->file;
    do {
        while (held(file) > 0 && file->bytes[file->at] == '\0') file->at++;
        if (!fill(stream, file, SMALLEST_GZIP_MEMBER, fault)) return false;
    } while (held(file) > 0 && file->bytes[file->at] == '\0');
    *found = starts_gzip(file);
    if (*found || held(file) == 0) return true;
    const long long offset = stream->taken - (long long)held(file);
    bool binary = false;
    for (size_t i = 0; held(file) >= SMALLEST_GZIP_MEMBER && i < SMALLEST_GZIP_MEMBER; i++)
        binary |= file->bytes[file->at + i] < '\t' || (unsigned char)file->bytes[file->at + i] >= 0x80;
    if (binary)
        return afe_fail(fault, "%s: the gzip data is damaged: what follows byte %lld is not a gzip member",
                        stream->name, offset);
    afe_note(&stream->notes, "%s: what follows byte %lld is not gzip data, and was not read", stream->name, offset);
    file->at = file->end;
    file->ended = true;
    return true;
}

static bool make_unzipped(afe_stream *stream, char *into, size_t room, size_t *got, afe_fault *fault) {
    layer *file = &stream->file;
    z_stream *zip = &stream->zip;
    const uInt most = room < 1U << 30 ? (uInt)room : 1U << 30;
    zip->next_out = (Bytef *)into;
    zip->avail_out = most;
    while (zip->avail_out == most) {
        bool more = stream->in_member;
        if (!(more ? fill(stream, file, 1, fault) : find_member(stream, &more, fault))) return false;
        if (!more) break;
        if (!stream->in_member) inflateReset(zip);
        zip->next_in = (const Bytef *)file->bytes + file->at;
        zip->avail_in = (uInt)held(file);
        const int status = inflate(zip, Z_NO_FLUSH);
        file->at = file->end - zip->avail_in;
        stream->in_member = status != Z_STREAM_END;
        if (status == Z_MEM_ERROR) return afe_fail_memory(fault);
        if (status == Z_BUF_ERROR) {
            afe_note(&stream->notes, "%s: the gzip data is cut short; it is used up to the cut", stream->name);
            break;
        }
        if (status != Z_OK && status != Z_STREAM_END)
            return afe_fail(fault, "%s: the gzip data is damaged (%s)", stream->name, zip->msg ? zip->msg : "unknown");
    }
    *got = most - zip->avail_out;
    return true;
}

static bool make_text(afe_stream *stream, char *into, size_t room, size_t *got, afe_fault *fault) {
    layer *from = stream->bytes;
    do {
        if (!fill(stream, from, AFE_CHARACTER_MAX, fault)) return false;
        size_t size = held(from);
        *got = afe_decode(&stream->decoder, from->bytes + from->at, &size, from->ended, into, room);
        from->at += size;
    } while (*got == 0 && (held(from) > 0 || !from->ended));
    return true;
}

static bool refuse_other_packing(const afe_stream *stream, afe_fault *fault) {
    const char *what = afe_other_packing(stream->name, stream->file.bytes, held(&stream->file));
    return !what || afe_fail(fault, "%s: this is %s", stream->name, what);
}

static bool begin(afe_stream *stream, afe_fault *fault) {
    if (!fill(stream, &stream->file, 8, fault)) return false;
    if (!starts_gzip(&stream->file)) return refuse_other_packing(stream, fault);
    if (inflateInit2(&stream->zip, 16 + MAX_WBITS) != Z_OK) return afe_fail_memory(fault);
    stream->bytes = stream->top = &stream->unzipped;
    return true;
}

static afe_stream *create(const char *name, const afe_notes *notes, afe_fault *fault) {
    afe_stream *stream = calloc(1, sizeof *stream);
    if (stream) stream->name = strdup(name);
    if (!stream || !stream->name) {
        free(stream);
        (void)afe_fail_memory(fault);
        return NULL;
    }
    if (notes) stream->notes = *notes;
    stream->descriptor = -1;
    stream->file.make = make_file;
    stream->unzipped.make = make_unzipped;
    stream->text.make = make_text;
    stream->bytes = stream->top = &stream->file;
    return stream;
}

static bool open_file(afe_stream *stream, const char *path, afe_fault *fault) {
    stream->descriptor = path ? open(path, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    stream->own_descriptor = path && stream->descriptor >= 0;
    struct stat status;
    if (stream->descriptor < 0 || fstat(stream->descriptor, &status) != 0)
        return fail_system(stream, "cannot open", fault);
    const bool whole_file = S_ISREG(status.st_mode) && lseek(stream->descriptor, 0, SEEK_CUR) == 0;
    stream->size = whole_file ? status.st_size : -1;
    return true;
}

afe_stream *afe_stream_open(const char *path, const afe_notes *notes, afe_fault *fault) {
    const bool piped = strcmp(path, "-") == 0;
    afe_stream *stream = create(piped ? "standard input" : path, notes, fault);
    if (stream && open_file(stream, piped ? NULL : path, fault) && begin(stream, fault)) return stream;
    afe_stream_close(stream);
    return NULL;
}

afe_stream *afe_stream_of(const char *name, const void *bytes, size_t size, const afe_notes *notes, afe_fault *fault) {
    afe_stream *stream = create(name, notes, fault);
    if (!stream) return NULL;
    stream->memory = bytes;
    stream->size = (int64_t)size;
    if (begin(stream, fault)) return stream;
    afe_stream_close(stream);
    return NULL;
}

void afe_stream_close(afe_stream *stream) {
    if (!stream) return;
    if (stream->bytes == &stream->unzipped) inflateEnd(&stream->zip);
    if (stream->own_descriptor) close(stream->descriptor);
    if (stream->copy) fclose(stream->copy);
    free(stream->file.bytes);
    free(stream->unzipped.bytes);
    free(stream->text.bytes);
    free(stream->name);
    free(stream);
}

const char *afe_stream_name(const afe_stream *stream) { return stream->name; }
const char *afe_stream_encoding(const afe_stream *stream) { return afe_decoder_name(&stream->decoder); }

double afe_stream_progress(const afe_stream *stream) {
    if (stream->size <= 0) return -1;
    const int64_t used = stream->taken - (int64_t)held(&stream->file);
    return used < stream->size ? (double)used / (double)stream->size : 1;
}

bool afe_stream_as_text(afe_stream *stream, afe_fault *fault) {
    if (stream->top == &stream->text) return true;
    if (!fill(stream, stream->bytes, ENCODING_EVIDENCE, fault)) return false;
    stream->decoder = afe_decoder_for(stream->bytes->bytes + stream->bytes->at, held(stream->bytes));
    stream->top = &stream->text;
    return true;
}

bool afe_stream_peek(afe_stream *stream, size_t wanted, const char **bytes, size_t *size, afe_fault *fault) {
    if (!fill(stream, stream->top, wanted > 0 ? wanted : 1, fault)) return false;
    *bytes = stream->top->bytes + stream->top->at;
    *size = held(stream->top);
    return true;
}

void afe_stream_skip(afe_stream *stream, size_t size) { stream->top->at += size; }

bool afe_stream_read(afe_stream *stream, void *into, size_t room, size_t *got, afe_fault *fault) {
    layer *top = stream->top;
    for (*got = 0; *got < room && (held(top) > 0 || !top->ended);) {
        char *const next = (char *)into + *got;
        size_t count = room - *got;
        if (held(top) == 0 && count >= BLOCK && top->bytes) { /* large reads go past the buffer */
            if (!top->make(stream, next, count, &count, fault)) return false;
            top->ended = count == 0;
        } else {
            if (!fill(stream, top, 1, fault)) return false;
            count = held(top) < count ? held(top) : count;
            memcpy(next, top->bytes + top->at, count);
            top->at += count;
        }
        *got += count;
    }
    return true;
}

bool afe_stream_line(afe_stream *stream, afe_line *line, afe_fault *fault) {
    layer *top = stream->top;
    const char *end = NULL;
    for (size_t seen = 0; !end && seen <= AFE_LINE_MAX; seen = held(top)) {
        if (!fill(stream, top, seen + 1, fault)) return false;
        if (held(top) == seen) break;
        end = memchr(top->bytes + top->at + seen, '\n', held(top) - seen);
    }
    line->text = held(top) > 0 ? top->bytes + top->at : NULL;
    if (!line->text) return true;
    line->number++;
    line->unended = !end;
    line->length = end ? (size_t)(end - line->text) : held(top);
    if (line->length > AFE_LINE_MAX)
        return afe_fail(fault, "%s:%zu: the line is longer than the limit of %d bytes", stream->name, line->number,
                        AFE_LINE_MAX);
    top->at += line->length + (end != NULL);
    /* Instruments pad a file to a whole sector with NULs, and DOS ends one with Ctrl-Z. */
    while (!end && line->length > 0 && strchr("\x1A", line->text[line->length - 1])) line->length--;
    line->text[line->length] = '\0';
    if (line->number > 1 && line->length > 0 && !*line->text) { /* some put one NUL after each line break */
        line->text++;
        line->length--;
    }
    if (strlen(line->text) == line->length) return true;
    return afe_fail(fault, "%s:%zu: this is binary data, not text", stream->name, line->number);
}

static bool copy_rest(afe_stream *stream, afe_fault *fault) {
    layer *top = stream->top;
    stream->copy = afe_temporary_file();
    bool written = stream->copy != NULL;
    for (; written && (held(top) > 0 || !top->ended); top->at = top->end) {
        if (!fill(stream, top, 1, fault)) return false;
        written = fwrite(top->bytes + top->at, 1, held(top), stream->copy) == held(top);
    }
    return (written && fflush(stream->copy) == 0) || fail_system(stream, "cannot make a temporary copy", fault);
}

bool afe_stream_seekable(afe_stream *stream, int *descriptor, int64_t *offset, afe_fault *fault) {
    const bool direct = stream->top == &stream->file && stream->descriptor >= 0 && stream->size >= 0;
    if (!direct && !copy_rest(stream, fault)) return false;
    *descriptor = direct ? stream->descriptor : fileno(stream->copy);
    *offset = direct ? stream->taken - (int64_t)held(&stream->file) : 0;
    stream->top->at = stream->top->end;
    stream->top->ended = true;
    return lseek(*descriptor, *offset, SEEK_SET) >= 0 || fail_system(stream, "cannot read", fault);
}

static bool take_text(afe_stream *stream, size_t limit, char **text, size_t *size, afe_fault *fault) {
    layer *all = &stream->text;
    if (!afe_stream_as_text(stream, fault)) return false;
    while (!all->ended && held(all) <= limit)
        if (!fill(stream, all, held(all) + 1, fault)) return false;
    if (held(all) > limit) return afe_fail(fault, "%s: it is larger than the limit of %zu bytes", stream->name, limit);
    if (size) *size = held(all);
    *text = all->bytes;
    all->bytes = NULL;
    return true;
}

static void keep_note(void *fault, const char *text) { afe_fault_set(fault, "%s", text); }

char *afe_read_text(const char *path, size_t limit, size_t *size, afe_fault *fault) {
    char *text = NULL;
    afe_fault note = {.text = ""};
    afe_stream *stream = afe_stream_open(path, &(afe_notes){keep_note, &note}, fault);
    if (stream) take_text(stream, limit, &text, size, fault);
    const bool whole = !text || (!stream->in_member && !*note.text);
    if (!whole) {
        afe_fault_set(fault, "%s", note.text);
        if (stream->in_member) afe_fault_set(fault, "%s: the gzip data is cut short", stream->name);
        free(text);
    }
    afe_stream_close(stream);
    return whole ? text : NULL;
}
