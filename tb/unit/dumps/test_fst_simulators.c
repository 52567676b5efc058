/* A simulator's FST gives the same words and result as its VCD. */
#include "tb/unit/support/exported.h"

#include "stimuli/fst/blocks.h"

/* 300 pixels of 0.25 V. Pixel 250 breaks tS2. SHD is bit 5 of a vector. */
static const char verilog[] =
    "`timescale 1ns/1ps\n"
    "module tb;\n"
    "  reg shp = 1, dataclk = 1; reg [7:4] ctrl = 4'b0010; real ccdin = 1.5; integer i;\n"
    "  initial begin\n"
    "    $dumpfile(`FILE); $dumpvars(0, tb);\n"
    "    for (i = 0; i < 300; i = i + 1) begin\n"
    "      #5 shp = 0; ccdin = 1.5; #10 shp = 1; #5 dataclk = 0; #3 ctrl = 4'b1101; ccdin = 1.25;\n"
    "      if (i == 250) begin #7 ctrl = 4'b0010; #10; end else begin #12 ctrl = 4'b0010; #5; end\n"
    "      dataclk = 1;\n"
    "    end\n"
    "    #5 $finish;\n"
    "  end\n"
    "endmodule\n";

static const char vhdl[] =
    "library ieee; use ieee.std_logic_1164.all;\n"
    "entity tb is end;\n"
    "architecture bench of tb is\n"
    "  signal shp : std_logic := 'H'; signal dataclk : bit := '1'; signal clpob : boolean := true;\n"
    "  signal ctrl : std_logic_vector(7 downto 4) := \"U01Z\"; signal ccdin : real := 1.5;\n"
    "begin process begin\n"
    "  for i in 0 to 299 loop\n"
    "    shp <= 'L' after 5 ns, 'H' after 15 ns; dataclk <= '0' after 20 ns, '1' after 40 ns;\n"
    "    ccdin <= 1.5 after 5 ns, 1.25 after 23 ns; clpob <= i < 100 or i > 130;\n"
    "    ctrl(5) <= '0' after 23 ns, '1' after 35 ns - boolean'pos(i = 250) * 5 ns;\n"
    "    wait for 40 ns;\n"
    "  end loop; wait;\n"
    "end process; end;\n";

static void need(const char *tool) {
    if (!AFE_FST_SUPPORTED || shell("command -v %s", tool)->status) skip();
}

static void compare_dumps(const char *options) {
    for (int i = 0; i < 2; i++)
        expect_status(1,
                      "kind=%s; cp t.$kind dump && afesim run --chip ad9944 --set analog=ideal --timing dump"
                      " --set registers.clamp_disable=1 --pin 'shd=ctrl[5]' -o codes.csv --json result.json %s;"
                      " status=$?; mv codes.csv codes.$kind; mv result.json result.$kind; exit $status",
                      i ? "fst" : "vcd", options);
    /* GHDL's FST has no scope for the top entity. */
    succeed(
        "cmp codes.vcd codes.fst && sed -i 's/\"tb\\./\"/' result.* && diff result.vcd result.fst && rm t.vcd t.fst");
    size_t count = 0;
    const trace_row *row = read_trace("codes.fst", &count);
    assert_int_equal(count, 300);
    assert_int_equal(row[299].code, BRIGHT);
    json_t *result = parse_json(succeed("cat result.fst")->out);
    assert_int_equal(number_at(result, "checks.tS2.violations"), 1);
    json_decref(result);
}

static void icarus(void **state) {
    (void)state;
    need("iverilog");
    write_text("tb.v", verilog);
    succeed("for kind in vcd fst; do iverilog -g2012 -DFILE=\\\"t.$kind\\\" -o tb.vvp tb.v && vvp tb.vvp -$kind; done");
    compare_dumps("");
}

static void ghdl(void **state) {
    (void)state;
    need("ghdl");
    write_text("tb.vhd", vhdl);
    succeed("ghdl -a tb.vhd && ghdl --elab-run tb --vcd=t.vcd --fst=t.fst");
    /* GHDL 2.0 declares a real in an FST, but writes no value of it. That must not go unnoticed. */
    json_t *file = parse_json(succeed("afesim inspect t.fst --json -")->out);
    if (number_at(file, "signals.4.changes") == 0)
        assert_contains(expect_status(1, "afesim run --chip ad9944 --timing t.fst --pin 'shd=ctrl[5]'")->out,
                        "ccdin has no value anywhere in the dump");
    json_decref(file);
    succeed("awk 'BEGIN { for (t = 0; t < 12000; t += 40) printf \"%%dn 1.5\\n%%dn 1.5\\n%%dn 1.25\\n%%dn 1.25\\n\","
            " t + 5, t + 20, t + 23, t + 44 }' >ccd.pwl");
    compare_dumps("--ccd ccd.pwl");
}

static void verilator(void **state) {
    (void)state;
    need("verilator");
    write_text("tb.v", verilog);
    succeed("for kind in vcd fst; do verilator --binary --trace$([ $kind = vcd ] || echo -fst) -DFILE=\\\"t.$kind\\\""
            " --Mdir $kind -j 2 -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 tb.v && $kind/Vtb || exit; done");
    compare_dumps("");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(icarus), cmocka_unit_test(ghdl), cmocka_unit_test(verilator)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
