/* A CCD's output, as a function of its clocks.
 *
 *   RG   __/--\________________/--\__      RG high: the reset feedthrough
 *   H1   __/--------\__________/-----      RG falls: the reference level
 *   out  __/--\_____           /--\__      H1 falls: the next pixel's charge, the data level
 *                   \_________/
 *
 * With `clocking: sync`, a line starts when HD rises, and a frame with the first line at or after a VD rise; without HD
 * or VD the sensor counts. With any other clocking, stimuli/vertical brings the rows. */
#ifndef AFE_SENSOR_SENSOR_H
#define AFE_SENSOR_SENSOR_H

#include "models/source.h"
#include "stimuli/vertical/transfer.h"

typedef struct {
    struct {
        int64_t dummy, black_before, active, black_after, blanking;
    } columns;
    struct {
        int64_t black_before, active, black_after, blanking;
    } rows;
    const char *scene, *scene_b; /* a pattern's name, or an image file; scene_b is NULL for the same scene */
    double full_scale, black, drift;
    double black_step;
    afe_time black_step_at;
    double dc_level, reset_feedthrough;
    afe_time time_constant;
    double reset_noise, read_noise, electron;
    bool bayer, interlaced;
    double response[3]; /* red, green, blue */
    int sync_falling;
    const char *window_columns, *window_rows; /* "FIRST..LAST", or NULL */
    afe_clocking_settings clocking;
} afe_sensor_settings;

enum { AFE_SENSOR_MOST = 32767 }; /* clocks in a line, and lines in a frame */

extern const afe_key afe_sensor_keys[]; /* sensor.* */

typedef struct afe_sensor afe_sensor;

/* Of `options` it takes the seed, the vector path, and whether there is noise. */
afe_sensor *afe_sensor_create(const afe_sensor_settings *settings, const afe_options *options, int channel,
                              afe_fault *fault);
void afe_sensor_destroy(afe_sensor *sensor);

/* See afe_attach_sensor(). */
void afe_sensor_attach(afe_sensor *sensor, afe_chip *chip, int channel, bool wired);

/* The levels of all of AFE_SENSOR_PINS from `time` on. Calls at one instant count as one. */
void afe_sensor_clock(afe_sensor *sensor, afe_time time, afe_pins high, afe_pins unknown);

/* The output at a time not before the last clock. It reaches each level exactly, afe_sensor_settling() after the edge
 * that began it. */
double afe_sensor_volts(afe_sensor *sensor, afe_time time);
afe_time afe_sensor_settling(const afe_sensor *sensor);

/* Lets a sensor with the same settings go on from where another is. */
void afe_sensor_copy_state(afe_sensor *copy, const afe_sensor *original);

/* The signal of each active pixel in a row of the picture, in volts. */
void afe_sensor_scene(const afe_sensor *sensor, int64_t picture_row, double *volts);

/* The signal of the pixel that is on the output, or of the next if that is less. */
double afe_sensor_light(afe_sensor *sensor);

/* The line start at which sensor.black_step first acted; AFE_NEVER until then, or if there is no step. */
afe_time afe_sensor_black_stepped(const afe_sensor *sensor);

/* NULL for a `sync` sensor. */
const afe_transfer *afe_sensor_transfer(const afe_sensor *sensor);

/* True for "flat", "ramp" and the other patterns; any other scene is a file. */
bool afe_scene_is_pattern(const char *scene);

bool afe_sensor_layout_fits(const afe_sensor_settings *settings, afe_fault *fault);
bool afe_sensor_find_geometry(const afe_sensor_settings *settings, afe_sensor_geometry *geometry, afe_fault *fault);
int64_t afe_sensor_active_lines(const afe_sensor_settings *settings); /* of a field */
int64_t afe_sensor_line_clocks(const afe_sensor_settings *settings);
int64_t afe_sensor_field_lines(const afe_sensor_settings *settings); /* an interlaced frame has two fields */

/* The row of the active picture that a position's row shows, or -1 for a black or blanking one. */
int64_t afe_sensor_picture_row(const afe_sensor_settings *settings, int64_t position_row);

#endif
