/* The VCD reader: each writer's habits, bad input, and the limits. */
#include "tb/unit/support/traces.h"

#include "stimuli/trace/trace.h"

/* Five lines, so values start in line 6. */
#define HEAD_WITH(more)                                                                                                \
    "$timescale 1ns $end\n$scope module tb $end\n$var wire 1 ! shp $end $var wire 1 \" shd $end " more                 \
    "\n$upscope $end\n$enddefinitions $end\n"
#define HEAD HEAD_WITH("")
#define HEAD_WITH_CCDIN HEAD_WITH("$var real 64 # ccdin $end")

static void changes_are_gathered_by_instant(void **state) {
    (void)state;
    assert_plays(HEAD "#0\n$dumpvars\n1!\nx\"\n$end\n#10\n0!\n#10\n1\"\n#15\n#20\nz!\n", "",
                 "0 shp=1 shd=x|10 shp=0 shd=1|20 shp=z");
    assert_string_equal(play(HEAD "#0\n1!\n", "")->notes, "");
}

static void the_last_value_of_an_instant_counts(void **state) {
    (void)state;
    assert_plays(HEAD "#0\n1!\n#5\n0!\n1!\n", "", "0 shp=1|5 shp=1");
}

static void values_before_the_first_stamp_are_at_zero(void **state) { /* Riviera, NC-Sim, MyHDL, SystemC */
    (void)state;
    assert_plays(HEAD "$dumpvars\n1!\n$end\n#7\n0!\n", "", "0 shp=1|7 shp=0");
}

static void dumpvars_may_be_missing_or_never_closed(void **state) { /* GHDL, Verilator; emulators */
    (void)state;
    assert_plays(HEAD "#0\n1!\n#4\n0!\n", "", "0 shp=1|4 shp=0");
    assert_plays(HEAD "$dumpvars\n#4\n1!\n#8\n0!\n", "", "4 shp=1|8 shp=0");
}

static void records_may_share_a_line_or_be_spread_out(void **state) { /* sigrok */
    (void)state;
    assert_plays(HEAD "#0 1! 0\"\n#5 0! 1\"\n", "", "0 shp=1 shd=0|5 shp=0 shd=1");
    assert_plays(HEAD "\t# 5\n\n  1 !\nb0\n\"\n", "", "5 shp=1 shd=0");
}

static void every_time_scale_is_exact(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"1fs", "2500001", "2.500001"}, {"\n\t100 ps\n", "3", "0.3"}, {"10 NS", "3", "30"},
        {"244 ns", "4", "976"},         {"1 us", "2", "2000"},        {"1 s", "2", "2000000000"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        const played *got = play(
            spelt("$timescale %s $end $var wire 1 ! shp $end $enddefinitions $end #%s 1!\n", cases[i][0], cases[i][1]),
            "");
        assert_string_equal(got->changes, spelt("%s shp=1", cases[i][2]));
    }
}

static void the_time_scale_can_be_overridden(void **state) {
    (void)state;
    static const char unreadable[] = "$timescale 1 tick $end $var wire 1 ! shp $end $enddefinitions $end #3 1!\n";
    assert_plays(HEAD "#3\n1!\n", "timing.timescale=2.5ns", "7.5 shp=1");
    assert_contains(play(unreadable, "")->fault, "t:1: '1 tick' is not a time scale");
    assert_plays(unreadable, "timing.timescale=1us", "3000 shp=1");
}

static void migen_has_no_scope_scale_or_end_of_definitions_and_real_stamps(void **state) {
    (void)state;
    const played *got = play("$var wire 1 ! shp $end\n$dumpvars\n$end\n#0\n0!\n#3.0\n1!\n#4.5\n0!\n", "");
    assert_string_equal(got->changes, "0 shp=0|3 shp=1|4.5 shp=0");
    assert_contains(got->notes, "no $timescale, so 1 ns is assumed");
}

