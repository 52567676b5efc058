/* Right sequences: each family's picture, binning, dumps and exposure, by arithmetic, and the habits of real drivers.
 */
#include "tb/unit/support/vertical/driver.h"

static const char *const families[] = {"full_frame", "two_phase", "four_phase", "linear"};
#define EACH_OF(family, count) for (const char *const *(family) = families; (family) < families + (count); (family)++)
#define EACH_FAMILY(family) EACH_OF(family, 4)
#define EACH_AREA_FAMILY(family) EACH_OF(family, 3)

/* The last frame: `bin` rows a line, after `dump` rows. Row 0 is shielded. */
static void expect_picture(int bin, int dump, double share) {
    const size_t lines = (size_t)((ROWS - dump + bin - 1) / bin);
    assert_int_equal(received_lines(), 2 * lines);
    for (size_t line = 0; line < lines; line++)
        for (int column = 0; column < LIT_COLUMNS; column++)
            assert_int_equal(received(lines + line, column), code_of(dump + (int)line * bin - 1, bin, column, share));
}

static void expect_clean(design want, const char *options) {
    json_t *result = replay(drive_of(want), 0, options);
    if (*findings(result)) fail_msg("%s %s:%s", want.family, options, findings(result));
}

static void each_family_gives_the_scene(void **state) {
    (void)state;
    EACH_FAMILY(family) {
        expect_clean((design){*family}, "");
        expect_picture(1, 0, 1);
    }
    expect_clean((design){"four_phase", .sg_in_cycle = true}, "--set 'sensor.limits.h_after_v=400 ns'");
    expect_picture(1, 0, 1);
}

static void the_built_in_generator_gives_the_picture_of_sync(void **state) {
    (void)state;
    static const char *const chips[] = {"ad9944", "ad9824 --set sensor.columns.dummy=4", "ad9942"};
    static const char common[] = "afesim run sensor.yaml --set 'registers={}' --set 'sensor.black=20 mV' "
                                 "--set timing.frames=2 --set sensor.columns.blanking=20";
    for (size_t chip = 0; chip < 3; chip++) {
        assert_int_equal(shell("%s --chip %s -o sync.png", common, chips[chip])->status, 0);
        EACH_OF(family, chip == 2 ? 3 : 4) {
            const outcome *ran = shell("%s --chip %s --set sensor.clocking=%s -o own.png && cmp sync.png own.png",
                                       common, chips[chip], *family);
            if (ran->status) fail_msg("%s %s: %s%s", chips[chip], *family, ran->out, ran->err);
        }
    }
}

static void an_exported_trace_replays_to_the_same_codes(void **state) {
    (void)state;
    EACH_FAMILY(family) {
        const outcome *ran = shell("run='afesim run sensor.yaml --set sensor.clocking=%s --set analog=typical' && "
                                   "$run --set timing.frames=2 -o fast.csv && $run --set timing.frames=2 -o own.vcd && "
                                   "$run --timing own.vcd -o replayed.csv && cmp fast.csv replayed.csv",
                                   *family);
        if (ran->status) fail_msg("%s: %s%s", *family, ran->out, ran->err);
    }
}

static void two_cycles_bin_two_rows(void **state) {
    (void)state;
    EACH_AREA_FAMILY(family) {
        expect_clean((design){*family, .bin = 2}, "");
        expect_picture(2, 0, 1);
    }
}

static void binned_charge_saturates(void **state) {
    (void)state;
    replay(drive_of((design){"four_phase", .bin = 4}), 0, "--set 'sensor.saturation=250 mV'");
    assert_int_equal(received(2, 0), code_of(-1, 4, 0, 1));
    assert_int_equal(received(3, 0), 1070); /* 0.25 V */
}

static void fast_cycles_dump_rows(void **state) {
    (void)state;
    EACH_AREA_FAMILY(family) {
        expect_clean((design){*family, .dump = 3}, "--set 'sensor.limits.h_after_v=400 ns'");
        expect_picture(1, 3, 1);
        json_t *result = replay(drive_of((design){*family, .dump = 3, .h_in_dump = true}), 0,
                                "--set 'sensor.limits.h_after_v=400 ns'");
        assert_string_equal(findings(result), " h_during_v");
        expect_picture(1, 3, 1);
    }
}

