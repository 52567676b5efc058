#include "stimuli/fst/blocks.h"

#include "stimuli/text/temporary.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* Block types. A block is its type, its length in 8 bytes (which counts itself), and its content. */
enum {
    HEADER = 0,
    VALUES = 1,
    DUMP_OFF = 2,
    GEOMETRY = 3,
    NAMES = 4,
    VALUES_ALIASED = 5,
    NAMES_LZ4 = 6,
    NAMES_LZ4_TWICE = 7,
    VALUES_ALIASED_2 = 8,
    GZIP_WRAPPER = 254,
    UNFINISHED = 255
};
enum {
    HEADER_LENGTH = 329,
    HEADER_END_TIME_AT = 17,
    HEADER_BLOCK_COUNT_AT = 65,
    WRAPPER_BYTES = 17,
    COPY_BYTES = 1 << 15
};
enum { BEST_PACKING = 1100, NAMES_MAX = 1 << 30 }; /* deflate packs at most 1032 to 1, and LZ4 less */

static uint64_t big_endian(const unsigned char *bytes) {
    uint64_t value = 0;
    for (int i = 0; i < 8; i++) value = value << 8 | bytes[i];
    return value;
}

/* What lies beyond the end reads as 0. */
static uint64_t number_at(int descriptor, uint64_t offset) {
    unsigned char bytes[8];
    return pread(descriptor, bytes, sizeof bytes, (off_t)offset) == sizeof bytes ? big_endian(bytes) : 0;
}

bool afe_starts_like_fst(const char *bytes, size_t size) {
    const unsigned char *start = (const unsigned char *)bytes;
    if (size >= 9 && start[0] == HEADER) return big_endian(start + 1) == HEADER_LENGTH;
    return size >= WRAPPER_BYTES + 2 && start[0] == GZIP_WRAPPER && memcmp(start + WRAPPER_BYTES, "\x1F\x8B", 2) == 0;
}

/* `at` is the place of the block's length. It ends with its index, its table of times, and their sizes. */
static bool take_values(int descriptor, uint64_t at, uint64_t length, afe_fst_blocks *blocks) {
    enum { HEAD = 32, TAIL = 32 };
    if (length < HEAD + TAIL) return false;
    const uint64_t end = at + length, first = number_at(descriptor, at + 8), last = number_at(descriptor, at + 16);
    const uint64_t unpacked = number_at(descriptor, end - 24), packed = number_at(descriptor, end - 16);
    const uint64_t times = number_at(descriptor, end - 8), room = length - HEAD - TAIL;
    if (first > last || first < blocks->last || packed > room || unpacked / BEST_PACKING > packed) return false;
    const uint64_t index = number_at(descriptor, end - TAIL - packed);
    if (!times || times > unpacked || !index || index > room - packed) return false;
    if (!blocks->value_blocks++) blocks->first = first;
    blocks->last = last;
    return true;
}

static bool take_block(int descriptor, int type, uint64_t at, uint64_t length, afe_fst_blocks *blocks) {
    const uint64_t unpacked = number_at(descriptor, at + 8);
    switch (type) {
    case HEADER: return at == 1 && length == HEADER_LENGTH;
    case VALUES:
    case VALUES_ALIASED:
    case VALUES_ALIASED_2: return take_values(descriptor, at, length, blocks);
    case DUMP_OFF: return length > 8;
    case GEOMETRY: return length > 24 && unpacked / BEST_PACKING < length && number_at(descriptor, at + 16) <= unpacked;
    case NAMES:
    case NAMES_LZ4:
    case NAMES_LZ4_TWICE:
        if (length <= 16 || unpacked > NAMES_MAX || blocks->names_size) return false;
        if (unpacked / BEST_PACKING / (type == NAMES_LZ4_TWICE ? 255 : 1) > length) return false;
        blocks->names_size = unpacked;
        return true;
    default: return false;
    }
}

bool afe_fst_survey(int descriptor, afe_fst_blocks *blocks) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) return false;
    *blocks = (afe_fst_blocks){.size = (uint64_t)status.st_size};
    while (blocks->intact < blocks->size) {
        unsigned char type = 0;
        if (pread(descriptor, &type, 1, (off_t)blocks->intact) < 0) return false;
        const uint64_t at = blocks->intact + 1, length = number_at(descriptor, at);
        blocks->unfinished = type == UNFINISHED;
        if (blocks->unfinished || blocks->size - at < 8 || length > blocks->size - at) break;
        blocks->damaged = (at == 1 && type != HEADER) || !take_block(descriptor, type, at, length, blocks);
        if (blocks->damaged) break;
        blocks->intact = at + length;
    }
    const uint64_t promised = number_at(descriptor, HEADER_BLOCK_COUNT_AT);
    blocks->values_missing = blocks->value_blocks < promised || promised == 0;
    /* Time may go on after the last change. */
    const uint64_t end = number_at(descriptor, HEADER_END_TIME_AT);
    if (!blocks->values_missing && !blocks->unfinished && end > blocks->last) blocks->last = end;
    return true;
}

