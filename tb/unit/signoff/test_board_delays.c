/* board.delay, board.skew and the receiver, by replay and with the built-in generator. */
#include "tb/unit/support/program.h"

#include "models/base/fault.h"

#define SENSOR SMALL_SENSOR "--set analog=ideal --set timing.frames=2 "

static void write_clocks(void) {
    dump trace = dump_open("t.vcd");
    dump_pixels(&trace, 50);
    dump_close(&trace);
}

/* SHD samples 20 ns after SHP, and tS2 is 16 ns. */
static void a_delay_moves_a_pin_either_way(void **state) {
    (void)state;
    write_clocks();
    json_t *result = run_result(0, "--chip ad9944 --timing t.vcd --set board.delay.shd=-4ns");
    assert_near(number_at(result, "checks.tS2.worst"), 16, 1e-9);
    assert_near(number_at(result, "board.delay_ns.shd"), -4, 1e-9);
    run_result(1, "--chip ad9944 --timing t.vcd --set board.delay.shd=-4.001ns");
    result = run_result(1, "--chip ad9944 --timing t.vcd --set 'board.delay={shp: 3 ns, shd: -1.5 ns}'");
    assert_near(number_at(result, "checks.tS2.worst"), 15.5, 1e-9);
}

static void skew_comes_off_the_margins_between_two_pins_only(void **state) {
    (void)state;
    write_clocks();
    json_t *result = run_result(0, "--chip ad9944 --timing t.vcd --set board.skew=300ps");
    assert_near(number_at(result, "checks.tS2.margin"), 3.7, 1e-9);
    assert_near(number_at(result, "checks.tADC.margin"), 4, 1e-9);
    run_result(0, "--chip ad9944 --timing t.vcd --set board.skew=4ns");
    run_result(1, "--chip ad9944 --timing t.vcd --set board.skew=4.001ns");
}

/* A receiver makes the board pass every edge on by itself, so this compares that with the repeated periods. */
static void delays_give_the_same_codes_on_the_fast_path(void **state) {
    (void)state;
    const outcome *run = shell("run() { afesim run --chip ad9944 -q" SMALL_SENSOR
                               "--set 'board.delay={shd: 1 ns, shp: -2 ns, rg: -2 ns}' \"$@\"; };"
                               "run -o fast.csv && run --set receiver.hold=1ns -o slow.csv && "
                               "cmp fast.csv slow.csv && cut -d, -f4 fast.csv | sort -u | wc -l");
    assert_int_equal(run->status, 0);
    assert_true(atoi(run->out) > 16);
}

/* The data changes tOD = 9.5 ns after each rise of a clock of 40 ns. */
static void setup_and_hold_span_the_round_trip(void **state) {
    (void)state;
    write_clocks();
    json_t *result = run_result(0, "--chip ad9944 --timing t.vcd --set 'board.delay={dataclk: 1 ns, d: 2 ns}' "
                                   "--set 'receiver={clock: dataclk, edge: rising, setup: 27.5 ns, hold: 12.5 ns}'");
    assert_near(number_at(result, "checks.capture_setup.worst"), 40 - 12.5, 1e-9);
    assert_near(number_at(result, "checks.capture_hold.worst"), 12.5, 1e-9);
    result = run_result(1, "--chip ad9944 --timing t.vcd --set 'receiver={edge: falling, setup: 10.501 ns}'");
    assert_near(number_at(result, "checks.capture_setup.worst"), 20 - 9.5, 1e-9);
    assert_near(number_at(result, "checks.capture_hold.violations"), 0, 0);
    result = run_result(1, "--chip ad9944 --timing t.vcd --set receiver.hold=9.501ns");
    assert_true(number_at(result, "checks.capture_hold.violations") > 30);
    result = run_result(1, "--chip ad9944 --timing t.vcd --set receiver.clock=tb.sck");
    assert_contains(text_at(result, "checks.capture_setup.first.0.message"), "has no edge");
}

/* The AD9845B's old word holds for 7.6 ns, and the new one is valid after 13 ns. */
static void hold_ends_before_the_next_word_is_valid(void **state) {
    (void)state;
    json_t *result = run_result(0, "--chip ad9845b --set timing.pixel_clock=25MHz --set receiver.hold=1ns" SENSOR);
    assert_near(number_at(result, "checks.capture_hold.worst"), 7.6, 1e-9);
    assert_near(number_at(result, "checks.capture_setup.worst"), 27, 1e-9);
}

/* A camera of SMALL_SENSOR, whose receiver takes `pixels` words of each lit row, `offset` cycles from the right ones.
 * With the loop off, 250 mV of light and 10 mV of black give 128 + 0.26 V * 10^(5.3/20) * 2048 / V = 1108, and black
 * gives 166. The word of column 8 is captured at edge 8 + 9 + 1. */
