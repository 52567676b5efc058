/* expect.registers.NAME: what a register or a field must hold at the end. */
#include "models/base/names.h"
#include "sim/expect/expect.h"

#include <inttypes.h>

static const char section[] = "expect.registers.";

typedef struct {
    afe_listener listener;
    const afe_run_context *run;
} expected_registers;

static int64_t value_in(const afe_target *target, uint32_t word) {
    return target->field ? (int64_t)afe_field_value(target->field, word) : (int64_t)word;
}

static bool read_entry(const afe_run_context *run, const char *key, const char *text, afe_target *target,
                       int64_t *wanted, afe_fault *fault) {
    uint32_t word = 0;
    if (!afe_target_find(run->part, afe_after_prefix(key, section), target, fault) ||
        !afe_target_put(target, text, &word, fault))
        return afe_scenario_blame(run->scenario, key, fault);
    *wanted = value_in(target, word);
    return true;
}

/* With two channels, a name without "a." or "b." is about each channel that was clocked; if none was, about both. */
static unsigned channels_meant(const afe_run_context *run, const afe_target *target) {
    unsigned clocked = 0;
    for (int channel = 0; channel < run->part->family->channels; channel++)
        clocked |= (unsigned)(afe_word_count(run->chip, channel) > 0) << channel;
    return target->channels & clocked ? target->channels & clocked : target->channels;
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const afe_run_context *run = ((expected_registers *)listener)->run;
    const char *key = NULL, *text = NULL;
    for (size_t i = 0; afe_scenario_entry(run->scenario, i, &key, &text); i++) {
        afe_target target;
        int64_t wanted = 0;
        if (!afe_after_prefix(key, section)) continue;
        if (!read_entry(run, key, text, &target, &wanted, fault)) return false;
        afe_fault message = {0};
        bool passed = true;
        for (int channel = 0; channel < run->part->family->channels; channel++) {
            if (!(channels_meant(run, &target) >> channel & 1)) continue;
            const int64_t value = value_in(&target, afe_register_word(run->chip, channel, target.reg->address, NULL));
            passed &= value == wanted;
            afe_fault_append(&message, "%s%" PRId64 "%s", *message.text ? " and " : "", value,
                             run->part->family->channels == 1 ? ""
                             : channel                        ? " on channel B"
                                                              : " on channel A");
        }
        afe_fault_append(&message, " at the end; expected %" PRId64, wanted);
        if (!afe_expectation_add(result, afe_after_prefix(key, "expect."), passed, message.text, fault)) return false;
    }
    return true;
}

bool afe_expect_registers_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    expected_registers *expected = NULL;
    const char *key = NULL, *text = NULL;
    afe_scenario_offer(run->scenario, section, run->part->family->registers[0].name);
    for (size_t i = 0; afe_scenario_entry(run->scenario, i, &key, &text); i++) {
        afe_target target;
        int64_t wanted = 0;
        if (!afe_after_prefix(key, section)) continue;
        afe_scenario_take_text(run->scenario, key);
        if (!read_entry(run, key, text, &target, &wanted, fault)) return false;
        if (!expected && !(expected = afe_listener_add(listeners, sizeof *expected, fault))) return false;
        expected->listener.finish = finish;
        expected->run = run;
    }
    return true;
}
