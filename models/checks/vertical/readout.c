/* What the vertical cycles and the horizontal clocks make of a frame together: lines, dumps and missing read-outs.
 *
 * A line here is the time from one row's arrival in the horizontal register to the next one's. It is *read* if H1
 * clocks out at least half of the columns in it. */
#include "models/checks/rhythm/lines.h"
#include "models/checks/vertical/wording.h"

#include <stdlib.h>

enum { READOUT_MISSING, READOUT_RHYTHM, READOUT_H_DURING, READOUT_H_AFTER, READOUT_NO_CYCLE, READOUT_NO_H };

static const afe_rule readout_rules[] = {
    [READOUT_MISSING] = {"readout_missing", AFE_CHECK(AFE_STAGE_CLOCKS, "SG or SH loads each frame that is clocked out",
                                                      AFE_INFERRED(AFE_ERROR, "follows from how a CCD works"))},
    [READOUT_RHYTHM] = {"row_rhythm", AFE_CHECK(AFE_STAGE_PICTURE, "each line takes as many rows as its neighbours",
                                                AFE_INFERRED(AFE_WARNING, "a generator repeats itself"))},
    [READOUT_H_DURING] = {"h_during_v",
                          AFE_CHECK(AFE_STAGE_TIMING, "H1 is stopped during a vertical cycle, but for a read-out",
                                    AFE_INFERRED(AFE_WARNING, "drivers leave it running to dump rows"))},
    [READOUT_H_AFTER] = {"h_after_v", AFE_CHECK(AFE_STAGE_TIMING, "time from a vertical cycle to the next H1 edge",
                                                AFE_SENSOR_LIMIT("h_after_v"))},
    [READOUT_NO_CYCLE] = {.id = "v_sequence"},
    [READOUT_NO_H] = {.id = "pixel_integrity"},
};

typedef struct {
    int64_t lines, lit_lines; /* read since the read-out: all, and those with a row of the sensor */
    int64_t dark_lines;       /* those with none that PBLK left unblanked */
    int64_t dark_after_blank; /* the same, after a line that it blanked throughout */
    int64_t vd_edges;
    bool blanked, reported;
} readout_frame;

typedef struct {
    afe_time began, unblanked;
    int64_t clocks_before, row;
    int64_t rows;        /* of the sensor, since a line was last read */
    int64_t pblk_pulses; /* that ended in it */
    bool follows_dump;   /* the line before was not read */
    afe_interval pause;  /* from the cycle's end to H1's next edge, where H1 started during the cycle */
} readout_line;

typedef struct {
    readout_frame frame;
    readout_line line;
    readout_frame long_frame; /* the first with a frame's worth of dark lines */
    afe_time long_frame_end;
    int64_t long_frames, usual_frames, usual_lines;
    int64_t rows_taken[3];                          /* by the last lines that had any, the latest first */
    int64_t clocks_taken;                           /* by the last of them */
    afe_time odd_line;                              /* when that began */
    afe_time line_time;                             /* of the latest line in which H1 ran */
    int64_t unread_rows;                            /* lit ones since then, at that pace */
    afe_interval cycle_end;                         /* while H1's next edge is awaited */
    enum { H_STOPPED, H_STARTED, H_RAN_THROUGH } h; /* in that cycle */
    bool h_stops;                                   /* for some cycle */
    afe_interval run_through; /* a pause after one that it ran through; a fault only if it never stops */
    afe_time counted_to;      /* of the time outside PBLK */
    bool blanking;
    afe_time vd_rose, vd_period;
    int64_t readouts_at_vd, dark_lines_at_vd;
} readout_state;

/* ---- A frame that no read-out loaded ---- */

