#include "tb/unit/support/waveforms.h"

static afe_fault fault;

static void assert_decodes(const char *path, const char *expected) {
    char *text = afe_read_text(path, 1 << 24, NULL, &fault);
    if (!text) fail_msg("%s", fault.text);
    assert_string_equal(text, expected);
    free(text);
}

static void line_ends_marks_and_code_pages_become_plain_utf8(void **state) {
    (void)state;
    write_text("t", "\xEF\xBB\xBFone\r\ntwo\rthree\n\r\n5 \xB5s \x80 \u00B5");
    assert_decodes("t", "one\ntwo\nthree\n\n5 \u00B5s \u20AC \u00B5");
}

/* The line has an odd length, so its parts meet the ends of the stream's blocks in every position. */
static void characters_that_straddle_a_block_survive_in_every_encoding(void **state) {
    (void)state;
    const char *const encodings[] = {"UTF-8", "UTF-16", "UTF-16BE", "UTF-32LE"};
    shell("yes 'abcdefgh\u00B5\u20AC\U0001F4F7x' | head -n 100000 >plain; sed 's/$/\\r/' plain >crlf");
    char *expected = read_text("plain");
    for (size_t i = 0; i < AFE_COUNT(encodings); i++) {
        assert_int_equal(shell("iconv -f UTF-8 -t %s crlf >t && gzip <t >z", encodings[i])->status, 0);
        assert_decodes("t", expected);
        assert_decodes("z", expected);
    }
    free(expected);
}

static void gzip_may_be_joined_or_cut_but_not_damaged(void **state) {
    (void)state;
    shell("(echo one | gzip; echo two | gzip) >joined; seq 0 99999 | sed 's/$/n 1/' | gzip >whole;"
          "head -c 100000 whole >cut; (head -c -8 whole; echo 12345678) >damaged");
    assert_decodes("joined", "one\ntwo\n");
    const reading *got = read_good_waveform("cut", "");
    assert_in_range(got->count, 1000, 99999);
    assert_contains(got->notes.text, "cut: the gzip data is cut short");
    assert_contains(read_waveform("damaged", "")->fault.text, "damaged: the gzip data is damaged");
}

static void lines_are_numbered_and_the_last_may_be_unended(void **state) {
    (void)state;
    static const char bytes[] = "a\n\nlast\x1A\0\0";
    const char *const expected[] = {"a", "", "last"};
    afe_stream *stream = afe_stream_of("m", bytes, sizeof bytes, NULL, &fault);
    afe_line line = {0};
    for (size_t i = 0; i < AFE_COUNT(expected); i++) {
        assert_true(afe_stream_line(stream, &line, &fault));
        assert_string_equal(line.text, expected[i]);
        assert_int_equal(line.number, i + 1);
        assert_int_equal(line.unended, i == 2);
    }
    assert_true(afe_stream_line(stream, &line, &fault));
    assert_null(line.text);
    afe_stream_close(stream);
}

static void a_dash_is_standard_input(void **state) {
    (void)state;
    write_text("t", "piped\n");
    assert_non_null(freopen("t", "r", stdin));
    assert_decodes("-", "piped\n");
}

static void what_cannot_be_read_is_named(void **state) {
    (void)state;
    assert_null(afe_stream_open("absent", NULL, &fault));
    assert_contains(fault.text, "absent: cannot open");
    assert_null(afe_stream_open(".", NULL, &fault));
    assert_contains(fault.text, ".: cannot read");
    write_text("t", "12345");
    assert_null(afe_read_text("t", 4, NULL, &fault));
    assert_contains(fault.text, "t: it is larger than the limit of 4 bytes");
    write_bytes("t", "0,1\n1,2\n2,\0003\n", 13);
    assert_contains(read_waveform("t", "")->fault.text, "t:3: this is binary data");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(line_ends_marks_and_code_pages_become_plain_utf8),
        cmocka_unit_test(characters_that_straddle_a_block_survive_in_every_encoding),
        cmocka_unit_test(gzip_may_be_joined_or_cut_but_not_damaged),
        cmocka_unit_test(lines_are_numbered_and_the_last_may_be_unended),
        cmocka_unit_test(a_dash_is_standard_input),
        cmocka_unit_test(what_cannot_be_read_is_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
