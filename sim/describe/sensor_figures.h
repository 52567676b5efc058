/* For a sensor that is clocked by its own pins, the result's `sensor`: its family, cycles, read-outs and exposure. */
#ifndef AFE_DESCRIBE_SENSOR_FIGURES_H
#define AFE_DESCRIBE_SENSOR_FIGURES_H

#include "sim/run/listener.h"

extern const afe_listener_kind afe_sensor_figures;

#endif
