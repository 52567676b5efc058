/* afesim run */
#include "sim/cli/commands.h"
#include "sim/cli/options.h"
#include "sim/listeners/listeners.h"
#include "sim/signoff/command.h"

#include <stdlib.h>

enum { OPTION_JSON = AFE_OPTION_OWN, OPTION_JUNIT, OPTION_CLAMP_RECORD, OPTION_UPDATE_GOLDEN };

static const struct option options[] = {AFE_SCENARIO_OPTIONS,
                                        {"output", required_argument, NULL, 'o'},
                                        {"json", required_argument, NULL, OPTION_JSON},
                                        {"junit", required_argument, NULL, OPTION_JUNIT},
                                        {"clamp-record", required_argument, NULL, OPTION_CLAMP_RECORD},
                                        {"update-golden", no_argument, NULL, OPTION_UPDATE_GOLDEN},
                                        {"quiet", no_argument, NULL, 'q'},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

static const char help[] =
    "Usage: afesim run [SCENARIO.yaml] [options]\n"
    "Simulates a chip, checks its timing and registers, and exports the result.\n"
    "\n" AFE_SCENARIO_HELP //
    "  -o, --output FILE  an output, by extension: .csv .vcd .fst .wav .png .npy .html .json .xml; may repeat\n"
    "  --json FILE        the result as JSON; - is standard output\n"
    "  --junit FILE       the result as JUnit XML; - is standard output\n"
    "  --clamp-record FILE  each CLPOB pulse's mean, error and correction, as CSV\n"
    "  --update-golden    rewrite the golden trace of expect.golden from this run\n"
    "  -q, --quiet        print the summary only if the run fails\n"
    "  -h, --help         this text\n"
    "\n"
    "Without --timing the built-in generator drives the pins, and the sensor model feeds CCDIN.\n"
    "Exit status: 0 passed; 1 a check or expectation failed, or nothing was evaluated; 2 wrong input.\n"
    "\n"
    "Examples:\n"
    "  afesim run --chip ad9944 --set sensor.scene=chart -o picture.png -o report.html\n"
    "  afesim run --chip ad9944 --timing dump.vcd --pin dataclk=tb.adc_clk\n"
    "  afesim run --chip ms9945 --timing dump.vcd --ccd ccd.wav -o codes.csv\n"
    "  afesim run --chip ad9845b --timing dump.fst --junit checks.xml\n"
    "  afesim run settle.yaml --set 'writes=[{at: 2 ms, register: vga_gain, value: 512}]' --json -\n";

typedef struct {
    const char *json, *junit, *clamp_record;
    const char **output; /* with room for every argument */
    size_t outputs;
    char *command;
    bool update_golden, quiet;
} request;

static bool take_option(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    (void)fault;
    if (option == 'o') asked->output[asked->outputs++] = argument;
    if (option == 'q') asked->quiet = true;
    if (option == OPTION_JSON) asked->json = argument;
    if (option == OPTION_JUNIT) asked->junit = argument;
    if (option == OPTION_CLAMP_RECORD) asked->clamp_record = argument;
    if (option == OPTION_UPDATE_GOLDEN) asked->update_golden = true;
    return true;
}

static const afe_cli_syntax syntax = {":ho:q", options, help, take_option};

static bool add_request(afe_scenario *scenario, const request *asked, afe_fault *fault) {
    const char *const settings[][3] = {{"json", asked->json, "--json"},
                                       {"junit", asked->junit, "--junit"},
                                       {"clamp.record", asked->clamp_record, "--clamp-record"},
                                       {"update_golden", asked->update_golden ? "true" : NULL, "--update-golden"}};
    for (size_t i = 0; i < AFE_COUNT(settings); i++)
        if (settings[i][1] && !afe_scenario_set_text(scenario, settings[i][0], settings[i][1], settings[i][2], fault))
            return false;
    const size_t listed = afe_scenario_length(scenario, "outputs");
    for (size_t i = 0; i < asked->outputs; i++) {
        char key[32];
        snprintf(key, sizeof key, "outputs.%zu", listed + i);
        if (!afe_scenario_set_text(scenario, key, asked->output[i], "-o", fault)) return false;
    }
    return true;
}

static FILE *summary_stream(const json_t *result) {
    size_t i = 0;
    const json_t *path = NULL;
    json_array_foreach(json_object_get(result, "outputs"), i, path) {
        if (afe_is_standard_output(json_string_value(path))) return stderr;
    }
    return stdout;
}

static int run(const request *asked, int argc, char **argv) {
    afe_fault fault;
    afe_cli_catch_signals();
    afe_progress progress = afe_progress_start("run");
    const afe_session_options session = {.listeners = afe_standard_listeners,
                                         .command = asked->command,
                                         .progress = afe_progress_show,
                                         .user = &progress};
    afe_scenario *scenario = afe_cli_scenario(&syntax, argc, argv, &fault);
    const bool ready = scenario && add_request(scenario, asked, &fault);
    json_t *result = ready ? afe_run_scenario(scenario, &session, &fault) : NULL;
    afe_progress_end(&progress);
    afe_scenario_destroy(scenario);
    if (!result) return afe_cli_fail(&fault);
    const afe_exit status = afe_result_exit(result);
    if (!asked->quiet || status != AFE_EXIT_PASS)
        afe_result_summary(result, afe_standard_listeners, summary_stream(result));
    json_decref(result);
    return (int)status;
}

int afe_command_run(int argc, char **argv) {
    request asked = {.output = (const char **)calloc((size_t)argc, sizeof(char *))};
    if (!asked.output) return afe_cli_fail(&(afe_fault){.text = "out of memory"});
    int status = AFE_EXIT_PASS;
    asked.command = afe_shell_command("afesim", argc, argv); /* before the parser reorders the arguments */
    if (afe_cli_parse(&syntax, argc, argv, &asked, &status)) status = run(&asked, argc, argv);
    free((void *)asked.output);
    free(asked.command);
    return status;
}
