// A design for models.cpp: a 25 MHz generator on a 200 MHz clock, a sensor and a chip. `early` breaks tS2.
`timescale 1ns / 1ps
module models (input clk, input early, output [11:0] d);
  reg [2:0] phase = 0;
  reg rg = 0, h1 = 0, shp = 1, shd = 1, dataclk = 0;
  real volts;

  always @(posedge clk) begin
    phase <= phase + 1;
    rg <= phase == 0;
    h1 <= phase < 4;
    shp <= phase > 1;
    shd <= early ? phase != 3 && phase != 4 : phase != 4 && phase != 5;
    dataclk <= phase == 7 || phase < 3;
  end

  localparam SENSOR = "sensor={scene: flat, full_scale: 250 mV, black: 0 V, columns: {dummy: 0, black_before: 0}}";
  ccd_sensor ccd (.rg(rg), .h1(h1), .hd(1'b1), .vd(1'b1), .vout(volts));
  ad9944 #(.SETTINGS({"analog=ideal start=warm ", SENSOR, " sensor.rows.black_before=0"})) afe (
      .ccdin(volts), .clpob(1'b1), .pblk(1'b1), .sl(1'b1), .sck(1'b0), .sdata(1'b0), .*);
endmodule
