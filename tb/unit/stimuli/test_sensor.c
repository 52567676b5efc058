/* The CCD sensor model: its waveform, its scenes, and what it tells the checks. */
#include "tb/unit/support/camera.h"

/* Columns: 4 dummy, 2 black, 9 active from column 6, 24 black, 12 blanking. Rows: 1 black, 4 active, 1 black, 1 blank.
 */
#define SMALL                                                                                                          \
    "analog=ideal sensor.columns.dummy=4 sensor.columns.black_before=2 sensor.columns.active=9 "                       \
    "sensor.columns.black_after=24 sensor.columns.blanking=12 sensor.rows.black_before=1 sensor.rows.active=4 "        \
    "sensor.rows.black_after=1 sensor.rows.blanking=1 sensor.full_scale=400mV sensor.black=20mV "

#define RG AFE_BIT(AFE_RG)
#define H1 AFE_BIT(AFE_H1)
#define HD AFE_BIT(AFE_HD)
#define VD AFE_BIT(AFE_VD)
#define ns(time) ((afe_time)((time) * (double)AFE_NS))

static double signal_at(const camera *c, unsigned row, unsigned column) { return camera_at(c, 0, row, column)->cds; }

/*   RG  /--\________      H1  ------\_____      out  2.8 V, then 2.5 V, then 2.5 V less the pixel */
static double clock_pixel(afe_sensor *sensor, afe_time *time, afe_pins syncs, afe_pins open) {
    afe_sensor_clock(sensor, *time, RG | H1 | syncs, open);
    afe_sensor_clock(sensor, *time + ns(5), H1 | syncs, open);
    const double reference = afe_sensor_volts(sensor, *time + ns(19));
    afe_sensor_clock(sensor, *time + ns(20), syncs, open);
    *time += ns(40);
    return reference - afe_sensor_volts(sensor, *time);
}

static void each_level_settles_with_the_time_constant(void **state) {
    (void)state;
    camera c;
    camera_open(&c, "chip=ad9944 " SMALL "sensor.time_constant=1ns");
    afe_sensor *sensor = c.sensor[0];
    afe_sensor_clock(sensor, 0, 0, 0);
    assert_near(afe_sensor_volts(sensor, ns(5)), 2.5, 0);
    afe_sensor_clock(sensor, ns(10), RG | H1, 0);
    assert_near(afe_sensor_volts(sensor, ns(10)), 2.5, 0);
    assert_near(afe_sensor_volts(sensor, ns(11)), 2.8 - 0.3 * exp(-1), 0.3 * exp(-7));
    assert_near(afe_sensor_volts(sensor, ns(17)), 2.8, 1e-15);
    afe_sensor_clock(sensor, ns(20), H1, 0);
    assert_near(afe_sensor_volts(sensor, ns(22)), 2.5 + 0.3 * exp(-2), 0.3 * exp(-7));
    afe_sensor_clock(sensor, ns(30), 0, 0);
    assert_near(afe_sensor_volts(sensor, ns(37)), 2.48, 1e-15);
    camera_close(&c);
}

static void without_hd_and_vd_it_counts_lines_and_frames(void **state) {
    (void)state;
    camera c;
    afe_time time = ns(1);
    camera_open(&c, "chip=ad9944 " SMALL "sensor.scene=flat");
    for (int pixel = 0; pixel < 2 * 7 * 51; pixel++) {
        const int row = pixel / 51 % 7, column = pixel % 51;
        const bool lit = row >= 1 && row <= 4 && column >= 6 && column < 15;
        assert_near(clock_pixel(c.sensor[0], &time, 0, HD | VD), lit ? 0.42 : 0.02, 1e-12);
    }
    camera_close(&c);
}

static void hd_and_vd_start_lines_and_frames_of_any_length(void **state) {
    (void)state;
    camera c;
    afe_time time = ns(1);
    camera_open(&c, "chip=ad9944 " SMALL "sensor.scene=flat");
    clock_pixel(c.sensor[0], &time, 0, 0);
    for (int line = 0; line < 2 * 9; line++)
        for (int column = 0, clocks = line % 2 ? 70 : 20; column < clocks; column++) {
            const bool last = column == clocks - 1, lit = line % 9 >= 1 && line % 9 <= 4 && column >= 6 && column < 15;
            const afe_pins syncs = (last ? 0 : HD) | (last && line % 9 == 8 ? 0 : VD);
            assert_near(clock_pixel(c.sensor[0], &time, syncs, 0), lit ? 0.42 : 0.02, 1e-12);
        }
    camera_close(&c);
}

