#include "sim/binding/binder.h"

#include "sim/io/json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LISTED = 6 };

bool afe_binder_has_target(const afe_binding_rules *rules, int target) {
    const afe_family *family = rules->part->family;
    if (target >= AFE_TAP_INPUT) return family->analog_inputs >> (target - AFE_TAP_INPUT) & 1;
    const afe_pins sensor = rules->for_sensor ? afe_clocking_pins(&rules->clocking) & ~family->outputs : 0;
    return afe_all_channels(rules->part, family->inputs | sensor) & AFE_BIT(target);
}

bool afe_binder_offer(afe_binder *b, afe_candidates *list, int fit, size_t signal, uint32_t bit) {
    if (!fit || fit < list->fit) return true;
    if (fit > list->fit) list->count = 0;
    list->fit = fit;
    if (list->count == list->room) {
        afe_candidate *grown = realloc(list->item, (2 * list->room + 8) * sizeof *grown);
        if (!grown) return afe_fail_memory(b->fault);
        list->item = grown;
        list->room = 2 * list->room + 8;
    }
    list->item[list->count++] = (afe_candidate){(uint32_t)signal, bit};
    return true;
}

/* "tb.ctrl[3]" for one bit of a vector. */
static const char *spell(const afe_trace_signal *signal, uint32_t bit, afe_trace_path *path) {
    const size_t length = strlen(afe_trace_path_of(signal, path));
    const int32_t number = signal->left < signal->right ? signal->right - (int32_t)bit : signal->right + (int32_t)bit;
    if (signal->kind == AFE_TRACE_LOGIC && signal->width > 1)
        snprintf(path->text + length, sizeof path->text - length, "[%d]", number);
    return path->text;
}

/* ---- By the pin's name ---- */

static bool is_in_scope(const afe_binder *b, const afe_trace_signal *signal) {
    return !b->binding->rules.scope || afe_scope_within(signal->scope, b->binding->rules.scope);
}

static bool suits(const afe_binder *b, const afe_trace_signal *signal, int target) {
    if (signal->incidental || signal->kind == AFE_TRACE_OTHER) return false;
    if (target < AFE_TAP_INPUT) return signal->kind != AFE_TRACE_LOGIC || signal->width == 1;
    return signal->kind != AFE_TRACE_LOGIC && !(b->binding->rules.own_inputs >> (target - AFE_TAP_INPUT) & 1);
}

bool afe_binder_may_name(const afe_binder *b, const afe_trace_signal *signal, int target) {
    return suits(b, signal, target) && is_in_scope(b, signal);
}

static int fit_by_name(const afe_binder *b, const afe_trace_signal *signal, const afe_name_words *name, int target) {
    const bool analog = target >= AFE_TAP_INPUT;
    if (!suits(b, signal, target)) return AFE_FIT_NONE;
    const afe_fit fit = afe_name_fit(name, b->part, target);
    const bool doubtful = signal->indexed || (!analog && signal->kind == AFE_TRACE_REAL);
    return fit && doubtful ? AFE_FIT_LOOSE : (int)fit;
}

static bool find_by_names(afe_binder *b) {
    const afe_binding_rules *rules = &b->binding->rules;
    int open[AFE_TAP_TARGETS], opens = 0;
    for (int target = 0; target < AFE_TAP_TARGETS; target++)
        if (afe_binder_has_target(rules, target) && !b->key[target]) open[opens++] = target;
    bool any_in_scope = !rules->scope;
    for (size_t i = 0; i < b->signals; i++) {
        const afe_trace_signal *signal = &b->signal[i];
        if (!is_in_scope(b, signal)) continue;
        any_in_scope = true;
        if (!suits(b, signal, AFE_SHP)) continue;
        const afe_name_words name = afe_split_name(signal->name);
        const afe_name_words label = afe_split_name(signal->label ? signal->label : "");
        for (int k = 0; k < opens; k++) {
            int fit = fit_by_name(b, signal, &name, open[k]);
            if (!fit && label.words) fit = fit_by_name(b, signal, &label, open[k]);
            if (!afe_binder_offer(b, &b->found[open[k]], fit, i, 0)) return false;
        }
    }
    if (any_in_scope) return true;
    afe_fault_set(b->fault, "%s has no signal in a scope '%.200s'", afe_trace_facts_of(rules->trace)->name,
                  rules->scope);
    return afe_scenario_blame(rules->scenario, "timing.scope", b->fault);
}

static bool has_own_signal(const afe_binder *b, int channel) {
    for (int pin = channel * AFE_CHANNEL_B; pin < channel * AFE_CHANNEL_B + AFE_PIN_COUNT; pin++)
        if (b->found[pin].count && (b->key[pin] || b->found[pin].fit == AFE_FIT_EXACT)) return true;
    return false;
}

