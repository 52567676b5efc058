/* What a test expects of a design. Each runs it, and closes it. */
#ifndef AFE_UNIT_SUPPORT_DESIGN_VERDICTS_H
#define AFE_UNIT_SUPPORT_DESIGN_VERDICTS_H

#include "tb/unit/support/design/design.h"

enum { BARE, WITH_SENSOR };

/* That check fires with that severity, and one of the run's messages holds `words`. With a warning there is no error.
 */
#define expect_error(d, how, id, words)                                                                                \
    check_verdict(design_run(d, how, NULL), AFE_ERROR, id, words, __FILE__, __LINE__)
#define expect_warning(d, how, id, words)                                                                              \
    check_verdict(design_run(d, how, NULL), AFE_WARNING, id, words, __FILE__, __LINE__)
#define expect_nothing(d, how) check_verdict(design_run(d, how, NULL), AFE_OFF, "", "", __FILE__, __LINE__)

static inline void check_verdict(design *d, afe_severity severity, const char *id, const char *words, const char *file,
                                 int line) {
    const afe_check *check = afe_check_named(d->chip, id);
    const bool right = severity == AFE_OFF ? !*findings_of(d)
                                           : check && check->violations && check->severity == severity &&
                                                 (severity == AFE_ERROR || !afe_violations(d->chip, AFE_ERROR)) &&
                                                 strstr(messages_of(d), words);
    if (!right)
        print_error("%s: expected %s %s \"%s\", and got:\n%s", d->plan.chip, afe_severity_name(severity), id, words,
                    messages_of(d));
    design_close(d);
    if (!right) _fail(file, line);
}

#define TEST(name) static void name(void **state __attribute__((unused)))

#endif
