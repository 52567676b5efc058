/* One file for each layout that instruments and simulators write. The files seed the fuzzers too. */
#include "tb/unit/support/waveforms.h"

#define TABLES SOURCE_DIR "/tb/fuzz/seeds/table/"
#define RAW SOURCE_DIR "/tb/fuzz/seeds/raw/"

typedef struct {
    const char *path;
    double start;
    const char *names;
    double within; /* volts; 0 but for 32-bit values */
} layout;

static const char spice_names[] = "V(out) [V], I(R1) [A]";

static layout layouts[] = {
    {TABLES "tektronix_small.csv", -20e-9, "value1 [V]", 0},
    {TABLES "tektronix_quoted.csv", -20e-9, "value1 []", 0},
    {TABLES "tektronix_side_by_side.csv", -20e-9, "value1 [], value2 []", 0},
    {TABLES "tektronix_header.csv", -20e-9, "CH1 [V], CH2 [V]", 0},
    {TABLES "siglent_small.csv", -20e-9, "value1 [V]", 0},
    {TABLES "siglent_small_headed.csv", -20e-9, "CH1 [V]", 0},
    {TABLES "siglent_xe.csv", -20e-9, "CH1 [V]", 0},
    {TABLES "picoscope.csv", -20e-9, "Channel A [V], Channel B [V]", 0},
    {TABLES "picoscope_german.csv", -20e-9, "Kanal A [V], Kanal B [V]", 0},
    {TABLES "lecroy.csv", -20e-9, "Ampl []", 0},
    {TABLES "digilent.csv", -20e-9, "Channel 1 [V], Channel 2 [V]", 0},
    {TABLES "rigol.csv", -20e-9, "CH1 [V], CH2 [V]", 0},
    {TABLES "rigol_sequence.csv", -20e-9, "CH1 [V], CH2 [V]", 0},
    {TABLES "rigol_no_time.csv", -20e-9, "CH1V [V], CH2V [V]", 0},
    {TABLES "keysight.csv", -20e-9, "1 [V], 2 [V]", 0},
    {TABLES "rohde_schwarz.csv", -20e-9, "C1 in mV [V]", 0},
    {TABLES "no_header.csv", -20e-9, "value1 []", 0},
    {TABLES "sigrok.csv", 0, "A0 [], A1 []", 0},
    {TABLES "numpy.txt", 0, "ccd_mV [V]", 0},
    {TABLES "pandas.csv", 0, "ccd []", 0},
    {TABLES "ltspice_pwl.txt", 0, "value1 []", 0},
    {TABLES "pwl_list.txt", 0, "value1 []", 0},
    {TABLES "pwl_source.txt", 0, "in [V]", 0},
    {TABLES "ngspice_wrdata.txt", 0, "value1 [], value2 []", 0},
    {TABLES "ngspice_wrdata_names.txt", 0, "v(out) [V], v(clk) [V]", 0},
    {TABLES "ngspice_print.txt", 0, "v(out) [V], v(clk) [V]", 0},
    {RAW "ngspice_ascii.raw", 0, spice_names, 0},
    {RAW "ngspice_ascii_plots.raw", 0, spice_names, 0},
    {RAW "ngspice_binary.raw", 0, spice_names, 0},
    {RAW "ngspice_binary_plots.raw", 0, spice_names, 0},
    {RAW "ltspice_ascii.raw", 0, spice_names, 0},
    {RAW "ltspice_32.raw", 0, spice_names, 1e-8},
    {RAW "ltspice_64.raw", 0, spice_names, 0},
    {RAW "ltspice_64_unflagged.raw", 0, spice_names, 0},
    {RAW "ltspice_iv.raw", 0, spice_names, 1e-8},
    {RAW "ltspice_fastaccess.raw", 0, spice_names, 1e-8},
};

static void reads_plain_and_gzipped(void **state) {
    const layout *file = *state;
    assert_int_equal(shell("gzip <'%s' >packed", file->path)->status, 0);
    for (int packed = 0; packed < 2; packed++) {
        const reading *got = read_good_waveform(packed ? "packed" : file->path, "");
        assert_fixture_points(got, file->start, file->within);
        assert_string_equal(got->names.text, file->names);
        assert_string_equal(got->notes.text, "");
    }
}

static void a_later_signal_is_not_the_repeated_time(void **state) {
    (void)state;
    const char *const paths[] = {TABLES "ngspice_wrdata.txt", TABLES "tektronix_side_by_side.csv", RAW "ltspice_32.raw",
                                 RAW "ltspice_fastaccess.raw"};
    for (size_t i = 0; i < AFE_COUNT(paths); i++) {
        const reading *got = read_good_waveform(paths[i], "signal=2");
        assert_near(got->volts[1], 3.3, 1e-7);
        assert_near(got->volts[2], 0, 0);
    }
}

