/* Why something was refused, in words for the user. */
#ifndef AFE_BASE_FAULT_H
#define AFE_BASE_FAULT_H

#include <stdbool.h>

#define AFE_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define AFE_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
    char text[1024];
    bool no_memory;
} afe_fault;

void afe_fault_set(afe_fault *fault, const char *format, ...) AFE_PRINTF(2, 3);
void afe_fault_prefix(afe_fault *fault, const char *format, ...) AFE_PRINTF(2, 3);
void afe_fault_append(afe_fault *fault, const char *format, ...) AFE_PRINTF(2, 3);

/* Each is false, for `return afe_fail(...)`. afe_fail_at() puts a place, such as "file:line", before the cause. */
#define afe_fail(fault, ...) (afe_fault_set(fault, __VA_ARGS__), false)
#define afe_fail_at(fault, ...) (afe_fault_prefix(fault, __VA_ARGS__), false)
#define afe_fail_memory(fault) (afe_fault_set(fault, "out of memory"), (fault)->no_memory = true, false)

/* Where warnings go that do not stop the work. A NULL afe_notes, or a NULL `add`, drops them. */
typedef struct {
    void (*add)(void *user, const char *text);
    void *user;
} afe_notes;

void afe_note(const afe_notes *notes, const char *format, ...) AFE_PRINTF(2, 3);

#endif
