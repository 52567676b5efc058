/* Usage: test_board HOST
 * All five chips and their sensors in one live simulator. Each host is compared with `afesim run` on the same stimulus,
 * and so with every other host. */
#include "models/base/fault.h"
#include "tb/hosts/status.h"
#include "tb/hosts/stimulus.h"

#include <ctype.h>

#define SYSTEMC_BUILD "cp '" BUILD_DIR "/tb/hosts/systemc_board' board"

static const struct host {
    const char *name, *build, *run;
    bool four_state, plusargs;
} hosts[] =
    {
        {"icarus", "iverilog -g2012 -o board.vvp board.v $(afesim config --hdl icarus)",
         "vvp $(afesim config --vpi) board.vvp", true, true},
        {"verilator", "verilator --binary --trace $VERILATOR_QUICK board.v $(afesim config --hdl verilator)",
         "obj_dir/Vboard", false, true},
        {"ghdl", "ghdl -a $(afesim config --hdl ghdl) board.vhd && ghdl -e board", "ghdl -r board --vcd=board.vcd",
         true, false},
        {"systemc_bool", SYSTEMC_BUILD, "./board bool 100000", false, true},
        {"systemc_logic", SYSTEMC_BUILD, "./board logic 1", true, true},
},
  *host;

#define PINS_OF_A_SMALL_CHIP "--pin sl=board.sl --pin sdata=board.sdata"

static const struct chip {
    const char *part, *instance, *pins, *analog;
    int bits, column; /* of the data bus in pins.log */
    int tod, th;      /* ps; the AD9942's tOD is from the CLI rise, so with tCLIDLY */
} chips[] = {
    {"ad9943", "u943", PINS_OF_A_SMALL_CHIP, "--pin ccdin=board.v_943", 10, 0, 9500, 0},
    {"ad9944", "u944", PINS_OF_A_SMALL_CHIP, "--pin ccdin=board.v_944", 12, 10, 9500, 0},
    {"ms9945", "u945", PINS_OF_A_SMALL_CHIP, "--pin ccdin=board.v_945", 12, 22, 9500, 0},
    {"ad9845b", "u845", "--pin sl=board.sl_845 --pin sdata=board.sdata_845", "--pin ccdin=board.v_845", 12, 34, 13000,
     7600},
    {"ad9942", "u942",
     "--pin cli_b=board.cli --pin hd_b=board.hd --pin vd_b=board.vd --pin sck_b=board.sck --pin sdata_a=board.sdata "
     "--pin sdata_b=board.sdata",
     "--pin ccdin_a=board.v_a --pin ccdin_b=board.v_b", 14, 46, 12000, 0},
};

/* The other columns of pins.log. Channel B's five clocks follow channel A's. */
enum { SDATA_845 = 74, RG_A, H1A, H2A, H3A, H4A, CLOCKS = 5, OUTPUTS = 85 };

static struct {
    struct {
        long time;
        char levels[OUTPUTS + 1];
    } entry[100000];
    size_t count;
} pin_log;

static const outcome *run_board(stimulus_fault fault, const char *settings) {
    write_stimulus(fault);
    const char *prepare = "rm -f codes.* result.*; export AFESIM='scenario=sensor.yaml; u942: sensor.scene_b=bars'";
    if (host->plusargs) return shell("%s; %s '+afesim=%s' 2>&1", prepare, host->run, settings);
    return shell("%s';%s'; %s 2>&1", prepare, settings, host->run);
}

/* `afesim run` on the stimulus, with its own sensor model. */
static void run_reference(const struct chip *chip, const char *options) {
    expect_status(shell("cat %s.yaml sensor.yaml >both.yaml && afesim run both.yaml --timing stimulus.vcd --set "
                        "timing.scope=board %s %s %s "
                        "-o reference.csv --json reference.json",
                        chip->part, chip->pins, chip->bits == 14 ? "--set sensor.scene_b=bars" : "", options),
                  0);
}

static json_t *load(const char *path) {
    char *text = read_text(path);
    json_t *json = parse_json(text);
    free(text);
    return json;
}

