/* A table as its survey leaves it, for the table reader and for the reader of its samples. */
#ifndef AFE_TABLE_TABLE_PRIVATE_H
#define AFE_TABLE_TABLE_PRIVATE_H

#include "stimuli/table/preamble.h"

enum { AFE_HEADER_WORDS = 64 };

typedef struct {
    afe_column shown;
    char *heading, *name;
    const char *label; /* the user's name for a channel, in the settings above it; may be NULL */
    afe_unit unit;
    bool index; /* its heading or unit says that it counts samples */
    int radix;  /* 0 for ordinary numbers */
    enum { AFE_RADIX_CERTAIN, AFE_RADIX_DOUBTFUL, AFE_RADIX_AMBIGUOUS } doubt; /* a warning or an error, when read */
} afe_table_field;

typedef struct {
    const char *heading, *unit;
} afe_header_cell;

struct afe_table {
    afe_stream *stream;
    afe_layout layout;
    afe_notes notes;
    afe_grid grid; /* the start of the file */
    afe_preamble preamble;
    afe_table_field *field;
    size_t width;
    size_t names_line, units_line; /* 0 if there is none */
    char mark;                     /* the decimal mark, or 0 if the start of the file does not show it */
    bool grouped;                  /* the other mark is known to separate thousands */
    char description[256];

    uint32_t header_word[AFE_HEADER_WORDS]; /* hashes of the words that the lines above the data start with */
    size_t header_words;
    afe_line line;
    char *joined; /* a row of several lines */
    char **cell;
    afe_row row;
    size_t rows, shortest_exponent;
    afe_fault stray; /* the first line that is not data since the last that was */
    bool ended;
};

/* Fills in everything above `header_word` from the grid. */
bool afe_table_survey(afe_table *table, afe_fault *fault);

/* Replaces what the row of names says of each column, where the file has better names elsewhere. */
void afe_table_find_other_names(afe_table *table, afe_header_cell *header);

/* As afe_table_number(), for any text. The fault has no place. */
bool afe_table_parse(const afe_table *table, const char *cell, int exponent, afe_number *number, afe_fault *fault);

#endif
