/* Each pin keeps its own last edges, so a slow serial frame is still there after thousands of pixels. A shot is taken
 * from them once time has passed its end. The probes get each change late, through a delay line, so that they have
 * not yet passed a shot's start when its trigger comes. */
#include "sim/report/scope/recorder.h"

#include "models/base/quantity.h"
#include "sim/export/probe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PINS = 2 * AFE_CHANNEL_B, SHOTS = AFE_MAX_CHANNELS + AFE_MAX_CHECKS, DELAY = 16384 };
enum { PERIODS_MEASURED = 3, PIXELS_AROUND_PULSE = 3, MOST_ANALOG_PIXELS = 30 };

static const double pixels_around_signal = 2.3, least_light_step = 0.01;

#define LINE_PULSES (AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK) | AFE_BIT(AFE_CLPDM) | AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD))

typedef struct {
    size_t count; /* ever; the last AFE_SHOT_EDGES are kept */
    afe_edge edge[AFE_SHOT_EDGES];
} pin_history;

typedef struct {
    size_t count;
    afe_shot_sample sample[AFE_SHOT_SAMPLES];
    afe_input input;
    double light; /* the latest pixel's signal, from the sensor model if there is one */
} channel_history;

struct afe_recorder {
    const afe_export *export;
    const afe_run_context *run; /* that the changes come from */
    afe_time now;
    afe_pins high, unknown;
    pin_history pin[PINS];
    channel_history channel[AFE_MAX_CHANNELS];

    afe_shot shot[SHOTS]; /* first each channel's signal, then the violations as they come */
    bool taken[SHOTS];
    size_t shots;
    afe_time next_shot, next_point; /* nothing is due before these */

    afe_probe probe[AFE_INPUT_COUNT];
    afe_time probed; /* how far the probes have gone */
    afe_change delayed[DELAY];
    size_t pushed, popped;
};

static const afe_edge *edge_back(const pin_history *pin, size_t back) {
    return &pin->edge[(pin->count - 1 - back) % AFE_SHOT_EDGES];
}

static size_t kept_of(size_t count, size_t room) { return count < room ? count : room; }

/* ---- Taking a shot ---- */

static void take_row(const pin_history *pin, const afe_shot *shot, afe_shot_row *row) {
    size_t back = 0;
    while (back + 1 < kept_of(pin->count, AFE_SHOT_EDGES) && edge_back(pin, back)->time > shot->from) back++;
    row->count = 0;
    for (back++; back-- > 0 && edge_back(pin, back)->time <= shot->to;) row->edge[row->count++] = *edge_back(pin, back);
}

static void take_shot(const afe_recorder *self, afe_shot *shot) {
    /* From the sensor's clocks to the serial port, as a data sheet would order them. */
    static const afe_pin order[] = {AFE_V1,  AFE_V2,      AFE_V3,    AFE_V4,    AFE_SG,   AFE_SUB,  AFE_SH,
                                    AFE_CLI, AFE_RG,      AFE_H1,    AFE_H2,    AFE_H3,   AFE_H4,   AFE_SHP,
                                    AFE_SHD, AFE_DATACLK, AFE_CLPOB, AFE_CLPDM, AFE_PBLK, AFE_HBLK, AFE_HD,
                                    AFE_VD,  AFE_STBY,    AFE_SL,    AFE_SCK,   AFE_SDATA};
    shot->rows = shot->samples = 0;
    for (size_t i = 0; i < AFE_COUNT(order) && shot->rows < AFE_SHOT_ROWS; i++) {
        const afe_pin pin = order[i] + shot->channel * AFE_CHANNEL_B;
        const bool at_fault = shot->at_fault & AFE_BIT(pin), driven = self->pin[pin].count > 1;
        afe_shot_row *row = &shot->row[shot->rows];
        row->pin = pin;
        take_row(&self->pin[pin], shot, row);
        shot->rows += at_fault || (driven && (shot->wanted & AFE_BIT(order[i]))) ||
                      (row->count > 1 && (shot->wanted_if_moving & AFE_BIT(order[i])));
    }
    const channel_history *channel = &self->channel[shot->channel];
    for (size_t i = channel->count - kept_of(channel->count, AFE_SHOT_SAMPLES); shot->analog && i < channel->count;
         i++) {
        const afe_shot_sample *sample = &channel->sample[i % AFE_SHOT_SAMPLES];
        if (sample->time >= shot->from && sample->time <= shot->to) shot->sample[shot->samples++] = *sample;
    }
}

