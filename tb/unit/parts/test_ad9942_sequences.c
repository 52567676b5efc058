/* The AD9942's counters, and the CLPOB, PBLK and HBLK that it makes from them. */
#include "tb/unit/support/rig/rig.h"

enum { CLPOB, PBLK, HBLK, LEAD_IN = 4, H_DELAY = 7 };
static const char *const SIGNALS[] = {"clpob", "pblk", "hblk"};

static int toggles(int first, int second) { return second << 12 | first; }

/* HD, and VD for a new field, fall with the first pixel's CLI rise. Returns the pixel at which H is 0. */
static int add_line(rig *r, int length, bool new_field) {
    if (r->pixel == 0) rig_pixels(r, LEAD_IN, 0);
    if (new_field) rig_wave(r, AFE_VD, r->next, 2 * r->shape.period, "_-");
    const int first = rig_pulse(r, AFE_HD, 2, 0);
    rig_pixels(r, length - 2, 0);
    return first + H_DELAY;
}

/* One character a period: '|' where H1 is clocking, or else the level at which it is held. */
static void read_h1(rig *r, int pixel, size_t count, char *lane) {
    for (size_t i = 0; i < count; i++) {
        const afe_time start = edge_time(r, pixel + (int)i);
        const afe_level early = pin_at(r, AFE_H1, start + ns(1));
        expect_equal(r, pin_at(r, AFE_H3, start + ns(1)), early);
        expect_equal(r, pin_at(r, AFE_H2, start + ns(1)), !early);
        expect_equal(r, pin_at(r, AFE_H4, start + ns(1)), !early);
        lane[i] = (char)(early != pin_at(r, AFE_H1, start + ns(47)) ? '|' : "_-"[early]);
    }
    lane[count] = '\0';
}

static void expect_h1(rig *r, int pixel, const char *lane) {
    char seen[128];
    read_h1(r, pixel, strlen(lane), seen);
    expect_lane(r, seen, lane);
}

/* '_' where the signal is active. It runs the rig to the end of what is scheduled. */
static void expect_signal(rig *r, int signal, int pixel, const char *lane) {
    char seen[128];
    rig_pixels(r, 20, 0);
    if (signal == HBLK) {
        read_h1(r, pixel, strlen(lane), seen);
        for (char *at = seen; *at; at++) *at = *at == '|' ? '-' : '_';
        expect_lane(r, seen, lane);
    } else {
        rig_end(r);
        expect_flag(r, signal == CLPOB ? AFE_WORD_CLAMPED : AFE_WORD_BLANKED, pixel, lane);
    }
}

static void set_toggles(rig *r, int signal, int sequence, int first, int second) {
    rig_set(r, "registers.%stog%s_%d=%d", SIGNALS[signal], signal == HBLK ? "12" : "", sequence,
            toggles(first, second));
}

TEST(each_toggle_flips_its_signal_from_that_count_on) {
    for (int signal = CLPOB; signal <= HBLK; signal++) {
        for (int sequence = 0; sequence < 4; sequence++) {
            rig *r = rig_open(AD9942, "registers.%ssptr=%d", SIGNALS[signal], sequence);
            rig_use_channel(r, sequence % 2);
            set_toggles(r, signal, sequence, 3, 8);
            expect_signal(r, signal, add_line(r, 20, true), "---_____----");
        }
    }
}

TEST(toggles_may_come_at_0_in_either_order_or_not_at_all) {
    const struct {
        int first, second;
        const char *two_lines;
    } cases[] = {{0, 4, "____------____------"},
                 {6, 2, "--____------____----"},
                 {7, 4095, "-------___-------___"},
                 {4095, 4095, "--------------------"}};
    for (int signal = CLPOB; signal <= HBLK; signal++) {
        for (size_t i = 0; i < 4; i++) {
            rig *r = rig_open(AD9942, "");
            set_toggles(r, signal, 0, cases[i].first, cases[i].second);
            const int start = add_line(r, 10, true);
            add_line(r, 10, false);
            expect_signal(r, signal, start, cases[i].two_lines);
        }
    }
}

TEST(each_sequence_has_its_own_start_level) {
    for (int signal = CLPOB; signal <= PBLK; signal++) {
        for (int sequence = 0; sequence < 4; sequence++) {
            rig *r = rig_open(AD9942, "registers.%ssptr=%d registers.%spol=%d", SIGNALS[signal], sequence,
                              SIGNALS[signal], 15 & ~(1 << sequence));
            set_toggles(r, signal, sequence, 3, 8);
            expect_signal(r, signal, add_line(r, 20, true), "___-----____");
        }
    }
}

