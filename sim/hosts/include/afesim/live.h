/* What every live simulator needs around a chip: settings from a string, the CCD sensor, messages, the summary and
 * the exports. The Verilog, VHDL and SystemC modules only translate to and from these calls.
 *
 * Add the instances, then step each one whenever an input changes and when its wake-up time comes. Simulations share
 * no chips, so each may run on its own thread. The struct here belongs to the library and may gain fields at its end.
 */
#ifndef AFESIM_LIVE_H
#define AFESIM_LIVE_H

#include "afesim/afesim.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct afe_live afe_live;         /* one simulation */
typedef struct afe_instance afe_instance; /* a chip or a sensor in it */

typedef enum {
    AFE_LIVE_TEXT,    /* a note or a summary */
    AFE_LIVE_WARNING, /* a violation */
    AFE_LIVE_ERROR,   /* a violation */
    AFE_LIVE_FAULT    /* a wrong setting, input or output: the simulation should stop */
} afe_live_message;

/* `text` has no newline at its end. */
typedef void afe_live_print_fn(void *user, afe_live_message kind, const char *text);

/* A NULL `print` writes to standard output. Settings in the environment variable AFESIM apply to every instance.
 * NULL if memory ran out. */
AFE_API afe_live *afe_live_create(afe_live_print_fn *print, void *user);

/* Adds to the settings of every instance, as the plusarg +afesim= does. Semicolons separate groups, and a group that
 * starts with "INSTANCE:" is for that instance alone. It is a fault if an instance that it is for has started. */
AFE_API void afe_live_extend(afe_live *live, const char *settings);

/* Takes every +afesim= of a command line. A misspelt one, such as +AFESIM=, is a fault. */
AFE_API void afe_live_arguments(afe_live *live, int count, const char *const *arguments);

/* Reports a fault that the host has found, and stops every instance. */
AFE_API void afe_live_fail(afe_live *live, const char *text);

/* `model` is a part's name, or "ccd_sensor". `name` is the instance's path, with dots. The last three are lists of
 * port names separated by spaces, which lay out the arguments and the results of afe_live_step(). `inputs` and
 * `outputs` read like a Verilog concatenation, most significant bit first; a data bus ("d", "d_a") is as wide as the
 * part's. There may be 16 inputs; one that is not listed is open. A chip may list the input "finish", which calls
 * afe_live_finish() when it is high. NULL after a fault. */
AFE_API afe_instance *afe_live_add(afe_live *live, const char *model, const char *name, const char *settings,
                                   const char *inputs, const char *analog_inputs, const char *outputs);

/* Replaces those three lists before the first step, for a host that learns late which ports are connected. */
AFE_API void afe_live_connect(afe_instance *instance, const char *inputs, const char *analog_inputs,
                              const char *outputs);

typedef struct {
    afe_time wake; /* step again then, or as soon after as the host can; AFE_NEVER if nothing is due */
    /* The digital outputs. Where `unknown` or not `driven`, `high` is what a two-state host should show. */
    uint64_t high, unknown, driven;
    double volts;        /* the sensor's output */
    uint32_t violations; /* errors and warnings so far. The finish may add or withdraw some */
    uint32_t errors;
    bool stop;      /* there was a fault */
    int32_t status; /* -1 until the instance has finished, then its exit status */
} afe_live_state;

/* Gives the inputs from `time` on; `high` and `unknown` are as for afe_drive_pins(). The first step starts all
 * instances added so far, pairs sensors with chips, and writes each result file as a failure until the run finishes.
 * The returned state lasts as long as the instance. */
AFE_API const afe_live_state *afe_live_step(afe_instance *instance, afe_time time, uint32_t high, uint32_t unknown,
                                            const double *volts);

/* Cheaper steps, for a host that knows what changed: one input, or only the time. Digital inputs count from the lowest
 * bit. Only afe_live_wake() updates the outputs. Unless the result is AFE_OK, the host must follow with
 * afe_live_step(). */
AFE_API afe_status afe_live_edge(afe_instance *instance, afe_time time, unsigned input, afe_level level);
AFE_API afe_status afe_live_volts(afe_instance *instance, afe_time time, unsigned input, double volts);
AFE_API afe_status afe_live_wake(afe_instance *instance, afe_time time);

/* Ends one instance at `time`, or at its last step if that is later: prints the summary and writes the files.
 * Returns its exit status, as `afesim run` would. Later steps do nothing. */
AFE_API int afe_live_finish(afe_instance *instance, afe_time time);

/* Finishes the other instances and frees everything. Returns the worst exit status. */
AFE_API int afe_live_close(afe_live *live, afe_time time);

/* For a host that may end without closing the simulation. If the process exits or aborts first, the instances finish
 * then, and a failure replaces the exit status. Guarded simulations never overwrite each other's files.
 * This installs a handler for SIGABRT, unless the program has one. */
AFE_API void afe_live_guard(afe_live *live);

/* Closes a guarded simulation for a host that cannot pass the status on: a failure replaces the exit status. */
AFE_API void afe_live_release(afe_live *live, afe_time time);

#ifdef __cplusplus
}
#endif

#endif
