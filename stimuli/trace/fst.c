/* An FST holds what a VCD does. Its declarations go through the VCD reader as text, and its values as records. */
#include "stimuli/trace/vcd.h"

#include "models/base/quantity.h"
#include "stimuli/fst/decoder.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

struct afe_fst {
    afe_stream *stream;
    afe_fst_file file;
    char *header;
    afe_child *decoder;
    const afe_fst_record *next, *end;
    uint64_t tick;
};

static bool cannot_start(const afe_trace *trace, afe_fault *fault) {
    if (errno == ENOMEM) return afe_fail_memory(fault);
    char cause[128] = "";
    strerror_r(errno, cause, sizeof cause);
    return afe_fail(fault, "%s: cannot start the process that decodes FST: %s", trace->facts.name, cause);
}

static bool receive_header(afe_trace *trace, size_t *length, afe_fault *fault) {
    afe_fst *fst = trace->fst;
    for (;;) {
        const char *text = NULL;
        size_t size = 0;
        if (!afe_child_receive(fst->decoder, &text, &size))
            return afe_fail(fault,
                            "%s: the FST file's signal names cannot be unpacked: the file is damaged, or the temporary "
                            "folder is full",
                            trace->facts.name);
        if (!size) return true;
        char *grown = realloc(fst->header, *length + size);
        if (!grown) return afe_fail_memory(fault);
        fst->header = grown;
        memcpy(grown + *length, text, size);
        *length += size;
    }
}

bool afe_fst_open(afe_trace *trace, afe_stream *stream, afe_fault *fault) {
    afe_fst *fst = trace->fst = calloc(1, sizeof *fst);
    if (!fst) {
        afe_stream_close(stream);
        return afe_fail_memory(fault);
    }
    fst->stream = stream;
    const char *name = trace->facts.name;
    if (!AFE_FST_SUPPORTED)
        return afe_fail(
            fault, "%s: this is an FST file, and " AFE_FST_MISSING "; or: fst2vcd FILE | afesim run --timing -", name);
    int descriptor = -1;
    int64_t offset = 0; /* stays 0, as nothing was taken from the stream */
    if (!afe_stream_seekable(stream, &descriptor, &offset, fault) ||
        !afe_fst_file_open(&fst->file, descriptor, name, &trace->notes, fault))
        return false;

    fst->decoder = afe_fst_decode_names(&fst->file);
    if (!fst->decoder) return cannot_start(trace, fault);
    size_t length = 0;
    if (!receive_header(trace, &length, fault)) return false;
    afe_child_stop(fst->decoder);
    fst->decoder = NULL;
    afe_stream *text = afe_stream_of(name, fst->header, length, NULL, fault);
    if (!text || !afe_vcd_open(trace, text, fault)) return false;
    free(fst->header);
    fst->header = NULL;
    trace->facts.is_fst = true;
    trace->facts.line = 1;
    return true;
}

void afe_fst_close(afe_fst *fst) {
    if (!fst) return;
    afe_child_stop(fst->decoder);
    afe_fst_file_close(&fst->file);
    afe_stream_close(fst->stream);
    free(fst->header);
    free(fst);
}

double afe_fst_progress(const afe_fst *fst) {
    const afe_fst_blocks *blocks = &fst->file.blocks;
    return fst->tick < blocks->last ? (double)(fst->tick - blocks->first) / (double)(blocks->last - blocks->first) : 1;
}

/* With no taps, the caller wants the number of changes of every signal. */
static bool choose_nets(const afe_trace *trace, uint8_t *wanted, afe_fault *fault) {
    memset(wanted, trace->taps ? AFE_FST_NOTHING : AFE_FST_CHANGE, trace->vcd->codes.nets);
    for (const afe_tap *tap = trace->tap; trace->taps && tap < trace->tap + trace->taps; tap++) {
        const afe_trace_signal *signal = &trace->signal[tap->signal];
        const bool is_port = strcmp(signal->type, "port") == 0; /* its value has two strengths for each bit */
        if (signal->width > (is_port ? AFE_FST_WIDTH_MAX / 4 : AFE_FST_WIDTH_MAX))
            return afe_fail(fault, "%s: %.300s is too wide to take a pin from", trace->facts.name, signal->name);
        wanted[signal->net] = signal->kind == AFE_TRACE_REAL   ? AFE_FST_REAL
                              : signal->width == 1 && !is_port ? AFE_FST_BIT
                                                               : AFE_FST_BITS;
    }
    return true;
}

bool afe_fst_start(afe_trace *trace, afe_fault *fault) {
    afe_fst *fst = trace->fst;
    afe_vcd *vcd = trace->vcd;
    if (fst->file.blocks.last > vcd->last_tick)
        return afe_fail(fault,
                        "%s: time overflows: the dump ends beyond the limit of %s; if the time scale is wrong, set "
                        "timing.timescale",
                        trace->facts.name, afe_show_time(AFE_TIME_MAX).text);
    fst->tick = fst->file.blocks.first;
    trace->facts.first = vcd->now = (afe_time)fst->tick * trace->facts.timescale;
    uint8_t *wanted = malloc(vcd->codes.nets);
    if (!wanted) return afe_fail_memory(fault);
    if (choose_nets(trace, wanted, fault)) {
        fst->decoder = afe_fst_decode_values(&fst->file, wanted, vcd->codes.nets);
        if (!fst->decoder) cannot_start(trace, fault);
    }
    free(wanted);
    return fst->decoder != NULL;
}

