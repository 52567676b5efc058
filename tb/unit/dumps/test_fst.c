/* Reading and writing FST. The fixtures are made with GTKWave's writer. */
#include "tb/unit/support/exported.h"
#include "tb/unit/support/program.h"

#include "models/base/fault.h"

#ifdef AFE_HAVE_FST

#include <gtkwave_fst.h>
#include <sys/wait.h>

#define RUN "afesim run --chip ad9944 --set analog=ideal --set registers.clamp_disable=1 -q "

enum { PIXELS = 600, BLOCK_PIXELS = 200, PERIOD = 40 };
enum { SHP = 1, SHD, DATACLK, CTRL, CCDIN, STATE };

typedef struct {
    enum fstWriterPackType packing;
    bool wrapped, killed, gap;
    long short_pixel; /* it breaks tS2, unless this is 0 */
} fixture;

static void change(void *writer, long ns, fstHandle signal, const void *value) {
    fstWriterEmitTimeChange(writer, (uint64_t)ns * 1000);
    fstWriterEmitValueChange(writer, signal, value);
}

static void *declare(const fixture *how) {
    void *writer = fstWriterCreate("t.fst", 1);
    fstWriterSetPackType(writer, how->packing);
    fstWriterSetRepackOnClose(writer, how->wrapped);
    fstWriterSetVersion(writer, "the test");
    fstWriterSetTimescale(writer, -12);
    fstWriterSetScope(writer, FST_ST_VCD_MODULE, "tb", NULL);
    fstWriterCreateVar(writer, FST_VT_VCD_WIRE, FST_VD_IMPLICIT, 1, "shp", 0);
    fstWriterCreateVar(writer, FST_VT_VCD_WIRE, FST_VD_IMPLICIT, 1, "shd", 0);
    fstWriterCreateVar(writer, FST_VT_VCD_WIRE, FST_VD_IMPLICIT, 1, "dataclk", 0);
    fstWriterCreateVar(writer, FST_VT_VCD_REG, FST_VD_IMPLICIT, 20, "ctrl [23:4]", 0);
    fstWriterCreateVar(writer, FST_VT_VCD_REAL, FST_VD_IMPLICIT, 64, "ccdin", 0);
    fstWriterCreateVar(writer, FST_VT_GEN_STRING, FST_VD_IMPLICIT, 0, "state", 0);
    fstWriterSetScope(writer, FST_ST_VCD_MODULE, "tg", NULL);
    fstWriterCreateVar(writer, FST_VT_VCD_WIRE, FST_VD_OUTPUT, 1, "shp", SHP);
    fstWriterSetUpscope(writer);
    fstWriterSetUpscope(writer);
    return writer;
}

/* Pixels of 0.25 V at 25 MHz. ctrl[22] is the inverse of SHD. */
static void write_pixel(void *writer, long at, bool is_short) {
    static const double reference = 1.5, data = 1.25;
    change(writer, at, SHP, "0");
    fstWriterEmitValueChange(writer, CCDIN, &reference);
    fstWriterEmitVariableLengthValueChange(writer, STATE, "a pixel", 7);
    change(writer, at + 10, SHP, "1");
    change(writer, at + 15, DATACLK, "0");
    change(writer, at + 18, SHD, "0");
    fstWriterEmitValueChange(writer, CTRL, "x100000000000000000z");
    fstWriterEmitValueChange(writer, CCDIN, &data);
    change(writer, at + (is_short ? 25 : 30), SHD, "1");
    fstWriterEmitValueChange(writer, CTRL, "10111111111111111111");
    change(writer, at + 35, DATACLK, "1");
}

static void write_fixture(fixture how) {
    succeed("rm -f t.fst*");
    const pid_t child = fork();
    if (child) {
        int status = -1;
        waitpid(child, &status, 0);
        assert_int_equal(status, 0);
        return;
    }
    void *writer = declare(&how);
    for (fstHandle pin = SHP; pin <= DATACLK; pin++) change(writer, 0, pin, "1");
    fstWriterEmitValueChange(writer, CTRL, "00000000000000000000");
    for (long pixel = 0; pixel < PIXELS; pixel++) {
        const long at = 100 + pixel * PERIOD;
        if (how.gap && pixel == 300) {
            fstWriterEmitTimeChange(writer, (uint64_t)at * 1000);
            fstWriterEmitDumpActive(writer, 0);
            for (fstHandle pin = SHP; pin <= DATACLK; pin++) fstWriterEmitValueChange(writer, pin, "x");
            fstWriterEmitTimeChange(writer, (uint64_t)(at + PERIOD - 2) * 1000);
            fstWriterEmitDumpActive(writer, 1);
            for (fstHandle pin = SHP; pin <= DATACLK; pin++) fstWriterEmitValueChange(writer, pin, "1");
            continue;
        }
        if (pixel % BLOCK_PIXELS == 0) fstWriterFlushContext(writer);
        write_pixel(writer, at, pixel && pixel == how.short_pixel);
    }
    if (!how.killed) fstWriterClose(writer);
    _exit(0);
}

