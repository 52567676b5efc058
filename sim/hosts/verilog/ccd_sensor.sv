// ccd_sensor: a CCD's output, in volts, from its clocks. SETTINGS holds sensor.* keys; the plusarg +afesim= adds to it.
`include "afesim.svh"

/* verilator lint_off PINCONNECTEMPTY */
module ccd_sensor #(`AFESIM_TEXT SETTINGS = "") (
    `AFESIM_IDLES_HIGH rg, h1, hd, vd,
    output real vout
);
  timeunit 1ps;
  timeprecision 1ps;

  afesim_core #(.MODEL("ccd_sensor"), .SETTINGS(SETTINGS), .INPUT_BITS(4), .INPUTS("rg h1 hd vd")) core (
      .pins({rg, h1, hd, vd}), .analog0(0.0), .analog1(0.0), .analog2(0.0),
      .levels(), .driven(), .volts(vout), .violation_count(), .error_count()
  );
endmodule
