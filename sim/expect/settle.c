/* expect.settle: bounds on the settling figures. Each entry follows the lines itself, since it has its own band. */
#include "models/base/names.h"
#include "sim/clamp/clamp.h"
#include "sim/expect/expect.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { BY_LINE, BY_TIME, FINAL_ERROR, PEAK_ERROR, STEADY_ERROR, OVERSHOOT, NOISE, TAU_LINES, TAU, FIGURES };

static const struct {
    afe_bound_unit unit;
    bool has_sign;
    const char *said, *missing;
} figures[FIGURES] = {
    {AFE_IN_COUNTS, false, "settled at line", "never settled"},
    {AFE_IN_NS, false, "settled at", "never settled"},
    {AFE_IN_LSB, true, "final error", "no valid line"},
    {AFE_IN_LSB, true, "peak error", "no valid line"},
    {AFE_IN_LSB, true, "steady error", "no valid line"},
    {AFE_IN_LSB, false, "overshoot", "no valid line"},
    {AFE_IN_LSB, false, "noise", "too few lines to measure the noise"},
    {AFE_IN_COUNTS, false, "time constant in lines", "no transient to fit a time constant to"},
    {AFE_IN_NS, false, "time constant", "no transient to fit a time constant to"},
};

typedef struct {
    const char *figure[FIGURES], *within;
    int after;
} settings;

#define FIGURE_KEY(name, index, help)                                                                                  \
    { name, AFE_KEY_TEXT, offsetof(settings, figure[index]), NULL, NULL, 0, 0, help }
static const afe_key keys[] = {
    FIGURE_KEY("by_line", BY_LINE, "the line from which the error stays in the band, or never"),
    FIGURE_KEY("by_time", BY_TIME, "the same as a time"),
    FIGURE_KEY("final_error", FINAL_ERROR, "the last line's error"),
    FIGURE_KEY("peak_error", PEAK_ERROR, "the largest error"),
    FIGURE_KEY("steady_error", STEADY_ERROR, "the mean error of the later half of the lines"),
    FIGURE_KEY("overshoot", OVERSHOOT, "how far the error went past zero"),
    FIGURE_KEY("noise", NOISE, "the line-to-line noise, rms"),
    FIGURE_KEY("tau_lines", TAU_LINES, "the fitted time constant, in lines"),
    FIGURE_KEY("tau", TAU, "the same as a time"),
    {"within", AFE_KEY_TEXT, offsetof(settings, within), NULL, NULL, 0, 0, "the band around the clamp level"},
    {"after", AFE_KEY_CHOICE, offsetof(settings, after), NULL, AFE_CAUSE_NAMES "|each", 0, 0,
     "judge what follows each disturbance of this kind, not the whole run"},
    {0},
};

enum { WHOLE_RUN = -1, EACH = AFE_CAUSE_STEP + 1 };

/* Of the stretches that a figure was judged on, the one that came nearest to failing, or else the first that failed. */
typedef struct {
    int64_t judged, failed;
    double value, margin;
    int channel;
    int64_t first_line;
    int cause;
} outcome;

typedef struct afe_expect_settle afe_expect_settle;

typedef struct {
    afe_expect_settle *owner;
    int channel;
    afe_settling settling;
} follower;

struct afe_expect_settle {
    afe_expect_settle *next;
    afe_expect_entry entry;
    int after;
    double band;
    bool never;
    afe_bound bound[FIGURES];
    outcome outcome[FIGURES];
    follower follower[AFE_MAX_CHANNELS];
};

static void judge(const follower *from, const afe_segment *stretch, int cause, int figure, double value) {
    afe_expect_settle *expect = from->owner;
    const afe_bound *bound = &expect->bound[figure];
    outcome *kept = &expect->outcome[figure];
    if (!bound->given) return;
    const bool passed = figure == BY_LINE && expect->never ? isnan(value) : afe_bound_holds(bound, value);
    const double margin = fmin(value - bound->low, bound->high - value);
    if (!kept->failed && (!passed || !kept->judged || margin < kept->margin))
        *kept = (outcome){kept->judged, 0, value, margin, from->channel, stretch->first_line, cause};
    kept->judged++;
    kept->failed += !passed;
}

