// ad9845b: a 12-bit CCD front end with a PxGA and two AUX inputs. It drives sdata during a readback.
// SETTINGS holds scenario keys; the plusarg +afesim= adds to it.
`include "afesim.svh"

/* verilator lint_off PINCONNECTEMPTY */
/* verilator lint_off UNUSEDSIGNAL */
module ad9845b #(`AFESIM_TEXT SETTINGS = "") (
    `AFESIM_ANALOG ccdin, aux1in, aux2in,
    `AFESIM_IDLES_HIGH shp, shd, dataclk, clpob, clpdm, pblk, hd, vd,
    `AFESIM_IDLES_LOW stby,
    `AFESIM_IDLES_HIGH sl, sck,
    inout wire sdata,
    output wire [11:0] d
);
  timeunit 1ps;
  timeprecision 1ps;

  wire [31:0] violations, errors;
  wire [12:0] levels, driven;

  afesim_core #(
      .MODEL("ad9845b"), .SETTINGS(SETTINGS), .INPUT_BITS(12), .OUTPUT_BITS(13),
      .INPUTS("shp shd dataclk clpob clpdm pblk hd vd stby sl sck sdata"),
      .ANALOG_INPUTS("ccdin aux1in aux2in"), .OUTPUTS("d sdata")
  ) core (
      .pins({shp, shd, dataclk, clpob, clpdm, pblk, hd, vd, stby, sl, sck, sdata}),
      .analog0(ccdin), .analog1(aux1in), .analog2(aux2in),
      .levels(levels), .driven(driven), .volts(), .violation_count(violations), .error_count(errors)
  );

  assign d = driven[1] ? levels[12:1] : 'z;
  assign sdata = driven[0] ? levels[0] : 1'bz;
endmodule
