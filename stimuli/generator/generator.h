/* The built-in timing generator: pixel clocks, the sensor's clocks, line and frame windows, and a serial master. */
#ifndef AFE_GENERATOR_GENERATOR_H
#define AFE_GENERATOR_GENERATOR_H

#include "stimuli/generator/vertical_plan.h"

/* A pulse in each pixel period. */
typedef struct {
    afe_phase edge, width;
} afe_pulse;

/* Columns of a line; -1 takes the value from the sensor's layout. */
typedef struct {
    int64_t start, width;
} afe_window;

typedef struct {
    double pixel_clock; /* 0: the chip's rating */
    int64_t frames;
    afe_time duration; /* 0: as long as `frames` take */
    afe_pulse shp, shd, dataclk, rg, h1;
    afe_window clpob, pblk, clpdm;
    int64_t clpob_every;
    bool clpob_black_rows;
    int64_t hd_width, vd_width;
    afe_vertical_timing vertical;
    afe_time jitter;
    double sck;
    const char *invert;
    int setup;
} afe_timing_settings;

extern const afe_key afe_timing_keys[]; /* timing.*, but for those of a trace */

/* One entry of `writes:`. Either `target` and `value`, or a raw `frame` of `bits` clocks. */
typedef struct {
    afe_time at;
    const char *target, *value;
    int64_t frame, bits;
} afe_planned_write;

extern const afe_key afe_write_keys[]; /* at, register, value, frame, bits */

typedef struct afe_generator afe_generator;

/* `chip` has all its settings and has not been driven. The generator follows its polarities, and programs a timing
 * core for the sensor's layout. */
afe_generator *afe_generator_create(const afe_timing_settings *timing, const afe_sensor_settings *sensor,
                                    afe_chip *chip, afe_fault *fault);
void afe_generator_destroy(afe_generator *generator);

/* Before the first burst, in any order of time. The fault does not name the place. */
bool afe_generator_write(afe_generator *generator, const afe_planned_write *write, afe_fault *fault);

/* When the last burst ends. Whole frames are added until every write has been sent. */
afe_time afe_generator_end(afe_generator *generator);

/* The next stretch of pin changes, or NULL at the end. It lasts until the next call. */
const afe_burst *afe_generator_next(afe_generator *generator);

#endif
