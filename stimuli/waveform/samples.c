#include "stimuli/waveform/samples_private.h"

#include "models/base/names.h"
#include "stimuli/text/signature.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIGNALS_LISTED = 24, NETLIST_EVIDENCE = 1 << 18 };

static const double overload = 9.8e37; /* SCPI instruments write 9.9e37 for infinity and 9.91e37 for NaN */

static bool find_kind(afe_samples *samples, afe_fault *fault) {
    const char *start = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, AFE_SNIFF_BYTES, &start, &size, fault)) return false;
    samples->kind = afe_is_audio(start, size) ? &afe_audio_kind : afe_is_raw(start, size) ? &afe_raw_kind : NULL;
    if (samples->kind) return true;
    const char *other = afe_other_format(start, size);
    if (!other && (!afe_stream_as_text(samples->stream, fault) ||
                   !afe_stream_peek(samples->stream, NETLIST_EVIDENCE, &start, &size, fault)))
        return false;
    if (!other) other = afe_other_format(start, size);
    if (other) return afe_fail(fault, "%s: this is %s", afe_stream_name(samples->stream), other);
    if (afe_starts_like_vcd(start, size))
        return afe_fail(fault,
                        "%s:1: this is a VCD, not a waveform; give it as --timing, where a real signal named like the "
                        "input, such as ccdin, feeds it",
                        afe_stream_name(samples->stream));
    const afe_layout *layout = &samples->layout;
    const bool said_to_be_table = layout->separator || layout->time_column || layout->decimal == AFE_DECIMAL_COMMA;
    samples->kind = said_to_be_table              ? &afe_columns_kind
                    : afe_is_netlist(start, size) ? &afe_netlist_kind
                    : afe_is_pwl(start, size)     ? &afe_pwl_kind
                                                  : &afe_columns_kind;
    return true;
}

static bool find_kind_of_codes(afe_samples *samples, afe_fault *fault) {
    const char *start = NULL;
    size_t size = 0;
    if (!afe_stream_peek(samples->stream, AFE_SNIFF_BYTES, &start, &size, fault)) return false;
    samples->kind = afe_is_npy(start, size) ? &afe_npy_kind : &afe_audio_kind;
    return true;
}

static bool start(afe_samples *samples, afe_fault *fault) {
    samples->state = calloc(1, samples->kind->size);
    if (!samples->state) return afe_fail_memory(fault);
    if (!samples->kind->open(samples, fault)) return false;
    samples->value = malloc(samples->count * sizeof *samples->value);
    samples->unknown = calloc(samples->count, 1);
    if (!samples->value || !samples->unknown) return afe_fail_memory(fault);
    if (samples->layout.sample_rate > 0)
        samples->timing = (afe_sample_timing){.interval = 1 / samples->layout.sample_rate, .key = "sample_rate"};
    samples->instant.unknown = samples->unknown;
    for (size_t i = 0; i < samples->count; i++) samples->value[i] = NAN;
    samples->instant.value = samples->value;
    return true;
}

static afe_samples *open_as(bool (*choose_kind)(afe_samples *, afe_fault *), afe_stream *stream,
                            const afe_layout *layout, const afe_notes *notes, afe_fault *fault) {
    afe_samples *samples = calloc(1, sizeof *samples);
    if (!samples) {
        afe_stream_close(stream);
        (void)afe_fail_memory(fault);
        return NULL;
    }
    samples->stream = stream;
    samples->progress = -1;
    if (layout) samples->layout = *layout;
    if (notes) samples->notes = *notes;
    if (choose_kind(samples, fault) && start(samples, fault)) return samples;
    afe_samples_close(samples);
    return NULL;
}

afe_samples *afe_samples_open(afe_stream *stream, const afe_layout *layout, const afe_notes *notes, afe_fault *fault) {
    return open_as(find_kind, stream, layout, notes, fault);
}

afe_samples *afe_samples_open_codes(afe_stream *stream, const afe_notes *notes, afe_fault *fault) {
    return open_as(find_kind_of_codes, stream, NULL, notes, fault);
}

bool afe_starts_like_codes(const char *start, size_t size) {
    return afe_is_npy(start, size) || afe_is_audio(start, size);
}
size_t afe_samples_row_length(const afe_samples *samples) { return samples->row_length; }

void afe_samples_close(afe_samples *samples) {
    if (!samples) return;
    if (samples->state && samples->kind->close) samples->kind->close(samples);
    if (!samples->stream_given_away) afe_stream_close(samples->stream);
    afe_samples_clear(samples);
    free(samples->unknown);
    free(samples->signal);
    free(samples->value);
    free(samples->state);
    free(samples);
}

