#include "stimuli/trace/vcd.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <stdlib.h>

enum { NO_LEVEL = -1 };

static const double vhdl_unset_real = -1e308; /* real'left, which a signal holds until it is first assigned */

/* Verilog's four levels and VHDL's nine. */
static int level_of(char c) {
    switch (afe_lower(c)) {
    case '0':
    case 'l': return AFE_LOW;
    case '1':
    case 'h': return AFE_HIGH;
    case 'z': return AFE_Z;
    case 'x':
    case 'u':
    case 'w':
    case '-': return AFE_X;
    default: return NO_LEVEL;
    }
}

/* An extended VCD ($dumpports) also shows which side drives. */
static int port_level_of(char c) {
    if (strchr("DdLl0", c)) return AFE_LOW;
    if (strchr("UuHh1", c)) return AFE_HIGH;
    return strchr("ZTFf", c) ? AFE_Z : AFE_X;
}

/* A short value is extended to the left with 0, or with its first level if that is unknown. */
static int bit_of(const afe_vcd_value *value, uint32_t bit) {
    const afe_vcd_word word = value->word;
    if (!word.length || value->form > AFE_VCD_PORT_BITS) return NO_LEVEL;
    const char c = word.text[bit < word.length ? word.length - 1 - bit : 0];
    const int level = value->form == AFE_VCD_BITS ? level_of(c) : port_level_of(c);
    return bit >= word.length && level == AFE_HIGH ? AFE_LOW : level;
}

static bool number_of(const afe_vcd_value *value, double *number) {
    const afe_vcd_word word = value->word;
    if (value->form == AFE_VCD_NUMBER) return afe_scan_number(word.text, number) == word.text + word.length;
    *number = value->number;
    return value->form == AFE_VCD_DOUBLE && isfinite(*number);
}

static void set_pins(afe_vcd *vcd, afe_pins pins, int level) {
    const afe_pins high = level == AFE_Z      ? pins
                          : level == AFE_HIGH ? pins & ~vcd->pins.inverted
                          : level == AFE_LOW  ? pins & vcd->pins.inverted
                                              : 0;
    vcd->pins.which |= pins;
    vcd->pins.high = (vcd->pins.high & ~pins) | high;
    vcd->pins.unknown = level >= AFE_X ? vcd->pins.unknown | pins : vcd->pins.unknown & ~pins;
}

static bool refuse_value(afe_vcd *vcd, const afe_tap *tap, afe_vcd_word value, afe_fault *fault) {
    const afe_trace_signal *signal = &vcd->trace->signal[tap->signal];
    afe_trace_path path;
    return afe_vcd_fail(vcd, fault, "%.300s is '%.*s', which is not %s", afe_trace_path_of(signal, &path),
                        AFE_VCD_SHOWN(value), signal->kind == AFE_TRACE_REAL ? "a finite number" : "a logic level");
}

static bool feed_tap(afe_vcd *vcd, size_t index, const afe_vcd_value *value, afe_fault *fault) {
    afe_trace *trace = vcd->trace;
    const afe_tap *tap = &trace->tap[index];
    afe_vcd_watch *watch = &vcd->watch[index];
    int level = bit_of(value, tap->bit);
    if (trace->signal[tap->signal].kind == AFE_TRACE_REAL) {
        if (!number_of(value, &watch->volts)) return refuse_value(vcd, tap, value->word, fault);
        level = watch->volts > (isnan(trace->settings.threshold) ? AFE_USUAL_THRESHOLD : trace->settings.threshold);
        if (watch->volts <= vhdl_unset_real) level = AFE_X;
    }
    if (level == NO_LEVEL) return refuse_value(vcd, tap, value->word, fault);
    watch->level = (afe_level)level;
    vcd->compare |= tap->copy || (index + 1 < trace->taps && tap[1].copy);
    if (tap->copy) return true;
    const bool in_volts = trace->signal[tap->signal].kind == AFE_TRACE_REAL && level != AFE_X;
    if (in_volts && tap->target < AFE_TAP_INPUT && trace->settings.on_volts)
        trace->settings.on_volts(trace->settings.user, tap, vcd->now, watch->volts, level == AFE_HIGH);
    if (tap->target < AFE_TAP_INPUT)
        set_pins(vcd, AFE_BIT(tap->target), level);
    else if (level != AFE_X)
        trace->moment[trace->moments++] = (afe_moment){.time = vcd->now,
                                                       .kind = AFE_MOMENT_INPUT,
                                                       .input = (afe_input)(tap->target - AFE_TAP_INPUT),
                                                       .volts = watch->volts};
    return true;
}

