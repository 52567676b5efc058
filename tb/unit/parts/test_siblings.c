/* The AD9824 and AD9945: what sets each apart from the part that it resembles. */
#include "tb/unit/support/exported.h"
#include "tb/unit/support/program.h"

/* Returns the highest code of a flat 0.25 V scene, with the loop off and no noise. */
static int flat_code(const char *options) {
    run_result(0, options);
    size_t count = 0;
    const trace_row *row = read_trace("codes.csv", &count);
    int highest = 0;
    for (size_t i = 0; i < count; i++) highest = row[i].code > highest ? row[i].code : highest;
    return highest;
}

#define FLAT                                                                                                           \
    SMALL_SENSOR "--set analog=ideal --set sensor.scene=flat --set 'sensor.full_scale=0.25 V' --set sensor.black=0 "   \
                 "--set registers.clamp_disable=1 -o codes.csv "

static void the_ad9824_has_14_bits_and_4_lsb_a_clamp_step(void **state) {
    (void)state;
    /* 0.25 V * 10^((3.3 + 77 * 0.0353) / 20) * 8192 + 4 * 128 */
    assert_int_equal(flat_code("--chip AD9824" FLAT "--set registers.vga_gain=77 --set registers.must_be_one=1"), 4607);
}

static void the_ad9945_converts_as_the_ms9945_does(void **state) {
    (void)state;
    /* 0.25 V * 10^((5.3 + 256 * 0.035) / 20) * 2048 + 128 */
    assert_int_equal(flat_code("--chip ad9945" FLAT "--set registers.vga_gain=256"), 2772);
}

#define WARM SMALL_SENSOR "--set start=warm "

static void the_ad9945_needs_its_start_up_word(void **state) {
    (void)state;
    json_t *result = run_result(0, "--chip ad9945" WARM "--set writes.0.frame=0x838D --set 'timing.sck=10 MHz' "
                                   "--set 'timing.pixel_clock=1 MHz'");
    assert_int_equal(number_at(result, "writes.0.address"), 0xD);
    assert_int_equal(number_at(result, "registers.startup"), 0x838);
    assert_int_equal(number_at(result, "checks.reserved_bits.violations"), 0);
    assert_int_equal(number_at(result, "checks.serial_address.violations"), 0);
    assert_int_equal(number_at(result, "checks.required_bits.violations"), 0);

    result = run_result(0, "--chip ad9945" WARM);
    assert_string_equal(text_at(result, "checks.required_bits.severity"), "warning");
    assert_contains(text_at(result, "checks.required_bits.first.0.message"), "0x838");
    result = run_result(0, "--chip ad9945" WARM "--set writes.0.frame=0x830D");
    assert_true(number_at(result, "checks.required_bits.violations") > 0);

    result = run_result(1, "--chip ad9945" WARM "--set writes.0.frame=0x838C");
    assert_contains(text_at(result, "checks.serial_address.first.0.message"), "0x0C");
    result = run_result(1, "--chip ms9945" WARM "--set writes.0.frame=0x838D");
    assert_contains(text_at(result, "checks.reserved_bits.first.0.message"), "--chip ad9945");
}

static void grades_say_whose_data_sheet_a_figure_is_from(void **state) {
    (void)state;
    json_t *result = run_result(0, "--chip ad9945" WARM);
    assert_string_equal(text_at(result, "checks.tS2.grade"), "sibling");
    assert_string_equal(text_at(result, "params.tOD.grade"), "sibling");
    assert_string_equal(text_at(result, "params.clamp_gain.grade"), "assumed");
    assert_string_equal(shell("afesim chips ad9945 --markdown | grep '| documented' | cut -d '`' -f 2")->out,
                        "address\ndata\n");
    assert_string_equal(text_at(run_result(0, "--chip ad9824" WARM), "checks.tINH.grade"), "documented");
    assert_string_equal(text_at(run_result(0, "--chip ad9845b" WARM), "checks.tINH.grade"), "sibling");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ad9824_has_14_bits_and_4_lsb_a_clamp_step),
        cmocka_unit_test(the_ad9945_converts_as_the_ms9945_does),
        cmocka_unit_test(the_ad9945_needs_its_start_up_word),
        cmocka_unit_test(grades_say_whose_data_sheet_a_figure_is_from),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
