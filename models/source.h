/* The chip's side door, for the project's own stimuli: a sensor model as the analog source, and periodic clocks. */
#ifndef AFE_SOURCE_H
#define AFE_SOURCE_H

#include "afesim/afesim.h"
#include "models/base/keys.h"
#include "models/base/vector.h"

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
    uint32_t spot;
    double reset_transient;
    afe_placement now;
    afe_placement earlier; /* a data sample is known to be early only once its charge has arrived */
} afe_sensed;

/* The samples of whole pixel periods. */
typedef struct {
    size_t count;
    afe_time period;
    double *reference, *data;
    uint32_t *spot;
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

/* With `wired`, the sensor is the channel's CCDIN and gets its clocks through the chip. Without, it only informs the
 * checks: its owner clocks it, after bringing the chip up to that time. NULL `ops` detaches it. */
void afe_attach_sensor(afe_chip *chip, int channel, const afe_sensor_ops *ops, void *sensor, bool wired);

typedef struct {
    afe_time offset; /* from the period's start, in rising order and less than the period */
    afe_pins which, high;
} afe_step;

/* The same pin changes in each of `count` periods. */
typedef struct {
    afe_time start, period;
    int64_t count;
    size_t steps;
    const afe_step *step;
} afe_burst;

/* Gives what afe_drive_pins() for each step and afe_advance() to the end would give, but proves the checks once and
 * converts the rest in blocks. A words listener must be there from the start. */
afe_status afe_drive_burst(afe_chip *chip, const afe_burst *burst);

/* A gap in a trace: every input is as if never driven, and what was under way is dropped with no violation. */
void afe_forget_pins(afe_chip *chip, afe_time time);

/* The settings that are not registers, parameters or severities, and what they stand at. */
typedef enum { AFE_START_UNSTATED, AFE_START_WARM, AFE_START_COLD } afe_start;

typedef struct {
    int ideal; /* 0 typical, 1 ideal */
    int64_t seed;
    int start; /* an afe_start */
    int worst; /* 0 typical, 1 worst */
    int64_t block;
    int vector; /* an afe_vector */
    afe_time checks_from;
    double supply_step;
    afe_time supply_at;
} afe_options;

extern const afe_key afe_option_keys[];
const afe_options *afe_options_of(const afe_chip *chip);

/* A register's content now. `given` gets the bits that afe_set() has named, and may be NULL. */
uint32_t afe_register_word(const afe_chip *chip, int channel, unsigned address, uint32_t *given);

/* Sets a register's content at time 0, before anything is driven. */
void afe_register_preset(afe_chip *chip, int channel, unsigned address, uint32_t word);

/* The analog input and the pixel clocks that the channel's present mode needs. */
afe_input afe_input_in_use(const afe_chip *chip, int channel);
afe_pins afe_clocks_in_use(const afe_chip *chip, int channel);

/* The pins that are active low, as channel A's; with DATACLK where its active edge is the falling one. */
uint32_t afe_active_low_pins(const afe_chip *chip, int index);

/* The latest time given, and the words that have left so far. */
afe_time afe_now(const afe_chip *chip);
int64_t afe_word_count(const afe_chip *chip, int channel);

#endif
