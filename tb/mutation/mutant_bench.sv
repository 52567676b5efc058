// The example camera, with a netlist from Yosys in place of one module. +mutant=N switches on one of its mutations.
// The scoreboard only says whether the picture is damaged: it never fails the run.
`timescale 1ns / 1ps

module mutant_bench;
  localparam integer LONGEST_FRAME = 32 * 128 * 8;
  reg clk = 0, reset = 1;
  reg [15:0] mutant = 0;
  wire rg, h1, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, pixel_valid, finished, passed;
  wire [11:0] d, pixel;
  real ccdin;

`ifdef vertical_phases
  localparam SETTINGS = "scenario=four_phase.yaml";
  wire h1_free, h2, v1, v2, v3, v4, sg, sub;
  timing_generator #(.POWER_ON_CLOCKS(100)) generator (.h1(h1_free), .*);
  vertical_phases vertical (.*);
  ccd_vertical ccd (.rg, .h1, .h2, .v1, .v2, .v3, .v4, .sg, .sub, .sh(1'b0), .hd, .vd, .vout(ccdin));
`else
  // To save time, the power-on reset is 10 us long, here and in the netlist.
  localparam SETTINGS = "scenario=camera.yaml params.power_on_reset=10us params.power_on_recovery=10us";
  timing_generator generator (.*);
  ccd_sensor ccd (.rg, .h1, .hd, .vd, .vout(ccdin));
`endif
  ad9944 #(.SETTINGS(SETTINGS)) afe (.*);
  ccd_receiver capture (.clock(dataclk), .enable(1'b1), .valid(pixel_valid), .data(pixel));
  scoreboard score (.*);

  always #2.5 clk <= !clk;

  // A picture that is only late is not damaged. These times allow for the longest waits, lines and frames that a
  // mutant's counters can hold.
  integer clocks_left = 800000;
  reg started = 0;
  always @(posedge clk) begin
    clocks_left <= clocks_left - 1;
    if (!started && !reset && !shd) {started, clocks_left} <= {1'b1, 5 * LONGEST_FRAME};
    if (finished && clocks_left > 1000) clocks_left <= 1000;
  end

  initial begin
    if (!$value$plusargs("mutant=%d", mutant)) $fatal(1, "give +mutant=N; 0 is the design as it is");
    #20 reset = 0;
    wait (clocks_left == 0);
    $display("picture: %s", finished && passed ? "intact" : "damaged");
    $finish;
  end
endmodule
