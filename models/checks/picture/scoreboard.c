#include "models/checks/picture/scoreboard.h"

#include "models/checks/rhythm/cadence.h"
#include "models/checks/rhythm/census.h"
#include "models/checks/rhythm/lines.h"
#include "models/checks/vertical/wording.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LINES_LOST, GEOMETRY };

static const afe_rule scoreboard_rules[] = {
    [LINES_LOST] = {"pixel_integrity",
                    AFE_CHECK(AFE_STAGE_PICTURE,
                              "each lit pixel of the sensor model is sampled once and leaves as a usable word",
                              .by_position = true, AFE_INFERRED(AFE_ERROR, "the sensor model's picture is known"))},
    [GEOMETRY] = {"sensor_geometry",
                  AFE_CHECK(AFE_STAGE_PICTURE,
                            "lines and frames are long enough for the sensor model's lit and shielded pixels",
                            .by_position = true, AFE_MAY_BE_INTENDED("sensor.columns and sensor.rows"))},
};

/* Lines, or frames, that end before the sensor's pixels do. If all do, the settings may not describe the design. If
 * others are longer, these were cut short. */
typedef struct {
    int64_t most;   /* H1 clocks in a line, or lines in a frame */
    int64_t length; /* of the short ones that wait for a verdict */
    int64_t count;
    afe_time time; /* of the first */
    uint32_t row;
} shortfall;

typedef struct {
    afe_scoring scoring;
    uint32_t active_low;
    afe_time began[2]; /* this line, and the one before */
    shortfall line, frame, dark_line, dark_frame;
    afe_cadence clocks; /* of H1 in a line */
    struct {
        afe_time time;
        uint32_t row;
        int64_t clocks;
    } odd_line;
    int64_t frame_lines, open_lines; /* so far in this frame; those with unblanked pixels */
    bool whole_frame;                /* it was scored from its start */
    shortfall long_frame;            /* `most` is here the fewest open lines of a whole frame */
    struct {
        int64_t blanked_row, open_row; /* each one more than the latest such line of this frame, or 0 */
        bool reported;
    } out_of_step;
    struct {
        bool maybe_reset; /* see afe_sensor_line */
        bool before_h1;   /* it began before H1 had run */
        bool odd_line;    /* its first line had not the sensor's number of clocks */
        int64_t lines;
    } first_frame;        /* since scoring started */
    bool blanked_between; /* in this frame, vertical blanking has come and gone */
    bool blanked_before, vd_missed;
    int64_t lines_when_ready, lit_lines_when_ready;
} scoreboard_state;

static bool is_ready(const afe_view *view, afe_time time) {
    return afe_is_judged(view, AFE_SHD) && time >= view->mode->valid_from &&
           !view->registers->role[AFE_R_THREE_STATE] &&
           (!afe_has_timing_core(view->config->part) || view->registers->role[AFE_R_CORE_RUNS]);
}

static void mark_rows_from(afe_observer *o, int rule, int64_t row) {
    const int64_t field_lines = o->view->sensor->geometry.field_lines;
    afe_mark_damage(&o->rule[rule], (afe_range){row, (row / field_lines + 1) * field_lines}, (afe_range){0, INT32_MAX});
}

static void report_cut(afe_observer *o, const shortfall *cut, bool is_frame, int64_t longer) {
    afe_rule_state *rule = afe_scored_rule(o, LINES_LOST);
    if (is_frame)
        mark_rows_from(o, LINES_LOST, cut->length);
    else
        afe_mark_damage(rule, afe_just(cut->row), (afe_range){cut->length, INT32_MAX});
    if (o->view->sensor->geometry.vertical)
        afe_report_cut_transfer(o, rule, cut->time, is_frame ? -1 : (int64_t)cut->row, cut->length, longer);
    else if (is_frame)
        afe_violate(rule, afe_at(cut->time, AFE_SYNC_PINS), NAN,
                    "row %" PRId64 ", column 0: the frame ends after %" PRId64 " lines, where another has %" PRId64
                    ", so lit rows are lost: VD came early, or an HD is missing",
                    cut->length, cut->length, longer);
    else
        afe_violate(rule, afe_at(cut->time, AFE_PIN(AFE_HD) | AFE_PIN(AFE_H1)), NAN,
                    "row %u, column %" PRId64 ": the line ends after %" PRId64 " H1 clocks, where others have %" PRId64
                    ", so lit pixels are lost: HD came in mid-line, or H1 stopped",
                    cut->row, cut->length, cut->length, longer);
}