static void judge_segment(void *user, const afe_segment *segment) {
    const follower *from = user;
    const int after = from->owner->after;
    if (after != WHOLE_RUN && after != EACH && after != (int)segment->cause) return;
    const double value[FIGURES] = {segment->settled_line - (double)segment->first_line,
                                   segment->settled_time - segment->time,
                                   segment->final_error,
                                   segment->peak_error,
                                   segment->steady_error,
                                   segment->overshoot,
                                   segment->noise,
                                   segment->tau_lines,
                                   segment->tau_time};
    /* Unless a kind of disturbance is named, one that gives no figure (a level step has no transient) is passed over.
     */
    const bool named = after != WHOLE_RUN && after != EACH;
    for (int figure = after == WHOLE_RUN ? PEAK_ERROR : 0; figure < FIGURES; figure++)
        if (named || figure < NOISE || !isnan(value[figure]))
            judge(from, segment, segment->cause, figure, value[figure]);
}

typedef struct {
    afe_listener listener;
    afe_expect_settle *first;
} entries;

static void on_line(void *user, const afe_black_line *line) {
    const int channel = line->record.channel;
    for (afe_expect_settle *list = ((entries *)user)->first; list; list = list->next)
        if (list->entry.channels >> channel & 1) afe_settling_add(&list->follower[channel].settling, line);
}

static void say_place(const afe_expect_settle *expect, const outcome *kept, afe_fault *message) {
    if (expect->entry.run->part->family->channels > 1) afe_fault_append(message, "channel %c, ", 'A' + kept->channel);
    if (kept->cause != WHOLE_RUN)
        afe_fault_append(message, "after %s at line %" PRId64 ", ", afe_cause_name(kept->cause), kept->first_line);
}

static void say_outcome(const afe_expect_settle *expect, int figure, afe_fault *message) {
    const outcome *kept = &expect->outcome[figure];
    say_place(expect, kept, message);
    if (isnan(kept->value)) {
        afe_fault_append(message, "%s", figures[figure].missing);
    } else {
        const bool counted_on = figure <= BY_TIME && kept->cause != WHOLE_RUN;
        afe_fault_append(message, "%s ", counted_on ? "settled in" : figures[figure].said);
        afe_say_value(message, kept->value, figures[figure].unit);
        if (counted_on && figure == BY_LINE) afe_fault_append(message, " lines");
    }
    if (figure <= BY_TIME) {
        afe_fault_append(message, " (band ");
        afe_say_value(message, expect->band, AFE_IN_LSB);
        afe_fault_append(message, ")");
    }
    if (figure == BY_LINE && expect->never)
        afe_fault_append(message, "; expected never");
    else if (isfinite(expect->bound[figure].low) || isfinite(expect->bound[figure].high))
        afe_say_bound(message, &expect->bound[figure], figures[figure].unit);
    if (kept->failed > 1) afe_fault_append(message, " (%" PRId64 " of %" PRId64 " failed)", kept->failed, kept->judged);
}

