/* The command line: help, and what a wrong command, a wrong input or a failed write leads to. */
#include "tb/unit/support/program.h"

#include "models/base/fault.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define TRACED "run --chip ad9944 --timing good.vcd "

static int set_up(void **state) {
    if (enter_scratch(state)) return 1;
    dump trace = dump_open("good.vcd");
    dump_pixels(&trace, 20000);
    dump_close(&trace);
    write_text("short.txt", "0 1.5\n1e-6 1.5\n");
    write_text("long.csv", "0,1.5\n1,1.5\n");
    return 0;
}

static void every_command_has_help_with_examples_and_json(void **state) {
    (void)state;
    static const char *const commands[] = {"run",          "sweep",   "merge", "settle",
                                           "characterize", "inspect", "chips", "config"};
    for (size_t i = 0; i < AFE_COUNT(commands); i++) {
        assert_contains(shell("afesim --help")->out, commands[i]);
        const outcome *run = shell("afesim %s --help", commands[i]);
        assert_int_equal(run->status, 0);
        assert_contains(run->out, "Example");
        assert_contains(run->out, "--json");
    }
    assert_string_equal(shell("afesim --version")->out, "afesim " AFE_VERSION "\n");
}

static void chips_shows_figures_with_their_grades(void **state) {
    (void)state;
    json_t *json = parse_json(shell("afesim chips --json -")->out);
    assert_int_equal(json_array_size(member(json, "chips")), 7);
    json_decref(json);
    json = parse_json(shell("afesim chips MS9945 --json -")->out);
    assert_string_equal(text_at(json, "params.0.name"), "latency");
    assert_near(number_at(json, "params.0.value"), 10, 0);
    json_decref(json);
    assert_int_equal(shell("afesim chips ad9944 | grep -E 'clamp_gain +1/256 +assumed'")->status, 0);
    assert_contains(shell("afesim chips ad9944 --markdown")->out, "| `tS2` | min 16 ns | error | documented |");
}

static void a_wrong_command_or_option_is_named(void **state) {
    (void)state;
    assert_bad_input("", "Usage: afesim COMMAND");
    assert_bad_input("rnu", "unknown command 'rnu'; the nearest valid one is run");
    assert_bad_input("demo.yaml", "`afesim run demo.yaml`");
    assert_bad_input("run --timming x", "unknown option --timming; the nearest valid one is --timing");
    assert_bad_input("run --chip", "--chip needs a value");
    assert_bad_input("run --chip ad9944 --json --quiet", "--json needs a file of its own, or -");
    assert_bad_input("run", "no chip is named");
    assert_bad_input("run --chip ad9946", "there is no chip 'ad9946'; choose ad9943,");
    assert_bad_input("chips ad9946", "there is no chip 'ad9946'");
    assert_bad_input("run --chip ad9944 --set analog", "'analog' is not KEY=VALUE");
    assert_bad_input("run a.yaml b.yaml", "'b.yaml' follows 'a.yaml'");
}

static void a_wrong_file_is_named(void **state) {
    (void)state;
    write_text("empty", "");
    assert_bad_input("run none.yaml", "none.yaml");
    assert_bad_input("run good.vcd", "good.vcd: this is not a scenario; a trace goes after --timing");
    assert_bad_input("run short.txt", "short.txt:1: this is not a scenario");
    assert_bad_input("run --chip ad9944 --timing none.vcd", "none.vcd");
    assert_bad_input("run --chip ad9944 --timing empty", "empty");
    assert_bad_input(TRACED "--ccd none.wav", "none.wav");
    assert_bad_input("run --chip ad9944 --set sensor.scene=none.png", "none.png");
    assert_bad_input(TRACED "-o codes.xyz", "codes.xyz");
    assert_bad_input(TRACED "-o none/codes.csv", "none/codes.csv");
    assert_bad_input(TRACED "--json none/result.json", "none/result.json");
}

