#include "sim/review/review.h"

#include "sim/io/json.h"

typedef struct {
    afe_listener listener;
    afe_run_facts facts;
} review;

bool afe_is_overridden_by(const afe_scenario *scenario, const char *key, const char *other) {
    const afe_key_place place = afe_scenario_place(scenario, other);
    return afe_scenario_place(scenario, key).is_file && place.origin && !place.is_file;
}

static void record_modes(afe_run_facts *facts) {
    const afe_run_context *run = facts->run;
    for (int channel = 0; channel < run->part->family->channels; channel++) {
        facts->inputs |= 1U << afe_input_in_use(run->chip, channel);
        for (const afe_field *field = run->part->family->fields; field->name; field++) {
            const int32_t value = afe_field_value(field, afe_register_word(run->chip, channel, field->address, NULL));
            const bool set = (field->meaning ? field->meaning[value] : value) != 0;
            facts->role[field->role] |= set;
            facts->loop_on |= field->role == AFE_R_CLAMP_OFF && !set;
        }
    }
}

static void on_write(afe_listener *listener, const afe_write *write) {
    (void)write;
    record_modes(&((review *)listener)->facts);
}

static void on_clamp_line(afe_listener *listener, const afe_clamp_line *line) {
    (void)line;
    ((review *)listener)->facts.clamped = true;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    afe_run_facts *facts = &((review *)listener)->facts;
    afe_scenario *scenario = facts->run->scenario;
    facts->result = result;
    record_modes(facts);
    afe_scenario_comment_on_spelling(scenario);
    afe_review_registers(facts);
    afe_review_chip_keys(facts);
    afe_review_source_keys(facts);
    afe_review_result_keys(facts);

    const char *text = NULL;
    for (size_t i = 0; (text = afe_scenario_comment_at(scenario, AFE_COMMENT_WARNING, i)); i++)
        afe_note(facts->run->notes, "%s", text);
    json_t *remarks = json_array();
    bool ok = !afe_scenario_lost_comment(scenario);
    for (size_t i = 0; (text = afe_scenario_comment_at(scenario, AFE_COMMENT_REMARK, i)); i++)
        ok &= afe_json_add(remarks, afe_json_text(text));
    return afe_json_put(result, "settings", afe_json_if(ok, remarks)) || afe_fail_memory(fault);
}

static bool open_review(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    review *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener.write = on_write;
    self->listener.clamp_line = on_clamp_line;
    self->listener.finish = finish;
    self->facts.run = run;
    record_modes(&self->facts);
    return true;
}

static void print_remarks(const json_t *result, FILE *to) {
    const json_t *remarks = json_object_get(result, "settings");
    if (json_array_size(remarks)) fputs("\nSettings\n", to);
    for (size_t i = 0; i < json_array_size(remarks); i++)
        fprintf(to, "  %s\n", json_string_value(json_array_get(remarks, i)));
}

const afe_listener_kind afe_settings_review = {.open = open_review, .summary = print_remarks};
