/* What a file's header says is used, and what was not read is reported. */
#include "tb/unit/support/program.h"
#include "tb/unit/support/waveforms.h"

#include <sndfile.h>

typedef struct {
    const char *text, *keys, *names;
    double second_time, second_value;
} example;

#define COUNTS "Source,CH2,\nVertical Scale,5.0E-01,\nSampling Period,1e-8,\nWaveform Data,\n50,\n-25,\n75,\n"
#define NETLIST                                                                                                        \
    "A title\n.param x=1\nVrg rg 0 PWL(0 0 1n 3)\nR1 a b 1k\nVccd n001 0 DC 0\n+ PWL(0 2 ; reset\n* data\n+ 10n "      \
    "1.5)\n"                                                                                                           \
    ".tran 1n 1u\n.end\n"

static const example examples[] = {
    {COUNTS, "", "CH2 [V]", 10e-9, -0.5},
    {"Vertical Scale,1,Vertical Scale,0.25,\nSampling Period,1e-8,Sampling Period,1e-8,\nWaveform Data,,Waveform "
     "Data,\n"
     "5,,50,\n6,,100,\n5,,50,\n",
     "signal=2", NULL, 10e-9, 1},
    {"YIncrement,0.01\nYOrigin,2\nYReference,128\nTime (ns),ch\n0,128\n10,78\n", "", "ch [V]", 10e-9, 1.5},
    {"Vertical Scale,0.5\nTime (ns),ch\n0,3\n10,2\n", "", "ch []", 10e-9, 2},
    {"TraceName,\"A1 \",\"CCD \"\nVUnit,V,mV\nTime,10:00:00,10:00:00\n0,3,900\n1e-8,3,250\n", "signal=ccd",
     "A1 [V], CCD [V]", 10e-9, 0.25},
    {"Units:(mV)\n,CH4\nFrequency,1.5 kHz\n1,100\n2,250\n3,100\n", "sample_rate=100MHz", "CH4 [V]", 10e-9, 0.25},
    {"x\n time  current voltage\n  r1   out\n 0.  1m  2.\n 10.0n  1m  1.5\ny\n", "signal=out", "r1 [A], out [V]", 10e-9,
     1.5},
    {NETLIST, "signal=ccd", "rg [V], ccd [V]", 10e-9, 1.5},
    {NETLIST, "signal=Vrg", NULL, 1e-9, 3},
    {"when,v\n2023-12-31 23:59:59.5,1\n2024-01-01 00:00:00.25,2\n", "", "v [V]", 0.75, 2},
    {"time_ns,d\n0,0ff\n10,1e3\n20,080\n", "", "d []", 10e-9, 0x1e3},
    {"time_ns,d\n0,12'h080\n10,x\"1F\"\n", "", "d []", 10e-9, 31},
    {"time_ns,d[3:0]\n0,0110\n10,1010\n", "", NULL, 10e-9, 10},
    {"time_ns,d,note\nRadix\u00A0\u2013 UNSIGNED,HEX,mine\n0,10,\n10,20,\n", "", "d []", 10e-9, 32},
    {"time_ns,Data[Hex]\n0,10\n10,20\n", "", NULL, 10e-9, 32},
    {"time_ns,code_hex\n0,10\n10,20\n", "", NULL, 10e-9, 32},
    {"// format=hex\ntime_ns,d\n0,10\n10,20\n", "", NULL, 10e-9, 32},
    {"d[11:0]\nRadix - HEX\n010\n020\n", "sample_rate=100MHz", "d[11:0] []", 10e-9, 32},
    {"time_ns,d\n0,0b1010\n10,0b1100\n", "", NULL, 10e-9, 12},
    {"time_ns,d\n0,10\n10,20\n", "radix=hex", NULL, 10e-9, 32},
    {"time_ns,d[11:0]\n0,010\n10,020\n", "radix=decimal", NULL, 10e-9, 20},
};

static void names_scales_and_radixes_come_from_the_header(void **state) {
    (void)state;
    for (const example *e = examples; e < examples + AFE_COUNT(examples); e++) {
        const reading *got = read_waveform_text(e->text, e->keys);
        if (!got->ok || fabs(got->seconds[1] - e->second_time) > 1e-18 || fabs(got->volts[1] - e->second_value) > 1e-12)
            fail_msg("%s\n%g s, %g V %s", e->text, got->seconds[1], got->volts[1], got->fault.text);
        if (e->names) assert_string_equal(got->names.text, e->names);
    }
}