static void take_shots_before(afe_recorder *self, afe_time time) {
    self->next_shot = AFE_NEVER;
    for (size_t i = 0; i < self->shots; i++) {
        afe_shot *shot = &self->shot[i];
        if (self->taken[i] || !shot->to) continue;
        self->taken[i] = shot->to < time;
        if (self->taken[i])
            take_shot(self, shot);
        else if (shot->to < self->next_shot)
            self->next_shot = shot->to;
    }
}

/* ---- The waveform ---- */

static afe_shot *shot_with_next_point(afe_recorder *self) {
    afe_shot *first = NULL;
    self->next_point = AFE_NEVER;
    for (afe_shot *shot = self->shot; shot < self->shot + self->shots; shot++) {
        if (!shot->analog || shot->points == AFE_SHOT_POINTS) continue;
        if (afe_shot_point_time(shot, shot->points) >= self->next_point) continue;
        self->next_point = afe_shot_point_time(shot, shot->points);
        first = shot;
    }
    return first;
}

static void probe_until(afe_recorder *self, afe_time time) {
    while (self->next_point <= time) {
        afe_shot *shot = shot_with_next_point(self);
        if (!shot || self->next_point > time) break;
        const bool passed = self->next_point < self->probed;
        if (!passed) self->probed = self->next_point;
        shot->volts[shot->points++] = passed ? NAN : afe_probe_volts(&self->probe[shot->input], self->probed);
    }
    self->probed = time;
}

static void pop_delayed(afe_recorder *self) {
    const afe_change *change = &self->delayed[self->popped++ % DELAY];
    probe_until(self, change->time);
    for (int input = 0; input < AFE_INPUT_COUNT; input++) afe_probe_follow(&self->probe[input], change);
}

static void push_delayed(afe_recorder *self, const afe_change *change) {
    if (self->pushed - self->popped == DELAY) pop_delayed(self);
    self->delayed[self->pushed++ % DELAY] = *change;
}

/* ---- Triggers ---- */

/* The median of the pin's last three periods, which neither a pause nor a runt moves; 0 if it has had too few. */
static afe_time period_of(const pin_history *pin) {
    if (pin->count < 2 * PERIODS_MEASURED + 2) return 0;
    afe_time sum = 0, least = AFE_NEVER, most = 0;
    for (size_t i = 0; i < PERIODS_MEASURED; i++) {
        const afe_time period = edge_back(pin, 2 * i)->time - edge_back(pin, 2 * i + 2)->time;
        sum += period;
        least = period < least ? period : least;
        most = period > most ? period : most;
    }
    return sum - least - most;
}

static afe_time pixel_period(const afe_recorder *self, int channel) {
    static const afe_pin clocks[] = {AFE_DATACLK, AFE_SHD, AFE_CLI};
    for (size_t i = 0; i < AFE_COUNT(clocks); i++) {
        const afe_time period = period_of(&self->pin[clocks[i] + channel * AFE_CHANNEL_B]);
        if (period) return period;
    }
    return afe_from_seconds(1 / self->export->run->part->rated_hz);
}

/* Arms the shot for `from` to `to`, and `margin` on each side. */
static void arm(afe_recorder *self, afe_shot *shot, afe_time from, afe_time to, afe_time margin) {
    const double longest = MOST_ANALOG_PIXELS * fmin(afe_seconds(pixel_period(self, shot->channel)), 1e-2);
    shot->from = from > margin ? from - margin : 0;
    shot->to = to < AFE_TIME_MAX - margin ? to + margin + 1 : AFE_TIME_MAX;
    shot->analog = shot->wanted != AFE_SERIAL_PINS && afe_seconds(shot->to - shot->from) <= longest;
    shot->input = self->channel[shot->channel].input;
    shot->points = 0;
    shot->end = shot->to;
    if (shot->analog && self->export->run->sensor[shot->channel]) shot->wanted |= AFE_BIT(AFE_RG) | AFE_BIT(AFE_H1);
    self->taken[shot - self->shot] = false;
    self->next_shot = self->next_point = 0;
}

