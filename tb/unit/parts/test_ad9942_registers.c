/* The AD9942's register map, when each register takes effect, and the fields of its analog path. */
#include "tb/unit/support/rig/rig.h"

enum { SW_RST = 0x10, OUT_CONTROL, TGCORE_RSTB, UPDATE, PREVENTUPDATE, FIELDVAL = 0x16, VGAGAIN = 0xE8, LINE = 100 };

typedef struct {
    char name[24];
    unsigned address;
    uint32_t reset, other; /* `other` is a lawful value that is not the default */
    bool at_sl;            /* in Table 8 */
} entry;

/* Tables 9 to 14, but for the test registers and SW_RST. */
static size_t register_map(entry *map) {
    static const entry single[] = {{"oprmode", 0x00, 4, 0x1FC, true},        {"clamp_level", 0x02, 0x80, 0x7F, false},
                                   {"ctlmode", 0x03, 4, 0x38, true},         {"out_control", 0x11, 0, 1, false},
                                   {"tgcore_rstb", 0x12, 0, 1, true},        {"update", 0x13, 0, 0xFFF, false},
                                   {"preventupdate", 0x14, 0, 1, true},      {"vdhdedge", 0x15, 0, 1, true},
                                   {"fieldval", 0x16, 0, 3, true},           {"hblkretime", 0x17, 0, 1, true},
                                   {"clpobpol", 0x20, 0xF, 1, false},        {"pblkpol", 0x30, 0xF, 1, false},
                                   {"hblkmask", 0x43, 0xF, 1, false},        {"h1control", 0x60, 0x1001, 0x1DF6, true},
                                   {"rgcontrol", 0x61, 0x801, 0x1DF6, true}, {"drvcontrol", 0x62, 0, 0x7FFF, true},
                                   {"sampcontrol", 0x63, 0x24, 0xEDB, true}, {"doutphase", 0x64, 0, 0x3B, true},
                                   {"vgagain", 0xE8, 0, 0xFF8, false}};
    size_t count = sizeof single / sizeof *single;
    memcpy(map, single, sizeof single);
    const char *const signals[] = {"clpob", "pblk", "hblk"};
    for (unsigned s = 0; s < 3; s++) {
        const unsigned first = s < 2 ? 0x21 + 0x10 * s : 0x44, pairs = s < 2 ? 4 : 12;
        for (unsigned i = 0; i < pairs + 4; i++) {
            entry *e = &map[count++];
            *e = (entry){"", first + i, 0xFFFFFF, 0x923456, false};
            if (i < pairs && s < 2) snprintf(e->name, sizeof e->name, "%stog_%u", signals[s], i);
            if (i < pairs && s == 2) snprintf(e->name, sizeof e->name, "hblktog%u_%u", 12 + i % 3 * 22, i / 3);
            if (i >= pairs) *e = (entry){"", first + i, i == pairs ? 0 : 0xFFF, 0xE4, false};
            if (i == pairs) snprintf(e->name, sizeof e->name, "%ssptr", signals[s]);
            if (i > pairs) snprintf(e->name, sizeof e->name, "%sscp%u", signals[s], i - pairs);
        }
    }
    return count;
}

static double content(rig *r, const char *channel, const char *name) {
    char key[64];
    snprintf(key, sizeof key, "registers.%s.%.30s", channel, name);
    return setting(r, key);
}

/* Lines of 100 pixels, long enough for a write. Returns the time of the HD edge. */
static afe_time add_line(rig *r, bool new_field, double cds) {
    if (r->pixel == 0) rig_pixels(r, LINE, cds);
    const afe_time start = r->next;
    if (new_field) rig_wave(r, AFE_VD, start, 2 * r->shape.period, "_-");
    rig_pulse(r, AFE_HD, 2, cds);
    rig_pixels(r, LINE - 2, cds);
    return start;
}

TEST(every_register_has_its_address_its_default_and_its_moment) {
    entry map[64];
    const size_t count = register_map(map);
    for (size_t i = 0; i < 2 * count; i++) {
        const entry *e = &map[i / 2];
        const char *own = i % 2 ? "b" : "a", *other = i % 2 ? "a" : "b";
        rig *r = rig_open_bare(AD9942, e->address == TGCORE_RSTB ? "" : "registers.tgcore_rstb=1");
        rig_set(r, "seed=%u", e->address);
        rig_use_channel(r, (int)(i % 2));
        expect_equal(r, content(r, own, e->name), e->reset);
        const afe_time load = rig_write(r, e->address, e->other), field = add_line(r, true, 0);
        rig_run_to(r, load + 1);
        expect_equal(r, content(r, own, e->name), e->at_sl ? e->other : e->reset);
        rig_run_to(r, field - 1);
        expect_equal(r, content(r, own, e->name), e->at_sl ? e->other : e->reset);
        rig_run_to(r, field + 1);
        expect_equal(r, content(r, own, e->name), e->other);
        expect_equal(r, content(r, other, e->name), e->reset);
        expect_equal(r, r->writes[0].channel, i % 2);
        expect_equal(r, r->writes[0].deferred, !e->at_sl);
        assert_string_equal(r->writes[0].name, e->name);
        expect_equal(r, check_of(r, "reserved_bits")->violations, 0);
        rig_close_all(NULL);
    }
}

