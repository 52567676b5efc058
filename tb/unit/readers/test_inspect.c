/* afesim inspect, as a user runs it. */
#include "tb/unit/support/traces.h"

static const char dump[] = "$version bench 1.0 $end $timescale 10ps $end $scope module tb $end\n"
                           "$var wire 1 ! afe_shp $end $var reg 4 # ctrl [3:0] $end $var real 64 % a\"<b> $end\n"
                           "$scope module tg $end $var wire 1 ! shp $end $upscope $end $upscope $end\n"
                           "$enddefinitions $end\n#100\n1!\nb0 #\n#200\n0!\n#300\n0!\n";

static json_t *inspect(const char *arguments) {
    const outcome *got = shell("afesim inspect %s --json -", arguments);
    if (got->status != 0) fail_msg("inspect %s: %s", arguments, got->err);
    return parse_json(got->out);
}

static void a_vcd_has_an_entry_for_each_var(void **state) {
    (void)state;
    write_text("a.vcd", dump);
    json_t *json = inspect("a.vcd");
    assert_int_equal(json_array_size(member(json, "signals")), 4);
    assert_string_equal(text_at(json, "signals.0.name"), "tb.afe_shp");
    assert_string_equal(text_at(json, "signals.2.name"), "tb.a\"<b>");
    assert_int_equal(number_at(json, "signals.1.width"), 4);
    static const int changes[] = {3, 1, 0, 3};
    for (int i = 0; i < 4; i++) assert_int_equal(number_at(json, spelt("signals.%d.changes", i)), changes[i]);
    assert_near(number_at(json, "start_s"), 1e-9, 1e-20);
    assert_near(number_at(json, "end_s"), 3e-9, 1e-20);
    json_decref(json);
}

static void the_text_says_how_it_was_read_and_bound(void **state) {
    (void)state;
    write_text("a.vcd", dump);
    const outcome *got = shell("gzip <a.vcd | afesim inspect - --chip AD9944 --pin 'pblk=ctrl[2]' --set timescale=1ns");
    assert_int_equal(got->status, 0);
    assert_contains(got->out, "VCD from bench 1.0; time scale 1 ns; from 100 ns to 300 ns");
    assert_contains(got->out, "tb.ctrl [3:0]");
    assert_contains(got->out, "  shp      tb.afe_shp\n  pblk     tb.ctrl[2]\n");
}

static void a_waveform_has_an_entry_for_each_value_column(void **state) {
    (void)state;
    write_text("a.csv", "Time (ms);A (mV);B (V)\n-1;250;1\n0;-500;2,5\n2;100;2\n");
    json_t *json = inspect("a.csv --set ccd.decimal=comma");
    assert_int_equal(json_array_size(member(json, "signals")), 2);
    assert_string_equal(text_at(json, "signals.0.name"), "A");
    assert_int_equal(number_at(json, "signals.0.samples"), 3);
    assert_near(number_at(json, "signals.0.start_s"), -0.001, 1e-15);
    assert_near(number_at(json, "signals.0.end_s"), 0.002, 1e-15);
    assert_near(number_at(json, "signals.0.first"), 0.25, 1e-15);
    assert_near(number_at(json, "signals.0.min"), -0.5, 1e-15);
    assert_near(number_at(json, "signals.1.max"), 2.5, 1e-15);
    json_decref(json);
    assert_contains(shell("afesim inspect a.csv")->out, "decimal comma");
}

static void what_is_wrong_exits_with_2_and_loses_nothing(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "name the file"},
        {"absent.vcd", "absent.vcd: cannot open"},
        {"a.vcd --set timescal=1ns", "timescale"},
        {"a.vcd --pin shp=1", "--pin needs --chip"},
        {"a.vcd --chip ad9999", "ad9999"},
        {"a.vcd --json link.json", "a.vcd"},
        {"back.vcd --json kept.json", "back.vcd:12: time runs backwards"},
    };
    write_text("a.vcd", dump);
    write_text("back.vcd", spelt("%s#5\n", dump));
    write_text("kept.json", "kept");
    assert_int_equal(shell("ln -s a.vcd link.json")->status, 0);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const outcome *got = shell("afesim inspect %s", cases[i][0]);
        assert_int_equal(got->status, 2);
        assert_contains(got->err, cases[i][1]);
    }
    assert_string_equal(shell("cat kept.json a.vcd")->out, spelt("kept%s", dump));
}

static void every_vcd_of_the_corpus_gives_its_numbers(void **state) {
    (void)state;
    char *table = read_text(reference_or_skip("corpus/vcd.tsv"));
    char file[256];
    long vars = 0, changes = 0, files = 0;
    for (char *line = strchr(table, '\n'); line && sscanf(line, "%255s %ld %ld", file, &vars, &changes) == 3; files++) {
        json_t *json = inspect(spelt("'%s/%s'", reference_or_skip("corpus"), file));
        const json_t *signals = member(json, "signals");
        for (size_t i = 0; i < json_array_size(signals); i++)
            changes -= (long)number_at(json_array_get(signals, i), "changes");
        if ((long)json_array_size(signals) != vars || changes != 0) fail_msg("%s gives other numbers", file);
        json_decref(json);
        line = strchr(line + 1, '\n');
    }
    assert_true(files > 0);
    free(table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_vcd_has_an_entry_for_each_var),
        cmocka_unit_test(the_text_says_how_it_was_read_and_bound),
        cmocka_unit_test(a_waveform_has_an_entry_for_each_value_column),
        cmocka_unit_test(what_is_wrong_exits_with_2_and_loses_nothing),
        cmocka_unit_test(every_vcd_of_the_corpus_gives_its_numbers),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
