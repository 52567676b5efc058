/* What the two timing targets share: read a trace, bind it, and abort if what comes out could not drive a chip. */
#ifndef TB_FUZZ_READ_TRACE_H
#define TB_FUZZ_READ_TRACE_H

#include "sim/binding/binding.h"

#include <math.h>
#include <stdlib.h>

static void check_moment(const afe_binding *binding, const afe_moment *moment, afe_time *now) {
    if (moment->time < *now || moment->time > AFE_TIME_MAX) abort();
    if (moment->kind == AFE_MOMENT_PINS && (moment->which & ~binding->traced)) abort();
    if (moment->kind == AFE_MOMENT_INPUT && !isfinite(moment->volts)) abort();
    *now = moment->time;
}

static void read_moments(afe_trace *trace, const afe_binding *binding) {
    afe_fault fault = {0};
    afe_time now = 0;
    json_decref(afe_binding_json(binding));
    if (!afe_trace_start(trace, binding->tap, binding->taps, &fault)) return;
    const afe_trace_facts *facts = afe_trace_facts_of(trace);
    const afe_moment *moments = NULL;
    size_t count = 0;
    for (bool more = true; more && afe_trace_read(trace, &moments, &count, &more, &fault);) {
        for (size_t i = 0; i < count; i++) check_moment(binding, &moments[i], &now);
        if (facts->last < now) abort();
    }
    if (facts->unlike) afe_binding_explain_copy(binding, facts->unlike, &fault);
}

/* `pins` are scenario keys. */
static void read_trace(const uint8_t *data, size_t size, const char *chip, const char *pins, double threshold) {
    afe_fault fault = {0};
    afe_scenario *scenario = afe_scenario_create();
    if (!scenario || !afe_scenario_parse(scenario, pins, "--set", &fault)) abort();
    const afe_trace_settings settings = {.threshold = threshold};
    afe_trace *trace = afe_trace_open(afe_stream_of("fuzz", data, size, NULL, &fault), &settings, NULL, &fault);
    const afe_binding_rules rules = {
        .part = afe_part_find(chip), .trace = trace, .scenario = scenario, .for_sensor = true};
    afe_binding *binding = trace ? afe_bind(&rules, &fault) : NULL;
    if (binding) read_moments(trace, binding);
    free(binding);
    afe_trace_close(trace);
    afe_scenario_destroy(scenario);
}

#endif
