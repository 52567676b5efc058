#include "sim/binding/resolution.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "stimuli/trace/capture.h"

#include <math.h>
#include <string.h>

bool afe_trace_is_from_ila(const afe_trace *trace) {
    size_t count = 0, found = 0;
    const afe_trace_signal *signal = afe_trace_signals(trace, &count);
    for (size_t i = 0; i < count && !afe_trace_samples(trace); i++)
        found += strcmp(signal[i].name, "_TRIGGER") == 0 || strcmp(signal[i].name, "_WINDOW") == 0;
    return found >= 2;
}

static bool is_from_analyser(const afe_trace *trace) {
    static const char *const writers[] = {"sigrok", "DSView", "Saleae", "ChronoVu", "SignalTap", "Signal Tap"};
    for (size_t i = 0; i < AFE_COUNT(writers); i++)
        if (strstr(afe_trace_facts_of(trace)->writer, writers[i])) return true;
    return false;
}

afe_resolution afe_resolution_of(const afe_trace *trace, afe_time set) {
    const afe_resolution grid = {.reason = "the grid that all edges lie on", .from_edges = true, .last = -1};
    if (set >= 0) return (afe_resolution){.step = set, .reason = "as set"};
    if (afe_trace_is_from_ila(trace))
        return (afe_resolution){.step = afe_trace_facts_of(trace)->timescale, .reason = "one sample"};
    if (!afe_trace_samples(trace)) return is_from_analyser(trace) ? grid : (afe_resolution){0};
    const afe_sample_timing *timing = afe_samples_timing(afe_trace_samples(trace));
    if (timing->interval > 0)
        return (afe_resolution){.step = afe_from_seconds(timing->interval), .reason = "one sample"};
    return !timing->exact && afe_capture_is_digital(trace) ? grid : (afe_resolution){0};
}

void afe_resolution_follow(afe_resolution *resolution, const afe_moment *moments, size_t count) {
    enum { PICOSECOND = AFE_NS / 1000 }; /* times that came through a double are not exact below this */
    for (size_t i = 0; resolution->from_edges && i < count; i++) {
        const afe_time last = resolution->last;
        resolution->last = moments[i].kind == AFE_MOMENT_GAP ? -1 : moments[i].time;
        if (last < 0 || resolution->last < 0) continue;
        for (afe_time other = (moments[i].time - last + PICOSECOND / 2) / PICOSECOND * PICOSECOND; other > 0;) {
            const afe_time rest = resolution->step % other;
            resolution->step = other;
            other = rest;
        }
    }
}

static bool mark_checks(json_t *checks, double step_ns, afe_fault *margins, afe_fault *violations) {
    const char *id = NULL;
    json_t *check = NULL;
    json_object_foreach(checks, id, check) {
        const double margin = afe_json_number_at(check, "margin");
        if (isnan(margin) || strcmp(afe_json_text_at(check, "unit"), "ns") != 0) continue;
        const bool uncertain = fabs(margin) < step_ns * (1 - 1e-5);
        if (!afe_json_put(check, "uncertain", json_boolean(uncertain))) return false;
        afe_fault *list = afe_json_count_at(check, "violations") > 0 ? violations : margins;
        if (uncertain)
            afe_fault_append(list, "%s%s (%s ns)", *list->text ? ", " : "", id, afe_show_number(margin, 6).text);
    }
    return true;
}

bool afe_resolution_describe(const afe_resolution *resolution, json_t *result, const afe_notes *notes) {
    if (resolution->step == 0) return true;
    const afe_shown step = afe_show_time(resolution->step);
    afe_fault text, margins = {.text = ""}, violations = {.text = ""};
    afe_fault_set(&text, "%s, %s", step.text, resolution->reason);
    if (!mark_checks(json_object_get(result, "checks"), afe_nanoseconds(resolution->step), &margins, &violations))
        return false;
    const char *advice = resolution->from_edges ? "; if its times are finer than that, set timing.resolution" : "";
    if (*violations.text)
        afe_note(notes,
                 "these violations are smaller than the capture's resolution of %s, and so uncertain: %s; they count "
                 "until a faster capture clears them%s",
                 step.text, violations.text, advice);
    if (*margins.text)
        afe_note(notes, "these margins are smaller than the capture's resolution of %s, and so uncertain: %s%s",
                 step.text, margins.text, advice);
    return afe_json_put(result, "resolution_ns", json_real(afe_nanoseconds(resolution->step))) &&
           afe_json_put(json_object_get(result, "sources"), "resolution", afe_json_text(text.text));
}