static void vhdl_has_nine_levels(void **state) {
    (void)state;
    assert_plays(HEAD "#0 U! #1 L! #2 H! #3 W! #4 -! #5 Z! #6 X! #7 h! #8 bL !\n", "",
                 "0 shp=x|1 shp=0|2 shp=1|3 shp=x|4 shp=x|5 shp=z|6 shp=x|7 shp=1|8 shp=0");
}

static void an_extended_vcd_gives_levels_too(void **state) {
    (void)state;
    assert_plays("$timescale 1ns $end $var port 1 <0 shp $end $var port [3:0] <1 bus $end $enddefinitions $end\n"
                 "#0\n$dumpports\npU 0 6 <0\npLLHL 6666 0060 <1\n$end\n#5\npD 6 0 <0\n",
                 "timing.pins.shd=bus[1]", "0 shp=1 shd=1|5 shp=0");
}

static void any_printable_text_is_a_code(void **state) {
    (void)state;
    assert_plays("$timescale 1ns $end $var wire 1 # shp $end $var wire 1 $ shd $end $var wire 1 1 pblk $end\n"
                 "$var wire 1 a_long_code_1 clpob $end $var wire 1 a_long_code_2 other $end $enddefinitions $end\n"
                 "#1 1# b0 $ 01 1a_long_code_1 0a_long_code_2\n#2 b0 # 11\n",
                 "", "1 shp=1 shd=0 clpob=1 pblk=0|2 shp=0 pblk=1");
}

static void text_around_the_declarations_is_passed_over(void **state) {
    (void)state;
    assert_plays("VCD info: dumpfile opened\n$comment a $var in a comment $end\n$attrbegin misc 03 a.vhdl 1 $end\n"
                 "$timescale 1ns$end\n$scope module  $end\n$scope vhdl_architecture tb $end\n"
                 "   $var logic    1  aaaab  shp   $end\n$upscope $end $upscope $end $upscope $end\n"
                 "$enddefinitions  $end\n$comment\n#99 0aaaab\n$end\n$dumpall $end\n#1\n1aaaab\n",
                 "", "1 shp=1");
}

static void short_vectors_are_extended_to_the_left(void **state) {
    (void)state;
    assert_plays(HEAD_WITH("$var reg 4 # ctrl [3:0] $end") "#0 b1 # #1 b1000 # #2 bx1 # #3 bz # #4 b0x #\n",
                 "timing.pins.clpob=ctrl[3] timing.pins.pblk=ctrl[0]",
                 "0 clpob=0 pblk=1|1 clpob=1 pblk=0|2 clpob=x pblk=1|3 clpob=z pblk=z|4 clpob=0 pblk=x");
}

static void bits_are_numbered_as_declared(void **state) {
    (void)state;
    static const char text[] = HEAD_WITH("$var reg 4 # up[1:4] $end $var reg 4 $ down[5:2] $end $var reg 4 % bare $end "
                                         "$var wire 1 & split [1] $end $var wire 1 ' split [0] $end "
                                         "$var reg 2 ( mem[7] [1:0] $end") "#0 b1000 # b1000 $ b1000 % 1& 0' b10 (\n";
    static const char *const high[] = {"up[1]", "down[5]", "bare[3]", "split[1]", "mem[7][1]", "down(5)"};
    static const char *const low[] = {"up[4]", "down[2]", "bare[0]", "split[0]", "mem[7][0]", "down(4)"};
    for (size_t i = 0; i < AFE_COUNT(high); i++)
        assert_plays(text, spelt("timing.pins.clpob=%s timing.pins.pblk=%s", high[i], low[i]), "0 clpob=1 pblk=0");
}

static void a_real_is_the_analog_input(void **state) {
    (void)state;
    assert_plays(HEAD_WITH_CCDIN "#0\nr1.5 #\n1!\n#5\nr-2.5e-1 #\n#6\nR3 #\n", "",
                 "0 ccdin=1.5|0 shp=1|5 ccdin=-0.25|6 ccdin=3");
}

