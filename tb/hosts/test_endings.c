/* Usage: test_endings HOST
 * However a run ends, each chip's files are its own and say what happened. No setting is dropped. */
#include "models/base/fault.h"
#include "tb/hosts/status.h"

static const struct host {
    const char *name, *build, *run;
    const char *before, *after; /* around the name of one of the bench's options */
} hosts[] =
    {
        {"icarus", "iverilog bench.v $(afesim config --hdl icarus)", "vvp $(afesim config --vpi) a.out", "+", ""},
        {"verilator", VERILATE "bench.v", "obj_dir/Vbench", "+", ""},
        {"ghdl", "ghdl -a $(afesim config --hdl ghdl) bench.vhd && ghdl -e bench", "ghdl -r bench", "-g", "=true"},
        {"systemc", "cp '" BUILD_DIR "/tb/hosts/systemc_endings' bench", "./bench", "+", ""},
},
  *host;

#define RESULTS "json=r.json junit=r.xml outputs=r.html"

/* `options` are the bench's, by name. */
static const outcome *run_bench(const char *options, const char *plusargs) {
    return shell("ulimit -c 0; AFESIM='" RESULTS "' %s $(for name in %s; do echo %s$name%s; done) %s 2>&1", host->run,
                 options, host->before, host->after, plusargs);
}

static void expect_verdict(const char *file, const char *verdict, const char *reason) {
    char *text = read_text(file);
    json_t *result = parse_json(text);
    assert_string_equal(text_at(result, "verdict"), verdict);
    assert_contains(text_at(result, "reason"), reason);
    json_decref(result);
    free(text);
}

static void expect_failure_in_each_file(const char *reason) {
    expect_verdict("r.bench.left.json", "fail", reason);
    expect_verdict("r.bench.right.json", "fail", reason);
    expect_status(shell("grep -q '<failure' r.bench.right.xml && grep -q FAIL r.bench.right.html"), 0);
}

static void leave_a_pass(void) {
    expect_status(run_bench("", ""), 0);
    expect_verdict("r.bench.right.json", "pass", "");
}

static void only_for(const char *name) {
    if (strcmp(host->name, name) != 0) skip();
}

static int build(void **state) {
    if (enter_scratch(state)) return -1;
    expect_status(shell("cp \"$SOURCE_DIR\"/tb/hosts/endings/* . && %s", host->build), 0);
    return 0;
}

/* ---- Every host ---- */

static void a_bench_that_gives_up_still_gets_its_results(void **state) {
    (void)state;
    leave_a_pass();
    const outcome *run = run_bench("early fatal", "");
    assert_int_not_equal(run->status, 0);
    assert_contains(run->out, "\nFAIL: ");
    expect_failure_in_each_file("violations of tS2");
}

/* The limit on processor time ends it with SIGKILL, which leaves no chance to write anything. */
static void a_killed_run_leaves_no_pass(void **state) {
    (void)state;
    leave_a_pass();
    shell("ulimit -t 1; AFESIM='" RESULTS "' %s %sendless%s >/dev/null", host->run, host->before, host->after);
    expect_failure_in_each_file("the simulation did not finish");
}

static void a_wrong_setting_is_an_error_and_leaves_no_pass(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"+afesim=sed=1", "unknown key sed"},
        {"+afesim=seed=1 +afesim=sed=1", "unknown key sed"},
        {"+afesim=nonsense", "is not KEY=VALUE"},
        {"'+afesim=middle: seed=1'", "no instance middle"},
        {"+afesim=timing.frames=2", "the bench drives the pins"},
        {"'+afesim=writes=[{at: 1 us, register: vga_gain, value: 5}]'", "the bench drives the pins"},
        {"+AFESIM=seed=1", "the plusarg is +afesim=SETTINGS"},
        {"+afesim+seed=1", "the plusarg is +afesim=SETTINGS"},
        {"'+afesim=expect.golden=g.csv update_golden=true'", "would both rewrite g.csv"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        leave_a_pass();
        assert_contains(expect_status(run_bench("", cases[i][0]), 2)->out, cases[i][1]);
        expect_failure_in_each_file(cases[i][1]);
    }
}

static void a_finding_at_the_finish_is_printed_and_fails_the_run(void **state) {
    (void)state;
    const outcome *run = run_bench("", "+afesim=registers.three_state=1");
    assert_contains(expect_status(run, 1)->out, "bench.right error no_output");
    expect_failure_in_each_file("no_output");
}

static void every_plusarg_acts_and_the_last_wins(void **state) {
    (void)state;
    const outcome *run = run_bench("", "+afesim=seed=71 +afesim=checks.limit.tS2=21ns +afesim=seed=7 +afesim_own=1");
    assert_contains(expect_status(run, 1)->out, "seed 7,");
    expect_failure_in_each_file("violations of tS2");
}

static void two_chips_get_a_file_each_under_any_key_or_spelling(void **state) {
    (void)state;
    expect_status(run_bench("", "'+afesim=clamp.record=k.csv outputs=[{file: m.csv}]; left: json=./r.json'"), 0);
    expect_status(shell("for chip in left right; do [ $(wc -l <k.bench.$chip.csv) = 2 ] && "
                        "[ $(wc -l <m.bench.$chip.csv) = 101 ] || exit; done; ! ls k.csv m.csv r.json"),
                  0);
}

static void a_result_never_replaces_an_input(void **state) {
    (void)state;
    write_text("own.yaml", "seed: 3\n");
    expect_status(run_bench("", "'+afesim=left: scenario=own.yaml json=own.yaml'"), 2);
    assert_string_equal(shell("cat own.yaml")->out, "seed: 3\n");
}

