#include "models/control/steering.h"

void afe_steering_start(afe_steering *steering) {
    steering->shp_pixel = -1;
    steering->shp_colours = steering->shd_colours = (afe_colours){0, 1};
}

/* So that an edge before the very first pixel counts. */
void afe_steering_first_levels(afe_steering *steering, const afe_pin_change *at) {
    const uint32_t first = at->changed & ~(at->rose | at->fell) & AFE_SYNC_PINS;
    if (steering->shp_edges || !first) return;
    if (first & AFE_PIN(AFE_HD)) steering->hd = at->high & AFE_PIN(AFE_HD);
    if (first & AFE_PIN(AFE_VD)) steering->vd = at->high & AFE_PIN(AFE_VD);
    steering->levels_known = true;
}

static void start_steered_line(afe_steering *steering, afe_steering_mode mode) {
    const bool vd_edge = steering->vd_rose || steering->vd_fell;
    steering->odd_line = !steering->vd_rose && !steering->odd_line;
    steering->odd_interlaced = !vd_edge && !steering->odd_interlaced;
    if (vd_edge) steering->odd_field = steering->vd;
    if (steering->vd_rose || (mode != AFE_THREE_COLOUR && mode != AFE_FOUR_COLOUR)) steering->shp_pixel = 0;
    steering->vd_rose = steering->vd_fell = false;
}

static afe_colours colours_of(const afe_steering *steering, afe_steering_mode mode) {
    switch (mode) {
    case AFE_STEERING_OFF: return (afe_colours){0, 1};
    case AFE_INTERLACE: return (afe_colours){(uint8_t)(2 * steering->odd_interlaced), 2};
    case AFE_VD_SELECTED: return (afe_colours){(uint8_t)(2 * steering->odd_field), 2};
    case AFE_THREE_COLOUR: return (afe_colours){0, 3};
    case AFE_FOUR_COLOUR: return (afe_colours){0, 4};
    case AFE_MOSAIC_REPEAT: return (afe_colours){steering->odd_line, 2};
    case AFE_USER_SPECIFIED: return (afe_colours){(uint8_t)(2 * steering->vd + steering->hd), 1};
    default: return (afe_colours){(uint8_t)(2 * steering->odd_line), 2};
    }
}

AFE_NOINLINE void afe_steering_shp(afe_steering *steering, afe_steering_mode mode, uint32_t high) {
    const bool hd = high & AFE_PIN(AFE_HD), vd = high & AFE_PIN(AFE_VD);
    const bool line_starts = steering->levels_known && hd && !steering->hd;
    steering->vd_rose |= steering->levels_known && vd && !steering->vd;
    steering->vd_fell |= steering->levels_known && !vd && steering->vd;
    steering->levels_known = true;
    steering->hd = hd;
    steering->vd = vd;
    steering->shp_edges++;
    steering->shp_pixel++;
    if (line_starts) start_steered_line(steering, mode);
    steering->shp_colours = colours_of(steering, mode);
}
