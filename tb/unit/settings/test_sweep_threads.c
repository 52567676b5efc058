/* A sweep on several threads, some of whose inputs are broken. CI also runs this under ThreadSanitizer. */
#include "tb/unit/support/program.h"

#define SWEEP "--chip ad9944" SMALL_SENSOR

/* Each WAV is broken in its own way, so that libsndfile has a different reason for each. */
static void write_inputs(void) {
    static const char no_data[] = "RIFF\x24\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x44\xAC\0\0\x88\x58\1\0\2\0\x10\0";
    static const char no_channels[] =
        "RIFF\x28\0\0\0WAVEfmt \x10\0\0\0\1\0\0\0\x44\xAC\0\0\x88\x58\1\0\2\0\x10\0data\4\0\0\0wxyz";
    static const char no_codec[] =
        "RIFF\x28\0\0\0WAVEfmt \x10\0\0\0\x77\x77\1\0\x44\xAC\0\0\x88\x58\1\0\2\0\x10\0data\4\0\0\0wxyz";
    write_bytes("a.wav", no_data, sizeof no_data - 1);
    write_bytes("b.wav", no_channels, sizeof no_channels - 1);
    write_bytes("c.wav", no_codec, sizeof no_codec - 1);
    write_text("level.csv", "time,volts\n0,1.5\n1,1.5\n");
    write_text("damaged.csv.gz", "\x1F\x8B\x08 not deflate data");
}

static void points_that_cannot_open_their_files_read_the_same_on_any_threads(void **state) {
    (void)state;
    write_inputs();
    static const char sweep[] = "afesim sweep " SWEEP "--vary seed=1..50 "
                                "--vary ccd.file=a.wav,b.wav,c.wav,level.csv,missing.wav,damaged.csv.gz,. --json";
    assert_int_equal(shell("%s one.json -j 1", sweep)->status, 1);
    for (int threads = 2; threads <= 8; threads *= 4) {
        const outcome *ran = shell("%s many.json -j %d", sweep, threads);
        assert_string_equal(ran->err, "");
        assert_int_equal(ran->status, 1);
        assert_int_equal(shell("cmp one.json many.json")->status, 0);
    }
    json_t *result = parse_json(shell("cat one.json")->out);
    assert_near(number_at(result, "counts.invalid"), 300, 0);
    assert_string_not_equal(text_at(result, "points.0.reason") + 5, text_at(result, "points.1.reason") + 5);
    json_decref(result);
}

static void an_input_under_a_short_key_is_not_overwritten(void **state) {
    (void)state;
    write_inputs();
    assert_int_equal(shell("afesim sweep " SWEEP "--vary ccd=level.csv,a.wav -o level.csv")->status, 2);
    assert_string_equal(shell("head -1 level.csv")->out, "time,volts\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_that_cannot_open_their_files_read_the_same_on_any_threads),
        cmocka_unit_test(an_input_under_a_short_key_is_not_overwritten),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
