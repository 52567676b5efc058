// A 25 MHz timing generator on a 200 MHz clock, and the chip. camera.vhd is the same design.
`timescale 1ns / 1ps
module camera (input clk, input shd_early, input signed [31:0] ccdin_uv, output [11:0] d);
  reg [2:0] phase = 0;
  reg shp = 1, shd = 1, dataclk = 0;

  always @(posedge clk) begin
    phase <= phase + 1;
    shp <= phase > 1;
    shd <= shd_early ? phase != 3 && phase != 4 : phase != 4 && phase != 5;
    dataclk <= phase == 7 || phase < 3;
  end

  ad9944 #(.SETTINGS("analog=ideal start=warm registers.vga_gain=0")) afe (
      .ccdin(ccdin_uv / 1e6), .shp(shp), .shd(shd), .dataclk(dataclk), .clpob(1'b1), .pblk(1'b1),
      .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d));
endmodule
