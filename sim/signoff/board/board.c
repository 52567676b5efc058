#include "sim/signoff/board/board.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "models/checks/attached.h"
#include "sim/io/json.h"
#include "sim/signoff/board/receiver.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 128, FEWEST_REPEATED = 4 };

typedef struct {
    afe_listener listener;
    const afe_run_context *run;
    afe_time skew, now, shp_delay;
    afe_delay_line line;
    afe_receiver *receiver; /* may be NULL */
    afe_pins probes, ended;
} board;

static const afe_key keys[] = {
    {"board.skew", AFE_KEY_TIME, offsetof(board, skew), "0", "s", 0, 1e-6, "the uncertainty between any two pins"},
    {0},
};

/* ---- From the design to the chip ---- */

static afe_time not_before(afe_time time, afe_time earliest) { return time > earliest ? time : earliest; }

/* `copy` gets the pin changes as steps from `start`, if it is not NULL. */
static afe_status release(board *self, afe_time until, afe_burst *copy, afe_step *step) {
    afe_chip *chip = self->run->chip;
    for (afe_delayed change; afe_delay_line_take(&self->line, until, &change);) {
        /* A negative delay can reach back to before the run, or before a gap. */
        const afe_time time = not_before(change.time, afe_now(chip));
        const afe_status status =
            change.which ? afe_drive_pins(chip, time, change.which & ~self->ended, change.high, change.unknown)
                         : afe_drive_input(chip, time, change.input, change.volts);
        if (status != AFE_OK) return status;
        if (copy && copy->steps++ < MOST_STEPS)
            step[copy->steps - 1] = (afe_step){time - copy->start, change.which, change.high & change.which};
    }
    return AFE_OK;
}

static afe_status catch_up(board *self, afe_time time) {
    const afe_time horizon = afe_delay_line_horizon(&self->line, time);
    self->now = time;
    if (release(self, horizon, NULL, NULL) != AFE_OK) return AFE_INVALID;
    return afe_advance(self->run->chip, not_before(horizon, afe_now(self->run->chip)));
}

static afe_status take_pins(void *user, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    board *self = user;
    if (self->receiver) afe_receiver_pins(self->receiver, time, which, high, unknown);
    if (which & ~self->probes)
        afe_delay_line_put(
            &self->line, (afe_delayed){.time = time, .which = which & ~self->probes, .high = high, .unknown = unknown});
    return catch_up(self, time);
}

static afe_status take_input(void *user, afe_time time, afe_input input, double volts) {
    board *self = user;
    afe_delay_line_put(&self->line, (afe_delayed){.time = time, .input = input, .volts = volts});
    return catch_up(self, time);
}

static afe_status take_period(board *self, const afe_burst *burst, int64_t index) {
    const afe_time start = burst->start + index * burst->period;
    afe_step moved[AFE_JITTERED_STEPS];
    const afe_step *step = afe_steps_of_period(burst, index, moved);
    for (size_t i = 0; i < burst->steps; i++)
        if (take_pins(self, start + step[i].offset, step[i].which, step[i].high, 0) != AFE_OK) return AFE_INVALID;
    return AFE_OK;
}

/* Once the line holds only this burst's changes, what leaves it is periodic too. One period of that is copied as it
 * goes to the chip, and the rest take the chip's fast path. */
static afe_status repeat_period(board *self, const afe_burst *burst, int64_t *done) {
    const afe_time start = burst->start + *done * burst->period;
    afe_step step[MOST_STEPS];
    afe_burst copy = {afe_delay_line_horizon(&self->line, start), burst->period, burst->count - ++*done, 0, step, NULL};
    if (release(self, copy.start - 1, NULL, NULL) != AFE_OK) return AFE_INVALID;
    for (const afe_step *own = burst->step; own < burst->step + burst->steps; own++)
        afe_delay_line_put(&self->line,
                           (afe_delayed){.time = start + own->offset, .which = own->which, .high = own->high});
    if (release(self, copy.start + copy.period - 1, &copy, step) != AFE_OK) return AFE_INVALID;
    if (copy.steps > MOST_STEPS) return AFE_OK;
    copy.start += copy.period;
    afe_delay_line_postpone(&self->line, copy.count * copy.period);
    *done = burst->count;
    return afe_drive_burst(self->run->chip, &copy);
}

