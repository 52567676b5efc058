/* What a channel remembers of SHP, SHD and DATACLK.
 *
 *   SHP      --\___/------------------\___     a pulse's end is its sampling edge
 *   SHD      -----------\___/-------------
 *   DATACLK  ------\___________/----------     active after SHD, and not after the next SHP starts */
#ifndef AFE_CONTROL_PIXEL_CLOCKS_H
#define AFE_CONTROL_PIXEL_CLOCKS_H

#include "models/base/periodic.h"
#include "models/chips/pins.h"

/* A clock's checks begin at this edge, because generators leave reset with a runt. */
enum { AFE_CHECKED_EDGE = 3 };

typedef struct {
    afe_time shp_start, shp_edge, shd_start, shd_edge;
    afe_time dataclk_edge, dataclk_return; /* its active and its inactive edge */
    afe_time data_due;                     /* when the latest sample is, or was, read */
    afe_time pblk_end;
    int64_t shp_count, shd_count; /* sampling edges */
    int64_t cycles;               /* converting edges */
    int64_t fresh_cycles;         /* those that took a new sample */

    uint8_t shp_edges, shd_edges, dataclk_edges; /* up to AFE_CHECKED_EDGE */
    bool referenced;                             /* an SHP since the last SHD */
    bool fresh;                                  /* a sample that no edge has converted */

    afe_time dataclk_period; /* the latest */
} afe_pixel_clocks;

#define AFE_PIXEL_CLOCKS_STATE                                                                                         \
    { offsetof(afe_pixel_clocks, shp_edges), offsetof(afe_pixel_clocks, dataclk_period), sizeof(afe_pixel_clocks) }

/* True from the clock's AFE_CHECKED_EDGE on. */
AFE_INLINE bool afe_count_edge(uint8_t *edges) {
    return AFE_LIKELY(*edges == AFE_CHECKED_EDGE) || ++*edges == AFE_CHECKED_EDGE;
}

AFE_INLINE void afe_clocks_shp_edge(afe_pixel_clocks *clocks, afe_time time) {
    clocks->shp_edge = time;
    clocks->shp_count++;
    clocks->referenced = true;
}

AFE_INLINE void afe_clocks_shd_edge(afe_pixel_clocks *clocks, afe_time time, afe_time tID) {
    clocks->shd_edge = time;
    clocks->shd_count++;
    clocks->data_due = time + tID;
    clocks->referenced = false;
    clocks->fresh = true;
}

AFE_INLINE void afe_clocks_convert(afe_pixel_clocks *clocks, afe_time time, bool fresh) {
    clocks->dataclk_period = time - clocks->dataclk_edge;
    clocks->dataclk_edge = time;
    clocks->cycles++;
    clocks->fresh_cycles += fresh;
    clocks->fresh = false;
}

/* No interval is measured across an unknown level, or a change of polarity or of mode. */
static inline void afe_clocks_restart(afe_pixel_clocks *clocks, afe_time time, uint32_t pins) {
    if (pins & AFE_PIN(AFE_SHP)) {
        clocks->shp_edges = 0;
        clocks->shp_start = time;
    }
    if (pins & AFE_PIN(AFE_SHD)) {
        clocks->shd_edges = 0;
        clocks->shd_start = time;
    }
    if (pins & AFE_PIN(AFE_DATACLK)) {
        clocks->dataclk_edges = 0;
        clocks->dataclk_return = time;
    }
    if (pins & AFE_PIN(AFE_PBLK)) clocks->pblk_end = time;
}

#endif
