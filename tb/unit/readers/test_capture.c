/* Timing from a logic analyser's or an oscilloscope's table. */
#include "tb/unit/support/traces.h"

#include "models/base/fault.h"

static void a_list_of_transitions_holds_its_levels(void **state) { /* Saleae */
    (void)state;
    const played *got = play("Time [s],SHP,SHD,Channel 2\n0.000000000,1,1,0\n0.000000010,0,1,0\n0.000000015,0,1,1\n"
                             "0.000001000,1,0,1\n",
                             "");
    assert_string_equal(got->bindings, "shp=SHP shd=SHD");
    assert_string_equal(got->changes, "0 shp=1|0 shd=1|10 shp=0|1000 shp=1|1000 shd=0");
    assert_string_equal(got->notes, "");
}

static void sampled_levels_change_at_their_sample(void **state) {
    (void)state;
    assert_plays("time_ns,shp\n0,0\n2,0\n4,1\n6,1\n8,1\n10,0\n", "", "0 shp=0|4 shp=1|10 shp=0");
    assert_plays("shp,shd\n0,1\n0,1\n1,1\n1,0\n", "timing.sample_rate=500MHz timing.time_column=none",
                 "0 shp=0|0 shd=1|4 shp=1|6 shd=0");
}

static void every_table_layout_gives_the_same_edges(void **state) {
    (void)state;
    static const char *const files[] = {
        "Time (ns),shp\n0,1\n12.5,0\n20,1\n",
        "\xEF\xBB\xBF\"Time (ns)\";\"shp\"\r\n0;1\r\n12,5;0\r\n\r\n20;1\r\n",
        "# my analyser\nTime\tshp\n(us)\t\n0\t1\n0.0125\t0\n0.02\t1\n",
    };
    for (size_t i = 0; i < AFE_COUNT(files); i++) assert_plays(files[i], "", "0 shp=1|12.5 shp=0|20 shp=1");
}

static const char scope[] = "Time (ns),CH1 (V),CH2 (V)\n0,0,3\n1,0,3\n2,0,3\n3,0.5,3\n4,2.5,0\n5,3,0\n6,3,0\n7,3,0\n";

static void an_analog_edge_is_where_the_threshold_is_crossed(void **state) {
    (void)state;
    assert_plays(scope, "timing.pins.shp=CH1 timing.pins.shd=ch2 timing.threshold=2.1V",
                 "0 shp=0|0 shd=1|3.3 shd=0|3.8 shp=1");
    assert_plays(scope, "timing.pins.shp=~CH1 timing.threshold=1V", "0 shp=1|3.25 shp=0");
}

static void the_threshold_is_halfway_unless_given(void **state) {
    (void)state;
    const played *got = play(scope, "timing.pins.shp=CH1");
    assert_string_equal(got->changes, "0 shp=0|3.5 shp=1");
    assert_contains(got->notes, "(CH1 at 1.5 V); timing.threshold sets another");
}

static void overshoot_does_not_move_the_threshold(void **state) {
    (void)state;
    assert_plays("time_ns,shp\n0,0\n1,0\n2,0\n3,1.8\n4,2.4\n5,1.8\n6,1.8\n7,1.8\n", "", "0 shp=0|2.5 shp=1");
}

static void noise_on_a_slow_edge_makes_one_edge(void **state) {
    (void)state;
    assert_plays("time_ns,shp\n0,0\n1,0\n2,0\n3,1.4\n4,1.6\n5,1.4\n6,1.6\n7,3\n8,3\n9,3\n", "timing.threshold=1.5V",
                 "0 shp=0|3.5 shp=1");
}

static void a_runt_that_crosses_the_threshold_is_a_pulse(void **state) {
    (void)state;
    assert_plays("time_ns,shp\n0,3\n1,3\n2,3\n3,0\n4,0\n5,2\n6,0\n7,0\n8,0\n", "timing.threshold=1.5V",
                 "0 shp=1|2.5 shp=0|4.75 shp=1|5.25 shp=0");
}

static void a_pin_at_rest_borrows_the_levels_of_a_clock(void **state) {
    (void)state;
    assert_plays("time_ns,shp,pblk\n0,0,1.21\n1,0,1.18\n2,1.2,1.22\n3,1.2,1.19\n", "", "0 shp=0|0 pblk=1|1.5 shp=1");
    assert_plays("time_ns,shp,shd,pblk\n0,0,0,3.3\n1,0,0,4\n2,3.3,8,3.3\n3,3.3,8,3.3\n4,3.3,8,3.3\n", "",
                 "0 shp=0|0 shd=0|0 pblk=1|1.5 shp=1|1.5 shd=1");
}

static void times_before_the_trigger_are_moved_to_zero(void **state) {
    (void)state;
    const played *got = play("Time [s],shp\n-1e-8,1\n0,0\n5e-9,1\n", "");
    assert_string_equal(got->changes, "0 shp=1|10 shp=0|15 shp=1");
    assert_contains(got->notes, "starts at -10 ns");
}

static void a_flaw_in_an_unused_column_stops_nothing(void **state) {
    (void)state;
    assert_plays("time_ns,shp,other\n0,1,0\n1,1,0\n2,0,NaN\n3,0,1\n4,1,1\n", "", "0 shp=1|2 shp=0|4 shp=1");
}

static void bad_rows_are_refused_with_their_line(void **state) {
    (void)state;
    assert_contains(play("time_ns,shp\n0,1\n5,0\n9,1\n7,0\n", "")->fault, "t:5:");
    assert_contains(play("time_ns,shp\n0,1\n5,0\n9,NaN\n12,0\n", "")->fault, "t:4:");
    assert_contains(play("Time (s),shp\n-8000,1\n0,0\n8000,1\n", "")->fault, "t:4: time overflows");
}

static void a_capture_longer_than_the_look_ahead_loses_no_edge(void **state) {
    (void)state;
    char *text = NULL, *expected = NULL;
    size_t sizes[2];
    FILE *table = open_memstream(&text, &sizes[0]), *wanted = open_memstream(&expected, &sizes[1]);
    fputs("time_ns,shp\n", table);
    fputs("0 shp=0", wanted);
    for (int row = 0; row < 100000; row++) {
        fprintf(table, "%d,%s\n", row, row / 8 % 2 ? "3.3" : "0");
        if (row && row % 8 == 0) fprintf(wanted, "|%d.5 shp=%d", row - 1, row / 8 % 2);
    }
    fclose(table);
    fclose(wanted);
    assert_true(strcmp(play(text, "")->changes, expected) == 0);
    free(text);
    free(expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_list_of_transitions_holds_its_levels),
        cmocka_unit_test(sampled_levels_change_at_their_sample),
        cmocka_unit_test(every_table_layout_gives_the_same_edges),
        cmocka_unit_test(an_analog_edge_is_where_the_threshold_is_crossed),
        cmocka_unit_test(the_threshold_is_halfway_unless_given),
        cmocka_unit_test(overshoot_does_not_move_the_threshold),
        cmocka_unit_test(noise_on_a_slow_edge_makes_one_edge),
        cmocka_unit_test(a_runt_that_crosses_the_threshold_is_a_pulse),
        cmocka_unit_test(a_pin_at_rest_borrows_the_levels_of_a_clock),
        cmocka_unit_test(times_before_the_trigger_are_moved_to_zero),
        cmocka_unit_test(a_flaw_in_an_unused_column_stops_nothing),
        cmocka_unit_test(bad_rows_are_refused_with_their_line),
        cmocka_unit_test(a_capture_longer_than_the_look_ahead_loses_no_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