TEST(every_other_address_is_a_test_register_or_an_error) {
    entry map[64];
    const size_t count = register_map(map);
    for (unsigned address = 0; address < 256; address++) {
        bool named = address == SW_RST;
        for (size_t i = 0; i < count; i++) named = named || map[i].address == address;
        if (named) continue;
        const bool test = address == 1 || address == 4 || address == 5 || (address >= 0x18 && address <= 0x1A) ||
                          (address >= 0x40 && address <= 0x42);
        for (uint32_t value = 0; value <= 1; value++) {
            rig *r = rig_open(AD9942, "seed=%u checks.severity.write_lost=off", address);
            rig_write(r, address, value);
            rig_end(r);
            const char *as_test = value == (address == 0x42) ? "" : "reserved_bits=1";
            expect_violations(r, test ? as_test : "serial_address=1");
        }
        rig_close_all(NULL);
    }
}

TEST(test_bits_inside_registers_are_reported) {
    const uint32_t writes[][2] = {{0, 0x2C4}, {0, 0x4C4}, {0, 0x8C4}, {3, 1}, {3, 2}, {VGAGAIN, 1}, {VGAGAIN, 4}};
    for (size_t i = 0; i < sizeof writes / sizeof *writes; i++) {
        rig *r = rig_open(AD9942, "checks.severity.write_lost=off");
        rig_write(r, writes[i][0], writes[i][1]);
        rig_end(r);
        expect_violations(r, "reserved_bits=1");
    }
}

TEST(each_named_field_is_where_the_sheet_puts_it) {
    const struct {
        const char *setting, *reg;
        int word;
    } fields[] = {{"pwrdown=3", "oprmode", 0x007},
                  {"clpenable=0", "oprmode", 0},
                  {"clpspeed=1", "oprmode", 0x00C},
                  {"fastupdate=1", "oprmode", 0x014},
                  {"pblk_lvl=1", "oprmode", 0x024},
                  {"oprmode.must_be_three=3", "oprmode", 0x0C4},
                  {"dcbyp=1", "oprmode", 0x104},
                  {"doutdisable=1", "ctlmode", 0x0C},
                  {"doutlatch=1", "ctlmode", 0x14},
                  {"grayencode=1", "ctlmode", 0x24},
                  {"vga_gain=511", "vgagain", 0xFF8},
                  {"clpobtog_2.toggle1=5", "clpobtog_2", 0xFFF005},
                  {"pblktog_1.toggle2=5", "pblktog_1", 0x005FFF}};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        rig *r = rig_open_bare(AD9942, "");
        rig_set(r, "registers.%s", fields[i].setting);
        expect_equal(r, content(r, "a", fields[i].reg), fields[i].word);
        expect_equal(r, content(r, "b", fields[i].reg), fields[i].word);
    }
}

TEST(the_address_increments_after_each_24_bits) {
    rig *r = rig_open(AD9942, "");
    rig_frame(r, "01000110 111000000000000000000000 100000000001000000000000 101000000000000000000000");
    rig_end(r);
    expect_equal(r, content(r, "a", "drvcontrol"), 7);
    expect_equal(r, content(r, "a", "sampcontrol"), 0x801);
    expect_equal(r, content(r, "a", "doutphase"), 5);
    expect_clean(r);
}

TEST(a_deferred_write_waits_for_line_update_of_a_field) {
    rig *r = rig_open(AD9942, "registers.update=2");
    afe_time lines[8];
    for (int i = 0; i < 8; i++) lines[i] = add_line(r, i % 4 == 0, 0.1);
    rig_write_at(r, lines[1] - ns(100), CLAMP_LEVEL, 1);
    rig_write_at(r, lines[2] - ns(100), CLAMP_LEVEL, 2);
    rig_write_at(r, lines[3] - ns(100), CLAMP_LEVEL, 3);
    const int levels[] = {128, 128, 2, 2, 2, 2, 3, 3};
    for (int i = 0; i < 8; i++) {
        rig_run_to(r, lines[i] + 1);
        expect_equal(r, content(r, "a", "clamp_level"), levels[i]);
    }
}

