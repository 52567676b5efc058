/* The chip: it owns its parts, and wires them together. Only the files of this folder see it.
 *
 *   pin changes --> control/ --> pixel records --> stages/ --> words
 *                      '-----------> checks/ <--------'              */
#ifndef AFE_CHIP_H
#define AFE_CHIP_H

#include "models/checks/monitors.h"
#include "models/control/analog_input.h"
#include "models/source.h"

/* The data pins. They are followed word by word only once somebody reads them. */
typedef struct {
    afe_level level;
    uint32_t data;
    bool floating, will_float, held_low;
    int64_t shown; /* how many words have been sent on their way to the pins */
} afe_bus;

typedef struct {
    afe_chip *chip;
    int index;
    afe_mode mode;
    afe_pixel_clocks clocks;
    afe_steering steering;
    afe_sampler sampler;
    afe_sensor_port sensor;
    afe_bus bus;
    afe_monitors monitors;
    afe_view view;
    afe_timing_core core;
    afe_sequencer sequencer;
    afe_datapath path;
    afe_registers registers;
    afe_serial_port port;
    afe_time last_update;                     /* of waiting writes */
    uint32_t delayed_outputs, undelayed_high; /* of a timing core on a board */
} afe_channel;

/* The samples of a block of repeated periods. */
typedef struct {
    _Alignas(64) double reference[AFE_BLOCK + AFE_LANES];
    double data[AFE_BLOCK + AFE_LANES];
    double cds[AFE_MAX_CHANNELS][1 + AFE_BLOCK + AFE_LANES]; /* only with crosstalk: after the one from before */
    /* Only with jitter. */
    afe_time reference_time[AFE_BLOCK], data_time[AFE_BLOCK], pulse[AFE_BLOCK];
} afe_scratch;

/* Where the state is that must repeat with the period; see base/periodic.h. */
enum { AFE_MAX_FIGURES = 512, AFE_MAX_STEADY_PARTS = 64, AFE_MAX_STEADY_BYTES = 4096 };

typedef struct {
    size_t figures, parts, bytes;
    size_t proved; /* the figures after these count evaluations, and may rise by any number */
    size_t in_use; /* and those after these have stayed 0 */
    int64_t *figure[AFE_MAX_FIGURES];
    struct {
        const unsigned char *start;
        size_t size;
    } part[AFE_MAX_STEADY_PARTS];
} afe_periodic_state;

/* With jitter: the timings of a period that are known to do the same; see fast_path/zones.c. */
enum { AFE_ZONES = 6 };

typedef struct {
    uint64_t effect; /* a hash of what such a period does; 0 for a free zone */
    /* In picoseconds, the bounds on how far a step lies after those of the period before, and then after its
     * own period's earlier ones, over and above the burst's offsets. */
    int32_t least[AFE_JITTERED_STEPS][2 * AFE_JITTERED_STEPS], most[AFE_JITTERED_STEPS][2 * AFE_JITTERED_STEPS];
    int32_t reach; /* two periods in which no step is moved further are inside; negative if none is */
} afe_zone;

/* Ends the instant at `now`, whose pins came to be `high`, and goes on to `time`. */
typedef afe_status afe_end_fn(afe_chip *chip, afe_time time, afe_pins high);

struct afe_chip {
    afe_time now;            /* the latest time given */
    afe_time horizon;        /* the latest that may be given; negative before the start and after the finish */
    afe_time moment;         /* of what is being done */
    afe_levels levels, next; /* of the inputs before `now`, and at it */
    afe_pins drivable;
    /* Pins that need more than a new level when driven: those that are unknown or no inputs. All of them, while a pin
     * is becoming known or unknown, or changes are watched. */
    afe_pins unsettled;
    size_t edge;                                 /* what the present instant holds, as an index of: */
    afe_end_fn *end_edge[2 * AFE_PIN_COUNT + 2]; /* each pin's fall and rise alone, no edge, and several */
    afe_pins own_driven, own_high;               /* outputs and internal clocks */
    unsigned analog_inputs;
    int channels;
    bool has_core;
    bool started, finished, checking;
    bool bus_read;     /* the user reads the data pins */
    bool bus_followed; /* for that, or for the change listener */
    afe_time dataclk_to_output[2];
    double crosstalk;
    afe_analog analog[AFE_INPUT_COUNT];

    struct {
        afe_words_fn *words;
        afe_write_fn *write;
        afe_clamp_line_fn *clamp_line;
        afe_change_fn *change; /* the watch's, while a window is open */
        void *words_user, *write_user, *clamp_line_user;
        bool detail, positions;
    } on;

    afe_watch watch; /* with the windows that have not yet closed */
    afe_time settings_timer;
    afe_board_wiring board;
    afe_config config;
    afe_event_queue queue;
    afe_channel channel[AFE_MAX_CHANNELS];
    afe_findings findings;
    afe_scratch scratch;
    afe_periodic_state periodic;
    afe_zone zone[AFE_ZONES];
    size_t zones; /* made since the settings last changed */
    afe_fault fault;
};

