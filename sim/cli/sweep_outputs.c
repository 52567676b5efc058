#include "sim/cli/sweep_outputs.h"

#include "models/base/names.h"
#include "sim/report/report.h"
#include "sim/sweep/sweep.h"

#include <string.h>

enum { JSON = AFE_OPTION_SWEEP_JSON, JUNIT = AFE_OPTION_SWEEP_JUNIT, CSV = AFE_OPTION_SWEEP_CSV, HTML };

static int format_of(const char *path) {
    static const struct {
        const char *extension;
        int format;
    } formats[] = {{".json", JSON}, {".xml", JUNIT}, {".csv", CSV}, {".html", HTML}, {".htm", HTML}};
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < AFE_COUNT(formats); i++)
        if (afe_same_name(extension, formats[i].extension)) return formats[i].format;
    return 0;
}

bool afe_sweep_outputs_take(void *outputs, int option, const char *path, afe_fault *fault) {
    afe_sweep_outputs *self = outputs;
    const int format = option == 'o' ? format_of(path) : option;
    if (!format) return afe_fail(fault, "-o %s: a sweep is written as .csv, .html, .json or .xml", path);
    if (self->count == AFE_COUNT(self->file)) return afe_fail(fault, "more than %zu outputs", self->count);
    self->file[self->count].format = format;
    self->file[self->count++].path = path;
    return true;
}

bool afe_sweep_outputs_open(afe_sweep_outputs *outputs, afe_fault *fault) {
    afe_cli_catch_signals();
    outputs->outputs = afe_outputs_create();
    if (!outputs->outputs) return afe_fail_memory(fault);
    for (size_t i = 0; i < outputs->count; i++) {
        outputs->file[i].stream = afe_outputs_open(outputs->outputs, outputs->file[i].path, fault);
        if (!outputs->file[i].stream) return false;
    }
    return true;
}

static bool write_one(int format, const json_t *sweep, FILE *to, afe_fault *fault) {
    switch (format) {
    case JSON: return afe_json_write(to, sweep, fault);
    case JUNIT: afe_sweep_write_junit(sweep, to); return true;
    case CSV: afe_sweep_write_csv(sweep, to); return true;
    default: return afe_report_sweep(sweep, to, fault);
    }
}

int afe_sweep_outputs_finish(afe_sweep_outputs *outputs, json_t *sweep, afe_fault *fault) {
    FILE *text = stdout;
    bool ok = sweep != NULL;
    for (size_t i = 0; ok && i < outputs->count; i++) {
        if (afe_is_standard_output(outputs->file[i].path)) text = stderr;
        ok = write_one(outputs->file[i].format, sweep, outputs->file[i].stream, fault);
    }
    ok =
        ok && (!afe_cli_interrupted() || afe_fail(fault, "interrupted")) && afe_outputs_commit(outputs->outputs, fault);
    if (ok) afe_sweep_print(sweep, text);
    const int status = ok ? (int)afe_result_exit(sweep) : afe_cli_fail(fault);
    afe_outputs_destroy(outputs->outputs);
    json_decref(sweep);
    return status;
}
