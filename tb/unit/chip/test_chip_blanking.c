/* PBLK: which words it blanks, to what, and what cancels it. */
#include "tb/unit/support/rig/rig.h"

TEST(pblk_blanks_the_word_that_leaves_nine_edges_later) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .ccd  = "123456789...........",
                    .pblk = "----__--------------");
        /* clang-format on */
        rig_end(r);
        /* The MS9945's data takes one edge more, so there PBLK falls on the pixels before. */
        expect_words(r, 0, part == MS9945 ? "XXXXXXXXXX123BB6789." : "XXXXXXXXX1234BB789..");
        expect_clean(r);
    }
}

TEST(pblk_latency_is_a_parameter) {
    rig *r = rig_open(MS9945, "params.pblk_latency=10");
    rig_draw(r, .ccd = "123456789...........", .pblk = "----__-");
    rig_end(r);
    expect_words(r, 10, "1234BB789.");
}

TEST(pblk_is_read_just_before_the_edge) {
    for (afe_time early = 0; early <= 1; early++) {
        rig *r = rig_open(AD9944, "");
        rig_pixels(r, 20, 0.05);
        rig_at(r, edge_time(r, 3) - early, AFE_PBLK, AFE_LOW);
        rig_at(r, edge_time(r, 5) - early, AFE_PBLK, AFE_HIGH);
        rig_end(r);
        expect_words(r, 9, early ? "111BB111" : "1111BB11");
    }
}

TEST(blanking_can_go_to_the_whole_part_of_the_clamp_level) {
    EACH_PART(part) {
        if (!part->blank_to_level) continue;
        rig *r = rig_open(part, "%s %s registers.clamp_level=131", part->blank_to_level, part->gray);
        if (part == AD9942) rig_set(r, "registers.pblkpol=0");
        rig_pixels(r, 4, 0.25);
        rig_pulse(r, part == AD9942 ? AFE_HD : AFE_PBLK, 30, 0.25);
        rig_end(r);
        const int level = (int)floor(131 * part->clamp_step);
        expect_equal(r, word_of(r, 15)->flags, AFE_WORD_BLANKED);
        expect_equal(r, word_of(r, 15)->code, level);
        expect_equal(r, word_of(r, 15)->dout, level ^ level >> 1);
    }
}

TEST(blank_level_and_coding_are_those_in_force_when_the_word_leaves) {
    rig *r = rig_open(AD9944, "");
    rig_pulse(r, AFE_PBLK, 200, 0.25);
    rig_write_at(r, pixel_time(r, 50), OPERATION, 0x40);
    rig_write_at(r, pixel_time(r, 100), CLAMP_LEVEL, 200);
    rig_write_at(r, pixel_time(r, 150), AD9944->control, 0x40);
    rig_end(r);
    expect_equal(r, word_at(r, 49)->dout, 0);
    expect_equal(r, word_at(r, 50)->dout, 128);
    expect_equal(r, word_at(r, 99)->dout, 128);
    expect_equal(r, word_at(r, 100)->dout, 200);
    expect_equal(r, word_at(r, 149)->dout, 200);
    expect_equal(r, word_at(r, 150)->dout, 200 ^ 100);
}

TEST(clpob_cancels_pblk_at_the_same_edge) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .pblk  = "---________-----------",
                    .clpob = "-----___--------------");
        rig_end(r);
        expect_words(r, 9,   "?..BB...BBB..");
        /* clang-format on */
    }
}

TEST(clpdm_cancels_pblk_too) {
    rig *r = rig_open(AD9845B, "");
    /* clang-format off */
    rig_draw(r, .pblk  = "---________-----------",
                .clpdm = "-----____-------------");
    rig_end(r);
    expect_words(r, 9,   "...BB....BB..");
    /* clang-format on */
}

/* On the MS9945, PBLK just after CLPOB blanks the last clamped pixel's word. */
TEST(the_loop_sees_the_code_before_blanking) {
    rig *twins[2];
    for (int blank = 0; blank <= 1; blank++) {
        rig *r = twins[blank] = rig_open(MS9945, "");
        rig_draw(r, .ccd = "1", .clpob = "----____--------------------------------",
                 .pblk = blank ? "--------_-" : "-");
        rig_end(r);
    }
    expect_equal(twins[1], word_of(twins[1], 7)->flags, AFE_WORD_CLAMPED | AFE_WORD_BLANKED);
    expect_equal(twins[1], word_of(twins[1], 25)->correction, word_of(twins[0], 25)->correction);
    expect_near(twins[1], word_of(twins[1], 25)->correction, 4 * (128 - ideal_code(twins[1], 0.05)) / 256.0, 1e-9);
}

TEST(an_unknown_or_open_level_pin_is_inactive_at_either_polarity) {
    const char *const lanes[] = {"x", "z", NULL};
    EACH_CLOCKED_PART(part) {
        for (int i = 0; i < 6; i++) {
            const int both_active_high = part == AD9845B ? 0x20 : 0x0C;
            rig *r = rig_open(part, "registers.control=%d", i % 2 * both_active_high);
            r->left_open = AFE_BIT(AFE_CLPOB) | AFE_BIT(AFE_PBLK) | AFE_BIT(AFE_CLPDM);
            rig_draw(r, .ccd = "55555555555555555555555555", .clpob = lanes[i / 2], .pblk = lanes[i / 2]);
            rig_end(r);
            expect_words(r, 10, "5555555555555555");
            expect_clean(r);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(pblk_blanks_the_word_that_leaves_nine_edges_later),
        CHIP_TEST(pblk_latency_is_a_parameter),
        CHIP_TEST(pblk_is_read_just_before_the_edge),
        CHIP_TEST(blanking_can_go_to_the_whole_part_of_the_clamp_level),
        CHIP_TEST(blank_level_and_coding_are_those_in_force_when_the_word_leaves),
        CHIP_TEST(clpob_cancels_pblk_at_the_same_edge),
        CHIP_TEST(clpdm_cancels_pblk_too),
        CHIP_TEST(the_loop_sees_the_code_before_blanking),
        CHIP_TEST(an_unknown_or_open_level_pin_is_inactive_at_either_polarity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
