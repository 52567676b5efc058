// A bench as people write them: plain Verilog, a time scale of its own, open ports, and instances made in a loop.
`timescale 10ns / 1ns

module channel(shp, shd, dataclk, level, d);
  input shp, shd, dataclk;
  input [7:0] level;  // tens of millivolts
  output [11:0] d;
  real volts;

  always @(negedge shp or negedge shd) volts = shd ? 1.5 : 1.5 - level / 100.0;

  ad9944 #(.SETTINGS("analog=ideal start=warm json=plain.json")) afe (
      .ccdin(volts), .shp(shp), .shd(shd), .dataclk(dataclk), .d(d));
endmodule

module plain;
  reg shp = 1, shd = 1, dataclk = 0;
  wire [23:0] d;
  wire [9:0] d_open;
  wire [11:0] d_inverted;
  realtime rose, changed;

  genvar i;
  generate
    for (i = 0; i < 2; i = i + 1) begin : lane
      channel each (shp, shd, dataclk, i ? 8'd25 : 8'd0, d[12*i +: 12]);
    end
  endgenerate

  ad9943 #(.SETTINGS("analog=ideal")) no_input (.shp(shp), .shd(shd), .dataclk(dataclk), .d(d_open));

  // With four states, an open CLPOB or PBLK is inactive at either polarity.
`ifdef VERILATOR
  localparam POLARITIES = "registers.control=0";
`else
  localparam POLARITIES = "registers.clpob_polarity=1 registers.pblk_polarity=1";
`endif
  ms9945 #(.SETTINGS({"analog=ideal ", POLARITIES})) inverted (
      .ccdin(lane[1].each.volts), .shp(shp), .shd(shd), .dataclk(dataclk), .d(d_inverted));

  always @(posedge dataclk) rose = $realtime;
  always @(d) changed = $realtime - rose;

  initial begin
    repeat (50) begin
      shp = 0;
      #1 shp = 1;
      #0.5 dataclk = 0;
      #0.5 shd = 0;
      #1 shd = 1;
      #0.5 dataclk = 1;
      #0.5;
    end
    $display("codes %0d %0d %0d %0d after %.2f", d[11:0], d[23:12], d_open, d_inverted, changed);
    if ($test$plusargs("give_up")) $fatal(1, "the bench gives up");
    $finish;
  end
endmodule
