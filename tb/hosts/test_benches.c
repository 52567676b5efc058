/* Usage: test_benches PATTERN
 * The example generator, the SystemC timing testbench, and benches as users write them. A test's name starts with the
 * host that it needs. */
#include "models/base/fault.h"
#include "tb/hosts/status.h"

#define TAKE_RTL "cp \"$(afesim config --examples)\"/rtl/* . && "
#define TAKE_PLAIN "cp \"$SOURCE_DIR\"/tb/hosts/styles/plain.v . && "

/* ---- afesim config, and the manual ---- */

static void config_names_what_is_wrong(void **state) {
    (void)state;
    assert_contains(expect_status(shell("afesim config"), 2)->err, "--cflags");
    assert_contains(expect_status(shell("afesim config --hdl questa"), 2)->err, "icarus, verilator, ghdl and dpi");
    assert_contains(expect_status(shell("cp \"$(command -v afesim)\" lonely && ./lonely config --cflags"), 2)->err,
                    "has no afesim/afesim.h");
}

static void config_gives_json(void **state) {
    (void)state;
    json_t *answer = parse_json(expect_status(shell("afesim config --json -"), 0)->out);
    assert_string_equal(text_at(answer, "libs.2"), "-lafesim");
    assert_contains(text_at(answer, "ghdl.0"), "afesim_core.vhd");
    json_decref(answer);
}

static void config_never_replaces_a_file_with_its_link(void **state) {
    (void)state;
    expect_status(shell("mkdir own && cd own && echo mine >afesim-ghdl.so && afesim config --hdl ghdl"), 2);
    assert_string_equal(shell("cat own/afesim-ghdl.so")->out, "mine\n");
}

static void config_examples_are_those_of_the_manual(void **state) {
    (void)state;
    static const char *const examples[] = {"icarus/tb.v", "systemc/tb.cpp", "ghdl/tb.vhd"};
    char *page = read_text(SOURCE_DIR "/docs/live.md");
    for (size_t i = 0; i < AFE_COUNT(examples); i++) {
        assert_contains(page, expect_status(shell("cat \"$(afesim config --examples)\"/%s", examples[i]), 0)->out);
        expect_status(shell("[ $(wc -l <\"$(afesim config --examples)\"/%s) -lt 40 ]", examples[i]), 0);
    }
    free(page);
}

/* ---- The example generator ---- */

static void expect_clean_camera(const outcome *run) {
    expect_status(run, 0);
    assert_contains(run->out, "all 512 pixels match the scene");
    assert_null(strstr(run->out, " warning "));
    assert_contains(run->out, "PASS");
}

static void icarus_runs_the_clean_generator(void **state) {
    (void)state;
    expect_clean_camera(shell(TAKE_RTL "iverilog -g2012 -y . camera.v" VVP " +dump +afesim=outputs=live.csv"));
    expect_status(shell("afesim run camera.yaml --timing camera.vcd -o replay.csv && cmp live.csv replay.csv"), 0);
}

static void verilator_runs_the_clean_generator(void **state) {
    (void)state;
    expect_status(shell(TAKE_RTL "verilator --lint-only -Wall --default-language 1364-2005 timing_generator.v"), 0);
    expect_clean_camera(shell(VERILATE "camera.v >build.log && obj_dir/Vcamera"));
    /* Registers start at 0 here, so HD and VD pulse before the reset takes hold, and a warm chip sees that. */
    expect_clean_camera(shell("obj_dir/Vcamera +afesim=start=warm"));
}

#define VERILATE_FOR_SYSTEMC                                                                                           \
    "verilator --sc --exe --build $VERILATOR_QUICK camera_logic.v camera.cpp "                                         \
    "-CFLAGS \"-std=c++17 $(afesim config --cflags)\" -LDFLAGS \"$(afesim config --libs)\" "

static void verilated_generator_runs_inside_systemc(void **state) {
    (void)state;
    expect_clean_camera(shell(TAKE_RTL VERILATE_FOR_SYSTEMC ">build.log && obj_dir/Vcamera_logic"));
}

