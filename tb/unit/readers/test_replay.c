/* afesim run --timing, from the file to the codes. */
#include "tb/unit/support/traces.h"

#include "models/base/fault.h"

/* 25 MHz, in ns. CCDIN is 1.5 V at the reference sample and 1.25 V at the data sample.
 *
 *             0    10   20   30  35  40
 *   SHP       \____/
 *   SHD                 \____/
 *   DATACLK          \___________/
 */
static const struct {
    int at, shp, shd, dataclk;
    const char *ccdin;
} pixel[] = {{0, 0, 1, 1, "1.5"},   {10, 1, 1, 1, "1.5"},  {15, 1, 1, 0, "1.5"},
             {20, 1, 0, 0, "1.25"}, {30, 1, 1, 0, "1.25"}, {35, 1, 1, 1, "1.25"}};

enum { PIXELS = 40 };
static const char worked_code[] = "1070"; /* the AD9944 at its lowest gain, for 0.25 V */

static FILE *begin_dump(const char *path, const char *declarations) {
    FILE *to = fopen(path, "w");
    assert_non_null(to);
    fprintf(to, "$timescale 1ns $end\n$scope module tb $end\n%s\n$upscope $end\n$enddefinitions $end\n", declarations);
    return to;
}

static const char all_pins[] = "$var wire 1 p shp $end $var wire 1 d shd $end $var wire 1 k dataclk $end "
                               "$var real 64 v ccdin $end $var reg 3 c ctrl [2:0] $end";

static void dump_pixels(FILE *to, int first, int end) {
    for (int n = first; n < end; n++)
        for (size_t i = 0; i < AFE_COUNT(pixel); i++)
            fprintf(to, "#%d\n%dp\n%dd\n%dk\nr%s v\nb%d%d%d c\n", 40 * n + pixel[i].at, pixel[i].shp, pixel[i].shd,
                    pixel[i].dataclk, pixel[i].ccdin, pixel[i].shp, pixel[i].shd, !pixel[i].dataclk);
}

static void write_dump(const char *path, const char *declarations) {
    FILE *to = begin_dump(path, declarations);
    dump_pixels(to, 0, PIXELS);
    fclose(to);
}

#define RUN "afesim run --chip ad9944 --set analog=ideal -o codes.csv --json result.json "

/* The run passes with no violation, and every valid word is the worked number. */
static void assert_worked(const char *command, int words) {
    const outcome *got = shell("%s", command);
    if (got->status != 0) fail_msg("%s\n%s%s", command, got->out, got->err);
    char *text = read_text("result.json");
    json_t *result = parse_json(text), *check = NULL;
    const char *id = NULL;
    assert_int_equal(number_at(result, "words"), words);
    json_object_foreach(member(result, "checks"), id, check) {
        if (number_at(check, "violations") != 0) fail_msg("%s is violated", id);
    }
    json_decref(result);
    free(text);
    assert_string_equal(shell("tail -n +2 codes.csv | grep -v X | cut -d, -f4 | uniq | tr -d '\\n'")->out, worked_code);
}

static void a_file_gzip_and_a_pipe_give_the_worked_number(void **state) {
    (void)state;
    write_dump("a.vcd", all_pins);
    assert_worked(RUN "--timing a.vcd", PIXELS);
    assert_worked("gzip -fk a.vcd && " RUN "--timing a.vcd.gz", PIXELS);
    assert_worked("cat a.vcd | " RUN "--timing -", PIXELS);
    assert_worked("sed 's/1ns/1ps/' a.vcd | " RUN "--timing - --set timing.timescale=1ns", PIXELS);
}

static void pins_come_from_bus_bits_and_constants(void **state) {
    (void)state;
    write_dump("a.vcd", all_pins);
    assert_worked(RUN "--timing a.vcd --pin 'shp=ctrl[2]' --pin 'shd=ctrl[1]' --pin 'dataclk=~ctrl[0]' --pin pblk=1",
                  PIXELS);
    const outcome *got = shell(RUN "--timing a.vcd --pin 'dataclk=~ctrl[0]' --pin pblk=0");
    assert_contains(got->out, "~tb.ctrl[0]");
    assert_string_equal(shell("tail -n 1 codes.csv | cut -d, -f4-6")->out, "0,0,B\n");
}

static void a_capture_gives_pins_and_the_analog_input(void **state) {
    (void)state;
    FILE *to = fopen("a.csv", "w");
    fputs("Time (ns),SHP,SHD,DATACLK,CCDIN (V)\n", to);
    for (int n = 0; n < PIXELS; n++)
        for (size_t i = 0; i < AFE_COUNT(pixel); i++)
            fprintf(to, "%d,%d,%d,%d,%s\n", 40 * n + pixel[i].at - 500, pixel[i].shp, pixel[i].shd, pixel[i].dataclk,
                    pixel[i].ccdin);
    fclose(to);
    assert_worked(RUN "--timing a.csv", PIXELS);
    assert_worked(RUN "--timing a.csv --ccd a.csv --set ccd.signal=CCDIN", PIXELS);
}

