/* Words from a file: a code trace as `afesim run` writes it (.csv, .npy or .wav), any column of codes, or a matrix
 * with a row for each line. */
#ifndef AFE_IO_CODE_TRACE_H
#define AFE_IO_CODE_TRACE_H

#include "stimuli/waveform/samples.h"

typedef struct {
    afe_table *table; /* one of these two */
    afe_samples *array;
    const afe_stream *stream; /* which that owns */
    const char *name;
    int cycle, time, channel, code, dout, flags; /* columns; -1 where there is none */
    size_t row_length;                           /* of a matrix; else 0 */
    size_t lanes, lane;                          /* the codes in each row, and the next of them */
    const afe_row *row;
    const afe_instant *instant;
    unsigned highest, bits_used; /* of the codes so far */
} afe_code_trace;

typedef struct {
    size_t line; /* in the file; 0 at the end */
    int channel;
    unsigned flags;
    double cycle, seconds, code, dout; /* NaN where the trace has no such column */
} afe_trace_word;

/* `column` names the codes, or gives their number from 1; NULL detects it. Close the trace even if this fails. */
bool afe_code_trace_open(afe_code_trace *trace, afe_stream *stream, const char *column, const afe_layout *layout,
                         const afe_notes *notes, afe_fault *fault);
void afe_code_trace_close(afe_code_trace *trace);

bool afe_code_trace_next(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault);

/* After the last word: notes codes that a converter of `bits` cannot give. */
void afe_code_trace_note_range(const afe_code_trace *trace, int bits, const afe_notes *notes);

#endif
