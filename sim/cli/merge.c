#include "sim/cli/commands.h"
#include "sim/cli/sweep_outputs.h"
#include "sim/sweep/sweep.h"

static const char help[] =
    "Usage: afesim merge SHARD.json... [options]\n"
    "Makes one result from the shards of a sweep. Each must be there once, and all must be of the same sweep.\n"
    "A whole sweep's JSON may be given alone, to write it in another format.\n"
    "\n" AFE_SWEEP_OUTPUT_HELP "\n"
    "Exit status: 0 every point passed, 1 a point failed or could not run, 2 the command or a shard is wrong.\n"
    "\n"
    "Example:\n"
    "  afesim merge shard-*.json --json sweep.json -o sweep.html\n";

int afe_command_merge(int argc, char **argv) {
    static const struct option options[] = {AFE_SWEEP_OUTPUT_OPTIONS, {"help", no_argument, NULL, 'h'}, {0}};
    static const afe_cli_syntax syntax = {":ho:", options, help, afe_sweep_outputs_take};
    afe_sweep_outputs outputs = {0};
    int status = 0;
    if (!afe_cli_parse(&syntax, argc, argv, &outputs, &status)) return status;
    if (optind == argc) return afe_cli_misuse("merge", "name the shards' JSON files");

    afe_fault fault = {0};
    json_t *shards = json_array();
    bool ok = afe_sweep_outputs_open(&outputs, &fault);
    for (int i = optind; ok && i < argc; i++) {
        afe_stream *stream = afe_stream_open(argv[i], NULL, &fault);
        ok = stream && afe_outputs_protect(outputs.outputs, argv[i], &fault) &&
             afe_sweep_read_shard(shards, stream, &fault);
        afe_stream_close(stream);
    }
    json_t *sweep = ok ? afe_sweep_merge(shards, &fault) : NULL;
    json_decref(shards);
    return afe_sweep_outputs_finish(&outputs, sweep, &fault);
}
