#include "sim/hosts/glue/vpi_signals.h"

#include <stddef.h>

enum { vpiType = 1, vpiSize = 4, vpiIntegerVar = 25, vpiNet = 36, vpiReg = 48, vpiInternalScope = 92, vpiBitVar = 620 };

vpiHandle vpi_handle_by_name(const char *name, vpiHandle scope);

static vpiHandle signal_in(vpiHandle scope, const char *name) {
    char path[2048];
    snprintf(path, sizeof path, "%s%s%s", scope ? vpi_get_str(vpiFullName, scope) : "", scope ? "." : "", name);
    vpiHandle found = vpi_handle_by_name(path, NULL);
    const int32_t type = found ? vpi_get(vpiType, found) : 0;
    return type == vpiNet || type == vpiReg || type == vpiIntegerVar || type == vpiBitVar ? found : NULL;
}

/* Counts the signals of that name in the scopes below, and in theirs where a scope has none. */
static int find_below(vpiHandle scope, const char *name,
                      vpiHandle *found) { // NOLINT(misc-no-recursion): as deep as the design
    vpiHandle scopes = vpi_iterate(scope ? vpiInternalScope : vpiModule, scope);
    int count = 0;
    for (vpiHandle each = NULL; scopes && (each = vpi_scan(scopes));) {
        vpiHandle signal = signal_in(each, name);
        if (signal) *found = signal;
        count += signal ? 1 : find_below(each, name, found);
    }
    return count;
}

/* As Verilog resolves a name: from the scope that holds the chip outwards. Then by a unique end of its path. */
static int find_signal(vpiHandle scope, const char *name, vpiHandle *found) {
    do {
        scope = vpi_handle(vpiScope, scope);
        *found = signal_in(scope, name);
    } while (scope && !*found);
    return *found ? 1 : find_below(NULL, name, found);
}

static void give(const afe_vpi_signal *signal) {
    s_vpi_value value = {.format = vpiVectorVal};
    s_vpi_time time = {.type = vpiSimTime};
    vpi_get_time(NULL, &time);
    vpi_get_value(signal->handle, &value);
    const s_vpi_vecval bits = *value.value.vector;
    afe_live_give_signal(signal->chip, (afe_time)(((uint64_t)time.high << 32 | time.low) * (uint64_t)signal->tick),
                         signal->probe, signal->width, bits.aval ^ bits.bval, bits.bval);
}

static int32_t on_change(s_cb_data *data) {
    give(data->user_data);
    return 0;
}

void afe_vpi_follow_signals(afe_instance *chip, vpiHandle scope, afe_time tick,
                            afe_vpi_signal signal[AFE_PROBE_DATA + 1]) {
    for (int probe = 0; probe <= AFE_PROBE_DATA && chip->phase == AFE_RUNNING; probe++) {
        const char *name = afe_live_wanted_signal(chip, probe);
        vpiHandle handle = NULL;
        if (!name) continue;
        const int count = find_signal(scope, name, &handle), width = count == 1 ? vpi_get(vpiSize, handle) : 0;
        if (count != 1 || (probe != AFE_PROBE_DATA && width != 1)) {
            afe_fault fault;
            afe_fault_set(&fault,
                          !count      ? "the design has no signal '%.200s' (Icarus drops one that nothing reads)"
                          : count > 1 ? "'%.200s' fits several signals; give more of its path"
                                      : "'%.200s' has several bits, but this takes a single one",
                          name);
            afe_scenario_blame(chip->scenario, afe_probe_keys[probe], &fault);
            afe_live_abort(chip->live, chip->name, &fault);
            vpi_control(vpiFinish, 0);
            return;
        }
        signal[probe] = (afe_vpi_signal){chip, handle, probe, width, tick};
        s_vpi_time time = {.type = vpiSuppressTime};
        s_vpi_value value = {.format = vpiSuppressVal};
        vpi_register_cb(&(s_cb_data){cbValueChange, on_change, handle, &time, &value, 0, &signal[probe]});
        give(&signal[probe]);
    }
}
