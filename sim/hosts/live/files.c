/* Gives each chip files of its own, where several are given the same name. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"
#include "sim/expect/expect.h"
#include "sim/io/output.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The files of the process's guarded simulations, by full path: true while the simulation is open, then false. */
static json_t *claimed;
static pthread_mutex_t claimed_lock = PTHREAD_MUTEX_INITIALIZER;

/* ---- A chip's files ---- */

static bool names_output(const char *key) {
    const char *rest = afe_after_prefix(key, "outputs");
    if (!rest) return afe_same_name(key, "json") || afe_same_name(key, "junit") || afe_same_name(key, "clamp.record");
    const size_t digits = *rest == '.' ? strspn(rest + 1, "0123456789") : 0;
    if (digits) rest += 1 + digits;
    return !*rest || afe_same_name(rest, ".file");
}

/* A device, a pipe or standard output can be shared, and holds no earlier result. */
static bool is_ordinary_file(const char *path) {
    struct stat status;
    return *path && !afe_is_standard_output(path) && (stat(path, &status) != 0 || S_ISREG(status.st_mode));
}

bool afe_live_list_files(afe_instance *chip, afe_fault *fault) {
    bool ok = (chip->chip.files = json_object()) != NULL;
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; ok && chip->scenario && afe_scenario_entry(chip->scenario, i, &key, &value); i++) {
        const char *path = *value && names_output(key) ? afe_scenario_take_path(chip->scenario, key) : NULL;
        if (path && is_ordinary_file(path))
            ok = json_object_set_new_nocheck(chip->chip.files, key, json_string_nocheck(path)) == 0;
    }
    return ok || afe_fail_memory(fault);
}

/* ---- Names ---- */

typedef struct {
    char text[2 * PATH_MAX];
} path_text;

/* The same for every spelling of one file's name. */
static path_text full_path(const char *path) {
    path_text full;
    char folder[PATH_MAX], real[PATH_MAX];
    if (realpath(path, full.text)) return full;
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    snprintf(full.text, sizeof full.text, "%s/%s", realpath(folder, real) ? real : folder, name);
    return full;
}

/* "out/codes.csv" becomes "out/codes.TAG.csv". */
static path_text with_tag(const char *path, const char *tag) {
    const char *slash = strrchr(path, '/'), *extension = strrchr(slash ? slash : path, '.');
    const int stem = (int)(extension ? (size_t)(extension - path) : strlen(path));
    path_text tagged;
    snprintf(tagged.text, sizeof tagged.text, "%.*s.%s%s", stem, path, tag, path + stem);
    for (char *at = strrchr(tagged.text, '/'); at && at - tagged.text >= stem; at = strrchr(tagged.text, '/'))
        *at = '_';
    return tagged;
}

static bool is_shared(const afe_instance *chip, const char *path) {
    const path_text own = full_path(path);
    for (const afe_instance *other = chip->live->first; other; other = other->next) {
        const char *key = NULL;
        json_t *file = NULL;
        json_object_foreach(other->chip.files, key, file) {
            if (other != chip && strcmp(full_path(json_string_value(file)).text, own.text) == 0) return true;
        }
    }
    return false;
}

/* A program that moves each result away before its next simulation keeps the name unchanged. */
static bool is_claimed(const char *path) {
    const json_t *claim = json_object_get(claimed, full_path(path).text);
    return claim && (json_is_true(claim) || access(path, F_OK) == 0);
}

static path_text own_name(const afe_instance *chip, const char *given) {
    path_text name;
    snprintf(name.text, sizeof name.text, "%s", given);
    if (is_shared(chip, given)) name = with_tag(given, chip->name);
    const path_text first = name;
    for (int number = 2; chip->live->guarded && is_claimed(name.text); number++) {
        char tag[24];
        snprintf(tag, sizeof tag, "sim%d", number);
        name = with_tag(first.text, tag);
    }
    return name;
}

/* Returns the chip's files under their new names, which its scenario gets too. NULL after a fault. */
static json_t *rename_files(const afe_instance *chip, afe_fault *fault) {
    json_t *renamed = json_object(), *file = NULL;
    const char *key = NULL;
    bool ok = renamed || afe_fail_memory(fault);
    json_object_foreach(chip->chip.files, key, file) {
        const path_text name = own_name(chip, json_string_value(file));
        if (ok && strcmp(name.text, json_string_value(file)) != 0)
            ok = afe_scenario_set_text(chip->scenario, key, name.text, "SETTINGS", fault);
        if (ok && json_object_set_new_nocheck(renamed, key, json_string_nocheck(name.text)) != 0)
            ok = afe_fail_memory(fault);
    }
    if (ok) return renamed;
    json_decref(renamed);
    return NULL;
}

static bool set_claims(const afe_instance *chip, bool open) {
    if (!chip->live->guarded || !chip->chip.owns_files) return true;
    if (!claimed) claimed = json_object();
    bool ok = true;
    const char *key = NULL;
    json_t *file = NULL;
    json_object_foreach(chip->chip.files, key, file) {
        ok &= json_object_set_new_nocheck(claimed, full_path(json_string_value(file)).text, json_boolean(open)) == 0;
    }
    return ok;
}

/* Every chip must be compared with the names as given, so the lists are replaced on the way back. */
static bool separate_from(afe_instance *chip, afe_fault *fault) {
    while (chip && (!chip->chip.files || chip->chip.owns_files)) chip = chip->next;
    if (!chip) return true;
    json_t *renamed = rename_files(chip, fault);
    if (!renamed) return false;
    const bool ok = separate_from(chip->next, fault);
    json_decref(chip->chip.files);
    chip->chip.files = renamed;
    chip->chip.owns_files = true;
    afe_live_write_failure(chip, chip->live->faulted ? chip->live->fault.text : "the simulation did not finish");
    return (set_claims(chip, true) || afe_fail_memory(fault)) && ok;
}

/* A golden trace is read back under its one name, so it cannot be renamed. */
static bool one_writer_for_each_golden(const afe_live *live, afe_fault *fault) {
    for (const afe_instance *one = live->first; one; one = one->next) {
        const char *path =
            one->chip.files ? afe_golden_to_rewrite(&(afe_run_context){.scenario = one->scenario}) : NULL;
        for (const afe_instance *other = one->next; path && other; other = other->next) {
            const char *same =
                other->chip.files ? afe_golden_to_rewrite(&(afe_run_context){.scenario = other->scenario}) : NULL;
            if (same && strcmp(full_path(path).text, full_path(same).text) == 0)
                return afe_fail(fault, "%s and %s would both rewrite %s: set update_golden on one of them", one->name,
                                other->name, path);
        }
    }
    return true;
}

bool afe_live_separate_files(afe_live *live, afe_fault *fault) {
    pthread_mutex_lock(&claimed_lock);
    const bool ok = separate_from(live->first, fault);
    pthread_mutex_unlock(&claimed_lock);
    return ok && (live->faulted || one_writer_for_each_golden(live, fault));
}

void afe_live_free_file_names(const afe_live *live) {
    pthread_mutex_lock(&claimed_lock);
    for (const afe_instance *each = live->first; each; each = each->next) set_claims(each, false);
    pthread_mutex_unlock(&claimed_lock);
}
