#include "sim/signoff/timing/measure.h"

#include "models/checks/picture/scoreboard.h"
#include "stimuli/sensor/state.h"

#include <stdlib.h>

enum { MOST_PERIODS = 30, FEWEST_PERIODS = 2, CYCLES_BETWEEN = 8192 };

/* ---- One pixel period ---- */

afe_time afe_recent_period(const afe_view *view, afe_time *spread) {
    const afe_datapath *path = view->path;
    const afe_time *last = &path->edge_times[path->count - 1];
    const int64_t known = view->clocks->cycles - AFE_CHECKED_EDGE;
    if (known < FEWEST_PERIODS) return 0;
    afe_time shortest = last[0] - last[-1], longest = shortest;
    int64_t periods = 1;
    for (; periods < known && periods < MOST_PERIODS; periods++) {
        const afe_time period = last[-periods] - last[-periods - 1];
        if (2 * period > 3 * shortest || 3 * period < 2 * longest) break;
        if (period < shortest) shortest = period;
        if (period > longest) longest = period;
    }
    *spread = longest - shortest;
    return periods < FEWEST_PERIODS ? 0 : (last[0] - last[-periods]) / periods;
}

static bool is_recent(afe_time time, afe_time now, afe_time period) {
    return time > now - 2 * period && time < now + 2 * period;
}

/* The pin's edge is placed in the period that ends at `latest`. */
static void place(afe_pixel_period *pixel, afe_pin pin, afe_time edge, afe_time latest, afe_time width) {
    pixel->edge[pin] = latest - afe_wrap(latest - edge, pixel->period);
    pixel->width[pin] = afe_wrap(width, pixel->period);
    pixel->pins |= AFE_PIN(pin);
}

static void place_sensor_clocks(afe_pixel_period *pixel, const afe_sensor_state *state, afe_time shd, afe_time tID) {
    if (is_recent(state->released_at, shd, pixel->period) && is_recent(state->reset_at, shd, pixel->period))
        place(pixel, AFE_RG, state->released_at - shd, pixel->edge[AFE_SHP] + tID,
              state->released_at - state->reset_at);
    if (is_recent(state->transfer_at, shd, pixel->period)) place(pixel, AFE_H1, state->transfer_at - shd, tID - 1, 0);
    if (~pixel->pins & (AFE_PIN(AFE_RG) | AFE_PIN(AFE_H1))) return;
    const afe_time since_fall = afe_wrap(tID - 1 - pixel->edge[AFE_RG], pixel->period);
    const bool in_reset = since_fall >= pixel->period - pixel->width[AFE_RG];
    pixel->before_charge = !in_reset && since_fall < tID - 1 - pixel->edge[AFE_H1];
    pixel->misses_charge = in_reset || pixel->before_charge;
}

static void measure_period(afe_timing_measures *measures) {
    const afe_view *view = measures->view;
    const afe_pixel_clocks *clocks = view->clocks;
    if (clocks->cycles < measures->next_cycle || !view->mode->ccd || !afe_is_judged(view, AFE_SHD)) return;
    const bool core = afe_has_timing_core(view->config->part);
    const afe_time shp = core ? view->sampler->times.reference_taken : clocks->shp_edge;
    const afe_time shd = core ? view->sampler->times.data_taken : clocks->shd_edge;
    afe_time spread = 0;
    afe_pixel_period pixel = {.period = afe_recent_period(view, &spread)};
    const afe_time dataclk = afe_edge_time(view->path, view->path->count - 1);
    if (!pixel.period || !is_recent(shp, dataclk, pixel.period) || !is_recent(shd, dataclk, pixel.period)) return;
    place(&pixel, AFE_SHD, 0, 0, core ? 0 : shd - clocks->shd_start);
    place(&pixel, AFE_SHP, shp - shd, 0, core ? 0 : shp - clocks->shp_start);
    place(&pixel, AFE_DATACLK, dataclk - shd, pixel.period, core ? 0 : clocks->dataclk_return - dataclk);
    if (measures->sensor) place_sensor_clocks(&pixel, &measures->sensor->state, shd, view->config->tID);
    if (measures->pixel.pins & ~pixel.pins) return; /* H1 pauses in blanking */
    measures->pixel = pixel;
    if ((!measures->sensor || pixel.pins & AFE_PIN(AFE_H1)) && dataclk >= view->config->options.checks_from)
        measures->next_cycle = clocks->cycles + (clocks->cycles < CYCLES_BETWEEN ? clocks->cycles : CYCLES_BETWEEN);
}

