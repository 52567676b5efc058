#include "sim/cli/options.h"

#include "models/base/names.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

int afe_cli_fail(const afe_fault *fault) {
    /* What fails after a signal is its doing: a read that it broke off, or a pipe whose writer died too. */
    fprintf(stderr, "afesim: %s\n", afe_cli_interrupted() ? "interrupted" : fault->text);
    return AFE_EXIT_BAD_INPUT;
}

int afe_cli_misuse(const char *command, const char *format, ...) {
    const char *space = *command ? " " : "";
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "afesim%s%s: ", space, command);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\nTry `afesim%s%s --help`.\n", space, command);
    return AFE_EXIT_BAD_INPUT;
}

/* 0, unlike 1, makes getopt forget its last scan too. */
static void restart_scan(void) {
    optind = 0;
    opterr = 0;
}

static int unknown_option(const afe_cli_syntax *syntax, char **argv) {
    const char *given = argv[optind - 1];
    if (strncmp(given, "--", 2) != 0) return afe_cli_misuse(argv[0], "unknown option -%c", optopt);
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(given, "="), given);
    afe_nearest nearest = {.wanted = name};
    for (const struct option *option = syntax->options; option->name; option++)
        afe_nearest_offer(&nearest, "--", option->name);
    if (strcmp(name, nearest.best) == 0) return afe_cli_misuse(argv[0], "%s takes no value", name);
    return afe_cli_misuse(argv[0], "unknown option %s; the nearest valid one is %s", name, nearest.best);
}

static bool is_scenario_option(int option) { return option >= AFE_OPTION_CHIP && option < AFE_OPTION_OWN; }

static bool has_extension(const char *path, const char *const *extensions) {
    const char *dot = strrchr(path, '.');
    for (; dot && *extensions; extensions++)
        if (afe_same_name(dot + 1, *extensions)) return true;
    return false;
}

static bool names_result(const char *option) { return strcmp(option, "--json") == 0 || strcmp(option, "--junit") == 0; }

/* An option that was left without its value takes the next word. After --json that would overwrite a user's file. */
static bool took_next_word(const char *option, const char *word) {
    static const char *const inputs[] = {"yaml", "yml", "vcd", "gz", "wav", "csv", "raw", NULL};
    if (strncmp(word, "--", 2) == 0 || strcmp(word, "-o") == 0) return true;
    return names_result(option) && (has_extension(word, inputs) || afe_part_find(word));
}

static int value_missing(const char *command, const char *option) {
    return afe_cli_misuse(command, "%s needs %s", option,
                          names_result(option) ? "a file of its own, or - for standard output" : "a value");
}

/* Options that are not among the scenario's, and hold one value. A sweep writes each --json and --junit. */
static bool keeps_last_value(const char *command, const struct option *option) {
    static const char *const lists[] = {"set", "pin", "vary", "output", "csv"};
    const bool sweeps = strcmp(command, "sweep") == 0 || strcmp(command, "merge") == 0;
    const bool reviews = strcmp(command, "sweep") == 0 || strcmp(command, "run") == 0;
    for (size_t i = 0; i < AFE_COUNT(lists); i++)
        if (strcmp(option->name, lists[i]) == 0) return false;
    if (sweeps && (strcmp(option->name, "json") == 0 || strcmp(option->name, "junit") == 0)) return false;
    return option->has_arg == required_argument && !(reviews && is_scenario_option(option->val));
}

static void note_repeated_options(const afe_cli_syntax *syntax, int argc, char **argv, const afe_notes *notes) {
    for (const struct option *option = syntax->options; option->name; option++) {
        if (!keeps_last_value(argv[0], option)) continue;
        const char *earlier = NULL;
        restart_scan();
        for (int found = 0; (found = getopt_long(argc, argv, syntax->letters, syntax->options, NULL)) != -1;) {
            if (found != option->val) continue;
            if (earlier && strcmp(earlier, optarg) != 0)
                afe_note(notes, "--%s %.300s is not used, because --%s %.300s replaces it", option->name, earlier,
                         option->name, optarg);
            earlier = optarg;
        }
    }
}

void afe_cli_warn(void *unused, const char *text) {
    (void)unused;
    fprintf(stderr, "Warning: %s\n", text);
}

static void warn_in_result(void *scenario, const char *text) {
    afe_scenario_comment(scenario, AFE_COMMENT_WARNING, NULL, "%s", text);
}

