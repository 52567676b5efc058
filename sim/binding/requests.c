/* The bindings that the user wrote: timing.pins.* and timing.invert. */
#include "sim/binding/binder.h"

#include "models/base/names.h"
#include "models/chips/pins.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Cuts a closing "[3]", " [3]" or VHDL's "(3)" off. */
static bool cut_index(char *wanted, long *index) {
    const size_t length = strlen(wanted);
    char *open = length > 3 ? strrchr(wanted, wanted[length - 1] == ')' ? '(' : '[') : NULL, *end = NULL;
    if (!open || open == wanted) return false;
    *index = strtol(open + 1, &end, 10);
    if (end == open + 1 || end != wanted + length - 1 || !strchr("])", *end)) return false;
    open[open[-1] == ' ' ? -1 : 0] = '\0';
    return true;
}

/* Says why no signal fits, from the one that came closest. */
static bool refuse_wanted(afe_binder *b, int target, const char *wanted, const afe_trace_signal *misfit) {
    if (!misfit) {
        const char *leaf = strrchr(wanted, '.');
        afe_nearest nearest = {.wanted = leaf ? leaf + 1 : wanted};
        for (size_t i = 0; i < b->signals && i < 100000; i++) afe_nearest_offer(&nearest, "", b->signal[i].name);
        const char *file = afe_trace_facts_of(b->binding->rules.trace)->name;
        return afe_fail(b->fault, "%s has no signal '%.200s'; the nearest name is %s (`afesim inspect` lists them all)",
                        file, wanted, nearest.best);
    }
    const char *path = afe_trace_path_of(misfit, &b->path);
    if (misfit->kind == AFE_TRACE_OTHER)
        return afe_fail(b->fault, "%.300s is of type %.40s, which has no level", path, misfit->type);
    if (target >= AFE_TAP_INPUT) return afe_fail(b->fault, "%.300s is not a real; an analog input takes volts", path);
    if (misfit->kind != AFE_TRACE_LOGIC || misfit->width < 2)
        return afe_fail(b->fault, "%.300s is not a vector, so '%.200s' names no bit of it", path, wanted);
    return afe_fail(b->fault, "%.300s has %u bits, [%d:%d]; name one of them, such as %.80s[%d]", path, misfit->width,
                    misfit->left, misfit->right, misfit->name, misfit->right);
}

static bool find_wanted(afe_binder *b, int target, const char *wanted) {
    char vector[AFE_WANTED_MAX];
    long index = 0;
    snprintf(vector, sizeof vector, "%s", wanted);
    const bool has_index = cut_index(vector, &index);
    const afe_trace_signal *misfit = NULL;
    for (size_t i = 0; i < b->signals; i++) {
        const afe_trace_signal *signal = &b->signal[i];
        const bool logic = signal->kind == AFE_TRACE_LOGIC;
        bool usable = signal->kind != AFE_TRACE_OTHER && (!logic || (target < AFE_TAP_INPUT && signal->width == 1));
        uint32_t bit = 0;
        int fit = afe_path_fit(afe_trace_path_of(signal, &b->path), wanted);
        if (!fit && has_index) {
            if (signal->indexed) *strrchr(b->path.text, '[') = '\0';
            fit = afe_path_fit(b->path.text, vector);
            const bool within =
                (index >= signal->left && index <= signal->right) || (index <= signal->left && index >= signal->right);
            usable = logic && target < AFE_TAP_INPUT && signal->width && within;
            bit = usable ? (uint32_t)labs(index - signal->right) : 0;
        }
        if (fit && !usable && !misfit && !signal->indexed) misfit = signal;
        if (usable && !afe_binder_offer(b, &b->found[target], fit, i, bit)) return false;
    }
    return b->found[target].count || refuse_wanted(b, target, wanted, misfit);
}

static bool find_target(afe_binder *b, const char *name, int *found) {
    const afe_binding_rules *rules = &b->binding->rules;
    const afe_name_words words = afe_split_name(name);
    for (*found = 0; *found < AFE_TAP_TARGETS; ++*found)
        if (afe_binder_has_target(rules, *found) && afe_name_fit(&words, b->part, *found) > AFE_FIT_LOOSE) return true;
    afe_fault_set(b->fault, "the %s has no input pin '%.80s'; it has", b->part->name, name);
    for (int target = 0, count = 0; target < AFE_TAP_TARGETS; target++)
        if (afe_binder_has_target(rules, target))
            afe_fault_append(b->fault, "%s %s", count++ ? "," : "", afe_target_name(b->part, target));
    if (!rules->for_sensor && AFE_SENSOR_PINS & ~b->part->family->outputs & AFE_BIT(AFE_RG))
        afe_fault_append(b->fault, " (the sensor model's clocks are bound only in a scenario with a sensor)");
    if (rules->for_sensor) afe_fault_append(b->fault, " (sensor.clocking chooses the sensor model's pins)");
    return false;
}

/* ---- "0" and "1": constants, or an instrument's channels ---- */

static bool is_whole_number(const char *text) { return *text && !text[strspn(text, "0123456789")]; }

