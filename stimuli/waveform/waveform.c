#include "stimuli/waveform/waveform.h"

#include "models/base/names.h"
#include "models/control/analog_input.h"
#include "stimuli/table/heading.h"
#include "stimuli/waveform/samples.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(afe_waveform_settings, member)

const afe_key afe_waveform_keys[] = {
    {"file", AFE_KEY_PATH, AT(file), NULL, NULL, 0, 0, "a waveform: WAV, a table, PWL or a SPICE raw file"},
    {"signal", AFE_KEY_TEXT, AT(signal), NULL, NULL, 0, 0, "its column, node or channel: a name, or a number from 1"},
    {"scale", AFE_KEY_TEXT, AT(scale), NULL, NULL, 0, 0, "multiplies each value; for PCM, the volts at full scale"},
    {"offset", AFE_KEY_REAL, AT(offset), "0 V", "V", -1e3, 1e3, "added after scaling"},
    {"delay", AFE_KEY_TIME, AT(delay), "0 s", NULL, -9000, 9000, "added to the file's times"},
    AFE_LAYOUT_KEYS("", AT(layout)),
    {0},
};

enum { READ_AHEAD_AT_END = 1 << 16, SAMPLES_OF_A_RUN = 8 };

static const double highest_volts = 30; /* a CCD's output stays far below this */

typedef struct {
    afe_time time;
    double volts;
    bool after_gap;
} point;

struct afe_waveform {
    afe_samples *samples;
    const char *name;
    afe_layout layout;
    size_t signal;
    double scale, offset;
    afe_time delay;
    point before, after; /* the time asked for last is from `before` on, and short of `after` */
    bool ended, failed;  /* once ended, `before` is the last point */
    afe_motion motion;
    bool begun, noted_hole;
    size_t asked, stretches; /* samples taken, and the stretches between two points that they fell in */
    afe_notes notes;
    afe_fault fault;
};

/* Makes `after` the next point that the signal has. */
static bool read_point(afe_waveform *waveform, afe_fault *fault) {
    const afe_instant *instant = NULL;
    bool after_gap = false;
    size_t empty_line = 0;
    do {
        if (instant && !empty_line) empty_line = instant->line;
        if (!afe_samples_next(waveform->samples, &instant, fault)) return false;
        waveform->ended = !instant;
        if (!instant) return true;
        after_gap |= instant->after_gap;
        if (instant->unknown[waveform->signal] && waveform->begun)
            return afe_fail(fault, "%s:%zu: %.60s is %s, which is not a number", waveform->name, instant->line,
                            afe_samples_signal(waveform->samples, waveform->signal)->name,
                            instant->unknown[waveform->signal] == 'z' ? "Z" : "X");
    } while (isnan(instant->value[waveform->signal]));
    if (empty_line && waveform->begun && !waveform->noted_hole) {
        afe_note(&waveform->notes, "%s:%zu: the row has no value; such rows are bridged by a straight line",
                 waveform->name, empty_line);
        waveform->noted_hole = true;
    }
    waveform->begun = true;
    afe_time time = afe_from_seconds(instant->seconds);
    if (__builtin_add_overflow(time, waveform->delay, &time)) time = waveform->delay > 0 ? INT64_MAX : INT64_MIN;
    waveform->after = (point){time, instant->value[waveform->signal] * waveform->scale + waveform->offset, after_gap};
    return true;
}

static bool read_scale(afe_waveform *waveform, const char *text, afe_fault *fault) {
    waveform->scale = 1;
    if (!text) return true;
    const bool read = afe_parse_quantity(text, strpbrk(text, "vV") ? "V" : "", &waveform->scale, fault) &&
                      (fabs(waveform->scale) <= 1e12 || afe_fail(fault, "'%.80s' is too large", text));
    return read || afe_fail_at(fault, "%s", afe_layout_key(&waveform->layout, "scale").text);
}

static bool has_word(const char *text, const char *words) {
    static const char breaks[] = " _-.,:/|()[]";
    for (text += strspn(text, breaks); *text; text += strspn(text, breaks)) {
        const size_t length = strcspn(text, breaks);
        if (afe_is_one_of(text, length, words)) return true;
        text += length;
    }
    return false;
}

static bool mentions(const afe_signal *signal, const char *words) {
    return has_word(signal->name, words) || has_word(signal->label, words);
}

