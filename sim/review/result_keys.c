/* When a key of an expectation or of an output has no effect. */
#include "sim/review/unused.h"

#include "models/base/names.h"

#include <string.h>

static void review_tolerance(const afe_run_facts *facts, const char *region) {
    static const char *const compared[] = {"code", "mean"};
    char key[64];
    for (size_t i = 0; i < AFE_COUNT(compared); i++) {
        snprintf(key, sizeof key, "%s.%s", region, compared[i]);
        if (afe_given(facts, key)) return;
    }
    snprintf(key, sizeof key, "%s.within", region);
    afe_name_unused(facts, AFE_WARN_UNLESS_ZERO, key, NULL,
                    "it is the tolerance of `code` and `mean`, and neither is given");
}

void afe_review_result_keys(const afe_run_facts *facts) {
    afe_scenario *scenario = facts->run->scenario;
    char key[48], file[64];
    afe_name_if_both(facts, "expect.golden", "expect.golden.file");
    afe_name_if_both(facts, "expect.golden.tolerance", "expect.golden.within");
    review_tolerance(facts, "expect.codes");
    for (size_t i = 0, count = afe_scenario_length(scenario, "expect.codes"); i < count; i++) {
        snprintf(key, sizeof key, "expect.codes.%zu", i);
        review_tolerance(facts, key);
    }
    if (!facts->run->outputs) {
        afe_name_unused(facts, AFE_WARN_UNLESS_IN_FILE, "outputs. json junit clamp.record", NULL,
                        "a sweep writes no files for its points");
        return;
    }
    for (size_t i = 0, count = afe_scenario_length(scenario, "outputs"); i < count; i++) {
        snprintf(key, sizeof key, "outputs.%zu", i);
        snprintf(file, sizeof file, "%s.file", key);
        afe_name_if_both(facts, key, file);
        snprintf(file, sizeof file, "%s.from", key);
        const char *from = afe_given(facts, file) ? file : "export.from";
        if (afe_is_after_end(facts, from))
            afe_scenario_comment(scenario, AFE_COMMENT_WARNING, from, "%s is after the end of the run, at %s", from,
                                 afe_show_time(afe_now(facts->run->chip)).text);
    }
}

/* ---- export.* holds defaults for all outputs, so a key there needs only one output that uses it ---- */

static const char *text_of(afe_scenario *scenario, const char *entry, const char *name) {
    char key[64];
    snprintf(key, sizeof key, "%s%s", entry, name);
    return afe_scenario_value(scenario, key);
}

static const char *extension_of(afe_scenario *scenario, const char *entry) {
    const char *format = text_of(scenario, entry, ".format"), *file = text_of(scenario, entry, ".file");
    if (!format) format = text_of(scenario, "export", ".format");
    if (format) return format + (*format == '.');
    if (!file) file = text_of(scenario, entry, "");
    return file && strrchr(file, '.') ? strrchr(file, '.') + 1 : afe_csv_format.extension;
}

static bool is_taken(afe_scenario *scenario, afe_formats formats, const char *entry, const char *name) {
    const char *extension = extension_of(scenario, entry);
    const bool is_content = strcmp(name, "content") == 0;
    bool known = false;
    for (; *formats; formats++) {
        if (!afe_same_name(extension, (*formats)->extension)) continue;
        known = true;
        if (is_content ? afe_same_name(text_of(scenario, "export", ".content"), (*formats)->content)
                       : strstr((*formats)->keys, name) != NULL)
            return true;
    }
    return !known || strcmp(name, "format") == 0 || strcmp(name, "from") == 0 || strcmp(name, "to") == 0;
}

void afe_review_export_keys(afe_scenario *scenario, afe_formats formats) {
    const size_t count = afe_scenario_length(scenario, "outputs");
    for (const afe_key *key = afe_export_keys; key->name; key++) {
        char full[48], entry[32];
        snprintf(full, sizeof full, "export.%s", key->name);
        if (!afe_scenario_has(scenario, full)) continue;
        bool taken = afe_scenario_has(scenario, "outputs.file") && is_taken(scenario, formats, "outputs", key->name);
        for (size_t i = 0; i < count && !taken; i++) {
            snprintf(entry, sizeof entry, "outputs.%zu", i);
            taken = is_taken(scenario, formats, entry, key->name);
        }
        /* A file that lists no outputs keeps its defaults for whichever are asked for with -o. */
        const bool for_later =
            afe_scenario_place(scenario, full).is_file && !afe_scenario_place(scenario, "outputs").is_file;
        if (!taken && !for_later)
            afe_scenario_comment(scenario, AFE_COMMENT_WARNING, full, "%s has no effect: %s", full,
                                 afe_scenario_has(scenario, "outputs") ? "none of the outputs uses it"
                                                                       : "there are no outputs");
    }
}
