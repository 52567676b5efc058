#define _GNU_SOURCE // NOLINT: for renameat2()

#include "sim/io/output.h"

#include "sim/io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file, whatever it is called: by its inode where it exists, and by its path with every link followed. */
typedef struct {
    char *path, *target;
    bool is_input;
    bool exists, is_descriptor;
    struct stat status;
    FILE *stream;      /* what the caller writes to */
    bool replaces;     /* the stream is a file beside the target, to be renamed */
    char *temporary;   /* that file's name; NULL while it has none */
    bool renamed;      /* at the commit */
    char *earlier;     /* where the replaced file is kept until the commit has succeeded */
    FILE *destination; /* if the stream is a temporary file that the commit copies */
    off_t copied_at;   /* where that copy starts in a regular file; negative before then */
} named_file;

struct afe_outputs {
    named_file *file;
    size_t count, capacity;
};

afe_outputs *afe_outputs_create(void) { return calloc(1, sizeof(afe_outputs)); }

static bool close_stream(FILE *stream) { return !stream || stream == stdout || fclose(stream) == 0; }

static void remove_file(char **name) {
    if (*name) unlink(*name);
    free(*name);
    *name = NULL;
}

void afe_outputs_destroy(afe_outputs *outputs) {
    if (!outputs) return;
    for (named_file *file = outputs->file; outputs->count--; file++) {
        close_stream(file->stream);
        close_stream(file->destination);
        remove_file(&file->temporary);
        free(file->earlier);
        free(file->path);
        free(file->target);
    }
    free(outputs->file);
    free(outputs);
}

static const char *shown_path(const char *path) { return strcmp(path, "-") == 0 ? "standard output" : path; }

