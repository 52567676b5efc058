#include "sim/binding/binding.h"

#include "models/base/names.h"
#include "sim/binding/signal_names.h"
#include "sim/io/json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LISTED = 6, WANTED_MAX = 1024 };

typedef struct {
    uint32_t signal, bit;
} candidate;

/* The signals that fit one target best, so far. */
typedef struct {
    candidate *item;
    size_t count, room;
    int fit;
} candidates;

typedef struct {
    afe_binding *binding;
    const afe_part *part;
    const afe_trace_signal *signal;
    size_t signals;
    afe_fault *fault;
    const char *key[AFE_TAP_TARGETS]; /* the timing.pins.* that names it */
    candidates found[AFE_TAP_TARGETS];
    bool inverted[AFE_TAP_TARGETS];
    afe_trace_path path;
} binder;

static bool is_open_to(const afe_binding_rules *rules, int target) {
    const afe_family *family = rules->part->family;
    if (target >= AFE_TAP_INPUT) return family->analog_inputs >> (target - AFE_TAP_INPUT) & 1;
    const afe_pins sensor = rules->for_sensor ? AFE_SENSOR_PINS & ~family->outputs : 0;
    return afe_all_channels(rules->part, family->inputs | sensor) & AFE_BIT(target);
}

static bool offer(binder *b, candidates *list, int fit, size_t signal, uint32_t bit) {
    if (!fit || fit < list->fit) return true;
    if (fit > list->fit) list->count = 0;
    list->fit = fit;
    if (list->count == list->room) {
        candidate *grown = realloc(list->item, (2 * list->room + 8) * sizeof *grown);
        if (!grown) return afe_fail_memory(b->fault);
        list->item = grown;
        list->room = 2 * list->room + 8;
    }
    list->item[list->count++] = (candidate){(uint32_t)signal, bit};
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

static int fit_by_name(const binder *b, const afe_trace_signal *signal, const afe_name_words *name, int target) {
    const bool analog = target >= AFE_TAP_INPUT;
    if (analog && (signal->kind == AFE_TRACE_LOGIC || b->binding->rules.own_inputs >> (target - AFE_TAP_INPUT) & 1))
        return AFE_FIT_NONE;
    const afe_fit fit = afe_name_fit(name, b->part, target);
    const bool doubtful = signal->indexed || (!analog && signal->kind == AFE_TRACE_REAL);
    return fit && doubtful ? AFE_FIT_LOOSE : (int)fit;
}

static bool find_by_names(binder *b) {
    const afe_binding_rules *rules = &b->binding->rules;
    int open[AFE_TAP_TARGETS], opens = 0;
    for (int target = 0; target < AFE_TAP_TARGETS; target++)
        if (is_open_to(rules, target) && !b->key[target]) open[opens++] = target;
    bool any_in_scope = !rules->scope;
    for (size_t i = 0; i < b->signals; i++) {
        const afe_trace_signal *signal = &b->signal[i];
        if (rules->scope && !afe_scope_within(signal->scope, rules->scope)) continue;
        any_in_scope = true;
        if (signal->incidental || signal->kind == AFE_TRACE_OTHER) continue;
        if (signal->kind == AFE_TRACE_LOGIC && signal->width != 1) continue;
        const afe_name_words name = afe_split_name(signal->name);
        for (int k = 0; k < opens; k++)
            if (!offer(b, &b->found[open[k]], fit_by_name(b, signal, &name, open[k]), i, 0)) return false;
    }
    if (any_in_scope) return true;
    afe_fault_set(b->fault, "%s has no signal in a scope '%.200s'", afe_trace_facts_of(rules->trace)->name,
                  rules->scope);
    return afe_scenario_blame(rules->scenario, "timing.scope", b->fault);
}

static bool has_own_signal(const binder *b, int channel) {
    for (int pin = channel * AFE_CHANNEL_B; pin < channel * AFE_CHANNEL_B + AFE_PIN_COUNT; pin++)
        if (b->found[pin].count && (b->key[pin] || b->found[pin].fit == AFE_FIT_FIRM)) return true;
    return false;
}

/* Beside sl_a and sl_b, a plain sck serves both channels. */
static bool share_unsuffixed(binder *b) {
    if (!has_own_signal(b, 0) || !has_own_signal(b, 1)) return true;
    for (int pin = 0; pin < AFE_PIN_COUNT; pin++) {
        const candidates *list = &b->found[pin];
        if (b->key[pin] || b->key[AFE_CHANNEL_B + pin] || list->fit != AFE_FIT_UNSUFFIXED) continue;
        if (b->found[AFE_CHANNEL_B + pin].count) continue;
        for (size_t i = 0; i < list->count; i++)
            if (!offer(b, &b->found[AFE_CHANNEL_B + pin], list->fit, list->item[i].signal, 0)) return false;
    }
    return true;
}

/* A lone flash_sck or sclk is more likely another device's. */
static void drop_stray_serial(binder *b, int channel) {
    const int first = channel * AFE_CHANNEL_B + AFE_SL, last = channel * AFE_CHANNEL_B + AFE_SDATA;
    bool whole = true;
    for (int pin = first; pin <= last; pin++) whole &= b->found[pin].count || b->key[pin];
    for (int pin = first; pin <= last && !whole; pin++)
        if (!b->key[pin] && b->found[pin].fit == AFE_FIT_LOOSE) b->found[pin].count = 0;
}

/* ---- By what the user wrote ---- */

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
static bool refuse_wanted(binder *b, int target, const char *wanted, const afe_trace_signal *misfit) {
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

static bool find_wanted(binder *b, int target, const char *wanted) {
    char vector[WANTED_MAX];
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
        if (usable && !offer(b, &b->found[target], fit, i, bit)) return false;
    }
    return b->found[target].count || refuse_wanted(b, target, wanted, misfit);
}

static bool find_target(binder *b, const char *name, int *found) {
    const afe_binding_rules *rules = &b->binding->rules;
    const afe_name_words words = afe_split_name(name);
    for (*found = 0; *found < AFE_TAP_TARGETS; ++*found)
        if (is_open_to(rules, *found) && afe_name_fit(&words, b->part, *found) > AFE_FIT_LOOSE) return true;
    afe_fault_set(b->fault, "the %s has no input pin '%.80s'; it has", b->part->name, name);
    for (int target = 0, count = 0; target < AFE_TAP_TARGETS; target++)
        if (is_open_to(rules, target))
            afe_fault_append(b->fault, "%s %s", count++ ? "," : "", afe_target_name(b->part, target));
    if (!rules->for_sensor && AFE_SENSOR_PINS & ~b->part->family->outputs & AFE_BIT(AFE_RG))
        afe_fault_append(b->fault, " (the sensor model's clocks are bound only in a scenario with a sensor)");
    return false;
}

static bool take_request(binder *b, const char *key, const char *pin, const char *wanted) {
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
    const bool constant = strcmp(wanted, "0") == 0 || strcmp(wanted, "1") == 0;
    if (target < AFE_TAP_INPUT) binding->tied &= ~AFE_BIT(target);
    if (afe_same_name(wanted, "none") || afe_same_name(wanted, "open")) return true;
    if (!*wanted) return afe_fail(b->fault, "give a signal, 0, 1 or none");
    if (target >= AFE_TAP_INPUT) {
        if (constant || b->inverted[target]) return afe_fail(b->fault, "an analog input takes a real signal, or none");
        if (binding->rules.own_inputs >> (target - AFE_TAP_INPUT) & 1)
            return afe_fail(b->fault, "%s has another source in this run already", afe_target_name(b->part, target));
    }
    if (!constant) return find_wanted(b, target, wanted);
    binding->tied |= AFE_BIT(target);
    binding->tied_high = (binding->tied_high & ~AFE_BIT(target)) | (afe_pins)(*wanted == '1') << target;
    return true;
}

static bool take_requests(binder *b) {
    afe_scenario *scenario = b->binding->rules.scenario;
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        const char *pin = afe_after_prefix(key, "timing.pins.");
        if (pin && afe_scenario_take_text(scenario, key) && !take_request(b, key, pin, value))
            return afe_scenario_blame(scenario, key, b->fault);
    }
    return true;
}

