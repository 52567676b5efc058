/* afesim inspect: what a timing or waveform file holds, and how it was understood. */
#include "sim/cli/commands.h"
#include "sim/cli/options.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/binding/binding.h"
#include "sim/describe/contents.h"
#include "sim/io/json.h"
#include "sim/run/replay.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OPTION_JSON = AFE_OPTION_OWN };

static const struct option options[] = {{"chip", required_argument, NULL, AFE_OPTION_CHIP},
                                        {"pin", required_argument, NULL, AFE_OPTION_PIN},
                                        {"set", required_argument, NULL, AFE_OPTION_SET},
                                        {"json", required_argument, NULL, OPTION_JSON},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

static const char help[] =
    "Usage: afesim inspect FILE [options]\n"
    "Lists the signals of a VCD or FST, a table, a PWL or SPICE raw file or an audio file, and says how it was read.\n"
    "FILE may be gzipped; - is standard input.\n"
    "\n"
    "  --chip NAME        also show which signals would drive this part's pins\n"
    "  --pin PIN=SIGNAL   with --chip, try a binding as `afesim run` would take it\n"
    "  --set KEY=VALUE    how to read the file: timescale, scope, separator, decimal, radix, time_column,\n"
    "                     time_unit, plus_times, segment or sample_rate, with or without its section\n"
    "  --json FILE        the same as JSON; - is standard output\n"
    "  -h, --help         this text\n"
    "\n"
    "Examples:\n"
    "  afesim inspect dump.vcd --chip ad9944\n"
    "  afesim inspect scope.csv --set decimal=comma --json -\n";

typedef struct {
    const char *path, *json;
    afe_scenario *scenario;
    afe_outputs *outputs;
    afe_trace *trace;
    afe_contents *contents;
    size_t signals;
    json_t *file, *notes, *bindings;
    bool lost_note;
} inspection;

static bool take_option(void *user, int option, const char *argument, afe_fault *fault) {
    (void)fault;
    if (option == OPTION_JSON) ((inspection *)user)->json = argument;
    return true;
}

static void add_note(void *user, const char *text) {
    inspection *self = user;
    self->lost_note |= !afe_json_add(self->notes, afe_json_text(text));
}

/* ---- Reading ---- */

/* A file reads the same in any role, so decimal and ccd.decimal both become timing.decimal. */
static bool copy_as_timing_keys(const afe_scenario *given, afe_scenario *scenario, afe_fault *fault) {
    static const char *const sections[] = {"timing.", "ccd.", "ccd_b.", "aux1.", "aux2."};
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(given, i, &key, &value); i++) {
        const bool is_chip = strcmp(key, "chip") == 0;
        const char *name = key;
        for (size_t k = 0; k < AFE_COUNT(sections) && name == key; k++)
            if (afe_after_prefix(key, sections[k])) name = key + strlen(sections[k]);
        char renamed[2 * AFE_SCENARIO_MAX_KEY];
        snprintf(renamed, sizeof renamed, "%s%s", is_chip ? "" : "timing.", name);
        const char *origin = afe_after_prefix(name, "pins.") ? "--pin" : "--set";
        if (!afe_scenario_set_text(scenario, renamed, value, origin, fault)) return false;
    }
    return true;
}

static bool take_scenario(inspection *self, const afe_cli_syntax *syntax, int argc, char **argv, afe_fault *fault) {
    optind = argc; /* the operand is not a scenario */
    afe_scenario *given = afe_cli_scenario(syntax, argc, argv, fault);
    const bool ok = given && copy_as_timing_keys(given, self->scenario, fault);
    afe_scenario_destroy(given);
    return ok;
}

static bool bind_pins(inspection *self, const afe_replay_settings *settings, const afe_notes *notes, afe_fault *fault) {
    const char *chip = afe_scenario_take_text(self->scenario, "chip");
    if (!chip) return !afe_scenario_has(self->scenario, "timing.pins") || afe_fail(fault, "--pin needs --chip");
    const afe_binding_rules rules = {.part = afe_part_named(chip, fault),
                                     .trace = self->trace,
                                     .scenario = self->scenario,
                                     .scope = settings->scope,
                                     .invert = settings->invert,
                                     .for_sensor = true,
                                     .doubts = notes,
                                     .notes = notes};
    afe_binding *binding = rules.part ? afe_bind(&rules, fault) : NULL;
    if (!binding) return false;
    self->bindings = afe_binding_json(binding);
    free(binding);
    return self->bindings || afe_fail_memory(fault);
}

