/* Inside the reader of a table's samples.
 *
 *   time_column.c   which column is the time, and in what unit
 *   even_times.c    evenly spaced samples whose times were rounded
 *   columns.c       the signals, and the rows */
#ifndef AFE_WAVEFORM_COLUMNS_H
#define AFE_WAVEFORM_COLUMNS_H

#include "stimuli/table/table_private.h"
#include "stimuli/waveform/samples_private.h"

#define AFE_NO_COLUMN SIZE_MAX

typedef struct {
    double interval; /* 0: the times are used as they are written */
    bool rounded;    /* in the start of the file already */
    bool single;     /* they were 32-bit numbers */
    double coarsest; /* the largest rounding step there */
    double next;     /* the time that is due */
    double written;  /* the last time, as the file has it */
    int digits, finest;
} afe_even_times;

typedef struct {
    size_t column;
    size_t time;         /* the column of its own times */
    double gain, offset; /* from counts to volts */
} afe_column_source;

typedef struct {
    afe_table *table;
    afe_column_source *source;
    size_t time;
    size_t window;     /* a debug core's "Sample in Window", which starts again at each trigger */
    double per_sample; /* how far a `numbered` column moves in one sample */
    double last_index, last_in_window;
    bool counted;  /* the time is start + interval x the index, or x the row where there is no column */
    bool numbered; /* the index rises, so a jump in it stands for samples that were left out */
    bool relative; /* "+4n" counts from the time before */
    bool stamped;  /* the times are dates or times of day */
    const char *unit_reason;
    afe_timestamp origin;
    afe_even_times even;
    size_t repeats; /* of the last time */
    bool warned_of_rounding, warned_of_unit;
} afe_columns;

/* How a column runs in the start of the file. */
typedef struct {
    size_t rows, ups, downs;
    double step;                       /* the mean */
    double least_step, largest_step;   /* of those above 0 */
    double least, most;                /* values */
    bool counts, rises;                /* by one in each row; at all in each row */
    bool whole, integral;              /* numbers: as they are written; by their value, as "2.0" is too */
    bool first_signed, plus, prefixed; /* "+4n" has the last two */
    bool bare_positive;
} afe_trend;

afe_trend afe_trend_of(const afe_table *table, size_t column);
bool afe_headed_as_time(const afe_table *table, size_t column);
afe_shown afe_show_unit(int exponent, const char *base);

bool afe_time_column_find(afe_samples *samples, afe_columns *reader, afe_fault *fault);
void afe_time_column_describe(const afe_columns *reader, afe_fault *text);
bool afe_time_column_read(afe_samples *samples, afe_columns *reader, afe_fault *fault); /* of the present row */

/* Looks at the start of the file. False only with no memory. */
bool afe_even_times_find(afe_even_times *even, const afe_table *table, size_t column, afe_fault *fault);
double afe_even_times_restore(afe_even_times *even, const afe_number *time);

static inline bool afe_holds_numbers(const afe_table *table, size_t column) {
    return table->field[column].shown.kind == AFE_COLUMN_NUMBERS;
}

static inline const char *afe_columns_file(const afe_columns *reader) { return afe_stream_name(reader->table->stream); }

#endif
