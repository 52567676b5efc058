#include "sim/signoff/board/receiver.h"

#include "models/base/quantity.h"
#include "models/checks/attached.h"
#include "sim/signoff/board/received.h"
#include "stimuli/sensor/sensor.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WAITING_EDGES = 8192, CHANNEL_OF_CLOCK = 2 };

typedef struct {
    const char *signal[AFE_PROBE_DATA + 1];
    int falling, channel;
    afe_time setup, hold;
} settings;

#define SIGNAL(name, probe, help)                                                                                      \
    { "receiver." name, AFE_KEY_TEXT, offsetof(settings, signal) + (probe) * sizeof(char *), NULL, NULL, 0, 0, help }

static const afe_key keys[] = {
    SIGNAL("clock", AFE_PROBE_CLOCK, "the pin or signal that clocks the capture"),
    SIGNAL("enable", AFE_PROBE_ENABLE, "only the edges at which it is high capture the data pins"),
    SIGNAL("valid", AFE_PROBE_VALID, "high while `data` is a lit pixel"),
    SIGNAL("data", AFE_PROBE_DATA, "the received word"),
    {"receiver.edge", AFE_KEY_CHOICE, offsetof(settings, falling), "rising", "rising|falling", 0, 0, "of the clock"},
    {"receiver.channel", AFE_KEY_CHOICE, offsetof(settings, channel), NULL, "a|b", 0, 0, "whose data pins it captures"},
    {"receiver.setup", AFE_KEY_TIME, offsetof(settings, setup), NULL, "s", -1e-6, 1e-6, "that the receiver needs"},
    {"receiver.hold", AFE_KEY_TIME, offsetof(settings, hold), NULL, "s", -1e-6, 1e-6, "that the receiver needs"},
    {0},
};

struct afe_receiver {
    afe_listener listener;
    const afe_run_context *run;
    settings given;
    afe_pins probe[AFE_PROBES], clock_pin; /* `clock_pin` is 0 if the clock is not one of the chip's */
    afe_rule_state *setup, *hold;

    afe_time now;
    afe_levels before, levels; /* before `now`, and at it */
    afe_pins seen;             /* the probes that were ever driven */
    bool valid_taken;          /* a clock edge has seen this pulse of `valid` */
    bool clocked, words_left, no_memory;

    afe_fifo edges; /* capture edges whose next data change is not known yet */
    afe_fifo changes;
    afe_time word_time; /* of the last word, if it is worth capturing; else negative */
    afe_received received;
};

/* ---- The chip's words ---- */

/* Every word counts as a change of the data pins, whatever its value. */
typedef struct {
    afe_time hold_ends; /* of the word before */
    afe_time valid;     /* negative if the word is not worth capturing */
} data_change;

static void check_interval(afe_rule_state *rule, afe_time since, afe_time time, const char *what) {
    if (afe_is_under_limit(rule, time - since))
        afe_violate(rule, (afe_span){since, time, AFE_PIN(AFE_DATACLK)}, afe_nanoseconds(time - since),
                    "%s %s ns, minimum %s ns", what, afe_show_number(afe_nanoseconds(time - since), 9).text,
                    afe_show_number(rule->tally->check.limit, 9).text);
}

/* The chip announces a word before it reaches the pins, so a change waits until the edges before it are known. */
static void check_edges(afe_receiver *self, afe_time known_before) {
    for (; self->changes.count; afe_fifo_drop(&self->changes, 1)) {
        const data_change *change = afe_fifo_at(&self->changes, 0);
        if (change->hold_ends >= known_before) return;
        for (; self->edges.count; afe_fifo_drop(&self->edges, 1)) {
            const afe_time edge = *(afe_time *)afe_fifo_at(&self->edges, 0);
            if (edge > change->hold_ends) break;
            if (self->word_time < 0) continue;
            check_interval(self->setup, self->word_time, edge, "the data pins' setup to the receiver's clock edge");
            check_interval(self->hold, edge, change->hold_ends, "the data pins' hold after the receiver's clock edge");
        }
        self->word_time = change->valid;
        self->words_left |= change->valid >= 0;
    }
}

static void take_words(afe_listener *listener, const afe_words *words) {
    afe_receiver *self = (afe_receiver *)listener;
    const afe_config *config = afe_config_of(self->run->chip);
    if (words->channel != self->given.channel) return;
    for (size_t i = 0; i < words->count; i++) {
        const data_change change = {words->time[i] - (config->tOD - config->tH),
                                    words->flags[i] & (AFE_WORD_INVALID | AFE_WORD_FLOATING) ? -1 : words->time[i]};
        self->no_memory |= !afe_fifo_push(&self->changes, &change);
    }
    check_edges(self, self->now);
    if (self->received.rule) afe_received_expect(&self->received, words);
}

