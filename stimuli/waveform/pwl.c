/* SPICE's list of times and values, with any number of pairs in a line: "PWL(0 0 10n 1 +4n 0)".
 * A PWL file of one pair a line is a table, and netlist.c reads the sources of a netlist. */
#include "stimuli/waveform/samples_private.h"

#include "models/base/names.h"
#include "stimuli/table/cell.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    afe_line line;
    const char *at; /* in the line */
    bool begun;
} pwl;

typedef afe_pwl_word word;

/* Takes the next word of the line. There is none in a comment. */
static bool take_word(const char **at, word *into) {
    static const char between[] = " \t,()";
    *at += strspn(*at, between);
    if (**at == '+' && strchr(between, (*at)[1])) *at += 1 + strspn(*at + 1, between); /* a continued line */
    if (**at == '\n' || !**at || afe_comment_mark(*at, ' ')) return false;
    const size_t length = strcspn(*at, " \t,();\n");
    const bool fits = length < sizeof into->text;
    snprintf(into->text, sizeof into->text, fits ? "%.*s" : "%.*s...", fits ? (int)length : 40, *at);
    *at += length;
    return true;
}

/* What follows the keyword, where the line is a source's definition. */
static const char *after_keyword(const char *at) {
    word next;
    afe_number number;
    for (int words = 0; words < 8 && take_word(&at, &next); words++) {
        if (!afe_same_name(next.text, "pwl")) continue;
        const char *rest = at;
        const bool opens = at[strspn(at, " \t")] == '(';
        if (take_word(&rest, &next) ? afe_cell_number(next.text, '.', 0, &number) || afe_same_name(next.text, "repeat")
                                    : opens)
            return at;
    }
    return NULL;
}

/* Without the keyword, every second number must be a later time: a table's columns do not interleave like that. */
bool afe_is_pwl(const char *start, size_t size) {
    size_t numbers = 0, later = 0;
    bool marked = false;
    double time = 0;
    const char *const end = start + (size < AFE_SNIFF_BYTES ? size : AFE_SNIFF_BYTES - sizeof(word));
    for (const char *at = start; at < end && *at; at += strcspn(at, "\n"), at += *at == '\n') {
        if (numbers == 0 && after_keyword(at)) return true;
        const size_t before = numbers;
        const char *first = at + strspn(at, " \t");
        marked |= *first == '(' || (first[0] == '+' && (first[1] == ' ' || first[1] == '\t'));
        word next;
        for (afe_number number; at < end && take_word(&at, &next); numbers++) {
            if (!afe_cell_number(next.text, '.', 0, &number)) return false;
            const bool plus = next.text[0] == '+';
            if (plus && (numbers == 0 || numbers % 2 == 1)) return false;
            if (numbers % 2 == 1) continue;
            const double now = number.value + (plus ? time : 0);
            if (numbers > 0 && now < time) return false;
            later += numbers > 0 && now > time;
            time = now;
        }
        if (at < end && numbers % 2 == 1) return false;
        marked |= numbers - before > 2;
    }
    return marked && numbers >= 4 && 3 * later > 2 * (numbers / 2 - 1);
}

static bool open_pwl(afe_samples *samples, afe_fault *fault) {
    pwl *reader = samples->state;
    reader->at = "";
    samples->timing = (afe_sample_timing){.exact = true, .key = "time_unit"};
    afe_fault_set(&samples->description, "%s, a PWL list of times and values", afe_stream_encoding(samples->stream));
    return afe_samples_add(samples, "", "", "", fault);
}

/* `into` is left empty at the end. */
static bool next_word(afe_samples *samples, word *into, afe_fault *fault) {
    pwl *reader = samples->state;
    *into->text = '\0';
    while (!take_word(&reader->at, into)) {
        if (!afe_stream_line(samples->stream, &reader->line, fault)) return false;
        reader->at = reader->line.text ? reader->line.text : "";
        if (!reader->line.text) return true;
        const char *list = reader->begun ? NULL : after_keyword(reader->at);
        if (list) reader->at = list;
    }
    reader->begun = true;
    samples->line = reader->line.number;
    return true;
}

static bool read_number(const afe_samples *samples, const word *from, int exponent, double *value, afe_fault *fault) {
    afe_number number;
    const bool read = afe_cell_number(from->text, '.', exponent, &number);
    *value = number.value;
    if (read) return true;
    if (*from->text)
        afe_fault_set(fault, "'%s' is not a number; a PWL list may hold only times and values", from->text);
    else
        afe_fault_set(fault, "the last time has no value");
    return afe_samples_blame(samples, fault);
}

bool afe_pwl_pair(const afe_samples *samples, const word *time, const word *level, double *seconds, double *value,
                  afe_fault *fault) {
    const afe_layout *layout = &samples->layout;
    const double origin = *time->text == '+' && layout->plus_times != AFE_PLUS_ABSOLUTE ? *seconds : 0;
    if (!read_number(samples, time, layout->time_unit ? -3 * (layout->time_unit - 1) : 0, seconds, fault)) return false;
    *seconds += origin;
    return read_number(samples, level, 0, value, fault);
}

static bool next_pair(afe_samples *samples, afe_fault *fault) {
    word time, level;
    double value = 0;
    if (!next_word(samples, &time, fault)) return false;
    samples->ended = !*time.text;
    return samples->ended || (next_word(samples, &level, fault) &&
                              afe_pwl_pair(samples, &time, &level, &samples->seconds, &value, fault) &&
                              afe_samples_put(samples, 0, value, fault));
}

const afe_samples_kind afe_pwl_kind = {"pwl", sizeof(pwl), open_pwl, next_pair, NULL};
