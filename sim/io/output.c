#define _GNU_SOURCE // NOLINT: for O_TMPFILE

#include "sim/io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_TEMPORARY_NAMES = 1000 };

/* A file, whatever it is called: by its inode where it exists, and by its path with every link followed. */
typedef struct {
    char *path, *target;
    bool is_input;
    bool exists, is_descriptor;
    struct stat status;
    FILE *stream;
    bool replaces;   /* it is written beside the target */
    char *temporary; /* NULL while the file has no name */
} named_file;

struct afe_outputs {
    named_file *file;
    size_t count, capacity;
};

afe_outputs *afe_outputs_create(void) { return calloc(1, sizeof(afe_outputs)); }

void afe_outputs_destroy(afe_outputs *outputs) {
    if (!outputs) return;
    for (named_file *file = outputs->file; outputs->count--; file++) {
        if (file->stream && file->stream != stdout) fclose(file->stream);
        if (file->temporary) unlink(file->temporary);
        free(file->path);
        free(file->target);
        free(file->temporary);
    }
    free(outputs->file);
    free(outputs);
}

static bool cannot_write(const char *path, int error, afe_fault *fault) {
    if (error == ENOMEM) return afe_fail_memory(fault);
    return afe_fail(fault, "%s: cannot write: %s", strcmp(path, "-") == 0 ? "standard output" : path,
                    error == ENOENT ? "its folder does not exist" : strerror(error ? error : EIO));
}

