/* The DPI-C imports of afesim_core.sv. */
#ifndef AFE_GLUE_DPI_H
#define AFE_GLUE_DPI_H

#include "afesim/afesim.h"

/* svLogicVecVal, whose layout IEEE 1800 fixes, so that no simulator's header is needed. */
typedef struct {
    uint32_t aval, bval;
} afe_dpi_logic;

/* One elaborated design. `nanosecond` is 1 ns in the modules' time unit, and `precision` the exponent of the shortest
 * delay in seconds. With `own_exit`, a failure replaces the exit status of the process. */
AFE_API void *afe_dpi_open(double nanosecond, int precision, int own_exit);

/* The text after each +afesim= that the simulator has: the first, then all of them in any order. */
AFE_API void afe_dpi_plusarg(void *design, const char *text);
AFE_API void afe_dpi_apply_plusargs(void *design);

/* Returns a core. */
AFE_API void *afe_dpi_add(void *design, const char *model, const char *path, const char *settings, const char *inputs,
                          const char *analog_inputs, const char *outputs);

/* Returns a sum of these. After AFE_DPI_WAKE, call again once afe_dpi_delay() has passed. */
enum { AFE_DPI_SHOW = 1, AFE_DPI_WAKE = 2, AFE_DPI_STOP = 4 };
AFE_API int afe_dpi_step(void *core, double time, const afe_dpi_logic *pins, double analog0, double analog1,
                         double analog2);
AFE_API double afe_dpi_delay(void *core);
AFE_API void afe_dpi_outputs(void *core, uint64_t *high, uint64_t *unknown, uint64_t *driven, double *volts,
                             uint32_t *violations, uint32_t *errors, int32_t *status);

/* Frees the core, and the design with its last one. Returns an exit status. */
AFE_API int afe_dpi_finish(void *core, double time);

#endif