static bool finish_entry(afe_expect_settle *expect, json_t *result, afe_fault *fault) {
    int64_t lines = 0;
    for (follower *next = expect->follower; next < expect->follower + AFE_MAX_CHANNELS; next++) {
        afe_settling_finish(&next->settling);
        const afe_segment *whole = &next->settling.whole;
        lines += whole->lines;
        if (expect->after != WHOLE_RUN || !whole->lines) continue;
        judge(next, whole, WHOLE_RUN, BY_LINE, whole->settled_line);
        judge(next, whole, WHOLE_RUN, BY_TIME, whole->settled_time);
        judge(next, whole, WHOLE_RUN, FINAL_ERROR, whole->final_error);
    }
    for (int figure = 0; figure < FIGURES; figure++) {
        if (!expect->bound[figure].given) continue;
        const outcome *kept = &expect->outcome[figure];
        afe_fault message = {0};
        if (kept->judged)
            say_outcome(expect, figure, &message);
        else if (!lines)
            afe_fault_set(&message, "the run has no CLPOB pulse");
        else if (expect->after == WHOLE_RUN || expect->after == EACH)
            afe_fault_set(&message, "%s", figures[figure].missing);
        else
            afe_fault_set(&message, "the run has no disturbance of the kind '%s'", afe_cause_name(expect->after));
        if (!afe_expect_outcome(&expect->entry, result, keys[figure].name, kept->judged && !kept->failed, message.text,
                                fault))
            return false;
    }
    return true;
}

static bool finish(afe_listener *user, json_t *result, afe_fault *fault) {
    for (afe_expect_settle *list = ((entries *)user)->first; list; list = list->next)
        if (list->entry.channels && !finish_entry(list, result, fault)) return false;
    return true;
}

static bool read_bounds(afe_expect_settle *expect, settings *given, afe_fault *fault) {
    bool any = false;
    expect->never = given->figure[BY_LINE] && afe_same_name(given->figure[BY_LINE], "never");
    if (expect->never) given->figure[BY_LINE] = NULL;
    for (int figure = 0; figure < FIGURES; figure++) {
        afe_bound *bound = &expect->bound[figure];
        if (!afe_expect_bound(&expect->entry, keys[figure].name, given->figure[figure], figures[figure].unit, bound,
                              fault))
            return false;
        any |= bound->given;
        if (!bound->single) continue;
        bound->low = figures[figure].has_sign ? -bound->high : -INFINITY;
        if (bound->high >= 0) continue;
        afe_fault_set(fault, "a single value limits the magnitude, so it cannot be negative; write a range as -3..-2");
        return afe_expect_blame(&expect->entry, keys[figure].name, fault);
    }
    /* A band by itself asks that the loop settles at all. */
    if (expect->never || !any || (given->within && !expect->bound[BY_TIME].given)) expect->bound[BY_LINE].given = true;
    return true;
}

typedef struct {
    afe_expect_settle **end;
    double band;
} opening;

static bool take_entry(void *user, const afe_expect_entry *entry, afe_fault *fault) {
    opening *list = user;
    afe_expect_settle *expect = malloc(sizeof *expect);
    if (!expect) return afe_fail_memory(fault);
    *expect = (afe_expect_settle){.entry = *entry, .band = list->band};
    *list->end = expect;
    list->end = &expect->next;
    settings given = {.after = WHOLE_RUN};
    if (!afe_scenario_take(entry->run->scenario, entry->prefix, keys, &given, fault) ||
        !afe_expect_size(entry, "within", given.within, &expect->band, fault) || !read_bounds(expect, &given, fault))
        return false;
    expect->after = given.after;
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        follower *next = &expect->follower[channel];
        next->owner = expect;
        next->channel = channel;
        afe_settling_start(&next->settling, expect->band, judge_segment, next);
    }
    return true;
}

static void destroy(afe_listener *listener) {
    for (afe_expect_settle *entry = ((entries *)listener)->first, *next = NULL; entry; entry = next) {
        next = entry->next;
        free(entry);
    }
    free(listener);
}

bool afe_expect_settle_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    afe_clamp_analysis *clamp = afe_clamp_analysis_in(listeners);
    entries *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener = (afe_listener){.finish = finish, .destroy = destroy};
    settings scratch;
    opening list = {&self->first, afe_clamp_band(clamp)};
    if (!afe_expect_entries(run, "expect.settle", keys, &scratch, take_entry, &list, fault)) return false;
    const afe_expect_settle *first = self->first;
    while (first && first->next && !first->entry.channels) first = first->next;
    return !first || afe_clamp_subscribe(clamp, first->band, on_line, self, fault);
}
