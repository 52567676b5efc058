/* Power-on, standby and shutdown. The pixel clock is slow here, so that milliseconds take few pixels. */
#include "tb/unit/support/rig/rig.h"

enum { PIXELS_A_MS = 100 };

static rig *slowly(rig *r) {
    rig_period(r, AFE_MS / PIXELS_A_MS);
    rig_use_channel(r, 0);
    r->reference = 1.5;
    return r;
}

/* No word that leaves in the span is valid; pixels converted after it are. */
static void expect_invalid(rig *r, int from, int to) {
    for (int edge = from; edge < to; edge++)
        expect_equal(r, word_at(r, edge)->flags & AFE_WORD_INVALID, AFE_WORD_INVALID);
    for (int pixel = to + 1; pixel < to + 5; pixel++) expect_equal(r, word_of(r, pixel)->flags & AFE_WORD_INVALID, 0);
}

TEST(after_a_cold_start_words_are_invalid_for_a_time) {
    EACH_CLOCKED_PART(part) {
        rig *r = slowly(rig_open(part, "start=cold"));
        const int recovered = (part == AD9845B ? 15 : 1) * PIXELS_A_MS - 1;
        rig_pixels(r, recovered + 20, 0.1);
        rig_end(r);
        expect_invalid(r, 0, recovered);
        expect_clean(r);
    }
}

TEST(after_a_cold_start_writes_are_ignored_for_1_ms) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "start=cold");
        rig_write_at(r, AFE_MS - 1, CLAMP_LEVEL, 7);
        rig_write(r, part->vga_gain, 9);
        rig_end(r);
        expect_equal(r, setting(r, "registers.clamp_level"), 128);
        expect_equal(r, setting(r, "registers.vga_gain"), 9);
        expect_equal(r, r->writes[0].applied, false);
        expect_equal(r, r->writes[1].applied, true);
        expect_violations(r, "power_on_write=1");
        expect_equal(r, first_violation(r, "power_on_write")->severity, AFE_ERROR);
    }
}

TEST(the_ad9942_takes_writes_at_once_however_it_starts) {
    const char *const starts[] = {"start=cold", "start=warm", ""};
    for (size_t i = 0; i < 3; i++) {
        rig *r = rig_open_bare(AD9942, starts[i]);
        rig_write(r, 0x64, 5);
        rig_end(r);
        expect_equal(r, setting(r, "registers.doutphase"), 5);
        expect_clean(r);
    }
}

TEST(a_warm_start_takes_an_early_write_in_silence) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open(part, "start=warm");
        rig_write(r, CLAMP_LEVEL, 7);
        rig_end(r);
        expect_equal(r, setting(r, "registers.clamp_level"), 7);
        expect_clean(r);
    }
}

TEST(with_no_start_given_an_early_write_works_and_is_a_warning) {
    EACH_CLOCKED_PART(part) {
        rig *r = rig_open_bare(part, part->setup);
        rig_pixels(r, 20, 0);
        rig_write_at(r, AFE_MS - 1, CLAMP_LEVEL, 7);
        rig_write(r, part->vga_gain, 9);
        rig_end(r);
        expect_equal(r, word_of(r, 0)->flags, 0);
        expect_equal(r, setting(r, "registers.clamp_level"), 7);
        expect_violations(r, "power_on_write=1");
        expect_equal(r, afe_violations(r->chip, AFE_WARNING), 1);
        expect_equal(r, afe_violations(r->chip, AFE_ERROR), 0);
    }
}

static void expect_sleep(const sheet *part, uint32_t mode, int recovery_ms) {
    rig *r = slowly(rig_open(part, ""));
    const int awake = 60 + recovery_ms * PIXELS_A_MS;
    rig_pixels(r, awake + 20, 0.1);
    rig_write_at(r, pixel_time(r, 20), OPERATION, mode);
    rig_write_at(r, pixel_time(r, 40), part->control, 0);
    rig_write_at(r, pixel_time(r, 60), OPERATION, part->operation);
    rig_end(r);
    expect_words(r, 15, "22222");
    /* The AD9942's timing core stops in total power-down, so it gives no words until it wakes. */
    expect_invalid(r, part == AD9942 && mode != part->standby ? 61 : 21 + part->latency, awake);
    expect_words(r, awake + 1 + part->latency, "2222");
    expect_equal(r, r->writes[1].applied, true);
    expect_clean(r);
}

