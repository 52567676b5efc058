#include "models/base/quantity.h"

#include "models/base/names.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static const char *skip_spaces(const char *text) {
    static const char *const spaces[] = {" ", "\t", "\r", "\u00A0", "\u202F", "\u2009"};
    for (size_t i = 0; i < AFE_COUNT(spaces);) {
        const size_t length = strlen(spaces[i]);
        const bool found = strncmp(text, spaces[i], length) == 0;
        text += found ? length : 0;
        i = found ? 0 : i + 1;
    }
    return text;
}

static const char *scan_sign(const char *text, bool *negative) {
    const bool typographic = text[0] == '\xE2' && text[1] == '\x88' && text[2] == '\x92'; /* a data sheet's minus */
    *negative = typographic || *text == '-';
    return text + (typographic ? 3 : *text == '-' || *text == '+');
}

static const char *scan_exponent(const char *text, long *exponent) {
    if (*text != 'e' && *text != 'E') return text;
    bool negative = false;
    const char *at = scan_sign(text + 1, &negative);
    if (!is_digit(*at)) return text;
    long value = 0;
    for (; is_digit(*at); at++) value = value < 100000 ? value * 10 + (*at - '0') : value;
    *exponent += negative ? -value : value;
    return at;
}

bool afe_exact_decimal(uint64_t whole, size_t digits, long exponent, double *value) {
    enum { EXACT_DIGITS = 15, EXACT_POWER = 22 };
    static const double power[EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (digits > EXACT_DIGITS || exponent < -EXACT_POWER || exponent > EXACT_POWER) return false;
    *value = exponent < 0 ? (double)whole / power[-exponent] : (double)whole * power[exponent];
    return true;
}

/* strtod() is given digits and an exponent but no point, which is the only part that depends on the locale. */
static const char *scan_scaled(const char *text, long exponent, double *value) {
    enum { KEPT = 40 };
    char digits[KEPT + 32] = "0";
    size_t count = 1;
    uint64_t whole = 0;
    bool negative = false, point = false, any = false;
    for (text = scan_sign(text, &negative); is_digit(*text) || (*text == '.' && !point); text++) {
        if (*text == '.') {
            point = true;
            continue;
        }
        any = true;
        if (count == KEPT) {
            exponent += !point;
            continue;
        }
        if (count > 1 || *text != '0') digits[count++] = *text;
        whole = whole * 10 + (uint64_t)(*text - '0');
        exponent -= point;
    }
    if (!any) return NULL;
    text = scan_exponent(text, &exponent);
    double size = 0;
    if (!afe_exact_decimal(whole, count - 1, exponent, &size)) {
        snprintf(digits + count, sizeof digits - count, "e%ld", exponent);
        size = strtod(digits, NULL);
    }
    *value = negative ? -size : size;
    return isfinite(size) ? text : NULL;
}

const char *afe_scan_number(const char *text, double *value) { return scan_scaled(text, 0, value); }

/* ---- Whole numbers, as C, Verilog and VHDL write them ---- */

typedef struct {
    int base;
    int64_t width; /* in bits; 0 if the literal states none */
    bool is_signed;
    const char *digits;
    char closing; /* the character after the digits, or 0 */
} literal;

static int base_named(char letter) {
    const int c = afe_lower(letter);
    return c == 'h' || c == 'x' ? 16 : c == 'd' ? 10 : c == 'o' ? 8 : c == 'b' ? 2 : 0;
}

/* NULL if there is no digit, or the number is too large. */
static const char *scan_digits(const char *text, int base, int64_t *sum) {
    const char *const first = text;
    for (*sum = 0;; text++) {
        if (*text == '_' && text != first) continue;
        const int c = afe_lower(*text);
        const int digit = is_digit(*text) ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : base;
        if (digit >= base) return text == first ? NULL : text;
        if (*sum > (INT64_MAX - digit) / base) return NULL;
        *sum = *sum * base + digit;
    }
}

/* Word processors and PDF files turn Verilog's apostrophe into a typographic one. */
static const char *after_apostrophe(const char *text) {
    return *text == '\'' ? text + 1 : afe_after_prefix(text, "\u2019");
}

static literal find_literal(const char *text) {
    int64_t number = 0;
    const char *after = scan_digits(text, 10, &number), *rest = after ? after : text;
    const char *letter = after_apostrophe(skip_spaces(rest));
    if (letter && !after && (*letter == '0' || *letter == '1')) return (literal){2, 1, false, letter, '\''};
    if (letter) {
        const bool is_signed = afe_lower(*letter) == 's';
        letter += is_signed;
        if (base_named(*letter)) return (literal){base_named(*letter), number, is_signed, skip_spaces(letter + 1), 0};
    }
    letter = rest + (afe_lower(*rest) == 'u' || afe_lower(*rest) == 's');
    if (base_named(*letter) && letter[1] == '"')
        return (literal){base_named(*letter), number, afe_lower(*rest) == 's', letter + 2, '"'};
    if (after && *after == '#' && number >= 2 && number <= 16) return (literal){(int)number, 0, false, after + 1, '#'};
    const char *hex = is_digit(*text) ? scan_digits(text, 16, &number) : NULL;
    if (hex && afe_lower(*hex) == 'h') return (literal){16, 0, false, text, 'h'};
    if (text[0] == '0' && text[1] && strchr("xob", afe_lower(text[1])))
        return (literal){base_named(text[1]), 0, false, text + 2, 0};
    return (literal){10, 0, false, text, 0};
}

typedef enum { NO_LITERAL, LITERAL_READ, LITERAL_TOO_WIDE } literal_outcome;

static literal_outcome parse_literal(const char *text, int64_t *value) {
    bool negative = false;
    const literal form = find_literal(scan_sign(skip_spaces(text), &negative));
    int64_t sum = 0;
    const char *end = scan_digits(form.digits, form.base, &sum);
    if (!end || (form.closing && afe_lower(*end++) != form.closing) || *skip_spaces(end)) return NO_LITERAL;
    if (form.width > 0 && form.width < 63) {
        /* A simulator would drop the upper bits, which is never what was meant. */
        if (sum >> form.width) return LITERAL_TOO_WIDE;
        if (form.is_signed && !negative && sum >> (form.width - 1)) sum -= INT64_C(1) << form.width;
    }
    *value = negative ? -sum : sum;
    return LITERAL_READ;
}

bool afe_parse_integer(const char *text, int64_t *value, afe_fault *fault) {
    const literal_outcome outcome = parse_literal(text, value);
    if (outcome == LITERAL_READ) return true;
    if (outcome == LITERAL_TOO_WIDE) return afe_fail(fault, "'%.80s' does not fit the width that it states", text);
    double real = 0;
    const char *end = afe_scan_number(skip_spaces(text), &real);
    /* "1.000" may be a thousand, so only a lone ".0" or an exponent is taken. */
    const char *point = strchr(text, '.');
    const bool grouped = end && point && end - point == 4 && !strpbrk(point, "eE");
    if (!end || *skip_spaces(end) || real != floor(real) || fabs(real) > 9e15 || grouped)
        return afe_fail(fault, "'%.80s' is not a whole number", text);
    *value = (int64_t)real;
    return true;
}

/* ---- Quantities ---- */

static bool spells_unit(const char *text, const char *unit) {
    static const char *const others[][2] = {{"ohm", "\u03A9"}, {"ohm", "\u2126"}, {"ohm", "ohms"},  {"ohm", ""},
                                            {"s", "sec"},      {"s", "seconds"},  {"Hz", "SPS"},    {"Hz", "S/s"},
                                            {"Hz", "Sa/s"},    {"V", "volts"},    {"LSB", "LSBs"},  {"LSB", "codes"},
                                            {"LSB", "DN"},     {"LSB", "ADU"},    {"LSB", "counts"}};
    char word[16];
    size_t length = 0;
    while (text[length] && skip_spaces(text + length) == text + length && length < sizeof word - 1) length++;
    if (*skip_spaces(text + length)) return false;
    memcpy(word, text, length);
    word[length] = '\0';
    for (size_t i = 0; i < AFE_COUNT(others); i++)
        if (strcmp(unit, others[i][0]) == 0 && afe_same_name(word, others[i][1])) return true;
    return afe_same_name(word, unit);
}

/* No CCD is clocked in millihertz or driven with megavolts: "25 mhz" is megahertz, and "5 MS" is milliseconds. */
static int exponent_of_m(char letter, const char *unit) {
    if (strcmp(unit, "Hz") == 0) return 6;
    return letter == 'm' || (!unit[1] && strchr("sVF", *unit)) ? -3 : 6;
}

static bool find_prefix(const char *text, const char *unit, int *exponent) {
    static const struct {
        const char *text;
        int exponent;
    } prefixes[] = {{"", 0},        {"f", -15}, {"p", -12}, {"n", -9}, {"u", -6}, {"\u00B5", -6},
                    {"\u03BC", -6}, {"meg", 6}, {"m", -3},  {"k", 3},  {"g", 9}};
    for (size_t i = 0; i < AFE_COUNT(prefixes); i++) {
        const char *rest = afe_after_prefix(text, prefixes[i].text);
        if (!rest || !spells_unit(rest, unit)) continue;
        *exponent = prefixes[i].exponent == -3 ? exponent_of_m(*text, unit) : prefixes[i].exponent;
        return true;
    }
    return false;
}

/* Whether a number can go without its unit: "25e6" can only be hertz, but "25" could be megahertz or nanoseconds. */
static bool unit_is_obvious(const char *text, double value, const char *unit) {
    if (value == 0 || strcmp(unit, "dB") == 0 || strcmp(unit, "LSB") == 0) return true;
    const bool scientific = strpbrk(text, "eE") != NULL;
    if (strcmp(unit, "Hz") == 0) return value >= (scientific ? 1e3 : 1e5);
    return scientific && fabs(value) < 1 && (strcmp(unit, "s") == 0 || strcmp(unit, "F") == 0);
}

static bool parse_ratio(const char *text, const char *rest, double *value, afe_fault *fault) {
    double divisor = 1;
    if (afe_after_prefix(rest, "ppm")) {
        divisor = 1e6;
        rest += strlen("ppm");
    } else if (*rest == '%') {
        divisor = 100;
        rest++;
    } else if (*rest == '/') {
        rest = afe_scan_number(skip_spaces(rest + 1), &divisor);
    }
    if (!rest || *skip_spaces(rest) || !isfinite(*value / divisor))
        return afe_fail(fault, "'%.80s' is not a plain number, such as 0.25, 1/4 or 25 %%", text);
    *value /= divisor;
    return true;
}

/* The prefix and `shift` join the number's own exponent, so that "9.5 ns" is rounded once. */
static bool parse_scaled(const char *text, const char *unit, int shift, double *value, afe_fault *fault) {
    const char *start = skip_spaces(text);
    int64_t whole = 0;
    if (!shift && parse_literal(start, &whole) == LITERAL_READ &&
        (!*unit || unit_is_obvious("", (double)whole, unit))) {
        *value = (double)whole;
        return true;
    }
    const char *rest = afe_scan_number(start, value);
    if (!rest) return afe_fail(fault, "'%.80s' is not a number%s%s", text, *unit ? " in " : "", unit);
    if (rest[0] == ',' && is_digit(rest[1]))
        return afe_fail(fault, "'%.80s' has a comma: write a decimal point, and no thousands separator", text);
    rest = skip_spaces(rest);
    if (!*unit) return parse_ratio(text, rest, value, fault);
    int exponent = 0;
    if ((!*rest && unit_is_obvious(start, *value, unit)) || find_prefix(rest, unit, &exponent))
        return scan_scaled(start, exponent + shift, value) || afe_fail(fault, "'%.80s' is too large", text);
    const char *prefix = strcmp(unit, "Hz") == 0 ? "M" : strcmp(unit, "s") == 0 ? "n" : *unit == 'V' ? "m" : "";
    if (!*rest) return afe_fail(fault, "'%.80s' needs a unit, such as %s%s", text, prefix, unit);
    return afe_fail(fault, "'%.80s' has the unit '%.20s', but this is in %s, such as %s%s", text, rest, unit, prefix,
                    unit);
}

bool afe_parse_quantity(const char *text, const char *unit, double *value, afe_fault *fault) {
    return parse_scaled(text, unit, 0, value, fault);
}

bool afe_parse_time(const char *text, afe_time *time, afe_fault *fault) {
    double femtoseconds = 0;
    if (!parse_scaled(text, "s", 15, &femtoseconds, fault)) return false;
    if (fabs(femtoseconds) > (double)AFE_TIME_MAX)
        return afe_fail(fault, "'%.80s' is beyond the limit of %s", text, afe_show_time(AFE_TIME_MAX).text);
    *time = llround(femtoseconds);
    return true;
}

bool afe_parse_frequency(const char *text, double *hertz, afe_fault *fault) {
    double period = 0;
    afe_fault unused;
    if (!afe_parse_quantity(text, "s", &period, &unused) || period <= 0)
        return afe_parse_quantity(text, "Hz", hertz, fault);
    /* Rounded, so that 40 ns is exactly 25 MHz. */
    *hertz = round(1e3 / period) / 1e3;
    return true;
}

afe_time afe_from_seconds(double seconds) {
    return llround(fmax(fmin(seconds * (double)AFE_SECOND, (double)AFE_TIME_MAX), -(double)AFE_TIME_MAX));
}

/* ---- Numbers as text ---- */

afe_shown afe_show_number(double value, int digits) {
    afe_shown shown;
    snprintf(shown.text, sizeof shown.text, "%.*g", digits, value);
    char *comma = strchr(shown.text, ',');
    if (comma) *comma = '.';
    return shown;
}

static afe_shown with_unit(double value, int digits, const char *prefix, const char *unit) {
    afe_shown shown;
    snprintf(shown.text, sizeof shown.text, "%.24s%s%s%.8s", afe_show_number(value, digits).text, *unit ? " " : "",
             prefix, unit);
    return shown;
}

afe_shown afe_show_quantity(double value, const char *unit) {
    static const char prefixes[][2] = {"f", "p", "n", "u", "m", "", "k", "M", "G"};
    if (!*unit && value > 1e-9 && value < 0.1 && 1 / value == floor(1 / value)) {
        afe_shown shown;
        snprintf(shown.text, sizeof shown.text, "1/%" PRId64, (int64_t)(1 / value));
        return shown;
    }
    const bool prefixed = *unit && strchr("sHVFo", *unit) && value != 0 && isfinite(value);
    const int step = prefixed ? (int)fmax(-5, fmin(3, floor(log10(fabs(value)) / 3 + 1e-9))) : 0;
    return with_unit(value / pow(1000, step), 6, prefixes[step + 5], unit);
}

afe_shown afe_show_time(afe_time time) {
    const double size = fabs((double)time);
    if (size >= (double)AFE_SECOND) return with_unit(afe_seconds(time), 13, "", "s");
    if (size >= (double)AFE_MS) return with_unit((double)time / (double)AFE_MS, 10, "m", "s");
    if (size >= (double)AFE_US) return with_unit((double)time / (double)AFE_US, 9, "u", "s");
    return with_unit(afe_nanoseconds(time), 8, "n", "s");
}
