/* Was anything delivered? A usable word is valid, driven, not blanked, not held low, and comes from a new sample. */
#include "models/base/quantity.h"
#include "models/checks/rhythm/census.h"

#include <inttypes.h>

enum { NO_OUTPUT, SHORT_RUN, CHANNEL_UNUSED };

static const afe_rule delivery_rules[] = {
    [NO_OUTPUT] = {"no_output", AFE_CHECK(AFE_STAGE_DELIVERY,
                                          "if pixel clocks ran, or there is a sensor, a usable word leaves the chip",
                                          AFE_INFERRED(AFE_ERROR, "a design must deliver pixels"))},
    [SHORT_RUN] = {"short_run", AFE_CHECK(AFE_STAGE_DELIVERY, "the run lasts until the pipeline has filled",
                                          AFE_MAY_BE_INTENDED("follows from the pipeline delay"))},
    [CHANNEL_UNUSED] = {.id = "channel_unused"},
};

static const afe_rule channel_rules[] = {
    {"channel_unused", AFE_CHECK(AFE_STAGE_DELIVERY, "a channel is either in use, or neither clocked nor programmed",
                                 AFE_MAY_BE_INTENDED("follows from the power-up procedure"))},
};

typedef struct {
    bool programmed; /* by a frame */
    bool judged;     /* at some time its words could have been used */
} delivery_state;

typedef struct {
    uint32_t pins;
    const char *text;
    bool switched_off; /* which a design may intend for one of two channels */
} no_output_cause;

static bool role_waits(const afe_view *view, int role) {
    const afe_field *field = afe_part_role(view->config->part, role);
    const afe_registers *registers = view->registers;
    return field && registers->waits[field->address] &&
           registers->waiting[field->address] != registers->word[field->address];
}

static no_output_cause core_cause(const afe_view *view) {
    const int32_t *role = view->registers->role;
    if (view->core->cli_rises < AFE_CHECKED_EDGE) return (no_output_cause){AFE_PIN(AFE_CLI), "CLI never ran", true};
    if (!role[AFE_R_CORE_RUNS])
        return (no_output_cause){AFE_PORT_PINS, "the timing core is in reset: TGCORE_RSTB is 0", true};
    if (!role[AFE_R_OUTPUTS_OFF]) return (no_output_cause){0};
    if (!role_waits(view, AFE_R_OUTPUTS_OFF))
        return (no_output_cause){AFE_PORT_PINS, "OUT_CONTROL is 0, which holds the data pins low", true};
    if (role[AFE_R_PREVENT_UPDATE])
        return (no_output_cause){AFE_PORT_PINS, "the write to OUT_CONTROL still waits, because PREVENTUPDATE is 1",
                                 true};
    return (no_output_cause){
        AFE_SYNC_PINS,
        view->sequencer->field_seen
            ? "the write to OUT_CONTROL still waits for the next VD, and the line that UPDATE names"
            : "the write to OUT_CONTROL still waits for VD, and an HD after it: they never came",
        true};
}

static no_output_cause mode_cause(const afe_view *view) {
    if (afe_active_pins(view) & AFE_PIN(AFE_STBY))
        return (no_output_cause){AFE_PIN(AFE_STBY), "STBY is high, which shuts the chip down", true};
    if (view->mode->power != AFE_POWER_NORMAL)
        return (no_output_cause){AFE_PORT_PINS,
                                 view->mode->power == AFE_POWER_STANDBY ? "a register leaves the chip in standby"
                                                                        : "a register leaves the chip shut down",
                                 true};
    if (view->registers->role[AFE_R_THREE_STATE])
        return (no_output_cause){AFE_PORT_PINS, "a register leaves the data pins three-stated", true};
    return (no_output_cause){0};
}

static no_output_cause clock_cause(const afe_view *view) {
    const afe_pixel_clocks *clocks = view->clocks;
    if (!afe_pixel_clocks_ran(view))
        return (no_output_cause){AFE_PIXEL_CLOCKS, "a sensor is configured, but SHP, SHD and DATACLK never ran", false};
    if (clocks->cycles < AFE_CHECKED_EDGE && clocks->shd_count > 2 * AFE_CHECKED_EDGE)
        return (no_output_cause){AFE_PIN(AFE_DATACLK), "DATACLK never ran", false};
    if (view->mode->ccd && !clocks->shd_count)
        return (no_output_cause){AFE_PIN(AFE_SHD), "SHD never moved, so nothing was sampled", false};
    if (view->mode->ccd && !clocks->shp_count)
        return (no_output_cause){AFE_PIN(AFE_SHP), "SHP never moved, so no sample has a reference", false};
    return (no_output_cause){0};
}

