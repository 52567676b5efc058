/* Inside the VCD reader (IEEE 1364, section 18).
 *
 *   vcd_text.c     a window of whole lines on the stream, words, and places for messages
 *   vcd_codes.c    identifier codes to nets
 *   vcd_header.c   the declarations
 *   vcd_values.c   any record after them
 *   vcd_scan.c     the same for the commonest records, fast
 *   vcd_losses.c   warnings of what is missing
 *   fst.c          the same declarations and values, from an FST */
#ifndef AFE_TRACE_VCD_H
#define AFE_TRACE_VCD_H

#include "stimuli/trace/trace_private.h"

#include <string.h>

enum { AFE_VCD_LINE_MAX = 16 << 20, AFE_VCD_NAMES_MAX = 256 << 20 };

typedef struct {
    const char *text;
    size_t length; /* 0: there is none */
} afe_vcd_word;

/* What one identifier code stands for. */
typedef struct {
    uint64_t changes;
    afe_pins pins;  /* those that it feeds directly, as a single bit */
    uint32_t watch; /* the first of its other taps, plus 1 */
    bool is_text;
} afe_vcd_net;

/* A code of up to 7 bytes is its own key. A longer one has a hash with the top bit set, and its text is compared. */
typedef struct {
    uint64_t key; /* 0: free */
    uint32_t net;
} afe_vcd_slot;

typedef struct {
    afe_vcd_slot *slot;
    size_t mask;
    afe_vcd_net *net;
    const char **code; /* of each net */
    size_t nets;
    afe_vcd_net *by_letter[256]; /* once started: the nets that have a code of one byte, and no `watch` */
} afe_vcd_codes;

/* A tap's present value. */
typedef struct {
    uint32_t next;   /* on the same net, plus 1 */
    uint32_t leader; /* the tap that a copy must agree with */
    afe_level level;
    double volts;
} afe_vcd_watch;

typedef struct {
    afe_pins which;         /* changed in the present instant */
    afe_pins high, unknown; /* the levels of all */
    afe_pins inverted;
} afe_vcd_pins;

typedef enum { AFE_VCD_BITS, AFE_VCD_PORT_BITS, AFE_VCD_NUMBER, AFE_VCD_TEXT, AFE_VCD_DOUBLE } afe_vcd_form;

typedef struct {
    afe_vcd_form form;
    afe_vcd_word word;
    double number; /* of an AFE_VCD_DOUBLE */
} afe_vcd_value;

/* The last time stamp that was scanned. Its tail is its last eight digits, and its head the rest. */
typedef struct {
    size_t digits, tail_at;
    unsigned tail_shift;
    uint64_t head_mask, head, head_ticks;
} afe_vcd_stamp_form;

/* Each is given once for a file. */
typedef enum {
    AFE_VCD_GAP,
    AFE_VCD_UNDECLARED,
    AFE_VCD_NO_CODE,
    AFE_VCD_LATE_DECLARATION,
    AFE_VCD_HIDDEN_RECORDS,
    AFE_VCD_WRITER_STOPPED,
    AFE_VCD_HOLE,
    AFE_VCD_CUT,
    AFE_VCD_EMPTY_INPUT,
} afe_vcd_warning;

typedef struct afe_vcd_names afe_vcd_names;

struct afe_vcd {
    afe_trace *trace;
    afe_stream *stream;
    const char *start, *at, *limit; /* the window ends with a line, or with the stream */
    size_t lines;                   /* before `start` */
    bool last_window, unended;
    bool saw_nul;

    afe_vcd_names *names;
    size_t name_bytes;
    afe_vcd_codes codes;
    afe_vcd_watch *watch;

    afe_time now;
    uint64_t last_tick; /* that does not overflow */
    afe_vcd_pins pins;
    afe_vcd_stamp_form stamp_form;
    bool stamped;       /* a time stamp was seen */
    bool compare;       /* a signal that has copies changed at `now` */
    bool dump_is_off;   /* between $dumpoff and $dumpon */
    bool in_value_list; /* after $dumpvars or the like, before its $end or a time stamp */
    unsigned warned;
};

/* Control characters count as spaces: a crashed writer may leave a tail of NULs. */
static inline bool afe_vcd_is_space(char c) { return (unsigned char)c <= ' '; }

