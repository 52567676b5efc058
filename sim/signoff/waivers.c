/* `strict`, and waivers: findings that the user accepts, each for a stated reason. */
#include "sim/signoff/signoff.h"

#include "models/base/names.h"
#include "models/base/quantity.h"
#include "models/checks/tally.h"
#include "sim/io/json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WAIVERS = 1000 };

typedef struct {
    const char *check, *note, *reason, *pin;
    afe_time from, to;
    size_t index;  /* of the check */
    afe_pins pins; /* 0: any */
    int64_t count, of_kind[AFE_MAX_MESSAGE_KINDS];
} waiver;

static const afe_key waiver_keys[] = {
    {"check", AFE_KEY_TEXT, offsetof(waiver, check), .help = "the check whose findings it covers"},
    {"note", AFE_KEY_TEXT, offsetof(waiver, note), .help = "or a part of the text of a warning that is no check's"},
    {"reason", AFE_KEY_TEXT, offsetof(waiver, reason), .help = "why they are acceptable"},
    {"pin", AFE_KEY_TEXT, offsetof(waiver, pin), .help = "only findings that involve this pin"},
    {"from", AFE_KEY_TIME, offsetof(waiver, from), "0", "s", 0, 9000, "only findings from this time on"},
    {"to", AFE_KEY_TIME, offsetof(waiver, to), "9000 s", "s", 0, 9000, "only findings up to this time"},
    {0},
};

typedef struct {
    int64_t covered, seen;
    afe_time first_time; /* of the first that no waiver covers */
    char first_message[AFE_MESSAGE_SIZE];
} kind_count;

typedef struct {
    const afe_tally *tally;
    kind_count kind[AFE_MAX_MESSAGE_KINDS];
} check_count;

typedef struct {
    afe_listener listener;
    const afe_run_context *run;
    bool strict;
    size_t count;
    waiver *waiver;
    check_count *check; /* as afe_check_at() numbers them; NULL unless a waiver is narrowed */
} waivers;

static const afe_key keys[] = {
    {"strict", AFE_KEY_BOOL, offsetof(waivers, strict), "false", .help = "a warning that is not waived fails the run"},
    {0},
};

static bool is_narrowed(const waiver *one) { return one->pins || one->from > 0 || one->to < AFE_TIME_MAX; }

/* ---- Counting ---- */

/* The chip may withdraw all the findings of one kind of message, so they are counted by kind. */
static void forget_kind(waivers *self, size_t index, size_t kind) {
    self->check[index].kind[kind] = (kind_count){0};
    for (waiver *one = self->waiver; one < self->waiver + self->count; one++)
        if (one->check && one->index == index) one->of_kind[kind] = 0;
}

static size_t kind_of(waivers *self, size_t index, const afe_violation *violation) {
    const afe_tally *tally = self->check[index].tally;
    size_t found = 0;
    for (size_t i = 0; i < tally->message_kinds; i++) {
        const afe_message_kind *kind = &tally->message_kind[i];
        const bool begins =
            kind->count == 1 && kind->first.time == violation->time && strcmp(kind->message, violation->message) == 0;
        if (begins || (int64_t)kind->count < self->check[index].kind[i].seen) forget_kind(self, index, i);
        if ((int64_t)kind->count > self->check[index].kind[i].seen && !kind->provisional) found = i;
    }
    return found;
}

static void count_findings(waivers *self, size_t index, size_t at, const afe_violation *violation, afe_time until,
                           int64_t findings) {
    kind_count *kind = &self->check[index].kind[at];
    bool covered = false;
    for (waiver *one = self->waiver; one < self->waiver + self->count; one++) {
        if (!one->check || one->index != index || violation->time < one->from || until > one->to ||
            (one->pins && !(one->pins & violation->pins)))
            continue;
        one->of_kind[at] += findings;
        covered = true;
    }
    if (!covered && kind->seen == kind->covered) {
        kind->first_time = violation->time;
        snprintf(kind->first_message, sizeof kind->first_message, "%s", violation->message);
    }
    kind->seen += findings;
    kind->covered += covered ? findings : 0;
}

