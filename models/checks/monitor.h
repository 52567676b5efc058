/* A monitor holds one group of rules. It is notified of a channel's events and can read its state, but changes nothing.
 */
#ifndef AFE_CHECKS_MONITOR_H
#define AFE_CHECKS_MONITOR_H

#include "models/base/quantity.h"
#include "models/checks/tally.h"
#include "models/control/analog_input.h"
#include "models/control/core/timing_core.h"
#include "models/control/mode.h"
#include "models/control/pixel_clocks.h"
#include "models/control/sampler.h"
#include "models/control/sensor_port.h"
#include "models/control/serial/frame.h"
#include "models/control/steering.h"

/* What a monitor may read. */
typedef struct {
    int channel;
    const afe_config *config;
    const afe_levels *levels; /* of the inputs */
    const afe_registers *registers;
    const afe_mode *mode;
    const afe_pixel_clocks *clocks;
    const afe_steering *steering;
    const afe_timing_core *core;
    const afe_sequencer *sequencer;
    const afe_serial_port *port;
    const afe_sampler *sampler;
    const afe_sensor_port *sensor;
    const afe_datapath *path;
    const afe_analog *analog; /* by afe_input */
    /* For what one monitor learns and others use: this channel's, and the other's or NULL. */
    const struct afe_observer *monitors, *other_monitors;
} afe_view;

enum { AFE_MAX_RULES = 12, AFE_SMALL_STATE = 208 };

/* One monitor on one channel. */
typedef struct afe_observer {
    void *state; /* its own, zeroed at first */
    const afe_view *view;
    bool enabled;
    _Alignas(8) unsigned char small_state[AFE_SMALL_STATE]; /* where `state` points, if it fits */
    afe_rule_state rule[AFE_MAX_RULES];                     /* one for each row of its table */
} afe_observer;

/* The same as `state`. For a hook that runs once a pixel: a small one is found without reading the pointer. */
#define AFE_STATE_OF(o, type) ((type *)afe_state_of(o, sizeof(type)))

AFE_INLINE void *afe_state_of(const afe_observer *o, size_t size) {
    return size <= AFE_SMALL_STATE ? (void *)o->small_state : o->state;
}

/* An edge of a pixel clock, a clamp or PBLK. `clocks` are still as they were before it. */
typedef struct {
    afe_time time;
    uint32_t active; /* the pins that were active just before this instant */
    uint32_t edges;  /* all of this instant */
    bool checked;    /* the clock is past its first edges */
    const afe_pixel_clocks *clocks;
    const afe_mode *mode;
} afe_edge;

/* Records of the datapath, by index. */
typedef struct {
    size_t first, count;
    bool feedback; /* see afe_path_listener */
} afe_records;