/* ---- The design's signals ---- */

static bool is_high(afe_levels levels, afe_pins pin) { return levels.high & ~levels.unknown & pin; }

static void receive_word(afe_receiver *self) {
    afe_received_word word = {.time = self->now};
    for (int bit = 0; bit < AFE_PROBE_DATA_BITS && self->seen & self->probe[AFE_PROBE_DATA + bit]; bit++) {
        word.value |= (uint32_t)is_high(self->before, self->probe[AFE_PROBE_DATA + bit]) << bit;
        word.unknown |= (self->before.unknown & self->probe[AFE_PROBE_DATA + bit]) != 0;
        self->received.width = bit + 1;
    }
    afe_received_add(&self->received, word);
}

/* While the chip's clock pauses, only the first edge after a word and the last before the next can be the worst. */
static void thin_out_edges(afe_receiver *self) {
    afe_deliver_words(self->run->chip);
    check_edges(self, self->now);
    const afe_time settled = afe_now(self->run->chip) - 4 * AFE_US;
    while (self->edges.count > 2 && *(afe_time *)afe_fifo_at(&self->edges, 2) < settled) {
        *(afe_time *)afe_fifo_at(&self->edges, 1) = *(afe_time *)afe_fifo_at(&self->edges, 0);
        afe_fifo_drop(&self->edges, 1);
    }
}

/* An edge reads the other signals as they were just before it. A pulse of `valid` that lies between two edges, as one
 * from a faster clock does, counts as one word too. */
static void end_instant(afe_receiver *self) {
    const afe_pins edges = afe_edges(self->before, self->levels), valid = self->probe[AFE_PROBE_VALID];
    const afe_pins clock = self->seen & self->probe[AFE_PROBE_CLOCK] ? self->probe[AFE_PROBE_CLOCK] : self->clock_pin;
    const bool edge = edges & clock && is_high(self->levels, clock) != self->given.falling;
    const bool enabled =
        !(self->seen & self->probe[AFE_PROBE_ENABLE]) || is_high(self->before, self->probe[AFE_PROBE_ENABLE]);
    if (edge && enabled) {
        self->clocked = true;
        self->no_memory |= !afe_fifo_push(&self->edges, &self->now);
        if (self->edges.count % MOST_WAITING_EDGES == 0) thin_out_edges(self);
    }
    const bool valid_ends = !is_high(self->levels, valid);
    if (is_high(self->before, valid) && (edge || (valid_ends && !self->valid_taken))) receive_word(self);
    self->valid_taken = is_high(self->before, valid) && (self->valid_taken || edge);
    self->before = self->levels;
}

void afe_receiver_pins(afe_receiver *self, afe_time time, afe_pins which, afe_pins high, afe_pins unknown) {
    if (time != self->now) end_instant(self);
    self->now = time;
    self->seen |= which;
    self->levels.high ^= (self->levels.high ^ high) & which;
    self->levels.unknown ^= (self->levels.unknown ^ unknown) & which;
}

void afe_receiver_gap(afe_receiver *self) {
    afe_deliver_words(self->run->chip);
    afe_received_end(&self->received, self->now);
    self->before = self->levels = AFE_UNDRIVEN;
    self->edges.count = self->changes.count = 0;
    self->word_time = -1;
}

static void end_run(afe_observer *o, const afe_time *time) {
    afe_receiver *self = o->state;
    end_instant(self);
    check_edges(self, AFE_NEVER);
    afe_received_end(&self->received, *time);
    if (self->words_left && !self->clocked && afe_breaks(self->setup, true))
        afe_violate(self->setup, afe_at(*time, 0), NAN, "the receiver captures nothing: %s",
                    self->seen & self->probe[AFE_PROBE_ENABLE]
                        ? "receiver.clock has no edge while receiver.enable is high"
                        : "receiver.clock has no edge");
}

/* ---- Opening and closing ---- */

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const afe_receiver *self = (afe_receiver *)listener;
    (void)result;
    return !(self->no_memory || self->received.no_memory) || afe_fail_memory(fault);
}

static void destroy(afe_listener *listener) {
    afe_receiver *self = (afe_receiver *)listener;
    afe_fifo_free(&self->edges);
    afe_fifo_free(&self->changes);
    afe_received_free(&self->received);
    free(self);
}

