#include "sim/run/replay.h"

#include "models/base/quantity.h"
#include "models/source.h"
#include "sim/binding/pin_watch.h"
#include "sim/binding/probes.h"
#include "sim/binding/resolution.h"
#include "sim/io/json.h"
#include "stimuli/waveform/waveform.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(afe_replay_settings, member)

const afe_key afe_replay_keys[] = {
    {"timing.file", AFE_KEY_PATH, AT(file), NULL, NULL, 0, 0, "a VCD or a capture; - is standard input"},
    {"timing.scope", AFE_KEY_TEXT, AT(scope), NULL, NULL, 0, 0, "the scope in which pins are bound by name"},
    {"timing.invert", AFE_KEY_TEXT, AT(invert), NULL, NULL, 0, 0, "pins to invert, separated by commas or spaces"},
    {"timing.timescale", AFE_KEY_TIME, AT(trace.timescale), NULL, NULL, 1e-15, 100,
     "a VCD's time step, in place of its $timescale"},
    {"timing.threshold", AFE_KEY_REAL, AT(trace.threshold), NULL, "V", -1000, 1000,
     "the voltage between low and high on an analog signal"},
    {"timing.resolution", AFE_KEY_TIME, AT(resolution), NULL, NULL, 0, 1,
     "how finely a sampled trace knows its edges; 0 if its times are exact"},
    AFE_LAYOUT_KEYS("timing.", AT(trace.layout)),
    {0},
};

struct afe_replay {
    afe_chip *chip;
    afe_trace *trace;
    afe_binding *binding;
    afe_waveform *waveform[AFE_INPUT_COUNT]; /* analog inputs from a capture's columns */
    const afe_notes *notes;
    afe_pin_watch watch;
    afe_resolution resolution;
    bool begun;
};

bool afe_replay_take_settings(afe_scenario *scenario, afe_replay_settings *settings, afe_fault *fault) {
    *settings = (afe_replay_settings){.resolution = -1, .trace = {.threshold = NAN, .layout.section = "timing"}};
    return afe_scenario_take(scenario, "", afe_replay_keys, settings, fault);
}

/* A capture's analog column is read separately, as any waveform is, so that it is interpolated. */
static bool open_column(afe_replay *replay, const afe_replay_settings *settings, const afe_tap *tap, afe_fault *fault) {
    size_t count = 0;
    const char *name = afe_trace_signals(replay->trace, &count)[tap->signal].name;
    if (strcmp(settings->file, "-") == 0)
        return afe_fail(fault, "standard input: the analog column '%.80s' can be read only from a file", name);
    const afe_waveform_settings column = {
        .file = settings->file, .signal = name, .delay = afe_replay_delay(replay), .layout = settings->trace.layout};
    const afe_input input = (afe_input)(tap->target - AFE_TAP_INPUT);
    replay->waveform[input] = afe_waveform_open(&column, NULL, fault);
    if (!replay->waveform[input]) return false;
    return afe_pull_input(replay->chip, input, afe_waveform_volts, replay->waveform[input]) == AFE_OK ||
           afe_fail(fault, "%s", afe_error(replay->chip));
}

static bool set_up(afe_replay *replay, const afe_run_context *run, afe_binding_rules *rules, afe_fault *fault) {
    afe_replay_settings settings;
    if (!afe_replay_take_settings(run->scenario, &settings, fault)) return false;
    if (!settings.file) return afe_fail(fault, "timing.file is not given");
    settings.trace.on_volts = afe_pin_watch_volts;
    settings.trace.user = &replay->watch;
    replay->trace =
        afe_trace_open(afe_stream_open(settings.file, run->notes, fault), &settings.trace, run->notes, fault);
    if (!replay->trace) return false;
    if (afe_trace_samples(replay->trace) && settings.trace.timescale) {
        afe_fault_set(fault, "%s is not a VCD; timing.time_unit gives the unit of a table's times", settings.file);
        return afe_scenario_blame(run->scenario, "timing.timescale", fault);
    }
    rules->trace = replay->trace;
    rules->scope = settings.scope;
    rules->invert = settings.invert;
    const afe_binding *binding = replay->binding = afe_bind(rules, fault);
    if (!binding || !afe_binding_suffices(binding, run->chip, true, fault)) return false;
    afe_binding_note_open(binding, run->chip, run->notes);
    size_t taps = 0;
    if (!afe_bind_probes(replay->binding, &taps, fault) || !afe_trace_start(replay->trace, binding->tap, taps, fault))
        return false;
    afe_pin_watch_start(&replay->watch, binding);
    replay->resolution = afe_resolution_of(replay->trace, settings.resolution);
    if (afe_trace_is_from_ila(replay->trace) && !settings.trace.timescale)
        afe_note(run->notes,
                 "%s is from a Vivado ILA, whose time steps are samples; set timing.timescale to the period "
                 "of its clock",
                 afe_trace_facts_of(replay->trace)->name);
    for (const afe_tap *tap = binding->tap; tap < binding->tap + binding->taps; tap++)
        if (afe_trace_samples(replay->trace) && tap->target >= AFE_TAP_INPUT &&
            !open_column(replay, &settings, tap, fault))
            return false;
    return true;
}

