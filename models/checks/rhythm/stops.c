/* Clocks that stop for good. That is known only at the end: the stop is longer than a line, and than any earlier pause.
 */
#include "models/base/quantity.h"
#include "models/checks/rhythm/lines.h"

enum { CLOCK_STOPPED, READOUT_STOPPED };

static const afe_rule stop_rules[] = {
    [CLOCK_STOPPED] = {"clock_stopped", AFE_CHECK(AFE_STAGE_CLOCKS, "no pixel clock stops for good while others run on",
                                                  AFE_INFERRED(AFE_ERROR, "follows from CCD mode timing"))},
    [READOUT_STOPPED] = {"readout_stopped",
                         AFE_CHECK(AFE_STAGE_CLOCKS, "the clocks do not stop in mid-line, nor CLI or HD alone",
                                   AFE_MAY_BE_INTENDED("a generator repeats itself"))},
};

typedef struct {
    afe_time longest[AFE_DATACLK + 1]; /* between two edges of SHP, SHD and DATACLK; of CLI in DATACLK's place */
    afe_time judged_from;
} stop_state;

static void note_pause(afe_observer *o, const afe_edge *edge, afe_pin pin, afe_time before) {
    afe_time *longest = &AFE_STATE_OF(o, stop_state)->longest[pin];
    if (AFE_UNLIKELY(edge->time - before > *longest) && edge->checked) *longest = edge->time - before;
}

static void stop_shp_edge(afe_observer *o, const afe_edge *edge) {
    note_pause(o, edge, AFE_SHP, edge->clocks->shp_edge);
}
static void stop_shd_edge(afe_observer *o, const afe_edge *edge) {
    note_pause(o, edge, AFE_SHD, edge->clocks->shd_edge);
}
static void stop_cli_rise(afe_observer *o, const afe_edge *edge) {
    note_pause(o, edge, AFE_DATACLK, o->view->core->cli_rise);
}

static void stop_dataclk_edge(afe_observer *o, const afe_edge *edge) {
    note_pause(o, edge, AFE_DATACLK, edge->clocks->dataclk_edge);
}

static void stop_restart(afe_observer *o, const afe_span *span) {
    if (span->pins & AFE_PIXEL_CLOCKS) AFE_STATE_OF(o, stop_state)->judged_from = span->time;
}

static afe_time later_of(afe_time a, afe_time b) { return a > b ? a : b; }

/* Whether something that stopped at `stop` has by `time` been still for too long. With no line known, all that it ran
 * for is taken as one. */
static bool is_for_good(const afe_observer *o, afe_time stop, afe_time time, afe_time longest, int64_t edges) {
    const afe_line_marker *marker = afe_best_marker(afe_lines_of(o));
    const afe_time period = o->view->clocks->dataclk_period,
                   still = time - later_of(stop, AFE_STATE_OF(o, const stop_state)->judged_from);
    const bool over_a_line = marker ? still > marker->line : period && still / period > edges + AFE_CHECKED_EDGE;
    return over_a_line && still / 2 > longest / 2 + period / 2;
}

/* By where it falls in the pattern of lines. Only PBLK shows exactly where a line's pixels are. */
static bool is_mid_line(const afe_lines *lines, afe_time time) {
    const afe_line_marker *marker = lines->pblk.line && lines->unblanked.line ? &lines->pblk : afe_best_marker(lines);
    if (!marker || (marker != &lines->pblk && time - marker->time > marker->line)) return false;
    const afe_time line = marker->line, phase = ((time - marker->time) % line + line) % line;
    const afe_time margin = 2 * (line / marker->line_clocks);
    if (marker == &lines->pblk) return phase > margin && phase < lines->unblanked.line - margin;
    return marker == &lines->hd ? phase > line / 8 && phase < line / 2 : phase > line / 3 && phase < line - line / 3;
}

/* Clocks may stop under PBLK, so its latest pulse is taken off the time from `stop` to `time`. */
static afe_time less_blanking(const afe_observer *o, afe_time stop, afe_time time) {
    const afe_line_marker *pblk = &afe_lines_of(o)->pblk;
    const afe_time end = afe_active_pins(o->view) & AFE_PIN(AFE_PBLK) || pblk->time > time ? time : pblk->time;
    return time - later_of(0, end - later_of(pblk->start, stop));
}

static void report_stop(afe_observer *o, afe_time stop, afe_time until, uint32_t pins, const char *names) {
    afe_violate(&o->rule[CLOCK_STOPPED], afe_at(stop, pins), NAN,
                "%s for good, and the other pixel clocks run on unblanked for %s", names,
                afe_show_time(until - stop).text);
}

