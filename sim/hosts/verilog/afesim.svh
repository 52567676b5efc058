// What differs between simulators.
`ifndef AFESIM_SVH
`define AFESIM_SVH

// Icarus has no string parameters, and no `var`.
`ifdef __ICARUS__
`define AFESIM_TEXT parameter
`define AFESIM_ANALOG input real
`else
`define AFESIM_TEXT parameter string
`define AFESIM_ANALOG input var real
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
