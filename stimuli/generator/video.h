/* Composite video, for the AD9845B's AUX inputs. Time 0 is the falling edge of a line's sync.
 *
 *                      ____----''''|          white
 *          _/\/\_____--            |_         burst, blanking
 *   |_____|                          |____    sync tip */
#ifndef AFE_GENERATOR_VIDEO_H
#define AFE_GENERATOR_VIDEO_H

#include "models/base/keys.h"

typedef struct {
    int standard;  /* 0 NTSC, 1 PAL */
    int pattern;   /* 0 bars, 1 ramp, 2 steps, 3 white, 4 black */
    double level;  /* from sync tip to white */
    double offset; /* of the sync tip */
    bool burst;
    bool fields; /* with vertical sync and blanking */
} afe_video_settings;

extern const afe_key afe_video_keys[]; /* video.* */

/* An afe_input_fn, whose `user` is an afe_video_settings. It keeps no state. */
double afe_video_volts(void *settings, afe_time time);

#endif
