/* The values of one swept key, from a list of values and ranges. */
#include "sim/sweep/sweep.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One end of a range, or its step. The unit is as it was typed, with any space before it. */
typedef struct {
    double number;
    const char *unit;
    bool fraction;
} term;

static char *trim(char *text) {
    text += strspn(text, " \t");
    for (size_t length = strlen(text); length && strchr(" \t\r\n", text[length - 1]);) text[--length] = '\0';
    return text;
}

/* Ends `text` at the first `mark`, and returns what followed it; NULL if there is none. */
static char *cut(char *text, const char *mark) {
    char *at = strstr(text, mark);
    if (!at) return NULL;
    *at = '\0';
    return at + strlen(mark);
}

static bool read_term(const char *text, term *read, afe_fault *fault) {
    int64_t whole = 0;
    *read = (term){.unit = ""};
    if (afe_parse_integer(text, &whole, fault)) {
        read->number = (double)whole;
        return fabs(read->number) <= 9e15 || afe_fail(fault, "'%.80s' is too large for a range", text);
    }
    const char *rest = afe_scan_number(text, &read->number);
    if (!rest || strlen(rest) > 16 || strpbrk(rest, ".:")) return afe_fail(fault, "'%.80s' is not a number", text);
    read->fraction = rest[strspn(rest, " ")] == '/';
    if (read->fraction) return afe_parse_quantity(text, "", &read->number, fault);
    read->unit = rest;
    return true;
}

static bool size_of_unit(const char *unit, const char *base, double *size) {
    char one[32];
    afe_fault unused;
    snprintf(one, sizeof one, "1%s", unit);
    return afe_parse_quantity(one, base, size, &unused);
}

/* A term with no unit takes the range's, as in 10..20ns. */
static bool convert(term *given, const char *unit, afe_fault *fault) {
    static const char *const bases[] = {"", "s", "Hz", "V", "V/s", "F", "ohm", "dB", "LSB"};
    if (!*given->unit || strcmp(given->unit, unit) == 0) return true;
    for (size_t i = 0; i < AFE_COUNT(bases); i++) {
        double from = 0, to = 0;
        if (!size_of_unit(given->unit, bases[i], &from) || !size_of_unit(unit, bases[i], &to)) continue;
        given->number *= from / to;
        return true;
    }
    return afe_fail(fault, "the range mixes the units '%s' and '%s'", unit, given->unit);
}

static bool add_value(json_t *values, const char *text, afe_fault *fault) {
    if (json_array_size(values) == AFE_SWEEP_MAX_POINTS)
        return afe_fail(fault, "a sweep has at most %d points", AFE_SWEEP_MAX_POINTS);
    return afe_json_add(values, afe_json_text(text)) || afe_fail_memory(fault);
}

/* Digits far below the step are rounding error, and are dropped. */
static bool add_number(json_t *values, double number, double step, const term *style, afe_fault *fault) {
    char text[80];
    if (fabs(number) < step * 1e-9) number = 0;
    const double divisor = number > 0 ? round(1 / number) : 0;
    const int digits = number == floor(number) ? 16 : (int)fmin(15, 9 + fmax(0, log10(fabs(number) / step)));
    if (style->fraction && divisor > 1 && fabs(divisor * number - 1) < 1e-12)
        snprintf(text, sizeof text, "1/%s%s", afe_show_number(divisor, 16).text, style->unit);
    else
        snprintf(text, sizeof text, "%s%s", afe_show_number(number, digits).text, style->unit);
    return add_value(values, text, fault);
}

/* How many steps fit, where the last may miss the end by a rounding error. */
static bool count_steps(double span, size_t *steps, afe_fault *fault) {
    if (!(span < AFE_SWEEP_MAX_POINTS)) return afe_fail(fault, "a sweep has at most %d points", AFE_SWEEP_MAX_POINTS);
    *steps = (size_t)(span + 1e-7);
    return *steps || span == 0 || afe_fail(fault, "the step is larger than the range; write FROM..TO:STEP");
}

