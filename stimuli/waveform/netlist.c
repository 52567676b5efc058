/* The PWL sources of a SPICE netlist, each of them a signal: "Vccd in 0 PWL(0 9.6 10n 9.6 +2n 9.1)".
 * Their lists follow each other, so each is read from its own place in the file. */
#include "stimuli/waveform/samples_private.h"

#include "models/base/names.h"
#include "stimuli/table/cell.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SOURCES_MAX = 4096, END = -1, NAMES_BEFORE_PWL = 12 };

typedef struct {
    int descriptor;
    int64_t offset; /* of the buffer's end in the file */
    size_t line, at, size;
    bool line_start, failed;
    char buffer[2048];
} cursor;

typedef struct {
    double seconds, value;
    size_t line;
} point;

typedef struct {
    cursor cursor;
    point before, after;
    bool begun, ended;
} source;

typedef struct {
    source *source;
    bool started;
} netlist;

static bool starts_statement(const char *word) {
    const int first = afe_lower(word[*word == '.']);
    return first >= 'a' && first <= 'z';
}

static bool starts_list(const char *word) {
    afe_number number;
    return afe_cell_number(word, '.', 0, &number) || afe_same_name(word, "repeat") || *word == '{';
}

bool afe_is_netlist(const char *start, size_t size) {
    for (const char *line = start; line < start + size && *line; line += strcspn(line, "\n"), line += *line == '\n') {
        const char *at = afe_skip_blanks(line), *end = at + strcspn(at, "\n");
        if (afe_lower(*at) != 'v' && afe_lower(*at) != 'i') continue;
        if (*end && end[1] == '+') end += 1 + strcspn(end + 1, "\n");
        for (; at < end; at++) {
            const char *rest = strchr(" \t+", *at) ? afe_after_prefix(at + 1, "pwl") : NULL;
            const char *list = rest ? rest + strspn(rest, " \t\n+") : NULL;
            if (list && *list && (*list == '(' || (list > rest && strchr("0123456789.-Rr", *list)))) return true;
        }
    }
    return false;
}

/* ---- Words ---- */

static int peek(cursor *from) {
    if (from->at == from->size) {
        const ssize_t got = pread(from->descriptor, from->buffer, sizeof from->buffer, from->offset);
        from->failed |= got < 0;
        if (got <= 0) return END;
        from->offset += got;
        from->size = (size_t)got;
        from->at = 0;
    }
    return (unsigned char)from->buffer[from->at];
}

static bool is_between_words(int c) { return c <= ' ' || c == ',' || c == '(' || c == ')' || c == ';'; }

/* Skips comments and the plus sign that continues a line. `first` says that the word is the first of its line. */
static bool take_word(cursor *from, afe_pwl_word *word, bool *first) {
    for (bool comment = false; peek(from) != END;) {
        const int c = peek(from);
        comment = c != '\n' && (comment || c == ';' || c == '$' || (from->line_start && strchr("*#/", c) && c));
        if (comment || is_between_words(c)) {
            from->line += c == '\n';
            from->line_start |= c == '\n';
            from->at++;
            continue;
        }
        size_t length = 0;
        for (; !is_between_words(peek(from)); from->at++)
            if (length < sizeof word->text - 1) word->text[length++] = from->buffer[from->at];
        word->text[length] = '\0';
        if (length == sizeof word->text - 1) memcpy(word->text + 40, "...", sizeof "...");
        *first = from->line_start;
        from->line_start = false;
        if (*first && *word->text == '+') memmove(word->text, word->text + 1, strlen(word->text));
        if (*word->text && strcmp(word->text, "+") != 0) return true;
    }
    return false;
}

/* `word` is left empty at the end of the statement. */
static void take_from_list(cursor *from, afe_pwl_word *word) {
    bool first = false;
    if (!take_word(from, word, &first) || (first && starts_statement(word->text) && !starts_list(word->text)))
        *word->text = '\0';
}

/* ---- The sources ---- */