static void note_short(shortfall *s, const shortfall *one) {
    if (!s->count++) *s = (shortfall){s->most, one->length, 1, one->time, one->row};
}

static void judge_length(afe_observer *o, shortfall *s, const shortfall *one, int64_t needed, bool is_frame) {
    if (s->count && one->length > s->length) {
        report_cut(o, s, is_frame, one->length);
        s->count = 0;
    }
    if (one->length > s->most) s->most = one->length;
    if (one->length >= needed) return;
    if (one->length < s->most)
        report_cut(o, one, is_frame, s->most);
    else
        note_short(s, one);
}

/* A line with another count of H1 clocks than its neighbours, although it has shifted out all its lit pixels. */
static void follow_clocks(afe_observer *o, const afe_sensor_line *line) {
    scoreboard_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const afe_cadence_news news = afe_cadence_step(&state->clocks, line->clocks, 0);
    if (news == AFE_UPSET_BEGINS) {
        state->odd_line.time = line->time;
        state->odd_line.row = state->scoring.row;
        state->odd_line.clocks = line->clocks;
    }
    if (news == AFE_UPSET_ENDS && state->odd_line.clocks >= geometry->window_columns.to)
        afe_violate(afe_scored_rule(o, GEOMETRY), afe_at(state->odd_line.time, AFE_PIN(AFE_HD) | AFE_PIN(AFE_H1)), NAN,
                    "row %u has %" PRId64 " H1 clocks, where the rows around it have %" PRId64, state->odd_line.row,
                    state->odd_line.clocks, state->clocks.usual);
    /* A timing core holds H1 until the next HD, so there only the line's time shows it. */
    const bool twice =
        news == AFE_UPSET_BEGINS ? line->clocks == 2 * state->clocks.usual : afe_hd_was_missed(&afe_lines_of(o)->hd);
    if (!twice || state->frame_lines >= geometry->window_rows.to || !state->scoring.row_is_wanted) return;
    mark_rows_from(o, LINES_LOST, state->scoring.row + 1);
    afe_violate(afe_scored_rule(o, LINES_LOST), afe_at(line->time, AFE_PIN(AFE_HD)), NAN,
                "row %u, column 0: an HD is missing, so an empty line comes in this row's place",
                state->scoring.row + 1);
}

/* An HD that splits a line after its lit pixels cuts none short, but moves on to the next row too soon. */
static void check_split_line(afe_observer *o, afe_time time) {
    const scoreboard_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const afe_line_marker *hd = &afe_lines_of(o)->hd;
    const int64_t row = state->scoring.line;
    const bool matters =
        row < geometry->window_rows.to && (state->scoring.row_is_wanted || row < geometry->lit_rows.from);
    if (!matters || !row || !hd->cadence.upset ||
        llabs(time - state->began[1] - hd->line) > hd->line / hd->line_clocks / 2)
        return;
    mark_rows_from(o, LINES_LOST, state->scoring.row);
    afe_violate(afe_scored_rule(o, LINES_LOST), afe_at(state->began[0], AFE_PIN(AFE_HD)), NAN,
                "row %u, column 0: an extra HD skips this row, so the rest of the frame comes a line early",
                state->scoring.row);
}

static void end_line(afe_observer *o, const afe_sensor_line *line) {
    scoreboard_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const shortfall one = {.length = line->clocks, .time = line->time, .row = state->scoring.row};
    const bool of_sensor = state->frame_lines++ < geometry->rows;
    const bool unblanked = afe_line_was_unblanked(o, line->time);
    state->open_lines += unblanked;
    state->blanked_between |= unblanked && state->blanked_before;
    state->blanked_before |= !of_sensor && !unblanked;
    if (of_sensor && !unblanked && !state->scoring.row_is_wanted) state->out_of_step.blanked_row = state->frame_lines;
    if (!of_sensor && unblanked && state->frame_lines <= geometry->field_lines)
        state->out_of_step.open_row = state->frame_lines;
    if (!geometry->vertical && line->clocks < geometry->window_columns.to) check_split_line(o, line->time);
    /* Lines wholly under PBLK may be dumped in any way: that is a crop. */
    if (!of_sensor || !unblanked || afe_has_row(&state->scoring.flushing, state->scoring.row)) return;
    o->rule[GEOMETRY].evaluated++;
    if (state->scoring.row_is_wanted) judge_length(o, &state->line, &one, geometry->window_columns.to, false);
    const bool loses_light = state->scoring.row_is_wanted && line->clocks < geometry->window_columns.to;
    if (line->clocks < geometry->columns && !loses_light && geometry->window_columns.to == geometry->lit_columns.to)
        note_short(&state->dark_line, &one);
    if (line->clocks && !line->begins_frame && !geometry->vertical) follow_clocks(o, line);
}

