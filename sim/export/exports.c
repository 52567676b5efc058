/* From the scenario's `outputs` and export.* to listeners. */
#include "sim/export/export.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/expect/expect.h"

#include <stdlib.h>
#include <string.h>

static const afe_export_settings built_in = {
    .to = AFE_NEVER, .channel = AFE_BOTH_CHANNELS, .frame = AFE_LAST_FRAME, .diagrams = true};

typedef struct {
    afe_export_settings settings;
    const char *columns, *frame;
} given_keys;

#define AT(member) offsetof(given_keys, settings.member)
enum { KEY_SIZE = 64, GENERAL_KEYS = 4 };

/* No key has a fallback, so that an entry keeps what export.* gave it. The first GENERAL_KEYS suit every format. */
const afe_key afe_export_keys[] = {
    {"format", AFE_KEY_TEXT, AT(format), NULL, NULL, 0, 0, "stands for the file's extension"},
    {"content", AFE_KEY_TEXT, AT(content), NULL, NULL, 0, 0, "what a .wav or .npy holds"},
    {"from", AFE_KEY_TIME, AT(from), NULL, "s", 0, 9000, "the start of the time window"},
    {"to", AFE_KEY_TIME, AT(to), NULL, "s", 0, 9000, "its end"},
    {"channel", AFE_KEY_CHOICE, AT(channel), NULL, "a|b|both", 0, 0, "which of the AD9942's channels"},
    {"columns", AFE_KEY_TEXT, offsetof(given_keys, columns), NULL, NULL, 0, 0, "extra columns"},
    {"frame", AFE_KEY_TEXT, offsetof(given_keys, frame), NULL, NULL, 0, 0, "a number from 0, or last"},
    {"area", AFE_KEY_CHOICE, AT(whole_raster), NULL, "active|raster", 0, 0, "how much of the sensor a picture shows"},
    {"scale", AFE_KEY_CHOICE, AT(raw_codes), NULL, "full|none", 0, 0, "whether a PNG's codes fill 16 bits"},
    {"lines", AFE_KEY_CHOICE, AT(lines), NULL, "auto|pblk|clpob", 0, 0, "what ends a line"},
    {"width", AFE_KEY_INTEGER, AT(width), NULL, NULL, 0, 32768, "words in a line"},
    {"height", AFE_KEY_INTEGER, AT(height), NULL, NULL, 0, 32768, "lines in a frame"},
    {"skip", AFE_KEY_INTEGER, AT(skip), NULL, NULL, 0, 1e15, "valid words before the first line"},
    {"sample_rate", AFE_KEY_REAL, AT(sample_rate), NULL, "Hz", 1, 2e9, "of a .wav"},
    {"diagrams", AFE_KEY_BOOL, AT(diagrams), NULL, NULL, 0, 0, "whether a report draws pins and waveforms"},
    {0},
};

/* ---- What the formats call ---- */

const char *afe_column_name(afe_extra_column column) {
    static const char *const names[] = {"sample_time_ns", "row", "column", "cds_v", "correction_lsb"};
    return names[column];
}

bool afe_export_has_channel(const afe_export *export, int channel) {
    const int wanted = export->settings.channel;
    return channel < export->run->part->family->channels && (wanted == AFE_BOTH_CHANNELS || wanted == channel);
}

int afe_export_channels(const afe_export *export) {
    return afe_export_has_channel(export, 0) + afe_export_has_channel(export, 1);
}

void afe_export_watch(afe_export *export, void (*change)(afe_listener *, const afe_change *),
                      void (*opens)(afe_listener *, const afe_run_context *, afe_time)) {
    export->window = (afe_time_window){export->settings.from, export->settings.to};
    export->listener.window = &export->window;
    export->listener.windows = 1;
    export->listener.change = change;
    export->listener.opens = opens;
}

afe_words afe_export_window(const afe_export *export, const afe_words *words) {
    size_t first = 0, end = afe_export_has_channel(export, words->channel) ? words->count : 0;
    while (first < end && words->time[first] < export->settings.from) first++;
    while (first < end && words->time[end - 1] > export->settings.to) end--;
    return afe_words_part(words, first, end - first);
}

/* ---- Keys ---- */

static void add_column(afe_export_settings *settings, afe_extra_column column) {
    for (size_t i = 0; i < settings->columns; i++)
        if (settings->column[i] == column) return;
    settings->column[settings->columns++] = column;
}

/* A column may be named with or without its unit. */
static bool add_named_column(afe_export_settings *settings, const char *name, afe_fault *fault) {
    bool found = afe_same_name(name, "none");
    for (afe_extra_column column = 0; column < AFE_EXTRA_COLUMNS; column++) {
        const char *rest = afe_after_prefix(afe_column_name(column), name);
        if (!afe_same_name(name, "all") && !(rest && (!*rest || *rest == '_'))) continue;
        add_column(settings, column);
        found = true;
    }
    if (found) return true;
    afe_fault_set(fault, "'%s' is not a column; there are ", name);
    for (afe_extra_column column = 0; column < AFE_EXTRA_COLUMNS; column++)
        afe_fault_append(fault, "%s, ", afe_column_name(column));
    afe_fault_append(fault, "all and none");
    return false;
}

