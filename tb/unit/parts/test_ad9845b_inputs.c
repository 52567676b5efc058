/* The AD9845B's input clamp and its two auxiliary inputs. */
#include "tb/unit/support/rig/rig.h"

TEST(the_input_clamp_takes_a_64th_of_what_is_left_after_each_clpdm_pixel) {
    rig *r = rig_open(AD9845B, "registers.vga_gain=400");
    r->gain_db += 400 * 0.0353;
    rig_pixels(r, 4, 0.1);
    rig_pulse(r, AFE_CLPDM, 30, 0.1);
    rig_pixels(r, 14, 0.15);
    rig_end(r);
    for (int i = 0; i < 30; i++) expect_equal(r, word_of(r, 4 + i)->code, ideal_code(r, 0.1 * pow(63.0 / 64, i)));
    for (int i = 34; i < 38; i++) expect_equal(r, word_of(r, i)->code, ideal_code(r, 0.05 + 0.1 * pow(63.0 / 64, 30)));
    expect_clean(r);
}

TEST(the_input_clamp_comes_before_the_pxga) {
    rig *r = rig_open(AD9845B, "params.input_clamp_gain=1/2 registers.pxga_enable=1 registers.pxga_gain0=31");
    r->gain_db = 9.5;
    rig_pulse(r, AFE_CLPDM, 30, 0.1);
    rig_pixels(r, 12, 0.3);
    rig_end(r);
    expect_equal(r, word_of(r, 1)->code, ideal_code(r, 0.05));
    expect_equal(r, word_of(r, 31)->code, ideal_code(r, 0.2));
}

TEST(the_input_clamp_stops_at_200_mV_and_says_so) {
    const double blacks[] = {0.199, 0.21, -0.199, -0.21};
    for (size_t i = 0; i < 4; i++) {
        rig *r = rig_open(AD9845B, "params.input_clamp_gain=1/4");
        rig_pulse(r, AFE_CLPDM, 80, blacks[i]);
        rig_pixels(r, 12, 0.3);
        rig_end(r);
        expect_equal(r, word_of(r, 81)->code, ideal_code(r, 0.3 - fmax(fmin(blacks[i], 0.2), -0.2)));
        expect_violations(r, fabs(blacks[i]) > 0.2 ? "clamp_range" : "");
    }
}

static rig *on_aux(afe_input input, int vga_code) {
    rig *r = rig_open(AD9845B, "registers.channel=%d registers.vga_gain=%d", input == AFE_AUX1IN ? 1 : 2, vga_code);
    r->gain_db = 0;
    rig_volts(r, 0, input, 2);
    return r;
}

/* DATACLK alone, with the input at that level. */
static int aux_samples(rig *r, afe_input input, int count, double volts) {
    rig_volts(r, pixel_time(r, r->pixel) + r->shape.period / 2, input, volts);
    for (int i = 0; i < count; i++) rig_draw(r, .shp = ".", .shd = ".");
    return r->pixel - count;
}

TEST(an_aux_input_is_read_tID_after_dataclk_and_that_is_edge_0) {
    for (afe_input input = AFE_AUX1IN; input <= AFE_AUX2IN; input++) {
        for (afe_time early = 0; early <= 1; early++) {
            rig *r = on_aux(input, 0);
            aux_samples(r, input, 20, 2);
            rig_volts(r, edge_time(r, 5) + ns(3) - early, input, 2.25);
            rig_end(r);
            const int first = early ? 5 : 6;
            expect_equal(r, word_at(r, 8)->flags, AFE_WORD_INVALID);
            expect_equal(r, word_at(r, 9)->flags, 0);
            expect_equal(r, word_of(r, first - 1)->code, word_of(r, 0)->code);
            expect_near(r, word_of(r, first)->code - word_of(r, 0)->code, 512, 1);
            expect_clean(r);
        }
    }
}

TEST(aux1_puts_its_mean_at_mid_scale_and_has_no_pxga) {
    for (int code = 0; code <= 600; code += 300) {
        rig *r = on_aux(AFE_AUX1IN, code);
        rig_set(r, "registers.pxga_enable=1 registers.pxga_gain0=31 registers.clamp_level=9");
        rig_period(r, AFE_US / 2);
        r->gain_db = 0.0353 * code;
        for (int i = 0; i < 5000; i++) {
            aux_samples(r, AFE_AUX1IN, 1, 2.35);
            aux_samples(r, AFE_AUX1IN, 1, 2.25);
        }
        rig_end(r);
        expect_near(r, word_of(r, 9980)->code, 2048 + lsb_of(r, 0.05), 2);
        expect_near(r, word_of(r, 9981)->code, 2048 - lsb_of(r, 0.05), 2);
    }
}

