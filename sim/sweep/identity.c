/* What makes two shards parts of one sweep: the same keys and values, in any order, and input files with the same
 * content, wherever they lie. */
#include "sim/sweep/sweep.h"

#include "models/base/names.h"
#include "sim/run/session.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

/* FNV-1a, over the text and its NUL. */
static uint64_t hash_text(uint64_t hash, const char *text) {
    do hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001B3);
    while (*text++);
    return hash;
}

static bool names_an_output(const char *key) {
    return afe_after_prefix(key, "outputs") || afe_same_name(key, "json") || afe_same_name(key, "junit");
}

static bool describe_content(const char *path, char text[48]) {
    FILE *file = fopen(path, "rb");
    if (!file) return false;
    unsigned char block[1 << 16];
    unsigned long crc = 0;
    uint64_t size = 0;
    for (size_t got = 0; (got = fread(block, 1, sizeof block, file)) > 0; size += got) crc = crc32_z(crc, block, got);
    fclose(file);
    snprintf(text, 48, "%" PRIu64 " bytes, %08lx", size, crc);
    return true;
}

/* A file that cannot be read is left for the points to report. */
static bool add_entry(const afe_sweep_plan *plan, afe_scenario *scenario, const char *key, const char *value,
                      uint64_t *sum, afe_fault *fault) {
    if (names_an_output(key)) return true;
    char content[48];
    const char *path = afe_key_names_input(key) && *value ? afe_scenario_take_path(scenario, key) : NULL;
    if (path) {
        struct stat facts;
        const bool exists = stat(path, &facts) == 0;
        if (strcmp(path, "-") == 0 || (exists && !S_ISREG(facts.st_mode) && !S_ISDIR(facts.st_mode))) {
            afe_fault_set(fault, "every point reads this again, so it must be a file and not a pipe");
            return afe_scenario_blame(scenario, key, fault);
        }
        if (exists && !afe_outputs_protect(plan->outputs, path, fault)) return false;
        if (exists && describe_content(path, content)) value = content;
    }
    *sum += hash_text(hash_text(UINT64_C(0xCBF29CE484222325), key), value);
    return true;
}

static bool is_varied(const json_t *axes, const char *key) {
    for (size_t i = 0; i < json_array_size(axes); i++)
        if (afe_same_name(key, afe_sweep_key(axes, i))) return true;
    return false;
}

/* A short form such as ccd=FILE, or a map, can name an input too. A wrong value is left for its points to report. */
static bool add_value(const afe_sweep_plan *plan, afe_scenario *alone, const char *key, const char *value,
                      uint64_t *sum, afe_fault *fault) {
    if (!afe_scenario_set(alone, key, value, "--vary", fault) && fault->no_memory) return false;
    const char *part = NULL, *text = NULL;
    bool ok = true, names_input = false;
    for (size_t i = 0; afe_scenario_entry(alone, i, &part, &text); i++) names_input |= afe_key_names_input(part);
    if (!names_input) return add_entry(plan, alone, key, value, sum, fault);
    for (size_t i = 0; ok && afe_scenario_entry(alone, i, &part, &text); i++)
        ok = add_entry(plan, alone, part, text, sum, fault);
    return ok;
}

static bool add_axis(const afe_sweep_plan *plan, size_t axis, uint64_t *sum, afe_fault *fault) {
    const char *key = afe_sweep_key(plan->axes, axis);
    const json_t *values = afe_sweep_values(plan->axes, axis);
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(values); i++) {
        const char *value = json_string_value(json_array_get(values, i));
        afe_scenario *alone = afe_scenario_create();
        ok = alone ? add_value(plan, alone, key, value, sum, fault) : afe_fail_memory(fault);
        afe_scenario_destroy(alone);
    }
    return ok;
}

bool afe_sweep_identify(const afe_sweep_plan *plan, char id[17], afe_fault *fault) {
    afe_scenario *scenario = afe_scenario_copy(plan->scenario);
    bool ok = scenario || afe_fail_memory(fault);
    uint64_t sum = 0;
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; ok && afe_scenario_file(scenario, i); i++)
        ok = afe_outputs_protect(plan->outputs, afe_scenario_file(scenario, i), fault);
    for (size_t i = 0; ok && afe_scenario_entry(scenario, i, &key, &value); i++)
        ok = is_varied(plan->axes, key) || add_entry(plan, scenario, key, value, &sum, fault);
    for (size_t i = 0; ok && i < json_array_size(plan->axes); i++) ok = add_axis(plan, i, &sum, fault);
    afe_scenario_destroy(scenario);
    snprintf(id, 17, "%016" PRIx64, sum);
    return ok;
}