/* A whole second picture's worth of unblanked lines, which are all empty. */
static void check_long_frame(scoreboard_state *state, const afe_sensor_geometry *geometry, afe_time time) {
    shortfall *s = &state->long_frame;
    if (!geometry->vertical && state->open_lines >= geometry->rows + geometry->lit_rows.to &&
        state->frame_lines >= geometry->field_lines + geometry->lit_rows.to)
        note_short(s, &(shortfall){.length = state->open_lines, .time = time});
    state->vd_missed |= s->count && state->blanked_between;
}

/* PBLK's vertical blanking covers rows of the sensor, and leaves out some that are not. */
static void check_in_step(afe_observer *o, afe_time time) {
    scoreboard_state *state = o->state;
    if (!state->out_of_step.blanked_row || !state->out_of_step.open_row || state->out_of_step.reported) return;
    state->out_of_step.reported = true;
    afe_violate(afe_scored_rule(o, GEOMETRY), afe_at(time, AFE_SYNC_PINS | AFE_PIN(AFE_PBLK)), NAN,
                "PBLK blanks the sensor's row %" PRId64 " but not the blanking row %" PRId64
                ", so the picture is lines out of place: "
                "a frame starts with the first HD at or after VD",
                state->out_of_step.blanked_row - 1, state->out_of_step.open_row - 1);
}

static void end_frame(afe_observer *o, afe_time time) {
    scoreboard_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const shortfall one = {.length = state->frame_lines, .time = time};
    /* A read-out that only clears the photodiodes may be followed by any number of blanked lines. */
    if (geometry->vertical && !state->open_lines) return;
    judge_length(o, &state->frame, &one, geometry->window_rows.to, true);
    if (one.length >= geometry->window_rows.to && one.length < geometry->rows &&
        geometry->window_rows.to == geometry->lit_rows.to)
        note_short(&state->dark_frame, &one);
    if (!geometry->vertical) check_in_step(o, time);
    check_long_frame(state, geometry, time);
    if (!state->long_frame.most || state->open_lines < state->long_frame.most)
        state->long_frame.most = state->open_lines;
}

static void start_scoring(afe_observer *o, const afe_sensor_line *line) {
    scoreboard_state *state = o->state;
    state->scoring = (afe_scoring){.epoch = state->scoring.epoch + 1,
                                   .false_starts = state->scoring.false_starts,
                                   .on = true,
                                   .provisional = line->unsynchronised,
                                   .from_cycle = o->view->clocks->cycles,
                                   .until_cycle = INT64_MAX};
    state->first_frame.maybe_reset = line->maybe_reset;
    state->first_frame.before_h1 = !o->view->sensor->charge_came;
    state->first_frame.lines = 0;
    state->clocks = (afe_cadence){0};
    state->whole_frame = false;
}

static void pause_scoring(afe_observer *o, const afe_time *time) {
    afe_scoring *scoring = o->state;
    (void)time;
    if (scoring->on) scoring->until_cycle = o->view->clocks->cycles;
    scoring->on = false;
}

/* A generator may leave reset anywhere in its frame. Until its first whole pulses of HD and VD, the sensor model is
 * then at another row and column than the generator is. */
static void watch_for_false_start(afe_observer *o, const afe_sensor_line *line) {
    scoreboard_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    if (state->scoring.on && !state->first_frame.lines++)
        state->first_frame.odd_line = line->clocks != geometry->columns && line->clocks != geometry->line_clocks;
    /* A glitch of HD and VD, before a reset takes hold, makes a frame of one odd line. */
    state->first_frame.maybe_reset |= state->first_frame.before_h1 && state->first_frame.lines == 1 &&
                                      state->first_frame.odd_line && line->begins_frame;
    const bool synchronised = state->scoring.provisional && !line->unsynchronised;
    if (!synchronised && !(state->first_frame.maybe_reset && line->begins_frame)) return;
    const bool misplaced =
        state->first_frame.odd_line || (line->has_vd && state->first_frame.lines % geometry->field_lines);
    state->first_frame.maybe_reset = false;
    if (!synchronised && !(misplaced && state->scoring.on)) return;
    afe_withdraw_provisional(o->rule->findings, o->view->channel);
    if (misplaced) afe_withdraw_positions(o->rule->findings, o->view->channel, line->time);
    state->scoring.false_starts++;
    state->out_of_step.reported = state->vd_missed = false;
    state->line = state->frame = state->dark_line = state->dark_frame = state->long_frame = (shortfall){0};
    state->scoring.on = state->scoring.provisional = false;
}

