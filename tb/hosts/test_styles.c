/* Usage: test_styles PATTERN
 * Benches in the styles that people use. A test's name starts with the host that it needs.
 * 250 mV gives 128 + 0.25 V * 10^(5.3/20) * 2048 / V, which is code 1070 on the AD9944. */
#include "tb/hosts/status.h"

#define TAKE_STYLES "rm -rf obj_dir *.json; cp \"$SOURCE_DIR\"/tb/hosts/styles/* . && "
#define TAKE_EXAMPLE(name) "cp -R \"$(afesim config --examples)\"/" name "/* . && "

static void expect_styles(const outcome *run) {
    const char *out = expect_status(run, 1)->out;
    assert_contains(out, "shared 1070\n");
    assert_contains(out, "then 1042\n");
    assert_contains(out, "carried 1070 after 9.5\n");
    assert_contains(out, "siblings 77 400\n"); /* the AD9824's clamp level counts in steps of 4 */
    assert_contains(out, "running -1\n");
    assert_contains(out, "status 1 0\n");
    assert_contains(out, "styles.strict error tS2: SHP to SHD 20 ns, minimum 21 ns");
    assert_null(strstr(strstr(out, "\nFAIL") + 1, "\nFAIL"));
}

static const char lanes[] = "lanes 128 1070\n";

static void icarus_takes_each_style(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_STYLES "iverilog styles.sv" VVP);
    expect_styles(run);
    assert_contains(run->out, "pulled 4095\n");
    assert_contains(run->out, lanes);
}

static void verilator_takes_each_style(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_STYLES VERILATE "styles.sv >build.log && obj_dir/Vstyles");
    expect_styles(run);
    assert_contains(run->out, "interface 1070\n");
    assert_contains(run->out, lanes);
}

static void verilator_overrides_the_time_scale_and_drives_z_on_request(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_STYLES VERILATE "--timescale-override 1ns/100ps +define+AFESIM_THREE_STATE "
                                                    "styles.sv >build.log && obj_dir/Vstyles");
    expect_styles(run);
    assert_contains(run->out, "pulled 4095\n");
}

static void verilator_finds_no_lint_in_the_modules(void **state) {
    (void)state;
    expect_status(shell("for name in ad9944 ad9824 ad9942 ccd_sensor; do verilator --lint-only -Wall --timing "
                        "-y '" BUILD_DIR "/share/afesim/hdl/verilog' $name.sv || exit; done"),
                  0);
}

/* The bench's ccdin_bits is X until 1 ns. */
static void icarus_refuses_an_analog_input_that_stays_or_becomes_x(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_STYLES "sed 's/ccdin_bits = [^;]*;//' styles.sv >x.sv && iverilog x.sv" VVP);
    assert_contains(expect_status(run, 2)->out, "styles.carried.afe: ccdin was not a number for the whole run");
    run = shell("sed \"s/[$]realtobits(1.25)/'x/\" styles.sv >x.sv && iverilog x.sv" VVP);
    assert_contains(expect_status(run, 2)->out, "which is not a voltage");
}

static void ghdl_takes_each_style(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_STYLES "ghdl -a $(afesim config --hdl ghdl) styles.vhd && ghdl -e styles && "
                                           "ghdl -r styles -gCLAMP_LEVEL=100");
    const char *out = expect_status(run, 1)->out;
    assert_contains(out, "codes 1070 1042 1043 1070 running -1\n");
    assert_contains(out, "status 1\n");
    assert_contains(out, "styles.strict error tS2: SHP to SHD 20 ns, minimum 21 ns");
}

/* ---- The receiver ---- */

/* The first pixel leaves the chip just after edge 9, the pipeline's length, so edge 10 can capture it. */
static void expect_receiver_is_checked(const char *bench) {
    write_text("ramp.yaml", "analog: ideal\nsensor:\n  scene: ramp\n"
                            "  rows: {black_before: 0, active: 8, black_after: 0, blanking: 0}\n"
                            "  columns: {dummy: 0, black_before: 0, active: 16, black_after: 0, blanking: 0}\n");
    expect_status(shell("AFESIM='scenario=ramp.yaml json=r.json' %s10", bench), 0);
    json_t *result = parse_json(shell("cat r.json")->out);
    assert_true(number_at(result, "checks.capture_data.evaluated") > 80);
    assert_near(number_at(result, "checks.capture_hold.worst"), 9.5, 1e-9);
    json_decref(result);
    assert_contains(expect_status(shell("AFESIM=scenario=ramp.yaml %s9", bench), 1)->out, "is 1 cycle early");
    assert_contains(expect_status(shell("AFESIM=scenario=ramp.yaml %s11", bench), 1)->out, "is 1 cycle late");
}