/* Every function may be NULL. */
typedef struct {
    const afe_rule *rules;
    size_t rule_count;
    uint32_t needs; /* the part must have one of these inputs; 0 for every part */
    afe_state_layout state;

    /* Once a pixel. The fast path does not call these for periods that it has proved to repeat, so a rule here must not
     * wait for a deadline: it looks back when the interval ends. */
    void (*dataclk_edge)(afe_observer *o, const afe_edge *edge);
    void (*dataclk_return)(afe_observer *o, const afe_edge *edge);
    void (*shp_start)(afe_observer *o, const afe_edge *edge);
    void (*shp_edge)(afe_observer *o, const afe_edge *edge);
    void (*shd_start)(afe_observer *o, const afe_edge *edge);
    void (*shd_edge)(afe_observer *o, const afe_edge *edge);
    void (*cli_rise)(afe_observer *o, const afe_edge *edge);
    void (*cli_fall)(afe_observer *o, const afe_edge *edge);
    void (*core_shd)(afe_observer *o, const afe_edge *edge);
    void (*placement)(afe_observer *o, const afe_placement *placement); /* of a sample of the sensor model */
    void (*sensor_sample)(afe_observer *o, const afe_sensor_sample *sample);
    void (*sensor_reset)(afe_observer *o, const afe_time *time);
    void (*sensor_charge)(afe_observer *o, const afe_sensor_charge *charge);
    void (*h_edge)(afe_observer *o, const afe_pin_change *at); /* see afe_sensor_listener */

    /* Now and then. */
    void (*sensor_line)(afe_observer *o, const afe_sensor_line *line);
    void (*vertical)(afe_observer *o, const afe_vertical_event *event);
    void (*windows)(afe_observer *o, const afe_edge *edge);        /* CLPOB, CLPDM or PBLK; a timing core's too */
    void (*serial_bit)(afe_observer *o, const afe_pin_change *at); /* before it is latched */
    void (*pins)(afe_observer *o, const afe_pin_change *at);       /* any change but an edge of a pixel-rate clock */
    void (*restart)(afe_observer *o, const afe_span *place);       /* no interval of these pins spans this instant */
    void (*serial_frame)(afe_observer *o, const afe_frame *frame); /* before its words are written */
    void (*configured)(afe_observer *o, const afe_time *time);     /* the registers or the mode may have changed */

    /* For every pixel, alone or in blocks. A monitor with one of these has none of the first group. */
    void (*signals)(afe_observer *o, const afe_signals *signals);
    void (*converted)(afe_observer *o, const afe_records *records);
    void (*feedback)(afe_observer *o, const afe_records *records); /* those of the converted that had it */
    void (*words)(afe_observer *o, const afe_records *records);

    void (*start)(afe_observer *o, const afe_time *time);
    void (*gap)(afe_observer *o, const afe_time *time); /* in a trace */
    void (*finish)(afe_observer *o, const afe_time *time);
} afe_monitor;

/* For a call that is seldom made: given a copy of the event, the usual path need not keep it in memory. */
#define AFE_COPY(event) ((__typeof__(*(event))[]){*(event)})

#define AFE_RULES(table)                                                                                               \
    .rules = (table), .rule_count = AFE_COUNT(table) * sizeof(struct {                                                 \
                                        _Static_assert(AFE_COUNT(table) <= AFE_MAX_RULES, "raise AFE_MAX_RULES");      \
                                        char one;                                                                      \
                                    })

/* Whether the clock that converts is past its first edges. */
static inline bool afe_conversion_is_checked(const afe_view *view) {
    return view->mode->running &&
           (view->clocks->dataclk_edges == AFE_CHECKED_EDGE || view->core->cli_edges == AFE_CHECKED_EDGE);
}

static inline bool afe_is_judged(const afe_view *view, afe_pin pin) { return view->mode->judged & AFE_PIN(pin); }
static inline bool afe_has_sensor(const afe_view *view) { return view->sensor->geometry.field_lines > 0; }

/* So far: CLI's rises, or DATACLK's active edges. */
static inline int64_t afe_pixel_periods(const afe_view *view) {
    return view->core->cli_rises ? view->core->cli_rises : view->clocks->cycles;
}

/* Leaving reset may give an edge or two. */
static inline bool afe_pixel_clocks_ran(const afe_view *view) {
    return afe_pixel_periods(view) >= AFE_CHECKED_EDGE || view->clocks->shp_count >= AFE_CHECKED_EDGE ||
           view->clocks->shd_count >= AFE_CHECKED_EDGE;
}

/* The inputs that are at their active level now, and a timing core's CLPOB and PBLK. */
static inline uint32_t afe_active_pins(const afe_view *view) {
    const uint32_t known = ~afe_pins_of(view->channel, view->levels->unknown) & view->mode->readable;
    return ((afe_pins_of(view->channel, view->levels->high) ^ view->mode->active_low) & known) | view->core->windows;
}

/* At an SHD edge: whether PBLK has been active since the one before. */
static inline bool afe_was_blanked(const afe_edge *edge) {
    return (edge->active | edge->edges) & AFE_PIN(AFE_PBLK) || edge->clocks->pblk_end >= edge->clocks->shd_edge;
}

static inline afe_pin_label afe_label(const afe_observer *o, afe_pin pin) {
    return afe_pin_label_of(o->view->config->part, o->view->channel, pin);
}

#endif