/* A signal is named after its node, unless that has only a number; its heading is the source's own name. */
static bool add_source(afe_samples *samples, const cursor *list, const afe_pwl_word name[2], afe_fault *fault) {
    netlist *reader = samples->state;
    if (samples->count == SOURCES_MAX)
        return afe_fail(fault, "%s:%zu: there are more than the limit of %d PWL sources",
                        afe_stream_name(samples->stream), list->line, SOURCES_MAX);
    if ((samples->count & (samples->count + 1)) == 0) {
        source *more = realloc(reader->source, (2 * samples->count + 1) * sizeof *more);
        if (!more) return afe_fail_memory(fault);
        reader->source = more;
    }
    reader->source[samples->count] = (source){.cursor = *list};
    const char *own = name[0].text, *node = name[1].text, *digits = node + (afe_lower(*node) == 'n');
    const bool numbered = !digits[strspn(digits, "0123456789")];
    const char *bare_name = afe_lower(own[1]) >= 'a' && afe_lower(own[1]) <= 'z' ? own + 1 : own;
    return afe_samples_add(samples, numbered ? bare_name : node, own, afe_lower(*own) == 'v' ? "V" : "A", fault);
}

static bool find_sources(afe_samples *samples, cursor *from, afe_fault *fault) {
    afe_pwl_word word, name[2] = {{""}, {""}};
    size_t index = NAMES_BEFORE_PWL;
    for (bool first = false; take_word(from, &word, &first); index++) {
        if (first && afe_same_name(word.text, ".end") && samples->count > 0) break;
        if (first && starts_statement(word.text)) index = strchr("vViI", *word.text) ? 0 : NAMES_BEFORE_PWL;
        if (index < 2) name[index] = word;
        if (index == 0 || index >= NAMES_BEFORE_PWL || !afe_same_name(word.text, "pwl")) continue;
        cursor ahead = *from;
        take_from_list(&ahead, &word);
        if (starts_list(word.text) && !add_source(samples, from, name, fault)) return false;
    }
    if (from->failed) return afe_fail(fault, "%s: cannot read", afe_stream_name(samples->stream));
    return samples->count > 0 || afe_fail(fault,
                                          "%s: no PWL source lists its times and values here; if they are in "
                                          "another file, give that file",
                                          afe_stream_name(samples->stream));
}

static bool open_netlist(afe_samples *samples, afe_fault *fault) {
    cursor from = {.line = 1, .line_start = true};
    samples->progress = 0;
    samples->timing = (afe_sample_timing){.exact = true, .key = "time_unit"};
    if (!afe_stream_seekable(samples->stream, &from.descriptor, &from.offset, fault)) return false;
    afe_fault_set(&samples->description, "%s, a netlist's PWL sources", afe_stream_encoding(samples->stream));
    return find_sources(samples, &from, fault);
}

/* ---- The points ---- */

static bool advance(afe_samples *samples, source *from, afe_fault *fault) {
    afe_pwl_word time, level;
    from->before = from->after;
    take_from_list(&from->cursor, &time);
    from->ended = !*time.text;
    if (from->cursor.failed) return afe_fail(fault, "%s: cannot read", afe_stream_name(samples->stream));
    if (from->ended) return true;
    samples->line = from->after.line = from->cursor.line;
    take_from_list(&from->cursor, &level);
    return afe_pwl_pair(samples, &time, &level, &from->after.seconds, &from->after.value, fault);
}

/* As in SPICE, a source that has ended holds its last value while others go on. */
static double value_between(const source *from, double seconds) {
    const point *before = &from->before, *after = &from->after;
    if (from->ended || !from->begun) return after->value;
    return before->value +
           (after->value - before->value) * (seconds - before->seconds) / (after->seconds - before->seconds);
}

static bool next_point(afe_samples *samples, afe_fault *fault) {
    netlist *reader = samples->state;
    const source *next = NULL;
    for (size_t i = 0; i < samples->count; i++) {
        source *from = &reader->source[i];
        if (!afe_samples_wanted(samples, i)) continue;
        const bool used = !from->ended && from->after.seconds == samples->seconds;
        from->begun |= reader->started && used;
        if ((!reader->started || used) && !advance(samples, from, fault)) return false;
        if (!from->ended && (!next || from->after.seconds < next->after.seconds)) next = from;
    }
    reader->started = true;
    samples->ended = !next;
    if (!next) return true;
    samples->seconds = next->after.seconds;
    samples->line = next->after.line;
    for (size_t i = 0; i < samples->count; i++) {
        const source *from = &reader->source[i];
        const bool own = !from->ended && from->after.seconds == samples->seconds;
        samples->value[i] = NAN;
        if (!afe_samples_wanted(samples, i) || (!own && !samples->any_chosen)) continue;
        if (!afe_samples_put(samples, i, own ? from->after.value : value_between(from, samples->seconds), fault))
            return false;
    }
    return true;
}

static void close_netlist(afe_samples *samples) { free(((netlist *)samples->state)->source); }

const afe_samples_kind afe_netlist_kind = {"pwl", sizeof(netlist), open_netlist, next_point, close_netlist};
