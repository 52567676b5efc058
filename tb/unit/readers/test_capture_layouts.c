/* The same clocks as debug cores, logic analysers and simulators save them, and what a sampled capture can prove. */
#include "tb/unit/support/program.h"
#include "tb/unit/support/traces.h"

#include "models/base/fault.h"

/* 20 MHz, as ten samples of 5 ns. SHP ends at 15 ns and SHD at 40 ns, so tS2 is 25 ns. */
static const char *const pixel[] = {"011", "011", "011", "111", "110", "100", "100", "100", "110", "111"};
enum { SAMPLES = 10, PIXELS = 8 };

typedef struct {
    const char *name, *header;
    const char *first_cells;
    const char *separator;
    bool transitions;
    const char *footer, *options;
    double resolution; /* ns; 0 for none */
} layout;

#define RATE "--set timing.sample_rate=200MHz"
#define ILA "Sample in Buffer,Sample in Window,TRIGGER,"

static layout layouts[] = {
    {"the header's rate gives the unit", "; Samplerate: 200 MHz\nTime,SHP,SHD,DATACLK\n", "T,", ",", false, "", "", 5},
    {"also for transitions", "; Samplerate: 200 MHz\nTime,SHP,SHD,DATACLK\n", "T,", ",", true, "", "", 5},
    {"names in a comment", "; Channels (3/8): shp, shd, dataclk\n; Samplerate: 200 MHz\nlogic,logic,logic\n", "", ",",
     false, "", "", 5},
    {"names in a comment, and units", "; Channels (3/8): shp, shd, dataclk\nnanoseconds,logic,logic,logic\n", "T,", ",",
     false, "", "", 5},
    {"a debug core", ILA "tg/shp,tg/shd[0:0],tg/dataclk_OBUF\n", "N,N,0,", ",", false, "", RATE, 5},
    {"a row of radixes", ILA "shp,shd,dataclk\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,BINARY,HEX\n", "N,N,0,", ",",
     false, "", RATE, 5},
    {"a bus", ILA "clocks[2:0]\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,BINARY\n", "N,N,0,", "", false, "",
     RATE " --pin 'shp=clocks[2]' --pin 'shd=clocks[1]' --pin 'dataclk=clocks[0]'", 5},
    {"transitions by sample number", "Sample,SHP,SHD,DATACLK\n", "N,", ",", true, "", RATE, 5},
    {"with a decimal point", "Sample,SHP,SHD,DATACLK\n", "N.0,", ",", true, "", RATE, 5},
    {"after another column", "SL,Sample,SHP,SHD,DATACLK\n", "1,N,", ",", true, "", RATE, 5},
    {"under any heading", "Tick,SHP,SHD,DATACLK\n", "N,", ",", true, "", RATE, 5},
    {"transitions on the rate's grid", "Time,SHP,SHD,DATACLK\n", "T,", ",", true, "", RATE, 5},
    {"and on a finer grid", "Time (ns),SHP,SHD,DATACLK\n", "T,", ",", true, "", "--set timing.sample_rate=1GHz", 1},
    {"a rate with thousands", "; Samplerate: 200,000,000 Hz\nSHP,SHD,DATACLK\n", "", ",", false, "", "", 5},
    {"labels in the settings", "Label,SHP,SHD,DATACLK\nTime (ns),CH1,CH2,CH3\n", "T,", ",", false, "", "", 5},
    {"a list that is not above its columns", "; Channels: SHP, SHD, DATACLK\nTime (ns),SHP,SHD,DATACLK\n", "T,", ",",
     false, "", "", 5},
    {"labels in brackets", "Time (ns),D0 (SHP),D1 (SHD),D2 (DATACLK)\n", "T,", ",", false, "", "", 5},
    {"a debug suffix", "Time (ns),shp_dbg,shd_dbg,dataclk_dbg\n", "T,", ",", false, "", "", 5},
    {"a unit in the time's heading", "Data:\ntime unit: ns, top|shp, top|shd, top|dataclk,\n-5, X, X, X,\n", "T, ",
     ", ", false, "", "", 5},
    {"X at the end", "Time [ns],SHP (D0),SHD (D1),DATACLK (D2)\n", "T,", ",", true, "400,X,1,1\n405,X,X,X\n", "", 5},
    {"timestamps", "Time [s],SHP,SHD,DATACLK\n", "2024-02-29T23:59:59.000000S+01:00,", ",", true, "", "", 5},
    {"numbered channels", "Time(ns),0,1,2\n", "T,", ",", false, "", "--pin shp=0 --pin shd=1 --pin dataclk=2", 5},
    {"channels with numbers", "Time(ns),Channel 0,Channel 1,Channel 2\n", "T,", ",", false, "",
     "--pin shp=0 --pin shd=1 --pin dataclk=2", 5},
    {"a simulator's list", " ns   /t/shp   /t/dataclk\n  delta   /t/shd\n", "S +0      ", "   ", true, "", "", 0},
    {"exact by declaration", "Time [ns],SHP,SHD,DATACLK\n", "T,", ",", true, "", "--set timing.resolution=0", 0},
};

