/* Every setting acts, or is named: each case is run with the setting idle, and again where it acts. */
#include "tb/unit/support/program.h"

#include "sim/listeners/listeners.h"
#include "sim/run/session.h"

#define AD9944 "--chip ad9944" SMALL_SENSOR
#define AD9845B "--chip ad9845b --set registers.must_be_one=1" SMALL_SENSOR
#define AD9942 "--chip ad9942" SMALL_SENSOR
#define TRACE "--chip ad9944 --timing good.vcd "
#define A_WRITE "--set start=warm --set 'writes=[{at: 1 us, register: vga_gain, value: 5}]'"

static int write_fixtures(void **state) {
    if (enter_scratch(state) != 0) return 1;
    for (int early = 0; early < 2; early++) {
        dump trace = dump_open(early ? "bad.vcd" : "good.vcd");
        trace.early_shd = early;
        dump_pixels(&trace, 40);
        dump_close(&trace);
    }
    write_text("level.csv", "time,volts\n0,1.5\n1,1.5\n");
    return 0;
}

/* One of the result's lists as JSON text, whatever the verdict. It lasts until the next call. */
static const char *list_of(const char *name, const char *arguments) {
    static char text[4096];
    const outcome *ran = shell("afesim run %s --json -", arguments);
    if (ran->status > 1) fail_msg("%s: %s", arguments, ran->err);
    json_t *result = parse_json(ran->out);
    const size_t length = json_dumpb(member(result, name), text, sizeof text - 1, 0);
    text[length < sizeof text ? length : 0] = '\0';
    json_decref(result);
    return text;
}

static void assert_warns(const char *arguments, const char *warning) {
    const char *notes = list_of("notes", arguments);
    if (!strstr(notes, warning)) fail_msg("%s\nhas no warning '%s', but %s", arguments, warning, notes);
}

static void assert_no_warning(const char *arguments, const char *about) {
    const char *notes = list_of("notes", arguments);
    if (strstr(notes, about)) fail_msg("%s\nwarns: %s", arguments, notes);
}

