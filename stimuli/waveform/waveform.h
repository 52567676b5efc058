/* An analog input from a file of any supported kind, streamed, and interpolated linearly. */
#ifndef AFE_WAVEFORM_WAVEFORM_H
#define AFE_WAVEFORM_WAVEFORM_H

#include "stimuli/table/table.h"

typedef struct {
    const char *file, *signal;
    const char *scale; /* "2", or "2 V" as suits PCM; NULL is 1 */
    double offset;
    afe_time delay;
    afe_layout layout; /* set its `section` ("ccd", "aux1", ...), so that messages name the keys in full */
} afe_waveform_settings;

/* Named without a section: a scenario has them under ccd, ccd_b, aux1 and aux2. */
extern const afe_key afe_waveform_keys[];

typedef struct afe_waveform afe_waveform;

afe_waveform *afe_waveform_open(const afe_waveform_settings *settings, const afe_notes *notes, afe_fault *fault);
void afe_waveform_close(afe_waveform *waveform);

/* An afe_input_fn, whose `user` is the afe_waveform. */
double afe_waveform_volts(void *user, afe_time time);

/* Whether it has gone up and down, between the samples too. */
bool afe_waveform_moves(const afe_waveform *waveform);

/* After the run. Reads on a little, and notes what that shows: a wrong time unit, a cut, a bad checksum. */
void afe_waveform_finish(afe_waveform *waveform);

/* False once the file turned out to be bad, or a sample was asked for outside it. */
bool afe_waveform_ok(const afe_waveform *waveform, afe_fault *fault);

#endif