static void report_dark_frame(afe_observer *o, afe_time time) {
    readout_frame *frame = &((readout_state *)o->state)->frame;
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    if (frame->reported || vertical->long_exposure || !vertical->table.gate) return;
    frame->reported = true;
    afe_mark_rows(&o->rule[READOUT_MISSING], 0, vertical->rows);
    if (afe_breaks(&o->rule[READOUT_MISSING], true))
        afe_violate(&o->rule[READOUT_MISSING], afe_at(time, vertical->table.gate), NAN,
                    "a frame is clocked out, unblanked, with no %s pulse before it, so it is dark. If the pulse is "
                    "left out to lengthen the exposure, set sensor.long_exposure: true",
                    afe_pins_phrase(o, vertical->table.gate).text);
}

static bool fill_a_frame(const readout_frame *frame, int64_t dark_lines) {
    return frame->lit_lines && dark_lines >= frame->lit_lines;
}

/* Lines past the last row are overscan, however many, unless PBLK, VD or the frames' rhythm marks them as a frame. */
static void readout_end_frame(afe_observer *o, afe_time time, bool ended) {
    readout_state *state = o->state;
    const readout_frame *frame = &state->frame;
    if (fill_a_frame(frame, frame->vd_edges > 1 ? frame->dark_lines : frame->dark_after_blank))
        report_dark_frame(o, time);
    if (frame->reported || !frame->lit_lines) return;
    if (!fill_a_frame(frame, frame->dark_lines)) {
        if (!state->usual_lines || ended) state->usual_lines = frame->lines;
        state->usual_frames += ended;
    } else if (!state->long_frames++) {
        state->long_frame = *frame;
        state->long_frame_end = time;
    }
}

/* One frame that is as long as several others has lost its read-outs. If all are long, that is their blanking. */
static void check_lost_readouts(afe_observer *o, afe_time end) {
    readout_state *state = o->state;
    const int64_t lines = state->long_frame.lines, usual = state->usual_lines;
    if (!state->long_frames || state->vd_period || (state->long_frames > 1 && !state->usual_frames)) return;
    const bool cut_off = state->long_frame_end == end && state->usual_frames && lines >= 2 * usual - 1;
    state->frame.reported = false;
    if (cut_off || lines % state->long_frame.lit_lines == 0 || (usual && lines % usual == 0))
        report_dark_frame(o, state->long_frame_end);
}

static void check_vd_period(afe_observer *o, afe_time time) {
    const readout_state *state = o->state;
    if (state->vd_rose && state->readouts_at_vd == o->view->sensor->geometry.vertical->readouts &&
        fill_a_frame(&state->frame, state->frame.dark_lines - state->dark_lines_at_vd + 1))
        report_dark_frame(o, time);
}

/* ---- Lines ---- */

static void count_unblanked(readout_state *state, afe_time time) {
    if (time < state->counted_to) return;
    if (!state->blanking) state->line.unblanked += time - state->counted_to;
    state->counted_to = time;
}

static void report_no_sh(afe_observer *o, afe_time time) {
    if (!o->view->sensor->geometry.vertical->long_exposure && afe_breaks(&o->rule[READOUT_MISSING], true))
        afe_violate(&o->rule[READOUT_MISSING], afe_at(time, AFE_PIN(AFE_SH)), NAN,
                    "a line is clocked out with no %s pulse before it, so it is dark. If the pulse is left out to "
                    "lengthen the exposure, set sensor.long_exposure: true",
                    afe_label(o, AFE_SH).text);
}

/* Lit rows may go unread, as when the sensor is flushed. Not so if PBLK goes on marking a line for each; nor, with no
 * PBLK, if whole frames go by at the pace of the lines that were read. */
