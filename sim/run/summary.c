/* A result as text for people. */
#include "sim/run/result.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "sim/io/json.h"
#include "sim/run/session.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { WIDTH = 100, WRITES_SHOWN = 24 };

/* Items separated by commas, on as many lines as they need. The label is printed with the first. */
typedef struct {
    FILE *to;
    const char *label;
    size_t column;
} list;

static void list_add(list *items, const char *text) {
    if (!items->column) {
        fputs(items->label, items->to);
        items->column = strlen(items->label);
    } else {
        const bool wraps = items->column + 2 + strlen(text) >= WIDTH;
        fputs(wraps ? ",\n    " : ", ", items->to);
        items->column = wraps ? 4 : items->column + 2;
    }
    fputs(text, items->to);
    items->column += strlen(text);
}

static void list_end(const list *items) {
    if (items->column) fputc('\n', items->to);
}

static afe_shown time_at(const json_t *object, const char *name) {
    return afe_show_time(afe_from_seconds(afe_json_number_at(object, name) / 1e9));
}

static bool agree_in(const json_t *a, const json_t *b, const char *name) {
    return json_equal(json_object_get(a, name), json_object_get(b, name));
}

static bool has_two_channels(const json_t *result) {
    const afe_part *part = afe_part_find(afe_json_text_at(result, "chip"));
    return part && part->family->channels > 1;
}

static void print_heading(const json_t *result, FILE *to) {
    const char *name = afe_json_text_at(result, "name"), *chip = afe_json_text_at(result, "chip");
    const char *start = afe_json_text_at(result, "start");
    fprintf(to, "%s: ", name);
    if (strcmp(name, chip) != 0) fprintf(to, "%s, ", chip);
    fprintf(to, "%" PRId64 " words in %s, analog %s, seed %" PRId64 ", %s start\n", afe_json_count_at(result, "words"),
            time_at(result, "end_ns").text, afe_json_text_at(result, "analog"), afe_json_count_at(result, "seed"),
            strcmp(start, "cold") == 0 ? "cold" : "warm");
    const json_t *value = NULL;
    json_object_foreach(json_object_get(result, "sources"), name, value) {
        fprintf(to, "  %-8s %s\n", name, json_string_value(value));
    }
    json_t *bindings = json_object_get(result, "bindings");
    if (json_object_size(bindings)) fputs("\nBindings\n", to);
    json_object_foreach(bindings, name, value) fprintf(to, "  %-8s %s\n", name, json_string_value(value));
}

static void print_write(const json_t *write, bool with_channel, FILE *to) {
    const char *name = afe_json_text_at(write, "register"), *field = NULL;
    const int64_t value = afe_json_count_at(write, "value");
    fprintf(to, "  %s ", time_at(write, "time_ns").text);
    if (with_channel) fputs(strcmp(afe_json_text_at(write, "channel"), "B") == 0 ? "b." : "a.", to);
    if (*name)
        fputs(name, to);
    else
        fprintf(to, "address %" PRId64, afe_json_count_at(write, "address"));
    fprintf(to, " = %" PRId64 " (0x%" PRIX64 ")", value, (uint64_t)value);
    /* Among several fields those at zero are left out; a lone one is shown if it says more than the register did. */
    json_t *fields = json_object_get(write, "fields"), *number = NULL;
    const char *separator = ": ";
    json_object_foreach(fields, field, number) {
        if (json_integer_value(number) == (json_object_size(fields) > 1 ? 0 : value)) continue;
        fprintf(to, "%s%s %" JSON_INTEGER_FORMAT, separator, field, json_integer_value(number));
        separator = ", ";
    }
    if (json_is_true(json_object_get(write, "deferred")))
        fputs(json_is_true(json_object_get(write, "applied")) ? " (waits for the update line)"
                                                              : " (not applied: it still waits for the update line)",
              to);
    else if (!json_is_true(json_object_get(write, "applied")))
        fputs(" (not applied)", to);
    fputc('\n', to);
}

/* Whether two writes differ in nothing but their channel. */
static bool are_twins(const json_t *write, const json_t *other) {
    static const char *const members[] = {"time_ns", "address", "value", "applied", "deferred"};
    for (size_t i = 0; i < AFE_COUNT(members); i++)
        if (!agree_in(write, other, members[i])) return false;
    return !agree_in(write, other, "channel");
}