static afe_status take_burst(void *user, const afe_burst *burst) {
    board *self = user;
    const afe_delay_line *line = &self->line;
    const int64_t filling = (line->group[line->groups - 1].delay - line->group[0].delay) / burst->period + 2;
    for (int64_t done = 0; done < burst->count;) {
        const bool repeats =
            done == filling && burst->count - done > FEWEST_REPEATED && !self->receiver && !burst->jitter &&
            afe_delay_line_horizon(line, burst->start) >= afe_now(self->run->chip) - done * burst->period;
        if ((repeats ? repeat_period(self, burst, &done) : take_period(self, burst, done++)) != AFE_OK)
            return AFE_INVALID;
    }
    return catch_up(self, burst->start + burst->count * burst->period);
}

static void take_gap(void *user, afe_time time) {
    board *self = user;
    release(self, time, NULL, NULL);
    afe_delay_line_clear(&self->line);
    afe_forget_pins(self->run->chip, time);
    if (self->receiver) afe_receiver_gap(self->receiver);
}

static void drain(void *user) {
    board *self = user;
    /* SHP is known only this far, so a later edge of SHD could seem to have none before it. */
    release(self, self->now + self->shp_delay, NULL, NULL);
    self->ended = AFE_BIT(AFE_SHD);
    release(self, AFE_TIME_MAX, NULL, NULL);
    afe_advance(self->run->chip, not_before(self->now, afe_now(self->run->chip)));
}

static afe_time next_change(const void *user) { return afe_delay_line_next(&((const board *)user)->line); }

static const afe_board_ops ops = {take_pins, take_input, take_burst, take_gap, drain, next_change};

/* ---- Setting up ---- */

/* Inside a timing core, SHP and SHD have no board between them. */
static bool spans_board(const afe_rule *rule, const afe_part *part) {
    return rule->from != rule->to && (AFE_BIT(rule->from) | AFE_BIT(rule->to)) & ~part->family->internal;
}

static void add_skew(const board *self) {
    size_t count = 0;
    afe_rule_state *const *row = afe_rules_of(self->run->chip, 0, &count);
    for (size_t i = 0; i < count; i++) {
        bool first = row[i]->tally && spans_board(row[i]->rule, self->run->part);
        for (size_t j = 0; j < i && first; j++)
            first = row[j]->tally != row[i]->tally || !spans_board(row[j]->rule, self->run->part);
        if (first)
            row[i]->tally->check.limit =
                afe_nanoseconds(afe_from_seconds(row[i]->tally->check.limit / 1e9) + self->skew);
    }
}

static bool delays_can_apply(const afe_run_context *run, const afe_delays *delays, afe_fault *fault) {
    afe_config config = *afe_config_of(run->chip);
    afe_config_set_delays(&config);
    if (delays->data < -config.tH || delays->data > AFE_US) {
        afe_fault_set(fault, "the data pins cannot change before their clock edge, so this must be %s to 1 us",
                      afe_show_time(-config.tH).text);
        return afe_scenario_blame(run->scenario, "board.delay.d", fault);
    }
    for (int input = 0; input < AFE_INPUT_COUNT; input++) {
        const bool early_outputs =
            input <= AFE_CCDIN_B && run->sensor[input] && afe_has_timing_core(run->part) && delays->input[input] < 0;
        if (!early_outputs && !(delays->input[input] && run->waveform[input])) continue;
        char key[64];
        snprintf(key, sizeof key, "%s%s", "board.delay.", afe_input_name(run->part, (afe_input)input));
        afe_fault_set(fault, early_outputs ? "the chip clocks this sensor, so its delay cannot be negative"
                                           : "a waveform file feeds this input; the file's own key `delay` moves it");
        return afe_scenario_blame(run->scenario, key, fault);
    }
    return true;
}

