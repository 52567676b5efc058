/* Runs tb/scenarios/clamp on every chip, and shows that it notices a wrong loop gain. */
#include "afesim/afesim.h"
#include "tb/unit/support/testing.h"

#include <glob.h>

static void run_one(const char *path, const char *chip, const char *options, int status) {
    const outcome *run = shell("afesim run '%s' --chip %s %s", path, chip, options);
    if (run->status != status)
        fail_msg("%s on the %s %s exits %d:\n%s%s", path, chip, options, run->status, run->out, run->err);
    assert_contains(run->out, status ? "FAIL  settle." : "pass  settle.");
}

static void run_suite(const char *options, int status) {
    glob_t found;
    assert_int_equal(glob(SOURCE_DIR "/tb/scenarios/clamp/*.yaml", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i], *name = strrchr(path, '/') + 1, *chip = NULL;
        /* Where the correction is at its limit, the gain does not show. */
        const int expected = strcmp(name, "beyond-range.yaml") == 0 ? 0 : status;
        for (size_t n = 0; (chip = afe_part_name(n)); n++)
            if (!strstr(name, "ad9942-") || strcmp(chip, "ad9942") == 0) run_one(path, chip, options, expected);
    }
    globfree(&found);
}

static void passes_on_every_chip(void **state) {
    (void)state;
    run_suite("", 0);
}

static void fails_with_half_the_gain(void **state) {
    (void)state;
    run_suite("--set params.clamp_gain=1/512", 1);
}

static void fails_with_twice_the_gain(void **state) {
    (void)state;
    run_suite("--set params.clamp_gain=1/128", 1);
}

static void every_fourth_line_of_a_whole_frame_meets_the_same_bounds(void **state) {
    (void)state;
    const char *chip = NULL;
    for (size_t n = 0; (chip = afe_part_name(n)); n++)
        if (strcmp(chip, "ad9942") != 0)
            run_one(SOURCE_DIR "/tb/scenarios/clamp/every-fourth-line.yaml", chip,
                    "--set sensor.rows.active=480 --set timing.frames=1 --set timing.clpob.every=4", 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_on_every_chip),
        cmocka_unit_test(fails_with_half_the_gain),
        cmocka_unit_test(fails_with_twice_the_gain),
        cmocka_unit_test(every_fourth_line_of_a_whole_frame_meets_the_same_bounds),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
