/* `afesim sweep` and `afesim merge`, as a user runs them. The AD9944's tS2, SHP to SHD, is 16 ns at least. */
#include "tb/unit/support/testing.h"

#include <unistd.h>

#define MAP "afesim sweep small.yaml --vary timing.shp=10ns..13ns --vary timing.shd=27ns..30ns"

static int set_up(void **state) {
    if (enter_scratch(state)) return 1;
    write_text("small.yaml", "chip: ad9944\n"
                             "timing: {pixel_clock: 25 MHz, frames: 1, shp: {width: 6 ns}, shd: {width: 6 ns}}\n"
                             "sensor: {columns: {active: 16}, rows: {black_before: 2, active: 4}}\n");
    return 0;
}

static json_t *result_of(const outcome *ran, int status) {
    if (ran->status != status) fail_msg("exit status %d:\n%s", ran->status, ran->err);
    return parse_json(ran->out);
}

static void assert_refused(const outcome *ran, const char *cause) {
    assert_contains(ran->err, cause);
    assert_int_equal(ran->status, 2);
}

static void two_keys_give_a_map_and_the_greatest_margin(void **state) {
    (void)state;
    const outcome *ran = shell(MAP " --json -");
    json_t *sweep = result_of(ran, 1);
    for (size_t i = 0; i < 16; i++) {
        json_t *point = json_array_get(member(sweep, "points"), i);
        const int gap = (27 + (int)i % 4) - (10 + (int)i / 4);
        assert_near(number_at(point, "margins.tS2"), gap - 16, 1e-6);
        assert_string_equal(text_at(point, "verdict"), gap >= 16 ? "pass" : "fail");
    }
    assert_string_equal(text_at(sweep, "reason"), "3 of 16 points failed");
    assert_contains(ran->err, "timing.shp  27ns 28ns 29ns 30ns\n"
                              "10ns        .    .    .    *\n"
                              "11ns        .    .    .    .\n"
                              "12ns        A    .    .    .\n"
                              "13ns        A    A    .    .\n");
    assert_contains(ran->err, "A  fail: tS2\n");
    assert_contains(ran->err, "Greatest margin: timing.shp=10ns timing.shd=30ns, with 4 ns (tS2)");
    json_decref(sweep);
}

static void a_point_is_the_same_as_a_run_with_those_keys(void **state) {
    (void)state;
    write_text("any.yaml", "sensor: {columns: {active: 16}, rows: {active: 4}}\n");
    json_t *sweep = result_of(shell("afesim sweep any.yaml --vary seed=4,5 --vary chip=ad9943,ad9942 --json -"), 0);
    json_t *run = result_of(shell("afesim run any.yaml --set seed=5 --chip ad9943 --json -"), 0);
    assert_string_equal(text_at(sweep, "name"), text_at(run, "name"));
    assert_true(json_equal(member(sweep, "points.2.words"), member(run, "words")));
    assert_true(json_equal(member(sweep, "points.2.clamp.final_error_lsb"), member(run, "clamp.final_error_lsb")));
    assert_false(json_equal(member(sweep, "points.0.clamp"), member(sweep, "points.2.clamp")));
    assert_string_equal(text_at(sweep, "points.3.chip"), "ad9942");
    json_decref(sweep);
    json_decref(run);
}

static void a_point_that_warns_is_shown_apart_and_not_chosen(void **state) {
    (void)state;
    /* RG falls at 5 ns, so at 3 ns and tID the reference level has not settled. */
    const outcome *ran = shell("afesim sweep small.yaml --vary timing.shp=3ns,10ns --vary timing.shd=30ns --json -");
    json_t *sweep = result_of(ran, 0);
    assert_string_equal(text_at(sweep, "points.0.status"), "warn");
    assert_true(number_at(sweep, "points.0.warnings.sample_window") > 0);
    assert_true(number_at(sweep, "points.0.margins.tS2") > number_at(sweep, "points.1.margins.tS2"));
    assert_near(number_at(sweep, "best"), 1, 0);
    assert_contains(ran->err, "a  warn: ");
    json_decref(sweep);
}

static void invalid_and_failing_points_do_not_stop_the_rest(void **state) {
    (void)state;
    json_t *sweep = result_of(shell("afesim sweep small.yaml --vary timing.shd=5V,25ns,30ns -j1 --json - -o t.xml"), 1);
    assert_string_equal(text_at(sweep, "points.0.status"), "invalid");
    assert_contains(text_at(sweep, "points.0.reason"), "5V");
    assert_string_equal(text_at(sweep, "points.1.status"), "fail");
    assert_string_equal(text_at(sweep, "points.2.status"), "pass");
    json_decref(sweep);
    const char *xml = shell("cat t.xml")->out;
    assert_contains(xml, "tests=\"3\" failures=\"1\" errors=\"1\"");
    assert_contains(xml, "name=\"timing.shd=25ns\"");
    assert_int_equal(shell("afesim sweep small.yaml --vary timing.shd=5V,30ns")->status, 1);
}

