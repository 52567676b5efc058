/* A dump that is not whole never gives a PASS without a warning, wherever its format can show that. */
#include "tb/unit/support/exported.h"
#include "tb/unit/support/program.h"
#include "tb/unit/support/traces.h"

#include "stimuli/fst/blocks.h"

#define HEAD "$timescale 1ns $end\n$scope module tb $end\n$var wire 1 ! shp $end\n$upscope $end\n$enddefinitions $end\n"

static void signs_of_a_loss_are_warned_of(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"#0\n1!\n#5\n$comment Dump file limit (100 bytes) exceeded. $end\n",
         "t:9: the simulator cut the dump short (truncated) at 5 ns, so what followed is not checked: \"Dump file "
         "limit "
         "(100 bytes) exceeded.\""},
        {"#0\n1!\n$comment\n  LIMIT REACHED\n$end\n", "cut the dump short"},
        {"#0\n1!\n$comment capture stopped: buffer overrun$end\n#7\n", "cut the dump short"},
        {"#0\n$dumpvars\n1!\n", "cut off in a list of values that has no $end"},
        {"#0\n1!\n$comment start\n#5\n0!\n#9\n1!\n$comment stop $end\n", "hides 2 time stamps after 0 ns"},
        {"#0\n1!\n$timescale 1ps $end\n#9000\n0!\n", "t:8: this $timescale comes after the first values"},
        {"#0\n1!\nb1 \n#5\n0!\n", "t:9: the value 'b1' before this has no identifier code"},
    };
    for (size_t i = 0; i < AFE_COUNT(cases); i++) {
        const played *dump = play(spelt(HEAD "%s", cases[i][0]), "");
        assert_string_equal(dump->fault, "");
        assert_contains(dump->notes, cases[i][1]);
    }
    assert_plays(HEAD "#0\n1!\nb1 \n#5\n0!\n", "", "0 shp=1|5 shp=0");
}

static void a_whole_dump_gets_no_warning(void **state) {
    (void)state;
    static const char *const bodies[] = {"#0\n$dumpvars\n1!\n$end\n", "$dumpvars\n1!\n#0\n#5\n0!\n",
                                         "#0\n1!\n$comment test #2: the gain is at its limit $end\n#5\n",
                                         "#0\n1!\n$comment Show the parameter values. $end\n$dumpall\n1!\n$end\n"};
    for (size_t i = 0; i < AFE_COUNT(bodies); i++)
        assert_string_equal(play(spelt(HEAD "%s", bodies[i]), "")->notes, "");
}

/* ---- Random cuts and padding ---- */

enum { TRIALS = 40, BYTES_MAX = 1 << 15, PAD_MAX = 600 };

typedef enum { CUT, ZEROS_TO_THE_END, ZEROS_INSERTED, ZEROS_OVER, TEXT_APPENDED, DAMAGES } damage;

static size_t draw(size_t below) {
    static uint64_t state = 17;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(state >> 33) % below;
}

/* The last pixels break tS2, so nearly any cut leaves a good trace. */
static int write_traces(void **state) {
    const int failed = enter_scratch(state);
    dump trace = dump_open("whole.vcd");
    dump_pixels(&trace, 200);
    trace.early_shd = true;
    dump_pixels(&trace, 2);
    dump_close(&trace);
    return failed;
}

/* Returns the new size. */
static size_t spoil(char *bytes, size_t size, damage kind, size_t at) {
    const size_t pad = 1 + draw(PAD_MAX);
    if (kind == CUT) return at;
    if (kind == TEXT_APPENDED) return memset(bytes + at, 'q', pad), at + pad;
    if (kind == ZEROS_INSERTED) memmove(bytes + at + pad, bytes + at, size - at);
    memset(bytes + at, 0, kind == ZEROS_TO_THE_END ? size - at : pad);
    return kind == ZEROS_INSERTED ? size + pad : size;
}

static void spoil_at_random(const char *path, bool is_text) {
    static char whole[BYTES_MAX], bytes[BYTES_MAX + PAD_MAX];
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    const size_t size = fread(whole, 1, sizeof whole, file);
    fclose(file);
    assert_in_range(size, 100, BYTES_MAX - 1);
    assert_int_equal(number_at(run_result(1, spelt("--chip ad9944 --timing %s", path)), "checks.tS2.violations"), 2);

    for (int trial = 0; trial < TRIALS; trial++) {
        const damage kind = (damage)(trial % DAMAGES);
        size_t at = 1 + draw(size - 1);
        /* A VCD that is cut between two lines is a whole, shorter VCD. */
        while (is_text && kind == CUT && whole[at - 1] == '\n') at--;
        memcpy(bytes, whole, size);
        write_bytes("spoilt", bytes, spoil(bytes, size, kind, at));
        const outcome *ran = shell("afesim run --chip ad9944 --timing spoilt");
        assert_in_range(ran->status, 0, 2);
        if (ran->status == 2) assert_contains(ran->err, "spoilt");
        if (ran->status == 0 && !strstr(ran->out, "Warning: spoilt:"))
            fail_msg("%s passes without a warning after damage %d at byte %zu", path, kind, at);
    }
}

static void a_spoilt_vcd_does_not_pass_silently(void **state) {
    (void)state;
    spoil_at_random("whole.vcd", true);
    succeed("sed 's/$/\\r/' whole.vcd >crlf.vcd");
    spoil_at_random("crlf.vcd", true);
}

static void nor_does_a_gzipped_one(void **state) {
    (void)state;
    succeed("gzip -n <whole.vcd >whole.vcd.gz");
    spoil_at_random("whole.vcd.gz", false);
}

static void nor_does_an_fst(void **state) {
    (void)state;
    if (!AFE_FST_SUPPORTED) skip();
    expect_status(1, "afesim run --chip ad9944 --timing whole.vcd -o own.fst");
    spoil_at_random("own.fst", false);
    if (shell("command -v vcd2fst")->status) skip();
    succeed("vcd2fst --fourpack whole.vcd lz4.fst && vcd2fst --compress whole.vcd wrapped.fst");
    spoil_at_random("lz4.fst", false);
    spoil_at_random("wrapped.fst", false);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signs_of_a_loss_are_warned_of),
        cmocka_unit_test(a_whole_dump_gets_no_warning),
        cmocka_unit_test(a_spoilt_vcd_does_not_pass_silently),
        cmocka_unit_test(nor_does_a_gzipped_one),
        cmocka_unit_test(nor_does_an_fst),
    };
    return cmocka_run_group_tests(tests, write_traces, leave_scratch);
}
