/* Tables as people save and type them, and the ones that must be refused. */
#include "stimuli/table/cell.h"
#include "tb/unit/support/waveforms.h"

#include <locale.h>

typedef struct {
    const char *text, *keys, *said; /* a part of the fault, or of the notes */
} example;

#define ROWS "0,0.5\n1e-8,-0.25\n2e-8,1.125\n3e-8,0.75\n4e-8,0.1\n"
#define IN_NS "0,0.5\n10,-0.25\n20,1.125\n30,0.75\n40,0.1\n"
#define VALUES "0.5\n-0.25\n1.125\n0.75\n0.1\n"

/* Each holds the fixtures' five points, from time 0. */
static const example readable[] = {
    {"\xEF\xBB\xBF" ROWS, "", ""},
    {"t,v\r0,0.5\r1e-8,-0.25\r\n2e-8,1.125\n3e-8,0.75\r4e-8,0.1", "", ""},
    {"Bench 3, run 7\n\n2024\nExported:,2024-01-02\n\ntime,v\n" ROWS "\n,\n,\n", "", ""},
    {"5\n" ROWS, "", ""},
    {"sep=;\nt;v\n0;0,5\n1e-8;-0,25\n;\n2e-8;1,125\n   \n3e-8;0,75\n4e-8;0,1\n", "", ""},
    {"0\t0,5\n1,0E-08\t-0,25\n2,0E-08\t1,125\n3,0E-08\t0,75\n4,0E-08\t0,1\n", "", ""},
    {"0 0,5\n1e-8 -0,25\n2e-8 1,125\n3e-8 0,75\n4e-8 0,1\n", "", ""},
    {"\"t\",\"v\"\n\"0\",\"0,5\"\n\"1e-8\",\"-0,25\"\n\"2e-8\",\"1,125\"\n\"3e-8\",\"0,75\"\n\"4e-8\",\"0,1\"\n", "",
     ""},
    {"0,\t0.5\n1e-8,\t-0.25\n2e-8 ,\t1.125\n3e-8,\t0.75\n4e-8,\t0.1\n", "", ""},
    {"| t (ns) | v |\n|---|---|\n| 0 | .5 |\n| 10 | -.25 |\n| 20 | 1.125 |\n| 30 | .75 |\n| 40 | .1 |\n", "", ""},
    {"```\nt,v\n" ROWS "```\n", "", ""},
    {"Time (ns),v\n" IN_NS, "", ""},
    {"Time\uFF08ns\uFF09,v\n" IN_NS, "", ""},
    {"\"Time\n[ns]\",\"v, \"\"raw\"\"\"\n" IN_NS, "", ""},
    {"t/ns,v\n" IN_NS, "", ""},
    {"TIME_NS,V\n" IN_NS, "", ""},
    {"TimeNs,v\n" IN_NS, "", ""},
    {"time in nanoseconds,v\n" IN_NS, "", ""},
    {"Time (ns) since trigger,v\n" IN_NS, "", ""},
    {"time,v\nns,V\n" IN_NS, "", ""},
    {"% Time (ns), Input 1 (V)\n" IN_NS, "", ""},
    {"Time (ns),v\n# probe x10, DC\n" IN_NS, "", ""},
    {"Sample Interval,1e-8\nHorizontal Units,ns\n" IN_NS, "", ""},
    {IN_NS, "time_unit=ns", ""},
    {"Time (ms),v\n" IN_NS, "time_unit=ns", ""},
    {"Time (\xB5s),U (mV)\n0,500\n.01,-250\n.02,1125\n.03,750\n.04,100\n", "", ""},
    {"Time (ns)  Channel 1 (mV)\n0 500\n10 -250\n20 1125\n30 750\n40 100\n", "", ""},
    {"t [ps];v\n0,0;0,5\n10.000,0;-0,25\n20.000,0;1,125\n30\u00A0000,0;0,75\n40.000;0,1\n", "", ""},
    {"t [ps]\tv\n0\t0.5\n10,000\t-0.25\n20,000\t1.125\n30,000\t0.75\n40,000\t0.1\n", "decimal=point", ""},
    {"0 s,500 mV\n10 ns,\u2212250 mV\n20 ns,1.125 V\n0.03 \u00B5s,750mV\n40ns,0.1V\n", "", ""},
    {"0 s 500 mV\n10 ns -250 mV\n20 ns 1.125 V\n30 ns 750 mV\n40 ns 0.1 V\n", "", ""},
    {"v,time\n0.5,0\n-0.25,1e-8\n1.125,2e-8\n0.75,3e-8\n0.1,4e-8\n", "", ""},
    {"0.5,0\n-0.25,1e-8\n1.125,2e-8\n0.75,3e-8\n0.1,4e-8\n", "time_column=2", ""},
    {"note,t,v\na,0,0.5\n\"b\nc\",1e-8,-0.25\n5\" wafer,2e-8,1.125\nd,3e-8,0.75\ne,4e-8,0.1\n", "", ""},
    {"t,v\n0,0.5\n1e-8,-0.25\n# a remark\nt,v\n2e-8,1.125\n3e-8,0.75,checked\n4e-8,0.1\n", "", ""},
    {"t,v,w\n0,0.5,1\n1e-8,-0.25,NaN\n2e-8,1.125,?\n3e-8,0.75,\n4e-8,0.1,1\n", "signal=v", ""},
    {"t,a,t,v\n0,9,0,0.5\n1,9,1e-8,-0.25\n2,9,2e-8,1.125\n,,3e-8,0.75\n,,4e-8,0.1\n", "signal=v", ""},
    {VALUES, "sample_rate=100MHz", ""},
    {"Sample rate (MHz),100\n" VALUES, "", ""},
    {"# sample rate: 100 MHz\n" VALUES, "", ""},
    {"0,5\n-0,25\n1,125\n0,75\n0,1\n", "sample_rate=100MHz decimal=comma", ""},
    {"0.5,1\n-0.25,1\n1.125,0\n0.75,0\n0.1,1\n", "sample_rate=100MHz", ""},
    {"index,v\n" IN_NS, "sample_rate=100MHz", ""},
    {"0 .5\n+1e-8 -.25\n+1e-8 1.125\n+1e-8 .75\n+1e-8 .1\n", "", ""},
    {"0 .5\n+1e-8 -.25\n+2e-8 1.125\n+3e-8 .75\n+4e-8 .1\n", "plus_times=absolute", ""},
    {"+0,+.5\n+1e-8,-.25\n+2e-8,+1.125\n+3e-8,+.75\n+4e-8,+.1\n", "", ""},
    {"0 .5 1e-8 -.25 2e-8 1.125 3e-8 .75 4e-8 .1", "", ""},
    {"+0n .5\n+10n -.25\n+10n 1.125\n+10n .75\n+10n .1\n", "", ""},
    {"Time,X(CH1),X(CH2)\n0,1,.5\n1e-8,1,-.25\n2e-8,1,1.125\n3e-8,1,.75\n4e-8,1,.1\n", "signal=x(ch2)", ""},
    {"about 0.4\n" VALUES, "sample_rate=100MHz", "w.csv:1: this line is taken as a heading"},
    {ROWS "Mean,0.445\n", "", "w.csv:6: 'Mean' is not a number; the data end above it"},
    {"Record Length,1000\n" ROWS, "", "promises 1000 rows but the file holds 5"},
    {ROWS "5e-", "", "w.csv:6: the file is cut off in this line"},
    {ROWS "5e-8,1.2e", "", "w.csv:6: the file is cut off in this line"},
    {"0 5e-01\n1e-8 -2.5e-01\n2e-8 1.125e+00\n3e-8 7.5e-01\n4e-8 1e-01\n5e-8 9.9", "", "w.csv:6: the file is cut off"},
};