static bool refuse(const afe_run_context *run, const char *key, const char *why, afe_fault *fault) {
    afe_fault_set(fault, "%s", why);
    return afe_scenario_blame(run->scenario, key, fault);
}

static bool settings_agree(const afe_run_context *run, const settings *given, afe_pin clock, afe_fault *fault) {
    const char *const *signal = given->signal;
    if (given->channel >= run->part->family->channels)
        return refuse(run, "receiver.channel", "this chip has only channel A", fault);
    if (!signal[AFE_PROBE_VALID] != !signal[AFE_PROBE_DATA])
        return refuse(run, afe_probe_keys[signal[AFE_PROBE_VALID] ? AFE_PROBE_VALID : AFE_PROBE_DATA],
                      "receiver.valid and receiver.data go together; give both or neither", fault);
    const bool generated = !run->live && !afe_scenario_has(run->scenario, "timing.file");
    for (int probe = clock >= 0; probe <= AFE_PROBE_DATA && generated; probe++)
        if (signal[probe])
            return refuse(run, afe_probe_keys[probe],
                          "the built-in generator has no such signal; it needs a trace (--timing) or a live design",
                          fault);
    if (signal[AFE_PROBE_VALID] && !run->sensor[given->channel])
        return refuse(run, "receiver.valid",
                      "only the sensor model knows which pixels are lit, and this run has none (see the key sensor)",
                      fault);
    return true;
}

static afe_rule_state *limited_rule(const afe_receiver *self, const char *id, const char *key, afe_time limit,
                                    afe_time skew) {
    afe_rule_state *rule = afe_rule_named(self->run->chip, self->given.channel, id);
    if (!afe_scenario_has(self->run->scenario, key)) limit = afe_from_seconds(rule->tally->check.limit / 1e9);
    rule->tally->check.limit = afe_nanoseconds(limit + skew);
    return rule;
}

bool afe_receiver_open(const afe_run_context *run, afe_time skew, afe_listeners *listeners, afe_receiver **opened,
                       afe_fault *fault) {
    static const afe_monitor at_the_end = {.finish = end_run};
    settings given = {.channel = CHANNEL_OF_CLOCK};
    if (!afe_scenario_take(run->scenario, "", keys, &given, fault)) return false;
    if (!afe_scenario_has(run->scenario, "receiver")) return true;
    if (!afe_scenario_section_taken(run->scenario, "receiver", fault)) return false;
    const afe_pin usual = afe_has_timing_core(run->part) ? AFE_CLI + (given.channel == 1) * AFE_CHANNEL_B : AFE_DATACLK;
    const char *name = given.signal[AFE_PROBE_CLOCK];
    const afe_pin clock = name ? afe_receiver_clock_pin(run->part, name) : usual;
    if (given.channel == CHANNEL_OF_CLOCK) given.channel = clock >= AFE_CHANNEL_B;
    if (!settings_agree(run, &given, clock, fault)) return false;

    afe_receiver *self = *opened = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    *self = (afe_receiver){.listener = {.words = take_words, .finish = finish, .destroy = destroy},
                           .run = run,
                           .given = given,
                           .clock_pin = clock >= 0 ? AFE_BIT(clock) : 0,
                           .before = AFE_UNDRIVEN,
                           .levels = AFE_UNDRIVEN,
                           .edges = {.item_size = sizeof(afe_time)},
                           .changes = {.item_size = sizeof(data_change)},
                           .word_time = -1};
    for (int probe = 0; probe < AFE_PROBES; probe++) self->probe[probe] = AFE_BIT(afe_probe_pin(run->part, probe));
    self->setup = limited_rule(self, "capture_setup", "receiver.setup", given.setup, skew);
    self->hold = limited_rule(self, "capture_hold", "receiver.hold", given.hold, skew);
    self->listener.wants_detail = given.signal[AFE_PROBE_VALID] != NULL;
    afe_received_start(&self->received, run->part->bits,
                       self->listener.wants_detail ? afe_rule_named(run->chip, given.channel, "capture_data") : NULL);
    const afe_transfer *transfer = run->sensor[given.channel] ? afe_sensor_transfer(run->sensor[given.channel]) : NULL;
    self->received.starts_dark = transfer && transfer->shown.table.gate == AFE_PIN(AFE_SG);
    afe_attach_monitor(run->chip, given.channel, &at_the_end, self);
    return true;
}
