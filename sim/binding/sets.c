/* Where names alone do not decide, one prefix and suffix may pick a signal for every pixel clock: shpa, shda, dataclka.
 */
#include "sim/binding/binder.h"

#include <stdlib.h>
#include <string.h>

enum { SET_PINS = 3, SETS_MAX = 256, SETS_LISTED = 4 };

/* The signals of one scope that have one prefix and suffix. */
typedef struct {
    afe_affix affix;
    const char *scope;
    const afe_trace_signal *member[SET_PINS];
    size_t members;
    afe_fit fit; /* the worst member's */
} set;

typedef struct {
    int target[SET_PINS];
    size_t targets, count;
    set set[SETS_MAX];
} search;

static bool same_affix(const afe_affix *a, const afe_affix *b) { return strcmp(a->text, b->text) == 0; }

static void add_member(search *s, const afe_trace_signal *signal, size_t pin, const afe_affix *affix, afe_fit fit) {
    set *into = s->set;
    while (into < s->set + s->count && !(same_affix(&into->affix, affix) && strcmp(into->scope, signal->scope) == 0))
        into++;
    if (into == s->set + SETS_MAX) return;
    if (into == s->set + s->count) s->set[s->count++] = (set){.affix = *affix, .scope = signal->scope, .fit = fit};
    into->members += !into->member[pin];
    into->member[pin] = signal;
    if (fit < into->fit) into->fit = fit;
}

/* Leaves only the full sets of the best fit. False if there were too many to be sure. */
static bool find_sets(const afe_binder *b, search *s) {
    for (const afe_trace_signal *signal = b->signal; signal < b->signal + b->signals; signal++) {
        if (!afe_binder_may_name(b, signal, s->target[0])) continue;
        for (size_t pin = 0; pin < s->targets; pin++) {
            afe_affix affix;
            const afe_fit fit = afe_name_affix(signal, b->part, s->target[pin], &affix);
            if (fit) add_member(s, signal, pin, &affix, fit);
        }
    }
    if (s->count == SETS_MAX) return false;
    afe_fit best = AFE_FIT_NONE;
    size_t kept = 0;
    for (size_t i = 0; i < s->count; i++) {
        if (s->set[i].members < s->targets || s->set[i].fit < best) continue;
        if (s->set[i].fit > best) kept = 0;
        best = s->set[i].fit;
        s->set[kept++] = s->set[i];
    }
    s->count = kept;
    return true;
}

/* The same nets under other names, or the ports that they are wired to. */
static bool repeats(const search *s, const set *other, const set *chosen) {
    bool same_nets = true;
    for (size_t pin = 0; pin < s->targets; pin++) same_nets &= other->member[pin]->net == chosen->member[pin]->net;
    return same_nets || afe_scope_is_below(other->scope, chosen->scope);
}

static void list_members(afe_binder *b, const search *s, const set *listed, afe_fault *text) {
    for (size_t pin = 0; pin < s->targets; pin++)
        afe_fault_append(text, "%s%.60s", pin ? ", " : "", afe_trace_path_of(listed->member[pin], &b->path));
}

static bool refuse_sets(afe_binder *b, const search *s, const set *chosen) {
    const afe_binding_rules *rules = &b->binding->rules;
    afe_fault_set(b->fault, "%s: more than one signal could be %s, and more than one set has all the pixel clocks: (",
                  afe_trace_facts_of(rules->trace)->name, afe_target_name(b->part, s->target[0]));
    list_members(b, s, chosen, b->fault);
    for (size_t i = 0, listed = 1; i < s->count && listed < SETS_LISTED; i++) {
        if (repeats(s, &s->set[i], chosen)) continue;
        afe_fault_append(b->fault, ") and (");
        list_members(b, s, &s->set[i], b->fault);
        listed++;
    }
    afe_fault_append(b->fault, "); choose with --pin %s=SIGNAL and so on, or with timing.scope",
                     afe_target_name(b->part, s->target[0]));
    afe_note(rules->doubts, "%s", b->fault->text);
    return rules->doubts != NULL;
}

/* The set's own signal for any pin, where it has one, replaces the other candidates. */
static bool take_members(afe_binder *b, const set *chosen, int target) {
    bool any = false;
    for (size_t i = 0; i < b->signals; i++) {
        const afe_trace_signal *signal = &b->signal[i];
        afe_affix affix;
        if (strcmp(signal->scope, chosen->scope) != 0 || !afe_binder_may_name(b, signal, target) ||
            !afe_name_affix(signal, b->part, target, &affix) || !same_affix(&affix, &chosen->affix))
            continue;
        if (!any) b->found[target] = (afe_candidates){.item = b->found[target].item, .room = b->found[target].room};
        any = true;
        if (!afe_binder_offer(b, &b->found[target], AFE_FIT_EXACT, i, 0)) return false;
    }
    return true;
}

static bool use_set(afe_binder *b, const search *s, const set *chosen, int channel) {
    const afe_binding_rules *rules = &b->binding->rules;
    for (int target = 0; target < AFE_TAP_TARGETS; target++) {
        const int of = target < AFE_TAP_INPUT ? target / AFE_CHANNEL_B : target == AFE_TAP_INPUT + AFE_CCDIN_B;
        if (of == channel && afe_binder_has_target(rules, target) && !b->key[target] &&
            !take_members(b, chosen, target))
            return false;
    }
    /* Sets below it are taken for its ports, so they must agree with it all along. */
    for (const set *other = s->set; other < s->set + s->count; other++)
        for (size_t pin = 0; pin < s->targets; pin++)
            if (!afe_binder_offer(b, &b->found[s->target[pin]], AFE_FIT_EXACT, (size_t)(other->member[pin] - b->signal),
                                  0))
                return false;
    afe_fault text = {.text = ""};
    list_members(b, s, chosen, &text);
    afe_note(rules->notes,
             "%s: the pins are bound to the one full set of pixel clocks with a common prefix or suffix, %s; "
             "--pin chooses others",
             afe_trace_facts_of(rules->trace)->name, text.text);
    return true;
}

static bool choose(afe_binder *b, search *s, int channel) {
    if (!find_sets(b, s) || s->count == 0) return true;
    const set *chosen = s->set;
    for (const set *other = s->set; other < s->set + s->count; other++)
        if (strlen(other->scope) < strlen(chosen->scope)) chosen = other;
    for (const set *other = s->set; other < s->set + s->count; other++)
        if (!repeats(s, other, chosen)) return refuse_sets(b, s, chosen);
    return use_set(b, s, chosen, channel);
}

bool afe_binder_choose_set(afe_binder *b, int channel) {
    static const afe_pin clocks[2][SET_PINS] = {{AFE_SHP, AFE_SHD, AFE_DATACLK}, {AFE_CLI, AFE_HD, AFE_VD}};
    search *s = calloc(1, sizeof *s);
    if (!s) return afe_fail_memory(b->fault);
    bool decided = true;
    for (size_t i = 0; i < SET_PINS; i++) {
        const int target = channel * AFE_CHANNEL_B + (int)clocks[afe_has_timing_core(b->part)][i];
        if (b->key[target]) continue;
        s->target[s->targets++] = target;
        decided &= afe_binder_is_decided(b, target) || (afe_has_timing_core(b->part) && !b->found[target].count);
    }
    const bool ok = decided || s->targets < 2 || choose(b, s, channel);
    free(s);
    return ok;
}
