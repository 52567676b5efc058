/* Pin levels from the columns of a logic analyser's or oscilloscope's capture. */
#include "stimuli/trace/capture.h"

#include "models/base/quantity.h"
#include "stimuli/table/heading.h"
#include "stimuli/trace/trace_private.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_AHEAD = 1 << 15 }; /* read before the first is used, to find the levels */

static const double least_swing = 0.9; /* volts: a signal that moves less is at rest, with noise on it */
static const double slow_step = 0.9e-7, impossible_step = 0.09; /* seconds between rows */
static const double hysteresis = 0.2;                           /* of the way from the threshold to the nearer level */

typedef struct {
    const afe_tap *tap;
    double low, swing; /* its two levels; the swing is 0 where it shows only one */
    double threshold, band;
    bool logic; /* every value so far was 0 or 1 */
    bool known, high;
    bool armed;            /* it has left the band since its last edge */
    double seconds, value; /* its last sample */
    bool in_volts, in_bus;
    bool unknown;
    afe_moment waiting; /* its change to X or Z, unless `which` is 0 */
} column;

/* A row as kept: then a value for each column, which is NAN for none, infinity for X and minus infinity for Z. */
enum { SECONDS, LINE, AFTER_GAP, VALUES };

struct afe_capture {
    afe_samples *samples;
    column column[AFE_TAP_INPUT];
    size_t columns;
    double *ahead;
    size_t rows_ahead, rows_used;
    bool read_all;
    bool holds;  /* the rows are transitions, not samples */
    bool listed; /* by an HDL simulator */
    bool noted_gap;
    const afe_instant *next; /* read, but not yet in a row */
    char **bus_name;         /* of each signal, or NULL */
};

afe_samples *afe_trace_samples(const afe_trace *trace) { return trace->capture ? trace->capture->samples : NULL; }

/* A debug core's "ctrl[3:0]" is a vector, whose bits can be bound. */
static bool take_bus(afe_trace_signal *signal, char **name, afe_fault *fault) {
    int left = 0, right = 0;
    const size_t length = afe_bus_range(signal->name, &left, &right);
    if (!length || left == right || abs(left - right) >= DBL_MANT_DIG) return true;
    signal->name = *name = strndup(signal->name, length);
    signal->kind = AFE_TRACE_LOGIC;
    signal->width = (uint32_t)abs(left - right) + 1;
    signal->left = left;
    signal->right = right;
    return *name || afe_fail_memory(fault);
}

bool afe_capture_open(afe_trace *trace, afe_stream *stream, afe_fault *fault) {
    afe_capture *capture = trace->capture = calloc(1, sizeof *capture);
    if (!capture) {
        afe_stream_close(stream);
        return afe_fail_memory(fault);
    }
    capture->samples = afe_samples_open(stream, &trace->settings.layout, &trace->notes, fault);
    if (!capture->samples) return false;
    const size_t count = afe_samples_count(capture->samples);
    trace->signal = calloc(count, sizeof *trace->signal);
    capture->bus_name = (char **)calloc(count, sizeof *capture->bus_name);
    if (!trace->signal || !capture->bus_name) return afe_fail_memory(fault);
    for (uint32_t i = 0; i < count; i++)
        trace->signal[trace->signals++] = (afe_trace_signal){.scope = "",
                                                             .name = afe_samples_signal(capture->samples, i)->name,
                                                             .label = afe_samples_signal(capture->samples, i)->label,
                                                             .type = "column",
                                                             .net = i,
                                                             .width = 1,
                                                             .kind = AFE_TRACE_COLUMN};
    for (size_t i = 0; i < count; i++)
        if (!take_bus(&trace->signal[i], &capture->bus_name[i], fault)) return false;
    return true;
}

void afe_capture_close(afe_capture *capture) {
    if (!capture) return;
    for (size_t i = 0; capture->bus_name && i < afe_samples_count(capture->samples); i++) free(capture->bus_name[i]);
    free((void *)capture->bus_name);
    afe_samples_close(capture->samples);
    free(capture->ahead);
    free(capture);
}

static double *row_ahead(const afe_capture *capture, size_t row) {
    return capture->ahead + row * (VALUES + capture->columns);
}

