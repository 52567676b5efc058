#include "stimuli/vertical/transfer.h"

#define H1_AND_RG (AFE_PIN(AFE_H1) | AFE_PIN(AFE_RG))

bool afe_transfer_start(afe_transfer *transfer, const afe_clocking_settings *settings, int64_t columns, int64_t rows,
                        int64_t fields, afe_fault *fault) {
    *transfer =
        (afe_transfer){.shown = {.columns = columns, .rows = rows, .long_exposure = settings->long_exposure, .row = -1},
                       .family = settings->family,
                       .full_exposure = settings->exposure,
                       .frame_gap = settings->frame_gap,
                       .fields = fields,
                       .pins = afe_clocking_pins(settings) & ~(AFE_PIXEL_RATE_CLOCKS | AFE_PIN(AFE_HD)),
                       .watched = UINT32_MAX};
    return afe_clocking_table(settings, &transfer->shown.table, fault);
}

/* ---- Exposure and read-out ---- */

static double end_exposure(afe_transfer *transfer, afe_time time) {
    afe_exposures *all = &transfer->exposures;
    all->last = time - transfer->exposed_since;
    if (!all->count++ || all->last < all->shortest) all->shortest = all->last;
    if (all->last > all->longest) all->longest = all->last;
    transfer->exposed_since = time;
    return transfer->full_exposure ? (double)all->last / (double)transfer->full_exposure : 1;
}

static unsigned begin_frame(afe_transfer *transfer, double light) {
    const int64_t frame = ++transfer->shown.readouts;
    transfer->next = (afe_charge_row){frame, (frame - 1) % transfer->fields, 0, true, light};
    return AFE_V_READ_OUT;
}

static bool frame_is_over(const afe_transfer *transfer) {
    return !transfer->next.charged || transfer->next.line >= transfer->shown.rows;
}

static unsigned move_row(afe_transfer *transfer, bool whole) {
    afe_vertical *shown = &transfer->shown;
    shown->row = transfer->moving.charged && transfer->moving.line < shown->rows ? transfer->moving.line : -1;
    shown->cycles += whole;
    transfer->moving.charged &= whole;
    return AFE_V_ROW;
}

/* SH is a linear sensor's read-out and its vertical transfer in one. */
static unsigned load_line(afe_transfer *transfer, afe_time time) {
    const bool whole = !transfer->shown.gate.wrong;
    const unsigned what = frame_is_over(transfer) ? begin_frame(transfer, 1) : 0;
    transfer->moving = transfer->next;
    transfer->next.line++;
    if (whole) transfer->moving.light = end_exposure(transfer, time);
    transfer->watched |= H1_AND_RG;
    return what | move_row(transfer, whole);
}

static unsigned read_out(afe_transfer *transfer, afe_time time) {
    const afe_gate_pulse *gate = &transfer->shown.gate;
    if (gate->wrong || gate->drained) return 0;
    const double light = end_exposure(transfer, time);
    if (!transfer->next.charged || transfer->next.line) return begin_frame(transfer, light);
    /* No row has moved since the last pulse, so this one's charge joins that one's. */
    if (transfer->full_exposure) transfer->next.light += light;
    return 0;
}

static void hold_gate(afe_transfer *transfer, const afe_pin_change *at) {
    afe_vertical *shown = &transfer->shown;
    const afe_clocking *table = &shown->table;
    const uint32_t wrong = (table->gate_high & ~at->high) | (table->gate_low & ~at->low);
    const uint32_t others = table->states ? table->phases : H1_AND_RG;
    if (wrong && !shown->gate.wrong) {
        shown->gate.wrong = wrong;
        shown->gate.levels = at->high;
        shown->gate.wrong_at = at->time;
    }
    shown->gate.drained &= (at->high & AFE_PIN(AFE_SUB)) != 0;
    /* A generator that is leaving reset may take every pin high at once. */
    transfer->gate_in_reset |= !transfer->phases.running && !shown->readouts && !(others & ~at->high) &&
                               (table->states || shown->h.clocks <= 1);
    transfer->watched |= table->gate_low & H1_AND_RG;
}

static unsigned follow_gate(afe_transfer *transfer, const afe_pin_change *at) {
    afe_vertical *shown = &transfer->shown;
    const afe_clocking *table = &shown->table;
    unsigned what = 0;
    if (at->rose & table->gate && shown->started) {
        shown->gate = (afe_gate_pulse){.rose = at->time, .open = true, .drained = true};
        transfer->gate_in_reset = false;
        what = AFE_V_GATE_ROSE;
    }
    if (!shown->gate.open) return 0;
    if (at->high & table->gate) {
        hold_gate(transfer, at);
        return what;
    }
    shown->gate.open = false;
    if (transfer->gate_in_reset) return 0;
    if (!(at->low & table->gate) && !shown->gate.wrong) {
        shown->gate.wrong = table->gate;
        shown->gate.wrong_at = at->time;
    }
    return AFE_V_GATE_FELL | (table->states ? read_out(transfer, at->time) : load_line(transfer, at->time));
}

/* ---- The vertical register ---- */

/* A full-frame sensor has no gate, so only a long rest shows that it has been exposed anew. */
static bool has_rested(afe_transfer *transfer, const afe_cycle *cycle) {
    const afe_vertical *shown = &transfer->shown;
    const afe_time since_last = cycle->began - transfer->line_began;
    /* Fast cycles that dump rows are no measure of a line. */
    const double shortest = (double)shown->columns * (double)shown->h.period + (double)(cycle->ended - cycle->began);
    const double line = (double)transfer->line_time > shortest ? (double)transfer->line_time : shortest;
    const bool rested = (double)since_last > (transfer->frame_gap + 1) * line;
    if (!rested && shown->readouts && !frame_is_over(transfer)) transfer->line_time = since_last;
    transfer->line_began = cycle->began;
    return rested;
}

