/* The generator's settings, worked out for one chip and sensor: a period's edges, and each line's windows. */
#ifndef AFE_GENERATOR_TIMING_PLAN_H
#define AFE_GENERATOR_TIMING_PLAN_H

#include "stimuli/generator/serial_master.h"

/* One edge of one clock. */
typedef struct {
    afe_step step;
    afe_time leeway; /* how far jitter may move it */
} afe_clock_edge;

typedef struct {
    const afe_part *part;
    afe_sensor_settings layout; /* as the generator clocks it; see afe_plan_vertical() */
    afe_time period;
    size_t edges;
    afe_clock_edge edge[AFE_JITTERED_STEPS]; /* in time order */
    afe_time window_offset;                  /* where in a period CLPOB, CLPDM and PBLK change */
    afe_pins pins, inverted;                 /* all that are driven, and those whose active level is low */
    int64_t line_clocks, field_lines, first_blank_line;
    bool video; /* an AUX input is in use, and the sensor's blanking means nothing to it */
    afe_window clpob, black_row_clpob, clpdm, pblk;
    int64_t clpob_every, hd_width, vd_width;
    afe_vertical_plan vertical;
} afe_timing_plan;

bool afe_plan_timing(afe_timing_plan *plan, const afe_timing_settings *timing, const afe_sensor_settings *sensor,
                     const afe_chip *chip, afe_fault *fault);

/* Of CLPOB, CLPDM and PBLK those that are active, of HD, VD and the vertical pins those that are high, and AFE_HBLK
 * while H1 is stopped. `line` counts from the start. */
afe_pins afe_plan_levels(const afe_timing_plan *plan, int64_t line, int64_t column);

/* The next column at which those change, or the line's end. */
int64_t afe_plan_next_change(const afe_timing_plan *plan, int64_t line, int64_t column);

/* core_setup.c: programs a timing core for the plan, by setting its registers or by planning the writes. */
enum { AFE_SETUP_PRESET, AFE_SETUP_SERIAL, AFE_SETUP_NONE };
bool afe_set_up_core(const afe_timing_plan *plan, int setup, afe_chip *chip, afe_serial_master *master,
                     afe_fault *fault);

#endif