static double first_volts(const char *text, const char *keys) {
    afe_fault fault;
    write_text("w.csv", text);
    afe_waveform *wave = afe_waveform_open(waveform_settings("w.csv", keys), NULL, &fault);
    assert_non_null(wave);
    const double volts = afe_waveform_volts(wave, 0);
    afe_waveform_close(wave);
    return volts;
}

static void the_ccd_is_chosen_and_converted_once(void **state) {
    (void)state;
    assert_near(first_volts(NETLIST, ""), 2, 0);
    assert_near(first_volts("t,V(x1.rg),V(vdd),V(x1.ccd)\n0,3,5,2\n1e-8,3,5,2\n", ""), 2, 0);
    assert_near(first_volts("t,ccd_rg,out,vdd\n0,3,2,5\n1e-8,3,2,5\n", ""), 2, 0);
    assert_near(first_volts("Label,,CCD\nTIME,CH1,CH2\n0,3,2\n1e-8,3,2\n", ""), 2, 0);
    assert_near(first_volts("Label,,CCD\nTIME,CH1,CH2\n0,3,2\n1e-8,3,2\n", "signal=CH1"), 3, 0);
    assert_near(first_volts("title\nV1 out 0 PWL(0 2 1n 2)\n.end\nV2 ccd 0 PWL(0 3 1n 3)\n", ""), 2, 0);
    assert_near(first_volts(COUNTS, ""), 1, 1e-12);
    assert_near(first_volts(COUNTS, "scale=0.02"), 1, 1e-12);
    assert_near(first_volts(COUNTS, "scale=10"), 10, 1e-12);
}

static void what_cannot_be_read_is_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"time_ns,d[11:0]\n0,010\n10,020\n", "'010' may be hexadecimal or decimal; set ccd.radix"},
        {"0,2e-9,4e-9,6e-9,8e-9\n1,2,1,2,1\n", "transposed"},
        {"time,0,2e-9,4e-9,6e-9\nccd,1,2,1,2\n", "transposed"},
        {"Time (us),v\n3,1\n2,1\n1,1\n", "set ccd.sample_rate"},
        {"HEADER\r\n\"PSFversion\" \"1.00\"\r\nVALUE\r\n\"time\" 0\r\n\"time\" 1\r\n", "Spectre PSF file: export"},
        {":WFMPRE:BYT_NR 2;", "Tektronix"},
        {"BZh51AY&SY", "bzip2"},
        {"V1 a 0 PWL(0 1 1n 2) td=1n\n", "w.csv:1: 'td=1n' is not a number"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++)
        assert_contains(read_waveform_text(cases[i][0], "")->fault.text, cases[i][1]);
    write_bytes("a.fsdb", "\1\0\0\2\0\3", 6);
    assert_contains(read_waveform("a.fsdb", "")->fault.text, "fsdb2vcd");
    assert_contains(read_waveform_text("time_ns,d\n0,010\n10,020\n", "")->notes.text, "set ccd.radix");
}

static void a_nul_after_each_line_is_ignored(void **state) {
    (void)state;
    static const char text[] = "t\tA\r\n\0ms\tmV\r\n\0"
                               "0\t5\r\n\0"
                               "2\t7\r\n\0";
    write_bytes("w.txt", text, sizeof text - 1);
    const reading *got = read_good_waveform("w.txt", "");
    assert_int_equal(got->count, 2);
    assert_near(got->volts[1], 7e-3, 1e-15);
}

/* The largest error of any sample's time, in steps. */
static double rounding_error(const char *header, int digits, double start, double step, int rows, afe_fault *notes) {
    FILE *to = fopen("w.csv", "w");
    fprintf(to, "%sTime (s),v\n", header);
    for (int i = 0; i < rows; i++) fprintf(to, "%.*g,%d\n", digits, start + i * step, i % 5);
    fclose(to);
    afe_fault fault;
    *notes->text = '\0';
    const afe_notes to_notes = notes_into(notes);
    afe_samples *samples = afe_samples_open(afe_stream_open("w.csv", NULL, &fault), NULL, &to_notes, &fault);
    double worst = 0;
    for (int i = 0; i < rows; i++) {
        const afe_instant *instant = NULL;
        assert_true(afe_samples_next(samples, &instant, &fault));
        worst = fmax(worst, fabs((instant->seconds - start) / step - i));
    }
    afe_samples_close(samples);
    return worst;
}