static void assert_bright_words(const char *command, size_t expected) {
    succeed("%s -o codes.csv", command);
    size_t count = 0;
    const trace_row *row = read_trace("codes.csv", &count);
    assert_int_equal(count, expected);
    for (size_t i = 20; i < count; i++) assert_int_equal(row[i].code, BRIGHT);
}

static void every_packing_is_read(void **state) {
    (void)state;
    for (int i = 0; i < 6; i++) {
        write_fixture((fixture){.packing = (enum fstWriterPackType)(i % 3), .wrapped = i >= 3});
        assert_bright_words(RUN "--timing t.fst", PIXELS);
    }
    assert_bright_words("cat t.fst | " RUN "--timing -", PIXELS);
    assert_bright_words("gzip <t.fst >packed && " RUN "--timing packed", PIXELS);
    assert_bright_words(RUN "--timing t.fst --pin 'shd=~ctrl[22]'", PIXELS);
}

static void a_violation_in_the_last_block_is_found(void **state) {
    (void)state;
    write_fixture((fixture){.short_pixel = 590});
    json_t *result = run_result(1, "--chip ad9944 --timing t.fst");
    assert_int_equal(number_at(result, "checks.tS2.violations"), 1);
    assert_near(number_at(result, "checks.tS2.first.0.time_ns"), 100 + 590 * PERIOD + 25, 0);
    assert_near(number_at(run_result(0, "--chip ad9944 --timing t.fst --set timing.timescale=2ps"), "checks.tS2.worst"),
                30, 0);
}

static void inspect_lists_every_signal(void **state) {
    (void)state;
    write_fixture((fixture){0});
    json_t *file = parse_json(succeed("afesim inspect t.fst --json -")->out);
    assert_string_equal(text_at(file, "type"), "fst");
    assert_string_equal(text_at(file, "writer"), "the test");
    assert_near(number_at(file, "end_s"), (100 + PIXELS * PERIOD - 5) * 1e-9, 1e-18);
    assert_int_equal(json_array_size(member(file, "signals")), 7);
    assert_int_equal(number_at(file, "signals.3.left"), 23);
    assert_int_equal(number_at(file, "signals.4.changes"), 2 * PIXELS);
    assert_int_equal(number_at(file, "signals.5.changes"), PIXELS);
    assert_string_equal(text_at(file, "signals.6.name"), "tb.tg.shp");
    assert_int_equal(number_at(file, "signals.6.changes"), 1 + 2 * PIXELS);
    json_decref(file);
}

static void dumpoff_is_a_gap(void **state) {
    (void)state;
    write_fixture((fixture){.gap = true});
    json_t *result = run_result(0, "--chip ad9944 --timing t.fst");
    assert_int_equal(number_at(result, "words"), PIXELS - 1);
    assert_contains(succeed("afesim run --chip ad9944 --timing t.fst")->out, "t.fst: $dumpoff at 12.1 us");
}

static void the_dump_of_a_killed_simulator_is_read_up_to_the_cut(void **state) {
    (void)state;
    write_fixture((fixture){.killed = true});
    assert_bright_words(RUN "--timing t.fst", (size_t)2 * BLOCK_PIXELS);
    assert_contains(succeed("afesim run --chip ad9944 --timing t.fst")->out, "t.fst: the FST file is cut short");
    succeed("rm t.fst.hier");
    assert_bad_input("run --chip ad9944 --timing t.fst", "t.fst: the FST file is cut short");
}

static void cut_and_joined_files_are_reported(void **state) {
    (void)state;
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        write_fixture((fixture){.wrapped = wrapped});
        succeed("head -c -3 t.fst >cut.fst && cat t.fst t.fst >two.fst && head -c 5 t.fst >stub.fst");
        assert_bad_input("run --chip ad9944 --timing cut.fst", "cut short (truncated)");
        assert_bad_input("inspect stub.fst", "cut short inside its header");
        const outcome *joined = shell("afesim run --chip ad9944 --timing two.fst 2>&1");
        assert_contains(joined->out, "bytes are not part of the FST data");
    }
}

