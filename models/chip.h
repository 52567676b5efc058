/* A chip's whole state, and the functions by which its halves call each other.
 *
 *   pin changes --> control/ --> pixel records --> stages/ --> words */
#ifndef AFE_CHIP_H
#define AFE_CHIP_H

#include "models/control/agenda.h"
#include "models/control/front.h"
#include "models/source.h"
#include "models/stages/aux_input.h"
#include "models/stages/cds.h"
#include "models/stages/datapath.h"

#define AFE_LARGEST_VOLTS 1e6

#define AFE_COLD __attribute__((cold, noinline))

/* One channel's pins. */
#define AFE_PIN(pin) (1U << (pin))
#define AFE_SAMPLING_CLOCKS (AFE_PIN(AFE_SHP) | AFE_PIN(AFE_SHD))
#define AFE_PIXEL_CLOCKS (AFE_SAMPLING_CLOCKS | AFE_PIN(AFE_DATACLK))
#define AFE_CLAMP_PINS (AFE_PIN(AFE_CLPOB) | AFE_PIN(AFE_CLPDM))
#define AFE_SYNC_PINS (AFE_PIN(AFE_HD) | AFE_PIN(AFE_VD))
#define AFE_PORT_PINS ((uint32_t)AFE_SERIAL_PINS)

/* What one instant did to a channel's pins. An unknown pin is neither high nor low. */
typedef struct {
    afe_time time;
    uint32_t was_high, was_low, high, low;
    uint32_t rose, fell; /* edges */
    uint32_t changed;    /* in any way */
} afe_instant;

enum { AFE_FRAME_BITS = 8192 }; /* more than a write to every address needs; later bits are only counted */

typedef struct {
    int64_t clocks;
    afe_time sl_fall, sck_rise, sdata_change;
    bool timed;         /* the frame began with an edge of SL */
    bool raced;         /* SCK rose at that same instant */
    bool holding;       /* SDATA has not changed since it was latched */
    bool sdata_excused; /* it is Z, as a master that expects readback may leave it */
    bool reading;
    uint32_t readback; /* the bits still to go */
    uint8_t bit[AFE_FRAME_BITS / 8];
} afe_serial;

typedef struct {
    uint32_t word[AFE_ADDRESSES];
    uint32_t given[AFE_ADDRESSES]; /* the bits that settings named */
    uint32_t waiting[AFE_ADDRESSES];
    bool waits[AFE_ADDRESSES], any_waits;
    bool required_set;
    int32_t role[AFE_ROLE_COUNT];
} afe_registers;

/* The distinct positions of a timing core's period, and what happens at each. */
typedef struct {
    uint32_t driven; /* the clock outputs with a drive strength */
    size_t count;
    struct {
        int position;
        uint16_t actions;
    } at[10];
} afe_plan;

typedef struct {
    afe_dc_restore restore;
    afe_sample reference;
    double cds, cds_before; /* without crosstalk */
    double reset_transient;
    afe_aux_input aux1, aux2;
    /* For the short way: the input is driven and nothing else looks on; the reference is in range as well; and up to
     * this signal there is nothing to tell the check. */
    bool direct, plain_reference;
    double quiet_cds;
    const afe_sensor_ops *ops;
    void *sensor;
    bool wired;
} afe_sampler;

typedef struct {
    afe_level level;
    uint32_t data;
    bool floating, will_float, held_low;
    int64_t shown; /* how many words have been sent on their way to the pins */
} afe_bus;

struct afe_channel {
    afe_chip *chip;
    int index;
    uint32_t active_low; /* with DATACLK where its active edge falls */
    uint32_t in_use;     /* the inputs that the mode needs */
    uint32_t heard;      /* those, and HD and VD, which are followed even before steering is switched on */
    bool ccd, transparent, steerable, steered;
    afe_front front;
    int64_t watch[AFE_CHECK_COUNT]; /* a figure below this is a violation or the worst so far */
    afe_sampler sampler;
    afe_bus bus;
    afe_power power;
    afe_time valid_from;
    afe_plan plan;
    afe_datapath path;
    afe_registers registers;
    afe_serial serial;
};

enum { AFE_KEPT = 10 };

typedef struct {
    afe_check check; /* first, so that afe_check_violation() finds the rest */
    bool exists, severity_given, on;
    int64_t limit; /* in femtoseconds or pixels */
    afe_violation first[AFE_KEPT];
    char message[AFE_KEPT][320];
} afe_tally;

typedef struct {
    double volts, before;
    afe_time changed;
    afe_input_fn *pull;
    void *user;
} afe_analog;

