#include "sim/export/junit.h"

#include "models/base/quantity.h"
#include "sim/export/json.h"
#include "sim/run/result.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* XML 1.0 cannot hold control characters, U+FFFE or U+FFFF, even escaped. */
static void put_text(FILE *to, const char *text) {
    while (*text) {
        const size_t length = afe_utf8_length(text);
        const bool banned = length == 3 && memcmp(text, "\xEF\xBF", 2) == 0 && (unsigned char)text[2] >= 0xBE;
        const char *markup = strchr("<>&\"", *text);
        if (markup)
            fputs(*text == '<' ? "&lt;" : *text == '>' ? "&gt;" : *text == '&' ? "&amp;" : "&quot;", to);
        else if (*text == '\n' || *text == '\t')
            fprintf(to, "&#%d;", *text);
        else if (!length || banned || (unsigned char)*text < ' ')
            fputs("\uFFFD", to);
        else
            fwrite(text, 1, length, to);
        text += length ? length : 1;
    }
}

static void put_case(FILE *to, const char *suite, const afe_junit_case *test) {
    static const char *const elements[] = {"system-out", "failure", "error", "skipped"};
    fputs("    <testcase classname=\"", to);
    put_text(to, suite);
    if (test->group) {
        fputc('.', to);
        put_text(to, test->group);
    }
    fputs("\" name=\"", to);
    put_text(to, test->name);
    if (test->outcome == AFE_CASE_PASSED && !*test->message) {
        fputs("\"/>\n", to);
        return;
    }
    fprintf(to, "\">\n      <%s", elements[test->outcome]);
    if (test->outcome != AFE_CASE_PASSED) {
        fputs(" message=\"", to);
        put_text(to, test->message);
        fputc('"', to);
    }
    fputc('>', to);
    if (test->outcome != AFE_CASE_SKIPPED) put_text(to, test->message);
    fprintf(to, "</%s>\n    </testcase>\n", elements[test->outcome]);
}

void afe_junit_write(FILE *to, const char *suite, size_t count, afe_junit_case_fn *describe, const void *user) {
    size_t total[AFE_CASE_SKIPPED + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        afe_junit_case test = {0};
        describe(user, i, &test);
        total[test.outcome]++;
    }
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"", to);
    put_text(to, suite);
    fprintf(to, "\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\">\n", count, total[AFE_CASE_FAILED],
            total[AFE_CASE_ERROR], total[AFE_CASE_SKIPPED]);
    for (size_t i = 0; i < count; i++) {
        afe_junit_case test = {0};
        describe(user, i, &test);
        put_case(to, suite, &test);
    }
    fputs("  </testsuite>\n</testsuites>\n", to);
}

/* ---- A run's cases ---- */

static void describe_check(const json_t *result, const char *id, const json_t *check, afe_junit_case *test) {
    const int64_t violations = afe_json_count_at(check, "violations"),
                  evaluated = afe_json_count_at(check, "evaluated");
    const double margin = afe_json_number_at(check, "margin");
    test->group = "checks";
    snprintf(test->name, sizeof test->name, "%s", id);
    if (violations > 0) {
        char first[1024];
        afe_violation_text(result, id, json_array_get(json_object_get(check, "first"), 0), first, sizeof first);
        test->outcome = afe_check_fails(check) ? AFE_CASE_FAILED : AFE_CASE_PASSED;
        snprintf(test->message, sizeof test->message, "%" PRId64 " of %" PRId64 " violated; the first: %s", violations,
                 evaluated, first);
    } else if (evaluated == 0) {
        const bool off = strcmp(afe_json_text_at(check, "severity"), afe_severity_name(AFE_OFF)) == 0;
        test->outcome = AFE_CASE_SKIPPED;
        snprintf(test->message, sizeof test->message, "%s", off ? "switched off" : "never exercised");
    } else if (!isnan(margin)) {
        snprintf(test->message, sizeof test->message, "margin %s %s", afe_show_number(margin, 6).text,
                 afe_json_text_at(check, "unit"));
    }
}

static void describe_plain(afe_junit_case *test, const char *group, const char *name, bool passed, const char *text) {
    test->group = group;
    test->outcome = passed ? AFE_CASE_PASSED : AFE_CASE_FAILED;
    snprintf(test->name, sizeof test->name, "%s", name);
    snprintf(test->message, sizeof test->message, "%s", text);
}

static void describe_run_case(const void *user, size_t index, afe_junit_case *test) {
    const json_t *result = user, *item = NULL;
    const char *id = NULL;
    json_object_foreach(json_object_get(result, "checks"), id, item) {
        if (index-- != 0) continue;
        describe_check(result, id, item, test);
        return;
    }
    item = json_array_get(json_object_get(result, "expectations"), index);
    if (item)
        describe_plain(test, "expect", afe_json_text_at(item, "name"), json_is_true(json_object_get(item, "passed")),
                       afe_json_text_at(item, "message"));
    else
        describe_plain(test, NULL, "verdict", strcmp(afe_json_text_at(result, "verdict"), "pass") == 0,
                       afe_json_text_at(result, "reason"));
}

void afe_junit_result(FILE *to, const json_t *result) {
    const size_t count =
        json_object_size(json_object_get(result, "checks")) + json_array_size(json_object_get(result, "expectations"));
    afe_junit_write(to, afe_json_text_at(result, "name"), count + 1, describe_run_case, result);
}