/* GTKWave's reader exits when zlib finds an error, and crashes on many others. */
static void damage_ends_only_the_decoder(void **state) {
    (void)state;
    write_fixture((fixture){0});
    FILE *file = fopen("t.fst", "rb");
    unsigned char bytes[1 << 14];
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    int refused = 0;
    for (size_t at = 330; at < size; at += 17) {
        bytes[at] ^= 0xA5;
        write_bytes("bad.fst", bytes, size);
        bytes[at] ^= 0xA5;
        const outcome *ran = shell(RUN "--timing bad.fst");
        assert_in_range(ran->status, 0, 2);
        if (ran->status != 2) continue;
        assert_contains(ran->err, "afesim: bad.fst");
        refused += strstr(ran->err, "cannot be decoded") != NULL;
    }
    assert_true(refused > 5);
}

static void a_sweep_reads_it_in_several_threads(void **state) {
    (void)state;
    write_fixture((fixture){0});
#ifdef __SANITIZE_ADDRESS__
    const int threads = 1; /* see afe_child_start() */
#else
    const int threads = 4;
#endif
    json_t *sweep =
        parse_json(succeed("afesim sweep --chip ad9944 --timing t.fst --vary seed=1..12 -j %d --json -", threads)->out);
    assert_int_equal(json_array_size(member(sweep, "points")), 12);
    json_decref(sweep);
}

static void an_export_holds_what_the_vcd_does(void **state) {
    (void)state;
    static const char *const runs[] = {"dual.yaml", "camera.yaml --set timing.frames=60",
                                       "camera.yaml --set timing.shd.edge=47% --set export.from=3us"};
    for (size_t i = 0; i < AFE_COUNT(runs); i++) {
        assert_in_range(shell("mkdir -p tmp && TMPDIR=tmp afesim run %s -o pins.vcd -o pins.fst", runs[i])->status, 0,
                        1);
        assert_string_equal(succeed("ls -A tmp")->out, "");
        succeed("for kind in vcd fst; do afesim inspect pins.$kind | tail -n +3 >signals.$kind;"
                " afesim run --timing pins.$kind $(sed -n 's/^  replay with: //p' pins.vcd) -o - >codes.$kind; done;"
                " grep -q correction_lsb signals.fst && cmp signals.vcd signals.fst &&"
                " [ $(wc -l <codes.fst) -gt 100 ] && cmp codes.vcd codes.fst");
    }
    succeed("afesim run %s --set export.format=fst -o - | cmp - pins.fst", runs[2]);
    assert_contains(expect_status(2, "TMPDIR=none afesim run camera.yaml -o new.fst")->err,
                    "temporary FST file in none");
    if (shell("command -v fst2vcd")->status) skip();
    succeed(
        "fst2vcd pins.fst | afesim run --timing - $(sed -n 's/^  replay with: //p' pins.vcd) -o - | cmp - codes.vcd");
    /* "tS1" in ASCII */
    succeed("fst2vcd pins.fst | grep -q '^b0*011101000101001100110001 '");
}

#define TESTS                                                                                                          \
    cmocka_unit_test(every_packing_is_read), cmocka_unit_test(a_violation_in_the_last_block_is_found),                 \
        cmocka_unit_test(inspect_lists_every_signal), cmocka_unit_test(dumpoff_is_a_gap),                              \
        cmocka_unit_test(the_dump_of_a_killed_simulator_is_read_up_to_the_cut),                                        \
        cmocka_unit_test(cut_and_joined_files_are_reported), cmocka_unit_test(damage_ends_only_the_decoder),           \
        cmocka_unit_test(a_sweep_reads_it_in_several_threads), cmocka_unit_test(an_export_holds_what_the_vcd_does)

#else

static void a_build_without_fst_says_so(void **state) {
    (void)state;
    write_bytes("t.fst", "\0\0\0\0\0\0\0\1\x49\0", 10);
    assert_bad_input("run --chip ad9944 --timing t.fst", "built without FST support");
    assert_bad_input("run camera.yaml -o new.fst", "built without FST support");
}

#define TESTS cmocka_unit_test(a_build_without_fst_says_so)

#endif

int main(void) {
    const struct CMUnitTest tests[] = {TESTS};
    return cmocka_run_group_tests(tests, enter_camera, leave_scratch);
}
