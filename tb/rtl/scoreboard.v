// Compares the fourth frame, by which the clamp has settled, with the scene. Not synthesizable.
`timescale 1ns / 1ps

module scoreboard (
    input wire clk, pixel_valid,
    input wire [11:0] pixel,
    output reg finished = 0,
    output reg passed = 1
);
  // camera.yaml's ramp of 500 mV, at the generator's gain and clamp level. One LSB is 2 V / 4096.
  localparam COLUMNS = 32, PIXELS = COLUMNS * 16, FIRST = 3 * PIXELS;
  localparam real BLACK = 64, WHITE = BLACK + 0.5 * 10.0 ** ((5.3 + 0.035 * 100) / 20) * 2048;

  integer count = 0;
  real expected, difference;

  always @(posedge clk)
    if (pixel_valid === 1'b1 && !finished) begin
      expected = BLACK + (WHITE - BLACK) * (count % COLUMNS) / (COLUMNS - 1);
      difference = pixel - expected;
      if (count >= FIRST && passed && (^pixel === 1'bx || difference < -1.5 || difference > 1.5)) begin
        $display("scoreboard: row %0d, column %0d is %0d, but the scene gives %.0f", (count - FIRST) / COLUMNS,
                 count % COLUMNS, pixel, expected);
        passed = 0;
      end
      count = count + 1;
      finished <= count == FIRST + PIXELS;
      if (count == FIRST + PIXELS && passed) $display("scoreboard: all %0d pixels match the scene", PIXELS);
    end
endmodule
