/* Usage: test_vertical PATTERN
 * Sensors with vertical phases, and the AD9824 and AD9945, in each live simulator. A test's name starts with its host.
 */
#include "models/base/fault.h"
#include "tb/hosts/status.h"

#define TAKE_RTL "cp \"$(afesim config --examples)\"/rtl/* . && "
#define VVP " $(afesim config --hdl icarus) && vvp $(afesim config --vpi) a.out"
#define VERILATE "verilator --binary $VERILATOR_QUICK $(afesim config --hdl verilator) "

static void expect_clean_camera(const outcome *run) {
    assert_contains(expect_status(run, 0)->out, "all 512 pixels match the scene");
    assert_contains(run->out, "Sensor (four_phase)");
    assert_null(strstr(run->out, " warning "));
}

static void icarus_runs_the_clean_generator(void **state) {
    (void)state;
    expect_clean_camera(
        shell(TAKE_RTL "iverilog -g2012 -y . four_phase_camera.v" VVP " +dump +afesim=outputs=live.csv"));
    expect_status(shell("afesim run four_phase.yaml --timing four_phase.vcd -o replay.csv && cmp live.csv replay.csv"),
                  0);
}

/* The run's first message of the check must be the one in the manual's row for the bug. */
static void expect_manual_row(const char *bug, const char *id) {
    json_t *result = parse_json(shell("cat bug.json && rm bug.json")->out);
    const char *row = shell("grep '^| `%s` ' \"$SOURCE_DIR\"/docs/example-generator.md", bug)->out;
    assert_contains(row, id);
    assert_contains(row, text_at(member(member(result, "checks"), id), "first.0.message"));
    json_decref(result);
}

static void icarus_catches_every_seeded_bug(void **state) {
    (void)state;
    static const char *const bugs[][2] = {
        {"v_reversed", "v_sequence"},    {"v1_stuck", "v_sequence"}, {"step_skipped", "v_sequence"},
        {"cycle_dropped", "v_sequence"}, {"v_fast", "v_step"},       {"h_early", "h_after_v"},
        {"h_not_stopped", "h_after_v"},  {"h2_in_phase", "h_skew"},  {"sg_missing", "readout_missing"},
        {"sg_in_cycle", "gate_state"},   {"sg_short", "sg_width"},   {"sub_in_line", "sub_on_light"}};
    for (size_t i = 0; i < AFE_COUNT(bugs); i++) {
        expect_status(shell(TAKE_RTL "iverilog -g2012 -y . -P'four_phase_camera.BUG=\"%s\"' four_phase_camera.v" VVP
                                     " +afesim=json=bug.json",
                            bugs[i][0]),
                      strcmp(bugs[i][1], "sub_on_light") != 0);
        expect_manual_row(bugs[i][0], bugs[i][1]);
    }
}

static void icarus_refuses_vertical_clocking_on_the_module_without_the_pins(void **state) {
    (void)state;
    const outcome *run = shell(TAKE_RTL "iverilog -g2012 -y . camera.v" VVP " +afesim=sensor.clocking=four_phase");
    assert_int_not_equal(run->status, 0);
    assert_true(strstr(run->out, "use ccd_vertical") || strstr(run->err, "use ccd_vertical"));
}

static void verilator_runs_the_generator_with_and_without_a_bug(void **state) {
    (void)state;
    expect_status(shell(TAKE_RTL "verilator --lint-only -Wall --default-language 1364-2005 vertical_phases.v"), 0);
    expect_clean_camera(shell(VERILATE "four_phase_camera.v >build.log && obj_dir/Vfour_phase_camera"));
    expect_status(shell(VERILATE "-G'BUG=\"v_fast\"' four_phase_camera.v >build.log && "
                                 "obj_dir/Vfour_phase_camera +afesim=json=bug.json"),
                  1);
    expect_manual_row("v_fast", "v_step");
}

/* 0.25 V gives 4607 on the AD9824 at VGA code 77, and 1070 on the AD9945 at code 0. */
static void write_scenario(void) {
    write_text("vertical.yaml", "analog: ideal\nstart: warm\nregisters: {clamp_disable: 1}\nsensor:\n"
                                "  columns: {dummy: 2, black_before: 0, active: 4, black_after: 14}\n"
                                "  rows: {black_before: 0, active: 3, black_after: 0}\n"
                                "  scene: flat\n  full_scale: 250 mV\n  black: 0\n");
}

static void expect_both_sensors(const outcome *run) {
    assert_contains(expect_status(run, 0)->out, "white pixels: 12 and 12");
    assert_contains(run->out, "Sensor (linear): 3 row transfers");
    assert_contains(run->out, "Sensor (two_phase): 4 row transfers");
}

static void ghdl_runs_two_sensors(void **state) {
    (void)state;
    write_scenario();
    expect_both_sensors(shell("ghdl -a $(afesim config --hdl ghdl) \"$SOURCE_DIR\"/tb/hosts/vertical/vertical.vhd && "
                              "ghdl --elab-run vertical"));
}

static void systemc_runs_two_sensors(void **state) {
    (void)state;
    write_scenario();
    expect_both_sensors(shell(BUILD_DIR "/tb/hosts/vertical/systemc_vertical"));
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(icarus_runs_the_clean_generator),
        cmocka_unit_test(icarus_catches_every_seeded_bug),
        cmocka_unit_test(icarus_refuses_vertical_clocking_on_the_module_without_the_pins),
        cmocka_unit_test(verilator_runs_the_generator_with_and_without_a_bug),
        cmocka_unit_test(ghdl_runs_two_sensors),
        cmocka_unit_test(systemc_runs_two_sensors),
    };
    if (argc > 1) cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
