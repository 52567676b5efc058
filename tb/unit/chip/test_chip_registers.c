/* The register maps of the parts with clock pins: defaults, each field's place, test bits and polarities.
 * The other fields' effects are shown with their topics: power, clamp loop, blanking and outputs. */
#include "tb/unit/support/rig/rig.h"

TEST(registers_start_at_their_defaults) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open_bare(part, "");
        expect_equal(r, setting(r, "registers.operation"), 0);
        expect_equal(r, setting(r, "registers.control"), 0);
        expect_equal(r, setting(r, "registers.clamp_level"), 128);
        expect_equal(r, setting(r, "registers.vga_gain"), 0);
        expect_equal(r, setting(r, "bits"), part->bits);
        expect_equal(r, setting(r, "channels"), 1);
    }
}

typedef struct {
    const char *reg, *field;
    int value, word;
} placed;

static void expect_places(const sheet *part, const placed *fields) {
    for (; fields->reg; fields++) {
        char key[64];
        rig *r = rig_open_bare(part, "");
        rig_set(r, "registers.%s.%s=%d", fields->reg, fields->field, fields->value);
        snprintf(key, sizeof key, "registers.%s", fields->reg);
        expect_equal(r, setting(r, key), fields->word);
        snprintf(key, sizeof key, "registers.%s.%s", fields->reg, fields->field);
        expect_equal(r, setting(r, key), fields->value);
    }
}

TEST(each_named_field_is_where_the_sheet_puts_it) {
    const placed small[] = {{"operation", "power_down", 2, 0x004},
                            {"operation", "clamp_disable", 1, 0x008},
                            {"operation", "blank_to_clamp", 1, 0x040},
                            {"control", "sh_polarity", 1, 0x001},
                            {"control", "dataclk_polarity", 1, 0x002},
                            {"control", "clpob_polarity", 1, 0x004},
                            {"control", "pblk_polarity", 1, 0x008},
                            {"control", "three_state", 1, 0x010},
                            {"control", "transparent_latch", 1, 0x020},
                            {"control", "gray_code", 1, 0x040},
                            {0}};
    const placed ad9845b[] = {{"operation", "channel", 2, 0x002},
                              {"operation", "power_down", 3, 0x00C},
                              {"operation", "clamp_disable", 1, 0x020},
                              {"operation", "must_be_one", 1, 0x080},
                              {"control", "steering", 7, 0x007},
                              {"control", "pxga_enable", 1, 0x008},
                              {"control", "sh_polarity", 1, 0x010},
                              {"control", "clp_polarity", 1, 0x020},
                              {"control", "dataclk_polarity", 1, 0x040},
                              {"control", "three_state", 1, 0x200},
                              {0}};
    EACH_SMALL_PART(part) expect_places(part, small);
    expect_places(AD9845B, ad9845b);
}

/* One character a bit, D0 first: 'T' where setting it alone is against the sheet. */
static void expect_test_bits(const sheet *part, unsigned address, const char *lane) {
    char seen[16] = "";
    rig *r = NULL;
    for (int bit = 0; lane[bit]; bit++) {
        r = rig_open(part, "");
        rig_write(r, address, 1U << bit);
        rig_end(r);
        seen[bit] = check_of(r, "reserved_bits")->violations ? 'T' : '.';
        expect_equal(r, afe_violations(r->chip, AFE_ERROR), seen[bit] == 'T');
    }
    expect_lane(r, seen, lane);
}

TEST(every_test_bit_is_reported_and_no_other) {
    EACH_SMALL_PART(part) {
        expect_test_bits(part, OPERATION, "....TT.TTTTT");
        expect_test_bits(part, part->control, ".......TTTTT");
        expect_test_bits(part, CLAMP_LEVEL, "........");
        expect_test_bits(part, part->vga_gain, "..........");
    }
    expect_test_bits(AD9845B, OPERATION, "..T...T.TTT");
    expect_test_bits(AD9845B, AD9845B->control, ".......TT..");
}

TEST(the_ad9845b_input_code_3_is_a_test_mode) {
    rig *r = rig_open(AD9845B, "");
    rig_write(r, OPERATION, 0x83);
    rig_end(r);
    expect_violations(r, "reserved_bits=1");
}

