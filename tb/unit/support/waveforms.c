#include "tb/unit/support/waveforms.h"

const afe_waveform_settings *waveform_settings(const char *path, const char *keys) {
    static afe_waveform_settings settings;
    static char words[256];
    settings = (afe_waveform_settings){.file = path, .layout.section = "ccd"};
    afe_keys_default(afe_waveform_keys, &settings);
    snprintf(words, sizeof words, "%s", keys);
    char *rest = NULL;
    for (char *name = strtok_r(words, "= ", &rest); name; name = strtok_r(NULL, "= ", &rest)) {
        afe_fault fault;
        const afe_key *key = afe_key_find(afe_waveform_keys, name);
        assert_non_null(key);
        if (!afe_key_set(key, &settings, strtok_r(NULL, " ", &rest), &fault)) fail_msg("%s", fault.text);
    }
    return &settings;
}

static void add_note(void *user, const char *text) { afe_fault_append(user, "%s\n", text); }
afe_notes notes_into(afe_fault *text) { return (afe_notes){add_note, text}; }

static bool read_signal(afe_samples *samples, const char *name, reading *got) {
    size_t signal = 0;
    for (size_t i = 0; i < afe_samples_count(samples); i++)
        afe_fault_append(&got->names, "%s%s [%s]", i ? ", " : "", afe_samples_signal(samples, i)->name,
                         afe_samples_signal(samples, i)->unit);
    if (name && !afe_samples_find(samples, name, &signal, &got->fault)) return false;
    afe_samples_choose(samples, signal);
    for (const afe_instant *instant = NULL; afe_samples_next(samples, &instant, &got->fault);) {
        if (!instant) return true;
        const double volts = instant->value[signal];
        got->gaps += instant->after_gap;
        if (isnan(volts)) continue;
        if (got->count < POINTS_KEPT) {
            got->seconds[got->count] = instant->seconds;
            got->volts[got->count] = volts;
        }
        got->count++;
        got->end = instant->seconds;
        got->least = fmin(got->least, volts);
        got->most = fmax(got->most, volts);
    }
    return false;
}

const reading *read_waveform(const char *path, const char *keys) {
    static reading got;
    got = (reading){.least = INFINITY, .most = -INFINITY};
    const afe_waveform_settings *settings = waveform_settings(path, keys);
    const afe_notes notes = notes_into(&got.notes);
    afe_stream *stream = afe_stream_open(path, &notes, &got.fault);
    afe_samples *samples = stream ? afe_samples_open(stream, &settings->layout, &notes, &got.fault) : NULL;
    got.ok = samples && read_signal(samples, settings->signal, &got);
    if (got.ok) *got.fault.text = '\0';
    afe_samples_close(samples);
    return &got;
}

const reading *read_waveform_text(const char *text, const char *keys) {
    write_text("w.csv", text);
    return read_waveform("w.csv", keys);
}

const reading *read_good_waveform(const char *path, const char *keys) {
    const reading *got = read_waveform(path, keys);
    if (!got->ok) fail_msg("%s", got->fault.text);
    return got;
}

void assert_fixture_points(const reading *got, double start, double volts_within) {
    static const double volts[] = {0.5, -0.25, 1.125, 0.75, 0.1};
    assert_string_equal(got->fault.text, "");
    assert_int_equal(got->count, AFE_COUNT(volts));
    for (size_t i = 0; i < AFE_COUNT(volts); i++) {
        assert_near(got->seconds[i], start + 10e-9 * (double)i, 1e-20);
        assert_near(got->volts[i], volts[i], volts_within);
    }
}
