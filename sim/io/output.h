/* The files that one command writes. Each is written beside its target and renamed when all have succeeded, so a
 * failure leaves earlier files as they were. A file that is already open, as after `>` or `>>`, is appended to at that
 * moment. Only pipes, terminals and other devices get their text as it is written. */
#ifndef AFE_IO_OUTPUT_H
#define AFE_IO_OUTPUT_H

#include "models/base/fault.h"

#include <jansson.h>
#include <stdio.h>

typedef struct afe_outputs afe_outputs;

afe_outputs *afe_outputs_create(void);

/* Removes whatever was not committed. */
void afe_outputs_destroy(afe_outputs *outputs);

/* Names an input. It is an error for it to be an output too, in whichever order they are named. */
bool afe_outputs_protect(afe_outputs *outputs, const char *input, afe_fault *fault);

/* "-" is standard output. The stream belongs to `outputs`; write errors show in afe_outputs_ok() and at the commit. */
FILE *afe_outputs_open(afe_outputs *outputs, const char *path, afe_fault *fault);
/* For a format that must be a whole file. The stream can seek and be read, and even a pipe gets nothing before the
 * commit. Refuses to append to a file that is not empty. */
FILE *afe_outputs_open_binary(afe_outputs *outputs, const char *path, afe_fault *fault);
bool afe_outputs_json(afe_outputs *outputs, const char *path, const json_t *json, afe_fault *fault);

/* Writes to a stream from afe_outputs_open(). */
bool afe_json_write(FILE *to, const json_t *json, afe_fault *fault);

/* The paths opened so far, from index 0; NULL past the last. */
const char *afe_outputs_path(const afe_outputs *outputs, size_t index);

/* True for "-", and for any other name of what standard output goes to. */
bool afe_is_standard_output(const char *path);

bool afe_outputs_ok(const afe_outputs *outputs, afe_fault *fault);
bool afe_outputs_commit(afe_outputs *outputs, afe_fault *fault);

#endif
