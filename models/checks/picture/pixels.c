/* Each sample of a lit pixel leaves the data pins as a usable word, with no empty pixel pushed in between. */
#include "models/checks/picture/scoreboard.h"
#include "models/checks/rhythm/cadence.h"

#include <inttypes.h>
#include <string.h>

enum { WORD_LOST, WORDS_CROPPED };

static const afe_rule pixel_rules[] = {
    [WORD_LOST] = {.id = "pixel_integrity"},
    [WORDS_CROPPED] = {"crop",
                       AFE_CHECK(AFE_STAGE_PICTURE, "PBLK blanks no lit pixel that sensor.window does not leave out",
                                 AFE_INFERRED(AFE_WARNING, "a design may crop its picture"))},
};

typedef struct {
    int64_t lit_words;
    int64_t epoch, false_starts;
    bool in_row;
    afe_blanked row;
    int64_t last_column, step;
    int64_t empty; /* new, unblanked samples with no light since the last lit one */
    afe_cadence spacing;
    struct {
        afe_time time;
        uint32_t row;
        int64_t column, empty;
    } odd;
    afe_crop crop;
} pixel_state;

int64_t afe_lit_words(const afe_observer *o) {
    return ((const pixel_state *)o->view->monitors[AFE_MONITOR_pixels].state)->lit_words;
}

/* Words that are alike: all unlit, or of neighbouring lit pixels. */
typedef struct {
    size_t pixel; /* the record of the first */
    int64_t count;
    uint8_t word_flags;
} word_run;

enum { WORD_STATES = AFE_WORD_BLANKED | AFE_WORD_INVALID | AFE_WORD_FLOATING };

AFE_INLINE uint32_t differences(const uint32_t *restrict position, uint32_t first, uint32_t step, uint32_t count) {
    uint32_t differs = 0;
#pragma omp simd reduction(| : differs)
    for (uint32_t i = 0; i < count; i++) differs |= position[i] ^ (first + (i & -step));
    return differs;
}

/* How many positions from the first on are all unlit, or are lit and each the neighbour of the one before. */
AFE_INLINE void positions_alike_loop(const uint32_t *restrict position, size_t most, size_t *restrict found) {
    const uint32_t first = *position, step = AFE_SPOT_LIT(first), mask = step ? UINT32_MAX : UINT32_C(1) << 30;
    uint32_t count = 0;
    while (count + 8 * AFE_LANES <= most &&
           !(differences(position + count, first + count * step, step, 8 * AFE_LANES) & mask))
        count += 8 * AFE_LANES;
    while (count + AFE_LANES <= most && !(differences(position + count, first + count * step, step, AFE_LANES) & mask))
        count += AFE_LANES;
    while (count < most && !((position[count] ^ (first + count * step)) & mask)) count++;
    *found = count;
}
AFE_VECTORISE(positions_alike, (const uint32_t *restrict position, size_t most, size_t *restrict found),
              (position, most, found))

static void close_row(afe_observer *o) {
    pixel_state *state = o->state;
    if (state->in_row)
        afe_crop_row(&state->crop, &o->view->sensor->geometry, &state->row, afe_scored_rule(o, WORD_LOST));
    state->in_row = false;
}

static void report_empty(afe_observer *o) {
    const pixel_state *state = o->state;
    afe_mark_damage(&o->rule[WORD_LOST], afe_just(state->odd.row), (afe_range){state->odd.column, INT32_MAX});
    afe_violate(afe_scored_rule(o, WORD_LOST), afe_at(state->odd.time, AFE_PIN(AFE_H1) | AFE_PIN(AFE_SHD)), NAN,
                "row %u, column %" PRId64 ": %" PRId64
                " sample%s with no charge before this pixel shift%s the rest of the "
                "line: a pulse of H1 is missing, or SHD has one too many",
                state->odd.row, state->odd.column, state->odd.empty, afe_plural(state->odd.empty),
                state->odd.empty == 1 ? "s" : "");
}

static void follow_spacing(afe_observer *o, int64_t column, int64_t empty, afe_time time) {
    pixel_state *state = o->state;
    const afe_cadence_news news = afe_cadence_step(&state->spacing, empty + 1, 0);
    if (news == AFE_UPSET_ENDS) report_empty(o);
    if (news != AFE_UPSET_BEGINS) return;
    state->odd.time = time;
    state->odd.row = state->row.row;
    state->odd.column = column;
    state->odd.empty = empty;
}

