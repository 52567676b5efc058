/* The chip ignores writes during its power-on reset, and needs its clocks while it recovers. */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

enum { POWER_ON_WRITE, RECOVERY_CLOCKS };

static const afe_rule power_on_rules[] = {
    [POWER_ON_WRITE] = {"power_on_write",
                        AFE_CHECK(AFE_STAGE_SERIAL, "no write during the power-on reset, unless it is repeated")},
    [RECOVERY_CLOCKS] = {"recovery_clocks",
                         AFE_CHECK(AFE_STAGE_SETUP, "the clocks run while the chip recovers from power-down",
                                   .intended = true)},
};

typedef struct {
    afe_time first_bit;
    uint32_t word[AFE_ADDRESSES];
    bool lost[AFE_ADDRESSES]; /* written early, and not yet again */
    int64_t recovery_cycle;
    afe_time recovered;
    afe_time unclocked; /* the end of the first recovery that had no clocks */
} power_on_state;

static void power_on_serial_bit(afe_observer *o, const afe_pin_change *at) {
    if (!o->view->port->clocks) ((power_on_state *)o->state)->first_bit = at->time;
}

static void note_words(afe_observer *o, const afe_frame *frame, bool early) {
    power_on_state *state = o->state;
    bool repeats = false, any_lost = false;
    for (afe_frame_word word = {0}; afe_frame_next(frame, &word);) {
        const unsigned address = word.write.address;
        if (!word.reg || (!early && !(state->lost[address] && state->word[address] == word.write.value))) continue;
        repeats |= !early;
        state->lost[address] = early;
        state->word[address] = word.write.value;
    }
    for (int address = 0; address < AFE_ADDRESSES; address++) any_lost |= state->lost[address];
    if (repeats && !any_lost) afe_rule_reconsider(&o->rule[POWER_ON_WRITE], AFE_WARNING);
}

static void power_on_serial_frame(afe_observer *o, const afe_frame *frame) {
    const afe_config *config = o->view->config;
    const afe_time reset = afe_from_seconds(config->param[AFE_P_POWER_ON_RESET]);
    const afe_span span = {frame->since, frame->time, AFE_PORT_PINS};
    const afe_time first_bit = ((const power_on_state *)o->state)->first_bit;
    afe_rule_state *rule = &o->rule[POWER_ON_WRITE];
    if (!frame->words || config->options.start == AFE_START_WARM) return;
    note_words(o, frame, first_bit < reset);
    if (!afe_breaks(rule, first_bit < reset)) return;
    if (config->options.start != AFE_START_COLD)
        afe_violate(
            rule, span, NAN,
            "a write at %s would be lost in the power-on reset (%s) if power came on at time 0. Set start: cold "
            "if it did, or start: warm if it did not",
            afe_show_time(frame->early ? frame->time : first_bit).text, afe_show_time(reset).text);
    else if (frame->early)
        afe_violate(rule, span, NAN, "a write at %s is ignored: the power-on reset lasts %s",
                    afe_show_time(frame->time).text, afe_show_time(reset).text);
    else
        afe_violate(rule, span, NAN, "a frame begins at %s, so its first bits come during the power-on reset of %s",
                    afe_show_time(first_bit).text, afe_show_time(reset).text);
}

/* It is called at the start and at the end of each recovery. */
static void power_on_configured(afe_observer *o, const afe_time *time) {
    power_on_state *state = o->state;
    const afe_view *view = o->view;
    const bool ends = state->recovered && *time >= state->recovered && view->mode->power == AFE_POWER_NORMAL;
    if (ends && !state->unclocked && view->clocks->cycles - state->recovery_cycle < AFE_CHECKED_EDGE)
        state->unclocked = state->recovered;
    const afe_time recovered = view->mode->valid_from > *time ? view->mode->valid_from : 0;
    if (recovered != state->recovered) state->recovery_cycle = view->clocks->cycles;
    state->recovered = recovered;
}

static void power_on_finish(afe_observer *o, const afe_time *time) {
    const afe_time unclocked = ((const power_on_state *)o->state)->unclocked;
    const afe_view *view = o->view;
    (void)time;
    if (view->mode->valid_from && afe_pixel_clocks_ran(view) &&
        afe_breaks(&o->rule[RECOVERY_CLOCKS], unclocked && view->clocks->dataclk_edge > unclocked))
        afe_violate(
            &o->rule[RECOVERY_CLOCKS], afe_at(unclocked, AFE_PIXEL_CLOCKS), NAN,
            "DATACLK did not run while the chip recovered; the data sheet gives that time with the clocks applied");
}

const afe_monitor afe_power_on_monitor = {
    AFE_RULES(power_on_rules),         .state = AFE_STEADY_STATE(power_on_state),
    .serial_bit = power_on_serial_bit, .serial_frame = power_on_serial_frame,
    .configured = power_on_configured, .start = power_on_configured,
    .finish = power_on_finish,
};
