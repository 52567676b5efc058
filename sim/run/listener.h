/* What listens to a run: an analysis or an export. */
#ifndef AFE_RUN_LISTENER_H
#define AFE_RUN_LISTENER_H

#include "models/chips/part.h"
#include "sim/io/output.h"
#include "sim/scenario/scenario.h"
#include "stimuli/sensor/sensor.h"
#include "stimuli/waveform/waveform.h"

#include <jansson.h>

typedef struct afe_listener afe_listener;

/* What a listener may know of its run. It outlives the listener. */
typedef struct afe_run_context {
    const char *name; /* the scenario's, or the instance's */
    afe_scenario *scenario;
    const afe_part *part;
    afe_chip *chip;
    const afe_sensor_settings *layout;    /* NULL without the sensor model */
    afe_sensor *sensor[AFE_MAX_CHANNELS]; /* the same */
    afe_outputs *outputs;                 /* NULL where nothing may be written, as in a sweep */
    const afe_notes *notes;
    const afe_waveform_settings *waveform[AFE_INPUT_COUNT]; /* as opened; NULL where no file feeds the input */
    bool live;                                              /* a simulator drives the pins */
    const char *command;                                    /* as a shell would take it; may be NULL */
    /* Runs the scenario once more, up to the end of that listener's last window, and writes nothing. So a listener can
     * look closely at a moment that it learnt of too late. NULL in a live simulator, or if an input is a pipe. */
    bool (*run_again)(const struct afe_run_context *run, afe_listener *listener, afe_fault *fault);
} afe_run_context;

/* The first member of a listener's own struct. A NULL function is not called, and costs the run nothing. */
struct afe_listener {
    void (*words)(afe_listener *listener, const afe_words *words);
    /* These two make the chip work edge by edge, so a listener that has `change` gives the windows of time that it
     * needs them in. It may get more. Changes resume with `opens`, and then one for every present value. */
    void (*change)(afe_listener *listener, const afe_change *change);
    void (*violation)(afe_listener *listener, const afe_violation *violation);
    void (*opens)(afe_listener *listener, const afe_run_context *run, afe_time time);
    const afe_time_window *window;
    size_t windows;
    void (*damage)(afe_listener *listener, int channel, afe_range rows, afe_range columns); /* see afe_on_damage() */
    void (*write)(afe_listener *listener, const afe_write *write);
    void (*clamp_line)(afe_listener *listener, const afe_clamp_line *line);
    /* An analysis adds to `result`. An export comes later, and sees it whole, with the verdict. */
    bool (*finish)(afe_listener *listener, json_t *result, afe_fault *fault);
    void (*destroy)(afe_listener *listener);
    bool wants_detail;    /* see afe_words */
    bool wants_positions; /* of that detail, only `spot` */
};

enum { AFE_MAX_LISTENERS = 40 };

typedef struct {
    afe_listener *listener[AFE_MAX_LISTENERS];
    size_t count;
} afe_listeners;

/* A zeroed listener of `size` bytes, added to `listeners`. free() destroys it unless `destroy` is changed. */
void *afe_listener_add(afe_listeners *listeners, size_t size, afe_fault *fault);

/* The windows of a list that ends with NULL, joined and in order. The caller frees them; NULL with no memory. */
afe_time_window *afe_join_windows(afe_listener *const *listeners, size_t *count);

/* A job that listens to runs. The run knows none by name: its front end passes a list that ends with NULL. */
typedef struct {
    /* Takes its scenario keys and adds the listeners that they call for. The run destroys those, even on failure. */
    bool (*open)(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault);
    void (*summary)(const json_t *result, FILE *to); /* its part, after an empty line; may be NULL */
    bool after_verdict;                              /* it reads the result, and does not add to it */
} afe_listener_kind;

typedef const afe_listener_kind *const *afe_listener_kinds;

#endif
