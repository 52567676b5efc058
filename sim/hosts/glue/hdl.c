#include "sim/hosts/glue/hdl.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BAD_INPUT = 2 };

void *afe_hdl_need(void *allocated) {
    if (allocated) return allocated;
    fputs("afesim: out of memory\n", stderr);
    exit(BAD_INPUT);
}

afe_live *afe_hdl_create(afe_live_print_fn *print) {
    afe_live *live = afe_hdl_need(afe_live_create(print, NULL));
    afe_live_guard(live);
    return live;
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

afe_instance *afe_hdl_add(afe_live *live, const char *model, const char *path, const char *settings, const char *inputs,
                          const char *analog_inputs, const char *outputs) {
    char *copy = afe_hdl_need(strdup(path));
    afe_instance *instance = afe_live_add(live, model, instance_name(copy), settings, inputs, analog_inputs, outputs);
    free(copy);
    return instance;
}

void afe_hdl_each_argument(void (*take)(void *user, const char *argument), void *user) {
    FILE *command = fopen("/proc/self/cmdline", "rb");
    if (!command) return;
    char *argument = NULL;
    size_t size = 0;
    while (getdelim(&argument, &size, '\0', command) > 0) take(user, argument);
    free(argument);
    fclose(command);
}