TEST(a_deferred_gain_reaches_the_pixels_at_the_hd_edge) {
    rig *r = rig_open(AD9942, "");
    add_line(r, true, 0.1);
    rig_write(r, VGAGAIN, 171 << 3);
    rig_end(r);
    expect_equal(r, word_of(r, LINE - 3)->code, ideal_code(r, 0.1));
    r->gain_db = 171 * 0.035;
    expect_equal(r, word_of(r, LINE + 1)->code, ideal_code(r, 0.1));
}

/* Each SL rise comes between a period's DOUT position and its SHD, while that period's word waits for its sample. */
TEST(writes_in_mid_pixel_cost_no_pixel_its_sample) {
    rig *r = rig_open(AD9942, "");
    for (int pixel = 0; pixel < 300; pixel++) rig_pixels(r, 1, 0.05 * (pixel % 7));
    for (int pixel = 80; pixel <= 240; pixel += 80) rig_write_at(r, edge_time(r, pixel) + ns(20), FIELDVAL, 1);
    rig_end(r);
    for (int pixel = 2; pixel < 280; pixel++)
        expect_equal(r, word_of(r, pixel)->code, ideal_code(r, 0.05 * (pixel % 7)));
    expect_clean(r);
}

TEST(preventupdate_keeps_it_waiting) {
    rig *r = rig_open(AD9942, "registers.preventupdate=1");
    afe_time lines[4];
    for (int i = 0; i < 4; i++) lines[i] = add_line(r, i != 2, 0);
    rig_write(r, CLAMP_LEVEL, 7);
    rig_write_at(r, lines[2] - ns(100), PREVENTUPDATE, 0);
    for (int i = 0; i < 4; i++) {
        rig_run_to(r, lines[i] + 1);
        expect_equal(r, content(r, "a", "clamp_level"), i < 3 ? 128 : 7);
    }
}

TEST(a_software_reset_restores_every_default_of_one_channel) {
    entry map[64];
    const size_t count = register_map(map);
    rig *r = rig_open_bare(AD9942, "");
    for (size_t i = 0; i < count; i++) rig_set(r, "registers.%s=%u", map[i].name, map[i].other);
    rig_write(r, SW_RST, 1);
    rig_end(r);
    for (size_t i = 0; i < count; i++) {
        expect_equal(r, content(r, "a", map[i].name), map[i].reset);
        expect_equal(r, content(r, "b", map[i].name), map[i].other);
    }
    expect_equal(r, content(r, "a", "sw_rst"), 0);
}

TEST(fieldval_and_the_spare_bits_of_ctlmode_have_no_effect) {
    rig *twins[2];
    for (int set = 0; set <= 1; set++) {
        rig *r = twins[set] = rig_open(AD9942, "registers.clpobtog_0=%d", 40 << 12 | 10);
        rig_set(r, "checks.severity.undefined_bits=off");
        rig_set(r, "registers.fieldval=%d registers.ctlmode=%d", set ? 2 : 1, set ? 0xFC4 : 0);
        for (int line = 0; line < 6; line++) add_line(r, line % 2, 0.05);
        rig_end(r);
    }
    expect_same_words(twins[1], twins[0]);
    expect_clean(twins[1]);
}

TEST(a_software_reset_forgets_the_writes_that_were_waiting) {
    rig *r = rig_open(AD9942, "");
    rig_write(r, CLAMP_LEVEL, 7);
    rig_write(r, SW_RST, 1);
    rig_write(r, TGCORE_RSTB, 1);
    for (int i = 0; i < 3; i++) add_line(r, i == 2, 0);
    rig_end(r);
    expect_equal(r, content(r, "a", "clamp_level"), 128);
}

TEST(the_sheets_power_up_procedure_runs_clean) {
    const uint32_t steps[][2] = {{SW_RST, 1},   {TGCORE_RSTB, 0},  {TGCORE_RSTB, 1}, {PREVENTUPDATE, 1}, {0x62, 0x36DB},
                                 {0x63, 0xC10}, {OPERATION, 0xC4}, {OUT_CONTROL, 1}, {PREVENTUPDATE, 0}};
    rig *r = rig_open_bare(AD9942, "analog=ideal");
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) rig_write(r, steps[i][0], steps[i][1]);
    afe_time field = 0;
    for (int line = 0; line <= 8; line++) field = add_line(r, line % 4 == 0, 0.1);
    expect_equal(r, pin_at(r, AFE_H2, field - ns(10)), AFE_LOW);
    expect_equal(r, bus_at(r, field - ns(10)), 0);
    expect_equal(r, pin_at(r, AFE_H2, field + 10 * ns(48) - ns(10)), AFE_HIGH);
    expect_equal(r, bus_at(r, field + 20 * ns(48)), ideal_code(r, 0.1));
    rig_end(r);
    expect_clean(r);
}

