/* Which of the PxGA's gain registers each pixel takes, from HD and VD as SHP's sampling edge sees them. */
#include "models/control/checks.h"

#include <inttypes.h>

enum { OFF, MOSAIC_SEPARATE, INTERLACE, THREE_COLOUR, FOUR_COLOUR, VD_SELECTED, MOSAIC_REPEAT, USER_SPECIFIED };

static const afe_pin sync_pins[AFE_SYNCS] = {AFE_HD, AFE_VD};

static void start_line(afe_front *front, int mode) {
    afe_front_state *state = &front->state;
    const bool vd_edge = state->vd_rose || state->vd_fell;
    state->odd_line = !state->vd_rose && !state->odd_line;
    state->odd_interlaced = !vd_edge && !state->odd_interlaced;
    if (vd_edge) state->odd_field = state->sync_seen[AFE_VD_SYNC];
    if (state->vd_rose || (mode != THREE_COLOUR && mode != FOUR_COLOUR)) front->counts.shp_pixel = 0;
    state->vd_rose = state->vd_fell = false;
}

static afe_colours colours_of(const afe_front_state *state, int mode) {
    switch (mode) {
    case OFF: return (afe_colours){0, 1};
    case INTERLACE: return (afe_colours){(uint8_t)(2 * state->odd_interlaced), 2};
    case VD_SELECTED: return (afe_colours){(uint8_t)(2 * state->odd_field), 2};
    case THREE_COLOUR: return (afe_colours){0, 3};
    case FOUR_COLOUR: return (afe_colours){0, 4};
    case MOSAIC_REPEAT: return (afe_colours){state->odd_line, 2};
    case USER_SPECIFIED:
        return (afe_colours){(uint8_t)(2 * state->sync_seen[AFE_VD_SYNC] + state->sync_seen[AFE_HD_SYNC]), 1};
    default: return (afe_colours){(uint8_t)(2 * state->odd_line), 2};
    }
}

void afe_steer(afe_channel *channel, afe_time time, uint32_t high, bool checked) {
    afe_front *front = &channel->front;
    afe_front_state *state = &front->state;
    const int mode = afe_role_of(channel, AFE_R_STEERING);
    const bool hd = high & AFE_PIN(AFE_HD), vd = high & AFE_PIN(AFE_VD);
    for (int sync = 0; sync < AFE_SYNCS; sync++) {
        if (state->sync_changed[sync] && checked)
            afe_check_span(channel, AFE_C_SYNC_SETUP, front->marks.sync_change[sync], time,
                           AFE_PIN(AFE_SHP) | AFE_PIN(sync_pins[sync]), sync ? "VD setup to SHP" : "HD setup to SHP");
        state->sync_changed[sync] = false;
    }
    /* The first edge to steer only learns the levels. */
    const bool line_starts = state->steering && hd && !state->sync_seen[AFE_HD_SYNC];
    state->vd_rose |= state->steering && vd && !state->sync_seen[AFE_VD_SYNC];
    state->vd_fell |= state->steering && !vd && state->sync_seen[AFE_VD_SYNC];
    state->steering = true;
    state->sync_seen[AFE_HD_SYNC] = hd;
    state->sync_seen[AFE_VD_SYNC] = vd;
    front->counts.shp_edges++;
    front->counts.shp_pixel++;
    if (line_starts) start_line(front, mode);
    state->shp_colours = colours_of(state, mode);
}

/* In the edges of SHP or of DATACLK, whichever are more, since either may stop in blanking. */
static void check_low_time(afe_channel *channel, int sync, afe_time time) {
    const afe_counts *counts = &channel->front.counts;
    const int64_t cycles = counts->cycles - counts->sync_cycle[sync], shp = counts->shp_edges - counts->sync_shp[sync];
    const int64_t pixels = cycles > shp ? cycles : shp;
    if (afe_falls_short(channel, AFE_C_SYNC_WIDTH, pixels))
        afe_violate(channel, AFE_C_SYNC_WIDTH,
                    (afe_place){channel->front.marks.sync_change[sync], time, AFE_PIN(sync_pins[sync])}, (double)pixels,
                    "%s is low for %" PRId64 " pixel%s, minimum %" PRId64, sync ? "VD" : "HD", pixels,
                    pixels == 1 ? "" : "s", channel->chip->tally[AFE_C_SYNC_WIDTH].limit);
}

void afe_sync_edges(afe_channel *channel, const afe_instant *at) {
    afe_front *front = &channel->front;
    const bool checked = channel->steered && afe_role_of(channel, AFE_R_STEERING) != USER_SPECIFIED &&
                         front->state.shp_edges == AFE_CHECKED_EDGE;
    for (int sync = 0; sync < AFE_SYNCS; sync++) {
        const uint32_t pin = AFE_PIN(sync_pins[sync]);
        if (!(at->changed & pin)) continue;
        if (at->rose & pin && front->state.sync_timed[sync] && checked) check_low_time(channel, sync, at->time);
        if (!front->counts.shp_edges && !((at->rose | at->fell) & pin)) {
            front->state.sync_seen[sync] = at->high & pin; /* so that an edge before the very first pixel counts */
            front->state.steering = true;
        }
        front->state.sync_timed[sync] = at->fell & pin;
        front->state.sync_changed[sync] = channel->steered && (at->rose | at->fell) & pin;
        front->marks.sync_change[sync] = at->time;
        front->counts.sync_cycle[sync] = front->counts.cycles;
        front->counts.sync_shp[sync] = front->counts.shp_edges;
    }
}
