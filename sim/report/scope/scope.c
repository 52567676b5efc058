#include "sim/report/scope/scope.h"

#include "models/checks/tally.h"

#include <math.h>
#include <stdlib.h>

enum { WORDS_BEFORE_TRIGGER = 4, ROWS_SEARCHED = 8, PERIODS_AROUND = 40, LONGEST_DRAWN = 500 /* times that */ };

/* A serial frame's length is not known beforehand. */
static const afe_time before_serial = 2 * AFE_MS, after_serial = 500 * AFE_US;

typedef struct {
    double largest; /* signal so far; negative before the first */
    afe_time largest_at;
    int64_t valid_words;
    uint32_t bright_pixel; /* a brightly lit pixel of the sensor model; 0 once it has come, or if there is none */
    afe_time bright_at;
} channel_moments;

/* A violation, or with a NULL `check` the largest signal. */
typedef afe_violation trigger;

struct afe_scope {
    afe_listener listener; /* of the second run */
    const afe_export *export;
    afe_recorder *recorder;
    channel_moments channel[AFE_MAX_CHANNELS];
    trigger trigger[AFE_MAX_CHECKS + AFE_MAX_CHANNELS];
    size_t triggers, fired;
    afe_time_window window[AFE_MAX_CHECKS + 2 * AFE_MAX_CHANNELS];
};

/* ---- The first run ---- */

/* Each new trigger needs a tenth more signal, so there are few however long the run. */
static void watch_signal(afe_scope *self, const afe_words *words) {
    channel_moments *channel = &self->channel[words->channel];
    double threshold = 1.1 * channel->largest + 1e-3, larger = 0;
#pragma omp simd reduction(+ : larger)
    for (size_t i = 0; i < words->count; i++) larger += fabs(words->cds[i]) > threshold ? 1.0 : 0.0;
    for (size_t i = 0; i < words->count && larger > 0; i++) {
        if (words->flags[i] & AFE_WORD_INVALID || channel->valid_words++ < WORDS_BEFORE_TRIGGER) continue;
        if (!(fabs(words->cds[i]) > threshold)) continue;
        channel->largest = fabs(words->cds[i]);
        channel->largest_at = words->sample_time[i];
        threshold = 1.1 * channel->largest + 1e-3;
        if (!self->export->run->run_again)
            afe_recorder_trigger_signal(self->recorder, words->channel, channel->largest_at);
    }
}

static void watch_bright_pixel(channel_moments *channel, const afe_words *words) {
    for (size_t i = 0; i < words->count && channel->bright_pixel; i++) {
        if (AFE_SPOT_ROW(words->spot[i]) != AFE_SPOT_ROW(channel->bright_pixel) ||
            AFE_SPOT_COLUMN(words->spot[i]) < AFE_SPOT_COLUMN(channel->bright_pixel) ||
            words->flags[i] & AFE_WORD_INVALID)
            continue;
        channel->bright_at = words->sample_time[i];
        channel->bright_pixel = 0;
    }
}

void afe_scope_words(afe_scope *self, const afe_words *words) {
    const afe_words wanted = afe_export_window(self->export, words);
    watch_signal(self, &wanted);
    watch_bright_pixel(&self->channel[words->channel], &wanted);
}

static bool find_bright_pixel(const afe_run_context *run, int channel, uint32_t *spot) {
    const afe_sensor_settings *layout = run->layout;
    const int64_t left = layout->columns.dummy + layout->columns.black_before, rows = afe_sensor_active_lines(layout);
    double *light = calloc((size_t)layout->columns.active + 1, sizeof *light), brightest = 0;
    if (!light) return false;
    for (int64_t i = 0; i < ROWS_SEARCHED; i++) {
        const int64_t row = layout->rows.black_before + rows * i / ROWS_SEARCHED;
        if (afe_sensor_picture_row(layout, row) < 0) continue;
        afe_sensor_scene(run->sensor[channel], afe_sensor_picture_row(layout, row), light);
        for (int64_t column = 1; column < layout->columns.active; column++) {
            const double both = fmin(light[column - 1], light[column]);
            if (both <= 1.5 * brightest) continue;
            brightest = both;
            *spot = (uint32_t)(row << 15 | (left + column));
        }
    }
    free(light);
    return true;
}

/* ---- The second run ---- */

static void fire_until(afe_scope *self, afe_time time) {
    for (; self->fired < self->triggers && self->trigger[self->fired].time <= time; self->fired++) {
        const trigger *due = &self->trigger[self->fired];
        if (due->check)
            afe_recorder_trigger(self->recorder, due);
        else
            afe_recorder_trigger_signal(self->recorder, due->channel, due->time);
    }
}

