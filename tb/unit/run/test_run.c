/* afesim run from end to end: sources, result, verdict, summary and JUnit. */
#include "tb/unit/support/program.h"

#include "models/base/fault.h"

static void write_pixels(const char *path, long good, long bad) {
    dump trace = dump_open(path);
    dump_pixels(&trace, good);
    trace.early_shd = true;
    dump_wait(&trace, 5); /* so that SHD keeps its period */
    dump_pixels(&trace, bad);
    dump_close(&trace);
}

static int set_up(void **state) {
    if (enter_scratch(state)) return 1;
    write_pixels("good.vcd", 100, 0);
    write_pixels("bad.vcd", 97, 3);
    write_pixels("idle.vcd", 0, 0);
    return 0;
}

/* ---- The reference case ---- */

typedef struct {
    long cycle, code, dout;
    double time;
    char flags[8];
} row;

static row parse_row(char *line) {
    row word = {.cycle = strtol(line, &line, 10)};
    word.time = strtod(line + 1, &line);
    word.code = strtol(line + strlen(",A,"), &line, 10);
    word.dout = strtol(line + 1, &line, 10);
    for (size_t kept = 0; *++line >= 'A' && kept + 1 < sizeof word.flags;)
        if (*line != 'O') word.flags[kept++] = *line;
    return word;
}

/* Rounding may move one code in a hundred by 1 LSB, and the reference does not list the flag O. */
static void assert_same_words(const char *path, const char *reference) {
    FILE *ours = fopen(path, "r"), *theirs = fopen(reference, "r");
    char got_line[256], wanted_line[256];
    long rows = -1, moved = 0;
    assert_true(ours && theirs);
    while (fgets(wanted_line, sizeof wanted_line, theirs)) {
        assert_non_null(fgets(got_line, sizeof got_line, ours));
        if (++rows == 0) continue;
        const row got = parse_row(got_line), wanted = parse_row(wanted_line);
        assert_int_equal(got.cycle, wanted.cycle);
        assert_near(got.time, wanted.time, 1e-6);
        assert_true(!strchr(got.flags, 'X') == !strchr(wanted.flags, 'X'));
        if (strchr(wanted.flags, 'X')) continue;
        assert_string_equal(got.flags, wanted.flags);
        assert_near((double)got.code, (double)wanted.code, 1);
        assert_true(got.code != wanted.code || got.dout == wanted.dout);
        moved += got.code != wanted.code;
    }
    assert_null(fgets(got_line, sizeof got_line, ours));
    assert_true(rows >= 500 && moved <= rows / 100);
    fclose(ours);
    fclose(theirs);
}

static void the_spice_line_gives_its_words(void **state) {
    (void)state;
    static const char *const chips[] = {"ad9943", "ad9944", "ms9945"}, *const waveforms[] = {"ccd.wav", "ccd.txt"};
    assert_int_equal(shell("ln -s '%s' case", reference_or_skip("cases/spice-line"))->status, 0);
    for (size_t i = 0; i < AFE_COUNT(chips) * AFE_COUNT(waveforms); i++) {
        char text[256];
        snprintf(text, sizeof text,
                 "--chip %s --timing case/timing.vcd --ccd case/%s --set analog=ideal --set start=warm -o codes.csv",
                 chips[i / 2], waveforms[i % 2]);
        const char *id = NULL;
        json_t *check = NULL, *checks = member(run_result(0, text), "checks");
        json_object_foreach(checks, id, check) assert_near(number_at(check, "violations"), 0, 0);
        snprintf(text, sizeof text, "case/%s.csv", chips[i / 2]);
        assert_same_words("codes.csv", text);
    }
}

/* ---- The result ---- */

