/* The optical-black loop, against its equation worked out here pixel by pixel. */
#include "tb/unit/support/rig/rig.h"

enum { LEAD_IN = 4, LINE = 64, FROM = 20, TO = 50, LINES = 12, PIXELS = LEAD_IN + LINES * LINE };

typedef struct {
    double black, gain, range_volts;
} loop;

static bool clamped(int pixel) {
    return pixel >= LEAD_IN && (pixel - LEAD_IN) % LINE >= FROM && (pixel - LEAD_IN) % LINE < TO;
}

static rig *run_lines(const sheet *part, const char *settings, double black) {
    rig *r = rig_open(part, "%s", settings);
    /* Its H counter is 0 seven pixels after HD falls. */
    if (part == AD9942) rig_set(r, "registers.clpobtog_0=%d", (TO - 7) << 12 | (FROM - 7));
    rig_pixels(r, LEAD_IN, black);
    for (int line = 0; line < LINES; line++) {
        if (part == AD9942) {
            rig_pulse(r, AFE_HD, FROM, black);
            rig_pixels(r, TO - FROM, black);
        } else {
            rig_pixels(r, FROM, black);
            rig_pulse(r, AFE_CLPOB, TO - FROM, black);
        }
        rig_pixels(r, LINE - TO, black);
    }
    rig_pixels(r, part->latency, black);
    rig_end(r);
    return r;
}

static void expect_equation(rig *r, loop given) {
    const double range = given.range_volts * (1 << r->part->bits) / 2;
    double correction = 0;
    int code[PIXELS];
    for (int pixel = 0; pixel < PIXELS; pixel++) {
        const int leaving = pixel - r->part->latency;
        if (clamped(leaving))
            correction = fmin(fmax(correction + given.gain * (r->level - code[leaving]), -range), range);
        code[pixel] = ideal_code(r, given.black + correction / lsb_of(r, 1));
        if (pixel < LEAD_IN) continue;
        expect_equal(r, word_of(r, pixel)->code, code[pixel]);
        expect_near(r, word_of(r, pixel)->correction, correction, 1e-9);
        expect_equal(r, word_of(r, pixel)->flags & AFE_WORD_CLAMPED, clamped(pixel));
    }
}

TEST(the_correction_follows_the_loop_equation) {
    EACH_PART(part) {
        rig *r = run_lines(part, "", 0.04);
        expect_equation(r, (loop){0.04, 1.0 / 256, 0.4});
        expect_clean(r);
    }
}

TEST(clamp_gain_is_a_parameter_and_the_loop_settles_on_the_level) {
    EACH_PART(part) {
        rig *r = run_lines(part, "params.clamp_gain=1/32", 0.04);
        expect_equation(r, (loop){0.04, 1.0 / 32, 0.4});
        expect_equal(r, word_of(r, PIXELS - 1)->code, r->level);
    }
}

TEST(the_loop_sees_the_clipped_code) {
    EACH_PART(part) {
        rig *r = run_lines(part, "", -0.09);
        expect_equal(r, word_of(r, LEAD_IN + FROM)->code, 0);
        expect_equation(r, (loop){-0.09, 1.0 / 256, 0.4});
    }
}

TEST(the_loop_sees_the_code_before_gray_coding) {
    EACH_PART(part) {
        if (part->gray) expect_equation(run_lines(part, part->gray, 0.04), (loop){0.04, 1.0 / 256, 0.4});
    }
}

TEST(the_ad9943_clamps_to_quarter_lsb_levels) {
    rig *r = run_lines(AD9943, "registers.clamp_level=129 params.clamp_gain=1/32", 0.04);
    r->level = 32.25;
    expect_equation(r, (loop){0.04, 1.0 / 32, 0.4});
}

TEST(the_correction_stops_at_0_4_volts_and_says_so) {
    EACH_PART(part) {
        const double at_range = 0.4 / pow(10, part->gain_db / 20);
        rig *inside = run_lines(part, "params.clamp_gain=1/64", 0.97 * at_range);
        expect_equal(inside, check_of(inside, "clamp_range")->violations, 0);
        rig *r = run_lines(part, "params.clamp_gain=1/64", 1.03 * at_range);
        expect_equation(r, (loop){1.03 * at_range, 1.0 / 64, 0.4});
        expect_near(r, word_of(r, PIXELS - 1)->correction, -0.2 * (1 << part->bits), 1e-9);
        expect_violations(r, "clamp_range input_range"); /* that much black is over the sheet's figure too */
        expect_equal(r, check_of(r, "clamp_range")->severity, AFE_WARNING);
    }
}

