/* The code trace as CSV and as NumPy records, and the keys that all exports share. */
#include "tb/unit/support/exported.h"

#include "sim/io/text.h"

enum { LATENCY = 9, BRIGHT_PIXEL = (TOP + BRIGHT_ROW) * LINE + LEFT + BRIGHT_COLUMN };

static void a_row_for_each_edge(void **state) {
    (void)state;
    const char *out =
        succeed("afesim run camera.yaml --set registers.gray_code=1 -o codes.csv; head -2 codes.csv >&2")->err;
    /* The generator idles for one period of 40 ns, DATACLK rises at 87.5 % of the next, and tOD is 9.5 ns. */
    assert_string_equal(out, "cycle,time_ns,channel,code,dout,flags\n0,84.5,A,0,0,X\n");
    size_t count = 0, bright = 0;
    const trace_row *rows = read_trace("codes.csv", &count);
    assert_true(count >= LINE * LINES);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(rows[i].cycle, i);
        assert_near(rows[i].time, 84.5 + 40 * (double)i, 0);
        assert_int_equal(rows[i].dout, rows[i].code ^ rows[i].code >> 1);
        assert_int_equal(strchr(rows[i].flags, 'X') != NULL, i < LATENCY);
        bright += rows[i].code > DARK;
    }
    assert_int_equal(bright, 1);
    const trace_row *row = &rows[BRIGHT_PIXEL + LATENCY];
    assert_int_equal(row->code, BRIGHT);
    assert_int_equal(row->dout, 1593);
    assert_string_equal(row->flags, "");
    assert_string_equal(row[20].flags, "C");
    assert_string_equal(row[45].flags, "B");
}

/* The digits are put together from pieces; this run crosses every border between them. */
static void odd_times_are_exact(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set timing.frames=250 --set params.tOD=9.000012ns -o codes.csv");
    char *text = read_text("codes.csv");
    long cycle = 0;
    for (const char *at = strchr(text, '\n') + 1; *at; at = strchr(at, '\n') + 1, cycle++) {
        char expected[64];
        const int length = snprintf(expected, sizeof expected, "%ld,%ld.000012,A,", cycle, 84 + 40 * cycle);
        assert_memory_equal(at, expected, (size_t)length);
    }
    assert_true(cycle >= 250 * LINE * LINES);
    free(text);
}

static void decimals(void **state) {
    (void)state;
    static const struct {
        int64_t value;
        const char *text;
    } cases[] = {{0, "0"},       {1, "0.000001"},       {-500000, "-0.5"},
                 {1000000, "1"}, {12034500, "12.0345"}, {INT64_MIN, "-9223372036854.775808"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[32];
        *afe_put_scaled(text, cases[i].value, 6) = '\0';
        assert_string_equal(text, cases[i].text);
    }
}

static void extra_columns_describe_the_pixel(void **state) {
    (void)state;
    const char *out = succeed("afesim run camera.yaml --set export.columns=all -o -")->out;
    assert_contains(out, "flags,sample_time_ns,row,column,cds_v,correction_lsb\n0,84.5,A,0,0,X,,,,,\n");
    /* Its period starts at 5200 ns, and it is sampled 3 ns after 75 % of that. */
    assert_contains(out, "\n138,5604.5,A,1070,1070,,5233,2,9,0.25,0\n");
    out = succeed("afesim run camera.yaml --set 'outputs=[{file: \"-\", columns: [cds, row]}]'")->out;
    assert_contains(out, "flags,cds_v,row\n");
    assert_contains(out, ",1070,1070,,0.25,2\n");
}

static void a_window_includes_both_ends(void **state) {
    (void)state;
    succeed("afesim run camera.yaml --set export.from=444.5ns --set export.to=524.5ns -o codes.csv");
    size_t count = 0;
    const trace_row *rows = read_trace("codes.csv", &count);
    assert_int_equal(count, 3);
    assert_int_equal(rows[0].cycle, 9);
    succeed("afesim run camera.yaml --set export.from=1s -o codes.csv");
    read_trace("codes.csv", &count);
    assert_int_equal(count, 0);
}

static void two_channels_come_in_time_order(void **state) {
    (void)state;
    succeed("afesim run dual.yaml --set timing.frames=100 -o both.csv --set 'outputs=[{file: b.csv, channel: b}]'");
    size_t count = 0;
    long next[2] = {0, 0};
    const trace_row *rows = read_trace("both.csv", &count);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(rows[i].cycle, next[rows[i].channel == 'B']++);
        if (i)
            assert_true(rows[i].time > rows[i - 1].time ||
                        (rows[i].time == rows[i - 1].time && rows[i].channel == 'B'));
    }
    assert_true(next[0] > 99 * LINE * LINES && next[1] > 99 * LINE * LINES);
    succeed("grep -v ,A, both.csv | cmp - b.csv");
    succeed("afesim run dual.yaml --set timing.frames=100 --set block=1 -o single.csv && cmp both.csv single.csv");
}

