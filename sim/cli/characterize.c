/* afesim characterize */
#include "sim/characterize/characterize.h"
#include "models/base/names.h"
#include "sim/cli/commands.h"
#include "sim/cli/options.h"
#include "sim/report/report.h"

#include <string.h>

enum { OPTION_JSON = AFE_OPTION_OWN };

static const struct option options[] = {{"chip", required_argument, NULL, AFE_OPTION_CHIP},
                                        {"set", required_argument, NULL, AFE_OPTION_SET},
                                        {"output", required_argument, NULL, 'o'},
                                        {"json", required_argument, NULL, OPTION_JSON},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

static const char help[] =
    "Usage: afesim characterize CHIP [options]\n"
    "Measures the model through its pins, and prints each figure beside the data sheet's min, typ and max.\n"
    "\n"
    "  --set KEY=VALUE         seed, analog, or params.NAME\n"
    "  -o, --output FILE.html  the table with plots of gain, DNL, nonlinearity and noise\n"
    "  --json FILE             the result as JSON; - is standard output\n"
    "  -h, --help              this text\n"
    "\n"
    "Exit status: 0 every figure is inside the sheet's limits; 1 one is not; 2 wrong input.\n"
    "\n"
    "Examples:\n"
    "  afesim characterize ad9944\n"
    "  afesim characterize ad9942 --set seed=7 -o ad9942.html\n";

typedef struct {
    const char *json, *page;
} request;

static bool take_option(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    if (option == OPTION_JSON) {
        asked->json = argument;
        return true;
    }
    const char *extension = strrchr(argument, '.');
    if (!extension || !afe_same_name(extension, ".html"))
        return afe_fail(fault, "-o: '%.200s' is not an .html file; --json gives the figures", argument);
    if (asked->page) return afe_fail(fault, "-o: there is one page, but '%.200s' is a second", argument);
    asked->page = argument;
    return true;
}

static const afe_cli_syntax syntax = {":ho:", options, help, take_option};

static bool write_files(const request *asked, const json_t *result, afe_fault *fault) {
    afe_outputs *outputs = afe_outputs_create();
    if (!outputs) return afe_fail_memory(fault);
    bool ok = !asked->json || afe_outputs_json(outputs, asked->json, result, fault);
    if (ok && asked->page) {
        FILE *page = afe_outputs_open(outputs, asked->page, fault);
        ok = page && afe_report_characterization(result, page, fault);
    }
    ok = ok && afe_outputs_commit(outputs, fault);
    afe_outputs_destroy(outputs);
    return ok;
}

int afe_command_characterize(int argc, char **argv) {
    request asked = {0};
    int status = AFE_EXIT_PASS;
    if (!afe_cli_parse(&syntax, argc, argv, &asked, &status)) return status;
    if (argc - optind > 1) return afe_cli_misuse(argv[0], "give one chip, not %d", argc - optind);
    /* The operand is a part, not a scenario file. getopt has moved it behind the options. */
    const char *chip = optind < argc ? argv[optind] : NULL;
    afe_fault fault;
    afe_cli_catch_signals();
    afe_scenario *scenario = afe_cli_scenario(&syntax, optind, argv, &fault);
    const bool ready = scenario && (!chip || afe_scenario_set_text(scenario, "chip", chip, "characterize", &fault));
    json_t *result = ready ? afe_characterize(scenario, &fault) : NULL;
    afe_scenario_destroy(scenario);
    const bool ok = result && !afe_cli_interrupted() && write_files(&asked, result, &fault);
    if (ok) afe_characterization_print(result, afe_cli_text_stream(asked.json, NULL));
    status = ok ? (int)afe_result_exit(result) : afe_cli_fail(&fault);
    json_decref(result);
    return status;
}