/* The last fall of SL before `time`; `time` if there is none. */
static afe_time frame_start(const pin_history *sl, afe_time time) {
    for (size_t back = 0; back < kept_of(sl->count, AFE_SHOT_EDGES); back++)
        if (edge_back(sl, back)->level == AFE_LOW && edge_back(sl, back)->time < time) return edge_back(sl, back)->time;
    return time;
}

static void arm_serial(afe_recorder *self, afe_shot *shot, bool whole_frame) {
    const int shift = shot->channel * AFE_CHANNEL_B;
    const afe_time measured = period_of(&self->pin[AFE_SCK + shift]), period = measured ? measured : 100 * AFE_NS;
    const afe_time start = whole_frame ? frame_start(&self->pin[AFE_SL + shift], shot->until) : shot->since;
    const afe_time from = start < shot->since ? start : shot->since, share = (shot->until - from) / 10;
    shot->wanted = AFE_SERIAL_PINS;
    arm(self, shot, from, shot->until, share > period ? share : period);
}

static afe_shot *shot_of(const afe_recorder *self, const char *check) {
    return (afe_shot *)afe_recorder_violation_shot(self, check);
}

void afe_recorder_trigger(afe_recorder *self, const afe_violation *violation) {
    afe_shot *shot = shot_of(self, violation->check);
    if (!shot) shot = &self->shot[self->shots++];
    snprintf(shot->message, sizeof shot->message, "%s", violation->message);
    shot->measured = violation->measured;
    shot->light = self->channel[violation->channel].light;
    shot->check = violation->check;
    shot->channel = violation->channel;
    shot->since = violation->since < violation->time ? violation->since : violation->time;
    shot->until = violation->time;
    shot->at_fault = violation->pins;
    const afe_pins pins = violation->pins >> (violation->channel * AFE_CHANNEL_B);
    if (pins & AFE_SERIAL_PINS) {
        arm_serial(self, shot, isnan(violation->measured));
        return;
    }
    /* A pulse that counts in pixels needs more of them around it than an edge does. */
    const int pixels = (pins & LINE_PULSES) && !(pins & AFE_CHIP_CLOCKS) ? PIXELS_AROUND_PULSE : 1;
    const afe_time period = pixel_period(self, shot->channel), share = (shot->until - shot->since) / 6;
    const afe_time margin = afe_from_seconds((pixels + 0.1) * afe_seconds(period));
    shot->wanted = AFE_CHIP_CLOCKS;
    shot->wanted_if_moving = LINE_PULSES;
    arm(self, shot, shot->since, shot->until, share > margin ? share : margin);
}

void afe_recorder_prefer_light(afe_recorder *self, const afe_violation *violation) {
    const afe_shot *shot = shot_of(self, violation->check);
    if (!shot || !shot->analog || shot->channel != violation->channel) return;
    if (self->channel[shot->channel].light < 1.1 * shot->light + least_light_step) return;
    const bool of_one_pixel = self->now - violation->since < 2 * pixel_period(self, shot->channel);
    if (of_one_pixel && violation->pins == shot->at_fault &&
        afe_pins_of(shot->channel, violation->pins) & AFE_PIXEL_RATE_CLOCKS)
        afe_recorder_trigger(self, violation);
}

void afe_recorder_trigger_signal(afe_recorder *self, int channel, afe_time time) {
    afe_shot *shot = &self->shot[channel];
    shot->channel = channel;
    shot->since = shot->until = time;
    shot->wanted = AFE_CHIP_CLOCKS;
    shot->wanted_if_moving = LINE_PULSES;
    arm(self, shot, time, time, afe_from_seconds(pixels_around_signal * afe_seconds(pixel_period(self, channel))));
}

