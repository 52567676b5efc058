/* The VCD and the WAV files. */
#include "tb/unit/support/exported.h"

#include <sndfile.h>

/* The value of a signal in pins.vcd at a time, as it is written there. It lasts until the next call. */
static const char *value_at(const char *name, double nanoseconds) {
    static char value[160];
    char *text = read_text("pins.vcd"), *rest = NULL, id[8] = "";
    *value = '\0';
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char its_id[8], its_name[32];
        if (sscanf(line, "$var %*s %*s %7s %31s", its_id, its_name) == 2 && strcmp(its_name, name) == 0)
            memcpy(id, its_id, sizeof id);
        if (*line == '#' && strtod(line + 1, NULL) > nanoseconds * 1e6) break;
        if (!*id || !strchr("01xzbr", *line)) continue;
        const bool scalar = !strchr("br", *line);
        const int length = scalar ? 1 : (int)strcspn(line, " ");
        if (strcmp(line + length + !scalar, id) == 0) snprintf(value, sizeof value, "%.*s", length, line);
    }
    free(text);
    if (!*id) fail_msg("the VCD has no %s", name);
    return value;
}

static double real_at(const char *name, double nanoseconds) { return strtod(value_at(name, nanoseconds) + 1, NULL); }

/* The bright pixel is the 130th: its period starts at 5200 ns, and it leaves 9 cycles after its DATACLK edge. */
static void pins_bus_and_nodes(void **state) {
    (void)state;
    succeed("afesim run camera.yaml -o pins.vcd");
    assert_string_equal(value_at("shd", 5229.9), "0");
    assert_string_equal(value_at("shd", 5230), "1");
    assert_near(real_at("ccdin", 5213) - real_at("ccdin", 5233), 0.25, 1e-12);
    assert_near(real_at("restored_v", 5213), 1.5, 1e-6);
    assert_near(real_at("restored_v", 5233), 1.25, 1e-6);
    assert_near(real_at("cds_v", 5233), 0.25, 1e-6);
    assert_near(real_at("gain_db", 5240), 5.3, 1e-6);
    assert_string_equal(value_at("d", 100), "bxxxxxxxxxxxx");
    assert_string_equal(value_at("d", 5604.4), "b000010000000");
    assert_string_equal(value_at("d", 5604.5), "b010000101110");

    /* The loop takes out a black level of 20 mV, which is 75.4 LSB at 5.3 dB. */
    succeed("afesim run camera.yaml --set registers.clamp_disable=0 --set sensor.black=20mV --set timing.frames=30 "
            "--set export.from=480us -o pins.vcd");
    assert_near(real_at("correction_lsb", 490000), -75.4, 0.6);
}

static void a_window_starts_with_every_value(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set export.from=5610ns --set export.to=5640ns -o pins.vcd");
    assert_string_equal(value_at("d", 5609), "");
    assert_string_equal(value_at("d", 5610), "b010000101110");
    assert_string_equal(succeed("grep '^#' pins.vcd | tail -1")->out, "#5640000000\n");
}

static void violations_are_marked(void **state) {
    (void)state;
    expect_status(1, "afesim run camera.yaml --set timing.shd.edge=25ns --set checks.from=1us -o pins.vcd "
                     "--set 'checks.severity={sample_window: off, tS1: off}'");
    assert_string_equal(value_at("violation", 1024.9), "0");
    assert_string_equal(value_at("violation", 1025), "1");
    assert_string_equal(value_at("violation", 1040), "0");
    assert_string_equal(value_at("last_check", 1025), "b011101000101001100110010"); /* tS2 */
    assert_int_equal(strtol(value_at("errors", 1105) + 1, NULL, 2), 3);
}

static void the_ad9942_shows_its_internal_clocks(void **state) {
    (void)state;
    static const char *const clocks[] = {"shp_a", "shd_b", "dataclk_a", "h1b", "rg_a"};
    succeed("afesim run dual.yaml -o pins.vcd");
    for (size_t i = 0; i < sizeof clocks / sizeof *clocks; i++) {
        int high = 0;
        for (int step = 0; step < 25; step += 2) high += strcmp(value_at(clocks[i], 5000 + step), "1") == 0;
        assert_in_range(high, 1, 12);
    }
}

