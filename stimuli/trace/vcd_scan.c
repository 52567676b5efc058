/* Nearly every record of a dump is a plain time stamp, a 0 or 1, or a value of a signal that nobody taps. These are
 * taken here, eight bytes at a time, with the state in registers. Anything else is left, untouched, to
 * afe_vcd_read_record(), which would do the same with these too. */
#include "stimuli/trace/vcd.h"

#include "models/base/vector.h"

enum { MARGIN = 24 }; /* no load reaches further past the start of a word */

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

AFE_INLINE bool all_digits(uint64_t bytes) {
    return !(((bytes + EACH_BYTE(0x7F - '9')) | (bytes - EACH_BYTE('0'))) & EACH_BYTE(0x80));
}

AFE_INLINE uint64_t eight_digits(uint64_t bytes) {
    bytes = (bytes & EACH_BYTE(0x0F)) * (10 << 8 | 1) >> 8;
    bytes = (bytes & UINT64_C(0x00FF00FF00FF00FF)) * (100 << 16 | 1) >> 16;
    return (bytes & UINT64_C(0x0000FFFF0000FFFF)) * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* Each of these returns the space that ends its word, or NULL if the word is not plain. */

AFE_INLINE const char *scan_ticks(const char *first, uint64_t *ticks) {
    const char *at = first;
    uint64_t sum = 0;
    if (all_digits(load(at))) {
        sum = eight_digits(load(at));
        at += 8;
    }
    for (unsigned digit; (digit = (unsigned)(*at - '0')) <= 9; at++) sum = sum * 10 + digit;
    *ticks = sum;
    return at > first && at - first <= 19 && afe_vcd_is_space(*at) ? at : NULL;
}

AFE_INLINE const char *scan_code(const afe_vcd_codes *codes, const char *at, afe_vcd_net **net) {
    uint64_t key = load(at);
    if ((key & 0xFF00) == '\n' << 8 && !afe_vcd_is_space(*at)) { /* a branch lets the next record start sooner */
        key &= 0xFF;
        at++;
    } else {
        const uint64_t spaces = spaces_in(key);
        if (!spaces || spaces & 0x80) return NULL;
        const int bits = __builtin_ctzll(spaces) - 7;
        key &= (UINT64_C(1) << bits) - 1;
        at += bits / 8;
    }
    const afe_vcd_slot *slot = afe_vcd_home(codes, key);
    while (AFE_UNLIKELY(slot->key != key)) {
        if (!slot->key) return NULL;
        slot = &codes->slot[(size_t)(slot - codes->slot + 1) & codes->mask];
    }
    *net = &codes->net[slot->net];
    return at;
}

AFE_INLINE const char *scan_value(const char *at, const char *stop) {
    for (; at < stop; at += 8) {
        const uint64_t spaces = spaces_in(load(at));
        if (spaces) return at + __builtin_ctzll(spaces) / 8;
    }
    return NULL;
}

/* A vector or a real that nobody taps, or an x or z of that kind. */
AFE_INLINE const char *pass_over(const afe_vcd_codes *codes, const char *at, const char *stop) {
    afe_vcd_net *net = NULL;
    if (*at == 'b' || *at == 'r') {
        at = scan_value(at, stop);
        if (!at || *at != ' ') return NULL;
    } else if (*at != 'x' && *at != 'z') {
        return NULL;
    }
    at = scan_code(codes, at + 1, &net);
    if (!at || net->pins || net->watch) return NULL;
    net->changes++;
    return at;
}

/* The window ends with a line here, so a run of digits ends inside it. */
static void scan_plain_records(afe_vcd *vcd) {
    afe_trace *trace = vcd->trace;
    const afe_vcd_codes codes = vcd->codes;
    const char *at = vcd->at, *const stop = vcd->limit - MARGIN;
    afe_moment *moment = trace->moment + trace->moments;
    afe_pins which = vcd->which, high = vcd->high, unknown = vcd->unknown;
    afe_time now = vcd->now;
    while (at < stop) {
        const char *end = NULL;
        if ((*at | 1) == '1') {
            afe_vcd_net *net = NULL;
            end = scan_code(&codes, at + 1, &net);
            if (!end || net->watch) break;
            const afe_pins pins = net->pins, level = -(afe_pins)(*at & 1) ^ vcd->inverted;
            net->changes++;
            which |= pins;
            high ^= (high ^ level) & pins;
            unknown &= ~pins;
        } else if (*at == '#') {
            uint64_t ticks = 0;
            end = scan_ticks(at + 1, &ticks);
            if (!end || ticks > vcd->last_tick || vcd->compare || moment >= trace->moment + AFE_MOMENTS) break;
            const afe_time time = (afe_time)ticks * trace->facts.timescale;
            if (time <= now) break;
            if (which) {
                moment->time = now;
                moment->which = which;
                moment->high = high;
                moment->unknown = unknown;
                moment++->kind = AFE_MOMENT_PINS;
            }
            which = 0;
            now = time;
        } else {
            end = afe_vcd_is_space(*at) ? at : pass_over(&codes, at, stop);
            if (!end) break;
        }
        at = end + 1;
    }
    vcd->at = at;
    vcd->which = which;
    vcd->high = high;
    vcd->unknown = unknown;
    vcd->now = now;
    trace->moments = (size_t)(moment - trace->moment);
}

/* It also returns after a window's worth, so that the caller can show progress while no tapped signal changes. */
bool afe_vcd_fill(afe_trace *trace, afe_fault *fault) {
    afe_vcd *vcd = trace->vcd;
    for (const size_t lines = vcd->lines; trace->moments < AFE_MOMENTS && !trace->ended && vcd->lines == lines;) {
        if (vcd->limit - vcd->at > MARGIN && vcd->stamped && !vcd->dump_is_off && !vcd->unended)
            scan_plain_records(vcd);
        if (!afe_vcd_read_record(vcd, fault)) return false;
    }
    trace->facts.last = vcd->now;
    return true;
}
