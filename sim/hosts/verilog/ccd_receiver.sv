// ccd_receiver: shows afesim the design's own capture of the data pins, for the checks capture_setup, capture_hold and
// capture_data. It drives nothing. SETTINGS may name its chip, as live.chip=INSTANCE; otherwise that is the nearest.
`include "afesim.svh"

/* verilator lint_off PINCONNECTEMPTY */
module ccd_receiver #(`AFESIM_TEXT SETTINGS = "", parameter BITS = 12) (
    input wire clock,
    `AFESIM_IDLES_HIGH enable,
    input wire valid,
    input wire [BITS-1:0] data
);
  timeunit 1ps;
  timeprecision 1ps;

  afesim_core #(
      .MODEL("ccd_receiver"), .SETTINGS(SETTINGS), .INPUT_BITS(19), .OUTPUT_BITS(1), .ANALOG_INPUTS(""), .OUTPUTS(""),
      .INPUTS("clock enable valid data15 data14 data13 data12 data11 data10 data9 data8 data7 data6 data5 data4 data3 data2 data1 data0")
  ) core (
      .pins({clock, enable, valid, 16'(data)}), .analog0(0.0), .analog1(0.0), .analog2(0.0),
      .levels(), .driven(), .volts(), .updates(), .violation_count(), .error_count(), .exit_status()
  );
endmodule