bool afe_cli_parse(const afe_cli_syntax *syntax, int argc, char **argv, void *user, int *status) {
    afe_fault fault;
    restart_scan();
    for (int option = 0; (option = getopt_long(argc, argv, syntax->letters, syntax->options, NULL)) != -1;) {
        if (option == 'h') {
            fputs(syntax->help, stdout);
            *status = AFE_EXIT_PASS;
        } else if (option == '?') {
            *status = unknown_option(syntax, argv);
        } else if (option == ':') {
            *status = value_missing(argv[0], argv[optind - 1]);
        } else if (optarg == argv[optind - 1] && took_next_word(argv[optind - 2], optarg)) {
            *status = value_missing(argv[0], argv[optind - 2]);
        } else if (syntax->take && !is_scenario_option(option) && !syntax->take(user, option, optarg, &fault)) {
            *status = afe_cli_misuse(argv[0], "%s", fault.text);
        } else {
            continue;
        }
        return false;
    }
    if (strcmp(argv[0], "run") != 0) note_repeated_options(syntax, argc, argv, &(afe_notes){afe_cli_warn, NULL});
    return true;
}

static bool set_pair(afe_scenario *scenario, bool is_pin, const char *pair, afe_fault *fault) {
    const char *origin = is_pin ? "--pin" : "--set", *equals = strchr(pair, '=');
    if (!equals || equals == pair)
        return afe_fail(fault, "%s: '%.80s' is not %s", origin, pair, is_pin ? "PIN=SIGNAL" : "KEY=VALUE");
    char key[2 * AFE_SCENARIO_MAX_KEY];
    snprintf(key, sizeof key, "%s%.*s", is_pin ? "timing.pins." : "", (int)(equals - pair), pair);
    return (is_pin ? afe_scenario_set_text : afe_scenario_set)(scenario, key, equals + 1, origin, fault);
}

static bool apply_option(afe_scenario *scenario, int option, const char *argument, afe_fault *fault) {
    switch (option) {
    case AFE_OPTION_CHIP: return afe_scenario_set_text(scenario, "chip", argument, "--chip", fault);
    case AFE_OPTION_TIMING: return afe_scenario_set_text(scenario, "timing.file", argument, "--timing", fault);
    case AFE_OPTION_CCD: return afe_scenario_set_text(scenario, "ccd.file", argument, "--ccd", fault);
    case AFE_OPTION_CCD_B: return afe_scenario_set_text(scenario, "ccd_b.file", argument, "--ccd-b", fault);
    case AFE_OPTION_PIN: return set_pair(scenario, true, argument, fault);
    case AFE_OPTION_STRICT: return afe_scenario_set_text(scenario, "strict", "true", "--strict", fault);
    case AFE_OPTION_SET: return set_pair(scenario, false, argument, fault);
    default: return true;
    }
}

static bool load_operand(afe_scenario *scenario, int count, char **operand, afe_fault *fault) {
    if (count > 1)
        return afe_fail(fault, "there is one scenario file, but '%s' follows '%s'; a value with a space needs quotes",
                        operand[1], operand[0]);
    if (count == 1 && strchr(operand[0], '=') && access(operand[0], F_OK) != 0)
        return afe_fail(fault, "%s: there is no such scenario file; a setting goes after --set", operand[0]);
    if (count == 1 && has_extension(operand[0], (const char *const[]){"vcd", "fst", NULL}))
        return afe_fail(fault, "%s: this is not a scenario; a trace goes after --timing", operand[0]);
    return count == 0 || afe_scenario_load(scenario, operand[0], fault);
}

afe_scenario *afe_cli_scenario(const afe_cli_syntax *syntax, int argc, char **argv, afe_fault *fault) {
    afe_scenario *scenario = afe_scenario_create();
    bool ok = scenario ? load_operand(scenario, argc - optind, argv + optind, fault) : afe_fail_memory(fault);
    if (ok) afe_scenario_begin_options(scenario);
    if (ok && strcmp(argv[0], "run") == 0)
        note_repeated_options(syntax, argc, argv, &(afe_notes){warn_in_result, scenario});
    /* A second scan, since the options win over the file wherever it stands among them. */
    restart_scan();
    for (int option = 0; ok && (option = getopt_long(argc, argv, syntax->letters, syntax->options, NULL)) != -1;)
        ok = apply_option(scenario, option, optarg, fault);
    if (ok) return scenario;
    afe_scenario_destroy(scenario);
    return NULL;
}

FILE *afe_cli_text_stream(const char *json, const char *junit) {
    return (json && afe_is_standard_output(json)) || (junit && afe_is_standard_output(junit)) ? stderr : stdout;
}

bool afe_cli_write_json(const char *path, const json_t *json, const char *input, afe_fault *fault) {
    afe_outputs *outputs = afe_outputs_create();
    if (!outputs) return afe_fail_memory(fault);
    const bool ok = (!input || afe_outputs_protect(outputs, input, fault)) &&
                    afe_outputs_json(outputs, path, json, fault) && afe_outputs_commit(outputs, fault);
    afe_outputs_destroy(outputs);
    return ok;
}