TEST(words_are_invalid_in_standby_and_for_1_ms_after) { EACH_PART(part) expect_sleep(part, part->standby, 1); }

TEST(words_are_invalid_in_shutdown_and_for_3_ms_after) {
    EACH_PART(part) expect_sleep(part, part->shutdown, 3);
    expect_sleep(AD9942, 0xC7, 3);
}

TEST(stby_high_is_a_shutdown) {
    rig *r = slowly(rig_open(AD9845B, ""));
    rig_pixels(r, 400, 0.1);
    rig_wave(r, AFE_STBY, 0, pixel_time(r, 19), "_--_");
    rig_write_at(r, pixel_time(r, 40), CLAMP_LEVEL, 7);
    rig_end(r);
    expect_words(r, 14, "22222");
    expect_invalid(r, 19 + 9, 59 + 3 * PIXELS_A_MS);
    expect_equal(r, setting(r, "registers.clamp_level"), 7);
    expect_clean(r);
}

TEST(stby_high_from_the_start_keeps_the_chip_down_and_floating_does_not) {
    const afe_level levels[] = {AFE_HIGH, AFE_Z, AFE_X};
    for (size_t i = 0; i < 3; i++) {
        rig *r = rig_open(AD9845B, "");
        rig_at(r, 0, AFE_STBY, levels[i]);
        rig_pixels(r, 14, 0.1);
        rig_end(r);
        expect_words(r, 9, levels[i] == AFE_HIGH ? "XXXXX" : "22222");
    }
}

TEST(a_standby_after_shutdown_does_not_shorten_the_recovery) {
    rig *r = slowly(rig_open(AD9845B, ""));
    rig_pixels(r, 400, 0.1);
    rig_write_at(r, pixel_time(r, 20), OPERATION, AD9845B->shutdown);
    rig_write_at(r, pixel_time(r, 30), OPERATION, AD9845B->operation);
    rig_write_at(r, pixel_time(r, 40), OPERATION, AD9845B->standby);
    rig_write_at(r, pixel_time(r, 50), OPERATION, AD9845B->operation);
    rig_end(r);
    expect_invalid(r, 30, 30 + 3 * PIXELS_A_MS);
}

TEST(the_loop_holds_while_the_chip_is_down) {
    EACH_CLOCKED_PART(part) {
        rig *r = slowly(rig_open(part, ""));
        rig_pulse(r, AFE_CLPOB, 30, 0.04);
        rig_pixels(r, 30, 0.04);
        rig_write_at(r, r->next, OPERATION, part->standby);
        rig_pixels(r, 5, 0.04);
        rig_pulse(r, AFE_CLPOB, 40, 0.3);
        rig_pixels(r, 15, 0.04);
        rig_write_at(r, r->next, OPERATION, part->operation);
        const int awake = rig_pixels(r, PIXELS_A_MS + 20, 0.04) + PIXELS_A_MS + 2;
        rig_end(r);
        assert_true(word_of(r, 45)->correction < -1);
        expect_equal(r, word_of(r, awake)->correction, word_of(r, 45)->correction);
        expect_equal(r, word_of(r, awake)->code, word_of(r, 45)->code);
        expect_equal(r, r->lines[1].valid, false);
        expect_equal(r, r->lines[1].loop_gain, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(after_a_cold_start_words_are_invalid_for_a_time),
        CHIP_TEST(after_a_cold_start_writes_are_ignored_for_1_ms),
        CHIP_TEST(the_ad9942_takes_writes_at_once_however_it_starts),
        CHIP_TEST(a_warm_start_takes_an_early_write_in_silence),
        CHIP_TEST(with_no_start_given_an_early_write_works_and_is_a_warning),
        CHIP_TEST(words_are_invalid_in_standby_and_for_1_ms_after),
        CHIP_TEST(words_are_invalid_in_shutdown_and_for_3_ms_after),
        CHIP_TEST(stby_high_is_a_shutdown),
        CHIP_TEST(stby_high_from_the_start_keeps_the_chip_down_and_floating_does_not),
        CHIP_TEST(a_standby_after_shutdown_does_not_shorten_the_recovery),
        CHIP_TEST(the_loop_holds_while_the_chip_is_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
