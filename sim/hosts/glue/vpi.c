/* $afesim_core, for Icarus Verilog. It watches the core's inputs and writes its outputs through callbacks. */
#include "sim/hosts/glue/hdl.h"
#include "sim/hosts/glue/vpi_signals.h"

#include <stdlib.h>
#include <string.h>

enum { MODEL, SETTINGS, INPUTS, ANALOG_INPUTS, OUTPUTS, TEXTS };
enum { PINS, ANALOG0, ANALOG1, ANALOG2, LEVELS, DRIVEN, VOLTS, VIOLATIONS, ERRORS, STATUS, SIGNALS };

/* vvp runs one simulation, and VPI has no other place to keep it. */
static afe_live *simulation;

typedef struct core core;

typedef struct {
    core *owner;
    vpiHandle handle;
} core_signal;

struct core {
    afe_instance *instance;
    core_signal signal[SIGNALS];
    afe_time tick;
    uint32_t high, unknown;
    double analog[3];
    afe_time alarm; /* the earliest wake-up that has been asked for */
    afe_live_state shown;
    afe_vpi_signal receiver[AFE_PROBE_DATA + 1];
};

static void print(void *user, afe_live_message kind, const char *text) {
    (void)user;
    (void)kind;
    vpi_printf("%s\n", text);
}

static afe_time tick_length(void) {
    afe_time tick = 1;
    for (int exponent = vpi_get(vpiTimePrecision, NULL); exponent > -15; exponent--) tick *= 10;
    return tick;
}

static afe_time time_now(afe_time tick) {
    s_vpi_time time = {.type = vpiSimTime};
    vpi_get_time(NULL, &time);
    const uint64_t ticks = (uint64_t)time.high << 32 | time.low;
    afe_time now;
    return __builtin_mul_overflow(ticks, tick, &now) ? AFE_NEVER : now;
}

static void call_back(int32_t reason, int32_t (*routine)(s_cb_data *), void *user, vpiHandle object, int64_t ticks) {
    s_vpi_time time = {object ? vpiSuppressTime : vpiSimTime, (uint32_t)(ticks >> 32), (uint32_t)ticks, 0};
    s_vpi_value value = {.format = vpiSuppressVal};
    s_cb_data request = {reason, routine, object, &time, &value, 0, user};
    vpi_register_cb(&request);
}

static void put_bits(const core *self, int signal, uint64_t high, uint64_t unknown) {
    high |= unknown;
    s_vpi_vecval words[] = {{(uint32_t)high, (uint32_t)unknown}, {(uint32_t)(high >> 32), (uint32_t)(unknown >> 32)}};
    s_vpi_value value = {.format = vpiVectorVal, .value.vector = words};
    vpi_put_value(self->signal[signal].handle, &value, NULL, vpiNoDelay);
}

/* A value that is put may come straight back as an input, so this works on a copy. */
static void show(core *self, afe_live_state state, bool all) {
    const afe_live_state old = self->shown;
    self->shown = state;
    if (all || state.high != old.high || state.unknown != old.unknown)
        put_bits(self, LEVELS, state.high, state.unknown);
    if (all || state.driven != old.driven) put_bits(self, DRIVEN, state.driven, 0);
    if (all || state.violations != old.violations) put_bits(self, VIOLATIONS, state.violations, 0);
    if (all || state.errors != old.errors) put_bits(self, ERRORS, state.errors, 0);
    if (all || state.status != old.status) put_bits(self, STATUS, (uint32_t)state.status, 0);
    if (all || state.volts != old.volts) {
        s_vpi_value value = {.format = vpiRealVal, .value.real = state.volts};
        vpi_put_value(self->signal[VOLTS].handle, &value, NULL, vpiNoDelay);
    }
}

static int32_t on_wake(s_cb_data *data);

/* Outputs change only at a wake-up, which follows that instant's nonblocking assignments, so they race with no clock.
 */
static void wake_at(core *self, afe_time now, afe_time wake) {
    if (wake >= self->alarm) return;
    self->alarm = wake;
    call_back(cbReadWriteSynch, on_wake, self, NULL, afe_ticks_until(now, wake, self->tick));
}

static const afe_live_state *step(core *self, afe_time now) {
    const afe_live_state *state = afe_live_step(self->instance, now, self->high, self->unknown, self->analog);
    if (state->stop) vpi_control(vpiFinish, 0);
    wake_at(self, now, state->wake);
    return state;
}

static int32_t on_wake(s_cb_data *data) {
    core *self = data->user_data;
    const afe_time now = time_now(self->tick);
    if (self->alarm <= now) self->alarm = AFE_NEVER;
    show(self, *step(self, now), false);
    return 0;
}

