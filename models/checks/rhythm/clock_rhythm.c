/* From one SHD to the next there are always as many SHP and DATACLK edges, unless PBLK or a pause lies between. */
#include "models/checks/rhythm/lines.h"

#include <inttypes.h>

static const afe_rule rhythm_rules[] = {
    {"clock_rhythm", AFE_CHECK(AFE_STAGE_CLOCKS, "no SHP, SHD or DATACLK is dropped or added among unblanked pixels",
                               AFE_MAY_BE_INTENDED("a generator repeats itself"))},
};

/* More than this many times the usual number of edges is a pause. */
enum { LONGEST_UPSET = 4 };
enum { SHORTEST_LINE = 16 };

typedef struct {
    int64_t shp_count, cycles; /* at the latest SHD */

    afe_cadence cadence; /* of both counts, SHP's in the upper half */
    afe_span upset;
    int64_t upset_value;
    /* Short stops of both SHP and SHD. With no PBLK they may be blanking, if they come at even intervals. */
    int64_t stops, stop_cycle;
    int64_t stop_spacing; /* the greatest common divisor of those intervals */
    afe_span odd_stop;
    /* Between two pulses of PBLK. */
    afe_cadence line_samples;
    int64_t line_shd_count, line_cycles; /* at its start */
    int64_t usual_cycles, missing;
    afe_span odd_line;
} rhythm_state;

static int64_t shp_edges_in(int64_t value) { return value >> 32; }
static int64_t dataclk_edges_in(int64_t value) { return value & UINT32_MAX; }

static void report_upset(afe_observer *o, afe_span span, int64_t value) {
    const int64_t usual = AFE_STATE_OF(o, const rhythm_state)->cadence.usual;
    const int64_t shp = shp_edges_in(value), dataclk = dataclk_edges_in(value);
    const bool more_shp = shp > shp_edges_in(usual), more_dataclk = dataclk > dataclk_edges_in(usual);
    const char *cause = more_shp && more_dataclk ? "an SHD pulse is missing"
                        : more_shp               ? "there is an extra SHP pulse"
                        : more_dataclk           ? "DATACLK has an extra edge, or SHP and SHD both miss a pulse"
                                                 : "a pulse is missing";
    span.pins = more_shp ? AFE_PIN(more_dataclk ? AFE_SHD : AFE_SHP) : AFE_PIXEL_CLOCKS;
    afe_violate(o->rule, span, NAN,
                "%s: between two SHDs there are %" PRId64 " SHP and %" PRId64
                " DATACLK edges, where other pixels have %" PRId64 " and %" PRId64,
                cause, shp, dataclk, shp_edges_in(usual), dataclk_edges_in(usual));
}

static int64_t common_divisor(int64_t a, int64_t b) { return b ? common_divisor(b, a % b) : a; }

/* Some lines, as in vertical blanking, may have none. */
static void note_stop(rhythm_state *state) {
    const int64_t spacing = state->stops++ ? common_divisor(state->cycles - state->stop_cycle, state->stop_spacing) : 0;
    if (state->stops == 1 || (state->stops > 2 && spacing != state->stop_spacing)) state->odd_stop = state->upset;
    state->stop_spacing = spacing;
    state->stop_cycle = state->cycles;
}

static AFE_NOINLINE void follow_rhythm(afe_observer *o, const afe_edge *edge, int64_t shp, int64_t dataclk) {
    rhythm_state *state = AFE_STATE_OF(o, rhythm_state);
    const int64_t usual = state->cadence.usual;
    const bool paused =
        usual ? shp > LONGEST_UPSET * shp_edges_in(usual) || dataclk > LONGEST_UPSET * dataclk_edges_in(usual)
              : shp > INT16_MAX || dataclk > INT16_MAX;
    /* With none of either, sample_order or pixel_slip has it. */
    if (!shp || !dataclk || afe_was_blanked(edge)) return;
    if (paused) {
        /* Where PBLK marks the lines, this one is in mid-line. */
        if (!usual || dataclk >= afe_lines_of(o)->unblanked.line_clocks) return;
        state->upset = (afe_span){edge->clocks->shd_edge, edge->time, 0};
        state->upset_value = shp << 32 | dataclk;
        note_stop(state);
        return;
    }
    const afe_cadence_news news = afe_cadence_step(&state->cadence, shp << 32 | dataclk, 0);
    if (news == AFE_UPSET_BEGINS) {
        state->upset = (afe_span){edge->clocks->shd_edge, edge->time, 0};
        state->upset_value = shp << 32 | dataclk;
    }
    if (news != AFE_UPSET_ENDS) return;
    if (shp_edges_in(state->upset_value) == shp_edges_in(usual) && !afe_lines_of(o)->pblk.start)
        note_stop(state);
    else
        report_upset(o, state->upset, state->upset_value);
}

