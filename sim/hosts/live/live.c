/* A live simulation's instances, from added to finished. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"
#include "sim/hosts/live/receiver.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void afe_live_print_to_stdout(void *user, afe_live_message kind, const char *text) {
    (void)user;
    (void)kind;
    puts(text);
    fflush(stdout);
}

void afe_live_say(const afe_live *live, afe_live_message kind, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    live->print(live->user, kind, text);
}

static void stop(afe_instance *instance) {
    instance->phase = AFE_FINISHED;
    instance->chip.stepping = false;
    instance->state.status = AFE_EXIT_BAD_INPUT;
    instance->state.wake = AFE_NEVER;
    instance->state.stop = true;
}

void afe_live_abort(afe_live *live, const char *name, const afe_fault *fault) {
    afe_fault named = {0};
    afe_fault_set(&named, "%s%s%s", name, *name ? ": " : "", fault->text);
    afe_live_say(live, AFE_LIVE_FAULT, "afesim: %s", named.text);
    if (!live->faulted) live->fault = named;
    live->faulted = true;
    for (afe_instance *each = live->first; each; each = each->next) {
        stop(each);
        afe_live_write_failure(each, live->fault.text);
    }
}

void afe_live_fail(afe_live *live, const char *text) {
    afe_fault fault = {0};
    afe_fault_set(&fault, "%s", text);
    afe_live_abort(live, "", &fault);
}

static void extend(afe_live *live, const char *settings, const char *origin) {
    afe_fault fault = {0};
    if (settings && !afe_live_add_groups(live, settings, origin, &fault)) afe_live_abort(live, "", &fault);
}

afe_live *afe_live_create(afe_live_print_fn *print, void *user) {
    afe_live *live = calloc(1, sizeof *live);
    if (!live) return NULL;
    live->print = print ? print : afe_live_print_to_stdout;
    live->user = user;
    extend(live, getenv("AFESIM"), "$AFESIM");
    return live;
}

void afe_live_extend(afe_live *live, const char *settings) { extend(live, settings, "+afesim"); }

void afe_live_arguments(afe_live *live, int count, const char *const *arguments) {
    for (int i = 0; i < count; i++) {
        const char *rest = afe_after_prefix(arguments[i], "+afesim");
        if (!rest || isalnum((unsigned char)*rest) || *rest == '_') continue; /* the bench's own */
        afe_fault fault = {0};
        afe_fault_set(&fault, "%.200s is not understood: the plusarg is +afesim=SETTINGS", arguments[i]);
        if (strncmp(arguments[i], "+afesim=", strlen("+afesim=")) == 0)
            afe_live_extend(live, rest + 1);
        else
            afe_live_abort(live, "", &fault);
    }
}

static afe_instance *append(afe_live *live, const char *name, const char *settings) {
    afe_instance **end = &live->first;
    while (*end) end = &(*end)->next;
    afe_instance *instance = *end = calloc(1, sizeof *instance);
    if (!instance) return NULL;
    instance->live = live;
    instance->high = instance->unknown = UINT32_MAX;
    instance->state.status = -1;
    instance->name = strdup(name);
    instance->settings = strdup(settings ? settings : "");
    if (instance->name && instance->settings) return instance;
    free(instance->name);
    free(instance->settings);
    free(instance);
    return *end = NULL;
}

static bool find_model(afe_instance *instance, const char *model, afe_fault *fault) {
    if (!instance) return afe_fail_memory(fault);
    instance->part = afe_part_find(model);
    instance->receiver.is_receiver = afe_same_name(model, AFE_RECEIVER_MODEL);
    return instance->part || instance->receiver.is_receiver || afe_same_name(model, AFE_SENSOR_MODEL) ||
           afe_fail(fault, "there is no model %s", model);
}

void afe_live_connect(afe_instance *instance, const char *inputs, const char *analog_inputs, const char *outputs) {
    afe_fault fault = {0};
    if (instance->phase == AFE_ADDED &&
        !(instance->receiver.is_receiver
              ? afe_live_map_receiver(instance, inputs, &fault)
              : afe_live_map_ports(&instance->ports, instance->part, inputs, analog_inputs, outputs, &fault)))
        afe_live_abort(instance->live, instance->name, &fault);
}