bool afe_vcd_feed(afe_vcd *vcd, afe_vcd_net *net, const afe_vcd_value *value, afe_fault *fault) {
    net->changes++;
    if (vcd->dump_is_off) return true; /* its x and NaN only fill the gap */
    if (net->pins) {
        const int level = bit_of(value, 0);
        const afe_tap *tap = vcd->trace->tap;
        while (level == NO_LEVEL && (tap->target >= AFE_TAP_INPUT || !(net->pins & AFE_BIT(tap->target)))) tap++;
        if (level == NO_LEVEL) return refuse_value(vcd, tap, value->word, fault);
        set_pins(vcd, net->pins, level);
    }
    for (uint32_t next = net->watch; next; next = vcd->watch[next - 1].next)
        if (!feed_tap(vcd, next - 1, value, fault)) return false;
    return true;
}

/* A copy may float: it can be one driver of a net that has several. */
static bool copies_agree(afe_vcd *vcd, afe_fault *fault) {
    afe_trace *trace = vcd->trace;
    vcd->compare = false;
    for (size_t i = 0; i < trace->taps; i++) {
        const afe_vcd_watch *copy = &vcd->watch[i], *leader = &vcd->watch[copy->leader];
        if (copy->level == AFE_Z || (copy->level == leader->level && copy->volts == leader->volts)) continue;
        trace->facts.unlike = &trace->tap[i];
        return afe_vcd_fail(vcd, fault, "signals that seemed one net differ at %s", afe_show_time(vcd->now).text);
    }
    return true;
}

bool afe_vcd_end_instant(afe_vcd *vcd, afe_fault *fault) {
    afe_trace *trace = vcd->trace;
    trace->moments = (size_t)(afe_vcd_put_pins(&vcd->pins, vcd->now, trace->moment + trace->moments) - trace->moment);
    return !vcd->compare || copies_agree(vcd, fault);
}

/* Whole ticks are exact. Migen writes "#3.0", and scripts may write "#1.5e3". AFE_NEVER is an overflow. */
static bool parse_stamp(const afe_vcd *vcd, afe_vcd_word word, afe_time *time) {
    const afe_time timescale = vcd->trace->facts.timescale;
    const char *at = word.text, *const end = at + word.length;
    uint64_t ticks = 0;
    for (; at < end && *at >= '0' && *at <= '9'; at++)
        ticks = ticks > vcd->last_tick / 10 ? UINT64_MAX : ticks * 10 + (uint64_t)(*at - '0');
    double real = (double)ticks;
    if (!word.length || (at != end && afe_scan_number(word.text, &real) != end)) return false;
    const double femtoseconds = real * (double)timescale;
    if (at == end)
        *time = ticks > vcd->last_tick ? AFE_NEVER : (afe_time)ticks * timescale;
    else
        *time = femtoseconds > (double)AFE_TIME_MAX ? AFE_NEVER : llround(fmax(femtoseconds, -(double)AFE_TIME_MAX));
    return true;
}

/* Whether the file stops at the word just taken, so that the word may be incomplete. */
static bool at_the_cut(const afe_vcd *vcd) { return vcd->unended && (vcd->at == vcd->limit || *vcd->at == '\0'); }