/* ---- The windows ---- */

const afe_window_rule afe_window_rules[] = {{AFE_CLPOB, AFE_LIT_PIXELS, "clamp_on_light"},
                                            {AFE_CLPOB, AFE_EMPTY_PIXELS, "clamp_position"},
                                            {AFE_CLPDM, AFE_LIT_PIXELS, "clamp_on_light"},
                                            {AFE_PBLK, AFE_WANTED_PIXELS, "crop"}};

/* PBLK has a latency of its own, so it may blank a neighbour of the pixel that its edge converts. */
static const uint32_t *positions_under(const afe_datapath *path, const afe_window_rule *rule) {
    return path->position + (rule->pin == AFE_PBLK ? (ptrdiff_t)path->pblk_latency - (ptrdiff_t)path->latency : 0);
}

AFE_INLINE bool is_forbidden(const afe_timing_measures *measures, const afe_window_edge *edge,
                             const afe_window_rule *rule, ptrdiff_t index) {
    const afe_view *view = measures->view;
    const afe_sensor_geometry *geometry = &view->sensor->geometry;
    const uint32_t position = positions_under(view->path, rule)[index];
    if (rule->forbidden == AFE_EMPTY_PIXELS) return view->path->flags[index] & AFE_RECORD_NO_CHARGE;
    if (rule->pin == AFE_PBLK && view->path->flags[index] & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM)) return false;
    const bool lit = !edge->misses_charge
                         ? AFE_SPOT_LIT(position)
                         : AFE_SPOT_KNOWN(position) && afe_in_range(geometry->lit_columns, AFE_SPOT_COLUMN(position)) &&
                               afe_in_range(geometry->lit_rows, AFE_SPOT_ROW(position) % geometry->field_lines);
    return lit &&
           (rule->forbidden == AFE_LIT_PIXELS || (afe_in_range(geometry->window_columns, AFE_SPOT_COLUMN(position)) &&
                                                  afe_row_in_window(geometry, AFE_SPOT_ROW(position))));
}

/* Most edges are far from any such pixel, and this finds that out in a few vector operations. */
static bool is_clear(const afe_datapath *path, const afe_window_rule *rule, ptrdiff_t inside, bool ends) {
    const ptrdiff_t first = ends ? inside + 1 : inside - AFE_WINDOW_REACH;
    const uint32_t *position = positions_under(path, rule);
    uint32_t positions = position[inside];
    uint8_t flags = path->flags[inside];
    if (rule->forbidden == AFE_EMPTY_PIXELS) {
        for (ptrdiff_t i = 0; i < AFE_WINDOW_REACH; i++) flags |= path->flags[first + i];
        return !(flags & AFE_RECORD_NO_CHARGE);
    }
    for (ptrdiff_t i = 0; i < AFE_WINDOW_REACH; i++) positions |= position[first + i];
    return !AFE_SPOT_LIT(positions);
}

