// Counts columns and rows, and makes the pulses of a line and of a frame. All four are active low.
//
//   column  0       4       8          40        72         80     row  0       2          18      20         22
//           | dummy | black | active   | black   | blanking |           | black | active   | black | blanking |
`timescale 1ns / 1ps

module raster #(parameter [8*24-1:0] BUG = "none") (
    input wire clk, reset, advance,
    output wire active, mid_picture,
    output reg hd, vd, clpob, pblk
);
  localparam [6:0] ACTIVE_COLUMN = 8, BLACK_COLUMN = 40, BLANKING_COLUMN = 72, COLUMNS = 80;
  localparam [4:0] ACTIVE_ROW = 2, BLACK_ROW = 18, BLANKING_ROW = 20, ROWS = 22;

  localparam [6:0] CLPOB_COLUMN = BUG == "clpob_on_light" ? BLACK_COLUMN - 7'd2 : BLACK_COLUMN + 7'd2;
  localparam [6:0] CLPOB_WIDTH = BUG == "clpob_one_pixel" ? 1 : BUG == "clpob_short" ? 18 : 28;

  reg [6:0] column;
  reg [4:0] row;

  wire blanking = column >= BLANKING_COLUMN || row >= BLANKING_ROW;
  wire clamping = !blanking && column >= CLPOB_COLUMN && column < CLPOB_COLUMN + CLPOB_WIDTH;
  assign active = column >= ACTIVE_COLUMN && column < BLACK_COLUMN && row >= ACTIVE_ROW && row < BLACK_ROW;
  assign mid_picture = column == 24 && row == 10;

  // It starts in the last blanking, so that the first frame begins with an edge of HD and VD.
  always @(posedge clk)
    if (reset) begin
      column <= BLANKING_COLUMN;
      row <= ROWS - 5'd1;
    end else if (advance) begin
      column <= column == COLUMNS - 1 ? 7'd0 : column + 7'd1;
      if (column == COLUMNS - 1) row <= row == ROWS - 1 ? 5'd0 : row + 5'd1;
    end

  always @(posedge clk) begin
    hd <= column < BLANKING_COLUMN;
    vd <= row < BLANKING_ROW;
    pblk <= !blanking;
    clpob <= BUG == "clpob_polarity" ? clamping : !clamping;
  end
endmodule