static void the_built_in_generator_bins_and_dumps(void **state) {
    (void)state;
    EACH_AREA_FAMILY(family) {
        const outcome *ran = shell("afesim run sensor.yaml --set sensor.clocking=%s --set timing.frames=2 "
                                   "--set timing.v.bin=2 --set timing.v.dump=3 -o own.vcd",
                                   *family);
        if (ran->status) fail_msg("%s: %s%s", *family, ran->out, ran->err);
        assert_string_equal(findings(replay(drive_of((design){*family}), 0, "--timing own.vcd")), "");
        expect_picture(2, 3, 1);
    }
}

static void sub_sets_the_exposure(void **state) {
    (void)state;
    static const char *const gated[] = {"two_phase", "four_phase"};
    for (size_t i = 0; i < 4; i++) {
        drive *d = drive_of((design){gated[i % 2], .sub_row = i < 2 ? 5 : 0});
        const long exposure = d->last_gate - (d->last_sub ? d->last_sub : d->gate_before);
        json_t *result = replay(d, 0, "--set 'sensor.exposure=25 us'");
        assert_string_equal(findings(result), "");
        assert_near(number_at(result, "sensor.exposure_ns"), (double)exposure, 0);
        expect_picture(1, 0, (double)exposure / 25000);
        assert_near(number_at(replay(d, 0, ""), "sensor.exposure_ns"), (double)exposure, 0);
        expect_picture(1, 0, 1);
    }
    json_t *result = run_result(0, "sensor.yaml --set sensor.clocking=four_phase --set timing.frames=2 "
                                   "--set timing.sub.exposure=5");
    assert_near(number_at(result, "sensor.exposure_ns"), 5 * (COLUMNS + 80) * PIXEL, 0);
}

static void a_linear_sensor_is_exposed_from_one_sh_to_the_next(void **state) {
    (void)state;
    drive *d = drive_of((design){"linear"});
    const long line = GATE + 2 * CLEAR + COLUMNS * PIXEL;
    assert_near(number_at(replay(d, 0, "--set 'sensor.exposure=4 us'"), "sensor.exposure_ns"), (double)line, 0);
    expect_picture(1, 0, (double)line / 4000);
}

static void real_drivers_habits_are_no_fault(void **state) {
    (void)state;
    EACH_FAMILY(family) {
        const design habits[] = {{*family, .from_reset = true},
                                 {*family, .through_driver = true},
                                 {*family, .skew = 10},
                                 {*family, .from_reset = true, .through_driver = true, .skew = 10, .vd = true},
                                 {*family, .from_reset = true, .skew = -10}};
        for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
            expect_clean(habits[i], "--set 'sensor.limits={v_step: 180 ns, rg_width: 5 ns, h_period: 40 ns}'");
            expect_picture(1, 0, 1);
        }
    }
    expect_clean((design){"four_phase", .frames = 3, .idle_lines = 20, .vd = true}, "");
}

/* Whether the first element is on the output straight after SH is not known, so one clock fewer is no error. */
static void a_linear_sensor_may_have_one_clock_fewer(void **state) {
    (void)state;
    drive *d = drive_of((design){"linear"});
    for (size_t line = 2 * (size_t)ROWS; line-- > 0;)
        for (int i = 0; i < 4; i++) edge_of(d, i % 2 ? "h1" : "h2", 2 * (line * COLUMNS + COLUMNS - 1))->pin = NULL;
    replay(d, 0, "");
    expect_picture(1, 0, 1);
}

static void a_full_frame_sensor_starts_again_after_a_long_rest(void **state) {
    (void)state;
    static const char taller[] = "--set sensor.rows.black_after=4";
    for (int rested = 0; rested < 2; rested++) {
        drive *d = drive_of((design){"full_frame"});
        const long second_frame = edge_of(d, "v1", 2 * (size_t)ROWS)->time;
        for (size_t i = 0; i < d->count; i++)
            if (d->edge[i].time >= second_frame) d->edge[i].time += rested ? 400000 : 200000;
        replay(d, -1, taller);
        assert_int_equal(received(ROWS + 1, 0), rested ? code_of(0, 1, 0, 1) : 128);
    }
}