/* Whether the run ended with nothing wrong but that no word had had time to leave. */
static bool ended_too_soon(const afe_view *view) {
    const afe_datapath *path = view->path;
    if (path->latest.output.flags) return false;
    for (size_t i = path->count - path->latency; i < path->count; i++)
        if (!(path->flags[i] & (AFE_WORD_INVALID | AFE_RECORD_PBLK | AFE_RECORD_STALE))) return true;
    return view->clocks->cycles <= (int64_t)path->latency;
}

static no_output_cause word_cause(const afe_view *view) {
    const afe_census *census = afe_census_in(view->monitors);
    if (!census->driven && view->mode->valid_from)
        return (no_output_cause){
            0, "the clocks ran only while the chip was powered down or recovering; see start and params.*_recovery",
            false};
    if (census->driven && census->under_pblk == census->driven)
        return (no_output_cause){AFE_PIN(AFE_PBLK), "PBLK is always active: it is stuck, or has the wrong polarity",
                                 false};
    return (no_output_cause){AFE_SAMPLING_CLOCKS | AFE_PIN(AFE_PBLK), "SHP and SHD took no sample outside blanking",
                             false};
}

static bool other_channel_works(const afe_view *view) {
    return view->other_monitors && afe_census_in(view->other_monitors)->usable;
}

/* With neither channel clocked, channel A speaks for both; and an idle channel does not speak for one that was tried.
 */
static bool is_idle_channel(const afe_observer *o) {
    const afe_view *view = o->view;
    if (!view->other_monitors || afe_pixel_clocks_ran(view)) return false;
    if (other_channel_works(view)) return !((const delivery_state *)o->state)->programmed;
    return view->channel || afe_pixel_clocks_ran(view->other_monitors->view);
}

static void delivery_finish(afe_observer *o, const afe_time *time) {
    const afe_view *view = o->view;
    const bool has_core = afe_has_timing_core(view->config->part), works = afe_census_in(view->monitors)->usable;
    const bool expected = afe_pixel_clocks_ran(view) || afe_has_sensor(view) || other_channel_works(view);
    if (!works && (!expected || is_idle_channel(o))) return;
    for (size_t i = 0; i < AFE_COUNT(delivery_rules); i++) o->rule[i].evaluated++;
    if (works) return;
    no_output_cause cause = has_core ? core_cause(view) : (no_output_cause){0};
    /* A design may power down once it is done, so with the words never usable either cause can be the first. */
    const bool was_on = ((const delivery_state *)o->state)->judged && afe_census_in(view->monitors)->driven;
    if (!cause.text && !was_on) cause = mode_cause(view);
    if (!cause.text && !has_core) cause = clock_cause(view);
    if (!cause.text && ended_too_soon(view)) {
        afe_violate(&o->rule[SHORT_RUN], afe_at(*time, 0), NAN,
                    "the run ends before its first pixel has passed the pipeline of %zu cycles, so no word was checked",
                    view->path->latency);
        return;
    }
    if (!cause.text) cause = word_cause(view);
    if (cause.switched_off && other_channel_works(view))
        afe_violate(&o->rule[CHANNEL_UNUSED], afe_at(*time, cause.pins), NAN, "it is %s, but gives no word: %s",
                    afe_pixel_clocks_ran(view) ? "clocked" : "programmed", cause.text);
    else
        afe_violate(&o->rule[NO_OUTPUT], afe_at(*time, cause.pins), NAN, "no usable word left the chip: %s",
                    cause.text);
}

static void delivery_serial_frame(afe_observer *o, const afe_frame *frame) {
    ((delivery_state *)o->state)->programmed |= !frame->ignored;
}

static void delivery_configured(afe_observer *o, const afe_time *time) {
    (void)time;
    ((delivery_state *)o->state)->judged |= afe_is_judged(o->view, AFE_DATACLK);
}

const afe_monitor afe_delivery_monitor = {
    AFE_RULES(delivery_rules),
    .state = AFE_STEADY_STATE(delivery_state),
    .serial_frame = delivery_serial_frame,
    .configured = delivery_configured,
    .start = delivery_configured,
    .finish = delivery_finish,
};

/* Only a part with a timing core has two channels. */
const afe_monitor afe_channels_monitor = {AFE_RULES(channel_rules), .needs = AFE_PIN(AFE_CLI)};