static void attach(board *self, afe_delays delays) {
    const afe_run_context *run = self->run;
    afe_board_wiring wiring = {.user = self, .probes = self->probes, .data_delay = delays.data};
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++)
        if (run->sensor[channel]) afe_delay_sensor_output(&delays, channel);
    for (afe_pin pin = 0; pin < AFE_ALL_PINS; pin++) {
        if (!delays.pin[pin] || afe_drivable_pins(run->chip) & AFE_BIT(pin)) continue;
        wiring.output_delay[pin / AFE_CHANNEL_B][pin % AFE_CHANNEL_B] = delays.pin[pin];
        delays.pin[pin] = 0;
    }
    self->shp_delay = delays.pin[AFE_SHP];
    afe_delay_line_start(&self->line, &delays);
    if (self->line.groups > 1 || self->receiver) wiring.ops = &ops;
    afe_attach_board(run->chip, &wiring);
}

/* ---- The result ---- */

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const board *self = (board *)listener;
    if (self->line.no_memory) return afe_fail_memory(fault);
    if (!afe_scenario_has(self->run->scenario, "board")) return true;
    json_t *json = json_object(), *delays = json_object();
    const char *key = NULL, *value = NULL;
    bool ok = true;
    for (size_t i = 0; afe_scenario_entry(self->run->scenario, i, &key, &value); i++) {
        const char *name = afe_after_prefix(key, "board.delay.");
        afe_time delay = 0;
        char lower[32] = "";
        if (!name || !afe_parse_time(value, &delay, fault)) continue;
        for (size_t at = 0; name[at] && at + 1 < sizeof lower; at++) lower[at] = (char)afe_lower(name[at]);
        ok &= afe_json_put(delays, lower, json_real(afe_nanoseconds(delay)));
    }
    ok &= afe_json_put(json, "delay_ns", delays);
    ok &= afe_json_put(json, "skew_ns", json_real(afe_nanoseconds(self->skew)));
    return afe_json_put(result, "board", afe_json_if(ok, json)) || afe_fail_memory(fault);
}

static void print(const json_t *result, FILE *to) {
    const json_t *json = json_object_get(result, "board"), *delay = NULL;
    const char *name = NULL;
    if (json) fputs("\nBoard\n", to);
    json_object_foreach(json_object_get(json, "delay_ns"), name, delay) {
        fprintf(to, "  %-8s delayed by %s ns\n", name, afe_show_number(json_number_value(delay), 9).text);
    }
    if (afe_json_number_at(json, "skew_ns") > 0)
        fprintf(to, "  skew     %s ns, added to each limit between two pins\n",
                afe_show_number(afe_json_number_at(json, "skew_ns"), 9).text);
}

static void destroy(afe_listener *listener) {
    afe_delay_line_free(&((board *)listener)->line);
    free(listener);
}

static bool open_board(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    board *self = afe_listener_add(listeners, sizeof *self, fault);
    afe_delays delays;
    if (!self) return false;
    self->listener.finish = finish;
    self->listener.destroy = destroy;
    self->run = run;
    if (!afe_scenario_take(run->scenario, "", keys, self, fault) ||
        !afe_take_delays(run->scenario, run->part, run->live, &delays, fault) ||
        !delays_can_apply(run, &delays, fault) ||
        !afe_receiver_open(run, self->skew, listeners, &self->receiver, fault))
        return false;
    if (self->receiver) self->probes = afe_probe_pins(run->part);
    add_skew(self);
    attach(self, delays);
    return true;
}

const afe_listener_kind afe_board_listener = {.open = open_board, .summary = print};
