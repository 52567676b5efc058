#include "stimuli/trace/vcd.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "stimuli/text/decode.h"

#include <stdlib.h>

enum { NAME_MAX_BYTES = AFE_TRACE_PATH_MAX / 2 };

typedef struct {
    size_t length;    /* of its path */
    const char *kept; /* the path, once a signal has needed it */
    bool incidental;
} scope;

typedef struct {
    afe_vcd *vcd;
    afe_fault *fault;
    size_t room; /* for signals */
    scope scope[AFE_TRACE_DEPTH_MAX + 1];
    size_t depth;
    char path[NAME_MAX_BYTES];
    char rest[NAME_MAX_BYTES]; /* the words before a command's $end, separated by single spaces */
    const char *type;          /* of the last signal: most are the same */
} header;

static bool take_word(header *h, afe_vcd_word *word) {
    if (!afe_vcd_next_word(h->vcd, word, h->fault)) return false;
    return word->length ||
           afe_vcd_fail(h->vcd, h->fault, "the file ends inside its declarations, before $enddefinitions");
}

static bool opens_declaration(afe_vcd_word word) {
    return afe_vcd_is(word, "$var") || afe_vcd_is(word, "$scope") || afe_vcd_is(word, "$upscope") ||
           afe_vcd_is(word, "$enddefinitions");
}

/* What does not fit is dropped: an absurd name must not stop a run that does not use it. */
static bool take_rest(header *h, bool free_text) {
    size_t length = 0;
    for (afe_vcd_word word; take_word(h, &word);) {
        h->rest[length] = '\0';
        if (afe_vcd_is(word, "$end")) return true;
        if (!free_text && opens_declaration(word))
            return afe_vcd_fail(h->vcd, h->fault, "$end is missing before this %.*s", AFE_VCD_SHOWN(word));
        const bool joined = word.length > 4 && memcmp(word.text + word.length - 4, "$end", 4) == 0; /* "1ns$end" */
        word.length -= joined ? 4 : 0;
        if (length && length < sizeof h->rest - 1) h->rest[length++] = ' ';
        afe_decoder bytes = {.width = 1};
        length += afe_decode(&bytes, word.text, &word.length, true, h->rest + length, sizeof h->rest - 1 - length);
        h->rest[length] = '\0';
        if (joined) return true;
    }
    return false;
}

static bool read_timescale(header *h) {
    afe_time *timescale = &h->vcd->trace->facts.timescale;
    if (!take_rest(h, false)) return false;
    if (h->vcd->trace->settings.timescale) return true;
    for (char *c = h->rest; *c; c++) *c = (char)afe_lower(*c);
    if (afe_parse_time(h->rest, timescale, h->fault) && *timescale > 0) return true;
    return afe_vcd_fail(h->vcd, h->fault, "'%.60s' is not a time scale of 1 fs or more; set timing.timescale", h->rest);
}

static bool read_version(header *h) {
    if (!take_rest(h, true)) return false;
    h->vcd->trace->facts.writer = afe_vcd_keep(h->vcd, (afe_vcd_word){h->rest, strnlen(h->rest, 200)}, h->fault);
    return h->vcd->trace->facts.writer != NULL;
}

static bool read_scope(header *h) {
    if (!take_rest(h, false)) return false;
    if (h->depth == AFE_TRACE_DEPTH_MAX)
        return afe_vcd_fail(h->vcd, h->fault, "scopes are nested more than %d deep", AFE_TRACE_DEPTH_MAX);
    const char *name = h->rest + strcspn(h->rest, " ");
    name += strspn(name, " \\");
    scope inner = h->scope[h->depth];
    inner.incidental |= afe_after_prefix(h->rest, "task ") || afe_after_prefix(h->rest, "function ");
    if (inner.length + strlen(name) + 1 >= sizeof h->path)
        return afe_vcd_fail(h->vcd, h->fault, "the scope's path is longer than %d bytes", NAME_MAX_BYTES);
    if (*name) { /* Verilator's outermost scope may have no name */
        if (inner.length) h->path[inner.length++] = '.';
        inner.length = (size_t)(stpcpy(h->path + inner.length, name) - h->path);
        inner.kept = NULL;
    }
    h->scope[++h->depth] = inner;
    return true;
}

static const char *scan_index(const char *text, int32_t *index) {
    char *end = NULL;
    const long value = strtol(text, &end, 10);
    *index = (int32_t)value;
    return end == text || value < -INT32_MAX / 2 || value > INT32_MAX / 2 ? NULL : end + strspn(end, " ");
}

/* Moves a closing "[7:0]" or "[2]" from the name to the signal. */
static void split_range(char *name, afe_trace_signal *signal) {
    char *open = strrchr(name, '[');
    int32_t left = 0, right = 0;
    const char *at = open && open != name ? scan_index(open + 1, &left) : NULL;
    const bool single = at && *at != ':';
    if (at && !single) at = scan_index(at + 1, &right);
    if (!at || strcmp(at, "]") != 0) return;
    if (single && signal->width != 1) { /* a word of an array, whose index is part of its name */
        if (open[-1] == ' ') memmove(open - 1, open, strlen(open) + 1);
        return;
    }
    if (single) right = left;
    if ((uint32_t)abs(left - right) + 1 == signal->width) {
        signal->left = left;
        signal->right = right;
    }
    signal->indexed = single;
    open[open[-1] == ' ' ? -1 : 0] = '\0';
}

