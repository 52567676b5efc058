/* afesim merge: the shards of a sweep, or the runs of a regression. */
#include "sim/cli/commands.h"
#include "sim/cli/sweep_outputs.h"
#include "sim/io/json.h"
#include "sim/report/regression.h"
#include "sim/signoff/regression.h"
#include "sim/sweep/sweep.h"

#include <string.h>

enum { OPTION_STRICT = AFE_OPTION_SWEEP_OWN };

static const char help[] =
    "Usage: afesim merge FILE.json... [options]\n"
    "Makes one result from the runs of a regression, or from the shards of a sweep.\n"
    "Runs give each verdict, the worst margins, and the checks, modes and register fields never exercised.\n"
    "Shards must each be there once, and all be of the same sweep.\n"
    "A merged result may be given alone, to write it in another format.\n"
    "\n" AFE_SWEEP_OUTPUT_HELP //
    "  --strict           for runs: also fail if a check that applies was never exercised\n"
    "\n"
    "Exit status: 0 every run or point passed, 1 one failed or could not run, 2 the command or a file is wrong.\n"
    "\n"
    "Examples:\n"
    "  afesim merge results/*.json --strict --junit regression.xml -o regression.html\n"
    "  afesim merge shard-*.json --json sweep.json -o sweep.html\n";

typedef struct {
    afe_sweep_outputs outputs;
    bool strict;
    json_t *shards, *regression; /* the first file decides which there is */
} request;

static bool take_option(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    asked->strict |= option == OPTION_STRICT;
    return option == OPTION_STRICT || afe_sweep_outputs_take(&asked->outputs, option, argument, fault);
}

static bool add_result(request *asked, json_t *result, const char *name, afe_fault *fault) {
    const bool is_shard = strcmp(afe_json_text_at(result, "kind"), "sweep") == 0;
    if (!asked->shards && !asked->regression) {
        asked->shards = is_shard ? json_array() : NULL;
        asked->regression = is_shard ? NULL : afe_regression_create();
        if (!asked->shards && !asked->regression) return afe_fail_memory(fault);
    }
    if (asked->shards && asked->strict) return afe_fail(fault, "this is a sweep's result, and --strict is for runs");
    if (asked->shards) return afe_sweep_add_shard(asked->shards, result, name, fault);
    if (is_shard)
        return afe_fail(fault, "this is a sweep's result, but the files before it are runs; merge them separately");
    return afe_regression_add(asked->regression, result, name, fault);
}

static bool read_file(request *asked, const char *path, afe_fault *fault) {
    afe_stream *stream = afe_stream_open(path, NULL, fault);
    const bool opened = stream && afe_outputs_protect(asked->outputs.outputs, path, fault);
    json_t *result = opened ? afe_read_result(stream, fault) : NULL;
    const bool ok = result && (add_result(asked, result, afe_stream_name(stream), fault) ||
                               afe_fail_at(fault, "%s", afe_stream_name(stream)));
    json_decref(result);
    afe_stream_close(stream);
    return ok;
}

static bool write_regression(const json_t *regression, int format, const char *path, FILE *to, afe_fault *fault) {
    switch (format) {
    case AFE_OPTION_SWEEP_JSON: return afe_json_write(to, regression, fault);
    case AFE_OPTION_SWEEP_JUNIT: afe_regression_write_junit(regression, to); return true;
    case AFE_OPTION_SWEEP_CSV: return afe_fail(fault, "%s: a regression is written as .html, .json or .xml", path);
    default: afe_report_regression(regression, to); return true;
    }
}

static int finish_regression(request *asked, afe_fault *fault) {
    afe_sweep_outputs *outputs = &asked->outputs;
    FILE *text = stdout;
    bool ok = afe_regression_conclude(asked->regression, asked->strict, fault);
    for (size_t i = 0; ok && i < outputs->count; i++) {
        if (afe_is_standard_output(outputs->file[i].path)) text = stderr;
        ok = write_regression(asked->regression, outputs->file[i].format, outputs->file[i].path,
                              outputs->file[i].stream, fault);
    }
    ok =
        ok && (!afe_cli_interrupted() || afe_fail(fault, "interrupted")) && afe_outputs_commit(outputs->outputs, fault);
    if (ok) afe_regression_print(asked->regression, text);
    afe_outputs_destroy(outputs->outputs);
    return ok ? (int)afe_result_exit(asked->regression) : afe_cli_fail(fault);
}

int afe_command_merge(int argc, char **argv) {
    static const struct option options[] = {
        AFE_SWEEP_OUTPUT_OPTIONS, {"strict", no_argument, NULL, OPTION_STRICT}, {"help", no_argument, NULL, 'h'}, {0}};
    static const afe_cli_syntax syntax = {":ho:", options, help, take_option};
    request asked = {0};
    int status = 0;
    if (!afe_cli_parse(&syntax, argc, argv, &asked, &status)) return status;
    if (optind == argc) return afe_cli_misuse("merge", "name the JSON files of the runs, or of the shards");

    afe_fault fault = {0};
    bool ok = afe_sweep_outputs_open(&asked.outputs, &fault);
    for (int i = optind; ok && i < argc; i++) ok = read_file(&asked, argv[i], &fault);
    if (ok && asked.regression)
        status = finish_regression(&asked, &fault);
    else
        status = afe_sweep_outputs_finish(&asked.outputs, ok ? afe_sweep_merge(asked.shards, &fault) : NULL, &fault);
    json_decref(asked.shards);
    json_decref(asked.regression);
    return status;
}
