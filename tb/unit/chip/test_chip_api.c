/* The C API's own promises: refusals that change nothing, the record of each check, and the listeners. */
#include "tb/unit/support/rig/rig.h"

#define expect_refused(r, call, cause)                                                                                 \
    do {                                                                                                               \
        expect_equal(r, call, AFE_INVALID);                                                                            \
        assert_contains(afe_error((r)->chip), cause);                                                                  \
    } while (0)

TEST(parts_are_listed_and_found_in_any_letter_case) {
    size_t count = 0;
    while (afe_part_name(count)) count++;
    assert_int_equal(count, 7);
    afe_chip *chip = NULL;
    assert_int_equal(afe_create("Ad9845B", &chip), AFE_OK);
    afe_destroy(chip);
    assert_int_equal(afe_create("ad9946", &chip), AFE_INVALID);
    assert_int_equal(afe_create("", &chip), AFE_INVALID);
}

TEST(a_wrong_setting_is_refused_by_name_and_changes_nothing) {
    const struct {
        const char *key, *value, *cause;
    } wrong[] = {
        {"anlog", "ideal", "analog"},
        {"analog", "perfect", "perfect"},
        {"registers.vga_gian", "1", "vga_gain"},
        {"registers.vga_gain", "1024", "1023"},
        {"registers.vga_gain", "-1", "-1"},
        {"registers.vga_gain", "1.5", "1.5"},
        {"registers.vga_gain", "", "number"},
        {"registers.control.gray_code", "2", "gray_code"},
        {"registers.pxga_gain0", "1", "pxga_gain0"},
        {"registers.b.vga_gain", "1", "b.vga_gain"},
        {"params.clamp_gian", "1/64", "clamp_gain"},
        {"params.clamp_gain", "1/0", "1/0"},
        {"params.clamp_gain", "nan", "nan"},
        {"params.tOD", "12", "12"},
        {"params.tOD", "12 V", "12 V"},
        {"params.tOD", "-1 ns", "tOD"},
        {"params.latency", "100000", "latency"},
        {"params.tCLIDLY", "1 ns", "tCLIDLY"},
        {"checks.severity.tS3", "off", "tS3"},
        {"checks.severity.tS2", "fatal", "fatal"},
        {"checks.from", "soon", "soon"},
        {"block", "0", "outside 1 to"},
    };
    rig *r = rig_open(AD9944, "");
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        expect_refused(r, afe_set(r->chip, wrong[i].key, wrong[i].value), wrong[i].cause);
    rig_draw(r, .ccd = "123456789...........");
    rig_end(r);
    expect_words(r, 9, "123456789");
    expect_equal(r, word_at(r, 9)->time, edge_time(r, 9) + ns(9.5));
}

TEST(settings_are_read_back_in_base_units) {
    rig *r = rig_open(AD9944, "params.tOD=12ns registers.vga_gain=0x100");
    expect_near(r, setting(r, "params.tOD"), 12e-9, 1e-20);
    expect_near(r, setting(r, "params.coupling_c"), 0.1e-6, 1e-18);
    expect_equal(r, setting(r, "params.restore_r"), 5000);
    expect_equal(r, setting(r, "params.clamp_gain"), 1.0 / 256);
    expect_equal(r, setting(r, "registers.vga_gain"), 256);
    double value = 0;
    expect_refused(r, afe_get(r->chip, "params.tOX", &value), "tOX");
}