static void take_violation(afe_listener *listener, const afe_violation *violation) {
    waivers *self = (waivers *)listener;
    for (const waiver *one = self->waiver; one < self->waiver + self->count; one++) {
        if (!is_narrowed(one) || strcmp(one->check, violation->check) != 0) continue;
        count_findings(self, one->index, kind_of(self, one->index, violation), violation, violation->time, 1);
        return;
    }
}

/* Findings that the chip did not announce have no time of their own: they lie between their kind's first and the end.
 */
static void complete_counts(waivers *self, size_t index) {
    const afe_tally *tally = self->check[index].tally;
    for (size_t i = 0; i < tally->message_kinds; i++) {
        const afe_message_kind *kind = &tally->message_kind[i];
        if ((int64_t)kind->count < self->check[index].kind[i].seen) forget_kind(self, index, i);
        const int64_t unseen = (int64_t)kind->count - self->check[index].kind[i].seen;
        if (unseen)
            count_findings(self, index, i, &kind->first, unseen == 1 ? kind->first.time : afe_now(self->run->chip),
                           unseen);
    }
}

/* Takes the notes that a waiver covers out of the result. */
static bool waive_notes(waivers *self, json_t *notes, json_t *waived) {
    bool ok = true;
    for (size_t i = 0; i < json_array_size(notes);) {
        bool covered = false;
        for (waiver *one = self->waiver; one < self->waiver + self->count; one++) {
            if (!one->note || !strstr(json_string_value(json_array_get(notes, i)), one->note)) continue;
            one->count++;
            covered = true;
        }
        if (covered) ok &= json_array_append(waived, json_array_get(notes, i)) == 0 && json_array_remove(notes, i) == 0;
        i += !covered;
        if (!ok) break;
    }
    return ok;
}

static bool mark_check(waivers *self, waiver *one, json_t *check) {
    const kind_count *first_open = NULL;
    int64_t covered = one->count = afe_json_count_at(check, "violations");
    if (is_narrowed(one)) {
        const kind_count *kinds = self->check[one->index].kind;
        complete_counts(self, one->index);
        covered = one->count = 0;
        for (size_t i = 0; i < AFE_MAX_MESSAGE_KINDS; i++) {
            one->count += one->of_kind[i];
            covered += kinds[i].covered;
            if (kinds[i].seen > kinds[i].covered && (!first_open || kinds[i].first_time < first_open->first_time))
                first_open = &kinds[i];
        }
    }
    if (!covered) return true;
    return afe_json_put(check, "waived", json_integer(covered)) &&
           (!first_open || afe_json_put(check, "first_not_waived",
                                        json_pack("{sfso}", "time_ns", afe_nanoseconds(first_open->first_time),
                                                  "message", afe_json_text(first_open->first_message))));
}

static json_t *time_or_null(afe_time time, bool given) {
    return given ? json_real(afe_nanoseconds(time)) : json_null();
}

static json_t *waiver_json(const waiver *one) {
    json_t *json = json_object();
    bool ok = afe_json_put(json, one->check ? "check" : "note", afe_json_text(one->check ? one->check : one->note));
    ok &= afe_json_put(json, "reason", afe_json_text(one->reason));
    ok &= afe_json_put(json, "pin", afe_json_text(one->pin));
    ok &= afe_json_put(json, "from_ns", time_or_null(one->from, one->from > 0));
    ok &= afe_json_put(json, "to_ns", time_or_null(one->to, one->to < AFE_TIME_MAX));
    ok &= afe_json_put(json, "covered", json_integer(one->count));
    return afe_json_if(ok, json);
}

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    waivers *self = (waivers *)listener;
    json_t *list = json_array(), *waived_notes = json_array();
    bool ok = waive_notes(self, json_object_get(result, "notes"), waived_notes);
    for (size_t i = 0; i < self->count; i++) {
        waiver *one = &self->waiver[i];
        json_t *check = one->check ? json_object_get(json_object_get(result, "checks"), one->check) : NULL;
        ok = ok && (!check || mark_check(self, one, check));
        if (!one->count)
            afe_note(self->run->notes, "waivers.%zu, of %s%.200s, covered no finding; remove it, or correct it", i,
                     one->check ? "" : "the note ", one->check ? one->check : one->note);
        ok = ok && afe_json_add(list, waiver_json(one));
    }
    ok &= afe_json_put(result, "strict", json_boolean(self->strict));
    ok &= afe_json_put(result, "waivers", list);
    ok &= afe_json_put(result, "waived_notes", waived_notes);
    return ok || afe_fail_memory(fault);
}

