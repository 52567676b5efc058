/* The VHPIDIRECT subprograms of afesim_core.vhd. VHDL has no hook at the end, so the run ends with the process. */
#include "sim/hosts/glue/hdl.h"

#include <stdlib.h>

/* The values of std_ulogic, in order. */
enum { LOGIC_U, LOGIC_X, LOGIC_0, LOGIC_1, LOGIC_Z, LOGIC_W, LOGIC_L, LOGIC_H };

/* The record step_t. */
typedef struct {
    int64_t now, nanosecond; /* in the simulator's ticks */
    double analog[3];
    uint8_t pins[32]; /* bit 0 first */
    int64_t delay;    /* 0 if no wake-up is due */
    double volts;
    int32_t violations, errors, status;
    uint8_t outputs[64]; /* bit 0 first */
    uint8_t stop;
} ghdl_step;

static void take_argument(void *live, const char *argument) { afe_live_arguments(live, 1, &argument); }

/* To VHDL the instance is an access value. */
AFE_API afe_instance *afe_ghdl_add(const char *model, const char *path, const char *settings, const char *inputs,
                                   const char *analog_inputs, const char *outputs) {
    static afe_live *simulation; /* GHDL runs one, and VHDL-93 has no other place to keep it */
    if (!simulation) {
        simulation = afe_hdl_create(NULL);
        afe_hdl_each_argument(take_argument, simulation);
    }
    return afe_hdl_add(simulation, model, path, settings, inputs, analog_inputs, outputs);
}

static void put_state(ghdl_step *step, const afe_live_state *state) {
    for (size_t bit = 0; bit < sizeof step->outputs; bit++)
        step->outputs[bit] = !(state->driven >> bit & 1) ? LOGIC_Z
                             : state->unknown >> bit & 1 ? LOGIC_X
                             : state->high >> bit & 1    ? LOGIC_1
                                                         : LOGIC_0;
    step->volts = state->volts;
    step->violations = (int32_t)state->violations;
    step->errors = (int32_t)state->errors;
    step->status = state->status;
    step->stop = state->stop;
}

AFE_API void afe_ghdl_step(afe_instance *instance, ghdl_step *step) {
    step->stop = true;
    if (!instance) return;
    uint32_t high = 0, unknown = 0;
    for (size_t bit = 0; bit < sizeof step->pins; bit++) {
        const int level = step->pins[bit];
        const bool one = level == LOGIC_1 || level == LOGIC_H, zero = level == LOGIC_0 || level == LOGIC_L;
        high |= (uint32_t)(one || level == LOGIC_Z) << bit;
        unknown |= (uint32_t)(!one && !zero) << bit;
    }
    const afe_time tick = AFE_NS / step->nanosecond;
    const afe_time now = step->now > AFE_TIME_MAX / tick ? AFE_NEVER : step->now * tick;
    const afe_live_state *state = afe_live_step(instance, now, high, unknown, step->analog);
    put_state(step, state);
    step->delay = state->wake == AFE_NEVER ? 0 : afe_ticks_until(now, state->wake, tick);
}
