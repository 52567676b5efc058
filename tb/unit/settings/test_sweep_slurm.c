/* scripts/sweep.sbatch, with the variables that Slurm gives the tasks of an array. */
#include "tb/unit/support/program.h"

#define SWEEP "--chip ad9944" SMALL_SENSOR

/* Runs the tasks of an array with the variables that Slurm would set. Gives the names in the folder. */
static const outcome *array(const char *environment, const char *folder, const char *tasks) {
    return shell("set -- %s; first=$1; for last; do :; done; for task; do %s SLURM_ARRAY_TASK_ID=$task "
                 "SLURM_ARRAY_TASK_MIN=$first SLURM_ARRAY_TASK_MAX=$last SLURM_ARRAY_TASK_COUNT=$# "
                 "\"$SOURCE_DIR/scripts/sweep.sbatch\" %s " SWEEP "--vary seed=1..8 >/dev/null || exit; done; "
                 "cd %s && echo *",
                 tasks, environment, folder, folder);
}

static const char four_shards[] = "shard-1-of-4.json shard-2-of-4.json shard-3-of-4.json shard-4-of-4.json\n";

static void a_task_that_is_run_again_writes_the_shard_that_it_lost(void **state) {
    (void)state;
    assert_string_equal(array("", "again", "0 1 2 3")->out, four_shards);
    shell("rm again/shard-2-of-4.json");
    assert_string_equal(array("", "again", "2")->out, four_shards);
    shell("rm again/shard-2-of-4.json again/shard-4-of-4.json");
    assert_string_equal(array("AFESIM_SHARDS=4", "again", "0 2")->out, four_shards);
    assert_int_equal(shell("afesim merge again/*.json")->status, 0);
}

static void an_array_that_does_not_show_the_total_is_refused(void **state) {
    (void)state;
    assert_contains(array("", "stepped", "1 3 5 7")->err, "set AFESIM_SHARDS");
    assert_int_equal(array("", "alone", "2")->status, 2);
    assert_contains(array("AFESIM_SHARDS=4", "beyond", "5")->err, "no shard 5 of 4");
    assert_string_equal(array("", "later", "5 6 7 8")->out, four_shards);
}

static void an_offset_reaches_beyond_the_largest_array(void **state) {
    (void)state;
    array("AFESIM_SHARDS=4", "offset", "1 2");
    assert_string_equal(array("AFESIM_SHARDS=4 AFESIM_SHARD_OFFSET=2", "offset", "1 2")->out, four_shards);
}

static void live_settings_are_not_taken_for_the_program(void **state) {
    (void)state;
    assert_string_equal(array("AFESIM='analog=ideal json=out/r.json'", "live", "1 2 3 4")->out, four_shards);
    assert_contains(array("AFESIM=./no_such_program", "old", "1")->err, "no_such_program");
    assert_contains(array("AFESIM=seed=2 AFESIM_PROGRAM=./no_such_program", "new", "1")->err, "no_such_program");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_task_that_is_run_again_writes_the_shard_that_it_lost),
        cmocka_unit_test(an_array_that_does_not_show_the_total_is_refused),
        cmocka_unit_test(an_offset_reaches_beyond_the_largest_array),
        cmocka_unit_test(live_settings_are_not_taken_for_the_program),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