static void check_row_was_read(afe_observer *o, afe_time time, int64_t clocks, bool unblanked) {
    readout_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const readout_line *line = &state->line;
    const afe_time took = time - line->began;
    if (clocks) {
        state->unread_rows = 0;
        state->line_time = took;
    }
    if (clocks || !unblanked || !state->clocks_taken || !afe_in_range(geometry->window_rows, line->row) ||
        o->view->clocks->shd_edge < line->began + took / 2 || !afe_is_judged(o->view, AFE_SHD))
        return;
    const int64_t lit_rows = geometry->window_rows.to - geometry->window_rows.from;
    state->unread_rows += llabs(took - state->line_time) < took / 4;
    if (!(afe_lines_of(o)->pblk.line ? line->pblk_pulses : state->unread_rows > lit_rows)) return;
    afe_mark_damage(&o->rule[READOUT_NO_H], afe_just(line->row), geometry->window_columns);
    afe_violate(&o->rule[READOUT_NO_H], (afe_span){line->began, time, AFE_PIN(AFE_H1)}, NAN,
                "row %lld, column 0: the line is converted, but %s does not clock it out", (long long)line->row,
                afe_label(o, AFE_H1).text);
}

static void note_rows_taken(afe_observer *o, int64_t rows, afe_time began) {
    readout_state *state = o->state;
    int64_t *taken = state->rows_taken;
    const afe_clocking *table = &o->view->sensor->geometry.vertical->table;
    const uint32_t pins = table->states ? table->phases : table->gate;
    /* Several rows more are a dump. */
    const bool odd = rows && rows == taken[1] && rows == taken[2] && taken[0] != rows && taken[0] <= rows + 1;
    if (odd && !taken[0] && !table->states) {
        report_no_sh(o, state->odd_line);
    } else if (odd && !taken[0]) {
        afe_mark_rows(&o->rule[READOUT_NO_CYCLE], state->line.row, o->view->sensor->geometry.rows);
        if (afe_breaks(&o->rule[READOUT_NO_CYCLE], true))
            afe_violate(&o->rule[READOUT_NO_CYCLE], afe_at(state->odd_line, pins), NAN,
                        "a cycle of %s is missing, so an empty line comes in the picture",
                        afe_pins_phrase(o, pins).text);
    } else if (afe_breaks(&o->rule[READOUT_RHYTHM], odd)) {
        afe_violate(&o->rule[READOUT_RHYTHM], afe_at(state->odd_line, pins), NAN,
                    "%s moved %lld row%s for one line, and %lld for each of its neighbours: the rest of the frame is "
                    "shifted",
                    afe_pins_phrase(o, pins).text, (long long)taken[0], afe_plural(taken[0]), (long long)rows);
    }
    taken[2] = taken[1];
    taken[1] = taken[0];
    taken[0] = rows;
    state->odd_line = began;
}

/* The run ends with lit rows still waiting, long after the last one moved. */
static void check_rows_stopped(afe_observer *o) {
    const readout_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const afe_vertical *vertical = geometry->vertical;
    const uint32_t pins = vertical->table.phases;
    const int64_t line = state->clocks_taken, row = state->line.row;
    afe_rule_state *rule = &o->rule[READOUT_NO_CYCLE];
    if (row < 0 || !line || vertical->cycle.fault || vertical->h.clocks - state->line.clocks_before < 3 * line ||
        state->line.unblanked / vertical->columns < 2 * vertical->h.period)
        return;
    /* A linear sensor may be given any number of lines, and then be left running, unless PBLK marks more. */
    if (!vertical->table.states && state->line.pblk_pulses > 2) report_no_sh(o, state->line.began);
    if (!vertical->table.states || row + 1 >= geometry->window_rows.to) return;
    afe_mark_rows(rule, row + 1, vertical->rows);
    if (afe_breaks(rule, true))
        afe_violate(rule, afe_at(state->line.began, pins), NAN,
                    "%s complete no cycle after row %lld, while H1 goes on clocking out empty lines",
                    afe_pins_phrase(o, pins).text, (long long)row);
}

/* A linear sensor's exposure is its line time, which a design may lengthen by any amount. */
static bool hides_a_line(const readout_state *state, int64_t clocks, bool linear) {
    const int64_t usual = state->clocks_taken;
    if (!usual || 4 * clocks < 7 * usual) return false;
    return !linear || state->line.pblk_pulses > 1 || (clocks + 1) % usual <= 2;
}