static void measure_margin(const afe_timing_measures *measures, const afe_window_edge *edge,
                           const afe_window_rule *rule, afe_window_margin *worst) {
    const afe_datapath *path = measures->view->path;
    const ptrdiff_t inside = (ptrdiff_t)(edge->cycle - path->first_cycle) - edge->ends;
    if (!edge->misses_charge && is_clear(path, rule, inside, edge->ends)) return;
    const bool covered = is_forbidden(measures, edge, rule, inside);
    const ptrdiff_t step = covered == edge->ends ? -1 : 1;
    ptrdiff_t at = step;
    while (at * step <= AFE_WINDOW_REACH && is_forbidden(measures, edge, rule, inside + at) == covered) at += step;
    worst->too_deep |= covered && at * step > AFE_WINDOW_REACH;
    if (at * step > AFE_WINDOW_REACH) return;
    /* An edge of DATACLK at the window's own instant reads the level from before. */
    const afe_time converted = afe_edge_time(path, (size_t)(inside + (covered ? at - step : at)));
    const afe_time margin = edge->ends ? converted - edge->time - 1 : edge->time - converted;
    afe_time *least = covered ? &worst->overlap : &worst->clear;
    if (margin < *least) *least = margin;
}

static void measure_edge(afe_timing_measures *measures, const afe_window_edge *edge) {
    for (size_t i = 0; i < AFE_WINDOW_RULES; i++)
        if (afe_window_rules[i].pin == edge->pin)
            measure_margin(measures, edge, &afe_window_rules[i], &measures->margin[i][edge->ends]);
}

static void on_words(afe_observer *o, const afe_records *records) {
    afe_timing_measures *measures = o->state;
    const afe_datapath *path = o->view->path;
    const int64_t lookout = AFE_WINDOW_REACH + llabs((int64_t)path->pblk_latency - (int64_t)path->latency);
    const int64_t known = path->first_cycle + (int64_t)path->ready - lookout - 1;
    size_t done = 0;
    (void)records;
    for (; done < measures->waiting && measures->edge[done].cycle < known; done++)
        if (measures->edge[done].cycle - path->first_cycle > lookout) measure_edge(measures, &measures->edge[done]);
    for (size_t i = done; i < measures->waiting; i++) measures->edge[i - done] = measures->edge[i];
    measures->waiting -= done;
    if (!measures->has_windows) measure_period(measures);
}

static void on_windows(afe_observer *o, const afe_edge *edge) {
    afe_timing_measures *measures = o->state;
    /* Better here than with the words, whose blocks end anywhere. */
    if (!measures->has_windows) measures->next_cycle = 0;
    measure_period(measures);
    measures->has_windows |= measures->next_cycle > 0;
    if (!measures->sensor || edge->time < o->view->config->options.checks_from) return;
    uint32_t pins = edge->edges & AFE_WINDOW_PINS & o->view->mode->in_use & o->view->mode->judged;
    for (; pins && measures->waiting < AFE_WAITING_EDGES; pins &= pins - 1) {
        const afe_pin pin = __builtin_ctz(pins);
        const bool ends = edge->active & AFE_PIN(pin);
        measures->edge[measures->waiting++] =
            (afe_window_edge){edge->time, edge->clocks->cycles, pin, ends, measures->pixel.misses_charge};
    }
}

static void on_start(afe_observer *o, const afe_time *time) {
    (void)time;
    ((afe_timing_measures *)o->state)->view = o->view;
}

static void on_configured(afe_observer *o, const afe_time *time) {
    (void)time;
    ((afe_timing_measures *)o->state)->next_cycle = o->view->clocks->cycles + AFE_CHECKED_EDGE;
}

void afe_measure_timing(afe_timing_measures *measures, afe_chip *chip, int channel, const afe_sensor *sensor) {
    static const afe_monitor monitor = {
        .windows = on_windows, .words = on_words, .start = on_start, .configured = on_configured};
    measures->sensor = sensor;
    for (size_t i = 0; i < AFE_WINDOW_RULES; i++)
        measures->margin[i][0] = measures->margin[i][1] = (afe_window_margin){AFE_NEVER, AFE_NEVER, false};
    afe_attach_monitor(chip, channel, &monitor, measures);
}
