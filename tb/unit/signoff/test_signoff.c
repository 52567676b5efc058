/* The raster, expectations of intent, strict runs, waivers and regressions. */
#include "tb/unit/support/program.h"

#include "models/base/fault.h"

#define CAMERA "--chip ad9944 --set timing.frames=2" SMALL_SENSOR
#define SHORT_CLAMP CAMERA "--set timing.clpob.width=16 "

static void the_raster_is_measured_and_judged(void **state) {
    (void)state;
    static const char *const wrong[] = {"line=65", "frame=9", "clpob=24..46", "pblk=47..63", "first_lit_edge=17"};
    json_t *result = run_result(0, CAMERA "--set 'expect.raster={line: 64, frame: 8, clpob: 24..47, pblk: 48..63}'");
    assert_near(number_at(result, "raster.first_lit_edge"), 8 + 9 + 1, 0);
    run_result(0, CAMERA "--chip ad9942 --set 'expect.raster={line: 64, frame: 8, clpob: 24..47}'");
    for (size_t i = 0; i < AFE_COUNT(wrong); i++) {
        char arguments[512];
        snprintf(arguments, sizeof arguments, CAMERA "--set expect.raster.%s", wrong[i]);
        assert_contains(text_at(run_result(1, arguments), "reason"), "expect.raster.");
    }
    result = run_result(1, CAMERA "--set timing.frames=1 --set expect.raster.frame=8");
    assert_contains(text_at(result, "expectations.0.message"), "not measured");
}

static void without_hd_and_vd_the_windows_give_the_raster(void **state) {
    (void)state;
    dump trace = dump_open("t.vcd");
    for (int line = 0; line < 21; line++) {
        dump_pixels(&trace, 40);
        dump_clpob(&trace, line % 7 >= 5);
        dump_pixels(&trace, 20);
        dump_clpob(&trace, 1);
    }
    dump_close(&trace);
    json_t *result = run_result(0, "--chip ad9944 --timing t.vcd --set 'expect.raster={line: 60, frame: 7}'");
    assert_string_equal(text_at(result, "raster.line_by"), "clpob");
}

static void registers_are_judged_at_the_end(void **state) {
    (void)state;
#define WRITTEN CAMERA "--set start=warm --set 'writes=[{at: 1 us, register: vga_gain, value: 256}]' "
    run_result(0, WRITTEN "--set 'expect.registers={vga_gain: 256, control.gray_code: 0}'");
    assert_contains(text_at(run_result(1, WRITTEN "--set expect.registers.vga_gain=0"), "expectations.0.message"),
                    "256");
    run_result(1, WRITTEN "--set expect.registers.gray_code=1");
}

static void strict_fails_on_a_warning_that_is_not_waived(void **state) {
    (void)state;
    run_result(0, SHORT_CLAMP);
    assert_contains(text_at(run_result(1, SHORT_CLAMP "--strict"), "reason"), "14 warnings of clpob_short");
    run_result(1, SHORT_CLAMP "--set strict=true");
    const outcome *run = shell("afesim run " SHORT_CLAMP "--strict --junit j.xml -o r.html --json r.json "
                               "--set 'waivers=[{check: clpob_short, reason: a <narrow> shield}]' && "
                               "grep -c 'a &lt;narrow' j.xml r.html");
    assert_int_equal(run->status, 0);
    assert_contains(run->out, "clpob_short: 14 waived. Reason: a <narrow> shield");
    assert_contains(run->out, "j.xml:1\nr.html:3" /* the table, the command and the key */);
}

static void an_unused_waiver_is_a_warning(void **state) {
    (void)state;
#define UNUSED CAMERA "--set 'waivers=[{check: tS2, reason: old}]' "
    assert_contains(text_at(run_result(0, UNUSED), "notes.0"), "covered no finding");
    run_result(1, UNUSED "--strict");
}

static void a_note_fails_a_strict_run_unless_it_is_waived(void **state) {
    (void)state;
#define IDLE_KEY CAMERA "--strict --set supply.at=1us "
    assert_contains(text_at(run_result(1, IDLE_KEY), "reason"), "supply.at");
    run_result(0, IDLE_KEY "--set 'waivers=[{note: supply.at, reason: set by the script}]'");
}

/* SHD samples at 25 ns of each 40, so the pixels 100 to 199 have theirs between 4 and 8 us. */
static void a_narrowed_waiver_counts_exactly(void **state) {
    (void)state;
#define EARLY CAMERA "--set timing.shd.edge=25ns --set timing.shd.width=5ns "
    json_t *result = run_result(1, EARLY "--set 'waivers=[{check: tS2, from: 4 us, to: 8 us, reason: x}]'");
    assert_near(number_at(result, "waivers.0.covered"), 100, 0);
    result = run_result(0, EARLY "--set 'waivers=[{check: tS2, to: 8 us, reason: x}, {check: tS2, from: 4 us, "
                                 "pin: shd, reason: y}]'");
    assert_near(number_at(result, "checks.tS2.waived"), number_at(result, "checks.tS2.violations"), 0);
    assert_int_equal(json_object_size(member(result, "fix")), 0);
    result = run_result(1, EARLY "--set 'waivers=[{check: tS2, pin: sck, reason: x}]'");
    assert_near(number_at(result, "waivers.0.covered"), 0, 0);
}