static void print_writes(const json_t *result, FILE *to) {
    const json_t *writes = json_object_get(result, "writes");
    const int64_t count = afe_json_count_at(result, "write_count");
    if (count) fputs("\nRegister writes\n", to);
    size_t next = 0;
    for (int line = 0; next < json_array_size(writes) && line < WRITES_SHOWN; line++) {
        const json_t *write = json_array_get(writes, next++);
        const bool both = are_twins(write, json_array_get(writes, next));
        print_write(write, has_two_channels(result) && !both, to);
        next += both;
    }
    if (count > (int64_t)next) fprintf(to, "  and %" PRId64 " more\n", count - (int64_t)next);
}

static afe_shown figure(const json_t *check, const char *name) {
    afe_shown shown = {""};
    const double value = afe_json_number_at(check, name);
    const char *unit = afe_json_text_at(check, "unit");
    const int digits = strcmp(unit, "V") == 0 ? 4 : 8;
    if (!isnan(value)) snprintf(shown.text, sizeof shown.text, "%.24s %.8s", afe_show_number(value, digits).text, unit);
    return shown;
}

typedef enum { IN_TABLE, CLEAN, NEVER_EXERCISED, SWITCHED_OFF } check_group;

static check_group group_of(const json_t *check) {
    if (strcmp(afe_json_text_at(check, "severity"), afe_severity_name(AFE_OFF)) == 0) return SWITCHED_OFF;
    if (afe_json_count_at(check, "violations") > 0) return IN_TABLE;
    if (afe_json_count_at(check, "evaluated") == 0) return NEVER_EXERCISED;
    return isnan(afe_json_number_at(check, "worst")) ? CLEAN : IN_TABLE;
}

static void print_check(const char *id, const json_t *check, FILE *to) {
    const int64_t violations = afe_json_count_at(check, "violations");
    fprintf(to, "  %-17s %10" PRId64 " %14s %14s %14s", id, afe_json_count_at(check, "evaluated"),
            figure(check, "worst").text, figure(check, "limit").text, figure(check, "margin").text);
    if (violations > 0)
        fprintf(to, "  %" PRId64 " %s%s%s", violations, afe_json_text_at(check, "severity"), violations == 1 ? "" : "s",
                json_is_true(json_object_get(check, "expected")) ? ", as expected" : "");
    if (afe_json_count_at(check, "waived")) fprintf(to, ", %" PRId64 " waived", afe_json_count_at(check, "waived"));
    fputc('\n', to);
}

/* The table's limits that are not the manufacturer's. */
static void print_grades(json_t *checks, FILE *to) {
    static const char *const labels[] = {NULL, "  Default limit from a sibling part: ", "  Default limit assumed: "};
    for (afe_grade grade = AFE_SIBLING; grade <= AFE_ASSUMED; grade++) {
        list ids = {to, labels[grade], 0};
        const char *id = NULL;
        const json_t *check = NULL;
        json_object_foreach(checks, id, check) {
            if (group_of(check) == IN_TABLE && *figure(check, "limit").text &&
                strcmp(afe_json_text_at(check, "grade"), afe_grade_name(grade)) == 0)
                list_add(&ids, id);
        }
        list_end(&ids);
    }
}

static void print_checks(json_t *checks, FILE *to) {
    static const char *const labels[] = {NULL, "  No violation: ", "  Never exercised: ", "  Switched off: "};
    const char *id = NULL;
    const json_t *check = NULL;
    bool table = false;
    json_object_foreach(checks, id, check) table |= group_of(check) == IN_TABLE;
    fputs("\nChecks", to);
    if (table) fprintf(to, "%24s %14s %14s %14s", "evaluated", "worst", "limit", "margin");
    fputc('\n', to);
    json_object_foreach(checks, id, check) {
        if (group_of(check) == IN_TABLE) print_check(id, check, to);
    }
    print_grades(checks, to);
    for (int group = CLEAN; group <= SWITCHED_OFF; group++) {
        list ids = {to, labels[group], 0};
        json_object_foreach(checks, id, check) {
            if (group_of(check) == (check_group)group) list_add(&ids, id);
        }
        list_end(&ids);
    }
}

void afe_violation_text(const json_t *result, const char *id, const json_t *violation, char *text, size_t size) {
    const json_t *check = json_object_get(json_object_get(result, "checks"), id);
    snprintf(text, size, "%s %s %s %s: %s", time_at(violation, "time_ns").text, afe_json_text_at(result, "name"),
             afe_json_text_at(check, "severity"), id, afe_json_text_at(violation, "message"));
}

