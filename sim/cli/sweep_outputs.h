/* The outputs that `sweep` and `merge` share. */
#ifndef AFE_CLI_SWEEP_OUTPUTS_H
#define AFE_CLI_SWEEP_OUTPUTS_H

#include "sim/cli/options.h"

enum { AFE_OPTION_SWEEP_JSON = AFE_OPTION_OWN, AFE_OPTION_SWEEP_JUNIT, AFE_OPTION_SWEEP_CSV, AFE_OPTION_SWEEP_OWN };

// clang-format off
#define AFE_SWEEP_OUTPUT_OPTIONS                                \
    {"output", required_argument, NULL, 'o'},                   \
    {"json", required_argument, NULL, AFE_OPTION_SWEEP_JSON},   \
    {"junit", required_argument, NULL, AFE_OPTION_SWEEP_JUNIT}, \
    {"csv", required_argument, NULL, AFE_OPTION_SWEEP_CSV}
// clang-format on
#define AFE_SWEEP_OUTPUT_HELP                                                                                          \
    "  -o FILE            the table, by extension: .csv .html .json, or .xml for JUnit; may repeat\n"                  \
    "  --json FILE        likewise --junit and --csv, whatever the extension; - is standard output\n"

enum { AFE_MAX_SWEEP_OUTPUTS = 16 };

/* Start as {0}. */
typedef struct {
    struct {
        int format;
        const char *path;
        FILE *stream;
    } file[AFE_MAX_SWEEP_OUTPUTS];
    size_t count;
    afe_outputs *outputs;
} afe_sweep_outputs;

bool afe_sweep_outputs_take(void *outputs, int option, const char *path, afe_fault *fault);

/* Before the work, so that a wrong path costs no time. */
bool afe_sweep_outputs_open(afe_sweep_outputs *outputs, afe_fault *fault);

/* Writes and prints `sweep`, or reports `fault` if it is NULL. Releases both, and returns the exit status. */
int afe_sweep_outputs_finish(afe_sweep_outputs *outputs, json_t *sweep, afe_fault *fault);

#endif
