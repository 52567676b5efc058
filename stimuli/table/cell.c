#include "stimuli/table/cell.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* With the no-break and thin spaces that spreadsheets write. */
static size_t blank_length(const char *at) {
    if (*at == ' ' || *at == '\t' || *at == '\f') return 1;
    if ((unsigned char)*at < 0x80) return 0;
    if (afe_after_prefix(at, "\u00A0")) return 2;
    const bool narrow = afe_after_prefix(at, "\u202F") || afe_after_prefix(at, "\u2009");
    return narrow || afe_after_prefix(at, "\u200B") || afe_after_prefix(at, "\u3000") ? 3 : 0;
}

const char *afe_skip_blanks(const char *text) {
    for (size_t length = blank_length(text); length > 0; length = blank_length(text)) text += length;
    return text;
}

/* ---- Numbers ---- */

enum { DIGITS_KEPT = 40 };

typedef struct {
    char digits[DIGITS_KEPT + 24];
    size_t count;
    uint64_t whole; /* of the digits, while they are few */
    long exponent;
} decimal;

static const char *take_digits(const char *at, bool fraction, decimal *into) {
    for (; is_digit(*at); at++) {
        if (into->count == DIGITS_KEPT) {
            into->exponent += !fraction;
            continue;
        }
        if (into->count > 0 || *at != '0') into->digits[into->count++] = *at;
        into->whole = into->whole * 10 + (uint64_t)(*at - '0');
        into->exponent -= fraction;
    }
    return at;
}

static bool round_decimal(decimal *from, double *value) {
    const long exponent = from->count > 0 ? from->exponent : 0;
    if (afe_exact_decimal(from->whole, from->count, exponent, value)) return true;
    snprintf(from->digits + from->count, sizeof from->digits - from->count, "e%ld", exponent);
    return afe_scan_number(from->digits, value) != NULL;
}

static const char *take_sign(const char *at, bool *negative) {
    const char *typographic = *at == '\xE2' ? afe_after_prefix(at, "\u2212") : NULL;
    *negative = typographic || *at == '-';
    return typographic ? typographic : at + (*at == '-' || *at == '+');
}

static const char *take_groups(const char *at, char other_mark, decimal *into, afe_number *number) {
    for (;;) {
        const size_t length = *at == other_mark || *at == '\'' ? 1 : *at == '\t' ? 0 : blank_length(at);
        if (length == 0 || strspn(at + length, "0123456789") != 3) return at;
        number->grouped |= *at == other_mark;
        at = take_digits(at + length, false, into);
    }
}

static const char *take_exponent(const char *text, decimal *into) {
    if (afe_lower(*text) != 'e' && afe_lower(*text) != 'd') return text; /* Fortran writes D */
    bool negative = false;
    const char *at = take_sign(text + 1, &negative);
    if (!is_digit(*at)) return text;
    long value = 0;
    for (; is_digit(*at); at++) value = value < 10000 ? value * 10 + (*at - '0') : value;
    into->exponent += negative ? -value : value;
    return at;
}

static bool take_suffix(const char *at, decimal *into, afe_number *number) {
    static const struct {
        const char *text;
        int exponent;
    } prefixes[] = {{"meg", 6},     {"f", -15}, {"p", -12}, {"n", -9}, {"u", -6}, {"\u00B5", -6},
                    {"\u03BC", -6}, {"m", -3},  {"k", 3},   {"g", 9},  {"", 0}};
    const char *unit = NULL;
    size_t i = 0;
    while (!(unit = afe_after_prefix(at, prefixes[i].text))) i++;
    into->exponent += prefixes[i].exponent;
    number->prefixed = unit != at;
    if (afe_same_name(unit, "s") || afe_same_name(unit, "sec")) number->unit = 's';
    if (afe_same_name(unit, "V")) number->unit = 'V';
    if (afe_same_name(unit, "A")) number->unit = 'A';
    return number->unit || !*unit;
}

static bool based_number(const char *cell, int exponent, afe_number *number) {
    int64_t whole = 0;
    afe_fault unused;
    if (!afe_parse_integer(cell, &whole, &unused)) return false;
    number->value = (double)whole * pow(10, exponent);
    return true;
}

static bool read_decimal(const char *cell, char mark, int exponent, afe_number *number) {
    decimal read = {.count = 0};
    bool negative = false;
    *number = (afe_number){0};
    const char *const first = take_sign(cell, &negative);
    if (first[0] == '0' && (afe_lower(first[1]) == 'x' || first[1] == 'b')) return based_number(cell, exponent, number);
    if (!is_digit(first[*first == mark])) return false;
    const char *at = take_digits(first, false, &read);
    if (at > first && at - first <= 3 && *first != '0') at = take_groups(at, mark == '.' ? ',' : '.', &read, number);
    number->pointed = *at == mark;
    if (number->pointed) at = take_digits(at + 1, true, &read);
    const char *const end = take_exponent(at, &read);
    if (end != at && number->grouped) return false;
    if (*end && !take_suffix(afe_skip_blanks(end), &read, number)) return false;
    read.exponent += number->unit ? 0 : exponent;
    if (!round_decimal(&read, &number->value)) return false;
    if (negative && number->value != 0) number->value = -number->value;
    number->digits = (int)read.count;
    number->place = (int)read.exponent;
    return true;
}

