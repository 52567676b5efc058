#include "sim/scenario/entries.h"

#include "stimuli/text/stream.h"

#include <stdlib.h>
#include <string.h>

/* Text pasted from a web page or a word processor is indented with no-break spaces, which YAML takes for letters.
 * Between quotes they stay, so that any file can be named. */
static void normalize_spaces(char *text) {
    char *to = text, quote = 0;
    for (const char *from = text; *from; from++) {
        if (*from == '\n' || *from == quote)
            quote = 0;
        else if (!quote && (*from == '"' || *from == '\'') && (to == text || strchr(" \t\n:,[{", to[-1])))
            quote = *from;
        const bool no_break = !quote && strncmp(from, "\u00A0", 2) == 0;
        *to++ = (char)(no_break ? ' ' : *from);
        from += no_break;
    }
    *to = '\0';
}

bool afe_scenario_load(afe_scenario *scenario, const char *path, afe_fault *fault) {
    if (json_array_append_new(scenario->files, json_string_nocheck(path)) != 0) return afe_fail_memory(fault);
    size_t size = 0;
    char *text = afe_read_text(path, AFE_SCENARIO_MAX_BYTES, &size, fault);
    if (!text) return false;
    const afe_key_place place = {.origin = strcmp(path, "-") == 0 ? "standard input" : path, .is_file = true};
    scenario->source++;
    const bool is_text = strlen(text) == size;
    normalize_spaces(text);
    const bool ok = is_text ? afe_entries_from_yaml(scenario, "", text, &place, fault)
                            : afe_fail(fault, "%s: this is not a scenario, which is YAML text", path);
    free(text);
    return ok;
}
