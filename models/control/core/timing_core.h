/* The AD9942's Precision Timing core. Each CLI rise queues a period's edges, at 48ths of the last period. An event's
 * `detail` is its actions, its `data` the period's AFE_PERIOD_*, and its `span` the time to its SHD. */
#ifndef AFE_CONTROL_CORE_TIMING_CORE_H
#define AFE_CONTROL_CORE_TIMING_CORE_H

#include "models/control/core/sequencer.h"
#include "models/control/event_queue.h"

enum {
    AFE_CORE_BEGIN = 1,
    AFE_CORE_H1_RISE = 2,
    AFE_CORE_H1_FALL = 4,
    AFE_CORE_RG_RISE = 8,
    AFE_CORE_RG_FALL = 16,
    AFE_CORE_SHP = 32,
    AFE_CORE_SHD = 64,
    AFE_CORE_WORD = 128,
    AFE_CORE_DOUT_RISE = 256,
    AFE_CORE_DOUT_FALL = 512
};

typedef struct {
    afe_time cli_rise, cli_fall, shp_edge;
    int64_t cli_rises;

    afe_time cli_period; /* the last, even if it was a pause */
    afe_time period;     /* 0 until one has been measured */
    uint32_t levels;     /* of the clocks before polarity and blanking, and AFE_PERIOD_* */
    uint32_t windows;    /* CLPOB and PBLK, as the last word had them */
    uint8_t cli_edges;   /* up to AFE_CHECKED_EDGE */
    bool referenced;     /* there has been an SHP */

    /* From the registers: the distinct positions of a period, and what happens at each. */
    uint32_t driven; /* the clock outputs with a drive strength */
    bool h1_inverted, hblk_retimed;
    size_t positions;
    struct {
        int position;
        unsigned actions;
    } at[10];
} afe_timing_core;

#define AFE_TIMING_CORE_STATE AFE_STATE(afe_timing_core, cli_period)

void afe_core_plan(afe_timing_core *core, const afe_registers *registers);

/* Whether a CLI rise at `time` ends a pause, and not a period. */
bool afe_core_was_paused(const afe_timing_core *core, afe_time time);

/* A CLI rise; the first ends no period. */
void afe_core_measure(afe_timing_core *core, afe_time time, bool first);

/* Queues the period that the latest rise began. */
void afe_core_queue_period(const afe_timing_core *core, const afe_registers *registers, const afe_config *config,
                           afe_event period, afe_event_queue *queue);

void afe_core_move_clocks(afe_timing_core *core, const afe_event *event);

/* The outputs and internal clocks that are high. */
uint32_t afe_core_high_pins(const afe_timing_core *core, const afe_registers *registers, const afe_family *family);

afe_time afe_core_next_output(const afe_event *event, afe_time tOD);

#endif