static void a_few_points_that_run_are_found_among_many_that_do_not(void **state) {
    (void)state;
    const outcome *ran = shell("afesim sweep small.yaml --vary registers.vga_gain=3000..1023 --shard 1978/1978");
    assert_contains(ran->out, "PASS (1 passed cleanly");
    ran = shell("afesim sweep small.yaml --vary timing.shd=5V,30ns --vary seed=1..2000 --shard 4000/4000");
    assert_contains(ran->out, "PASS (1 passed cleanly");
    assert_refused(shell("afesim sweep small.yaml --vary timing.shd=5V,30ns --set sed=1"), "unknown key sed");
}

static void noise_does_not_choose_a_point(void **state) {
    (void)state;
    assert_contains(shell("afesim sweep small.yaml --vary seed=1..4")->out, "no margin differs");
}

static void a_failed_expectation_fails_its_point(void **state) {
    (void)state;
    json_t *sweep = result_of(shell("afesim sweep small.yaml --vary expect.violations.tS2=0,1 --json -"), 1);
    assert_string_equal(text_at(sweep, "points.0.status"), "pass");
    assert_contains(text_at(sweep, "points.1.cause"), "tS2");
    json_decref(sweep);
}

static void a_wrong_command_is_refused_and_nothing_is_lost(void **state) {
    (void)state;
    write_text("kept.json", "earlier");
    assert_refused(shell("afesim sweep small.yaml --vary timing.shq=1ns,2ns --json kept.json"), "timing.shq");
    assert_refused(shell("afesim sweep small.yaml --vary registers.vga_gian=1,2 --shard 3/3"), "vga_gain");
    assert_string_equal(shell("cat kept.json")->out, "earlier");
    assert_refused(shell("afesim sweep small.yaml"), "--vary");
    assert_refused(shell(MAP " --vary seed=1..10000"), "160000 points");
    assert_refused(shell(MAP " --shard 0/4"), "I from 1 to N");
    assert_refused(shell(MAP " --shard 5/4"), "I from 1 to N");
    assert_refused(shell(MAP " -j 0"), "-j 0");
    assert_refused(shell(MAP " -o map.png"), ".csv, .html");
    assert_refused(shell(MAP " -o nowhere/map.csv"), "nowhere/map.csv");
    assert_refused(shell("ln small.yaml link.json && " MAP " --json link.json"), "overwrite the input");
    assert_refused(shell(MAP " --ccd kept.json -o kept.json"), "overwrite the input");
    assert_refused(shell("afesim sweep --chip ad9944 --timing - --vary seed=1,2"), "not a pipe");
}

static void a_sweep_writes_none_of_the_scenarios_files(void **state) {
    (void)state;
    assert_int_equal(shell("afesim sweep small.yaml --set outputs.0=own.csv --set json=own.json --vary seed=1")->status,
                     0);
    assert_true(access("own.csv", F_OK) != 0 && access("own.json", F_OK) != 0);
}

static void the_csv_has_a_row_for_each_point_and_text_stays_text(void **state) {
    (void)state;
    const char *csv = shell("afesim sweep small.yaml --vary 'timing.shd=25ns,30ns,=1+\"2\"' --csv -")->out;
    assert_contains(csv, "index,timing.shd,verdict,status,cause,reason,limiting,margin,unit,words,");
    assert_contains(csv, "\n0,25ns,fail,fail,tS2,\"tS2: ");
    assert_contains(csv, "\",tS2,-1,ns,");
    assert_contains(csv, "\n1,30ns,pass,pass,,,tS2,4,ns,");
    assert_contains(csv, "\n2,\"'=1+\"\"2\"\"\",fail,invalid,");
}

static void the_result_is_the_same_for_any_threads_and_from_shards(void **state) {
    (void)state;
#define MIXED "afesim sweep small.yaml --vary chip=ad9845b,ad9944,ad9942 --vary timing.shd=25ns,30ns,5V --vary seed=1,2"
#define FILES(name) " -o " name ".json -o " name ".csv -o " name ".xml -o " name ".html >" name ".txt"
#define SAME "for x in json csv xml html txt; do cmp one.$x other.$x || exit; done"
    assert_int_equal(shell(MIXED " -j 1" FILES("one"))->status, 1);
    assert_int_equal(shell(MIXED " -j 7" FILES("other") "; " SAME)->status, 0);
    static const int counts[] = {1, 4, 20}; /* the last leaves two shards empty */
    for (size_t i = 0; i < 3; i++) {
        shell("rm other.* part-*; for i in $(seq %d); do " MIXED " --shard $i/%d --json part-$i; done", counts[i],
              counts[i]);
        assert_int_equal(shell("afesim merge $(ls -r part-*)" FILES("other"))->status, 1);
        assert_int_equal(shell(SAME)->status, 0);
    }
    assert_int_equal(shell("rm other.*; afesim merge one.json" FILES("other") "; " SAME)->status, 0);
}