static bool add_columns(afe_export_settings *settings, const char *list, afe_fault *fault) {
    static const char separators[] = ",+; []";
    for (const char *at = list + strspn(list, separators); *at; at += strspn(at, separators)) {
        const size_t length = strcspn(at, separators);
        char name[KEY_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)(length < sizeof name ? length : sizeof name), at);
        if (!add_named_column(settings, name, fault)) return false;
        at += length;
    }
    return true;
}

static bool take_columns(afe_scenario *scenario, const char *prefix, given_keys *given, afe_fault *fault) {
    char key[KEY_SIZE], item[2 * KEY_SIZE];
    snprintf(key, sizeof key, "%scolumns", prefix);
    if (!afe_scenario_has(scenario, key)) return true;
    given->settings.columns = 0;
    if (given->columns && !add_columns(&given->settings, given->columns, fault))
        return afe_scenario_blame(scenario, key, fault);
    for (size_t i = 0, count = afe_scenario_length(scenario, key); i < count; i++) {
        snprintf(item, sizeof item, "%s.%zu", key, i);
        const char *name = afe_scenario_take_text(scenario, item);
        if (name && !add_columns(&given->settings, name, fault)) return afe_scenario_blame(scenario, item, fault);
    }
    return true;
}

static bool blame(const afe_scenario *scenario, const char *prefix, const char *name, afe_fault *fault) {
    char key[KEY_SIZE];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    return afe_scenario_blame(scenario, key, fault);
}

static bool is_given(const afe_scenario *scenario, const char *prefix, const char *name) {
    char key[KEY_SIZE];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    return afe_scenario_has(scenario, key);
}

static bool parse_frame(const char *text, int64_t *frame, afe_fault *fault) {
    *frame = AFE_LAST_FRAME;
    if (afe_same_name(text, "last") || (afe_parse_integer(text, frame, fault) && *frame >= 0)) return true;
    return afe_fail(fault, "'%.80s' is not a frame: give a number from 0, or last", text);
}

static bool take_settings(const afe_run_context *run, const char *prefix, afe_export_settings *settings,
                          afe_fault *fault) {
    afe_scenario *scenario = run->scenario;
    given_keys given = {.settings = *settings};
    if (!afe_scenario_take(scenario, prefix, afe_export_keys, &given, fault) ||
        !take_columns(scenario, prefix, &given, fault))
        return false;
    *settings = given.settings;
    if (given.frame && !parse_frame(given.frame, &settings->frame, fault))
        return blame(scenario, prefix, "frame", fault);
    if (settings->channel == 1 && run->part->family->channels == 1) {
        afe_fault_set(fault, "the %s has no channel B", run->part->name);
        return blame(scenario, prefix, "channel", fault);
    }
    if (settings->from <= settings->to) return true;
    afe_fault_set(fault, "the window ends at %s, before it starts at %s", afe_show_time(settings->to).text,
                  afe_show_time(settings->from).text);
    return blame(scenario, prefix, is_given(scenario, prefix, "to") ? "to" : "from", fault);
}

/* ---- Formats ---- */

static const char *extension_of(const afe_export_settings *settings) {
    if (settings->format) return settings->format + (settings->format[0] == '.');
    if (strcmp(settings->file, "-") == 0) return afe_csv_format.extension;
    const char *dot = strrchr(settings->file, '.');
    return dot ? dot + 1 : "";
}

/* The first that matches, or NULL. A NULL `extension` or `content` matches any. */
static const afe_format *find_format(afe_formats formats, const char *extension, const char *content) {
    for (size_t i = 0; formats[i]; i++)
        if ((!extension || afe_same_name(extension, formats[i]->extension)) &&
            (!content || afe_same_name(content, formats[i]->content)))
            return formats[i];
    return NULL;
}

static bool refuse_extension(afe_formats formats, const afe_export_settings *settings, afe_fault *fault) {
    afe_fault_set(fault, "'%.300s' names no export format; there are",
                  settings->format ? settings->format : settings->file);
    for (size_t i = 0; formats[i]; i++)
        if (find_format(formats, formats[i]->extension, NULL) == formats[i])
            afe_fault_append(fault, " .%s", formats[i]->extension);
    return false;
}

static void refuse_content(afe_formats formats, const char *extension, const char *content, afe_fault *fault) {
    afe_fault_set(fault, "'%.80s' is not one of", content);
    const char *separator = " ";
    for (size_t i = 0; formats[i]; i++) {
        if (find_format(formats, extension, formats[i]->content) != formats[i]) continue;
        afe_fault_append(fault, "%s%s", separator, formats[i]->content);
        separator = ", ";
    }
}

