// Picks the active pixels from the data pins. A word leaves after edge LATENCY, so it is captured one edge later.
`timescale 1ns / 1ps

module receiver #(
    parameter [8*24-1:0] BUG = "none",
    parameter LATENCY = 9
) (
    input wire clk, reset, dataclk_rises,
    input wire active,  // of the pixel that this edge converts
    input wire [11:0] d,
    output reg pixel_valid,
    output reg [11:0] pixel
);
  localparam DELAY = BUG == "receiver_early" ? LATENCY : LATENCY + 1;

  reg [DELAY-1:0] in_flight;

  always @(posedge clk) begin
    pixel_valid <= !reset && dataclk_rises && in_flight[DELAY-1];
    if (dataclk_rises) pixel <= d;
    if (reset) in_flight <= 0;
    else if (dataclk_rises) in_flight <= {in_flight[DELAY-2:0], active};
  end
endmodule