/* ---- The summary ---- */

void afe_describe_waiver(const json_t *one, afe_fault *text) {
    if (json_object_get(one, "check"))
        afe_fault_set(text, "%s", afe_json_text_at(one, "check"));
    else
        afe_fault_set(text, "note \"%.200s\"", afe_json_text_at(one, "note"));
    if (*afe_json_text_at(one, "pin")) afe_fault_append(text, " on %.32s", afe_json_text_at(one, "pin"));
    for (int end = 0; end < 2; end++) {
        const json_t *time = json_object_get(one, end ? "to_ns" : "from_ns");
        if (json_is_number(time))
            afe_fault_append(text, " %s %s", end ? "to" : "from",
                             afe_show_time(afe_from_seconds(json_number_value(time) / 1e9)).text);
    }
}

void afe_waiver_case(const json_t *result, size_t index, afe_junit_case *test) {
    const json_t *one = json_array_get(json_object_get(result, "waivers"), index);
    const int64_t covered = afe_json_count_at(one, "covered");
    afe_fault scope;
    afe_describe_waiver(one, &scope);
    test->group = "waivers";
    if (!covered) test->outcome = json_is_true(json_object_get(result, "strict")) ? AFE_CASE_FAILED : AFE_CASE_SKIPPED;
    snprintf(test->name, sizeof test->name, "%zu: %.400s", index, scope.text);
    snprintf(test->message, sizeof test->message, "%" PRId64 " waived. Reason: %s", covered,
             afe_json_text_at(one, "reason"));
}

static void print(const json_t *result, FILE *to) {
    const json_t *list = json_object_get(result, "waivers"), *check = NULL;
    if (json_array_size(list)) fputs("\nWaivers\n", to);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *one = json_array_get(list, i);
        afe_fault scope;
        afe_describe_waiver(one, &scope);
        fprintf(to, "  %s: %" PRId64 " waived. Reason: %s\n", scope.text, afe_json_count_at(one, "covered"),
                afe_json_text_at(one, "reason"));
    }
    const char *id = NULL;
    json_object_foreach(json_object_get(result, "checks"), id, check) {
        const json_t *first = json_object_get(check, "first_not_waived");
        const int64_t open = afe_json_count_at(check, "violations") - afe_json_count_at(check, "waived");
        if (first && open)
            fprintf(to, "  Not waived: %" PRId64 " of %s, the first at %s: %s\n", open, id,
                    afe_show_time(afe_from_seconds(afe_json_number_at(first, "time_ns") / 1e9)).text,
                    afe_json_text_at(first, "message"));
    }
}

/* ---- The keys ---- */

static bool find_check(const afe_run_context *run, waiver *one, afe_fault *fault) {
    afe_nearest nearest = {.wanted = one->check};
    const afe_check *check = NULL;
    for (one->index = 0; (check = afe_check_at(run->chip, one->index)); one->index++) {
        afe_nearest_offer(&nearest, "", check->id);
        if (!afe_same_name(one->check, check->id)) continue;
        one->check = check->id;
        return true;
    }
    return afe_fail(fault, "the %s has no check '%.80s'; the nearest is '%s'", run->part->name, one->check,
                    nearest.best);
}