TEST(a_wrong_drive_is_refused_and_changes_nothing) {
    rig *r = rig_open(AD9944, "");
    afe_chip *chip = r->chip;
    const afe_time now = ns(222), later = AFE_MS;
    rig_draw(r, .ccd = "123456789...........");
    rig_run_to(r, now);
    expect_refused(r, afe_set(chip, "registers.vga_gain", "5"), "");
    expect_refused(r, afe_drive(chip, now - 1, AFE_DATACLK, AFE_HIGH), "backwards");
    expect_refused(r, afe_drive_input(chip, now - 1, AFE_CCDIN, 0), "backwards");
    expect_refused(r, afe_advance(chip, now - 1), "backwards");
    expect_refused(r, afe_advance(chip, AFE_TIME_MAX + 1), "time");
    expect_refused(r, afe_drive(chip, AFE_NEVER, AFE_SHP, AFE_LOW), "time");
    expect_refused(r, afe_drive(chip, later, -1, AFE_LOW), "pin");
    expect_refused(r, afe_drive(chip, later, 64, AFE_LOW), "pin");
    expect_refused(r, afe_drive(chip, later, AFE_CLI, AFE_LOW), "");
    expect_refused(r, afe_drive(chip, later, AFE_SHP + AFE_CHANNEL_B, AFE_LOW), "");
    expect_refused(r, afe_drive(chip, later, AFE_SHP, (afe_level)4), "level");
    expect_refused(r, afe_drive_pins(chip, later, AFE_BIT(AFE_PBLK) | AFE_BIT(AFE_CLPDM), 0, 0), "");
    expect_refused(r, afe_drive_input(chip, later, AFE_CCDIN, NAN), "");
    expect_refused(r, afe_drive_input(chip, later, AFE_CCDIN, INFINITY), "");
    expect_refused(r, afe_drive_input(chip, later, AFE_AUX1IN, 1), "input");
    expect_refused(r, afe_drive_input(chip, later, (afe_input)9, 1), "input");
    expect_refused(r, afe_pull_input(chip, AFE_CCDIN_B, NULL, NULL), "input");
    rig_end(r);
    expect_words(r, 9, "123456789");
    expect_clean(r);
    expect_refused(r, afe_drive(chip, later, AFE_SHP, AFE_LOW), "finish");
    afe_finish(chip);
    expect_equal(r, r->word_count[0], 20);
}

TEST(the_ad9942s_internal_clocks_and_outputs_cannot_be_driven) {
    rig *r = rig_open(AD9942, "");
    const afe_pin pins[] = {AFE_SHP, AFE_SHD, AFE_DATACLK, AFE_CLPOB, AFE_PBLK, AFE_HBLK, AFE_H2};
    for (size_t i = 0; i < sizeof pins / sizeof *pins; i++)
        expect_refused(r, afe_drive(r->chip, 0, pins[i], AFE_LOW), "");
}

TEST(a_run_at_the_end_of_time_gives_the_same_words) {
    EACH_PART(part) {
        rig *r = rig_open(part, "");
        r->next = AFE_TIME_MAX - ns(1200);
        rig_draw(r, .ccd = "...456789...........");
        rig_run_to(r, AFE_TIME_MAX);
        afe_finish(r->chip);
        expect_words(r, 3 + part->latency, "456789");
        expect_clean(r);
    }
}

TEST(finishing_acts_on_the_last_instant) {
    rig *r = rig_open(AD9944, "");
    rig_run_to(r, rig_write(r, CLAMP_LEVEL, 7));
    afe_finish(r->chip);
    expect_equal(r, setting(r, "registers.clamp_level"), 7);
}

static rig *with_shd_early(const char *settings, int pixels) {
    rig *r = rig_open(AD9944, "%s", settings);
    r->shape.shd_start = ns(15);
    r->shape.shd = ns(25.5);
    rig_pixels(r, pixels, 0);
    return r;
}

static void count_violation(void *user, const afe_violation *violation) {
    assert_string_equal(violation->check, "tS2");
    ++*(int *)user;
}

