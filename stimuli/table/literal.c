/* Cells that are not decimal numbers: HDL literals, unknown levels and timestamps. */
#include "stimuli/table/cell.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <string.h>

static const char decimal_digits[] = "0123456789";

static bool read_digits(const char *at, size_t length, int radix, double *value) {
    static const char digits[] = "0123456789abcdef";
    *value = 0;
    for (size_t i = 0; i < length; i++) {
        const char *digit = memchr(digits, afe_lower(at[i]), (size_t)radix);
        if (!digit && (at[i] != '_' || i == 0)) return false;
        if (digit) *value = *value * radix + (double)(digit - digits);
    }
    return length > 0 && length <= 256;
}

bool afe_cell_whole(const char *cell, int radix, double *value) {
    return read_digits(cell, strlen(cell), radix, value);
}

static int radix_of(char letter) {
    switch (afe_lower(letter)) {
    case 'b': return 2;
    case 'o': return 8;
    case 'd': return 10;
    case 'h':
    case 'x': return 16;
    default: return 0;
    }
}

/* Finds the digits of 12'h080, x"080", 080h, or a level with its strength, St1. The radix is 0 if there are none. */
static int find_digits(const char **at, size_t *length) {
    const char *cell = *at, *tick = cell + strspn(cell, decimal_digits);
    const size_t size = strlen(cell);
    if (*tick == '\'') {
        tick += afe_lower(tick[1]) == 's' ? 2 : 1;
        *at = tick + (*tick != '\0');
        *length = strlen(*at);
        return radix_of(*tick);
    }
    if (size > 3 && cell[1] == '"' && cell[size - 1] == '"') {
        *at = cell + 2;
        *length = size - 3;
        return radix_of(*cell);
    }
    *length = size - 1;
    if (tick > cell && (cell[size - 1] == 'h' || (cell[size - 1] == 'H' && size > 2))) return 16;
    if (size != 3 || !(strncmp(cell, "St", 2) == 0 || strncmp(cell, "Pu", 2) == 0 || strcmp(cell, "HiZ") == 0))
        return 0;
    *at = cell + 2;
    *length = 1;
    return 2;
}

bool afe_cell_literal(const char *cell, double *value) {
    size_t length = 0;
    const int radix = find_digits(&cell, &length);
    return radix && read_digits(cell, length, radix, value);
}

char afe_cell_unknown(const char *cell) {
    const char *at = cell;
    size_t length = 0;
    if (!find_digits(&at, &length)) {
        at = cell;
        length = strlen(cell);
    }
    if (length == 0) return 0;
    if (strspn(at, "zZ") >= length) return 'z';
    if (strspn(at, "xXzZU") >= length) return 'x';
    const bool some_bits = strspn(at, "0123456789abcdefABCDEFxXzZ") >= length && strpbrk(at, "xXzZ");
    return some_bits && strpbrk(cell, decimal_digits) && afe_cell_kind_of(cell) == AFE_CELL_TEXT ? 'x' : 0;
}

/* Takes exactly `count` digits, and then one of `separators` unless that is NULL. */
static bool take_field(const char **at, size_t count, const char *separators, int64_t *value) {
    if (strspn(*at, decimal_digits) < count || (separators && (!(*at)[count] || !strchr(separators, (*at)[count]))))
        return false;
    for (*value = 0; count > 0; count--) *value = *value * 10 + (*(*at)++ - '0');
    *at += separators != NULL;
    return true;
}

/* The year is counted from March, which puts the leap day last. */
static int64_t day_number(int64_t year, int64_t month, int64_t day) {
    if (month < 3) year--;
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day;
}

bool afe_cell_timestamp(const char *cell, afe_timestamp *stamp) {
    int64_t year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0;
    if (take_field(&cell, 4, "-/", &year) && !(take_field(&cell, 2, "-/", &month) && take_field(&cell, 2, "T ", &day)))
        return false;
    if (!take_field(&cell, 2, ":", &hour) || !take_field(&cell, 2, ":", &minute) ||
        !take_field(&cell, 2, NULL, &second))
        return false;
    *stamp = (afe_timestamp){((day_number(year, month, day) * 24 + hour) * 60 + minute) * 60 + second, 0};
    if (*cell == '.' || *cell == ',') {
        const size_t length = 1 + strspn(cell + 1, decimal_digits);
        char fraction[32] = "0.";
        memcpy(fraction + 2, cell + 1, length < 24 ? length - 1 : 23);
        afe_scan_number(fraction, &stamp->fraction);
        cell += length;
    }
    if (*cell != '+' && *cell != '-') return !*cell || strcmp(cell, "Z") == 0;
    const int sign = *cell++ == '+' ? 1 : -1;
    if (!take_field(&cell, 2, NULL, &hour)) return false;
    cell += *cell == ':';
    if (!take_field(&cell, 2, NULL, &minute)) minute = 0;
    stamp->seconds -= sign * (hour * 60 + minute) * 60;
    return !*cell;
}
