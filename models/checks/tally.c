#include "models/checks/tally.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

afe_tally *afe_findings_named(const afe_findings *findings, const char *id) {
    for (size_t i = 0; i < findings->count && id; i++)
        if (afe_same_name(id, findings->tally[i].check.id)) return &findings->tally[i];
    return NULL;
}

static bool is_time(const afe_tally *tally) { return strcmp(tally->check.unit, "ns") == 0; }

void afe_rule_begin(afe_rule_state *state, double tolerance) {
    const afe_tally *tally = state->tally;
    state->on = tally && tally->check.severity != AFE_OFF;
    state->evaluated = 0;
    state->worst = INT64_MAX;
    state->highest = -INFINITY;
    state->threshold = state->on ? INT64_MAX : INT64_MIN;
    if (state->on && !isnan(tally->check.limit))
        state->limit = llround(tally->check.limit * (is_time(tally) ? (double)AFE_NS : 1) *
                               (tally->kind->tolerant ? 1 - tolerance : 1));
}

void afe_rule_new_worst(afe_rule_state *state, int64_t figure) {
    state->worst = figure;
    state->threshold = figure > state->limit ? figure : state->limit;
}

double afe_rule_worst(const afe_rule_state *state) {
    if (!state->on) return NAN;
    if (state->tally->check.is_maximum) return state->highest > -INFINITY ? state->highest : NAN;
    if (state->worst == INT64_MAX) return NAN;
    return is_time(state->tally) ? afe_nanoseconds(state->worst) : (double)state->worst;
}

/* Once the table is full, the last kind takes the rest. */
static afe_message_kind *message_kind_of(afe_tally *tally, afe_rule_state *rule, const char *format) {
    afe_message_kind *kind = tally->message_kind;
    for (; kind < tally->message_kind + tally->message_kinds; kind++)
        if (kind->rule == rule && kind->format == format) return kind;
    if (tally->message_kinds == AFE_MAX_MESSAGE_KINDS) return kind - 1;
    tally->message_kinds++;
    *kind = (afe_message_kind){.rule = rule, .format = format};
    return kind;
}

static bool is_listened_to(const afe_findings *findings) { return findings->listener && !findings->muted; }

static bool wants_message(const afe_findings *findings, const afe_tally *tally) {
    return tally->check.kept < AFE_KEPT || is_listened_to(findings);
}

/* A level or a write that was wrong is so at any polarity. */
static bool follows_polarity(const afe_tally *tally) { return tally->kind->stage > AFE_STAGE_SETUP; }

static bool is_excused(const afe_findings *findings, const afe_tally *tally, afe_span place) {
    for (uint32_t pins = place.pins; pins; pins &= pins - 1)
        if (place.time < findings->excused_until[__builtin_ctz(pins)]) return follows_polarity(tally);
    return false;
}

static afe_time time_of_span(afe_span place) { return place.since < place.time ? place.time : place.since; }

/* Some are found a block late, so the order is by time, then by channel and rule, and not by when they were found. */
static bool comes_before(const afe_tally *tally, size_t index, afe_time time, const afe_rule_state *rule) {
    const afe_rule_state *other = tally->message_kind[tally->kind_of_first[index]].rule;
    if (time != tally->first[index].time) return time < tally->first[index].time;
    return rule->channel != other->channel ? rule->channel < other->channel : rule < other;
}

static bool is_among_first(const afe_tally *tally, afe_time time, const afe_rule_state *rule) {
    return tally->check.kept < AFE_KEPT || comes_before(tally, AFE_KEPT - 1, time, rule);
}

/* Counts it. NULL if nobody will read its message. */
static afe_message_kind *count_violation(afe_rule_state *state, afe_span place, const char *format) {
    if (!state->on) return NULL;
    afe_findings *findings = state->findings;
    afe_tally *tally = state->tally;
    if (place.time < findings->misplaced_until[state->channel] && tally->kind->by_position) return NULL;
    if (is_excused(findings, tally, place)) {
        findings->withdrawn++;
        return NULL;
    }
    afe_message_kind *kind = message_kind_of(tally, state, format);
    tally->check.violations++;
    kind->count++;
    kind->provisional = state->provisional;
    kind->pins |= (afe_pins)place.pins << state->channel * AFE_CHANNEL_B;
    if (state->periodic && findings->recents++ < AFE_MAX_RECENT)
        findings->recent[findings->recents - 1] = (afe_recent){tally, kind};
    return kind->count == 1 || is_listened_to(findings) || is_among_first(tally, time_of_span(place), state) ? kind
                                                                                                             : NULL;
}