/* In `first_cells`, N is the sample's number, T its time in ns, and S that time in three digits. */
static void write_capture(const layout *file) {
    FILE *to = fopen("c.csv", "w");
    fputs(file->header, to);
    for (int n = 0; n < PIXELS * SAMPLES; n++) {
        const char *levels = pixel[n % SAMPLES];
        if (file->transitions && n > 0 && strcmp(levels, pixel[(n - 1) % SAMPLES]) == 0) continue;
        for (const char *at = file->first_cells; *at; at++)
            if (*at == 'N' || *at == 'S' || (*at == 'T' && at == file->first_cells))
                fprintf(to, "%0*d", *at == 'S' ? 3 : 1, *at == 'N' ? n : 5 * n);
            else
                fputc(*at, to);
        fprintf(to, "%c%s%c%s%c\n", levels[0], file->separator, levels[1], file->separator, levels[2]);
    }
    fputs(file->footer, to);
    fclose(to);
}

static json_t *run_capture(int status, const char *options) {
    return run_result(status, spelt("--chip ad9944 --timing c.csv %s", options));
}

static const char *notes_of(json_t *result) {
    static char text[4096];
    text[json_dumpb(member(result, "notes"), text, sizeof text - 1, 0)] = '\0';
    return text;
}

static void gives_the_same_timing(void **state) {
    const layout *file = *state;
    write_capture(file);
    json_t *result = run_capture(0, file->options);
    assert_int_equal(number_at(result, "words"), PIXELS);
    assert_near(number_at(result, "checks.tCONV.worst"), 50, 1e-6);
    assert_near(number_at(result, "checks.tS2.worst"), 25, 1e-6);
    assert_int_equal(number_at(result, "checks.unknown_level.violations"), 0);
    assert_near(json_number_value(json_object_get(result, "resolution_ns")), file->resolution, 1e-6);
}

static void a_unit_or_rate_is_asked_for(void **state) {
    (void)state;
    static const char *const cases[][3] = {{ILA "shp,shd,dataclk\n", "N,N,0,", "set timing.sample_rate"},
                                           {"Time,shp,shd,dataclk\n", "T,", "set timing.time_unit"},
                                           {"tick,shp,shd,dataclk\n", "N,", "timing.sample_rate if they count"},
                                           {"; Samplerate: 30 MHz\nTime,shp,shd,dataclk\n", "T,", "timing.time_unit"},
                                           {"; Samplerate: 1,250 MHz\nshp,shd,dataclk\n", "", "set timing.sample_rate"},
                                           {"sl,shp,shd,dataclk\n", "1,", "set timing.sample_rate"}};
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        write_capture(&(layout){.header = cases[i][0], .first_cells = cases[i][1], .separator = ",", .footer = ""});
        assert_bad_input("run --chip ad9944 --timing c.csv", cases[i][2]);
    }
}

static void a_flawed_first_row_is_not_a_heading(void **state) {
    (void)state;
    write_text("c.csv", "Sample,shp,shd,dataclk\nabout 0,0,1,1\n2,1,1,1\n3,1,1,0\n");
    assert_bad_input("run --chip ad9944 --timing c.csv " RATE, "c.csv:2: 'about 0' is not a number");
}

static void slow_times_with_no_unit_are_reported(void **state) {
    (void)state;
    write_capture(
        &(layout){.header = "Time,shp,shd,dataclk\n", .first_cells = "Te-6,", .separator = ",", .footer = ""});
    assert_contains(notes_of(run_capture(0, "")), "taken as seconds, so the rows are 5 us or more apart");
    assert_null(strstr(notes_of(run_capture(0, "--set timing.time_unit=s")), "taken as seconds"));
}