TEST(every_violation_is_counted_and_notified_and_the_first_are_kept) {
    rig *r = with_shd_early("registers.clamp_disable=1", 5002);
    int notified = 0;
    afe_on_violation(r->chip, count_violation, &notified);
    rig_end(r);
    expect_violations(r, "tS2=5000");
    expect_equal(r, notified, 5000);
    expect_equal(r, afe_violations(r->chip, AFE_ERROR), 5000);
    const afe_check *check = check_of(r, "tS2");
    expect_equal(r, check->evaluated, 5000);
    assert_in_range(check->kept, 1, 100);
    for (size_t i = 0; i < check->kept; i++) {
        const afe_violation *v = afe_check_violation(check, i);
        expect_equal(r, v->since, pixel_time(r, 2 + (int)i) + ns(10));
        expect_equal(r, v->time, v->since + ns(15.5));
        assert_string_equal(v->message, "SHP to SHD 15.5 ns, minimum 16 ns");
    }
    assert_null(afe_check_violation(check, check->kept));
}

TEST(a_check_can_be_lowered_switched_off_or_started_late) {
    rig *lowered = with_shd_early("checks.severity.tS2=warning", 12);
    rig *off = with_shd_early("checks.severity.tS2=off", 12);
    rig *late = with_shd_early("checks.from=400ns", 12);
    rig_end(lowered);
    rig_end(off);
    rig_end(late);
    expect_equal(lowered, afe_violations(lowered->chip, AFE_WARNING), 10);
    expect_equal(lowered, afe_violations(lowered->chip, AFE_ERROR), 0);
    expect_clean(off);
    expect_violations(late, "tS2=3");
    expect_equal(late, check_of(late, "tS2")->evaluated, 3);
}

TEST(a_limit_can_be_moved) {
    const char *const settings[] = {"checks.limit.tS2=15.5ns", "params.tS2=15.5ns", "checks.limit.tS2=15.501ns"};
    for (size_t i = 0; i < 3; i++) {
        rig *r = with_shd_early(settings[i], 12);
        rig_end(r);
        expect_violations(r, i < 2 ? "" : "tS2=10");
    }
}

TEST(a_check_that_was_never_exercised_shows_it) {
    rig *r = rig_open(AD9944, "");
    rig_pixels(r, 12, 0);
    rig_end(r);
    expect_equal(r, check_of(r, "fSCLK")->evaluated, 0);
    expect_equal(r, check_of(r, "tCOB")->evaluated, 0);
    assert_true(isnan(check_of(r, "fSCLK")->worst));
    expect_equal(r, check_of(r, "tS2")->worst, 20);
    assert_null(afe_check_named(r->chip, "tS3"));
}

static void expect_time_order(void *user, const afe_change *change) {
    afe_time *latest = user;
    assert_true(change->time >= *latest);
    *latest = change->time;
}

TEST(changes_arrive_in_time_order_and_listening_changes_no_word) {
    EACH_PART(part) {
        rig *twins[2];
        afe_time latest = 0;
        for (int listening = 0; listening <= 1; listening++) {
            rig *r = twins[listening] = rig_open(part, "analog=typical");
            if (listening) afe_on_change(r->chip, expect_time_order, &latest);
            rig_pixels(r, 100, 0.2);
            rig_write(r, part->control, part->three_state);
            rig_end(r);
        }
        assert_true(latest >= edge_time(twins[1], 99));
        expect_same_words(twins[1], twins[0]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(parts_are_listed_and_found_in_any_letter_case),
        CHIP_TEST(a_wrong_setting_is_refused_by_name_and_changes_nothing),
        CHIP_TEST(settings_are_read_back_in_base_units),
        CHIP_TEST(a_wrong_drive_is_refused_and_changes_nothing),
        CHIP_TEST(the_ad9942s_internal_clocks_and_outputs_cannot_be_driven),
        CHIP_TEST(a_run_at_the_end_of_time_gives_the_same_words),
        CHIP_TEST(finishing_acts_on_the_last_instant),
        CHIP_TEST(every_violation_is_counted_and_notified_and_the_first_are_kept),
        CHIP_TEST(a_check_can_be_lowered_switched_off_or_started_late),
        CHIP_TEST(a_limit_can_be_moved),
        CHIP_TEST(a_check_that_was_never_exercised_shows_it),
        CHIP_TEST(changes_arrive_in_time_order_and_listening_changes_no_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