static void a_key_that_cannot_act_is_named(void **state) {
    (void)state;
    /* The run, the key with its value, and what makes the key act. */
    static const char *const cases[][3] = {
        {AD9944 "--set analog=ideal", "params.noise=3", "--set analog=typical"},
        {AD9944 "--set analog=ideal", "sensor.read_noise=1mV", "--set sensor.read_noise=0"},
        {AD9944 "--set analog=ideal", "supply.step=1V", "--set analog=typical"},
        {AD9944 "--set analog=ideal", "seed=7", "--set timing.jitter=10ps"},
        {AD9944, "supply.at=1us", "--set supply.step=0.1V"},
        {AD9944 "--set supply.at=1s", "supply.step=0.1V", "--set supply.at=1us"},
        {AD9944, "params.psr=30dB", "--set supply.step=0.1V"},
        {AD9944, "corner=worst", "--set corner=typical"},
        {AD9845B, "params.tOD_worst=20ns", "--set corner=worst"},
        {AD9845B "--set corner=worst", "params.tOD=12ns", "--set corner=typical"},
        {AD9944, "params.power_on_recovery=1us", "--set start=cold"},
        {AD9944 "--set start=warm", "params.power_on_reset=1us", "--set start=cold"},
        {AD9942, "params.clpspeed_factor=2", "--set registers.clpspeed=1"},
        {AD9845B, "registers.pxga_gain0=5", "--set registers.pxga_enable=1"},
        {AD9944, "params.standby_recovery=1us",
         "--set start=warm --set 'writes=[{at: 1 us, register: power_down, value: 1}, {at: 6 us, register: 0, value: "
         "0}]'"},
        {AD9944 "--set timing.clpob.width=0", "params.clamp_gain=1/8", "--set timing.clpob.width=20"},
        {AD9944 "--set checks.severity.tS2=off", "checks.limit.tS2=18ns", "--set checks.severity.tS2=warning"},
        {AD9944 "--set checks.severity.tS2=off", "expect.violations.tS2=0", "--set checks.severity.tS2=error"},
        {AD9944 "--set timing.duration=20us", "timing.frames=3", "--set timing.duration=0"},
        {AD9944, "timing.sck=8MHz", A_WRITE},
        {AD9944, "checks.limit.fSCLK=5MHz", A_WRITE},
        {AD9944 "--set registers.clamp_disable=1", "params.clamp_gain=1/8", "--set registers.clamp_disable=0"},
        {AD9944 "--ccd level.csv", "timing.rg.edge=20%", "--set ccd="},
        {AD9944, "timing.setup=serial", "--set timing.setup=preset"},
        {AD9944, "timing.clpdm.width=4", "--set timing.clpdm.width=0"},
        {AD9942 "--set timing.setup=none", "timing.clpob.width=22", "--set timing.setup=preset"},
        {AD9944 "--set timing.pblk.width=0", "timing.pblk.start=50", "--set timing.pblk.width=8"},
        {AD9845B "--set registers.channel=1", "timing.shp.edge=20%", "--set registers.channel=0"},
        {TRACE, "timing.time_unit=ns", NULL},
        {AD9944 "--ccd level.csv", "sensor.black=50mV", NULL},
        {TRACE "--ccd level.csv", "sensor.columns.active=8", NULL},
        {AD9942 "--ccd-b level.csv", "sensor.scene_b=bars", "--set ccd_b="},
        {AD9845B, "aux1.file=level.csv", "--set registers.channel=1"},
        {AD9845B "--set registers.channel=2", "ccd.file=level.csv", "--set registers.channel=0"},
        {AD9845B, "video.pattern=ramp", "--set start=warm --set 'writes=[{at: 1 us, register: channel, value: 2}]'"},
        {AD9944, "sensor.response.red=0.5", "--set sensor.bayer=true"},
        {AD9944, "sensor.black_step_at=1us", "--set sensor.black_step=5mV"},
        {AD9944 "--set sensor.black_step_at=1s", "sensor.black_step=5mV", "--set sensor.black_step_at=1us"},
        {AD9944 "--set expect.codes.max=4095", "expect.codes.within=2", "--set expect.codes.mean=0..4095"},
        {AD9944, "export.width=8", "-o codes.csv"},
        {AD9944 "-o codes.csv", "export.scale=none", "-o picture.png"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        char arguments[1024], key[64];
        snprintf(key, sizeof key, "%.*s has no effect", (int)strcspn(cases[i][1], "="), cases[i][1]);
        snprintf(arguments, sizeof arguments, "%s --set %s", cases[i][0], cases[i][1]);
        assert_warns(arguments, key);
        if (!cases[i][2]) continue;
        snprintf(arguments, sizeof arguments, "%s --set %s %s", cases[i][0], cases[i][1], cases[i][2]);
        assert_no_warning(arguments, key);
    }
}

static void a_value_that_another_replaces_is_named(void **state) {
    (void)state;
    assert_warns("--chip ad9944 --timing bad.vcd --timing good.vcd", "bad.vcd is not used");
    assert_warns("--chip ad9944 --set timing=bad.vcd --timing good.vcd", "bad.vcd is not used");
    assert_warns(AD9944 "--timing bad.vcd --set 'timing={frames: 1}'", "bad.vcd is not used");
    assert_warns(AD9944 "--chip ad9943", "chip=ad9944 is not used");
    assert_warns(AD9944 "--junit a.xml --junit b.xml", "--junit a.xml is not used");
    assert_warns(AD9944 "--set params.tS2=17ns --set checks.limit.tS2=18ns", "params.tS2 has no effect");
    assert_warns(AD9944 "--set registers.gray_code=1 --set registers.control=0", "registers.control comes later");
    assert_no_warning(AD9944 "--set registers.control=0 --set registers.gray_code=1", "registers");
    assert_no_warning(TRACE "--timing good.vcd", "not used");
    assert_no_warning(AD9944 "--set seed=2 --set seed=3", "seed");
    assert_contains(list_of("settings", AD9944 "--set seed=2 --set seed=3"), "seed=2 is not used");
    assert_contains(shell("afesim settle none.csv --level 1 --level 2")->err, "--level 1 is not used");
}

static void assert_file_warns(const char *text, const char *arguments, const char *warning) {
    char all[512];
    write_text("s.yaml", text);
    snprintf(all, sizeof all, "s.yaml %s", arguments);
    if (*warning)
        assert_warns(all, warning);
    else
        assert_no_warning(all, "s.yaml");
}

static void a_key_with_no_value_is_named(void **state) {
    (void)state;
    assert_file_warns("seed: 2\ntiming: # bad.vcd\n", AD9944, "s.yaml:2: timing has no value, so no trace is read");
    assert_file_warns("timing: null\n", AD9944, "timing has no value");
    assert_file_warns("timing: # bad.vcd\n", TRACE, "");
    assert_file_warns("ccd: # level.csv\n", AD9944, "ccd has no value");
    assert_file_warns("sensor:\n", TRACE, "sensor has no value");
    assert_file_warns("expect:\n#  codes: {max: 1}\n", AD9944, "expect has no value");
    assert_file_warns("junit:\n", AD9944, "junit has no value");
    assert_file_warns("timing: {file: good.vcd, invert: shp, shd}\n", "--chip ad9944", "timing.shd has no value");
    assert_file_warns("registers:\nwrites: []\nparams: {}\n", AD9944, "");
    assert_file_warns("ccd: level.csv\n", AD9944 "--set ccd=", "");
    assert_warns(AD9944 "--set timing=\"$NOT_SET\"", "--set: timing has no value");
}

static void a_value_that_may_be_misread_is_named(void **state) {
    (void)state;
    assert_warns(AD9944 "--set registers.clamp_level=00000100", "is read as decimal 100");
    assert_no_warning(AD9944 "--set registers.clamp_level=007 --set seed=0042", "decimal");
    assert_warns(AD9944 "-o a.png,b.csv", "is taken as one file's name");
    assert_warns(AD9845B "--set params.tH=20ns", "params.tH is longer than tOD");
    assert_warns(AD9944 "--set timing.invert=shp,shp", "names shp twice");
    assert_warns(AD9944 "--set registers.software_reset=1", "send it in `writes`");
    assert_warns(AD9944 "-o late.csv --set export.from=1s", "export.from is after the end of the run");
    assert_warns(AD9845B "--set registers.channel=2 --set registers.vga_gain=6dB", "AUX2's gain starts at code 512");
    assert_contains(shell("afesim sweep " AD9944 "--vary sensor.full_scale=0,5V")->out, "'0,5V' is read as two values");
    assert_null(strstr(shell("afesim sweep " AD9944 "--vary sensor.full_scale=0,100mV,200mV")->out, "two values"));
    assert_null(strstr(shell("afesim sweep " AD9944 "--vary 'sensor.full_scale=0, 1V'")->out, "two values"));
}

static void a_trace_replaces_the_generator_of_a_file(void **state) {
    (void)state;
    write_text("s.yaml", "chip: ad9944\ntiming: {pixel_clock: 10 MHz}\nwrites: [{register: vga_gain, value: 1}]\n");
    assert_warns("s.yaml --timing good.vcd", "these keys of s.yaml are not used: timing.pixel_clock, writes");
    assert_near(number_at(run_result(1, "s.yaml --timing bad.vcd"), "checks.tS2.worst"), 15, 0);
    assert_bad_input("run s.yaml --timing good.vcd --set timing.frames=2", "this is for the built-in generator");
}

static void an_option_that_overrides_a_file_is_deliberate(void **state) {
    (void)state;
    assert_file_warns("params: {noise: 2}\n", AD9944 "--set analog=ideal", "");
    assert_contains(list_of("settings", "s.yaml " AD9944 "--set analog=ideal"), "params.noise has no effect");
    assert_file_warns("params: {noise: 2}\nanalog: ideal\n", AD9944, "s.yaml:1: params.noise has no effect");
    assert_file_warns("timing: {frames: 3}\n", AD9944 "--set timing.duration=20us", "");
    assert_file_warns("registers: {gray_code: 1}\n", AD9944 "--set registers.control=0", "");
    assert_file_warns("params: {standby_recovery: 2 ms}\nexport: {width: 8}\n", AD9944, "");
    assert_null(
        strstr(shell("afesim sweep " AD9944 "--set params.noise=2 --vary analog=ideal,typical")->out, "Warning"));
    assert_contains(shell("afesim sweep " AD9944 "--set analog=ideal --vary seed=1..3")->out, "seed has no effect");
    assert_contains(shell("afesim sweep " AD9944 "--set outputs=a.csv --vary seed=1..3")->out, "writes no files");
}

static void a_live_string_is_reviewed_too(void **state) {
    (void)state;
    afe_fault fault;
    afe_scenario *scenario = afe_scenario_create();
    assert_true(afe_scenario_parse(scenario, "chip=ad9944 seed=2 sensor.black=5mV seed=3", "SETTINGS", &fault));
    assert_true(afe_scenario_parse(scenario, "seed=4", "+afesim", &fault));
    afe_scenario_take_text(scenario, "sensor.black"); /* as a host does */
    afe_session *session =
        afe_session_open(scenario, &(afe_session_options){.listeners = afe_standard_listeners, .live = true}, &fault);
    assert_non_null(session);
    json_t *result = afe_session_finish(session, &fault);
    assert_int_equal(json_array_size(member(result, "notes")), 2);
    assert_contains(text_at(result, "notes.0"), "seed=2 is not used");
    assert_contains(text_at(result, "notes.1"), "sensor.black has no effect");
    json_decref(result);
    afe_session_close(session);
    afe_scenario_destroy(scenario);
}

static void no_bundled_scenario_gets_a_warning(void **state) {
    (void)state;
    const outcome *ran =
        shell("for file in \"$SOURCE_DIR\"/tb/scenarios/*.yaml \"$SOURCE_DIR\"/tb/scenarios/*/*.yaml; do "
              "afesim run \"$file\"; done | grep -e '^Warning' -e '^PASS' | sort -u");
    assert_contains(ran->out, "PASS");
    if (strstr(ran->out, "Warning")) fail_msg("%s", ran->out);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_key_that_cannot_act_is_named),
        cmocka_unit_test(a_value_that_another_replaces_is_named),
        cmocka_unit_test(a_key_with_no_value_is_named),
        cmocka_unit_test(a_value_that_may_be_misread_is_named),
        cmocka_unit_test(a_trace_replaces_the_generator_of_a_file),
        cmocka_unit_test(an_option_that_overrides_a_file_is_deliberate),
        cmocka_unit_test(a_live_string_is_reviewed_too),
        cmocka_unit_test(no_bundled_scenario_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, write_fixtures, leave_scratch);
}