#define afe_refuse(chip, ...) (afe_fault_set(&(chip)->fault, __VA_ARGS__), AFE_INVALID)

AFE_INLINE afe_pins afe_all_high(const afe_chip *chip) {
    return (chip->levels.high & ~chip->own_driven) | chip->own_high;
}

/* Notifies the change listener, if there is one, of something at this moment. */
AFE_INLINE void afe_emit_change(const afe_chip *chip, afe_change change) {
    if (!AFE_UNLIKELY(chip->on.change)) return;
    afe_change timed = change; /* so that `change` is built only here */
    timed.time = chip->moment;
    chip->on.change(chip->watch.user, &timed);
}

AFE_INLINE void afe_emit_input(const afe_chip *chip, afe_input input) {
    afe_emit_change(chip, (afe_change){.kind = AFE_CHANGE_INPUT,
                                       .channel = input == AFE_CCDIN_B,
                                       .input = input,
                                       .value = chip->analog[input].volts});
}

/* chip.c. Preparing turns the settings into state; it may be done again until the start. */
void afe_prepare(afe_chip *chip);
void afe_start_run(afe_chip *chip);

/* drive.c. The first two bring `end_edge` and `unsettled` up to date. */
void afe_plan_edges(afe_chip *chip);
void afe_find_unsettled_pins(afe_chip *chip);
afe_status afe_drive_steps(afe_chip *chip, afe_time start, const afe_step *step, size_t steps);
void afe_commit(afe_chip *chip); /* lets the changes at `now` act, and what follows at once */

/* board.c. Between entering and leaving, what is driven goes straight to the chip. */
const afe_board_ops *afe_enter_board(afe_chip *chip);
void afe_leave_board(afe_chip *chip, const afe_board_ops *ops);
uint32_t afe_delay_outputs(afe_channel *channel, afe_time time, uint32_t high); /* returns the levels on the board */

/* configure.c */
void afe_configure(afe_channel *channel, afe_time time);
void afe_timer_expires(afe_chip *chip, afe_time time);

/* results.c */
void afe_begin_checks(afe_chip *chip);

/* What the pixel clocks' edges need of the mode. */
typedef struct {
    bool running, ccd, transparent;
} afe_pixel_mode;

/* pixel_edges.c, core_edges.c and serial_edges.c: what each group of pins does */
void afe_pixel_edges(afe_chip *chip, afe_pixel_mode how, afe_time time, uint32_t active, uint32_t edges);
void afe_window_edges(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges);
void afe_restart_pins(afe_channel *channel, afe_time time, uint32_t pins);
void afe_cli_edge(afe_channel *channel, const afe_pin_change *at);
void afe_core_sync(afe_channel *channel, const afe_pin_change *at);
void afe_core_position(afe_channel *channel, const afe_event *event);
void afe_core_configure(afe_channel *channel, afe_time time);
void afe_serial_clock(afe_channel *channel, const afe_pin_change *at);
void afe_serial_select(afe_channel *channel, const afe_pin_change *at);
void afe_serial_abandon(afe_channel *channel);

/* sampling.c */
typedef struct {
    int64_t after; /* periods since the sampler's timestamps */
    size_t count;
    afe_period period;
} afe_block;

void afe_take_reference(afe_chip *chip, int index, afe_time time, afe_time pulse);
void afe_take_data(afe_chip *chip, int index, afe_time time);
void afe_take_aux(afe_channel *channel, afe_time time, afe_input input);
/* The samples of repeated periods. It may write on to a multiple of AFE_LANES. */
void afe_take_block(afe_channel *channel, const afe_block *block, double *cds, uint32_t *position);
void afe_emit_latest_samples(const afe_channel *channel);

/* listeners.c */
afe_time afe_next_window_edge(const afe_chip *chip); /* or AFE_NEVER */
void afe_pass_window_edge(afe_chip *chip);
void afe_listen_to_path(afe_channel *channel);
void afe_flush(afe_chip *chip); /* all channels go together */

/* outputs.c */
void afe_show_word(afe_channel *channel, size_t index, afe_time edge);
void afe_output_event(afe_channel *channel, const afe_event *event);
void afe_bus_configure(afe_channel *channel, afe_time time);
void afe_drive_own(afe_channel *channel, afe_time time, uint32_t pins, uint32_t driven, uint32_t high);
void afe_follow_bus(afe_chip *chip);
void afe_emit_pins(const afe_chip *chip);
void afe_emit_bus(const afe_channel *channel);

/* sensor_events.c */
void afe_clock_sensor(const afe_channel *channel, afe_time time);
void afe_reach_sensors(afe_chip *chip);
void afe_disconnect_sensors(afe_chip *chip);

#endif