/* After a fault the instance is still listed, so that its earlier results are replaced too. */
afe_instance *afe_live_add(afe_live *live, const char *model, const char *name, const char *settings,
                           const char *inputs, const char *analog_inputs, const char *outputs) {
    afe_fault fault = {0};
    afe_instance *instance = append(live, name, settings);
    if (!find_model(instance, model, &fault))
        afe_live_abort(live, name, &fault);
    else if (live->faulted)
        stop(instance);
    else
        afe_live_connect(instance, inputs, analog_inputs, outputs);
    return live->faulted ? NULL : instance;
}

/* Does one part of the start for the chips, or for the sensors, that are waiting for it. */
static bool start_each(afe_live *live, bool chips, bool (*start)(afe_instance *, afe_fault *)) {
    for (afe_instance *each = live->first; each; each = each->next) {
        afe_fault fault = {0};
        if (each->phase != AFE_ADDED || (each->part != NULL) != chips || start(each, &fault)) continue;
        afe_live_abort(live, each->name, &fault);
        return false;
    }
    return true;
}

void afe_live_prepare_chips(afe_live *live) {
    for (afe_instance *each = live->first; each; each = each->next) {
        if (!each->part || each->chip.files) continue;
        afe_fault fault = {0}, unlisted = {0};
        const bool understood = afe_live_read_settings(each, NULL, &fault);
        if (!understood && !live->faulted) afe_live_abort(live, each->name, &fault);
        if (!afe_live_list_files(each, &unlisted) && !live->faulted) afe_live_abort(live, each->name, &unlisted);
    }
    afe_fault fault = {0};
    if (!afe_live_separate_files(live, &fault) && !live->faulted) afe_live_abort(live, "", &fault);
}

static bool start_peripheral(afe_instance *instance, afe_fault *fault) {
    return (instance->receiver.is_receiver ? afe_live_receiver_start : afe_live_sensor_start)(instance, fault);
}

void afe_live_start(afe_live *live) {
    live->stepped = true;
    afe_live_prepare_chips(live);
    if (!start_each(live, false, afe_live_pair) || !start_each(live, false, start_peripheral) ||
        !start_each(live, true, afe_live_chip_start))
        return;
    for (afe_instance *each = live->first; each; each = each->next)
        if (each->phase == AFE_ADDED) each->phase = AFE_RUNNING;
}

int afe_live_finish(afe_instance *instance, afe_time time) {
    if (instance->phase == AFE_ADDED) afe_live_start(instance->live);
    if (instance->phase == AFE_RUNNING) {
        afe_fault fault = {0};
        instance->phase = AFE_FINISHED;
        instance->chip.stepping = false;
        instance->state.wake = AFE_NEVER;
        instance->state.status = AFE_EXIT_PASS;
        if (instance->part && !afe_live_chip_finish(instance, time, &fault)) {
            afe_live_say(instance->live, AFE_LIVE_FAULT, "afesim: %s: %s", instance->name, fault.text);
            stop(instance);
            afe_live_write_failure(instance, fault.text);
        }
    }
    return instance->state.status;
}

int afe_live_finish_all(afe_live *live, afe_time time) {
    int worst = AFE_EXIT_PASS;
    afe_live_prepare_chips(live);
    for (afe_instance *each = live->first; each; each = each->next) {
        const int status = afe_live_finish(each, time);
        if (status > worst) worst = status;
    }
    return live->faulted ? AFE_EXIT_BAD_INPUT : worst;
}

void afe_live_destroy(afe_live *live) {
    afe_live_free_file_names(live);
    /* The sessions go first: they borrow from the sensors. */
    for (afe_instance *each = live->first; each; each = each->next)
        if (each->chip.session) afe_session_close(each->chip.session);
    while (live->first) {
        afe_instance *instance = live->first;
        live->first = instance->next;
        if (instance->sensor.model) afe_sensor_destroy(instance->sensor.model);
        if (instance->sensor.board) afe_delay_line_free(instance->sensor.board);
        free(instance->sensor.board);
        if (instance->scenario) afe_scenario_destroy(instance->scenario);
        json_decref(instance->chip.files);
        free(instance->name);
        free(instance->settings);
        free(instance);
    }
    while (live->groups) {
        afe_live_group *group = live->groups;
        live->groups = group->next;
        free(group);
    }
    free(live);
}
