/* A test bench for one chip: clocks at its rated speed, a ramp on each input, a serial master, and a receiver on the
 * data pins. It uses only the public pin interface. */
#ifndef AFE_CHARACTERIZE_RIG_H
#define AFE_CHARACTERIZE_RIG_H

#include "models/chips/part.h"
#include "sim/scenario/scenario.h"

/* The CCD signal, reference less data, from the first pixel of a capture to its last. */
typedef struct {
    double from, to;
} afe_ramp;

typedef struct {
    afe_ramp ramp;
    double before;        /* a timing core may still have to sample the pixel before the first */
    int64_t first, count; /* pixels */
    afe_time period, delay;
} afe_rig_input;

/* Once `fault` is set, every call does nothing and `failed` stays true. */
typedef struct {
    const afe_part *part;
    afe_chip *chip;
    afe_fault *fault;
    bool failed, has_core;
    afe_time period;
    int64_t pixel, latency;
    afe_pins levels; /* of the pins that are not pixel clocks, as channel A's */
    afe_rig_input input[AFE_MAX_CHANNELS];
    uint32_t code[AFE_MAX_CHANNELS]; /* what the last active edge captured */
} afe_rig;

/* A warm chip with the scenario's settings, its loop off and its clamp level at the default. */
void afe_rig_open(afe_rig *rig, const afe_part *part, afe_scenario *scenario, afe_fault *fault);

/* False if anything failed, or if the bench broke one of the chip's rules. */
bool afe_rig_close(afe_rig *rig);

/* Before the first pixel. afe_rig_preset() takes a field's meaning, and ignores a role that the part lacks. */
void afe_rig_set(afe_rig *rig, const char *key, const char *value);
void afe_rig_preset(afe_rig *rig, int role, int value);
void afe_rig_hold_clpob(afe_rig *rig);

/* The ramps go to an AUX input instead, as its voltage. It starts at 0 V, and is taken to have stood there for long. */
void afe_rig_use_aux(afe_rig *rig, afe_input input);

/* Through the serial pins, on every channel. It is in force when the call returns. */
void afe_rig_write(afe_rig *rig, int role, int value);

void afe_rig_idle(afe_rig *rig, int64_t pixels);

/* Counts the edges from a step's edge 0 to its code, and aligns later captures by that. False if it never came. */
bool afe_rig_find_latency(afe_rig *rig);

/* Gives each of `count` pixels' codes, one a channel, to `take`. */
typedef void afe_capture_fn(void *user, int64_t index, const uint32_t *code);
void afe_rig_capture(afe_rig *rig, const afe_ramp ramp[AFE_MAX_CHANNELS], int64_t count, afe_capture_fn *take,
                     void *user);

#endif
