/* The scenarios in tb/scenarios. Each holds its own bounds, so each is also run with a mistake that they must catch. */
#include "tb/unit/support/program.h"

#include "stimuli/image/image.h"

#define SCENARIO(name) "\"$SOURCE_DIR\"/tb/scenarios/" name ".yaml "

static void assert_meets_its_expectations(json_t *result) {
    size_t i = 0;
    json_t *expectation = NULL;
    json_array_foreach(member(result, "expectations"), i, expectation) {
        if (!json_is_true(member(expectation, "passed"))) fail_msg("%s", text_at(expectation, "message"));
    }
    assert_true(i >= 2);
}

static void assert_clean(const char *arguments) {
    assert_meets_its_expectations(run_result(0, arguments));
    assert_contains(shell("afesim run %s", arguments)->out, "\nPASS\n");
}

static void assert_caught(const char *arguments, const char *reason) {
    assert_contains(text_at(run_result(1, arguments), "reason"), reason);
}

/* One pixel of a 640 x 480 picture, as a share of the ADC's range. */
static double pixel(const char *path, size_t column, size_t row) {
    afe_image image;
    afe_fault fault;
    if (!afe_image_read(path, &image, &fault)) fail_msg("%s", fault.text);
    assert_true(image.width == 640 && image.height == 480);
    const double share = image.sample[row * image.width + column] / 65535.0;
    free(image.sample);
    return share;
}

static void the_demo_shows_the_chart(void **state) {
    (void)state;
    assert_clean(SCENARIO("demo") "-o demo.png");
    /* The grid's line is columns 39 and 40, at 0.8 of white on 0.3. */
    assert_near(pixel("demo.png", 38, 20), (128 + 0.3 * 3157) / 4096, 0.02);
    assert_near(pixel("demo.png", 39, 20), (128 + 0.8 * 3157) / 4096, 0.02);
    assert_near(pixel("demo.png", 41, 20), (128 + 0.3 * 3157) / 4096, 0.02);
    assert_caught(SCENARIO("demo") "--set params.clamp_gain=1/512", "settle.by_line");
    assert_caught(SCENARIO("demo") "--set registers.vga_gain=129", "codes.disc");
}

static void a_misplaced_shd_shows_the_damage_and_names_the_cause(void **state) {
    (void)state;
    json_t *result = run_result(1, SCENARIO("demo_shd_misplaced"));
    assert_meets_its_expectations(result);
    assert_near(number_at(result, "checks.tS2.worst"), 17.2 - 10, 1e-9);
    assert_contains(text_at(result, "checks.sample_window.first.0.message"), "SHD samples 3.3 ns before");
}

static void the_pxga_balances_a_bayer_scene(void **state) {
    (void)state;
    assert_clean(SCENARIO("ad9845b_white_balance"));
    assert_caught(SCENARIO("ad9845b_white_balance") "--set registers.pxga_gain3=17", "codes.disc.noise");
    assert_caught(SCENARIO("ad9845b_white_balance") "--set registers.steering=6", "codes.disc.noise");
}

static void aux2_holds_the_sync_tip_at_the_clamp_level(void **state) {
    (void)state;
    assert_clean(SCENARIO("ad9845b_video"));
    assert_clean(SCENARIO("ad9845b_video") "--set video.offset=2V");
    assert_caught(SCENARIO("ad9845b_video") "--set registers.clamp_level=66", "codes.sync_tip");
}

static void the_ad9942_comes_up_through_its_serial_pins(void **state) {
    (void)state;
    assert_clean(SCENARIO("ad9942_example_ccd") "-o picture.png");
    assert_near(pixel("picture.png", 320, 80), (512 + 0.9 * 13000) / 16384, 0.02);
    assert_near(pixel("picture_b.png", 320, 80), (512 + 3 * 13065 / 7.0) / 16384, 0.02);
    json_t *result = run_result(0, SCENARIO("ad9942_example_ccd"));
    assert_string_equal(text_at(result, "writes.0.register"), "sw_rst");
    assert_near(number_at(result, "clamp.lines"), 10 + 480 + 2, 0);
    /* On each channel, 12 black lines of 4 + 640 + 48 pixels, and 480 of 48. */
    assert_near(number_at(result, "checks.clamp_on_light.evaluated"), 2 * (12 * 692 + 480 * 48), 0);
    assert_caught(SCENARIO("ad9942_example_ccd") "--set registers.b.shd_position=24", "codes.white_bar");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_demo_shows_the_chart),
        cmocka_unit_test(a_misplaced_shd_shows_the_damage_and_names_the_cause),
        cmocka_unit_test(the_pxga_balances_a_bayer_scene),
        cmocka_unit_test(aux2_holds_the_sync_tip_at_the_clamp_level),
        cmocka_unit_test(the_ad9942_comes_up_through_its_serial_pins),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