static bool same_inode(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_null_device(const struct stat *status) {
    struct stat null;
    return stat("/dev/null", &null) == 0 && same_inode(status, &null);
}

bool afe_is_standard_output(const char *path) {
    struct stat status, out;
    if (strcmp(path, "-") == 0) return true;
    return stat(path, &status) == 0 && fstat(STDOUT_FILENO, &out) == 0 && same_inode(&status, &out) &&
           !is_null_device(&status);
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static bool join(char joined[PATH_MAX], const char *folder, int length, const char *name) {
    errno = ENAMETOOLONG;
    return snprintf(joined, PATH_MAX, "%.*s%s", length, folder, name) < PATH_MAX;
}

/* Follows links by hand: the last may dangle, and one to a descriptor (/dev/stderr, /dev/fd/3) must not be followed. */
static bool follow_links(const char *path, char target[PATH_MAX], bool *is_descriptor) {
    char name[PATH_MAX], folder[PATH_MAX], real[PATH_MAX + 1];
    if (!join(name, "", 0, path)) return false;
    for (int links = 0; links < MAX_LINKS; links++) {
        const int length = folder_length(name);
        if (!join(folder, name, length, ".") || !realpath(folder, real)) return false;
        if (real[1]) memcpy(real + strlen(real), "/", 2);
        if (!join(target, real, PATH_MAX, name + length)) return false;
        *is_descriptor = strncmp(real, "/proc/", 6) == 0 || strcmp(real, "/dev/fd/") == 0;
        const ssize_t size = *is_descriptor ? -1 : readlink(target, folder, sizeof folder - 1);
        if (size < 0) return true;
        folder[size] = '\0';
        if (!join(name, real, folder[0] == '/' ? 0 : PATH_MAX, folder)) return false;
    }
    errno = ELOOP;
    return false;
}

static bool same_file(const named_file *a, const named_file *b) {
    if (!a->exists || !b->exists) return strcmp(a->target, b->target) == 0;
    /* A terminal or a socket can be read and written at once. */
    if (a->is_input != b->is_input && (S_ISCHR(a->status.st_mode) || S_ISSOCK(a->status.st_mode))) return false;
    const bool both_dash = strcmp(a->path, "-") == 0 && strcmp(b->path, "-") == 0;
    return same_inode(&a->status, &b->status) && (both_dash || !is_null_device(&a->status));
}

static bool no_clash(const named_file *earlier, const named_file *file, afe_fault *fault) {
    if ((earlier->is_input && file->is_input) || !same_file(earlier, file)) return true;
    if (earlier->is_input || file->is_input)
        return afe_fail(fault, "%s: the output would overwrite the input %s", (file->is_input ? earlier : file)->path,
                        (file->is_input ? file : earlier)->path);
    if (afe_is_standard_output(file->path)) return afe_fail(fault, "two outputs go to standard output");
    return afe_fail(fault, "%s: this is the same file as the output %s", file->path, earlier->path);
}

static named_file *add_file(afe_outputs *outputs, const char *path, bool is_input, afe_fault *fault) {
    char target[PATH_MAX] = "";
    named_file file = {.is_input = is_input};
    const bool dash = strcmp(path, "-") == 0;
    file.exists = (dash ? fstat(is_input ? STDIN_FILENO : STDOUT_FILENO, &file.status) : stat(path, &file.status)) == 0;
    if (!dash && !follow_links(path, target, &file.is_descriptor) && !is_input) {
        cannot_write(path, errno, fault);
        return NULL;
    }
    if (outputs->count == outputs->capacity) {
        named_file *grown = realloc(outputs->file, (2 * outputs->capacity + 8) * sizeof *grown);
        if (!grown) return (void)afe_fail_memory(fault), NULL;
        outputs->file = grown;
        outputs->capacity = 2 * outputs->capacity + 8;
    }
    file.path = strdup(path);
    file.target = strdup(*target ? target : path);
    bool ok = (file.path && file.target) || afe_fail_memory(fault);
    for (size_t i = 0; ok && i < outputs->count; i++) ok = no_clash(&outputs->file[i], &file, fault);
    if (!ok) {
        free(file.path);
        free(file.target);
        return NULL;
    }
    outputs->file[outputs->count] = file;
    return &outputs->file[outputs->count++];
}

bool afe_outputs_protect(afe_outputs *outputs, const char *input, afe_fault *fault) {
    return add_file(outputs, input, true, fault) != NULL;
}

/* Creates a file under a free name beside the target; or gives such a name to the nameless file `descriptor`. */
static int name_temporary(named_file *file, int descriptor) {
    char name[PATH_MAX + 64], source[40];
    snprintf(source, sizeof source, "/proc/self/fd/%d", descriptor);
    const int length = folder_length(file->target);
    for (int attempt = 0; attempt < MAX_TEMPORARY_NAMES; attempt++) {
        snprintf(name, sizeof name, "%.*s.%.100s.%ld-%d.tmp", length, file->target, file->target + length,
                 (long)getpid(), attempt);
        char *kept = strdup(name);
        if (!kept) return errno = ENOMEM, -1;
        const int made = descriptor < 0 ? open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                                        : linkat(AT_FDCWD, source, AT_FDCWD, name, AT_SYMLINK_FOLLOW);
        if (made >= 0) {
            file->temporary = kept;
            return made;
        }
        const int error = errno;
        free(kept);
        errno = error;
        if (error != EEXIST) break;
    }
    return -1;
}

/* A file without a name leaves nothing behind however the process dies. NFS, for one, cannot make such a file. */
static int open_beside(named_file *file) {
    if (file->exists && access(file->target, W_OK) != 0) return -1;
    int descriptor = -1;
#ifdef O_TMPFILE
    char folder[PATH_MAX];
    if (access("/proc/self/fd", X_OK) == 0 && join(folder, file->target, folder_length(file->target), ""))
        descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
    if (descriptor < 0) descriptor = name_temporary(file, -1);
    if (descriptor >= 0 && file->exists) fchmod(descriptor, file->status.st_mode & 0777);
    return descriptor;
}

static FILE *open_stream(named_file *file) {
    if (afe_is_standard_output(file->path)) return stdout;
    if (strlen(file->target + folder_length(file->target)) > NAME_MAX) return errno = ENAMETOOLONG, NULL;
    file->replaces = !file->is_descriptor && (!file->exists || S_ISREG(file->status.st_mode));
    const int descriptor = file->replaces ? open_beside(file) : open(file->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, file->replaces ? "w+b" : "wb");
    if (!stream && descriptor >= 0) {
        close(descriptor);
        errno = ENOMEM;
    }
    return stream;
}

FILE *afe_outputs_open(afe_outputs *outputs, const char *path, afe_fault *fault) {
    if (!*path) return (void)afe_fail(fault, "an output has no file name"), NULL;
    named_file *file = add_file(outputs, path, false, fault);
    if (!file) return NULL;
    file->stream = open_stream(file);
    if (!file->stream) cannot_write(path, errno, fault);
    return file->stream;
}

bool afe_json_write(FILE *to, const json_t *json, afe_fault *fault) {
    /* A failed write shows at the commit, which knows the file's name. */
    if (json_dumpf(json, to, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) != 0 && !ferror(to))
        return afe_fail_memory(fault);
    fputc('\n', to);
    return true;
}

bool afe_outputs_json(afe_outputs *outputs, const char *path, const json_t *json, afe_fault *fault) {
    FILE *stream = afe_outputs_open(outputs, path, fault);
    return stream && afe_json_write(stream, json, fault);
}

const char *afe_outputs_path(const afe_outputs *outputs, size_t index) {
    for (size_t i = 0; i < outputs->count; i++)
        if (!outputs->file[i].is_input && index-- == 0) return outputs->file[i].path;
    return NULL;
}

bool afe_outputs_ok(const afe_outputs *outputs, afe_fault *fault) {
    for (size_t i = 0; i < outputs->count; i++) {
        const named_file *file = &outputs->file[i];
        if (!file->stream || !ferror(file->stream)) continue;
        /* A stream does not keep the cause. Its content is lost anyway, so one more write finds out. */
        errno = 0;
        fputc('\n', file->stream);
        fflush(file->stream);
        return cannot_write(file->path, errno, fault);
    }
    return true;
}

static bool finish_writing(named_file *file, afe_fault *fault) {
    if (!file->stream) return true;
    if (fflush(file->stream) != 0) return cannot_write(file->path, errno, fault);
    if (file->replaces && !file->temporary && name_temporary(file, fileno(file->stream)) < 0)
        return cannot_write(file->path, errno, fault);
    const bool closed = file->stream == stdout || fclose(file->stream) == 0;
    file->stream = NULL;
    return closed || cannot_write(file->path, errno, fault);
}

bool afe_outputs_commit(afe_outputs *outputs, afe_fault *fault) {
    if (!afe_outputs_ok(outputs, fault)) return false;
    for (size_t i = 0; i < outputs->count; i++)
        if (!finish_writing(&outputs->file[i], fault)) return false;
    for (size_t i = 0; i < outputs->count; i++) {
        named_file *file = &outputs->file[i];
        if (file->temporary && rename(file->temporary, file->target) != 0)
            return cannot_write(file->path, errno, fault);
        free(file->temporary);
        file->temporary = NULL;
    }
    return true;
}
