/* afesim characterize. The figures here are the data sheets'. */
#include "tb/unit/support/testing.h"

typedef struct {
    const char *chip;
    double noise, dnl, nonlinearity, psr, latency, max_level;
} sheet;

static const sheet sheets[] = {
    {"ad9943", 0.3, 0.3, 0.1, 50, 9, 63.75}, {"ad9944", 0.9, 0.4, 0.1, 50, 9, 255},
    {"ms9945", 1.2, 0.5, 0.1, 40, 10, 255},  {"ad9845b", 0.5, 0.5, 0.1, 40, 9, 255},
    {"ad9942", 3, 0.5, 0.15, 50, 11, 1020},  {"ad9945", 1.2, 0.5, 0.1, 40, 10, 255},
    {"ad9824", 2, 0.5, 0.1, 40, 9, 1020},
};

static json_t *characterize(const char *chip, const char *options, int status) {
    const outcome *run = shell("afesim characterize %s %s --json -", chip, options);
    if (run->status != status) fail_msg("%s %s exits %d:\n%s", chip, options, run->status, run->err);
    return parse_json(run->out);
}

static double measured(json_t *result, const char *name) {
    size_t i = 0;
    json_t *row = NULL;
    json_array_foreach(member(result, "figures"), i, row) {
        if (strcmp(text_at(row, "name"), name) == 0) return number_at(row, "measured");
    }
    fail_msg("there is no figure %s", name);
    return NAN;
}

static void every_chip_meets_its_sheet(void **state) {
    (void)state;
    for (const sheet *next = sheets; next < sheets + sizeof sheets / sizeof *sheets; next++) {
        for (int seed = 0; seed < 2; seed++) {
            json_t *result = characterize(next->chip, seed ? "--set seed=4" : "", 0);
            assert_near(measured(result, "noise"), next->noise, 0.15 * next->noise);
            assert_near(measured(result, "dnl"), next->dnl, 0.15 * next->dnl);
            assert_near(measured(result, "nonlinearity"), next->nonlinearity, 0.15 * next->nonlinearity);
            assert_near(measured(result, "psr"), next->psr, 1);
            assert_near(measured(result, "pipeline_delay"), next->latency, 0);
            assert_near(measured(result, "max_clamp_level"), next->max_level, 0.1);
            assert_near(measured(result, "missing_codes"), 0, 0);
            json_decref(result);
        }
    }
}

static void an_ideal_chip_shows_the_benchs_own_error(void **state) {
    (void)state;
    json_t *result = characterize("ad9944", "--set analog=ideal", 0);
    assert_near(measured(result, "low_gain"), 5.3, 0.002);
    assert_near(measured(result, "max_gain"), 5.3 + 0.035 * 1023, 0.002);
    assert_near(measured(result, "gain_step"), 0.035, 0.004);
    assert_near(measured(result, "dnl"), 0, 0.01);
    assert_near(measured(result, "nonlinearity"), 0, 0.001);
    assert_near(measured(result, "noise"), 0, 0);
    json_decref(result);
}

static void the_figures_follow_the_model_and_not_the_sheet(void **state) {
    (void)state;
    json_t *result =
        characterize("ad9942",
                     "--set params.noise=6 --set params.dnl=0.25 --set params.psr=40 --set params.latency=13 "
                     "--set params.crosstalk=-70 --set params.vga_step=0.03",
                     1);
    assert_near(measured(result, "b.noise"), 6, 0.3);
    assert_near(measured(result, "dnl"), 0.25, 0.04);
    assert_near(measured(result, "psr"), 40, 1);
    assert_near(measured(result, "pipeline_delay"), 13, 0);
    assert_near(measured(result, "crosstalk_a_to_b"), -70, 1);
    assert_near(measured(result, "max_gain"), 0.03 * 511, 0.1);
    assert_contains(text_at(result, "reason"), "max_gain");
    json_decref(result);
}

static void a_typical_figure_is_no_limit(void **state) {
    (void)state;
    json_t *result = characterize("ad9942", "--set params.gain_mismatch=0.03", 0);
    assert_near(measured(result, "gain_mismatch"), 3, 0.05);
    json_decref(result);
}

static void the_aux_inputs_have_their_tables(void **state) {
    (void)state;
    json_t *result = characterize("ad9845b", "--set analog=ideal --set params.vga_step=0.03", 1);
    assert_near(measured(result, "aux1_min_gain"), 0, 0.01);
    assert_near(measured(result, "aux1_max_gain"), 0.03 * 1023, 0.01);
    assert_near(measured(result, "aux1_gain_steps"), 1023, 0);
    assert_near(measured(result, "aux1_output_range"), 2, 0);
    assert_near(measured(result, "aux2_input_range"), 1, 0);
    assert_near(measured(result, "aux2_max_gain"), 0.03 * 511, 0.01);
    assert_near(measured(result, "aux2_min_clamp_level"), 0, 0);
    assert_near(measured(result, "aux2_max_clamp_level"), 255, 0);
    json_decref(result);
}

static void writes_a_page_and_names_wrong_input(void **state) {
    (void)state;
    assert_contains(shell("afesim characterize AD9943 -o page.html")->out, "Total output noise");
    assert_int_equal(shell("grep -q 'Total output noise' page.html")->status, 0);
    static const char *const cases[][2] = {{"", "no chip"},
                                           {"ad9999", "ad9999"},
                                           {"ad9943 ad9944", "one chip"},
                                           {"ad9943 -o table.csv", "table.csv"},
                                           {"ad9943 --set sed=2", "seed"},
                                           {"ad9943 --set registers.vga_gain=2", "sets that itself"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const outcome *run = shell("afesim characterize %s", cases[i][0]);
        assert_int_equal(run->status, 2);
        assert_contains(run->err, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_chip_meets_its_sheet),
        cmocka_unit_test(an_ideal_chip_shows_the_benchs_own_error),
        cmocka_unit_test(the_figures_follow_the_model_and_not_the_sheet),
        cmocka_unit_test(a_typical_figure_is_no_limit),
        cmocka_unit_test(the_aux_inputs_have_their_tables),
        cmocka_unit_test(writes_a_page_and_names_wrong_input),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