/* Beside sl_a and sl_b, an sck without a suffix serves both channels. */
static bool share_unsuffixed(afe_binder *b) {
    if (!has_own_signal(b, 0) || !has_own_signal(b, 1)) return true;
    for (int pin = 0; pin < AFE_PIN_COUNT; pin++) {
        const afe_candidates *list = &b->found[pin];
        if (b->key[pin] || b->key[AFE_CHANNEL_B + pin] || list->fit != AFE_FIT_UNSUFFIXED) continue;
        if (b->found[AFE_CHANNEL_B + pin].count) continue;
        for (size_t i = 0; i < list->count; i++)
            if (!afe_binder_offer(b, &b->found[AFE_CHANNEL_B + pin], list->fit, list->item[i].signal, 0)) return false;
    }
    return true;
}

/* A lone flash_sck or sclk is more likely another device's. */
static void drop_stray_serial(afe_binder *b, int channel) {
    const int first = channel * AFE_CHANNEL_B + AFE_SL, last = channel * AFE_CHANNEL_B + AFE_SDATA;
    bool whole = true;
    for (int pin = first; pin <= last; pin++) whole &= b->found[pin].count || b->key[pin];
    for (int pin = first; pin <= last && !whole; pin++)
        if (!b->key[pin] && b->found[pin].fit == AFE_FIT_LOOSE) b->found[pin].count = 0;
}

/* ---- One net, or two candidates ---- */

bool afe_scope_is_below(const char *scope, const char *outer) {
    const size_t length = strlen(outer);
    return length ? strncmp(scope, outer, length) == 0 && scope[length] == '.' : *scope != '\0';
}

static bool same_net(const afe_binder *b, afe_candidate x, afe_candidate y) {
    return b->signal[x.signal].net == b->signal[y.signal].net && x.bit == y.bit;
}

/* The outermost scope in which the candidate's net is seen, under any name. */
static const char *home_of(const afe_binder *b, afe_candidate c) {
    const char *home = b->signal[c.signal].scope;
    for (const afe_trace_signal *signal = b->signal; signal < b->signal + b->signals; signal++)
        if (signal->net == b->signal[c.signal].net && strlen(signal->scope) < strlen(home)) home = signal->scope;
    return home;
}

/* One candidate for each net: the outermost. Returns how many there are, up to `room`. */
static size_t distinct_nets(const afe_binder *b, const afe_candidates *list, afe_candidate *net, size_t room) {
    size_t nets = 0;
    for (size_t at = 0; at < list->count; at++) {
        const afe_candidate *c = &list->item[at];
        size_t i = 0;
        while (i < nets && !same_net(b, net[i], *c)) i++;
        if (i == room) break;
        if (i == nets || strlen(b->signal[c->signal].scope) < strlen(b->signal[net[i].signal].scope)) net[i] = *c;
        nets += i == nets;
    }
    return nets;
}

/* Many simulators give a port its own identifier code. Such a copy lies below the net that it is wired to, which goes
 * first. That their values agree is seen as the trace is read. */
static bool order_as_copies(const afe_binder *b, afe_candidate *net, size_t nets) {
    const char *home = home_of(b, net[0]);
    for (size_t i = 1; i < nets; i++) {
        const char *other = home_of(b, net[i]);
        if (strlen(other) >= strlen(home)) continue;
        const afe_candidate outer = net[i];
        net[i] = net[0];
        net[0] = outer;
        home = other;
    }
    for (size_t i = 1; i < nets; i++) {
        const afe_trace_signal *copy = &b->signal[net[i].signal];
        if (!afe_scope_is_below(copy->scope, home) || copy->kind != b->signal[net[0].signal].kind) return false;
    }
    return true;
}

static bool are_one_net(const afe_binder *b, afe_candidate *net, size_t nets) {
    return nets == 1 || (nets > 1 && nets <= 1 + AFE_COPIES_MAX && order_as_copies(b, net, nets));
}

bool afe_binder_is_decided(const afe_binder *b, int target) {
    afe_candidate net[AFE_COPIES_MAX + 2];
    return are_one_net(b, net, distinct_nets(b, &b->found[target], net, AFE_COUNT(net)));
}

static void advise(const afe_part *part, int target, afe_fault *fault) {
    afe_fault_append(fault, "; choose one with --pin %s=SIGNAL, or a scope for all pins with timing.scope",
                     afe_target_name(part, target));
}

