#include "sim/export/probe.h"

#include "sim/run/session.h"

#include <math.h>

bool afe_probe_open(afe_probe *probe, const afe_run_context *run, afe_input input, afe_fault *fault) {
    *probe = (afe_probe){.input = input, .driven = NAN};
    const int channel = input == AFE_CCDIN_B;
    if (input <= AFE_CCDIN_B && run->sensor[channel]) {
        const char *scene = channel && run->layout->scene_b ? run->layout->scene_b : run->layout->scene;
        if (!afe_scene_is_pattern(scene) && !afe_can_be_read_again(scene)) return true;
        probe->sensor = afe_sensor_create(run->layout, afe_options_of(run->chip), channel, fault);
        return probe->sensor != NULL;
    }
    if (!run->waveform[input] || !afe_can_be_read_again(run->waveform[input]->file)) return true;
    probe->file = afe_waveform_open(run->waveform[input], NULL, fault);
    return probe->file != NULL;
}

void afe_probe_close(afe_probe *probe) {
    if (probe->sensor) afe_sensor_destroy(probe->sensor);
    if (probe->file) afe_waveform_close(probe->file);
}

void afe_probe_resume(afe_probe *probe, const afe_run_context *run) {
    if (probe->sensor) afe_sensor_copy_state(probe->sensor, run->sensor[probe->input == AFE_CCDIN_B]);
}

void afe_probe_follow(afe_probe *probe, const afe_change *change) {
    const int shift = probe->input == AFE_CCDIN_B ? AFE_CHANNEL_B : 0;
    if (change->kind == AFE_CHANGE_INPUT && change->input == probe->input) probe->driven = change->value;
    if (change->kind == AFE_CHANGE_PINS && probe->sensor)
        afe_sensor_clock(probe->sensor, change->time, change->high >> shift & AFE_SENSOR_PINS,
                         change->unknown >> shift & AFE_SENSOR_PINS);
}

double afe_probe_volts(afe_probe *probe, afe_time time) {
    /* In a live simulator the sensor reaches the chip through the user's wiring, which may change the voltage. */
    if (probe->sensor && isnan(probe->driven)) return afe_sensor_volts(probe->sensor, time);
    if (!probe->file) return probe->driven;
    afe_fault outside;
    const double volts = afe_waveform_volts(probe->file, time);
    return afe_waveform_ok(probe->file, &outside) ? volts : NAN;
}