TEST(h_is_0_at_the_seventh_cli_rise_strictly_after_hd) {
    for (afe_time offset = -1; offset <= 1; offset++) {
        rig *r = rig_open(AD9942, "");
        set_toggles(r, PBLK, 0, 0, 2);
        rig_pixels(r, 30, 0);
        rig_at(r, pixel_time(r, 10) + offset, AFE_HD, AFE_LOW);
        expect_signal(r, PBLK, 10, offset < 0 ? "------__---" : "-------__--");
    }
}

TEST(until_then_it_counts_on_from_the_old_line) {
    rig *r = rig_open(AD9942, "");
    set_toggles(r, PBLK, 0, 15, 18);
    const int start = add_line(r, 20, true);
    add_line(r, 20, false);
    /* The second HD falls at H = 13. */
    expect_signal(r, PBLK, start, "---------------___-----------------___--");
}

TEST(vdhdedge_makes_the_rising_edges_active) {
    rig *r = rig_open(AD9942, "registers.vdhdedge=1 registers.pblkscp1=1 registers.pblksptr=4");
    set_toggles(r, PBLK, 0, 0, 2);
    set_toggles(r, PBLK, 1, 0, 4);
    /* clang-format off */
    rig_draw(r, .vd =         "--____________--------------------------",
                .hd =         "--___------___-------___----------------");
    expect_signal(r, PBLK, 14,              "???????__--------____-----");
    /* clang-format on */
}

TEST(the_counter_stops_at_4095_and_a_toggle_there_never_fires) {
    rig *r = rig_open(AD9942, "");
    set_toggles(r, PBLK, 0, 4094, 4095);
    set_toggles(r, CLPOB, 0, 2, 30);
    const int start = add_line(r, 4200, true);
    expect_signal(r, PBLK, start + 4090, "----________________");
    expect_flag(r, AFE_WORD_CLAMPED, start + 4090, "--------------------");
}

/* Sequence n is active for n + 1 pixels. The pointers are shuffled: regions 0 to 3 use sequences 2, 0, 3 and 1. */
static rig *with_regions(int signal) {
    const char *name = SIGNALS[signal];
    rig *r = rig_open(AD9942, "registers.%sscp1=2 registers.%sscp2=3 registers.%sscp3=5", name, name, name);
    rig_set(r, "registers.%ssptr=%d", name, 2 | 0 << 2 | 3 << 4 | 1 << 6);
    for (int sequence = 0; sequence < 4; sequence++) set_toggles(r, signal, sequence, 1, 2 + sequence);
    return r;
}

TEST(each_region_starts_on_its_own_line_and_a_field_starts_again) {
    for (int signal = CLPOB; signal <= HBLK; signal++) {
        rig *r = with_regions(signal);
        const int start = add_line(r, 10, true);
        for (int line = 1; line < 8; line++) add_line(r, 10, line == 7);
        /*                               line 0    1         2         3         4         5         6         0 */
        expect_signal(r, signal, start,
                      "-___-------___-------_---------____------____------__--------__--------___------");
    }
}

TEST(each_regions_pointer_acts_on_that_region_alone) {
    for (int signal = CLPOB; signal <= HBLK; signal++) {
        for (size_t region = 0; region < 4; region++) {
            const char *name = SIGNALS[signal];
            rig *r = rig_open(AD9942, "registers.%sscp1=1 registers.%sscp2=2 registers.%sscp3=3", name, name, name);
            rig_set(r, "registers.%ssptr.region%zu=3", name, region);
            set_toggles(r, signal, 3, 1, 3);
            const int start = add_line(r, 10, true);
            for (int line = 1; line < 4; line++) add_line(r, 10, false);
            char lane[] = "----------------------------------------";
            lane[10 * region + 1] = lane[10 * region + 2] = '_';
            expect_signal(r, signal, start, lane);
        }
    }
}

TEST(line_0_is_the_first_hd_edge_at_or_after_vd) {
    for (afe_time offset = -1; offset <= 1; offset++) {
        rig *r = with_regions(PBLK);
        for (int line = 0; line < 6; line++) add_line(r, 10, line == 0);
        rig_at(r, r->next + offset, AFE_VD, AFE_LOW);
        const int start = add_line(r, 10, false);
        for (int line = 0; line < 3; line++) add_line(r, 10, false);
        expect_signal(r, PBLK, start,
                      offset <= 0 ? "-___-------___-------_---------____-----"
                                  : "-__--------___-------___-------_--------");
    }
}

