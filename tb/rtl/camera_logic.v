// The generator with its scoreboard, as one module to Verilate for camera.cpp.
`timescale 1ns / 1ps

module camera_logic #(parameter [8*24-1:0] BUG = "none") (
    input wire clk, reset,
    input wire [11:0] d,
    output wire rg, h1, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata, finished, passed, pixel_valid,
    output wire [11:0] pixel
);
  timing_generator #(.BUG(BUG)) generator (.*);
  scoreboard score (.*);
endmodule