static bool read_stamp(afe_vcd *vcd, afe_vcd_word word, afe_fault *fault) {
    afe_trace_facts *facts = &vcd->trace->facts;
    afe_time time = 0;
    word = word.length > 1 ? (afe_vcd_word){word.text + 1, word.length - 1} : afe_vcd_word_in_line(vcd);
    const bool parsed = parse_stamp(vcd, word, &time);
    if (at_the_cut(vcd) && (!parsed || time < vcd->now)) return true;
    if (!parsed) return afe_vcd_fail(vcd, fault, "'#%.*s' is not a time stamp", AFE_VCD_SHOWN(word));
    if (time == AFE_NEVER)
        return afe_vcd_fail(vcd, fault,
                            "time overflows: #%.*s steps of %s is beyond the limit of %s; if the time scale is wrong, "
                            "set timing.timescale",
                            AFE_VCD_SHOWN(word), afe_show_time(facts->timescale).text,
                            afe_show_time(AFE_TIME_MAX).text);
    if (time < vcd->now)
        return afe_vcd_fail(vcd, fault, "time runs backwards, from %s to %s (#%.*s)", afe_show_time(vcd->now).text,
                            afe_show_time(time).text, AFE_VCD_SHOWN(word));
    if (time > vcd->now && !afe_vcd_end_instant(vcd, fault)) return false;
    if (!vcd->stamped) facts->first = time;
    vcd->in_value_list &= time == vcd->now; /* some writers never close the list */
    vcd->stamped = true;
    vcd->now = time;
    return true;
}

bool afe_vcd_begin_gap(afe_vcd *vcd, afe_fault *fault) {
    afe_trace *trace = vcd->trace;
    if (!afe_vcd_end_instant(vcd, fault)) return false;
    trace->moment[trace->moments++] = (afe_moment){.time = vcd->now, .kind = AFE_MOMENT_GAP};
    afe_vcd_warn(vcd, AFE_VCD_GAP, "$dumpoff at %s: what the pins do while dumping is off is not simulated",
                 afe_show_time(vcd->now).text);
    vcd->dump_is_off = true;
    return true;
}

static bool read_keyword(afe_vcd *vcd, afe_vcd_word word, afe_fault *fault) {
    if (afe_vcd_is(word, "$end")) {
        if (at_the_cut(vcd)) vcd->unended = false;
        vcd->in_value_list = false;
        return true;
    }
    if (afe_vcd_is(word, "$dumpoff") || afe_vcd_is(word, "$dumpportsoff")) return afe_vcd_begin_gap(vcd, fault);
    if (afe_vcd_is(word, "$dumpon") || afe_vcd_is(word, "$dumpportson")) vcd->dump_is_off = false;
    if (!afe_after_prefix(word.text, "$dump")) return at_the_cut(vcd) || afe_vcd_skip_command(vcd, word, fault);
    vcd->in_value_list = true;
    return true;
}

/* Some writers leave the spaces in a string. Its code is then the first word that is a string's, or the last. */
static afe_vcd_word code_after_text(afe_vcd *vcd) {
    for (afe_vcd_word code = afe_vcd_word_in_line(vcd);;) {
        const afe_vcd_net *net = afe_vcd_find(&vcd->codes, code);
        const afe_vcd_word next = net && net->is_text ? (afe_vcd_word){0} : afe_vcd_word_in_line(vcd);
        if (!next.length) return code;
        code = next;
    }
}

static afe_vcd_word take_code(afe_vcd *vcd, afe_vcd_form form) {
    if (form == AFE_VCD_TEXT) return code_after_text(vcd);
    for (int strengths = form == AFE_VCD_PORT_BITS ? 2 : 0; strengths; strengths--) afe_vcd_word_in_line(vcd);
    return afe_vcd_word_in_line(vcd);
}

/* The standard lets a line end between a vector or a real and its code. The window may move, so the value is copied.
 * If no code follows, the word is left to be read as the next record. */
static bool read_wrapped_change(afe_vcd *vcd, afe_vcd_word word, afe_vcd_form form, afe_fault *fault) {
    char *copy = strndup(word.text, word.length);
    if (!copy) return afe_fail_memory(fault);
    afe_vcd_word code;
    bool ok = afe_vcd_next_word(vcd, &code, fault);
    afe_vcd_net *net = ok ? afe_vcd_find(&vcd->codes, code) : NULL;
    if (net) {
        ok = afe_vcd_feed(vcd, net, &(afe_vcd_value){.form = form, .word = {copy + 1, word.length - 1}}, fault);
    } else if (ok) {
        vcd->at = code.text;
        afe_vcd_warn(vcd, AFE_VCD_NO_CODE,
                     "the value '%.60s' before this has no identifier code; such values are ignored", copy);
    }
    free(copy);
    return ok;
}

