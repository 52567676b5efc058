/* The pixel clocks' limits, each from both sides, on every part that has the pins and at both polarities. */
#include "tb/unit/support/rig/rig.h"

/* Puts one interval of the shape `under` femtoseconds below `limit`. */
typedef void squeeze(pixel_shape *s, afe_time limit, afe_time under);

typedef struct {
    const char *id;
    double limit;
    afe_severity severity;
    afe_pin pin;
    afe_time period;
} rule;

static void both_sides(const sheet *part, rule expected, squeeze *change) {
    for (int i = 0; i < 4; i++) {
        const afe_time under = i % 2;
        const bool inverted = i / 2;
        rig *r = rig_open(part, "registers.sh_polarity=%d registers.dataclk_polarity=%d", inverted, inverted);
        if (inverted) r->inverted = AFE_BIT(AFE_SHP) | AFE_BIT(AFE_SHD) | AFE_BIT(AFE_DATACLK);
        rig_period(r, expected.period ? expected.period : ns(80));
        const pixel_shape usual = r->shape;
        rig_pixels(r, 6, 0);
        change(&r->shape, ns(expected.limit), under);
        rig_pixels(r, 1, 0);
        r->shape = usual;
        rig_pixels(r, 6, 0);
        rig_end(r);
        char list[32];
        snprintf(list, sizeof list, "%s=1", expected.id);
        expect_violations(r, under ? list : "");
        const afe_check *check = check_of(r, expected.id);
        expect_equal(r, check->limit, expected.limit);
        expect_equal(r, check->severity, expected.severity);
        expect_near(r, check->worst, expected.limit - 1e-6 * (double)under, 1e-9);
        assert_string_equal(check->unit, "ns");
        if (!under) continue;
        const afe_violation *v = first_violation(r, expected.id);
        expect_equal(r, v->measured, check->worst);
        expect_equal(r, v->time - v->since, llabs(ns(expected.limit) - 1));
        assert_true(v->pins & AFE_BIT(expected.pin));
    }
}

static void early_shp(pixel_shape *s, afe_time limit, afe_time under) { s->shp -= s->period - limit + under; }
static void early_shd(pixel_shape *s, afe_time limit, afe_time under) { s->shd -= s->period - limit + under; }
static void early_clk(pixel_shape *s, afe_time limit, afe_time under) { s->clk -= s->period - limit + under; }
static void short_high(pixel_shape *s, afe_time limit, afe_time under) { s->clk_end = s->clk + limit - under; }
static void short_low(pixel_shape *s, afe_time limit, afe_time under) {
    s->clk_end = s->clk + s->period - limit + under;
}
static void short_shp(pixel_shape *s, afe_time limit, afe_time under) { s->shp_start = s->shp - limit + under; }
static void short_shd(pixel_shape *s, afe_time limit, afe_time under) { s->shd_start = s->shd - limit + under; }
static void overlap(pixel_shape *s, afe_time limit, afe_time under) { s->shd_start = s->shp + limit - under; }

static void close_samples(pixel_shape *s, afe_time limit, afe_time under) {
    s->shd_start = s->shp + ns(1);
    s->shd = s->shp + limit - under;
}

TEST(tCONV_on_each_of_the_three_clocks) {
    EACH_CLOCKED_PART(part) {
        const afe_time rated = ns(part->tCONV);
        both_sides(part, (rule){"tCONV", part->tCONV, AFE_ERROR, AFE_SHP, rated}, early_shp);
        both_sides(part, (rule){"tCONV", part->tCONV, AFE_ERROR, AFE_SHD, rated}, early_shd);
        both_sides(part, (rule){"tCONV", part->tCONV, AFE_ERROR, AFE_DATACLK, rated}, early_clk);
    }
}

TEST(tADC_high_and_low) {
    EACH_CLOCKED_PART(part) {
        both_sides(part, (rule){"tADC", part->tADC, AFE_ERROR, AFE_DATACLK, 0}, short_high);
        both_sides(part, (rule){"tADC", part->tADC, AFE_ERROR, AFE_DATACLK, 0}, short_low);
    }
}

static afe_severity error_on_the_ad9845b(const sheet *part) { return part == AD9845B ? AFE_ERROR : AFE_WARNING; }

TEST(tSHP_and_tSHD) {
    EACH_CLOCKED_PART(part) {
        both_sides(part, (rule){"tSHP", part->tSH, error_on_the_ad9845b(part), AFE_SHP, 0}, short_shp);
        both_sides(part, (rule){"tSHD", part->tSH, error_on_the_ad9845b(part), AFE_SHD, 0}, short_shd);
    }
}

TEST(tS1) {
    EACH_CLOCKED_PART(part) both_sides(part, (rule){"tS1", 0, error_on_the_ad9845b(part), AFE_SHD, 0}, overlap);
}