/* ---- One host ---- */

static void ghdl_writes_nothing_without_a_run(void **state) {
    (void)state;
    only_for("ghdl");
    leave_a_pass();
    assert_string_equal(expect_status(run_bench("", "--no-run"), 0)->out, "");
    expect_verdict("r.bench.left.json", "pass", "");
}

static void systemc_fails_by_every_ending(void **state) {
    (void)state;
    only_for("systemc");
    static const char *const endings[] = {"",      "finish", "stop", "stop finish",   "assert",
                                          "error", "exit",   "leak", "throw_on_type", "quiet_on_type"};
    for (size_t i = 0; i < AFE_COUNT(endings); i++) {
        leave_a_pass();
        const outcome *run = run_bench(endings[i], "+early");
        assert_int_not_equal(run->status, 0);
        assert_contains(run->out, "\nFAIL: ");
        expect_failure_in_each_file("of tS2");
    }
}

static void systemc_without_a_run_has_no_pass(void **state) {
    (void)state;
    only_for("systemc");
    leave_a_pass();
    expect_status(run_bench("no_run", ""), 0);
    expect_verdict("r.bench.left.json", "pass", "");
    expect_status(run_bench("unbuilt", ""), 1);
    expect_failure_in_each_file("did not finish");
    expect_status(run_bench("no_run finish", ""), 1);
    expect_failure_in_each_file("nothing was evaluated");
}

/* 10 mV is 128 + 0.01 V * 10^(5.3/20) * 2048 / V. */
static void systemc_reads_a_channel_that_computes(void **state) {
    (void)state;
    only_for("systemc");
    assert_contains(run_bench("", "")->out, "code 166\n");
}

static void systemc_follows_actions_that_are_set_after_construction(void **state) {
    (void)state;
    only_for("systemc");
    const char *out = expect_status(run_bench("early", ""), 1)->out;
    assert_contains(out, "Error: /afesim/violation");
    assert_contains(out, "ended at 400");
    out = expect_status(run_bench("early stop_on_type", ""), 1)->out;
    assert_contains(out, "Error: /afesim/violation");
    assert_null(strstr(out, "ended at 400"));
    assert_null(strstr(expect_status(run_bench("early quiet_on_type", ""), 1)->out, "/afesim/violation"));
}

static void systemc_keeps_two_kernels_apart(void **state) {
    (void)state;
    only_for("systemc");
    expect_status(run_bench("again finish", ""), 1);
    expect_failure_in_each_file("violations of tS2");
    expect_verdict("r.bench.left.sim2.json", "pass", "");
}

static void verilator_keeps_models_apart(void **state) {
    (void)state;
    only_for("verilator");
    expect_status(shell("verilator --cc --exe --build $VERILATOR_QUICK models.sv models.cpp "
                        "$(afesim config --hdl verilator)"),
                  0);
    const outcome *run = shell("AFESIM=json=r.json obj_dir/Vmodels serial good early unfinished");
    assert_contains(expect_status(run, 1)->out, "PASS\nafter final\n");
    expect_verdict("r.json", "pass", "");
    expect_verdict("r.sim2.json", "fail", "tS2");
    expect_verdict("r.sim3.json", "pass", "");

    /* Each context has plusargs of its own. */
    run =
        shell("obj_dir/Vmodels serial good,+afesim=seed=5,+afesim=json=five.json good,+afesim=seed=6 | grep ' seed '");
    assert_contains(run->out, "seed 5,");
    assert_contains(run->out, "seed 6,");
    expect_verdict("five.json", "pass", "");
    run = shell("obj_dir/Vmodels serial good,+afesim=seed=5,+afesim=block=8,+afesim=analog=typical");
    assert_contains(expect_status(run, 2)->out, "join them into one");

    run = shell("for i in $(seq 200); do obj_dir/Vmodels threads good good good good || echo failed; done | "
                "grep -x 'code.*\\|PASS\\|failed' | LC_ALL=C sort | uniq -c | tr -s ' '");
    assert_string_equal(run->out, " 800 PASS\n 800 code 1070\n");
}

int main(int argc, char **argv) {
    for (size_t i = 0; argc == 2 && i < AFE_COUNT(hosts); i++)
        if (strcmp(argv[1], hosts[i].name) == 0) host = &hosts[i];
    if (!host) return 2;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bench_that_gives_up_still_gets_its_results),
        cmocka_unit_test(a_killed_run_leaves_no_pass),
        cmocka_unit_test(a_wrong_setting_is_an_error_and_leaves_no_pass),
        cmocka_unit_test(a_finding_at_the_finish_is_printed_and_fails_the_run),
        cmocka_unit_test(every_plusarg_acts_and_the_last_wins),
        cmocka_unit_test(two_chips_get_a_file_each_under_any_key_or_spelling),
        cmocka_unit_test(a_result_never_replaces_an_input),
        cmocka_unit_test(ghdl_writes_nothing_without_a_run),
        cmocka_unit_test(systemc_fails_by_every_ending),
        cmocka_unit_test(systemc_without_a_run_has_no_pass),
        cmocka_unit_test(systemc_reads_a_channel_that_computes),
        cmocka_unit_test(systemc_follows_actions_that_are_set_after_construction),
        cmocka_unit_test(systemc_keeps_two_kernels_apart),
        cmocka_unit_test(verilator_keeps_models_apart),
    };
    return cmocka_run_group_tests(tests, build, leave_scratch);
}
