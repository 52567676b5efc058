/* The chip's internal interface, for the project's own stimuli: a sensor model as the analog source, and periodic
 * clocks. */
#ifndef AFE_SOURCE_H
#define AFE_SOURCE_H

#include "models/base/vector.h"
#include "models/chips/config.h"
#include "models/control/sensor_port.h"

/* With `wired`, the sensor is the channel's CCDIN and gets its clocks through the chip. Without, it only informs the
 * checks: its owner clocks it, after bringing the chip up to that time. NULL `ops` detaches it. */
void afe_attach_sensor(afe_chip *chip, int channel, const afe_sensor_ops *ops, void *sensor, bool wired);

typedef struct {
    afe_time offset; /* from the period's start, in rising order and less than the period */
    afe_pins which, high;
} afe_step;

enum { AFE_JITTERED_STEPS = 10 };

/* The same pin changes in each of `count` periods. */
typedef struct {
    afe_time start, period;
    int64_t count;
    size_t steps;
    const afe_step *step;
    /* NULL, or the picoseconds by which each step of each period is moved. The steps stay inside their period, but
     * may pass each other; there are AFE_JITTERED_STEPS at most. */
    const int32_t *jitter;
} afe_burst;

/* The steps of one period, in order. `moved` is room for them, in case there is jitter. */
const afe_step *afe_steps_of_period(const afe_burst *burst, int64_t index, afe_step moved[AFE_JITTERED_STEPS]);

/* Gives what afe_drive_pins() for each step and afe_advance() to the end would give, but proves the checks once and
 * converts the rest in blocks. A words listener must be there from the start. */
afe_status afe_drive_burst(afe_chip *chip, const afe_burst *burst);

typedef struct {
    afe_time from, to; /* both are inside */
} afe_time_window;

/* afe_on_change() for some windows of time, outside which the chip keeps its fast path. Each begins with a call of
 * `opens`, which may be NULL, and then a change for every present value. */
typedef struct {
    afe_change_fn *change;
    void (*opens)(void *user, afe_time time);
    void *user;
    const afe_time_window *window; /* in order and apart; they must outlive the run */
    size_t windows;
    bool limits_violations; /* the listener of afe_on_violation() too is called only within them */
} afe_watch;

void afe_watch_changes(afe_chip *chip, const afe_watch *watch);

/* Words come with `spot` even if their listener asked for no detail. */
void afe_give_positions(afe_chip *chip);

/* The violations that the listener has had so far, or would have had. */
typedef struct {
    uint64_t warnings, errors;
} afe_violation_counts;

afe_violation_counts afe_violations_so_far(const afe_chip *chip, unsigned channel_bits);

/* Pixels of the sensor model that a check found lost or damaged. Rows are as in AFE_SPOT_ROW(). An empty range of rows
 * withdraws all that came before on the channel. */
typedef void afe_damage_fn(void *user, int channel, afe_range rows, afe_range columns);
void afe_on_damage(afe_chip *chip, afe_damage_fn *listener, void *user);

/* A gap in a trace: every input is as if never driven, and what was under way is dropped with no violation. */
void afe_forget_pins(afe_chip *chip, afe_time time);

/* The channel's datapath, to attach a probe to before anything is driven. */
struct afe_datapath *afe_datapath_of(afe_chip *chip, int channel);

/* False while the channel's CCDIN has had no source: no sensor, no function and no driven voltage. */
bool afe_ccdin_has_source(const afe_chip *chip, int channel);

const afe_options *afe_options_of(const afe_chip *chip);

/* A register's content now. `given` gets the bits that afe_set() has named, and may be NULL. */
uint32_t afe_register_word(const afe_chip *chip, int channel, unsigned address, uint32_t *given);

/* Sets a register's content at time 0, before anything is driven. */
void afe_register_preset(afe_chip *chip, int channel, unsigned address, uint32_t word);

/* The analog input and the pixel clocks that the channel's present mode needs. */
afe_input afe_input_in_use(const afe_chip *chip, int channel);
afe_pins afe_clocks_in_use(const afe_chip *chip, int channel);

/* The pins that are active low, as channel A's; with DATACLK where its active edge is the falling one. */
uint32_t afe_active_low_pins(const afe_chip *chip, int index);

/* For what only the run can see, such as a fault in a trace file: the rule that defines a check, to use with the
 * functions of checks/tally.h once the chip has been driven. NULL if the part has no such check. */
struct afe_rule_state *afe_rule_named(afe_chip *chip, int channel, const char *id);

/* A pulled input moves between the times at which the chip asks for it. */
void afe_note_moving_input(afe_chip *chip, afe_input input);

/* Whether SHP, SHD, DATACLK or CLI has run on any channel. */
bool afe_any_pixel_clock_ran(const afe_chip *chip);

/* When waiting writes last took effect; 0 if they never did. */
afe_time afe_last_update(const afe_chip *chip, int channel);

/* For a listener: the time of what the chip is doing. */
afe_time afe_acting_time(const afe_chip *chip);

/* The least time from DATACLK's fall, [0], and its rise, [1], to a change of an output, or AFE_NEVER. The chip keeps
 * them up to date. SHP and SHD move no output. */
const afe_time *afe_dataclk_to_output(const afe_chip *chip);

/* The latest time given, and the words that have left so far. */
afe_time afe_now(const afe_chip *chip);
int64_t afe_word_count(const afe_chip *chip, int channel);

/* A board lies between the design and the pins. It receives whatever is driven in place of the chip, and during these
 * calls drives the chip itself. */
typedef struct {
    afe_status (*pins)(void *user, afe_time time, afe_pins which, afe_pins high, afe_pins unknown);
    afe_status (*input)(void *user, afe_time time, afe_input input, double volts);
    afe_status (*burst)(void *user, const afe_burst *burst);
    void (*gap)(void *user, afe_time time);
    void (*finish)(void *user);
    afe_time (*next)(const void *user); /* when the next delayed change reaches the chip, or AFE_NEVER */
} afe_board_ops;

typedef struct {
    const afe_board_ops *ops; /* NULL: the inputs go straight to the chip */
    void *user;
    afe_pins probes;     /* spare pin numbers that may be driven too; only the board sees them */
    afe_time data_delay; /* of the data pins */
    afe_time output_delay[AFE_MAX_CHANNELS][AFE_PIN_COUNT]; /* of a timing core's clock outputs */
} afe_board_wiring;

/* Before anything is driven. */
void afe_attach_board(afe_chip *chip, const afe_board_wiring *board);

afe_pins afe_drivable_pins(const afe_chip *chip);
const afe_config *afe_config_of(const afe_chip *chip);

/* Hands the words that have left to the listener now, without waiting for a whole block. */
void afe_deliver_words(afe_chip *chip);

#endif
