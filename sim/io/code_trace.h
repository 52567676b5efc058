/* Words from a table: a code trace as `afesim run` writes it, or any column of codes. */
#ifndef AFE_IO_CODE_TRACE_H
#define AFE_IO_CODE_TRACE_H

#include "stimuli/table/table.h"

typedef struct {
    afe_table *table;
    const afe_stream *stream; /* which the table owns */
    const char *name;
    int cycle, time, channel, code, dout, flags; /* columns; -1 where there is none */
} afe_code_trace;

typedef struct {
    size_t line; /* in the file; 0 at the end */
    int channel;
    unsigned flags;
    double cycle, seconds, code, dout; /* NaN where the trace has no such column */
} afe_trace_word;

/* `column` names the codes, or gives their number from 1; NULL works it out. Close the trace even if this fails. */
bool afe_code_trace_open(afe_code_trace *trace, afe_stream *stream, const char *column, const afe_layout *layout,
                         const afe_notes *notes, afe_fault *fault);
void afe_code_trace_close(afe_code_trace *trace);

bool afe_code_trace_next(afe_code_trace *trace, afe_trace_word *word, afe_fault *fault);

#endif
