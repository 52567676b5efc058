/* The table of monitors, and how an event reaches them. A new monitor is one file, and one line here. They are
 * notified in this order. */
#ifndef AFE_CHECKS_MONITORS_H
#define AFE_CHECKS_MONITORS_H

#include "models/checks/monitor.h"

// clang-format off
#define AFE_MONITORS(X, hook) \
    X(clock_period, hook) \
    X(cds_timing, hook) \
    X(dataclk_position, hook) \
    X(pixel_slip, hook) \
    X(clamp_pulses, hook) \
    X(sync_timing, hook) \
    X(serial_timing, hook) \
    X(serial_frames, hook) \
    X(register_values, hook) \
    X(required_bits, hook) \
    X(power_on, hook) \
    X(trace_inputs, hook) \
    X(unknown_level, hook) \
    X(sample_window, hook) \
    X(input_range, hook) \
    X(clamp_range, hook) \
    X(capture, hook) \
    X(attached, hook) \
    X(signal_levels, hook) \
    X(lines, hook) \
    X(clock_rhythm, hook) \
    X(stops, hook) \
    X(census, hook) \
    X(delivery, hook) \
    X(channels, hook) \
    X(window_use, hook) \
    X(lost_writes, hook) \
    X(conflicts, hook) \
    X(phase_sequence, hook) \
    X(gate_pulses, hook) \
    X(readout, hook) \
    X(h_clocks, hook) \
    X(clamp_position, hook) \
    X(clamp_rhythm, hook) \
    X(packets, hook) \
    X(pixels, hook) \
    X(scoreboard, hook) \
    X(late_polarity, hook)
// clang-format on

#define AFE_DECLARE_MONITOR(name, hook) extern const afe_monitor afe_##name##_monitor;
#define AFE_NUMBER_MONITOR(name, hook) AFE_MONITOR_##name,
AFE_MONITORS(AFE_DECLARE_MONITOR, )
enum { AFE_MONITORS(AFE_NUMBER_MONITOR, ) AFE_MONITOR_COUNT };

const afe_monitor *afe_monitor_at(size_t index);

/* A channel's monitors. */
typedef struct {
    afe_observer observer[AFE_MONITOR_COUNT];
    afe_rule_state *rule[AFE_MONITOR_COUNT * AFE_MAX_RULES]; /* all of theirs, in order */
    size_t rules;
    void *states;
} afe_monitors;

/* A check that a part has. */
typedef struct {
    const char *id, *unit;
    const afe_check_kind *kind;
    const afe_limit *source;
    double limit; /* NAN where it has no figure */
} afe_part_check;

/* Puts up to AFE_MAX_CHECKS in `list`, and returns how many. */
size_t afe_part_checks(const afe_part *part, afe_part_check *list);

/* Both are false with no memory, and may be destroyed even then. */
bool afe_findings_create(afe_findings *findings, const afe_part *part);
bool afe_monitors_create(afe_monitors *monitors, const afe_view *view, afe_findings *findings);
void afe_findings_destroy(afe_findings *findings);
void afe_monitors_destroy(afe_monitors *monitors);

/* Whether the fast path must prove that the monitor's state repeats. */
bool afe_monitor_is_periodic(const afe_monitor *monitor);

/* afe_notify_shp_edge(monitors, edge) and so on. The models are compiled as one unit, so each becomes direct calls. */
#define AFE_CALL_MONITOR(name, hook)                                                                                   \
    if (afe_##name##_monitor.hook && (!afe_##name##_monitor.needs || afe_##name##_monitor.needs & has ||               \
                                      monitors->observer[AFE_MONITOR_##name].enabled))                                 \
        afe_##name##_monitor.hook(&monitors->observer[AFE_MONITOR_##name], event);
/* Only a part that has all of `pins` has the event. */
#define AFE_PIN_NOTIFIER(hook, type, pins)                                                                             \
    static inline void afe_notify_##hook(afe_monitors *monitors, const type *event) {                                  \
        const uint32_t has = (pins);                                                                                   \
        AFE_MONITORS(AFE_CALL_MONITOR, hook)                                                                           \
    }
#define AFE_NOTIFIER(hook, type) AFE_PIN_NOTIFIER(hook, type, 0)

AFE_PIN_NOTIFIER(dataclk_edge, afe_edge, AFE_PIXEL_CLOCKS)
AFE_PIN_NOTIFIER(dataclk_return, afe_edge, AFE_PIXEL_CLOCKS)
AFE_PIN_NOTIFIER(shp_start, afe_edge, AFE_PIXEL_CLOCKS)
AFE_PIN_NOTIFIER(shp_edge, afe_edge, AFE_PIXEL_CLOCKS)
AFE_PIN_NOTIFIER(shd_start, afe_edge, AFE_PIXEL_CLOCKS)
AFE_PIN_NOTIFIER(shd_edge, afe_edge, AFE_PIXEL_CLOCKS)
AFE_NOTIFIER(cli_rise, afe_edge)
AFE_NOTIFIER(cli_fall, afe_edge)
AFE_NOTIFIER(core_shd, afe_edge)
AFE_NOTIFIER(placement, afe_placement)
AFE_NOTIFIER(sensor_sample, afe_sensor_sample)
AFE_NOTIFIER(sensor_reset, afe_time)
AFE_NOTIFIER(sensor_charge, afe_sensor_charge)
AFE_NOTIFIER(sensor_line, afe_sensor_line)
AFE_NOTIFIER(h_edge, afe_pin_change)
AFE_NOTIFIER(vertical, afe_vertical_event)
AFE_NOTIFIER(windows, afe_edge)
AFE_NOTIFIER(serial_bit, afe_pin_change)
AFE_NOTIFIER(pins, afe_pin_change)
AFE_NOTIFIER(restart, afe_span)
AFE_NOTIFIER(serial_frame, afe_frame)
AFE_NOTIFIER(configured, afe_time)
AFE_NOTIFIER(signals, afe_signals)
AFE_NOTIFIER(converted, afe_records)
AFE_NOTIFIER(feedback, afe_records)
AFE_NOTIFIER(words, afe_records)
AFE_NOTIFIER(start, afe_time)
AFE_NOTIFIER(gap, afe_time)
AFE_NOTIFIER(finish, afe_time)

#endif