static void lecroy_segments_are_placed_by_their_trigger_times(void **state) {
    (void)state;
    const reading *got = read_good_waveform(TABLES "lecroy_segments.csv", "");
    assert_int_equal(got->count, 10);
    assert_int_equal(got->gaps, 1);
    assert_near(got->seconds[4], 20e-9, 0);
    assert_near(got->seconds[5], 1e-6 - 20e-9, 1e-20);
    assert_string_equal(got->notes.text, "");
}

static void one_lecroy_segment_keeps_its_own_times(void **state) {
    (void)state;
    assert_fixture_points(read_waveform(TABLES "lecroy_segments.csv", "segment=1"), -20e-9, 0);
    const reading *got = read_good_waveform(TABLES "lecroy_segments.csv", "segment=2");
    assert_near(got->seconds[0], -20e-9, 0);
    assert_near(got->volts[0], 3.3, 0);
    assert_contains(read_waveform(TABLES "lecroy_segments.csv", "segment=3")->fault.text,
                    "ccd.segment is 3, but the file has only 2");
}

static void ltspice_steps_need_a_choice(void **state) {
    (void)state;
    const char *fault = read_waveform(TABLES "ltspice_steps.txt", "")->fault.text;
    assert_contains(fault, "ltspice_steps.txt:9: time runs backwards, from 40 ns to 0 ns");
    assert_contains(fault, "ccd.segment");
    assert_fixture_points(read_waveform(TABLES "ltspice_steps.txt", "segment=2"), 0, 0);
}

static void ltspice_export_keeps_its_uneven_steps(void **state) {
    (void)state;
    const double seconds[] = {0, 1e-12, 2.5e-9, 39e-9, 40e-9};
    const reading *got = read_good_waveform(TABLES "ltspice_export.txt", "signal=out");
    assert_memory_equal(got->seconds, seconds, sizeof seconds);
    assert_near(got->volts[2], 1.125, 0);
}

static void saleae_has_a_row_for_each_transition(void **state) {
    (void)state;
    const double seconds[] = {0, 10e-9, 14e-9, 50e-9}, levels[] = {0, 0, 1, 0};
    const reading *got = read_good_waveform(TABLES "saleae.csv", "signal=fs");
    assert_string_equal(got->names.text, "SHP [], fs [], Channel 2 []"); /* a pin, not femtoseconds */
    assert_memory_equal(got->seconds, seconds, sizeof seconds);
    assert_memory_equal(got->volts, levels, sizeof levels);
}

static void other_peoples_files_give_the_numbers_in_their_table(void **state) {
    (void)state;
    char *table = read_text(reference_or_skip("corpus/analog.tsv")), *rest = NULL;
    size_t files = 0;
    strtok_r(table, "\n", &rest);
    for (const char *name = NULL; (name = strtok_r(NULL, "\t\n", &rest)); files++) {
        char path[256];
        snprintf(path, sizeof path, "corpus/%s", name);
        const reading *got = read_good_waveform(reference_or_skip(path), "");
        const double found[] = {(double)got->count, got->seconds[0], got->end, got->volts[0], got->least, got->most};
        for (size_t i = 0; i < AFE_COUNT(found); i++) {
            const double expected = strtod(strtok_r(NULL, "\t\n", &rest), NULL);
            assert_near(found[i], expected, fabs(expected) * 1e-8);
        }
    }
    assert_true(files > 0);
    free(table);
}

int main(void) {
    const struct CMUnitTest others[] = {
        cmocka_unit_test(a_later_signal_is_not_the_repeated_time),
        cmocka_unit_test(lecroy_segments_are_placed_by_their_trigger_times),
        cmocka_unit_test(one_lecroy_segment_keeps_its_own_times),
        cmocka_unit_test(ltspice_steps_need_a_choice),
        cmocka_unit_test(ltspice_export_keeps_its_uneven_steps),
        cmocka_unit_test(saleae_has_a_row_for_each_transition),
        cmocka_unit_test(other_peoples_files_give_the_numbers_in_their_table),
    };
    struct CMUnitTest tests[AFE_COUNT(layouts) + AFE_COUNT(others)];
    for (size_t i = 0; i < AFE_COUNT(layouts); i++)
        tests[i] =
            (struct CMUnitTest){strrchr(layouts[i].path, '/') + 1, reads_plain_and_gzipped, NULL, NULL, &layouts[i]};
    memcpy(tests + AFE_COUNT(layouts), others, sizeof others);
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