static void a_wrong_key_unit_or_value_is_named(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"anlog: ideal", "anlog", "nearest valid one is analog"},
        {"registers: {vga_gian: 1}", "registers.vga_gian", "vga_gain"},
        {"regsters: {vga_gain: 1}", "regsters.vga_gain", "registers.vga_gain"},
        {"gray_code: 1", "gray_code", "registers.control.gray_code"},
        {"params: {clamp_gian: 1}", "params.clamp_gian", "clamp_gain"},
        {"checks: {severity: {tS3: off}}", "checks.severity.tS3", "nearest"},
        {"timing: {pixle_clock: 1 MHz}", "timing.pixle_clock", "timing.pixel_clock"},
        {"ccd: {flie: a.wav}", "ccd.flie", "ccd.file"},
        {"writes: [{at: 2 ms, registr: vga_gain, value: 1}]", "writes.0.registr", "writes.0.register"},
        {"expect: {setle: {by_line: 1}}", "expect.setle.by_line", "expect.settle.by_line"},
        {"timing: {pixel_clock: 25 mV}", "timing.pixel_clock", "'mV'"},
        {"params: {tOD: 9}", "params.tOD", "needs a unit"},
        {"analog: perfect", "'perfect'", "ideal"},
        {"registers: {vga_gain: 1024}", "registers.vga_gain", "1023"},
        {"writes: [{at: 2 ms, register: vga_gain, value: 1024}]", "writes.0", "1023"},
        {"writes: {at: 2 ms}", "writes", "must be a list"},
        {"ccd: {scale: 2}", "ccd", "no ccd.file"},
        {"ccd_b: a.wav", "ccd_b", "no second channel"},
        {"video: {}", "video", "no AUX input"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        shell("printf 'chip: ad9944\\n%%s\\n' '%s' >s.yaml", cases[i][0]);
        assert_bad_input("run s.yaml", "afesim: s.yaml:2: ");
        assert_bad_input("run s.yaml", cases[i][1]);
        assert_bad_input("run s.yaml", cases[i][2]);
    }
}

static void a_wrong_pin_is_named(void **state) {
    (void)state;
    assert_bad_input(TRACED "--pin shq=tb.shp", "shq");
    assert_bad_input(TRACED "--pin shp=tb.nothing", "tb.nothing");
    assert_bad_input(TRACED "--pin shp", "'shp' is not PIN=SIGNAL");
    assert_int_equal(shell("sed 's/ shd / other /' good.vcd >partial.vcd")->status, 0);
    assert_bad_input("run --chip ad9944 --timing partial.vcd", "shd");
}

static void keys_of_the_timing_not_in_use_are_refused(void **state) {
    (void)state;
    assert_bad_input(TRACED "--set timing.frames=2", "timing.frames: this is for the built-in generator");
    assert_bad_input(TRACED "--set 'writes=[{at: 2 ms, register: vga_gain, value: 1}]'", "writes: this is for the");
    assert_bad_input("run --chip ad9944 --pin shp=a", "timing.pins.shp: this is for a trace");
    assert_bad_input("run --chip ad9944 --timing - --ccd -", "only one input");
}

static void a_waveform_that_ends_early_is_not_extended(void **state) {
    (void)state;
    assert_bad_input(TRACED "--ccd short.txt", "short.txt");
    assert_bad_input(TRACED "--ccd short.txt", "ends at 1 us");
    assert_bad_input("run --chip ad9944 --ccd short.txt", "timing.duration");
}

/* ---- Nothing lost ---- */

#define EVERY_OUTPUT                                                                                                   \
    " -o out/a.csv -o out/a.vcd -o out/a.wav -o out/a.npy -o out/a.html --json out/a.json --junit out/a.xml"

static void make_earlier_files(void) {
    assert_int_equal(shell("rm -rf out earlier && mkdir out && for e in csv vcd wav npy html json xml; do "
                           "echo $e >out/a.$e; done && cp -R out earlier")
                         ->status,
                     0);
}

static void assert_earlier_files_stand(void) { assert_string_equal(shell("diff -r earlier out 2>&1")->out, ""); }