static void readout_end_line(afe_observer *o, afe_time time, int64_t next_row) {
    readout_state *state = o->state;
    readout_line *line = &state->line;
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    const int64_t clocks = vertical->h.clocks - line->clocks_before;
    const bool read = 2 * clocks >= vertical->columns;
    count_unblanked(state, time);
    const bool unblanked = line->unblanked > 0 && line->unblanked / vertical->columns >= vertical->h.period / 2;
    check_row_was_read(o, time, clocks, unblanked);
    /* H1 may start in a cycle that dumps a row, but not in one whose row goes into the picture. */
    if (line->pause.to_pins && read && unblanked && line->row >= 0 && !line->follows_dump)
        afe_check_minimum(o, &o->rule[READOUT_H_AFTER], line->pause);
    const bool flushes = !unblanked || (!state->frame.lit_lines && line->rows > 2);
    /* The last line of a frame may take fewer rows than the others, and blanking may follow it. */
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const int64_t end = geometry->window_rows.to < geometry->lit_rows.to ? geometry->window_rows.to : vertical->rows;
    const bool last = line->row + 1 >= end, linear = !vertical->table.states;
    const bool unblanked_twice = line->unblanked / vertical->columns >= vertical->h.period / 4 * 7;
    if (read && !flushes && line->rows && line->row >= 0 && (!last || linear)) {
        note_rows_taken(o, line->rows, line->began);
        const bool regular = state->rows_taken[0] == state->rows_taken[1] && (!last || unblanked_twice);
        if (regular && hides_a_line(state, clocks, linear)) note_rows_taken(o, 0, time);
        if (!last) state->clocks_taken = clocks;
    }
    readout_frame *frame = &state->frame;
    frame->lines += read;
    frame->lit_lines += read && line->rows;
    frame->dark_lines += read && !line->rows && unblanked;
    frame->dark_after_blank += read && !line->rows && unblanked && frame->blanked;
    frame->blanked |= !line->rows && !line->unblanked && frame->lit_lines;
    *line = (readout_line){.began = time,
                           .clocks_before = vertical->h.clocks,
                           .row = next_row,
                           .rows = (read ? 0 : line->rows) + (next_row >= 0),
                           .follows_dump = !read && line->rows};
}

/* ---- H1 around a cycle ---- */

static void check_h_stopped(afe_observer *o, const afe_cycle *cycle) {
    readout_state *state = o->state;
    const afe_time period = o->view->sensor->geometry.vertical->h.period;
    const bool h_ran = cycle->h_clocks > 0,
               through = period && cycle->h_clocks + 2 >= (cycle->ended - cycle->began) / period;
    state->h = !h_ran ? H_STOPPED : through ? H_RAN_THROUGH : H_STARTED;
    state->h_stops |= !h_ran && state->line.row >= 0;
    state->cycle_end = (afe_interval){.since = cycle->ended, .from_pins = cycle->last_moved};
    if (cycle->fault || (cycle->read_out && h_ran)) state->cycle_end.from_pins = 0;
    if (cycle->fault || cycle->read_out || !afe_breaks(&o->rule[READOUT_H_DURING], h_ran)) return;
    afe_violate(&o->rule[READOUT_H_DURING], (afe_span){cycle->began, cycle->ended, cycle->moved | AFE_PIN(AFE_H1)}, NAN,
                "%s clocks %lld time%s during a cycle of %s, which smears the row. If rows are being dumped, set "
                "checks.severity.h_during_v: off",
                afe_label(o, AFE_H1).text, (long long)cycle->h_clocks, afe_plural(cycle->h_clocks),
                afe_pins_phrase(o, cycle->moved).text);
}

static void check_h_resumed(afe_observer *o, afe_time time) {
    readout_state *state = o->state;
    const afe_interval pause = {state->cycle_end.since, time, state->cycle_end.from_pins, AFE_PIN(AFE_H1)};
    state->cycle_end.from_pins = 0;
    if (state->h == H_RAN_THROUGH)
        state->run_through = pause;
    else if (state->h == H_STARTED)
        state->line.pause = pause;
    else
        afe_check_minimum(o, &o->rule[READOUT_H_AFTER], pause);
}