TEST(tS1_when_the_shd_pulse_lies_inside_the_shp_pulse) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        r->shape.shp = ns(20);
        r->shape.shd_start = ns(5);
        r->shape.shd = ns(15);
        rig_pixels(r, 12, 0);
        rig_end(r);
        expect_violations(r, "tS1 sample_overlap dataclk_phase");
    }
}

TEST(tS2) { EACH_CLOCKED_PART(part) both_sides(part, (rule){"tS2", part->tS2, AFE_ERROR, AFE_SHD, 0}, close_samples); }

static rig *with_dataclk_at(const sheet *part, afe_time offset) {
    rig *r = rig_open(part, "");
    r->shape.clk = offset;
    r->shape.clk_end = offset + ns(20);
    rig_pixels(r, 12, 0);
    rig_end(r);
    return r;
}

TEST(tINH_on_the_ad9845b_alone) {
    rig *r = with_dataclk_at(AD9845B, ns(20));
    expect_violations(r, "dataclk_phase");
    expect_equal(r, check_of(r, "tINH")->worst, 10);
    r = with_dataclk_at(AD9845B, ns(20) - 1);
    expect_violations(r, "dataclk_phase tINH");
    expect_equal(r, check_of(r, "tINH")->severity, AFE_ERROR);
    EACH_SMALL_PART(part) assert_null(afe_check_named(rig_open(part, "")->chip, "tINH"));
}

TEST(dataclk_belongs_after_shd_and_no_later_than_the_next_shp_pulse) {
    EACH_CLOCKED_PART(part) {
        expect_violations(with_dataclk_at(part, ns(30)), "dataclk_phase");
        expect_clean(with_dataclk_at(part, ns(30) + 1));
        expect_clean(with_dataclk_at(part, ns(40)));
        rig *late = with_dataclk_at(part, ns(40) + 1);
        expect_violations(late, "dataclk_phase");
        expect_equal(late, check_of(late, "dataclk_phase")->severity, AFE_WARNING);
    }
}

TEST(sample_order_is_shd_twice_with_no_shp) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        rig_draw(r, .shp = "||||||.|||||");
        rig_end(r);
        expect_violations(r, "sample_order=1");
        expect_equal(r, first_violation(r, "sample_order")->time, pixel_time(r, 6) + r->shape.shd);
        expect_equal(r, check_of(r, "sample_order")->severity, AFE_ERROR);
    }
}

TEST(pixel_slip_is_a_sample_that_no_edge_converted) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .ccd     = "123456789...........",
                    .dataclk = "|||||.||||||||||||||");
        /* clang-format on */
        rig_end(r);
        expect_words(r, part->latency, "12345789.");
        expect_violations(r, "pixel_slip=1");
        expect_equal(r, check_of(r, "pixel_slip")->severity, AFE_ERROR);
    }
}

static rig *with_pulse(const sheet *part, afe_pin pin, int pixels) {
    rig *r = rig_open(part, "");
    rig_pixels(r, 6, 0);
    rig_pulse(r, pin, pixels, 0);
    rig_pixels(r, 3, 0);
    rig_end(r);
    return r;
}

TEST(clpob_needs_2_pixels_and_should_have_20) {
    EACH_CLOCKED_PART(part) {
        rig *r = with_pulse(part, AFE_CLPOB, 1);
        expect_equal(r, check_of(r, "tCOB")->violations, 1);
        expect_equal(r, afe_violations(r->chip, AFE_ERROR), 1);
        expect_equal(r, first_violation(r, "tCOB")->measured, 1);
        expect_violations(with_pulse(part, AFE_CLPOB, 2), "clpob_short=1");
        expect_violations(with_pulse(part, AFE_CLPOB, 19), "clpob_short=1");
        expect_clean(with_pulse(part, AFE_CLPOB, 20));
        expect_equal(r, check_of(r, "clpob_short")->severity, AFE_WARNING);
    }
}

TEST(clpdm_needs_4_pixels) {
    expect_violations(with_pulse(AD9845B, AFE_CLPDM, 3), "tCDM=1");
    expect_clean(with_pulse(AD9845B, AFE_CLPDM, 4));
}

TEST(a_clamp_pulse_needs_its_edges_and_all_but_half_a_pixel_of_its_time) {
    /* Each is {start before edge 6, edges spanned, violations}; it ends at edge 7, and a pixel is 40 ns. */
    const afe_time pulses[][3] = {{0, 1, 1}, {1, 2, 1}, {ns(20) - 1, 2, 1}, {ns(20), 2, 0}};
    for (size_t i = 0; i < sizeof pulses / sizeof *pulses; i++) {
        rig *r = rig_open(AD9944, "checks.severity.clpob_short=off");
        rig_pixels(r, 12, 0);
        rig_at(r, edge_time(r, 6) - pulses[i][0], AFE_CLPOB, AFE_LOW);
        rig_at(r, edge_time(r, 7), AFE_CLPOB, AFE_HIGH);
        rig_end(r);
        expect_equal(r, check_of(r, "tCOB")->worst, pulses[i][1]);
        expect_equal(r, check_of(r, "tCOB")->violations, pulses[i][2]);
    }
}

