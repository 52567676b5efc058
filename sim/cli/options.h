/* What the commands share: options, messages, signals and the progress bar. */
#ifndef AFE_CLI_OPTIONS_H
#define AFE_CLI_OPTIONS_H

#include "sim/run/session.h"

#include <getopt.h>

/* ---- Messages on standard error. Those for errors return AFE_EXIT_BAD_INPUT. ---- */

int afe_cli_fail(const afe_fault *fault);
int afe_cli_misuse(const char *command, const char *format, ...) AFE_PRINTF(2, 3); /* also points to --help */

void afe_cli_warn(void *unused, const char *text); /* fits afe_notes */

/* ---- Options ---- */

/* A command numbers its own long options from AFE_OPTION_OWN. */
enum {
    AFE_OPTION_CHIP = 256,
    AFE_OPTION_TIMING,
    AFE_OPTION_PIN,
    AFE_OPTION_CCD,
    AFE_OPTION_CCD_B,
    AFE_OPTION_SET,
    AFE_OPTION_STRICT,
    AFE_OPTION_OWN
};

/* Rows for a command's option table, and their lines for its help. afe_cli_scenario() acts on them. */
// clang-format off
#define AFE_SCENARIO_OPTIONS                                  \
    {"chip", required_argument, NULL, AFE_OPTION_CHIP},       \
    {"timing", required_argument, NULL, AFE_OPTION_TIMING},   \
    {"pin", required_argument, NULL, AFE_OPTION_PIN},         \
    {"ccd", required_argument, NULL, AFE_OPTION_CCD},         \
    {"ccd-b", required_argument, NULL, AFE_OPTION_CCD_B},     \
    {"strict", no_argument, NULL, AFE_OPTION_STRICT},         \
    {"set", required_argument, NULL, AFE_OPTION_SET}
// clang-format on
#define AFE_SCENARIO_HELP                                                                                              \
    "  --chip NAME        the part; `afesim chips` lists them\n"                                                       \
    "  --timing FILE      pins from a VCD, .vcd.gz or logic analyser's CSV; - is standard input\n"                     \
    "  --pin PIN=SIGNAL   bind a pin to a signal (its path, or the last parts of it), or tie it to 0 or 1\n"           \
    "  --ccd FILE         the CCD waveform; --ccd-b FILE for a second channel\n"                                       \
    "  --strict           a warning that is not waived fails the run\n"                                                \
    "  --set KEY=VALUE    any scenario key, such as registers.vga_gain=512\n"

typedef struct {
    const char *letters;          /* as for getopt, starting ":h" */
    const struct option *options; /* with {"help", no_argument, NULL, 'h'} */
    const char *help;
    /* Gets every option but the scenario's and help. May be NULL. */
    bool (*take)(void *user, int option, const char *argument, afe_fault *fault);
} afe_cli_syntax;

/* True if the command should go on; its operands are then argv[optind] onwards. Otherwise the help or what is wrong
 * has been printed, and `status` is the exit status. */
bool afe_cli_parse(const afe_cli_syntax *syntax, int argc, char **argv, void *user, int *status);

/* After afe_cli_parse(): the scenario in the only operand, if there is one, with the scenario options on top. */
afe_scenario *afe_cli_scenario(const afe_cli_syntax *syntax, int argc, char **argv, afe_fault *fault);

/* Where text for people goes: standard error if either output (NULL if not asked for) is standard output. */
FILE *afe_cli_text_stream(const char *json, const char *junit);

/* Writes one JSON file safely. `input` (may be NULL) is a file that it must not replace. */
bool afe_cli_write_json(const char *path, const json_t *json, const char *input, afe_fault *fault);

/* ---- Signals ----
 * After afe_cli_catch_signals(), Ctrl-C, SIGTERM and SIGHUP only set a flag. The command stops, cleans up and returns,
 * and main() then dies of that signal. main() also reports a failed write to standard output. */

void afe_cli_catch_signals(void);
int afe_cli_interrupted(void); /* the signal, or 0 */

/* ---- Progress: a bar on standard error, only on a terminal and only once the work has taken a moment ---- */

typedef struct {
    const char *label;
    bool terminal, visible;
    double started, drawn;
} afe_progress;

afe_progress afe_progress_start(const char *label);
/* Fits afe_session_options.progress: false once interrupted. Call it from one thread at a time. */
bool afe_progress_show(void *progress, double done);
void afe_progress_end(afe_progress *progress);

#endif
