/* A generator repeats its lines and its frames. This learns their lengths, and warns where one differs. */
#include "models/checks/rhythm/lines.h"

#include "models/base/quantity.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LINE_LENGTH, FRAME_LENGTH_RULE };

static const afe_rule line_rules[] = {
    [LINE_LENGTH] = {"line_length", AFE_CHECK(AFE_STAGE_CLOCKS, "lines keep their length, by HD, PBLK or CLPOB",
                                              AFE_MAY_BE_INTENDED("a generator repeats itself"))},
    [FRAME_LENGTH_RULE] = {"frame_length", AFE_CHECK(AFE_STAGE_CLOCKS, "frames keep their number of lines",
                                                     AFE_MAY_BE_INTENDED("a generator repeats itself"))},
};

/* A longer interval is a pause, such as an exposure. */
enum { LONGEST_ODD_LINE = 8 };
enum { SHORTEST_GAP = 4 }; /* pixel periods; see is_readout_gap() */

/* A stretch of time between two edges. A timing core counts CLI, so there only the count matters; elsewhere the count
 * may be out by one where an edge meets DATACLK's, so only the time does. */
typedef struct {
    afe_span span;
    int64_t clocks, value, tolerance;
} stretch;

static stretch stretch_until(const afe_observer *o, const afe_line_marker *from, afe_time time, afe_pin pin) {
    const int64_t clocks = afe_pixel_periods(o->view) - from->clock;
    const afe_span span = {from->time, time, AFE_PIN(pin)};
    if (afe_has_timing_core(o->view->config->part)) return (stretch){span, clocks, clocks, 0};
    return (stretch){span, clocks, time - from->time, clocks ? (time - from->time) / clocks / 2 : 0};
}

/* Without VD, the time that a frame's read-out takes shows only as one longer blanking, the same in every frame. */
static bool is_readout_gap(afe_line_marker *marker, const stretch *s) {
    const int64_t extra = s->value - marker->cadence.usual;
    if (!marker->cadence.usual || marker->cadence.upset ||
        extra * marker->line_clocks < SHORTEST_GAP * marker->cadence.usual)
        return false;
    const bool again = marker->since_gap > 1 && llabs(s->value - marker->readout_gap) <= s->tolerance;
    if (marker->readout_gap && !again) return false;
    marker->readout_gap = s->value;
    marker->since_gap = 0;
    return true;
}

/* A line with the usual number of clocks may last a little longer or less, as with a spread-spectrum clock. */
static int64_t tolerance_of(const afe_line_marker *marker, const stretch *s) {
    const int64_t wander = s->tolerance && s->clocks == marker->line_clocks ? s->value / 100 : 0;
    return wander > s->tolerance ? wander : s->tolerance;
}

static void judge_stretch(afe_observer *o, afe_line_marker *marker, const stretch *s, const char *what) {
    const afe_cadence_news news = afe_cadence_step(&marker->cadence, s->value, tolerance_of(marker, s));
    if (!marker->cadence.upset) {
        marker->line = s->span.time - s->span.since;
        marker->line_clocks = s->clocks;
    }
    if (news == AFE_UPSET_BEGINS) {
        marker->upset = s->span;
        marker->upset_clocks = (double)s->value / (double)marker->cadence.usual * (double)marker->line_clocks;
    }
    if (marker->cadence.usual && afe_is_judged(o->view, AFE_DATACLK) &&
        afe_breaks(&o->rule[LINE_LENGTH], news == AFE_UPSET_ENDS))
        afe_violate(&o->rule[LINE_LENGTH], marker->upset, NAN,
                    "%s %s pixel periods, where the lines around it have %" PRId64, what,
                    afe_show_number(round(10 * marker->upset_clocks) / 10, 9).text, marker->line_clocks);
}

static void mark_line(const afe_observer *o, afe_line_marker *marker, afe_time time) {
    if (marker->count++ && time - marker->time > marker->longest) marker->longest = time - marker->time;
    marker->time = time;
    marker->clock = afe_pixel_periods(o->view);
    marker->timed = true;
}

/* Whether it differs from the usual value by less than that over `divisor`. True while there is none. */
static bool is_near_usual(const afe_line_marker *marker, const stretch *s, int64_t divisor) {
    return !marker->cadence.usual || llabs(s->value - marker->cadence.usual) < marker->cadence.usual / divisor;
}

