/* Looking things up in the parts' tables. */
#include "models/base/names.h"
#include "models/chips/parts.h"
#include "models/chips/pins.h"

#include <stdio.h>
#include <string.h>

#define ADDRESS_OF_PART(name) &afe_##name,
static const afe_part *const parts[] = {AFE_PARTS(ADDRESS_OF_PART)};

const afe_part *afe_part_at(size_t index) { return index < AFE_COUNT(parts) ? parts[index] : NULL; }

const char *afe_part_name(size_t index) { return index < AFE_COUNT(parts) ? parts[index]->name : NULL; }

const afe_part *afe_part_find(const char *name) {
    for (size_t i = 0; name && i < AFE_COUNT(parts); i++)
        if (afe_same_name(name, parts[i]->name)) return parts[i];
    return NULL;
}

const afe_param *afe_part_param(const afe_part *part, afe_param_id id) {
    const afe_param *const tables[] = {part->params, part->family->params, afe_common_params};
    for (size_t i = 0; i < AFE_COUNT(tables); i++)
        for (const afe_param *row = tables[i]; row && row->id; row++)
            if (row->id == id) return row;
    return NULL;
}

const afe_limit *afe_part_limit(const afe_part *part, const char *id) {
    const afe_limit *const tables[] = {part->limits, part->family->limits, afe_common_limits};
    for (size_t i = 0; i < AFE_COUNT(tables); i++)
        for (const afe_limit *row = tables[i]; row && row->id; row++)
            if (strcmp(row->id, id) == 0) return row;
    return NULL;
}

const afe_register *afe_part_register(const afe_part *part, unsigned address) {
    for (const afe_register *reg = part->family->registers; reg->name; reg++)
        if (reg->address == address) return reg;
    return NULL;
}

const afe_field *afe_part_role(const afe_part *part, int role) {
    for (const afe_field *field = part->family->fields; field->name; field++)
        if (field->role == role) return field;
    return NULL;
}

#define NAMES(name, joint)                                                                                             \
    { name, name joint "a", name joint "b" }

const char *afe_pin_name(const afe_part *part, afe_pin pin) {
    static const char *const names[AFE_PIN_COUNT][3] = {
        NAMES("shp", "_"),   NAMES("shd", "_"),   NAMES("dataclk", "_"), NAMES("clpob", "_"), NAMES("pblk", "_"),
        NAMES("clpdm", "_"), NAMES("hd", "_"),    NAMES("vd", "_"),      NAMES("stby", "_"),  NAMES("sl", "_"),
        NAMES("sck", "_"),   NAMES("sdata", "_"), NAMES("cli", "_"),     NAMES("rg", "_"),    NAMES("h1", ""),
        NAMES("h2", ""),     NAMES("h3", ""),     NAMES("h4", ""),       NAMES("hblk", "_"),  NAMES("v1", "_"),
        NAMES("v2", "_"),    NAMES("v3", "_"),    NAMES("v4", "_"),      NAMES("sg", "_"),    NAMES("sub", "_"),
        NAMES("sh", "_")};
    if (pin < 0 || pin >= 2 * AFE_CHANNEL_B || pin % AFE_CHANNEL_B >= AFE_PIN_COUNT) return "?";
    return names[pin % AFE_CHANNEL_B][pin >= AFE_CHANNEL_B ? 2 : part->family->channels > 1];
}

afe_pin_label afe_pin_label_of(const afe_part *part, int channel, afe_pin pin) {
    afe_pin_label label;
    snprintf(label.text, sizeof label.text, "%s", afe_pin_name(part, pin + channel * AFE_CHANNEL_B));
    for (char *letter = label.text; *letter; letter++)
        if (*letter >= 'a' && *letter <= 'z') *letter = (char)(*letter - 'a' + 'A');
    return label;
}

const char *afe_input_name(const afe_part *part, afe_input input) {
    static const char *const names[AFE_INPUT_COUNT] = {"ccdin", "ccdin_b", "aux1in", "aux2in"};
    if ((unsigned)input >= AFE_INPUT_COUNT || !(part->family->analog_inputs >> input & 1)) return NULL;
    return input == AFE_CCDIN && part->family->channels > 1 ? "ccdin_a" : names[input];
}

const char *afe_grade_name(afe_grade grade) {
    return grade == AFE_DOCUMENTED ? "documented" : grade == AFE_SIBLING ? "sibling" : "assumed";
}

const char *afe_severity_name(afe_severity severity) {
    return severity == AFE_ERROR ? "error" : severity == AFE_WARNING ? "warning" : "off";
}