static void the_result_has_margins_counts_and_first_violations(void **state) {
    (void)state;
    json_t *result = run_result(0, "--chip AD9944 --timing good.vcd");
    assert_near(number_at(result, "format"), 1, 0);
    assert_string_equal(text_at(result, "chip"), "ad9944");
    assert_string_equal(text_at(result, "verdict"), "pass");
    assert_near(number_at(result, "words"), 100, 0);
    assert_near(number_at(result, "checks.tS2.worst"), 20, 0);
    assert_near(number_at(result, "checks.tS2.margin"), 4, 0);
    assert_near(number_at(result, "checks.tLS.evaluated"), 0, 0);
    assert_true(json_is_null(member(result, "clamp.settled_line")));

    result = run_result(1, "--chip ad9944 --timing bad.vcd");
    assert_string_equal(text_at(result, "verdict"), "fail");
    assert_string_equal(text_at(result, "reason"), "3 violations of tS2");
    json_t *check = member(result, "checks.tS2");
    assert_string_equal(text_at(check, "severity"), "error");
    assert_string_equal(text_at(check, "unit"), "ns");
    assert_near(number_at(check, "limit"), 16, 0);
    assert_near(number_at(check, "worst"), 15, 0);
    assert_near(number_at(check, "first.0.time_ns"), 100 + 97 * 40 + 5 + 25, 0);
    assert_near(number_at(check, "first.0.measured"), 15, 0);
}

static void a_serial_trace_alone_is_decoded(void **state) {
    (void)state;
    dump trace = dump_open("serial.vcd");
    dump_frame(&trace, 512 << 4 | 3, 16);
    dump_frame(&trace, 0x40 << 4 | 1, 16);
    dump_close(&trace);
    json_t *result = run_result(0, "--chip ad9944 --timing serial.vcd --set start=warm");
    assert_near(number_at(result, "writes.0.time_ns"), 100 + 16 * 200, 0);
    assert_near(number_at(result, "writes.0.address"), 3, 0);
    assert_string_equal(text_at(result, "writes.0.register"), "vga_gain");
    assert_near(number_at(result, "writes.0.value"), 512, 0);
    assert_true(json_is_true(member(result, "writes.0.applied")));
    assert_near(number_at(result, "registers.vga_gain"), 512, 0);
    assert_near(number_at(result, "registers.clamp_level"), 128, 0);
    assert_contains(shell("afesim run --chip ad9944 --timing serial.vcd")->out, "control = 64 (0x40): gray_code 1\n");
}

/* ---- The verdict ---- */

static void only_errors_that_nobody_expected_fail(void **state) {
    (void)state;
    run_result(0, "--chip ad9944 --timing bad.vcd --set checks.severity.tS2=warning");
    run_result(0, "--chip ad9944 --timing bad.vcd --set checks.severity.tS2=off");
    json_t *result = run_result(0, "--chip ad9944 --timing bad.vcd --set expect.violations.tS2=3");
    assert_true(json_is_true(member(result, "checks.tS2.expected")));
    run_result(1, "--chip ad9944 --timing bad.vcd --set expect.violations.tS2=2");
    run_result(1, "--chip ad9944 --timing bad.vcd --set expect.violations.tCONV=0");
    run_result(1, "--chip ad9944 --timing good.vcd --set expect.violations.tS2=3");
    run_result(0, "--chip ad9944 --timing bad.vcd --set checks.limit.tS2=15ns");
}

static void a_run_that_evaluates_nothing_fails(void **state) {
    (void)state;
    assert_contains(text_at(run_result(1, "--chip ad9944 --timing idle.vcd"), "reason"), "nothing was evaluated");
    run_result(1, "--chip ad9944 --timing idle.vcd --set expect.violations.tS2=0");
    assert_contains(text_at(run_result(1, "--chip ad9944 --timing good.vcd --set checks.from=1ms"), "reason"),
                    "checks.from is after the end");
}

/* ---- Faults seen in real drivers ---- */

static void assert_named(dump *trace, const char *settings, int status, const char *check, const char *words) {
    dump_close(trace);
    const outcome *run = shell("afesim run --chip ms9945 --timing fault.vcd %s", settings);
    assert_int_equal(run->status, status);
    assert_contains(run->out, check);
    assert_contains(strstr(run->out, check), words);
}

static void a_three_bit_header_is_named(void **state) {
    (void)state;
    dump trace = dump_open("fault.vcd");
    dump_frame(&trace, 512 << 3 | 3, 15);
    assert_named(&trace, "--set start=warm", 1, "error serial_length:", "header");
}

