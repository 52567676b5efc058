/* An output is whole or absent, whatever it is written to. */
#include "tb/unit/support/exported.h"

#include "sim/io/wav_writer.h"

static void binary_formats_go_whole_to_any_destination(void **state) {
    (void)state;
    static const char *const formats[] = {"npy", "wav", "png"};
    static const char *const ways[] = {"-o /dev/fd/3 3>got", "-o /dev/fd/3 3>>got",
                                       "-o - >got",          "-o - >>got",
                                       "-o - | cat >got",    "-o /dev/fd/3 3>&1 >/dev/null | cat >got"};
    for (size_t i = 0; i < AFE_COUNT(formats); i++) {
        succeed("afesim run camera.yaml --set export.format=%s -o file", formats[i]);
        for (size_t way = 0; way < AFE_COUNT(ways); way++)
            succeed("rm -f got; afesim run camera.yaml -q --set export.format=%s %s && cmp got file", formats[i],
                    ways[way]);
        assert_contains(expect_status(2, "afesim run camera.yaml --set export.format=%s -o - >>got", formats[i])->err,
                        "standard output: the file is not empty");
        succeed("cmp got file");
    }
}

static void text_is_appended_only_on_success(void **state) {
    (void)state;
    succeed(
        "afesim run camera.yaml -o good.vcd -o good.csv && { cat good.vcd; echo '#1'; } >bad.vcd; echo earlier >log");
    expect_status(2, "afesim run --chip ad9944 --timing bad.vcd -o - >>log");
    expect_status(2, "afesim run --chip ad9944 --timing bad.vcd --set export.format=csv -o /dev/fd/3 3>>log");
    succeed(
        "{ afesim run camera.yaml -q --set export.format=csv -o /dev/fd/3 && echo later >&3; } 3>new; cat new >>log");
    succeed("{ echo earlier; cat good.csv; echo later; } | cmp - log");
}

static void a_long_wav_becomes_rf64(void **state) {
    (void)state;
    enum { CHUNK = 1000, CHUNKS = 90, SAMPLES = CHUNK * CHUNKS };
    static float volts[SAMPLES], read_back[SAMPLES];
    static int16_t codes[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) volts[i] = codes[i] = (int16_t)(i % 30011);
    for (int variant = 0; variant < 4; variant++) {
        const bool is_float = variant & 1, outgrown = variant & 2;
        const int64_t bytes = (int64_t)SAMPLES * (is_float ? 4 : 2);
        afe_wav wav = {fopen("long.wav", "w+b"), 2000000000, 2, is_float, outgrown ? bytes * 3 / 4 : bytes};
        afe_fault fault;
        for (size_t at = 0; at < SAMPLES; at += CHUNK)
            assert_true(afe_wav_write(&wav, is_float ? (void *)(volts + at) : (void *)(codes + at), CHUNK, &fault));
        afe_wav_close(&wav);
        assert_int_equal(fclose(wav.to), 0);

        SF_INFO info = {0};
        SNDFILE *sound = sf_open("long.wav", SFM_READ, &info);
        assert_non_null(sound);
        assert_int_equal(info.format & SF_FORMAT_TYPEMASK, outgrown ? SF_FORMAT_RF64 : SF_FORMAT_WAV);
        assert_int_equal(info.samplerate, 2000000000);
        assert_int_equal(info.frames, SAMPLES / 2);
        sf_command(sound, SFC_SET_NORM_FLOAT, NULL, SF_FALSE);
        sf_read_float(sound, read_back, SAMPLES);
        sf_close(sound);
        assert_memory_equal(read_back, volts, sizeof volts);
    }
}

static void junit_cases_have_different_names(void **state) {
    (void)state;
    const char *xml = succeed("afesim run camera.yaml --junit - --set 'expect.codes=[{name: a, mean: 0, within: 5000},"
                              " {name: a (2), mean: 0, within: 5000}, {name: a, mean: 0, within: 5000}]' >cases.xml &&"
                              " grep -o 'expect\" name=\"[^\"]*' cases.xml | sort -u | wc -l")
                          ->out;
    assert_string_equal(xml, "3\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(binary_formats_go_whole_to_any_destination),
        cmocka_unit_test(text_is_appended_only_on_success),
        cmocka_unit_test(a_long_wav_becomes_rf64),
        cmocka_unit_test(junit_cases_have_different_names),
    };
    return cmocka_run_group_tests(tests, enter_camera, leave_scratch);
}
