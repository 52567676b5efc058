#include "stimuli/trace/trace_private.h"

#include "models/base/names.h"
#include "stimuli/fst/blocks.h"
#include "stimuli/text/signature.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *afe_trace_path_of(const afe_trace_signal *signal, afe_trace_path *path) {
    char *end = stpcpy(path->text, signal->scope);
    if (*signal->scope) *end++ = '.';
    end = stpncpy(end, signal->name, strnlen(signal->name, AFE_TRACE_PATH_MAX / 2 - 1));
    *end = '\0';
    if (signal->indexed) snprintf(end, 16, "[%d]", signal->left);
    return path->text;
}

static bool has_extension(const char *name, const char *extension) {
    const char *dot = strrchr(name, '.');
    return dot && afe_same_name(dot, extension);
}

/* NULL if the file may be a capture. */
static const char *why_unreadable(const char *name, const char *bytes, size_t size) {
    if (strspn(bytes, " \t\r\n") == size) return "the file is empty";
    if (has_extension(name, ".fst")) return "this is not an FST file, or it is cut short inside its header";
    if (strncmp(bytes, "GHDLwave", 8) == 0)
        return "this is a GHW file; have GHDL write a VCD with --vcd=FILE, or an FST with --fst=FILE";
    return has_extension(name, ".vcd") ? "this is not a VCD: it does not start with $date, $timescale, $scope or $var"
                                       : NULL;
}

static bool open_by_content(afe_trace *trace, afe_stream *stream, afe_fault *fault) {
    const char *bytes = NULL;
    size_t size = 0;
    trace->facts.name = afe_stream_name(stream);
    if (afe_stream_peek(stream, AFE_SIGNATURE_BYTES, &bytes, &size, fault)) {
        if (afe_starts_like_fst(bytes, size)) return afe_fst_open(trace, stream, fault);
        if (afe_starts_like_vcd(bytes, size)) return afe_vcd_open(trace, stream, fault);
        const char *why = why_unreadable(trace->facts.name, bytes, size);
        if (!why) return afe_capture_open(trace, stream, fault);
        afe_fault_set(fault, "%s:1: %s", trace->facts.name, why);
    }
    afe_stream_close(stream);
    return false;
}

afe_trace *afe_trace_open(afe_stream *stream, const afe_trace_settings *settings, const afe_notes *notes,
                          afe_fault *fault) {
    if (!stream) return NULL;
    afe_trace *trace = calloc(1, sizeof *trace);
    if (!trace) {
        afe_stream_close(stream);
        (void)afe_fail_memory(fault);
        return NULL;
    }
    trace->settings = *settings;
    if (notes) trace->notes = *notes;
    trace->facts.writer = "";
    trace->facts.line = 1;
    if (open_by_content(trace, stream, fault)) return trace;
    afe_trace_close(trace);
    return NULL;
}

void afe_trace_close(afe_trace *trace) {
    if (!trace) return;
    afe_vcd_close(trace->vcd);
    afe_fst_close(trace->fst);
    afe_capture_close(trace->capture);
    free(trace->signal);
    free(trace);
}

const afe_trace_signal *afe_trace_signals(const afe_trace *trace, size_t *count) {
    *count = trace->signals;
    return trace->signal;
}

const afe_trace_facts *afe_trace_facts_of(const afe_trace *trace) { return &trace->facts; }

double afe_trace_progress(const afe_trace *trace) {
    if (trace->fst) return afe_fst_progress(trace->fst);
    return trace->vcd ? afe_vcd_progress(trace->vcd) : afe_samples_progress(afe_trace_samples(trace));
}

bool afe_trace_start(afe_trace *trace, const afe_tap *taps, size_t count, afe_fault *fault) {
    trace->tap = taps;
    trace->taps = count;
    if (!trace->vcd) return afe_capture_start(trace, fault);
    return afe_vcd_start(trace, fault) && (!trace->fst || afe_fst_start(trace, fault));
}

bool afe_trace_read(afe_trace *trace, const afe_moment **moments, size_t *count, bool *more, afe_fault *fault) {
    trace->moments = 0;
    if (!trace->ended && !(trace->fst ? afe_fst_fill : trace->vcd ? afe_vcd_fill : afe_capture_fill)(trace, fault))
        return false;
    *moments = trace->moment;
    *count = trace->moments;
    *more = !trace->ended;
    return true;
}
