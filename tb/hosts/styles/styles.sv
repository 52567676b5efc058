// SystemVerilog as people write it. Most chips see 250 mV, which is code 1070 at the lowest gain.
`timescale 1ns / 1ps
`default_nettype none

`ifdef __ICARUS__
`define HAS_Z
`elsif AFESIM_THREE_STATE
`define HAS_Z
`else
interface pixel_bus;
  logic shp, shd, dataclk;
  logic [11:0] d;
endinterface
`endif

module carrier #(parameter [8*80-1:0] SETTINGS = "") (
    input wire shp, shd, dataclk, input wire [63:0] ccdin_bits, output wire [11:0] d);
  ad9944 #(.SETTINGS({"analog=ideal start=warm ", SETTINGS})) afe (
      .ccdin($bitstoreal(ccdin_bits)), .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .*);
endmodule

module styles;
  reg shp = 1, shd = 1, dataclk = 0, sl = 1, sck = 0;
  reg [1:0] sdata = 0;
  reg [63:0] ccdin_bits;  // X at first
  real volts = 1.5;
  realtime rose, delay;

  // A sized parameter has zero bytes in front of its text. The limit makes this chip fail.
  localparam [8*80-1:0] STRICT = "checks.limit.tS2=21ns json=strict.json";
  wire [11:0] d_strict, d_carried;
  ad9944 #(.SETTINGS(STRICT)) strict (
      .ccdin(volts), .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d_strict), .*);
  carrier #("json=carried.json") carried (.d(d_carried), .*);

  // Two chips on one bus. The second has a clamp level of 100, and takes over when both are written at once.
  wire [11:0] d_shared;
  ad9944 #(.SETTINGS("analog=ideal start=warm")) first (
      .ccdin(volts), .clpob(1'b1), .pblk(1'b1), .sdata(sdata[0]), .d(d_shared), .*);
  ad9944 #(.SETTINGS("analog=ideal start=warm registers.three_state=1 registers.clamp_level=100")) second (
      .ccdin(volts), .clpob(1'b1), .pblk(1'b1), .sdata(sdata[1]), .d(d_shared), .*);

  // Siblings of the AD9944 and the AD9845B. With no signal they give their clamp level.
  wire [11:0] d_9945;
  wire [13:0] d_9824;
  ad9945 #(.SETTINGS("analog=ideal start=warm registers.clamp_level=77")) u9945 (
      .ccdin(1.5), .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d_9945), .*);
  ad9824 #(.SETTINGS("analog=ideal start=warm registers.clamp_level=100")) u9824 (
      .ccdin(1.5), .aux1in(0.0), .aux2in(0.0), .clpob(), .clpdm(), .pblk(), .hd(), .vd(), .stby(), .sl(), .sck(),
      .sdata(), .d(d_9824), .*);

`ifdef HAS_Z
  tri1 [11:0] d_pulled;
  ad9944 #(.SETTINGS("analog=ideal start=warm registers.three_state=1 checks.severity.no_output=off")) floating (
      .ccdin(volts), .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d_pulled), .*);
`endif

`ifndef AFESIM_THREE_STATE
  wire [11:0] d_lane[2];
  for (genvar i = 0; i < 2; i++) begin : lane
    ad9944 #(.SETTINGS("analog=ideal start=warm")) afe (
        .ccdin(i == 0 ? 1.5 : volts), .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .d(d_lane[i]), .*);
  end
`endif

`ifndef HAS_Z
  pixel_bus bus ();
  assign {bus.shp, bus.shd, bus.dataclk} = {shp, shd, dataclk};
  ad9944 #(.SETTINGS("analog=ideal start=warm")) on_interface (
      .ccdin(volts), .shp(bus.shp), .shd(bus.shd), .dataclk(bus.dataclk), .d(bus.d),
      .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0));
`endif

  initial begin
    #1;
    forever begin
      shp = 0; volts = 1.5; ccdin_bits = $realtobits(1.5);
      #10 shp = 1;
      #5 dataclk = 0;
      #5 shd = 0; volts = 1.25; ccdin_bits = $realtobits(1.25);
      #10 shd = 1;
      #5 dataclk = 1;
      #5;
    end
  end

  always @(posedge dataclk) rose = $realtime;
  always @(d_carried) delay = $realtime - rose;

  // The control register is at address 1, and its bit 4 three-states the outputs.
  localparam [15:0] FLOAT = {12'h010, 4'd1}, DRIVE = {12'h000, 4'd1};
  initial begin
    #2000 $display("shared %0d", d_shared);
    sl = 0;
    for (int i = 0; i < 16; i++) begin
      sdata = {DRIVE[i], FLOAT[i]};
      #100 sck = 1;
      #100 sck = 0;
    end
    #100 sl = 1;
    #1000 $display("then %0d", d_shared);
    $display("carried %0d after %.1f", d_carried, delay);
`ifdef HAS_Z
    $display("pulled %0d", d_pulled);
`else
    $display("interface %0d", bus.d);
`endif
`ifndef AFESIM_THREE_STATE
    $display("lanes %0d %0d", d_lane[0], d_lane[1]);
`endif
    $display("siblings %0d %0d", d_9945, d_9824);
    $display("running %0d", strict.status);
    strict.finish = 1;
    carried.afe.finish = 1;
    #1 $display("status %0d %0d", strict.status, carried.afe.status);
    $finish;
  end
endmodule
