/* All that a channel remembers of its clocks. It is in three parts, so that burst.c can prove that a period repeats:
 * from one period to the next each mark stays or moves by the period, each count stays or rises by one, and the
 * state is the same. */
#ifndef AFE_CONTROL_FRONT_H
#define AFE_CONTROL_FRONT_H

#include "models/chips/part.h"

enum { AFE_CLPOB_PULSE, AFE_CLPDM_PULSE, AFE_CLAMP_PULSES };
enum { AFE_HD_SYNC, AFE_VD_SYNC, AFE_SYNCS };
enum { AFE_CLPOB_SEQUENCER, AFE_PBLK_SEQUENCER, AFE_HBLK_SEQUENCER, AFE_SEQUENCERS };

/* A clock's checks begin at this edge, because generators leave reset with a runt. */
enum { AFE_CHECKED_EDGE = 3 };

typedef struct {
    afe_time shp_start, shp_edge, shd_start, shd_edge;
    afe_time clock_edge, clock_return; /* the active and the inactive edge of DATACLK, or of CLI */
    afe_time reference_taken, data_taken;
    afe_time data_due; /* when the latest sample is, or was, read */
    afe_time pblk_end;
    afe_time clamp_start[AFE_CLAMP_PULSES];
    afe_time sync_change[AFE_SYNCS];
} afe_marks;

typedef struct {
    int64_t cycles, fresh_cycles, shp_edges;
    int64_t references, samples;
    int64_t shd_start_cycle;
    int64_t clamp_cycle[AFE_CLAMP_PULSES], clamp_fresh[AFE_CLAMP_PULSES];
    int64_t sync_cycle[AFE_SYNCS], sync_shp[AFE_SYNCS];
    int64_t shp_pixel, shd_pixel; /* in the steering sequence */
    int64_t h;
    int64_t evaluated[AFE_CHECK_COUNT];
} afe_counts;

/* The gain registers that a line's pixels take in turn. */
typedef struct {
    uint8_t first, length;
} afe_colours;

typedef struct {
    uint8_t shp_edges, shd_edges, clock_edges; /* up to AFE_CHECKED_EDGE */
    bool referenced;                           /* an SHP since the last SHD */
    bool fresh;                                /* a sample that no edge has converted */
    bool inhibited;                            /* an SHP since the last DATACLK */
    bool window_open;                          /* DATACLK was in its place, and the next SHP has not begun */
    bool clamp_timed[AFE_CLAMP_PULSES];        /* the pulse began with an edge */

    bool sync_timed[AFE_SYNCS], sync_changed[AFE_SYNCS], sync_seen[AFE_SYNCS];
    bool steering, vd_rose, vd_fell;
    bool odd_line, odd_interlaced, odd_field; /* the line's type under each rule */
    afe_colours shp_colours, shd_colours;

    bool vd_waits, field_seen, core_referenced, core_clamping;
    uint8_t sequence[AFE_SEQUENCERS];
    bool active[AFE_SEQUENCERS];
    uint32_t hblk_before; /* the period before's AFE_PERIOD_HBLK and AFE_PERIOD_MASK */
    uint32_t core_levels; /* of the clocks before polarity and blanking, and AFE_PERIOD_* */
    uint32_t hd_history;  /* a bit for each CLI rise since each recent HD edge */
    int32_t line, next_toggle;
    afe_time cli_period, period, restore_pulse;
} afe_front_state;

typedef struct {
    afe_marks marks;
    afe_counts counts;
    afe_front_state state;
} afe_front;

static inline bool afe_count_edge(uint8_t *edges) {
    if (*edges == AFE_CHECKED_EDGE) return true;
    return ++*edges == AFE_CHECKED_EDGE;
}

#endif
