// The generator between the CCD and the AD9944, for Icarus or Verilator. +dump writes camera.vcd.
`timescale 1ns / 1ps

module camera #(parameter [8*24-1:0] BUG = "none");
  reg clk = 0, reset = 1;
  wire rg, h1, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, pixel_valid, finished, passed;
  wire [11:0] d, pixel;
  real ccdin;

  timing_generator #(.BUG(BUG)) generator (.*);
  ccd_sensor ccd (.rg, .h1, .hd, .vd, .vout(ccdin));
  ad9944 #(.SETTINGS("scenario=camera.yaml")) afe (.*);
  ccd_receiver capture (.clock(dataclk), .enable(1'b1), .valid(pixel_valid), .data(pixel));
  scoreboard score (.*);

  always #2.5 clk <= !clk;

  initial begin
    if ($test$plusargs("dump")) begin
      $dumpfile("camera.vcd");
      $dumpvars(0, rg, h1, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, d, pixel_valid, pixel, afe.violations);
    end
    #20 reset = 0;
    wait (finished);
    if (!passed) $fatal(1, "the received picture is wrong");
    $finish;
  end
endmodule
