/* An instance's scenario, from its own string and from the command line and the environment. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"

#include <stdlib.h>
#include <string.h>

static const char spaces[] = " \t\r\n";

static bool add_group(afe_live *live, const char *text, size_t length, const char *origin, afe_fault *fault) {
    afe_live_group **end = &live->groups;
    while (*end) end = &(*end)->next;
    afe_live_group *group = *end = calloc(1, sizeof *group + length + 1);
    if (!group) return afe_fail_memory(fault);
    memcpy(group->text, text, length);
    group->origin = origin;
    group->settings = group->text;
    char *name = group->text + strspn(group->text, spaces);
    char *after = name + strcspn(name, ":= ");
    if (*after == ':') {
        *after = '\0';
        group->instance = name;
        group->settings = after + 1;
    }
    const bool empty = !group->settings[strspn(group->settings, spaces)];
    for (const afe_instance *each = live->first; each && !empty; each = each->next)
        if (each->scenario && (!group->instance || afe_live_is_named(each, group->instance)))
            return afe_fail(fault, "%s: \"%.200s\" comes too late: %s has started", origin, group->settings,
                            each->name);
    return true;
}

/* Up to the first semicolon that is not in a quoted value. */
static size_t group_length(const char *text) {
    const char *at = text;
    for (; *at && *at != ';'; at++) {
        const bool opens = *at == '"' || (*at == '\'' && at > text && at[-1] == '=');
        const char *closes = opens ? strchr(at + 1, *at) : NULL;
        if (closes) at = closes;
    }
    return (size_t)(at - text);
}

bool afe_live_add_groups(afe_live *live, const char *settings, const char *origin, afe_fault *fault) {
    while (*settings) {
        const size_t length = group_length(settings);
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

/* After a fault it reads on from each later word, to learn which result files must not keep an earlier verdict. */
static void parse(afe_scenario *scenario, const char *text, const char *origin, bool *ok, afe_fault *fault) {
    afe_fault later = {0};
    while (!afe_scenario_parse(scenario, text, origin, *ok ? fault : &later)) {
        *ok = false;
        text += strcspn(text, spaces);
        text += strspn(text, spaces);
        if (!*text) return;
    }
}

bool afe_live_read_settings(afe_instance *instance, const afe_instance *chip, afe_fault *fault) {
    if (instance->scenario) afe_scenario_destroy(instance->scenario);
    afe_scenario *scenario = instance->scenario = afe_scenario_create();
    if (!scenario) return afe_fail_memory(fault);
    bool ok = true;
    if (chip) parse(scenario, chip->settings, "SETTINGS", &ok, fault);
    parse(scenario, instance->settings, "SETTINGS", &ok, fault);
    for (afe_live_group *group = instance->live->groups; group; group = group->next) {
        if (group->instance && !afe_live_is_named(instance, group->instance) &&
            !(chip && afe_live_is_named(chip, group->instance)))
            continue;
        group->used = true;
        parse(scenario, group->settings, group->origin, &ok, fault);
    }
    return ok;
}

bool afe_live_parse_own_settings(const afe_instance *sensor, afe_scenario *own, afe_fault *fault) {
    bool ok = afe_scenario_parse(own, sensor->settings, "SETTINGS", fault);
    for (const afe_live_group *group = sensor->live->groups; ok && group; group = group->next)
        if (group->instance && afe_live_is_named(sensor, group->instance))
            ok = afe_scenario_parse(own, group->settings, group->origin, fault);
    /* A scenario file is written for the chip too. */
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(own, i, &key, &value); i++)
        if (afe_scenario_place(own, key).is_file) afe_scenario_take_text(own, key);
    return ok;
}

const char *afe_live_direct_key(const afe_scenario *scenario, const char *prefix) {
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(scenario, i, &key, &value); i++)
        if (*value && afe_after_prefix(key, prefix) && !afe_scenario_place(scenario, key).is_file) return key;
    return NULL;
}