/* ---- Signals ---- */

void afe_samples_clear(afe_samples *samples) {
    while (samples->count > 0) free(samples->signal[--samples->count].texts);
}

bool afe_samples_add(afe_samples *samples, const char *name, const char *heading, const char *unit, afe_fault *fault) {
    if (samples->count == samples->room) {
        afe_samples_entry *more = realloc(samples->signal, (2 * samples->room + 4) * sizeof *more);
        if (!more) return afe_fail_memory(fault);
        samples->signal = more;
        samples->room = 2 * samples->room + 4;
    }
    char numbered[32];
    snprintf(numbered, sizeof numbered, "value%zu", samples->count + 1);
    if (!*name) name = heading = numbered;
    const size_t sizes[] = {strlen(name) + 1, strlen(heading) + 1, strlen(unit) + 1};
    char *texts = malloc(sizes[0] + sizes[1] + sizes[2]);
    if (!texts) return afe_fail_memory(fault);
    const afe_signal shown = {memcpy(texts, name, sizes[0]), memcpy(texts + sizes[0], heading, sizes[1]),
                              memcpy(texts + sizes[0] + sizes[1], unit, sizes[2]), ""};
    samples->signal[samples->count++] = (afe_samples_entry){.shown = shown, .texts = texts};
    return true;
}

size_t afe_samples_count(const afe_samples *samples) { return samples->count; }
const afe_signal *afe_samples_signal(const afe_samples *samples, size_t index) { return &samples->signal[index].shown; }
const char *afe_samples_format(const afe_samples *samples) { return samples->kind->name; }
const char *afe_samples_layout(const afe_samples *samples) { return samples->description.text; }
const afe_sample_timing *afe_samples_timing(const afe_samples *samples) { return &samples->timing; }

double afe_samples_progress(const afe_samples *samples) {
    return samples->progress >= 0 ? samples->progress : afe_stream_progress(samples->stream);
}

void afe_samples_choose(afe_samples *samples, size_t index) {
    samples->any_chosen = samples->signal[index].chosen = true;
}

static bool is_named(const afe_signal *signal, const char *name) {
    return afe_same_name(name, signal->name) || afe_same_name(name, signal->heading);
}

static bool is_labelled(const afe_signal *signal, const char *name) {
    return *name && afe_same_name(name, signal->label);
}

static bool is_voltage_of(const char *probe, const char *node) {
    const char *inside = afe_after_prefix(probe, "v(");
    const char *rest = inside ? afe_after_prefix(inside, node) : NULL;
    return rest && strcmp(rest, ")") == 0;
}

static bool is_node(const afe_signal *signal, const char *name) {
    return is_voltage_of(signal->name, name) || is_voltage_of(name, signal->name);
}

static size_t count_matches(const afe_samples *samples, const char *name,
                            bool (*matches)(const afe_signal *, const char *), size_t *index) {
    size_t count = 0;
    for (size_t i = samples->count; i-- > 0;) {
        if (!matches(&samples->signal[i].shown, name)) continue;
        *index = i;
        count++;
    }
    return count;
}

bool afe_samples_find(const afe_samples *samples, const char *name, size_t *index, afe_fault *fault) {
    size_t found = count_matches(samples, name, is_named, index);
    if (found == 0) found = count_matches(samples, name, is_node, index);
    if (found == 0 && !strspn(name, "0123456789")) found = count_matches(samples, name, is_labelled, index);
    if (found == 1) return true;
    int64_t number = 0;
    const char *digits = afe_after_prefix(name, "value");
    if (found == 0 && afe_parse_integer(digits ? digits : name, &number, fault) && number >= 1 &&
        (size_t)number <= samples->count) {
        *index = (size_t)number - 1;
        return true;
    }
    afe_fault_set(fault,
                  found ? "%s: several signals are named '%.80s', so give its number. It has"
                        : "%s: there is no signal '%.80s'. It has",
                  afe_stream_name(samples->stream), name);
    for (size_t i = 0; i < samples->count && i < SIGNALS_LISTED; i++)
        afe_fault_append(fault, "%s %.32s", i ? "," : "", samples->signal[i].shown.name);
    if (samples->count > SIGNALS_LISTED) afe_fault_append(fault, " and %zu more", samples->count - SIGNALS_LISTED);
    return false;
}

/* ---- Instants ---- */