static void keep_violation(afe_violation *to, char *message, const afe_violation *violation) {
    *to = *violation;
    to->message = memcpy(message, violation->message, AFE_MESSAGE_SIZE);
}

static void keep_among_first(afe_tally *tally, const afe_message_kind *kind, const afe_violation *violation) {
    size_t at = tally->check.kept < AFE_KEPT ? tally->check.kept++ : AFE_KEPT - 1;
    for (; at && comes_before(tally, at - 1, violation->time, kind->rule); at--) {
        keep_violation(&tally->first[at], tally->message[at], &tally->first[at - 1]);
        tally->kind_of_first[at] = tally->kind_of_first[at - 1];
    }
    keep_violation(&tally->first[at], tally->message[at], violation);
    tally->kind_of_first[at] = (uint8_t)(kind - tally->message_kind);
}

static void deliver_violation(const afe_rule_state *state, afe_message_kind *kind, afe_span place, double measured,
                              const char *text) {
    const afe_findings *findings = state->findings;
    afe_tally *tally = state->tally;
    const char *channel = findings->part->family->channels == 1 ? "" : state->channel ? "channel B: " : "channel A: ";
    char message[AFE_MESSAGE_SIZE] = "";
    const int length = snprintf(message, sizeof message, "%s%s", channel, text);
    if (tally->kind->intended && tally->check.severity == AFE_WARNING && (size_t)length < sizeof message)
        snprintf(message + length, sizeof message - (size_t)length, ". If that is intended, set checks.severity.%s=off",
                 tally->check.id);
    const afe_violation violation = {.check = tally->check.id,
                                     .severity = tally->check.severity,
                                     .channel = state->channel,
                                     .since = place.since < place.time ? place.since : place.time,
                                     .time = time_of_span(place),
                                     .pins = (afe_pins)place.pins << state->channel * AFE_CHANNEL_B,
                                     .measured = measured,
                                     .message = message};
    if (kind->count == 1) keep_violation(&kind->first, kind->message, &violation);
    if (is_among_first(tally, violation.time, state)) keep_among_first(tally, kind, &violation);
    if (is_listened_to(findings) && !state->provisional) findings->listener(findings->user, &violation);
}

enum { VIOLATION_TEXT_SIZE = AFE_MESSAGE_SIZE - 16 };