static void a_vhdl_real_is_undriven_until_it_is_assigned(void **state) {
    (void)state;
    assert_plays(HEAD_WITH_CCDIN "#0\nr-1.7976931348623157e308 #\n#5\nr1.5 #\n", "", "5 ccdin=1.5");
}

static void a_real_on_a_pin_is_cut_at_the_threshold(void **state) {
    (void)state;
    static const char text[] = HEAD_WITH("$var real 64 # a0 $end") "#0 r1.2 # #1 r1.7 #\n";
    assert_plays(text, "timing.pins.pblk=a0", "0 pblk=0|1 pblk=1");
    assert_plays(text, "timing.pins.pblk=a0 timing.threshold=0.9V", "0 pblk=1|1 pblk=1");
}

static void oddities_in_unused_signals_stop_nothing(void **state) {
    (void)state;
    static const char *const oddities[] = {"rNaN a", "r-inf a",      "r1e999 a",  "r1,5 a", "bx a",
                                           "b2?9 b", "b b",          "b111111 b", "?b",     "sidle c",
                                           "s c",    "stwo words c", "1d",        "b e"};
    for (size_t i = 0; i < AFE_COUNT(oddities); i++)
        assert_plays(spelt(HEAD_WITH("$var real 1 a volts $end $var reg 2 b bus [9:x] $end $var string 0 c state $end "
                                     "$var event 1 d go $end $var odd_type many e \\a$b/c<&> $end") "#1\n%s\n1!\n",
                           oddities[i]),
                     "", "1 shp=1");
}

static void an_undeclared_code_is_noted_once(void **state) {
    (void)state;
    const played *got = play(HEAD "#1\n1?\n0?\n1!\n", "");
    assert_string_equal(got->changes, "1 shp=1");
    assert_string_equal(got->notes, "t:7: no $var declares the identifier code '?'; such values are ignored\n");
}

static void dumpoff_is_a_gap_and_its_unknowns_are_not_values(void **state) {
    (void)state;
    const played *got = play(HEAD_WITH_CCDIN "#0 1!\n#5 0!\n$dumpoff x! x\" rNaN # $end\n"
                                             "#50 $dumpon 1! r2 # $end\n#60 0!\n",
                             "");
    assert_string_equal(got->changes, "0 shp=1|5 shp=0|5 gap|50 ccdin=2|50 shp=1|60 shp=0");
    assert_contains(got->notes, "t:8: $dumpoff at 5 ns");
}

static void a_dump_cut_anywhere_gives_a_start_of_the_whole(void **state) {
    (void)state;
    static const char head[] = HEAD_WITH("$var real 64 # ccdin $end $var wire 1 !! other $end");
    static const char body[] = "#100\n1!\n#200\n0!!\n#300\nr1.25 #\n#400\n$comment a b $end\nb0 \"\n#1000\n1!!\n";
    static const char whole[] = "100 shp=1|300 ccdin=1.25|400 shd=0";
    assert_plays(spelt("%s%s", head, body), "", whole);
    for (int length = 1; body[length]; length++) {
        const played *got = play(spelt("%s%.*s", head, length, body), "");
        assert_string_equal(got->fault, "");
        assert_memory_equal(got->changes, whole, strlen(got->changes));
        const bool closed = body[length - 1] == '\n' || (length > 4 && strncmp(body + length - 4, "$end", 4) == 0);
        if (!closed) assert_contains(got->notes, "cut off in mid-line");
    }
    assert_plays(spelt("%s%.*s", head, (int)strlen(body) - 2, body), "", whole);
}