static void wrong_values_are_refused_by_name(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"strict=maybe", "strict"},
        {"waivers=tS2", "waivers"},
        {"waivers=[{check: tS2}]", "needs a reason"},
        {"waivers=[{check: tS2, reason: \" \"}]", "reason"},
        {"waivers=[{reason: x}]", "names either a check or a note"},
        {"waivers=[{check: tS3, reason: x}]", "waivers.0.check"},
        {"waivers=[{check: tS2, reason: x, pin: shx}]", "waivers.0.pin"},
        {"waivers=[{check: tS2, reason: x, from: soon}]", "waivers.0.from"},
        {"waivers=[{check: tS2, reason: x, from: 2 us, to: 1 us}]", "waivers.0.to"},
        {"expect.registers.vga_gian=1", "expect.registers.vga_gian"},
        {"expect.registers.vga_gain=1024", "expect.registers.vga_gain"},
        {"expect.raster.line=wide", "expect.raster.line"},
        {"expect.raster.frame=0", "expect.raster.frame"},
        {"expect.raster.clpob=5..", "expect.raster.clpob"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        char arguments[256];
        snprintf(arguments, sizeof arguments, "run --chip ad9944 --set '%s'", cases[i][0]);
        assert_bad_input(arguments, cases[i][1]);
    }
}

static json_t *merge(int status, const char *arguments) {
    static json_t *last;
    const outcome *run = shell("afesim merge %s --json -", arguments);
    assert_int_equal(run->status, status);
    json_decref(last);
    return last = parse_json(run->out);
}

static void runs_merge_into_a_regression(void **state) {
    (void)state;
    shell("afesim run " CAMERA "--set name=usual --json a.json;"
          "afesim run " CAMERA
          "--set 'name=<tight>' --set board.delay.shd=-3ns --set registers.gray_code=1 --json b.json;"
          "afesim run " WRITTEN "--set name=serial --json c.json;"
          "afesim run " CAMERA "--set name=broken --set board.delay.shd=-5ns --json d.json");
    json_t *result = merge(0, "a.json b.json -o m.html --junit m.xml");
    assert_string_equal(text_at(result, "kind"), "regression");
    assert_near(number_at(result, "checks.tS2.worst"), 17, 1e-9);
    assert_string_equal(text_at(result, "checks.tS2.run"), "<tight>");
    assert_near(number_at(result, "checks.tCOB.evaluated"), 2 * 14, 0);
    assert_near(number_at(result, "coverage.modes.coding.gray"), 1, 0);
    assert_near(number_at(result, "coverage.polarities.dataclk.falling"), 0, 0);
    assert_string_equal(shell("grep -c '<tight>' m.html m.xml")->out, "m.html:0\nm.xml:0\n");
    assert_contains(text_at(merge(1, "a.json b.json --strict"), "reason"), "tDS");
    result = merge(0, "a.json b.json c.json --strict");
    assert_near(number_at(result, "coverage.fields.vga_gain.written"), 1, 0);
    assert_contains(text_at(merge(1, "a.json d.json"), "reason"), "1 of 2 runs failed: broken");
    assert_bad_input("merge a.json a.json", "given twice");
    write_text("e.json", "{\"format\": 1, \"kind\": \"run\"}");
    assert_bad_input("merge a.json e.json", "e.json: the result is damaged");
}

/* The first release wrote no slack, coverage or waivers. */
static void a_result_of_the_first_release_merges(void **state) {
    (void)state;
    write_text("old.json", "{\"format\": 1, \"kind\": \"run\", \"version\": \"0.1.0\", \"name\": \"old\", \"chip\": "
                           "\"ad9944\", \"verdict\": \"pass\", \"words\": 40, \"registers\": {\"vga_gain\": 7}, "
                           "\"checks\": {\"tS2\": {\"severity\": \"error\", \"evaluated\": 38, \"violations\": 0, "
                           "\"limit\": 16.0, \"worst\": 16.5, \"unit\": \"ns\", \"first\": []}}}");
    json_t *result = merge(0, "old.json");
    assert_near(number_at(result, "checks.tS2.margin"), 0.5, 1e-9);
    assert_near(number_at(result, "coverage.fields.vga_gain.values.0"), 7, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_raster_is_measured_and_judged),
        cmocka_unit_test(without_hd_and_vd_the_windows_give_the_raster),
        cmocka_unit_test(registers_are_judged_at_the_end),
        cmocka_unit_test(strict_fails_on_a_warning_that_is_not_waived),
        cmocka_unit_test(an_unused_waiver_is_a_warning),
        cmocka_unit_test(a_note_fails_a_strict_run_unless_it_is_waived),
        cmocka_unit_test(a_narrowed_waiver_counts_exactly),
        cmocka_unit_test(wrong_values_are_refused_by_name),
        cmocka_unit_test(runs_merge_into_a_regression),
        cmocka_unit_test(a_result_of_the_first_release_merges),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