void afe_violate(afe_rule_state *state, afe_span place, double measured, const char *format, ...) {
    afe_message_kind *kind = count_violation(state, place, format);
    if (!kind) return;
    char text[VIOLATION_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    deliver_violation(state, kind, place, measured, text);
}

void afe_violate_interval(afe_rule_state *state, afe_time since, afe_time time) {
    const afe_rule *rule = state->rule;
    const afe_span place = {since, time, AFE_PIN(rule->from) | AFE_PIN(rule->to)};
    afe_message_kind *kind = count_violation(state, place, rule->interval);
    if (!kind) return;
    const double measured = afe_nanoseconds(time - since);
    char text[VIOLATION_TEXT_SIZE];
    snprintf(text, sizeof text, "%s %s ns, minimum %s ns", rule->interval, afe_show_number(measured, 9).text,
             afe_show_number(state->tally->check.limit, 9).text);
    deliver_violation(state, kind, place, measured, text);
}

static void notify_damage(const afe_findings *findings, int channel, afe_damage damage) {
    if (findings->damage_listener)
        findings->damage_listener(findings->damage_user, channel, damage.rows, damage.columns);
}

void afe_mark_damage(const afe_rule_state *state, afe_range rows, afe_range columns) {
    if (!state->on || rows.from >= rows.to || columns.from >= columns.to) return;
    if (state->periodic) state->findings->recent_damage[state->channel] = (afe_damage){rows, columns};
    notify_damage(state->findings, state->channel, (afe_damage){rows, columns});
}

void afe_rule_reconsider(afe_rule_state *state, afe_severity severity) {
    afe_tally *tally = state->tally;
    if (!state->on || tally->severity_given) return;
    tally->check.severity = severity;
    for (size_t i = 0; i < tally->check.kept; i++) tally->first[i].severity = severity;
    for (size_t i = 0; i < tally->message_kinds; i++) tally->message_kind[i].first.severity = severity;
}

/* Keeps the first violations that still count, and where none is left, the first of another kind. */
static void refill_kept(afe_tally *tally) {
    size_t kept = 0;
    for (size_t i = 0; i < tally->check.kept; i++) {
        if (!tally->message_kind[tally->kind_of_first[i]].count) continue;
        if (kept != i) keep_violation(&tally->first[kept], tally->message[kept], &tally->first[i]);
        tally->kind_of_first[kept++] = tally->kind_of_first[i];
    }
    for (size_t i = 0; i < tally->message_kinds && !kept; i++) {
        if (!tally->message_kind[i].count) continue;
        keep_violation(&tally->first[0], tally->message[0], &tally->message_kind[i].first);
        tally->kind_of_first[kept++] = (uint8_t)i;
    }
    tally->check.kept = kept;
}

static uint64_t withdraw(afe_tally *tally, afe_message_kind *kind) {
    const uint64_t count = kind->count;
    tally->check.violations -= count;
    kind->count = kind->pins = 0;
    kind->rule->threshold = kind->rule->worst = INT64_MAX;
    kind->rule->highest = -INFINITY;
    refill_kept(tally);
    return count;
}

void afe_withdraw_provisional(afe_findings *findings, int channel) {
    notify_damage(findings, channel, (afe_damage){{0, 0}, {0, 0}});
    for (afe_tally *tally = findings->tally; tally < findings->tally + findings->count; tally++)
        for (afe_message_kind *kind = tally->message_kind; kind < tally->message_kind + tally->message_kinds; kind++)
            if (kind->provisional && kind->count && kind->rule->channel == channel) withdraw(tally, kind);
}

void afe_withdraw_positions(afe_findings *findings, int channel, afe_time time) {
    findings->misplaced_until[channel] = time;
    for (afe_tally *tally = findings->tally; tally < findings->tally + findings->count; tally++)
        for (afe_message_kind *kind = tally->message_kind; kind < tally->message_kind + tally->message_kinds; kind++)
            if (tally->kind->by_position && kind->count && kind->rule->channel == channel) withdraw(tally, kind);
}

void afe_withdraw_pins(afe_findings *findings, uint32_t pins, afe_time time) {
    for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++)
        if (pins & AFE_PIN(pin)) findings->excused_until[pin] = time;
    for (afe_tally *tally = findings->tally; tally < findings->tally + findings->count; tally++)
        for (afe_message_kind *kind = tally->message_kind; kind < tally->message_kind + tally->message_kinds; kind++)
            if (follows_polarity(tally) && kind->pins & pins) findings->withdrawn += withdraw(tally, kind);
}

void afe_findings_mark(afe_findings *findings) {
    findings->recents = 0;
    memset(findings->recent_damage, 0, sizeof findings->recent_damage);
}

bool afe_findings_can_repeat(const afe_findings *findings) {
    if (findings->recents > AFE_MAX_RECENT) return false;
    for (size_t i = 0; i < findings->recents; i++)
        if (wants_message(findings, findings->recent[i].tally)) return false;
    return true;
}

void afe_findings_repeat(afe_findings *findings, int64_t times) {
    for (size_t i = 0; i < findings->recents; i++) {
        findings->recent[i].tally->check.violations += (uint64_t)times;
        findings->recent[i].kind->count += (uint64_t)times;
    }
    for (int channel = 0; channel < AFE_MAX_CHANNELS; channel++) {
        afe_damage damage = findings->recent_damage[channel];
        damage.columns.to += times;
        if (damage.rows.to) notify_damage(findings, channel, damage);
    }
}

const afe_violation *afe_check_violation(const afe_check *check, size_t index) {
    return index < check->kept ? &afe_tally_of(check)->first[index] : NULL;
}
