// The example generator with vertical phases, between a four-phase CCD and the AD9944, for Icarus or Verilator.
// +dump writes four_phase.vcd.
`timescale 1ns / 1ps

module four_phase_camera #(parameter [8*24-1:0] BUG = "none");
  reg clk = 0, reset = 1;
  wire rg, h1_free, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, pixel_valid, finished, passed;
  wire h1, h2, v1, v2, v3, v4, sg, sub;
  wire [11:0] d, pixel;
  real ccdin;

  timing_generator #(.POWER_ON_CLOCKS(100)) generator (.h1(h1_free), .*);  // the chip starts warm
  vertical_phases #(.BUG(BUG)) vertical (.*);
  ccd_vertical ccd (.rg, .h1, .h2, .v1, .v2, .v3, .v4, .sg, .sub, .sh(1'b0), .hd, .vd, .vout(ccdin));
  ad9944 #(.SETTINGS("scenario=four_phase.yaml")) afe (.*);
  scoreboard score (.*);

  always #2.5 clk <= !clk;

  initial begin
    if ($test$plusargs("dump")) begin
      $dumpfile("four_phase.vcd");
      $dumpvars(0, rg, h1, h2, v1, v2, v3, v4, sg, sub, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, d);
    end
    #20 reset = 0;
    wait (finished);
    if (!passed) $fatal(1, "the received picture is wrong");
    $finish;
  end
endmodule