/* The samples of a block of repeated periods. Those of CDS and spot follow the one held from before. */
typedef struct {
    _Alignas(64) double reference[AFE_BLOCK + AFE_LANES];
    double data[AFE_BLOCK + AFE_LANES];
    double cds[AFE_MAX_CHANNELS][1 + AFE_BLOCK + AFE_LANES];
    uint32_t spot[AFE_MAX_CHANNELS][1 + AFE_BLOCK + AFE_LANES];
} afe_scratch;

/* Acts on an instant in which only pixel clocks moved, and then does afe_run_if_due(). */
typedef afe_status afe_clock_instant(afe_chip *chip, afe_time time, uint32_t was_high);

struct afe_chip {
    afe_time now;     /* the latest time given */
    afe_time horizon; /* the latest that may be given; negative before the start and after the finish */
    afe_time due;     /* the agenda's first, or the alarm */
    afe_time alarm;   /* when settings change with no pin: checks.from, supply.at, the end of a recovery */
    afe_time moment;  /* of what is being done */
    afe_pins high, unknown, next_high, next_unknown; /* before `now`, and at it */
    afe_pins drivable;
    afe_pins plain;                /* pins whose edges need nothing but afe_pixel_clocks() */
    afe_pins quick;                /* those of them that are known; none while anything else is changing */
    afe_time quick_until;          /* the horizon, or negative if there are none */
    uint32_t readable;             /* channel A's pins that are heard and known */
    afe_pins own_driven, own_high; /* outputs and internal clocks */
    bool started, finished;
    bool watched; /* somebody reads the data pins */
    afe_time tID, tOD, tH, tDV, tCLIDLY;
    afe_analog analog[AFE_INPUT_COUNT];
    double crosstalk, noise, largest_cds;

    afe_clock_instant *clock_instant[AFE_PIXEL_CLOCKS + 1][AFE_PIXEL_CLOCKS + 1]; /* by levels before, and edges */

    const afe_part *part;
    int channels;
    afe_options options;
    double param[AFE_PARAM_COUNT];
    afe_fault fault;
    bool checking;
    uint64_t violations[AFE_CHECK_COUNT];

    struct {
        afe_words_fn *words;
        afe_violation_fn *violation;
        afe_write_fn *write;
        afe_clamp_line_fn *clamp_line;
        afe_change_fn *change;
        void *words_user, *violation_user, *write_user, *clamp_line_user, *change_user;
        bool detail;
    } on;

    afe_agenda agenda;
    afe_channel channel[AFE_MAX_CHANNELS];
    afe_scratch scratch;
    afe_tally tally[AFE_CHECK_COUNT];
};

#define afe_refuse(chip, ...) (afe_fault_set(&(chip)->fault, __VA_ARGS__), AFE_INVALID)

AFE_INLINE int32_t afe_role_of(const afe_channel *channel, int role) { return channel->registers.role[role]; }

AFE_INLINE uint32_t afe_own_pins(const afe_channel *channel, afe_pins pins) {
    return (uint32_t)(pins >> channel->index * AFE_CHANNEL_B);
}

AFE_INLINE void afe_schedule(afe_chip *chip, afe_event event) {
    afe_agenda_add(&chip->agenda, event);
    if (event.time < chip->due) chip->due = event.time;
}

AFE_INLINE void afe_set_due(afe_chip *chip) {
    const afe_time next = afe_agenda_next(&chip->agenda);
    chip->due = next < chip->alarm ? next : chip->alarm;
}

/* Tells the change listener, if there is one, of something at this moment. */
AFE_INLINE void afe_tell(const afe_chip *chip, afe_change change) {
    if (!AFE_UNLIKELY(chip->on.change)) return;
    change.time = chip->moment;
    chip->on.change(chip->on.change_user, &change);
}

/* chip.c. Preparing turns the settings into state; it may be done again until the start. */
void afe_prepare(afe_chip *chip);
void afe_start_run(afe_chip *chip);

/* drive.c */
void afe_commit(afe_chip *chip); /* lets the changes at `now` act */
afe_status afe_run_due(afe_chip *chip);

/* Does what the agenda has up to `now`. The status is always AFE_OK; it lets a caller end with this call. */
AFE_INLINE afe_status afe_run_if_due(afe_chip *chip) { return chip->due <= chip->now ? afe_run_due(chip) : AFE_OK; }

/* control/configure.c: what the registers, STBY and the time mean to the rest */
void afe_configure(afe_channel *channel, afe_time time);
void afe_ring_alarm(afe_chip *chip, afe_time time);

/* control/registers.c */
void afe_registers_reset(afe_channel *channel);
void afe_registers_decode(afe_channel *channel);
void afe_registers_update(afe_channel *channel, afe_time time);
void afe_registers_judge(afe_channel *channel, const afe_register *reg, uint32_t word, afe_time since, afe_time time);
void afe_registers_judge_required(afe_channel *channel, afe_time time);