static bool is_unlikely_input(const afe_signal *signal) {
    return strcmp(signal->unit, "A") == 0 || mentions(signal, "rg|h1|h2|shp|shd|dataclk|clpob|pblk|hd|vd");
}

/* The one that is called after the input ("ccdin", "ccd", "Vccd", "ccd_out"); else the first that mentions it; else
 * the first. Clocks and currents come last. */
static size_t likeliest_signal(const afe_samples *samples, const char *section) {
    afe_fault pin, source, output, words, unused;
    afe_fault_set(&pin, "%.*sin%s", (int)strcspn(section, "_"), section, section + strcspn(section, "_"));
    afe_fault_set(&source, "v%s", section);
    afe_fault_set(&output, "%s_out", section);
    afe_fault_set(&words, "%s|%s|%s|%sout", pin.text, section, source.text, section);
    const char *const names[] = {pin.text, section, source.text, output.text};
    size_t best = 0;
    for (size_t i = 0; i < AFE_COUNT(names); i++)
        if (afe_samples_find(samples, names[i], &best, &unused)) return best;
    int best_rank = -1;
    for (size_t i = 0; i < afe_samples_count(samples); i++) {
        const afe_signal *signal = afe_samples_signal(samples, i);
        const int rank = is_unlikely_input(signal) ? 0 : 1 + mentions(signal, words.text);
        if (rank <= best_rank) continue;
        best = i;
        best_rank = rank;
    }
    return best;
}

static bool choose_signal(afe_waveform *waveform, const char *name, afe_fault *fault) {
    const afe_samples *samples = waveform->samples;
    if (name) return afe_samples_find(samples, name, &waveform->signal, fault);
    const size_t count = afe_samples_count(samples);
    waveform->signal = likeliest_signal(samples, waveform->layout.section ? waveform->layout.section : "ccd");
    const afe_signal *signal = afe_samples_signal(samples, waveform->signal);
    if (count > 1)
        afe_note(&waveform->notes, "%s has %zu signals and %.60s is used; %s chooses another", waveform->name, count,
                 signal->name, afe_layout_key(&waveform->layout, "signal").text);
    else if (is_unlikely_input(signal))
        afe_note(&waveform->notes, "%s: its only signal is %.60s, which does not seem to be an analog input",
                 waveform->name, signal->name);
    return true;
}

static void note_unit(const afe_waveform *waveform) {
    const afe_signal *signal = afe_samples_signal(waveform->samples, waveform->signal);
    const afe_shown key = afe_layout_key(&waveform->layout, "scale");
    if (strcmp(signal->unit, "FS") == 0)
        afe_note(&waveform->notes, "%s holds PCM, which has no volts: full scale is taken as 1 V; %s sets it",
                 waveform->name, key.text);
    else if (*signal->unit && strcmp(signal->unit, "V") != 0)
        afe_note(&waveform->notes, "%s: %.60s is in %s, and is taken as volts; %s converts it", waveform->name,
                 signal->name, signal->unit, key.text);
    else if (fabs(waveform->after.volts - waveform->offset) > highest_volts)
        afe_note(&waveform->notes, "%s: %.60s starts at %s V; if it is in millivolts or counts, %s converts it",
                 waveform->name, signal->name, afe_show_number(waveform->after.volts - waveform->offset, 6).text,
                 key.text);
}

static bool start(afe_waveform *waveform, const afe_waveform_settings *settings, const afe_notes *notes,
                  afe_fault *fault) {
    if (!read_scale(waveform, settings->scale, fault)) return false;
    waveform->layout.scale = settings->scale ? waveform->scale : 0;
    afe_stream *stream = afe_stream_open(settings->file, notes, fault);
    if (!stream) return false;
    waveform->name = afe_stream_name(stream);
    waveform->samples = afe_samples_open(stream, &waveform->layout, notes, fault);
    if (!waveform->samples || !choose_signal(waveform, settings->signal, fault)) return false;
    afe_samples_choose(waveform->samples, waveform->signal);
    if (!read_point(waveform, fault)) return false;
    if (waveform->ended)
        return afe_fail(fault, "%s: %.60s has no samples", waveform->name,
                        afe_samples_signal(waveform->samples, waveform->signal)->name);
    if (!settings->scale) note_unit(waveform);
    waveform->before = waveform->after;
    return true;
}

