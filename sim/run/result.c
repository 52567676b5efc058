#include "sim/run/result.h"

#include "models/base/quantity.h"
#include "models/checks/tally.h"
#include "sim/io/json.h"

#include <math.h>
#include <string.h>

static json_t *time_json(afe_time time) { return json_real(afe_nanoseconds(time)); }
static json_t *channel_json(int channel) { return json_string(channel ? "B" : "A"); }
static json_t *count_json(uint64_t count) { return json_integer((json_int_t)count); }

static json_t *violation_json(const afe_part *part, const afe_violation *violation) {
    json_t *pins = json_array(), *json = json_object();
    bool ok = true;
    for (afe_pin pin = 0; pin < 2 * AFE_CHANNEL_B; pin++)
        if (violation->pins & AFE_BIT(pin)) ok &= afe_json_add(pins, json_string(afe_pin_name(part, pin)));
    ok &= afe_json_put(json, "time_ns", time_json(violation->time));
    ok &= afe_json_put(json, "since_ns", time_json(violation->since));
    ok &= afe_json_put(json, "channel", channel_json(violation->channel));
    ok &= afe_json_put(json, "measured", afe_json_number(violation->measured));
    ok &= afe_json_put(json, "message", afe_json_text(violation->message));
    ok &= afe_json_put(json, "pins", pins);
    return afe_json_if(ok, json);
}

/* Each kind of message with its count and its first occurrence, the commonest first. */
/* A time that no data sheet gives is the user's own, once it differs from the default. */
static const char *grade_of(const afe_part *part, const afe_check *check) {
    const afe_limit *source = afe_tally_of(check)->source;
    const bool set = source->grade == AFE_ASSUMED && strcmp(check->unit, "ns") == 0 && !isnan(check->limit) &&
                     check->limit != source->limit;
    return set ? "set" : afe_part_grade(part, source->grade);
}

/* The commonest, and of those the earliest. */
static bool comes_first(const afe_message_kind *kind, const json_t *other) {
    const uint64_t count = (uint64_t)afe_json_count_at(other, "count");
    const double time = afe_nanoseconds(kind->first.time), other_time = afe_json_number_at(other, "time_ns");
    if (kind->count != count) return kind->count > count;
    return time != other_time ? time < other_time : strcmp(kind->message, afe_json_text_at(other, "message")) < 0;
}

static json_t *messages_json(const afe_part *part, const afe_tally *tally) {
    json_t *messages = json_array();
    bool ok = messages != NULL;
    for (const afe_message_kind *kind = tally->message_kind; ok && kind < tally->message_kind + tally->message_kinds;
         kind++) {
        if (!kind->count) continue;
        json_t *json = violation_json(part, &kind->first);
        size_t at = json_array_size(messages);
        while (at && comes_first(kind, json_array_get(messages, at - 1))) at--;
        ok = afe_json_put(json, "count", count_json(kind->count));
        ok &= json_array_insert_new(messages, at, json) == 0;
    }
    return afe_json_if(ok, messages);
}

static json_t *check_json(const afe_part *part, const afe_check *check) {
    json_t *first = json_array(), *json = json_object();
    bool ok = true;
    for (size_t i = 0; i < check->kept; i++)
        ok &= afe_json_add(first, violation_json(part, afe_check_violation(check, i)));
    /* Rounded to a femtosecond, or its like in other units, so that 16.1 less 16 is 0.1. */
    const double margin = round(1e6 * (check->is_maximum ? check->limit - check->worst : check->worst - check->limit));
    ok &= afe_json_put(json, "severity", json_string(afe_severity_name(check->severity)));
    ok &= afe_json_put(json, "rule", json_string(check->rule));
    ok &= afe_json_put(json, "grade", json_string(grade_of(part, check)));
    ok &= afe_json_put(json, "evaluated", count_json(check->evaluated));
    ok &= afe_json_put(json, "violations", count_json(check->violations));
    ok &= afe_json_put(json, "expected", json_false());
    ok &= afe_json_put(json, "limit", afe_json_number(check->limit));
    ok &= afe_json_put(json, "is_maximum", json_boolean(check->is_maximum));
    ok &= afe_json_put(json, "worst", afe_json_number(check->worst));
    ok &= afe_json_put(json, "margin", afe_json_number(margin / 1e6));
    ok &= afe_json_put(json, "unit", json_string(check->unit));
    ok &= afe_json_put(json, "stage", json_integer(afe_tally_of(check)->kind->stage));
    ok &= afe_json_put(json, "first", first);
    ok &= afe_json_put(json, "messages", messages_json(part, afe_tally_of(check)));
    return afe_json_if(ok, json);
}

static json_t *checks_json(const afe_run_context *run) {
    json_t *json = json_object();
    const afe_check *check = NULL;
    bool ok = true;
    for (size_t i = 0; (check = afe_check_at(run->chip, i)) != NULL; i++)
        ok &= afe_json_put(json, check->id, check_json(run->part, check));
    return afe_json_if(ok, json);
}

static bool put_registers(json_t *json, const afe_run_context *run, int channel, const char *prefix) {
    bool ok = true;
    for (const afe_register *reg = run->part->family->registers; reg->name; reg++) {
        char name[64];
        snprintf(name, sizeof name, "%s%s", prefix, reg->name);
        ok &= afe_json_put(json, name, json_integer(afe_register_word(run->chip, channel, reg->address, NULL)));
    }
    return ok;
}

