/* A child process that produces buffers of data, in shared memory. If it crashes, exits or loops forever, the parent
 * sees only that it failed. */
#ifndef AFE_FST_CHILD_H
#define AFE_FST_CHILD_H

#include <stdbool.h>
#include <stddef.h>

enum { AFE_CHILD_BUFFER = 1 << 18 };

typedef struct afe_child afe_child;

typedef struct {
    bool (*run)(afe_child *child, const void *user); /* in the child, on a copy of the parent's memory */
    const void *user;
    int descriptor;   /* the only one that stays open in the child */
    long cpu_seconds; /* the most that one buffer may take */
} afe_child_job;

/* NULL, with errno, on failure. The job may use malloc() and stdio, whose locks the C library resets in a fork.
 * AddressSanitizer's allocator does not, so with it no other thread may be running. */
afe_child *afe_child_start(const afe_child_job *job);
void afe_child_stop(afe_child *child);

/* In the parent: the next buffer, which lasts until the next call. Its size is 0 once the job has succeeded. False if
 * the job failed. */
bool afe_child_receive(afe_child *child, const char **bytes, size_t *size);

/* In the child: passes on `size` bytes of the present buffer, if there are any, and returns the buffer to fill next. */
char *afe_child_send(afe_child *child, size_t size);

#endif
