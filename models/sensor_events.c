/* A sensor model that is attached to a channel: its clocks go to it, and its events to the monitors. */
#include "models/chip.h"

static void on_sensor_reset(void *user, afe_time time) {
    afe_notify_sensor_reset(&((afe_channel *)user)->monitors, &time);
}

static void on_sensor_charge(void *user, const afe_sensor_charge *charge) {
    afe_channel *channel = user;
    channel->sensor.charge_came = true;
    afe_notify_sensor_charge(&channel->monitors, charge);
}

static void on_sensor_line(void *user, const afe_sensor_line *line) {
    afe_channel *channel = user;
    /* Scoring may start anew at such a line, so the monitors first get the words from before it. */
    if (line->begins_frame || channel->sensor.unsynchronised) afe_flush(channel->chip);
    channel->sensor.unsynchronised = line->unsynchronised;
    afe_notify_sensor_line(&channel->monitors, line);
}

static void on_sensor_h_edge(void *user, const afe_pin_change *at) {
    afe_notify_h_edge(&((afe_channel *)user)->monitors, at);
}

static void on_sensor_vertical(void *user, const afe_vertical_event *event) {
    afe_notify_vertical(&((afe_channel *)user)->monitors, event);
}

void afe_attach_sensor(afe_chip *chip, int channel, const afe_sensor_ops *ops, void *sensor, bool wired) {
    afe_sensor_port *port = &chip->channel[channel].sensor;
    const afe_sensor_listener listener = {&chip->channel[channel], on_sensor_reset,  on_sensor_charge,
                                          on_sensor_line,          on_sensor_h_edge, on_sensor_vertical};
    *port = (afe_sensor_port){.ops = ops, .sensor = sensor, .wired = ops && wired};
    if (ops && ops->connect) port->geometry = ops->connect(sensor, &listener);
}

void afe_reach_sensors(afe_chip *chip) {
    for (int i = 0; i < chip->channels; i++) {
        const afe_sensor_port *port = &chip->channel[i].sensor;
        if (port->ops && port->ops->reach) port->ops->reach(port->sensor, chip->now);
    }
}

void afe_disconnect_sensors(afe_chip *chip) {
    afe_reach_sensors(chip);
    for (int i = 0; i < chip->channels; i++) {
        const afe_sensor_port *port = &chip->channel[i].sensor;
        if (port->ops && port->ops->connect) port->ops->connect(port->sensor, NULL);
    }
}

void afe_clock_sensor(const afe_channel *channel, afe_time time) {
    const afe_chip *chip = channel->chip;
    const afe_sensor_port *port = &channel->sensor;
    if (!port->wired || !chip->started) return;
    port->ops->clock(port->sensor, time, afe_pins_of(channel->index, afe_all_high(chip)) & AFE_SENSOR_PINS,
                     afe_pins_of(channel->index, chip->levels.unknown & ~chip->own_driven) & AFE_SENSOR_PINS);
}