static bool refuse_candidates(afe_binder *b, int target) {
    const afe_binding_rules *rules = &b->binding->rules;
    afe_candidate net[LISTED + 1];
    const size_t nets = distinct_nets(b, &b->found[target], net, AFE_COUNT(net));
    afe_fault_set(b->fault, "%s: more than one signal could be %s:", afe_trace_facts_of(rules->trace)->name,
                  afe_target_name(b->part, target));
    for (size_t i = 0; i < nets; i++)
        afe_fault_append(b->fault, "%s %.110s", i ? "," : "",
                         i < LISTED ? spell(&b->signal[net[i].signal], net[i].bit, &b->path) : "...");
    if (b->key[target]) {
        afe_fault_append(b->fault, "; give more of its path");
        return afe_scenario_blame(rules->scenario, b->key[target], b->fault);
    }
    advise(b->part, target, b->fault);
    afe_note(rules->doubts, "%s", b->fault->text);
    return rules->doubts != NULL;
}

static bool add_taps(afe_binder *b, int target) {
    afe_binding *binding = b->binding;
    afe_candidate net[AFE_COPIES_MAX + 2];
    const size_t nets = distinct_nets(b, &b->found[target], net, AFE_COUNT(net));
    if (!nets) return true;
    if (!are_one_net(b, net, nets)) return refuse_candidates(b, target);
    for (size_t i = 0; i < nets; i++)
        binding->tap[binding->taps++] = (afe_tap){net[i].signal, net[i].bit, target, b->inverted[target], i > 0};
    if (target < AFE_TAP_INPUT)
        binding->traced |= AFE_BIT(target);
    else
        binding->inputs |= 1U << (target - AFE_TAP_INPUT);
    return true;
}

static bool bind_all(afe_binder *b) {
    if (!afe_binder_take_requests(b) || !afe_binder_take_inversions(b) || !find_by_names(b) || !share_unsuffixed(b))
        return false;
    for (int channel = 0; channel < b->part->family->channels; channel++) {
        if (!afe_binder_choose_set(b, channel)) return false;
        drop_stray_serial(b, channel);
    }
    for (int target = 0; target < AFE_TAP_TARGETS; target++) {
        if (!add_taps(b, target)) return false;
        if (target < AFE_TAP_INPUT && b->inverted[target]) b->binding->tied_high ^= AFE_BIT(target);
    }
    b->binding->tied_high &= b->binding->tied;
    return true;
}

afe_binding *afe_bind(const afe_binding_rules *rules, afe_fault *fault) {
    afe_binding *binding = calloc(1, sizeof *binding);
    afe_binder *b = calloc(1, sizeof *b);
    bool ok = (binding && b) || afe_fail_memory(fault);
    if (ok) {
        binding->rules = *rules;
        b->binding = binding;
        b->part = rules->part;
        b->signal = afe_trace_signals(rules->trace, &b->signals);
        b->fault = fault;
        ok = bind_all(b);
        for (int target = 0; target < AFE_TAP_TARGETS; target++) free(b->found[target].item);
    }
    free(b);
    if (ok) return binding;
    free(binding);
    return NULL;
}

json_t *afe_binding_json(const afe_binding *binding) {
    size_t count = 0;
    const afe_trace_signal *signal = afe_trace_signals(binding->rules.trace, &count);
    const afe_tap *tap = binding->tap, *const end = tap + binding->taps;
    json_t *object = json_object();
    bool ok = object != NULL;
    for (int target = 0; ok && target < AFE_TAP_TARGETS; target++) {
        afe_trace_path path;
        char text[AFE_WANTED_MAX] = "";
        while (tap < end && tap->target < target) tap++;
        if (tap < end && tap->target == target)
            snprintf(text, sizeof text, "%s%.1000s", tap->inverted ? "~" : "",
                     spell(&signal[tap->signal], tap->bit, &path));
        else if (target < AFE_TAP_INPUT && binding->tied & AFE_BIT(target))
            text[0] = binding->tied_high & AFE_BIT(target) ? '1' : '0';
        if (*text) ok = afe_json_put(object, afe_target_name(binding->rules.part, target), afe_json_text(text));
    }
    return afe_json_if(ok, object);
}

void afe_binding_explain_copy(const afe_binding *binding, const afe_tap *copy, afe_fault *fault) {
    size_t count = 0;
    const afe_trace_signal *signal = afe_trace_signals(binding->rules.trace, &count);
    afe_trace_path path;
    const afe_tap *leader = copy;
    while (leader->copy) leader--;
    afe_fault_append(fault, ", so more than one signal could be %s: %.300s",
                     afe_target_name(binding->rules.part, copy->target),
                     spell(&signal[leader->signal], leader->bit, &path));
    for (const afe_tap *tap = leader + 1; tap < binding->tap + binding->taps && tap->copy; tap++)
        if (tap == copy || tap - leader < 3)
            afe_fault_append(fault, ", %.110s", spell(&signal[tap->signal], tap->bit, &path));
    advise(binding->rules.part, copy->target, fault);
}
