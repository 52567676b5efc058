#include "sim/scenario/entries.h"

#include "stimuli/read/stream.h"

#include <stdlib.h>
#include <string.h>

bool afe_scenario_load(afe_scenario *scenario, const char *path, afe_fault *fault) {
    if (json_array_append_new(scenario->files, json_string_nocheck(path)) != 0) return afe_fail_memory(fault);
    size_t size = 0;
    char *text = afe_read_text(path, AFE_SCENARIO_MAX_BYTES, &size, fault);
    if (!text) return false;
    const afe_place place = {.origin = strcmp(path, "-") == 0 ? "standard input" : path, .is_file = true};
    scenario->source++;
    const bool ok = strlen(text) == size ? afe_entries_from_yaml(scenario, "", text, &place, fault)
                                         : afe_fail(fault, "%s: this is not a scenario, which is YAML text", path);
    free(text);
    return ok;
}
