#include "stimuli/generator/video.h"

#include "models/base/quantity.h"

#include <math.h>
#include <stddef.h>

#define AT(member) offsetof(afe_video_settings, member)

const afe_key afe_video_keys[] = {
    {"video.standard", AFE_KEY_CHOICE, AT(standard), "ntsc", "ntsc|pal", 0, 0, "line timing, levels and subcarrier"},
    {"video.pattern", AFE_KEY_CHOICE, AT(pattern), "bars", "bars|ramp|steps|white|black", 0, 0, "what each line shows"},
    {"video.level", AFE_KEY_REAL, AT(level), "1 V", "V", 0, 10, "from the sync tip to white"},
    {"video.offset", AFE_KEY_REAL, AT(offset), "0 V", "V", -20, 20, "the level of the sync tip"},
    {"video.burst", AFE_KEY_BOOL, AT(burst), "true", NULL, 0, 0, "colour: the burst, and the chroma of the bars"},
    {"video.fields", AFE_KEY_BOOL, AT(fields), "false", NULL, 0, 0, "vertical sync and blanking, from time 0"},
    {0},
};

enum { BARS, RAMP, STEPS, WHITE, BLACK };

/* Nominal values. Times are seconds from the fall of sync; levels are shares of the step from sync tip to white. */
typedef struct {
    double line, sync, picture_start, front_porch;
    double subcarrier, burst_start, burst_cycles, burst_peak;
    double blanking, black;
    int half_lines;  /* in a field */
    int pulses;      /* in each of vertical sync's three groups: equalising, broad, equalising */
    int blank_lines; /* at a field's start */
    bool alternates; /* the sign of V, from line to line */
} standard;

static const standard standards[] = {
    {286 / 4.5e6, 4.7e-6, 9.4e-6, 1.5e-6, 315e6 / 88, 5.3e-6, 9, 20.0 / 140, 40.0 / 140, 47.5 / 140, 525, 6, 20, false},
    {64e-6, 4.7e-6, 10.5e-6, 1.5e-6, 4433618.75, 5.6e-6, 10, 0.15, 0.3, 0.3, 625, 5, 25, true},
};

typedef struct {
    double y, u, v;
} colour;

/* White, yellow, cyan, green, magenta, red, blue and black, at 75 %. */
static colour bar(int index) {
    const double green = index & 4 ? 0 : 0.75, red = index & 2 ? 0 : 0.75, blue = index & 1 ? 0 : 0.75;
    const double y = 0.299 * red + 0.587 * green + 0.114 * blue;
    return (colour){y, 0.492 * (blue - y), 0.877 * (red - y)};
}

static colour picture(int pattern, double across) {
    switch (pattern) {
    case BARS: return bar((int)(across * 8));
    case RAMP: return (colour){.y = across};
    case STEPS: return (colour){.y = floor(across * 6) / 5};
    default: return (colour){.y = pattern == WHITE};
    }
}

static double chroma(const standard *timing, colour of, double seconds) {
    const double phase = 2 * M_PI * fmod(seconds * timing->subcarrier, 1);
    const bool switched = timing->alternates && fmod(seconds / timing->line, 2) >= 1;
    return of.u * sin(phase) + (switched ? -of.v : of.v) * cos(phase);
}

static double vertical_sync(const standard *timing, int half_line, double seconds) {
    const double width = half_line / timing->pulses == 1 ? timing->line / 2 - timing->sync : timing->sync / 2;
    return fmod(seconds, timing->line / 2) < width ? 0 : timing->blanking;
}

static double share_of_white(const afe_video_settings *video, double seconds) {
    const standard *timing = &standards[video->standard];
    const int half_line = (int)fmod(floor(2 * seconds / timing->line), timing->half_lines);
    if (video->fields && half_line < 3 * timing->pulses) return vertical_sync(timing, half_line, seconds);
    const double along = fmod(seconds, timing->line);
    if (along < timing->sync) return 0;
    const double cycle = (along - timing->burst_start) * timing->subcarrier;
    if (video->burst && cycle >= 0 && cycle < timing->burst_cycles) {
        const colour burst = timing->alternates ? (colour){0, -M_SQRT1_2, M_SQRT1_2} : (colour){0, -1, 0};
        return timing->blanking + timing->burst_peak * chroma(timing, burst, seconds);
    }
    const double across =
        (along - timing->picture_start) / (timing->line - timing->picture_start - timing->front_porch);
    if (across < 0 || across >= 1 || (video->fields && half_line < 2 * timing->blank_lines)) return timing->blanking;
    const colour shown = picture(video->pattern, across);
    return timing->black + (1 - timing->black) * (shown.y + (video->burst ? chroma(timing, shown, seconds) : 0));
}

double afe_video_volts(void *settings, afe_time time) {
    const afe_video_settings *video = settings;
    return video->offset + video->level * share_of_white(video, afe_seconds(time));
}
