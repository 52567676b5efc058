// Waits out the chip's power-on reset, then writes the clamp level and the gain: a header of 4 bits and 12 of data,
// least significant bit first.
`timescale 1ns / 1ps

module serial_master #(
    parameter [8*24-1:0] BUG = "none",
    parameter [9:0] VGA_GAIN = 0,
    parameter [7:0] CLAMP_LEVEL = 128,
    parameter [17:0] POWER_ON_CLOCKS = 200000
) (
    input wire clk, reset,
    output reg sl, sck, sdata,
    output wire done
);
  // In clocks of 5 ns
  localparam [17:0] POWER_ON_WAIT = BUG == "early_write" ? 2000 : POWER_ON_CLOCKS;
  localparam [17:0] HALF_BIT = BUG == "sck_fast" ? 8 : 10;
  localparam [5:0] BITS = BUG == "short_header" ? 15 : 16;

  reg [17:0] timer;
  reg [1:0] written;
  reg [5:0] step;  // half bits since SL fell

  wire [2:0] address = written == 0 ? 3'd2 : 3'd3;
  wire [11:0] value = written == 0 ? {4'd0, CLAMP_LEVEL} : {2'd0, VGA_GAIN};
  wire [15:0] frame = BUG == "short_header" ? {1'b0, value, address} : {value, 1'b0, address};
  wire [3:0] index = BUG == "msb_first" ? ~step[4:1] : step[4:1];
  wire shifting = step < 2 * BITS;
  assign done = written == 2;

  always @(posedge clk)
    if (reset) begin
      timer <= POWER_ON_WAIT;
      {written, step} <= 0;
      {sl, sck, sdata} <= 3'b100;
    end else if (timer != 0) begin
      timer <= timer - 18'd1;
    end else if (!done) begin
      timer <= HALF_BIT - 18'd1;
      sl <= step > 2 * BITS;
      sck <= shifting && step[0];
      if (shifting && step[0] == (BUG == "sdata_on_rising_sck")) sdata <= frame[index];
      step <= step > 2 * BITS + 1 ? 6'd0 : step + 6'd1;
      if (step > 2 * BITS + 1) written <= written + 2'd1;
    end
endmodule
