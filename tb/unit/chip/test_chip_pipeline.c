/* From a sample to its word: which edge converts it, the code it gets, and when it leaves. */
#include "tb/unit/support/rig/rig.h"

TEST(one_bright_pixel_leaves_at_edge_9) {
    const sheet *const parts[] = {AD9943, AD9944, AD9845B};
    for (size_t i = 0; i < 3; i++) {
        rig *r = rig_open(parts[i], "");
        rig_draw(r, .ccd = "...9............");
        rig_end(r);
        expect_words(r, 0, "XXXXXXXXX...9...");
        expect_equal(r, r->word_count[0], 16);
        expect_clean(r);
    }
}

TEST(on_the_ms9945_it_leaves_at_edge_10) {
    rig *r = rig_open(MS9945, "");
    rig_draw(r, .ccd = "...9............");
    rig_end(r);
    expect_words(r, 0, "XXXXXXXXXX...9..");
}

/* Its first period has no sample, since CLI has not been measured yet. */
TEST(on_the_ad9942_it_leaves_in_period_11) {
    for (int channel = 0; channel < 2; channel++) {
        rig *r = rig_open(AD9942, "");
        rig_use_channel(r, channel);
        rig_draw(r, .ccd = "...9.............");
        rig_end(r);
        expect_words(r, 0, "XXXXXXXXXXXX..9..");
        expect_equal(r, r->word_count[1 - channel], 0);
        expect_clean(r);
    }
}

TEST(latency_is_a_parameter) {
    rig *r = rig_open(AD9944, "params.latency=4");
    rig_draw(r, .ccd = "...9......");
    rig_end(r);
    expect_words(r, 0, "XXXX...9..");
}

TEST(a_word_is_valid_tOD_after_its_edge) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        rig_pixels(r, 20, 0.1);
        rig_end(r);
        for (int edge = 2; edge < 20; edge++)
            expect_equal(r, word_at(r, edge)->time, edge_time(r, edge) + ns(part->tOD));
    }
}

TEST(the_worked_numbers) {
    const struct {
        int vga, code, gray;
    } worked[] = {{0, 268, 394}, {0, 1070, 1593}, {256, 2772, 4030}, {77, 1152, 0}, {171, 4591, 6424}};
    EACH_PART(part) {
        for (int gray = 0; gray <= (part->gray != NULL); gray++) {
            rig *r = rig_open(part, "%s registers.vga_gain=%d %s", part->loop_off, worked[part - SHEETS].vga,
                              gray ? part->gray : "");
            rig_pixels(r, 20, 0.25);
            rig_end(r);
            const word *w = word_of(r, 4);
            expect_equal(r, w->code, worked[part - SHEETS].code);
            expect_equal(r, w->dout, gray ? worked[part - SHEETS].gray : w->code);
            expect_equal(r, w->flags, 0);
        }
    }
}

TEST(every_bit_of_the_vga_code_follows_the_gain_equation) {
    EACH_PART(part) {
        const int codes = part == AD9942 ? 512 : 1024;
        for (int bit = 1; bit <= codes; bit *= 2) {
            const int code = bit == codes ? codes - 1 : bit;
            rig *r = rig_open(part, "registers.vga_gain=%d", code);
            r->gain_db += part->db_per_code * code;
            const double cds = 0.9 / pow(10, r->gain_db / 20);
            rig_pixels(r, 16, cds);
            rig_end(r);
            expect_equal(r, word_of(r, 3)->code, ideal_code(r, cds));
        }
    }
}

TEST(every_bit_of_the_clamp_level_is_an_offset) {
    EACH_PART(part) {
        for (int level = 0; level < 256; level = 2 * level + 1) {
            rig *r = rig_open(part, "%s registers.clamp_level=%d", part->loop_off, level);
            rig_pixels(r, 16, 0);
            rig_end(r);
            expect_equal(r, word_of(r, 3)->code, floor(level * part->clamp_step + 0.5));
        }
    }
}

