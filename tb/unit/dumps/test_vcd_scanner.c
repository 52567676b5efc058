/* The fast scanner, on seeded dumps whose content is known, in every style of line end. */
#include "tb/unit/support/traces.h"

#include <inttypes.h>

static uint64_t seed = 5;

static uint64_t draw(uint64_t below) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (seed >> 20) % below;
}

/* `ends` are used at random. Time stamps grow from 1 digit to 13, and some get leading zeros. */
static void check_style(const char *const *ends, size_t count) {
    static const char *const pins[][2] = {{"!", "shp"}, {"#1", "shd"}, {"0", "dataclk"}};
    static const char *const others[] = {"b10x1 %", "r2.5 abcdefgh", "x&", "1&", "z''"};
    char *text = NULL, *expected = NULL;
    size_t sizes[2];
    FILE *dump = open_memstream(&text, &sizes[0]), *changes = open_memstream(&expected, &sizes[1]);
    fprintf(dump,
            "$timescale 1ns $end%s$var wire 1 ! shp $end $var wire 1 #1 shd $end $var wire 1 0 dataclk $end "
            "$var reg 4 %% bus $end $var real 64 abcdefgh v $end $var wire 1 & a $end $var wire 1 '' b $end "
            "$enddefinitions $end%s",
            ends[0], ends[0]);
    for (uint64_t time = 0; time < UINT64_C(2000000000000); time += 1 + draw(draw(4) ? 50 : 1 + time / 50)) {
        fprintf(dump, "#%0*" PRIu64 "%s", draw(20) ? 1 : (int)draw(22), time, ends[draw(count)]);
        if (draw(2)) fprintf(dump, "%s%s", others[draw(5)], ends[draw(count)]);
        if (!draw(5)) continue;
        const char *const *pin = pins[draw(3)];
        const char level = "01010101xz"[draw(10)];
        fprintf(dump, "%c%s%s", level, pin[0], ends[draw(count)]);
        fprintf(changes, "%s%" PRIu64 " %s=%c", ftell(changes) ? "|" : "", time, pin[1], level);
    }
    fputs(ends[0], dump);
    fclose(dump);
    fclose(changes);
    const played *got = play(text, "");
    assert_string_equal(got->fault, "");
    assert_string_equal(got->notes, "");
    assert_true(strcmp(got->changes, expected) == 0);
    free(text);
    free(expected);
}

static void line_ends_make_no_difference(void **state) {
    (void)state;
    static const char *const ends[] = {"\r", "\n", "\r\n", " ", "\t\n", "\r\r\n", "\n\n"};
    for (size_t i = 0; i < 3; i++) check_style(ends + i, 1);
    check_style(ends + 1, 6);
    check_style(ends + 2, 5);
}

static void a_name_is_decoded_though_the_values_are_not(void **state) {
    (void)state;
    const played *got = play("\xEF\xBB\xBF$timescale 1ns $end\r\n$scope module pr\xFC"
                             "fung $end\r\n"
                             "$var wire 1 ! shp $end\r\n$enddefinitions $end\r\n#0\r\n1!\r\n#5\r\n2!\r\n",
                             "");
    assert_string_equal(got->bindings, "shp=pr\u00FCfung.shp");
    assert_contains(got->fault, "t:8: ");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(line_ends_make_no_difference),
                                       cmocka_unit_test(a_name_is_decoded_though_the_values_are_not)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