static bool take_inversions(binder *b) {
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

/* ---- One net, or two candidates ---- */

static bool is_below(const char *scope, const char *outer) {
    const size_t length = strlen(outer);
    return length ? strncmp(scope, outer, length) == 0 && scope[length] == '.' : *scope != '\0';
}

static bool same_net(const binder *b, candidate x, candidate y) {
    return b->signal[x.signal].net == b->signal[y.signal].net && x.bit == y.bit;
}

/* The outermost scope in which the candidate's net is seen, under any name. */
static const char *home_of(const binder *b, candidate c) {
    const char *home = b->signal[c.signal].scope;
    for (const afe_trace_signal *signal = b->signal; signal < b->signal + b->signals; signal++)
        if (signal->net == b->signal[c.signal].net && strlen(signal->scope) < strlen(home)) home = signal->scope;
    return home;
}

/* One candidate for each net: the outermost. Returns how many there are, up to `room`. */
static size_t distinct_nets(const binder *b, const candidates *list, candidate *net, size_t room) {
    size_t nets = 0;
    for (size_t at = 0; at < list->count; at++) {
        const candidate *c = &list->item[at];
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
static bool order_as_copies(const binder *b, candidate *net, size_t nets) {
    const char *home = home_of(b, net[0]);
    for (size_t i = 1; i < nets; i++) {
        const char *other = home_of(b, net[i]);
        if (strlen(other) >= strlen(home)) continue;
        const candidate outer = net[i];
        net[i] = net[0];
        net[0] = outer;
        home = other;
    }
    for (size_t i = 1; i < nets; i++) {
        const afe_trace_signal *copy = &b->signal[net[i].signal];
        if (!is_below(copy->scope, home) || copy->kind != b->signal[net[0].signal].kind) return false;
    }
    return true;
}

static void advise(const afe_part *part, int target, afe_fault *fault) {
    afe_fault_append(fault, "; choose one with --pin %s=SIGNAL, or a scope for all pins with timing.scope",
                     afe_target_name(part, target));
}

static bool refuse_candidates(binder *b, int target) {
    const afe_binding_rules *rules = &b->binding->rules;
    candidate net[LISTED + 1];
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

static bool add_taps(binder *b, int target) {
    afe_binding *binding = b->binding;
    candidate net[AFE_COPIES_MAX + 2];
    const size_t nets = distinct_nets(b, &b->found[target], net, AFE_COUNT(net));
    if (!nets) return true;
    if (nets > 1 && (nets > 1 + AFE_COPIES_MAX || !order_as_copies(b, net, nets))) return refuse_candidates(b, target);
    for (size_t i = 0; i < nets; i++)
        binding->tap[binding->taps++] = (afe_tap){net[i].signal, net[i].bit, target, b->inverted[target], i > 0};
    if (target < AFE_TAP_INPUT)
        binding->traced |= AFE_BIT(target);
    else
        binding->inputs |= 1U << (target - AFE_TAP_INPUT);
    return true;
}

static bool bind_all(binder *b) {
    if (!take_requests(b) || !take_inversions(b) || !find_by_names(b) || !share_unsuffixed(b)) return false;
    for (int channel = 0; channel < b->part->family->channels; channel++) drop_stray_serial(b, channel);
    for (int target = 0; target < AFE_TAP_TARGETS; target++) {
        if (!add_taps(b, target)) return false;
        if (target < AFE_TAP_INPUT && b->inverted[target]) b->binding->tied_high ^= AFE_BIT(target);
    }
    b->binding->tied_high &= b->binding->tied;
    return true;
}

afe_binding *afe_bind(const afe_binding_rules *rules, afe_fault *fault) {
    afe_binding *binding = calloc(1, sizeof *binding);
    binder *b = calloc(1, sizeof *b);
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
        char text[WANTED_MAX] = "";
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
