#include "sim/hosts/glue/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BAD_INPUT = 2 };

/* A simulator gives its foreign code no place to keep these. */
static afe_live *simulation;
static int status;
static bool owns_exit;

static void out_of_memory(void) {
    fputs("afesim: out of memory\n", stderr);
    status = BAD_INPUT;
}

afe_live *afe_process_live(afe_live_print_fn *print) {
    if (!simulation) simulation = afe_live_create(print, NULL);
    if (!simulation) out_of_memory();
    return simulation;
}

/* "TOP.tb.afe.core" and ":tb:afe:core:" are both "tb.afe". */
static const char *instance_name(char *path) {
    if (path[0] == ':') {
        for (char *at = path++; at; at = strchr(at, ':')) *at = at[1] ? '.' : '\0';
    } else if (strncmp(path, "TOP.", 4) == 0) {
        path += 4;
    }
    char *core = strrchr(path, '.');
    if (core) *core = '\0';
    return path;
}

afe_instance *afe_process_add(const char *model, const char *path, const char *settings, const char *inputs,
                              const char *analog_inputs, const char *outputs) {
    char *copy = strdup(path);
    afe_instance *instance = NULL;
    if (!copy)
        out_of_memory();
    else if (afe_process_live(NULL))
        instance = afe_live_add(simulation, model, instance_name(copy), settings, inputs, analog_inputs, outputs);
    free(copy);
    return instance;
}

int afe_process_close(afe_time time) {
    const int closed = simulation ? afe_live_close(simulation, time) : 0;
    simulation = NULL;
    if (closed > status) status = closed;
    return status;
}

void afe_process_own_exit(void) { owns_exit = true; }

/* This runs after the program's own exit handlers and destructors, so its waveforms are complete. */
__attribute__((destructor)) static void at_the_very_end(void) {
    if (!afe_process_close(0) || !owns_exit) return;
    fflush(NULL);
    _Exit(status);
}