static void a_scenario_may_give_its_own_table(void **state) {
    (void)state;
    drive *d = drive_of((design){"four_phase"});
    swap(d, "v1", "v2");
    assert_contains(findings(replay(d, 1, "")), "v_sequence");
    replay(d, 0, "--set 'sensor.states=1010 1011 0011 0111 0101 1101 1100 1110' --set sensor.readout=1xxx");
    expect_picture(1, 0, 1);
    assert_int_equal(shell("run='afesim run sensor.yaml' && $run -o sync.png && $run --set sensor.clocking=full_frame "
                           "--set sensor.states=100/110/010/011/001/101 -o own.png && cmp sync.png own.png")
                         ->status,
                     0);
}

static void wrong_settings_are_named(void **state) {
    (void)state;
    static const struct {
        const char *options, *message;
    } cases[] = {
        {"--set sensor.clocking=three_phase", "is not one of sync, linear,"},
        {"--set sensor.states=10/01", "a sync sensor has no vertical phases"},
        {"--set sensor.clocking=two_phase --set sensor.states=10/012", "'012' is not a state"},
        {"--set sensor.clocking=two_phase --set sensor.states=10/011", "'011' has 3 phases"},
        {"--set sensor.clocking=two_phase --set sensor.states=10/01/10", "'10' comes twice"},
        {"--set sensor.clocking=two_phase --set sensor.states=10", "at least two states"},
        {"--set sensor.clocking=two_phase --set sensor.readout=11", "SG could never move charge"},
        {"--set sensor.clocking=two_phase --set sensor.readout=x1x", "each of the 2 phases"},
        {"--set sensor.limits.v_step=5", "sensor.limits.v_step"},
        {"--set sensor.clocking=linear --set timing.v.bin=2", "a linear sensor has no vertical phases"},
        {"--set sensor.clocking=full_frame --set timing.sub.exposure=2", "has no SUB"},
        {"--set sensor.clocking=full_frame --set timing.v.dump=8", "leaves none"},
        {"--set sensor.clocking=four_phase --timing trace.vcd", "no signal for v3 and v4"},
    };
    replay(drive_of((design){"two_phase"}), 0, "");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char command[256];
        snprintf(command, sizeof command, "run sensor.yaml %s", cases[i].options);
        assert_bad_input(command, cases[i].message);
    }
}

static void the_report_draws_a_cycle(void **state) {
    (void)state;
    replay(drive_of((design){"four_phase"}), 0, "-o report.html");
    const char *section = shell("sed -n '/id=\"vertical\"/,/<.svg>/p' report.html")->out;
    assert_contains(section, ">V4<");
    assert_contains(section, ">stopped<");
    assert_contains(section, ">clocking<");
}

static void each_family_has_a_bundled_scenario(void **state) {
    (void)state;
    EACH_FAMILY(family) {
        const outcome *ran = shell("afesim run \"$SOURCE_DIR\"/tb/scenarios/sensors/%s.yaml", *family);
        assert_contains(ran->out, "pass  codes.white.mean");
        assert_contains(ran->out, "\nPASS\n");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_family_gives_the_scene),
        cmocka_unit_test(the_built_in_generator_gives_the_picture_of_sync),
        cmocka_unit_test(an_exported_trace_replays_to_the_same_codes),
        cmocka_unit_test(two_cycles_bin_two_rows),
        cmocka_unit_test(binned_charge_saturates),
        cmocka_unit_test(fast_cycles_dump_rows),
        cmocka_unit_test(the_built_in_generator_bins_and_dumps),
        cmocka_unit_test(sub_sets_the_exposure),
        cmocka_unit_test(a_linear_sensor_is_exposed_from_one_sh_to_the_next),
        cmocka_unit_test(real_drivers_habits_are_no_fault),
        cmocka_unit_test(a_linear_sensor_may_have_one_clock_fewer),
        cmocka_unit_test(a_full_frame_sensor_starts_again_after_a_long_rest),
        cmocka_unit_test(a_scenario_may_give_its_own_table),
        cmocka_unit_test(wrong_settings_are_named),
        cmocka_unit_test(each_family_has_a_bundled_scenario),
        cmocka_unit_test(the_report_draws_a_cycle),
    };
    return cmocka_run_group_tests(tests, enter_sensor, leave_scratch);
}
