#include "stimuli/generator/vertical_plan.h"

static int64_t greater(int64_t a, int64_t b) { return a > b ? a : b; }
static int64_t lesser(int64_t a, int64_t b) { return a < b ? a : b; }
static int64_t whole_parts(int64_t amount, int64_t part) { return (amount + part - 1) / part; }

static int64_t cycles_length(const afe_vertical_plan *plan, int64_t cycles) {
    return cycles * (int64_t)plan->table.states * plan->timing.step;
}

/* From the first edge to the last. */
static int64_t load_length(const afe_vertical_plan *plan) {
    return plan->table.states ? cycles_length(plan, plan->timing.bin) - plan->timing.step : plan->timing.sh_width;
}

/* ---- The raster ---- */

static void count_lines(afe_vertical_plan *plan, afe_sensor_settings *layout) {
    const int64_t bin = plan->timing.bin, dump = plan->timing.dump;
    const int64_t lit_end = layout->rows.black_before + afe_sensor_active_lines(layout) - dump;
    plan->read_lines = whole_parts(plan->rows, bin);
    if (bin == 1 && !dump) return;
    const int64_t black = greater(layout->rows.black_before - dump, 0) / bin;
    const int64_t lit = whole_parts(greater(lit_end, 0), bin) - black;
    layout->rows.black_before = black;
    layout->rows.active = layout->interlaced ? 2 * lit : lit;
    layout->rows.black_after = plan->read_lines - black - lit;
}

static void make_room(afe_vertical_plan *plan, afe_sensor_settings *layout, bool timing_core) {
    const afe_vertical_timing *timing = &plan->timing;
    const bool gated = plan->pins & AFE_BIT(AFE_SG);
    plan->read_clocks = afe_sensor_line_clocks(layout) - layout->columns.blanking;
    plan->pulse_end = plan->read_clocks + timing->clear + (timing->exposure ? timing->sub_width : 0);
    layout->columns.blanking = greater(layout->columns.blanking, greater(load_length(plan) + 2 * timing->clear,
                                                                         plan->pulse_end - plan->read_clocks + 1));
    plan->line_clocks = afe_sensor_line_clocks(layout);

    const int64_t before = gated ? timing->sg_width + (plan->gate_state + 1) * timing->step + timing->clear : 0;
    const int64_t after = cycles_length(plan, gated + timing->dump) + timing->step + timing->clear;
    const int64_t lines_before = whole_parts(greater(before - plan->pulse_end, 0), plan->line_clocks);
    const int64_t lines_after = gated || timing->dump ? whole_parts(plan->pulse_end + after, plan->line_clocks) : 0;
    plan->lead_lines = lines_before + lines_after + 1;
    if (!plan->table.states)
        layout->rows.blanking = 0;
    else if (plan->lead_lines > 1 || timing_core)
        layout->rows.blanking = greater(layout->rows.blanking, plan->lead_lines);
    /* A timing core knows which lines are blanking only once it has seen VD, so there the blanking follows VD. */
    if (timing_core) plan->lead_lines = plan->lines_after_vd = layout->rows.blanking;
    plan->lines = plan->read_lines + layout->rows.blanking;
    plan->gate_line = plan->lines - 1 - lines_after;
}

static bool suits_family(const afe_vertical_plan *plan, int family, bool timing_core, afe_fault *fault) {
    const afe_vertical_timing *timing = &plan->timing;
    const char *name = afe_family_name(family);
    if (!plan->table.states && (timing->bin > 1 || timing->dump))
        return afe_fail(fault, "timing.v.%s: a %s sensor has no vertical phases", timing->dump ? "dump" : "bin", name);
    if (timing->exposure && !(plan->pins & AFE_BIT(AFE_SUB)))
        return afe_fail(fault, "timing.sub.exposure: a %s sensor has no SUB", name);
    return family != AFE_LINEAR || !timing_core ||
           afe_fail(fault, "sensor.clocking: a linear sensor needs RG low during SH, and a timing core cannot stop RG");
}