static inline bool afe_vcd_is(afe_vcd_word word, const char *text) {
    return word.length == strlen(text) && memcmp(word.text, text, word.length) == 0;
}

static inline bool afe_vcd_is_stamp(afe_vcd_word word) {
    return word.length > 1 && word.text[0] == '#' && word.text[1] >= '0' && word.text[1] <= '9';
}

/* A 0 or 1 on a net that has no `watch`. */
static inline void afe_vcd_set_bit(afe_vcd_pins *pins, afe_vcd_net *net, int bit) {
    const afe_pins driven = net->pins;
    net->changes++;
    pins->which |= driven;
    pins->high ^= (pins->high ^ pins->inverted ^ -(afe_pins)bit) & driven;
    pins->unknown &= ~driven;
}

/* Ends an instant: writes a moment if any pin changed, and returns where the next one goes. */
static inline afe_moment *afe_vcd_put_pins(afe_vcd_pins *pins, afe_time time, afe_moment *moment) {
    if (!pins->which) return moment;
    moment->time = time;
    moment->which = pins->which;
    moment->high = pins->high;
    moment->unknown = pins->unknown;
    moment->kind = AFE_MOMENT_PINS;
    pins->which = 0;
    return moment + 1;
}

/* Moves the window on, once it is used up. It is empty only at the end. */
bool afe_vcd_refill(afe_vcd *vcd, afe_fault *fault);

/* The next word on this line, or anywhere. A word lasts until the window moves. */
afe_vcd_word afe_vcd_word_in_line(afe_vcd *vcd);
bool afe_vcd_next_word(afe_vcd *vcd, afe_vcd_word *word, afe_fault *fault);

/* The line of the last word taken. Not for every record: it counts through the window. */
size_t afe_vcd_line(const afe_vcd *vcd);

/* Puts "FILE:LINE: " before the fault, or for an FST the file and the time. Returns false. */
bool afe_vcd_blame(const afe_vcd *vcd, afe_fault *fault);
#define afe_vcd_fail(vcd, fault, ...) (afe_fault_set(fault, __VA_ARGS__), afe_vcd_blame(vcd, fault), false)
#define AFE_VCD_SHOWN(word) (int)((word).length < 60 ? (word).length : 60), (word).text /* for "%.*s" */

/* A copy that lasts as long as the reader; NULL on a fault. */
const char *afe_vcd_keep(afe_vcd *vcd, afe_vcd_word word, afe_fault *fault);

static inline afe_vcd_slot *afe_vcd_home(const afe_vcd_codes *codes, uint64_t key) {
    return &codes->slot[(key * UINT64_C(0x9E3779B97F4A7C15)) >> 40 & codes->mask];
}

afe_vcd_net *afe_vcd_find(const afe_vcd_codes *codes, afe_vcd_word code); /* NULL if it was not declared */
bool afe_vcd_declare(afe_vcd *vcd, afe_vcd_word code, uint32_t *net, afe_fault *fault);
bool afe_vcd_could_go_on(const afe_vcd_codes *codes, afe_vcd_word code); /* a longer code starts with it */

bool afe_vcd_read_header(afe_vcd *vcd, afe_fault *fault);

/* Takes one record of any kind, or finds the end. */
bool afe_vcd_read_record(afe_vcd *vcd, afe_fault *fault);

/* What the records do, at `now`. */
bool afe_vcd_feed(afe_vcd *vcd, afe_vcd_net *net, const afe_vcd_value *value, afe_fault *fault);
bool afe_vcd_end_instant(afe_vcd *vcd, afe_fault *fault);
bool afe_vcd_begin_gap(afe_vcd *vcd, afe_fault *fault);
bool afe_vcd_end_dump(afe_vcd *vcd, afe_fault *fault);

void afe_vcd_warn(afe_vcd *vcd, afe_vcd_warning kind, const char *format, ...) AFE_PRINTF(3, 4);
void afe_vcd_warn_of_empty_inputs(afe_vcd *vcd);
void afe_vcd_warn_of_hole(afe_vcd *vcd);
void afe_vcd_warn_of_cut(afe_vcd *vcd); /* at the end, if there is a sign of one */

/* A comment, or a command that says nothing of the values, up to its $end. */
bool afe_vcd_skip_command(afe_vcd *vcd, afe_vcd_word keyword, afe_fault *fault);

#endif
