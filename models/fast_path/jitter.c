/* With jitter, each timestamp is traced to the step that set it, and then moves as that step does. */
#include "models/fast_path/fast_path.h"

typedef struct {
    const afe_driven_period *driven;
    afe_time tID;
    int64_t periods; /* by which the state has been moved on */
    bool failed;
} tracer;

/* A timestamp is the time of a step, or of the sample that follows it. */
static afe_timestamp trace_timestamp(tracer *self, afe_time time) {
    const afe_burst *burst = self->driven->burst;
    afe_timestamp found = {NULL, time};
    int matches = 0;
    for (int64_t index = self->driven->index - 1; index <= self->driven->index; index++) {
        const afe_time offset = time - burst->start - index * burst->period;
        const int32_t *jitter = burst->jitter + (size_t)index * burst->steps;
        for (size_t i = 0; i < burst->steps && offset >= 0 && offset <= burst->period; i++) {
            const afe_time after = offset - burst->step[i].offset - jitter[i] * AFE_PS;
            if (!burst->step[i].which ||
                (after && (after != self->tID || !(burst->step[i].which & AFE_SAMPLING_CLOCKS))))
                continue;
            found.jitter = &jitter[i];
            matches++;
        }
    }
    self->failed |= matches != 1;
    return found;
}

static afe_time jitter_change(afe_timestamp from, size_t steps, int64_t periods) {
    return (from.jitter[(size_t)periods * steps] - *from.jitter) * AFE_PS;
}

static afe_time retimed(void *user, afe_time time) {
    tracer *self = user;
    const afe_burst *burst = self->driven->burst;
    const afe_timestamp from = trace_timestamp(self, time - self->periods * burst->period);
    return from.jitter ? time + jitter_change(from, burst->steps, self->periods) : time;
}

static void retime_all(afe_chip *chip, tracer *self) {
    afe_channel *channel = chip->channel;
    const afe_period_steps *steps = &self->driven->steps;
    for (size_t i = 0; i < steps->count; i++)
        if (steps->step[i].by == self->driven->burst->period)
            *steps->step[i].figure = retimed(self, *steps->step[i].figure);
    channel->path.held.time = retimed(self, channel->path.held.time);
    const afe_sensor_port *port = &channel->sensor;
    if (port->ops && port->ops->retime) port->ops->retime(port->sensor, retimed, self);
}

bool afe_trace_timestamps(afe_chip *chip, const afe_driven_period *driven, afe_pixel_times *times) {
    const afe_datapath *path = &chip->channel[0].path;
    const afe_sample_times *samples = &chip->channel[0].sampler.times;
    const size_t last = path->count - 1;
    tracer self = {driven, chip->config.tID, 0, false};
    retime_all(chip, &self); /* by no period: this only shows that it can be done */
    *times = (afe_pixel_times){
        .edge = trace_timestamp(&self, path->edge_times[last]),
        .word = trace_timestamp(&self, path->word_time[last] - chip->config.tOD),
        .sample = trace_timestamp(&self, path->sample_time[last]),
        .reference = trace_timestamp(&self, samples->reference_taken),
        .data = trace_timestamp(&self, samples->data_taken),
        .pulse_start = trace_timestamp(&self, samples->reference_taken - self.tID - samples->restore_pulse)};
    times->word.time += chip->config.tOD;
    times->pulse_start.time += self.tID;
    return !self.failed;
}

static void fill_times(afe_time *time, const afe_burst *burst, afe_timestamp from, int64_t done, size_t count) {
    const size_t steps = burst->steps;
    const afe_time period = burst->period;
    const int32_t *jitter = from.jitter + (size_t)done * steps;
    afe_time unmoved = from.time - *from.jitter * AFE_PS + done * period;
    for (size_t i = 0; i < count; i++) time[i] = (unmoved += period) + *(jitter += steps) * AFE_PS;
}

void afe_add_jittered_times(afe_chip *chip, const afe_burst *burst, const afe_pixel_times *times, int64_t done,
                            size_t count) {
    afe_datapath *path = &chip->channel[0].path;
    afe_scratch *scratch = &chip->scratch;
    fill_times(path->edge_times + path->count, burst, times->edge, done, count);
    fill_times(path->word_time + path->count, burst, times->word, done, count);
    fill_times(path->sample_time + path->count, burst, times->sample, done, count);
    fill_times(scratch->reference_time, burst, times->reference, done, count);
    fill_times(scratch->data_time, burst, times->data, done, count);
    fill_times(scratch->pulse, burst, times->pulse_start, done, count);
    for (size_t i = 0; i < count; i++) scratch->pulse[i] = scratch->reference_time[i] - scratch->pulse[i];
}

void afe_retime_state(afe_chip *chip, const afe_driven_period *driven, int64_t periods) {
    retime_all(chip, &(tracer){driven, chip->config.tID, periods, false});
}
