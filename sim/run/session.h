/* One chip with its analyses and exports, from a scenario to a result. */
#ifndef AFE_RUN_SESSION_H
#define AFE_RUN_SESSION_H

#include "sim/run/listener.h"
#include "stimuli/generator/generator.h"

typedef enum { AFE_EXIT_PASS, AFE_EXIT_FAIL, AFE_EXIT_BAD_INPUT } afe_exit;

typedef struct {
    afe_listener_kinds listeners;
    const char *name;    /* NULL: the scenario file's, or the chip's. The key `name` wins over it */
    const char *command; /* for the report to record; may be NULL */
    bool no_files;       /* take the keys that name outputs, but write none */
    bool live;           /* the caller drives the pins, so the scenario's own timing is not used */
    /* Live only: the caller's sensor models, for the listeners to see. The caller attaches them. */
    const afe_sensor_settings *layout;
    afe_sensor *sensor[AFE_MAX_CHANNELS];
    afe_violation_fn *violation; /* may be NULL */
    /* Called now and then with the share done, or a negative number if unknown. False stops the run. May be NULL. */
    bool (*progress)(void *user, double done);
    void *user;
} afe_session_options;

typedef struct afe_session afe_session;

/* Takes every key of `scenario`, which must outlive the session. */
afe_session *afe_session_open(afe_scenario *scenario, const afe_session_options *options, afe_fault *fault);
void afe_session_close(afe_session *session);

afe_chip *afe_session_chip(const afe_session *session);
afe_generator *afe_session_generator(const afe_session *session); /* NULL if a trace or a host drives the pins */
const char *afe_session_name(const afe_session *session);

/* Drives the chip from the scenario's trace or generator, to the end. Not for a live session. */
bool afe_session_run(afe_session *session, afe_fault *fault);

/* Finishes the chip and commits the exports, with the scenario's `json` and `junit`. The caller owns the result. */
json_t *afe_session_finish(afe_session *session, afe_fault *fault);

/* Open, run, finish and close. */
json_t *afe_run_scenario(afe_scenario *scenario, const afe_session_options *options, afe_fault *fault);

/* Whether a key's value is the path of a file that the run reads. A scene may be a pattern's name instead. */
bool afe_key_names_input(const char *key);

/* False for standard input, a pipe and the like. */
bool afe_can_be_read_again(const char *path);
bool afe_inputs_can_be_read_again(afe_scenario *scenario);

/* Names the scenario's own files, and the traces, waveforms and scenes that it reads, as inputs. */
bool afe_protect_inputs(afe_outputs *outputs, afe_scenario *scenario, afe_fault *fault);

/* The part that the key `chip` names. */
const afe_part *afe_scenario_part(afe_scenario *scenario, afe_fault *fault);
const afe_part *afe_part_named(const char *name, afe_fault *fault);

/* A chip of that part, with the scenario's registers, parameters, severities and other settings. */
afe_chip *afe_scenario_chip(afe_scenario *scenario, afe_fault *fault);

afe_exit afe_result_exit(const json_t *result);
void afe_result_summary(const json_t *result, afe_listener_kinds listeners, FILE *to);

#endif
