/* A file as an analog input, and the binary formats. */
#include "tb/unit/support/waveforms.h"

#include <sndfile.h>

#define SEEDS SOURCE_DIR "/tb/fuzz/seeds/"

static afe_fault fault, noted;
static afe_waveform *wave;

static bool opens(const char *path, const char *keys) {
    const afe_notes notes = notes_into(&noted);
    afe_waveform_close(wave);
    *noted.text = '\0';
    wave = afe_waveform_open(waveform_settings(path, keys), &notes, &fault);
    return wave != NULL;
}

static void open_text(const char *text, const char *keys) {
    write_text("w.csv", text);
    if (!opens("w.csv", keys)) fail_msg("%s", fault.text);
}

static double volts_at(afe_time time) {
    const double volts = afe_waveform_volts(wave, time);
    if (!afe_waveform_ok(wave, &fault)) fail_msg("%s", fault.text);
    return volts;
}

static const char *fault_at(afe_time time) {
    assert_true(isfinite(afe_waveform_volts(wave, time)));
    assert_false(afe_waveform_ok(wave, &fault));
    return fault.text;
}

static void it_is_linear_between_points_and_takes_the_later_side_of_a_step(void **state) {
    (void)state;
    open_text("0 1\n10n 2\n10n 5\n30n 1\n", "");
    assert_near(volts_at(0), 1, 0);
    assert_near(volts_at(2500 * AFE_PS), 1.25, 0);
    assert_near(volts_at(2500 * AFE_PS), 1.25, 0);
    assert_near(volts_at(10 * AFE_NS - 1), 2, 1e-6);
    assert_near(volts_at(10 * AFE_NS), 5, 0);
    assert_near(volts_at(25 * AFE_NS), 2, 0);
    assert_near(volts_at(30 * AFE_NS), 1, 0);
    assert_string_equal(noted.text, "");
}

static void scale_comes_before_offset_and_delay_moves_it_later(void **state) {
    (void)state;
    open_text("-10n 1\n10n 3\n", "scale=-2 offset=500mV delay=100ns");
    assert_near(volts_at(100 * AFE_NS), -2 * 2 + 0.5, 0);
    open_text("0 0\n1u 1\n", "delay=-250ns scale=1/10");
    assert_near(volts_at(0), 0.025, 1e-15);
    assert_false(opens("w.csv", "scale=big"));
    assert_contains(fault.text, "ccd.scale: 'big'");
}

static void it_is_never_extended(void **state) {
    (void)state;
    open_text("5n 1\n20n 2\n", "");
    assert_contains(fault_at(4 * AFE_NS), "w.csv: the waveform starts at 5 ns, but the chip samples it at 4 ns");
    open_text("5n 1\n20n 2\n", "");
    assert_contains(fault_at(20 * AFE_NS + 1), "w.csv: the waveform ends at 20 ns");
    assert_contains(fault_at(AFE_US), "samples it at 20.000001 ns"); /* the first fault stays */
    assert_true(opens(SEEDS "table/lecroy_segments.csv", ""));
    assert_near(volts_at(20 * AFE_NS), 0.1, 0);
    assert_contains(fault_at(21 * AFE_NS), "between the segments, from 20 ns to 980 ns");
}

static void flaws_and_holes_on_the_way_are_reported(void **state) {
    (void)state;
    open_text("0,0\n1e-9,\n2e-9,1\n3e-9,2\n4e-9,nan\n", "");
    assert_near(volts_at(AFE_NS), 0.5, 0);
    assert_contains(noted.text, "w.csv:2: the row has no value");
    assert_contains(fault_at(4 * AFE_NS), "w.csv:5: column 2: 'nan'");
}

static void the_default_signal_is_named_in_a_note(void **state) {
    (void)state;
    open_text("time,V(clk),V(out)\n0,1,2\n", "");
    assert_near(volts_at(0), 1, 0);
    assert_contains(noted.text, "2 signals and V(clk) is used; ccd.signal");
    open_text("time,V(clk),V(ccdin)\n0,1,2\n", "");
    assert_near(volts_at(0), 2, 0);
    open_text("time,I(R1)\n0,1\n", "");
    assert_contains(noted.text, "I(R1) is in A");
}

/* ---- Audio ---- */

static const double fixture[] = {0.5, -0.25, 1.125, 0.75, 0.1};