static const example refused[] = {
    {"", "", "w.csv: the file is empty"},
    {"\xEF\xBB\xBF\n \n", "", "w.csv: the file is empty"},
    {"time,v\n", "", "w.csv: there is no row of numbers"},
    {"t,v\n0,1\n1e-9,NaN\n2e-9,1\n", "", "w.csv:3: column v: 'NaN' is not a finite number"},
    {"0,-inf\n1e-9,1\n2e-9,1\n", "", "w.csv:1: column 2: '-inf' is not a finite number"},
    {"0,1\n#N/A,1\n2e-9,1\n", "", "w.csv:2: column 1: '#N/A'"},
    {"0,1\n1e-9,1e999\n2e-9,1\n", "", "w.csv:2: column 2: '1e999'"},
    {"0,1\n1e-9,9.9E+37\n", "", "w.csv:2: value1 is 9.9e+37, an instrument's mark"},
    {"t,v\n0,high\n1e-9,1\n2e-9,1\n", "", "w.csv:2: column v: 'high' is not a number"},
    {"t,v\nabout 0,1\n1e-9,1\n2e-9,1\n", "", "w.csv:2: 'about 0' is not a number"},
    {"t,v\n,1\n1e-9,1\n2e-9,1\n", "", "w.csv:2: the row has no time"},
    {"0,1\n1e-9,1\nlost,lost\n2e-9,1\n", "", "w.csv:3: 'lost' is not a number"},
    {"0,1\n1e-9,1,5\n2e-9,1\n", "", "w.csv:2: the row has more numbers than the table's 2 columns"},
    {"t,v\n0,1\n3e-9,1\n2e-9,1\n", "", "w.csv:4: time runs backwards, from 3 ns to 2 ns"},
    {"t,v\n0,1\n3e-9,1\n2e-9,1\n", "segment=1", "w.csv:4: time runs backwards"},
    {"0.5,1\n0.7,1\n0.6,1\n", "", "set ccd.time_column to none and give ccd.sample_rate"},
    {"Sample Interval,1\n0,1\n-1,1\n2,1\n3,1\n4,1\n", "", "w.csv:3: time runs backwards"},
    {"Time,A\nticks,(mV)\n" IN_NS, "", "w.csv:2: the column 'Time' is in ticks"},
    {"Time [s],Channel 2\n", "", "there is no row of numbers"},
    {"0,1\n9001,1\n", "", "w.csv:2: the time, 9001 s, is beyond the limit of 9000 s"},
    {"t,v\n0,\n1e-9,\n", "", "no column of values"},
    {VALUES, "", "neither times nor a sample rate; set ccd.sample_rate"},
    {"index,v\n0,1\n1,2\n", "", "neither times nor a sample rate"},
    {"Time (min),v\n" IN_NS, "", "w.csv:1: the column 'Time (min)' is in min"},
    {"Horizontal Units,us\n" ROWS, "", "set ccd.time_unit"},
    {"t\tv\n0\t1,250\n1\t2,500\n", "",
     "w.csv:2: column v: '1,250' may have a decimal mark or a thousands separator; "
     "set ccd.decimal"},
    {"0;0,5\n1;0,25\n", "decimal=point", "'0,5' is not a number with a decimal point"},
    {"t,v\n0,0,0,5\n0,1,0,25\n", "", "commas may be both separators and decimal marks"},
    {"0 0\n+1e-9 1\n+2e-9 0\n", "", "set ccd.plus_times"},
    {"t,a,b\n0,1,2\n", "signal=c", "there is no signal 'c'. It has a, b"},
    {"t,a,a\n0,1,2\n", "signal=a", "several signals are named 'a'"},
    {ROWS, "time_column=when", "ccd.time_column is 'when'"},
    {"PWL(0 0 1n 1\n+ 2n)\n", "", "w.csv:2: the last time has no value"},
    {"PWL REPEAT FOR 5 (0 0 1n 1) ENDREPEAT\n", "", "w.csv:1: 'REPEAT' is not a number"},
    {"PK\x03\x04", "", "save it as CSV"},
};

