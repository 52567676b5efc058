#include "sim/clamp/clamp.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/scenario/bound.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    const char *band, *record;
} settings;

static const afe_key keys[] = {
    {"band", AFE_KEY_TEXT, offsetof(settings, band), NULL, NULL, 0, 0, "how near the clamp level counts as settled"},
    {"record", AFE_KEY_PATH, offsetof(settings, record), NULL, NULL, 0, 0,
     "a CSV file with a row for each CLPOB pulse"},
    {0},
};

typedef struct {
    afe_settling_log *log;
    afe_black_line last;
    bool started, was_at_rail;
} channel_state;

typedef struct afe_clamp_analysis {
    afe_listener listener;
    const afe_run_context *run;
    double gain, hurried_gain, range, top_code;
    afe_time supply_step_at;
    channel_state channel[AFE_MAX_CHANNELS];
    double band;
    bool band_given;
    afe_black_line_fn *subscriber;
    void *user;
    FILE *record;
} clamp;

static double parameter(const clamp *self, const char *key) {
    double value = NAN;
    return afe_get(self->run->chip, key, &value) == AFE_OK ? value : NAN;
}

static bool comes_between(afe_time time, const afe_clamp_line *before, const afe_clamp_line *line) {
    return before->end < time && time <= line->end;
}

static afe_cause find_cause(const clamp *self, const channel_state *state, const afe_clamp_line *line) {
    const afe_clamp_line *before = &state->last.record;
    if (!state->started) return AFE_CAUSE_START;
    if (state->last.asleep) return AFE_CAUSE_WAKE;
    if (line->gain_db != before->gain_db) return AFE_CAUSE_GAIN;
    if (line->level != before->level) return AFE_CAUSE_LEVEL;
    const afe_sensor *sensor = self->run->sensor[line->channel];
    if (sensor && comes_between(afe_sensor_black_stepped(sensor), before, line)) return AFE_CAUSE_BLACK_STEP;
    if (comes_between(self->supply_step_at, before, line)) return AFE_CAUSE_SUPPLY;
    /* No pulse need have come while the chip was powered down: the words of its recovery tell. */
    if (before->valid && !line->valid) return AFE_CAUSE_WAKE;
    /* The end of FASTUPDATE's hurry is part of the answer to the gain write. */
    if (line->loop_gain != before->loop_gain && before->loop_gain != self->hurried_gain) return AFE_CAUSE_LOOP;
    return AFE_UNDISTURBED;
}

static void write_record(FILE *to, const afe_clamp_line *line) {
    fprintf(to, "%" PRId64 ",%s,%c,%" PRId64, line->line, afe_show_number(afe_nanoseconds(line->time), 16).text,
            'A' + line->channel, line->pixels);
    const double cells[] = {line->mean,       line->level,   line->mean - line->level,
                            line->correction, line->gain_db, line->loop_gain};
    for (size_t i = 0; i < AFE_COUNT(cells); i++) fprintf(to, ",%s", afe_show_number(cells[i], 9).text);
    fprintf(to, ",%d\n", line->valid);
}

static void on_line(afe_listener *listener, const afe_clamp_line *record) {
    clamp *self = (clamp *)listener;
    channel_state *state = &self->channel[record->channel];
    const bool at_rail = (record->mean == 0 && record->level != 0) || record->mean == self->top_code;
    const afe_black_line line = {
        .record = *record,
        .cause = find_cause(self, state, record),
        .asleep = !record->valid && record->loop_gain == 0,
        /* The line that leaves a rail is clipped in part. */
        .linear = !at_rail && !state->was_at_rail && fabs(record->correction) < self->range,
    };
    state->last = line;
    state->started |= !line.asleep;
    state->was_at_rail = at_rail;
    afe_settling_log_add(state->log, &line);
    if (self->subscriber) self->subscriber(self->user, &line);
    if (self->record) write_record(self->record, record);
}

static const char *gain_grade(const afe_run_context *run) {
    if (afe_scenario_has(run->scenario, "params.clamp_gain")) return "set";
    return afe_grade_name(afe_part_param(run->part, AFE_P_CLAMP_GAIN)->grade);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    clamp *self = (clamp *)listener;
    const char *grade = gain_grade(self->run);
    bool ok = afe_json_put(result, "clamp", afe_settling_log_finish(self->channel[0].log, self->gain, grade));
    if (ok && self->channel[1].log)
        ok = afe_json_put(json_object_get(result, "clamp"), "b",
                          afe_settling_log_finish(self->channel[1].log, self->gain, grade));
    return ok || afe_fail_memory(fault);
}

static void destroy(afe_listener *listener) {
    clamp *self = (clamp *)listener;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) free(self->channel[channel].log);
    free(self);
}

static void read_chip(clamp *self) {
    const afe_run_context *run = self->run;
    const afe_options *options = afe_options_of(run->chip);
    self->gain = parameter(self, "params.clamp_gain");
    self->hurried_gain = self->gain * parameter(self, "params.fastupdate_factor");
    self->range = ldexp(parameter(self, "params.clamp_range") / 2, run->part->bits) - 1e-6;
    self->top_code = ldexp(1, run->part->bits) - 1;
    self->supply_step_at = options->supply_step != 0 ? options->supply_at : AFE_NEVER;
}

static bool open_record(clamp *self, const char *path, afe_fault *fault) {
    if (!path || !self->run->outputs) return true;
    self->record = afe_outputs_open(self->run->outputs, path, fault);
    if (!self->record) return afe_scenario_blame(self->run->scenario, "clamp.record", fault);
    fputs("line,time_ns,channel,pixels,mean,level,error,correction,gain_db,loop_gain,valid\n", self->record);
    return true;
}

static bool start_logs(clamp *self, afe_fault *fault) {
    for (int channel = 0; channel < self->run->part->family->channels; channel++) {
        free(self->channel[channel].log);
        self->channel[channel].log = afe_settling_log_create(self->band);
        if (!self->channel[channel].log) return afe_fail_memory(fault);
    }
    return true;
}

static bool open_clamp(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    clamp *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener = (afe_listener){.clamp_line = on_line, .finish = finish, .destroy = destroy};
    self->run = run;
    self->band = 1;
    read_chip(self);

    settings given = {0};
    if (!afe_scenario_take(run->scenario, "clamp.", keys, &given, fault)) return false;
    if (!afe_size_read(run->part, given.band, &self->band, fault))
        return afe_scenario_blame(run->scenario, "clamp.band", fault);
    self->band_given = given.band != NULL;
    return start_logs(self, fault) && open_record(self, given.record, fault);
}

static void print(const json_t *result, FILE *to) {
    const json_t *figures = json_object_get(result, "clamp");
    if (afe_json_count_at(figures, "lines") || afe_json_count_at(json_object_get(figures, "b"), "lines"))
        fputc('\n', to);
    afe_settling_print(figures, to);
}

const afe_listener_kind afe_clamp_figures = {.open = open_clamp, .summary = print};

afe_clamp_analysis *afe_clamp_analysis_in(const afe_listeners *listeners) {
    for (size_t i = 0; i < listeners->count; i++)
        if (listeners->listener[i]->clamp_line == on_line) return (clamp *)listeners->listener[i];
    return NULL;
}

double afe_clamp_band(const afe_clamp_analysis *analysis) { return analysis->band; }

bool afe_clamp_subscribe(afe_clamp_analysis *analysis, double band, afe_black_line_fn *listener, void *user,
                         afe_fault *fault) {
    analysis->subscriber = listener;
    analysis->user = user;
    if (!analysis->band_given) analysis->band = band;
    return start_logs(analysis, fault);
}
