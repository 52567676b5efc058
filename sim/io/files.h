/* Paths and temporary files. A function that fails sets errno. */
#ifndef AFE_IO_FILES_H
#define AFE_IO_FILES_H

#include "stimuli/text/temporary.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

/* The length of a path's folder, with its last slash. */
int afe_folder_length(const char *path);

/* The path with every link followed, even one that dangles. A descriptor's name (/dev/stderr, /dev/fd/3) is followed
 * only as far as /proc, and sets `is_descriptor`. */
bool afe_follow_links(const char *path, char target[PATH_MAX], bool *is_descriptor);

/* A new file in the target's folder, open for reading and writing. Where the file system allows, it has no name, so
 * that nothing is left however the process dies. Otherwise `name` is set; free() it. Negative on failure. */
int afe_create_beside(const char *target, char **name);

/* Gives such a file a hidden name in the target's folder. With a negative `descriptor` it creates an empty file
 * instead, and returns its descriptor. */
int afe_name_beside(const char *target, int descriptor, char **name);

/* Appends the whole of a file to a stream, and flushes it. */
bool afe_copy_file(int from, FILE *to);

#endif
