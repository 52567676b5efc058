/* A mode or a value counts once a pixel has been converted under it. A power-down mode counts once it was entered. */
#include "sim/signoff/coverage.h"

#include "models/checks/attached.h"
#include "sim/io/json.h"
#include "sim/signoff/signoff.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SETTINGS = 8 };

typedef struct {
    int role;
    bool polarity;
    const char *name, *setting[MOST_SETTINGS];
} mode_row;

static const mode_row modes[] = {
    {AFE_R_POWER, false, "power", {"normal", "standby", "shutdown"}},
    {AFE_R_INPUT, false, "input", {"ccd", "aux1", "aux2"}},
    {AFE_R_CLAMP_OFF, false, "clamp loop", {"on", "off"}},
    {AFE_R_CLAMP_FAST, false, "clamp speed", {"normal", "fast"}},
    {AFE_R_FAST_UPDATE, false, "fast update", {"off", "on"}},
    {AFE_R_BLANK_TO_LEVEL, false, "blanking", {"to zero", "to the clamp level"}},
    {AFE_R_RESTORE_BYPASS, false, "dc restore in blanking", {"on", "off"}},
    {AFE_R_PXGA_ON, false, "pxga", {"off", "on"}},
    {AFE_R_STEERING, false, "steering mode", {"0", "1", "2", "3", "4", "5", "6", "7"}},
    {AFE_R_GRAY, false, "coding", {"binary", "gray"}},
    {AFE_R_TRANSPARENT, false, "output latch", {"latched", "transparent"}},
    {AFE_R_THREE_STATE, false, "data pins", {"driven", "three-state"}},
    {AFE_R_SH_POLARITY, true, "shp and shd", {"active low", "active high"}},
    {AFE_R_DATACLK_POLARITY, true, "dataclk", {"rising", "falling"}},
    {AFE_R_CLPOB_POLARITY, true, "clpob", {"active low", "active high"}},
    {AFE_R_PBLK_POLARITY, true, "pblk", {"active low", "active high"}},
    {AFE_R_CLP_POLARITY, true, "clpob, clpdm and pblk", {"active low", "active high"}},
    {AFE_R_SYNC_RISING, true, "hd and vd", {"falling", "rising"}},
    {AFE_R_H1, true, "h1", {"inverted", "normal"}},
    {AFE_R_RG, true, "rg", {"inverted", "normal"}},
};

typedef struct {
    int32_t value[AFE_VALUES_KEPT];
    size_t count;
} field_values;

typedef struct {
    const afe_part *part;
    unsigned seen[AFE_COUNT(modes)]; /* a bit for each setting */
    bool written[AFE_ADDRESSES];
    field_values *field; /* one for each of the part's */
} coverage;

static bool start_coverage(coverage *all, const afe_part *part) {
    size_t fields = 0;
    while (part->family->fields[fields].name) fields++;
    all->part = part;
    all->field = calloc(fields + 1, sizeof *all->field);
    return all->field != NULL;
}

static void cover_registers(coverage *all, const afe_registers *registers) {
    for (size_t i = 0; i < AFE_COUNT(modes); i++)
        if (modes[i].role != AFE_R_POWER) all->seen[i] |= 1U << (registers->role[modes[i].role] & (MOST_SETTINGS - 1));
    field_values *values = all->field;
    for (const afe_field *field = all->part->family->fields; field->name; field++, values++) {
        const int32_t value = afe_field_value(field, registers->word[field->address]);
        size_t at = 0;
        while (at < values->count && values->value[at] != value) at++;
        if (at == values->count && at < AFE_VALUES_KEPT) values->value[values->count++] = value;
    }
}

static void cover_power(coverage *all, int power) { all->seen[0] |= 1U << power; }

/* ---- As JSON ---- */

bool afe_coverage_add_value(json_t *values, json_int_t value) {
    size_t at = 0;
    while (at < json_array_size(values) && json_integer_value(json_array_get(values, at)) < value) at++;
    if (json_array_size(values) >= AFE_VALUES_KEPT) return true;
    if (at < json_array_size(values) && json_integer_value(json_array_get(values, at)) == value) return true;
    return json_array_insert_new(values, at, json_integer(value)) == 0;
}

static bool can_hold(const afe_field *field, int setting) {
    for (int value = 0; value < 1 << field->bits; value++)
        if ((field->meaning ? field->meaning[value] : value) == setting) return true;
    return false;
}

static json_t *modes_json(const coverage *all, bool polarities) {
    json_t *json = json_object();
    bool ok = true;
    for (size_t i = 0; i < AFE_COUNT(modes); i++) {
        const afe_field *field = afe_part_role(all->part, modes[i].role);
        if (!field || modes[i].polarity != polarities) continue;
        json_t *settings = json_object();
        for (int setting = 0; setting < MOST_SETTINGS && modes[i].setting[setting]; setting++)
            if (can_hold(field, setting) || all->seen[i] >> setting & 1)
                ok &= afe_json_put(settings, modes[i].setting[setting], json_integer(all->seen[i] >> setting & 1));
        ok &= afe_json_put(json, modes[i].name, settings);
    }
    return afe_json_if(ok, json);
}

