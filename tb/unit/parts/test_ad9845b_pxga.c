/* The AD9845B's pixel gain amplifier and its colour steering. */
#include "tb/unit/support/rig/rig.h"

enum { DISABLED, MOSAIC_SEPARATE, INTERLACE, THREE_COLOUR, FOUR_COLOUR, VD_SELECTED, MOSAIC_REPEAT, USER_SPECIFIED };

static double pxga_db(int code) { return code >= 0 ? 3.5 + 6.0 * code / 31 : 3.3 + 5.8 * (code + 1) / 31; }

static rig *at_gain(int enabled, int code) {
    rig *r =
        rig_open(AD9845B, "registers.pxga_enable=%d registers.pxga_gain0=%d registers.vga_gain=100", enabled, code);
    rig_pixels(r, 12, 0.3);
    rig_end(r);
    return r;
}

TEST(the_gain_curve_passes_through_the_sheets_four_points) {
    const struct {
        int code;
        double db;
    } points[] = {{31, 9.5}, {0, 3.5}, {63, 3.3}, {32, -2.5}};
    for (size_t i = 0; i < 4; i++) {
        rig *r = at_gain(1, points[i].code);
        r->gain_db = 3.53 + points[i].db;
        expect_equal(r, word_of(r, 2)->code, ideal_code(r, 0.3));
    }
}

TEST(all_64_codes_follow_the_curve) {
    for (int code = -32; code < 32; code++) {
        rig *r = at_gain(1, code);
        r->gain_db = 3.53 + pxga_db(code);
        expect_equal(r, word_of(r, 2)->code, ideal_code(r, 0.3));
    }
}

TEST(disabled_it_is_3_3_db_whatever_the_registers_hold) {
    rig *r = at_gain(0, 31);
    r->gain_db = 3.53 + 3.3;
    expect_equal(r, word_of(r, 2)->code, ideal_code(r, 0.3));
}

static rig *steered(int mode) {
    return rig_open(AD9845B,
                    "registers.control=%d registers.pxga_gain0=0 registers.pxga_gain1=10 "
                    "registers.pxga_gain2=20 registers.pxga_gain3=30",
                    8 | mode);
}

/* Ends the run, and tells from each pixel's code which gain register it had. */
static void expect_gains(rig *r, const char *lane) {
    char seen[256] = "";
    rig_pixels(r, 10, 0);
    rig_end(r);
    for (int pixel = 0; lane[pixel]; pixel++) {
        seen[pixel] = '#';
        for (int gain = 0; gain < 4; gain++) {
            r->gain_db = pxga_db(10 * gain);
            if (word_of(r, pixel)->code == ideal_code(r, 0.25)) seen[pixel] = "0123"[gain];
        }
    }
    expect_lane(r, seen, lane);
    expect_clean(r);
}

static void expect_steering(int mode, const char *vd, const char *hd, const char *gains) {
    rig *r = steered(mode);
    rig_draw(r, .ccd = "5", .vd = vd, .hd = hd);
    expect_gains(r, gains);
}

/* Lines of 11 pixels, so that a restart shows in every sequence. VD rises with the first and the fourth line, and falls
 * before the third. */
/* clang-format off */
static const char VD[] = "--_____----------------_________________------------------------------------";
static const char HD[] = "--_____------_____------_____------_____------_____------_____------_____---";

TEST(mode_0_always_uses_gain_0) {
    expect_steering(DISABLED, VD, HD,
                         "0000000000000000000000000000000000000000000000000000000000000000000000000000");
}

TEST(mosaic_separate_alternates_and_restarts_after_a_vd_rise) {
    expect_steering(MOSAIC_SEPARATE, VD, HD,
                         "???????010101010102323232323201010101010010101010102323232323201010101010232");
}

TEST(interlace_restarts_after_either_vd_edge) {
    expect_steering(INTERLACE,
                    "--_____-----______________________-----------------------",
                    "--_____------_____------_____------_____------_____------",
                    "???????01010101010010101010102323232323201010101010232323");
}

TEST(mosaic_separate_ignores_a_vd_fall) {
    expect_steering(MOSAIC_SEPARATE,
                    "--_____-----______________________-----------------------",
                    "--_____------_____------_____------_____------_____------",
                    "???????01010101010232323232320101010101001010101010232323");
}

TEST(three_colour_runs_on_until_a_vd_rise) {
    expect_steering(THREE_COLOUR,
                    "--_____---------------_______----------------",
                    "--_____------_____------_____------_____-----",
                    "???????01201201201201201201200120120120120120");
}

TEST(four_colour_runs_on_until_a_vd_rise) {
    expect_steering(FOUR_COLOUR,
                    "--_____---------------_______----------------",
                    "--_____------_____------_____------_____-----",
                    "???????01230123012301230123010123012301230123");
}

TEST(vd_selected_keeps_one_line_type_for_a_field) {
    expect_steering(VD_SELECTED,
                    "----______________________---------------------__________",
                    "--_____------_____------_____------_____------_____------",
                    "???????01010101010010101010102323232323223232323232010101");
}

