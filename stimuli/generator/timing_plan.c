#include "stimuli/generator/timing_plan.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define AT(member) offsetof(afe_timing_settings, member)
#define IN(member, type, field) (AT(member) + offsetof(type, field))
#define PHASE(clock, field, usual, help)                                                                               \
    { "timing." #clock "." #field, AFE_KEY_PHASE, IN(clock, afe_pulse, field), usual, "", 0, 0, help }
#define COLUMNS(pin, field, help)                                                                                      \
    { "timing." #pin "." #field, AFE_KEY_INTEGER, IN(pin, afe_window, field), "-1", "", -1, AFE_SENSOR_MOST, help }
#define PULSE(clock, edge_at, edge_help, width_of, width_help)                                                         \
    PHASE(clock, edge, edge_at, edge_help), PHASE(clock, width, width_of, width_help)
#define WINDOW(pin, columns)                                                                                           \
    COLUMNS(pin, start, "its first column; -1 is the first " columns " column"),                                       \
        COLUMNS(pin, width, "in columns; -1 is all the " columns " columns, and 0 is no pulse")
#define VERTICAL(name, member, usual, least, help)                                                                     \
    {                                                                                                                  \
        "timing." name, AFE_KEY_INTEGER, IN(vertical, afe_vertical_timing, member), usual, "", least, AFE_SENSOR_MOST, \
            help                                                                                                       \
    }

const afe_key afe_timing_keys[] = {
    {"timing.pixel_clock", AFE_KEY_REAL, AT(pixel_clock), NULL, "Hz", 1e3, 1e9, "the chip's rating, if not given"},
    {"timing.frames", AFE_KEY_INTEGER, AT(frames), "1", "", 1, 1e9, "how many; more are added to send every write"},
    {"timing.duration", AFE_KEY_TIME, AT(duration), "0", "s", 0, 9000, "the length of the run, in place of frames"},
    PULSE(shp, "25 %", "the sampling edge", "25 %", "of the pulse before it"),
    PULSE(shd, "75 %", "the sampling edge", "25 %", "of the pulse before it"),
    PULSE(dataclk, "87.5 %", "the active edge", "50 %", "of the phase after it"),
    PULSE(rg, "12.5 %", "the fall, which begins the reference level", "12.5 %", "the time high"),
    PULSE(h1, "50 %", "the fall, which begins the data level", "50 %", "the time high"),
    WINDOW(clpob, "black_after"),
    {"timing.clpob.every", AFE_KEY_INTEGER, AT(clpob_every), "1", "", 1, AFE_SENSOR_MOST, "clamp on every nth line"},
    {"timing.clpob.black_rows", AFE_KEY_BOOL, AT(clpob_black_rows), "false", "", 0, 0,
     "clamp all along the black rows"},
    WINDOW(pblk, "blanking"),
    WINDOW(clpdm, "dummy"),
    {"timing.hd.width", AFE_KEY_INTEGER, AT(hd_width), "7", "", 1, AFE_SENSOR_MOST,
     "clocks for which HD is low before a line"},
    {"timing.vd.width", AFE_KEY_INTEGER, AT(vd_width), "7", "", 1, AFE_SENSOR_MOST,
     "clocks for which VD is low before a frame"},
    VERTICAL("v.step", step, "4", 1, "clocks between two vertical steps"),
    VERTICAL("v.clear", clear, "4", 1, "clocks for which H1 is stopped before and after a vertical cycle or SH"),
    VERTICAL("v.bin", bin, "1", 1, "cycles for each line"),
    VERTICAL("v.dump", dump, "0", 0, "rows that are dumped at the start of each frame"),
    VERTICAL("sg.width", sg_width, "8", 1, "in clocks"),
    VERTICAL("sh.width", sh_width, "8", 1, "in clocks"),
    VERTICAL("sub.width", sub_width, "8", 1, "in clocks"),
    VERTICAL("sub.exposure", exposure, "0", 0, "lines from the last SUB pulse to SG; 0 is no SUB"),
    {"timing.jitter", AFE_KEY_TIME, AT(jitter), "0", "s", 0, 1e-3, "rms, on each edge of each pixel-rate clock"},
    {"timing.sck", AFE_KEY_REAL, AT(sck), "5 MHz", "Hz", 1e3, 1e9, "the serial clock"},
    {"timing.invert", AFE_KEY_TEXT, AT(invert), "", "", 0, 0,
     "pins to drive with the wrong polarity, such as \"shp, shd\""},
    {"timing.setup", AFE_KEY_CHOICE, AT(setup), "preset", "preset|serial|none", 0, 0,
     "how the AD9942's timing core is programmed"},
    {0},
};

static afe_time whole_picoseconds(double time) { return llround(time / (double)AFE_PS) * AFE_PS; }

static afe_time time_of(const afe_timing_plan *plan, afe_phase phase) {
    return phase.time + whole_picoseconds(phase.share * (double)plan->period);
}

static afe_time least(afe_time a, afe_time b) { return a < b ? a : b; }

static void add_edge(afe_timing_plan *plan, afe_time offset, afe_pins pins, bool active, afe_time leeway) {
    offset = (offset + plan->period) % plan->period;
    size_t at = plan->edges++;
    for (; at && plan->edge[at - 1].step.offset > offset; at--) plan->edge[at] = plan->edge[at - 1];
    plan->edge[at] = (afe_clock_edge){{offset, pins, ((active ? pins : 0) ^ plan->inverted) & pins}, leeway};
}

/* Jitter never takes one edge of a clock past the other. */
static void add_pulse(afe_timing_plan *plan, afe_pins pins, afe_time start, afe_time width, afe_time leeway) {
    leeway = least(leeway, (least(width, plan->period - width) - 1) / 2);
    add_edge(plan, start, pins, true, leeway);
    add_edge(plan, start + width, pins, false, leeway);
}

static bool plan_clocks(afe_timing_plan *plan, const afe_timing_settings *timing, afe_fault *fault) {
    const afe_pulse *pulses[] = {&timing->shp, &timing->shd, &timing->dataclk, &timing->rg, &timing->h1};
    static const afe_pin pins[] = {AFE_SHP, AFE_SHD, AFE_DATACLK, AFE_RG, AFE_H1};
    for (size_t i = 0; i < AFE_COUNT(pins); i++) {
        const afe_time edge = time_of(plan, pulses[i]->edge), width = time_of(plan, pulses[i]->width);
        const char *name = afe_pin_name(plan->part, pins[i]);
        if (edge > plan->period)
            return afe_fail(fault, "timing.%s.edge: %s is beyond the pixel period of %s", name,
                            afe_show_time(edge).text, afe_show_time(plan->period).text);
        if (width <= 0 || width >= plan->period)
            return afe_fail(fault, "timing.%s.width: %s is not within the pixel period of %s", name,
                            afe_show_time(width).text, afe_show_time(plan->period).text);
        const afe_pins complement = pins[i] == AFE_H1 ? plan->pins & AFE_BIT(AFE_H2) : 0;
        add_pulse(plan, AFE_BIT(pins[i]) | complement, pins[i] == AFE_DATACLK ? edge : edge - width, width,
                  plan->period / 8);
    }
    /* Where DATACLK converts a pixel early in the next period, the windows stay with their pixels until then. */
    const afe_time dataclk = time_of(plan, timing->dataclk.edge);
    plan->window_offset = dataclk <= time_of(plan, timing->shd.edge) ? dataclk % plan->period : 0;
    return true;
}

static bool is_same_pulse(const afe_pulse *a, const afe_pulse *b) {
    return a->edge.share == b->edge.share && a->edge.time == b->edge.time && a->width.share == b->width.share &&
           a->width.time == b->width.time;
}

static bool refuse_for_core(const afe_timing_plan *plan, const char *key, const char *instead, afe_fault *fault) {
    return afe_fail(fault, "timing.%s: the %s makes this itself; %s", key, plan->part->name, instead);
}

/* CLI rises tCLIDLY before each period, so that the chip's periods are the generator's. */
static bool plan_cli(afe_timing_plan *plan, const afe_timing_settings *timing, const afe_chip *chip, afe_fault *fault) {
    afe_timing_settings usual = {0};
    afe_keys_default(afe_timing_keys, &usual);
    if (!is_same_pulse(&timing->shp, &usual.shp))
        return refuse_for_core(plan, "shp", "set registers.shp_position", fault);
    if (!is_same_pulse(&timing->shd, &usual.shd))
        return refuse_for_core(plan, "shd", "set registers.shd_position", fault);
    if (!is_same_pulse(&timing->dataclk, &usual.dataclk))
        return refuse_for_core(plan, "dataclk", "set registers.dout_position", fault);
    if (!is_same_pulse(&timing->rg, &usual.rg))
        return refuse_for_core(plan, "rg", "set registers.rg_rise and rg_fall", fault);
    if (!is_same_pulse(&timing->h1, &usual.h1))
        return refuse_for_core(plan, "h1", "set registers.h1_rise and h1_fall", fault);
    if (timing->clpob_every != 1)
        return refuse_for_core(plan, "clpob.every", "its four regions cannot skip lines in turn", fault);
    if (timing->hd_width != usual.hd_width || timing->vd_width != usual.vd_width)
        return afe_fail(fault, "timing.%s.width: on the %s it is the H counter's delay, params.h_reset_delay",
                        timing->hd_width != usual.hd_width ? "hd" : "vd", plan->part->name);
    const afe_time delay = afe_from_seconds(afe_param_value(chip, AFE_P_TCLIDLY));
    if (delay >= plan->period)
        return afe_fail(fault, "timing.pixel_clock: the period must be longer than tCLIDLY, %s",
                        afe_show_time(delay).text);
    plan->hd_width = plan->vd_width = (int64_t)afe_param_value(chip, AFE_P_H_RESET_DELAY);
    /* Jitter must not take a rise past HD's edge. */
    add_pulse(plan, afe_all_channels(plan->part, AFE_BIT(AFE_CLI)), plan->period - delay,
              whole_picoseconds((double)plan->period / 2), least(plan->period / 8, delay));
    return true;
}

static bool plan_inversions(afe_timing_plan *plan, const char *names, afe_fault *fault) {
    for (names += strspn(names, " ,"); *names; names += strspn(names, " ,")) {
        char name[32];
        const size_t length = strcspn(names, " ,");
        snprintf(name, sizeof name, "%.*s", (int)length, names);
        names += length;
        afe_pin pin = 0;
        while (pin < 2 * AFE_CHANNEL_B &&
               !(plan->pins & AFE_BIT(pin) && afe_same_name(name, afe_pin_name(plan->part, pin))))
            pin++;
        if (pin == 2 * AFE_CHANNEL_B)
            return afe_fail(fault, "timing.invert: the generator drives no pin '%s' of the %s", name, plan->part->name);
        plan->inverted ^= AFE_BIT(pin);
    }
    return true;
}

static bool plan_window(const afe_timing_plan *plan, afe_window *window, const char *name, afe_window given,
                        afe_window usual, afe_fault *fault) {
    window->start = given.start < 0 ? usual.start : given.start;
    window->width = given.width < 0 ? usual.width : given.width;
    return !window->width || window->start + window->width <= plan->line_clocks ||
           afe_fail(fault, "timing.%s: columns %lld to %lld are beyond the line's %lld clocks", name,
                    (long long)window->start, (long long)(window->start + window->width - 1),
                    (long long)plan->line_clocks);
}

static bool plan_lines(afe_timing_plan *plan, const afe_timing_settings *timing, afe_fault *fault) {
    const afe_sensor_settings *layout = &plan->layout;
    const int64_t blanking = plan->line_clocks - layout->columns.blanking;
    const afe_window black = {blanking - layout->columns.black_after, layout->columns.black_after};
    if (!plan_window(plan, &plan->clpob, "clpob", timing->clpob, black, fault) ||
        !plan_window(plan, &plan->pblk, "pblk", timing->pblk,
                     (afe_window){blanking, plan->video ? 0 : layout->columns.blanking}, fault) ||
        !plan_window(plan, &plan->clpdm, "clpdm", timing->clpdm, (afe_window){0, layout->columns.dummy}, fault))
        return false;
    plan->black_row_clpob =
        timing->clpob_black_rows ? (afe_window){layout->columns.dummy, blanking - layout->columns.dummy} : plan->clpob;
    if (plan->line_clocks < 2 || (afe_has_timing_core(plan->part) && plan->line_clocks <= plan->hd_width))
        return afe_fail(fault, "sensor.columns: a line of %lld clocks is too short for HD's pulse",
                        (long long)plan->line_clocks);
    plan->hd_width = least(plan->hd_width, plan->line_clocks - 1);
    plan->vd_width = least(plan->vd_width, plan->line_clocks - 1);
    return true;
}

bool afe_plan_timing(afe_timing_plan *plan, const afe_timing_settings *timing, const afe_sensor_settings *sensor,
                     const afe_chip *chip, afe_fault *fault) {
    const afe_part *part = afe_part_of(chip);
    const bool core = afe_has_timing_core(part);
    const afe_pins syncs = afe_all_channels(part, AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD));
    const afe_pins sensor_pins = afe_clocking_pins(&sensor->clocking) & ~part->family->outputs;
    afe_sensor_settings raster = *sensor;
    const afe_sensor_settings *layout = &raster;
    afe_vertical_plan vertical;
    if (!afe_plan_vertical(&vertical, &timing->vertical, &raster, core, fault)) return false;
    *plan = (afe_timing_plan){
        .part = part,
        .layout = *layout,
        .period =
            whole_picoseconds((double)AFE_SECOND / (timing->pixel_clock > 0 ? timing->pixel_clock : part->rated_hz)),
        .pins = afe_all_channels(part, part->family->inputs | sensor_pins),
        .inverted = (core ? 0 : afe_active_low_pins(chip, 0) | AFE_BIT(AFE_H2)) | (layout->sync_falling ? syncs : 0),
        .line_clocks = afe_sensor_line_clocks(layout),
        .field_lines = afe_sensor_field_lines(layout),
        .first_blank_line = afe_sensor_field_lines(layout) - layout->rows.blanking,
        .video = afe_input_in_use(chip, 0) != AFE_CCDIN,
        .clpob_every = timing->clpob_every,
        .hd_width = timing->hd_width,
        .vd_width = timing->vd_width,
        .vertical = vertical};
    if (timing->jitter > plan->period / 8)
        return afe_fail(fault, "timing.jitter: %s is more than an eighth of the pixel period",
                        afe_show_time(timing->jitter).text);
    return afe_sensor_layout_fits(layout, fault) &&
           plan_inversions(plan, timing->invert ? timing->invert : "", fault) &&
           (core ? plan_cli(plan, timing, chip, fault) : plan_clocks(plan, timing, fault)) &&
           plan_lines(plan, timing, fault);
}

static bool covers(afe_window window, int64_t column) {
    return column >= window.start && column < window.start + window.width;
}

static afe_window clpob_of(const afe_timing_plan *plan, int64_t line) {
    const int64_t row = line % plan->field_lines, first_lit = plan->layout.rows.black_before;
    if (row >= plan->first_blank_line || line % plan->clpob_every) return (afe_window){0, 0};
    return row < first_lit || row >= first_lit + afe_sensor_active_lines(&plan->layout) ? plan->black_row_clpob
                                                                                        : plan->clpob;
}

/* What the windows and VD do in one line. */
typedef struct {
    afe_window clpob;
    bool blank, vd_high, vd_pulses;
} line_plan;

static line_plan plan_of_line(const afe_timing_plan *plan, int64_t line) {
    const int64_t row = line % plan->field_lines;
    /* A timing core needs the same edge of VD in every field, so there it stays a pulse. */
    const bool by_level = plan->layout.interlaced && !afe_has_timing_core(plan->part);
    return (line_plan){clpob_of(plan, line), row >= plan->first_blank_line, !by_level || line / plan->field_lines % 2,
                       !by_level && (row + 1 + plan->vertical.lines_after_vd) % plan->field_lines == 0};
}

AFE_INLINE afe_pins windows_and_syncs(const afe_timing_plan *plan, const line_plan *line, int64_t column) {
    const int64_t to_end = plan->line_clocks - column;
    const bool vd = line->vd_high && (!line->vd_pulses || to_end > plan->vd_width);
    return (covers(line->clpob, column) ? AFE_BIT(AFE_CLPOB) : 0) |
           (!line->blank && covers(plan->clpdm, column) ? AFE_BIT(AFE_CLPDM) : 0) |
           ((line->blank && !plan->video) || covers(plan->pblk, column) ? AFE_BIT(AFE_PBLK) : 0) |
           (to_end > plan->hd_width ? AFE_BIT(AFE_HD) : 0) | (vd ? AFE_BIT(AFE_VD) : 0);
}

afe_pins afe_plan_levels(const afe_timing_plan *plan, int64_t line, int64_t column) {
    int64_t until = 0;
    const line_plan own = plan_of_line(plan, line);
    return windows_and_syncs(plan, &own, column) |
           (plan->vertical.pins ? afe_vertical_levels(&plan->vertical, line, column, &until) : 0);
}

int64_t afe_plan_next_change(const afe_timing_plan *plan, int64_t line, int64_t column) {
    const line_plan own = plan_of_line(plan, line);
    const afe_window windows[] = {
        own.clpob, plan->clpdm, plan->pblk, {plan->line_clocks - plan->hd_width, plan->hd_width - plan->vd_width}};
    const afe_pins levels = windows_and_syncs(plan, &own, column);
    int64_t next = plan->line_clocks;
    if (plan->vertical.pins) afe_vertical_levels(&plan->vertical, line, column, &next);
    for (size_t i = 0; i < 2 * AFE_COUNT(windows); i++) {
        const int64_t at = windows[i / 2].start + (i % 2 ? windows[i / 2].width : 0);
        if (at > column && at < next && (windows_and_syncs(plan, &own, at) ^ levels) & plan->pins) next = at;
    }
    return next;
}
