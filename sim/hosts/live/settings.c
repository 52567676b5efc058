/* An instance's scenario, from its own string and from the command line and the environment. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"

#include <stdlib.h>
#include <string.h>

static bool add_group(afe_live *live, const char *text, size_t length, const char *origin, afe_fault *fault) {
    afe_live_group **end = &live->groups;
    while (*end) end = &(*end)->next;
    afe_live_group *group = *end = calloc(1, sizeof *group + length + 1);
    if (!group) return afe_fail_memory(fault);
    memcpy(group->text, text, length);
    group->origin = origin;
    group->settings = group->text;
    char *name = group->text + strspn(group->text, " ");
    char *after = name + strcspn(name, ":= ");
    if (*after == ':') {
        *after = '\0';
        group->instance = name;
        group->settings = after + 1;
    }
    return true;
}

bool afe_live_add_groups(afe_live *live, const char *settings, const char *origin, afe_fault *fault) {
    while (*settings) {
        size_t length = 0;
        for (bool quoted = false; settings[length] && (quoted || settings[length] != ';'); length++)
            quoted ^= settings[length] == '"';
        if (!add_group(live, settings, length, origin, fault)) return false;
        settings += length + (settings[length] == ';');
    }
    return true;
}

bool afe_live_is_named(const afe_instance *instance, const char *wanted) {
    for (const char *end = instance->name;; end++) {
        if (afe_same_name(end, wanted)) return true;
        end = strchr(end, '.');
        if (!end) return false;
    }
}

bool afe_live_read_settings(afe_instance *instance, const afe_instance *chip, afe_fault *fault) {
    if (instance->scenario) afe_scenario_destroy(instance->scenario);
    afe_scenario *scenario = instance->scenario = afe_scenario_create();
    if (!scenario) return afe_fail_memory(fault);
    if (chip && !afe_scenario_parse(scenario, chip->settings, "SETTINGS", fault)) return false;
    if (!afe_scenario_parse(scenario, instance->settings, "SETTINGS", fault)) return false;
    for (afe_live_group *group = instance->live->groups; group; group = group->next) {
        if (group->instance && !afe_live_is_named(instance, group->instance) &&
            !(chip && afe_live_is_named(chip, group->instance)))
            continue;
        group->used = true;
        if (!afe_scenario_parse(scenario, group->settings, group->origin, fault)) return false;
    }
    return true;
}

/* ---- One name, many chips ---- */

typedef struct {
    char key[32];
    const char *path; /* NULL if it is not given */
} output_file;

/* A chip's files are its JSON, its JUnit, then its exports. False past the last. */
static bool output_at(const afe_instance *chip, size_t index, output_file *file) {
    if (!chip->part || index >= 2 + afe_scenario_length(chip->scenario, "outputs")) return false;
    if (index < 2)
        snprintf(file->key, sizeof file->key, "%s", index ? "junit" : "json");
    else
        snprintf(file->key, sizeof file->key, "outputs.%zu", index - 2);
    const afe_key keys[] = {{.name = file->key, .kind = AFE_KEY_PATH, .offset = offsetof(output_file, path)}, {0}};
    afe_fault fault = {0};
    /* A bad value is left for the session to report. */
    file->path = NULL;
    if (!afe_scenario_take(chip->scenario, "", keys, file, &fault)) file->path = NULL;
    return true;
}

static bool is_shared(const afe_instance *chip, const char *path) {
    if (!path || strcmp(path, "-") == 0) return false;
    output_file file;
    for (const afe_instance *other = chip->live->first; other; other = other->next)
        for (size_t i = 0; other != chip && output_at(other, i, &file); i++)
            if (file.path && strcmp(file.path, path) == 0) return true;
    return false;
}

/* "out/codes.csv" becomes "out/codes.tb.afe0.csv". */
static bool rename_output(const afe_instance *chip, afe_scenario *renamed, const output_file *file, afe_fault *fault) {
    const char *slash = strrchr(file->path, '/');
    const char *extension = strrchr(slash ? slash : file->path, '.');
    const size_t stem = extension ? (size_t)(extension - file->path) : strlen(file->path);
    const size_t size = strlen(file->path) + strlen(chip->name) + 2;
    char *path = malloc(size);
    if (!path) return afe_fail_memory(fault);
    snprintf(path, size, "%.*s.%s%s", (int)stem, file->path, chip->name, file->path + stem);
    for (char *at = strchr(path + stem, '/'); at; at = strchr(at, '/')) *at = '_';
    const bool ok = afe_scenario_set(renamed, file->key, path, "SETTINGS", fault);
    free(path);
    return ok;
}

/* Every chip must be compared with the names as given, so the scenarios are replaced on the way back. */
static bool separate_from(afe_instance *chip, afe_fault *fault) {
    while (chip && (!chip->part || chip->phase != AFE_ADDED)) chip = chip->next;
    if (!chip) return true;
    afe_scenario *renamed = afe_scenario_copy(chip->scenario);
    if (!renamed) return afe_fail_memory(fault);
    bool ok = true;
    output_file file;
    for (size_t i = 0; ok && output_at(chip, i, &file); i++)
        if (is_shared(chip, file.path)) ok = rename_output(chip, renamed, &file, fault);
    ok = ok && separate_from(chip->next, fault);
    afe_scenario_destroy(chip->scenario);
    chip->scenario = renamed;
    return ok;
}

bool afe_live_separate_outputs(afe_live *live, afe_fault *fault) { return separate_from(live->first, fault); }
