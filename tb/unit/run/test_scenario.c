/* Scenario files and settings as text, with a small table of keys standing for the modules'. */
#include "tb/unit/support/testing.h"

#include "sim/scenario/scenario.h"

typedef struct {
    const char *chip, *file, *invert;
    int64_t level, active, dummy;
    double clock;
    afe_time from;
} values;

#define AT(member) offsetof(values, member)
static const afe_key keys[] = {
    {"chip", AFE_KEY_TEXT, AT(chip), .help = ""},
    {"ccd.file", AFE_KEY_PATH, AT(file), .help = ""},
    {"timing.invert", AFE_KEY_TEXT, AT(invert), .help = ""},
    {"registers.clamp_level", AFE_KEY_INTEGER, AT(level), "7", NULL, 0, 255, ""},
    {"sensor.columns.active", AFE_KEY_INTEGER, AT(active), "640", NULL, 0, 1e4, ""},
    {"sensor.columns.dummy", AFE_KEY_INTEGER, AT(dummy), "28", NULL, 0, 1e4, ""},
    {"timing.pixel_clock", AFE_KEY_REAL, AT(clock), NULL, "Hz", 1, 1e9, ""},
    {"checks.from", AFE_KEY_TIME, AT(from), NULL, "s", 0, 10, ""},
    {0},
};

static afe_scenario *scenario;
static afe_fault fault;
static values got;

static int start_afresh(void **state) {
    (void)state;
    afe_scenario_destroy(scenario);
    scenario = afe_scenario_create();
    got = (values){0};
    return scenario == NULL;
}

static bool take(void) {
    return afe_scenario_take(scenario, "", keys, &got, &fault) && afe_scenario_all_taken(scenario, &fault);
}

static bool load_file(const char *path) {
    start_afresh(NULL);
    return afe_scenario_load(scenario, path, &fault) && take();
}

static bool load(const char *text) {
    write_text("s.yaml", text);
    return load_file("s.yaml");
}

static void assert_refused(const char *text, const char *message) {
    if (load(text)) fail_msg("this was taken:\n%s", text);
    assert_contains(fault.text, message);
}

static void nested_flow_and_dotted_keys_are_the_same(void **state) {
    (void)state;
    static const char *const forms[] = {"sensor:\n  columns:\n    active: 64\n",
                                        "sensor: {columns: {active: 64}}",
                                        "sensor.columns.active: 64",
                                        "{\"sensor\": {\"columns\": {\"active\": 64}}}",
                                        "Sensor: {COLUMNS.active: '64'}",
                                        "---\nsensor.columns: {active: 64} # wide\n...\n"};
    for (size_t i = 0; i < AFE_COUNT(forms); i++) {
        assert_true(load(forms[i]));
        assert_int_equal(got.active, 64);
        assert_int_equal(got.dummy, 28);
    }
}

static void assert_reads_as_the_clean_file(const char *filter) {
    write_text("clean.yaml", "chip: ad9944\nchecks:\n  from: 5 \u00B5s\nregisters: {clamp_level: 0x80}\n"
                             "timing:\n  pixel_clock: 25MHz\n");
    assert_int_equal(shell("(%s) <clean.yaml >saved.yaml", filter)->status, 0);
    if (!load_file("saved.yaml")) fail_msg("%s: %s", filter, fault.text);
    assert_string_equal(got.chip, "ad9944");
    assert_int_equal(got.from, 5 * AFE_US);
    assert_int_equal(got.level, 128);
    assert_near(got.clock, 25e6, 0);
}

static void a_file_reads_alike_however_it_was_saved(void **state) {
    (void)state;
    assert_reads_as_the_clean_file("cat");
    assert_reads_as_the_clean_file("printf '\\357\\273\\277'; cat");
    assert_reads_as_the_clean_file("sed 's/$/\\r/'");
    assert_reads_as_the_clean_file("tr '\\n' '\\r'");
    assert_reads_as_the_clean_file("sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16");
    assert_reads_as_the_clean_file("iconv -f UTF-8 -t UTF-16BE");
    assert_reads_as_the_clean_file("iconv -f UTF-8 -t ISO-8859-1");
    assert_reads_as_the_clean_file("sed 's/\u00B5/\u03BC/'");
    assert_reads_as_the_clean_file("sed 's/ \u00B5/u/'");
    assert_reads_as_the_clean_file("sed 's/  /\u00A0\u00A0/; s/: /:\u00A0/'");
}

