/* What a chip asks of a sensor model that is attached to it. */
#ifndef AFE_CONTROL_SENSOR_PORT_H
#define AFE_CONTROL_SENSOR_PORT_H

#include "models/base/periodic.h"
#include "models/control/vertical.h"

typedef enum { AFE_REFERENCE_LEVEL, AFE_DATA_LEVEL, AFE_RESET_LEVEL } afe_ccd_level;

typedef struct {
    int64_t from, to; /* `to` is the first that is not in it */
} afe_range;

/* Rows are those of one field. `columns` and `rows` count the sensor's own, dummy and shielded ones too. */
typedef struct {
    int64_t dummy_columns, columns, line_clocks;
    int64_t rows, field_lines; /* 0 with no sensor */
    afe_range lit_columns, lit_rows;
    afe_range window_columns, window_rows; /* the lit ones that the design means to deliver */
    bool sync_falling;
    const afe_vertical *vertical; /* NULL where HD and VD start the lines and frames */
} afe_sensor_geometry;

/* H1 brings a packet of charge to the output. */
typedef struct {
    afe_time time;
    int64_t column;
    bool drained;        /* RG is high */
    bool rg_mostly_high; /* it was so for over half of its last period */
} afe_sensor_charge;

/* A line ends, and the next is in the horizontal register. */
typedef struct {
    afe_time time;
    int64_t clocks; /* of H1 in the line that ends */
    int64_t line;   /* of its field, counted on past the last */
    uint32_t row;   /* as in AFE_SPOT_ROW() */
    bool lit, begins_frame;
    bool has_vd;         /* something marks the start of each frame */
    bool unsynchronised; /* HD or VD has a level but has not pulsed yet, so the sensor counts for itself */
    bool maybe_reset;    /* the edge of VD that began the frame may be no more than a reset ending */
    /* With vertical phases, a line may hold several rows, and rows may pass with no line. */
    bool flushes;        /* it may hold dumped rows, so PBLK may hide all of it */
    int64_t rows_before; /* with `begins_frame`: those that moved in the frame that ends */
} afe_sensor_line;

typedef struct {
    afe_time time;
    afe_ccd_level wanted, found;
} afe_sensor_sample;

/* The sensor reports its events in order with the samples, but perhaps only when it is next clocked or sampled. */
typedef struct {
    void *user;
    void (*reset)(void *user, afe_time time); /* RG rises */
    void (*charge)(void *user, const afe_sensor_charge *charge);
    void (*line)(void *user, const afe_sensor_line *line);
    void (*h_edge)(void *user, const afe_pin_change *at); /* RG, H1 or H2, if the sensor has limits for them */
    void (*vertical)(void *user, const afe_vertical_event *event);
} afe_sensor_listener;

/* How well a sample was placed. */
typedef struct {
    bool judged;
    afe_ccd_level wanted;
    bool late;
    afe_time time;
    afe_time margin;       /* inside the settled level; negative outside it */
    afe_time other_margin; /* to the level's other end; AFE_NEVER if that is unknown */
} afe_placement;

/* What a sensor model knows of a sample. The placements come to it as not judged. */
typedef struct {
    double volts;
    uint32_t position; /* see AFE_SPOT_* */
    afe_ccd_level level;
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
    /* One of AFE_SENSOR_PINS changed. The pins are numbered as channel A's. */
    void (*clock)(void *sensor, afe_time time, afe_pins high, afe_pins unknown);
    void (*sample)(void *sensor, afe_time time, afe_ccd_level wanted, afe_sensed *sensed);
    /* How many times the pixel period that has just ended, at `now`, can repeat with the same placements. */
    size_t (*steady)(void *sensor, afe_time now, afe_period period);
    /* Repeats it, at most that often. It may write on to the next multiple of 16 samples. */
    void (*repeat)(void *sensor, const afe_sensed_run *run);
    /* These two may be NULL, and then the picture is not checked. A NULL listener disconnects. */
    afe_sensor_geometry (*connect)(void *sensor, const afe_sensor_listener *listener);
    void (*reach)(void *sensor, afe_time time); /* reports the events before that time */
    /* After repeats with jitter: replaces each timestamp by what `moved` gives. NULL if the sensor keeps none. */
    void (*retime)(void *sensor, afe_time (*moved)(void *user, afe_time time), void *user);
} afe_sensor_ops;

typedef struct {
    const afe_sensor_ops *ops; /* NULL with no sensor */
    void *sensor;
    bool wired;
    double reset_transient; /* at the latest sample */
    bool charge_came;
    bool unsynchronised; /* at the latest line */
    afe_sensor_geometry geometry;
} afe_sensor_port;

#endif
