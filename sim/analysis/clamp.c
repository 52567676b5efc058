/* The clamp's figures in a run: finds the disturbances, and hands each line to the log, the record and expect.settle.
 */
#include "models/base/quantity.h"
#include "sim/analysis/expect.h"
#include "sim/export/json.h"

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

typedef struct {
    afe_sink sink;
    const afe_run_context *run;
    double gain, hurried_gain, range, top_code;
    afe_time supply_step_at;
    channel_state channel[AFE_MAX_CHANNELS];
    afe_expect_settle *expect;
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

static void on_line(afe_sink *sink, const afe_clamp_line *record) {
    clamp *self = (clamp *)sink;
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
    afe_expect_settle_add(self->expect, &line);
    if (self->record) write_record(self->record, record);
}

static const char *gain_grade(const afe_run_context *run) {
    if (afe_scenario_has(run->scenario, "params.clamp_gain")) return "set";
    return afe_grade_name(afe_part_param(run->part, AFE_P_CLAMP_GAIN)->grade);
}

static bool finish(afe_sink *sink, json_t *result, afe_fault *fault) {
    clamp *self = (clamp *)sink;
    const char *grade = gain_grade(self->run);
    bool ok = afe_json_put(result, "clamp", afe_settling_log_finish(self->channel[0].log, self->gain, grade));
    if (ok && self->channel[1].log)
        ok = afe_json_put(json_object_get(result, "clamp"), "b",
                          afe_settling_log_finish(self->channel[1].log, self->gain, grade));
    if (!ok || !afe_json_put(result, "expectations", json_array())) return afe_fail_memory(fault);
    return afe_expect_settle_finish(self->expect, result, fault);
}

static void destroy(afe_sink *sink) {
    clamp *self = (clamp *)sink;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) free(self->channel[channel].log);
    afe_expect_settle_destroy(self->expect);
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

bool afe_clamp_open(const afe_run_context *run, afe_sinks *sinks, afe_fault *fault) {
    clamp *self = afe_sink_append(sinks, sizeof *self, fault);
    if (!self) return false;
    self->sink = (afe_sink){.clamp_line = on_line, .finish = finish, .destroy = destroy};
    self->run = run;
    read_chip(self);

    const afe_expect_entry section = {.run = run, .prefix = "clamp."};
    settings given = {0};
    double band = 1;
    if (!afe_scenario_take(run->scenario, section.prefix, keys, &given, fault) ||
        !afe_expect_size(&section, "band", given.band, &band, fault) ||
        !afe_expect_settle_open(run, band, &self->expect, fault))
        return false;
    if (!given.band && self->expect) band = afe_expect_settle_band(self->expect);
    for (int channel = 0; channel < run->part->family->channels; channel++)
        if (!(self->channel[channel].log = afe_settling_log_create(band))) return afe_fail_memory(fault);
    return open_record(self, given.record, fault);
}
