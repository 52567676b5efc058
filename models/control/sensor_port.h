/* What a chip asks of a sensor model that is attached to it. */
#ifndef AFE_CONTROL_SENSOR_PORT_H
#define AFE_CONTROL_SENSOR_PORT_H

#include "afesim/afesim.h"

typedef enum { AFE_REFERENCE_LEVEL, AFE_DATA_LEVEL } afe_ccd_level;

/* How well a sample was placed. */
typedef struct {
    bool judged;
    afe_ccd_level wanted;
    bool late;
    afe_time time;
    afe_time margin; /* inside the settled level; negative outside it */
} afe_placement;

/* What a sensor model knows of a sample. */
typedef struct {
    double volts;
    uint32_t position; /* see AFE_SPOT_* */
    double reset_transient;
    afe_placement now;
    afe_placement earlier; /* a data sample is known to be early only once its charge has arrived */
} afe_sensed;

/* The samples of whole pixel periods. */
typedef struct {
    size_t count;
    afe_time period;
    double *reference, *data;
    uint32_t *position;
} afe_sensed_run;

typedef struct {
    /* RG, H1, HD or VD changed. The pins are numbered as channel A's. */
    void (*clock)(void *sensor, afe_time time, afe_pins high, afe_pins unknown);
    void (*sample)(void *sensor, afe_time time, afe_ccd_level wanted, afe_sensed *sensed);
    /* How many times the pixel period that has just ended, at `now`, can repeat with the same placements. */
    size_t (*steady)(void *sensor, afe_time now, afe_time period);
    /* Repeats it, at most that often. It may write on to the next multiple of 16 samples. */
    void (*repeat)(void *sensor, const afe_sensed_run *run);
} afe_sensor_ops;

typedef struct {
    const afe_sensor_ops *ops; /* NULL with no sensor */
    void *sensor;
    bool wired;
    double reset_transient; /* at the latest sample */
} afe_sensor_port;

#endif