static json_t *result_of(const struct chip *chip) {
    char path[64];
    snprintf(path, sizeof path, "result.board.%s.json", chip->instance);
    return load(path);
}

static void read_pin_log(void) {
    char *text = read_text("pins.log");
    pin_log.count = 0;
    for (char *at = text; *at; at += OUTPUTS + 2) {
        assert_true(pin_log.count < AFE_COUNT(pin_log.entry));
        pin_log.entry[pin_log.count].time = strtol(at, &at, 10);
        assert_int_equal(strcspn(at, "\n"), OUTPUTS + 1);
        for (int i = 0; i < OUTPUTS; i++) pin_log.entry[pin_log.count].levels[i] = (char)toupper(at[1 + i]);
        pin_log.count++;
    }
    free(text);
}

/* As the pins stand once everything at `time` has happened. */
static void expect_pins(long time, int column, const char *expected) {
    size_t low = 0, high = pin_log.count;
    while (high - low > 1) *(pin_log.entry[(low + high) / 2].time <= time ? &low : &high) = (low + high) / 2;
    const char *found = pin_log.entry[low].levels + column;
    if (strncmp(found, expected, strlen(expected)) != 0)
        fail_msg("at %ld ps, column %d is %.*s, not %s", time, column, (int)strlen(expected), found, expected);
}

static int build_and_run(void **state) {
    if (enter_scratch(state)) return -1;
    expect_status(shell("cp \"$SOURCE_DIR\"/tb/hosts/board/* . && %s", host->build), 0);
    expect_status(run_board(CLEAN, "outputs=codes.csv,codes.png json=result.json junit=result.xml"), 0);
    read_pin_log();
    return 0;
}

/* ---- The clean run ---- */

static void words_and_checks_are_those_of_afesim_run(void **state) {
    (void)state;
    for (const struct chip *chip = chips; chip < chips + AFE_COUNT(chips); chip++) {
        run_reference(chip, "");
        expect_status(shell("cmp reference.csv codes.board.%s.csv", chip->instance), 0);
        json_t *live = result_of(chip), *reference = load("reference.json");
        assert_true(number_at(live, "words") >= PIXELS - 2);
        assert_true(number_at(live, "checks.sample_window.evaluated") > 0);
        assert_true(number_at(live, "checks.clamp_on_light.evaluated") > 0);
        assert_true(json_equal(member(live, "registers"), member(reference, "registers")));
        assert_true(json_equal(member(live, "writes"), member(reference, "writes")));
        const char *id;
        json_t *check;
        json_object_foreach(member(live, "checks"), id, check) if (number_at(check, "violations") != 0)
            fail_msg("%s: %s", id, text_at(check, "first.0.message"));
        json_decref(live);
        json_decref(reference);

        /* So the comparison above did include the noise. */
        run_reference(chip, "--set seed=8");
        expect_status(shell("cmp reference.csv codes.board.%s.csv", chip->instance), 1);
    }
}

static void the_dump_replays_to_the_same_words(void **state) {
    (void)state;
    for (const struct chip *chip = chips; chip < chips + AFE_COUNT(chips); chip++)
        expect_status(shell("afesim run %s.yaml --timing board.vcd --set timing.scope=board %s %s -o replay.csv && cmp "
                            "replay.csv codes.board.%s.csv",
                            chip->part, chip->pins, chip->analog, chip->instance),
                      0);
}

static void spell(char *levels, int bits, long word, const char *flags) {
    for (int i = 0; i < bits; i++)
        levels[i] = *(strchr(flags, 'Z') ? "Z" : strchr(flags, 'X') ? "X" : word >> (bits - 1 - i) & 1 ? "1" : "0");
    levels[bits] = '\0';
}

static bool is_shown(const char *levels) { return host->four_state || isdigit(*levels); }