static bool damaged(const afe_trace *trace, afe_fault *fault) {
    return afe_fail(fault, "%s: the FST file is damaged: its values after %s cannot be decoded", trace->facts.name,
                    afe_show_time(trace->vcd->now).text);
}

static bool move_to(afe_trace *trace, uint64_t tick, afe_fault *fault) {
    afe_fst *fst = trace->fst;
    if (tick < fst->tick || tick > fst->file.blocks.last) return damaged(trace, fault);
    if (tick > fst->tick && !afe_vcd_end_instant(trace->vcd, fault)) return false;
    fst->tick = tick;
    trace->vcd->now = (afe_time)tick * trace->facts.timescale;
    return true;
}

static bool take_real(afe_trace *trace, afe_vcd_net *net, const char *bytes, afe_fault *fault) {
    double number = 0;
    memcpy(&number, bytes, sizeof number);
    if (isnan(number) && !net->changes) return true;  /* the format's value for a real that was not yet written */
    const char *text = isnan(number) ? "nan" : "inf"; /* shown only if it is refused */
    return afe_vcd_feed(trace->vcd, net, &(afe_vcd_value){AFE_VCD_DOUBLE, {text, 3}, number}, fault);
}

static bool take_record(afe_trace *trace, afe_fault *fault) {
    afe_fst *fst = trace->fst;
    afe_vcd *vcd = trace->vcd;
    const afe_fst_record *record = fst->next++;
    const char *bytes = (const char *)fst->next;
    const size_t extra = afe_fst_extra_records(record->length);
    if (extra > (size_t)(fst->end - fst->next) || record->net >= vcd->codes.nets) return damaged(trace, fault);
    fst->next += extra;
    if (!move_to(trace, record->tick, fault)) return false;

    afe_vcd_net *net = &vcd->codes.net[record->net];
    afe_vcd_value value = {.form = AFE_VCD_TEXT, .word = {"", 0}};
    const char *space = NULL;
    switch (record->kind) {
    case AFE_FST_DUMP_OFF: return afe_vcd_begin_gap(vcd, fault);
    case AFE_FST_DUMP_ON: vcd->dump_is_off = false; return true;
    case AFE_FST_REAL: return extra ? take_real(trace, net, bytes, fault) : damaged(trace, fault);
    case AFE_FST_BIT: value = (afe_vcd_value){.form = AFE_VCD_BITS, .word = {&record->level, 1}}; break;
    case AFE_FST_BITS:
        space = memchr(bytes, ' ', record->length);
        value.form = space ? AFE_VCD_PORT_BITS : AFE_VCD_BITS;
        value.word = (afe_vcd_word){bytes, space ? (size_t)(space - bytes) : record->length};
        break;
    default: break;
    }
    return afe_vcd_feed(vcd, net, &value, fault);
}

/* A run of 0s and 1s that go straight to pins, with the state in registers. */
static void take_pin_levels(afe_trace *trace) {
    afe_fst *fst = trace->fst;
    afe_vcd *vcd = trace->vcd;
    afe_vcd_net *const nets = vcd->codes.net;
    const size_t net_count = vcd->codes.nets, room = AFE_MOMENTS - trace->moments;
    const afe_fst_record *record = fst->next, *const end =
                                                  (size_t)(fst->end - record) < room ? fst->end : record + room;
    const afe_time timescale = trace->facts.timescale;
    const uint64_t last = fst->file.blocks.last;
    afe_moment *moment = trace->moment + trace->moments;
    afe_vcd_pins pins = vcd->pins;
    uint64_t tick = fst->tick;
    for (; record < end; record++) {
        if (record->kind != AFE_FST_BIT || (record->level | 1) != '1' || record->net >= net_count) break;
        afe_vcd_net *net = &nets[record->net];
        if (net->watch) break;
        if (record->tick != tick) {
            if (record->tick < tick || record->tick > last) break;
            moment = afe_vcd_put_pins(&pins, (afe_time)tick * timescale, moment);
            tick = record->tick;
        }
        afe_vcd_set_bit(&pins, net, record->level & 1);
    }
    fst->next = record;
    fst->tick = tick;
    vcd->pins = pins;
    vcd->now = (afe_time)tick * timescale;
    trace->moments = (size_t)(moment - trace->moment);
}

static bool receive_records(afe_trace *trace, afe_fault *fault) {
    afe_fst *fst = trace->fst;
    const char *bytes = NULL;
    size_t size = 0;
    if (!afe_child_receive(fst->decoder, &bytes, &size)) return damaged(trace, fault);
    fst->next = (const afe_fst_record *)bytes;
    fst->end = fst->next + size / sizeof *fst->next;
    trace->ended = size == 0;
    return !trace->ended || (move_to(trace, fst->file.blocks.last, fault) && afe_vcd_end_dump(trace->vcd, fault));
}

bool afe_fst_fill(afe_trace *trace, afe_fault *fault) {
    afe_fst *fst = trace->fst;
    const afe_vcd *vcd = trace->vcd;
    if (fst->next == fst->end && !receive_records(trace, fault)) return false;
    while (fst->next < fst->end && trace->moments < AFE_MOMENTS) {
        if (!vcd->dump_is_off && !vcd->compare) take_pin_levels(trace);
        if (fst->next < fst->end && !take_record(trace, fault)) return false;
    }
    trace->facts.last = vcd->now;
    return true;
}
