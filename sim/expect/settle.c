/* expect.settle: bounds on the settling figures. Each entry follows the lines itself, since it has its own band. */
#include "models/base/names.h"
#include "sim/clamp/clamp.h"
#include "sim/expect/expect.h"
#include "sim/expect/holds_for.h"
#include "sim/io/json.h"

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
    int after, measure;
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
    {"measure", AFE_KEY_CHOICE, offsetof(settings, measure), "codes", "codes|loop", 0, 0,
     "judge the codes, or the loop itself with the pixels' noise left out"},
    {0},
};

enum { WHOLE_RUN = -1, EACH = AFE_CAUSES };

/* Of the stretches that a figure was judged on, the one that came nearest to failing, or else the first that failed. */
typedef struct {
    int64_t judged, failed;
    double value, margin;
    int channel;
    int64_t first_line;
    int cause;
    const char *unusable; /* why there was no figure to judge, or NULL */
    bool clipped;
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
    afe_settling_measure measure;
    bool never;
    afe_bound bound[FIGURES];
    outcome outcome[FIGURES];
    follower follower[AFE_MAX_CHANNELS];
};

/* With the loop off, the errors can still be judged, and that it never settles. */
static const char *why_unusable(const follower *from, const afe_segment *stretch, int figure) {
    const afe_expect_settle *expect = from->owner;
    const bool has_input = afe_ccdin_has_source(expect->entry.run->chip, from->channel);
    const bool needs_loop = figure == BY_LINE ? !expect->never : figure == BY_TIME || figure >= TAU_LINES;
    return has_input && stretch->valid_lines && !needs_loop ? NULL : afe_settling_not_judged(stretch, has_input);
}

/* One channel may be clocked with nothing on its input. An entry for both is then about the other. */
static bool is_spare(const follower *from) {
    const afe_expect_entry *entry = &from->owner->entry;
    return entry->channels >> !from->channel & 1 && !afe_ccdin_has_source(entry->run->chip, from->channel) &&
           afe_ccdin_has_source(entry->run->chip, !from->channel);
}

static void judge(const follower *from, const afe_segment *stretch, int cause, int figure, double value) {
    afe_expect_settle *expect = from->owner;
    const afe_bound *bound = &expect->bound[figure];
    outcome *kept = &expect->outcome[figure];
    if (!bound->given || is_spare(from)) return;
    const char *unusable = why_unusable(from, stretch, figure);
    const bool passed =
        !unusable && (figure == BY_LINE && expect->never ? isnan(value) : afe_bound_holds(bound, value));
    const double margin = fmin(value - bound->low, bound->high - value);
    const bool clipped =
        expect->measure != AFE_MEASURE_LOOP &&
        (figure == PEAK_ERROR ? stretch->peak_clipped : figure <= FINAL_ERROR && stretch->final_clipped);
    if (!kept->failed && (!passed || !kept->judged || margin < kept->margin))
        *kept = (outcome){kept->judged, 0, value, margin, from->channel, stretch->first_line, cause, unusable, clipped};
    kept->judged++;
    kept->failed += !passed;
}

static void judge_segment(void *user, const afe_segment *segment) {
    const follower *from = user;
    const int after = from->owner->after;
    const bool named = after != WHOLE_RUN && after != EACH;
    if (named && !(segment->causes & AFE_CAUSE_BIT(after))) return;
    const double value[FIGURES] = {segment->settled_line - (double)segment->first_line,
                                   segment->settled_time - segment->time,
                                   segment->final_error,
                                   segment->peak_error,
                                   segment->steady_error,
                                   segment->overshoot,
                                   segment->noise,
                                   segment->tau_lines,
                                   segment->tau_time};
    /* Unless a kind of disturbance is named, one that gives no figure (a level step has no transient) is ignored. */
    for (int figure = after == WHOLE_RUN ? PEAK_ERROR : 0; figure < FIGURES; figure++)
        if (named || figure < NOISE || !isnan(value[figure]))
            judge(from, segment, named ? after : (int)afe_first_cause(segment->causes), figure, value[figure]);
}

static void start_entry(afe_expect_settle *expect) {
    const bool fits_tau = expect->bound[TAU_LINES].given || expect->bound[TAU].given;
    for (int figure = 0; figure < FIGURES; figure++) expect->outcome[figure] = (outcome){0};
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        follower *next = &expect->follower[channel];
        next->owner = expect;
        next->channel = channel;
        afe_settling_start(&next->settling,
                           (afe_settling_options){expect->band, expect->measure, fits_tau, judge_segment, next});
    }
}

