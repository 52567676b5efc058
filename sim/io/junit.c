#include "sim/io/junit.h"

#include "sim/io/json.h"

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

/* GitLab shows only the first of two cases with the same name, so a repeat gets a number. `seen` counts each name. */
static void make_name_unique(json_t *seen, size_t index, afe_junit_case *test) {
    char name[sizeof test->name], key[2 * sizeof name];
    memcpy(name, test->name, sizeof name);
    for (json_int_t number = 1;;) {
        snprintf(key, sizeof key, "%.40s.%s", test->group ? test->group : "", test->name);
        json_t *uses = json_object_get(seen, key);
        if (!uses) {
            if (json_object_set_new_nocheck(seen, key, json_integer(1)) == 0) return;
            number = (json_int_t)index + 1; /* out of memory: the case's position is unique too */
        } else {
            number = number > 1 ? number + 1 : json_integer_value(uses) + 1;
            json_integer_set(uses, number);
        }
        snprintf(test->name, sizeof test->name, "%.*s (%" JSON_INTEGER_FORMAT ")", (int)sizeof name - 24, name, number);
        if (!uses) return;
    }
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
    json_t *seen = json_object();
    for (size_t i = 0; i < count; i++) {
        afe_junit_case test = {0};
        describe(user, i, &test);
        make_name_unique(seen, i, &test);
        put_case(to, suite, &test);
    }
    json_decref(seen);
    fputs("  </testsuite>\n</testsuites>\n", to);
}