static void less_than_one_sample_is_uncertain(void **state) {
    (void)state;
    write_capture(&layouts[0]);
    json_t *result = run_capture(0, "--set checks.limit.tS2=20ns");
    assert_true(json_is_false(member(result, "checks.tS2.uncertain")));
    assert_string_equal(text_at(result, "sources.resolution"), "5 ns, one sample");
    result = run_capture(0, "--set checks.limit.tS2=21ns");
    assert_true(json_is_true(member(result, "checks.tS2.uncertain")));
    assert_contains(notes_of(result), "tS2 (4 ns)");
    assert_true(json_is_false(member(run_capture(1, "--set checks.limit.tS2=30ns"), "checks.tS2.uncertain")));
    const outcome *got = shell("afesim run --chip ad9944 --timing c.csv --set checks.limit.tS2=26ns");
    assert_int_equal(got->status, 1);
    assert_contains(got->out,
                    "violations are smaller than the capture's resolution of 5 ns, and so uncertain: tS2 (-1");
}

static void a_number_that_is_also_a_name_is_explained(void **state) {
    (void)state;
    static const char text[] = "time_ns,0,1\n0,1,0\n5,0,1\n";
    assert_contains(play(text, "timing.pins.shp=0")->notes, "write shp=/0 for the signal, or shp=low");
    assert_contains(play(text, "timing.pins.shp=/0 timing.pins.pblk=1")->notes, "pblk=1 is taken as a constant");
    const played *got = play(text, "timing.pins.shp=/0 timing.pins.shd=high timing.pins.pblk=/1");
    assert_string_equal(got->changes, "0 shp=1|0 pblk=0|5 shp=0|5 pblk=1");
    assert_string_equal(got->notes, "");
}

static void unknown_levels_before_the_end_are_kept(void **state) {
    (void)state;
    assert_plays("time_ns,shp,shd\n0,z,1\n5,0,1\n10,x,1\n15,x,0\n20,1'b1,St1\n25,1,X\n", "",
                 "0 shp=z|0 shd=1|5 shp=0|10 shp=x|15 shd=0|20 shp=1|20 shd=1");
}

static void the_last_step_of_an_instant_counts(void **state) {
    (void)state;
    assert_plays("ns delta shp\n0 +0 1\n5 +0 0\n5 +1 1\n9 +0 1\n9 +2 0\n", "timing.time_unit=ns", "0 shp=1|9 shp=0");
}

static void each_trigger_window_is_a_segment(void **state) {
    (void)state;
    assert_plays(ILA "shp\n0,0,1,1\n1,1,0,0\n2,0,1,1\n3,1,0,0\n", "timing.sample_rate=1GHz",
                 "0 shp=1|1 shp=0|1 gap|2 shp=1|3 shp=0");
}

static void a_netlists_sources_are_clocks(void **state) {
    (void)state;
    assert_plays("bench\nV1 shp 0 PWL(0 0 10n 0 12n 3 20n 3)\nVshd 7 0 PWL(0 3 9n 3 15n 0)\n", "timing.threshold=1.5V",
                 "0 shp=0|0 shd=1|11 shp=1|12 shd=0");
}

int main(void) {
    const struct CMUnitTest others[] = {
        cmocka_unit_test(a_unit_or_rate_is_asked_for),
        cmocka_unit_test(a_flawed_first_row_is_not_a_heading),
        cmocka_unit_test(slow_times_with_no_unit_are_reported),
        cmocka_unit_test(less_than_one_sample_is_uncertain),
        cmocka_unit_test(a_number_that_is_also_a_name_is_explained),
        cmocka_unit_test(unknown_levels_before_the_end_are_kept),
        cmocka_unit_test(the_last_step_of_an_instant_counts),
        cmocka_unit_test(each_trigger_window_is_a_segment),
        cmocka_unit_test(a_netlists_sources_are_clocks),
    };
    struct CMUnitTest tests[AFE_COUNT(layouts) + AFE_COUNT(others)];
    for (size_t i = 0; i < AFE_COUNT(layouts); i++)
        tests[i] = (struct CMUnitTest){layouts[i].name, gives_the_same_timing, NULL, NULL, &layouts[i]};
    memcpy(tests + AFE_COUNT(layouts), others, sizeof others);
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
