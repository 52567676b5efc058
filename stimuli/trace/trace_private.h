/* What the kinds of trace share. */
#ifndef AFE_TRACE_TRACE_PRIVATE_H
#define AFE_TRACE_TRACE_PRIVATE_H

#include "stimuli/trace/trace.h"

/* A reader stops filling at AFE_MOMENTS; the record or row in hand may add one for each target, and a gap. */
enum { AFE_MOMENTS = 512, AFE_MOMENTS_ROOM = AFE_MOMENTS + AFE_TAP_TARGETS + 2 };

typedef struct afe_vcd afe_vcd;
typedef struct afe_fst afe_fst;
typedef struct afe_capture afe_capture;

struct afe_trace {
    afe_trace_settings settings;
    afe_notes notes;
    afe_trace_facts facts;
    afe_trace_signal *signal;
    size_t signals;
    const afe_tap *tap;
    size_t taps;
    afe_vcd *vcd; /* one of these two */
    afe_capture *capture;
    afe_fst *fst; /* the source of `vcd`, if that is not text */
    afe_moment moment[AFE_MOMENTS_ROOM];
    size_t moments;
    bool ended;
};

/* Half the parts' 3 V supply: the threshold where a signal's own levels give none. */
#define AFE_USUAL_THRESHOLD 1.5

/* Each open owns the stream. Each fill adds moments, and sets `ended` after the last. */
bool afe_vcd_open(afe_trace *trace, afe_stream *stream, afe_fault *fault);
bool afe_vcd_start(afe_trace *trace, afe_fault *fault);
bool afe_vcd_fill(afe_trace *trace, afe_fault *fault);
void afe_vcd_close(afe_vcd *vcd);
double afe_vcd_progress(const afe_vcd *vcd);

bool afe_fst_open(afe_trace *trace, afe_stream *stream, afe_fault *fault);
bool afe_fst_start(afe_trace *trace, afe_fault *fault); /* after afe_vcd_start() */
bool afe_fst_fill(afe_trace *trace, afe_fault *fault);
void afe_fst_close(afe_fst *fst);
double afe_fst_progress(const afe_fst *fst);

bool afe_capture_open(afe_trace *trace, afe_stream *stream, afe_fault *fault);
bool afe_capture_start(afe_trace *trace, afe_fault *fault);
bool afe_capture_fill(afe_trace *trace, afe_fault *fault);
void afe_capture_close(afe_capture *capture);

#endif