TEST(mosaic_repeat_alternates_01_and_12) {
    expect_steering(MOSAIC_REPEAT, VD, HD,
                         "???????010101010101212121212101010101010010101010101212121212101010101010121");
}

TEST(user_specified_follows_the_pins_at_every_pixel) {
    expect_steering(USER_SPECIFIED,
                    "__--_-_--__-",
                    "_-_-_--_-_-_",
                    "012303123012");
}

TEST(a_vd_rise_one_pixel_after_the_line_start_counts_for_the_next_line) {
    expect_steering(MOSAIC_SEPARATE,
                    "--_____----------------_______---------------------------",
                    "--_____------_____------_____------_____------_____------",
                    "???????01010101010232323232320101010101001010101010232323");
}
/* clang-format on */

/* Two lines pass with steering off, the first after a VD rise. Then mode 1 is written, in time for the third. */
TEST(steering_written_in_mid_field_knows_which_line_it_is_on) {
    rig *r = steered(DISABLED);
    rig_draw(r, .ccd = "5", .vd = "--_____-", .hd = "--_____------------------------_____--------------");
    rig_write_at(r, pixel_time(r, 45), AD9845B->control, 8 | MOSAIC_SEPARATE);
    rig_draw(r, .ccd = "5", .hd = "_____------_____------");
    expect_gains(r, "000000000000000000000000000000000000000000000?????"
                    "?????01010101010232323");
}

TEST(hd_and_vd_are_read_at_the_shp_edge_not_at_shd_or_dataclk) {
    rig *r = steered(USER_SPECIFIED);
    rig_draw(r, .ccd = "55555555", .vd = "_", .hd = "_");
    rig_at(r, pixel_time(r, 3) + r->shape.shp + ns(1), AFE_HD, AFE_HIGH);
    rig_at(r, pixel_time(r, 6) + r->shape.shp - ns(3), AFE_VD, AFE_HIGH);
    expect_gains(r, "00001133");
}

TEST(hd_and_vd_must_be_low_for_5_pixels_in_modes_1_to_6) {
    for (int mode = DISABLED; mode <= USER_SPECIFIED; mode++) {
        for (afe_pin pin = AFE_HD; pin <= AFE_VD; pin++) {
            for (int width = 4; width <= 5; width++) {
                rig *r = steered(mode);
                rig_set(r, "checks.severity.setting_conflict=off"); /* HD may never come */
                rig_pixels(r, 6, 0);
                rig_pulse(r, pin, width, 0);
                rig_pixels(r, 4, 0);
                rig_end(r);
                const bool judged = mode != DISABLED && mode != USER_SPECIFIED;
                expect_violations(r, judged && width < 5 ? "sync_width=1" : "");
                expect_equal(r, check_of(r, "sync_width")->severity, AFE_ERROR);
            }
        }
    }
}

TEST(hd_and_vd_need_3_ns_of_setup_while_steering) {
    for (int mode = DISABLED; mode <= USER_SPECIFIED; mode++) {
        for (afe_pin pin = AFE_HD; pin <= AFE_VD; pin++) {
            for (afe_time under = 0; under <= 1; under++) {
                rig *r = steered(mode);
                rig_set(r, "checks.severity.setting_conflict=off"); /* HD may never come */
                rig_pixels(r, 20, 0);
                rig_wave(r, pin, pixel_time(r, 6) + r->shape.shp - ns(3) + under, 6 * r->shape.period, "_-");
                rig_end(r);
                expect_violations(r, mode != DISABLED && under ? "sync_setup=2" : "");
                expect_equal(r, check_of(r, "sync_setup")->severity, AFE_ERROR);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(the_gain_curve_passes_through_the_sheets_four_points),
        CHIP_TEST(all_64_codes_follow_the_curve),
        CHIP_TEST(disabled_it_is_3_3_db_whatever_the_registers_hold),
        CHIP_TEST(mode_0_always_uses_gain_0),
        CHIP_TEST(mosaic_separate_alternates_and_restarts_after_a_vd_rise),
        CHIP_TEST(interlace_restarts_after_either_vd_edge),
        CHIP_TEST(mosaic_separate_ignores_a_vd_fall),
        CHIP_TEST(three_colour_runs_on_until_a_vd_rise),
        CHIP_TEST(four_colour_runs_on_until_a_vd_rise),
        CHIP_TEST(vd_selected_keeps_one_line_type_for_a_field),
        CHIP_TEST(mosaic_repeat_alternates_01_and_12),
        CHIP_TEST(user_specified_follows_the_pins_at_every_pixel),
        CHIP_TEST(a_vd_rise_one_pixel_after_the_line_start_counts_for_the_next_line),
        CHIP_TEST(steering_written_in_mid_field_knows_which_line_it_is_on),
        CHIP_TEST(hd_and_vd_are_read_at_the_shp_edge_not_at_shd_or_dataclk),
        CHIP_TEST(hd_and_vd_must_be_low_for_5_pixels_in_modes_1_to_6),
        CHIP_TEST(hd_and_vd_need_3_ns_of_setup_while_steering),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