/* ---- Events ---- */

static void readout_vertical(afe_observer *o, const afe_vertical_event *event) {
    readout_state *state = o->state;
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    const afe_pin_change *at = event->at;
    if (event->what & AFE_V_RESTART) *state = (readout_state){.line.clocks_before = vertical->h.clocks};
    if (!state->counted_to) {
        state->counted_to = at->time + 1;
        state->blanking = afe_active_pins(o->view) & AFE_PIN(AFE_PBLK);
    }
    if (event->what & AFE_V_ROW) readout_end_line(o, at->time, vertical->row);
    if (event->what & AFE_V_READ_OUT) {
        o->rule[READOUT_MISSING].evaluated += vertical->table.gate != 0;
        if (2 * (vertical->h.clocks - state->line.clocks_before) >= vertical->columns)
            readout_end_line(o, at->time, -1);
        readout_end_frame(o, at->time, true);
        state->frame = (readout_frame){0};
    }
    if (event->what & AFE_V_CYCLE) check_h_stopped(o, &vertical->cycle);
    if (state->cycle_end.from_pins && !vertical->in_cycle && (at->rose | at->fell) & AFE_PIN(AFE_H1))
        check_h_resumed(o, at->time);
    if (!(at->rose & AFE_PIN(AFE_VD))) return;
    check_vd_period(o, at->time);
    state->frame.vd_edges++;
    state->vd_period = state->vd_rose ? at->time - state->vd_rose : 0;
    state->vd_rose = at->time;
    state->readouts_at_vd = vertical->readouts;
    state->dark_lines_at_vd = state->frame.dark_lines;
}

static void readout_windows(afe_observer *o, const afe_edge *edge) {
    readout_state *state = o->state;
    if (!o->view->sensor->geometry.vertical || !(edge->edges & AFE_PIN(AFE_PBLK))) return;
    state->blanking = edge->active & AFE_PIN(AFE_PBLK);
    state->line.pblk_pulses += state->blanking;
    count_unblanked(state, edge->time);
    state->blanking = !state->blanking;
}

static void readout_finish(afe_observer *o, const afe_time *time) {
    const readout_state *state = o->state;
    const afe_vertical *vertical = o->view->sensor->geometry.vertical;
    if (!vertical) return;
    const uint32_t gate = vertical->table.gate;
    count_unblanked(o->state, *time);
    check_rows_stopped(o);
    readout_end_line(o, *time, -1);
    readout_end_frame(o, *time, false);
    if (state->vd_period && *time - state->vd_rose > state->vd_period / 4 * 3) check_vd_period(o, *time);
    check_lost_readouts(o, *time);
    if (state->run_through.to_pins && !state->h_stops)
        afe_check_minimum(o, &o->rule[READOUT_H_AFTER], state->run_through);
    /* Broken phases or pulses are reported as that. */
    const bool pulsed = vertical->gate.rose && (vertical->gate.wrong || vertical->gate.drained);
    if (!gate || vertical->readouts || pulsed || (vertical->table.states && !vertical->cycles) ||
        vertical->h.clocks < vertical->columns || !afe_breaks(&o->rule[READOUT_MISSING], true))
        return;
    afe_mark_rows(&o->rule[READOUT_MISSING], 0, vertical->rows);
    afe_violate(&o->rule[READOUT_MISSING], afe_at(*time, gate), NAN,
                "lines are clocked out, but %s never pulses%s, so the picture is dark", afe_pins_phrase(o, gate).text,
                vertical->high & gate ? " (it stays high)" : "");
}

const afe_monitor afe_readout_monitor = {AFE_RULES(readout_rules), .state = AFE_STEADY_STATE(readout_state),
                                         .windows = readout_windows, .vertical = readout_vertical,
                                         .finish = readout_finish};