static json_t *registers_json(const afe_run_context *run) {
    json_t *json = json_object();
    bool ok = put_registers(json, run, 0, "");
    if (run->part->family->channels > 1)
        ok = ok && put_registers(json, run, 0, "a.") && put_registers(json, run, 1, "b.");
    return afe_json_if(ok, json);
}

static json_t *param_json(const afe_run_context *run, const afe_param *param) {
    const afe_param_kind *kind = afe_param_kind_of(param->id);
    const char *unit = strcmp(kind->unit, "#") == 0 ? "" : kind->unit;
    char key[64];
    snprintf(key, sizeof key, "params.%s", kind->name);
    double value = param->value;
    afe_get(run->chip, key, &value);
    json_t *json = json_object();
    bool ok = afe_json_put(json, "value", afe_json_number(value));
    ok &= afe_json_put(json, "unit", json_string(unit));
    ok &= afe_json_put(json, "text", json_string(afe_show_quantity(value, unit).text));
    ok &= afe_json_put(
        json, "grade",
        json_string(afe_scenario_has(run->scenario, key) ? "set" : afe_part_grade(run->part, param->grade)));
    return afe_json_if(ok, json);
}

static json_t *params_json(const afe_run_context *run) {
    json_t *json = json_object();
    bool ok = true;
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        const afe_param *param = afe_part_param(run->part, (afe_param_id)id);
        if (param) ok &= afe_json_put(json, afe_param_kind_of(param->id)->name, param_json(run, param));
    }
    return afe_json_if(ok, json);
}

static const char *what_was_checked(afe_chip *chip) {
    if (!afe_any_pixel_clock_ran(chip)) return "serial port";
    return afe_check_named(chip, "pixel_integrity")->evaluated ? "picture" : "timing";
}

json_t *afe_result_create(const afe_run_context *run) {
    static const char *const starts[] = {"unstated", "warm", "cold"};
    const afe_options *options = afe_options_of(run->chip);
    int64_t words = 0;
    for (int channel = 0; channel < run->part->family->channels; channel++) words += afe_word_count(run->chip, channel);
    json_t *json = json_object();
    bool ok = afe_json_put(json, "format", json_integer(AFE_RESULT_FORMAT));
    ok &= afe_json_put(json, "kind", json_string("run"));
    ok &= afe_json_put(json, "version", json_string(afe_version()));
    ok &= afe_json_put(json, "name", afe_json_text(run->name));
    ok &= afe_json_put(json, "chip", json_string(run->part->name));
    ok &= afe_json_put(json, "verdict", json_null());
    ok &= afe_json_put(json, "reason", json_null());
    ok &= afe_json_put(json, "checked", json_string(what_was_checked(run->chip)));
    ok &= afe_json_put(json, "words", json_integer(words));
    ok &= afe_json_put(json, "end_ns", time_json(afe_now(run->chip)));
    ok &= afe_json_put(json, "analog", json_string(options->ideal ? "ideal" : "typical"));
    ok &= afe_json_put(json, "seed", json_integer(options->seed));
    ok &= afe_json_put(json, "start", json_string(starts[options->start]));
    ok &= afe_json_put(json, "corner", json_string(options->worst ? "worst" : "typical"));
    ok &= afe_json_put(json, "checks_from_ns", time_json(options->checks_from));
    ok &= afe_json_put(json, "checks", checks_json(run));
    ok &= afe_json_put(json, "registers", registers_json(run));
    ok &= afe_json_put(json, "params", params_json(run));
    return afe_json_if(ok, json);
}

json_t *afe_result_write(const afe_part *part, const afe_write *write) {
    json_t *fields = json_object(), *json = json_object();
    bool ok = true;
    for (const afe_field *field = part->family->fields; write->name && field->name; field++)
        if (field->address == write->address &&
            (field->role != AFE_R_TEST || afe_field_value(field, write->value) != field->expected))
            ok &= afe_json_put(fields, field->name, json_integer(afe_field_value(field, write->value)));
    ok &= afe_json_put(json, "time_ns", time_json(write->time));
    ok &= afe_json_put(json, "channel", channel_json(write->channel));
    ok &= afe_json_put(json, "address", json_integer(write->address));
    ok &= afe_json_put(json, "register", afe_json_text(write->name));
    ok &= afe_json_put(json, "value", json_integer(write->value));
    ok &= afe_json_put(json, "applied", json_boolean(write->applied));
    ok &= afe_json_put(json, "deferred", json_boolean(write->deferred));
    ok &= afe_json_put(json, "fields", fields);
    return afe_json_if(ok, json);
}

void afe_result_settle_writes(const afe_chip *chip, json_t *writes) {
    size_t i = 0;
    json_t *write = NULL;
    json_array_foreach(writes, i, write) {
        const int channel = strcmp(afe_json_text_at(write, "channel"), "B") == 0;
        if (json_is_true(json_object_get(write, "deferred")) &&
            afe_json_number_at(write, "time_ns") >= afe_nanoseconds(afe_last_update(chip, channel)))
            json_object_set_new(write, "applied", json_false());
    }
}
