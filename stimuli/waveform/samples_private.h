/* What each kind of waveform file gives to afe_samples, which keeps the order of time and the segments. */
#ifndef AFE_WAVEFORM_SAMPLES_PRIVATE_H
#define AFE_WAVEFORM_SAMPLES_PRIVATE_H

#include "stimuli/waveform/samples.h"

enum { AFE_SIGNALS_MAX = 100000, AFE_SNIFF_BYTES = 1 << 12 };

typedef struct {
    const char *name;
    size_t size; /* of its state, which starts zeroed */
    /* Adds the signals and the description. */
    bool (*open)(afe_samples *samples, afe_fault *fault);
    /* Sets `seconds`, `line` and the values of the signals that are wanted, or else `ended`. */
    bool (*next)(afe_samples *samples, afe_fault *fault);
    void (*close)(afe_samples *samples); /* may be NULL */
} afe_samples_kind;

extern const afe_samples_kind afe_audio_kind, afe_raw_kind, afe_npy_kind, afe_netlist_kind, afe_pwl_kind,
    afe_columns_kind;

/* Each is given the start of the file, with a NUL after it: bytes for the first three, text for the others. */
bool afe_is_audio(const char *start, size_t size);
bool afe_is_raw(const char *start, size_t size);
bool afe_is_npy(const char *start, size_t size);
bool afe_is_netlist(const char *start, size_t size);
bool afe_is_pwl(const char *start, size_t size);

typedef struct {
    char text[64];
} afe_pwl_word;

/* A PWL list's next point. `seconds` holds the time before. An empty `level` is a fault. */
bool afe_pwl_pair(const afe_samples *samples, const afe_pwl_word *time, const afe_pwl_word *level, double *seconds,
                  double *value, afe_fault *fault);

typedef struct {
    afe_signal shown;
    char *texts;
    bool chosen;
} afe_samples_entry;

struct afe_samples {
    const afe_samples_kind *kind;
    void *state;
    afe_stream *stream;
    bool stream_given_away;
    afe_layout layout;
    afe_notes notes;
    afe_fault description;
    afe_samples_entry *signal;
    size_t count, room;
    bool any_chosen;
    bool binary;                 /* places are samples, not lines */
    bool time_guessed;           /* nothing but its place says that the column is the time */
    double progress;             /* negative: the stream's */
    const double *segment_start; /* where the file says when each began */
    size_t segments;
    afe_sample_timing timing;
    size_t row_length;

    double seconds, *value;
    char *unknown;
    double left_out; /* samples that a list of transitions has skipped so far */
    size_t line;
    bool ended;

    afe_instant instant;
    size_t read, given, segment; /* the segment is counted from 0 */
    double segment_first, last;  /* as the file has them */
};

void afe_samples_clear(afe_samples *samples); /* forgets the signals */

/* An empty name becomes "value1", "value2", ... */
bool afe_samples_add(afe_samples *samples, const char *name, const char *heading, const char *unit, afe_fault *fault);

static inline bool afe_samples_wanted(const afe_samples *samples, size_t index) {
    return !samples->any_chosen || samples->signal[index].chosen;
}

/* Sets a signal's value at this instant, if it is wanted. It must be a finite reading. */
bool afe_samples_put(afe_samples *samples, size_t index, double value, afe_fault *fault);

/* Puts the file and the present line or sample before the fault. Always false. */
bool afe_samples_blame(const afe_samples *samples, afe_fault *fault);

#endif
