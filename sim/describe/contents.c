#include "sim/describe/contents.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>

enum { ROWS_A_STEP = 1 << 14 };

typedef struct {
    int64_t samples;
    double start, end, first, min, max;
} column;

struct afe_contents {
    afe_trace *trace;
    afe_samples *samples; /* NULL for a VCD */
    size_t signals;
    column column[]; /* one for each signal of `samples` */
};

static void add_sample(column *c, double seconds, double value) {
    if (c->samples++ == 0) {
        c->start = seconds;
        c->first = value;
    }
    c->end = seconds;
    c->min = fmin(c->min, value);
    c->max = fmax(c->max, value);
}

static bool read_some(afe_contents *contents, bool *more, afe_fault *fault) {
    if (!contents->samples) {
        const afe_moment *moments = NULL;
        size_t count = 0;
        return afe_trace_read(contents->trace, &moments, &count, more, fault);
    }
    for (int row = 0; row < ROWS_A_STEP && *more; row++) {
        const afe_instant *instant = NULL;
        if (!afe_samples_next(contents->samples, &instant, fault)) return false;
        *more = instant != NULL;
        for (size_t i = 0; instant && i < contents->signals; i++)
            if (!isnan(instant->value[i])) add_sample(&contents->column[i], instant->seconds, instant->value[i]);
    }
    return true;
}

afe_contents *afe_contents_read(afe_trace *trace, bool (*progress)(void *user, double done), void *user,
                                afe_fault *fault) {
    afe_samples *samples = afe_trace_samples(trace);
    size_t signals = 0;
    afe_trace_signals(trace, &signals);
    const size_t columns = samples ? signals : 0;
    afe_contents *contents = malloc(sizeof *contents + columns * sizeof(column));
    if (!contents) {
        (void)afe_fail_memory(fault);
        return NULL;
    }
    *contents = (afe_contents){trace, samples, signals};
    for (size_t i = 0; i < columns; i++) contents->column[i] = (column){0, NAN, NAN, NAN, NAN, NAN};

    bool ok = samples || afe_trace_start(trace, NULL, 0, fault);
    for (bool more = true; ok && more;)
        ok = read_some(contents, &more, fault) &&
             (progress(user, afe_trace_progress(trace)) || afe_fail(fault, "interrupted"));
    if (ok) return contents;
    free(contents);
    return NULL;
}

void afe_contents_free(afe_contents *contents) { free(contents); }

json_t *afe_contents_file(const afe_contents *contents) {
    const afe_trace_facts *facts = afe_trace_facts_of(contents->trace);
    json_t *json = json_object();
    bool ok = afe_json_put(json, "format", json_integer(1));
    ok &= afe_json_put(json, "kind", json_string("inspect"));
    ok &= afe_json_put(json, "file", afe_json_text(facts->name));
    ok &= afe_json_put(json, "type",
                       json_string(contents->samples ? afe_samples_format(contents->samples)
                                   : facts->is_fst   ? "fst"
                                                     : "vcd"));
    if (contents->samples) {
        ok &= afe_json_put(json, "layout", afe_json_text(afe_samples_layout(contents->samples)));
    } else {
        ok &= afe_json_put(json, "writer", afe_json_text(facts->writer));
        ok &= afe_json_put(json, "timescale_s", json_real(afe_seconds(facts->timescale)));
        ok &= afe_json_put(json, "start_s", json_real(afe_seconds(facts->first)));
        ok &= afe_json_put(json, "end_s", json_real(afe_seconds(facts->last)));
    }
    return afe_json_if(ok, json);
}

static json_t *describe_variable(const afe_contents *contents, size_t index) {
    size_t count = 0;
    const afe_trace_signal *signal = &afe_trace_signals(contents->trace, &count)[index];
    afe_trace_path path;
    json_t *json = json_object();
    bool ok = afe_json_put(json, "name", afe_json_text(afe_trace_path_of(signal, &path)));
    ok &= afe_json_put(json, "type", afe_json_text(signal->type));
    ok &= afe_json_put(json, "width", json_integer(signal->width));
    if (signal->kind == AFE_TRACE_LOGIC && signal->width > 1) {
        ok &= afe_json_put(json, "left", json_integer(signal->left));
        ok &= afe_json_put(json, "right", json_integer(signal->right));
    }
    ok &= afe_json_put(json, "net", json_integer(signal->net));
    ok &= afe_json_put(json, "changes", json_integer((json_int_t)afe_trace_changes(contents->trace, index)));
    return afe_json_if(ok, json);
}

static json_t *describe_column(const afe_contents *contents, size_t index) {
    const afe_signal *signal = afe_samples_signal(contents->samples, index);
    const column *c = &contents->column[index];
    json_t *json = json_object();
    bool ok = afe_json_put(json, "name", afe_json_text(signal->name));
    ok &= afe_json_put(json, "unit", afe_json_text(signal->unit));
    ok &= afe_json_put(json, "samples", json_integer(c->samples));
    ok &= afe_json_put(json, "start_s", afe_json_number(c->start));
    ok &= afe_json_put(json, "end_s", afe_json_number(c->end));
    ok &= afe_json_put(json, "first", afe_json_number(c->first));
    ok &= afe_json_put(json, "min", afe_json_number(c->min));
    ok &= afe_json_put(json, "max", afe_json_number(c->max));
    return afe_json_if(ok, json);
}

json_t *afe_contents_signal(const afe_contents *contents, size_t index) {
    return contents->samples ? describe_column(contents, index) : describe_variable(contents, index);
}