static void an_unknown_key_gets_its_line_and_the_nearest_name(void **state) {
    (void)state;
    assert_refused("chip: x\nsensor:\n  colums:\n    active: 3\n",
                   "s.yaml:4: unknown key sensor.colums.active; the nearest valid one is sensor.columns.active");
    assert_refused("chip: x\r\n\r\npixel_clock: 1 MHz\r\n",
                   "s.yaml:3: unknown key pixel_clock; the nearest valid one is timing.pixel_clock");
    assert_refused("sensor: {columns: {active:3}}", "a colon and a space");
    assert_refused("sensor: big", "s.yaml:1: sensor is a section");
    assert_refused("chip: [a, b]", "chip takes one value");
}

static void a_wrong_value_gets_its_line_and_key(void **state) {
    (void)state;
    assert_refused("\ntiming: {pixel_clock: 25}", "s.yaml:2: timing.pixel_clock: '25' needs a unit");
    assert_refused("checks:\n  from: 5 mV", "s.yaml:2: checks.from: '5 mV' has the unit 'mV'");
    assert_refused("checks:\n  from: 1,5 ms", "has a comma");
    assert_refused("registers:\n  clamp_level: 256", "'256' is outside 0 to 255");
    assert_refused("registers:\n  clamp_level:\n", "s.yaml:2: registers.clamp_level: it has no value");
}

static void bad_yaml_gets_its_line_and_the_usual_cause(void **state) {
    (void)state;
    assert_refused("chip: x\nchecks:\n\tfrom: 0\n", "s.yaml:3: not valid YAML");
    assert_contains(fault.text, "indent with spaces");
    assert_refused("timing:\n  pins: {shp: ctrl[3]}\n", "put a name such as ctrl[3] in quotes");
    assert_refused("timing:\n  pins:\n    shp: !tb.shp\n", "s.yaml:3: YAML takes a value that starts with !");
    assert_refused("", "s.yaml: the scenario is empty");
    assert_refused("# nothing\n", "s.yaml: the scenario is empty");
    assert_refused("$timescale 1ns $end\n", "s.yaml:1: this is not a scenario");
    assert_refused("chip: a\n---\nchip: b\n", "s.yaml:3: a second YAML document");
}

static void a_key_given_twice_is_an_error(void **state) {
    (void)state;
    assert_refused("chip: a\n\nchip: b\n", "s.yaml:3: chip is given twice, first on line 1");
    assert_refused("checks: {from: 0}\nchecks.from: 0\n", "s.yaml:2: checks.from is given twice, first on line 1");
    assert_refused("ccd: a.wav\nccd.file: b.wav\n", "ccd.file is given twice");
}

static void a_section_may_be_empty(void **state) {
    (void)state;
    assert_true(load("sensor:\n  # columns: {active: 3}\nregisters:\nwrites: []\n"));
    assert_false(afe_scenario_has(scenario, "sensor"));
    assert_true(load("sensor: {}"));
    assert_true(afe_scenario_has(scenario, "sensor"));
}

static void aliases_and_merge_keys_are_followed(void **state) {
    (void)state;
    assert_true(load("sensor:\n  columns: {<<: {active: 1, dummy: &n 2}, active: 9}\nregisters: {clamp_level: *n}"));
    assert_int_equal(got.active, 9);
    assert_int_equal(got.dummy, 2);
    assert_int_equal(got.level, 2);
    assert_refused("chip: *nowhere", "s.yaml:1: not valid YAML");
}

static void pins_to_invert_may_be_a_list(void **state) {
    (void)state;
    assert_true(load("timing: {invert: [shp, shd]}"));
    assert_string_equal(got.invert, "shp shd ");
}

static void paths_are_relative_to_the_file_that_gives_them(void **state) {
    (void)state;
    assert_int_equal(shell("mkdir -p in/deep")->status, 0);
    write_text("in/deep/s.yaml", "ccd: ../ccd.wav");
    assert_true(load_file("in/deep/s.yaml"));
    assert_string_equal(got.file, "in/deep/../ccd.wav");
    assert_true(afe_scenario_set(scenario, "ccd", "here.wav", "--set", &fault) && take());
    assert_string_equal(got.file, "here.wav");
    write_text("in/deep/s.yaml", "ccd: {file: /data/ccd.wav}");
    assert_true(load_file("in/deep/s.yaml"));
    assert_string_equal(got.file, "/data/ccd.wav");
}