static afe_trace_kind kind_of(const char *type) {
    if (strstr(type, "real") || afe_same_name(type, "double")) return AFE_TRACE_REAL;
    return afe_same_name(type, "string") || afe_same_name(type, "event") ? AFE_TRACE_OTHER : AFE_TRACE_LOGIC;
}

/* A number, or in an extended VCD a range. Anything else gives 0. */
static uint32_t width_of(afe_vcd_word word) {
    int32_t left = 0, right = 0;
    const bool ranged = word.text[0] == '[' && word.length > 1;
    char text[32] = "";
    memcpy(text, word.text, word.length < sizeof text ? word.length : sizeof text - 1);
    const char *at = scan_index(text + ranged, &left);
    if (at && ranged) return *at == ':' && scan_index(at + 1, &right) ? (uint32_t)abs(left - right) + 1 : 0;
    return at && left > 0 ? (uint32_t)left : 0;
}

static bool add_signal(header *h, const afe_trace_signal *signal) {
    afe_trace *trace = h->vcd->trace;
    if (trace->signals == AFE_TRACE_SIGNALS_MAX)
        return afe_vcd_fail(h->vcd, h->fault, "more than %d signals; dump fewer scopes", AFE_TRACE_SIGNALS_MAX);
    if (trace->signals == h->room) {
        h->room = h->room ? 2 * h->room : 256;
        afe_trace_signal *grown = realloc(trace->signal, h->room * sizeof *grown);
        if (!grown) return afe_fail_memory(h->fault);
        trace->signal = grown;
    }
    trace->signal[trace->signals++] = *signal;
    return true;
}

static bool read_var(header *h) {
    afe_vcd *vcd = h->vcd;
    afe_trace_signal signal = {0};
    afe_vcd_word word;
    if (!take_word(h, &word)) return false;
    if (!h->type || !afe_vcd_is(word, h->type)) h->type = afe_vcd_keep(vcd, word, h->fault);
    if (!h->type || !take_word(h, &word)) return false;
    signal.type = h->type;
    signal.kind = (uint8_t)kind_of(h->type);
    signal.width = width_of(word);
    signal.left = (int32_t)signal.width - 1;
    if (!take_word(h, &word) || !afe_vcd_declare(vcd, word, &signal.net, h->fault) || !take_rest(h, false))
        return false;
    vcd->codes.net[signal.net].is_text |= signal.kind == AFE_TRACE_OTHER;

    char *name = h->rest + (h->rest[0] == '\\'); /* the backslash of an escaped name is no part of it */
    split_range(name, &signal);
    scope *in = &h->scope[h->depth];
    if (!in->kept) in->kept = afe_vcd_keep(vcd, (afe_vcd_word){h->path, in->length}, h->fault);
    signal.scope = in->kept;
    signal.incidental = in->incidental || strstr(h->type, "parameter");
    signal.name = signal.scope ? afe_vcd_keep(vcd, (afe_vcd_word){name, strlen(name)}, h->fault) : NULL;
    return signal.name && add_signal(h, &signal);
}

static bool read_command(header *h, afe_vcd_word word) {
    if (afe_vcd_is(word, "$var")) return read_var(h);
    if (afe_vcd_is(word, "$scope")) return read_scope(h);
    if (afe_vcd_is(word, "$timescale")) return read_timescale(h);
    if (afe_vcd_is(word, "$version")) return read_version(h);
    if (afe_vcd_is(word, "$upscope") && h->depth) h->depth--;
    return word.text[0] != '$' || afe_vcd_is(word, "$end") || take_rest(h, true);
}

static bool read_commands(header *h) {
    for (afe_vcd_word word; take_word(h, &word);) {
        if (afe_vcd_is(word, "$enddefinitions")) return true; /* its $end is skipped with the values */
        /* Migen writes no $enddefinitions. */
        if (h->vcd->trace->signals && (afe_vcd_is_stamp(word) || afe_vcd_is(word, "$dumpvars"))) {
            h->vcd->at = word.text;
            return true;
        }
        if (!read_command(h, word)) return false;
    }
    return false;
}

bool afe_vcd_read_header(afe_vcd *vcd, afe_fault *fault) {
    header *h = calloc(1, sizeof *h);
    if (!h) return afe_fail_memory(fault);
    h->vcd = vcd;
    h->fault = fault;
    const bool ok = read_commands(h);
    free(h);
    if (!ok) return false;

    afe_trace *trace = vcd->trace;
    if (!trace->signals) return afe_vcd_fail(vcd, fault, "the VCD declares no signals");
    trace->facts.line = afe_vcd_line(vcd);
    if (trace->settings.timescale) trace->facts.timescale = trace->settings.timescale;
    if (!trace->facts.timescale) {
        afe_note(&trace->notes, "%s has no $timescale, so 1 ns is assumed; timing.timescale sets another",
                 trace->facts.name);
        trace->facts.timescale = AFE_NS;
    }
    vcd->last_tick = (uint64_t)(AFE_TIME_MAX / trace->facts.timescale);
    return true;
}
