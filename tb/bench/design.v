// The example generator, dumped whole, as a regression would dump it. With +fst the file is named for an FST.
`timescale 1ns / 1ps

module design_dump;
  reg clk = 0, reset = 1;
  wire rg, h1, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, pixel_valid;
  wire [11:0] d = 0;
  wire [11:0] pixel;

  timing_generator generator (.*);

  always #2.5 clk <= !clk;

  initial begin
    if ($test$plusargs("fst")) $dumpfile("design.fst");
    else $dumpfile("design.vcd");
    $dumpvars(0, design_dump);
    #20 reset = 0;
    #12000000 $finish;
  end
endmodule
