#define _GNU_SOURCE // NOLINT: for O_TMPFILE

#include "sim/io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_TEMPORARY_NAMES = 1000, COPY_BYTES = 1 << 16 };

int afe_folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static bool join(char joined[PATH_MAX], const char *folder, int length, const char *name) {
    errno = ENAMETOOLONG;
    return snprintf(joined, PATH_MAX, "%.*s%s", length, folder, name) < PATH_MAX;
}

bool afe_follow_links(const char *path, char target[PATH_MAX], bool *is_descriptor) {
    char name[PATH_MAX], folder[PATH_MAX], real[PATH_MAX + 1];
    if (!join(name, "", 0, path)) return false;
    for (int links = 0; links < MAX_LINKS; links++) {
        const int length = afe_folder_length(name);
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

int afe_name_beside(const char *target, int descriptor, char **name) {
    char path[PATH_MAX + 64], source[40];
    snprintf(source, sizeof source, "/proc/self/fd/%d", descriptor);
    const int length = afe_folder_length(target);
    for (int attempt = 0; attempt < MAX_TEMPORARY_NAMES; attempt++) {
        snprintf(path, sizeof path, "%.*s.%.100s.%ld-%d.tmp", length, target, target + length, (long)getpid(), attempt);
        char *kept = strdup(path);
        if (!kept) return errno = ENOMEM, -1;
        const int made = descriptor < 0 ? open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                                        : linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW);
        if (made >= 0) {
            *name = kept;
            return made;
        }
        const int error = errno;
        free(kept);
        errno = error;
        if (error != EEXIST) break;
    }
    return -1;
}

/* NFS, for one, cannot make a file without a name. */
int afe_create_beside(const char *target, char **name) {
    int descriptor = -1;
#ifdef O_TMPFILE
    char folder[PATH_MAX];
    if (access("/proc/self/fd", X_OK) == 0 && join(folder, target, afe_folder_length(target), ""))
        descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
    return descriptor >= 0 ? descriptor : afe_name_beside(target, -1, name);
}

bool afe_copy_file(int from, FILE *to) {
    char bytes[COPY_BYTES];
    for (off_t at = 0;;) {
        const ssize_t size = pread(from, bytes, sizeof bytes, at);
        if (size <= 0) return size == 0 && fflush(to) == 0;
        if (fwrite(bytes, 1, (size_t)size, to) != (size_t)size) return false;
        at += size;
    }
}
