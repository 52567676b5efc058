/* The same codes in every form that `afesim settle` takes. */
#include "tb/unit/support/program.h"

#include "models/base/fault.h"
#include "sim/io/code_trace.h"

/* Lines of 16 codes. The error of 512 LSB halves from line to line, until the codes rest at 128. */
#define CODES "awk 'BEGIN { for (n = 0; n < 640; n++) { c = 128 + int(512 / 2 ^ int(n / 16)); %s } }' >codes"
#define WINDOW "--chip ad9944 --black 2..13 "

static char *settle(const char *options) {
    const outcome *got = shell("afesim settle codes " WINDOW "%s --json -", options);
    if (got->status == 2) fail_msg("%s", got->err);
    json_t *result = parse_json(got->out);
    assert_int_equal(number_at(result, "clamp.lines"), 40);
    assert_near(number_at(result, "clamp.segments.0.level_lsb"), 128, 0);
    char *clamp = json_dumps(member(result, "clamp"), 0);
    json_decref(result);
    return clamp;
}

static void every_text_form_gives_the_same_figures(void **state) {
    (void)state;
    static const char *const forms[][2] = {
        {"printf \"%03x\\n\", c", "--line-length 16 --radix hex"},
        {"printf \"%03x\\n\", (n % 16 < 2 ? 2748 : c)", "--line-length 16"},
        {"printf \"12\\047h%03x\\n\", c", "--line-length 16"},
        {"if (!n) print \"Sample in Buffer,TRIGGER,d[11:0]\\nRadix - UNSIGNED,UNSIGNED,HEX\"; printf \"%d,0,%03x\\n\", "
         "n, c",
         "--line-length 16"},
        {"if (!n) print \"d[11:0],n\\nHEX,UNSIGNED\"; printf \"%03x,%d\\n\", c, n",
         "--line-length 16 --column 'd[11:0]'"},
        {"printf \"%03XH\\n\", c", "--line-length 16"},
        {"if (!n) print \"0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\"; printf \"%d%s\", c, (n % 16 == 15 ? \"\\n\" : "
         "\",\")",
         ""},
        {"if (!n) printf \",0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\"; if (n % 16 == 0) printf \"\\n%d\", n / 16; printf "
         "\",%d\", c",
         ""},
        {"if (!n) print \"   x\\n   x\\n   x\"; printf \"%4d\\n\", c", "--line-length 16 --skip 3"},
        {"if (!n) print \"xxx\\nxxx\"; printf \"%03x\\n\", (n % 16 ? c : 4095)", "--line-length 16 --skip 2"},
        {"printf \"%d%s\", c, (n % 16 == 15 ? \"\\n\" : \",\"); if (n == 639) print \"128,128\"", ""},
    };
    shell(CODES, "print c");
    char *expected = settle("--line-length 16 --level 128");
    for (size_t i = 0; i < AFE_COUNT(forms); i++) {
        char options[128];
        snprintf(options, sizeof options, "%s --level 128", forms[i][1]);
        assert_int_equal(shell(CODES, forms[i][0])->status, 0);
        char *got = settle(options);
        assert_string_equal(got, expected);
        free(got);
    }
    free(expected);
}

static void a_flawed_first_row_of_a_matrix_is_not_a_heading(void **state) {
    (void)state;
    shell(CODES, "printf \"%s%d%s\", (n ? \"\" : \"~\"), c, (n % 16 == 15 ? \"\\n\" : \",\")");
    assert_bad_input("settle codes " WINDOW, "codes:1: '~640' is not a number");
}

static void codes_beyond_the_chips_bits_are_reported(void **state) {
    (void)state;
    shell(CODES, "print 16 * c");
    const char *out = shell("afesim settle codes --line-length 16 " WINDOW)->out;
    assert_contains(out, "the codes reach 10240, so they exceed 12 bits");
    assert_contains(out, "multiples of 16");
}

static void our_own_binary_exports_hold_the_traces_words(void **state) {
    (void)state;
    static const char *const chips[] = {"ad9944", "ad9942"}, *const paths[] = {"t.npy", "t.wav"};
    for (size_t i = 0; i < 4; i++) {
        assert_int_not_equal(
            shell("afesim run --chip %s" SMALL_SENSOR "-o t.csv -o %s", chips[i / 2], paths[i % 2])->status, 2);
        afe_fault fault;
        afe_code_trace text, binary;
        afe_trace_word expected, word;
        size_t words = 0;
        assert_true(afe_code_trace_open(&text, afe_stream_open("t.csv", NULL, &fault), NULL, NULL, NULL, &fault));
        assert_true(
            afe_code_trace_open(&binary, afe_stream_open(paths[i % 2], NULL, &fault), NULL, NULL, NULL, &fault));
        for (; afe_code_trace_next(&text, &expected, &fault) && expected.line; words++) {
            assert_true(afe_code_trace_next(&binary, &word, &fault));
            assert_int_equal(word.code, expected.code);
            assert_int_equal(word.channel, expected.channel);
            if (binary.flags >= 0) assert_int_equal(word.flags, expected.flags);
        }
        assert_true(words >= 8 * 64);
        afe_code_trace_close(&text);
        afe_code_trace_close(&binary);
    }
}

static void a_numpy_matrix_has_a_row_for_each_line(void **state) {
    (void)state;
    FILE *to = fopen("codes", "w");
    fprintf(to, "\x93NUMPY%c%c%c%c%-63s\n", 1, 0, 64, 0,
            "{'descr': '>i2', 'fortran_order': False, 'shape': (40, 16), }");
    for (int n = 0; n < 640; n++) {
        const int code = 128 + (n < 160 ? 512 >> n / 16 : 0);
        fprintf(to, "%c%c", code >> 8, code & 0xFF);
    }
    fclose(to);
    free(settle("--level 128"));
    assert_contains(shell("head -c -9 codes | afesim settle - " WINDOW)->out,
                    "counts 640 values, but the file holds fewer");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_text_form_gives_the_same_figures),
        cmocka_unit_test(a_flawed_first_row_of_a_matrix_is_not_a_heading),
        cmocka_unit_test(codes_beyond_the_chips_bits_are_reported),
        cmocka_unit_test(our_own_binary_exports_hold_the_traces_words),
        cmocka_unit_test(a_numpy_matrix_has_a_row_for_each_line),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
