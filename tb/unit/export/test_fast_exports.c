/* A run keeps its fast path outside the windows that its exports need. Seeded random scenarios, failing ones too, give
 * the same result and the same files as when a VCD of the whole run makes every edge be driven. */
#include "tb/unit/support/design/random_scenario.h"
#include "tb/unit/support/exported.h"

static int run_into(const char *folder, unsigned from, unsigned to, const char *more) {
    char path[32];
    FILE *file = NULL;
    succeed("mkdir -p %s", folder);
    snprintf(path, sizeof path, "%s/run.yaml", folder);
    assert_non_null(file = fopen(path, "w"));
    fprintf(file,
            "outputs:\n- {file: words.csv, columns: [sample_time, cds, correction, row, column]}\n- picture.png\n"
            "- {file: window.vcd, from: %u ns, to: %u ns}\n- {file: later.vcd, from: %u ns, to: %u ns}\n"
            "- {file: ccd.wav, content: ccd, from: %u ns, to: %u ns}\n- report.html\n%s",
            from, to, 2 * to, 2 * to + 300, to + 100, to + 900, more);
    fclose(file);
    return shell("cd %s && afesim run run.yaml --json result.json $(printf -- '--set %%s ' %s)", folder, settings)
        ->status;
}

static void random_scenarios_give_the_same_result_and_exports(void **state) {
    (void)state;
    const char *asked = getenv("AFESIM_SCENARIOS");
    const uint32_t scenarios = asked ? (uint32_t)strtoul(asked, NULL, 10) : 42;
    int failing = 0;
    for (uint32_t seed = 1; seed <= scenarios; seed++) {
        make_scenario(seed);
        const unsigned from = below(6000), to = from + below(3000);
        const int status = run_into("fast", from, to, "");
        assert_in_range(status, 0, 1);
        assert_int_equal(run_into("slow", from, to, "- {file: /dev/null, format: vcd}\n"), status);
        failing += status;
        const outcome *compared =
            shell("sed -i '/\"outputs\"/,/]/d' */result.json; "
                  "for file in result.json words.csv picture.png window.vcd later.vcd ccd.wav; do diff fast/$file "
                  "slow/$file | "
                  "head -n 8; done; "
                  "for run in fast slow; do sed '/id=\"record\"/,$d' $run/report.html | cksum; done | uniq | sed 1d");
        if (*compared->out || *compared->err)
            fail_msg("%s, %u to %u ns: %s%s", settings, from, to, compared->out, compared->err);
    }
    assert_in_range(failing, scenarios / 10, scenarios - scenarios / 10);
}

/* With no listener for words, most codes are never worked out. */
static void so_do_runs_that_export_no_words(void **state) {
    (void)state;
    for (uint32_t seed = 1; seed <= 28; seed++) {
        make_scenario(seed);
        const unsigned from = 20000 + below(40000);
        add(" sensor.columns.active=900 export.from=%uns export.to=%uns", from, from + 1000);
        const outcome *compared = shell("run() { afesim run $(printf -- '--set %%s ' %s) -o $1.vcd $2 --json - | sed "
                                        "'/\"outputs\"/,/]/d' >$1.json; }; "
                                        "run without; run with '-o with.csv'; grep -q verdict with.json && cmp "
                                        "with.json without.json && cmp with.vcd without.vcd",
                                        settings);
        if (compared->status) fail_msg("%s: %s", settings, compared->out);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(so_do_runs_that_export_no_words),
                                       cmocka_unit_test(random_scenarios_give_the_same_result_and_exports)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
