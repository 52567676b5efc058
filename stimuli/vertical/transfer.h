/* The charge on its way to the horizontal register: the shutter, the read-out gate and the vertical register. */
#ifndef AFE_VERTICAL_TRANSFER_H
#define AFE_VERTICAL_TRANSFER_H

#include "stimuli/vertical/clocking.h"
#include "stimuli/vertical/phases.h"

/* A row of the vertical register. */
typedef struct {
    int64_t frame;       /* read-outs so far */
    int64_t field, line; /* the line counts on past the last row */
    bool charged;        /* a read-out filled it, and no broken cycle has spilt it */
    double light;        /* the exposure's share of the scene's signal */
} afe_charge_row;

typedef struct {
    int64_t count;
    afe_time last, shortest, longest;
} afe_exposures;

/* The edges of one cycle or SH pulse, with the horizontal clocks' pause around them, for the report. */
enum { AFE_SKETCH_EDGES = 80 };

typedef struct {
    size_t count; /* the first entry is the levels before */
    struct {
        afe_time time;
        uint32_t high;
    } edge[AFE_SKETCH_EDGES];
    afe_time h_stopped, h_resumed; /* H1's last edge before, and its first after; 0 for none */
    bool h_ran;                    /* in between */
    bool broken;
    afe_time broke_at;
} afe_sketch;

typedef struct {
    afe_vertical shown;
    afe_phases phases;
    int family;
    afe_time full_exposure;
    double frame_gap;
    int64_t fields;
    uint32_t pins;    /* all but the pixel-rate clocks */
    uint32_t watched; /* a change of any other pin needs no step */

    afe_charge_row next, moving; /* what the next cycle will move, and what this one does */
    bool overtaken;              /* a read-out came after this cycle had begun */
    int64_t clocks_before;       /* of H1, as the cycle began */
    afe_time line_began, line_time;
    bool gate_in_reset;
    afe_time exposed_since;
    afe_exposures exposures;
    afe_sketch drawing, sketch;
    bool sketch_waits; /* for H1 */
} afe_transfer;

/* `rows` and `columns` are without the blanking. */
bool afe_transfer_start(afe_transfer *transfer, const afe_clocking_settings *settings, int64_t columns, int64_t rows,
                        int64_t fields, afe_fault *fault);

/* One instant, after its H1 edge has acted. Returns its AFE_V_* bits. With AFE_V_ROW, `moving` is that row. */
unsigned afe_transfer_step(afe_transfer *transfer, const afe_pin_change *at, const afe_horizontal *h);

#endif
