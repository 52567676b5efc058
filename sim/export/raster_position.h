/* The row and column of a word: from the sensor model, or counted from its flags or a given width. */
#ifndef AFE_EXPORT_RASTER_POSITION_H
#define AFE_EXPORT_RASTER_POSITION_H

#include "sim/export/export.h"

typedef struct {
    int64_t row, column; /* both -1 where the word has no place */
} afe_place;

/* One channel's count so far. It starts as zeros. */
typedef struct {
    int64_t words; /* from the first valid one */
    afe_place next;
    bool marked; /* the last word was under the pulse that ends a line */
} afe_line_count;

/* Whether the export uses the sensor model's positions. It does not if `width` or `lines` is given. */
bool afe_places_by_sensor(const afe_export *export);

/* Counts one word. Unless there is a width, a line starts after each run of words that have the flag `mark`. */
afe_place afe_count_word(afe_line_count *count, const afe_export_settings *settings, unsigned mark, unsigned flags);

/* The place for a table's extra columns. Call it once for each word, in order. */
afe_place afe_place_of(const afe_export *export, afe_line_count *count, const afe_words *words, size_t index);

#endif