/* The command runs the design with $bug, and leaves bug.json. That holds the chip's verdict, and not the bench's. */
static void expect_chip_to_fail_on_shp_and_shd(const char *command) {
    static const char *const bugs[][2] = {{"shp_shd_swapped", "swapping them"}, {"shp_shd_polarity", "looks inverted"}};
    for (size_t i = 0; i < AFE_COUNT(bugs); i++) {
        assert_int_not_equal(shell("ulimit -c 0; rm -f bug.json; bug=%s; %s", bugs[i][0], command)->status, 0);
        json_t *result = parse_json(shell("cat bug.json")->out);
        assert_string_equal(text_at(result, "verdict"), "fail");
        assert_contains(text_at(result, "reason"), "pixel_integrity");
        assert_contains(text_at(result, "checks.pixel_integrity.messages.0.message"), bugs[i][1]);
        json_decref(result);
    }
}

#define TAKE_RTL_WITH_RESULT TAKE_RTL "echo 'json: bug.json' >>camera.yaml && "

static void icarus_fails_the_chip_on_shp_and_shd(void **state) {
    (void)state;
    expect_chip_to_fail_on_shp_and_shd(TAKE_RTL_WITH_RESULT
                                       "iverilog -g2012 -y . -Pcamera.BUG=\\\"$bug\\\" camera.v" VVP);
}

static void verilator_fails_the_chip_on_shp_and_shd(void **state) {
    (void)state;
    expect_chip_to_fail_on_shp_and_shd(TAKE_RTL_WITH_RESULT VERILATE
                                       "-GBUG=\\\"$bug\\\" camera.v >build.log && obj_dir/Vcamera");
}

static void verilated_generator_fails_the_chip_on_shp_and_shd(void **state) {
    (void)state;
    expect_chip_to_fail_on_shp_and_shd(TAKE_RTL_WITH_RESULT VERILATE_FOR_SYSTEMC
                                       "-GBUG=\\\"$bug\\\" >build.log && obj_dir/Vcamera_logic");
}

static void ghdl_fails_the_chip_on_shp_and_shd(void **state) {
    (void)state;
    const outcome *run =
        shell("ghdl -a $(afesim config --hdl ghdl) \"$SOURCE_DIR\"/tb/hosts/styles/pixel_clocks.vhd && "
              "ghdl --elab-run pixel_clocks");
    assert_contains(expect_status(run, 0)->out, "\nPASS\n");
    expect_chip_to_fail_on_shp_and_shd("ghdl --elab-run pixel_clocks -gBUG=$bug");
}

/* The first message of that check must be the one in the manual's row for the bug. */
static void expect_manual_row(const char *bug, const char *check, const char *message) {
    const char *row = shell("grep '^| `%s` ' \"$SOURCE_DIR\"/docs/example-generator.md", bug)->out;
    assert_contains(row, check);
    assert_contains(row, message);
}

static void icarus_catches_every_seeded_bug(void **state) {
    (void)state;
    static const struct {
        const char *bug, *check;
        int status;
    } bugs[] = {
        {"shp_shd_swapped", "pixel_integrity", 1},
        {"shp_shd_polarity", "pixel_integrity", 1},
        {"shd_early", "tS2", 1},
        {"shp_dropped", "sample_order", 1},
        {"dataclk_runt", "tADC", 1},
        {"dataclk_dropped", "pixel_slip", 1},
        {"clpob_on_light", "clamp_on_light", 1},
        {"clpob_polarity", "clamp_on_light", 1},
        {"clpob_one_pixel", "tCOB", 1},
        {"clpob_short", "clpob_short", 0},
        {"msb_first", "reserved_bits", 1},
        {"short_header", "serial_length", 1},
        {"early_write", "power_on_write", 1},
        {"sck_fast", "fSCLK", 1},
        {"sdata_on_rising_sck", "tDH", 1},
    };
    for (size_t i = 0; i < AFE_COUNT(bugs); i++) {
        print_message("%s\n", bugs[i].bug);
        expect_status(shell(TAKE_RTL "rm -f bug.json && iverilog -g2012 -y . -P'camera.BUG=\"%s\"' camera.v" VVP
                                     " +afesim=json=bug.json",
                            bugs[i].bug),
                      bugs[i].status);
        json_t *result = parse_json(shell("cat bug.json")->out);
        json_t *check = member(member(result, "checks"), bugs[i].check);
        assert_true(number_at(check, "violations") > 0);
        expect_manual_row(bugs[i].bug, bugs[i].check, text_at(check, "first.0.message"));
        json_decref(result);
    }
}

