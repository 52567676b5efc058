/* Warnings that a VCD does not hold the whole simulation, or that some of it was not read. */
#include "stimuli/trace/vcd.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <stdarg.h>
#include <stdio.h>

enum { COMMENT_SHOWN = 200 };

void afe_vcd_warn(afe_vcd *vcd, afe_vcd_warning kind, const char *format, ...) {
    if (vcd->warned >> kind & 1) return;
    vcd->warned |= 1U << kind;
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const afe_trace *trace = vcd->trace;
    if (trace->fst)
        afe_note(&trace->notes, "%s: %s", trace->facts.name, text);
    else
        afe_note(&trace->notes, "%s:%zu: %s", trace->facts.name, afe_vcd_line(vcd), text);
}

static bool mentions_any(const char *text, const char *const *words) {
    for (; *text; text++)
        for (const char *const *word = words; *word; word++)
            if (afe_after_prefix(text, *word)) return true;
    return false;
}

/* IEEE 1364 has a simulator write a comment when it reaches $dumplimit, but does not give the words. */
static bool says_dump_stopped(const char *comment) {
    static const char *const lost[] = {"truncat", "incomplete", "disk full", "no space", NULL};
    static const char *const subject[] = {"dump", "vcd", "file", "trac", "captur", "record", "buffer", "size", NULL};
    static const char *const stopped[] = {"limit", "exceed", "stop", "abort", "overflow", "overrun", "maximum", NULL};
    return mentions_any(comment, lost) || (mentions_any(comment, subject) && mentions_any(comment, stopped)) ||
           (mentions_any(comment, (const char *[]){"limit", NULL}) &&
            mentions_any(comment, (const char *[]){"reached", "exceeded", NULL}));
}

bool afe_vcd_skip_command(afe_vcd *vcd, afe_vcd_word keyword, afe_fault *fault) {
    const afe_shown now = afe_show_time(vcd->now);
    if (afe_vcd_is(keyword, "$var") || afe_vcd_is(keyword, "$timescale"))
        afe_vcd_warn(vcd, AFE_VCD_LATE_DECLARATION,
                     "this %.*s comes after the first values, and is ignored; were two dumps joined?",
                     AFE_VCD_SHOWN(keyword));
    char text[COMMENT_SHOWN + 1] = "";
    size_t length = 0, stamps = 0;
    for (bool ended = false; !ended;) {
        afe_vcd_word word;
        if (!afe_vcd_next_word(vcd, &word, fault)) return false;
        if (!word.length) {
            afe_note(&vcd->trace->notes, "%s: a comment or command after %s has no $end, so the rest was not read",
                     vcd->trace->facts.name, now.text);
            return true;
        }
        stamps += afe_vcd_is_stamp(word) && (word.text == vcd->start || word.text[-1] == '\n');
        ended = word.length >= 4 && memcmp(word.text + word.length - 4, "$end", 4) == 0;
        word.length -= ended ? 4 : 0;
        if (length && word.length && length < COMMENT_SHOWN) text[length++] = ' ';
        for (size_t i = 0; i < word.length && length < COMMENT_SHOWN; i++) text[length++] = word.text[i];
    }
    if (stamps)
        afe_vcd_warn(vcd, AFE_VCD_HIDDEN_RECORDS,
                     "the comment or command that ends here hides %zu time stamp%s after %s; is an $end missing?",
                     stamps, stamps == 1 ? "" : "s", now.text);
    else if (says_dump_stopped(text))
        afe_vcd_warn(vcd, AFE_VCD_WRITER_STOPPED,
                     "the simulator cut the dump short (truncated) at %s, so what followed is not checked: \"%s\"",
                     now.text, text);
    return true;
}

void afe_vcd_warn_of_empty_inputs(afe_vcd *vcd) {
    const afe_trace *trace = vcd->trace;
    const bool ghdl_fst = trace->fst && afe_after_prefix(trace->facts.writer, "GHDL");
    for (size_t i = 0; i < trace->taps; i++) {
        const afe_tap *tap = &trace->tap[i];
        if (tap->target < AFE_TAP_INPUT || afe_trace_changes(trace, tap->signal)) continue;
        afe_trace_path path;
        afe_vcd_warn(vcd, AFE_VCD_EMPTY_INPUT,
                     "%.200s has no value anywhere in the dump, so the analog input was constant%s",
                     afe_trace_path_of(&trace->signal[tap->signal], &path),
                     ghdl_fst ? "; this GHDL writes reals only to a VCD (--vcd=FILE)" : "");
    }
}

void afe_vcd_warn_of_hole(afe_vcd *vcd) {
    vcd->saw_nul = false;
    afe_vcd_warn(vcd, AFE_VCD_HOLE, "there are NUL bytes before this, at %s; part of the dump may be missing",
                 afe_show_time(vcd->now).text);
}

void afe_vcd_warn_of_cut(afe_vcd *vcd) {
    if (vcd->unended || vcd->in_value_list)
        afe_vcd_warn(vcd, AFE_VCD_CUT, "the dump is cut off %s (truncated); it is used up to the cut, at %s",
                     vcd->unended ? "in mid-line" : "in a list of values that has no $end",
                     afe_show_time(vcd->now).text);
    else if (vcd->saw_nul)
        afe_vcd_warn_of_hole(vcd);
}
