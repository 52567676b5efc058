/* Files that the first release stored still open, and a seed still gives its codes. See format1/README.md. */
#include "tb/unit/support/program.h"

#define STORED "\"$SOURCE_DIR\"/tb/unit/run/format1/"
#define CAMERA STORED "camera.yaml "
#define SWEEP "afesim sweep " CAMERA "--vary timing.shd.edge=40%%,75%% --vary seed=1,2 "

static void assert_succeeded(const outcome *run) {
    if (run->status != 0) fail_msg("status %d:\n%s%s", run->status, run->out, run->err);
}

static void a_seed_gives_the_same_trace_on_every_chip(void **state) {
    (void)state;
    static const char *const chips[] = {"ad9943", "ad9944", "ms9945", "ad9845b", "ad9942"};
    for (size_t i = 0; i < sizeof chips / sizeof *chips; i++) {
        assert_succeeded(shell("afesim run " CAMERA "--chip %s --set expect.golden=" STORED "%s.csv.gz "
                               "--set export.columns=all -o now.csv && gzip -dc " STORED "%s.csv.gz | cmp - now.csv",
                               chips[i], chips[i], chips[i]));
    }
    run_result(1, CAMERA "--set seed=8 --set expect.golden=" STORED "ad9944.csv.gz");
}

static void an_exported_vcd_replays_to_its_codes(void **state) {
    (void)state;
    assert_succeeded(shell("afesim run --timing " STORED "pins.vcd.gz --set expect.golden=" STORED "ad9944.csv.gz "
                           "$(gzip -dc " STORED "pins.vcd.gz | sed -n 's/^  replay with: //p')"));
}

static void an_exported_waveform_is_written_and_read_as_before(void **state) {
    (void)state;
    assert_succeeded(shell("afesim run " CAMERA "--set export.to=8us --set export.content=ccd -o now.wav && "
                           "cmp now.wav " STORED "ccd.wav"));
    /* 8 us hold the first two lines. The second has a white bar: 200 mV, and 20 mV of black. */
    json_t *result =
        run_result(0, CAMERA "--set writes= --set sensor= --set timing.duration=7us --ccd " STORED "ccd.wav");
    assert_near(number_at(result, "checks.input_range.worst"), 0.22, 0.005);
}

static void settle_reads_each_kind_of_code_trace(void **state) {
    (void)state;
    static const char *const traces[] = {"settling.csv.gz", "settling.wav --skip 9 --line-length 72 --black 32+24",
                                         "settling.npy --skip 9 --line-length 72 --black 32+24"};
    for (size_t i = 0; i < sizeof traces / sizeof *traces; i++) {
        const outcome *run = shell("afesim settle " STORED "%s --chip ad9944 --json -", traces[i]);
        assert_succeeded(run);
        json_t *result = parse_json(run->out);
        assert_near(number_at(result, "clamp_gain"), 1.0 / 256, 0.03 / 256);
        json_decref(result);
    }
}

static void shards_merge_with_each_other_and_with_new_ones(void **state) {
    (void)state;
    assert_int_equal(shell("afesim merge " STORED "shard-?.json -o now.csv -o now.html -o now.xml")->status, 1);
    assert_succeeded(shell("cmp now.csv " STORED "sweep.csv"));
    assert_int_equal(shell(SWEEP "--shard 2/2 --json new-2.json")->status, 1);
    assert_contains(shell("afesim merge " STORED "shard-1.json new-2.json")->out, "2 of 4 points failed");
}

static void a_sweep_keeps_its_columns(void **state) {
    (void)state;
    assert_int_equal(shell(SWEEP "-o now.csv")->status, 1);
    /* The margins follow the fixed columns, in the order of their names. */
    assert_succeeded(shell("head -n 1 " STORED "sweep.csv >then && head -n 1 now.csv >now && "
                           "grep -q \"^$(sed 's/,margin_.*/,/' then)\" now && tr , '\\n' <now >names && "
                           "! tr , '\\n' <then | grep -vxFf names"));
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the stored result
static void assert_has_members(json_t *now, json_t *stored, const char *name) {
    if (!now) fail_msg("the result has lost %s", name);
    const bool same_type = json_is_boolean(stored) ? json_is_boolean(now) : json_typeof(now) == json_typeof(stored);
    if (!same_type && !json_is_null(stored)) fail_msg("%s has changed its type", name);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(stored, key, value) assert_has_members(json_object_get(now, key), value, key);
    if (json_array_size(stored)) assert_has_members(json_array_get(now, 0), json_array_get(stored, 0), name);
}

static void a_result_keeps_its_members(void **state) {
    (void)state;
    json_t *stored = parse_json(shell("gzip -dc " STORED "result.json.gz")->out);
    json_t *now = run_result(0, CAMERA "-o pins.vcd");
    assert_near(number_at(now, "format"), 1, 0);
    assert_has_members(now, stored, "the result");
    json_decref(stored);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seed_gives_the_same_trace_on_every_chip),
        cmocka_unit_test(an_exported_vcd_replays_to_its_codes),
        cmocka_unit_test(an_exported_waveform_is_written_and_read_as_before),
        cmocka_unit_test(settle_reads_each_kind_of_code_trace),
        cmocka_unit_test(shards_merge_with_each_other_and_with_new_ones),
        cmocka_unit_test(a_sweep_keeps_its_columns),
        cmocka_unit_test(a_result_keeps_its_members),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