static void merge_refuses_missing_doubled_foreign_and_damaged_shards(void **state) {
    (void)state;
    shell("for i in 1 2 3; do " MAP " --shard $i/3 --json $i.json; done; cp 2.json twin.json");
    assert_refused(shell("afesim merge 1.json 3.json -o whole.json"), "missing shard 2/3");
    assert_true(access("whole.json", F_OK) != 0);
    assert_refused(shell("afesim merge 1.json 2.json 3.json twin.json"), "twin.json: shard 2/3 is given twice");
    assert_refused(shell("afesim merge 1.json 2.json 3.json -o 1.json"), "overwrite the input");
    static const char *const cases[][2] = {
        {MAP " --set seed=2 --shard 3/3 --json x.json", "x.json: this is not of the same sweep as 1.json"},
        {MAP ",31ns --shard 3/3 --json x.json", "other keys or values"},
        {MAP " --shard 3/4 --json x.json", "one of 4 shards"},
        {"afesim run small.yaml --json x.json", "not a sweep's result"},
        {"head -c 900 3.json >x.json", "cut short"},
        {"sed 's/\"index\": 5/\"index\": 6/' 3.json >x.json", "point 5 is missing or damaged"},
        {"sed 's/\"tS2\": [-0-9][-.0-9]*/\"tS2\": null/' 3.json >x.json", "is missing or damaged"},
        {"sed 's/\"format\": 1/\"format\": 2/' 3.json >x.json", "format 1"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        shell("%s", cases[i][0]);
        assert_refused(shell("afesim merge 1.json 2.json x.json"), cases[i][1]);
    }
}

static void an_input_counts_by_its_content_and_not_its_path(void **state) {
    (void)state;
    write_text("a.pgm", "P2 2 1 255 0 255\n");
    write_text("moved.pgm", "P2 2 1 255 0 255\n");
    shell(MAP " --set sensor.scene=a.pgm --shard 1/2 --json 1.json");
    shell(MAP " --set sensor.scene=moved.pgm --shard 2/2 --json 2.json");
    assert_int_equal(shell("afesim merge 1.json 2.json")->status, 1);
    write_text("a.pgm", "P2 2 1 255 255 0\n");
    shell(MAP " --set sensor.scene=a.pgm --shard 2/2 --json 2.json");
    assert_refused(shell("afesim merge 1.json 2.json"), "an input file differs");
}

/* With the variables that Slurm sets. tb/slurm/run does the same on a real one. */
static void the_job_array_script_makes_shards_that_merge(void **state) {
    (void)state;
    assert_int_equal(
        shell("for i in 0 1 2; do SLURM_ARRAY_TASK_ID=$i SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_COUNT=3 "
              "\"$SOURCE_DIR/scripts/sweep.sbatch\" 'a b' small.yaml --vary 'timing.shd=24 ns..30 ns' || exit; done")
            ->status,
        0);
    json_t *sweep = result_of(shell("afesim merge 'a b'/*.json --json -"), 1);
    assert_string_equal(text_at(sweep, "reason"), "2 of 7 points failed");
    json_decref(sweep);
}

/* The manual promises about 8 kB a point. A chip is some 280 kB, and must not stay behind. */
static void memory_grows_only_by_the_points_results(void **state) {
    (void)state;
    if (shell("ASAN_OPTIONS=help=1 afesim --version 2>&1 | grep -q Sanitizer || ! env time true")->status == 0) {
        print_message("skipped: this needs GNU time, and a build with no sanitizer\n");
        skip();
    }
    const outcome *ran = shell("env time -f %%M afesim sweep small.yaml --vary seed=1..2000 -j 2 >/dev/null");
    assert_int_equal(ran->status, 0);
    assert_in_range(strtol(ran->err, NULL, 10), 1000, 2000 * 8 + 20000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_keys_give_a_map_and_the_greatest_margin),
        cmocka_unit_test(a_point_is_the_same_as_a_run_with_those_keys),
        cmocka_unit_test(a_point_that_warns_is_shown_apart_and_not_chosen),
        cmocka_unit_test(invalid_and_failing_points_do_not_stop_the_rest),
        cmocka_unit_test(a_few_points_that_run_are_found_among_many_that_do_not),
        cmocka_unit_test(noise_does_not_choose_a_point),
        cmocka_unit_test(a_failed_expectation_fails_its_point),
        cmocka_unit_test(a_wrong_command_is_refused_and_nothing_is_lost),
        cmocka_unit_test(a_sweep_writes_none_of_the_scenarios_files),
        cmocka_unit_test(the_csv_has_a_row_for_each_point_and_text_stays_text),
        cmocka_unit_test(the_result_is_the_same_for_any_threads_and_from_shards),
        cmocka_unit_test(merge_refuses_missing_doubled_foreign_and_damaged_shards),
        cmocka_unit_test(an_input_counts_by_its_content_and_not_its_path),
        cmocka_unit_test(the_job_array_script_makes_shards_that_merge),
        cmocka_unit_test(memory_grows_only_by_the_points_results),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch);
}