/* CLPOB stays active, and the black level jumps about so that every code has an error to measure the gain by. */
static int pixels_at_loop_gain(const char *settings, uint32_t new_gain, double gain) {
    rig *r = rig_open(AD9942, "registers.clpobpol=0 %s", settings);
    rig_write_at(r, pixel_time(r, 150), VGAGAIN, new_gain << 3);
    rig_wave(r, AFE_HD, pixel_time(r, 4), 98 * r->shape.period, "_-_-");
    rig_at(r, pixel_time(r, 200), AFE_VD, AFE_LOW);
    for (int pixel = 0; pixel < 620; pixel++) rig_pixels(r, 1, pixel % 2 ? 0.02 : -0.02);
    rig_end(r);
    int count = 0;
    for (int edge = 100; edge < 600; edge++) {
        const double step = word_of(r, edge)->correction - word_of(r, edge - 1)->correction;
        count += fabs(step - gain * (512 - word_at(r, edge)->code)) < 1e-9;
    }
    return count;
}

TEST(clpspeed_multiplies_the_loop_gain_by_4) {
    assert_int_equal(pixels_at_loop_gain("", 10, 1.0 / 256), 500);
    assert_int_equal(pixels_at_loop_gain("registers.clpspeed=1", 10, 4.0 / 256), 500);
}

TEST(fastupdate_multiplies_it_by_16_for_256_pixels_after_a_gain_change) {
    assert_int_equal(pixels_at_loop_gain("registers.fastupdate=1", 10, 16.0 / 256), 256);
    assert_int_equal(pixels_at_loop_gain("registers.fastupdate=1", 10, 1.0 / 256), 500 - 256);
    assert_int_equal(pixels_at_loop_gain("registers.fastupdate=1 registers.clpspeed=1", 10, 16.0 / 256), 256);
    assert_int_equal(pixels_at_loop_gain("registers.fastupdate=1", 0, 1.0 / 256), 500);
}

static void keep_reference(void *user, const afe_change *change) {
    if (change->kind == AFE_CHANGE_REFERENCE) *(double *)user = change->restored;
}

TEST(dcbyp_opens_the_restore_switch_during_pblk) {
    for (int bypass = 0; bypass <= 1; bypass++) {
        rig *r = rig_open(AD9942, "registers.dcbyp=%d registers.pblktog_0=%d params.coupling_c=200pF", bypass,
                          60 << 12 | 20);
        double pin = 0;
        afe_on_change(r->chip, keep_reference, &pin);
        rig_pixels(r, 4, 0);
        rig_pulse(r, AFE_HD, 7 + 10, 0);
        r->reference += 1;
        rig_pixels(r, 60, 0);
        rig_end(r);
        expect_near(r, pin, 1.5 + exp(-12.0 / 1000 * (bypass ? 20 : 60)), 1e-9);
    }
}

TEST(the_two_channels_keep_their_own_clocks_and_registers) {
    rig *r = rig_open(AD9942, "registers.b.vga_gain=171");
    rig_draw(r, .ccd = "...123..............");
    const pixel_shape a_shape = r->shape;
    const afe_time a_next = r->next;
    rig_period(r, ns(31));
    rig_use_channel(r, 1);
    rig_draw(r, .ccd = ".....987............");
    rig_end(r);
    r->gain_db = 171 * 0.035;
    expect_words(r, 14, "..987.");
    r->channel = 0;
    r->shape = a_shape;
    r->next = a_next;
    r->gain_db = 0;
    expect_words(r, 14, "123...");
    expect_clean(r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(every_register_has_its_address_its_default_and_its_moment),
        CHIP_TEST(every_other_address_is_a_test_register_or_an_error),
        CHIP_TEST(test_bits_inside_registers_are_reported),
        CHIP_TEST(each_named_field_is_where_the_sheet_puts_it),
        CHIP_TEST(the_address_increments_after_each_24_bits),
        CHIP_TEST(a_deferred_write_waits_for_line_update_of_a_field),
        CHIP_TEST(a_deferred_gain_reaches_the_pixels_at_the_hd_edge),
        CHIP_TEST(writes_in_mid_pixel_cost_no_pixel_its_sample),
        CHIP_TEST(preventupdate_keeps_it_waiting),
        CHIP_TEST(a_software_reset_restores_every_default_of_one_channel),
        CHIP_TEST(fieldval_and_the_spare_bits_of_ctlmode_have_no_effect),
        CHIP_TEST(a_software_reset_forgets_the_writes_that_were_waiting),
        CHIP_TEST(the_sheets_power_up_procedure_runs_clean),
        CHIP_TEST(clpspeed_multiplies_the_loop_gain_by_4),
        CHIP_TEST(fastupdate_multiplies_it_by_16_for_256_pixels_after_a_gain_change),
        CHIP_TEST(dcbyp_opens_the_restore_switch_during_pblk),
        CHIP_TEST(the_two_channels_keep_their_own_clocks_and_registers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
