/* One line of a table to cells, and one cell to a number. */
#ifndef AFE_TABLE_CELL_H
#define AFE_TABLE_CELL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Cuts `line` in place into trimmed, unquoted cells. The separator ' ' is any run of blanks. Returns how many there
 * are, or room + 1 if more than `room` hold something. */
size_t afe_split(char *line, char separator, char **cell, size_t room);

const char *afe_skip_blanks(const char *text);
size_t afe_comment_mark(const char *text, char separator); /* the length of the mark that starts a comment here, or 0 */
bool afe_in_quotes(const char *text, size_t length, bool already); /* whether a quoted cell goes on past this line */

typedef enum {
    AFE_CELL_EMPTY,
    AFE_CELL_TEXT,
    AFE_CELL_NO_READING, /* in place of a number: NaN, inf, #N/A */
    AFE_CELL_NUMBER
} afe_cell_kind;

typedef struct {
    double value;
    char unit;     /* 's', 'V' or 'A' if the cell names one */
    bool prefixed; /* "10n" */
    bool pointed;  /* it has the decimal mark */
    bool grouped;  /* it has the other mark, between thousands */
    int digits;    /* significant ones, as written */
    int place;     /* the last digit's power of ten */
} afe_number;

/* Reads a whole cell with `mark` as its decimal mark. Unless it names its own unit it is multiplied by ten to the
 * `exponent`, before rounding. Prefixes are SPICE's, so "1M" is a thousandth. */
bool afe_cell_number(const char *cell, char mark, int exponent, afe_number *number);
afe_cell_kind afe_cell_kind_of(const char *cell);

/* ---- literal.c ---- */

bool afe_cell_whole(const char *cell, int radix, double *value); /* digits with no prefix */
bool afe_cell_literal(const char *cell, double *value);          /* 12'h080, x"080", 080h or St1 */
char afe_cell_unknown(const char *cell);                         /* 'x' or 'z' for "X", "zzz", "1'bx" ...; else 0 */

typedef struct {
    int64_t seconds; /* from an arbitrary origin */
    double fraction;
} afe_timestamp;

/* ISO 8601, or a time of day alone. */
bool afe_cell_timestamp(const char *cell, afe_timestamp *stamp);

#endif
