/* The data pins, as a testbench reads them. */
#include "tb/unit/support/rig/rig.h"

static rig *staircase(const sheet *part, const char *settings) {
    rig *r = rig_open(part, "%s", settings);
    for (int pixel = 0; pixel < 200; pixel++) rig_pixels(r, 1, 0.002 * pixel);
    return r;
}

static int code_leaving(const rig *r, int edge) { return ideal_code(r, 0.002 * (edge - r->part->latency)); }

TEST(the_pins_change_exactly_tOD_after_the_edge) {
    EACH_PART(part) {
        rig *r = staircase(part, "");
        for (int edge = 20; edge < 24; edge++) {
            const afe_time due = edge_time(r, edge) + ns(part->tOD);
            expect_equal(r, bus_at(r, edge_time(r, edge)), code_leaving(r, edge - 1));
            expect_equal(r, bus_at(r, due - 1), part == AD9845B ? BUS_X : code_leaving(r, edge - 1));
            expect_equal(r, bus_at(r, due), code_leaving(r, edge));
        }
    }
}

TEST(the_ad9845b_holds_for_tH_and_is_unknown_until_tOD) {
    const struct {
        const char *settings;
        double tH, tOD;
    } corners[] = {{"", 7.6, 13}, {"corner=worst", 7.0, 16}, {"params.tH=2ns params.tOD=20ns", 2, 20}};
    for (size_t i = 0; i < 3; i++) {
        rig *r = staircase(AD9845B, corners[i].settings);
        const afe_time edge = edge_time(r, 20);
        expect_equal(r, bus_at(r, edge + ns(corners[i].tH) - 1), code_leaving(r, 19));
        expect_equal(r, bus_at(r, edge + ns(corners[i].tH)), BUS_X);
        uint32_t shown = 0;
        afe_read_data(r->chip, 0, &shown);
        expect_equal(r, shown, code_leaving(r, 19));
        expect_equal(r, bus_at(r, edge + ns(corners[i].tOD) - 1), BUS_X);
        expect_equal(r, bus_at(r, edge + ns(corners[i].tOD)), code_leaving(r, 20));
        rig_end(r);
        expect_equal(r, word_at(r, 20)->time, edge + ns(corners[i].tOD));
    }
}

TEST(a_delay_longer_than_the_period_loses_no_word) {
    rig *r = staircase(AD9944, "params.tOD=90ns");
    for (int edge = 20; edge < 30; edge++) {
        expect_equal(r, bus_at(r, edge_time(r, edge) + ns(90) - 1), code_leaving(r, edge - 1));
        expect_equal(r, bus_at(r, edge_time(r, edge) + ns(90)), code_leaving(r, edge));
    }
}

TEST(an_invalid_word_is_unknown_on_the_pins) {
    EACH_CLOCKED_PART(part) {
        rig *r = staircase(part, "");
        for (int edge = 0; edge <= part->latency; edge++) expect_equal(r, bus_at(r, edge_time(r, edge)), BUS_X);
        expect_equal(r, bus_at(r, edge_time(r, part->latency + 1)), ideal_code(r, 0));
    }
}

TEST(gray_coding_shows_on_the_pins) {
    EACH_PART(part) {
        if (!part->gray) continue;
        rig *r = staircase(part, part->gray);
        for (int edge = 20; edge < 150; edge++)
            expect_equal(r, bus_at(r, edge_time(r, edge + 1)), code_leaving(r, edge) ^ code_leaving(r, edge) >> 1);
    }
}

TEST(three_state_floats_the_pins_tOD_after_the_write_and_the_pipeline_runs_on) {
    EACH_PART(part) {
        rig *r = staircase(part, "");
        const afe_time off = edge_time(r, 80) + ns(15), on = edge_time(r, 180) + ns(15);
        rig_write_at(r, off, part->control, part->three_state);
        rig_write_at(r, on, part->control, 0);
        expect_equal(r, bus_at(r, off + ns(part->tOD) - 1), code_leaving(r, 80));
        expect_equal(r, bus_at(r, off + ns(part->tOD)), BUS_Z);
        expect_equal(r, bus_at(r, edge_time(r, 100) + ns(10)), BUS_Z);
        expect_equal(r, bus_at(r, on + ns(part->tOD) - 1), BUS_Z);
        expect_equal(r, bus_at(r, on + ns(part->tOD)), code_leaving(r, 180));
        rig_end(r);
        for (int edge = 78; edge < 184; edge++) {
            expect_equal(r, word_at(r, edge)->flags, edge > 80 && edge <= 180 ? AFE_WORD_FLOATING : 0);
            expect_equal(r, word_at(r, edge)->code, code_leaving(r, edge));
        }
    }
}

