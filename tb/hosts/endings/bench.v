// Two chips at 25 MHz, with a choice of endings. bench.vhd and bench.cpp are the same bench.
//   +early  SHD comes 15 ns after SHP, which breaks tS2      +fatal  the bench gives up      +endless  it never ends
`timescale 1ns / 1ps
module bench;
  reg shp = 1, shd = 1, dataclk = 0, clpob = 1;
  real volts = 1.5;
  reg early;

  ad9944 #(.SETTINGS("analog=ideal start=warm")) left (
      .ccdin(volts), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(), .*);
  ad9944 #(.SETTINGS("analog=ideal start=warm")) right (
      .ccdin(volts), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(), .*);

  initial begin
    early = $test$plusargs("early") != 0;
    for (int pixel = 0; pixel < 100 || $test$plusargs("endless"); pixel++) begin
      clpob = pixel % 100 < 20 || pixel % 100 >= 45;
      shp = 0; volts = 1.5;
      #10 shp = 1;
      #4 dataclk = 0;
      #1 if (!early) #5;
      shd = 0; volts = 1.49;
      #10 shd = 1;
      #5 if (early) #5;
      dataclk = 1;
      #5;
    end
    if ($test$plusargs("fatal")) $fatal(1, "the bench gives up");
    $finish;
  end
endmodule
