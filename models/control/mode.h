/* What the registers and STBY make of a channel: its input, its pins' polarities, its power state and its gains. */
#ifndef AFE_CONTROL_MODE_H
#define AFE_CONTROL_MODE_H

#include "models/chips/config.h"
#include "models/chips/pins.h"
#include "models/control/registers.h"
#include "models/stages/datapath.h"

typedef struct {
    uint32_t active_low; /* with DATACLK where its active edge falls */
    uint32_t in_use;     /* the inputs that the mode needs */
    uint32_t readable;   /* those, and HD and VD, which are followed even before steering is switched on */
    uint32_t judged;     /* the pins, internal ones too, whose faults would matter now */
    bool running;        /* its words can be used, now or after recovery */
    bool ccd, transparent, steerable, steered;
    afe_power power;
    afe_time valid_from; /* the end of the latest recovery */
} afe_mode;

void afe_mode_power_on(afe_mode *mode, const afe_config *config);

/* Returns the pins whose polarity or use has changed, or that are judged again. */
uint32_t afe_mode_update(afe_mode *mode, const afe_config *config, const afe_registers *registers, bool stby,
                         afe_time time);

afe_path_settings afe_mode_path_settings(const afe_mode *mode, const afe_config *config, const afe_registers *registers,
                                         int channel, afe_time time);

afe_input afe_selected_input(const afe_registers *registers, int channel);
uint32_t afe_selected_active_low(const afe_registers *registers);

#endif