static void rounded_times_do_not_move_samples(void **state) {
    (void)state;
    afe_fault notes;
    assert_near(rounding_error("Sample Interval,4e-9\n", 6, 0.0125, 4e-9, 5000, &notes), 0, 0.01);
    assert_string_equal(notes.text, "");
    assert_near(rounding_error("", 6, 0.0125, 4e-9, 5000, &notes), 0, 0.01);
    assert_contains(notes.text, "which seem to be 4 ns apart; set sample_rate");
    assert_near(rounding_error("", 5, 0, 4e-9, 60000, &notes), 0, 0.01); /* the rounding starts after 100 us */
    assert_near(rounding_error("", 4, 1e-6, 1 / 300e6, 1000, &notes), 0, 0.01);
}

/* At 125 ms they are 15 ns apart, however many digits are printed. */
static void nor_do_times_of_32_bits(void **state) {
    (void)state;
    FILE *to = fopen("w.csv", "w");
    for (int i = 0; i < 200; i++) fprintf(to, "%.12g,%d\n", (float)(0.125 + 5e-9 * i), i);
    fclose(to);
    const reading *got = read_good_waveform("w.csv", "");
    for (int i = 1; i < POINTS_KEPT; i++) assert_near(got->seconds[i] - got->seconds[i - 1], 5e-9, 1e-12);
    assert_contains(got->notes.text, "seem to be 5 ns apart");
}

static void an_edge_that_is_one_digit_late_is_not_rounding(void **state) {
    (void)state;
    FILE *to = fopen("w.csv", "w");
    fputs("time_ns,v\n", to);
    for (int i = 0; i < 40; i++) fprintf(to, "%d,%d\n", 1000 + 10 * i + (i == 7), i % 2);
    fclose(to);
    assert_near(read_good_waveform("w.csv", "")->seconds[7], 1071e-9, 1e-18);
}

static void a_run_inside_one_sample_is_reported(void **state) {
    (void)state;
    static const char run[] = "afesim run --chip ad9944 --set timing.duration=2us --ccd w.csv %s";
    write_text("w.csv", "time,v\n0,2\n500.5,1\n1000,2\n3000,2\n");
    assert_contains(shell(run, "")->out,
                    "between two samples, which are 500.5 s apart; if that is wrong, set ccd.time_unit");
    assert_null(strstr(shell(run, "--set ccd.time_unit=ns")->out, "between two samples"));
    write_text("w.csv", "time,v\n0,2\n1,2\n");
    assert_null(strstr(shell(run, "")->out, "between two samples"));
}

#define PLOT(name, value)                                                                                              \
    "Title: t\nPlotname: " name "\nFlags: real\nNo. Variables: 2\nNo. Points: 2\nVariables:\n 0 time time\n"           \
    " 1 v(a) voltage\nValues:\n0 0 1\n1 1e-8 " value "\n"

static void each_transient_analysis_is_a_segment(void **state) {
    (void)state;
    static const char runs[] = PLOT("Transient Analysis", "2") PLOT("Transient Analysis", "3");
    assert_contains(read_waveform_text(runs, "")->notes.text, "the first is used; ccd.segment");
    assert_near(read_waveform_text(runs, "segment=2")->volts[1], 3, 0);
    assert_contains(read_waveform_text(runs, "segment=3")->fault.text, "the file has only 2");
    assert_contains(read_waveform_text(PLOT("Transient", "2") "2 2e-8 1\n", "")->notes.text, "more data follow");
}

static void all_gzip_members_are_accounted_for(void **state) {
    (void)state;
    assert_int_equal(shell("printf '0,1\\n1,2\\n' | gzip >a; printf '2,3\\n3,4\\n' | gzip >b;"
                           "(cat a; head -c 200000 /dev/zero; cat b; head -c 9 /dev/zero) >padded;"
                           "(cat a; printf x; tail -c +2 b) >damaged; (cat a; head -c 1 b) >cut")
                         ->status,
                     0);
    assert_int_equal(read_good_waveform("padded", "")->count, 4);
    assert_string_equal(read_waveform("padded", "")->notes.text, "");
    assert_contains(read_waveform("damaged", "")->fault.text, "is not a gzip member");
    assert_contains(read_good_waveform("cut", "")->notes.text, "was not read");
    shell("printf 'chip: ad9944\\nseed: 1\\n' | gzip | head -c -8 >s.yaml.gz");
    assert_bad_input("run s.yaml.gz", "cut short");
}