bool afe_cell_number(const char *cell, char mark, int exponent, afe_number *number) {
    if (read_decimal(cell, mark, exponent, number)) return true;
    *number = (afe_number){0};
    if (!afe_cell_literal(cell, &number->value)) return false;
    number->value *= pow(10, exponent);
    return true;
}

static bool is_no_reading(const char *cell) {
    static const char *const words[] = {"nan", "inf", "infinity", "\u221E", "n/a", "na", "null", "nan(ind)"};
    static const char *const starts[] = {"#N/A", "#NV", "#DIV", "#VALUE", "#NUM", "#REF", "1.#", "1,#"};
    bool negative = false;
    cell = take_sign(cell, &negative);
    for (size_t i = 0; i < AFE_COUNT(words); i++)
        if (afe_same_name(cell, words[i])) return true;
    for (size_t i = 0; i < AFE_COUNT(starts); i++)
        if (afe_after_prefix(cell, starts[i])) return true;
    return false;
}

afe_cell_kind afe_cell_kind_of(const char *cell) {
    afe_number number;
    if (!*cell) return AFE_CELL_EMPTY;
    if (afe_cell_number(cell, '.', 0, &number) || afe_cell_number(cell, ',', 0, &number)) return AFE_CELL_NUMBER;
    return is_no_reading(cell) ? AFE_CELL_NO_READING : AFE_CELL_TEXT;
}

/* ---- Cells ---- */

size_t afe_comment_mark(const char *text, char separator) {
    if (*text == '/') return text[1] == '/' ? 2 : 0;
    if (*text == separator || !*text || !strchr("#;*%!", *text) || is_no_reading(text)) return 0;
    return 1;
}

bool afe_in_quotes(const char *text, size_t length, bool already) {
    if (!memchr(text, '"', length)) return already;
    bool inside = already;
    for (size_t i = 0; i < length; i++) {
        if (text[i] != '"') continue;
        /* A quote opens only at a cell's start, so that the one in 5" is text. */
        inside = !inside && (i == 0 || strchr(",;\t|\"", text[i - 1]));
    }
    return inside;
}

static char *skip_padding(char *at, char separator) {
    while (*at != separator || separator == ' ') {
        const size_t length = blank_length(at);
        if (length == 0) break;
        at += length;
    }
    return at;
}

/* Between blanks, "Time (ms)" and "10 ns" are each one cell. */
static bool belongs_to_last(char last, const char *word) {
    static const char *const units[] = {"s", "ms", "us", "\u00B5s", "ns", "ps", "V", "mV", "uV", "\u00B5V"};
    if (*word == '(' || *word == '[') return last != ')' && last != ']';
    if (!is_digit(last) || is_digit(*word) || *word == '-') return false;
    const size_t length = strcspn(word, " \t");
    for (size_t i = 0; i < AFE_COUNT(units); i++)
        if (strlen(units[i]) == length && strncmp(word, units[i], length) == 0) return true;
    return false;
}

/* Returns the separator after the cell, or the line's end. `end` is the end of its text. */
static char *unquoted_cell(char *at, char separator, char **end) {
    for (*end = at; *at && (*at != separator || separator == ' ');) {
        if (*at > ' ' || blank_length(at) == 0) {
            *end = ++at;
            continue;
        }
        char *const next = skip_padding(at, separator);
        if (separator == ' ' && !belongs_to_last(at[-1], next)) return next - 1;
        at = next;
    }
    return at;
}

/* The same for a cell in quotes, which moves to where its quote was. NULL if it is not closed where a cell may end. */
static char *quoted_cell(char *start, char separator, char **end) {
    const char quote = *start;
    char *close = strchr(start + 1, quote);
    while (close && close[1] == quote) close = strchr(close + 2, quote);
    if (!close) return NULL;
    char *next = skip_padding(close + 1, separator);
    if (separator == ' ' && next > close + 1)
        next--;
    else if (*next && *next != separator)
        return NULL;
    char *into = *end = start;
    for (const char *at = afe_skip_blanks(start + 1); at < close; at += *at == quote ? 2 : 1) {
        *into++ = *at;
        if (*at != ' ' && *at != '\t') *end = into;
    }
    return next;
}

size_t afe_split(char *line, char separator, char **cell, size_t room) {
    size_t count = 0;
    for (bool more = true; more;) {
        char *start = skip_padding(line, separator), *end = NULL;
        if (separator == ' ' && !*start && count > 0) break;
        start += start[0] == '=' && start[1] == '"'; /* a spreadsheet's way to keep text */
        char *next = *start == '"' || *start == '\'' ? quoted_cell(start, separator, &end) : NULL;
        if (!next) next = unquoted_cell(start, separator, &end);
        more = *next != '\0';
        line = next + 1;
        *end = '\0';
        if (count == room && *start) return room + 1;
        if (count < room) cell[count++] = start;
    }
    return count;
}
