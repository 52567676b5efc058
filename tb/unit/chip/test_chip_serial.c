/* The serial port's frames and limits. Bits are written here in the order in which they are sent. */
#include "tb/unit/support/rig/rig.h"

/* A register that takes effect when SL rises, and in which 0x25 is a plain value. */
static unsigned scratch_address(const sheet *part) { return part == AD9942 ? 0x64 : CLAMP_LEVEL; }
static double scratch_value(rig *r) {
    return setting(r, r->part == AD9942 ? "registers.doutphase" : "registers.clamp_level");
}
static double scratch_default(const sheet *part) { return part == AD9942 ? 0 : 128; }

TEST(a_write_is_address_then_data_lsb_first) {
    /* clang-format off */
    const char *const frames[] = {"010 0 101001000000",
                                  "010 0 101001000000",
                                  "010 0 101001000000",
                                  "0 010 0 10100100000",
                                  "00100110 101001000000000000000000"};
    /* clang-format on */
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        const afe_time load = rig_frame(r, frames[part - SHEETS]);
        rig_run_to(r, load - 1);
        expect_equal(r, scratch_value(r), scratch_default(part));
        rig_run_to(r, load + 1);
        expect_equal(r, scratch_value(r), 0x25);
        rig_end(r);
        expect_equal(r, r->write_count, 1);
        expect_equal(r, r->writes[0].time, load);
        expect_equal(r, r->writes[0].address, scratch_address(part));
        expect_equal(r, r->writes[0].value, 0x25);
        expect_equal(r, r->writes[0].applied, true);
        expect_equal(r, r->writes[0].deferred, false);
        assert_string_equal(r->writes[0].name, part == AD9942 ? "doutphase" : "clamp_level");
        expect_clean(r);
    }
}

TEST(a_continuous_write_loads_every_register_together) {
    EACH_SMALL_PART(part) {
        rig *r = rig_open(part, "");
        const afe_time load = rig_frame(r, "000 0 000100000000 000000100000 111000000000 100000000100");
        rig_run_to(r, load - 1);
        expect_equal(r, setting(r, "registers.operation"), 0);
        rig_end(r);
        expect_equal(r, setting(r, "registers.operation"), 0x008);
        expect_equal(r, setting(r, "registers.control"), 0x040);
        expect_equal(r, setting(r, "registers.clamp_level"), 7);
        expect_equal(r, setting(r, "registers.vga_gain"), 513);
        expect_equal(r, r->write_count, 4);
        for (size_t i = 0; i < 4; i++) expect_equal(r, r->writes[i].time, load);
        expect_clean(r);
    }
}

TEST(a_frame_cut_anywhere_changes_nothing) {
    EACH_PART(part) {
        /* On the AD9845B a clamp level of exactly 8 bits is whole; see its own tests. */
        const int whole = part->header_bits + (part == AD9845B ? 8 : part->word_bits);
        for (int clocks = 1; clocks < whole; clocks++) {
            if (clocks == part->header_bits) continue;
            rig *r = rig_open(part, "");
            rig_frame_of(r, 0x25U << part->header_bits | scratch_address(part) << part->address_shift, clocks);
            rig_end(r);
            expect_equal(r, scratch_value(r), scratch_default(part));
            expect_violations(r, "serial_length=1");
            expect_equal(r, check_of(r, "serial_length")->severity, AFE_ERROR);
        }
    }
}

TEST(a_trailing_partial_word_is_dropped_and_the_whole_ones_count) {
    EACH_SMALL_PART(part) {
        rig *r = rig_open(part, "");
        rig_frame(r, "010 0 111000000000 11111111110");
        rig_end(r);
        expect_equal(r, setting(r, "registers.clamp_level"), 7);
        expect_equal(r, setting(r, "registers.vga_gain"), 0);
        expect_violations(r, "serial_length=1");
    }
}

TEST(a_frame_of_any_length_is_taken_whole) {
    static char bits[4 + 12 * 1000 + 1];
    memset(bits, '0', sizeof bits - 1);
    bits[4 + 2 * 12] = '1';
    rig *r = rig_open(AD9944, "");
    rig_frame(r, bits);
    rig_end(r);
    expect_equal(r, setting(r, "registers.clamp_level"), 1);
    expect_violations(r, "serial_address");
}

TEST(an_address_with_no_register_is_an_error) {
    EACH_SMALL_PART(part) {
        for (unsigned address = 4; address < 8; address++) {
            rig *r = rig_open(part, "");
            rig_write(r, address, 0x008);
            rig_end(r);
            expect_violations(r, "serial_address=1");
            expect_equal(r, r->writes[0].applied, false);
            assert_null(r->writes[0].name);
            expect_equal(r,
                         setting(r, "registers.operation") + setting(r, "registers.control") +
                             setting(r, "registers.vga_gain"),
                         0);
            expect_equal(r, setting(r, "registers.clamp_level"), 128);
        }
    }
}

