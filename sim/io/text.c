#include "sim/io/text.h"

#include "models/base/quantity.h"

#include <math.h>

static const uint64_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000};

void afe_buffer_flush(afe_buffer *buffer) {
    fwrite(buffer->bytes, 1, buffer->used, buffer->to);
    buffer->used = 0;
}

char *afe_put_whole(char *at, uint64_t value) {
    char digits[20];
    size_t count = 0;
    do {
        digits[count++] = (char)('0' + value % 10);
        value /= 10;
    } while (value);
    while (count) *at++ = digits[--count];
    return at;
}

char *afe_put_scaled(char *at, int64_t value, int places) {
    if (value < 0) *at++ = '-';
    const uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    at = afe_put_whole(at, size / powers[places]);
    const uint64_t fraction = size % powers[places];
    if (!fraction) return at;
    /* A leading 1 keeps the fraction's zeros, and then gives way to the point. */
    char *end = afe_put_whole(at, powers[places] + fraction);
    *at = '.';
    while (end[-1] == '0') end--;
    return end;
}

char *afe_put_rounded(char *at, double value, int places) {
    const double scaled = value * (double)powers[places];
    if (fabs(scaled) < 1e18) return afe_put_scaled(at, llrint(scaled), places);
    return afe_put_text(at, afe_show_number(value, 17).text);
}

char *afe_put_flags(char *at, unsigned flags) {
    for (const char *letter = "CBOXZ"; *letter; letter++, flags >>= 1)
        if (flags & 1) *at++ = *letter;
    return at;
}