static bool read_file(inspection *self, afe_fault *fault) {
    const afe_notes notes = {add_note, self};
    afe_replay_settings settings;
    if (!afe_replay_take_settings(self->scenario, &settings, fault)) return false;
    settings.trace.layout.section = NULL;
    self->trace = afe_trace_open(afe_stream_open(self->path, &notes, fault), &settings.trace, &notes, fault);
    if (!self->trace || !bind_pins(self, &settings, &notes, fault) || !afe_scenario_all_taken(self->scenario, fault))
        return false;
    afe_trace_signals(self->trace, &self->signals);

    afe_progress progress = afe_progress_start("reading");
    self->contents = afe_contents_read(self->trace, afe_progress_show, &progress, fault);
    afe_progress_end(&progress);
    if (!self->contents) return false;
    self->file = afe_contents_file(self->contents);
    bool ok = !self->lost_note && afe_json_put(self->file, "notes", json_incref(self->notes));
    if (self->bindings) ok &= afe_json_put(self->file, "bindings", json_incref(self->bindings));
    return ok || afe_fail_memory(fault);
}

/* ---- JSON, one signal a line ---- */

/* A failed write shows at the commit, which knows the file's name. */
static bool write_value(const json_t *json, FILE *to) {
    return json && (json_dumpf(json, to, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)) == 0 || ferror(to));
}

static bool write_json(const inspection *self, FILE *to, afe_fault *fault) {
    const char *name = NULL;
    const json_t *value = NULL;
    bool ok = true;
    fputc('{', to);
    json_object_foreach(self->file, name, value) {
        fprintf(to, "\n  \"%s\": ", name);
        ok &= write_value(value, to);
        fputc(',', to);
    }
    fputs("\n  \"signals\": [", to);
    for (size_t i = 0; ok && i < self->signals && !ferror(to); i++) {
        if (afe_cli_interrupted()) return afe_fail(fault, "interrupted");
        json_t *signal = afe_contents_signal(self->contents, i);
        fputs(i ? ",\n    " : "\n    ", to);
        ok = write_value(signal, to);
        json_decref(signal);
    }
    fputs("\n  ]\n}\n", to);
    return ok || afe_fail_memory(fault);
}

/* ---- Text. Names come last, since they may be of any length. ---- */

static afe_shown time_at(const json_t *object, const char *name) {
    const double seconds = afe_json_number_at(object, name);
    return isnan(seconds) ? (afe_shown){"-"} : afe_show_time(afe_from_seconds(seconds));
}

static afe_shown value_at(const json_t *object, const char *name) {
    const double value = afe_json_number_at(object, name);
    return isnan(value) ? (afe_shown){"-"} : afe_show_number(value, 6);
}

static void print_variable(const json_t *signal, FILE *to) {
    fprintf(to, "  %-9s %5" PRId64 " %10" PRId64 "  %s", afe_json_text_at(signal, "type"),
            afe_json_count_at(signal, "width"), afe_json_count_at(signal, "changes"), afe_json_text_at(signal, "name"));
    if (json_object_get(signal, "left"))
        fprintf(to, " [%" PRId64 ":%" PRId64 "]", afe_json_count_at(signal, "left"),
                afe_json_count_at(signal, "right"));
    fputc('\n', to);
}

static void print_column(const json_t *signal, FILE *to) {
    fprintf(to, "  %9" PRId64 " %14s %14s %12s %12s %12s  %-4s  %s\n", afe_json_count_at(signal, "samples"),
            time_at(signal, "start_s").text, time_at(signal, "end_s").text, value_at(signal, "first").text,
            value_at(signal, "min").text, value_at(signal, "max").text, afe_json_text_at(signal, "unit"),
            afe_json_text_at(signal, "name"));
}