TEST(a_continuous_write_may_run_off_the_map) {
    rig *r = rig_open(AD9944, "");
    rig_frame(r, "110 0 111000000000 000100000000");
    rig_end(r);
    expect_equal(r, setting(r, "registers.vga_gain"), 7);
    expect_equal(r, setting(r, "registers.operation"), 0);
    expect_violations(r, "serial_address=1");
}

TEST(a_frame_with_the_test_bit_changes_nothing) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "");
        rig_frame(r, part == AD9845B ? "0 010 1 11100000000" : "010 1 111000000000");
        rig_end(r);
        expect_equal(r, setting(r, "registers.clamp_level"), 128);
        expect_violations(r, "reserved_bits=1");
        expect_equal(r, check_of(r, "reserved_bits")->severity, AFE_ERROR);
    }
}

static void short_period(serial_shape *s, afe_time by) { s->period = ns(100) - by; }
static void short_lead(serial_shape *s, afe_time by) { s->lead = ns(10) - by; }
static void short_lag(serial_shape *s, afe_time by) { s->lag = ns(10) - by; }
static void short_setup(serial_shape *s, afe_time by) { s->setup = ns(10) - by; }
static void short_hold(serial_shape *s, afe_time by) { s->setup = s->period - ns(10) + by; }

TEST(each_serial_limit_passes_at_its_value_and_fails_1_fs_under) {
    const struct {
        const char *id;
        double limit;
        void (*shorten)(serial_shape *, afe_time);
    } limits[] = {{"fSCLK", 100, short_period},
                  {"tLS", 10, short_lead},
                  {"tLH", 10, short_lag},
                  {"tDS", 10, short_setup},
                  {"tDH", 10, short_hold}};
    EACH_PART(part) {
        for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
            for (afe_time by = 0; by <= 1; by++) {
                rig *r = rig_open(part, "");
                limits[i].shorten(&r->serial, by);
                rig_write(r, scratch_address(part), 0x25);
                rig_end(r);
                expect_violations(r, by ? limits[i].id : "");
                const afe_check *check = check_of(r, limits[i].id);
                expect_equal(r, check->severity, AFE_ERROR);
                expect_equal(r, check->limit, limits[i].limit);
                expect_near(r, check->worst, limits[i].limit - 1e-6 * (double)by, 1e-9);
            }
        }
    }
}

TEST(sdata_changing_with_the_sck_rise_is_read_as_it_was_and_reported) {
    EACH_SMALL_PART(part) {
        rig *r = rig_open(part, "");
        r->serial.setup = 0;
        rig_frame(r, "10 0 111000000000 0");
        rig_end(r);
        expect_equal(r, setting(r, "registers.clamp_level"), 7);
        assert_true(check_of(r, "tDS")->violations + check_of(r, "tDH")->violations > 0);
    }
}

TEST(a_software_reset_restores_every_default_and_clears_itself) {
    EACH_CLOCKED_PART(part) {
        rig *r =
            rig_open(part, "%s registers.control=0x40 registers.clamp_level=7 registers.vga_gain=300", part->loop_off);
        if (part == AD9845B) rig_set(r, "registers.pxga_gain0=1 registers.pxga_gain3=-4");
        rig_write(r, OPERATION, part == AD9845B ? 0x10 : 0x01);
        rig_end(r);
        expect_equal(r, setting(r, "registers.operation"), 0);
        expect_equal(r, setting(r, "registers.control"), 0);
        expect_equal(r, setting(r, "registers.clamp_level"), 128);
        expect_equal(r, setting(r, "registers.vga_gain"), 0);
        if (part == AD9845B)
            expect_equal(r, setting(r, "registers.pxga_gain0") + setting(r, "registers.pxga_gain3"), 0);
        expect_clean(r);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(a_write_is_address_then_data_lsb_first),
        CHIP_TEST(a_continuous_write_loads_every_register_together),
        CHIP_TEST(a_frame_cut_anywhere_changes_nothing),
        CHIP_TEST(a_trailing_partial_word_is_dropped_and_the_whole_ones_count),
        CHIP_TEST(a_frame_of_any_length_is_taken_whole),
        CHIP_TEST(an_address_with_no_register_is_an_error),
        CHIP_TEST(a_continuous_write_may_run_off_the_map),
        CHIP_TEST(a_frame_with_the_test_bit_changes_nothing),
        CHIP_TEST(each_serial_limit_passes_at_its_value_and_fails_1_fs_under),
        CHIP_TEST(sdata_changing_with_the_sck_rise_is_read_as_it_was_and_reported),
        CHIP_TEST(a_software_reset_restores_every_default_and_clears_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