/* ---- Listening ---- */

static void record_pins(afe_recorder *self, const afe_change *change) {
    const afe_pins changed = (change->high ^ self->high) | (change->unknown ^ self->unknown);
    self->high = change->high;
    self->unknown = change->unknown;
    for (afe_pins left = changed; left; left &= left - 1) {
        const afe_pin index = __builtin_ctzll(left);
        pin_history *pin = &self->pin[index];
        const afe_level level = (afe_level)((self->high >> index & 1) + 2 * (self->unknown >> index & 1));
        pin->edge[pin->count++ % AFE_SHOT_EDGES] = (afe_edge){change->time, level};
    }
    if (changed & (AFE_SENSOR_PINS | AFE_SENSOR_PINS << AFE_CHANNEL_B)) push_delayed(self, change);
}

void afe_recorder_change(afe_recorder *self, const afe_change *change) {
    self->now = change->time;
    if (change->time > self->next_shot) take_shots_before(self, change->time);
    if (change->kind == AFE_CHANGE_PINS) record_pins(self, change);
    if (change->kind == AFE_CHANGE_INPUT) push_delayed(self, change);
    if (change->kind == AFE_CHANGE_CDS) {
        afe_sensor *sensor = self->run->sensor[change->channel];
        self->channel[change->channel].light = sensor ? afe_sensor_light(sensor) : fabs(change->value);
    }
    if (change->kind != AFE_CHANGE_REFERENCE && change->kind != AFE_CHANGE_SAMPLE) return;
    channel_history *channel = &self->channel[change->channel];
    channel->input = change->input;
    channel->sample[channel->count++ % AFE_SHOT_SAMPLES] =
        (afe_shot_sample){change->time, change->value, change->kind == AFE_CHANGE_REFERENCE};
}

void afe_recorder_pause(afe_recorder *self, afe_time end) {
    for (size_t i = 0; i < self->shots; i++)
        if (!self->taken[i] && end < self->shot[i].end) self->shot[i].end = end;
    take_shots_before(self, AFE_NEVER);
    while (self->popped < self->pushed) pop_delayed(self);
    probe_until(self, end);
}

void afe_recorder_resume(afe_recorder *self, const afe_run_context *run, afe_time time) {
    self->run = run;
    self->probed = time;
    self->high = self->unknown = ~(afe_pins)0;
    for (afe_pin pin = 0; pin < PINS; pin++) {
        self->pin[pin].count = 1;
        self->pin[pin].edge[0] = (afe_edge){time, AFE_Z};
    }
    for (int input = 0; input < AFE_INPUT_COUNT; input++) afe_probe_resume(&self->probe[input], run);
}

const afe_shot *afe_recorder_violation_shot(const afe_recorder *self, const char *check) {
    for (size_t i = AFE_MAX_CHANNELS; self && i < self->shots; i++)
        if (self->shot[i].check == check || strcmp(self->shot[i].check, check) == 0) return &self->shot[i];
    return NULL;
}

const afe_shot *afe_recorder_signal_shot(const afe_recorder *self, int channel) {
    return self && self->shot[channel].to ? &self->shot[channel] : NULL;
}

afe_recorder *afe_recorder_create(const afe_export *export, afe_fault *fault) {
    afe_recorder *self = calloc(1, sizeof *self);
    if (!self) return (void)afe_fail_memory(fault), NULL;
    self->export = export;
    self->shots = AFE_MAX_CHANNELS;
    afe_recorder_resume(self, export->run, 0);
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        self->channel[channel].input = (afe_input)(AFE_CCDIN + channel);
    for (int input = 0; input < AFE_INPUT_COUNT; input++) {
        if (afe_probe_open(&self->probe[input], export->run, (afe_input)input, fault)) continue;
        afe_recorder_destroy(self);
        return NULL;
    }
    return self;
}

void afe_recorder_destroy(afe_recorder *self) {
    for (int input = 0; self && input < AFE_INPUT_COUNT; input++) afe_probe_close(&self->probe[input]);
    free(self);
}
