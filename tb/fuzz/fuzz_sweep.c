/* Each input is tried as the text of --vary, and as a shard to merge and write out. */
#include "sim/report/report.h"
#include "sim/sweep/sweep.h"

#include <stdlib.h>
#include <string.h>

static void write_out(const json_t *sweep) {
    afe_fault fault;
    FILE *nowhere = fopen("/dev/null", "w");
    if (!nowhere) abort();
    afe_sweep_print(sweep, nowhere);
    afe_sweep_write_csv(sweep, nowhere);
    afe_sweep_write_junit(sweep, nowhere);
    afe_report_sweep(sweep, nowhere, &fault);
    fclose(nowhere);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    afe_fault fault;
    char *text = strndup(size ? (const char *)data : "", size);
    json_t *axes = json_array(), *shards = json_array();
    if (text && afe_sweep_add_axis(axes, text, NULL, &fault) && afe_sweep_size(axes) > AFE_SWEEP_MAX_POINTS) abort();

    afe_stream *stream = afe_stream_of("shard", data, size, NULL, &fault);
    json_t *sweep = stream && afe_sweep_read_shard(shards, stream, &fault) ? afe_sweep_merge(shards, &fault) : NULL;
    if (sweep) write_out(sweep);
    afe_stream_close(stream);
    json_decref(sweep);
    json_decref(shards);
    json_decref(axes);
    free(text);
    return 0;
}
