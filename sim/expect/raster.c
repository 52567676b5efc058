/* expect.raster: the length of a line and of a frame, and each window's columns, against the result's "raster". */
#include "sim/expect/expect.h"
#include "sim/io/json.h"

#include <inttypes.h>
#include <math.h>

enum { LINE, FRAME, FIRST_LIT_EDGE, CLPOB, PBLK, CLPDM, FIGURES };

typedef struct {
    afe_listener listener;
    afe_bound bound[FIGURES];
} expected_raster;

static const char *const names[FIGURES] = {"line", "frame", "first_lit_edge", "clpob", "pblk", "clpdm"};

static bool judge_window(const json_t *window, const afe_bound *bound, afe_fault *message) {
    const int64_t first = afe_json_count_at(window, "first"), last = afe_json_count_at(window, "last");
    afe_fault_append(
        message, "columns %" PRId64 "..%" PRId64 " in %" PRId64 " of %" PRId64 " pulses; expected %.0f..%.0f", first,
        last, afe_json_count_at(window, "alike"), afe_json_count_at(window, "pulses"), bound->low, bound->high);
    return (double)first == bound->low && (double)last == bound->high;
}

/* Every line or frame must be within the bound, not only most of them. */
static bool judge_length(const json_t *raster, int figure, const afe_bound *bound, afe_fault *message) {
    const double usual = afe_json_number_at(raster, names[figure]);
    const double shortest = afe_json_number_at(raster, figure == LINE ? "shortest_line" : "shortest_frame");
    const double longest = afe_json_number_at(raster, figure == LINE ? "longest_line" : "longest_frame");
    const bool varies = figure != FIRST_LIT_EDGE && (shortest != usual || longest != usual);
    afe_fault_append(message, "%.0f", usual);
    if (varies) afe_fault_append(message, " as a rule, but from %.0f to %.0f", shortest, longest);
    afe_say_bound(message, bound, AFE_IN_COUNTS);
    return afe_bound_holds(bound, usual) &&
           (!varies || (afe_bound_holds(bound, shortest) && afe_bound_holds(bound, longest)));
}

static bool judge(const json_t *raster, int figure, const afe_bound *bound, afe_fault *message) {
    static const char *const needs[] = {"two pulses of HD, CLPOB or PBLK",
                                        "two pulses of VD, or two vertical blankings in CLPOB or PBLK",
                                        "the sensor model", "a whole pulse after the start of a line"};
    const json_t *measured = json_object_get(raster, names[figure]);
    if (json_is_object(measured)) return judge_window(measured, bound, message);
    if (json_is_integer(measured)) return judge_length(raster, figure, bound, message);
    afe_fault_append(message, "not measured: that needs %s", needs[figure < CLPOB ? figure : CLPOB]);
    return false;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const expected_raster *expected = (expected_raster *)listener;
    const json_t *raster = json_object_get(result, "raster"), *b = json_object_get(raster, "b");
    for (int figure = 0; figure < FIGURES; figure++) {
        if (!expected->bound[figure].given) continue;
        afe_fault message = {0};
        bool passed = judge(raster, figure, &expected->bound[figure], &message);
        if (passed && b) {
            afe_fault other = {.text = "channel B: "};
            passed = judge(b, figure, &expected->bound[figure], &other);
            if (!passed) message = other;
        }
        char name[32];
        snprintf(name, sizeof name, "raster.%s", names[figure]);
        if (!afe_expectation_add(result, name, passed, message.text, fault)) return false;
    }
    return true;
}

static bool read_bound(const afe_part *part, int figure, const char *text, afe_bound *bound, afe_fault *fault) {
    if (figure == CLPDM && !(part->family->inputs & AFE_BIT(AFE_CLPDM)))
        return afe_fail(fault, "the %s has no CLPDM", part->name);
    if (!afe_bound_read(part, text, AFE_IN_COUNTS, bound, fault)) return false;
    const bool whole = bound->low == floor(bound->low) && bound->high == floor(bound->high);
    if (figure >= CLPOB)
        return (whole && bound->low >= 0 && isfinite(bound->high)) ||
               afe_fail(fault, "'%.80s' is not a first and a last column, such as 672..719", text);
    return (whole && bound->high > 0) || afe_fail(fault, "'%.80s' is not a count, such as 800 or 798..802", text);
}

bool afe_expect_raster_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    expected_raster *expected = NULL;
    for (int figure = 0; figure < FIGURES; figure++) {
        char key[48];
        snprintf(key, sizeof key, "expect.raster.%s", names[figure]);
        const char *text = afe_scenario_take_text(run->scenario, key);
        if (!text) continue;
        if (!expected && !(expected = afe_listener_add(listeners, sizeof *expected, fault))) return false;
        expected->listener.finish = finish;
        if (!read_bound(run->part, figure, text, &expected->bound[figure], fault))
            return afe_scenario_blame(run->scenario, key, fault);
    }
    return true;
}