static void print_messages(const json_t *result, const char *id, const json_t *check, FILE *to) {
    size_t i = 0;
    const json_t *message = NULL;
    json_array_foreach(json_object_get(check, "messages"), i, message) {
        char text[1024];
        const int64_t more = afe_json_count_at(message, "count") - 1;
        afe_violation_text(result, id, message, text, sizeof text);
        fprintf(to, "  %s\n", text);
        if (more > 0) fprintf(to, "    and %" PRId64 " more of %s like it\n", more, id);
    }
}

/* Returns the number of warnings that nobody expected. */
static int64_t print_violations(const json_t *result, FILE *to) {
    const char *ids[AFE_MAX_CHECKS];
    const size_t count = afe_findings_in_order(result, ids);
    int64_t warnings = 0;
    if (count) fputs("\nViolations\n", to);
    for (size_t i = 0; i < count; i++) {
        const json_t *check = json_object_get(json_object_get(result, "checks"), ids[i]);
        print_messages(result, ids[i], check, to);
        if (strcmp(afe_json_text_at(check, "severity"), afe_severity_name(AFE_WARNING)) == 0)
            warnings += afe_check_open_findings(check);
    }
    return warnings;
}

static void print_cause(const json_t *result, FILE *to) {
    const char *ids[AFE_MAX_CHECKS];
    if (afe_result_exit(result) == AFE_EXIT_PASS) return;
    const json_t *check =
        afe_findings_in_order(result, ids) ? json_object_get(json_object_get(result, "checks"), ids[0]) : NULL;
    const json_t *message = json_object_get(check, "first_not_waived");
    if (!message) message = json_array_get(json_object_get(check, "messages"), 0);
    if (check && afe_check_fails(check))
        fprintf(to, "Fix first: %s at %s: %s\n\n", ids[0], time_at(message, "time_ns").text,
                afe_json_text_at(message, "message"));
    else
        fprintf(to, "Fix first: %s\n\n", afe_json_text_at(result, "reason"));
}

/* What a pass leaves out, where a user might not expect that. */
static const char *limits_of_pass(const json_t *result) {
    const char *checked = afe_json_text_at(result, "checked"), *name = NULL;
    const json_t *source = NULL;
    if (strcmp(checked, "serial port") == 0) return ": only the serial port was checked";
    json_object_foreach(json_object_get(result, "sources"), name, source) {
        if (strcmp(checked, "timing") == 0 && afe_after_prefix(json_string_value(source), "sensor model"))
            return ": the picture was not checked, because no lit pixel came in a frame that began once the chip was "
                   "ready";
    }
    return "";
}

static void print_notes_and_outputs(const json_t *result, FILE *to) {
    size_t i = 0;
    const json_t *text = NULL;
    json_array_foreach(json_object_get(result, "notes"), i, text) {
        fprintf(to, "Warning: %s\n", json_string_value(text));
    }
    list paths = {to, "Wrote ", 0};
    json_array_foreach(json_object_get(result, "outputs"), i, text) {
        if (strcmp(json_string_value(text), "-") != 0) list_add(&paths, json_string_value(text));
    }
    list_end(&paths);
}

void afe_result_summary(const json_t *result, afe_listener_kinds listeners, FILE *to) {
    print_cause(result, to);
    print_heading(result, to);
    print_writes(result, to);
    print_checks(json_object_get(result, "checks"), to);
    const int64_t warnings = print_violations(result, to) + (int64_t)json_array_size(json_object_get(result, "notes"));
    for (afe_listener_kinds kind = listeners; kind && *kind; kind++)
        if ((*kind)->summary) (*kind)->summary(result, to);
    fputc('\n', to);
    print_notes_and_outputs(result, to);
    if (afe_result_exit(result) != AFE_EXIT_PASS)
        fprintf(to, "FAIL: %s\n", afe_json_text_at(result, "reason"));
    else if (warnings)
        fprintf(to, "PASS, with %" PRId64 " warning%s%s\n", warnings, warnings == 1 ? "" : "s", limits_of_pass(result));
    else if (afe_waived_findings(result))
        fprintf(to, "PASS, with %" PRId64 " waived%s\n", afe_waived_findings(result), limits_of_pass(result));
    else
        fprintf(to, "PASS%s\n", limits_of_pass(result));
}
