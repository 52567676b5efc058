/* afesim settle, on the model's traces and on those of a loop written out here, which stands for a real board. */
#include "afesim/afesim.h"
#include "tb/unit/support/testing.h"

enum { LATENCY = 9, LINE = 60, BLACK_FROM = 30, BLACK = 20, LEVEL = 128 };
#define WINDOW "--line-length 60 --black 30..49"

typedef struct {
    double gain, black, noise, drift; /* LSB, and LSB a line */
    double step;                      /* of the black level, half way */
    int lines;
    const char *header, *before; /* the first line, and what precedes each code */
} board;

static double gaussian(unsigned short seed[3]) {
    const double radius = sqrt(-2 * log(1 - erand48(seed)));
    return radius * cos(2 * M_PI * erand48(seed));
}

static void capture(board from) {
    FILE *to = fopen("board.txt", "w");
    assert_non_null(to);
    if (from.header) fputs(from.header, to);
    unsigned short seed[3] = {4, 5, 6};
    double correction = 0, pending[LATENCY] = {0};
    for (int i = 0; i < from.lines * LINE; i++) {
        const int line = i / LINE;
        const bool clamped = i % LINE >= BLACK_FROM && i % LINE < BLACK_FROM + BLACK;
        const double input = from.black + from.drift * line + (2 * line >= from.lines ? from.step : 0);
        correction -= from.gain * pending[i % LATENCY];
        const double x = input + (clamped ? 0 : 900) + LEVEL + correction + from.noise * gaussian(seed);
        const double code = fmin(fmax(round(x), 0), 4095);
        pending[i % LATENCY] = clamped ? code - LEVEL : 0;
        fprintf(to, "%s%.0f\n", from.before ? from.before : "", code);
    }
    assert_int_equal(fclose(to), 0);
}

static json_t *settle(const char *arguments, int status) {
    const outcome *run = shell("afesim settle %s --json -", arguments);
    if (run->status != status) fail_msg("settle %s exits %d:\n%s", arguments, run->status, run->err);
    return parse_json(run->out);
}

static void assert_gain(const char *arguments, double gain) {
    json_t *result = settle(arguments, 0);
    assert_near(number_at(result, "clamp_gain"), gain, 0.1 * gain);
    json_decref(result);
}

static void recovers_a_boards_gain_through_noise_clipping_and_drift(void **state) {
    (void)state;
    static const board boards[] = {
        {.gain = 1.0 / 1000, .black = 100, .noise = 4, .lines = 400},
        {.gain = 1.0 / 4000, .black = 300, .noise = 4, .lines = 300}, /* ends before it has settled */
        {.gain = 1.0 / 64, .black = 300, .noise = 4, .lines = 100},
        {.gain = 1.0 / 256, .black = -400, .noise = 2, .lines = 300}, /* starts at code 0 */
        {.gain = 1.0 / 500, .black = 200, .noise = 2, .drift = 0.2, .lines = 400},
        {.gain = 1.0 / 300, .noise = 2, .step = 80, .lines = 400},
    };
    for (const board *next = boards; next < boards + sizeof boards / sizeof *boards; next++) {
        capture(*next);
        assert_gain("board.txt " WINDOW, next->gain);
        assert_gain("board.txt --level 128 --line-length 60 --skip 60 --black 30+20", next->gain);
    }
}

/* The write ends 3.3 us after it starts, and a line takes 8.96 us, so these times cover a whole CLPOB pulse. */
static void assert_one_step(const char *settings, const char *write) {
    for (int late_ns = 0; late_ns < 2400; late_ns += 100) {
        const outcome *run = shell("afesim run --chip ad9944 --set analog=ideal --set sensor.columns.active=64 "
                                   "--set sensor.rows.active=100 --set sensor.black=50mV -o step.csv %s "
                                   "--set 'writes=[{at: %d ns, %s}]'",
                                   settings, 448000 + late_ns, write);
        assert_int_equal(run->status, 0);
        json_t *result = settle("step.csv --chip ad9944", 0);
        assert_near(number_at(result, "clamp.segment_count"), 2, 0);
        assert_near(number_at(result, "clamp_gain"), 1.0 / 256, 0.02 / 256);
        json_decref(result);
    }
}

static void a_write_in_mid_pulse_is_one_step(void **state) {
    (void)state;
    assert_one_step("", "register: vga_gain, value: 256");
    assert_one_step("--set registers.vga_gain=200", "register: vga_gain, value: 0"); /* black is clipped at 0 */
    assert_one_step("", "register: clamp_level, value: 200");
}

static void finds_the_level_and_the_step(void **state) {
    (void)state;
    capture((board){.gain = 1.0 / 256, .black = 200, .noise = 1, .step = -60, .lines = 400});
    json_t *result = settle("board.txt --pixel-clock 1MHz --within 3 " WINDOW, 0);
    assert_near(number_at(result, "clamp.segment_count"), 2, 0);
    assert_near(number_at(result, "clamp.segments.0.level_lsb"), LEVEL, 0);
    assert_near(number_at(result, "clamp.segments.1.first_line"), 200, 0);
    assert_near(number_at(result, "clamp.segments.1.time_ns"), (200 * LINE + BLACK_FROM) * 1000, 1);
    assert_near(number_at(result, "clamp.segments.1.settling_lines"), 12.46 * log(60 * 0.987 / 3), 3);
    json_decref(result);
}