static void scoreboard_sensor_line(afe_observer *o, const afe_sensor_line *line) {
    scoreboard_state *state = o->state;
    afe_scoring *scoring = &state->scoring;
    const bool ready = is_ready(o->view, line->time), was_wanted = scoring->row_is_wanted;
    watch_for_false_start(o, line);
    if (scoring->on) end_line(o, line);
    if (o->view->sensor->geometry.vertical) state->frame_lines = line->rows_before;
    if (scoring->on && line->begins_frame && state->whole_frame) end_frame(o, line->time);
    if (!scoring->on && ready && (line->begins_frame || !line->has_vd)) start_scoring(o, line);
    if (line->begins_frame) state->open_lines = state->out_of_step.blanked_row = state->out_of_step.open_row = 0;
    if (line->begins_frame) state->blanked_before = state->blanked_between = false;
    state->whole_frame |= line->begins_frame;
    state->frame_lines = line->line;
    state->lines_when_ready += ready;
    state->lit_lines_when_ready += ready && was_wanted && state->lines_when_ready > 1;
    state->began[1] = state->began[0];
    state->began[0] = line->time;
    scoring->line = line->line;
    scoring->row = line->row;
    (line->flushes ? afe_add_row : afe_drop_row)(&scoring->flushing, line->row);
    scoring->row_is_wanted = line->lit && afe_row_in_window(&o->view->sensor->geometry, line->row);
    state->scoring.unblanked_from = afe_active_pins(o->view) & AFE_PIN(AFE_PBLK) ? AFE_NEVER : line->time;
}

static void scoreboard_windows(afe_observer *o, const afe_edge *edge) {
    scoreboard_state *state = o->state;
    if (edge->edges & edge->active & AFE_PIN(AFE_PBLK) && state->scoring.unblanked_from == AFE_NEVER)
        state->scoring.unblanked_from = edge->time;
}

/* Three-stated outputs do not pause it: the pixels that the sensor shifts out meanwhile are lost. */
static void scoreboard_configured(afe_observer *o, const afe_time *time) {
    scoreboard_state *state = o->state;
    const afe_view *view = o->view;
    const bool core_stopped = afe_has_timing_core(view->config->part) && !view->registers->role[AFE_R_CORE_RUNS];
    if (!afe_is_judged(view, AFE_SHD) || core_stopped || state->active_low != view->mode->active_low)
        pause_scoring(o, time);
    state->active_low = view->mode->active_low;
}

static void report_geometry(afe_observer *o, const shortfall *s, bool is_frame, int64_t needed, const char *missed) {
    if (s->count)
        afe_violate(afe_scored_rule(o, GEOMETRY),
                    afe_at(s->time, is_frame ? AFE_SYNC_PINS : AFE_PIN(AFE_HD) | AFE_PIN(AFE_H1)), NAN,
                    "%" PRId64 " %s%s only %" PRId64 " %s, but sensor.%s has %" PRId64
                    " before blanking, so %s pixels are missed",
                    s->count, is_frame ? "frame" : "line", s->count == 1 ? " has" : "s have", s->length,
                    is_frame ? "lines" : "H1 clocks", is_frame ? "rows" : "columns", needed, missed);
}

/* A design that uses PBLK, and whose other frames are shorter or whose vertical blanking has come again, means these
 * lines as a picture. Where all frames are like it, they are overscan. */
static void report_long_frame(afe_observer *o, const shortfall *s) {
    const bool missed = ((const scoreboard_state *)o->state)->vd_missed;
    const bool compared = s->most && s->most <= s->length - o->view->sensor->geometry.lit_rows.to;
    if (!s->count || (s->count > 1 && !compared && !missed)) return;
    afe_violate(afe_scored_rule(o, missed || (compared && afe_lines_of(o)->pblk.line) ? LINES_LOST : GEOMETRY),
                afe_at(s->time, AFE_PIN(AFE_VD)), NAN,
                "%" PRId64 " unblanked lines follow one VD, so a whole picture's lines are empty: a VD is missing",
                s->length);
}