static json_t *fields_json(const coverage *all) {
    json_t *json = json_object();
    bool ok = true;
    const field_values *values = all->field;
    for (const afe_field *field = all->part->family->fields; field->name; field++, values++) {
        if (field->role == AFE_R_TEST) continue;
        const char *reg = afe_part_register(all->part, field->address)->name;
        json_t *list = json_array(), *entry = json_object();
        char name[96];
        snprintf(name, sizeof name, "%s%s%s", reg, strcmp(reg, field->name) ? "." : "",
                 strcmp(reg, field->name) ? field->name : "");
        for (size_t i = 0; i < values->count; i++) ok &= afe_coverage_add_value(list, values->value[i]);
        ok &= afe_json_put(entry, "written", json_integer(all->written[field->address]));
        ok &= afe_json_put(entry, "values", list);
        ok &= afe_json_put(json, name, entry);
    }
    return afe_json_if(ok, json);
}

static json_t *coverage_json(const coverage *all) {
    json_t *json = json_object();
    bool ok = afe_json_put(json, "modes", modes_json(all, false));
    ok &= afe_json_put(json, "polarities", modes_json(all, true));
    ok &= afe_json_put(json, "fields", fields_json(all));
    return afe_json_if(ok, json);
}

json_t *afe_coverage_of_old_result(const afe_part *part, const json_t *result) {
    coverage all = {0};
    afe_registers registers = {0};
    if (!start_coverage(&all, part)) return NULL;
    for (int channel = 0; channel < part->family->channels && afe_json_count_at(result, "words") > 0; channel++) {
        for (const afe_register *reg = part->family->registers; reg->name; reg++) {
            char name[64];
            snprintf(name, sizeof name, "%s%s", channel ? "b." : "", reg->name);
            registers.word[reg->address] = (uint32_t)afe_json_count_at(json_object_get(result, "registers"), name);
        }
        afe_registers_decode(&registers, part->family);
        cover_power(&all, registers.role[AFE_R_POWER]);
        if (registers.role[AFE_R_POWER] == AFE_POWER_NORMAL) cover_registers(&all, &registers);
    }
    const json_t *writes = json_object_get(result, "writes");
    for (size_t i = 0; i < json_array_size(writes); i++)
        all.written[(uint64_t)afe_json_count_at(json_array_get(writes, i), "address") % AFE_ADDRESSES] |=
            json_is_true(json_object_get(json_array_get(writes, i), "applied"));
    json_t *json = coverage_json(&all);
    free(all.field);
    return json;
}

/* ---- The listener ---- */

/* A channel's settings since they last changed. */
typedef struct {
    coverage *all;
    afe_registers registers;
    afe_power power;
    int64_t cycle;
} stretch;

typedef struct {
    afe_listener listener;
    coverage all;
    stretch channel[AFE_MAX_CHANNELS];
} coverage_listener;

static void next_stretch(afe_observer *o, const afe_time *time) {
    stretch *last = o->state;
    const afe_view *view = o->view;
    (void)time;
    if (view->clocks->cycles > last->cycle && last->power == AFE_POWER_NORMAL) {
        cover_power(last->all, AFE_POWER_NORMAL);
        cover_registers(last->all, &last->registers);
    }
    if (view->mode->power != AFE_POWER_NORMAL) cover_power(last->all, (int)view->mode->power);
    last->registers = *view->registers;
    last->power = view->mode->power;
    last->cycle = view->clocks->cycles;
}

static void take_write(afe_listener *listener, const afe_write *write) {
    ((coverage_listener *)listener)->all.written[write->address % AFE_ADDRESSES] |= write->applied || write->deferred;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    return afe_json_put(result, "coverage", coverage_json(&((coverage_listener *)listener)->all)) ||
           afe_fail_memory(fault);
}

static void destroy(afe_listener *listener) {
    free(((coverage_listener *)listener)->all.field);
    free(listener);
}

static bool open_coverage(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    static const afe_monitor monitor = {.start = next_stretch, .configured = next_stretch, .finish = next_stretch};
    coverage_listener *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener = (afe_listener){.write = take_write, .finish = finish, .destroy = destroy};
    if (!start_coverage(&self->all, run->part)) return afe_fail_memory(fault);
    for (int i = 0; i < run->part->family->channels; i++) {
        self->channel[i].all = &self->all;
        afe_attach_monitor(run->chip, i, &monitor, &self->channel[i]);
    }
    return true;
}

const afe_listener_kind afe_coverage_listener = {.open = open_coverage};