/* The bench's own scoreboard sees it too. The receiver's first pixel is a black one, as the scene's is, and its second
 * is the first. */
static void icarus_scoreboard_catches_the_early_receiver(void **state) {
    (void)state;
    const char *message = "row 0, column 1 is 64, but the scene gives 155";
    const outcome *run = shell(TAKE_RTL "iverilog -g2012 -y . -P'camera.BUG=\"receiver_early\"' camera.v" VVP);
    assert_contains(expect_status(run, 1)->out, message);
    expect_manual_row("receiver_early", "capture_data", "the receiver is 1 cycle early");
}

static void icarus_refuses_a_misspelt_bug(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_RTL "iverilog -g2012 -y . -P'camera.BUG=\"shd_erly\"' camera.v" VVP);
    assert_contains(expect_status(run, 1)->out, "no such BUG");
}

/* ---- Users' benches ---- */

/* No signal gives the clamp level, and 250 mV gives 128 + 0.25 V * 10^(5.3/20) * 2048 / V. tOD is 0.95 of 10 ns. */
static void expect_plain_bench(const outcome *run) {
    assert_null(strstr(run->out, "`timescale"));
    assert_contains(expect_status(run, 0)->out, "codes 128 1070 32 1070 after 0.95");
    expect_status(shell("rm 'plain.plain.lane[0].each.afe.json' 'plain.plain.lane[1].each.afe.json'"), 0);
}

static void expect_results_after_fatal(const char *simulation) {
    assert_int_not_equal(shell("ulimit -c 0; %s +give_up", simulation)->status, 0);
    expect_status(shell("rm 'plain.plain.lane[0].each.afe.json'"), 0);
}

static void icarus_takes_a_plain_bench(void **state) {
    (void)state;
    expect_plain_bench(shell(TAKE_PLAIN "iverilog -g2012 plain.v" VVP));
    expect_plain_bench(shell("sed 's|10ns / 1ns|10ns / 1fs|' plain.v >fine.v && iverilog -g2012 fine.v" VVP));
    expect_results_after_fatal("vvp $(afesim config --vpi) a.out");
}

static void verilator_takes_a_plain_bench(void **state) {
    (void)state;
    expect_plain_bench(shell(TAKE_PLAIN VERILATE "-Wno-PINMISSING plain.v >build.log && obj_dir/Vplain"));
    expect_results_after_fatal("obj_dir/Vplain");
}

static void icarus_fails_a_chip_that_was_never_clocked(void **state) {
    (void)state;
    write_text("idle.v", "module idle; ad9942 afe (); initial #1 $finish; endmodule\n");
    const char *out = expect_status(shell("iverilog idle.v" VVP), 1)->out;
    assert_contains(out, "nothing was evaluated");
    assert_contains(out, "the time unit of idle is a second");
}

static void icarus_pairs_a_sensor_with_the_nearest_chip(void **state) {
    (void)state;
    write_text("pairs.v", "module unit; ccd_sensor ccd (); ad9944 afe (); endmodule\n"
                          "module pairs; unit one (), two (); ccd_sensor stray (); endmodule\n");
    const char *out = shell("iverilog -g2012 pairs.v" VVP)->out;
    assert_contains(out, "pairs.stray is paired with no chip, because several chips are equally near");
    assert_null(strstr(out, ".ccd is paired with no chip"));
}

static void ghdl_runs_the_example_in_each_standard(void **state) {
    (void)state;
    static const char *const standards[] = {"93", "02", "08"};
    for (size_t i = 0; i < AFE_COUNT(standards); i++) {
        const outcome *run =
            shell("s=--std=%s; ghdl -a $s $(afesim config --hdl ghdl) \"$(afesim config --examples)\"/ghdl/tb.vhd && "
                  "ghdl -r $s tb",
                  standards[i]);
        assert_contains(expect_status(run, 0)->out, "(report note): PASS");
    }
}

