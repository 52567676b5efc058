/* What the sensor looks at: a pattern or an image, stretched over its active pixels. */
#ifndef AFE_SENSOR_SCENE_H
#define AFE_SENSOR_SCENE_H

#include "stimuli/image/image.h"
#include "stimuli/sensor/sensor.h"

typedef struct {
    const afe_sensor_settings *settings;
    int pattern;
    afe_image image;      /* of a file or the chart */
    size_t *image_column; /* that each active column shows */
    double *image_row;    /* room for one row of the image, in volts */
} afe_scene;

bool afe_scene_open(afe_scene *scene, const afe_sensor_settings *settings, const char *name, afe_fault *fault);
void afe_scene_close(afe_scene *scene);

/* Rows of one kind are the same. A Bayer sensor's even rows have even kinds. */
int64_t afe_scene_row_kind(const afe_scene *scene, int64_t row);

/* The signal of each active pixel, in volts. */
void afe_scene_row(const afe_scene *scene, int64_t row, double *volts);

/* chart.c. False if there is no memory. */
bool afe_chart_draw(afe_image *image);

#endif