static bool cannot_write(const char *path, int error, afe_fault *fault) {
    if (error == ENOMEM) return afe_fail_memory(fault);
    return afe_fail(fault, "%s: cannot write: %s", shown_path(path),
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
    named_file file = {.is_input = is_input, .copied_at = -1};
    const bool dash = strcmp(path, "-") == 0;
    file.exists = (dash ? fstat(is_input ? STDIN_FILENO : STDOUT_FILENO, &file.status) : stat(path, &file.status)) == 0;
    if (!dash && !afe_follow_links(path, target, &file.is_descriptor) && !is_input) {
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

/* ---- Opening ---- */

static FILE *stream_of(int descriptor, const char *mode) {
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
    if (!stream && descriptor >= 0) {
        close(descriptor);
        errno = ENOMEM;
    }
    return stream;
}

/* Only root can keep another user's ownership, but any member of the group can keep the group. */
static bool keep_owner(int descriptor, const struct stat *status) {
    return fchown(descriptor, status->st_uid, status->st_gid) == 0 ||
           fchown(descriptor, (uid_t)-1, status->st_gid) == 0;
}

static FILE *open_replacement(named_file *file) {
    if (file->exists && access(file->target, W_OK) != 0) return NULL;
    const int descriptor = afe_create_beside(file->target, &file->temporary);
    if (descriptor >= 0 && file->exists) {
        fchmod(descriptor, file->status.st_mode & 0777);
        keep_owner(descriptor, &file->status);
    }
    return stream_of(descriptor, "w+b");
}

/* One of our own descriptors is duplicated, not opened again, so that its other users write after us, not over us. */
static FILE *open_in_place(const named_file *file) {
    if (afe_is_standard_output(file->path)) return stdout;
    struct stat own;
    const int number = file->is_descriptor ? (int)strtol(file->target + afe_folder_length(file->target), NULL, 10) : -1;
    const bool is_own =
        fstat(number, &own) == 0 && same_inode(&own, &file->status) && (fcntl(number, F_GETFL) & O_ACCMODE) != O_RDONLY;
    return stream_of(is_own ? fcntl(number, F_DUPFD_CLOEXEC, 0) : open(file->path, O_WRONLY | O_APPEND | O_CLOEXEC),
                     "wb");
}

/* The temporary file goes on the destination's own disk if it can: /tmp may be small. */
static bool hold_back(named_file *file) {
    char link[40], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(file->stream));
    int descriptor = -1;
    if (S_ISREG(file->status.st_mode) && readlink(link, path, sizeof path - 1) > 0)
        descriptor = afe_create_beside(path, &file->temporary);
    if (descriptor < 0) {
        snprintf(path, sizeof path, "%s/afesim", afe_temporary_folder());
        descriptor = afe_create_beside(path, &file->temporary);
    }
    if (descriptor >= 0) remove_file(&file->temporary);
    FILE *held = stream_of(descriptor, "w+b");
    if (!held) return false;
    file->destination = file->stream;
    file->stream = held;
    return true;
}

static bool cannot_hold_back(const named_file *file, afe_fault *fault) {
    if (errno == ENOMEM) return afe_fail_memory(fault);
    return afe_fail(fault, "%s: cannot make a temporary file in %s: %s", shown_path(file->path), afe_temporary_folder(),
                    strerror(errno));
}

static bool open_stream(named_file *file, afe_fault *fault) {
    if (strlen(file->target + afe_folder_length(file->target)) > NAME_MAX)
        return cannot_write(file->path, ENAMETOOLONG, fault);
    const bool is_regular = !file->exists || S_ISREG(file->status.st_mode);
    file->replaces = is_regular && !file->is_descriptor && !afe_is_standard_output(file->path);
    file->stream = file->replaces ? open_replacement(file) : open_in_place(file);
    if (!file->stream) return cannot_write(file->path, errno, fault);
    return file->replaces || !S_ISREG(file->status.st_mode) || hold_back(file) || cannot_hold_back(file, fault);
}

FILE *afe_outputs_open(afe_outputs *outputs, const char *path, afe_fault *fault) {
    if (!*path) return (void)afe_fail(fault, "an output has no file name"), NULL;
    named_file *file = add_file(outputs, path, false, fault);
    return file && open_stream(file, fault) ? file->stream : NULL;
}

FILE *afe_outputs_open_binary(afe_outputs *outputs, const char *path, afe_fault *fault) {
    if (!afe_outputs_open(outputs, path, fault)) return NULL;
    named_file *file = &outputs->file[outputs->count - 1];
    if (file->destination && file->status.st_size > 0) {
        afe_fault_set(fault, "%s: the file is not empty, and this format cannot be appended to one", shown_path(path));
        return NULL;
    }
    return file->replaces || file->destination || hold_back(file) || cannot_hold_back(file, fault) ? file->stream
                                                                                                   : NULL;
}

/* ---- Writing ---- */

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

/* ---- The commit. Each step sets errno if it fails. ---- */

/* Without the sync, a power cut after the rename could leave an empty file in place of both the old and the new. */
static bool finish_writing(named_file *file) {
    if (fflush(file->stream) != 0) return false;
    if (file->destination) return true;
    if (file->replaces) {
        const int descriptor = fileno(file->stream);
        if (fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP) return false;
        if (!file->temporary && afe_name_beside(file->target, descriptor, &file->temporary) < 0) return false;
    }
    const bool closed = close_stream(file->stream);
    file->stream = NULL;
    return closed;
}

static bool copy_to_destination(named_file *file) {
    if (!file->destination) return true;
    if (S_ISREG(file->status.st_mode) && fseeko(file->destination, 0, SEEK_END) == 0)
        file->copied_at = ftello(file->destination);
    return afe_copy_file(fileno(file->stream), file->destination);
}

/* Keeps the earlier file under another name. Where the file system can exchange two names, the target is never
 * absent. */
static bool replace_reversibly(named_file *file) {
#ifdef RENAME_EXCHANGE
    if (renameat2(AT_FDCWD, file->temporary, AT_FDCWD, file->target, RENAME_EXCHANGE) == 0) {
        file->earlier = file->temporary;
        file->temporary = NULL;
        return true;
    }
#endif
    const int reserved = afe_name_beside(file->target, -1, &file->earlier);
    if (reserved < 0) return false;
    close(reserved);
    if (rename(file->target, file->earlier) == 0) return rename(file->temporary, file->target) == 0;
    const int error = errno;
    remove_file(&file->earlier);
    errno = error;
    return false;
}

static bool put_in_place(named_file *file, bool is_last) {
    struct stat status;
    if (!file->replaces) return true;
    const bool reversibly = !is_last && lstat(file->target, &status) == 0 && !S_ISDIR(status.st_mode);
    file->renamed = reversibly ? replace_reversibly(file) : rename(file->temporary, file->target) == 0;
    if (!file->renamed) return false;
    free(file->temporary);
    file->temporary = NULL;
    return true;
}

static bool undo(named_file *file) {
    if (file->earlier) return rename(file->earlier, file->target) == 0;
    if (file->renamed) return unlink(file->target) == 0;
    if (file->copied_at < 0) return true;
    fflush(file->destination);
    const int descriptor = fileno(file->destination);
    return ftruncate(descriptor, file->copied_at) == 0 && lseek(descriptor, 0, SEEK_END) >= 0;
}

/* The file that failed, or NULL. */
static const named_file *try_commit(afe_outputs *outputs) {
    named_file *const file = outputs->file;
    size_t last = 0;
    for (size_t i = 0; i < outputs->count; i++) {
        if (file[i].stream && !finish_writing(&file[i])) return &file[i];
        if (file[i].replaces) last = i;
    }
    for (size_t i = 0; i < outputs->count; i++)
        if (!copy_to_destination(&file[i])) return &file[i];
    for (size_t i = 0; i < outputs->count; i++)
        if (!put_in_place(&file[i], i == last)) return &file[i];
    return NULL;
}

bool afe_outputs_commit(afe_outputs *outputs, afe_fault *fault) {
    if (!afe_outputs_ok(outputs, fault)) return false;
    const named_file *failed = try_commit(outputs);
    if (failed) cannot_write(failed->path, errno, fault);
    for (size_t i = 0; i < outputs->count; i++) {
        named_file *file = &outputs->file[i];
        if (!failed)
            remove_file(&file->earlier);
        else if (!undo(file))
            afe_fault_append(fault, "; %s could not be restored%s%s", shown_path(file->path),
                             file->earlier ? " from " : "", file->earlier ? file->earlier : "");
    }
    return !failed;
}
