#include "sim/binding/probes.h"

#include "models/base/names.h"
#include "sim/binding/signal_names.h"

#include <stdlib.h>
#include <string.h>

const char *const afe_probe_keys[] = {"receiver.clock", "receiver.enable", "receiver.valid", "receiver.data"};

afe_pin afe_probe_pin(const afe_part *part, int probe) {
    const afe_pins used = afe_all_channels(part, part->family->inputs | AFE_SENSOR_PINS) | AFE_SERIAL_PINS
                                                                                               << AFE_CHANNEL_B;
    afe_pin pin = 2 * AFE_CHANNEL_B - 1;
    while (pin > 0 && (used & AFE_BIT(pin) || probe-- > 0)) pin--;
    return pin;
}

afe_pins afe_probe_pins(const afe_part *part) {
    afe_pins pins = 0;
    for (int probe = 0; probe < AFE_PROBES; probe++) pins |= AFE_BIT(afe_probe_pin(part, probe));
    return pins;
}

afe_pin afe_receiver_clock_pin(const afe_part *part, const char *name) {
    const afe_pins inputs = afe_all_channels(part, part->family->inputs);
    for (afe_pin pin = 0; pin < 2 * AFE_CHANNEL_B; pin++)
        if (inputs & AFE_BIT(pin) &&
            (afe_same_name(name, afe_pin_name(part, pin)) || afe_same_name(name, afe_pin_name(afe_part_at(0), pin))))
            return pin;
    return -1;
}

typedef struct {
    afe_binding *binding;
    size_t taps, signals;
    const afe_trace_signal *signal;
    afe_trace_path path;
} search;

/* A bus that was dumped bit by bit has a signal for each, which all fit its name. */
static int fit_of(search *s, size_t index, const char *wanted, bool bus) {
    afe_trace_path_of(&s->signal[index], &s->path);
    if (bus && s->signal[index].indexed) *strrchr(s->path.text, '[') = '\0';
    return s->signal[index].kind == AFE_TRACE_OTHER ? 0 : afe_path_fit(s->path.text, wanted);
}

/* The best fit; among equals, the outermost. */
static bool find_signal(search *s, const char *wanted, bool bus, size_t *found, afe_fault *fault) {
    int best = 0;
    afe_nearest nearest = {.wanted = strrchr(wanted, '.') ? strrchr(wanted, '.') + 1 : wanted};
    for (size_t i = 0; i < s->signals; i++) {
        const int fit = fit_of(s, i, wanted, bus);
        if (fit > best || (fit && fit == best && strlen(s->signal[i].scope) < strlen(s->signal[*found].scope))) {
            best = fit;
            *found = i;
        }
    }
    for (size_t i = 0; !best && i < s->signals && i < 100000; i++) afe_nearest_offer(&nearest, "", s->signal[i].name);
    if (!best)
        return afe_fail(fault, "%s has no signal '%.200s'; the nearest name is %s (`afesim inspect` lists them all)",
                        afe_trace_facts_of(s->binding->rules.trace)->name, wanted, nearest.best);
    const afe_trace_signal *chosen = &s->signal[*found];
    for (size_t i = 0; i < s->signals; i++) {
        const afe_trace_signal *other = &s->signal[i];
        const bool same = other->net == chosen->net || (other->indexed && strcmp(other->scope, chosen->scope) == 0);
        if (same || fit_of(s, i, wanted, bus) != best) continue;
        afe_fault_set(fault, "'%.200s' could be %.300s", wanted, afe_trace_path_of(chosen, &s->path));
        afe_fault_append(fault, " or %.300s; give more of its path", afe_trace_path_of(other, &s->path));
        return false;
    }
    return true;
}

static bool add_tap(search *s, size_t signal, uint32_t bit, int probe, afe_fault *fault) {
    afe_binding *binding = s->binding;
    if (s->taps == AFE_COUNT(binding->tap)) return afe_fail(fault, "too many signals are bound");
    binding->tap[s->taps++] =
        (afe_tap){.signal = signal, .bit = bit, .target = afe_probe_pin(binding->rules.part, probe)};
    return true;
}