static bool fail_system(const char *name, const char *what, afe_fault *fault) {
    char cause[128] = "";
    strerror_r(errno, cause, sizeof cause);
    return afe_fail(fault, "%s: %s: %s", name, what, cause);
}

static void note_extra_bytes(const char *name, uint64_t count, const afe_notes *notes) {
    afe_note(notes, "%s: the last %" PRIu64 " bytes are not part of the FST data, and were not read", name, count);
}

/* A writer may gzip the whole file when it closes it. */
static bool unwrap(afe_fst_file *file, const char *name, const afe_notes *notes, afe_fault *fault) {
    const uint64_t length = number_at(file->descriptor, 1), promised = number_at(file->descriptor, 9);
    file->copy = afe_temporary_file();
    const int source = file->copy && lseek(file->descriptor, WRAPPER_BYTES, SEEK_SET) > 0 ? dup(file->descriptor) : -1;
    if (source < 0) return fail_system(name, "cannot make a temporary copy", fault);
    gzFile packed = gzdopen(source, "rb");
    if (!packed) return close(source), afe_fail_memory(fault);
    char bytes[COPY_BYTES];
    uint64_t size = 0;
    int got = 0;
    while (size <= promised && !ferror(file->copy) && (got = gzread(packed, bytes, sizeof bytes)) > 0)
        size += fwrite(bytes, 1, (size_t)got, file->copy);
    const bool whole = gzclose(packed) == Z_OK && got == 0 && size == promised;
    if (fflush(file->copy) != 0 || ferror(file->copy)) return fail_system(name, "cannot make a temporary copy", fault);
    if (!whole) return afe_fail(fault, "%s: the compressed FST file is cut short (truncated) or damaged", name);
    if (length < file->blocks.size - 1) note_extra_bytes(name, file->blocks.size - 1 - length, notes);
    file->descriptor = fileno(file->copy);
    return afe_fst_survey(file->descriptor, &file->blocks) || fail_system(name, "cannot read", fault);
}

/* GTKWave's reader would take whatever follows the intact blocks for more blocks. */
static bool keep_intact_part(afe_fst_file *file) {
    const uint64_t size = file->blocks.intact;
    if (file->copy) return ftruncate(file->descriptor, (off_t)size) == 0;
    file->copy = afe_temporary_file();
    if (!file->copy) return false;
    char bytes[COPY_BYTES];
    for (uint64_t at = 0; at < size; at += sizeof bytes) {
        const size_t count = size - at < sizeof bytes ? (size_t)(size - at) : sizeof bytes;
        if (pread(file->descriptor, bytes, count, (off_t)at) != (ssize_t)count) return false;
        if (fwrite(bytes, 1, count, file->copy) != count) return false;
    }
    file->descriptor = fileno(file->copy);
    return fflush(file->copy) == 0;
}

/* The names are the last thing written. Until then they are in a file of their own. */
static bool find_names_file(afe_fst_file *file, const char *name, afe_fault *fault) {
    afe_fst_blocks *blocks = &file->blocks;
    char path[PATH_MAX];
    struct stat status;
    if (!file->copy && (blocks->unfinished || blocks->intact == blocks->size) &&
        snprintf(path, sizeof path, "%s.hier", name) < PATH_MAX && stat(path, &status) == 0 &&
        S_ISREG(status.st_mode)) {
        file->path = name;
        blocks->names_size = (uint64_t)status.st_size;
        return true;
    }
    if (blocks->damaged)
        return afe_fail(fault, "%s: the FST file is damaged: the block at byte %" PRIu64 " is invalid", name,
                        blocks->intact);
    return afe_fail(fault,
                    "%s: the FST file is cut short (truncated) at byte %" PRIu64
                    ", before the signal names at its end, "
                    "so none of it can be read; let the simulator finish and close the dump",
                    name, blocks->size);
}

bool afe_fst_file_open(afe_fst_file *file, int descriptor, const char *name, const afe_notes *notes, afe_fault *fault) {
    *file = (afe_fst_file){.descriptor = descriptor};
    const afe_fst_blocks *blocks = &file->blocks;
    unsigned char type = 0;
    if (pread(descriptor, &type, 1, 0) < 0 || !afe_fst_survey(descriptor, &file->blocks))
        return fail_system(name, "cannot read", fault);
    if (type == GZIP_WRAPPER && !unwrap(file, name, notes, fault)) return false;
    if (!blocks->names_size && !find_names_file(file, name, fault)) return false;
    if (!blocks->value_blocks)
        return afe_fail(fault, "%s: the FST file holds no values%s", name,
                        blocks->intact < blocks->size ? ": it is cut short (truncated), or was never closed" : "");

    if (blocks->values_missing || blocks->unfinished)
        afe_note(notes, "%s: the FST file is cut short (truncated), or was never closed; it is used up to the cut",
                 name);
    else if (blocks->intact < blocks->size)
        note_extra_bytes(name, blocks->size - blocks->intact, notes);
    return file->path || blocks->intact == blocks->size || keep_intact_part(file) ||
           fail_system(name, "cannot make a temporary copy", fault);
}

void afe_fst_file_close(afe_fst_file *file) {
    if (file->copy) fclose(file->copy);
    file->copy = NULL;
}
