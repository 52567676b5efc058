/* The DPI-C imports of afesim_core.sv. Times are picoseconds. */
#include "sim/hosts/glue/process.h"

#include <stdlib.h>

/* svLogicVecVal, whose layout IEEE 1800 fixes, so that no simulator's header is needed. */
typedef struct {
    uint32_t aval, bval;
} logic_word;

/* Verilated::addExitCb(), where the program has it. At a bench's $fatal or $error Verilator aborts, with no `final`. */
extern void call_before_abort(void (*callback)(void *), void *user) __asm__("_ZN9Verilated9addExitCbEPFvPvES0_")
    __attribute__((weak, visibility("default")));

static void write_results(void *unused) {
    (void)unused;
    afe_process_close(0);
}

AFE_API void *afe_dpi_add(const char *model, const char *path, const char *settings, const char *plusarg,
                          const char *inputs, const char *analog_inputs, const char *outputs, int own_exit) {
    static bool begun;
    afe_live *live = afe_process_live(NULL);
    if (own_exit) afe_process_own_exit();
    if (live && !begun) afe_live_extend(live, plusarg);
    if (call_before_abort && !begun) call_before_abort(write_results, NULL);
    begun = true;
    return afe_process_add(model, path, settings, inputs, analog_inputs, outputs);
}

static afe_time from_picoseconds(double time) {
    if (time >= (double)AFE_TIME_MAX / (double)AFE_PS) return AFE_NEVER; /* which the chip refuses */
    const afe_time whole = (afe_time)time;
    return whole * AFE_PS + (afe_time)((time - (double)whole) * AFE_PS + 0.5); // NOLINT(bugprone-incorrect-roundings)
}

/* Returns the delay after which to call again, 0 if an earlier answer still stands, or -1 to stop the simulation.
 * `alarm` is the caller's, to keep the earliest wake-up that it has been asked for. */
AFE_API long long afe_dpi_step(void *instance, double picoseconds, const logic_word *pins, double analog0,
                               double analog1, double analog2, long long *alarm, uint64_t *high, uint64_t *unknown,
                               uint64_t *driven, double *volts, uint32_t *violations, uint32_t *errors) {
    if (!instance) return -1;
    const afe_time now = from_picoseconds(picoseconds);
    const double analog[] = {analog0, analog1, analog2};
    const afe_live_state *state = afe_live_step(instance, now, pins->aval ^ pins->bval, pins->bval, analog);
    *high = state->high;
    *unknown = state->unknown;
    *driven = state->driven;
    *volts = state->volts;
    *violations = state->violations;
    *errors = state->errors;
    if (state->stop) return -1;
    if (*alarm <= now) *alarm = AFE_NEVER;
    if (state->wake >= *alarm) return 0;
    *alarm = state->wake;
    return afe_ticks_until(now, state->wake, AFE_PS);
}

AFE_API int afe_dpi_finish(void *instance, double picoseconds) {
    return instance ? afe_live_finish(instance, from_picoseconds(picoseconds)) : 2;
}
