/* What a column's heading says: its name, its unit, and whether it is the time. */
#ifndef AFE_TABLE_HEADING_H
#define AFE_TABLE_HEADING_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char name[16]; /* "s", "V" or "A" for any multiple of those, else as written ("?" if too long), or "" */
    int exponent;  /* of ten, from the unit written to `name` */
} afe_unit;

/* A cell that is only a unit: "ms", "Volt", or anything in brackets. */
bool afe_unit_alone(const char *cell, afe_unit *unit);

/* The unit in "Time (ms)", "C1 in V", "t/us", "time_ns" or "V(out)". Returns the length of the name before it. */
size_t afe_heading_unit(const char *heading, afe_unit *unit);

bool afe_names_time(const char *name);
bool afe_names_index(const char *name); /* a count of samples */

/* The bits of "adc[11:0]" or "adc[11..0]". Returns the length of the name before them, or 0 if there are none. */
size_t afe_bus_range(const char *name, int *left, int *right);

/* Whether `text` is one of "first|second|...", which are in lower case. Only its letters and digits count. */
bool afe_is_one_of(const char *text, size_t length, const char *words);

#endif
