#include "tb/unit/support/traces.h"

#include "models/base/quantity.h"
#include "sim/binding/binding.h"
#include "sim/run/replay.h"

static played last;

const char *spelt(const char *format, ...) {
    static char text[1 << 14];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    assert_in_range(length, 0, sizeof text - 1);
    return text;
}

static void add_note(void *to, const char *text) { fprintf(to, "%s\n", text); }

static void print_moment(const afe_part *part, const afe_moment *moment, FILE *to) {
    fprintf(to, "%s%s", ftell(to) ? "|" : "", afe_show_number(afe_nanoseconds(moment->time), 15).text);
    if (moment->kind == AFE_MOMENT_GAP) fputs(" gap", to);
    if (moment->kind == AFE_MOMENT_INPUT)
        fprintf(to, " %s=%s", afe_input_name(part, moment->input), afe_show_number(moment->volts, 15).text);
    for (afe_pin pin = 0; moment->kind == AFE_MOMENT_PINS && pin < AFE_TAP_INPUT; pin++) {
        const size_t level = (moment->high >> pin & 1) + 2 * (moment->unknown >> pin & 1);
        if (moment->which & AFE_BIT(pin)) fprintf(to, " %s=%c", afe_pin_name(part, pin), "01xz"[level]);
    }
}

static void print_bindings(const afe_binding *binding, FILE *to) {
    json_t *bindings = afe_binding_json(binding), *signal = NULL;
    const char *pin = NULL;
    json_object_foreach(bindings, pin, signal) {
        fprintf(to, "%s%s=%s", ftell(to) ? " " : "", pin, json_string_value(signal));
    }
    json_decref(bindings);
}

static bool print_changes(afe_trace *trace, const afe_binding *binding, FILE *to, afe_fault *fault) {
    if (!afe_trace_start(trace, binding->tap, binding->taps, fault)) return false;
    for (bool more = true; more;) {
        const afe_moment *moments = NULL;
        size_t count = 0;
        if (!afe_trace_read(trace, &moments, &count, &more, fault)) {
            const afe_tap *unlike = afe_trace_facts_of(trace)->unlike;
            if (unlike) afe_binding_explain_copy(binding, unlike, fault);
            return false;
        }
        for (size_t i = 0; i < count; i++) print_moment(binding->rules.part, &moments[i], to);
    }
    return true;
}

static FILE *start_afresh(char **text, size_t *size) {
    free(*text);
    FILE *to = open_memstream(text, size);
    assert_non_null(to);
    return to;
}

const played *play_on(const char *chip, const char *text, const char *settings) {
    size_t size[4];
    FILE *changes = start_afresh(&last.changes, &size[0]), *bindings = start_afresh(&last.bindings, &size[1]);
    FILE *warnings = start_afresh(&last.notes, &size[2]), *cause = start_afresh(&last.fault, &size[3]);
    const afe_notes notes = {add_note, warnings};
    afe_fault fault = {0};
    afe_replay_settings taken;
    afe_scenario *scenario = afe_scenario_create();
    if (!afe_scenario_parse(scenario, settings, "--set", &fault) || !afe_replay_take_settings(scenario, &taken, &fault))
        fail_msg("%s", fault.text);

    afe_stream *stream = afe_stream_of("t", text, strlen(text), &notes, &fault);
    afe_trace *trace = afe_trace_open(stream, &taken.trace, &notes, &fault);
    const afe_binding_rules rules = {.part = afe_part_find(chip),
                                     .trace = trace,
                                     .scenario = scenario,
                                     .scope = taken.scope,
                                     .invert = taken.invert,
                                     .notes = &notes};
    afe_binding *binding = trace ? afe_bind(&rules, &fault) : NULL;
    if (binding) print_bindings(binding, bindings);
    if (!binding || !print_changes(trace, binding, changes, &fault)) fputs(fault.text, cause);

    free(binding);
    afe_trace_close(trace);
    afe_scenario_destroy(scenario);
    fclose(changes);
    fclose(bindings);
    fclose(warnings);
    fclose(cause);
    return &last;
}
