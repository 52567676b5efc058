// V1 to V4, SG and SUB for a four-phase CCD, timed from HD and VD. H1 is stopped while HD is low, for 64 clocks of 5 ns.
//
//   V1  ______/-------------------\___     One cycle in each line's blanking moves one row.
//   V2  ---\________/-----------------     SG pulses in the frame's last line, while the phases are at rest.
//   V3  ---------\___________/--------     SUB pulses in the blanking of line 4, which starts the exposure.
//   V4  /---------------\_____________
`timescale 1ns / 1ps

module vertical_phases #(parameter [8*24-1:0] BUG = "none") (
    input wire clk, reset,
    input wire hd, vd, h1_free,
    output reg h1, h2, v1, v2, v3, v4, sg, sub
);
  localparam [4:0] SUB_LINE = 4, GLITCH_LINE = 10, SG_LINE = 21;
  localparam [7:0] FIRST_STEP = BUG == "h_early" ? 18 : 8;
  localparam [2:0] STEP_CLOCKS = BUG == "v_fast" ? 4 : 6;
  localparam [7:0] SG_START = 100, SG_CLOCKS = BUG == "sg_short" ? 30 : 60;
  localparam [7:0] SUB_START = BUG == "sub_in_line" ? 100 : 8, SUB_CLOCKS = 32;

  reg hd_before, vd_before;
  reg [7:0] clocks;  // since HD changed
  reg [4:0] line;
  reg [2:0] state, dwell;
  reg [3:0] phases;  // V1 V2 V3 V4

  always @* begin
    case (BUG == "v_reversed" ? -state : state)
      3'd0: phases = 4'b0110;
      3'd1: phases = BUG == "step_skipped" && line == GLITCH_LINE ? 4'b0110 : 4'b0111;
      3'd2: phases = 4'b0011;
      3'd3: phases = 4'b1011;
      3'd4: phases = 4'b1001;
      3'd5: phases = 4'b1101;
      3'd6: phases = 4'b1100;
      default: phases = 4'b1110;
    endcase
    if (BUG == "v1_stuck") phases[3] = 1'b0;
  end

  wire cycle_starts = !hd && !hd_before && clocks == FIRST_STEP && !(BUG == "cycle_dropped" && line == GLITCH_LINE);
  wire sg_due = BUG == "sg_in_cycle" ? state == 3 : hd && hd_before && clocks >= SG_START && clocks < SG_START + SG_CLOCKS;
  wire sub_due = hd == hd_before && hd == (BUG == "sub_in_line") && clocks >= SUB_START && clocks < SUB_START + SUB_CLOCKS;
  wire h1_next = h1_free && (hd || BUG == "h_not_stopped");

  always @(posedge clk)
    if (reset) begin
      {hd_before, vd_before, line, state, dwell} <= 0;
      clocks <= 8'hFF;
      {h1, h2, v1, v2, v3, v4, sg, sub} <= 0;
    end else begin
      {hd_before, vd_before} <= {hd, vd};
      clocks <= hd != hd_before ? 8'd0 : clocks == 8'hFF ? clocks : clocks + 8'd1;
      if (hd && !hd_before) line <= vd && !vd_before ? 5'd0 : line + 5'd1;
      if (cycle_starts || (state != 0 && dwell == 0)) begin
        state <= state + 3'd1;
        dwell <= STEP_CLOCKS - 3'd1;
      end else begin
        dwell <= dwell - 3'd1;
      end
      {v1, v2, v3, v4} <= phases;
      {h1, h2} <= {h1_next, BUG == "h2_in_phase" ? h1_next : !h1_next};
      sg <= line == SG_LINE && sg_due && BUG != "sg_missing";
      sub <= line == SUB_LINE && sub_due;
    end

`ifndef SYNTHESIS
  initial
    case (BUG)
      "none", "v_reversed", "v1_stuck", "step_skipped", "cycle_dropped", "v_fast", "h_early", "h_not_stopped",
      "h2_in_phase", "sg_missing", "sg_in_cycle", "sg_short", "sub_in_line": ;
      default: begin
        $display("%m: there is no such BUG");
        $finish;
      end
    endcase
`endif
endmodule
