/* What a sensor model that is clocked by its own vertical phases shows to the monitors. stimuli/vertical keeps it. */
#ifndef AFE_CONTROL_VERTICAL_H
#define AFE_CONTROL_VERTICAL_H

#include "models/chips/pins.h"

enum { AFE_MOST_STATES = 16 };

/* A family of sensors, or a user's own table. Pins are channel A's. */
typedef struct {
    size_t states;                   /* 0 without vertical phases */
    uint32_t state[AFE_MOST_STATES]; /* the phases that are high in each; the first is the rest state */
    uint32_t phases;
    uint32_t gate;                /* SG, SH or none */
    uint32_t gate_high, gate_low; /* the levels that other pins must have while it is high */
} afe_clocking;

/* Between two instants, with the pins that changed at each. `to_pins` is 0 where nothing was measured. */
typedef struct {
    afe_time since, time;
    uint32_t from_pins, to_pins;
} afe_interval;

static inline afe_time afe_length_of(afe_interval interval) { return interval.time - interval.since; }

typedef enum {
    AFE_CYCLE_RIGHT,
    AFE_CYCLE_UNKNOWN,   /* a phase is X or Z */
    AFE_CYCLE_HALF_STEP, /* of two phases that change together, one went back before the other had moved */
    AFE_CYCLE_BACKWARDS,
    AFE_CYCLE_SKIPPED,
    AFE_CYCLE_NO_STATE
} afe_cycle_fault;

/* From when the phases leave the rest state until they are back. A broken one may be cut off before that. */
typedef struct {
    afe_time began, ended;
    afe_cycle_fault fault; /* the first */
    afe_time fault_at;
    uint32_t before, seen, wanted; /* the levels around the fault, and those of the state that was due */
    uint32_t unknown;
    uint32_t moved, last_moved;
    int edges;
    afe_interval step, skew; /* the shortest and the longest */
    int64_t h_clocks;        /* while it lasted */
    bool read_out;           /* the gate was high in it */
} afe_cycle;

/* A pulse of SG or SH. */
typedef struct {
    afe_time rose;
    bool open;       /* it has risen and not yet fallen */
    uint32_t wrong;  /* the first pins to be at a level that keeps it from moving charge */
    uint32_t levels; /* then */
    afe_time wrong_at;
    bool drained; /* SUB has been high throughout */
} afe_gate_pulse;

/* The horizontal clocks, as they were just before an instant. */
typedef struct {
    int64_t clocks;            /* H1 falls so far */
    int64_t lit_clocks;        /* those that moved a lit pixel of a row that is not being dumped */
    afe_time h1_edge, rg_edge; /* the latest; 0 before the first */
    afe_time period;           /* of H1: the shortest seen at the end of a line */
} afe_horizontal;

typedef struct {
    afe_clocking table;
    int64_t columns, rows; /* all but the blanking; rows of one field */
    bool long_exposure;

    bool started;               /* the phases have stood at rest */
    uint32_t was_high, was_low; /* the pins that have had each level */
    uint32_t high;              /* now */
    bool in_cycle;
    afe_cycle cycle;     /* the one under way, or the last */
    afe_gate_pulse gate; /* the same */
    afe_horizontal h;
    int64_t row;              /* that moved last, counted from the read-out; -1 for none of the sensor's */
    int64_t cycles, readouts; /* those that moved charge */
} afe_vertical;

/* What an instant did. Several may come together, and then happened in this order. */
enum {
    AFE_V_H_EDGE = 1, /* the first edge of H1 after a cycle; after SH, that of H1 or RG */
    AFE_V_GATE_ROSE = 2,
    AFE_V_GATE_FELL = 4,
    AFE_V_READ_OUT = 8, /* a frame begins */
    AFE_V_CYCLE = 16,   /* one has ended */
    AFE_V_ROW = 32,     /* a row, perhaps empty, has entered the horizontal register */
    AFE_V_RESTART = 64  /* a gap in the trace */
};

typedef struct {
    const afe_pin_change *at;
    unsigned what;
} afe_vertical_event;

#endif
