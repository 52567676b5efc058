#include "sim/clamp/clamp.h"

#include "models/base/quantity.h"
#include "sim/clamp/gains.h"
#include "sim/clamp/tape.h"
#include "sim/io/json.h"
#include "sim/scenario/bound.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    const char *band, *record;
    bool holds_for;
} settings;

static const afe_key keys[] = {
    {"band", AFE_KEY_TEXT, offsetof(settings, band), NULL, NULL, 0, 0, "how near the clamp level counts as settled"},
    {"record", AFE_KEY_PATH, offsetof(settings, record), NULL, NULL, 0, 0,
     "a CSV file with a row for each CLPOB pulse"},
    {"holds_for", AFE_KEY_BOOL, offsetof(settings, holds_for), "true", NULL, 0, 0,
     "find the loop gains at which expect.settle is met"},
    {0},
};

_Static_assert(AFE_PARAM_COUNT <= 64, "a set of parameters is one word");
#define PARAM_BIT(id) (UINT64_C(1) << (id))

typedef struct {
    afe_line_source source;
    afe_settling_log *log;
    afe_tape *tape; /* may be NULL */
    afe_gain_log *gains;
    const afe_datapath *path;
    uint64_t rests_on; /* the parameters, other than the loop's gain, that have shaped the figures */
} channel_state;

typedef struct afe_clamp_analysis {
    afe_listener listener;
    const afe_run_context *run;
    settings given;
    double band;
    channel_state channel[AFE_MAX_CHANNELS];
    afe_gain_log gains[AFE_MAX_CHANNELS];
    afe_black_line_fn *subscriber;
    void *user;
    FILE *record;
} clamp;

static int channels(const clamp *self) { return self->run->part->family->channels; }
static double clamp_gain(const clamp *self) { return afe_param_value(self->run->chip, AFE_P_CLAMP_GAIN); }

static bool is_set(const afe_run_context *run, afe_param_id id) {
    char key[64];
    snprintf(key, sizeof key, "params.%s", afe_param_kind_of(id)->name);
    return afe_scenario_has(run->scenario, key);
}

static bool is_assumed(const afe_run_context *run, afe_param_id id) {
    const afe_param *param = afe_part_param(run->part, id);
    return param && param->grade != AFE_DOCUMENTED && !is_set(run, id);
}

/* ---- During the run ---- */

static void on_settings(void *user, const afe_path_settings *now) {
    channel_state *state = user;
    afe_lines_take_settings(&state->source, now);
    afe_gain_log_add(state->gains, now);
    if (state->tape) afe_tape_take_settings(state->tape, now);
}

static void on_feedback(void *user, size_t first, size_t count) {
    afe_tape_take_records(((channel_state *)user)->tape, first, count);
}

static afe_true_black true_black(void *user, afe_time time) {
    return afe_lines_true_black(&((channel_state *)user)->source, time);
}

static uint64_t parameters_behind(const clamp *self, const channel_state *state, const afe_black_line *line) {
    const afe_path_settings *now = &state->source.settings;
    uint64_t used = state->path->input_clamp.value != 0 ? PARAM_BIT(AFE_P_INPUT_CLAMP_GAIN) : 0;
    if (fabs(line->record.correction) >= now->range) {
        const bool wider = now->range * state->path->lsb > afe_param_value(self->run->chip, AFE_P_CLAMP_RANGE);
        used |= PARAM_BIT(wider ? AFE_P_CLAMP_BLACK_RANGE : AFE_P_CLAMP_RANGE);
    }
    if (!line->causes) return used;
    if (now->loop_gain != clamp_gain(self)) used |= PARAM_BIT(AFE_P_CLPSPEED_FACTOR);
    if (line->causes & AFE_CAUSE_BIT(AFE_CAUSE_LEVEL)) used |= PARAM_BIT(AFE_P_CLAMP_LEVEL_DIRECT);
    if (now->fast_update && (state->path->fast_left || line->causes & AFE_CAUSE_BIT(AFE_CAUSE_GAIN)))
        used |= PARAM_BIT(AFE_P_FASTUPDATE_FACTOR) | PARAM_BIT(AFE_P_FASTUPDATE_PIXELS);
    return used;
}

static void write_record(FILE *to, const afe_black_line *black) {
    const afe_clamp_line *line = &black->record;
    fprintf(to, "%" PRId64 ",%s,%c,%" PRId64, line->line, afe_show_number(afe_nanoseconds(line->time), 16).text,
            'A' + line->channel, line->pixels);
    const double cells[] = {line->mean,       line->level,   line->mean - line->level,
                            line->correction, line->gain_db, line->loop_gain};
    for (size_t i = 0; i < AFE_COUNT(cells); i++) fprintf(to, ",%s", afe_show_number(cells[i], 9).text);
    fprintf(to, ",%d,%d,%s\n", line->valid, black->clipped, afe_show_number(black->loop_error, 9).text);
}

static void on_line(afe_listener *listener, const afe_clamp_line *record) {
    clamp *self = (clamp *)listener;
    channel_state *state = &self->channel[record->channel];
    const afe_black_line line = afe_lines_take_pulse(&state->source, afe_clamp_pulse_of(record));
    state->rests_on |= parameters_behind(self, state, &line);
    afe_settling_log_add(state->log, &line);
    if (self->subscriber) self->subscriber(self->user, &line);
    if (self->record) write_record(self->record, &line);
}

/* ---- The result ---- */

