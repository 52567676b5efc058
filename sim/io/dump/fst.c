/* GTKWave's writer opens files by name and does not check its writes. So it works on a temporary file, which is
 * checked and then copied to the output. */
#include "sim/io/dump/dump.h"

#include "stimuli/fst/blocks.h"

#ifdef AFE_HAVE_FST

#include "sim/io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <gtkwave_fst.h>
#include <limits.h>
#include <math.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

/* A block is held in memory by the writer, and later by a reader. BLOCK_ROOM is more than one can take on the disk. */
enum { BLOCK_VALUES = 1 << 18, BLOCK_ROOM = 16 << 20, FEMTOSECONDS = -15 };

typedef struct {
    afe_dump dump;
    FILE *to;
    void *writer;
    int temporary;
    int error;     /* an errno; nothing more is written after one */
    size_t values; /* in the present block */
    fstHandle handle[AFE_DUMP_SIGNALS];
    size_t width[AFE_DUMP_SIGNALS];
} fst;

static bool has_room(const char *folder) {
    struct statvfs disk;
    return statvfs(folder, &disk) != 0 || !disk.f_blocks || disk.f_bavail >= BLOCK_ROOM / disk.f_frsize;
}

/* The writer maps its work files, which are in P_tmpdir, into memory. It would crash if one were incomplete. */
static int check_room(const fst *self) {
    struct stat status = {0};
    struct rlimit limit;
    if (!has_room(P_tmpdir) || !has_room(afe_temporary_folder())) return ENOSPC;
    if (self->temporary >= 0) fstat(self->temporary, &status);
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < (rlim_t)status.st_size + BLOCK_ROOM ? EFBIG : 0;
}

static void begin(afe_dump *dump, const char *version, const char *comment) {
    void *writer = ((fst *)dump)->writer;
    fstWriterSetVersion(writer, version);
    fstWriterSetDate(writer, ""); /* so that the same run gives the same file */
    fstWriterSetTimescale(writer, FEMTOSECONDS);
    fstWriterSetComment(writer, comment);
}

static void scope(afe_dump *dump, const char *name) {
    if (name)
        fstWriterSetScope(((fst *)dump)->writer, FST_ST_VCD_MODULE, name, NULL);
    else
        fstWriterSetUpscope(((fst *)dump)->writer);
}

static void declare(afe_dump *dump, int signal, afe_dump_type type, int bits, const char *name) {
    static const enum fstVarType types[] = {FST_VT_VCD_WIRE, FST_VT_VCD_REG, FST_VT_VCD_INTEGER, FST_VT_VCD_REAL};
    fst *self = (fst *)dump;
    self->width[signal] = (size_t)bits;
    self->handle[signal] = fstWriterCreateVar(self->writer, types[type], FST_VD_IMPLICIT, (uint32_t)bits, name, 0);
}

static void write_time(afe_dump *dump, afe_time time) {
    fst *self = (fst *)dump;
    if (self->error) return;
    if (self->values >= BLOCK_VALUES) {
        self->values = 0;
        self->error = check_room(self);
        fstWriterFlushContext(self->writer);
    }
    fstWriterEmitTimeChange(self->writer, (uint64_t)time);
}

static void initial_values(afe_dump *dump, bool begin) { (void)dump, (void)begin; }

static void write_value(fst *self, int signal, const void *value) {
    self->values++;
    if (!self->error) fstWriterEmitValueChange(self->writer, self->handle[signal], value);
}

static void write_bits(afe_dump *dump, int signal, const char *levels, size_t count) {
    fst *self = (fst *)dump;
    char full[AFE_DUMP_BITS_MAX];
    const size_t zeros = self->width[signal] - count;
    if (zeros) memcpy((char *)memset(full, '0', zeros) + zeros, levels, count);
    write_value(self, signal, zeros ? full : levels);
}

static void write_real(afe_dump *dump, int signal, double value, int places) {
    double scale = 1;
    for (int i = 0; i < places; i++) scale *= 10;
    if (places != AFE_DUMP_EXACT) value = rint(value * scale) / scale + 0.0; /* the sum turns -0 into 0 */
    write_value((fst *)dump, signal, &value);
}

static bool cannot_write(int error, afe_fault *fault) {
    if (error == ENOMEM) return afe_fail_memory(fault);
    return afe_fail(fault, "cannot write the temporary FST file in %s: %s", afe_temporary_folder(), strerror(error));
}

static bool finish(afe_dump *dump, afe_fault *fault) {
    fst *self = (fst *)dump;
    fstWriterClose(self->writer);
    self->writer = NULL;
    afe_fst_blocks blocks;
    if (self->error) return cannot_write(self->error, fault);
    if (!afe_fst_survey(self->temporary, &blocks)) return cannot_write(errno, fault);
    if (blocks.intact < blocks.size || blocks.values_missing || !blocks.names_size) return cannot_write(EIO, fault);
    return afe_copy_file(self->temporary, self->to) || ferror(self->to) || cannot_write(errno, fault);
}

static void destroy(afe_dump *dump) {
    fst *self = (fst *)dump;
    if (self->writer) fstWriterClose(self->writer);
    if (self->temporary >= 0) close(self->temporary);
    free(self);
}

/* The writer's two files lose their names at once, so nothing is left however the process ends. */
static int open_writer(fst *self) {
    char folder[PATH_MAX], path[PATH_MAX + 16], names[PATH_MAX + 16];
    snprintf(folder, sizeof folder, "%s/afesim-XXXXXX", afe_temporary_folder());
    if (!mkdtemp(folder)) return errno;
    snprintf(path, sizeof path, "%s/fst", folder);
    snprintf(names, sizeof names, "%s/fst.hier", folder);
    self->writer = fstWriterCreate(path, 1);
    if (self->writer) self->temporary = open(path, O_RDONLY | O_CLOEXEC);
    const int error = self->temporary >= 0 ? 0 : errno ? errno : EIO;
    unlink(path);
    unlink(names);
    rmdir(folder);
    return error;
}

afe_dump *afe_fst_dump(FILE *to, afe_fault *fault) {
    fst *self = calloc(1, sizeof *self);
    if (!self) return (void)afe_fail_memory(fault), NULL;
    self->dump = (afe_dump){begin, scope, declare, write_time, initial_values, write_bits, write_real, finish, destroy};
    self->to = to;
    self->temporary = -1;
    int error = check_room(self);
    if (!error) error = open_writer(self);
    if (!error) return &self->dump;
    destroy(&self->dump);
    cannot_write(error, fault);
    return NULL;
}

#else

afe_dump *afe_fst_dump(FILE *to, afe_fault *fault) {
    (void)to;
    afe_fault_set(fault, AFE_FST_MISSING "; or write a .vcd, and convert it with vcd2fst");
    return NULL;
}

#endif
