/* The start of a table as rows of cells: which separator cuts it best, and where its data begin. */
#ifndef AFE_TABLE_GRID_H
#define AFE_TABLE_GRID_H

#include "stimuli/table/cell.h"
#include "stimuli/table/table.h"

enum { AFE_SURVEY_BYTES = 1 << 20, AFE_SURVEY_LINES = 50000, AFE_SURVEY_ROWS = 2000, AFE_QUOTED_LINES_MAX = 8 };

typedef struct {
    const char *text; /* where the line starts */
    char **cell;
    size_t count, line;
    bool comment; /* without its comment mark */
} afe_grid_row;

/* How a column's whole numbers are written. */
typedef struct {
    int radix;    /* from a row of radixes or from the digits; 0 if neither shows it */
    size_t width; /* of every cell, or 0 if they differ */
    bool whole;   /* it has only unsigned whole numbers */
    bool padded;  /* with leading zeros */
    bool only_bits;
    bool few; /* too few different values to rule out hexadecimal */
} afe_digits;

typedef struct {
    char separator;
    afe_grid_row *row; /* without the empty ones */
    size_t rows;
    bool whole;          /* the file has no more */
    bool said_hex;       /* a setting says that the values are hexadecimal */
    size_t anchor;       /* the column that has a number in every row of data */
    size_t model, first; /* a typical row of data, and the first one */
    char *text, **cells;
    unsigned char *kinds;
    afe_digits *digits; /* for each column */
} afe_grid;

/* Only peeks at the stream, which gives text. Free the grid even if it fails. */
bool afe_grid_read(afe_grid *grid, afe_stream *stream, const afe_layout *layout, afe_fault *fault);
void afe_grid_free(afe_grid *grid);

/* Fills in `digits`, and marks hexadecimal cells and unknown levels as data. */
bool afe_grid_find_digits(afe_grid *grid, const afe_layout *layout, afe_fault *fault);
bool afe_heading_says_hex(const char *heading);

/* Whether a long row is 0, 1, 2 and so on, as pandas and some analysers head their columns. */
bool afe_grid_numbers_columns(const afe_grid *grid, size_t row);

/* Beyond a row's end the cells are empty. */
const char *afe_grid_text(const afe_grid *grid, size_t row, size_t column);
afe_cell_kind afe_grid_kind(const afe_grid *grid, size_t row, size_t column);
size_t afe_grid_filled(const afe_grid *grid, size_t row); /* cells up to the last that holds something */
bool afe_grid_is_data(const afe_grid *grid, size_t row);

#endif
