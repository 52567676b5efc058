/* The files that a scenario reads. */
#include "sim/run/session.h"

#include "models/base/names.h"

#include <string.h>
#include <sys/stat.h>

bool afe_key_names_input(const char *key) {
    static const char *const keys[] = {"timing.file",    "ccd.file",      "ccd_b.file",
                                       "aux1.file",      "aux2.file",     "sensor.scene",
                                       "sensor.scene_b", "expect.golden", "expect.golden.file"};
    for (size_t i = 0; i < AFE_COUNT(keys); i++)
        if (afe_same_name(key, keys[i])) return true;
    return false;
}

bool afe_can_be_read_again(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool afe_inputs_can_be_read_again(afe_scenario *scenario) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        if (!afe_key_names_input(key) || !value || !*value) continue;
        if (afe_after_prefix(key, "sensor.") && afe_scene_is_pattern(value)) continue;
        if (!afe_can_be_read_again(afe_scenario_take_path(scenario, key))) return false;
    }
    return true;
}

bool afe_protect_inputs(afe_outputs *outputs, afe_scenario *scenario, afe_fault *fault) {
    for (size_t i = 0; afe_scenario_file(scenario, i); i++)
        if (!afe_outputs_protect(outputs, afe_scenario_file(scenario, i), fault)) return false;
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++) {
        /* The golden trace is an output when it is being rewritten, so its own code decides. */
        if (!afe_key_names_input(key) || afe_after_prefix(key, "expect.golden")) continue;
        if (!afe_outputs_protect(outputs, afe_scenario_take_path(scenario, key), fault)) return false;
    }
    return true;
}
