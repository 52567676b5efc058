#define _GNU_SOURCE // NOLINT: for madvise()

#include "stimuli/fst/decoder.h"

#include <errno.h>

#ifdef AFE_HAVE_FST

#include "models/base/vector.h"
#include "stimuli/text/temporary.h"

#include <gtkwave_fst.h>
#include <sys/mman.h>

/* Limits of processor time, far above what a sound file takes. */
enum { NAME_BYTES_A_SECOND = 1 << 20, BLOCK_SECONDS = 120 };

/* The reader's tables take over 12 bytes for each time stamp of a block. With small pages, a fifth of a replay's time
 * would go into page faults. */
static void *in_huge_pages(char *memory, size_t size) {
#ifdef MADV_HUGEPAGE
    enum { HUGE_PAGE = 2 << 20 };
    const size_t unaligned = -(uintptr_t)memory % HUGE_PAGE;
    const int error = errno;
    if (memory && size >= unaligned + HUGE_PAGE)
        madvise(memory + unaligned, (size - unaligned) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    errno = error;
#endif
    return memory;
}

void *afe_fst_malloc(size_t size) { return in_huge_pages(malloc(size), size); }
void *afe_fst_calloc(size_t count, size_t size) { return in_huge_pages(calloc(count, size), count * size); }

/* Nothing is freed here: the process ends. */
static void *open_reader(const afe_fst_file *file) {
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", file->descriptor);
    return fstReaderOpen(file->path ? file->path : path);
}

static bool send_names(afe_child *child, const void *user) {
    void *reader = open_reader(user);
    FILE *text = reader ? afe_temporary_file() : NULL;
    if (!text || !fstReaderProcessHier(reader, text) || ferror(text) || fseek(text, 0, SEEK_SET) != 0) return false;
    size_t size = 0;
    do size = fread(afe_child_send(child, size), 1, AFE_CHILD_BUFFER, text);
    while (size);
    return !ferror(text);
}

afe_child *afe_fst_decode_names(const afe_fst_file *file) {
    const long seconds = 1 + (long)(file->blocks.names_size / NAME_BYTES_A_SECOND);
    return afe_child_start(&(afe_child_job){send_names, file, file->descriptor, seconds});
}

typedef struct {
    const afe_fst_file *file;
    const uint8_t *wanted;
    size_t nets;
    void *reader;
    afe_child *child;
    afe_fst_record *start, *next, *end; /* the buffer */
    uint32_t switches;                  /* $dumpoff and $dumpon, so far */
    uint64_t next_switch;
} decoding;

static AFE_COLD void send_buffer(decoding *self) {
    const size_t size = self->start ? (size_t)(self->next - self->start) * sizeof *self->next : 0;
    self->start = self->next = (afe_fst_record *)afe_child_send(self->child, size);
    self->end = self->start + AFE_CHILD_BUFFER / sizeof *self->start;
}

static void put_record(decoding *self, afe_fst_record record, const void *value) {
    const size_t count = 1 + afe_fst_extra_records(record.length);
    if ((size_t)(self->end - self->next) < count) send_buffer(self);
    *self->next = record;
    if (value) memcpy(self->next + 1, value, record.length);
    self->next += count;
}

/* A switch goes before the values of its instant: the X's of a $dumpoff, or the levels at a $dumpon. */
static void put_switches(decoding *self, uint64_t until) {
    for (; self->switches < fstReaderGetNumberDumpActivityChanges(self->reader); self->switches++) {
        self->next_switch = fstReaderGetDumpActivityChangeTime(self->reader, self->switches);
        if (self->next_switch > until) return;
        const bool on = fstReaderGetDumpActivityChangeValue(self->reader, self->switches);
        put_record(self, (afe_fst_record){.tick = self->next_switch, .kind = on ? AFE_FST_DUMP_ON : AFE_FST_DUMP_OFF},
                   NULL);
    }
    self->next_switch = UINT64_MAX;
}

static AFE_NOINLINE void put_any_value(decoding *self, uint64_t tick, uint32_t net, const unsigned char *value) {
    if (tick >= self->next_switch) put_switches(self, tick);
    afe_fst_record record = {tick, net, self->wanted[net], (char)*value, 0};
    if (record.kind == AFE_FST_REAL) record.length = sizeof(double);
    if (record.kind == AFE_FST_BITS) record.length = (uint16_t)strnlen((const char *)value, AFE_FST_WIDTH_MAX);
    put_record(self, record, value);
}

static void take_value(void *user, uint64_t tick, fstHandle handle, const unsigned char *value) {
    decoding *self = user;
    if (AFE_UNLIKELY(self->wanted[handle - 1] != AFE_FST_BIT || tick >= self->next_switch || self->next == self->end))
        put_any_value(self, tick, handle - 1, value);
    else
        *self->next++ = (afe_fst_record){tick, handle - 1, AFE_FST_BIT, (char)*value, 0};
}

static void take_string(void *user, uint64_t tick, fstHandle handle, const unsigned char *value, uint32_t length) {
    (void)value, (void)length;
    put_switches(user, tick);
    put_record(user, (afe_fst_record){.tick = tick, .net = handle - 1, .kind = AFE_FST_CHANGE}, NULL);
}

static bool send_values(afe_child *child, const void *user) {
    decoding self = *(const decoding *)user;
    self.child = child;
    self.reader = open_reader(self.file);
    if (!self.reader || fstReaderGetMaxHandle(self.reader) != self.nets) return false;
    send_buffer(&self);
    fstReaderIterBlocksSetNativeDoublesOnCallback(self.reader, 1);
    for (fstHandle net = 0; net < self.nets; net++)
        if (self.wanted[net] != AFE_FST_NOTHING) fstReaderSetFacProcessMask(self.reader, net + 1);
    /* When it cannot allocate, the reader skips a block and still reports success. */
    errno = 0;
    if (!fstReaderIterBlocks2(self.reader, take_value, take_string, &self, NULL) || errno == ENOMEM || errno == EIO)
        return false;
    put_switches(&self, self.file->blocks.last);
    send_buffer(&self);
    return !fstReaderGetFseekFailed(self.reader);
}

afe_child *afe_fst_decode_values(const afe_fst_file *file, const uint8_t *wanted, size_t nets) {
    const decoding job = {.file = file, .wanted = wanted, .nets = nets};
    return afe_child_start(&(afe_child_job){send_values, &job, file->descriptor, BLOCK_SECONDS});
}

#else

afe_child *afe_fst_decode_names(const afe_fst_file *file) {
    (void)file;
    errno = ENOTSUP;
    return NULL;
}

afe_child *afe_fst_decode_values(const afe_fst_file *file, const uint8_t *wanted, size_t nets) {
    (void)wanted, (void)nets;
    return afe_fst_decode_names(file);
}

#endif