/* Judges what is left, and is true if every bound is met. */
static bool end_entry(afe_expect_settle *expect) {
    for (follower *next = expect->follower; next < expect->follower + AFE_MAX_CHANNELS; next++) {
        afe_settling_finish(&next->settling);
        const afe_segment *whole = &next->settling.whole;
        if (expect->after != WHOLE_RUN || !whole->lines) continue;
        judge(next, whole, WHOLE_RUN, BY_LINE, whole->settled_line);
        judge(next, whole, WHOLE_RUN, BY_TIME, whole->settled_time);
        judge(next, whole, WHOLE_RUN, FINAL_ERROR, whole->final_error);
    }
    for (int figure = 0; figure < FIGURES; figure++)
        if (expect->bound[figure].given && (!expect->outcome[figure].judged || expect->outcome[figure].failed))
            return false;
    return true;
}

typedef struct {
    afe_listener listener;
    afe_expect_settle *first;
    afe_clamp_analysis *clamp;
} entries;

static void on_line(void *user, const afe_black_line *line) {
    const int channel = line->record.channel;
    for (afe_expect_settle *list = ((entries *)user)->first; list; list = list->next)
        if (list->entry.channels >> channel & 1) afe_settling_add(&list->follower[channel].settling, line);
}

static void say_place(const afe_expect_settle *expect, const outcome *kept, afe_fault *message) {
    if (expect->entry.run->part->family->channels > 1) afe_fault_append(message, "channel %c, ", 'A' + kept->channel);
    if (kept->cause != WHOLE_RUN)
        afe_fault_append(message, "after %s at line %" PRId64 ", ", afe_cause_name((afe_cause)kept->cause),
                         kept->first_line);
}

static void say_outcome(const afe_expect_settle *expect, int figure, afe_fault *message) {
    const outcome *kept = &expect->outcome[figure];
    say_place(expect, kept, message);
    if (kept->unusable) {
        afe_fault_append(message, "%s", kept->unusable);
        return;
    }
    if (expect->measure == AFE_MEASURE_LOOP) afe_fault_append(message, "loop alone, ");
    if (kept->clipped) afe_fault_append(message, "black is clipped; ahead of the ADC, ");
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

static void say_nothing_judged(const afe_expect_settle *expect, int figure, afe_fault *message) {
    const follower *from = &expect->follower[!expect->follower[0].settling.whole.lines];
    const char *unusable = why_unusable(from, &from->settling.whole, figure);
    if (unusable)
        afe_fault_set(message, "%s", unusable);
    else if (expect->after == WHOLE_RUN || expect->after == EACH)
        afe_fault_set(message, "%s", figures[figure].missing);
    else
        afe_fault_set(message, "the run has no disturbance of the kind '%s'", afe_cause_name((afe_cause)expect->after));
}

static bool report_entry(const afe_expect_settle *expect, json_t *result, afe_fault *fault) {
    const char *assumed = afe_json_text_at(json_object_get(json_object_get(result, "clamp"), "assumed"), "clamp_gain");
    for (int figure = 0; figure < FIGURES; figure++) {
        if (!expect->bound[figure].given) continue;
        const outcome *kept = &expect->outcome[figure];
        afe_fault message = {0};
        if (kept->judged)
            say_outcome(expect, figure, &message);
        else
            say_nothing_judged(expect, figure, &message);
        if (kept->judged && !kept->unusable && *assumed)
            afe_fault_append(&message, "; with the assumed clamp_gain %s", assumed);
        if (!afe_expect_outcome(&expect->entry, result, keys[figure].name, kept->judged && !kept->failed, message.text,
                                fault))
            return false;
    }
    return true;
}

static bool end_entries(const entries *self) {
    bool met = true;
    for (afe_expect_settle *list = self->first; list; list = list->next)
        if (list->entry.channels) met &= end_entry(list);
    return met;
}

static bool try_gain(void *user, double gain, bool *met, afe_fault *fault) {
    const entries *self = user;
    for (afe_expect_settle *list = self->first; list; list = list->next) start_entry(list);
    if (!afe_clamp_replay(self->clamp, gain, fault)) return false;
    *met = end_entries(self);
    return true;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    entries *self = (entries *)listener;
    json_t *clamp = json_object_get(result, "clamp");
    const afe_gain_search search = {afe_json_number_at(clamp, "clamp_gain"), end_entries(self),
                                    afe_clamp_recorded(self->clamp), try_gain, self};
    for (afe_expect_settle *list = self->first; list; list = list->next)
        if (list->entry.channels && !report_entry(list, result, fault)) return false;
    return search.pixels < 0 || afe_json_put(clamp, "holds_for", afe_holds_for(&search)) || afe_fail_memory(fault);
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
    expect->measure = given.measure ? AFE_MEASURE_LOOP : AFE_MEASURE_UNCLIPPED;
    start_entry(expect);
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
    self->clamp = clamp;
    settings scratch;
    opening list = {&self->first, afe_clamp_band(clamp)};
    if (!afe_expect_entries(run, "expect.settle", keys, &scratch, take_entry, &list, fault)) return false;
    const afe_expect_settle *first = self->first;
    while (first && first->next && !first->entry.channels) first = first->next;
    return !first || !first->entry.channels || afe_clamp_subscribe(clamp, first->band, on_line, self, fault);
}
