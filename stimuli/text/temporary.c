#include "stimuli/text/temporary.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

const char *afe_temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : P_tmpdir;
}

FILE *afe_temporary_file(void) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/afesim-XXXXXX", afe_temporary_folder());
    const int descriptor = mkstemp(path);
    if (descriptor < 0) return tmpfile();
    unlink(path);
    FILE *file = fdopen(descriptor, "w+b");
    if (!file) close(descriptor);
    return file;
}
