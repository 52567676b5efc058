/* The AD9845B's own frame: RNW first, words of exact length, and readback. */
#include "tb/unit/support/rig/rig.h"

static const char *const REGISTERS[] = {"operation",  "vga_gain",   "clamp_level", "control",
                                        "pxga_gain0", "pxga_gain1", "pxga_gain2",  "pxga_gain3"};
static const int LENGTHS[] = {11, 10, 8, 10, 6, 6, 6, 6};
static const uint32_t VALUES[] = {0x0A0, 0x2B5, 0x9C, 0x20D, 0x15, 0x0B, 0x1E, 0x01};

static double content(rig *r, unsigned address) {
    char key[32];
    snprintf(key, sizeof key, "registers.%s", REGISTERS[address]);
    return setting(r, key);
}

TEST(a_continuous_write_takes_each_register_at_its_own_length) {
    rig *r = rig_open(AD9845B, "");
    rig_frame(r, "0 000 0 00000101000 1010110101 00111001 1011000001 101010 110100 011110 100000");
    rig_end(r);
    for (unsigned address = 0; address < 8; address++) expect_equal(r, content(r, address), VALUES[address]);
    expect_equal(r, r->write_count, 8);
    expect_clean(r);
}

TEST(the_four_pxga_gains_go_in_one_frame) {
    rig *r = rig_open(AD9845B, "");
    rig_frame(r, "0 001 0 101010 110100 011110 100000");
    rig_end(r);
    for (unsigned address = 4; address < 8; address++) expect_equal(r, content(r, address), VALUES[address]);
    expect_clean(r);
}

TEST(sixteen_clocks_are_one_write_whatever_the_spare_bits_hold) {
    for (unsigned address = 0; address < 8; address++) {
        rig *r = rig_open(AD9845B, "");
        rig_write(r, address, (VALUES[address] | 0x7FFU << LENGTHS[address]) & 0x7FF);
        rig_end(r);
        expect_equal(r, content(r, address), VALUES[address]);
        expect_equal(r, r->write_count, 1);
        expect_equal(r, afe_violations(r->chip, AFE_ERROR), 0);
        if (address >= 1 && address <= 3) expect_violations(r, "undefined_bits=1");
    }
}

TEST(one_word_of_exact_length_is_a_write_and_one_bit_less_is_not) {
    for (unsigned address = 0; address < 8; address++) {
        for (int missing = 0; missing <= 1; missing++) {
            rig *r = rig_open(AD9845B, "");
            const double before = content(r, address);
            rig_frame_of(r, VALUES[address] << 5 | address << 1, 5 + LENGTHS[address] - missing);
            rig_end(r);
            expect_equal(r, content(r, address), missing ? before : VALUES[address]);
            expect_violations(r, missing ? "serial_length=1" : "");
        }
    }
}

TEST(a_continuous_write_padded_to_11_bits_a_word_is_an_error) {
    rig *r = rig_open(AD9845B, "");
    rig_frame(r, "0 001 0 10101000000 11010000000");
    rig_end(r);
    expect_equal(r, content(r, 4), 0x15);
    expect_violations(r, "serial_length=1");
}

/* The master lets go of SDATA as SCK falls for the fifth time. Returns the time of that fall. */
static afe_time read_frame(rig *r, unsigned address, int test_bit) {
    char bits[32];
    snprintf(bits, sizeof bits, "1 %u%u%u %d zzzzzzzzzzz", address & 1, address >> 1 & 1, address >> 2, test_bit);
    const afe_time fifth_fall = r->serial_next + ns(500);
    rig_at(r, rig_frame(r, bits) + ns(50), AFE_SDATA, AFE_LOW);
    return fifth_fall;
}

TEST(readback_gives_each_bit_tDV_after_its_sck_fall) {
    for (unsigned address = 0; address < 8; address++) {
        rig *r = rig_open(AD9845B, "");
        rig_write(r, address, VALUES[address]);
        afe_time fall = read_frame(r, address, 0);
        const afe_time sl_rise = r->serial_next - ns(200);
        afe_level before = AFE_Z;
        for (int bit = 0; bit < LENGTHS[address]; bit++, fall += ns(100)) {
            expect_equal(r, pin_at(r, AFE_SDATA, fall + ns(10) - 1), before);
            before = pin_at(r, AFE_SDATA, fall + ns(10));
            expect_equal(r, before, VALUES[address] >> bit & 1);
        }
        assert_int_not_equal(pin_at(r, AFE_SDATA, sl_rise - 1), AFE_Z);
        expect_equal(r, pin_at(r, AFE_SDATA, sl_rise + ns(20)), AFE_Z);
        rig_end(r);
        expect_equal(r, content(r, address), VALUES[address]);
        expect_equal(r, r->write_count, 1);
        expect_clean(r);
    }
}

TEST(a_host_that_shows_the_chip_its_own_sdata_raises_nothing) {
    rig *r = rig_open(AD9845B, "registers.vga_gain=0x2B5");
    afe_time fall = read_frame(r, 1, 0);
    for (int bit = 0; bit < 10; bit++, fall += ns(100)) {
        rig_run_to(r, fall + 1);
        if (bit == 0) assert_true(afe_next_output(r->chip) <= fall + ns(10));
        const afe_level driven = pin_at(r, AFE_SDATA, fall + ns(10));
        rig_at(r, fall + ns(10), AFE_SDATA, driven);
        rig_at(r, fall + ns(100), AFE_SDATA, driven);
    }
    rig_end(r);
    expect_equal(r, content(r, 1), 0x2B5);
    expect_clean(r);
}

TEST(a_write_never_drives_sdata) {
    rig *r = rig_open(AD9845B, "");
    const afe_time load = rig_write(r, CLAMP_LEVEL, 0xFF);
    for (afe_time time = 0; time < load; time += ns(25)) expect_equal(r, pin_at(r, AFE_SDATA, time), AFE_Z);
}

TEST(a_read_with_the_test_bit_is_reported) {
    rig *r = rig_open(AD9845B, "");
    read_frame(r, CLAMP_LEVEL, 1);
    rig_end(r);
    expect_equal(r, check_of(r, "reserved_bits")->violations, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(a_continuous_write_takes_each_register_at_its_own_length),
        CHIP_TEST(the_four_pxga_gains_go_in_one_frame),
        CHIP_TEST(sixteen_clocks_are_one_write_whatever_the_spare_bits_hold),
        CHIP_TEST(one_word_of_exact_length_is_a_write_and_one_bit_less_is_not),
        CHIP_TEST(a_continuous_write_padded_to_11_bits_a_word_is_an_error),
        CHIP_TEST(readback_gives_each_bit_tDV_after_its_sck_fall),
        CHIP_TEST(a_host_that_shows_the_chip_its_own_sdata_raises_nothing),
        CHIP_TEST(a_write_never_drives_sdata),
        CHIP_TEST(a_read_with_the_test_bit_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