static void a_gap_raises_no_violation(void **state) {
    (void)state;
    FILE *to = begin_dump("a.vcd", all_pins);
    dump_pixels(to, 0, PIXELS);
    fprintf(to, "#%d\n0p\nr1.5 v\n#%d\n$dumpoff\nxp\nxd\nxk\nrNaN v\nbx c\n$end\n", 40 * PIXELS, 40 * PIXELS + 2);
    fprintf(to, "#3999\n$dumpon\n1p\n1d\n1k\nr1.5 v\n$end\n");
    dump_pixels(to, 100, 100 + PIXELS);
    fclose(to);
    assert_worked(RUN "--timing a.vcd --pin clpob=1", 2 * PIXELS);
    assert_contains(shell("cat result.json")->out, "$dumpoff at 1.602 us");
}

static void a_cut_dump_is_used_up_to_the_cut(void **state) {
    (void)state;
    write_dump("a.vcd", all_pins);
    assert_worked("sed '/^#1200$/q' a.vcd | head -c -2 | " RUN "--timing -", 30);
    assert_contains(shell("cat result.json")->out, "cut off in mid-line");
}

static void missing_pins_are_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"$var wire 1 p shp $end", "a.vcd:5: no signal for shd and dataclk, which this mode needs as well as shp"},
        {"$var wire 1 p clk $end", "a.vcd:5: no signal is named like the ad9944's pixel clocks (shp, shd and dataclk)"},
        {"$var wire 1 p clk $end $var wire 1 d q $end", "the file has 'clk', 'q'; bind each with --pin shp=SIGNAL"},
        {"$var wire 1 p sl $end $var wire 1 d sck $end", "no signal for sdata, which the serial port needs"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        write_dump("a.vcd", cases[i][0]);
        const outcome *got = shell(RUN "--timing a.vcd");
        assert_int_equal(got->status, 2);
        assert_contains(got->err, cases[i][1]);
    }
}

static void the_sensor_model_needs_its_clocks(void **state) {
    (void)state;
    write_dump("a.vcd", all_pins);
    const outcome *got = shell(RUN "--timing a.vcd --set sensor.scene=flat");
    assert_int_equal(got->status, 2);
    assert_contains(got->err, "no signal for rg and h1, which the sensor model needs");
}

static void the_mode_decides_which_clocks_are_needed(void **state) {
    (void)state;
    write_dump("a.vcd", "$var wire 1 k dataclk $end $var real 64 v aux2in $end");
    assert_contains(shell("afesim run --chip ad9845b --timing a.vcd")->err, "no signal for shp and shd");
    assert_int_equal(shell("afesim run --chip ad9845b --timing a.vcd --set registers.operation=0x82")->status, 0);
}

static void the_serial_pins_alone_are_a_run(void **state) {
    (void)state;
    FILE *to = begin_dump("a.vcd", "$var wire 1 l sl $end $var wire 1 k sck $end $var wire 1 d sdata $end");
    const unsigned frame = 512 << 4 | 3;
    fputs("#0 1l 0k 0d #100 0l\n", to);
    for (int bit = 0; bit < 16; bit++)
        fprintf(to, "#%d 0k %ud #%d 1k\n", 200 + 200 * bit, frame >> bit & 1, 300 + 200 * bit);
    fputs("#3500 1l\n", to);
    fclose(to);
    const outcome *got = shell("afesim run --chip ad9944 --timing a.vcd --set start=warm --json -");
    assert_int_equal(got->status, 0);
    json_t *result = parse_json(got->out);
    assert_int_equal(number_at(result, "registers.vga_gain"), 512);
    json_decref(result);
}

static void one_channel_of_two_is_a_run(void **state) {
    (void)state;
    write_dump("a.vcd", "$var wire 1 k cli_b $end");
    const outcome *got = shell("afesim run --chip ad9942 --timing a.vcd");
    assert_int_not_equal(got->status, 2);
    assert_contains(got->out, "no signal for hd_b and vd_b: left open");
}

static void a_trace_with_no_edges_does_not_pass(void **state) {
    (void)state;
    fclose(begin_dump("a.vcd", all_pins));
    assert_int_equal(shell(RUN "--timing a.vcd")->status, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_gzip_and_a_pipe_give_the_worked_number),
        cmocka_unit_test(pins_come_from_bus_bits_and_constants),
        cmocka_unit_test(a_capture_gives_pins_and_the_analog_input),
        cmocka_unit_test(a_gap_raises_no_violation),
        cmocka_unit_test(a_cut_dump_is_used_up_to_the_cut),
        cmocka_unit_test(missing_pins_are_named),
        cmocka_unit_test(the_sensor_model_needs_its_clocks),
        cmocka_unit_test(the_mode_decides_which_clocks_are_needed),
        cmocka_unit_test(the_serial_pins_alone_are_a_run),
        cmocka_unit_test(one_channel_of_two_is_a_run),
        cmocka_unit_test(a_trace_with_no_edges_does_not_pass),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