static bool add_by_adding(json_t *values, const term *from, double to, double step, afe_fault *fault) {
    if (step == 0) return afe_fail(fault, "the step is 0");
    if (step < 0 && to > from->number) return afe_fail(fault, "the range rises, but its step is negative");
    step = copysign(step, to - from->number);
    size_t steps = 0;
    bool ok = count_steps((to - from->number) / step, &steps, fault);
    for (size_t i = 0; ok && i <= steps; i++)
        ok = add_number(values, from->number + (double)i * step, fabs(step), from, fault);
    return ok;
}

static bool add_by_multiplying(json_t *values, const term *from, double to, double factor, afe_fault *fault) {
    if (from->number <= 0 || to <= 0 || factor <= 0 || factor == 1)
        return afe_fail(fault, "a range with a factor needs ends above 0, and a factor above 0 other than 1");
    const double direction = (to > from->number) == (factor > 1) ? 1 : -1;
    size_t steps = 0;
    bool ok = count_steps(fabs(log(to / from->number) / log(factor)), &steps, fault);
    for (size_t i = 0; ok && i <= steps; i++) {
        const double number = from->number * pow(factor, direction * (double)i);
        ok = add_number(values, number, number, from, fault);
    }
    return ok;
}

static bool add_range(json_t *values, char *text, afe_fault *fault) {
    if (strstr(text, "...")) return afe_fail(fault, "a range has two dots: FROM..TO");
    char *to_text = cut(text, ".."), *step_text = cut(to_text, ":");
    if (step_text) step_text = trim(step_text);
    const bool multiply = step_text && (*step_text == '*' || (afe_lower(*step_text) == 'x' && step_text[1] != '"'));
    term from, to, step = {.number = 1, .unit = ""};
    if (!read_term(trim(text), &from, fault) || !read_term(trim(to_text), &to, fault)) return false;
    if (step_text && !read_term(step_text + multiply, &step, fault)) return false;
    if (multiply && *step.unit) return afe_fail(fault, "a factor has no unit");
    if (!*from.unit) from.unit = *to.unit ? to.unit : step.unit;
    if (!convert(&to, from.unit, fault) || !convert(&step, from.unit, fault)) return false;
    return (multiply ? add_by_multiplying : add_by_adding)(values, &from, to.number, step.number, fault);
}

/* A path such as 2024/../scene.png is not one. */
static bool is_range(const char *item) {
    double unused = 0;
    const char *dots = strstr(item, "..");
    const bool is_literal = *item == '\'' || (*item && item[1] == '"');
    return dots && (is_literal || afe_scan_number(item, &unused)) && dots[2] != '/';
}

/* A comma inside a YAML list or map does not end the value. */
static char *cut_item(char *list) {
    for (long depth = 0; *list; list++) {
        depth += (*list == '[' || *list == '{') - (*list == ']' || *list == '}');
        if (*list == ',' && depth <= 0) return cut(list, ",");
    }
    return NULL;
}

static bool add_items(json_t *values, char *list, afe_fault *fault) {
    for (char *next = NULL; list; list = next) {
        next = cut_item(list);
        char *item = trim(list);
        if (!*item) return afe_fail(fault, "a value is empty");
        if (!(is_range(item) ? add_range(values, item, fault) : add_value(values, item, fault))) return false;
    }
    return true;
}

