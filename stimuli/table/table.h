/* Rows of cells from a text table, whose layout is worked out from its first megabyte: the separator, the decimal
 * mark, titles and settings above or beside the data, and the rows of names and of units. */
#ifndef AFE_TABLE_TABLE_H
#define AFE_TABLE_TABLE_H

#include "models/base/keys.h"
#include "models/base/quantity.h"
#include "stimuli/text/stream.h"

enum { AFE_COLUMNS_MAX = 4096 };

enum { AFE_DECIMAL_POINT = 1, AFE_DECIMAL_COMMA };
enum { AFE_PLUS_ABSOLUTE = 1, AFE_PLUS_RELATIVE };

/* Settings for a file that can be read in two ways. With all zero, everything is detected. */
typedef struct {
    const char *section;           /* put before a key in messages: "ccd" gives "ccd.decimal". May be NULL */
    int separator, decimal, radix; /* indices into their keys' choices */
    const char *time_column;       /* from here on only for afe_samples */
    int time_unit, plus_times;
    int64_t segment;
    double sample_rate; /* 0: the file's own */
    double scale;       /* what the caller will multiply the values by; 0 if the user gave none */
} afe_layout;

/* A key's name in full, for a message: printf("%s", afe_layout_key(layout, "decimal").text). */
afe_shown afe_layout_key(const afe_layout *layout, const char *key);

/* 2, 8, 10 or 16; 0 if it is not set. */
static inline int afe_layout_radix(const afe_layout *layout) { return (const int[]){0, 16, 10, 2, 8}[layout->radix]; }

/* Rows for a key table. `prefix` is a literal such as "timing." or "", and `at` the offset of the afe_layout. */
// clang-format off
#define AFE_LAYOUT_KEYS(prefix, at)                                                                                    \
    {prefix "separator", AFE_KEY_CHOICE, (at) + offsetof(afe_layout, separator), "auto",                               \
     "auto|tab|semicolon|bar|comma|space", 0, 0, "what separates a table's cells"},                                    \
    {prefix "decimal", AFE_KEY_CHOICE, (at) + offsetof(afe_layout, decimal), "auto", "auto|point|comma", 0, 0,         \
     "a table's decimal mark"},                                                                                        \
    {prefix "radix", AFE_KEY_CHOICE, (at) + offsetof(afe_layout, radix), "auto", "auto|hex|decimal|binary|octal", 0,   \
     0, "the radix of a table's whole numbers"},                                                                       \
    {prefix "time_column", AFE_KEY_TEXT, (at) + offsetof(afe_layout, time_column), NULL, NULL, 0, 0,                   \
     "the column that holds the time: its name, its number from 1, or none"},                                          \
    {prefix "time_unit", AFE_KEY_CHOICE, (at) + offsetof(afe_layout, time_unit), "auto", "auto|s|ms|us|ns|ps|fs", 0,   \
     0, "the unit of a table's times"},                                                                                \
    {prefix "plus_times", AFE_KEY_CHOICE, (at) + offsetof(afe_layout, plus_times), "auto", "auto|absolute|relative",   \
     0, 0, "whether a time with a plus sign counts from the one before"},                                              \
    {prefix "segment", AFE_KEY_INTEGER, (at) + offsetof(afe_layout, segment), NULL, NULL, 1, 1e9,                      \
     "the segment or step to use, from 1, where time starts again"},                                                   \
    {prefix "sample_rate", AFE_KEY_REAL, (at) + offsetof(afe_layout, sample_rate), NULL, "Hz", 1e-3, 1e15,             \
     "samples a second, in place of the file's own rate or times"}
// clang-format on

typedef enum { AFE_COLUMN_EMPTY, AFE_COLUMN_NUMBERS, AFE_COLUMN_TEXT, AFE_COLUMN_SETTINGS } afe_column_kind;

typedef struct {
    const char *heading; /* as written, such as "Time (ms)"; "" if there is none */
    const char *name;    /* without a unit in brackets: "Time", but "time_ns" */
    const char *unit;    /* "s" or "V" for any multiple of those, else as written, or "" */
    double factor;       /* from the unit written to `unit` */
    afe_column_kind kind;
} afe_column;

/* It has a cell for each column, trimmed and unquoted, and lasts until the next row. */
typedef struct {
    size_t line;
    const char *const *cell;
} afe_row;

typedef struct afe_table afe_table;

/* Owns the stream from here on, even if it fails. `layout` may be NULL. A table with no row of numbers is refused. */
afe_table *afe_table_open(afe_stream *stream, const afe_layout *layout, const afe_notes *notes, afe_fault *fault);
void afe_table_close(afe_table *table);

size_t afe_table_width(const afe_table *table);
const afe_column *afe_table_column(const afe_table *table, size_t column);
int afe_table_find(const afe_table *table, const char *name); /* by name or heading, in any case; -1 if none */
const char *afe_table_layout(const afe_table *table);         /* how it was understood, in words */

/* The next row of data, or NULL at the end. Empty rows, comments and repeated headers are ignored. */
bool afe_table_next(afe_table *table, const afe_row **row, afe_fault *fault);

/* A cell of the present row, in its column's `unit`: "523.5" under "time_ns" is 5.235e-7. Takes "0x80" and SPICE's
 * "10n" too. An empty cell gives NAN; anything else that is not a finite number is a fault with file and line. */
bool afe_table_number(const afe_table *table, size_t column, double *value, afe_fault *fault);

/* 'x' or 'z' if a cell of the present row is an unknown logic level, which is not a number; else 0. */
char afe_table_unknown(const afe_table *table, size_t column);

#endif
