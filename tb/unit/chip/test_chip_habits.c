/* What real timing generators and drivers do. The harmless habits raise nothing; the faults are named plainly. */
#include "tb/unit/support/rig/rig.h"

TEST(dataclk_rising_as_shp_falls) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        r->shape.clk = ns(40);
        r->shape.clk_end = ns(60);
        rig_draw(r, .ccd = "123456789...........");
        rig_end(r);
        expect_words(r, part->latency, "123456789.");
        expect_clean(r);
    }
}

static void expect_write_arrives(rig *r) {
    rig_end(r);
    expect_equal(r, r->write_count, 1);
    expect_equal(r, r->writes[0].address, CLAMP_LEVEL);
    expect_equal(r, r->writes[0].value, 0x55);
    expect_violations(r, r->part == AD9942 ? "write_lost=1" : ""); /* with no VD, it still waits */
}

TEST(sdata_changing_as_sck_falls_at_either_idle_level) {
    EACH_PART(part) {
        for (int idles_high = 0; idles_high <= 1; idles_high++) {
            rig *r = rig_open(part, "");
            r->serial.idles_high = idles_high;
            r->serial.setup = r->serial.period / 2;
            rig_write(r, CLAMP_LEVEL, 0x55);
            expect_write_arrives(r);
        }
    }
}

TEST(sl_pulsing_with_no_clocks) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        rig_wave(r, AFE_SL, ns(10), ns(3), "_-_-__-");
        rig_write(r, CLAMP_LEVEL, 0x55);
        rig_wave(r, AFE_SL, r->serial_next, ns(200), "_-");
        expect_write_arrives(r);
    }
}

TEST(sck_running_while_sl_is_high) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        /* Another device on the bus, and a faster one. */
        rig_wave(r, AFE_SCK, ns(10), ns(5), "-_-_-_-_-_-_");
        rig_wave(r, AFE_SDATA, ns(10), ns(5), "--__-_--___-");
        const afe_time load = rig_write(r, CLAMP_LEVEL, 0x55);
        rig_wave(r, AFE_SCK, load + ns(20), ns(5), "-_-_-_-_");
        rig_wave(r, AFE_SDATA, load + ns(20), ns(5), "--__-_-_");
        expect_write_arrives(r);
    }
}

TEST(sck_running_freely_with_sl_changing_as_it_falls) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        for (int i = 1; i < 60; i++) rig_wave(r, AFE_SCK, i * ns(100), ns(50), "_-");
        r->serial.lag = ns(50);
        r->serial_next = ns(500);
        rig_write(r, CLAMP_LEVEL, 0x55);
        expect_write_arrives(r);
    }
}

TEST(shp_and_shd_stopping_in_blanking_while_dataclk_runs_on) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .shp  = "||||||......||||||.....||||",
                    .shd  = "||||||......||||||.....||||",
                    .pblk = "------______---------------");
        /* clang-format on */
        rig_end(r);
        expect_clean(r);
    }
}

TEST(shp_and_shd_resting_low_in_blanking) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        rig_pixels(r, 6, 0);
        rig_at(r, r->next, AFE_SHP, AFE_LOW);
        rig_at(r, r->next, AFE_SHD, AFE_LOW);
        rig_draw(r, .shp = "......||||||", .shd = "......||||||", .pblk = "______------");
        rig_end(r);
        expect_clean(r);
    }
}

TEST(dataclk_stopping_during_pblk_while_they_run_on) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .dataclk = "||||||......|||||||....||||",
                    .pblk    = "------______------______---");
        /* clang-format on */
        rig_end(r);
        expect_clean(r);
    }
}

/* Before its reset ends at 500 ns the generator holds every output at one level, then all go to their idle levels. */
static rig *leaving_reset(const sheet *part, afe_level held, afe_level released_clocks) {
    rig *r = rig_open_bare(part, part->setup);
    r->left_open = ~(afe_pins)0;
    for (afe_pin pin = AFE_SHP; pin <= AFE_CLI; pin++) {
        const bool serial = pin >= AFE_SL && pin <= AFE_SDATA, sync = pin == AFE_HD || pin == AFE_VD;
        const bool present = part == AD9942 ? sync || pin == AFE_CLI
                                            : pin <= AFE_PBLK || (part == AD9845B && (sync || pin == AFE_CLPDM));
        if (!serial && !present) continue;
        const bool clock = pin == AFE_DATACLK || pin == AFE_CLI || pin == AFE_SCK || pin == AFE_SDATA;
        rig_at(r, 0, pin, held);
        rig_at(r, ns(500), pin, clock ? released_clocks : AFE_HIGH);
        if (clock) rig_at(r, ns(501), pin, AFE_LOW);
    }
    r->next = ns(520);
    rig_pixels(r, 30, 0);
    rig_end(r);
    return r;
}

