/* CLPOB, CLPDM and PBLK mark a part of each line. Here they never come, never end, or toggle like a pixel clock. */
#include "models/checks/rhythm/census.h"
#include "models/checks/rhythm/lines.h"

#include <inttypes.h>

enum { WINDOW_SHAPE, CLAMP_MISSING, CLPOB_BLANKED };

static const afe_rule use_rules[] = {
    [WINDOW_SHAPE] = {"window_shape",
                      AFE_CHECK(AFE_STAGE_WINDOWS,
                                "PBLK and the clamps are not nearly always active, nor toggle at the pixel rate",
                                AFE_MAY_BE_INTENDED("follows from line clamp timing"))},
    [CLAMP_MISSING] = {"clamp_missing",
                       AFE_CHECK(AFE_STAGE_WINDOWS, "a clamp that is in use gets its pulses", .by_position = true,
                                 AFE_MAY_BE_INTENDED("follows from line clamp timing"))},
    [CLPOB_BLANKED] = {.id = "clamp_position"},
};

enum { UNCLAMPED_PIXELS = 1000, FAST_PULSES = 4, NEARLY_ALWAYS_PERCENT = 90, FEWEST_FOR_A_SHARE = 200 };

/* A design without PBLK may leave this many lines unclamped in vertical blanking. */
enum { UNCLAMPED_LINES = 64 };

typedef struct {
    afe_time start[AFE_CLPDM + 1];
    int64_t cycle[AFE_CLPDM + 1];
    int fast[AFE_CLPDM + 1]; /* pulses in a row that came at the pixel rate */
} use_state;

static void use_windows(afe_observer *o, const afe_edge *edge) {
    use_state *state = o->state;
    for (afe_pin pin = AFE_CLPOB; pin <= AFE_CLPDM; pin++) {
        if (!(edge->edges & ~edge->active & AFE_PIN(pin)) || !edge->checked || !afe_is_judged(o->view, pin)) continue;
        const afe_time period = edge->clocks->dataclk_period, since = state->start[pin];
        const bool fast = since && edge->clocks->cycles - state->cycle[pin] <= 3 &&
                          (edge->time - since) / 5 < period / 2 && edge->time - edge->clocks->dataclk_edge <= period;
        state->fast[pin] = fast ? state->fast[pin] + (state->fast[pin] <= FAST_PULSES) : 0;
        state->start[pin] = edge->time;
        state->cycle[pin] = edge->clocks->cycles;
        if (afe_breaks(&o->rule[WINDOW_SHAPE], state->fast[pin] == FAST_PULSES))
            afe_violate(&o->rule[WINDOW_SHAPE], (afe_span){since, edge->time, AFE_PIN(pin)}, NAN,
                        "%s toggles at the pixel rate or faster; it should pulse once a line", afe_label(o, pin).text);
    }
}

static void check_share(afe_observer *o, afe_time time, afe_pin pin, int64_t active, int64_t all) {
    if (all >= FEWEST_FOR_A_SHARE && afe_breaks(&o->rule[WINDOW_SHAPE], 100 * active > NEARLY_ALWAYS_PERCENT * all))
        afe_violate(&o->rule[WINDOW_SHAPE], afe_at(time, AFE_PIN(pin)), NAN,
                    "%s is active for %" PRId64 " %% of the pixels: it is stuck, or has the wrong polarity",
                    afe_label(o, pin).text, 100 * active / all);
}

static void check_came(afe_observer *o, afe_time time, afe_pin pin, int64_t active, int64_t usable, const char *clamp) {
    if ((active || usable > UNCLAMPED_PIXELS) && afe_breaks(&o->rule[CLAMP_MISSING], !active))
        afe_violate(&o->rule[CLAMP_MISSING], afe_at(time, AFE_PIN(pin)), NAN,
                    "%s never came in %" PRId64 " unblanked pixels, so %s never set the black level",
                    afe_label(o, pin).text, usable, clamp);
}

/* The sensor model's own checks know more, so these are for a run without it. */
static void check_without_sensor(afe_observer *o, afe_time time, const afe_census *census) {
    const afe_lines *lines = afe_lines_of(o);
    /* After a long exposure under PBLK, the lines themselves are as they should be. */
    const bool lines_are_open = lines->pblk.cadence.usual && lines->pblk.gap > lines->pblk.line / 10;
    if (!lines_are_open) check_share(o, time, AFE_PBLK, census->under_pblk, census->driven);
    check_share(o, time, AFE_CLPOB, census->clamped, census->with_loop);
    if (census->clamped && afe_breaks(&o->rule[CLPOB_BLANKED], !census->clamped_unblanked))
        afe_violate(&o->rule[CLPOB_BLANKED], afe_at(time, AFE_PIN(AFE_CLPOB) | AFE_PIN(AFE_PBLK)), NAN,
                    "every CLPOB pulse lies wholly in blanking; it belongs on the sensor's shielded pixels");
    const afe_line_marker *line = afe_best_marker(lines), *clpob = &lines->clpob;
    const bool blanked = afe_active_pins(o->view) & AFE_PIN(AFE_PBLK);
    const afe_time since = (blanked ? lines->pblk.start : o->view->sampler->times.data_taken) - clpob->time;
    if (line && clpob->time > clpob->start && afe_is_judged(o->view, AFE_CLPOB) &&
        since / UNCLAMPED_LINES > line->line && since / 2 > clpob->longest)
        afe_violate(&o->rule[CLAMP_MISSING], afe_at(clpob->time, AFE_PIN(AFE_CLPOB)), NAN,
                    "CLPOB stops for good, and %" PRId64 " more lines are converted", since / line->line);
}

static void use_finish(afe_observer *o, const afe_time *time) {
    const afe_census *census = afe_census_in(o->view->monitors);
    if (!census->usable) return; /* no_output says why */
    check_came(o, *time, AFE_CLPOB, census->clamped, census->usable_with_loop, "the optical-black loop");
    if (o->view->config->part->family->inputs & AFE_BIT(AFE_CLPDM))
        check_came(o, *time, AFE_CLPDM, census->under_clpdm, census->usable_ccd, "the input clamp");
    if (!afe_has_sensor(o->view)) check_without_sensor(o, *time, census);
}

const afe_monitor afe_window_use_monitor = {
    AFE_RULES(use_rules),
    .state = AFE_STEADY_STATE(use_state),
    .windows = use_windows,
    .finish = use_finish,
};