/* control/serial.c and serial_frame.c */
void afe_serial_pins(afe_channel *channel, const afe_instant *at);
void afe_serial_abandon(afe_channel *channel);
bool afe_serial_releases_sdata(afe_channel *channel);
uint32_t afe_serial_bits(const afe_serial *serial, int64_t first, int count);
void afe_serial_frame(afe_channel *channel, afe_time time);

/* control/pixel_clocks.c. `active` are the pins that were active just before the edges. */
void afe_pixel_clocks(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges);
void afe_pixel_clocks_choose(afe_chip *chip); /* fills `clock_instant`, for the polarities in force */
void afe_pixel_clocks_restart(afe_channel *channel, afe_time time, uint32_t pins);

/* control/windows.c */
void afe_window_edges(afe_channel *channel, afe_time time, uint32_t active, uint32_t edges);
void afe_clamp_pulse_begins(afe_channel *channel, int pulse, afe_time time);
void afe_clamp_pulse_ends(afe_channel *channel, int pulse, afe_time time);

/* control/steering.c */
void afe_steer(afe_channel *channel, afe_time time, uint32_t high, bool checked);
void afe_sync_edges(afe_channel *channel, const afe_instant *at);

/* control/timing_core.c and sequencer.c */
enum {
    AFE_PERIOD_CLPOB = AFE_PIN(AFE_CLPOB),
    AFE_PERIOD_PBLK = AFE_PIN(AFE_PBLK),
    AFE_PERIOD_HBLK = AFE_PIN(AFE_HBLK),
    AFE_PERIOD_MASK = AFE_PIN(AFE_PIN_COUNT), /* H1 is high during HBLK */
    AFE_PERIOD_CHECKED = AFE_PIN(AFE_PIN_COUNT + 1)
};
enum { AFE_COUNTER_END = 4095 };
void afe_core_configure(afe_channel *channel, afe_time time);
void afe_core_cli(afe_channel *channel, const afe_instant *at);
void afe_core_position(afe_channel *channel, const afe_event *event);
afe_time afe_core_next_output(const afe_chip *chip, const afe_event *event);
void afe_sequencer_sync(afe_channel *channel, const afe_instant *at);
uint32_t afe_sequencer_step(afe_channel *channel); /* returns the new period's AFE_PERIOD_* */
void afe_sequencer_look_ahead(afe_channel *channel);
int64_t afe_sequencer_steady(const afe_channel *channel); /* periods in which nothing will toggle */

/* control/sampler.c. The status is as afe_run_if_due()'s. */
afe_status afe_take_reference(afe_channel *channel, afe_time time, afe_time pulse);
afe_status afe_take_data(afe_channel *channel, afe_time time);
void afe_take_aux(afe_channel *channel, afe_time time, afe_input input);
void afe_take_run(afe_channel *channel, size_t count, afe_time period); /* into the scratch */

/* control/output_pins.c */
void afe_show_word(afe_channel *channel, size_t index, afe_time edge);
void afe_output_event(afe_channel *channel, const afe_event *event);
void afe_bus_configure(afe_channel *channel, afe_time time);
void afe_drive_own(afe_channel *channel, afe_time time, uint32_t pins, uint32_t driven, uint32_t high);
void afe_tell_pins(const afe_chip *chip);
void afe_tell_bus(const afe_channel *channel);
void afe_clock_sensor(const afe_channel *channel, afe_time time);

/* Adds the record of a converting edge. It takes the sample that is read at `sample_time`, which may be yet to come. */
AFE_INLINE void afe_add_record(afe_channel *channel, afe_time edge, afe_time word_time, afe_time sample_time,
                               uint8_t flags, uint32_t colour) {
    afe_datapath *path = &channel->path;
    const size_t i = path->count++;
    channel->front.counts.cycles++;
    path->edge_time[i] = edge;
    path->word_time[i] = word_time;
    path->sample_time[i] = sample_time;
    path->colour[i] = colour;
    path->flags[i] = flags;
    /* The second case is a word that is due although tID has still not passed. */
    if ((sample_time <= path->held.time && path->ready == i) || AFE_UNLIKELY(i + 1 - path->ready >= path->latency))
        afe_path_fill(path);
    if (AFE_UNLIKELY(i + 1 >= path->flush_at)) afe_flush(channel->chip);
}

/* CLPOB or CLPDM cancels PBLK. */
AFE_INLINE uint8_t afe_record_flags(uint32_t active) {
    const int clamps =
        (active & AFE_PIN(AFE_CLPOB) ? AFE_WORD_CLAMPED : 0) | (active & AFE_PIN(AFE_CLPDM) ? AFE_RECORD_CLPDM : 0);
    return (uint8_t)(clamps ? clamps : active & AFE_PIN(AFE_PBLK) ? AFE_WORD_BLANKED : 0);
}

#endif