TEST(clamp_range_is_a_parameter_and_holds_on_both_sides) {
    for (int sign = -1; sign <= 1; sign += 2) {
        rig *r = run_lines(AD9944, "params.clamp_range=10mV", sign * 0.02);
        expect_equation(r, (loop){sign * 0.02, 1.0 / 256, 0.01});
        expect_violations(r, "clamp_range");
    }
}

TEST(clamp_dac_step_quantises_what_is_applied) {
    rig *r = run_lines(AD9944, "params.clamp_dac_step=8 params.clamp_gain=1/32", 0.04);
    for (int pixel = 0; pixel < PIXELS; pixel++)
        expect_equal(r, (word_of(r, pixel)->code - ideal_code(r, 0.04)) % 8, 0);
    expect_near(r, word_of(r, PIXELS - 1)->code, 128, 8);
}

TEST(with_the_loop_disabled_there_is_no_correction) {
    EACH_PART(part) {
        rig *r = run_lines(part, part->loop_off, 0.04);
        for (int pixel = LEAD_IN; pixel < PIXELS; pixel++)
            expect_equal(r, word_of(r, pixel)->code, ideal_code(r, 0.04));
    }
}

TEST(disabling_a_running_loop_takes_its_correction_away) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "params.clamp_gain=1/32");
        rig_pulse(r, AFE_CLPOB, 400, 0.04);
        rig_write_at(r, pixel_time(r, 350), OPERATION, part == AD9845B ? 0xA0 : 0x08);
        rig_end(r);
        expect_equal(r, word_of(r, 349)->code, r->level);
        expect_equal(r, word_of(r, 350)->code, ideal_code(r, 0.04));
        expect_equal(r, word_of(r, 380)->code, ideal_code(r, 0.04));
    }
}

TEST(clpob_is_read_at_edge_0_and_travels_with_its_pixel) {
    EACH_CLOCKED_PART(part) {
        for (afe_time early = 0; early <= 1; early++) {
            rig *r = rig_open(part, "");
            rig_pixels(r, 24, 0);
            rig_at(r, edge_time(r, 4) - early, AFE_CLPOB, AFE_LOW);
            rig_at(r, edge_time(r, 8) - early, AFE_CLPOB, AFE_HIGH);
            rig_end(r);
            expect_flag(r, AFE_WORD_CLAMPED, 0, early ? "----____---" : "-----____--");
        }
    }
}

TEST(each_pulse_is_reported_as_a_line) {
    EACH_PART(part) {
        rig *r = run_lines(part, "", 0.04);
        expect_equal(r, r->line_count, LINES);
        for (int line = 0; line < LINES; line++) {
            const afe_clamp_line *seen = &r->lines[line];
            const int first = LEAD_IN + line * LINE + FROM;
            double sum = 0;
            for (int i = 0; i < TO - FROM; i++) sum += word_of(r, first + i)->code;
            expect_equal(r, seen->line, line);
            expect_equal(r, seen->pixels, TO - FROM);
            expect_near(r, seen->mean, sum / (TO - FROM), 1e-9);
            expect_equal(r, seen->level, r->level);
            expect_near(r, seen->gain_db, part == AD9845B ? 0 : part->gain_db, 1e-9);
            expect_equal(r, seen->loop_gain, 1.0 / 256);
            expect_near(r, seen->correction, word_of(r, first + TO - FROM + part->latency)->correction, 1e-9);
            expect_equal(r, seen->valid, true);
            expect_equal(r, seen->time, edge_time(r, first));
            expect_equal(r, seen->end, edge_time(r, first + TO - FROM - 1));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(the_correction_follows_the_loop_equation),
        CHIP_TEST(clamp_gain_is_a_parameter_and_the_loop_settles_on_the_level),
        CHIP_TEST(the_loop_sees_the_clipped_code),
        CHIP_TEST(the_loop_sees_the_code_before_gray_coding),
        CHIP_TEST(the_ad9943_clamps_to_quarter_lsb_levels),
        CHIP_TEST(the_correction_stops_at_0_4_volts_and_says_so),
        CHIP_TEST(clamp_range_is_a_parameter_and_holds_on_both_sides),
        CHIP_TEST(clamp_dac_step_quantises_what_is_applied),
        CHIP_TEST(with_the_loop_disabled_there_is_no_correction),
        CHIP_TEST(disabling_a_running_loop_takes_its_correction_away),
        CHIP_TEST(clpob_is_read_at_edge_0_and_travels_with_its_pixel),
        CHIP_TEST(each_pulse_is_reported_as_a_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