static void untidy_tables_give_the_same_points(void **state) {
    (void)state;
    for (const example *e = readable; e < readable + AFE_COUNT(readable); e++) {
        const reading *got = read_waveform_text(e->text, e->keys);
        if (!got->ok || got->count != 5 || fabs(got->end - 40e-9) > 1e-20 || !*e->said != !*got->notes.text)
            fail_msg("%s\ngives %zu points up to %g s. %s%s", e->text, got->count, got->end, got->fault.text,
                     got->notes.text);
        assert_fixture_points(got, 0, 0);
        assert_contains(got->notes.text, e->said);
    }
}

static void bad_and_ambiguous_tables_name_the_place_and_the_cause(void **state) {
    (void)state;
    for (const example *e = refused; e < refused + AFE_COUNT(refused); e++)
        assert_contains(read_waveform_text(e->text, e->keys)->fault.text, e->said);
    assert_contains(read_waveform_text("$timescale 1ns $end\n#0\n", "")->fault.text, "w.csv:1: this is a VCD");
}

static void wide_encodings_give_the_same_points(void **state) {
    (void)state;
    const char *const encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "UTF-32BE"};
    write_text("narrow.csv", "Time (\u00B5s),v\r\n0,.5\r\n.01,-.25\r\n.02,1.125\r\n.03,.75\r\n.04,.1\r\n");
    for (size_t i = 0; i < AFE_COUNT(encodings); i++) {
        assert_int_equal(shell("iconv -f UTF-8 -t %s narrow.csv >wide.csv", encodings[i])->status, 0);
        assert_fixture_points(read_waveform("wide.csv", ""), 0, 0);
    }
}