static void take_lit(afe_observer *o, const word_run *run, uint32_t row, int64_t column) {
    const afe_datapath *path = o->view->path;
    pixel_state *state = o->state;
    const afe_time time = afe_edge_time(path, run->pixel);
    if (state->in_row && (row != state->row.row || column < state->last_column)) close_row(o);
    /* Where a pixel in between was lost, packets.c has said so. */
    const int64_t step = column - state->last_column;
    if (state->in_row && (step == 1 || step == state->step)) follow_spacing(o, column, state->empty, time);
    if (state->in_row) state->step = step;
    if (!state->in_row)
        state->row =
            (afe_blanked){.row = row, .whole = true, .flushes = afe_has_row(&afe_scoring_of(o)->flushing, row)};
    for (int64_t i = 1; i < run->count && !afe_cadence_holds(&state->spacing, 1); i++)
        follow_spacing(o, column + i, 0, afe_edge_time(path, run->pixel + (size_t)i));
    if (run->count > 1) state->step = 1;
    state->in_row = true;
    state->last_column = column + run->count - 1;
    state->empty = 0;
    o->rule[WORD_LOST].evaluated += run->count;
    if (run->word_flags & AFE_WORD_BLANKED)
        afe_blanked_add(&state->row, column, run->count, time);
    else
        state->row.whole = false;
    if (run->word_flags & AFE_WORD_FLOATING)
        afe_mark_damage(&o->rule[WORD_LOST], afe_just(row), (afe_range){column, column + run->count});
    for (int64_t i = 0; i < run->count && run->word_flags & AFE_WORD_FLOATING; i++)
        afe_violate(afe_scored_rule(o, WORD_LOST), afe_at(afe_edge_time(path, run->pixel + (size_t)i), AFE_PORT_PINS),
                    NAN, "row %u, column %" PRId64 ": a register has three-stated the data pins", row, column + i);
    if (state->last_column + 1 >= o->view->sensor->geometry.window_columns.to) close_row(o);
}

/* Leaves of a run what lies in `range`, where its first word is number `first`. */
static int64_t clip_run(word_run *run, int64_t first, afe_range range) {
    const int64_t before = range.from > first ? range.from - first : 0;
    if (run->count > range.to - first) run->count = range.to - first;
    run->count -= before;
    if (run->count > 0) run->pixel += (size_t)before;
    return first + before;
}

static void take_run(afe_observer *o, word_run run) {
    const afe_datapath *path = o->view->path;
    const afe_scoring *scoring = afe_scoring_of(o);
    const afe_sensor_geometry *geometry = &o->view->sensor->geometry;
    pixel_state *state = o->state;
    const uint32_t position = path->position[run.pixel], row = AFE_SPOT_ROW(position);
    if (path->flags[run.pixel] & AFE_RECORD_STALE) return;
    if (run.word_flags & AFE_WORD_INVALID || !path->latest.output.driven) {
        state->in_row = false;
    } else if (!AFE_SPOT_LIT(position)) {
        state->empty += run.word_flags & AFE_WORD_BLANKED ? 0 : run.count;
    } else {
        state->lit_words += run.word_flags & WORD_STATES ? 0 : run.count;
        clip_run(&run, path->first_cycle + (int64_t)run.pixel, (afe_range){scoring->from_cycle, scoring->until_cycle});
        if (run.count <= 0 || !afe_row_in_window(geometry, row)) return;
        const int64_t column = clip_run(&run, AFE_SPOT_COLUMN(path->position[run.pixel]), geometry->window_columns);
        if (run.count > 0) take_lit(o, &run, row, column);
    }
}

static void pixels_words(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    const afe_scoring *scoring = afe_scoring_of(o);
    pixel_state *state = o->state;
    if (!afe_has_sensor(o->view)) return;
    if (state->epoch != scoring->epoch) {
        if (state->false_starts != scoring->false_starts) state->crop = (afe_crop){0};
        state->epoch = scoring->epoch;
        state->false_starts = scoring->false_starts;
        state->in_row = false;
        state->spacing = (afe_cadence){0};
    }
    const size_t pixel = records->first - path->latency, count = records->count;
    const uint8_t *word = path->word_flags + records->first;
    for (size_t at = 0, end = 0, alike = 0; at < count; at += alike) {
        if (at == end) {
            const size_t most = afe_flags_alike(word + at, count - at, WORD_STATES);
            end += afe_flags_alike(path->flags + pixel + at, most, AFE_RECORD_STALE);
        }
        positions_alike(path->vector, path->position + pixel + at, end - at, &alike);
        take_run(o, (word_run){pixel + at, (int64_t)alike, word[at]});
    }
}

static void pixels_finish(afe_observer *o, const afe_time *time) {
    const pixel_state *state = o->state;
    (void)time;
    if (!afe_has_sensor(o->view)) return;
    if (state->spacing.upset && state->odd.empty) report_empty(o);
    afe_crop_report(&state->crop, &o->view->sensor->geometry, afe_scored_rule(o, WORDS_CROPPED),
                    afe_scored_rule(o, WORD_LOST));
}

const afe_monitor afe_pixels_monitor = {
    AFE_RULES(pixel_rules),
    .state = AFE_STEADY_STATE(pixel_state),
    .words = pixels_words,
    .finish = pixels_finish,
};
