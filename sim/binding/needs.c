#include "sim/binding/binding.h"

#include "models/source.h"
#include "sim/binding/signal_names.h"

#include <string.h>

typedef struct {
    char text[256];
} pin_list;

static pin_list list_pins(const afe_part *part, afe_pins pins) {
    pin_list list = {""};
    char *end = list.text;
    for (; pins; pins &= pins - 1) {
        if (end != list.text) end = stpcpy(end, pins & (pins - 1) ? ", " : " and ");
        end = stpcpy(end, afe_pin_name(part, __builtin_ctzll(pins)));
    }
    return list;
}

static afe_pins on_channel(afe_pins pins, int channel) { return channel ? pins << AFE_CHANNEL_B : pins & UINT32_MAX; }

static afe_pins clocks_needed(const afe_chip *chip, int channel) {
    const afe_pins clocks = afe_clocks_in_use(chip, channel);
    return on_channel(clocks | clocks >> AFE_CHANNEL_B, channel);
}

/* The first few names show whether the file was understood at all. */
static void name_signals(const afe_trace *trace, afe_fault *fault) {
    enum { NAMED = 4 };
    size_t count = 0;
    const afe_trace_signal *signal = afe_trace_signals(trace, &count);
    for (size_t i = 0; i < count && i < NAMED; i++)
        afe_fault_append(fault, "%s'%.60s'", i ? ", " : "; the file has ", signal[i].name);
    if (count > NAMED) afe_fault_append(fault, " and %zu more", count - NAMED);
}

/* Finishes a fault that says what is missing. */
static bool refuse(const afe_binding *binding, afe_pins missing, afe_fault *fault) {
    const afe_trace_facts *facts = afe_trace_facts_of(binding->rules.trace);
    afe_fault_append(fault, "; bind %s with --pin %s=SIGNAL (`afesim inspect` lists the signals)",
                     missing & (missing - 1) ? "each" : "it",
                     afe_pin_name(binding->rules.part, __builtin_ctzll(missing)));
    return afe_fail_at(fault, "%s:%zu", facts->name, facts->line);
}

static bool refuse_some(const afe_binding *binding, afe_pins have, afe_pins missing, const char *who,
                        afe_fault *fault) {
    const afe_part *part = binding->rules.part;
    afe_fault_set(fault, "no signal for %s, which %s as well as %s", list_pins(part, missing).text, who,
                  list_pins(part, have).text);
    return refuse(binding, missing, fault);
}

static bool channel_suffices(const afe_binding *binding, const afe_chip *chip, int channel, bool mode_may_change,
                             afe_fault *fault) {
    const afe_part *part = binding->rules.part;
    const afe_pins bound = binding->traced | binding->tied, serial = on_channel(AFE_SERIAL_PINS, channel);
    const afe_pins sync = part->family->inputs & AFE_BIT(AFE_CLI) ? AFE_BIT(AFE_HD) | AFE_BIT(AFE_VD) : 0;
    const afe_pins have = binding->traced & on_channel(AFE_CHIP_CLOCKS | sync, channel);
    const afe_pins missing = clocks_needed(chip, channel) & ~bound;
    const bool aux_possible = mode_may_change && afe_part_role(part, AFE_R_INPUT) && (bound & serial) == serial &&
                              (bound & on_channel(AFE_BIT(AFE_DATACLK), channel));
    return !have || !missing || aux_possible || refuse_some(binding, have, missing, "this mode needs", fault);
}

bool afe_binding_suffices(const afe_binding *binding, const afe_chip *chip, bool mode_may_change, afe_fault *fault) {
    const afe_part *part = binding->rules.part;
    const afe_pins bound = binding->traced | binding->tied;
    bool runs = binding->traced & afe_all_channels(part, AFE_CHIP_CLOCKS);
    for (int channel = 0; channel < part->family->channels; channel++) {
        if (!channel_suffices(binding, chip, channel, mode_may_change, fault)) return false;
        const afe_pins serial = on_channel(AFE_SERIAL_PINS, channel), have = binding->traced & serial;
        runs |= have && (bound & serial) == serial;
        if (!runs && have & (have - 1)) return afe_binding_serial_whole(binding, binding->traced, fault);
    }
    if (!runs) {
        const afe_pins clocks = clocks_needed(chip, 0);
        afe_fault_set(fault, "no signal is named like the %s's pixel clocks (%s) or its serial pins (%s)", part->name,
                      list_pins(part, clocks).text, list_pins(part, AFE_SERIAL_PINS).text);
        name_signals(binding->rules.trace, fault);
        return refuse(binding, clocks, fault);
    }
    afe_pins missing = 0;
    for (int channel = 0; channel < part->family->channels && binding->rules.for_sensor; channel++)
        if (part->family->channels == 1 || bound & clocks_needed(chip, channel))
            missing |=
                on_channel(afe_clocking_needs(&binding->rules.clocking) & ~part->family->outputs, channel) & ~bound;
    if (!missing) return true;
    afe_fault_set(fault, "no signal for %s, which the sensor model needs", list_pins(part, missing).text);
    return refuse(binding, missing, fault);
}