static void check_pixel_clocks(afe_observer *o, afe_time end) {
    static const char *const names[] = {"SHP stops", "SHD stops", "DATACLK stops"};
    const afe_pixel_clocks *clocks = o->view->clocks;
    const afe_lines *lines = afe_lines_of(o);
    const afe_time *longest = AFE_STATE_OF(o, const stop_state)->longest;
    const afe_time last[] = {clocks->shp_edge, clocks->shd_edge, clocks->dataclk_edge};
    const int64_t edges[] = {clocks->shp_count, clocks->shd_count, clocks->cycles};
    const afe_time latest = later_of(later_of(last[AFE_SHP], last[AFE_SHD]), last[AFE_DATACLK]);
    const afe_time until = less_blanking(o, clocks->shd_edge, latest);
    uint32_t stopped = 0;
    for (afe_pin pin = AFE_SHP; pin <= AFE_DATACLK; pin++)
        if (edges[pin] && afe_is_judged(o->view, pin) &&
            is_for_good(o, last[pin], less_blanking(o, last[pin], latest), longest[pin], edges[pin]))
            stopped |= AFE_PIN(pin);
    o->rule[CLOCK_STOPPED].evaluated++;
    /* SHP and SHD may rest together, as between frames, while DATACLK runs on. */
    if (stopped == AFE_SAMPLING_CLOCKS && clocks->shd_count >= AFE_CHECKED_EDGE) {
        if (lines->pblk.line && is_mid_line(lines, clocks->shd_edge))
            report_stop(o, clocks->shd_edge, until, stopped, "SHP and SHD stop in mid-line");
        else if (is_mid_line(lines, clocks->shd_edge) || lines->clpob.start > clocks->shd_edge + lines->clpob.longest)
            afe_violate(&o->rule[READOUT_STOPPED], afe_at(clocks->shd_edge, stopped), NAN,
                        "SHP and SHD stop for good, and DATACLK goes on converting their last sample");
        return;
    }
    for (afe_pin pin = AFE_SHP; pin <= AFE_DATACLK; pin++)
        if (stopped & AFE_PIN(pin))
            report_stop(o, last[pin], less_blanking(o, last[pin], latest), AFE_PIN(pin), names[pin]);
    /* CLPOB alone says little about where the pixels are, and a sensor model says it exactly. */
    const bool by_sensor = afe_has_sensor(o->view) && afe_best_marker(lines) == &lines->clpob;
    const bool mid_line = by_sensor ? AFE_SPOT_LIT(o->view->path->held.position) : is_mid_line(lines, latest);
    if (afe_breaks(&o->rule[READOUT_STOPPED], !stopped && !(afe_active_pins(o->view) & AFE_PIN(AFE_PBLK)) && mid_line &&
                                                  is_for_good(o, latest, end, longest[AFE_DATACLK], clocks->cycles)))
        afe_violate(&o->rule[READOUT_STOPPED], afe_at(latest, AFE_PIXEL_CLOCKS), NAN,
                    "every pixel clock stops in mid-line, %s before the run ends", afe_show_time(end - latest).text);
}

static void check_cli(afe_observer *o, afe_time end) {
    const afe_lines *lines = afe_lines_of(o);
    const afe_time stop = o->view->core->cli_rise, longest = AFE_STATE_OF(o, const stop_state)->longest[AFE_DATACLK];
    const bool under_way = lines->hd.time > stop + lines->hd.line || is_mid_line(lines, stop);
    if (afe_breaks(&o->rule[READOUT_STOPPED], under_way && is_for_good(o, stop, end, longest, 0)))
        afe_violate(&o->rule[READOUT_STOPPED], afe_at(stop, AFE_PIN(AFE_CLI)), NAN,
                    "CLI stops for good during the read-out, %s before the run ends", afe_show_time(end - stop).text);
}

static void check_hd(afe_observer *o, bool has_core) {
    const afe_line_marker *hd = &afe_lines_of(o)->hd;
    const afe_time until = has_core ? o->view->core->cli_rise : less_blanking(o, hd->time, o->view->clocks->shd_edge);
    if (hd->line && (until - hd->time) / 3 > hd->line && until - hd->time - hd->line > hd->longest)
        afe_violate(&o->rule[READOUT_STOPPED], afe_at(hd->time, AFE_PIN(AFE_HD)), NAN,
                    "HD stops for good, and the pixel clocks run on for %s", afe_show_time(until - hd->time).text);
}

static void stop_finish(afe_observer *o, const afe_time *time) {
    const bool has_core = afe_has_timing_core(o->view->config->part);
    if (!afe_pixel_clocks_ran(o->view) || !afe_is_judged(o->view, AFE_DATACLK)) return;
    if (has_core)
        check_cli(o, *time);
    else
        check_pixel_clocks(o, *time);
    check_hd(o, has_core);
}

const afe_monitor afe_stops_monitor = {
    AFE_RULES(stop_rules),
    .state = AFE_STEADY_STATE(stop_state),
    .dataclk_edge = stop_dataclk_edge,
    .shp_edge = stop_shp_edge,
    .shd_edge = stop_shd_edge,
    .cli_rise = stop_cli_rise,
    .restart = stop_restart,
    .finish = stop_finish,
};