static void take_change(afe_listener *listener, const afe_change *change) {
    fire_until((afe_scope *)listener, change->time - 1);
    afe_recorder_change(((afe_scope *)listener)->recorder, change);
}

static void take_violation(afe_listener *listener, const afe_violation *violation) {
    afe_recorder_prefer_light(((afe_scope *)listener)->recorder, violation);
}

/* The end of the last window that opens before `time`. */
static afe_time recorded_until(const afe_scope *self, afe_time time) {
    afe_time end = 0;
    for (const afe_time_window *window = self->window; window < self->window + self->listener.windows; window++)
        if (window->from < time && window->to > end) end = window->to;
    return end;
}

static void resume(afe_listener *listener, const afe_run_context *run, afe_time time) {
    afe_scope *self = (afe_scope *)listener;
    const afe_time end = recorded_until(self, time);
    fire_until(self, end);
    afe_recorder_pause(self->recorder, end);
    afe_recorder_resume(self->recorder, run, time);
}

static void add_window(afe_scope *self, afe_time from, afe_time to, afe_time before, afe_time after) {
    self->window[self->listener.windows++] =
        (afe_time_window){from > before ? from - before : 0, to < AFE_TIME_MAX - after ? to + after : AFE_TIME_MAX};
}

static afe_time periods_around(const afe_run_context *run, int channel) {
    const int64_t words = afe_word_count(run->chip, channel);
    return words > PERIODS_AROUND ? afe_now(run->chip) / words * PERIODS_AROUND : afe_now(run->chip);
}

static void add_trigger(afe_scope *self, trigger one) {
    const bool serial = afe_pins_of(one.channel, one.pins) & AFE_SERIAL_PINS;
    const afe_time around = periods_around(self->export->run, one.channel);
    /* Of an interval of many lines, no edge could be seen. Its end is drawn. */
    if (!serial && (one.time - one.since) / LONGEST_DRAWN > around) one.since = one.time;
    size_t at = self->triggers++;
    for (; at && self->trigger[at - 1].time > one.time; at--) self->trigger[at] = self->trigger[at - 1];
    self->trigger[at] = one;
    const afe_time share = (one.time - one.since) / 5;
    add_window(self, one.since, one.time, share + (serial ? before_serial : around),
               share + (serial ? after_serial : around));
}

static void plan_second_run(afe_scope *self) {
    const afe_run_context *run = self->export->run;
    for (size_t i = 0; afe_check_at(run->chip, i); i++) {
        const afe_violation *first = afe_check_violation(afe_check_at(run->chip, i), 0);
        if (first && afe_can_draw(first, afe_now(run->chip))) add_trigger(self, *first);
    }
    const bool violated = self->triggers > 0;
    for (int i = 0; i < AFE_MAX_CHANNELS; i++) {
        const afe_time largest = self->channel[i].largest_at, bright = self->channel[i].bright_at;
        if (largest) add_trigger(self, (trigger){.channel = i, .since = largest, .time = largest});
        if (bright && violated) add_window(self, bright, bright, periods_around(run, i), periods_around(run, i));
    }
}

bool afe_scope_finish(afe_scope *self, afe_fault *fault) {
    const afe_run_context *run = self->export->run;
    afe_time end = afe_now(run->chip);
    if (run->run_again) {
        plan_second_run(self);
        if (self->triggers && !run->run_again(run, &self->listener, fault)) return false;
        fire_until(self, AFE_NEVER);
        if (recorded_until(self, AFE_NEVER) < end) end = recorded_until(self, AFE_NEVER);
    }
    afe_recorder_pause(self->recorder, end);
    return true;
}

afe_recorder *afe_scope_recorder(const afe_scope *self) { return self ? self->recorder : NULL; }

afe_scope *afe_scope_create(const afe_export *export, afe_fault *fault) {
    afe_scope *self = calloc(1, sizeof *self);
    if (!self) return (void)afe_fail_memory(fault), NULL;
    self->listener =
        (afe_listener){.change = take_change, .violation = take_violation, .opens = resume, .window = self->window};
    self->export = export;
    bool ok = true;
    for (int i = 0; i < AFE_MAX_CHANNELS && ok; i++) {
        self->channel[i].largest = -1;
        ok = !export->run->sensor[i] || find_bright_pixel(export->run, i, &self->channel[i].bright_pixel) ||
             afe_fail_memory(fault);
    }
    self->recorder = ok ? afe_recorder_create(export, fault) : NULL;
    if (self->recorder) return self;
    free(self);
    return NULL;
}

void afe_scope_destroy(afe_scope *self) {
    if (self) afe_recorder_destroy(self->recorder);
    free(self);
}