bool afe_binding_serial_whole(const afe_binding *binding, afe_pins moved, afe_fault *fault) {
    for (int channel = 0; channel < binding->rules.part->family->channels; channel++) {
        const afe_pins serial = on_channel(AFE_SERIAL_PINS, channel), active = moved & serial;
        const afe_pins missing = serial & ~binding->traced & ~binding->tied;
        if (!missing || !(active & (active - 1))) continue;
        refuse_some(binding, active, missing, "the serial port needs", fault);
        afe_fault_append(fault, ", or leave another device's signal out with --pin %s=none",
                         afe_pin_name(binding->rules.part, __builtin_ctzll(active)));
        return false;
    }
    return true;
}

static bool is_bound(const afe_binding *binding, const afe_trace_signal *signal, size_t index) {
    for (const afe_tap *tap = binding->tap; tap < binding->tap + binding->taps; tap++)
        if (signal[tap->signal].net == signal[index].net) return true;
    return false;
}

/* One busy signal is the bench's own clock. Three in a scope that move equally often are likely the pixel clocks. */
static const afe_trace_signal *find_three_clocks(const afe_binding *binding) {
    enum { LEAST_CHANGES = 64, KEPT = 256 };
    const afe_trace *trace = binding->rules.trace;
    size_t count = 0, busy[KEPT], kept = 0;
    const afe_trace_signal *signal = afe_trace_signals(trace, &count);
    uint64_t least = LEAST_CHANGES;
    for (const afe_tap *tap = binding->tap; tap < binding->tap + binding->taps; tap++)
        if (least < 3 * afe_trace_changes(trace, tap->signal)) least = 3 * afe_trace_changes(trace, tap->signal);
    for (size_t i = 0; i < count && kept < KEPT; i++) {
        const uint64_t changes = afe_trace_changes(trace, i);
        if (signal[i].kind != AFE_TRACE_LOGIC || signal[i].width != 1 || changes < least) continue;
        size_t alike = 0;
        bool repeated = false;
        for (size_t k = 0; k < kept; k++) {
            const uint64_t other = afe_trace_changes(trace, busy[k]);
            if (strcmp(signal[busy[k]].scope, signal[i].scope) != 0) continue;
            repeated |= signal[busy[k]].net == signal[i].net;
            alike += other + 2 >= changes && changes + 2 >= other;
        }
        if (!repeated && alike >= 2) return &signal[i];
        if (!repeated) busy[kept++] = i;
    }
    return NULL;
}

const afe_trace_signal *afe_binding_unbound_clock(const afe_binding *binding) {
    const afe_trace *trace = binding->rules.trace;
    size_t count = 0;
    const afe_trace_signal *signal = afe_trace_signals(trace, &count);
    if (binding->requested & afe_all_channels(binding->rules.part, AFE_CHIP_CLOCKS)) return NULL;
    for (size_t i = 0; i < count; i++) {
        if (signal[i].incidental || signal[i].kind == AFE_TRACE_OTHER || signal[i].width > 4) continue;
        const uint64_t changes = afe_trace_samples(trace) ? 0 : afe_trace_changes(trace, i); /* 0: not counted */
        if ((changes == 0 || changes > 4) && afe_names_pixel_clock(signal[i].name) && !is_bound(binding, signal, i))
            return &signal[i];
    }
    return afe_trace_samples(trace) ? NULL : find_three_clocks(binding);
}

void afe_binding_note_open(const afe_binding *binding, const afe_chip *chip, const afe_notes *notes) {
    const afe_part *part = binding->rules.part;
    const afe_pins bound = binding->traced | binding->tied;
    afe_pins open = 0;
    for (int channel = 0; channel < part->family->channels; channel++) {
        const afe_pins serial = on_channel(AFE_SERIAL_PINS, channel);
        const afe_pins levels = part->family->inputs & ~(AFE_CHIP_CLOCKS | AFE_SERIAL_PINS | AFE_BIT(AFE_STBY));
        if (bound & clocks_needed(chip, channel)) open |= on_channel(levels, channel) & ~bound;
        if (bound & serial) open |= serial & ~bound;
    }
    if (open)
        afe_note(notes, "%s has no signal for %s: left open, and so inactive",
                 afe_trace_facts_of(binding->rules.trace)->name, list_pins(part, open).text);
}
