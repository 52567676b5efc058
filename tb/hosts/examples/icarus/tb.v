// tb.v
`timescale 1ns / 1ps
module tb;
  reg shp = 1, shd = 1, dataclk = 0;
  real volts = 1.5;
  wire [11:0] d;

  ad9944 #(.SETTINGS("analog=ideal start=warm registers.vga_gain=0")) afe (
      .ccdin(volts), .shp(shp), .shd(shd), .dataclk(dataclk), .clpob(1'b1), .pblk(1'b1),
      .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d));

  initial begin
    repeat (100) begin  // one pixel of 250 mV, at 25 MHz
      shp = 0; volts = 1.5;
      #10 shp = 1;
      #5 dataclk = 0;
      #5 shd = 0; volts = 1.25;
      #10 shd = 1;
      #5 dataclk = 1;
      #5;
    end
    if (d !== 1070) $fatal(1, "FAIL: the code is %0d", d);
    $display("PASS");
    $finish;
  end
endmodule