TEST(x_on_every_pin_until_reset_ends) {
    EACH_PART(part) {
        expect_clean(leaving_reset(part, AFE_X, AFE_LOW));
        expect_clean(leaving_reset(part, AFE_Z, AFE_HIGH));
    }
}

TEST(every_pin_low_in_reset_and_released_at_one_instant) {
    EACH_PART(part) {
        expect_clean(leaving_reset(part, AFE_LOW, AFE_LOW));
        rig *r = leaving_reset(part, AFE_LOW, AFE_HIGH);
        expect_clean(r);
        expect_equal(r, r->write_count, 0);
    }
}

TEST(a_three_bit_header_is_named) {
    EACH_SMALL_PART(part) {
        for (uint32_t gain = 256; gain <= 257; gain++) {
            rig *r = rig_open(part, "");
            rig_frame_of(r, gain << 3 | part->vga_gain, 15);
            rig_end(r);
            expect_equal(r, setting(r, "registers.vga_gain"), 0);
            assert_contains(first_violation(r, "serial_length")->message, "three-bit header");
            assert_contains(first_violation(r, "serial_length")->message, "test bit");
        }
    }
}

TEST(a_write_during_the_power_on_reset_is_named) {
    EACH_CLOCKED_PART(part) {
        rig *cold = rig_open(part, "start=cold"), *unstated = rig_open_bare(part, "");
        rig_write(cold, CLAMP_LEVEL, 7);
        rig_write(unstated, CLAMP_LEVEL, 7);
        rig_end(cold);
        rig_end(unstated);
        assert_contains(first_violation(cold, "power_on_write")->message, "power-on reset");
        assert_contains(first_violation(unstated, "power_on_write")->message, "cold");
        assert_contains(first_violation(unstated, "power_on_write")->message, "warm");
    }
}

TEST(the_ad9945_start_up_word_is_named) {
    EACH_SMALL_PART(part) {
        rig *r = rig_open(part, "");
        rig_frame_of(r, 0x838D, 16);
        rig_end(r);
        expect_violations(r, "reserved_bits=1");
        assert_contains(first_violation(r, "reserved_bits")->message, "AD9945");
    }
}

TEST(clpob_while_the_sample_clocks_are_stopped_is_named) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .shp   = "||||||........................||||",
                    .shd   = "||||||........................||||",
                    .clpob = "--------____________________------");
        /* clang-format on */
        rig_end(r);
        expect_violations(r, "clamp_no_sample");
        assert_contains(first_violation(r, "clamp_no_sample")->message, "stopped");
    }
}

TEST(clpob_while_every_pixel_clock_is_stopped_is_named) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        /* clang-format off */
        rig_draw(r, .shp     = "||||||........................||||",
                    .shd     = "||||||........................||||",
                    .dataclk = "||||||........................||||",
                    .clpob   = "--------____________________------");
        /* clang-format on */
        rig_end(r);
        expect_equal(r, first_violation(r, "tCOB")->measured, 0);
        assert_contains(first_violation(r, "tCOB")->message, "stopped");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(dataclk_rising_as_shp_falls),
        CHIP_TEST(sdata_changing_as_sck_falls_at_either_idle_level),
        CHIP_TEST(sl_pulsing_with_no_clocks),
        CHIP_TEST(sck_running_while_sl_is_high),
        CHIP_TEST(sck_running_freely_with_sl_changing_as_it_falls),
        CHIP_TEST(shp_and_shd_stopping_in_blanking_while_dataclk_runs_on),
        CHIP_TEST(shp_and_shd_resting_low_in_blanking),
        CHIP_TEST(dataclk_stopping_during_pblk_while_they_run_on),
        CHIP_TEST(x_on_every_pin_until_reset_ends),
        CHIP_TEST(every_pin_low_in_reset_and_released_at_one_instant),
        CHIP_TEST(a_three_bit_header_is_named),
        CHIP_TEST(a_write_during_the_power_on_reset_is_named),
        CHIP_TEST(the_ad9945_start_up_word_is_named),
        CHIP_TEST(clpob_while_the_sample_clocks_are_stopped_is_named),
        CHIP_TEST(clpob_while_every_pixel_clock_is_stopped_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
