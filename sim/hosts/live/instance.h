/* The inside of a live simulation. */
#ifndef AFE_LIVE_INSTANCE_H
#define AFE_LIVE_INSTANCE_H

#include "afesim/live.h"
#include "models/checks/tally.h"
#include "sim/run/session.h"

#define AFE_SENSOR_MODEL "ccd_sensor"

enum { AFE_LIVE_INPUTS = 16, AFE_LIVE_OUTPUTS = 16, AFE_DATA_BUS = -1 };

typedef struct {
    afe_pin pin; /* or AFE_DATA_BUS */
    int channel;
    unsigned shift;
    uint64_t mask;
} afe_live_output;

/* Where each port is in a step's arguments and results. */
typedef struct {
    afe_pins input[AFE_LIVE_INPUTS / 8][256]; /* the pins that each byte of the host's bits stands for */
    afe_input analog[AFE_INPUT_COUNT];
    afe_live_output output[AFE_LIVE_OUTPUTS];
    size_t analogs, outputs;
} afe_live_ports;

static inline afe_pins afe_live_pins(const afe_live_ports *ports, uint32_t bits) {
    return ports->input[0][bits & 0xFF] | ports->input[1][bits >> 8 & 0xFF];
}

typedef struct {
    afe_session *session;
    afe_chip *chip;
    afe_instance *sensor[AFE_MAX_CHANNELS];
    double volts[AFE_INPUT_COUNT];
    int64_t messages; /* shown for each check */
    struct {
        const char *check;
        int64_t count;
    } seen[AFE_MAX_CHECKS];
} afe_live_chip;

typedef struct {
    afe_sensor_settings settings;
    afe_sensor *model;
    afe_instance *chip; /* NULL if it has none */
    int channel;
    const char *alone; /* why it has none, if the user should know */
    afe_time edge;     /* when the output set out for `target` */
    double target;
    size_t stair; /* the next step on the way */
} afe_live_sensor;

typedef enum { AFE_ADDED, AFE_RUNNING, AFE_FINISHED } afe_live_phase;

struct afe_instance {
    afe_live *live;
    afe_instance *next;
    char *name, *settings;
    const afe_part *part; /* NULL for a sensor */
    afe_scenario *scenario;
    afe_live_ports ports;
    afe_live_phase phase;
    afe_exit status;
    uint32_t high, unknown; /* as last given; before that, all Z */
    afe_live_state state;
    afe_live_chip chip;
    afe_live_sensor sensor;
};

/* One group of the settings that come from outside the design. */
typedef struct afe_live_group {
    struct afe_live_group *next;
    const char *origin;
    const char *instance; /* NULL for all */
    const char *settings;
    bool used;
    char text[];
} afe_live_group;

struct afe_live {
    afe_live_print_fn *print;
    void *user;
    afe_instance *first;
    afe_live_group *groups;
    bool faulted;
};

void afe_live_say(const afe_live *live, afe_live_message kind, const char *format, ...) AFE_PRINTF(3, 4);

/* Prints the fault and stops every instance, with no file written. */
void afe_live_abort(afe_live *live, const char *name, const afe_fault *fault);

bool afe_live_map_ports(afe_live_ports *ports, const afe_part *part, const char *inputs, const char *analog_inputs,
                        const char *outputs, afe_fault *fault);

/* ---- Settings ---- */

bool afe_live_add_groups(afe_live *live, const char *settings, const char *origin, afe_fault *fault);

/* Whether `wanted` is the instance's path, or whole names at the end of it. */
bool afe_live_is_named(const afe_instance *instance, const char *wanted);

/* Makes its scenario anew: the settings of `chip` (may be NULL), its own, then those from outside. */
bool afe_live_read_settings(afe_instance *instance, const afe_instance *chip, afe_fault *fault);

/* Puts the instance's name into each output's that another chip has too. */
bool afe_live_separate_outputs(afe_live *live, afe_fault *fault);

/* ---- Starting and stepping. `changed` is the host's bits that differ from the step before. ---- */

bool afe_live_pair(afe_instance *sensor, afe_fault *fault);
bool afe_live_sensor_start(afe_instance *sensor, afe_fault *fault);
bool afe_live_chip_start(afe_instance *chip, afe_fault *fault);
const afe_live_state *afe_live_sensor_step(afe_instance *instance, afe_time time, uint32_t changed);
const afe_live_state *afe_live_chip_step(afe_instance *instance, afe_time time, uint32_t changed, const double *volts);
bool afe_live_chip_finish(afe_instance *chip, afe_time time, afe_fault *fault);

#endif