static void bad_input_is_refused_with_its_place(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "t:1: the file is empty"},
        {" \n\n", "t:1: the file is empty"},
        {"GHDLwave\n\x10", "t:1: this is a GHW file"},
        {"$timescale 1ns $end\n$var wire 1 ! sh", "t:2: the file ends inside its declarations"},
        {"$timescale 1ns $end\n$enddefinitions $end\n", "t:2: the VCD declares no signals"},
        {"$var wire 1 ! shp\n$var wire 1 # shd $end\n", "t:2: $end is missing before this $var"},
        {"$timescale 0 ns $end\n", "t:1: '0 ns' is not a time scale"},
        {HEAD "#20\n1!\n#10\n", "t:8: time runs backwards, from 20 ns to 10 ns"},
        {HEAD "#-5\n", "t:6: time runs backwards"},
        {HEAD "#9000000000001\n", "t:6: time overflows"},
        {HEAD "#1\n#18446744073709551621\n1!\n0!\n1!\n0!\n1!\n0!\n1!\n0!\n1!\n", "t:7: time overflows"},
        {HEAD "#1e300\n", "t:6: time overflows"},
        {HEAD "#12x\n", "t:6: '#12x' is not a time stamp"},
        {HEAD "#0\n2!\n", "t:7: tb.shp is '2', which is not a logic level"},
        {HEAD "#0\nr1.5 \"\n", "t:7: tb.shd is '1.5', which is not a logic level"},
        {HEAD "#0\nhello?\nError: stop\n", "t:8: 'Error:' is not a time stamp or a value"},
        {HEAD_WITH_CCDIN "#0\nrNaN #\n", "t:7: tb.ccdin is 'NaN', which is not a finite number"},
        {HEAD_WITH_CCDIN "#0\nr1e999 #\n", "t:7: tb.ccdin is '1e999', which is not a finite number"},
        {HEAD_WITH_CCDIN "#0\nr1,5 #\n", "t:7: tb.ccdin is '1,5', which is not a finite number"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) assert_contains(play(cases[i][0], "")->fault, cases[i][1]);
    assert_plays(HEAD "#9000000000000\n1!\n", "", "9000000000000 shp=1");
}

/* `before`, `count` times `piece`, then `after`. */
static const played *play_repeated(const char *before, const char *piece, size_t count, const char *after) {
    char *text = malloc(strlen(before) + count * strlen(piece) + strlen(after) + 1);
    assert_non_null(text);
    char *end = stpcpy(text, before);
    for (size_t i = 0; i < count; i++) end = stpcpy(end, piece);
    stpcpy(end, after);
    const played *got = play(text, "");
    free(text);
    return got;
}

static void nesting_and_line_length_have_limits(void **state) {
    (void)state;
    static const char rest[] = "$var wire 1 ! shp $end $enddefinitions $end #1 1!\n";
    static const char wide[] = HEAD_WITH("$var reg 99 # memory $end") "#1\nb";
    assert_string_equal(play_repeated("", "$scope module m $end\n", AFE_TRACE_DEPTH_MAX, rest)->changes, "1 shp=1");
    assert_contains(play_repeated("", "$scope module m $end\n", AFE_TRACE_DEPTH_MAX + 1, rest)->fault,
                    "t:1001: scopes are nested more than 1000 deep");
    assert_contains(play_repeated("", "$scope module a_name_of_twenty_six_bytes $end\n", 700, rest)->fault,
                    "t:607: the scope's path is longer than 16384 bytes");
    assert_string_equal(play_repeated(wide, "01100110", 1 << 20, " #\n1!\n")->changes, "1 shp=1");
    assert_contains(play_repeated(wide, "01100110", 4 << 20, " #\n")->fault, "t:7: the line is longer than 16 MB");
}

static void lines_are_counted_across_a_long_file(void **state) {
    (void)state;
    assert_contains(play_repeated(HEAD "#5\n", "1!\r\n", 200000, "#4\n")->fault, "t:200007: time runs backwards");
}

static uint32_t draw(uint64_t *seed, uint32_t below) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 33) % below;
}