static void an_input_error_leaves_earlier_files(void **state) {
    (void)state;
    make_earlier_files();
    assert_int_equal(shell("(cat good.vcd; printf '#5\\n0p\\n') >backwards.vcd")->status, 0);
    assert_bad_input("run --chip ad9944 --timing backwards.vcd" EVERY_OUTPUT, "backwards.vcd:");
    assert_bad_input(TRACED "--ccd short.txt" EVERY_OUTPUT, "short.txt");
    assert_bad_input(TRACED "--set nonsense=1" EVERY_OUTPUT, "nonsense");
    assert_earlier_files_stand();
}

static void a_full_disk_leaves_earlier_files(void **state) {
    (void)state;
    make_earlier_files();
    const outcome *run = shell("ulimit -f 100; afesim " TRACED EVERY_OUTPUT);
    assert_int_equal(run->status, 2);
    assert_contains(run->err, "cannot write: File too large");
    run = shell("ulimit -f 1; trap '' XFSZ; afesim chips ad9942 >listing");
    assert_int_equal(run->status, 2);
    assert_contains(run->err, "standard output: cannot write");
    assert_earlier_files_stand();
}

/* The trace comes through a pipe that stays open. Once it has all been taken, the run is under way and cannot end. */
static void assert_stopped_by(int signal_number) {
    make_earlier_files();
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    const pid_t child = fork();
    if (child == 0) {
        signal(signal_number, SIG_DFL);
        dup2(ends[0], STDIN_FILENO);
        close(ends[1]);
        execlp("sh", "sh", "-c", "exec afesim run --chip ad9944 --timing - 2>.err" EVERY_OUTPUT, (char *)NULL);
        _exit(1);
    }
    close(ends[0]);
    char *trace = read_text("good.vcd");
    assert_int_equal(write(ends[1], trace, strlen(trace)), strlen(trace));
    free(trace);
    assert_int_equal(kill(child, signal_number), 0);
    close(ends[1]);
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == signal_number);
    assert_earlier_files_stand();
}

static void ctrl_c_leaves_earlier_files(void **state) {
    (void)state;
    assert_stopped_by(SIGINT);
    assert_stopped_by(SIGTERM);
}

static void an_output_never_overwrites_an_input(void **state) {
    (void)state;
    write_text("s.yaml", "chip: ad9944\n");
    assert_int_equal(shell("afesim run s.yaml -o scene.png" SMALL_SENSOR "&& cksum *.* >.sums")->status, 0);
    assert_bad_input(TRACED "-o good.vcd", "would overwrite the input good.vcd");
    assert_bad_input(TRACED "--ccd long.csv -o ./long.csv", "would overwrite the input long.csv");
    assert_bad_input("run s.yaml --json=s.yaml", "would overwrite the input s.yaml");
    assert_bad_input("run s.yaml --set sensor.scene=scene.png -o scene.png", "would overwrite the input scene.png");
    assert_bad_input("run s.yaml --timing - -o good.vcd <good.vcd", "would overwrite the input");
    assert_bad_input("run --chip ad9944 --json s.yaml", "--json needs a file of its own");
    assert_int_equal(shell("cksum *.* | cmp - .sums")->status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_command_has_help_with_examples_and_json),
        cmocka_unit_test(chips_shows_figures_with_their_grades),
        cmocka_unit_test(a_wrong_command_or_option_is_named),
        cmocka_unit_test(a_wrong_file_is_named),
        cmocka_unit_test(a_wrong_key_unit_or_value_is_named),
        cmocka_unit_test(a_wrong_pin_is_named),
        cmocka_unit_test(keys_of_the_timing_not_in_use_are_refused),
        cmocka_unit_test(a_waveform_that_ends_early_is_not_extended),
        cmocka_unit_test(an_input_error_leaves_earlier_files),
        cmocka_unit_test(a_full_disk_leaves_earlier_files),
        cmocka_unit_test(ctrl_c_leaves_earlier_files),
        cmocka_unit_test(an_output_never_overwrites_an_input),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch);
}