static void read_input(core *self, ptrdiff_t signal) {
    s_vpi_value value = {.format = signal == PINS ? vpiVectorVal : vpiRealVal};
    vpi_get_value(self->signal[signal].handle, &value);
    if (signal == PINS) {
        self->unknown = value.value.vector->bval;
        self->high = value.value.vector->aval ^ self->unknown;
    } else {
        self->analog[signal - ANALOG0] = value.value.real;
    }
}

static int32_t on_change(s_cb_data *data) {
    core_signal *changed = data->user_data;
    core *self = changed->owner;
    const afe_time now = time_now(self->tick);
    read_input(self, changed - self->signal);
    const afe_live_state *state = step(self, now);
    if (!afe_same_counts_and_volts(state, &self->shown)) wake_at(self, now, now);
    return 0;
}

static int32_t begin(void *unused) {
    (void)unused;
    core *self = vpi_get_userdata(vpi_handle(vpiSysTfCall, NULL));
    if (!self->instance) {
        vpi_control(vpiFinish, 0);
        return 0;
    }
    for (int signal = PINS; signal <= ANALOG2; signal++) {
        read_input(self, signal);
        call_back(cbValueChange, on_change, &self->signal[signal], self->signal[signal].handle, 0);
    }
    show(self, *step(self, time_now(self->tick)), true);
    vpiHandle module = vpi_handle(vpiModule, vpi_handle(vpiScope, vpi_handle(vpiSysTfCall, NULL)));
    afe_vpi_follow_signals(self->instance, module, self->tick, self->receiver);
    return 0;
}

static int32_t release(s_cb_data *data) {
    free(data->user_data);
    return 0;
}

static char *copy_text(vpiHandle argument) {
    s_vpi_value value = {.format = vpiStringVal};
    vpi_get_value(argument, &value);
    return afe_hdl_need(strdup(value.value.str));
}

/* Without a `timescale Icarus counts in seconds, and then every limit is met. */
static void warn_of_missing_timescale(vpiHandle core_scope) {
    static bool warned;
    vpiHandle parent = vpi_handle(vpiModule, vpi_handle(vpiModule, core_scope));
    if (warned || !parent || vpi_get(vpiTimeUnit, parent) < 0) return;
    warned = true;
    vpi_printf("afesim: the time unit of %s is a second. Is a `timescale missing?\n", vpi_get_str(vpiFullName, parent));
}

/* At compile time, so that every instance is known before any starts. */
static int32_t add(void *unused) {
    (void)unused;
    vpiHandle call = vpi_handle(vpiSysTfCall, NULL), arguments = vpi_iterate(vpiArgument, call);
    core *self = afe_hdl_need(calloc(1, sizeof *self));
    char *text[TEXTS];
    for (int i = 0; i < TEXTS; i++) text[i] = copy_text(vpi_scan(arguments));
    for (int i = 0; i < SIGNALS; i++) self->signal[i] = (core_signal){self, vpi_scan(arguments)};
    warn_of_missing_timescale(vpi_handle(vpiScope, call));
    self->tick = tick_length();
    self->alarm = AFE_NEVER;
    self->instance = afe_hdl_add(simulation, text[MODEL], vpi_get_str(vpiFullName, vpi_handle(vpiScope, call)),
                                 text[SETTINGS], text[INPUTS], text[ANALOG_INPUTS], text[OUTPUTS]);
    for (int i = 0; i < TEXTS; i++) free(text[i]);
    vpi_free_object(arguments);
    vpi_put_userdata(call, self);
    call_back(cbEndOfSimulation, release, self, NULL, 0);
    return 0;
}

static int32_t take_plusargs(s_cb_data *unused) {
    (void)unused;
    s_vpi_vlog_info command = {0};
    vpi_get_vlog_info(&command);
    afe_live_arguments(simulation, command.argc, command.argv);
    return 0;
}

static int32_t end(s_cb_data *unused) {
    (void)unused;
    const int status = afe_live_close(simulation, time_now(tick_length()));
    if (status) vpip_set_return_value(status);
    return 0;
}

static void install(void) {
    s_vpi_systf_data task = {.type = vpiSysTask, .tfname = "$afesim_core", .calltf = begin, .compiletf = add};
    vpi_register_systf(&task);
    simulation = afe_hdl_create(print);
    simulation->finds_signals = true;
    call_back(cbStartOfSimulation, take_plusargs, NULL, NULL, 0);
    call_back(cbEndOfSimulation, end, NULL, NULL, 0);
}

AFE_API void (*vlog_startup_routines[])(void) = {install, NULL};