TEST(a_clpob_glitch_between_edges_is_zero_pixels_wide) {
    rig *r = rig_open(AD9944, "");
    rig_pixels(r, 12, 0);
    rig_wave(r, AFE_CLPOB, pixel_time(r, 6), ns(2), "_-");
    rig_end(r);
    expect_equal(r, first_violation(r, "tCOB")->measured, 0);
}

TEST(a_clamp_pulse_that_ends_before_the_third_edge_is_not_judged) {
    for (int end = 2; end <= 3; end++) {
        rig *r = rig_open(AD9944, "");
        rig_pixels(r, end - 1, 0);
        rig_pulse(r, AFE_CLPOB, 1, 0);
        rig_pixels(r, 5, 0);
        rig_end(r);
        expect_equal(r, check_of(r, "tCOB")->violations, end == 3);
    }
}

TEST(a_clamp_pulse_that_does_not_start_with_an_edge_is_not_judged) {
    rig *r = rig_open(AD9944, "");
    r->left_open = AFE_BIT(AFE_CLPOB);
    rig_draw(r, .clpob = "xxxxxx_-----");
    rig_end(r);
    expect_clean(r);
}

TEST(a_clock_is_checked_from_its_third_edge) {
    EACH_CLOCKED_PART(part) {
        for (int before = 0; before <= 2; before++) {
            rig *r = rig_open(part, "");
            const pixel_shape usual = r->shape;
            rig_pixels(r, before, 0);
            r->shape.shp_start = r->shape.shp - ns(1);
            rig_pixels(r, 1, 0);
            r->shape = usual;
            rig_pixels(r, 6, 0);
            rig_end(r);
            expect_violations(r, before == 2 ? "tSHP=1" : "");
        }
    }
}

TEST(x_or_z_on_a_driven_input_is_an_error) {
    const afe_pin pins[] = {AFE_SHP, AFE_SHD, AFE_DATACLK, AFE_CLPOB, AFE_PBLK, AFE_SL, AFE_SCK};
    EACH_CLOCKED_PART(part) {
        for (size_t i = 0; i < 2 * (sizeof pins / sizeof *pins); i++) {
            rig *r = rig_open(part, "");
            rig_pixels(r, 8, 0);
            rig_at(r, r->next + ns(50), pins[i / 2], i % 2 ? AFE_X : AFE_Z);
            rig_end(r);
            expect_violations(r, "unknown_level=1");
            assert_true(first_violation(r, "unknown_level")->pins == AFE_BIT(pins[i / 2]));
            expect_equal(r, first_violation(r, "unknown_level")->severity, AFE_ERROR);
        }
    }
}

TEST(a_change_through_x_is_not_an_edge) {
    rig *r = rig_open(AD9944, "");
    rig_wave(r, AFE_DATACLK, 0, ns(50), "_-_x-_z-_-x-_");
    rig_end(r);
    expect_equal(r, r->word_count[0], 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(tCONV_on_each_of_the_three_clocks),
        CHIP_TEST(tADC_high_and_low),
        CHIP_TEST(tSHP_and_tSHD),
        CHIP_TEST(tS1),
        CHIP_TEST(tS1_when_the_shd_pulse_lies_inside_the_shp_pulse),
        CHIP_TEST(tS2),
        CHIP_TEST(tINH_on_the_ad9845b_alone),
        CHIP_TEST(dataclk_belongs_after_shd_and_no_later_than_the_next_shp_pulse),
        CHIP_TEST(sample_order_is_shd_twice_with_no_shp),
        CHIP_TEST(pixel_slip_is_a_sample_that_no_edge_converted),
        CHIP_TEST(clpob_needs_2_pixels_and_should_have_20),
        CHIP_TEST(clpdm_needs_4_pixels),
        CHIP_TEST(a_clamp_pulse_needs_its_edges_and_all_but_half_a_pixel_of_its_time),
        CHIP_TEST(a_clpob_glitch_between_edges_is_zero_pixels_wide),
        CHIP_TEST(a_clamp_pulse_that_ends_before_the_third_edge_is_not_judged),
        CHIP_TEST(a_clamp_pulse_that_does_not_start_with_an_edge_is_not_judged),
        CHIP_TEST(a_clock_is_checked_from_its_third_edge),
        CHIP_TEST(x_or_z_on_a_driven_input_is_an_error),
        CHIP_TEST(a_change_through_x_is_not_an_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