static void every_chip_sees_the_ramp_in_its_place(void **state) {
    (void)state;
    for (size_t part = 0; afe_part_name(part); part++) {
        camera c;
        const bool needs_d7 = strncmp(afe_part_name(part), "ad98", 4) == 0;
        camera_open(&c, "chip=%s " SMALL "%s", afe_part_name(part), needs_d7 ? "registers.must_be_one=1" : "");
        camera_run(&c, true);
        for (unsigned row = 0; row < 6; row++)
            for (unsigned column = 0; column < 39; column++) {
                const bool lit = row >= 1 && row <= 4 && column >= 6 && column < 15;
                assert_near(signal_at(&c, row, column), 0.02 + (lit ? 0.05 * (column - 6) : 0), 1e-12);
                /* The MS9945 blanks one cycle sooner than its data comes out. */
                const bool blanked = column == 38 && strstr(afe_part_name(part), "9945");
                assert_int_equal(camera_at(&c, 0, row, column)->flags,
                                 (column >= 15 ? AFE_WORD_CLAMPED : 0) | (blanked ? AFE_WORD_BLANKED : 0));
            }
        assert_int_equal(camera_violations(&c), strcmp(afe_part_name(part), "ad9945") == 0); /* its start-up word */
        camera_close(&c);
    }
}

static void an_image_is_stretched_over_the_active_pixels(void **state) {
    (void)state;
    camera c;
    write_text("scene.pgm", "P2 3 2 100\n0 25 50\n100 75 10\n");
    camera_open(&c, "chip=ad9944 " SMALL "sensor.scene=scene.pgm");
    camera_run(&c, true);
    const double grey[2][3] = {{0, 0.25, 0.5}, {1, 0.75, 0.1}};
    for (unsigned y = 0; y < 4; y++)
        for (unsigned x = 0; x < 9; x++)
            assert_near(signal_at(&c, 1 + y, 6 + x), 0.02 + 0.4 * grey[y / 2][x / 3], 0.4 / 65535);
    camera_close(&c);
}

static void a_bayer_filter_is_red_green_over_green_blue(void **state) {
    (void)state;
    camera c;
    write_text("orange.ppm", "P3 1 1 5\n5 3 1\n");
    camera_open(&c, "chip=ad9845b " SMALL "sensor.scene=orange.ppm sensor.bayer=yes sensor.response.red=0.5");
    camera_run(&c, true);
    const double signal[2][2] = {{0.4 * 0.5, 0.4 * 0.6}, {0.4 * 0.6, 0.4 * 0.2}};
    for (unsigned y = 0; y < 4; y++)
        for (unsigned x = 0; x < 9; x++) assert_near(signal_at(&c, 1 + y, 6 + x), 0.02 + signal[y % 2][x % 2], 1e-9);
    camera_close(&c);
}

static void interlace_reads_the_even_rows_and_then_the_odd(void **state) {
    (void)state;
    write_text("rows.pgm", "P2 1 4 5\n1\n2\n3\n4\n");
    const char *const chips[] = {"ad9845b", "ad9942"};
    for (size_t i = 0; i < AFE_COUNT(chips); i++) {
        camera c;
        camera_open(&c, "chip=%s " SMALL "sensor.scene=rows.pgm sensor.interlaced=yes timing.frames=2", chips[i]);
        camera_run(&c, true);
        const int fifths[] = {1, 3, 2, 4, 1, 3, 2, 4};
        size_t seen = 0;
        for (const camera_word *word = c.word[0]; word < c.word[0] + c.words[0]; word++) {
            if (!AFE_SPOT_LIT(word->spot) || AFE_SPOT_COLUMN(word->spot) != 6) continue;
            assert_in_range(seen, 0, 7);
            assert_int_equal(afe_sensor_picture_row(&c.layout, AFE_SPOT_ROW(word->spot)), fifths[seen % 8] - 1);
            assert_near(word->cds, 0.02 + 0.08 * fifths[seen++ % 8], 1e-9);
        }
        assert_int_equal(seen, 8);
        camera_close(&c);
    }
}

static void black_drifts_and_steps_at_line_starts(void **state) {
    (void)state;
    camera c;
    camera_open(&c, "chip=ad9944 " SMALL "sensor.drift=100V/s sensor.black_step=5mV sensor.black_step_at=5us");
    camera_run(&c, true);
    for (unsigned row = 0; row < 6; row++) {
        const double start = 40e-9 * (1 + 51 * row);
        assert_near(signal_at(&c, row, 30), 0.02 + 100 * start + (start >= 5e-6 ? 0.005 : 0), 1e-12);
    }
    assert_int_equal(afe_sensor_black_stepped(c.sensor[0]), ns(40) * (1 + 51 * 3));
    camera_close(&c);
}