TEST(three_state_needs_no_pixel_clock) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        const afe_time off = rig_write(r, part->control, part->three_state);
        assert_int_not_equal(bus_at(r, off + ns(part->tOD) - 1), BUS_Z);
        expect_equal(r, bus_at(r, off + ns(part->tOD)), BUS_Z);
        expect_equal(
            r,
            bus_at(rig_open(part, "registers.%s=%u", part == AD9942 ? "ctlmode" : "control", part->three_state),
                   ns(50)),
            BUS_Z);
    }
}

TEST(a_transparent_latch_shows_each_word_half_a_cycle_early) {
    EACH_SMALL_PART(part) {
        rig *r = staircase(part, part->transparent);
        for (int edge = 20; edge < 24; edge++) {
            const afe_time due = edge_time(r, edge) - ns(20) + ns(part->tOD);
            expect_equal(r, bus_at(r, due - 1), code_leaving(r, edge - 1));
            expect_equal(r, bus_at(r, due), code_leaving(r, edge));
            expect_equal(r, bus_at(r, due + ns(25)), code_leaving(r, edge));
        }
        rig_end(r);
        expect_equal(r, word_at(r, 20)->code, code_leaving(r, 20));
        expect_equal(r, word_at(r, 20)->time, edge_time(r, 20) - ns(20) + ns(part->tOD));
    }
}

static int outputs_now(rig *r, afe_time time) {
    int all = bus_at(r, time) + 2;
    for (afe_pin pin = AFE_RG; pin <= AFE_H4; pin++) all = all * 4 + (int)afe_read_pin(r->chip, pin);
    return all;
}

static bool is_driven_at(const rig *r, afe_time time) { return r->played > 0 && r->events[r->played - 1].time == time; }

/* Every output time here is a multiple of 100 ps. One twin is read at each; the other only when it asks to be. */
TEST(a_host_that_wakes_only_at_afe_next_output_misses_no_change) {
    EACH_PART(part) {
        for (int transparent = 0; transparent <= (part->transparent != NULL); transparent++) {
            rig *polled = staircase(part, transparent ? part->transparent : "");
            rig *host = staircase(part, transparent ? part->transparent : "");
            rig_write_at(polled, pixel_time(polled, 75), part->control, part->three_state);
            rig_write_at(host, pixel_time(host, 75), part->control, part->three_state);
            int shown = outputs_now(host, 0), wakes = 0;
            afe_time wake = afe_next_output(host->chip);
            for (afe_time time = 0; time < pixel_time(host, 80); time += 100 * AFE_PS) {
                const int truth = outputs_now(polled, time);
                for (int again = 0; wake < time; again++, wakes++) {
                    assert_true(again < 4);
                    shown = outputs_now(host, wake);
                    wake = afe_next_output(host->chip);
                }
                if (wake == time || is_driven_at(polled, time)) {
                    shown = outputs_now(host, time);
                    wake = afe_next_output(host->chip);
                    assert_true(wake > time);
                    wakes++;
                }
                expect_equal(host, shown, truth);
            }
            assert_true(wakes < 80 * 30);
        }
    }
}

TEST(nothing_is_due_once_the_clocks_have_stopped) {
    EACH_PART(part) {
        rig *r = staircase(part, "");
        rig_run_to(r, r->next + ns(500));
        assert_true(afe_next_output(r->chip) == AFE_NEVER);
    }
}

TEST(pins_that_the_chip_does_not_drive_read_as_floating) {
    EACH_CLOCKED_PART(part) {
        rig *r = staircase(part, "");
        for (afe_pin pin = AFE_SHP; pin <= AFE_HBLK; pin++) expect_equal(r, pin_at(r, pin, ns(1000)), AFE_Z);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(the_pins_change_exactly_tOD_after_the_edge),
        CHIP_TEST(the_ad9845b_holds_for_tH_and_is_unknown_until_tOD),
        CHIP_TEST(a_delay_longer_than_the_period_loses_no_word),
        CHIP_TEST(an_invalid_word_is_unknown_on_the_pins),
        CHIP_TEST(gray_coding_shows_on_the_pins),
        CHIP_TEST(three_state_floats_the_pins_tOD_after_the_write_and_the_pipeline_runs_on),
        CHIP_TEST(three_state_needs_no_pixel_clock),
        CHIP_TEST(a_transparent_latch_shows_each_word_half_a_cycle_early),
        CHIP_TEST(a_host_that_wakes_only_at_afe_next_output_misses_no_change),
        CHIP_TEST(nothing_is_due_once_the_clocks_have_stopped),
        CHIP_TEST(pins_that_the_chip_does_not_drive_read_as_floating),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