static bool read_change(afe_vcd *vcd, afe_vcd_word word, afe_fault *fault) {
    static const char prefixes[] = {
        [AFE_VCD_BITS] = 'b', [AFE_VCD_PORT_BITS] = 'p', [AFE_VCD_NUMBER] = 'r', [AFE_VCD_TEXT] = 's'};
    const char *prefix = memchr(prefixes, afe_lower(word.text[0]), sizeof prefixes);
    const afe_vcd_form form = prefix ? (afe_vcd_form)(prefix - prefixes) : AFE_VCD_BITS;
    const afe_vcd_word tail = {word.text + 1, word.length - 1};
    const afe_vcd_value value = {.form = form, .word = prefix ? tail : (afe_vcd_word){word.text, 1}};
    afe_vcd_word code = prefix || !tail.length ? take_code(vcd, form) : tail;
    afe_vcd_net *net = afe_vcd_find(&vcd->codes, code);
    if (at_the_cut(vcd) && (!net || afe_vcd_could_go_on(&vcd->codes, code))) return true;
    if (net) return afe_vcd_feed(vcd, net, &value, fault);

    if (!code.length && prefix && (form == AFE_VCD_BITS || form == AFE_VCD_NUMBER))
        return read_wrapped_change(vcd, word, form, fault);
    if (!code.length || (!prefix && level_of(word.text[0]) == NO_LEVEL))
        return afe_vcd_fail(vcd, fault, "'%.*s' is not a time stamp or a value with its identifier code",
                            AFE_VCD_SHOWN(word));
    afe_vcd_warn(vcd, AFE_VCD_UNDECLARED, "no $var declares the identifier code '%.*s'; such values are ignored",
                 AFE_VCD_SHOWN(code));
    return true;
}

bool afe_vcd_end_dump(afe_vcd *vcd, afe_fault *fault) {
    vcd->compare = false; /* a cut may fall between a signal and its copy */
    vcd->trace->ended = true;
    afe_vcd_warn_of_empty_inputs(vcd);
    return afe_vcd_end_instant(vcd, fault);
}

bool afe_vcd_read_record(afe_vcd *vcd, afe_fault *fault) {
    afe_vcd_word word;
    if (!afe_vcd_next_word(vcd, &word, fault)) return false;
    if (!word.length) {
        afe_vcd_warn_of_cut(vcd);
        return afe_vcd_end_dump(vcd, fault);
    }
    if (vcd->saw_nul) afe_vcd_warn_of_hole(vcd);
    if (word.text[0] == '#') return read_stamp(vcd, word, fault);
    return word.text[0] == '$' ? read_keyword(vcd, word, fault) : read_change(vcd, word, fault);
}

bool afe_vcd_start(afe_trace *trace, afe_fault *fault) {
    afe_vcd *vcd = trace->vcd;
    vcd->watch = calloc(trace->taps + 1, sizeof *vcd->watch);
    if (!vcd->watch) return afe_fail_memory(fault);
    for (uint32_t i = 0, leader = 0; i < trace->taps; i++) {
        const afe_tap *tap = &trace->tap[i];
        const afe_trace_signal *signal = &trace->signal[tap->signal];
        afe_vcd_net *net = &vcd->codes.net[signal->net];
        const bool has_copies = tap->copy || (i + 1 < trace->taps && tap[1].copy);
        if (!tap->copy) leader = i;
        if (tap->inverted && tap->target < AFE_TAP_INPUT) vcd->pins.inverted |= AFE_BIT(tap->target);
        vcd->watch[i] = (afe_vcd_watch){.next = net->watch, .leader = leader, .level = AFE_X};
        if (signal->kind == AFE_TRACE_LOGIC && signal->width == 1 && !has_copies)
            net->pins |= AFE_BIT(tap->target);
        else
            net->watch = i + 1;
    }
    vcd->stamp_form.head = 1; /* matches none */
    afe_vcd_codes *codes = &vcd->codes;
    for (size_t i = 0; i < codes->nets; i++)
        if (!codes->code[i][1] && !codes->net[i].watch)
            codes->by_letter[(unsigned char)*codes->code[i]] = &codes->net[i];
    return true;
}
