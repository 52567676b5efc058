/* Nearly every record of a dump is a simple time stamp, a 0 or 1, or a value of a signal that nobody taps. These are
 * taken here, eight bytes at a time, with the state in registers. Anything else is left, untouched, to
 * afe_vcd_read_record(), which would do the same with these too.
 *
 * The usual lengths of a record are tested by branches, not computed, so that the processor can start on the next
 * record before this one is done. */
#include "stimuli/trace/vcd.h"

#include "models/base/vector.h"

enum { MARGIN = 32 }; /* no load reaches further past the start of a word */

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

/* The first byte is the lowest. */
AFE_INLINE uint64_t load(const char *text) {
    uint64_t bytes;
    memcpy(&bytes, text, sizeof bytes);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    bytes = __builtin_bswap64(bytes);
#endif
    return bytes;
}

/* The lowest bit set is the top bit of the first space. */
AFE_INLINE uint64_t spaces_in(uint64_t bytes) { return (bytes - EACH_BYTE(' ' + 1)) & ~bytes & EACH_BYTE(0x80); }

/* The space that ends a word, or NULL if the word goes on to `stop`. */
AFE_INLINE const char *end_of_word(const char *at, const char *stop) {
    for (; at < stop; at += 8) {
        const uint64_t spaces = spaces_in(load(at));
        if (spaces) return at + __builtin_ctzll(spaces) / 8;
    }
    return NULL;
}

/* `line_end` is the length of the usual one: 1 for LF, 2 for CRLF. */
AFE_INLINE bool ends_line(const char *at, size_t line_end) {
    return line_end == 1 ? *at == '\n' : memcmp(at, "\r\n", 2) == 0;
}

AFE_INLINE const char *past_line_end(const char *at, size_t line_end) {
    if (AFE_UNLIKELY(!ends_line(at, line_end))) return at;
    return at + line_end;
}

/* ---- Time stamps. The digits before the last eight, and the number of digits, seldom change. ---- */

/* The value of the bytes that `shift` leaves of the eight at `at`; false if they are not all digits. */
AFE_INLINE bool scan_digits(const char *at, unsigned shift, uint64_t *value) {
    uint64_t digits = (load(at) ^ EACH_BYTE('0')) << shift;
    if (((digits + EACH_BYTE(0x7F - 9)) | digits) & EACH_BYTE(0x80)) return false;
    digits = digits * (10 << 8 | 1) >> 8;
    digits = (digits & UINT64_C(0x00FF00FF00FF00FF)) * (100 << 16 | 1) >> 16;
    *value = (digits & UINT64_C(0x0000FFFF0000FFFF)) * (UINT64_C(10000) << 32 | 1) >> 32;
    return true;
}

static AFE_NOINLINE bool learn_stamp(afe_vcd_stamp_form *form, const char *first) {
    const char *end = end_of_word(first, first + 17);
    if (!end || end == first || end - first > 16) return false;
    const size_t digits = (size_t)(end - first), head = digits > 8 ? digits - 8 : 0;
    const unsigned head_shift = (unsigned)(64 - 8 * head);
    uint64_t head_value = 0;
    if (head && !scan_digits(first, head_shift, &head_value)) return false;
    const uint64_t mask = head ? UINT64_MAX >> head_shift : 0;
    *form = (afe_vcd_stamp_form){
        digits, head, (unsigned)(64 - 8 * (digits - head)), mask, load(first) & mask, head_value * 100000000};
    return true;
}

/* Each of these returns where the next record may start, or NULL if this one is not simple. */

AFE_INLINE const char *scan_stamp(afe_vcd_stamp_form *form, const char *first, size_t line_end, uint64_t *ticks) {
    const char *next = first + form->digits + line_end;
    if (AFE_UNLIKELY(!ends_line(next - line_end, line_end) || (load(first) & form->head_mask) != form->head)) {
        if (!learn_stamp(form, first)) return NULL;
        next = past_line_end(first + form->digits, line_end);
    }
    if (!scan_digits(first + form->tail_at, form->tail_shift, ticks)) return NULL;
    *ticks += form->head_ticks;
    return next;
}

/* ---- Values ---- */