/* 1000 samples, and then `size` bytes at `at` are replaced. */
static void write_audio(int format, long at, const char *bytes, size_t size) {
    short codes[1000];
    for (int i = 0; i < 1000; i++) codes[i] = (short)(i * i * 37 % 30000);
    SNDFILE *sound =
        sf_open("a", SFM_WRITE, &(SF_INFO){.samplerate = 1000, .channels = 1, .format = format | SF_FORMAT_PCM_16});
    sf_write_short(sound, codes, 1000);
    sf_close(sound);
    FILE *file = fopen("a", "r+");
    fseek(file, at, SEEK_SET);
    fwrite(bytes, 1, size, file);
    fclose(file);
}

static void audio_rates_and_sizes_are_the_headers(void **state) {
    (void)state;
    write_audio(SF_FORMAT_AIFF, 28, "\x40\x1F\x80\0", 4); /* 2^32 */
    assert_near(read_good_waveform("a", "")->seconds[1], 0x1p-32, 0);
    write_audio(SF_FORMAT_AU, 16, "\x80\0\0\0", 4);
    assert_near(read_good_waveform("a", "")->seconds[1], 0x1p-31, 0);
    write_audio(SF_FORMAT_CAF, 20, "\x41\xF0\0\0", 4);
    assert_near(read_good_waveform("a", "")->seconds[1], 0x1p-32, 0);
    write_audio(SF_FORMAT_WAV, 40, "\0\0\0\0", 4);
    assert_int_equal(read_good_waveform("a", "")->count, 1000);
    assert_contains(read_waveform("a", "")->notes.text, "gives no size");
    write_audio(SF_FORMAT_WAV, 40, "\x10\0\0\0", 4);
    assert_contains(read_waveform("a", "")->notes.text, "1984 bytes follow the 8 samples");
}

static void a_cut_shows_in_any_audio_container(void **state) {
    (void)state;
    static const int formats[] = {SF_FORMAT_WAV, SF_FORMAT_RF64, SF_FORMAT_W64, SF_FORMAT_AIFF,
                                  SF_FORMAT_AU,  SF_FORMAT_CAF,  SF_FORMAT_FLAC};
    for (size_t i = 0; i < AFE_COUNT(formats); i++) {
        write_audio(formats[i], 0, "", 0);
        assert_string_equal(read_good_waveform("a", "")->notes.text, "");
        shell("head -c -100 a >cut");
        const reading *got = read_waveform("cut", "");
        if (got->ok && !strstr(got->notes.text, "promises more"))
            fail_msg("format %x: %s", formats[i], got->notes.text);
    }
}

static void an_image_with_more_pixels_than_its_header_is_refused(void **state) {
    (void)state;
    write_text("a.pgm", "P2 2 1 9\n1 2 3 4\n");
    assert_bad_input("run --chip ad9944 --set sensor.scene=a.pgm", "goes on after the 2 x 1 pixels");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_scales_and_radixes_come_from_the_header),
        cmocka_unit_test(the_ccd_is_chosen_and_converted_once),
        cmocka_unit_test(what_cannot_be_read_is_named),
        cmocka_unit_test(a_nul_after_each_line_is_ignored),
        cmocka_unit_test(rounded_times_do_not_move_samples),
        cmocka_unit_test(nor_do_times_of_32_bits),
        cmocka_unit_test(an_edge_that_is_one_digit_late_is_not_rounding),
        cmocka_unit_test(a_run_inside_one_sample_is_reported),
        cmocka_unit_test(each_transient_analysis_is_a_segment),
        cmocka_unit_test(all_gzip_members_are_accounted_for),
        cmocka_unit_test(audio_rates_and_sizes_are_the_headers),
        cmocka_unit_test(a_cut_shows_in_any_audio_container),
        cmocka_unit_test(an_image_with_more_pixels_than_its_header_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
