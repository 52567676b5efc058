/* Every export at once, on any pin activity. An input is a line of KEY=VALUE pairs for export.*, then a byte that picks
 * the chip, then three bytes for each change: a delay, a pin and a level. */
#include "sim/listeners/listeners.h"
#include "sim/run/session.h"

#include <stdlib.h>
#include <string.h>

static const char *const outputs[][2] = {{"csv", "table"}, {"vcd", "signals"}, {"wav", "codes"},  {"png", "picture"},
                                         {"npy", "table"}, {"npy", "picture"}, {"html", "report"}};

static void set(afe_scenario *scenario, const char *prefix, const char *name, const char *value) {
    char key[256];
    afe_fault fault;
    snprintf(key, sizeof key, "%s%s", prefix, name);
    afe_scenario_set(scenario, key, value, "fuzz", &fault);
}

static void set_exports(afe_scenario *scenario, char *line) {
    char *rest = NULL;
    for (char *pair = strtok_r(line, " ", &rest); pair; pair = strtok_r(NULL, " ", &rest)) {
        char *equals = strchr(pair, '=');
        if (!equals) continue;
        *equals = '\0';
        set(scenario, "export.", pair, equals + 1);
    }
    for (size_t i = 0; i < AFE_COUNT(outputs); i++) {
        char prefix[32];
        snprintf(prefix, sizeof prefix, "outputs.%zu.", i);
        set(scenario, prefix, "file", "/dev/null");
        set(scenario, prefix, "format", outputs[i][0]);
        set(scenario, prefix, "content", outputs[i][1]);
    }
}

static void drive(afe_chip *chip, const uint8_t *data, size_t size) {
    afe_time time = 0;
    for (size_t i = 0; i + 3 <= size; i += 3) {
        time += data[i] < 248 ? data[i] * AFE_NS / 4 : AFE_US << 3 * (data[i] - 248);
        const afe_pin pin = data[i + 1] % (2 * AFE_CHANNEL_B);
        if (pin % AFE_CHANNEL_B < AFE_PIN_COUNT)
            afe_drive(chip, time, pin, (afe_level)(data[i + 2] % 4));
        else
            afe_drive_input(chip, time, (afe_input)(pin % AFE_INPUT_COUNT), data[i + 2] / 100.0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *end = size ? memchr(data, '\n', size - 1) : NULL;
    if (!end) return 0;
    afe_fault fault;
    char *line = strndup((const char *)data, (size_t)(end - data));
    afe_scenario *scenario = afe_scenario_create();
    if (!line || !scenario) abort();
    set(scenario, "", "chip", afe_part_name(end[1] % 5));
    set_exports(scenario, line);
    afe_session *session =
        afe_session_open(scenario, &(afe_session_options){.listeners = afe_standard_listeners, .live = true}, &fault);
    if (session) {
        drive(afe_session_chip(session), end + 2, size - (size_t)(end + 2 - data));
        json_decref(afe_session_finish(session, &fault));
    }
    afe_session_close(session);
    afe_scenario_destroy(scenario);
    free(line);
    return 0;
}