/* One row of the code trace: its word is on the pins from its time on, and not a picosecond before. */
static void expect_word(const struct chip *chip, char *row, char previous[2][16]) {
    char *at = strchr(row, ',');
    const long time = lround(strtod(at + 1, &at) * 1000);
    const int channel = at[1] - 'A', column = chip->column + channel * chip->bits;
    const long dout = strtol(strchr(at + 3, ',') + 1, &at, 10);
    char word[16], unknown[16], *before = previous[channel];
    spell(word, chip->bits, dout, at);
    spell(unknown, chip->bits, 0, "X");

    const long edge = time - chip->tod;
    assert_int_equal(edge % PIXEL_PS, chip->bits == 14 ? 0 : DATACLK_RISE_PS);
    if (is_shown(word)) expect_pins(time, column, word);
    if (isdigit(*word) && isdigit(*before)) {
        const bool gap = chip->th && host->four_state;
        expect_pins((gap ? edge + chip->th : time) - 1, column, before);
        if (gap) expect_pins(edge + chip->th, column, unknown);
        if (gap) expect_pins(time - 1, column, unknown);
    }
    memcpy(before, word, sizeof word);
}

static void the_pins_show_each_word_after_tod_with_x_and_z(void **state) {
    (void)state;
    for (const struct chip *chip = chips; chip < chips + AFE_COUNT(chips); chip++) {
        run_reference(chip, "");
        char *trace = read_text("reference.csv"), previous[2][16] = {""};
        assert_contains(strchr(trace, '\n'), "X\n");
        assert_contains(strchr(trace, '\n'), "Z\n");
        for (char *row = strtok(strchr(trace, '\n'), "\n"); row; row = strtok(NULL, "\n"))
            expect_word(chip, row, previous);
        free(trace);
    }
}

static void the_ad9845b_drives_sdata_tdv_after_sck_falls(void **state) {
    (void)state;
    const long sl_falls = (long)READ_PIXEL * PIXEL_PS, tdv = 10000;
    const char *before = host->four_state ? "Z" : "0";
    for (int bit = 0; bit < 10; bit++) {
        const long sck_falls = sl_falls + 2L * (5 + bit) * HALF_BIT_PS;
        expect_pins(sck_falls + tdv - 1, SDATA_845, before);
        before = AD9845B_GAIN >> bit & 1 ? "1" : "0";
        expect_pins(sck_falls + tdv, SDATA_845, before);
    }
    if (host->four_state) expect_pins(sl_falls + 33L * HALF_BIT_PS + tdv, SDATA_845, "Z");
}

/* RG, H1, H2, H3, H4. A position is 1 ns, and position 0 is tCLIDLY after CLI rises. */
static void the_ad9942_drives_its_clocks(void **state) {
    (void)state;
    for (int channel = 0; channel < 2; channel++) {
        const long start = 100L * PIXEL_PS + 6000, rg_falls = start + 12000,
                   h1_falls = start + (channel ? 26000 : 24000);
        const int column = RG_A + channel * CLOCKS;
        expect_pins(start - 1, column, "00101");
        expect_pins(start, column, "11010");
        expect_pins(rg_falls - 1, column, "11010");
        expect_pins(rg_falls, column, "01010");
        expect_pins(h1_falls - 1, column, "01010");
        expect_pins(h1_falls, column, "00101");
    }
    const long later = (long)H3B_OFF_PIXEL * PIXEL_PS + 6000;
    expect_pins(later, RG_A, host->four_state ? "11010110Z0" : "1101011000");
}

static void every_instance_writes_its_own_files(void **state) {
    (void)state;
    expect_status(shell("grep -l '<testcase' result.board.u*.xml | wc -l | grep -qx 5"), 0);
    run_reference(&chips[1], "-o reference.png");
    expect_status(shell("cmp reference.png codes.board.u944.png"), 0);
}

/* ---- Other runs ---- */

static void the_aux_inputs_are_wired(void **state) {
    (void)state;
    for (int input = 1; input <= 2; input++) {
        char text[128];
        snprintf(text, sizeof text, "u845: registers.channel=%d outputs=codes.csv", input);
        expect_status(run_board(CLEAN, text), 0);
        snprintf(text, sizeof text, "--set registers.channel=%d --pin aux%din=board.aux%d", input, input, input);
        run_reference(&chips[3], text);
        expect_status(shell("cmp reference.csv codes.csv && [ $(cut -d, -f4 codes.csv | sort -u | wc -l) -gt 100 ]"),
                      0);
    }
}