TEST(a_step_on_aux1_decays_with_half_a_millisecond) {
    rig *r = on_aux(AFE_AUX1IN, 0);
    rig_period(r, AFE_US);
    aux_samples(r, AFE_AUX1IN, 6000, 2);
    const int step = aux_samples(r, AFE_AUX1IN, 1020, 2.4);
    rig_end(r);
    expect_equal(r, word_of(r, step - 1)->code, 2048);
    for (int us = 0; us <= 1000; us += 250)
        expect_near(r, word_of(r, step + us)->code, 2048 + lsb_of(r, 0.4) * exp(-us / 500.0), 2.5);
}

TEST(aux2_holds_its_most_negative_part_at_the_clamp_level) {
    rig *r = on_aux(AFE_AUX2IN, 0);
    rig_set(r, "registers.clamp_level=40");
    r->level = 40;
    aux_samples(r, AFE_AUX2IN, 4, 2);
    const int tip = aux_samples(r, AFE_AUX2IN, 4, 1.7);
    const int white = aux_samples(r, AFE_AUX2IN, 14, 2.7);
    rig_end(r);
    expect_equal(r, word_of(r, tip + 1)->code, 40);
    expect_near(r, word_of(r, white)->code, ideal_code(r, 1.0), 1);
}

TEST(aux2_droop_lets_the_clamp_follow_a_rise) {
    rig *r = on_aux(AFE_AUX2IN, 0);
    rig_set(r, "params.aux2_droop=1000V/s");
    rig_period(r, AFE_US);
    aux_samples(r, AFE_AUX2IN, 4, 2);
    const int step = aux_samples(r, AFE_AUX2IN, 220, 2.2);
    rig_end(r);
    expect_near(r, word_of(r, step + 99)->code, ideal_code(r, 0.1), 1);
    expect_equal(r, word_of(r, step + 205)->code, 128);
}

TEST(aux2_has_gain_only_while_bit_9_is_set) {
    const int codes[] = {0, 511, 512, 513, 768, 1023};
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
        rig *r = on_aux(AFE_AUX2IN, codes[i]);
        r->gain_db = codes[i] < 512 ? 0 : 0.0353 * (codes[i] - 512);
        aux_samples(r, AFE_AUX2IN, 4, 2);
        aux_samples(r, AFE_AUX2IN, 12, 2.2);
        rig_end(r);
        expect_near(r, word_of(r, 4)->code, ideal_code(r, 0.2), 1);
    }
}

TEST(the_aux_modes_neither_use_nor_check_the_ccd_pins) {
    for (afe_input input = AFE_AUX1IN; input <= AFE_AUX2IN; input++) {
        rig *r = on_aux(input, 0);
        r->shape.shd = r->shape.shd_start + ns(1);
        /* clang-format off */
        rig_draw(r, .ccd   = "99999999999999999999999999999999",
                    .shp   = "|||||..||",
                    .clpob = "-----_--_____-",
                    .clpdm = "------_-");
        /* clang-format on */
        rig_end(r);
        expect_equal(r, word_of(r, 22)->code, word_of(r, 0)->code);
        expect_equal(r, check_of(r, "tS2")->evaluated, 0);
        assert_true(check_of(r, "tADC")->evaluated > 0);
        expect_clean(r);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(the_input_clamp_takes_a_64th_of_what_is_left_after_each_clpdm_pixel),
        CHIP_TEST(the_input_clamp_comes_before_the_pxga),
        CHIP_TEST(the_input_clamp_stops_at_200_mV_and_says_so),
        CHIP_TEST(an_aux_input_is_read_tID_after_dataclk_and_that_is_edge_0),
        CHIP_TEST(aux1_puts_its_mean_at_mid_scale_and_has_no_pxga),
        CHIP_TEST(a_step_on_aux1_decays_with_half_a_millisecond),
        CHIP_TEST(aux2_holds_its_most_negative_part_at_the_clamp_level),
        CHIP_TEST(aux2_droop_lets_the_clamp_follow_a_rise),
        CHIP_TEST(aux2_has_gain_only_while_bit_9_is_set),
        CHIP_TEST(the_aux_modes_neither_use_nor_check_the_ccd_pins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
