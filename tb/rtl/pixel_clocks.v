// The clocks of one pixel, in eight ticks of 5 ns. Each pattern reads from left to right.
`timescale 1ns / 1ps

module pixel_clocks #(parameter [8*24-1:0] BUG = "none") (
    input wire clk, reset,
    input wire glitch,  // the pixel in which the bugs that strike once a frame do so
    output wire pixel_ends,
    output reg rg, h1, shp, shd, dataclk
);
  localparam [7:0] RG      = 8'b1000_0000;
  localparam [7:0] H1      = 8'b1111_0000;
  localparam [7:0] SHP     = 8'b0011_1111;
  localparam [7:0] SHD     = 8'b1111_0011;
  localparam [7:0] DATACLK = 8'b1110_0001;

  reg [7:0] shp_pattern, shd_pattern, dataclk_pattern;

  always @* begin
    {shp_pattern, shd_pattern, dataclk_pattern} = {SHP, SHD, DATACLK};
    if (BUG == "shp_shd_swapped") {shp_pattern, shd_pattern} = {SHD, SHP};
    if (BUG == "shp_shd_polarity") {shp_pattern, shd_pattern} = ~{SHP, SHD};
    if (BUG == "shd_early") shd_pattern = 8'b1110_0111;
    if (BUG == "shp_dropped" && glitch) shp_pattern = 8'b1111_1111;
    if (BUG == "dataclk_runt" && glitch) dataclk_pattern = 8'b1110_0101;
    if (BUG == "dataclk_dropped" && glitch) dataclk_pattern = 8'b1111_1111;
  end

  reg [2:0] tick;  // counts down, as the patterns' bits do
  assign pixel_ends = tick == 0;

  always @(posedge clk)
    if (reset) begin
      tick <= 7;
      {rg, h1, shp, shd, dataclk} <= 5'b00111;
    end else begin
      tick <= tick - 3'd1;
      {rg, h1, shp, shd, dataclk} <= {RG[tick], H1[tick], shp_pattern[tick], shd_pattern[tick], dataclk_pattern[tick]};
    end
endmodule