/* Long enough for many windows, so that records fall on both the fast and the general path. */
static void a_random_dump_reads_back_as_written(void **state) {
    (void)state;
    static const char *const names[] = {"shp", "shd", "dataclk", "clpob"}, *const codes[] = {"!", "#1", "b", "1234567"};
    static const char *const unused[] = {"b1010 !!", "r0.5 %", "1!!", "x12345678", "b1 12345678"};
    static const char *const gaps[] = {"\n", "\n", "\n", " ", "\r\n", "\n\n\t"};
    char *text = NULL, *expected = NULL;
    size_t sizes[2];
    FILE *dump = open_memstream(&text, &sizes[0]), *wanted = open_memstream(&expected, &sizes[1]);
    fputs("$timescale 1ns $end $var reg 4 !! a $end $var real 1 % b $end $var reg 1 12345678 c $end\n", dump);
    for (size_t pin = 0; pin < AFE_COUNT(names); pin++)
        fprintf(dump, "$var wire 1 %s %s $end\n", codes[pin], names[pin]);
    fputs("$enddefinitions $end\n", dump);
    uint64_t seed = 1;
    unsigned long long time = 0;
    for (int instant = 0; instant < 40000; instant++) {
        time += 1 + draw(&seed, 1 + (uint32_t)instant * 100);
        fprintf(dump, "#%llu%s", time, gaps[draw(&seed, AFE_COUNT(gaps))]);
        const uint32_t changed = draw(&seed, 16);
        if (changed) fprintf(wanted, "%s%llu", ftell(wanted) ? "|" : "", time);
        for (size_t pin = 0; pin < AFE_COUNT(names); pin++) {
            if (!draw(&seed, 4)) fprintf(dump, "%s\n", unused[draw(&seed, AFE_COUNT(unused))]);
            if (!(changed >> pin & 1)) continue;
            const char level = "01010101xz"[draw(&seed, 10)];
            fprintf(dump, "%c%s%s", level, codes[pin], gaps[draw(&seed, AFE_COUNT(gaps))]);
            fprintf(wanted, " %s=%c", names[pin], level);
        }
    }
    fputc('\n', dump);
    fclose(dump);
    fclose(wanted);
    assert_true(strcmp(play(text, "")->changes, expected) == 0);
    free(text);
    free(expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changes_are_gathered_by_instant),
        cmocka_unit_test(the_last_value_of_an_instant_counts),
        cmocka_unit_test(values_before_the_first_stamp_are_at_zero),
        cmocka_unit_test(dumpvars_may_be_missing_or_never_closed),
        cmocka_unit_test(records_may_share_a_line_or_be_spread_out),
        cmocka_unit_test(every_time_scale_is_exact),
        cmocka_unit_test(the_time_scale_can_be_overridden),
        cmocka_unit_test(migen_has_no_scope_scale_or_end_of_definitions_and_real_stamps),
        cmocka_unit_test(vhdl_has_nine_levels),
        cmocka_unit_test(an_extended_vcd_gives_levels_too),
        cmocka_unit_test(any_printable_text_is_a_code),
        cmocka_unit_test(text_around_the_declarations_is_passed_over),
        cmocka_unit_test(short_vectors_are_extended_to_the_left),
        cmocka_unit_test(bits_are_numbered_as_declared),
        cmocka_unit_test(a_real_is_the_analog_input),
        cmocka_unit_test(a_vhdl_real_is_undriven_until_it_is_assigned),
        cmocka_unit_test(a_real_on_a_pin_is_cut_at_the_threshold),
        cmocka_unit_test(oddities_in_unused_signals_stop_nothing),
        cmocka_unit_test(an_undeclared_code_is_noted_once),
        cmocka_unit_test(dumpoff_is_a_gap_and_its_unknowns_are_not_values),
        cmocka_unit_test(a_dump_cut_anywhere_gives_a_start_of_the_whole),
        cmocka_unit_test(bad_input_is_refused_with_its_place),
        cmocka_unit_test(nesting_and_line_length_have_limits),
        cmocka_unit_test(lines_are_counted_across_a_long_file),
        cmocka_unit_test(a_random_dump_reads_back_as_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
