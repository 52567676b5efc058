/* Pin levels from a file, streamed: a VCD, an FST, or the columns of a logic analyser's or oscilloscope's capture.
 * Open it, look at its signals, start it with the taps that matter, then read it to the end. */
#ifndef AFE_TRACE_TRACE_H
#define AFE_TRACE_TRACE_H

#include "stimuli/waveform/samples.h"

enum {
    AFE_TRACE_SIGNALS_MAX = 4000000,
    AFE_TRACE_DEPTH_MAX = 1000,
    AFE_TRACE_PATH_MAX = 1 << 15, /* a scope's path and a signal's name may each take half */
};

struct afe_tap;

typedef struct {
    afe_time timescale; /* 0: the VCD's own */
    double threshold;   /* NAN: found for each signal */
    afe_layout layout;
    /* Gets each value of a digital pin that the trace has as a voltage. May be NULL. */
    void (*on_volts)(void *user, const struct afe_tap *tap, afe_time time, double volts, bool high);
    void *user;
} afe_trace_settings;

typedef enum {
    AFE_TRACE_LOGIC,
    AFE_TRACE_REAL,
    AFE_TRACE_COLUMN, /* of a capture: levels or volts */
    AFE_TRACE_OTHER,  /* a string or an event */
} afe_trace_kind;

typedef struct {
    const char *scope; /* dotted; "" at the top */
    const char *name;  /* without the range that ends it */
    const char *label; /* of an instrument's channel, which binds as a name does; may be NULL */
    const char *type;  /* "wire", "reg", ... */
    uint32_t net;      /* equal for signals that share their values */
    uint32_t width;
    int32_t left, right; /* the numbers of the first and last bit */
    uint8_t kind;        /* an afe_trace_kind */
    bool indexed;        /* declared as one element, such as count[2] */
    bool incidental;     /* a parameter, or a variable of a task or function */
} afe_trace_signal;

typedef struct {
    char text[AFE_TRACE_PATH_MAX + 16];
} afe_trace_path;

/* Such as "tb.tg.shp" or "tb.count[2]". Returns path->text. */
const char *afe_trace_path_of(const afe_trace_signal *signal, afe_trace_path *path);

/* A tap feeds a target, which is an afe_pin or AFE_TAP_INPUT plus an afe_input. */
enum { AFE_TAP_INPUT = 64, AFE_TAP_TARGETS = AFE_TAP_INPUT + AFE_AUX2IN + 1 };

typedef struct afe_tap {
    size_t signal;
    uint32_t bit; /* from the right */
    int target;
    bool inverted;
    bool copy; /* it feeds nothing, but must always agree with the nearest earlier tap that is not a copy */
} afe_tap;

typedef enum {
    AFE_MOMENT_PINS,  /* `which`, `high` and `unknown`, as for afe_drive_pins() */
    AFE_MOMENT_INPUT, /* `input` and `volts` */
    AFE_MOMENT_GAP,   /* nothing was recorded from here until the next moment */
} afe_moment_kind;

typedef struct {
    afe_time time;
    afe_pins which, high, unknown;
    double volts;
    afe_moment_kind kind;
    afe_input input;
} afe_moment;

/* What is known so far. */
typedef struct {
    const char *name;      /* the file's */
    size_t line;           /* of a VCD's last declaration */
    afe_time timescale;    /* 0 for a capture */
    const char *writer;    /* a VCD's $version, or "" */
    afe_time delay;        /* added to the times of a capture that starts before 0; known once started */
    afe_time first, last;  /* time stamps */
    const afe_tap *unlike; /* after a fault: the copy that did not agree, if that was the cause */
    bool is_fst;           /* what is said of a VCD here holds for an FST too */
} afe_trace_facts;

typedef struct afe_trace afe_trace;

/* Owns the stream from here on, even if it fails; a NULL stream is a failure that is already in `fault`. */
afe_trace *afe_trace_open(afe_stream *stream, const afe_trace_settings *settings, const afe_notes *notes,
                          afe_fault *fault);
void afe_trace_close(afe_trace *trace);

const afe_trace_signal *afe_trace_signals(const afe_trace *trace, size_t *count);
const afe_trace_facts *afe_trace_facts_of(const afe_trace *trace);
double afe_trace_progress(const afe_trace *trace); /* the share read; negative if unknown */

/* NULL for a VCD. A caller that does not start the trace may read the samples instead. */
afe_samples *afe_trace_samples(const afe_trace *trace);

/* Once. `taps` must outlive the trace's reading. A capture leaves taps of analog inputs to the caller. */
bool afe_trace_start(afe_trace *trace, const afe_tap *taps, size_t count, afe_fault *fault);

/* The next moments in time order, possibly none; they last until the next call. `more` is false after the last. */
bool afe_trace_read(afe_trace *trace, const afe_moment **moments, size_t *count, bool *more, afe_fault *fault);

/* A VCD signal's value records so far. An FST counts an untapped signal only if there are no taps. */
uint64_t afe_trace_changes(const afe_trace *trace, size_t signal);

#endif