static bool bind_bus(search *s, size_t found, afe_fault *fault) {
    const afe_trace_signal *bus = &s->signal[found];
    if (bus->kind != AFE_TRACE_LOGIC && !bus->indexed)
        return afe_fail(fault, "%.300s is not a vector of bits", afe_trace_path_of(bus, &s->path));
    bool ok = true;
    for (uint32_t bit = 0; ok && !bus->indexed && bit < bus->width && bit < AFE_PROBE_DATA_BITS; bit++)
        ok = add_tap(s, found, bit, AFE_PROBE_DATA + (int)bit, fault);
    for (size_t i = 0; ok && bus->indexed && i < s->signals; i++) {
        const afe_trace_signal *each = &s->signal[i];
        if (each->indexed && each->left >= 0 && each->left < AFE_PROBE_DATA_BITS &&
            strcmp(each->name, bus->name) == 0 && strcmp(each->scope, bus->scope) == 0)
            ok = add_tap(s, i, 0, AFE_PROBE_DATA + each->left, fault);
    }
    return ok;
}

static bool bind_probe(search *s, int probe, const char *wanted, afe_fault *fault) {
    size_t found = 0;
    if (!find_signal(s, wanted, probe == AFE_PROBE_DATA, &found, fault)) return false;
    if (probe == AFE_PROBE_DATA) return bind_bus(s, found, fault);
    if (s->signal[found].kind == AFE_TRACE_LOGIC && s->signal[found].width != 1)
        return afe_fail(fault, "%.300s has %u bits, but this takes a single one",
                        afe_trace_path_of(&s->signal[found], &s->path), s->signal[found].width);
    return add_tap(s, found, 0, probe, fault);
}

/* With no sensor model most parts need no HD or VD, but the raster is measured by them where they lie beside DATACLK.
 */
static void bind_syncs(afe_binding *binding, size_t *taps) {
    const afe_part *part = binding->rules.part;
    size_t count = 0;
    const afe_trace_signal *signal = afe_trace_signals(binding->rules.trace, &count);
    const afe_tap *clock = binding->tap;
    while (clock < binding->tap + binding->taps && clock->target != AFE_DATACLK) clock++;
    if (clock == binding->tap + binding->taps || binding->rules.for_sensor || part->family->inputs & AFE_BIT(AFE_HD))
        return;
    for (afe_pin pin = AFE_HD; pin <= AFE_VD; pin++) {
        size_t fits = 0, found = 0;
        for (size_t i = 0; i < count; i++) {
            if (signal[i].kind != AFE_TRACE_LOGIC || signal[i].width != 1 || signal[i].indexed ||
                signal[i].incidental || strcmp(signal[i].scope, signal[clock->signal].scope) != 0)
                continue;
            const afe_name_words name = afe_split_name(signal[i].name);
            if (afe_name_fit(&name, part, pin) <= AFE_FIT_LOOSE) continue;
            fits++;
            found = i;
        }
        if (fits == 1 && *taps < AFE_COUNT(binding->tap))
            binding->tap[(*taps)++] = (afe_tap){.signal = found, .target = pin};
    }
}

bool afe_bind_probes(afe_binding *binding, size_t *taps, afe_fault *fault) {
    const afe_binding_rules *rules = &binding->rules;
    *taps = binding->taps;
    bind_syncs(binding, taps);
    if (!afe_scenario_has(rules->scenario, "receiver")) return true;
    search *s = calloc(1, sizeof *s);
    if (!s) return afe_fail_memory(fault);
    s->binding = binding;
    s->taps = *taps;
    s->signal = afe_trace_signals(rules->trace, &s->signals);
    bool ok = true;
    for (int probe = 0; ok && probe <= AFE_PROBE_DATA; probe++) {
        const char *wanted = afe_scenario_take_text(rules->scenario, afe_probe_keys[probe]);
        if (!wanted || !*wanted || (probe == AFE_PROBE_CLOCK && afe_receiver_clock_pin(rules->part, wanted) >= 0))
            continue;
        ok = bind_probe(s, probe, wanted, fault) || afe_scenario_blame(rules->scenario, afe_probe_keys[probe], fault);
    }
    *taps = s->taps;
    free(s);
    return ok;
}