static void print_heading(const inspection *self, bool is_vcd, FILE *to) {
    const json_t *file = self->file;
    const char *writer = afe_json_text_at(file, "writer");
    fprintf(to, "%s: %zu signal%s\n", afe_json_text_at(file, "file"), self->signals, self->signals == 1 ? "" : "s");
    if (is_vcd) {
        fprintf(to, "Read as: %s%s%s; time scale %s; from %s to %s\n\n",
                afe_trace_facts_of(self->trace)->is_fst ? "FST" : "VCD", *writer ? " from " : "", writer,
                afe_show_quantity(afe_json_number_at(file, "timescale_s"), "s").text, time_at(file, "start_s").text,
                time_at(file, "end_s").text);
        fprintf(to, "  %-9s %5s %10s  %s\n", "type", "width", "changes", "name");
    } else {
        fprintf(to, "Read as: %s\n\n", afe_json_text_at(file, "layout"));
        fprintf(to, "  %9s %14s %14s %12s %12s %12s  %-4s  %s\n", "samples", "start", "end", "first", "min", "max",
                "unit", "name");
    }
}

static bool print_text(const inspection *self, FILE *to, afe_fault *fault) {
    const bool is_vcd = !afe_trace_samples(self->trace);
    print_heading(self, is_vcd, to);
    for (size_t i = 0; i < self->signals && !ferror(to) && !afe_cli_interrupted(); i++) {
        json_t *signal = afe_contents_signal(self->contents, i);
        if (!signal) return afe_fail_memory(fault);
        (is_vcd ? print_variable : print_column)(signal, to);
        json_decref(signal);
    }
    const char *pin = NULL;
    const json_t *value = NULL;
    if (self->bindings) fputs(json_object_size(self->bindings) ? "\nBindings\n" : "\nNo pin binds by name.\n", to);
    json_object_foreach(self->bindings, pin, value) fprintf(to, "  %-8s %s\n", pin, json_string_value(value));
    return true;
}

/* ---- The command ---- */

static bool inspect(inspection *self, afe_fault *fault) {
    FILE *json = NULL;
    if (self->json) {
        if (!afe_outputs_protect(self->outputs, self->path, fault)) return false;
        json = afe_outputs_open(self->outputs, self->json, fault);
        if (!json) return false;
    }
    if (!read_file(self, fault)) return false;
    if (json && !(write_json(self, json, fault) && afe_outputs_commit(self->outputs, fault))) return false;
    return afe_cli_text_stream(self->json, NULL) != stdout || print_text(self, stdout, fault);
}

int afe_command_inspect(int argc, char **argv) {
    static const afe_cli_syntax syntax = {":h", options, help, take_option};
    inspection self = {0};
    afe_fault fault = {0};
    int status = AFE_EXIT_PASS;
    if (!afe_cli_parse(&syntax, argc, argv, &self, &status)) return status;
    if (optind == argc) return afe_cli_misuse(argv[0], "name the file to inspect");
    if (argc - optind > 1) return afe_cli_misuse(argv[0], "name one file, not also '%s'", argv[optind + 1]);
    if (self.json) afe_cli_catch_signals();

    self.path = argv[optind];
    self.scenario = afe_scenario_create();
    self.outputs = afe_outputs_create();
    self.notes = json_array();
    const bool ok = ((self.scenario && self.outputs && self.notes) || afe_fail_memory(&fault)) &&
                    take_scenario(&self, &syntax, argc, argv, &fault) && inspect(&self, &fault);
    fflush(stdout);
    for (size_t i = 0; i < json_array_size(self.notes); i++)
        fprintf(stderr, "afesim: note: %s\n", json_string_value(json_array_get(self.notes, i)));

    json_decref(self.file);
    json_decref(self.notes);
    json_decref(self.bindings);
    afe_contents_free(self.contents);
    afe_trace_close(self.trace);
    afe_outputs_destroy(self.outputs);
    afe_scenario_destroy(self.scenario);
    return ok ? AFE_EXIT_PASS : afe_cli_fail(&fault);
}