/* SHD samples at 2025 ns, and the chip's next event is DATACLK's rise. */
static void systemc_binds_to_ports_and_can_stop_at_an_error(void **state) {
    (void)state;
    const char *out = expect_status(shell("'" BUILD_DIR "/tb/hosts/systemc_nested'"), 1)->out;
    assert_contains(out, "Error: /afesim/violation: 2.025 us top.afe error tS2");
    assert_contains(out, "stopped at 2035 ns with code 128 and 1 error");
}

/* ---- The SystemC timing testbench ---- */

static void expect_as_afesim_run(const char *chip, const char *keys) {
    expect_status(shell("printf 'chip: %s\\n%s\\n' | cat - \"$SOURCE_DIR\"/tb/hosts/board/sensor.yaml >bench.yaml && "
                        "afesim-systemc bench.yaml kernel.csv && afesim run bench.yaml -o run.csv && "
                        "cmp kernel.csv run.csv && [ $(wc -l <run.csv) -gt 900 ]",
                        chip, keys),
                  0);
}

static void systemc_timing_bench_gives_the_words_of_afesim_run(void **state) {
    (void)state;
    static const char *const chips[] = {"ad9943", "ad9944", "ms9945", "ad9845b", "ad9942"};
    for (size_t i = 0; i < AFE_COUNT(chips); i++)
        expect_as_afesim_run(
            chips[i], "start: warm\\ntiming: {frames: 2}\\nwrites: [{at: 10 us, register: vga_gain, value: 99}]");
}

static void systemc_timing_bench_reads_a_waveform(void **state) {
    (void)state;
    expect_as_afesim_run("ad9944", "timing: {frames: 2}");
    expect_status(shell("afesim run bench.yaml --set export.content=ccd -o ccd.wav"), 0);
    expect_as_afesim_run("ad9944", "ccd: {file: ccd.wav}");
    expect_status(shell("[ $(cut -d, -f4 kernel.csv | sort -u | wc -l) -gt 32 ]"), 0);
}

static void systemc_timing_bench_reports_violations_and_bad_input(void **state) {
    (void)state;
    write_text("small.yaml", "chip: ad9944\ntiming: {duration: 2 us}\n");
    assert_contains(expect_status(shell("afesim-systemc small.yaml out.csv 'timing.shd.edge=60 %%'"), 1)->out,
                    "Error: /afesim/violation: ");
    assert_contains(expect_status(shell("afesim-systemc small.yaml out.csv sed=1"), 2)->err, "seed");
    assert_contains(expect_status(shell("afesim-systemc absent.yaml out.csv"), 2)->err, "absent.yaml");
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(config_names_what_is_wrong),
        cmocka_unit_test(config_gives_json),
        cmocka_unit_test(config_never_replaces_a_file_with_its_link),
        cmocka_unit_test(config_examples_are_those_of_the_manual),
        cmocka_unit_test(icarus_runs_the_clean_generator),
        cmocka_unit_test(verilator_runs_the_clean_generator),
        cmocka_unit_test(verilated_generator_runs_inside_systemc),
        cmocka_unit_test(icarus_fails_the_chip_on_shp_and_shd),
        cmocka_unit_test(verilator_fails_the_chip_on_shp_and_shd),
        cmocka_unit_test(verilated_generator_fails_the_chip_on_shp_and_shd),
        cmocka_unit_test(ghdl_fails_the_chip_on_shp_and_shd),
        cmocka_unit_test(icarus_catches_every_seeded_bug),
        cmocka_unit_test(icarus_scoreboard_catches_the_early_receiver),
        cmocka_unit_test(icarus_refuses_a_misspelt_bug),
        cmocka_unit_test(icarus_takes_a_plain_bench),
        cmocka_unit_test(verilator_takes_a_plain_bench),
        cmocka_unit_test(icarus_fails_a_chip_that_was_never_clocked),
        cmocka_unit_test(icarus_pairs_a_sensor_with_the_nearest_chip),
        cmocka_unit_test(ghdl_runs_the_example_in_each_standard),
        cmocka_unit_test(systemc_binds_to_ports_and_can_stop_at_an_error),
        cmocka_unit_test(systemc_timing_bench_gives_the_words_of_afesim_run),
        cmocka_unit_test(systemc_timing_bench_reads_a_waveform),
        cmocka_unit_test(systemc_timing_bench_reports_violations_and_bad_input),
    };
    if (argc > 1) cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