bool afe_samples_blame(const afe_samples *samples, afe_fault *fault) {
    return afe_fail_at(fault, samples->binary ? "%s: sample %zu" : "%s:%zu", afe_stream_name(samples->stream),
                       samples->line);
}

bool afe_samples_put(afe_samples *samples, size_t index, double value, afe_fault *fault) {
    if (!afe_samples_wanted(samples, index)) return true;
    samples->value[index] = value;
    if (fabs(value) < overload) return true;
    afe_fault_set(fault, "%.60s is %s, %s", samples->signal[index].shown.name,
                  isnan(value) ? "NaN" : afe_show_number(value, 6).text,
                  isfinite(value) ? "an instrument's mark for no reading" : "not a finite number");
    return afe_samples_blame(samples, fault);
}

static afe_shown show_seconds(double seconds) { return afe_show_time(afe_from_seconds(seconds)); }

static bool refuse_backwards(const afe_samples *samples, bool starts_again, afe_fault *fault) {
    afe_fault_set(fault, "time runs backwards, from %s to %s", show_seconds(samples->last).text,
                  show_seconds(samples->seconds).text);
    if (starts_again)
        afe_fault_append(fault, ". If a new segment or step starts here, choose one with %s",
                         afe_layout_key(&samples->layout, "segment").text);
    if (samples->time_guessed && samples->read < 16)
        afe_fault_append(fault, ". If no column holds the time, set %s to none and give %s",
                         afe_layout_key(&samples->layout, "time_column").text,
                         afe_layout_key(&samples->layout, "sample_rate").text);
    return afe_samples_blame(samples, fault);
}

/* Time may only go back to where a segment starts, and only if it is known what to do with the segments. */
static bool follow_time(afe_samples *samples, afe_fault *fault) {
    const double seconds = samples->seconds;
    if (samples->read++ == 0) {
        samples->segment_first = seconds;
    } else if (seconds < samples->last) {
        const bool starts_again = seconds - samples->segment_first < (samples->last - samples->segment_first) / 4;
        const size_t next = samples->segment + 1;
        const bool placed =
            next < samples->segments && seconds + samples->segment_start[next] >= samples->instant.seconds;
        if (!starts_again || !(placed || samples->layout.segment))
            return refuse_backwards(samples, starts_again, fault);
        samples->segment = next;
        samples->segment_first = seconds;
        samples->instant.after_gap = !samples->layout.segment;
    }
    samples->last = seconds;
    return true;
}

static bool check_end(const afe_samples *samples, afe_fault *fault) {
    const char *name = afe_stream_name(samples->stream);
    if (samples->given > 0) return true;
    if (samples->read == 0) return afe_fail(fault, "%s: the file holds no samples", name);
    return afe_fail(fault, "%s: %s is %lld, but the file has only %zu", name,
                    afe_layout_key(&samples->layout, "segment").text, (long long)samples->layout.segment,
                    samples->segment + 1);
}

static bool check_range(const afe_samples *samples, double seconds, afe_fault *fault) {
    if (fabs(seconds) <= afe_seconds(AFE_TIME_MAX)) return true;
    if (isnan(seconds))
        afe_fault_set(fault, "the time is NaN, not a number");
    else
        afe_fault_set(fault, "the time, %s s, is beyond the limit of %s", afe_show_number(seconds, 9).text,
                      afe_show_time(AFE_TIME_MAX).text);
    if (samples->kind == &afe_columns_kind)
        afe_fault_append(fault, ". If it is not in seconds, set %s",
                         afe_layout_key(&samples->layout, "time_unit").text);
    return afe_samples_blame(samples, fault);
}

bool afe_samples_next(afe_samples *samples, const afe_instant **instant, afe_fault *fault) {
    const size_t chosen = (size_t)samples->layout.segment;
    *instant = NULL;
    samples->instant.after_gap = false;
    do {
        if (!samples->ended && !samples->kind->next(samples, fault)) return false;
        if (samples->ended) return check_end(samples, fault);
        if (!check_range(samples, samples->seconds, fault) || !follow_time(samples, fault)) return false;
        samples->ended = chosen && samples->segment >= chosen;
    } while (chosen && samples->segment + 1 != chosen);

    double seconds = samples->seconds;
    if (!chosen && samples->segment > 0) seconds += samples->segment_start[samples->segment];
    if (samples->layout.sample_rate > 0)
        seconds = ((double)samples->given + samples->left_out) / samples->layout.sample_rate;
    if (!check_range(samples, seconds, fault)) return false;
    samples->given++;
    samples->instant.seconds = seconds;
    samples->instant.line = samples->line;
    *instant = &samples->instant;
    return true;
}