static void a_write_during_the_power_on_reset_is_named(void **state) {
    (void)state;
    dump trace = dump_open("fault.vcd");
    dump_frame(&trace, 512 << 4 | 3, 16);
    assert_named(&trace, "--set start=cold", 1, "error power_on_write:", "power-on reset");
    const outcome *run = shell("afesim run --chip ms9945 --timing fault.vcd");
    assert_int_equal(run->status, 0);
    assert_contains(run->out, "warning power_on_write:");
    assert_contains(run->out, "start: cold");
}

static void the_ad9945s_start_up_word_is_named(void **state) {
    (void)state;
    dump trace = dump_open("fault.vcd");
    dump_frame(&trace, 0x838D, 16);
    assert_named(&trace, "--set start=warm", 1, "error reserved_bits:", "start-up word of the AD9945");
}

static void clpob_with_the_clocks_stopped_is_named(void **state) {
    (void)state;
    dump trace = dump_open("fault.vcd");
    dump_pixels(&trace, 20);
    dump_clpob(&trace, 0);
    dump_wait(&trace, 1000);
    dump_clpob(&trace, 1);
    dump_pixels(&trace, 20);
    assert_named(&trace, "", 1, "error tCOB:", "stopped");
}

/* ---- The summary ---- */

static size_t lines_in(const char *text) {
    size_t lines = 0;
    for (; *text; text++) lines += *text == '\n';
    return lines;
}

static void the_summary_tells_the_whole_run(void **state) {
    (void)state;
    const char *text = shell("afesim run --chip ad9944 --timing bad.vcd -o codes.csv")->out;
    static const char *const parts[] = {"100 words",
                                        "tb.shp\n",
                                        "timing and registers only",
                                        "15 ns          16 ns          -1 ns  3 errors\n",
                                        "Never exercised: ",
                                        "4.01 us ad9944 error tS2: SHP to SHD 15 ns, minimum 16 ns",
                                        "and 2 more of tS2 like it\n",
                                        "Wrote codes.csv\nFAIL: 3 violations of tS2\n"};
    for (size_t i = 0; i < AFE_COUNT(parts); i++) assert_contains(text, parts[i]);
}

static void the_summary_gives_way_on_standard_output(void **state) {
    (void)state;
    static const char *const options[][2] = {{"--json -", "{"}, {"--junit -", "<?xml"}, {"-o -", "cycle,"}};
    for (size_t i = 0; i < AFE_COUNT(options); i++) {
        const outcome *run = shell("afesim run --chip ad9944 --timing good.vcd %s", options[i][0]);
        assert_ptr_equal(strstr(run->out, options[i][1]), run->out);
        assert_null(strstr(run->out, "PASS"));
        assert_contains(run->err, "PASS\n");
    }
    assert_string_equal(shell("afesim run --chip ad9944 --timing good.vcd -q 2>&1")->out, "");
    assert_contains(shell("afesim run --chip ad9944 --timing bad.vcd -q")->out, "FAIL");
}

/* 1000 lines of 1000 pixels, each 15 ns from SHP to SHD. The first two pixels are not checked. */
static void a_million_violations_give_a_short_summary(void **state) {
    (void)state;
    const outcome *run = shell("afesim run --chip ad9944 --set sensor.columns.active=840 --set sensor.rows.active=980 "
                               "--set timing.shp.edge=15ns --set timing.shd.edge=30ns --json result.json");
    assert_int_equal(run->status, 1);
    assert_contains(run->out, "FAIL: 999998 violations of tS2\n");
    assert_in_range(lines_in(run->out), 10, 70);
    char *text = read_text("result.json");
    assert_contains(text, "\"violations\": 999998,");
    assert_in_range(strlen(text), 1, 500000);
    free(text);
}

static void junit_has_a_case_for_each_check_and_expectation(void **state) {
    (void)state;
    const size_t checks = json_object_size(member(run_result(0, "--chip ad9944 --timing good.vcd"), "checks"));
    const char *xml = shell("afesim run --chip ad9944 --timing bad.vcd --set expect.violations.tCONV=0 "
                            "--set 'name=<a&\"b\001\377' --junit -")
                          ->out;
    char counts[64];
    snprintf(counts, sizeof counts, "tests=\"%zu\" failures=\"2\" errors=\"0\"", checks + 2);
    assert_contains(xml, counts);
    assert_contains(xml, "<testsuite name=\"&lt;a&amp;&quot;b\uFFFD\uFFFD\"");
    assert_contains(xml, "name=\"tS2\">\n      <failure message=\"3 of 98 violated");
    assert_contains(xml, "name=\"tLS\">\n      <skipped message=\"never exercised\"");
    assert_contains(xml, ".expect\" name=\"violations.tCONV\"");
    assert_contains(xml, "name=\"verdict\">\n      <failure");
}

