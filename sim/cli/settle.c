/* afesim settle */
#include "sim/settle/settle.h"
#include "sim/cli/commands.h"
#include "sim/cli/options.h"

#include <string.h>

/* Every option from OPTION_KEY on is a key of afe_settle(), with "_" for "-". */
enum { OPTION_JSON = AFE_OPTION_OWN, OPTION_KEY };

static const struct option options[] = {{"chip", required_argument, NULL, OPTION_KEY},
                                        {"latency", required_argument, NULL, OPTION_KEY + 1},
                                        {"level", required_argument, NULL, OPTION_KEY + 2},
                                        {"within", required_argument, NULL, OPTION_KEY + 3},
                                        {"line-length", required_argument, NULL, OPTION_KEY + 4},
                                        {"black", required_argument, NULL, OPTION_KEY + 5},
                                        {"skip", required_argument, NULL, OPTION_KEY + 6},
                                        {"frame-length", required_argument, NULL, OPTION_KEY + 7},
                                        {"rows", required_argument, NULL, OPTION_KEY + 8},
                                        {"pixel-clock", required_argument, NULL, OPTION_KEY + 9},
                                        {"column", required_argument, NULL, OPTION_KEY + 10},
                                        {"separator", required_argument, NULL, OPTION_KEY + 11},
                                        {"decimal", required_argument, NULL, OPTION_KEY + 12},
                                        {"clpspeed", required_argument, NULL, OPTION_KEY + 13},
                                        {"fastupdate", required_argument, NULL, OPTION_KEY + 14},
                                        {"clpdm", required_argument, NULL, OPTION_KEY + 15},
                                        {"radix", required_argument, NULL, OPTION_KEY + 16},
                                        {"json", required_argument, NULL, OPTION_JSON},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

static const char help[] =
    "Usage: afesim settle TRACE.csv [options]\n"
    "Gives the settling figures of a code trace, and the clamp_gain that reproduces them.\n"
    "TRACE is from `afesim run -o`, or is any column or matrix of codes; - is standard input.\n"
    "\n"
    "  --chip NAME          the part, for its pipeline delay and the step of its clamp level\n"
    "  --latency CYCLES     the pipeline delay (default: the part's, or 9)\n"
    "  --level LSB          the clamp level (default: where the codes come to rest)\n"
    "  --within LSB         the band that counts as settled (default: 1)\n"
    "  --clpspeed on|off    AD9942: whether CLPSPEED was on; --fastupdate on|off likewise\n"
    "  --clpdm N            for a part with CLPDM: the pixels in its pulse, or 0 if it was off\n"
    "  --json FILE          the result as JSON; - is standard output\n"
    "  -h, --help           this text\n"
    "For a trace with no C flags, counting from 0:\n"
    "  --line-length N      codes in a line (default for a matrix: its row)\n"
    "  --black FIRST..LAST  the pixels of a line that CLPOB covers; or FIRST+COUNT\n"
    "  --skip N             codes before the first line\n"
    "  --frame-length N     lines in a frame, with --rows FIRST..LAST, if only some lines are clamped\n"
    "  --pixel-clock RATE   such as 25MHz, to get times too\n"
    "  --column NAME        the column of codes, by name or by number from 1\n"
    "  --separator NAME     tab, semicolon, bar, comma or space; --decimal point or comma (default: detected)\n"
    "  --radix NAME         hex, decimal, binary or octal (default: detected)\n"
    "\n"
    "Exit status: 0 a gain was fitted; 1 there is no transient, or no gain reproduces it; 2 wrong input.\n"
    "\n"
    "Examples:\n"
    "  afesim settle codes.csv --chip ad9944\n"
    "  afesim settle board.txt --chip ms9945 --line-length 800 --black 672..719 --level 128\n";

typedef struct {
    afe_scenario *settings;
    const char *json;
} request;

static bool take_option(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    if (option == OPTION_JSON) {
        asked->json = argument;
        return true;
    }
    char origin[32], key[32];
    snprintf(origin, sizeof origin, "--%s", options[option - OPTION_KEY].name);
    snprintf(key, sizeof key, "%s", options[option - OPTION_KEY].name);
    for (char *dash = key; (dash = strchr(dash, '-'));) *dash = '_';
    return afe_scenario_set_text(asked->settings, key, argument, origin, fault);
}

static int settle(const request *asked, int count, char **operand) {
    if (count != 1) return afe_cli_misuse("settle", "give one trace, not %d", count);
    afe_fault fault;
    afe_cli_catch_signals();
    afe_progress progress = afe_progress_start("settle");
    json_t *result = afe_settle(operand[0], asked->settings, afe_progress_show, &progress, &fault);
    afe_progress_end(&progress);
    const bool ok = result && (!asked->json || afe_cli_write_json(asked->json, result, operand[0], &fault));
    if (ok) afe_settle_print(result, afe_cli_text_stream(asked->json, NULL));
    const int status = ok ? (int)afe_result_exit(result) : afe_cli_fail(&fault);
    json_decref(result);
    return status;
}

int afe_command_settle(int argc, char **argv) {
    static const afe_cli_syntax syntax = {":h", options, help, take_option};
    request asked = {.settings = afe_scenario_create()};
    if (!asked.settings) return afe_cli_fail(&(afe_fault){.text = "out of memory"});
    int status = AFE_EXIT_PASS;
    if (afe_cli_parse(&syntax, argc, argv, &asked, &status)) status = settle(&asked, argc - optind, argv + optind);
    afe_scenario_destroy(asked.settings);
    return status;
}