/* At 25 MHz RG falls at 5 ns, H1 at 20 ns, and RG rises at 40 ns. A level takes 3.5 ns, and samples are 3 ns late. */
static void a_misplaced_sample_is_wrong_and_named(void **state) {
    (void)state;
    const struct {
        const char *edge;
        double margin;
        const char *message;
    } cases[] = {
        {"shp.edge=5.5ns", 0, NULL},
        {"shp.edge=5.4ns", -0.1, "SHP samples 0.1 ns before the reference level has settled: move it later"},
        {"shp.edge=1ns", -4.5, "SHP samples 4.5 ns before the reference level has settled"},
        {"shp.edge=17ns", 0, NULL},
        {"shp.edge=19ns", -2, "SHP samples 2 ns after the reference level ended: move it earlier"},
        {"shd.edge=20.5ns", 0, NULL},
        {"shd.edge=19ns", -1.5, "SHD samples 1.5 ns before the data level has settled"},
        {"shd.edge=15ns", -5.5, "SHD samples 5.5 ns before the data level has settled"},
        {"shd.edge=37ns", 0, NULL},
        {"shd.edge=39ns", -2, "SHD samples 2 ns after the data level ended"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        camera c;
        camera_open(&c, "chip=ad9944 " SMALL "sensor.scene=flat timing.dataclk.edge=100%% timing.%s", cases[i].edge);
        camera_run(&c, true);
        const afe_check *check = camera_check_named(&c, "sample_window");
        assert_near(check->worst, cases[i].margin, 1e-9);
        if (cases[i].message) {
            assert_contains(afe_check_violation(check, 0)->message, cases[i].message);
            assert_true(fabs(signal_at(&c, 2, 10) - 0.42) > 1e-5);
        } else {
            assert_int_equal(check->violations, 0);
            assert_near(signal_at(&c, 2, 10), 0.42, 1e-12);
        }
        camera_close(&c);
    }
}

static void a_clamp_on_lit_pixels_is_counted_pixel_by_pixel(void **state) {
    (void)state;
    const struct {
        const char *keys;
        unsigned lit;
    } cases[] = {{"chip=ad9944 timing.clpob.start=15", 0},
                 {"chip=ad9944 timing.clpob.start=14", 1},
                 {"chip=ad9944 timing.dataclk.edge=5%", 0},
                 {"chip=ad9942 timing.clpob.start=12", 2 * 3},
                 {"chip=ad9942 registers.shp_position=24 registers.shd_position=0", 0},
                 {"chip=ad9845b timing.clpdm.width=8", 2}};
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        camera c;
        camera_open(&c, SMALL "%s", cases[i].keys);
        camera_run(&c, true);
        assert_int_equal(camera_check_named(&c, "clamp_on_light")->violations, 4 * cases[i].lit);
        camera_close(&c);
    }
}

static void a_reset_transient_over_500_mv_is_out_of_range(void **state) {
    (void)state;
    for (int over = 0; over <= 1; over++) {
        camera c;
        camera_open(&c, "chip=ad9944 " SMALL "sensor.reset_feedthrough=%dmV", 500 + over);
        camera_run(&c, true);
        assert_int_equal(camera_check_named(&c, "input_range")->violations, over * 7 * 51);
        camera_close(&c);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_level_settles_with_the_time_constant),
        cmocka_unit_test(without_hd_and_vd_it_counts_lines_and_frames),
        cmocka_unit_test(hd_and_vd_start_lines_and_frames_of_any_length),
        cmocka_unit_test(every_chip_sees_the_ramp_in_its_place),
        cmocka_unit_test(an_image_is_stretched_over_the_active_pixels),
        cmocka_unit_test(a_bayer_filter_is_red_green_over_green_blue),
        cmocka_unit_test(interlace_reads_the_even_rows_and_then_the_odd),
        cmocka_unit_test(black_drifts_and_steps_at_line_starts),
        cmocka_unit_test(a_misplaced_sample_is_wrong_and_named),
        cmocka_unit_test(a_clamp_on_lit_pixels_is_counted_pixel_by_pixel),
        cmocka_unit_test(a_reset_transient_over_500_mv_is_out_of_range),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
