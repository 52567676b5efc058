/* The live interface and its DPI glue, with no simulator. CI also runs this under ThreadSanitizer. */
#include "afesim/live.h"
#include "sim/hosts/glue/dpi.h"
#include "tb/unit/support/testing.h"

#include <pthread.h>

enum { RG = 32, H1 = 16, SHP = 8, SHD = 4, DATACLK = 2, PHASES = 8, PHASE_PS = 5000, PIXELS = 100, THREADS = 4 };

/* One pixel at 25 MHz. */
static const uint32_t phases[PHASES] = {
    RG | H1 | SHD | DATACLK, H1 | SHD | DATACLK, H1 | SHP | SHD | DATACLK, H1 | SHP | SHD, SHP, SHP, SHP | SHD,
    SHP | SHD | DATACLK};

#define FLAT_SCENE                                                                                                     \
    "analog=ideal start=warm sensor={scene: flat, full_scale: 250 mV, black: 0 V, rows: {black_before: 0}, "           \
    "columns: {dummy: 0, black_before: 0}}"

/* ---- Through the DPI glue, as a Verilator model calls it ---- */

typedef struct {
    uint64_t word, unknown, driven;
    double volts;
    uint32_t violations, errors;
    int32_t status;
} core_outputs;

static void step_core(void *core, double picoseconds, uint32_t pins, double volts, core_outputs *to) {
    if (afe_dpi_step(core, picoseconds, &(afe_dpi_logic){pins, 0}, volts, 0, 0) & AFE_DPI_SHOW)
        afe_dpi_outputs(core, &to->word, &to->unknown, &to->driven, &to->volts, &to->violations, &to->errors,
                        &to->status);
}

static void *run_design(void *result) {
    core_outputs *chip = result, sensor = {0};
    void *design = afe_dpi_open(1000, -12, 0);
    afe_dpi_apply_plusargs(design);
    void *ccd = afe_dpi_add(design, "ccd_sensor", "TOP.tb.ccd.core", "", "rg h1", "", "");
    void *afe = afe_dpi_add(design, "ad9944", "TOP.tb.afe.core", FLAT_SCENE " json=r.json outputs=r.csv,r.wav,r.html",
                            "shp shd dataclk", "ccdin", "d");
    const int end = PIXELS * PHASES * PHASE_PS;
    for (int time = 0; time < end; time += 500) {
        const uint32_t pins = phases[time / PHASE_PS % PHASES];
        step_core(ccd, time, pins / H1, 0, &sensor);
        step_core(afe, time, pins % H1 / DATACLK, sensor.volts, chip);
    }
    afe_dpi_finish(ccd, end);
    chip->status = afe_dpi_finish(afe, end);
    return NULL;
}

/* 250 mV gives 128 + 0.25 V * 10^(5.3/20) * 2048 / V. */
static void designs_in_threads_share_nothing_and_get_a_file_each(void **state) {
    (void)state;
    pthread_t threads[THREADS];
    core_outputs chips[THREADS] = {0};
    for (int i = 0; i < THREADS; i++) assert_int_equal(pthread_create(&threads[i], NULL, run_design, &chips[i]), 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < THREADS; i++) {
        assert_int_equal(chips[i].word, 1070);
        assert_int_equal(chips[i].status, 0);
    }
    assert_string_equal(shell("grep -l '\"verdict\": \"pass\"' r*.json | LC_ALL=C sort")->out,
                        "r.json\nr.sim2.json\nr.sim3.json\nr.sim4.json\n");

    /* A name is free again once its file has been moved away. */
    assert_int_equal(shell("mv r.json kept")->status, 0);
    run_design(&chips[0]);
    assert_int_equal(shell("[ -f r.json ] && [ ! -f r.sim5.json ]")->status, 0);
}

/* ---- Through the public interface ---- */

typedef struct {
    afe_live *live;
    afe_instance *sensor, *chip;
    char printed[16384];
} bench;

static void keep(void *user, afe_live_message kind, const char *text) {
    (void)kind;
    char *printed = ((bench *)user)->printed;
    snprintf(printed + strlen(printed), sizeof((bench *)user)->printed - strlen(printed), "%s\n", text);
}

static void open_bench(bench *self, const char *settings) {
    *self = (bench){.live = afe_live_create(keep, self)};
    self->sensor = afe_live_add(self->live, "ccd_sensor", "tb.ccd", "", "rg h1", "", "");
    self->chip = afe_live_add(self->live, "ad9944", "tb.afe", settings, "shp shd dataclk", "ccdin", "d");
}

static void run_pixels(const bench *self) {
    for (afe_time time = 0; time < (afe_time)PIXELS * PHASES * PHASE_PS; time += 500) {
        const uint32_t pins = phases[time / PHASE_PS % PHASES];
        const double volts = afe_live_step(self->sensor, time * AFE_PS, pins / H1, 0, NULL)->volts;
        afe_live_step(self->chip, time * AFE_PS, pins % H1 / DATACLK, 0, &volts);
    }
}