static void numpy_loads_what_the_csv_holds(void **state) {
    (void)state;
    if (shell("/usr/bin/python3 -c 'import numpy'")->status) skip();
    write_text("check.py", "import csv, numpy\n"
                           "rows, table = list(csv.DictReader(open('all.csv'))), numpy.load('all.npy')\n"
                           "assert table.dtype.names == tuple(rows[0]) and len(table) == len(rows) > 800\n"
                           "for row, record in zip(rows, table):\n"
                           "    assert 'AB'[record['channel']] == row.pop('channel')\n"
                           "    assert record['flags'] == sum(1 << 'CBOXZ'.index(f) for f in row.pop('flags'))\n"
                           "    for name, cell in row.items():\n"
                           "        value = record[name]\n"
                           "        assert abs(value - float(cell)) < 1e-6 if cell else not value >= 0, (row, name)\n"
                           "assert (numpy.load('codes.npy') == table['code']).all()\n"
                           "assert numpy.load('none.npy').shape == (0,)\n"
                           "a, b = numpy.load('frame.npy'), numpy.load('frame_b.npy')\n"
                           "assert a.shape == (4, 8) and a.dtype == 'uint16' and a[1, 5] == 4591 and a[0, 0] == 512\n"
                           "assert (b == 4591).all()\n");
    succeed("afesim run dual.yaml --set export.columns=all -o all.csv -o all.npy --set 'outputs=[{file: codes.npy, "
            "content: codes}, {file: frame.npy, content: picture}, {file: none.npy, from: 1 s}]'");
    succeed("/usr/bin/python3 check.py");
}

static void wrong_keys_are_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"-o codes.xls", "'codes.xls' names no export format; there are .csv .vcd .fst .wav .png .npy .html"},
        {"--set export.columns=colour", "'colour' is not a column"},
        {"--set export.from=2ms --set export.to=1ms", "ends at 1 ms, before it starts at 2 ms"},
        {"--set export.channel=b", "the ad9944 has no channel B"},
        {"--set export.frame=-1", "'-1' is not a frame"},
        {"--set export.colums=all", "export.columns"},
        {"--set export.content=music", "'music' is not one of"},
        {"--set 'outputs=[{file: a.wav, content: table}]'", "'table' is not one of codes, ccd"},
        {"--set 'outputs=[{file: a.csv, frame: 2}]'", "has no effect on this .csv"},
        {"--set 'outputs=[{from: 1 ms}]'", "an output needs a `file`"},
        {"--set export.frame=7 -o a.png", "there is no frame 7"},
        {"-o nowhere/a.csv", "nowhere/a.csv"},
        {"--set export.format=csv -o /dev/full", "No space left"},
    };
    write_text("kept.csv", "earlier");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(expect_status(2, "afesim run camera.yaml -o kept.csv %s", cases[i][0])->err, cases[i][1]);
    assert_string_equal(succeed("cat kept.csv")->out, "earlier");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_row_for_each_edge),
        cmocka_unit_test(odd_times_are_exact),
        cmocka_unit_test(decimals),
        cmocka_unit_test(extra_columns_describe_the_pixel),
        cmocka_unit_test(a_window_includes_both_ends),
        cmocka_unit_test(two_channels_come_in_time_order),
        cmocka_unit_test(numpy_loads_what_the_csv_holds),
        cmocka_unit_test(wrong_keys_are_named),
    };
    return cmocka_run_group_tests(tests, enter_camera, leave_scratch);
}