/* "0,5V" is 0 and 5 V here, but half a volt to many. "0,100mV,200mV" rises, so it can only be a list. */
static void note_decimal_comma(const char *key, const char *list, const afe_notes *notes) {
    static const char digits[] = "0123456789";
    if (strpbrk(list, "[{")) return;
    for (const char *item = list; *item; item += strcspn(item, ","), item += strspn(item, ", ")) {
        const char *first = item + (*item == '-'), *comma = first + strspn(first, digits);
        if (comma == first || *comma != ',' || !comma[1] || !strchr(digits, comma[1])) continue;
        const char *second = comma + 1, *unit = second + strspn(second, digits), *end = second + strcspn(second, ",");
        char text[48];
        int64_t whole = 0;
        double next = 0, number = 0;
        afe_fault unused;
        snprintf(text, sizeof text, "%.*s", (int)(end - second), second);
        const bool has_unit = unit < end && !strchr("./", *unit) && !afe_parse_integer(text, &whole, &unused);
        const bool padded = unit == end && *second == '0' && unit > second + 1 && comma - first < unit - second;
        const char *next_unit = *end && afe_scan_number(second, &number) ? afe_scan_number(end + 1, &next) : NULL;
        const bool rises = *first == '0' && next_unit && next > number && *next_unit && *next_unit != ',';
        if ((!has_unit && !padded) || rises) continue;
        afe_note(notes,
                 "--vary %.100s: '%.*s' is read as two values, %.*s and %s; write a decimal point for one value, or a "
                 "space after the comma for two",
                 key, (int)(end - item), item, (int)(comma - item), item, text);
        return;
    }
}

static bool add_axis(json_t *axes, char *text, json_t *values, const afe_notes *notes, afe_fault *fault) {
    char *list = cut(text, "=");
    const char *key = trim(text);
    if (!list || !*key) return afe_fail(fault, "write KEY=A,B,C or KEY=FROM..TO:STEP");
    if (json_array_size(axes) == AFE_SWEEP_MAX_AXES)
        return afe_fail(fault, "a sweep has at most %d keys", AFE_SWEEP_MAX_AXES);
    for (size_t i = 0; i < json_array_size(axes); i++)
        if (afe_same_name(key, afe_sweep_key(axes, i))) return afe_fail(fault, "that key is varied already");
    note_decimal_comma(key, list, notes);
    if (!add_items(values, list, fault)) return false;
    if (afe_sweep_size(axes) * json_array_size(values) > AFE_SWEEP_MAX_POINTS)
        return afe_fail(fault, "that makes %zu points, and a sweep has at most %d",
                        afe_sweep_size(axes) * json_array_size(values), AFE_SWEEP_MAX_POINTS);
    return afe_json_add(axes, json_pack("{s:s,s:O}", "key", key, "values", values)) || afe_fail_memory(fault);
}

static bool is_utf8(const char *text) {
    while (*text && afe_utf8_length(text)) text += afe_utf8_length(text);
    return !*text;
}

bool afe_sweep_add_axis(json_t *axes, const char *text, const afe_notes *notes, afe_fault *fault) {
    if (!is_utf8(text)) return afe_fail(fault, "--vary %.200s: this is not UTF-8 text", text);
    char *copy = strdup(text);
    json_t *values = json_array();
    const bool ok = copy && values ? add_axis(axes, copy, values, notes, fault) : afe_fail_memory(fault);
    json_decref(values);
    free(copy);
    return ok || afe_fail_at(fault, "--vary %.200s", text);
}

const char *afe_sweep_key(const json_t *axes, size_t axis) {
    return afe_json_text_at(json_array_get(axes, axis), "key");
}

json_t *afe_sweep_values(const json_t *axes, size_t axis) {
    return json_object_get(json_array_get(axes, axis), "values");
}

size_t afe_sweep_size(const json_t *axes) {
    size_t size = 1;
    for (size_t i = 0; i < json_array_size(axes) && size <= AFE_SWEEP_MAX_POINTS; i++)
        size *= json_array_size(afe_sweep_values(axes, i));
    return size;
}

json_t *afe_sweep_value_at(const json_t *axes, size_t axis, size_t point) {
    for (size_t i = axis + 1; i < json_array_size(axes); i++) point /= json_array_size(afe_sweep_values(axes, i));
    const json_t *values = afe_sweep_values(axes, axis);
    return json_array_get(values, point % json_array_size(values));
}