static unsigned end_cycle(afe_transfer *transfer) {
    afe_vertical *shown = &transfer->shown;
    const afe_cycle *cycle = &shown->cycle;
    unsigned what = AFE_V_CYCLE;
    transfer->watched |= AFE_PIN(AFE_H1);
    /* A glitch moves nothing. A cycle that gets further, and breaks, spills its row. */
    if (cycle->fault && 2 * cycle->edges < afe_cycle_edges(&shown->table)) return what;
    if (!shown->table.gate && (has_rested(transfer, cycle) || frame_is_over(transfer))) {
        what |= begin_frame(transfer, 1);
        transfer->moving = transfer->next;
    }
    if (!transfer->overtaken)
        transfer->next.line++;
    else if (!transfer->moving.charged)
        transfer->moving.line = INT32_MAX;
    return what | move_row(transfer, !cycle->fault);
}

static unsigned follow_phases(afe_transfer *transfer, const afe_pin_change *at, unsigned so_far) {
    afe_vertical *shown = &transfer->shown;
    afe_cycle *cycle = &shown->cycle;
    const bool was_in_cycle = shown->in_cycle;
    if (was_in_cycle && so_far & AFE_V_READ_OUT) transfer->overtaken = true;
    const bool ended = afe_phases_follow(&transfer->phases, shown, at);
    if (!was_in_cycle && (shown->in_cycle || ended)) {
        transfer->moving = transfer->next;
        transfer->clocks_before = shown->h.clocks;
        transfer->overtaken = false;
    }
    if (shown->in_cycle || ended) {
        cycle->read_out |= shown->gate.open || (was_in_cycle && so_far & AFE_V_GATE_FELL);
        cycle->h_clocks = shown->h.clocks - transfer->clocks_before;
    }
    return ended ? end_cycle(transfer) : 0;
}

/* ---- One cycle for the report: the first broken one, or else the latest that H1 follows ---- */

static void sketch(afe_transfer *transfer, const afe_pin_change *at, bool was_busy, unsigned what) {
    const afe_vertical *shown = &transfer->shown;
    const uint32_t drawn = shown->table.phases | shown->table.gate | AFE_PIN(AFE_SUB);
    afe_sketch *drawing = &transfer->drawing;
    if (transfer->sketch_waits && (at->rose | at->fell) & AFE_PIN(AFE_H1)) {
        drawing->h_resumed = at->time;
        transfer->sketch = *drawing;
        transfer->sketch_waits = false;
    }
    const bool busy = was_busy || shown->in_cycle || (shown->gate.open && !shown->table.states);
    if (transfer->sketch.broken || !busy || !(at->changed & drawn)) return;
    if (!was_busy) {
        transfer->sketch_waits = false;
        drawing->h_resumed = 0;
        drawing->count = 1;
        drawing->edge[0].time = at->time;
        drawing->edge[0].high = at->was_high;
        drawing->h_stopped = shown->h.h1_edge;
    }
    if (drawing->count < AFE_SKETCH_EDGES) {
        drawing->edge[drawing->count].time = at->time;
        drawing->edge[drawing->count++].high = at->high;
    }
    if (!(what & (AFE_V_CYCLE | AFE_V_ROW))) return;
    drawing->broken = shown->table.states ? shown->cycle.fault : shown->gate.wrong;
    drawing->broke_at = shown->table.states ? shown->cycle.fault_at : shown->gate.wrong_at;
    drawing->h_ran = shown->h.h1_edge > drawing->edge[0].time;
    /* One that moves a row, with H1 stopped around it, is the more typical. */
    if (!drawing->broken && transfer->sketch.count && (shown->row < 0 || (drawing->h_ran && !transfer->sketch.h_ran)))
        return;
    if (drawing->broken || !transfer->sketch.count) transfer->sketch = *drawing;
    transfer->sketch_waits = true;
    transfer->watched |= AFE_PIN(AFE_H1);
}

/* A gap in the trace floats every pin. After it, nothing is known of the charge. */
static unsigned restart(afe_transfer *transfer) {
    afe_vertical *shown = &transfer->shown;
    shown->started = shown->in_cycle = shown->gate.open = false;
    transfer->next.charged = false;
    transfer->watched = UINT32_MAX;
    return AFE_V_RESTART;
}

unsigned afe_transfer_step(afe_transfer *transfer, const afe_pin_change *at, const afe_horizontal *h) {
    afe_vertical *shown = &transfer->shown;
    const bool was_busy = shown->table.states ? shown->in_cycle : shown->gate.open;
    const uint32_t awaited = shown->started ? transfer->watched & H1_AND_RG : 0;
    shown->h = *h;
    shown->was_high |= at->high;
    shown->was_low |= at->low;
    const uint32_t clocks = shown->table.gate | (shown->table.states ? shown->table.phases : AFE_PIN(AFE_H1));
    if (!(clocks & ~at->floating)) return restart(transfer);

    unsigned what = !was_busy && (at->rose | at->fell) & awaited ? AFE_V_H_EDGE : 0;
    transfer->watched = transfer->pins | (what ? 0 : awaited);
    /* SUB empties the photodiodes for as long as it is high. */
    if (at->was_high & AFE_PIN(AFE_SUB)) transfer->exposed_since = at->time;
    shown->high = at->high;
    what |= follow_gate(transfer, at);
    if (shown->table.states) what |= follow_phases(transfer, at, what);
    if (!shown->table.states) shown->started |= (at->low & shown->table.gate) != 0;
    sketch(transfer, at, was_busy, what);
    return what;
}