static void recovers_the_gain_from_every_chips_noisy_trace(void **state) {
    (void)state;
    const char *chip = NULL;
    for (size_t i = 0; (chip = afe_part_name(i)); i++) {
        assert_int_equal(shell("afesim run --chip %s --set params.clamp_gain=1/700 --set sensor.columns.active=16 "
                               "--set sensor.read_noise=1mV --set sensor.black=60mV --set sensor.rows.active=200 "
                               "--set timing.clpdm.width=0 -o codes.csv",
                               chip)
                             ->status,
                         0);
        assert_gain("codes.csv", 1.0 / 700);
    }
}

static void separates_the_ad9845bs_two_clamps(void **state) {
    (void)state;
    shell("afesim run --chip ad9845b --set params.clamp_gain=1/700 --set sensor.columns.active=16 -o codes.csv");
    assert_gain("codes.csv", 1.0 / 700);
}

#define SHORT_LINES "--set sensor.columns.active=16 --set sensor.columns.blanking=8 --set sensor.black=60mV "

/* Runs the board's camera again with the advice in place of its loop, and compares every line's error. */
static void assert_advice_reproduces(const char *camera, const char *loop, const char *options) {
    shell("afesim run %s " SHORT_LINES "%s -o codes.csv --clamp-record board.csv", camera, loop);
    char arguments[128];
    snprintf(arguments, sizeof arguments, "codes.csv %s", options);
    json_t *result = settle(arguments, 0);
    shell("rm -f again.csv; afesim run %s " SHORT_LINES "%s --clamp-record again.csv", camera,
          text_at(result, "advice"));
    json_decref(result);
    const outcome *ran =
        shell("paste -d, board.csv again.csv | awk -F, 'NR > 1 { e = $7 * $7; d = ($7 - $(7 + NF / 2)) ^ 2;"
              "if (e > size) size = e; if (d > miss) miss = d } END { print sqrt(miss / size) }'");
    assert_int_equal(ran->status, 0);
    assert_near(strtod(ran->out, NULL), 0, 0.03);
}

static void advises_both_of_the_ad9845bs_gains_or_says_that_it_cannot(void **state) {
    (void)state;
    static const char loops[] =
        "--set params.clamp_gain=1/500 --set params.input_clamp_gain=1/100 --set timing.clpdm.width=20";
    assert_advice_reproduces("--chip ad9845b", "--set params.clamp_gain=1/500 --set timing.clpdm.width=0",
                             "--chip ad9845b");
    assert_advice_reproduces("--chip ad9845b", loops, "--chip ad9845b");
    json_t *result = settle("codes.csv --chip ad9845b --clpdm 20", 0);
    assert_near(number_at(result, "clamp_gain"), 1.0 / 500, 0.05 / 500);
    assert_near(number_at(result, "input_clamp_gain"), 1.0 / 100, 0.05 / 100);
    json_decref(result);
    assert_null(strstr(shell("afesim settle codes.csv")->out, "To reproduce"));

    /* In a pulse that is shorter than the pipeline, the codes do not slope. */
    shell("afesim run --chip ad9845b " SHORT_LINES "%s --set timing.clpob.width=8 -o codes.csv", loops);
    result = settle("codes.csv --chip ad9845b", 1);
    assert_contains(text_at(result, "reason"), "cannot separate");
    assert_true(json_is_null(member(result, "advice")));
    json_decref(result);
}

static void knows_the_ad9942s_fast_modes(void **state) {
    (void)state;
    static const char camera[] = "--chip ad9942 --set sensor.rows.active=100 --set timing.frames=2 "
                                 "--set 'writes=[{at: 50 us, register: vga_gain, value: 200}]'";
    assert_advice_reproduces(camera, "--set registers.b.clpspeed=1", "--chip ad9942");
    assert_gain("codes.csv --chip ad9942", 1.0 / 256);
    assert_advice_reproduces(camera, "--set registers.clpspeed=1", "--chip ad9942");
    assert_contains(shell("afesim settle codes.csv --chip ad9942")->out, "includes that fast mode's factor");
    assert_gain("codes.csv --chip ad9942 --clpspeed on", 1.0 / 256);
    assert_advice_reproduces(camera, "--set registers.fastupdate=1", "--chip ad9942 --fastupdate on");
    const outcome *unaware = shell("afesim settle codes.csv --chip ad9942");
    assert_int_equal(unaware->status, 1);
    assert_contains(unaware->out, "--fastupdate on");
    assert_null(strstr(unaware->out, "To reproduce"));
}

static void black_that_stays_at_code_0_has_not_settled(void **state) {
    (void)state;
    capture((board){.gain = 0, .black = -300, .lines = 50});
    json_t *result = settle("board.txt " WINDOW, 1);
    assert_true(json_is_null(member(result, "clamp.settled_line")));
    json_decref(result);
}

