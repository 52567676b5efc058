#include "sim/hosts/glue/dpi.h"

#include "sim/hosts/glue/hdl.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *text;
    bool applied;
} plusarg;

typedef struct {
    afe_live *live;
    afe_time unit, tick;
    bool own_exit, stopped;
    size_t cores;
    plusarg *plusargs;
    size_t plusarg_count;
} dpi_design;

typedef struct {
    dpi_design *design;
    afe_instance *instance; /* NULL after a fault */
    afe_time unit;
    double time_limit;
    afe_time now, alarm; /* the alarm is the earliest wake-up that has been asked for */
    afe_live_state shown;
} dpi_core;

void *afe_dpi_open(double nanosecond, int precision, int own_exit) {
    dpi_design *design = afe_hdl_need(calloc(1, sizeof *design));
    design->live = afe_hdl_create(NULL);
    design->unit = llround((double)AFE_NS / nanosecond);
    design->tick = llround(pow(10, (precision < -12 ? -12 : precision) + 15));
    design->own_exit = own_exit;
    return design;
}

/* ---- Plusargs. IEEE 1800 gives only the first, and a way to search for others. The process has their order. ---- */

void afe_dpi_plusarg(void *design_, const char *text) {
    dpi_design *design = design_;
    design->plusargs = afe_hdl_need(realloc(design->plusargs, (design->plusarg_count + 1) * sizeof(plusarg)));
    design->plusargs[design->plusarg_count++] = (plusarg){afe_hdl_need(strdup(text)), false};
}

/* The search cannot distinguish "seed=1" from the start of "seed=12", so a prefix counts as already seen. */
static bool simulator_has(dpi_design *design, const char *text) {
    bool has = false;
    for (plusarg *each = design->plusargs; each < design->plusargs + design->plusarg_count; each++) {
        has |= strncmp(each->text, text, strlen(text)) == 0;
        each->applied |= strcmp(each->text, text) == 0;
    }
    return has;
}

/* A C++ main may give each model some of the arguments. If it gave this one none, all of them apply. */
static void take_argument(void *user, const char *argument) {
    static const char start[] = "+afesim=";
    dpi_design *design = user;
    if (strncmp(argument, start, strlen(start)) != 0 || design->plusarg_count == 0 ||
        simulator_has(design, argument + strlen(start)))
        afe_live_arguments(design->live, 1, &argument);
}

void afe_dpi_apply_plusargs(void *design_) {
    dpi_design *design = design_;
    if (design->plusarg_count > 0 && simulator_has(design, design->plusargs[0].text))
        afe_live_extend(design->live, design->plusargs[0].text);
    afe_hdl_each_argument(take_argument, design);
    size_t unordered = 0;
    for (size_t i = 0; i < design->plusarg_count; i++) {
        if (!design->plusargs[i].applied && unordered++ == 0) afe_live_extend(design->live, design->plusargs[i].text);
        free(design->plusargs[i].text);
    }
    free(design->plusargs);
    if (unordered > 1)
        afe_live_fail(design->live, "the simulator does not give the order of several +afesim=: join them into one, "
                                    "with semicolons");
}

/* ---- Cores ---- */

void *afe_dpi_add(void *design_, const char *model, const char *path, const char *settings, const char *inputs,
                  const char *analog_inputs, const char *outputs) {
    dpi_design *design = design_;
    dpi_core *core = afe_hdl_need(malloc(sizeof *core));
    *core = (dpi_core){.design = design,
                       .instance = afe_hdl_add(design->live, model, path, settings, inputs, analog_inputs, outputs),
                       .unit = design->unit,
                       .time_limit = (double)AFE_TIME_MAX / (double)design->unit};
    design->cores++;
    return core;
}

static afe_time femtoseconds(const dpi_core *core, double time) {
    if (time >= core->time_limit) return AFE_NEVER; /* which the chip refuses */
    const afe_time whole = (afe_time)time;
    const double fraction = time - (double)whole;
    return whole * core->unit + (fraction == 0 ? 0 : llround(fraction * (double)core->unit));
}

/* Only one core asks, for a second $finish makes Verilator exit at once. */
static int stop(dpi_design *design) {
    const bool first = !design->stopped;
    design->stopped = true;
    return first ? AFE_DPI_STOP : 0;
}

int afe_dpi_step(void *core_, double time, const afe_dpi_logic *pins, double analog0, double analog1, double analog2) {
    dpi_core *core = core_;
    if (!core) return 0;
    if (!core->instance) return stop(core->design);
    const afe_time now = core->now = femtoseconds(core, time);
    const double analog[] = {analog0, analog1, analog2};
    const afe_live_state *state = afe_live_step(core->instance, now, pins->aval ^ pins->bval, pins->bval, analog);
    int actions = 0;
    if (core->alarm <= now || !afe_same_counts_and_volts(state, &core->shown)) {
        if (core->alarm <= now) core->alarm = AFE_NEVER;
        core->shown = *state;
        actions = AFE_DPI_SHOW | (state->stop ? stop(core->design) : 0);
    }
    if (state->wake >= core->alarm) return actions;
    core->alarm = state->wake;
    return actions | AFE_DPI_WAKE;
}

double afe_dpi_delay(void *core_) {
    const dpi_core *core = core_;
    const afe_time tick = core->design->tick;
    return (double)(afe_ticks_until(core->now, core->alarm, tick) * tick) / (double)core->unit;
}

void afe_dpi_outputs(void *core, uint64_t *high, uint64_t *unknown, uint64_t *driven, double *volts,
                     uint32_t *violations, uint32_t *errors, int32_t *status) {
    const afe_live_state *state = &((dpi_core *)core)->shown;
    *high = state->high;
    *unknown = state->unknown;
    *driven = state->driven;
    *volts = state->volts;
    *violations = state->violations;
    *errors = state->errors;
    *status = state->status;
}

int afe_dpi_finish(void *core_, double time) {
    dpi_core *core = core_;
    if (!core) return 0;
    dpi_design *design = core->design;
    const afe_time now = femtoseconds(core, time);
    if (core->instance) afe_live_finish(core->instance, now);
    free(core);
    /* The status waits for the last, so that a $fatal cuts no other instance's results short. */
    if (--design->cores > 0) return 0;
    int status = 0;
    if (design->own_exit)
        afe_live_release(design->live, now);
    else
        status = afe_live_close(design->live, now);
    free(design);
    return status;
}
