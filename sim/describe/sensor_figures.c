#include "sim/describe/sensor_figures.h"

#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    afe_listener listener;
    const afe_run_context *run;
} figures;

static const char *const members[AFE_MAX_CHANNELS] = {"sensor", "sensor_b"};

static json_t *exposure_json(const afe_exposures *all, afe_time time) {
    return afe_json_number(all->count ? afe_nanoseconds(time) : NAN);
}

static json_t *sensor_json(const afe_sensor *sensor) {
    const afe_transfer *transfer = afe_sensor_transfer(sensor);
    const afe_exposures *all = &transfer->exposures;
    json_t *json = json_pack("{ss sI sI}", "clocking", afe_family_name(transfer->family), "cycles",
                             (json_int_t)transfer->shown.cycles, "readouts", (json_int_t)transfer->shown.readouts);
    return afe_json_if(afe_json_put(json, "exposure_ns", exposure_json(all, all->last)) &&
                           afe_json_put(json, "shortest_exposure_ns", exposure_json(all, all->shortest)) &&
                           afe_json_put(json, "longest_exposure_ns", exposure_json(all, all->longest)),
                       json);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const afe_run_context *run = ((figures *)listener)->run;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (run->sensor[channel] && afe_sensor_transfer(run->sensor[channel]) &&
            !afe_json_put(result, members[channel], sensor_json(run->sensor[channel])))
            return afe_fail_memory(fault);
    return true;
}

static bool open_figures(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    if (!run->layout) return true;
    const afe_clocking_settings *clocking = &run->layout->clocking;
    if (clocking->exposure && !(afe_clocking_pins(clocking) & (AFE_PIN(AFE_SG) | AFE_PIN(AFE_SH))))
        afe_note(run->notes, "sensor.exposure has no effect: a %s sensor has no SG or SH to end an exposure",
                 afe_family_name(clocking->family));
    if (clocking->family == AFE_SYNC) return true;
    figures *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->run = run;
    self->listener.finish = finish;
    return true;
}

static afe_shown time_at(const json_t *sensor, const char *name) {
    return afe_show_time(afe_from_seconds(afe_json_number_at(sensor, name) / 1e9));
}

static void summary(const json_t *result, FILE *to) {
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        const json_t *sensor = json_object_get(result, members[channel]);
        if (!sensor) continue;
        const int64_t cycles = afe_json_count_at(sensor, "cycles"), readouts = afe_json_count_at(sensor, "readouts");
        const double shortest = afe_json_number_at(sensor, "shortest_exposure_ns");
        fprintf(to, "\nSensor%s (%s): %" PRId64 " row transfer%s, %" PRId64 " read-out%s", channel ? " B" : "",
                afe_json_text_at(sensor, "clocking"), cycles, cycles == 1 ? "" : "s", readouts,
                readouts == 1 ? "" : "s");
        if (!isnan(shortest)) fprintf(to, "; the last exposure was %s", time_at(sensor, "exposure_ns").text);
        if (shortest < afe_json_number_at(sensor, "longest_exposure_ns"))
            fprintf(to, " (all: %s to %s)", time_at(sensor, "shortest_exposure_ns").text,
                    time_at(sensor, "longest_exposure_ns").text);
        fputc('\n', to);
    }
}

const afe_listener_kind afe_sensor_figures = {.open = open_figures, .summary = summary};
