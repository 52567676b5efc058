/* A scenario, as a file and as a live simulator's string, with every value read by its module and a short run. */
#include "sim/export/export.h"
#include "sim/run/session.h"

#include "models/base/names.h"
#include "sim/listeners/listeners.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool names_a_file(const afe_scenario *scenario) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++)
        if (afe_key_names_input(key) && !(afe_after_prefix(key, "sensor.") && afe_scene_is_pattern(value))) return true;
    return false;
}

static bool mentions(const char *text, const char *word) {
    while (*text && !afe_after_prefix(text, word)) text++;
    return *text != '\0';
}

static bool for_a_few_steps(void *steps, double done) { return done >= 1 || ++*(int *)steps < 3; }

static void run(afe_scenario *scenario) {
    afe_fault fault;
    int steps = 0;
    const afe_session_options options = {
        .listeners = afe_standard_listeners, .no_files = true, .progress = for_a_few_steps, .user = &steps};
    afe_session *session = names_a_file(scenario) ? NULL : afe_session_open(scenario, &options, &fault);
    if (!session) return;
    afe_session_run(session, &fault);
    json_t *result = afe_session_finish(session, &fault);
    FILE *nowhere = result ? fopen("/dev/null", "w") : NULL;
    if (nowhere) {
        afe_result_summary(result, afe_standard_listeners, nowhere);
        afe_junit_result(nowhere, result);
        fclose(nowhere);
    }
    json_decref(result);
    afe_session_close(session);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char path[] = "fuzzed.yaml";
    afe_fault fault;
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0) abort();
    afe_scenario *scenario = afe_scenario_create();
    if (afe_scenario_load(scenario, path, &fault)) run(scenario);
    afe_scenario_destroy(scenario);

    char *text = strndup((const char *)data, size);
    scenario = afe_scenario_create();
    if (!mentions(text, "scenario") && afe_scenario_parse(scenario, text, "SETTINGS", &fault)) run(scenario);
    afe_scenario_destroy(scenario);
    free(text);
    return 0;
}
