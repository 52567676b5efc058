// What differs between simulators.
`ifndef AFESIM_SVH
`define AFESIM_SVH

// Icarus has no string parameters.
`ifdef __ICARUS__
`define AFESIM_TEXT parameter
`else
`define AFESIM_TEXT parameter string
`endif

// A two-state simulator cannot show that an input is open, so there it is pulled to its idle level.
`ifdef VERILATOR
`define AFESIM_IDLES_HIGH input tri1
`define AFESIM_IDLES_LOW input tri0
`else
`define AFESIM_IDLES_HIGH input wire
`define AFESIM_IDLES_LOW input wire
`endif

`endif