afe_replay *afe_replay_open(const afe_run_context *run, unsigned own_inputs, bool for_sensor, afe_fault *fault) {
    afe_binding_rules rules = {.part = run->part,
                               .scenario = run->scenario,
                               .own_inputs = own_inputs,
                               .for_sensor = for_sensor,
                               .notes = run->notes};
    if (run->layout) rules.clocking = run->layout->clocking;
    afe_replay *replay = calloc(1, sizeof *replay);
    if (!replay) {
        (void)afe_fail_memory(fault);
        return NULL;
    }
    replay->chip = run->chip;
    replay->notes = run->notes;
    if (set_up(replay, run, &rules, fault)) return replay;
    afe_replay_close(replay);
    return NULL;
}

void afe_replay_close(afe_replay *replay) {
    if (!replay) return;
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (replay->waveform[input]) afe_waveform_close(replay->waveform[input]);
    afe_trace_close(replay->trace);
    free(replay->binding);
    free(replay);
}

json_t *afe_replay_bindings(const afe_replay *replay) { return afe_binding_json(replay->binding); }

bool afe_replay_describe(const afe_replay *replay, json_t *result) {
    const afe_samples *samples = afe_trace_samples(replay->trace);
    if (samples &&
        !afe_json_put(json_object_get(result, "sources"), "read_as", afe_json_text(afe_samples_layout(samples))))
        return false;
    return afe_resolution_describe(&replay->resolution, result, replay->notes);
}

unsigned afe_replay_inputs(const afe_replay *replay) { return replay->binding->inputs; }
afe_time afe_replay_delay(const afe_replay *replay) { return afe_trace_facts_of(replay->trace)->delay; }

static bool refused(const afe_replay *replay, afe_time time, afe_fault *fault) {
    return afe_fail(fault, "%s: at %s: %s", afe_trace_facts_of(replay->trace)->name, afe_show_time(time).text,
                    afe_error(replay->chip));
}

static afe_status tie_constants(const afe_replay *replay, afe_time time) {
    const afe_binding *binding = replay->binding;
    return binding->tied ? afe_drive_pins(replay->chip, time, binding->tied, binding->tied_high, 0) : AFE_OK;
}

static afe_status drive_moment(afe_replay *replay, const afe_moment *moment) {
    if (moment->kind == AFE_MOMENT_PINS) {
        afe_pin_watch_moment(&replay->watch, moment);
        return afe_drive_pins(replay->chip, moment->time, moment->which, moment->high, moment->unknown);
    }
    if (moment->kind == AFE_MOMENT_INPUT)
        return afe_drive_input(replay->chip, moment->time, moment->input, moment->volts);
    afe_forget_pins(replay->chip, moment->time);
    return tie_constants(replay, moment->time);
}

static bool drive(afe_replay *replay, const afe_moment *moment, size_t count, afe_fault *fault) {
    if (!replay->begun && tie_constants(replay, 0) != AFE_OK) return refused(replay, 0, fault);
    replay->begun = true;
    for (const afe_moment *end = moment + count; moment < end; moment++)
        if (drive_moment(replay, moment) != AFE_OK) return refused(replay, moment->time, fault);
    return true;
}

bool afe_replay_step(afe_replay *replay, double *done, bool *more, afe_fault *fault) {
    const afe_trace_facts *facts = afe_trace_facts_of(replay->trace);
    const afe_moment *moments = NULL;
    size_t count = 0;
    if (!afe_trace_read(replay->trace, &moments, &count, more, fault)) {
        if (facts->unlike) afe_binding_explain_copy(replay->binding, facts->unlike, fault);
        return false;
    }
    *done = afe_trace_progress(replay->trace);
    afe_resolution_follow(&replay->resolution, moments, count);
    if (!drive(replay, moments, count, fault)) return false;
    if (!*more && afe_advance(replay->chip, facts->last) != AFE_OK) return refused(replay, facts->last, fault);
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (replay->waveform[input] && !afe_waveform_ok(replay->waveform[input], fault)) return false;
    if (!afe_binding_serial_whole(replay->binding, afe_pin_watch_moved(&replay->watch), fault)) return false;
    if (!*more) afe_pin_watch_finish(&replay->watch, replay->chip);
    return *more || afe_binding_suffices(replay->binding, replay->chip, false, fault);
}