static void a_setting_after_the_start_is_an_error(void **state) {
    (void)state;
    bench test;
    open_bench(&test, FLAT_SCENE " json=late.json");
    run_pixels(&test);
    afe_live_extend(test.live, "afe: checks.limit.tS2=21ns");
    assert_int_equal(afe_live_close(test.live, 0), 2);
    assert_contains(test.printed, "comes too late: tb.afe has started");
    assert_contains(shell("cat late.json")->out, "\"verdict\": \"fail\"");
}

static void a_chip_setting_that_is_addressed_to_a_sensor_is_an_error(void **state) {
    (void)state;
    bench test;
    open_bench(&test, FLAT_SCENE);
    afe_live_extend(test.live, "ccd: registers.vga_gain=5");
    run_pixels(&test);
    assert_int_equal(afe_live_close(test.live, 0), 2);
    assert_contains(test.printed, "tb.ccd: +afesim: unknown key registers.vga_gain");
}

static const char *summary_of(const char *sensor_settings, const char *plusarg) {
    static bench test;
    test = (bench){.live = afe_live_create(keep, &test)};
    afe_live_extend(test.live, plusarg);
    if (sensor_settings) afe_live_add(test.live, "ccd_sensor", "tb.ccd", sensor_settings, "rg h1", "", "");
    afe_live_add(test.live, "ad9944", "tb.afe", "start=warm", "shp shd dataclk", "ccdin", "d");
    afe_live_add(test.live, "ccd_receiver", "tb.rx", "", "clock", "", "");
    afe_live_close(test.live, 0);
    return test.printed;
}

static void a_setting_that_reaches_nothing_is_named(void **state) {
    (void)state;
    assert_contains(summary_of(NULL, "sensor.scene=bars"), "Warning: +afesim: sensor.scene has no effect");
    assert_null(strstr(summary_of("live.chip=none", "sensor.scene=bars"), "no effect"));
    assert_contains(summary_of(NULL, "board.delay.rg=1ns"), "Warning: +afesim: board.delay.rg has no effect");
    assert_contains(summary_of("checks.from=1us", ""), "checks.from has no effect on the sensor tb.ccd");
    assert_null(strstr(summary_of("start=warm seed=5", ""), "no effect"));
    assert_contains(summary_of("", "receiver.clock=clk"), "receiver.clock has no effect: the ports of tb.rx are used");
    write_text("run.yaml", "timing: {frames: 2}\n");
    assert_contains(summary_of("", "scenario=run.yaml"), "Settings\n  run.yaml:1: timing.frames has no effect");
}

static void a_result_named_after_a_wrong_setting_is_replaced_too(void **state) {
    (void)state;
    write_text("old.json", "{\"verdict\": \"pass\"}");
    bench test;
    open_bench(&test, "nonsense json=old.json");
    run_pixels(&test);
    assert_int_equal(afe_live_close(test.live, 0), 2);
    assert_contains(shell("cat old.json")->out, "\"verdict\": \"fail\"");
    assert_int_not_equal(shell("afesim merge old.json")->status, 0);
}

static void a_semicolon_in_a_quoted_value_starts_no_group(void **state) {
    (void)state;
    bench test;
    open_bench(&test, FLAT_SCENE " json=quoted.json");
    afe_live_extend(test.live, "description='a; b'; afe: name=\"c; d\"");
    run_pixels(&test);
    assert_int_equal(afe_live_close(test.live, 0), 0);
    assert_contains(shell("cat quoted.json")->out, "\"description\": \"a; b\"");
    assert_contains(test.printed, "c; d: ad9944");
}

static void exports_show_the_clocks_and_the_output_of_the_sensor(void **state) {
    (void)state;
    bench test;
    open_bench(&test, FLAT_SCENE " outputs=[{file: pins.vcd}, {file: ccd.wav, content: ccd}]");
    run_pixels(&test);
    assert_int_equal(afe_live_close(test.live, 0), 0);
    const outcome *run = shell("awk 'tolower($5) == \"h1\" { code = $4 } $0 == \"1\" code { rises++ } "
                               "END { print rises }' pins.vcd");
    assert_int_equal(strtol(run->out, NULL, 10), PIXELS);
    json_t *contents = parse_json(shell("afesim inspect ccd.wav --json -")->out);
    assert_true(number_at(contents, "signals.0.max") - number_at(contents, "signals.0.min") >= 0.25);
    json_decref(contents);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(designs_in_threads_share_nothing_and_get_a_file_each),
        cmocka_unit_test(a_setting_after_the_start_is_an_error),
        cmocka_unit_test(a_chip_setting_that_is_addressed_to_a_sensor_is_an_error),
        cmocka_unit_test(a_setting_that_reaches_nothing_is_named),
        cmocka_unit_test(a_result_named_after_a_wrong_setting_is_replaced_too),
        cmocka_unit_test(a_semicolon_in_a_quoted_value_starts_no_group),
        cmocka_unit_test(exports_show_the_clocks_and_the_output_of_the_sensor),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