static void replay_gives_the_same_codes(void **state) {
    (void)state;
    static const char *const runs[] = {
        "camera.yaml",
        "camera.yaml --set params.tID=0 --set registers.gray_code=1",
        "camera.yaml --set timing.jitter=100ps --set timing.pixel_clock=20MHz",
        "camera.yaml --chip ms9945 --set start=warm --set 'writes=[{at: 3 us, register: vga_gain, value: 300}]'",
        "camera.yaml --chip ad9943 --set registers.sh_polarity=1 --set registers.transparent_latch=1",
        "camera.yaml --chip ad9845b --set sensor.columns.dummy=8",
        "camera.yaml --chip ad9845b --set registers.channel=1 --set video.pattern=bars",
        "dual.yaml",
        "dual.yaml --set timing.setup=serial --set checks.severity.tS2=off",
    };
    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        succeed("afesim run %s --set analog=typical --set seed=7 --set sensor.black=20mV --set timing.frames=3 "
                "-o pins.vcd -o first.csv",
                runs[i]);
        succeed("afesim run --timing pins.vcd $(sed -n 's/^  replay with: //p' pins.vcd) -o second.csv");
        succeed("test $(cut -d, -f4 first.csv | sort -u | wc -l) -gt 3 && cmp first.csv second.csv");
    }
}

/* With a tID 1 fs shorter, each sample comes at the instant of a step in the trace, and reads the value before it. */
static void a_driven_input_keeps_its_steps(void **state) {
    (void)state;
    static const char replay[] = "afesim run --chip ad9944 --set analog=ideal --set params.tID=2.999999ns --timing";
    succeed("afesim run camera.yaml -o source.vcd && %s source.vcd -o pins.vcd -o first.csv", replay);
    assert_near(real_at("ccdin", 5232.99) - real_at("ccdin", 5233), 0.25, 1e-12);
    succeed("%s pins.vcd -o second.csv && cmp first.csv second.csv", replay);
}

static void gtkwave_converts_it(void **state) {
    (void)state;
    if (shell("command -v vcd2fst fst2vcd")->status) skip();
    succeed("afesim run camera.yaml -o pins.vcd -o first.csv && vcd2fst pins.vcd pins.fst");
    succeed("fst2vcd pins.fst | afesim run --chip ad9944 --timing - --set analog=ideal --set registers.clamp_disable=1 "
            "-o second.csv && cmp first.csv second.csv");
}

static void a_wav_holds_the_codes(void **state) {
    (void)state;
    static const struct {
        const char *scenario;
        int channels, rate;
    } cases[] = {{"camera.yaml --set timing.pixel_clock=20MHz", 1, 20000000}, {"dual.yaml", 2, 40000000}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        succeed("afesim run %s --set timing.frames=30 -o codes.wav -o codes.csv", cases[i].scenario);
        size_t count = 0;
        const trace_row *rows = read_trace("codes.csv", &count);
        SF_INFO info = {0};
        SNDFILE *sound = sf_open("codes.wav", SFM_READ, &info);
        assert_non_null(sound);
        assert_int_equal(info.channels, cases[i].channels);
        assert_int_equal(info.samplerate, cases[i].rate);
        assert_int_equal(info.frames * info.channels, count);
        short frame[2];
        for (size_t row = 0; sf_readf_short(sound, frame, 1);)
            for (int channel = 0; channel < info.channels; channel++)
                assert_int_equal(frame[channel], rows[row++].code);
        sf_close(sound);
    }
}

static void a_wav_holds_the_ccd_waveform(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set sensor.dc_level=4V --set sensor.reset_feedthrough=300mV -o first.csv "
            "--set 'outputs=[{file: ccd.wav, content: ccd}, {file: part.wav, content: ccd, from: 5200 ns, to: 5240 ns, "
            "sample_rate: 2 GHz}]'");
    SF_INFO info = {0};
    SNDFILE *sound = sf_open("part.wav", SFM_READ, &info);
    float volts[100];
    assert_int_equal(sf_read_float(sound, volts, 100), 81);
    sf_close(sound);
    assert_int_equal(info.samplerate, 2000000000);
    assert_near(volts[2 * 13], 4, 1e-6);
    assert_near(volts[2 * 33], 3.75, 1e-6);
    succeed("afesim run camera.yaml --ccd ccd.wav --set timing.duration=16us -o second.csv");
    succeed("head -400 first.csv >expected.csv && head -400 second.csv | cmp - expected.csv");
    assert_contains(expect_status(2, "afesim run camera.yaml --ccd ccd.wav --set export.content=ccd -o again.wav")->err,
                    "does not use that model");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pins_bus_and_nodes),           cmocka_unit_test(a_window_starts_with_every_value),
        cmocka_unit_test(violations_are_marked),        cmocka_unit_test(the_ad9942_shows_its_internal_clocks),
        cmocka_unit_test(replay_gives_the_same_codes),  cmocka_unit_test(a_driven_input_keeps_its_steps),
        cmocka_unit_test(gtkwave_converts_it),          cmocka_unit_test(a_wav_holds_the_codes),
        cmocka_unit_test(a_wav_holds_the_ccd_waveform),
    };
    return cmocka_run_group_tests(tests, enter_camera, leave_scratch);
}
