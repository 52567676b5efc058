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

/* strtod() is given digits and an exponent but no point, which is the only part that depends on the locale. */
static const char *scan_scaled(const char *text, long exponent, double *value) {
    enum { KEPT = 40 };
    char digits[KEPT + 32] = "0";
    size_t count = 1;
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
        exponent -= point;
    }
    if (!any) return NULL;
    text = scan_exponent(text, &exponent);
    snprintf(digits + count, sizeof digits - count, "e%ld", exponent);
    const double size = strtod(digits, NULL);
    *value = negative ? -size : size;
    return isfinite(size) ? text : NULL;
}

const char *afe_scan_number(const char *text, double *value) { return scan_scaled(text, 0, value); }

static bool parse_digits(const char *text, int64_t *value) {
    bool negative = false;
    text = scan_sign(text, &negative);
    const int marker = text[0] == '0' ? afe_lower(text[1]) : 0;
    const int base = marker == 'x' ? 16 : marker == 'b' ? 2 : 10;
    text += base == 10 ? 0 : 2;
    const char *const first = text;
    int64_t sum = 0;
    for (;; text++) {
        if (*text == '_' && text != first) continue;
        const int c = afe_lower(*text);
        const int digit = is_digit(*text) ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : base;
        if (digit >= base) break;
        if (sum > (INT64_MAX - digit) / base) return false;
        sum = sum * base + digit;
    }
    *value = negative ? -sum : sum;
    return text != first && !*skip_spaces(text);
}

bool afe_parse_integer(const char *text, int64_t *value, afe_fault *fault) {
    if (parse_digits(skip_spaces(text), value)) return true;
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

static bool spells_unit(const char *text, const char *unit) {
    static const char *const others[][2] = {{"ohm", "\u03A9"}, {"ohm", "\u2126"}, {"ohm", "ohms"}, {"ohm", ""},
                                            {"s", "sec"},      {"Hz", "SPS"},     {"Hz", "S/s"},   {"Hz", "Sa/s"}};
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

static bool find_prefix(const char *text, const char *unit, int *exponent) {
    static const struct {
        const char *text;
        int exponent;
    } prefixes[] = {{"", 0},   {"f", -15}, {"p", -12}, {"n", -9}, {"u", -6}, {"\u00B5", -6}, {"\u03BC", -6},
                    {"m", -3}, {"k", 3},   {"K", 3},   {"M", 6},  {"G", 9},  {"g", 9}};
    for (size_t i = 0; i < AFE_COUNT(prefixes); i++) {
        const size_t length = strlen(prefixes[i].text);
        if (strncmp(text, prefixes[i].text, length) != 0 || !spells_unit(text + length, unit)) continue;
        /* Nobody clocks a CCD in millihertz: "25 mhz" is megahertz. */
        *exponent = prefixes[i].exponent == -3 && strcmp(unit, "Hz") == 0 ? 6 : prefixes[i].exponent;
        return true;
    }
    return false;
}

static bool parse_ratio(const char *text, const char *rest, double *value, afe_fault *fault) {
    double divisor = 1;
    if (*rest == '%') {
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
    const char *rest = afe_scan_number(start, value);
    if (!rest) return afe_fail(fault, "'%.80s' is not a number%s%s", text, *unit ? " in " : "", unit);
    if (rest[0] == ',' && is_digit(rest[1]))
        return afe_fail(fault, "'%.80s' has a comma: write a decimal point, and no thousands separator", text);
    rest = skip_spaces(rest);
    if (!*unit) return parse_ratio(text, rest, value, fault);
    if (!*rest && (*value == 0 || strcmp(unit, "dB") == 0 || strcmp(unit, "LSB") == 0)) return true;
    int exponent = 0;
    if (find_prefix(rest, unit, &exponent))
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

afe_time afe_from_seconds(double seconds) {
    return llround(fmax(fmin(seconds * (double)AFE_SECOND, (double)AFE_TIME_MAX), -(double)AFE_TIME_MAX));
}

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
