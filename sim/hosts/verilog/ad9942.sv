// ad9942: two 14-bit CCD front ends, each with a timing core that drives the CCD's H and RG clocks.
// SETTINGS holds scenario keys; the plusarg +afesim= adds to it.
`include "afesim.svh"

/* verilator lint_off PINCONNECTEMPTY */
/* verilator lint_off UNUSEDSIGNAL */
module ad9942 #(`AFESIM_TEXT SETTINGS = "") (
    `AFESIM_ANALOG ccdin_a, ccdin_b,
    `AFESIM_IDLES_HIGH cli_a, hd_a, vd_a, sl_a, sck_a, sdata_a, cli_b, hd_b, vd_b, sl_b, sck_b, sdata_b,
    output wire [13:0] d_a, d_b,
    output wire rg_a, h1a, h2a, h3a, h4a, rg_b, h1b, h2b, h3b, h4b
);
  timeunit 1ps;
  timeprecision 1ps;

  wire [31:0] violations, errors;
  wire [37:0] levels, driven;

  afesim_core #(
      .MODEL("ad9942"), .SETTINGS(SETTINGS), .INPUT_BITS(12), .OUTPUT_BITS(38),
      .INPUTS("cli_a hd_a vd_a sl_a sck_a sdata_a cli_b hd_b vd_b sl_b sck_b sdata_b"),
      .ANALOG_INPUTS("ccdin_a ccdin_b"), .OUTPUTS("d_a d_b rg_a h1a h2a h3a h4a rg_b h1b h2b h3b h4b")
  ) core (
      .pins({cli_a, hd_a, vd_a, sl_a, sck_a, sdata_a, cli_b, hd_b, vd_b, sl_b, sck_b, sdata_b}),
      .analog0(ccdin_a), .analog1(ccdin_b), .analog2(0.0),
      .levels(levels), .driven(driven), .volts(), .violation_count(violations), .error_count(errors)
  );

  assign d_a = driven[24] ? levels[37:24] : 'z;
  assign d_b = driven[10] ? levels[23:10] : 'z;
  assign rg_a = driven[9] ? levels[9] : 1'bz;
  assign h1a = driven[8] ? levels[8] : 1'bz;
  assign h2a = driven[7] ? levels[7] : 1'bz;
  assign h3a = driven[6] ? levels[6] : 1'bz;
  assign h4a = driven[5] ? levels[5] : 1'bz;
  assign rg_b = driven[4] ? levels[4] : 1'bz;
  assign h1b = driven[3] ? levels[3] : 1'bz;
  assign h2b = driven[2] ? levels[2] : 1'bz;
  assign h3b = driven[1] ? levels[1] : 1'bz;
  assign h4b = driven[0] ? levels[0] : 1'bz;
endmodule
