/* Which of the PxGA's gain registers each pixel takes, from HD and VD as SHP's sampling edge sees them. */
#ifndef AFE_CONTROL_STEERING_H
#define AFE_CONTROL_STEERING_H

#include "models/base/periodic.h"
#include "models/chips/pins.h"

typedef enum {
    AFE_STEERING_OFF,
    AFE_MOSAIC_SEPARATE,
    AFE_INTERLACE,
    AFE_THREE_COLOUR,
    AFE_FOUR_COLOUR,
    AFE_VD_SELECTED,
    AFE_MOSAIC_REPEAT,
    AFE_USER_SPECIFIED
} afe_steering_mode;

/* The gain registers that a line's pixels take in turn. */
typedef struct {
    uint8_t first, length;
} afe_colours;

typedef struct {
    int64_t shp_edges;
    int64_t shp_pixel, shd_pixel; /* in the line's sequence */

    bool levels_known, hd, vd; /* as SHP last saw them */
    bool vd_rose, vd_fell;
    bool odd_line, odd_interlaced, odd_field; /* the line's type under each rule */
    afe_colours shp_colours, shd_colours;
} afe_steering;

#define AFE_STEERING_STATE AFE_STATE(afe_steering, levels_known)

void afe_steering_start(afe_steering *steering);
void afe_steering_first_levels(afe_steering *steering, const afe_pin_change *at);
void afe_steering_shp(afe_steering *steering, afe_steering_mode mode, uint32_t high);

AFE_INLINE void afe_steering_shd(afe_steering *steering) {
    steering->shd_colours = steering->shp_colours;
    steering->shd_pixel = steering->shp_pixel < 0 ? 0 : steering->shp_pixel;
}

/* Of the pixel that SHD last sampled. */
AFE_INLINE uint32_t afe_steering_colour(const afe_steering *steering) {
    return steering->shd_colours.first + (uint32_t)(steering->shd_pixel % steering->shd_colours.length);
}

#endif