TEST(hblk_has_six_toggles_and_a_mask_level_for_each_sequence) {
    for (int i = 0; i < 8; i++) {
        const int n = i / 2, high = i % 2;
        rig *r = rig_open(AD9942, "registers.hblksptr=%d registers.hblkmask=%d", n, high ? 1 << n : 15 & ~(1 << n));
        rig_set(r, "registers.hblktog12_%d=%d registers.hblktog34_%d=%d registers.hblktog56_%d=%d", n, toggles(2, 5), n,
                toggles(6, 8), n, toggles(11, 12));
        expect_h1(r, add_line(r, 30, true), high ? "||---|--|||-|||" : "||___|__|||_|||");
    }
}

TEST(hblk_leaves_rg_running) {
    rig *r = rig_open(AD9942, "");
    set_toggles(r, HBLK, 0, 2, 9);
    const int start = add_line(r, 30, true);
    expect_equal(r, pin_at(r, AFE_RG, edge_time(r, start + 4) + ns(5)), AFE_HIGH);
    expect_equal(r, pin_at(r, AFE_RG, edge_time(r, start + 4) + ns(15)), AFE_LOW);
}

TEST(hblkretime_delays_hblk_by_one_period) {
    rig *r = rig_open(AD9942, "registers.hblkretime=1");
    set_toggles(r, HBLK, 0, 2, 5);
    expect_h1(r, add_line(r, 30, true), "|||---|||");
}

TEST(hblk_mask_inverted_gives_the_texts_reading) {
    rig *r = rig_open(AD9942, "params.hblk_mask_inverted=1");
    set_toggles(r, HBLK, 0, 2, 5);
    expect_h1(r, add_line(r, 30, true), "||___|||");
}

TEST(the_mask_is_the_pins_level_at_either_h1_polarity) {
    rig *r = rig_open(AD9942, "registers.h1_polarity=0");
    set_toggles(r, HBLK, 0, 2, 5);
    expect_h1(r, add_line(r, 30, true), "||---|||");
}

TEST(a_pixel_takes_the_clpob_and_pblk_of_its_shd_period) {
    for (int signal = CLPOB; signal <= PBLK; signal++) {
        rig *r = rig_open(AD9942, "registers.shp_position=28 registers.shd_position=0 registers.dout_position=47");
        set_toggles(r, signal, 0, 3, 8);
        expect_signal(r, signal, add_line(r, 20, true), "---_____----");
    }
}

TEST(clpob_cancels_pblk) {
    rig *r = rig_open(AD9942, "");
    set_toggles(r, PBLK, 0, 2, 10);
    set_toggles(r, CLPOB, 0, 4, 7);
    expect_signal(r, PBLK, add_line(r, 20, true), "--__---___--");
}

TEST(the_programmed_clpob_needs_2_pixels_and_should_have_20) {
    const int widths[] = {1, 2, 19, 20};
    for (size_t i = 0; i < 4; i++) {
        rig *r = rig_open(AD9942, "");
        set_toggles(r, CLPOB, 0, 15, 15 + widths[i]);
        add_line(r, 60, true);
        rig_end(r);
        expect_equal(r, check_of(r, "tCOB")->violations, widths[i] < 2);
        if (widths[i] >= 2) expect_violations(r, widths[i] < 20 ? "clpob_short=1" : "");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(each_toggle_flips_its_signal_from_that_count_on),
        CHIP_TEST(toggles_may_come_at_0_in_either_order_or_not_at_all),
        CHIP_TEST(each_sequence_has_its_own_start_level),
        CHIP_TEST(h_is_0_at_the_seventh_cli_rise_strictly_after_hd),
        CHIP_TEST(until_then_it_counts_on_from_the_old_line),
        CHIP_TEST(vdhdedge_makes_the_rising_edges_active),
        CHIP_TEST(the_counter_stops_at_4095_and_a_toggle_there_never_fires),
        CHIP_TEST(each_region_starts_on_its_own_line_and_a_field_starts_again),
        CHIP_TEST(each_regions_pointer_acts_on_that_region_alone),
        CHIP_TEST(line_0_is_the_first_hd_edge_at_or_after_vd),
        CHIP_TEST(hblk_has_six_toggles_and_a_mask_level_for_each_sequence),
        CHIP_TEST(hblk_leaves_rg_running),
        CHIP_TEST(hblkretime_delays_hblk_by_one_period),
        CHIP_TEST(hblk_mask_inverted_gives_the_texts_reading),
        CHIP_TEST(the_mask_is_the_pins_level_at_either_h1_polarity),
        CHIP_TEST(a_pixel_takes_the_clpob_and_pblk_of_its_shd_period),
        CHIP_TEST(clpob_cancels_pblk),
        CHIP_TEST(the_programmed_clpob_needs_2_pixels_and_should_have_20),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