bool afe_plan_vertical(afe_vertical_plan *plan, const afe_vertical_timing *timing, afe_sensor_settings *layout,
                       bool timing_core, afe_fault *fault) {
    const int family = layout->clocking.family;
    const int64_t rows = afe_sensor_field_lines(layout) - layout->rows.blanking;
    *plan = (afe_vertical_plan){.timing = *timing, .rows = rows - timing->dump};
    if (!afe_clocking_table(&layout->clocking, &plan->table, fault)) return false;
    plan->pins = afe_clocking_pins(&layout->clocking) & AFE_VERTICAL_PINS;
    if (!suits_family(plan, family, timing_core, fault)) return false;
    if (family == AFE_SYNC) return true;
    if (plan->rows < 1)
        return afe_fail(fault, "timing.v.dump: that leaves none of the sensor's %lld rows", (long long)rows);
    plan->stopping = AFE_BIT(AFE_H1) | AFE_BIT(AFE_H2) | (family == AFE_LINEAR ? AFE_BIT(AFE_RG) : 0);
    while (plan->table.states && !afe_gate_may_open(&plan->table, plan->table.state[plan->gate_state]))
        plan->gate_state++;
    count_lines(plan, layout);
    make_room(plan, layout, timing_core);
    return timing->exposure <= plan->gate_line ||
           afe_fail(fault, "timing.sub.exposure: SG comes in line %lld of the frame, so that is the most; 0 is no SUB",
                    (long long)plan->gate_line);
}

/* ---- The levels ---- */

/* A position, with the distance to the nearest boundary ahead of it that has been asked about. */
typedef struct {
    int64_t at, room;
} cursor;

static bool is_within(cursor *now, int64_t from, int64_t length) {
    const int64_t boundary = now->at < from ? from : from + length;
    if (length > 0 && boundary > now->at) now->room = lesser(now->room, boundary - now->at);
    return now->at >= from && now->at < from + length;
}

/* Takes `steps` steps from the state `first`, with the first edge at `from`. */
static void step_through(const afe_vertical_plan *plan, cursor *now, int64_t from, int64_t first, int64_t steps,
                         uint32_t *phases) {
    const int64_t step = plan->timing.step;
    if (!is_within(now, from, steps * step)) return;
    now->room = lesser(now->room, step - (now->at - from) % step);
    *phases = plan->table.state[(size_t)(first + 1 + (now->at - from) / step) % plan->table.states];
}

/* The read-out, and then the dump. Positions count from the end of SG. */
static afe_pins between_frames(const afe_vertical_plan *plan, cursor *now, uint32_t *phases) {
    const int64_t step = plan->timing.step, width = plan->timing.sg_width, state = plan->gate_state;
    const int64_t states = (int64_t)plan->table.states;
    const bool gated = plan->pins & AFE_BIT(AFE_SG);
    step_through(plan, now, -width - state * step, 0, state, phases);
    if (gated && is_within(now, -width, width + step)) *phases = plan->table.state[state];
    step_through(plan, now, step, state, (states - state) % states + plan->timing.dump * states, phases);
    return gated && is_within(now, -width, width) ? AFE_BIT(AFE_SG) : 0;
}

afe_pins afe_vertical_levels(const afe_vertical_plan *plan, int64_t line, int64_t column, int64_t *until) {
    const afe_vertical_timing *timing = &plan->timing;
    const int64_t row = line % plan->lines, next_row = (row + 1) % plan->lines;
    const int64_t load = plan->line_clocks - timing->clear - load_length(plan);
    const bool flushes = timing->dump && !next_row;
    uint32_t phases = plan->table.state[0];
    afe_pins high = 0;
    cursor now = {column, plan->line_clocks - column};
    if (!is_within(&now, 0, row < plan->read_lines || flushes ? plan->read_clocks : 0)) high |= AFE_BIT(AFE_HBLK);
    if (timing->exposure && row + timing->exposure <= plan->gate_line &&
        is_within(&now, plan->pulse_end - timing->sub_width, timing->sub_width))
        high |= AFE_BIT(AFE_SUB);
    if (!plan->table.states) {
        high |= is_within(&now, load, timing->sh_width) ? AFE_BIT(AFE_SH) : 0;
    } else {
        const int64_t cycles = greater(lesser(timing->bin, plan->rows - next_row * timing->bin), 0);
        step_through(plan, &now, load, 0, cycles * (int64_t)plan->table.states, &phases);
        now.at += (row - plan->gate_line) * plan->line_clocks - plan->pulse_end;
        high |= between_frames(plan, &now, &phases);
    }
    *until = column + now.room;
    return high | phases;
}
