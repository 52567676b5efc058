/* The inside of a live simulation. */
#ifndef AFE_LIVE_INSTANCE_H
#define AFE_LIVE_INSTANCE_H

#include "afesim/live.h"
#include "models/checks/tally.h"
#include "sim/binding/probes.h"
#include "sim/run/session.h"
#include "sim/signoff/board/board.h"

#include <pthread.h>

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
    afe_pins pixel_clock[AFE_LIVE_INPUTS];    /* SHP, SHD or DATACLK for each bit that is one */
    afe_input analog[AFE_INPUT_COUNT];
    afe_live_output output[AFE_LIVE_OUTPUTS];
    size_t analogs, outputs;
    uint32_t finish; /* the host's bit that ends the instance, or 0 */
} afe_live_ports;

static inline afe_pins afe_live_pins(const afe_live_ports *ports, uint32_t bits) {
    return ports->input[0][bits & 0xFF] | ports->input[1][bits >> 8 & 0xFF];
}

typedef struct {
    afe_session *session;
    afe_chip *chip;
    afe_instance *sensor[AFE_MAX_CHANNELS];
    bool stepping;          /* it is running, and has had its first step */
    afe_pins high, unknown; /* the host's bits, as pins */
    afe_pins given_singly;  /* afe_live_edge() may have changed these since, so each step drives them */
    const afe_time *dataclk_to_output;
    double volts[AFE_INPUT_COUNT];
    unsigned had_voltage;                /* a bit for each analog port that has left its initial value */
    afe_time nan_since[AFE_INPUT_COUNT]; /* where `volts` is NaN */
    json_t *files;                       /* the paths that it writes, by key; NULL until its settings are read */
    bool owns_files;                     /* no other chip has those paths */
    int64_t messages;                    /* shown for each check */
    struct {
        const char *check;
        int64_t count;
    } seen[AFE_MAX_CHECKS];
} afe_live_chip;

typedef struct {
    afe_sensor_settings settings;
    afe_sensor *model;
    afe_pins open;      /* the pins that it does not have, or that are not connected */
    afe_instance *chip; /* NULL if it has none */
    int channel;
    const char *alone; /* why it has none, if the user should know */
    afe_time edge;     /* when the output set out for `target` */
    double target;
    size_t stair;           /* the next step on the way */
    afe_delay_line *board;  /* between the design and its clocks; NULL if none of them is delayed */
    afe_pins high, unknown; /* its clocks, after the board */
} afe_live_sensor;

typedef struct {
    bool is_receiver;
    afe_instance *partner; /* a receiver's chip, or a chip's receiver */
    size_t inputs;
    uint8_t probe[AFE_PROBES]; /* of each input */
    afe_pins pin[AFE_PROBES];
} afe_live_receiver;

typedef enum { AFE_ADDED, AFE_RUNNING, AFE_FINISHED } afe_live_phase;

struct afe_instance {
    afe_live *live;
    afe_instance *next;
    char *name, *settings;
    const afe_part *part; /* NULL for a sensor */
    afe_scenario *scenario;
    afe_live_ports ports;
    afe_live_phase phase;
    uint32_t high, unknown; /* as last given; before that, all Z */
    afe_live_state state;
    afe_live_chip chip;
    afe_live_sensor sensor;
    afe_live_receiver receiver;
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
    bool stepped;
    bool finds_signals; /* the host looks up the signals that receiver.* names */
    bool faulted;
    afe_fault fault; /* the first */
    bool guarded;
    pthread_t thread; /* that guarded it */
    afe_live *next_guarded;
};

void afe_live_print_to_stdout(void *user, afe_live_message kind, const char *text);
void afe_live_say(const afe_live *live, afe_live_message kind, const char *format, ...) AFE_PRINTF(3, 4);

/* Prints the fault and stops every instance. The result files give it as the reason for failing. */
void afe_live_abort(afe_live *live, const char *name, const afe_fault *fault);

/* Finishes every instance, and returns the worst exit status. */
int afe_live_finish_all(afe_live *live, afe_time time);
void afe_live_destroy(afe_live *live);

bool afe_live_map_ports(afe_live_ports *ports, const afe_part *part, const char *inputs, const char *analog_inputs,
                        const char *outputs, afe_fault *fault);

/* ---- Settings ---- */

bool afe_live_add_groups(afe_live *live, const char *settings, const char *origin, afe_fault *fault);

/* Whether `wanted` is the instance's path, or whole names at the end of it. */
bool afe_live_is_named(const afe_instance *instance, const char *wanted);

/* Makes its scenario anew: the settings of `chip` (may be NULL), its own, then those from outside. */
bool afe_live_read_settings(afe_instance *instance, const afe_instance *chip, afe_fault *fault);

/* The sensor's own string and the groups that name it, without those that it shares with its chip. */
bool afe_live_parse_own_settings(const afe_instance *sensor, afe_scenario *own, afe_fault *fault);

/* The first key that starts with `prefix` and was given in a string, not in a scenario file; or NULL. */
const char *afe_live_direct_key(const afe_scenario *scenario, const char *prefix);

/* ---- Files ---- */

/* Reads the settings of each chip that has not started, gives it file names of its own, and marks its results as
 * unfinished. After a fault it still does that as far as it can. */
void afe_live_prepare_chips(afe_live *live);

bool afe_live_list_files(afe_instance *chip, afe_fault *fault);

/* Renames the listed files that another chip has too, and writes the chips' results as failures. */
bool afe_live_separate_files(afe_live *live, afe_fault *fault);
void afe_live_free_file_names(const afe_live *live);

/* Replaces the chip's JSON, JUnit and HTML results with failing ones. */
void afe_live_write_failure(const afe_instance *chip, const char *reason);

/* ---- Starting and stepping. `changed` is the host's bits that differ from the step before. ---- */

void afe_live_start(afe_live *live); /* every instance that has not started */
/* Counts the chips that have that name, or with no name those nearest in the hierarchy. */
size_t afe_live_find_chips(const afe_instance *sensor, const char *name, afe_instance **found);

bool afe_live_pair(afe_instance *sensor, afe_fault *fault);
bool afe_live_sensor_start(afe_instance *sensor, afe_fault *fault);
bool afe_live_chip_start(afe_instance *chip, afe_fault *fault);
const afe_live_state *afe_live_sensor_step(afe_instance *instance, afe_time time, uint32_t changed);
bool afe_live_chip_finish(afe_instance *chip, afe_time time, afe_fault *fault);

#endif