static bool find_pins(const afe_part *part, waiver *one, afe_fault *fault) {
    const afe_family *family = part->family;
    one->pins = afe_pins_named(part, one->pin) &
                afe_all_channels(part, family->inputs | family->outputs | family->internal | AFE_SENSOR_PINS);
    return one->pins || afe_fail(fault, "the %s has no pin '%.80s'", part->name, one->pin);
}

/* Returns the key to blame, within the waiver, or NULL if all is well. */
static const char *fault_in(const afe_run_context *run, waiver *one, afe_fault *fault) {
    if (!one->check == !one->note) {
        afe_fault_set(fault, "a waiver names either a check or a note, as in {check: clpob_short, reason: ...}");
        return "";
    }
    if (one->check && !find_check(run, one, fault)) return ".check";
    if (!one->reason || !one->reason[strspn(one->reason, " \t\r\n")]) {
        afe_fault_set(fault, "a waiver needs a reason: add `reason:` with why these findings are acceptable");
        return "";
    }
    if (one->pin && !find_pins(run->part, one, fault)) return ".pin";
    if (one->to < one->from) {
        afe_fault_set(fault, "%s is before `from`, %s", afe_show_time(one->to).text, afe_show_time(one->from).text);
        return ".to";
    }
    if (!one->note || !is_narrowed(one)) return NULL;
    afe_fault_set(fault, "a note has no time and no pin, so `from`, `to` and `pin` cannot narrow its waiver");
    return "";
}

static bool take_waiver(waivers *self, size_t index, afe_fault *fault) {
    afe_scenario *scenario = self->run->scenario;
    waiver *one = &self->waiver[index];
    char item[32], key[48];
    snprintf(item, sizeof item, "waivers.%zu", index);
    snprintf(key, sizeof key, "%s.", item);
    if (!afe_scenario_take(scenario, key, waiver_keys, one, fault) ||
        !afe_scenario_section_taken(scenario, item, fault))
        return false;
    const char *wrong = fault_in(self->run, one, fault);
    if (wrong) {
        snprintf(key, sizeof key, "%s%s", item, wrong);
        return afe_scenario_blame(scenario, key, fault);
    }
    if (!is_narrowed(one)) return true;
    /* Only a narrowed waiver needs to see each finding, which takes a failing run off the fast path. */
    self->listener.violation = take_violation;
    if (!self->check && !(self->check = calloc(AFE_MAX_CHECKS, sizeof *self->check))) return afe_fail_memory(fault);
    self->check[one->index].tally = afe_tally_of(afe_check_at(self->run->chip, one->index));
    return true;
}

static void destroy(afe_listener *listener) {
    free(((waivers *)listener)->waiver);
    free(((waivers *)listener)->check);
    free(listener);
}

static bool open_waivers(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    waivers *self = afe_listener_add(listeners, sizeof *self, fault);
    if (!self) return false;
    self->listener.finish = finish;
    self->listener.destroy = destroy;
    self->run = run;
    for (const afe_key *key = waiver_keys; key->name; key++) afe_scenario_offer(run->scenario, "waivers.0.", key->name);
    if (!afe_scenario_take(run->scenario, "", keys, self, fault)) return false;
    const size_t count = afe_scenario_length(run->scenario, "waivers");
    if (count > MOST_WAIVERS || (!count && afe_scenario_has(run->scenario, "waivers"))) {
        afe_fault_set(fault, "this must be a list of up to %d, such as [{check: clpob_short, reason: a narrow shield}]",
                      MOST_WAIVERS);
        return afe_scenario_blame(run->scenario, "waivers", fault);
    }
    self->waiver = calloc(count + 1, sizeof *self->waiver);
    if (!self->waiver) return afe_fail_memory(fault);
    for (; self->count < count; self->count++)
        if (!take_waiver(self, self->count, fault)) return false;
    return true;
}

const afe_listener_kind afe_waivers_listener = {.open = open_waivers, .summary = print};
