#define _GNU_SOURCE /* for sched_getaffinity() */

#include "sim/sweep/sweep.h"
#include "models/base/quantity.h"
#include "sim/cli/commands.h"
#include "sim/cli/sweep_outputs.h"
#include "sim/listeners/listeners.h"

#include <sched.h>
#include <string.h>
#include <unistd.h>

enum { OPTION_VARY = AFE_OPTION_SWEEP_OWN, OPTION_SHARD };

static const char help[] =
    "Usage: afesim sweep [SCENARIO.yaml] --vary KEY=VALUES... [options]\n"
    "Runs the scenario at every combination of the values. Two keys give a pass/fail map.\n"
    "\n"
    "  --vary KEY=VALUES  any scenario key: A,B,C or FROM..TO[:STEP] or FROM..TO:xFACTOR; may repeat\n"
    "  -j, --jobs N       threads; the default is one for each core\n"
    "  --shard I/N        only part I of N, from 1; `afesim merge` joins the parts' JSON\n" AFE_SWEEP_OUTPUT_HELP
        AFE_SCENARIO_HELP "\n"
    "Exit status: 0 every point passed, 1 a point failed or could not run, 2 the command or an input is wrong.\n"
    "\n"
    "Examples:\n"
    "  afesim sweep camera.yaml --vary timing.shp=10%..40%:5% --vary timing.shd=60%..90%:5% -o map.html\n"
    "  afesim sweep camera.yaml --vary params.clamp_gain=1/128,1/256,1/512 --junit settling.xml\n"
    "  afesim sweep camera.yaml --vary seed=1..1000 --shard 3/8 --json shard-3.json\n";

typedef struct {
    afe_sweep_plan plan;
    afe_sweep_outputs outputs;
    afe_fault note[AFE_SWEEP_MAX_AXES]; /* at most one for each --vary */
    size_t notes;
} request;

static void keep_note(void *user, const char *text) {
    request *asked = user;
    if (asked->notes < AFE_COUNT(asked->note)) afe_fault_set(&asked->note[asked->notes++], "%s", text);
}

/* The points' results repeat what is said of the scenario. */
static void comment(afe_scenario *scenario, const request *asked) {
    static const char *const files[] = {"outputs", "json", "junit", "clamp.record"};
    for (size_t i = 0; i < asked->notes; i++)
        afe_scenario_comment(scenario, AFE_COMMENT_WARNING, NULL, "%s", asked->note[i].text);
    for (size_t i = 0; i < AFE_COUNT(files); i++)
        if (afe_scenario_has(scenario, files[i]) && afe_scenario_place(scenario, files[i]).is_file)
            fprintf(stderr, "%s: `%s` is not used, because a sweep writes no files for its points\n",
                    afe_scenario_place(scenario, files[i]).origin, files[i]);
}

static bool read_count(const char *text, size_t most, size_t *count) {
    int64_t number = 0;
    afe_fault unused;
    if (!afe_parse_integer(text, &number, &unused) || number < 1 || (uint64_t)number > most) return false;
    *count = (size_t)number;
    return true;
}

static bool read_shard(const char *text, afe_sweep_plan *plan) {
    const char *slash = strchr(text, '/');
    char index[24];
    if (!slash || slash - text >= (long)sizeof index) return false;
    snprintf(index, sizeof index, "%.*s", (int)(slash - text), text);
    return read_count(slash + 1, AFE_SWEEP_MAX_POINTS, &plan->shards) && read_count(index, plan->shards, &plan->shard);
}

static bool take(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    switch (option) {
    case OPTION_VARY: return afe_sweep_add_axis(asked->plan.axes, argument, &(afe_notes){keep_note, asked}, fault);
    case OPTION_SHARD:
        return read_shard(argument, &asked->plan) ||
               afe_fail(fault, "--shard %s: write I/N, with I from 1 to N and N at most %d", argument,
                        AFE_SWEEP_MAX_POINTS);
    case 'j':
        return read_count(argument, AFE_SWEEP_MAX_THREADS, &asked->plan.threads) ||
               afe_fail(fault, "-j %s: give a number of threads from 1 to %d", argument, AFE_SWEEP_MAX_THREADS);
    default: return afe_sweep_outputs_take(&asked->outputs, option, argument, fault);
    }
}

/* A batch system gives a job only some of the machine's cores. */
static size_t usable_cores(void) {
    cpu_set_t allowed;
    const long count =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}

static int sweep(const afe_cli_syntax *syntax, int argc, char **argv, request *asked) {
    afe_fault fault = {0};
    afe_scenario *scenario = afe_cli_scenario(syntax, argc, argv, &fault);
    json_t *result = NULL;
    if (scenario && afe_sweep_outputs_open(&asked->outputs, &fault)) {
        comment(scenario, asked);
        afe_progress progress = afe_progress_start("sweep");
        afe_sweep_plan plan = asked->plan;
        plan.listeners = afe_standard_listeners;
        plan.scenario = scenario;
        plan.outputs = asked->outputs.outputs;
        plan.progress = afe_progress_show;
        plan.user = &progress;
        result = afe_sweep_run(&plan, &fault);
        afe_progress_end(&progress);
    }
    afe_scenario_destroy(scenario);
    return afe_sweep_outputs_finish(&asked->outputs, result, &fault);
}

int afe_command_sweep(int argc, char **argv) {
    static const struct option options[] = {{"vary", required_argument, NULL, OPTION_VARY},
                                            {"jobs", required_argument, NULL, 'j'},
                                            {"shard", required_argument, NULL, OPTION_SHARD},
                                            AFE_SWEEP_OUTPUT_OPTIONS,
                                            AFE_SCENARIO_OPTIONS,
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    static const afe_cli_syntax syntax = {":hj:o:", options, help, take};
    request asked = {.plan = {.axes = json_array(), .threads = usable_cores()}};
    int status = 0;
    if (afe_cli_parse(&syntax, argc, argv, &asked, &status))
        status = json_array_size(asked.plan.axes) ? sweep(&syntax, argc, argv, &asked)
                                                  : afe_cli_misuse("sweep", "nothing to vary: give --vary KEY=A,B,C");
    json_decref(asked.plan.axes);
    return status;
}
