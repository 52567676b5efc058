#include "sim/clamp/gains.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/io/json.h"

#include <inttypes.h>
#include <string.h>

enum { PRINTED_GAINS = 12 };

/* Without the last bits that a sum and a difference leave. */
static double tidy(double db) { return round(db * 1e9) / 1e9; }

static bool are_same(const afe_gain_setting *a, const afe_gain_setting *b) {
    for (int colour = 0; colour < AFE_COLOURS; colour++)
        if (a->pxga_db[colour] != b->pxga_db[colour]) return false;
    return a->vga_code == b->vga_code && a->has_pxga == b->has_pxga;
}

void afe_gain_log_add(afe_gain_log *log, const afe_path_settings *settings) {
    afe_gain_setting next = {settings->time, settings->vga_code, tidy(settings->vga_db), settings->pxga, {0}};
    for (int colour = 0; colour < AFE_COLOURS; colour++)
        next.pxga_db[colour] = tidy(settings->gain_db[colour] - settings->vga_db);
    if (log->count && are_same(&next, &log->last)) return;
    if (log->count < AFE_LISTED_GAINS) log->listed[log->count] = next;
    log->last = next;
    log->count++;
}

static json_t *setting_json(const afe_gain_setting *setting, int channel) {
    const double *pxga = setting->pxga_db;
    json_t *json = json_pack("{sf ss si sf}", "time_ns", afe_nanoseconds(setting->time), "channel", channel ? "B" : "A",
                             "vga_code", setting->vga_code, "vga_db", setting->vga_db);
    return afe_json_if(!setting->has_pxga ||
                           afe_json_put(json, "pxga_db", json_pack("[ffff]", pxga[0], pxga[1], pxga[2], pxga[3])),
                       json);
}

/* Whether the scenario sets or writes the whole register. */
static bool names_register(const afe_run_context *run, const afe_register *reg) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(run->scenario, i, &key, &value); i++) {
        const char *name = afe_after_prefix(key, "registers."), *last = strrchr(key, '.');
        if (afe_after_prefix(key, "writes.") && afe_same_name(last, ".register")) name = value;
        afe_target target;
        afe_fault ignored;
        if (name && afe_target_find(run->part, name, &target, &ignored) && target.reg == reg && !target.field)
            return true;
    }
    return false;
}

/* The AD9942's sheet has one name for the register and for the field within it. */
static bool put_note(json_t *gains, const afe_run_context *run) {
    const afe_field *field = afe_part_role(run->part, AFE_R_VGA_GAIN);
    const afe_register *reg = afe_part_register(run->part, field->address);
    if (!field->shift || !names_register(run, reg)) return true;
    afe_fault note;
    afe_fault_set(
        &note, "%s is the whole register, so the gain code is 1/%d of it; the sheet's VGAGAIN field, bits %d:%d, is %s",
        reg->name, 1 << field->shift, field->shift + field->bits - 1, field->shift, field->name);
    return afe_json_put(gains, "note", json_string(note.text));
}

json_t *afe_gains_json(const afe_run_context *run, const afe_gain_log logs[AFE_MAX_CHANNELS]) {
    const json_int_t count = logs[0].count + logs[1].count;
    json_t *gains = json_pack("{sI s[]}", "count", count, "settings");
    bool ok = gains != NULL;
    /* In time order, and channel A first. */
    for (int64_t next[AFE_MAX_CHANNELS] = {0}; ok;) {
        afe_time time[AFE_MAX_CHANNELS];
        for (int i = 0; i < AFE_MAX_CHANNELS; i++)
            time[i] = next[i] < logs[i].count && next[i] < AFE_LISTED_GAINS ? logs[i].listed[next[i]].time : AFE_NEVER;
        const int channel = time[1] < time[0];
        if (time[channel] == AFE_NEVER) break;
        ok = afe_json_add(json_object_get(gains, "settings"),
                          setting_json(&logs[channel].listed[next[channel]++], channel));
    }
    return afe_json_if(ok && put_note(gains, run), gains);
}

static afe_shown show_db(double db) { return afe_show_number(round(db * 1000) / 1000 + 0.0, 8); }

static bool agree_in(const json_t *a, const json_t *b, const char *name) {
    return json_equal(json_object_get(a, name), json_object_get(b, name));
}

static void print_setting(const json_t *setting, bool with_channel, FILE *to) {
    const double time = afe_json_number_at(setting, "time_ns");
    const json_t *pxga = json_object_get(setting, "pxga_db");
    fprintf(to, "  from %s", time > 0 ? afe_show_time(afe_from_seconds(time / 1e9)).text : "the start");
    if (with_channel) fprintf(to, ", channel %s", afe_json_text_at(setting, "channel"));
    fprintf(to, ": VGA %s dB (code %" PRId64 ")", show_db(afe_json_number_at(setting, "vga_db")).text,
            afe_json_count_at(setting, "vga_code"));
    size_t colours = 1;
    for (size_t i = 1; i < json_array_size(pxga); i++)
        if (!json_equal(json_array_get(pxga, i), json_array_get(pxga, 0))) colours = json_array_size(pxga);
    for (size_t i = 0; pxga && i < colours; i++)
        fprintf(to, ", %s%s dB", i ? "" : "PxGA ", show_db(json_number_value(json_array_get(pxga, i))).text);
    fputc('\n', to);
}

void afe_gains_print(const json_t *gains, FILE *to) {
    const json_t *settings = json_object_get(gains, "settings");
    if (!json_array_size(settings)) return;
    const bool two_channels = strcmp(afe_json_text_at(json_array_get(settings, 1), "channel"), "B") == 0;
    size_t next = 0;
    fputs("\nGain\n", to);
    for (int line = 0; next < json_array_size(settings) && line < PRINTED_GAINS; line++) {
        const json_t *setting = json_array_get(settings, next++), *other = json_array_get(settings, next);
        const bool both = agree_in(setting, other, "time_ns") && agree_in(setting, other, "vga_code") &&
                          !agree_in(setting, other, "channel");
        print_setting(setting, two_channels && !both, to);
        next += both;
    }
    const int64_t more = afe_json_count_at(gains, "count") - (int64_t)next;
    if (more > 0) fprintf(to, "  and %" PRId64 " more changes\n", more);
    if (*afe_json_text_at(gains, "note")) fprintf(to, "  %s\n", afe_json_text_at(gains, "note"));
}