afe_waveform *afe_waveform_open(const afe_waveform_settings *settings, const afe_notes *notes, afe_fault *fault) {
    afe_waveform *waveform = calloc(1, sizeof *waveform);
    if (!waveform) {
        (void)afe_fail_memory(fault);
        return NULL;
    }
    if (notes) waveform->notes = *notes;
    waveform->layout = settings->layout;
    waveform->offset = settings->offset;
    waveform->delay = settings->delay;
    if (start(waveform, settings, notes, fault)) return waveform;
    afe_waveform_close(waveform);
    return NULL;
}

void afe_waveform_close(afe_waveform *waveform) {
    if (!waveform) return;
    afe_samples_close(waveform->samples);
    free(waveform);
}

/* The value returned only keeps the chip going until its owner asks afe_waveform_ok(). */
static double fail_outside(afe_waveform *waveform, afe_time time) {
    afe_fault *fault = &waveform->fault;
    const afe_shown edge = afe_show_time(waveform->before.time);
    if (time < waveform->before.time)
        afe_fault_set(fault, "the waveform starts at %s", edge.text);
    else if (waveform->ended)
        afe_fault_set(fault, "the waveform ends at %s", edge.text);
    else
        afe_fault_set(fault, "nothing was recorded between the segments, from %s to %s", edge.text,
                      afe_show_time(waveform->after.time).text);
    afe_fault_append(fault, ", but the chip samples it at %s; %s moves it", afe_show_time(time).text,
                     afe_layout_key(&waveform->layout, "delay").text);
    afe_fault_prefix(fault, "%s", waveform->name);
    waveform->failed = true;
    return waveform->before.volts;
}

double afe_waveform_volts(void *user, afe_time time) {
    afe_waveform *waveform = user;
    const point *before = &waveform->before, *after = &waveform->after;
    waveform->asked++;
    waveform->stretches += !waveform->ended && after->time <= time;
    while (!waveform->failed && !waveform->ended && after->time <= time) {
        waveform->before = *after;
        afe_motion_follow(&waveform->motion, before->volts);
        waveform->failed = !read_point(waveform, &waveform->fault);
    }
    if (waveform->failed || time == before->time) return before->volts;
    if (time < before->time || waveform->ended || after->after_gap) return fail_outside(waveform, time);
    const double share =
        (double)((uint64_t)time - (uint64_t)before->time) / (double)((uint64_t)after->time - (uint64_t)before->time);
    return before->volts + share * (after->volts - before->volts);
}

bool afe_waveform_moves(const afe_waveform *waveform) { return waveform->motion.moves >= AFE_ENOUGH_MOVES; }

/* A file of many points, of which the whole run saw no more than two, has its times in another unit. */
static void note_time_scale(const afe_waveform *waveform) {
    const afe_sample_timing *timing = afe_samples_timing(waveform->samples);
    const afe_time length = afe_from_seconds(afe_seconds(waveform->after.time) - afe_seconds(waveform->before.time));
    if (waveform->asked < SAMPLES_OF_A_RUN || waveform->stretches > 1 || !timing->key) return;
    if (timing->interval == 0 && length < AFE_SECOND / 1000) return; /* a quiet stretch of a PWL */
    afe_fault text;
    afe_fault_set(&text, "%s: the whole run lies between two samples, which are %s apart; if that is wrong, set %s",
                  waveform->name, afe_show_time(length).text, afe_layout_key(&waveform->layout, timing->key).text);
    if (timing->unit_assumed) afe_fault_append(&text, " or %s", afe_layout_key(&waveform->layout, "sample_rate").text);
    afe_note(&waveform->notes, "%s", text.text);
}

void afe_waveform_finish(afe_waveform *waveform) {
    const afe_instant *instant = NULL;
    afe_fault fault;
    if (waveform->failed || waveform->ended) return;
    /* A pipe's writer may never finish, so only its next point is waited for. */
    const int most = afe_samples_progress(waveform->samples) >= 0 ? READ_AHEAD_AT_END : 1;
    for (int count = 0; count < most; count++) {
        if (!afe_samples_next(waveform->samples, &instant, &fault)) {
            afe_note(&waveform->notes, "%s (after the part that the run used)", fault.text);
            return;
        }
        if (!instant) return;
        if (count == 0) note_time_scale(waveform);
    }
}

bool afe_waveform_ok(const afe_waveform *waveform, afe_fault *fault) {
    if (waveform->failed) *fault = waveform->fault;
    return !waveform->failed;
}