AFE_INLINE const char *scan_code(const afe_vcd_codes *codes, const char *at, size_t line_end, afe_vcd_net **net) {
    if (!AFE_UNLIKELY(!ends_line(at + 1, line_end))) {
        *net = codes->by_letter[(unsigned char)*at];
        return *net ? at + 1 + line_end : NULL;
    }
    uint64_t key = load(at);
    const uint64_t spaces = spaces_in(key);
    if (!spaces || spaces & 0x80) return NULL;
    const int bits = __builtin_ctzll(spaces) - 7;
    key &= (UINT64_C(1) << bits) - 1;
    const afe_vcd_slot *slot = afe_vcd_home(codes, key);
    while (AFE_UNLIKELY(slot->key != key)) {
        if (!slot->key) return NULL;
        slot = &codes->slot[(size_t)(slot - codes->slot + 1) & codes->mask];
    }
    *net = &codes->net[slot->net];
    return (*net)->watch ? NULL : past_line_end(at + bits / 8, line_end);
}

/* A space, or a vector, real, x or z that nobody taps. */
AFE_INLINE const char *skip_other(const afe_vcd_codes *codes, const char *at, const char *stop, size_t line_end) {
    afe_vcd_net *net = NULL;
    if (*at == 'b' || *at == 'r') {
        at = end_of_word(at, stop);
        if (!at || *at != ' ') return NULL;
    } else if (*at != 'x' && *at != 'z') {
        return *at && afe_vcd_is_space(*at) ? at + 1 : NULL;
    }
    at = scan_code(codes, at + 1, line_end, &net);
    if (!at || net->pins) return NULL;
    net->changes++;
    return at;
}

AFE_INLINE void scan_simple_records(afe_vcd *vcd, size_t line_end) {
    afe_trace *trace = vcd->trace;
    const afe_vcd_codes *const codes = &vcd->codes;
    const char *at = vcd->at, *const stop = vcd->limit - MARGIN;
    afe_moment *moment = trace->moment + trace->moments;
    /* The end of an instant at which copies must be compared is not simple. */
    const afe_moment *const full = vcd->compare ? moment : trace->moment + AFE_MOMENTS;
    const afe_time timescale = trace->facts.timescale;
    const uint64_t last_tick = vcd->last_tick;
    afe_vcd_pins pins = vcd->pins;
    afe_time now = vcd->now;
    while (at < stop) {
        const char *next = NULL;
        if (*at == '#') {
            uint64_t ticks = 0;
            next = scan_stamp(&vcd->stamp_form, at + 1, line_end, &ticks);
            if (AFE_UNLIKELY(!next || ticks > last_tick || moment >= full)) break;
            const afe_time time = (afe_time)ticks * timescale;
            if (AFE_UNLIKELY(time <= now)) break;
            moment = afe_vcd_put_pins(&pins, now, moment);
            now = time;
        } else if ((*at | 1) == '1') {
            afe_vcd_net *net = NULL;
            next = scan_code(codes, at + 1, line_end, &net);
            if (AFE_UNLIKELY(!next)) break;
            afe_vcd_set_bit(&pins, net, *at & 1);
        } else {
            next = skip_other(codes, at, stop, line_end);
            if (!next) break;
        }
        at = next;
    }
    vcd->at = at;
    vcd->pins = pins;
    vcd->now = now;
    trace->moments = (size_t)(moment - trace->moment);
}

/* Either line end is read correctly in any file. The window's last one says which to expect. */
static AFE_NOINLINE void scan_window(afe_vcd *vcd) {
    if (vcd->limit[-2] == '\r')
        scan_simple_records(vcd, 2);
    else
        scan_simple_records(vcd, 1);
}

/* It also returns after a window's worth, so that the caller can show progress while no tapped signal changes. */
bool afe_vcd_fill(afe_trace *trace, afe_fault *fault) {
    afe_vcd *vcd = trace->vcd;
    for (const size_t lines = vcd->lines; trace->moments < AFE_MOMENTS && !trace->ended && vcd->lines == lines;) {
        if (vcd->limit - vcd->at > MARGIN && vcd->stamped && !(vcd->dump_is_off | vcd->unended | vcd->in_value_list))
            scan_window(vcd);
        if (!afe_vcd_read_record(vcd, fault)) return false;
    }
    trace->facts.last = vcd->now;
    return true;
}