static void rhythm_shd_edge(afe_observer *o, const afe_edge *edge) {
    rhythm_state *state = AFE_STATE_OF(o, rhythm_state);
    const int64_t shp = edge->clocks->shp_count - state->shp_count, dataclk = edge->clocks->cycles - state->cycles;
    state->shp_count = edge->clocks->shp_count;
    state->cycles = edge->clocks->cycles;
    if (!edge->checked) return;
    o->rule->evaluated++;
    if (AFE_UNLIKELY(!afe_cadence_holds(&state->cadence, (int64_t)((uint64_t)shp << 32) | dataclk)))
        follow_rhythm(o, AFE_COPY(edge), shp, dataclk);
}

/* All three clocks missing a pulse together shows only in a line's counts. Either count alone may be out by one, where
 * its edge meets PBLK's. */
static void rhythm_windows(afe_observer *o, const afe_edge *edge) {
    rhythm_state *state = AFE_STATE_OF(o, rhythm_state);
    const afe_lines *lines = afe_lines_of(o);
    if (!(edge->edges & AFE_PIN(AFE_PBLK))) return;
    const int64_t samples = edge->clocks->shd_count - state->line_shd_count,
                  cycles = edge->clocks->cycles - state->line_cycles;
    state->line_shd_count = edge->clocks->shd_count;
    state->line_cycles = edge->clocks->cycles;
    if (edge->active & AFE_PIN(AFE_PBLK) || !samples || !lines->pblk.timed || lines->unblanked.cadence.upset ||
        lines->after_whole_lines || !afe_is_judged(o->view, AFE_SHD))
        return;
    const afe_cadence_news news = afe_cadence_step(&state->line_samples, samples, 0);
    if (news == AFE_UPSET_BEGINS) {
        state->missing = cycles < state->usual_cycles ? state->line_samples.usual - samples : 0;
        state->odd_line = (afe_span){lines->pblk.time, edge->time, AFE_PIXEL_CLOCKS};
    }
    if (news == AFE_UPSET_ENDS && state->missing > 0)
        afe_violate(o->rule, state->odd_line, NAN,
                    "SHD and DATACLK both have fewer edges in this line than in the lines around it: %" PRId64
                    " pixel%s lost",
                    state->missing, state->missing == 1 ? " is" : "s are");
    if (!state->line_samples.upset) state->usual_cycles = cycles;
}

static void rhythm_restart(afe_observer *o, const afe_span *span) {
    rhythm_state *state = AFE_STATE_OF(o, rhythm_state);
    if (span->pins & AFE_PIXEL_CLOCKS) state->cadence = state->line_samples = (afe_cadence){0};
}

static void rhythm_finish(afe_observer *o, const afe_time *time) {
    const rhythm_state *state = AFE_STATE_OF(o, const rhythm_state);
    const afe_line_marker *marker = afe_best_marker(afe_lines_of(o));
    const int64_t spacing = state->stop_spacing;
    const bool each_line = spacing >= SHORTEST_LINE && (marker ? spacing <= marker->line_clocks : state->stops > 2);
    (void)time;
    if (state->stops && state->cadence.usual && !each_line) report_upset(o, state->odd_stop, state->upset_value);
}

const afe_monitor afe_clock_rhythm_monitor = {
    AFE_RULES(rhythm_rules),     .needs = AFE_PIN(AFE_SHD), .state = AFE_STATE(rhythm_state, cadence),
    .shd_edge = rhythm_shd_edge, .windows = rhythm_windows, .restart = rhythm_restart,
    .finish = rhythm_finish,
};