/* ---- Sources ---- */

static void each_input_takes_its_first_source(void **state) {
    (void)state;
    write_text("flat.txt", "0 1.5\n1 1.5\n");
    assert_contains(text_at(run_result(0, "--chip ad9944" SMALL_SENSOR), "sources.ccdin"), "sensor model");
    assert_string_equal(text_at(run_result(0, "--chip ad9944 --ccd flat.txt" SMALL_SENSOR), "sources.ccdin"),
                        "flat.txt");
    assert_contains(text_at(run_result(0, "--chip ad9944 --timing good.vcd"), "sources.ccdin"), "constant");
    json_t *result = run_result(0, "--chip ad9942 --ccd-b flat.txt" SMALL_SENSOR);
    assert_contains(text_at(result, "sources.ccdin_a"), "sensor model");
    assert_string_equal(text_at(result, "sources.ccdin_b"), "flat.txt");

    run_result(0, "--chip ad9944 -o all.vcd" SMALL_SENSOR);
    assert_string_equal(text_at(run_result(0, "--chip ad9944 --timing all.vcd"), "sources.ccdin"), "the trace");
    assert_string_equal(text_at(run_result(0, "--chip ad9944 --timing all.vcd --ccd flat.txt"), "sources.ccdin"),
                        "flat.txt");
    assert_contains(text_at(run_result(0, "--chip ad9944 --timing all.vcd" SMALL_SENSOR), "sources.ccdin"),
                    "sensor model");
}

static void options_win_over_the_file_wherever_they_stand(void **state) {
    (void)state;
    assert_int_equal(shell("mkdir in && cp good.vcd in/own.vcd")->status, 0);
    write_text("in/bench.yaml", "chip: ad9943\ntiming: own.vcd\nregisters: {vga_gain: 1}\noutputs: [a.csv]\n");
    json_t *result = run_result(0, "--set registers.vga_gain=2 in/bench.yaml --chip ms9945 -o b.csv");
    assert_string_equal(text_at(result, "name"), "bench");
    assert_string_equal(text_at(result, "chip"), "ms9945");
    assert_near(number_at(result, "registers.vga_gain"), 2, 0);
    assert_int_equal(shell("cmp in/a.csv b.csv")->status, 0);
}

static void an_empty_list_of_outputs_writes_none(void **state) {
    (void)state;
    write_text("none.yaml", "chip: ad9944\ntiming: good.vcd\noutputs:\n  # - unwanted.csv\n");
    write_text("some.yaml", "chip: ad9944\ntiming: good.vcd\noutputs: [unwanted.csv]\n");
    run_result(0, "none.yaml");
    run_result(0, "some.yaml --set outputs= -o wanted.csv");
    assert_int_equal(shell("test -s wanted.csv && test ! -e unwanted.csv")->status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_spice_line_gives_its_words),
        cmocka_unit_test(the_result_has_margins_counts_and_first_violations),
        cmocka_unit_test(a_serial_trace_alone_is_decoded),
        cmocka_unit_test(only_errors_that_nobody_expected_fail),
        cmocka_unit_test(a_run_that_evaluates_nothing_fails),
        cmocka_unit_test(a_three_bit_header_is_named),
        cmocka_unit_test(a_write_during_the_power_on_reset_is_named),
        cmocka_unit_test(the_ad9945s_start_up_word_is_named),
        cmocka_unit_test(clpob_with_the_clocks_stopped_is_named),
        cmocka_unit_test(the_summary_tells_the_whole_run),
        cmocka_unit_test(the_summary_gives_way_on_standard_output),
        cmocka_unit_test(a_million_violations_give_a_short_summary),
        cmocka_unit_test(junit_has_a_case_for_each_check_and_expectation),
        cmocka_unit_test(each_input_takes_its_first_source),
        cmocka_unit_test(options_win_over_the_file_wherever_they_stand),
        cmocka_unit_test(an_empty_list_of_outputs_writes_none),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch);
}
