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

/* The nearest of an image's `size` rows or columns. */
static size_t nearest(int64_t pixel, int64_t pixels, size_t size) {
    return (size_t)((2 * pixel + 1) * (int64_t)size / (2 * pixels));
}

static bool stretch_image(afe_scene *scene, afe_fault *fault) {
    const int64_t columns = scene->settings->columns.active;
    scene->image_column = calloc((size_t)columns + 1, sizeof *scene->image_column);
    scene->image_row = calloc((size_t)columns + 1, sizeof *scene->image_row);
    if (!scene->image_column || !scene->image_row) return afe_fail_memory(fault);
    for (int64_t column = 0; column < columns; column++)
        scene->image_column[column] = nearest(column, columns, scene->image.width);
    return true;
}

bool afe_scene_open(afe_scene *scene, const afe_sensor_settings *settings, const char *name, afe_fault *fault) {
    *scene = (afe_scene){.settings = settings, .pattern = pattern_of(name)};
    if (scene->pattern == CHART)
        return afe_chart_draw(&scene->image) ? stretch_image(scene, fault) : afe_fail_memory(fault);
    if (scene->pattern != FILE_SCENE) return true;
    if (afe_image_read(name, &scene->image, fault)) return stretch_image(scene, fault);
    const char *slash = strrchr(name, '/');
    if (!fault->no_memory && !strchr(slash ? slash : name, '.'))
        afe_fault_append(fault, "; a scene is flat, ramp, bars, dark, chart or an image file");
    return false;
}

void afe_scene_close(afe_scene *scene) {
    free(scene->image.sample);
    free(scene->image_column);
    free(scene->image_row);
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

static double pattern_brightness(const afe_scene *scene, int64_t column, int colour) {
    const int64_t columns = scene->settings->columns.active;
    if (scene->pattern == RAMP) return columns > 1 ? (double)column / (double)(columns - 1) : 0;
    return scene->pattern == BARS ? bar_brightness((int)(8 * column / columns), colour) : scene->pattern == FLAT;
}

void afe_scene_row(const afe_scene *scene, int64_t row, double *volts) {
    const afe_sensor_settings *settings = scene->settings;
    const afe_image *image = &scene->image;
    const size_t y = nearest(row, settings->rows.active, image->height);
    const int64_t columns = settings->columns.active, step = settings->bayer ? 2 : 1;
    const double full_scale = settings->full_scale;
    for (int64_t first = 0; first < step; first++) {
        const int colour = settings->bayer ? (int)(row % 2 + first) : GREY;
        const double response = colour == GREY ? 1 : settings->response[colour];
        for (int64_t column = first; column < columns && !image->sample; column += step)
            volts[column] = pattern_brightness(scene, column, colour) * full_scale * response;
        if (!image->sample) continue;
        /* A small image is stretched, so each of its pixels is worked out once. */
        const size_t *x = scene->image_column;
        const bool stretched = image->width < (size_t)(columns / step);
        for (size_t i = 0; i < image->width && stretched; i++)
            scene->image_row[i] = image_brightness(image, i, y, colour) * full_scale * response;
        for (int64_t column = first; column < columns; column += step)
            volts[column] = stretched ? scene->image_row[x[column]]
                                      : image_brightness(image, x[column], y, colour) * full_scale * response;
    }
}