/* A frame's last and first lines may have lengths of their own, but the same in every frame. */
static void judge_outer_line(afe_observer *o, afe_lines *lines, const stretch *s) {
    int64_t *before = &lines->outer_line[!lines->vd_came];
    const bool paused = s->clocks / LONGEST_ODD_LINE >= lines->hd.line_clocks;
    if (*before && !paused && afe_is_judged(o->view, AFE_DATACLK) &&
        afe_breaks(&o->rule[LINE_LENGTH], llabs(s->value - *before) > tolerance_of(&lines->hd, s)))
        afe_violate(&o->rule[LINE_LENGTH], s->span, NAN, "by HD, a frame's %s line is %s than in the frame before",
                    lines->vd_came ? "last" : "first", s->value > *before ? "longer" : "shorter");
    *before = paused && lines->hd.line_clocks ? 0 : s->value;
}

static void follow_hd(afe_observer *o, afe_lines *lines, afe_time time) {
    const stretch s = stretch_until(o, &lines->hd, time, AFE_HD);
    const int64_t usual = lines->hd.cadence.usual;
    const bool excused = usual && (lines->vd_came || lines->vd_came_before || s.value / LONGEST_ODD_LINE >= usual);
    /* Unlike PBLK, HD has no reason to take turns between two lengths, so its first line is taken as usual. */
    if (lines->hd.timed && s.clocks && !usual) lines->hd.cadence.usual = s.value;
    if (lines->hd.timed && s.clocks && !excused) judge_stretch(o, &lines->hd, &s, "by HD, a line lasts");
    if (lines->hd.timed && s.clocks && (lines->vd_came ? lines->frames > 1 : lines->vd_came_before && lines->frames))
        judge_outer_line(o, lines, &s);
    mark_line(o, &lines->hd, time);
    lines->vd_came_before = lines->vd_came;
    lines->vd_came = false;
}

/* Interlaced fields take turns to be a line longer. */
static void follow_vd(afe_observer *o, afe_lines *lines, afe_time time) {
    const int64_t length = lines->hd.count - lines->frame_start, *before = lines->frame_lines;
    const bool alternates = length == before[1] && llabs(length - before[0]) == 1;
    if (lines->frames > 2 && length && afe_is_judged(o->view, AFE_DATACLK) &&
        afe_breaks(&o->rule[FRAME_LENGTH_RULE], length != before[0] && !alternates))
        afe_violate(&o->rule[FRAME_LENGTH_RULE], (afe_span){lines->frame_time, time, AFE_SYNC_PINS}, NAN,
                    "a frame has %" PRId64 " line%s, after frames of %" PRId64 " and %" PRId64
                    "; if it is out by one, VD's edge may be racing HD's",
                    length, afe_plural(length), before[1], before[0]);
    lines->frame_lines[1] = before[0];
    lines->frame_lines[0] = length;
    lines->frames += lines->frames != 1 || length > 1; /* a first frame of one line was a glitch in reset */
    lines->frame_start = lines->hd.count;
    lines->frame_time = time;
    lines->vd_came = true;
}

static void lines_pins(afe_observer *o, const afe_pin_change *at) {
    const afe_view *view = o->view;
    const bool falling = afe_has_timing_core(view->config->part) ? !view->registers->role[AFE_R_SYNC_RISING]
                                                                 : view->sensor->geometry.sync_falling;
    const uint32_t edges = falling ? at->fell : at->rose;
    if (view->registers->role[AFE_R_STEERING] == AFE_USER_SPECIFIED) return; /* they choose a gain for each pixel */
    afe_lines *lines = o->state;
    if (edges & AFE_PIN(AFE_VD)) follow_vd(o, lines, at->time);
    if (edges & AFE_PIN(AFE_HD)) follow_hd(o, lines, at->time);
    /* An edge that ends no pulse may be the pin leaving reset, so nothing is measured from it. The pin may then move
     * again before the clocks start. */
    if (edges & ~lines->pulsed & AFE_PIN(AFE_VD)) lines->frames = 0;
    if (edges & ~lines->pulsed & AFE_PIN(AFE_HD)) lines->hd.timed = false;
    lines->left_reset |= edges & ~lines->pulsed;
    lines->pulsed |= (falling ? at->rose : at->fell) & (afe_pixel_clocks_ran(view) ? UINT32_MAX : ~lines->left_reset);
}

