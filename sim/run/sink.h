/* What listens to a run: an analysis or an export. */
#ifndef AFE_RUN_SINK_H
#define AFE_RUN_SINK_H

#include "models/chips/part.h"
#include "sim/export/output.h"
#include "sim/scenario/scenario.h"
#include "stimuli/generate/sensor.h"
#include "stimuli/read/waveform.h"

#include <jansson.h>

/* What a sink may know of its run. It outlives the sink. */
typedef struct {
    const char *name; /* the scenario's, or the instance's */
    afe_scenario *scenario;
    const afe_part *part;
    afe_chip *chip;
    const afe_sensor_settings *layout;    /* NULL without the sensor model */
    afe_sensor *sensor[AFE_MAX_CHANNELS]; /* the same */
    afe_outputs *outputs;                 /* NULL where nothing may be written, as in a sweep */
    const afe_notes *notes;
    const afe_waveform_settings *waveform[AFE_INPUT_COUNT]; /* as opened; NULL where no file feeds the input */
} afe_run_context;

/* The first member of a sink's own struct. A NULL function is not called, and costs the run nothing. */
typedef struct afe_sink afe_sink;
struct afe_sink {
    void (*words)(afe_sink *sink, const afe_words *words);
    void (*change)(afe_sink *sink, const afe_change *change);
    void (*violation)(afe_sink *sink, const afe_violation *violation);
    void (*write)(afe_sink *sink, const afe_write *write);
    void (*clamp_line)(afe_sink *sink, const afe_clamp_line *line);
    /* An analysis adds to `result`. An export comes later, and sees it whole, with the verdict. */
    bool (*finish)(afe_sink *sink, json_t *result, afe_fault *fault);
    void (*destroy)(afe_sink *sink);
    bool wants_detail; /* see afe_words */
};

enum { AFE_MAX_SINKS = 32 };

typedef struct {
    afe_sink *sink[AFE_MAX_SINKS];
    size_t count;
} afe_sinks;

/* Each takes its scenario keys and appends the sinks that they call for. The caller destroys those, even on failure. */
bool afe_analyses_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault); /* clamp settling, expect.* */
bool afe_exports_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault);  /* outputs.N, export.* */

#endif
