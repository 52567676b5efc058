/* Every signal of a waveform file, one instant at a time: audio, a table, a PWL list or a SPICE raw file. */
#ifndef AFE_WAVEFORM_SAMPLES_H
#define AFE_WAVEFORM_SAMPLES_H

#include "stimuli/table/table.h"

typedef struct {
    const char *name;    /* "value1", "value2", ... where the file gives none */
    const char *heading; /* the name with its unit, as written */
    const char *unit;    /* "V", "" if not stated, "FS" for PCM (full scale is 1), or another as written */
    const char *label;   /* another name that the file may have for it, as in "CH1 (SHP)"; else "" */
} afe_signal;

/* It lasts until the next one. */
typedef struct {
    double seconds;      /* may be negative; never decreases; at most AFE_TIME_MAX either way */
    const double *value; /* one for each signal: finite, or NAN where it has no sample at this instant */
    const char *unknown; /* for each signal: 'x' or 'z' where it has that logic level and no value, else 0 */
    size_t line;         /* in a binary file, the sample's number from 1 */
    bool after_gap;      /* it starts a segment: nothing was recorded since the last instant */
} afe_instant;

/* What is known of the times. */
typedef struct {
    double interval;   /* between samples, in seconds; 0 if they are uneven and the file gives no rate */
    bool exact;        /* a simulator wrote them */
    bool unit_assumed; /* nothing says that they are in seconds */
    const char *key;   /* that corrects their scale: "time_unit" or "sample_rate"; NULL if there is none */
} afe_sample_timing;

typedef struct afe_samples afe_samples;

/* Owns the stream from here on, even if it fails. The kind of file is known by its content, so the stream must be at
 * its start; it may have been peeked at, but only a text file may have been through afe_stream_as_text().
 * `layout` may be NULL. It and `notes` are copied. */
afe_samples *afe_samples_open(afe_stream *stream, const afe_layout *layout, const afe_notes *notes, afe_fault *fault);
/* The same for converter codes in an audio or NumPy file, which is what afe_starts_like_codes() recognises. An array
 * has no times, and may hold NaN. */
afe_samples *afe_samples_open_codes(afe_stream *stream, const afe_notes *notes, afe_fault *fault);
bool afe_starts_like_codes(const char *start, size_t size);
size_t afe_samples_row_length(const afe_samples *samples); /* of a matrix, which is read row by row; else 0 */

void afe_samples_close(afe_samples *samples);

size_t afe_samples_count(const afe_samples *samples); /* of signals: at least one */
const afe_signal *afe_samples_signal(const afe_samples *samples, size_t index);
const char *afe_samples_format(const afe_samples *samples); /* "audio", "table", "pwl" or "raw" */
const char *afe_samples_layout(const afe_samples *samples); /* how it was understood, in words */
double afe_samples_progress(const afe_samples *samples);    /* the share read; negative if unknown */
const afe_sample_timing *afe_samples_timing(const afe_samples *samples);

/* By name or heading in any case, by node ("out" for "V(out)"), or by number from 1 ("2" or "value2").
 * The fault lists the signals. */
bool afe_samples_find(const afe_samples *samples, const char *name, size_t *index, afe_fault *fault);

/* Before the first instant. Once any signal is chosen the others are not read, so that a flaw in them stops nothing. */
void afe_samples_choose(afe_samples *samples, size_t index);

/* The next instant, or NULL at the end. A file with none is a fault. */
bool afe_samples_next(afe_samples *samples, const afe_instant **instant, afe_fault *fault);

#endif