/* Rows without a pulse, and rows that are all pulse, are common. So only an interval near the usual one is judged, and
 * only if no better marker is there. */
static void follow_window(afe_observer *o, const afe_edge *edge, afe_line_marker *marker, afe_pin pin) {
    if (!(edge->edges & AFE_PIN(pin))) return;
    if (!(edge->active & AFE_PIN(pin))) {
        marker->start = edge->time;
        marker->gap = marker->timed ? edge->time - marker->time : 0;
        return;
    }
    const afe_lines *lines = o->state;
    const stretch s = stretch_until(o, marker, edge->time, pin);
    const bool outranked = lines->hd.line || (pin == AFE_CLPOB && lines->pblk.line);
    if (marker->timed && s.clocks && is_near_usual(marker, &s, outranked ? INT64_MAX : 8) &&
        !is_readout_gap(marker, &s))
        judge_stretch(o, marker, &s, pin == AFE_PBLK ? "by PBLK, a line lasts" : "by CLPOB, a line lasts");
    marker->since_gap++;
    mark_line(o, marker, edge->time);
}

static void lose_step(afe_line_marker *marker) {
    marker->timed = marker->cadence.upset = false;
    marker->cadence.repeats = 0;
}

/* Vertical blanking lasts whole lines. Where it begins and ends between two horizontal pulses, it cuts those lines. */
static bool is_whole_lines(const afe_line_marker *marker, afe_time length) {
    if (!marker || !marker->line_clocks || 2 * length < marker->line) return false;
    const afe_time half_period = marker->line / marker->line_clocks / 2;
    return (length + half_period) % marker->line <= 2 * half_period;
}

static void lines_windows(afe_observer *o, const afe_edge *edge) {
    afe_lines *lines = o->state;
    const bool pblk_begins = edge->edges & ~edge->active & AFE_PIN(AFE_PBLK);
    if (pblk_begins && lines->pblk.timed && !afe_has_timing_core(o->view->config->part)) {
        const stretch s = stretch_until(o, &lines->pblk, edge->time, AFE_PBLK);
        if (s.clocks && !lines->after_whole_lines)
            judge_stretch(o, &lines->unblanked, &s, "PBLK leaves a line unblanked for");
    }
    if (edge->edges & edge->active & AFE_PIN(AFE_PBLK)) {
        lines->after_whole_lines = is_whole_lines(afe_best_marker(lines), edge->time - lines->pblk.start);
        if (lines->after_whole_lines) lose_step(&lines->unblanked);
    }
    follow_window(o, edge, &lines->pblk, AFE_PBLK);
    follow_window(o, edge, &lines->clpob, AFE_CLPOB);
}

static void lines_restart(afe_observer *o, const afe_span *span) {
    afe_lines *lines = o->state;
    if (span->pins & (AFE_PIN(AFE_PBLK) | AFE_PIN(AFE_DATACLK))) {
        lose_step(&lines->pblk);
        lines->unblanked.cadence = lines->pblk.cadence = (afe_cadence){0};
    }
    if (span->pins & (AFE_PIN(AFE_CLPOB) | AFE_PIN(AFE_DATACLK))) lose_step(&lines->clpob);
    if (span->pins & (AFE_SYNC_PINS | AFE_PIN(AFE_DATACLK))) {
        lose_step(&lines->hd);
        lines->frames = lines->outer_line[0] = lines->outer_line[1] = 0;
    }
}

/* One odd line just before the end may begin a new mode, but not if it is exactly two lines long. */
static void lines_finish(afe_observer *o, const afe_time *time) {
    const afe_line_marker *hd = &afe_lines_of(o)->hd;
    (void)time;
    if (afe_hd_was_missed(hd) && afe_is_judged(o->view, AFE_DATACLK))
        afe_violate(&o->rule[LINE_LENGTH], hd->upset, NAN, "by HD, a line lasts twice as long as those before it");
}

const afe_monitor afe_lines_monitor = {
    AFE_RULES(line_rules),    .state = AFE_STEADY_STATE(afe_lines),
    .windows = lines_windows, .pins = lines_pins,
    .restart = lines_restart, .finish = lines_finish,
};