/* 12 ns is too short for the AD9944 and enough for the MS9945. */
static void a_violation_is_named_counted_and_fails_the_run(void **state) {
    (void)state;
    const outcome *run = run_board(SHD_EARLY, "json=result.json checks.severity.sample_window=off live.messages=2");
    expect_status(run, 1);
    assert_contains(run->out, "62.424 us board.u944 error tS2: SHP to SHD 12 ns, minimum 16 ns");
    assert_contains(run->out, "62.472 us board.u944 error tS2");
    assert_null(strstr(run->out, "62.52 us board.u944 error"));
    assert_null(strstr(run->out, "board.u945 error tS2"));
    assert_contains(run->out, "FAIL");

    json_t *result = result_of(&chips[1]), *check;
    assert_int_equal(number_at(result, "checks.tS2.violations"), 3);
    long total = 0;
    const char *id;
    json_object_foreach(member(result, "checks"), id, check) total += lround(number_at(check, "violations"));
    json_decref(result);
    run = shell("awk '$5 ~ /^count_944/ { code = $4 } /^b/ && $2 == code { last = substr($1, 2) } END { print last }' "
                "board.vcd");
    assert_int_equal(strtol(run->out, NULL, 2), total);
}

static void an_unknown_level_reaches_the_chip(void **state) {
    (void)state;
    if (!host->four_state) skip();
    const outcome *run = run_board(CLPOB_UNKNOWN, "");
    expect_status(run, 1);
    assert_contains(run->out, "62.4 us board.u943 error unknown_level");
}

static void a_failed_expectation_fails_the_run(void **state) {
    (void)state;
    expect_status(run_board(CLEAN, "u945: expect.violations.tS2=1"), 1);
}

static void wrong_settings_exit_with_2_and_say_why(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"u944: registers.vga_gian=1", "vga_gain"},
        {"ccd_a: sensor.ful_scale=1 V", "sensor.full_scale"},
        {"u944: chip=ad9943", "but the module is ad9944"},
        {"u999: seed=1", "no instance u999"},
        {"ccd_943: live.chip=nobody", "no chip is named nobody"},
        {"ccd_943: live.chip=u944", "feeds that input of board.u944 already"},
        {"ccd_943: live.channel=b", "board.u943 has no channel B"},
        {"u944: json=/dev/null/result.json", "/dev/null/result.json"},
        {"nonsense", "is not KEY=VALUE"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        const outcome *run = run_board(CLEAN, cases[i][0]);
        expect_status(run, 2);
        assert_contains(run->out, cases[i][1]);
    }
}

static void systemc_refuses_a_coarse_resolution(void **state) {
    (void)state;
    if (!strstr(host->name, "systemc")) skip();
    const outcome *run = shell("./board bool 1000000");
    expect_status(run, 2);
    assert_contains(run->out, "100 ps or less");
}

int main(int argc, char **argv) {
    for (size_t i = 0; argc == 2 && i < AFE_COUNT(hosts); i++)
        if (strcmp(argv[1], hosts[i].name) == 0) host = &hosts[i];
    if (!host) return 2;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_and_checks_are_those_of_afesim_run),
        cmocka_unit_test(the_dump_replays_to_the_same_words),
        cmocka_unit_test(the_pins_show_each_word_after_tod_with_x_and_z),
        cmocka_unit_test(the_ad9845b_drives_sdata_tdv_after_sck_falls),
        cmocka_unit_test(the_ad9942_drives_its_clocks),
        cmocka_unit_test(every_instance_writes_its_own_files),
        cmocka_unit_test(the_aux_inputs_are_wired),
        cmocka_unit_test(a_violation_is_named_counted_and_fails_the_run),
        cmocka_unit_test(an_unknown_level_reaches_the_chip),
        cmocka_unit_test(a_failed_expectation_fails_the_run),
        cmocka_unit_test(wrong_settings_exit_with_2_and_say_why),
        cmocka_unit_test(systemc_refuses_a_coarse_resolution),
    };
    return cmocka_run_group_tests(tests, build_and_run, leave_scratch);
}