static void write_camera(int offset, int pixels) {
    FILE *file = fopen("c.vcd", "w");
    fputs("$timescale 1ns $end $scope module tb $end $var wire 1 p shp $end $var wire 1 d shd $end\n"
          "$var wire 1 k dataclk $end $var wire 1 r rg $end $var wire 1 h h1 $end $var wire 1 H hd $end\n"
          "$var wire 1 V vd $end $scope module rx $end $var wire 1 v valid $end $var wire 12 x pixel [11:0] $end\n"
          "$upscope $end $upscope $end $enddefinitions $end\n#0\n1p\n1d\n0k\n0r\n0h\n0H\n0V\n0v\nb0 x\n",
          file);
    for (int n = 0; n < 2 * 8 * 64; n++) {
        const int t = 40 + 40 * n, column = n % 64, row = n / 64 % 8, taken = column - 10;
        const bool lit_row = row >= 1 && row <= 5;
        const int code = lit_row && taken >= 8 && taken < 24 ? 1108 : 166;
        fprintf(file, "#%d\n0p\n1r\n1h\n%dH\n%dV\n#%d\n0r\n#%d\n1p\n#%d\n0k\n#%d\n0d\n0h\n#%d\n1d\n#%d\n1k\n%dv\nb", t,
                column < 57, row < 7 || column < 57, t + 5, t + 10, t + 15, t + 20, t + 30, t + 35,
                lit_row && taken - offset >= 8 && taken - offset < 8 + pixels);
        for (int bit = 11; bit >= 0; bit--) fputc('0' + (code >> bit & 1), file);
        fputs(" x\n", file);
    }
    fclose(file);
}

static json_t *receive(int status, int offset, int pixels) {
    write_camera(offset, pixels);
    return run_result(status,
                      "--chip ad9944 --timing c.vcd --set analog=ideal --set registers.operation=0x08"
                      " --set sensor.scene=flat --set sensor.full_scale=250mV --set sensor.black=10mV" SMALL_SENSOR
                      "--set 'receiver={clock: dataclk, valid: rx.valid, data: rx.pixel}'");
}

static void received_words_are_the_lit_pixels(void **state) {
    (void)state;
    json_t *result = receive(0, 0, 16);
    assert_near(number_at(result, "checks.capture_data.evaluated"), 2 * 5 * 16, 0);
    assert_near(number_at(result, "raster.first_lit_edge"), 18, 0);
    assert_contains(text_at(receive(1, -1, 16), "checks.capture_data.first.0.message"), "is 1 cycle early");
    assert_contains(text_at(receive(1, 3, 16), "checks.capture_data.first.0.message"), "is 3 cycles late");
    assert_contains(text_at(receive(1, 0, 15), "checks.capture_data.first.0.message"), "10 lit pixels were never");
    assert_contains(text_at(receive(1, 0, 0), "checks.capture_data.first.0.message"), "never high");
    assert_true(number_at(receive(1, 0, 17), "checks.capture_data.violations") > 0);
}

static void hd_and_vd_give_the_raster_with_no_sensor(void **state) {
    (void)state;
    write_camera(0, 16);
    json_t *result = run_result(0, "--chip ad9944 --timing c.vcd --set 'expect.raster={line: 64, frame: 8}'");
    assert_string_equal(text_at(result, "raster.line_by"), "hd");
}

static void wrong_values_are_refused_by_name(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"board.delay.shd=fast", "board.delay.shd"},
        {"board.delay.shx=1ns", "has no pin 'shx'"},
        {"board.delay.d=-10ns", "board.delay.d"},
        {"board.skew=-1ns", "board.skew"},
        {"receiver.edge=up", "receiver.edge"},
        {"receiver.setup=2", "receiver.setup"},
        {"receiver.hold=1V", "receiver.hold"},
        {"receiver.channel=b", "receiver.channel"},
        {"receiver.clock=nowhere", "receiver.clock: c.vcd has no signal"},
        {"receiver.enable=rx.pixel", "receiver.enable: tb.rx.pixel has 12 bits"},
        {"receiver.valid=rx.valid", "go together"},
        {"receiver={valid: rx.valid, data: rx.pixl}", "receiver.data"},
        {"receiver={valid: rx.valid, data: rx.pixel}", "only the sensor model"},
    };
    write_camera(0, 16);
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        char arguments[256];
        snprintf(arguments, sizeof arguments, "run --chip ad9944 --timing c.vcd --set '%s'", cases[i][0]);
        assert_bad_input(arguments, cases[i][1]);
    }
    assert_bad_input("run --chip ad9942 --set board.delay.shp_a=1ns", "inside the ad9942");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_delay_moves_a_pin_either_way),
        cmocka_unit_test(skew_comes_off_the_margins_between_two_pins_only),
        cmocka_unit_test(delays_give_the_same_codes_on_the_fast_path),
        cmocka_unit_test(setup_and_hold_span_the_round_trip),
        cmocka_unit_test(hold_ends_before_the_next_word_is_valid),
        cmocka_unit_test(received_words_are_the_lit_pixels),
        cmocka_unit_test(hd_and_vd_give_the_raster_with_no_sensor),
        cmocka_unit_test(wrong_values_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