/* Whether a signal is called "0", or "Channel 0" in a capture whose other pins are given by number too. */
static bool names_channel(afe_binder *b, const char *number, size_t *users) {
    const afe_binding_rules *rules = &b->binding->rules;
    const char *key = NULL, *value = NULL;
    bool by_numbers = false;
    for (size_t i = 0; afe_scenario_entry(rules->scenario, i, &key, &value); i++) {
        if (!afe_after_prefix(key, "timing.pins.")) continue;
        const char *signal = value + strspn(value, "~!");
        by_numbers |= afe_trace_samples(rules->trace) && is_whole_number(signal) && (signal[1] || *signal > '1');
        *users += strcmp(signal, number) == 0;
    }
    for (size_t i = 0; i < b->signals; i++)
        if (afe_path_fit(b->signal[i].name, number) > (by_numbers ? 0 : 1)) return true;
    return false;
}

/* 0 or 1, or -1 if a signal is meant. Nobody ties a clock, so for one a number is a channel's where it can be. */
static int constant_of(afe_binder *b, int target, const char *wanted) {
    static const char *const spellings[][2] = {{"low", "high"}, {"1'b0", "1'b1"}, {"'0'", "'1'"}};
    for (size_t i = 0; i < 2 * AFE_COUNT(spellings); i++) {
        bool meant = afe_same_name(wanted, spellings[i / 2][i % 2]);
        for (size_t k = 0; meant && k < b->signals; k++) meant = !afe_path_fit(b->signal[k].name, wanted);
        if (meant) return (int)(i % 2);
    }
    size_t users = 0;
    if (strcmp(wanted, "0") != 0 && strcmp(wanted, "1") != 0) return -1;
    if (!names_channel(b, wanted, &users)) return *wanted - '0';
    if (target >= AFE_TAP_INPUT) return -1;
    const bool channel = users == 1 && (AFE_PIXEL_RATE_CLOCKS | AFE_PORT_PINS) & AFE_PIN(target % AFE_CHANNEL_B);
    const char *pin = afe_target_name(b->part, target);
    afe_note(b->binding->rules.notes, "%s=%s is taken as %s; write %s=/%s for the signal, or %s=%s for the constant",
             pin, wanted, channel ? "the signal of that name" : "a constant, although a signal has that name", pin,
             wanted, pin, *wanted == '1' ? "high" : "low");
    return channel ? -1 : *wanted - '0';
}

/* ---- The keys ---- */

static bool take_request(afe_binder *b, const char *key, const char *pin, const char *wanted) {
    afe_binding *binding = b->binding;
    int target = 0;
    if (!find_target(b, pin, &target)) return false;
    b->key[target] = key;
    b->found[target].count = 0;
    b->found[target].fit = 0;
    const char *after_not = afe_after_prefix(wanted, "not ");
    b->inverted[target] = after_not || *wanted == '!' || *wanted == '~';
    wanted = after_not ? after_not : wanted + b->inverted[target];
    wanted += strspn(wanted, " \\");
    const int level = constant_of(b, target, wanted);
    const bool constant = level >= 0;
    if (target < AFE_TAP_INPUT) {
        binding->tied &= ~AFE_BIT(target);
        binding->requested |= AFE_BIT(target);
    }
    if (afe_same_name(wanted, "none") || afe_same_name(wanted, "open")) return true;
    if (!*wanted) return afe_fail(b->fault, "give a signal, 0, 1 or none");
    if (target >= AFE_TAP_INPUT) {
        if (constant || b->inverted[target]) return afe_fail(b->fault, "an analog input takes a real signal, or none");
        if (binding->rules.own_inputs >> (target - AFE_TAP_INPUT) & 1)
            return afe_fail(b->fault, "%s has another source in this run already", afe_target_name(b->part, target));
    }
    if (!constant) return find_wanted(b, target, wanted);
    binding->tied |= AFE_BIT(target);
    binding->tied_high = (binding->tied_high & ~AFE_BIT(target)) | (afe_pins)level << target;
    return true;
}

bool afe_binder_take_requests(afe_binder *b) {
    afe_scenario *scenario = b->binding->rules.scenario;
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        const char *pin = afe_after_prefix(key, "timing.pins.");
        if (pin && afe_scenario_take_text(scenario, key) && !take_request(b, key, pin, value))
            return afe_scenario_blame(scenario, key, b->fault);
    }
    return true;
}

bool afe_binder_take_inversions(afe_binder *b) {
    static const char gaps[] = ", ";
    const char *at = b->binding->rules.invert;
    for (; at && at[strspn(at, gaps)]; at += strcspn(at, gaps)) {
        char name[32];
        int target = 0;
        at += strspn(at, gaps);
        snprintf(name, sizeof name, "%.*s", (int)strcspn(at, gaps), at);
        if (!find_target(b, name, &target) ||
            (target >= AFE_TAP_INPUT && !afe_fail(b->fault, "an analog input cannot be inverted")))
            return afe_scenario_blame(b->binding->rules.scenario, "timing.invert", b->fault);
        b->inverted[target] = !b->inverted[target];
    }
    return true;
}
