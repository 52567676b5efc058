/* Numbers and quantities as text, the same in every locale. */
#ifndef AFE_BASE_QUANTITY_H
#define AFE_BASE_QUANTITY_H

#include "afesim/afesim.h"
#include "models/base/fault.h"

/* Reads a decimal number with a point and an optional exponent, correctly rounded. Returns the first character after
 * it, or NULL if there is none or it is not finite. */
const char *afe_scan_number(const char *text, double *value);

/* `whole`, which has `digits` digits, times ten to the `exponent`. False unless both are exact as doubles, so that one
 * operation rounds correctly; that holds for nearly every number in a file. */
bool afe_exact_decimal(uint64_t whole, size_t digits, long exponent, double *value);

/* 128, -3, 1_000, 1e6, 0x80, 0b101, 0o17 or 80h; Verilog's 8'h80 and 6'sb100000; VHDL's x"80", 10d"128", 16#80# and
 * '1'. */
bool afe_parse_integer(const char *text, int64_t *value, afe_fault *fault);

/* "25MHz", "0.1 µF", "5 kohm", in the base `unit`: "s", "Hz", "V", "V/s", "F", "ohm", "dB" or "LSB". The unit may be
 * left out for 0, dB, LSB and ohms, and where it is obvious, as in 25e6 or 19e-9. With the unit "" it reads a ratio:
 * "0.25", "1/256" or "25 %". */
bool afe_parse_quantity(const char *text, const char *unit, double *value, afe_fault *fault);
bool afe_parse_time(const char *text, afe_time *time, afe_fault *fault);
bool afe_parse_frequency(const char *text, double *hertz, afe_fault *fault); /* or its period */

/* Short text by value, to use as an argument: printf("%s", afe_show_time(t).text). */
typedef struct {
    char text[48];
} afe_shown;

afe_shown afe_show_number(double value, int digits);         /* like %.*g */
afe_shown afe_show_quantity(double value, const char *unit); /* "500 mV", "1/256" */
afe_shown afe_show_time(afe_time time);                      /* "12.405 us" */

static inline double afe_seconds(afe_time time) { return (double)time / (double)AFE_SECOND; }
static inline double afe_nanoseconds(afe_time time) { return (double)time / (double)AFE_NS; }
afe_time afe_from_seconds(double seconds); /* rounded, and limited to +-AFE_TIME_MAX */

static inline const char *afe_plural(int64_t count) { return count == 1 ? "" : "s"; }

#endif