static json_t *assumptions_json(const clamp *self) {
    const uint64_t used = PARAM_BIT(AFE_P_CLAMP_GAIN) | self->channel[0].rests_on | self->channel[1].rests_on;
    json_t *json = json_object();
    bool ok = true;
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        if (!(used & PARAM_BIT(id)) || !is_assumed(self->run, (afe_param_id)id)) continue;
        const afe_param_kind *kind = afe_param_kind_of((afe_param_id)id);
        const double value = afe_param_value(self->run->chip, (afe_param_id)id);
        ok &= afe_json_put(json, kind->name,
                           json_string(afe_show_quantity(value, *kind->unit == '#' ? "" : kind->unit).text));
    }
    return afe_json_if(ok, json);
}

static json_t *channel_json(const clamp *self, int channel) {
    const afe_run_context *run = self->run;
    const char *grade =
        is_set(run, AFE_P_CLAMP_GAIN) ? "set" : afe_grade_name(afe_part_param(run->part, AFE_P_CLAMP_GAIN)->grade);
    if (!afe_ccdin_has_source(run->chip, channel)) afe_settling_log_has_no_input(self->channel[channel].log);
    return afe_settling_log_finish(self->channel[channel].log, clamp_gain(self), grade);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    clamp *self = (clamp *)listener;
    if (!afe_json_put(result, "gains", afe_gains_json(self->run, self->gains)) ||
        !afe_json_put(result, "clamp", channel_json(self, 0)))
        return afe_fail_memory(fault);
    json_t *figures = json_object_get(result, "clamp");
    return (afe_json_put(figures, "assumed", assumptions_json(self)) &&
            (channels(self) == 1 || afe_json_put(figures, "b", channel_json(self, 1)))) ||
           afe_fail_memory(fault);
}

static void print(const json_t *result, FILE *to) {
    const json_t *figures = json_object_get(result, "clamp");
    afe_gains_print(json_object_get(result, "gains"), to);
    if (afe_json_count_at(figures, "lines") || afe_json_count_at(json_object_get(figures, "b"), "lines"))
        fputc('\n', to);
    afe_settling_print(figures, to);
}

/* ---- Opening and closing ---- */

static void destroy(afe_listener *listener) {
    clamp *self = (clamp *)listener;
    for (int channel = 0; channel < channels(self); channel++) {
        afe_datapath_of(self->run->chip, channel)->probe = (afe_path_probe){0};
        free(self->channel[channel].log);
        afe_tape_destroy(self->channel[channel].tape);
    }
    free(self);
}

static bool open_record(clamp *self, const char *path, afe_fault *fault) {
    if (!path || !self->run->outputs) return true;
    self->record = afe_outputs_open(self->run->outputs, path, fault);
    if (!self->record) return afe_scenario_blame(self->run->scenario, "clamp.record", fault);
    fputs("line,time_ns,channel,pixels,mean,level,error,correction,gain_db,loop_gain,valid,clipped,loop_error\n",
          self->record);
    return true;
}

static bool start_logs(clamp *self, afe_fault *fault) {
    for (int channel = 0; channel < channels(self); channel++) {
        free(self->channel[channel].log);
        self->channel[channel].log = afe_settling_log_create(self->band, true);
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
    for (int channel = 0; channel < channels(self); channel++) {
        channel_state *state = &self->channel[channel];
        afe_datapath *path = afe_datapath_of(run->chip, channel);
        *state =
            (channel_state){.source = {.run = run, .channel = channel}, .gains = &self->gains[channel], .path = path};
        path->probe = (afe_path_probe){.user = state, .settings = on_settings, .black = true_black};
        if (run->sensor[channel] && run->layout) path->probe.source_noise = run->layout->read_noise;
    }
    if (!afe_scenario_take(run->scenario, "clamp.", keys, &self->given, fault)) return false;
    if (!afe_size_read(run->part, self->given.band, &self->band, fault))
        return afe_scenario_blame(run->scenario, "clamp.band", fault);
    return start_logs(self, fault) && open_record(self, self->given.record, fault);
}

const afe_listener_kind afe_clamp_figures = {.open = open_clamp, .summary = print};

/* ---- For the expectations ---- */

afe_clamp_analysis *afe_clamp_analysis_in(const afe_listeners *listeners) {
    for (size_t i = 0; i < listeners->count; i++)
        if (listeners->listener[i]->clamp_line == on_line) return (clamp *)listeners->listener[i];
    return NULL;
}

double afe_clamp_band(const afe_clamp_analysis *analysis) { return analysis->band; }

static bool start_tapes(clamp *self, afe_fault *fault) {
    if (!self->given.holds_for || !self->run->outputs || !is_assumed(self->run, AFE_P_CLAMP_GAIN)) return true;
    for (int channel = 0; channel < channels(self); channel++) {
        self->channel[channel].tape = afe_tape_create(self->run, channel);
        if (!self->channel[channel].tape) return afe_fail_memory(fault);
        afe_datapath_of(self->run->chip, channel)->probe.feedback = on_feedback;
    }
    return true;
}

bool afe_clamp_subscribe(afe_clamp_analysis *analysis, double band, afe_black_line_fn *listener, void *user,
                         afe_fault *fault) {
    analysis->subscriber = listener;
    analysis->user = user;
    if (!analysis->given.band) analysis->band = band;
    return start_logs(analysis, fault) && start_tapes(analysis, fault);
}

int64_t afe_clamp_recorded(const afe_clamp_analysis *analysis) {
    if (!analysis->channel[0].tape) return -1;
    int64_t pixels = 0;
    for (int channel = 0; channel < channels(analysis); channel++)
        pixels += afe_tape_length(analysis->channel[channel].tape);
    return pixels;
}

bool afe_clamp_replay(afe_clamp_analysis *analysis, double gain, afe_fault *fault) {
    for (int channel = 0; channel < channels(analysis); channel++)
        if (!afe_tape_play(analysis->channel[channel].tape, gain / clamp_gain(analysis), analysis->subscriber,
                           analysis->user, fault))
            return false;
    return true;
}