TEST(bits_beyond_a_register_are_dropped_with_a_warning) {
    EACH_SMALL_PART(part) {
        rig *r = rig_open(part, "");
        rig_write(r, CLAMP_LEVEL, 0x107);
        rig_write(r, part->vga_gain, 0x409);
        rig_end(r);
        expect_equal(r, setting(r, "registers.clamp_level"), 7);
        expect_equal(r, setting(r, "registers.vga_gain"), 9);
        expect_violations(r, "undefined_bits=2");
        expect_equal(r, afe_violations(r->chip, AFE_ERROR), 0);
    }
}

static rig *run_line(const sheet *part, unsigned control, afe_pins inverted) {
    rig *r = rig_open(part, "registers.control=%u", control);
    r->inverted = inverted;
    /* clang-format off */
    rig_draw(r, .ccd   = "1234567891111111111111111111111111111111111111111111111111",
                .clpdm = part == AD9845B ? "-----____-" : NULL,
                .clpob = "----------____________________----------------------------",
                .pblk  = "---------------------------------_____--------------------");
    /* clang-format on */
    rig_end(r);
    return r;
}

TEST(a_polarity_bit_with_its_pins_inverted_changes_nothing) {
    const afe_pins sh = AFE_BIT(AFE_SHP) | AFE_BIT(AFE_SHD), clk = AFE_BIT(AFE_DATACLK);
    const afe_pins clpob = AFE_BIT(AFE_CLPOB), pblk = AFE_BIT(AFE_PBLK);
    const afe_pins small[] = {sh, clk, clpob, pblk}, ad9845b[] = {sh, clpob | pblk | AFE_BIT(AFE_CLPDM), clk};
    EACH_CLOCKED_PART(part) {
        const rig *plain = run_line(part, 0, 0);
        const unsigned count = part == AD9845B ? 3 : 4, shift = part == AD9845B ? 4 : 0;
        for (unsigned bits = 1; bits < 1U << count; bits++) {
            afe_pins inverted = 0;
            for (unsigned i = 0; i < count; i++)
                if (bits >> i & 1) inverted |= part == AD9845B ? ad9845b[i] : small[i];
            rig *r = run_line(part, bits << shift, inverted);
            expect_same_words(r, plain);
            expect_clean(r);
        }
    }
}

TEST(a_change_of_polarity_is_not_an_edge) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        rig_pixels(r, 12, 0.1);
        r->serial_next = r->next + ns(100);
        for (unsigned i = 1; i <= 4; i++) rig_write(r, part->control, i % 2 * (part == AD9845B ? 0x50U : 0x03U));
        rig_end(r);
        expect_equal(r, r->word_count[0], 12);
        expect_clean(r);
    }
}

/* DATACLK is high from 35 to 55 ns of each pixel; SL rises while it is low. */
TEST(a_written_polarity_acts_from_the_next_edge) {
    rig *r = rig_open(AD9944, "");
    rig_pixels(r, 60, 0.1);
    rig_write_at(r, pixel_time(r, 50) + ns(25), AD9944->control, 0x02);
    rig_end(r);
    expect_equal(r, word_at(r, 49)->time, edge_time(r, 49) + ns(9.5));
    expect_equal(r, word_at(r, 50)->time, edge_time(r, 50) + ns(20 + 9.5));
}

TEST(a_must_set_bit_is_missed_only_if_pixels_were_converted) {
    for (const sheet *part = AD9845B; part <= AD9942; part++) {
        for (int pixels = 0; pixels <= 100; pixels += 100) {
            for (int written = 0; written <= 1; written++) {
                rig *r = rig_open(part, part == AD9942 ? "registers.oprmode=0x44" : "registers.operation=0");
                rig_pixels(r, pixels, 0);
                if (written) rig_write(r, OPERATION, part->operation);
                rig_end(r);
                expect_violations(r, pixels && !written ? "required_bits=1" : "");
                expect_equal(r, check_of(r, "required_bits")->severity, AFE_WARNING);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(registers_start_at_their_defaults),
        CHIP_TEST(each_named_field_is_where_the_sheet_puts_it),
        CHIP_TEST(every_test_bit_is_reported_and_no_other),
        CHIP_TEST(the_ad9845b_input_code_3_is_a_test_mode),
        CHIP_TEST(bits_beyond_a_register_are_dropped_with_a_warning),
        CHIP_TEST(a_polarity_bit_with_its_pins_inverted_changes_nothing),
        CHIP_TEST(a_change_of_polarity_is_not_an_edge),
        CHIP_TEST(a_written_polarity_acts_from_the_next_edge),
        CHIP_TEST(a_must_set_bit_is_missed_only_if_pixels_were_converted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