static void write_audio(int format, int rate, int channels, const double *values, sf_count_t frames) {
    SF_INFO info = {.samplerate = rate, .channels = channels, .format = format};
    SNDFILE *file = sf_open("w.wav", SFM_WRITE, &info);
    assert_non_null(file);
    assert_int_equal(sf_writef_double(file, values, frames), frames);
    sf_close(file);
}

static void float_audio_is_in_volts(void **state) {
    (void)state;
    const int formats[] = {SF_FORMAT_WAV | SF_FORMAT_FLOAT, SF_FORMAT_RF64 | SF_FORMAT_FLOAT,
                           SF_FORMAT_W64 | SF_FORMAT_DOUBLE, SF_FORMAT_AU | SF_FORMAT_FLOAT,
                           SF_FORMAT_CAF | SF_FORMAT_DOUBLE};
    for (size_t i = 0; i < AFE_COUNT(formats); i++) {
        write_audio(formats[i], 100000000, 1, fixture, 5);
        assert_fixture_points(read_waveform("w.wav", ""), 0, 1e-8);
        assert_string_equal(read_waveform("w.wav", "")->notes.text, "");
    }
    shell("gzip -f w.wav");
    assert_fixture_points(read_waveform("w.wav.gz", ""), 0, 1e-8);
}

static void pcm_takes_its_volts_from_the_scale(void **state) {
    (void)state;
    write_audio(SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1000000, 2, (const double[]){0, 0.25, 0, -0.25}, 2);
    assert_true(opens("w.wav", "signal=2 scale=8V"));
    assert_near(volts_at(0), 2, 1e-3);
    assert_near(volts_at(750 * AFE_NS), -1, 1e-3);
    assert_string_equal(noted.text, "");
    assert_true(opens("w.wav", "signal=channel2"));
    assert_contains(noted.text, "full scale is taken as 1 V; ccd.scale");
}

static void set_wav_rate(uint32_t rate) {
    FILE *file = fopen("w.wav", "r+b");
    assert_non_null(file);
    fseek(file, 24, SEEK_SET);
    for (int i = 0; i < 4; i++) fputc((int)(rate >> 8 * i & 0xFF), file);
    fclose(file);
}

static void rates_above_2_gs_come_from_the_header_or_the_key(void **state) {
    (void)state;
    write_audio(SF_FORMAT_WAV | SF_FORMAT_FLOAT, 48000, 1, fixture, 5);
    assert_near(read_good_waveform("w.wav", "sample_rate=40GHz")->end, 100e-12, 1e-24);
    set_wav_rate(4000000000U);
    assert_near(read_good_waveform("w.wav", "")->end, 1e-9, 1e-24);
    set_wav_rate(0);
    assert_contains(read_waveform("w.wav", "")->fault.text, "set ccd.sample_rate");
    assert_fixture_points(read_waveform("w.wav", "sample_rate=100MHz"), 0, 1e-8);
}

static void damaged_audio_is_reported(void **state) {
    (void)state;
    write_audio(SF_FORMAT_WAV | SF_FORMAT_FLOAT, 48000, 1, (const double[]){0, 1, NAN}, 3);
    assert_contains(read_waveform("w.wav", "")->fault.text, "w.wav: sample 3: channel1 is NaN");
    shell("head -c -4 w.wav >cut.wav; head -c 20 w.wav >stub.wav");
    assert_contains(read_good_waveform("cut.wav", "")->notes.text, "promises more than the 2 samples");
    assert_contains(read_waveform("stub.wav", "")->fault.text, "stub.wav: the audio file cannot be read");
    write_audio(SF_FORMAT_WAV | SF_FORMAT_FLOAT, 48000, 1, fixture, 0);
    assert_contains(read_waveform("w.wav", "")->fault.text, "w.wav: the file holds no samples");
}

/* ---- SPICE raw ---- */

static const reading *read_edited(const char *seed, const char *command) {
    assert_int_equal(shell("LC_ALL=C %s <'" SEEDS "raw/%s.raw' >w.raw", command, seed)->status, 0);
    return read_waveform("w.raw", "");
}

