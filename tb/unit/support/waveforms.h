/* A waveform file read to its end, for the tests of the readers. */
#ifndef TB_WAVEFORMS_H
#define TB_WAVEFORMS_H

#include "stimuli/waveform/samples.h"
#include "stimuli/waveform/waveform.h"
#include "tb/unit/support/testing.h"

enum { POINTS_KEPT = 16 };

/* Of one signal: the one that `signal=` names, or the first. It lasts until the next reading. */
typedef struct {
    bool ok;
    afe_fault fault, notes, names; /* the names as "CH1 [V], CH2 [V]" */
    size_t count, gaps;
    double seconds[POINTS_KEPT], volts[POINTS_KEPT];
    double end, least, most;
} reading;

/* `keys` is "" or such as "decimal=comma segment=2". The settings last until the next call. */
const afe_waveform_settings *waveform_settings(const char *path, const char *keys);
afe_notes notes_into(afe_fault *text);

const reading *read_waveform(const char *path, const char *keys);
const reading *read_waveform_text(const char *text, const char *keys); /* as the file w.csv */

/* The same, for a file that must be read with no fault. */
const reading *read_good_waveform(const char *path, const char *keys);

/* Every fixture holds 0.5, -0.25, 1.125, 0.75 and 0.1 V, 10 ns apart. */
void assert_fixture_points(const reading *got, double start, double volts_within);

#endif