static void a_later_value_wins_and_a_flow_value_replaces_its_section(void **state) {
    (void)state;
    assert_true(load("sensor: {columns: {active: 1, dummy: 2}}"));
    assert_true(afe_scenario_set(scenario, "sensor.columns.active", "3", "--set", &fault) && take());
    assert_true(got.active == 3 && got.dummy == 2);
    assert_true(afe_scenario_set(scenario, "sensor.columns", "{active: 4}", "--set", &fault) && take());
    assert_true(got.active == 4 && got.dummy == 28);
    assert_true(afe_scenario_set(scenario, "sensor", "", "--set", &fault) && take());
    assert_int_equal(got.active, 640);

    assert_true(afe_scenario_set(scenario, "writes", "[{at: 1 ms}, {at: 2 ms}]", "--set", &fault));
    assert_true(afe_scenario_set(scenario, "writes[1].at", "3 ms", "--set", &fault));
    assert_int_equal(afe_scenario_length(scenario, "writes"), 2);
    assert_string_equal(afe_scenario_take_text(scenario, "writes.1.at"), "3 ms");
    assert_false(afe_scenario_set(scenario, "writes", "[{at: 1 ms}", "--set", &fault));
    assert_contains(fault.text, "--set: not valid YAML");
}

static void a_simulators_string_holds_pairs(void **state) {
    (void)state;
    write_text("s.yaml", "chip: ad9943\nregisters: {clamp_level: 1}");
    assert_true(afe_scenario_parse(scenario,
                                   "chip=ms9945 scenario=s.yaml timing.pixel_clock=25 MHz,registers.clamp_level=2 "
                                   "sensor.columns={active: 5, dummy: 6} ccd='a b=c.wav'",
                                   "SETTINGS", &fault));
    assert_true(take());
    assert_string_equal(got.chip, "ad9943");
    assert_near(got.clock, 25e6, 0);
    assert_true(got.level == 2 && got.active == 5 && got.dummy == 6);
    assert_string_equal(got.file, "a b=c.wav");
    assert_false(afe_scenario_parse(scenario, "ideal", "SETTINGS", &fault));
    assert_string_equal(fault.text, "SETTINGS: 'ideal' is not KEY=VALUE");
}

static void a_copy_is_independent(void **state) {
    (void)state;
    assert_true(load("chip: a"));
    afe_scenario *copy = afe_scenario_copy(scenario);
    assert_true(afe_scenario_set(scenario, "chip", "b", "--set", &fault));
    assert_false(afe_scenario_all_taken(copy, &fault));
    assert_contains(fault.text, "s.yaml:1");
    assert_string_equal(afe_scenario_take_text(copy, "chip"), "a");
    afe_scenario_destroy(copy);
}

static void assert_too_much(const char *awk, const char *message) {
    assert_int_equal(shell("awk 'BEGIN { %s }' >big.yaml", awk)->status, 0);
    assert_false(load_file("big.yaml"));
    assert_contains(fault.text, "big.yaml");
    assert_contains(fault.text, message);
}

static void what_is_beyond_a_limit_is_refused(void **state) {
    (void)state;
    assert_too_much("printf \"a: \"; while (i++ < 1e6) printf \"[\"", "deeper than the limit of 16");
    assert_too_much("print \"a: &a [*a]\"", "deeper than the limit of 16");
    assert_too_much("printf \"a: \"; while (i++ < 4096) printf \"x\"", "limit of 4095 bytes");
    assert_too_much("while (i++ < 256) printf \"x\"; print \": 1\"", "limit of 255 bytes");
    assert_too_much("while (i++ < 2001) print \"k\" i \": 1\"", "limit of 2000 keys");
    assert_too_much("while (i++ < 1001) print \"k\" i \": &a\" i \" 1\"", "limit of 1000 anchors");
    assert_too_much("while (i++ < 500000) print \"# comment\"", "limit");
    /* Each level holds the one before it eight times. */
    assert_too_much("print \"k0: &a0 x\"; while (i++ < 12) { a = \"*a\" (i - 1) \",\"; "
                    "print \"k\" i \": &a\" i \" [\" a a a a a a a a \"]\" }",
                    "limit of 100000 keys");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_flow_and_dotted_keys_are_the_same),
        cmocka_unit_test(a_file_reads_alike_however_it_was_saved),
        cmocka_unit_test(an_unknown_key_gets_its_line_and_the_nearest_name),
        cmocka_unit_test(a_wrong_value_gets_its_line_and_key),
        cmocka_unit_test(bad_yaml_gets_its_line_and_the_usual_cause),
        cmocka_unit_test(a_key_given_twice_is_an_error),
        cmocka_unit_test(a_section_may_be_empty),
        cmocka_unit_test(aliases_and_merge_keys_are_followed),
        cmocka_unit_test(pins_to_invert_may_be_a_list),
        cmocka_unit_test(paths_are_relative_to_the_file_that_gives_them),
        cmocka_unit_test(a_later_value_wins_and_a_flow_value_replaces_its_section),
        cmocka_unit_test_setup(a_simulators_string_holds_pairs, start_afresh),
        cmocka_unit_test(a_copy_is_independent),
        cmocka_unit_test(what_is_beyond_a_limit_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
