/* The generator's pins for a sensor that is clocked by its own vertical phases. Every length is in pixel periods.
 *
 *   a line     | H1 runs                 | clear, the cycles or the SH pulse that load the next line, clear |
 *   a frame    | lines that are read | idle lines | the read-out, and the dump | one line that flushes the dump | */
#ifndef AFE_GENERATOR_VERTICAL_PLAN_H
#define AFE_GENERATOR_VERTICAL_PLAN_H

#include "stimuli/sensor/sensor.h"

typedef struct {
    int64_t step, clear, sg_width, sh_width, sub_width;
    int64_t bin, dump; /* rows */
    int64_t exposure;  /* lines; 0 for no SUB */
} afe_vertical_timing;

typedef struct {
    afe_clocking table;
    afe_vertical_timing timing;
    afe_pins pins;                         /* the phases, the gate and SUB; none for a `sync` sensor */
    afe_pins stopping;                     /* the pixel-rate clocks that stop in the blanking */
    int64_t rows;                          /* of the sensor, after those that are dumped */
    int64_t read_lines, lines, lead_lines; /* of a field: those read, all, and those needed before the first is read */
    int64_t lines_after_vd;                /* and before the first that is read */
    int64_t read_clocks, line_clocks;
    int64_t gate_state;           /* the first in which SG may pulse */
    int64_t gate_line, pulse_end; /* where SG falls; SUB falls in the same column */
} afe_vertical_plan;

/* Changes `layout` to the raster that the generator makes: with enough blanking, and a line for each that is read. */
bool afe_plan_vertical(afe_vertical_plan *plan, const afe_vertical_timing *timing, afe_sensor_settings *layout,
                       bool timing_core, afe_fault *fault);

/* The pins that are high, with AFE_HBLK while H1 is stopped. `until` is the next column at which they may change. */
afe_pins afe_vertical_levels(const afe_vertical_plan *plan, int64_t line, int64_t column, int64_t *until);

#endif