static void a_raw_file_that_was_cut_is_used_up_to_the_cut(void **state) {
    (void)state;
    const char *const seeds[] = {"ngspice_ascii", "ngspice_binary", "ltspice_32"};
    for (size_t i = 0; i < AFE_COUNT(seeds); i++) {
        const reading *got = read_edited(seeds[i], "head -c -7");
        assert_int_equal(got->count, 4);
        assert_contains(got->notes.text, "promises 5 points but the file holds 4");
    }
    assert_fixture_points(read_edited("ngspice_binary", "sed 's/Points: 5/Points: 0/'"), 0, 0);
    assert_contains(read_edited("ltspice_fastaccess", "head -c -7")->fault.text, "no point is whole");
}

static void ltspice_times_count_from_the_offset(void **state) {
    (void)state;
    assert_fixture_points(read_edited("ltspice_iv", "sed 's/^Offset:.*/Offset: 1e-7/'"), 100e-9, 1e-8);
}

static void bad_raw_files_name_the_place_and_the_cause(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"sed 's/-2.5.*/nan/'", "w.raw:17: 'nan' is not a finite number"},
        {"sed '/-2.5.*/d'", "w.raw:19: a point's number is expected"},
        {"sed 's/Variables: 3/Variables: 100001/'", "w.raw:5: '100001' is not a count from 1 to 100000"},
        {"sed 's/time/frequency/g; s/Transient/AC/'", "it holds 'AC Analysis', but a waveform needs a transient"},
        {"head -n 9", "w.raw:9: the file is cut off in its list of variables"},
        {"head -n 10", "w.raw:10: the file ends before 'Values:'"},
        {"head -n 11", "w.raw: the file holds no samples"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++)
        assert_contains(read_edited("ngspice_ascii", cases[i][0])->fault.text, cases[i][1]);
}

static void a_fast_access_file_longer_than_a_block_is_read_in_order(void **state) {
    (void)state;
    enum { POINTS = 200000 };
    FILE *file = fopen("w.raw", "wb");
    assert_non_null(file);
    fprintf(file,
            "Plotname: Transient\nFlags: real FastAccess\nNo. Variables: 2\nNo. Points: %d\nCommand: LTspice\n"
            "Variables:\n\t0\ttime\ttime\n\t1\tV(out)\tvoltage\nBinary:\n",
            POINTS);
    for (int i = 0; i < POINTS; i++) fwrite(&(double){i * 1e-9}, sizeof(double), 1, file);
    for (int i = 0; i < POINTS; i++) fwrite(&(float){(float)i}, sizeof(float), 1, file);
    fclose(file);
    assert_true(opens("w.raw", ""));
    for (int i = 0; i < POINTS; i++) assert_near(volts_at(i * AFE_NS), i, 0);
}

static void the_spice_line_is_the_same_as_text_and_as_audio(void **state) {
    (void)state;
    assert_true(opens(reference_or_skip("cases/spice-line/ccd.txt"), ""));
    afe_waveform *audio =
        afe_waveform_open(waveform_settings(reference_or_skip("cases/spice-line/ccd.wav"), ""), NULL, &fault);
    assert_non_null(audio);
    for (afe_time time = 0; time <= 20500 * AFE_NS; time += 700 * AFE_PS)
        assert_near(afe_waveform_volts(audio, time), volts_at(time), 1e-6);
    afe_waveform_close(audio);
}

static int finish(void **state) {
    afe_waveform_close(wave);
    return leave_scratch(state);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_linear_between_points_and_takes_the_later_side_of_a_step),
        cmocka_unit_test(scale_comes_before_offset_and_delay_moves_it_later),
        cmocka_unit_test(it_is_never_extended),
        cmocka_unit_test(flaws_and_holes_on_the_way_are_reported),
        cmocka_unit_test(the_default_signal_is_named_in_a_note),
        cmocka_unit_test(float_audio_is_in_volts),
        cmocka_unit_test(pcm_takes_its_volts_from_the_scale),
        cmocka_unit_test(rates_above_2_gs_come_from_the_header_or_the_key),
        cmocka_unit_test(damaged_audio_is_reported),
        cmocka_unit_test(a_raw_file_that_was_cut_is_used_up_to_the_cut),
        cmocka_unit_test(ltspice_times_count_from_the_offset),
        cmocka_unit_test(bad_raw_files_name_the_place_and_the_cause),
        cmocka_unit_test(a_fast_access_file_longer_than_a_block_is_read_in_order),
        cmocka_unit_test(the_spice_line_is_the_same_as_text_and_as_audio),
    };
    return cmocka_run_group_tests(tests, enter_scratch, finish);
}
