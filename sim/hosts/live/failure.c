/* The results of a run that has none of its own. They are written when a chip starts, so that not even a crash can
 * leave an earlier run's PASS in place. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"
#include "sim/export/export.h"
#include "sim/io/json.h"
#include "sim/run/result.h"

#include <string.h>

static const char page[] = "<!doctype html>\n<title>FAIL</title>\n"
                           "<h1>FAIL</h1>\n<p>The simulation did not finish, so there is no report. See its log.</p>\n";

static json_t *failure_json(const afe_instance *chip, const char *reason) {
    return json_pack("{s:i, s:s, s:s, s:o, s:s, s:s, s:o, s:i, s:{}, s:[], s:{}}", "format", AFE_RESULT_FORMAT, "kind",
                     "run", "version", afe_version(), "name", afe_json_text(chip->name), "chip", chip->part->name,
                     "verdict", "fail", "reason", afe_json_text(reason), "words", 0, "checks", "writes", "registers");
}

static bool protect_inputs(afe_outputs *outputs, afe_scenario *scenario, afe_fault *fault) {
    const char *golden = afe_scenario_take_path(scenario, "expect.golden.file");
    if (!golden) golden = afe_scenario_take_path(scenario, "expect.golden");
    return afe_protect_inputs(outputs, scenario, fault) && (!golden || afe_outputs_protect(outputs, golden, fault));
}

/* A file that cannot be written is left for the session to report. */
static void replace(const afe_instance *chip, const char *key, const char *path, const json_t *result) {
    const bool json = afe_same_name(key, "json"), junit = afe_same_name(key, "junit");
    const char *extension = strrchr(path, '.');
    if (!json && !junit && !(extension && afe_same_name(extension, ".html"))) return;
    afe_fault fault = {0};
    afe_outputs *outputs = afe_outputs_create();
    FILE *to =
        outputs && protect_inputs(outputs, chip->scenario, &fault) ? afe_outputs_open(outputs, path, &fault) : NULL;
    if (to) {
        if (json)
            afe_json_write(to, result, &fault);
        else if (junit)
            afe_junit_result(to, result);
        else
            fputs(page, to);
        afe_outputs_commit(outputs, &fault);
    }
    afe_outputs_destroy(outputs);
}

void afe_live_write_failure(const afe_instance *chip, const char *reason) {
    json_t *result = chip->chip.owns_files ? failure_json(chip, reason) : NULL, *file = NULL;
    if (!result) return;
    const char *key = NULL;
    json_object_foreach(chip->chip.files, key, file) replace(chip, key, json_string_value(file), result);
    json_decref(result);
}
