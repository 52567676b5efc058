/* A picture, made small enough to embed in a page. */
#ifndef AFE_REPORT_RUN_THUMBNAIL_H
#define AFE_REPORT_RUN_THUMBNAIL_H

#include "sim/export/picture.h"

/* Damage is marked in squares of `cell` pixels a side, so that even one lost pixel of a large frame can be seen. */
enum { AFE_MARK_CELLS = 128 };

typedef struct {
    size_t cell;
    bool any;
    bool marked[AFE_MARK_CELLS][AFE_MARK_CELLS];
} afe_damage_map;

typedef struct {
    const afe_picture *picture;
    const char *description;
    bool bayer;
    unsigned black, white;     /* codes */
    const afe_damage_map *map; /* drawn in red; may be NULL */
} afe_thumbnail;

static inline size_t afe_bins_for(size_t pixels, size_t bin) { return (pixels + bin - 1) / bin; }

/* How many pixels a side become one. */
size_t afe_thumbnail_bin(const afe_thumbnail *thumbnail);

/* Writes an <img>. */
bool afe_thumbnail_write(FILE *to, const afe_thumbnail *thumbnail, afe_fault *fault);

#endif