static void a_locale_with_decimal_commas_changes_nothing(void **state) {
    shell("localedef -i de_DE -f ISO-8859-1 ./de_DE");
    setenv("LOCPATH", ".", 1);
    if (!setlocale(LC_NUMERIC, "de_DE")) {
        print_message("skipped: a German locale cannot be made here\n");
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
    untidy_tables_give_the_same_points(state);
    bad_and_ambiguous_tables_name_the_place_and_the_cause(state);
    setlocale(LC_NUMERIC, "C");
}

static void numbers_are_rounded_as_strtod_rounds_them(void **state) {
    (void)state;
    uint64_t random = 1;
    for (int i = 0; i < 20000; i++) {
        char text[64];
        afe_number number;
        random = random * 6364136223846793005U + 1442695040888963407U;
        snprintf(text, sizeof text, "%.*e", i % 20, (double)(random >> 11) * pow(10, i % 61 - 50));
        assert_true(afe_cell_number(text, '.', 0, &number));
        assert_near(number.value, strtod(text, NULL), 0);
    }
}

static void rows_keep_their_text_columns_and_lines(void **state) {
    (void)state;
    static const char text[] = "cycle,time_ns,channel,code,flags\n\n12,523.5,A,0x80,\n13,563.5,B,7,\"C,X\"\n";
    afe_fault fault;
    afe_table *table = afe_table_open(afe_stream_of("t", text, strlen(text), NULL, &fault), NULL, NULL, &fault);
    assert_non_null(table);
    assert_int_equal(afe_table_width(table), 5);
    assert_int_equal(afe_table_find(table, "CODE"), 3);
    assert_int_equal(afe_table_column(table, 2)->kind, AFE_COLUMN_TEXT);
    const afe_row *row = NULL;
    double seconds = 0, code = 0;
    assert_true(afe_table_next(table, &row, &fault));
    assert_true(afe_table_number(table, 1, &seconds, &fault) && afe_table_number(table, 3, &code, &fault));
    assert_near(seconds, 523.5e-9, 0);
    assert_near(code, 128, 0);
    assert_true(afe_table_next(table, &row, &fault));
    assert_int_equal(row->line, 4);
    assert_string_equal(row->cell[4], "C,X");
    assert_true(afe_table_next(table, &row, &fault));
    assert_null(row);
    afe_table_close(table);
}

static void a_named_first_column_that_is_mostly_empty_is_not_settings(void **state) {
    (void)state;
    static const char text[] = "flags,code\nC,330\n,1220\n,1221\n";
    afe_fault fault;
    afe_table *table = afe_table_open(afe_stream_of("t", text, strlen(text), NULL, &fault), NULL, NULL, &fault);
    assert_non_null(table);
    assert_int_equal(afe_table_find(table, "flags"), 0);
    afe_table_close(table);
}

static void what_comes_after_the_surveyed_rows_is_read_too(void **state) {
    (void)state;
    shell("(echo 't (ns);early;late'; seq 0 99999 | sed 's/$/;1;/'; echo '100000;0,5;2') >long.csv");
    const reading *got = read_good_waveform("long.csv", "");
    assert_int_equal(got->count, 100001);
    assert_near(got->least, 0.5, 0);
    assert_near(read_good_waveform("long.csv", "signal=late")->seconds[0], 100e-6, 0);
}

static void limits_hold_from_both_sides(void **state) {
    (void)state;
    shell("for n in 4095 4096; do for t in 0 1; do echo $t$(yes ,7 | head -n $n | tr -d '\\n'); done >$n.csv; done");
    assert_near(read_good_waveform("4095.csv", "signal=4095")->volts[1], 7, 0);
    assert_contains(read_waveform("4096.csv", "")->fault.text, "more than the limit of 4096 columns");
    shell("head -c 1100000 /dev/zero | tr '\\0' 1 >line.csv; (echo 0,1; cat line.csv) >later.csv");
    assert_contains(read_waveform("line.csv", "")->fault.text, "line.csv:1: the line is longer than the limit");
    assert_contains(read_waveform("later.csv", "")->fault.text, "later.csv:2: the line is longer than the limit");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untidy_tables_give_the_same_points),
        cmocka_unit_test(bad_and_ambiguous_tables_name_the_place_and_the_cause),
        cmocka_unit_test(wide_encodings_give_the_same_points),
        cmocka_unit_test(numbers_are_rounded_as_strtod_rounds_them),
        cmocka_unit_test(rows_keep_their_text_columns_and_lines),
        cmocka_unit_test(a_named_first_column_that_is_mostly_empty_is_not_settings),
        cmocka_unit_test(what_comes_after_the_surveyed_rows_is_read_too),
        cmocka_unit_test(limits_hold_from_both_sides),
        cmocka_unit_test(a_locale_with_decimal_commas_changes_nothing),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
