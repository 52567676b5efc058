/* afesim/live.h, used as a binding for a new simulator would use it. */
#include "afesim/live.h"
#include "tb/unit/support/testing.h"

enum { DATACLK = 1, SHD = 2, SHP = 4 };

static char printed[16384];

static void keep(void *user, afe_live_message kind, const char *text) {
    (void)user;
    (void)kind;
    const size_t used = strlen(printed);
    snprintf(printed + used, sizeof printed - used, "%s\n", text);
}

static afe_live *begin(void) {
    printed[0] = '\0';
    afe_live *live = afe_live_create(keep, NULL);
    assert_non_null(live);
    return live;
}

static afe_instance *add_chip(afe_live *live, const char *name, const char *settings) {
    afe_instance *chip = afe_live_add(live, "AD9944", name, settings, "shp shd dataclk", "ccdin", "d");
    assert_non_null(chip);
    return chip;
}

/* Twenty pixels of 250 mV, up to the instant before the last word appears. */
static const afe_live_state *run_pixels(afe_instance *chip) {
    static const uint32_t pins[] = {SHD | DATACLK, SHD | DATACLK, SHP | SHD | DATACLK, SHP | SHD,
                                    SHP,           SHP,           SHP | SHD,           SHP | SHD | DATACLK};
    const afe_live_state *state = NULL;
    for (int tick = 0; tick < 20 * 8; tick++)
        state = afe_live_step(chip, tick * (5 * AFE_NS), pins[tick % 8], 0, &(double){tick % 8 < 4 ? 1.5 : 1.25});
    return state;
}

static void a_step_gives_the_word_and_the_next_wake(void **state) {
    (void)state;
    afe_live *live = begin();
    const afe_live_state *pins = run_pixels(add_chip(live, "tb.afe", "analog=ideal"));
    assert_int_equal(pins->high, 1070);
    assert_int_equal(pins->driven, 0xFFF);
    assert_int_equal(pins->unknown, 0);
    assert_int_equal(pins->wake, 795 * AFE_NS + 9500 * AFE_PS);
    assert_int_equal(afe_live_close(live, 800 * AFE_NS), 0);
    assert_contains(printed, "tb.afe: ad9944, 20 words");
}

static void outside_settings_win_and_find_their_instance(void **state) {
    (void)state;
    afe_live *live = begin();
    afe_live_extend(live, "analog=ideal; left.afe: registers.clamp_level=28");
    afe_instance *left = add_chip(live, "tb.left.afe", "analog=typical registers.clamp_level=0");
    afe_instance *cleft = add_chip(live, "tb.cleft.afe", "");
    assert_int_equal(run_pixels(left)->high, 970);
    assert_int_equal(run_pixels(cleft)->high, 1070);
    assert_int_equal(afe_live_close(live, 0), 0);
}

static void a_sensor_with_no_time_constant_still_moves(void **state) {
    (void)state;
    afe_live *live = begin();
    afe_instance *ccd =
        afe_live_add(live, "ccd_sensor", "ccd",
                     "sensor.time_constant=0 sensor.dc_level=2 V sensor.reset_feedthrough=250 mV", "rg h1", "", "");
    assert_near(afe_live_step(ccd, 0, 0, 0, NULL)->volts, 2, 0);
    assert_true(afe_live_step(ccd, AFE_NS, 2, 0, NULL)->wake <= AFE_NS + AFE_PS);
    assert_near(afe_live_step(ccd, AFE_NS + AFE_PS, 2, 0, NULL)->volts, 2.25, 0);
    assert_int_equal(afe_live_close(live, 0), 0);
}

static void a_wrong_port_or_model_is_a_fault(void **state) {
    (void)state;
    static const char *const cases[][5] = {
        {"ad9999", "", "", "", "no model ad9999"},
        {"ad9944", "shp cli", "", "", "no input cli"},
        {"ad9944", "", "aux1in", "", "no analog input aux1in"},
        {"ad9942", "", "", "d", "no output d"},
        {"ad9942", "", "", "d_a d_a d_a d_a d_a", "wider than 64 bits"},
        {"ad9944", "sl sl sl sl sl sl sl sl sl sl sl sl sl sl sl sl sl", "", "", "more than 16 ports"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        afe_live *live = begin();
        assert_null(afe_live_add(live, cases[i][0], "afe", "", cases[i][1], cases[i][2], cases[i][3]));
        assert_int_equal(afe_live_close(live, 0), 2);
        assert_contains(printed, cases[i][4]);
    }
}

/* Leaves the input at NaN from 1 us on. */
static afe_instance *spoil_input(afe_live *live) {
    write_text("codes.csv", "earlier");
    afe_instance *chip = add_chip(live, "afe", "outputs=codes.csv");
    assert_false(run_pixels(chip)->stop);
    assert_false(afe_live_step(chip, AFE_US, 0, 0, &(double){NAN})->stop);
    return chip;
}

static void a_bad_voltage_stops_the_run_and_keeps_an_earlier_file(void **state) {
    (void)state;
    afe_live *live = begin();
    assert_true(afe_live_step(spoil_input(live), 2 * AFE_US, 0, 0, &(double){1.5})->stop);
    assert_int_equal(afe_live_close(live, 2 * AFE_US), 2);
    assert_contains(printed, "afe: at 2 us: ccdin");
    assert_string_equal(shell("ls; cat codes.csv")->out, "codes.csv\nearlier");

    live = begin();
    spoil_input(live);
    assert_int_equal(afe_live_close(live, 2 * AFE_US), 2);
    assert_contains(printed, "afe: at 1 us: ccdin");
    assert_string_equal(shell("ls; cat codes.csv")->out, "codes.csv\nearlier");
}

/* The bits of a bus need not all change in one delta cycle. */
static void a_bad_voltage_of_no_duration_is_a_glitch(void **state) {
    (void)state;
    afe_live *live = begin();
    assert_false(afe_live_step(spoil_input(live), AFE_US, 0, 0, &(double){1.5})->stop);
    assert_int_equal(afe_live_close(live, AFE_US), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_gives_the_word_and_the_next_wake),
        cmocka_unit_test(outside_settings_win_and_find_their_instance),
        cmocka_unit_test(a_sensor_with_no_time_constant_still_moves),
        cmocka_unit_test(a_wrong_port_or_model_is_a_fault),
        cmocka_unit_test(a_bad_voltage_stops_the_run_and_keeps_an_earlier_file),
        cmocka_unit_test(a_bad_voltage_of_no_duration_is_a_glitch),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