static double value_of(const column *c, const afe_instant *instant) {
    const double value = instant->value[c->tap->signal];
    const char unknown = instant->unknown[c->tap->signal];
    if (unknown) return unknown == 'z' ? -INFINITY : INFINITY;
    return c->in_bus ? fabs(fmod(floor(ldexp(value, -(int)c->tap->bit)), 2)) : value;
}

/* A simulator's list has a row for each step within an instant. As in a VCD, the last one counts. */
static bool read_row(afe_capture *capture, double *row, afe_fault *fault) {
    if (!capture->next && !afe_samples_next(capture->samples, &capture->next, fault)) return false;
    capture->read_all = !capture->next;
    while (capture->next) {
        const afe_instant *instant = capture->next;
        row[SECONDS] = instant->seconds;
        row[LINE] = (double)instant->line;
        row[AFTER_GAP] = instant->after_gap;
        for (size_t i = 0; i < capture->columns; i++) row[VALUES + i] = value_of(&capture->column[i], instant);
        capture->next = NULL;
        if (capture->listed && !afe_samples_next(capture->samples, &capture->next, fault)) return false;
        if (capture->next && capture->next->seconds != row[SECONDS]) break;
    }
    return true;
}

/* ---- Finding the levels ---- */

static int by_value(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* The low and high levels are the medians of the two halves of the range, which overshoot does not move. Returns
 * whether the column has only those two values. */
static bool find_levels(afe_capture *capture, size_t index, double *sorted) {
    column *c = &capture->column[index];
    size_t count = 0, below = 0;
    for (size_t row = 0; row < capture->rows_ahead; row++) {
        const double value = row_ahead(capture, row)[VALUES + index];
        if (isfinite(value)) sorted[count++] = value;
    }
    if (!count) return true;
    qsort(sorted, count, sizeof *sorted, by_value);
    const double least = sorted[0], most = sorted[count - 1];
    while (below < count - 1 && sorted[below] < least / 2 + most / 2) below++;
    const double low = sorted[below / 2], high = sorted[(below + count) / 2];
    const bool two_values = (!below || sorted[below - 1] == least) && sorted[below] == most;
    c->logic = two_values && (least == 0 || least == 1) && (most == 0 || most == 1);
    c->in_volts &= !(two_values && most > 100); /* levels written as 0 and 255 */
    c->low = low;
    c->swing = c->logic || high - low < least_swing ? 0 : high - low;
    return two_values;
}

/* A list of transitions has some change in most rows; a sampled or piecewise-linear signal has flat stretches. */
static bool changes_in_most_rows(const afe_capture *capture) {
    size_t changed = 0;
    for (size_t row = 1; row < capture->rows_ahead; row++)
        changed += memcmp(row_ahead(capture, row) + VALUES, row_ahead(capture, row - 1) + VALUES,
                          capture->columns * sizeof(double)) != 0;
    return 4 * changed > 3 * capture->rows_ahead;
}

/* A column at rest borrows the levels of the clock with the least swing: a wider one may be a CCD driver's. */
static bool find_thresholds(afe_trace *trace, afe_fault *fault) {
    afe_capture *capture = trace->capture;
    double *sorted = malloc(ROWS_AHEAD * sizeof *sorted);
    if (!sorted) return afe_fail_memory(fault);
    column lender = {.low = AFE_USUAL_THRESHOLD};
    capture->holds = changes_in_most_rows(capture);
    for (size_t i = 0; i < capture->columns; i++) {
        capture->holds &= find_levels(capture, i, sorted);
        const double swing = capture->column[i].swing;
        if (swing > 0 && (lender.swing == 0 || swing < lender.swing)) lender = capture->column[i];
    }
    free(sorted);

    afe_fault list = {.text = ""};
    for (column *c = capture->column; c < capture->column + capture->columns; c++) {
        const column *levels = c->swing > 0 ? c : &lender;
        c->threshold = isnan(trace->settings.threshold) ? levels->low + levels->swing / 2 : trace->settings.threshold;
        const double above_low = c->threshold - levels->low;
        c->band = fmax(0, hysteresis * fmin(above_low, levels->swing - above_low));
        if (!c->logic)
            afe_fault_append(&list, "%s%.40s at %s V", *list.text ? ", " : "", trace->signal[c->tap->signal].name,
                             afe_show_number(c->threshold, 3).text);
    }
    if (*list.text && isnan(trace->settings.threshold))
        afe_note(&trace->notes, "%s: thresholds were worked out from the levels (%s); timing.threshold sets another",
                 trace->facts.name, list.text);
    return true;
}

/* Nanoseconds or sample numbers, read as seconds, would meet every minimum. */
static bool refuse_whole_seconds(const afe_trace *trace, afe_fault *fault) {
    const afe_capture *capture = trace->capture;
    double least = INFINITY;
    for (size_t row = 1; row < capture->rows_ahead; row++) {
        const double step = row_ahead(capture, row)[SECONDS] - row_ahead(capture, row - 1)[SECONDS];
        if (step > 0) least = fmin(least, step);
    }
    if (!afe_samples_timing(capture->samples)->unit_assumed || least < slow_step || isinf(least)) return true;
    if (least < impossible_step) {
        afe_note(&trace->notes,
                 "%s: the times have no unit, and are taken as seconds, so the rows are %s or more apart; "
                 "timing.time_unit sets the unit",
                 trace->facts.name, afe_show_quantity(least, "s").text);
        return true;
    }
    return afe_fail(fault,
                    "%s: the times have no unit, and in seconds the rows would be %s or more apart; set "
                    "timing.time_unit, or timing.sample_rate if they count samples",
                    trace->facts.name, afe_show_quantity(least, "s").text);
}

bool afe_capture_is_digital(const afe_trace *trace) {
    bool logic = trace->capture != NULL;
    for (size_t i = 0; logic && i < trace->capture->columns; i++) logic = trace->capture->column[i].logic;
    return logic || (trace->capture && trace->capture->holds);
}

bool afe_capture_start(afe_trace *trace, afe_fault *fault) {
    afe_capture *capture = trace->capture;
    for (const afe_tap *tap = trace->tap; tap < trace->tap + trace->taps; tap++) {
        if (tap->target >= AFE_TAP_INPUT || tap->copy) continue;
        const char *unit = afe_samples_signal(capture->samples, tap->signal)->unit;
        capture->column[capture->columns++] = (column){.tap = tap,
                                                       .logic = true,
                                                       .in_volts = !*unit || strcmp(unit, "V") == 0,
                                                       .in_bus = trace->signal[tap->signal].kind == AFE_TRACE_LOGIC};
        afe_samples_choose(capture->samples, tap->signal);
    }
    capture->listed =
        afe_samples_timing(capture->samples)->exact && strcmp(afe_samples_format(capture->samples), "table") == 0;
    capture->ahead = calloc(ROWS_AHEAD, (VALUES + capture->columns) * sizeof *capture->ahead);
    if (!capture->ahead) return afe_fail_memory(fault);
    while (capture->rows_ahead < ROWS_AHEAD && !capture->read_all) {
        if (!read_row(capture, row_ahead(capture, capture->rows_ahead), fault)) return false;
        capture->rows_ahead += !capture->read_all;
    }
    if (!refuse_whole_seconds(trace, fault)) return false;
    const afe_time first = afe_from_seconds(capture->ahead[SECONDS]);
    trace->facts.delay = first < 0 ? -first : 0;
    trace->facts.first = trace->facts.last = first + trace->facts.delay;
    if (first < 0)
        afe_note(&trace->notes, "%s starts at %s, so its times and those of the waveform files are %s later here",
                 trace->facts.name, afe_show_time(first).text, afe_show_time(-first).text);
    return find_thresholds(trace, fault);
}

/* ---- Finding the edges ---- */

/* Whether the column has a new level at this sample, and since when. An edge is placed where the threshold is first
 * crossed; noise cannot undo it unless it goes right through the band on the old side. */
static bool find_edge(column *c, bool holds, double seconds, double value, double *when) {
    const column before = *c;
    c->logic &= value == 0 || value == 1;
    const double threshold = c->logic ? 0.5 : c->threshold, band = c->logic ? 0 : c->band;
    const double crossing = c->armed || !c->known ? threshold : c->high ? threshold - band : threshold + band;
    c->high = value > crossing || (value == crossing && c->high);
    const bool edge = !c->known || c->high != before.high;
    c->armed = (c->armed && !edge) || !c->known || (c->high ? value >= threshold + band : value <= threshold - band);
    c->known = true;
    c->seconds = seconds;
    c->value = value;
    *when = seconds;
    if (edge && before.known && !c->logic && !holds && value != before.value) {
        const double share = (crossing - before.value) / (value - before.value);
        *when = before.seconds + fmin(fmax(share, 0), 1) * (seconds - before.seconds);
    }
    return edge;
}

/* Edges between two rows come in any order. */
static void insert_moment(afe_trace *trace, size_t first, afe_moment moment) {
    size_t at = trace->moments++;
    for (; at > first && trace->moment[at - 1].time > moment.time; at--) trace->moment[at] = trace->moment[at - 1];
    trace->moment[at] = moment;
}

/* Instruments mark the end of a capture with X. So a change to X or Z waits until some later edge shows it is real. */
static void go_unknown(afe_trace *trace, size_t first, column *c, afe_time time, bool floating) {
    const afe_pins pin = AFE_BIT(c->tap->target);
    const afe_moment moment = {.time = time, .which = pin, .high = floating ? pin : 0, .unknown = pin};
    if (c->known) c->waiting = moment;
    if (!c->known && !c->unknown) insert_moment(trace, first, moment);
    c->known = false;
    c->unknown = true;
}

static void add_edge(afe_trace *trace, size_t first, const column *c, afe_time time, afe_time now) {
    afe_capture *capture = trace->capture;
    for (column *other = capture->column; other < capture->column + capture->columns; other++) {
        if (!other->waiting.which || (other->waiting.time == now && other != c)) continue;
        insert_moment(trace, first, other->waiting);
        other->waiting.which = 0;
    }
    const afe_pins pin = AFE_BIT(c->tap->target);
    insert_moment(trace, first,
                  (afe_moment){.time = time, .which = pin, .high = c->high != c->tap->inverted ? pin : 0});
}

static void begin_gap(afe_trace *trace) {
    afe_capture *capture = trace->capture;
    trace->moment[trace->moments++] = (afe_moment){.time = trace->facts.last, .kind = AFE_MOMENT_GAP};
    for (size_t i = 0; i < capture->columns; i++) {
        capture->column[i].known = capture->column[i].unknown = false;
        capture->column[i].waiting.which = 0;
    }
    if (!capture->noted_gap)
        afe_note(&trace->notes, "%s: what the pins do between the capture's segments is not simulated",
                 trace->facts.name);
    capture->noted_gap = true;
}

static bool use_row(afe_trace *trace, const double *row, afe_fault *fault) {
    afe_capture *capture = trace->capture;
    afe_trace_facts *facts = &trace->facts;
    if (afe_from_seconds(row[SECONDS]) > AFE_TIME_MAX - facts->delay)
        return afe_fail(fault, "%s:%zu: time overflows: the capture is longer than %s", facts->name, (size_t)row[LINE],
                        afe_show_time(AFE_TIME_MAX).text);
    if (row[AFTER_GAP] != 0 && facts->last > facts->first) begin_gap(trace);
    const size_t first = trace->moments;
    const afe_time now = afe_from_seconds(row[SECONDS]) + facts->delay;
    for (size_t i = 0; i < capture->columns; i++) {
        double when = 0;
        column *c = &capture->column[i];
        const double value = row[VALUES + i];
        if (isinf(value)) go_unknown(trace, first, c, now, value < 0);
        if (!isfinite(value)) continue;
        if (find_edge(c, capture->holds, row[SECONDS], value, &when)) {
            const afe_time time = afe_from_seconds(fmin(when, row[SECONDS])) + facts->delay;
            add_edge(trace, first, c, time > facts->last ? time : facts->last, now);
        }
        if (c->in_volts && !c->logic && trace->settings.on_volts)
            trace->settings.on_volts(trace->settings.user, c->tap, now, value, c->high);
    }
    facts->last = now;
    return true;
}

bool afe_capture_fill(afe_trace *trace, afe_fault *fault) {
    afe_capture *capture = trace->capture;
    for (size_t rows = 0; rows < ROWS_AHEAD && trace->moments + capture->columns < AFE_MOMENTS; rows++) {
        const bool kept = capture->rows_used < capture->rows_ahead;
        double *row = row_ahead(capture, kept ? capture->rows_used++ : 0);
        if (!kept && !capture->read_all && !read_row(capture, row, fault)) return false;
        trace->ended = !kept && capture->read_all;
        if (trace->ended) return true;
        if (!use_row(trace, row, fault)) return false;
    }
    return true;
}