static void agrees_with_the_run_that_wrote_the_trace(void **state) {
    (void)state;
    json_t *run =
        parse_json(shell("afesim run --chip ad9944 --set sensor.columns.active=16 -o codes.csv --json -")->out);
    json_t *fit = settle("codes.csv --chip ad9944 --level 128", 0);
    static const char *const figures[] = {"clamp.lines", "clamp.settled_line", "clamp.final_error_lsb",
                                          "clamp.segments.0.overshoot_lsb", "clamp.segments.0.noise_lsb"};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        assert_near(number_at(fit, figures[i]), number_at(run, figures[i]), 1e-9);
    json_decref(run);
    json_decref(fit);
}

static void a_plain_column_can_have_blanking_rows(void **state) {
    (void)state;
    shell("afesim run --chip ad9944 --set sensor.columns.active=16 --set timing.frames=2 -o codes.csv;"
          "cut -d, -f4 codes.csv >plain.txt");
    assert_contains(shell("afesim settle plain.txt --skip 9 --line-length 176 --black 48+48")->out, "0 at line 492");
    json_t *result = settle("plain.txt --skip 9 --line-length 176 --black 48+48 --frame-length 500 --rows 0..491", 0);
    assert_near(number_at(result, "clamp.lines"), 2 * 492, 0);
    assert_near(number_at(result, "clamp_gain"), 1.0 / 256, 0.1 / 256);
    json_decref(result);
}

static void noise_alone_gives_no_gain(void **state) {
    (void)state;
    capture((board){.gain = 1.0 / 256, .noise = 3, .lines = 300});
    json_t *result = settle("board.txt " WINDOW, 1);
    assert_true(json_is_null(member(result, "clamp_gain")));
    assert_contains(text_at(result, "reason"), "no transient");
    json_decref(result);
}

static void a_window_that_takes_in_light_is_pointed_out(void **state) {
    (void)state;
    capture((board){.gain = 1.0 / 256, .black = 200, .noise = 8, .lines = 100});
    assert_null(strstr(shell("afesim settle board.txt " WINDOW)->out, "jump"));
    assert_contains(shell("afesim settle board.txt --skip 1 " WINDOW)->out, "board.txt:51: the codes jump");
    assert_null(strstr(shell("afesim settle board.txt --skip 1 " WINDOW)->out, "To reproduce"));
}

static void assert_refused(const char *arguments, const char *message) {
    const outcome *run = shell("afesim settle %s", arguments);
    assert_int_equal(run->status, 2);
    assert_contains(run->err, message);
}

static void takes_a_column_of_a_spreadsheets_table(void **state) {
    (void)state;
    capture(
        (board){.gain = 1.0 / 256, .black = 200, .lines = 60, .header = "\xEF\xBB\xBFTemp;ADC\r\n", .before = "21,5;"});
    assert_refused("board.txt " WINDOW, "--column");
    assert_gain("board.txt --column adc " WINDOW, 1.0 / 256);
}

static void wrong_input_is_named(void **state) {
    (void)state;
    write_text("few.txt", "130\n131\n12.5\n");
    assert_refused("", "one trace");
    assert_refused("absent.csv", "absent.csv");
    assert_refused("few.txt", "--line-length and --black");
    assert_refused("few.txt --line-length 10 --black 5..10", "0..9");
    assert_refused("few.txt --line-length 10 --black 5..6", "few.txt:3: '12.5' is not a code");
    assert_refused("few.txt --chip ad9999", "ad9999");
    assert_refused("few.txt --chip ad9944 --clpspeed on", "--clpspeed");
    assert_refused("few.txt --clpdm 4", "needs --chip");
    assert_refused("few.txt --level high", "--level");
    capture((board){.gain = 1.0 / 256, .black = 200, .lines = 60});
    assert_refused("board.txt --json board.txt " WINDOW, "board.txt");
    assert_gain("board.txt " WINDOW, 1.0 / 256);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recovers_a_boards_gain_through_noise_clipping_and_drift),
        cmocka_unit_test(finds_the_level_and_the_step),
        cmocka_unit_test(a_write_in_mid_pulse_is_one_step),
        cmocka_unit_test(recovers_the_gain_from_every_chips_noisy_trace),
        cmocka_unit_test(advises_both_of_the_ad9845bs_gains_or_says_that_it_cannot),
        cmocka_unit_test(knows_the_ad9942s_fast_modes),
        cmocka_unit_test(black_that_stays_at_code_0_has_not_settled),
        cmocka_unit_test(agrees_with_the_run_that_wrote_the_trace),
        cmocka_unit_test(separates_the_ad9845bs_two_clamps),
        cmocka_unit_test(a_plain_column_can_have_blanking_rows),
        cmocka_unit_test(noise_alone_gives_no_gain),
        cmocka_unit_test(a_window_that_takes_in_light_is_pointed_out),
        cmocka_unit_test(takes_a_column_of_a_spreadsheets_table),
        cmocka_unit_test(wrong_input_is_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
