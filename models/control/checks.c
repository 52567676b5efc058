#include "models/control/checks.h"

#include "models/base/names.h"
#include "models/base/quantity.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool is_time(const afe_tally *tally) { return strcmp(tally->check.unit, "ns") == 0; }

void afe_checks_create(afe_chip *chip) {
    for (int id = AFE_C_END + 1; id < AFE_CHECK_COUNT; id++) {
        const afe_limit *limit = afe_part_limit(chip->part, (afe_check_id)id);
        const afe_check_kind *kind = afe_check_kind_of((afe_check_id)id);
        if (!limit) continue;
        chip->tally[id].exists = true;
        chip->tally[id].check = (afe_check){.id = kind->id,
                                            .rule = kind->rule,
                                            .severity = limit->severity,
                                            .unit = kind->unit,
                                            .limit = limit->limit,
                                            .is_maximum = kind->is_maximum,
                                            .worst = NAN};
    }
}

/* Two checks follow from other settings. */
static void follow_settings(afe_chip *chip) {
    afe_tally *power_on = &chip->tally[AFE_C_POWER_ON_WRITE];
    if (!power_on->severity_given)
        power_on->check.severity = chip->options.start == AFE_START_COLD ? AFE_ERROR : AFE_WARNING;
    chip->tally[AFE_C_CLAMP_RANGE].check.limit = chip->param[AFE_P_CLAMP_RANGE];
}

void afe_checks_begin(afe_chip *chip) {
    follow_settings(chip);
    chip->checking = true;
    for (int id = AFE_C_END + 1; id < AFE_CHECK_COUNT; id++) {
        afe_tally *tally = &chip->tally[id];
        tally->on = tally->exists && tally->check.severity != AFE_OFF;
        if (tally->on && !isnan(tally->check.limit))
            tally->limit = llround(tally->check.limit * (is_time(tally) ? (double)AFE_NS : 1));
        for (int i = 0; i < chip->channels; i++) {
            chip->channel[i].front.counts.evaluated[id] = 0;
            chip->channel[i].watch[id] = tally->on ? INT64_MAX : INT64_MIN;
        }
    }
}

bool afe_note_figure(afe_channel *channel, afe_check_id id, int64_t figure) {
    afe_tally *tally = &channel->chip->tally[id];
    if (!tally->on) return false;
    const double shown = is_time(tally) ? afe_nanoseconds(figure) : (double)figure;
    if (!(tally->check.worst <= shown)) tally->check.worst = shown;
    channel->watch[id] = figure > tally->limit ? figure : tally->limit;
    return figure < tally->limit;
}

void afe_note_volts(afe_chip *chip, afe_check_id id, double volts) {
    afe_tally *tally = &chip->tally[id];
    if (tally->on && !(tally->check.worst >= volts)) tally->check.worst = volts;
}

/* Counts it. False if nobody will read its message. */
static bool count_violation(afe_chip *chip, afe_check_id id) {
    if (!chip->tally[id].on) return false;
    chip->violations[id]++;
    return chip->tally[id].check.kept < AFE_KEPT || chip->on.violation;
}

static void deliver(afe_channel *channel, afe_check_id id, afe_place place, double measured, const char *text) {
    afe_chip *chip = channel->chip;
    afe_tally *tally = &chip->tally[id];
    char unkept[sizeof tally->message[0]];
    char *message = tally->check.kept < AFE_KEPT ? tally->message[tally->check.kept] : unkept;
    snprintf(message, sizeof unkept, "%s%s",
             chip->channels == 1 ? ""
             : channel->index    ? "channel B: "
                                 : "channel A: ",
             text);
    const afe_violation violation = {.check = tally->check.id,
                                     .severity = tally->check.severity,
                                     .channel = channel->index,
                                     .since = place.since < place.time ? place.since : place.time,
                                     .time = place.since < place.time ? place.time : place.since,
                                     .pins = (afe_pins)place.pins << channel->index * AFE_CHANNEL_B,
                                     .measured = measured,
                                     .message = message};
    if (message != unkept) tally->first[tally->check.kept++] = violation;
    if (chip->on.violation) chip->on.violation(chip->on.violation_user, &violation);
}

enum { TEXT_SIZE = 300 };

void afe_violate(afe_channel *channel, afe_check_id id, afe_place place, double measured, const char *format, ...) {
    if (!count_violation(channel->chip, id)) return;
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    deliver(channel, id, place, measured, text);
}

void afe_violate_span(afe_channel *channel, afe_check_id id, afe_place place, const char *what) {
    if (!count_violation(channel->chip, id)) return;
    const double measured = afe_nanoseconds(place.time - place.since);
    char text[TEXT_SIZE];
    snprintf(text, sizeof text, "%s %s ns, minimum %s ns", what, afe_show_number(measured, 9).text,
             afe_show_number(channel->chip->tally[id].check.limit, 9).text);
    deliver(channel, id, place, measured, text);
}

static const afe_check *up_to_date(afe_chip *chip, int id) {
    afe_tally *tally = &chip->tally[id];
    follow_settings(chip);
    if (chip->started && id >= AFE_C_CLAMP_RANGE)
        for (int i = 0; i < chip->channels; i++) afe_path_convert(&chip->channel[i]);
    tally->check.violations = chip->violations[id];
    tally->check.evaluated = 0;
    for (int i = 0; i < chip->channels && tally->on; i++)
        tally->check.evaluated += (uint64_t)chip->channel[i].front.counts.evaluated[id];
    return &tally->check;
}

const afe_check *afe_check_at(afe_chip *chip, size_t index) {
    for (int id = AFE_C_END + 1; id < AFE_CHECK_COUNT; id++)
        if (chip->tally[id].exists && index-- == 0) return up_to_date(chip, id);
    return NULL;
}

const afe_check *afe_check_named(afe_chip *chip, const char *id) {
    for (int i = AFE_C_END + 1; i < AFE_CHECK_COUNT && id; i++)
        if (chip->tally[i].exists && afe_same_name(id, chip->tally[i].check.id)) return up_to_date(chip, i);
    return NULL;
}

const afe_violation *afe_check_violation(const afe_check *check, size_t index) {
    return index < check->kept ? &((const afe_tally *)check)->first[index] : NULL;
}

uint64_t afe_violations(const afe_chip *chip, afe_severity severity) {
    uint64_t count = 0;
    for (int id = AFE_C_END + 1; id < AFE_CHECK_COUNT; id++)
        if (chip->tally[id].check.severity == severity) count += chip->violations[id];
    return count;
}
