/* What lines.c has learnt of the design's lines, for other monitors. */
#ifndef AFE_CHECKS_RHYTHM_LINES_H
#define AFE_CHECKS_RHYTHM_LINES_H

#include "models/checks/monitors.h"
#include "models/checks/rhythm/cadence.h"

/* One edge of a pin that pulses once a line: HD's active edge, or the end of PBLK or of CLPOB. */
typedef struct {
    int64_t count;
    afe_time time, longest; /* of the latest; the longest interval */
    int64_t clock;          /* pixel clocks before the latest */
    afe_time start;         /* of the latest pulse */
    afe_time gap;           /* for which it had then been inactive */
    afe_time line;          /* the usual interval, or until there is one the latest; 0 before that */
    int64_t line_clocks;    /* the same in pixel clocks */
    bool timed;             /* an interval is being measured */
    afe_cadence cadence;
    afe_span upset;
    double upset_clocks;
    int64_t readout_gap, since_gap; /* the longer interval that comes once a frame, or 0; intervals since then */
} afe_line_marker;

typedef struct {
    afe_line_marker hd, pblk, clpob;
    afe_line_marker unblanked; /* only for its cadence: how long PBLK is inactive */
    bool after_whole_lines;    /* PBLK's latest pulse was vertical blanking */
    bool vd_came;              /* since HD's latest edge, or the one before */
    bool vd_came_before;
    uint32_t pulsed, left_reset; /* of HD and VD: a pulse has begun; an edge came before that */
    int64_t outer_line[2];       /* the length of a frame's last line, and of its first; 0 until known */
    int64_t frames, frame_start, frame_lines[2]; /* the two latest lengths, newest first */
    afe_time frame_time;
} afe_lines;

static inline const afe_lines *afe_lines_of(const afe_observer *o) {
    return o->view->monitors[AFE_MONITOR_lines].state;
}

/* Whether the latest interval was as long as two usual ones. */
static inline bool afe_hd_was_missed(const afe_line_marker *hd) {
    return hd->cadence.upset && hd->upset.time == hd->time && llround(hd->upset_clocks) == 2 * hd->line_clocks;
}

/* The marker that best shows the lines. NULL if none has shown a whole line. */
static inline const afe_line_marker *afe_best_marker(const afe_lines *lines) {
    return lines->hd.line ? &lines->hd : lines->pblk.line ? &lines->pblk : lines->clpob.line ? &lines->clpob : NULL;
}

#endif
