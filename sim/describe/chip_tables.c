#include "sim/describe/chip_tables.h"

#include "models/base/quantity.h"
#include "models/checks/monitors.h"
#include "sim/io/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { FORMAT = 1 };

static bool add_pin(const afe_part *part, json_t *pins, const char *name, const char *kind) {
    return afe_json_add(
        pins, json_pack("{ss ss ss}", "name", name, "kind", kind, "grade", afe_part_grade(part, AFE_DOCUMENTED)));
}

static json_t *pins_json(const afe_part *part) {
    const afe_family *family = part->family;
    json_t *pins = json_array();
    bool ok = true;
    for (int input = 0; input < AFE_INPUT_COUNT; input++)
        if (afe_input_name(part, (afe_input)input))
            ok &= add_pin(part, pins, afe_input_name(part, (afe_input)input), "analog input");
    for (int channel = 0; channel < family->channels; channel++) {
        for (afe_pin pin = 0; pin < AFE_PIN_COUNT; pin++) {
            const bool in = family->inputs & AFE_BIT(pin), out = family->outputs & AFE_BIT(pin);
            const char *kind = in && out ? "input and output" : in ? "input" : out ? "output" : "internal";
            if (in || out || family->internal & AFE_BIT(pin))
                ok &= add_pin(part, pins, afe_pin_name(part, pin + channel * AFE_CHANNEL_B), kind);
        }
        char kind[32];
        snprintf(kind, sizeof kind, "output, %d bits", part->bits);
        ok &= add_pin(part, pins, family->channels == 1 ? "d" : channel ? "d_b" : "d_a", kind);
    }
    return afe_json_if(ok, pins);
}

static json_t *serial_json(const afe_serial_format *format) {
    static const char *const names[] = {"rnw", "address", "test", "data"};
    const int bits[] = {format->read_bits, format->address_bits, format->test_bits, format->word_bits};
    json_t *pieces = json_array();
    bool ok = true;
    for (size_t i = 0; i < AFE_COUNT(names); i++)
        if (bits[i])
            ok &= afe_json_add(pieces, json_pack("{ss si ss}", "name", names[i], "bits", bits[i], "grade",
                                                 afe_grade_name(format->grade)));
    return afe_json_if(ok, pieces);
}

static json_t *registers_json(const afe_part *part) {
    json_t *registers = json_array();
    bool ok = true;
    for (const afe_register *reg = part->family->registers; reg->name; reg++) {
        char address[16], reset[16];
        snprintf(address, sizeof address, "0x%02X", reg->address);
        snprintf(reset, sizeof reset, "0x%X", reg->reset);
        ok &= afe_json_add(registers, json_pack("{ss si ss si si ss ss ss}", "name", reg->name, "address", reg->address,
                                                "address_text", address, "bits", reg->bits, "default", (int)reg->reset,
                                                "default_text", reset, "update",
                                                reg->deferred ? "on the update line" : "when SL rises", "grade",
                                                afe_part_grade(part, AFE_DOCUMENTED)));
    }
    return afe_json_if(ok, registers);
}

static json_t *fields_json(const afe_part *part) {
    json_t *fields = json_array();
    bool ok = true;
    for (const afe_field *field = part->family->fields; field->name; field++) {
        const afe_register *reg = afe_part_register(part, field->address);
        const bool is_whole = strcmp(reg->name, field->name) == 0;
        char key[96], place[16];
        snprintf(key, sizeof key, "%s%s%s", reg->name, is_whole ? "" : ".", is_whole ? "" : field->name);
        snprintf(place, sizeof place, "%d:%d", field->shift + field->bits - 1, field->shift);
        if (field->bits == 1) place[strcspn(place, ":")] = '\0';
        ok &= afe_json_add(fields,
                           json_pack("{ss ss ss si si ss si ss ss}", "name", field->name, "register", reg->name, "key",
                                     key, "shift", field->shift, "bits", field->bits, "place", place, "default",
                                     (int)afe_field_value(field, reg->reset), "help", field->help ? field->help : "",
                                     "grade", afe_part_grade(part, AFE_DOCUMENTED)));
    }
    return afe_json_if(ok, fields);
}

static json_t *params_json(const afe_part *part) {
    json_t *params = json_array();
    bool ok = true;
    for (int id = AFE_P_END + 1; id < AFE_PARAM_COUNT; id++) {
        const afe_param *param = afe_part_param(part, (afe_param_id)id);
        if (!param) continue;
        const afe_param_kind *kind = afe_param_kind_of(param->id);
        const char *unit = strcmp(kind->unit, "#") == 0 ? "" : kind->unit;
        ok &= afe_json_add(
            params, json_pack("{ss so ss ss ss ss ss?}", "name", kind->name, "value", afe_json_number(param->value),
                              "unit", unit, "text", afe_show_quantity(param->value, unit).text, "grade",
                              afe_part_grade(part, param->grade), "help", kind->help, "source", param->source));
    }
    return afe_json_if(ok, params);
}

static json_t *checks_json(const afe_part *part) {
    json_t *checks = json_array();
    bool ok = true;
    afe_part_check list[AFE_MAX_CHECKS];
    for (size_t i = 0, count = afe_part_checks(part, list); i < count; i++) {
        const afe_part_check check = list[i];
        const afe_limit *limit = check.source;
        const afe_check_kind *kind = check.kind;
        const double figure = check.limit;
        char text[80] = "";
        if (!isnan(figure))
            snprintf(text, sizeof text, "%s %s %s", kind->is_maximum ? "max" : "min", afe_show_number(figure, 6).text,
                     check.unit);
        ok &= afe_json_add(checks,
                           json_pack("{ss so ss sb ss ss ss ss ss?}", "name", check.id, "limit",
                                     afe_json_number(figure), "unit", check.unit, "is_maximum", kind->is_maximum,
                                     "text", text, "severity", afe_severity_name(limit->severity), "grade",
                                     afe_part_grade(part, limit->grade), "rule", kind->rule, "source", limit->source));
    }
    return afe_json_if(ok, checks);
}

static json_t *part_json(const afe_part *part) {
    return json_pack("{ss ss ss si si sf ss}", "name", part->name, "title", part->title, "sheet", part->sheet,
                     "channels", part->family->channels, "bits", part->bits, "rated_hz", part->rated_hz, "rated_clock",
                     afe_show_quantity(part->rated_hz, "Hz").text);
}

static json_t *parts_json(void) {
    json_t *parts = json_array();
    bool ok = true;
    for (size_t i = 0; afe_part_at(i); i++) ok &= afe_json_add(parts, part_json(afe_part_at(i)));
    return afe_json_if(ok, parts);
}

json_t *afe_chip_tables(const afe_part *part) {
    json_t *json = json_pack("{si ss ss}", "format", FORMAT, "kind", part ? "chip" : "chips", "version", afe_version());
    if (!part) return afe_json_if(afe_json_put(json, "chips", parts_json()), json);
    const bool ok = json_object_update_new(json, part_json(part)) == 0 && afe_json_put(json, "pins", pins_json(part)) &&
                    afe_json_put(json, "serial", serial_json(&part->family->serial)) &&
                    afe_json_put(json, "registers", registers_json(part)) &&
                    afe_json_put(json, "fields", fields_json(part)) &&
                    afe_json_put(json, "params", params_json(part)) && afe_json_put(json, "checks", checks_json(part));
    return afe_json_if(ok, json);
}