TEST(codes_round_to_nearest_and_clip) {
    EACH_PART(part) {
        rig *r = rig_open(part, "registers.vga_gain=400");
        r->gain_db += 400 * part->db_per_code;
        const int top = (1 << part->bits) - 1;
        const struct {
            double x;
            int code, flags;
        } steps[] = {{200.499, 200, 0},     {200.501, 201, 0},
                     {-0.499, 0, 0},        {-0.501, 0, AFE_WORD_CLIPPED},
                     {top + 0.499, top, 0}, {top + 0.501, top, AFE_WORD_CLIPPED}};
        rig_pixels(r, 3, 0);
        for (int i = 0; i < 6; i++) rig_pixels(r, 1, (steps[i].x - r->level) / lsb_of(r, 1));
        rig_pixels(r, 12, 0);
        rig_end(r);
        for (int i = 0; i < 6; i++) {
            expect_equal(r, word_of(r, 3 + i)->code, steps[i].code);
            expect_equal(r, word_of(r, 3 + i)->flags, steps[i].flags);
        }
    }
}

TEST(words_converted_before_the_first_sample_are_invalid) {
    rig *r = rig_open(AD9944, "");
    rig_draw(r, .shp = "...|", .shd = "...|", .ccd = "5555555555555555");
    rig_end(r);
    expect_words(r, 0, "XXXXXXXXXXXX5555");
    for (int edge = 0; edge < 9; edge++) expect_equal(r, word_at(r, edge)->code, 0);
}

TEST(with_no_new_sample_the_held_value_is_converted_again) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .ccd = "123456789",
                    .shp = "||||..|||",
                    .shd = "||||...||");
        /* clang-format on */
        rig_pixels(r, 10, 0);
        rig_end(r);
        expect_words(r, part->latency, "123444489");
    }
}

TEST(the_pipeline_moves_only_with_dataclk) {
    rig *r = rig_open(AD9944, "");
    /* clang-format off */
    rig_draw(r, .ccd     = "1234999956...........",
                .shp     = "||||....|",
                .shd     = "||||....|",
                .dataclk = "||||....|");
    /* clang-format on */
    rig_end(r);
    expect_words(r, 0, "XXXXXXXXX123456..");
    expect_equal(r, r->word_count[0], 17);
}

TEST(edge_0_is_strictly_after_the_shd_edge_at_the_pin) {
    EACH_CLOCKED_PART(part) {
        for (afe_time after = -1; after <= 1; after++) {
            rig *r = rig_open(part, "");
            r->shape.clk = r->shape.shd + after;
            r->shape.clk_end = r->shape.clk + ns(20);
            rig_draw(r, .ccd = "...9.............");
            rig_end(r);
            expect_words(r, part->latency, after > 0 ? "...9.." : "X...9.");
        }
    }
}

TEST(a_gain_write_acts_on_the_first_edge_after_sl_rises) {
    EACH_CLOCKED_PART(part) {
        for (afe_time before = 0; before <= 1; before++) {
            rig *r = rig_open(part, "");
            rig_pixels(r, 70, 0.1);
            rig_write_at(r, edge_time(r, 50) - before, part->vga_gain, 200);
            rig_end(r);
            const int first = before ? 50 : 51;
            expect_equal(r, word_of(r, first - 1)->code, ideal_code(r, 0.1));
            r->gain_db += 200 * part->db_per_code;
            expect_equal(r, word_of(r, first)->code, ideal_code(r, 0.1));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(one_bright_pixel_leaves_at_edge_9),
        CHIP_TEST(on_the_ms9945_it_leaves_at_edge_10),
        CHIP_TEST(on_the_ad9942_it_leaves_in_period_11),
        CHIP_TEST(latency_is_a_parameter),
        CHIP_TEST(a_word_is_valid_tOD_after_its_edge),
        CHIP_TEST(the_worked_numbers),
        CHIP_TEST(every_bit_of_the_vga_code_follows_the_gain_equation),
        CHIP_TEST(every_bit_of_the_clamp_level_is_an_offset),
        CHIP_TEST(codes_round_to_nearest_and_clip),
        CHIP_TEST(words_converted_before_the_first_sample_are_invalid),
        CHIP_TEST(with_no_new_sample_the_held_value_is_converted_again),
        CHIP_TEST(the_pipeline_moves_only_with_dataclk),
        CHIP_TEST(edge_0_is_strictly_after_the_shd_edge_at_the_pin),
        CHIP_TEST(a_gain_write_acts_on_the_first_edge_after_sl_rises),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
