/* expect.violations.ID: how often a check must fire, for negative tests. */
#include "models/base/names.h"
#include "models/base/quantity.h"
#include "models/checks/tally.h"
#include "sim/expect/expect.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    afe_listener listener;
    afe_chip *chip;
    afe_bound count[AFE_MAX_CHECKS]; /* as afe_check_at() numbers them */
} expected_violations;

static bool finish(afe_listener *listener, json_t *result, afe_fault *fault) {
    const expected_violations *expected = (expected_violations *)listener;
    const afe_check *check = NULL;
    for (size_t i = 0; (check = afe_check_at(expected->chip, i)); i++) {
        if (!expected->count[i].given) continue;
        char name[64];
        afe_fault message;
        snprintf(name, sizeof name, "violations.%s", check->id);
        afe_fault_set(&message, "%" PRIu64 " in %" PRIu64 " evaluated%s", check->violations, check->evaluated,
                      check->severity == AFE_OFF ? " (the check is off)" : "");
        afe_say_bound(&message, &expected->count[i], AFE_IN_COUNTS);
        const bool passed = afe_bound_holds(&expected->count[i], (double)check->violations);
        if (!afe_expectation_add(result, name, passed, message.text, fault)) return false;
    }
    return true;
}

static bool find_check(const afe_run_context *run, const char *id, size_t *index, afe_fault *fault) {
    afe_nearest nearest = {.wanted = id};
    const afe_check *check = NULL, *named = afe_check_named(run->chip, id);
    for (*index = 0; (check = afe_check_at(run->chip, *index)); ++*index) {
        if (check == named || afe_same_name(id, check->id)) return true;
        afe_nearest_offer(&nearest, "", check->id);
    }
    return afe_fail(fault, "the %s has no check '%.80s'; the nearest is '%s'", run->part->name, id, nearest.best);
}

static bool read_count(const afe_part *part, const char *text, afe_bound *count, afe_fault *fault) {
    if (!afe_bound_read(part, text, AFE_IN_COUNTS, count, fault)) return false;
    return (count->high >= 0 && count->low == floor(count->low) && count->high == floor(count->high)) ||
           afe_fail(fault, "'%.80s' is not a count, such as 0, 3 or 1..10", text);
}

bool afe_expect_violations_open(const afe_run_context *run, afe_listeners *listeners, afe_fault *fault) {
    expected_violations *expected = NULL;
    const char *key = NULL, *value = NULL;
    for (size_t i = 0; afe_scenario_entry(run->scenario, i, &key, &value); i++) {
        const char *id = afe_after_prefix(key, "expect.violations.");
        if (!id) continue;
        if (!expected && !(expected = afe_listener_add(listeners, sizeof *expected, fault))) return false;
        expected->listener.finish = finish;
        expected->chip = run->chip;
        size_t index = 0;
        if (!find_check(run, id, &index, fault) ||
            !read_count(run->part, afe_scenario_take_text(run->scenario, key), &expected->count[index], fault))
            return afe_scenario_blame(run->scenario, key, fault);
    }
    return true;
}