static void systemc_checks_a_receiver(void **state) {
    (void)state;
    expect_receiver_is_checked("'" BUILD_DIR "/tb/hosts/systemc_receiver' ");
}

static void ghdl_checks_a_receiver(void **state) {
    (void)state;
    expect_status(shell(TAKE_STYLES "ghdl -a $(afesim config --hdl ghdl) receiver.vhd && ghdl -e receiver"), 0);
    expect_receiver_is_checked("ghdl -r receiver -gFIRST_EDGE=");
}

/* ---- The manual's examples ---- */

static void icarus_runs_the_manual_example(void **state) {
    (void)state;
    assert_contains(expect_status(shell(TAKE_EXAMPLE("icarus") "iverilog -g2012 tb.v" VVP), 0)->out, "\nPASS");
}

static void verilator_runs_the_manual_example(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_EXAMPLE("icarus") VERILATE "tb.v >build.log && obj_dir/Vtb");
    assert_contains(expect_status(run, 0)->out, "\nPASS");
}

static void ghdl_runs_the_manual_example(void **state) {
    (void)state;
    const outcome *run =
        shell(TAKE_EXAMPLE("ghdl") "ghdl -a $(afesim config --hdl ghdl) tb.vhd && ghdl -e tb && ghdl -r tb");
    assert_contains(expect_status(run, 0)->out, "\nPASS");
}

/* ---- Python ---- */

static void expect_verdict_decides_cocotb_test(const char *simulator) {
    const outcome *run =
        shell(TAKE_EXAMPLE("cocotb") "MAKEFLAGS='OPT_FAST=-O0 OPT_GLOBAL=-O0' python test_camera.py %s", simulator);
    assert_contains(expect_status(run, 0)->out, "TESTS=1 PASS=1 FAIL=0");
    run = shell("MAKEFLAGS='OPT_FAST=-O0 OPT_GLOBAL=-O0' SHD_EARLY=1 python test_camera.py %s", simulator);
    assert_contains(expect_status(run, 1)->out, "TESTS=1 PASS=0 FAIL=1");
    assert_contains(run->out, "afesim fails camera.afe");
}

static void cocotb_on_icarus(void **state) {
    (void)state;
    expect_verdict_decides_cocotb_test("icarus");
}

static void cocotb_on_verilator(void **state) {
    (void)state;
    expect_verdict_decides_cocotb_test("verilator");
}

static void cocotb_on_ghdl(void **state) {
    (void)state;
    if (shell("command -v ghdl")->status != 0) skip();
    expect_verdict_decides_cocotb_test("ghdl");
}

static void slang_finds_no_error_in_the_dpi_modules(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_STYLES "python check_standard.py '" BUILD_DIR "/share/afesim/hdl/verilog'");
    assert_contains(expect_status(run, 0)->out, "0 errors in ad9824 ad9845b ad9942");
    expect_status(shell("mkdir bad && echo 'module m; wire w = nothing; endmodule' >bad/m.sv && "
                        "python check_standard.py bad"),
                  1);
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(icarus_takes_each_style),
        cmocka_unit_test(icarus_refuses_an_analog_input_that_stays_or_becomes_x),
        cmocka_unit_test(icarus_runs_the_manual_example),
        cmocka_unit_test(verilator_takes_each_style),
        cmocka_unit_test(verilator_overrides_the_time_scale_and_drives_z_on_request),
        cmocka_unit_test(verilator_finds_no_lint_in_the_modules),
        cmocka_unit_test(verilator_runs_the_manual_example),
        cmocka_unit_test(ghdl_takes_each_style),
        cmocka_unit_test(ghdl_runs_the_manual_example),
        cmocka_unit_test(ghdl_checks_a_receiver),
        cmocka_unit_test(systemc_checks_a_receiver),
        cmocka_unit_test(cocotb_on_icarus),
        cmocka_unit_test(cocotb_on_verilator),
        cmocka_unit_test(cocotb_on_ghdl),
        cmocka_unit_test(slang_finds_no_error_in_the_dpi_modules),
    };
    if (argc > 1) cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