/* A default that does not suit a format is ignored, but an entry's own key must have an effect. */
static bool keys_suit(afe_formats formats, const afe_scenario *scenario, const char *prefix, const afe_format *format,
                      const char *content, afe_fault *fault) {
    if (content && is_given(scenario, prefix, "content") && !afe_same_name(content, format->content)) {
        refuse_content(formats, format->extension, content, fault);
        return blame(scenario, prefix, "content", fault);
    }
    for (const afe_key *key = afe_export_keys + GENERAL_KEYS; key->name; key++) {
        if (!is_given(scenario, prefix, key->name) || strstr(format->keys, key->name)) continue;
        afe_fault_set(fault, "has no effect on this .%s, which takes: from to %s", format->extension, format->keys);
        return blame(scenario, prefix, key->name, fault);
    }
    return true;
}

static void destroy(afe_listener *listener) {
    afe_export *export = (afe_export *)listener;
    if (export->release) export->release(export);
    free(export);
}

static bool is_text(const afe_format *format) {
    static const char *const extensions[] = {"csv", "vcd", "html"};
    for (size_t i = 0; i < AFE_COUNT(extensions); i++)
        if (strcmp(format->extension, extensions[i]) == 0) return true;
    return false;
}

static bool start(const afe_run_context *run, const afe_format *format, const afe_export_settings *settings,
                  afe_listeners *listeners, afe_fault *fault) {
    if (listeners->count == AFE_MAX_LISTENERS) return afe_fail(fault, "too many outputs for one run");
    afe_export *export = calloc(1, format->size);
    if (!export) return afe_fail_memory(fault);
    *export = (afe_export){.listener.destroy = destroy, .run = run, .settings = *settings};
    listeners->listener[listeners->count++] = &export->listener;
    export->to = (is_text(format) ? afe_outputs_open : afe_outputs_open_binary)(run->outputs, settings->file, fault);
    return export->to && format->start(export, fault);
}

static bool take_path(afe_scenario *scenario, const char *prefix, const char *name, const char **path,
                      afe_fault *fault) {
    const afe_key key[] = {{.name = name, .kind = AFE_KEY_PATH}, {0}};
    return afe_scenario_take(scenario, prefix, key, (void *)path, fault);
}

/* `entry` holds a path, or has keys below it, or both. */
static bool open_entry(const afe_run_context *run, afe_formats formats, const char *entry, afe_export_settings settings,
                       afe_listeners *listeners, afe_fault *fault) {
    afe_scenario *scenario = run->scenario;
    char prefix[KEY_SIZE / 2 + 1];
    snprintf(prefix, sizeof prefix, "%s.", entry);
    if (!take_path(scenario, "", entry, &settings.file, fault) ||
        !take_path(scenario, prefix, "file", &settings.file, fault) || !take_settings(run, prefix, &settings, fault))
        return false;
    if (!settings.file || !*settings.file) {
        afe_fault_set(fault, "an output needs a `file`");
        return afe_scenario_blame(scenario, entry, fault);
    }
    const afe_format *format = find_format(formats, extension_of(&settings), settings.content);
    if (!format) format = find_format(formats, extension_of(&settings), NULL);
    if (!format) return refuse_extension(formats, &settings, fault) || afe_scenario_blame(scenario, entry, fault);
    if (!keys_suit(formats, scenario, prefix, format, settings.content, fault)) return false;
    return !run->outputs || start(run, format, &settings, listeners, fault) ||
           afe_scenario_blame(scenario, entry, fault);
}

/* The whole run's six columns, whatever the file's extension and export.* say. */
static bool open_golden(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    afe_export_settings settings = built_in;
    settings.file = afe_golden_to_rewrite(run);
    return !settings.file || start(run, &afe_csv_format, &settings, listeners, fault) ||
           afe_scenario_blame(run->scenario, "expect.golden", fault);
}

bool afe_exports_open(const afe_run_context *run, afe_formats formats, afe_listeners *listeners, afe_fault *fault) {
    if (!open_golden(run, listeners, fault)) return false;
    afe_export_settings defaults = built_in;
    if (!take_settings(run, "export.", &defaults, fault)) return false;
    if (defaults.content && !find_format(formats, NULL, defaults.content)) {
        refuse_content(formats, NULL, defaults.content, fault);
        return afe_scenario_blame(run->scenario, "export.content", fault);
    }

    /* One output needs no list. */
    const char *single = afe_scenario_take_text(run->scenario, "outputs");
    if (((single && *single) || afe_scenario_has(run->scenario, "outputs.file")) &&
        !open_entry(run, formats, "outputs", defaults, listeners, fault))
        return false;
    for (size_t i = 0, count = afe_scenario_length(run->scenario, "outputs"); i < count; i++) {
        char entry[KEY_SIZE / 2];
        snprintf(entry, sizeof entry, "outputs.%zu", i);
        if (afe_scenario_has(run->scenario, entry) && !open_entry(run, formats, entry, defaults, listeners, fault))
            return false;
    }
    return true;
}
