#include "sim/scenario/bound.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool read_value(const afe_part *part, const char *text, afe_bound_unit unit, double *value, afe_fault *fault) {
    afe_time time = 0;
    if (unit == AFE_IN_NS) {
        if (!afe_parse_time(text, &time, fault)) return false;
        *value = afe_nanoseconds(time);
    } else if (unit == AFE_IN_LSB && strpbrk(text, "vV")) {
        if (!afe_parse_quantity(text, "V", value, fault)) return false;
        *value = ldexp(*value / 2, part->bits);
    } else {
        return afe_parse_quantity(text, unit == AFE_IN_LSB ? "LSB" : "", value, fault);
    }
    return true;
}

static bool is_blank(const char *text) { return !text[strspn(text, " ")]; }

/* For a range that was written as 100-199, 100:199 or 100 to 199. Returns false. */
static bool suggest_range(const char *text, afe_fault *fault) {
    static const char *const separators[] = {" to ", "-", "\u2013", ":"};
    for (size_t i = 0; *text && i < AFE_COUNT(separators); i++) {
        const char *separator = strstr(text + 1, separators[i]);
        if (!separator) continue;
        const char *high = separator + strlen(separators[i]);
        double number = 0;
        high += strspn(high, " ");
        if (!afe_scan_number(text, &number) || !afe_scan_number(high, &number) || afe_lower(separator[-1]) == 'e')
            continue;
        while (separator[-1] == ' ') separator--;
        return afe_fail(fault, "'%.80s' is not a range: write %.*s..%.40s", text, (int)(separator - text), text, high);
    }
    return false;
}

bool afe_bound_read(const afe_part *part, const char *text, afe_bound_unit unit, afe_bound *bound, afe_fault *fault) {
    *bound = (afe_bound){.given = text != NULL, .low = -INFINITY, .high = INFINITY};
    if (!text) return true;
    const char *dots = strstr(text, "..");
    bound->single = !dots;
    if (!dots) {
        if (!read_value(part, text, unit, &bound->high, fault)) return suggest_range(text, fault);
        bound->low = bound->high;
        return true;
    }
    const char *high = dots + 2 + strspn(dots + 2, " ");
    char low[96];
    snprintf(low, sizeof low, "%.*s", (int)(dots - text), text);
    if (is_blank(low) && is_blank(high)) return afe_fail(fault, "'..' needs a value on at least one side");
    if (!is_blank(high) && !read_value(part, high, unit, &bound->high, fault)) return false;
    if (is_blank(low)) return true;

    /* In "1..2 ms" the unit serves both ends. */
    double number = 0;
    const char *rest = afe_scan_number(low, &number), *high_unit = afe_scan_number(high, &number);
    int64_t whole = 0;
    if (unit != AFE_IN_COUNTS && rest && is_blank(rest) && high_unit && !afe_parse_integer(high, &whole, fault))
        snprintf(low + strlen(low), sizeof low - strlen(low), "%s", high_unit);
    if (!read_value(part, low, unit, &bound->low, fault)) return false;
    return bound->low <= bound->high || afe_fail(fault, "'%.80s' is empty: put the lower end first", text);
}

bool afe_size_read(const afe_part *part, const char *text, double *lsb, afe_fault *fault) {
    if (!text) return true;
    return read_value(part, text, AFE_IN_LSB, lsb, fault) &&
           (*lsb >= 0 || afe_fail(fault, "'%.80s' is negative", text));
}

void afe_say_value(afe_fault *message, double value, afe_bound_unit unit) {
    if (unit == AFE_IN_NS)
        afe_fault_append(message, "%s", afe_show_quantity(value * 1e-9, "s").text);
    else
        afe_fault_append(message, "%s%s", afe_show_number(round(value * 1e3) / 1e3 + 0.0, 12).text,
                         unit == AFE_IN_LSB ? " LSB" : "");
}

void afe_say_bound(afe_fault *message, const afe_bound *bound, afe_bound_unit unit) {
    const bool both = isfinite(bound->low) && isfinite(bound->high);
    afe_fault_append(message, "; expected %s", both ? "" : isfinite(bound->low) ? "at least " : "at most ");
    if (isfinite(bound->low)) afe_say_value(message, bound->low, unit);
    if (bound->low == bound->high) return;
    if (both) afe_fault_append(message, " to ");
    if (isfinite(bound->high)) afe_say_value(message, bound->high, unit);
}
