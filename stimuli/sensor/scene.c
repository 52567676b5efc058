#include "stimuli/sensor/scene.h"

#include "models/base/names.h"

#include <stdlib.h>
#include <string.h>

enum { FLAT, RAMP, BARS, DARK, CHART, FILE_SCENE };
enum { RED, GREEN, BLUE, GREY };

static const char *const patterns[FILE_SCENE] = {"flat", "ramp", "bars", "dark", "chart"};

static int pattern_of(const char *name) {
    int pattern = 0;
    while (pattern < FILE_SCENE && !afe_same_name(name, patterns[pattern])) pattern++;
    return pattern;
}

bool afe_scene_is_pattern(const char *scene) { return pattern_of(scene) != FILE_SCENE; }

bool afe_scene_open(afe_scene *scene, const afe_sensor_settings *settings, const char *name, afe_fault *fault) {
    *scene = (afe_scene){.settings = settings, .pattern = pattern_of(name)};
    if (scene->pattern == CHART) return afe_chart_draw(&scene->image) || afe_fail_memory(fault);
    if (scene->pattern != FILE_SCENE || afe_image_read(name, &scene->image, fault)) return true;
    const char *slash = strrchr(name, '/');
    if (!fault->no_memory && !strchr(slash ? slash : name, '.'))
        afe_fault_append(fault, "; a scene is flat, ramp, bars, dark, chart or an image file");
    return false;
}

void afe_scene_close(afe_scene *scene) { free(scene->image.sample); }

/* The nearest of an image's `size` rows or columns. */
static size_t nearest(int64_t pixel, int64_t pixels, size_t size) {
    return (size_t)((2 * pixel + 1) * (int64_t)size / (2 * pixels));
}

int64_t afe_scene_row_kind(const afe_scene *scene, int64_t row) {
    const int64_t source =
        scene->image.sample ? (int64_t)nearest(row, scene->settings->rows.active, scene->image.height) : 0;
    return 2 * source + (scene->settings->bayer ? row % 2 : 0);
}

static double image_brightness(const afe_image *image, size_t x, size_t y, int colour) {
    const uint16_t *sample = image->sample + (y * image->width + x) * image->planes;
    if (image->planes == 1) return sample[0] / 65535.0;
    if (colour != GREY) return sample[colour] / 65535.0;
    return (299 * sample[RED] + 587 * sample[GREEN] + 114 * sample[BLUE]) / 65535000.0;
}

/* White, yellow, cyan, green, magenta, red, blue, black; without colour, eight even steps. */
static double bar_brightness(int bar, int colour) {
    static const int bit_of[] = {[RED] = 1, [GREEN] = 2, [BLUE] = 0};
    return colour == GREY ? (double)(7 - bar) / 7 : (double)((7 - bar) >> bit_of[colour] & 1);
}

void afe_scene_row(const afe_scene *scene, int64_t row, double *volts) {
    const afe_sensor_settings *settings = scene->settings;
    const int64_t columns = settings->columns.active;
    const size_t y = nearest(row, settings->rows.active, scene->image.height);
    for (int64_t column = 0; column < columns; column++) {
        const int colour = settings->bayer ? (int)(row % 2 + column % 2) : GREY;
        double brightness = scene->pattern == FLAT;
        if (scene->pattern == RAMP) brightness = columns > 1 ? (double)column / (double)(columns - 1) : 0;
        if (scene->pattern == BARS) brightness = bar_brightness((int)(8 * column / columns), colour);
        if (scene->image.sample)
            brightness = image_brightness(&scene->image, nearest(column, columns, scene->image.width), y, colour);
        volts[column] = brightness * settings->full_scale * (colour == GREY ? 1 : settings->response[colour]);
    }
}