/* The design goes on as if lines began, by PBLK's pulses or by H1's clocks, but the sensor gets no HD. */
static void check_hd_runs(afe_observer *o, afe_time time) {
    const scoreboard_state *state = o->state;
    const afe_lines *lines = afe_lines_of(o);
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    const afe_time due = lines->hd.time + 2 * lines->hd.line;
    const bool frame_open = state->scoring.line + 1 < geometry->window_rows.to;
    const bool goes_on = lines->pblk.line ? lines->pblk.time > due : o->view->clocks->shd_edge > due + lines->hd.line;
    /* A timing core blanks once its H counter runs out, so there only VD shows that frames go on. */
    const bool next_frame_due = lines->frame_time > lines->hd.time &&
                                (goes_on || afe_has_timing_core(o->view->config->part)) &&
                                (time - lines->frame_time) / (geometry->window_rows.from + 2) > lines->hd.line;
    if (!lines->hd.line || !((frame_open && goes_on) || next_frame_due)) return;
    mark_rows_from(o, LINES_LOST, state->scoring.row + 1);
    afe_violate(afe_scored_rule(o, LINES_LOST), afe_at(lines->hd.time + lines->hd.line, AFE_PIN(AFE_HD)), NAN,
                "HD stops after row %u while the read-out goes on, so the lit rows that should follow never come",
                state->scoring.row);
}

static void check_any_light(afe_observer *o, afe_time time) {
    const scoreboard_state *state = o->state;
    const afe_view *view = o->view;
    const afe_sensor_geometry *geometry = &view->sensor->geometry;
    const afe_census *census = afe_census_in(view->monitors);
    const int64_t first_light = geometry->line_clocks * (geometry->window_rows.from + 2);
    const bool due = state->lit_lines_when_ready > 1 || state->lines_when_ready > geometry->field_lines + 1 ||
                     (state->lines_when_ready < 3 && census->usable_ccd > first_light) ||
                     census->driven > geometry->line_clocks * geometry->field_lines + first_light;
    if (!census->usable_ccd || afe_lit_words(o) || !due) return;
    mark_rows_from(o, LINES_LOST, 0);
    const bool no_charge = !view->sensor->charge_came;
    const char *cause = no_charge && afe_has_timing_core(view->config->part)
                            ? "H1 never fell; see its drive strength, its edge positions and HBLK"
                        : no_charge                   ? "H1 never fell"
                        : state->lit_lines_when_ready ? "see PBLK, H1 and the findings of each pixel"
                        : geometry->vertical          ? "no lit row reached the horizontal register"
                                                      : "HD and VD never took the sensor to a lit row";
    afe_violate(afe_scored_rule(o, LINES_LOST), afe_at(time, AFE_PIN(no_charge ? AFE_H1 : AFE_PBLK)), NAN,
                "lines were clocked, but no lit pixel ever left the chip: %s", cause);
}

static void scoreboard_finish(afe_observer *o, const afe_time *time) {
    scoreboard_state *state = o->state;
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    if (!afe_has_sensor(o->view)) return;
    state->scoring.provisional = false;
    if (state->scoring.on && state->whole_frame) {
        if (state->frame.count && state->frame_lines > state->frame.length) {
            report_cut(o, &state->frame, true, state->frame_lines + 1);
            state->frame.count = 0;
        }
        state->open_lines += afe_line_was_unblanked(o, *time);
        state->frame_lines += afe_line_was_unblanked(o, *time);
        check_long_frame(state, geometry, *time);
        check_hd_runs(o, *time);
    }
    check_any_light(o, *time);
    report_long_frame(o, &state->long_frame);
    report_geometry(o, &state->line, false, geometry->columns, "lit");
    report_geometry(o, &state->frame, true, geometry->rows, "lit");
    report_geometry(o, &state->dark_line, false, geometry->columns, "shielded");
    report_geometry(o, &state->dark_frame, true, geometry->rows, "shielded");
}

const afe_monitor afe_scoreboard_monitor = {
    AFE_RULES(scoreboard_rules),
    .state = AFE_STEADY_STATE(scoreboard_state),
    .sensor_line = scoreboard_sensor_line,
    .windows = scoreboard_windows,
    .configured = scoreboard_configured,
    .start = scoreboard_configured,
    .gap = pause_scoring,
    .finish = scoreboard_finish,
};
