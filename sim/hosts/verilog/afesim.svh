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

// Drives the port with a value while it is enabled, and otherwise with Z. Under Verilator no Z can pass into an array or
// an interface, so there the port is a variable that is written only while it is driven, and cleared once on release. As
// the module is inlined, chips that share a bus write the same variable. AFESIM_THREE_STATE asks for the true Z.
`ifdef VERILATOR
`ifndef AFESIM_THREE_STATE
`define AFESIM_NO_Z
`endif
`endif
`ifdef AFESIM_NO_Z
`define AFESIM_OUTPUT output var logic
`define AFESIM_DRIVE(port, enable, value) \
  bit port``_released; \
  always @(updates) begin \
    if (enable) port = value; \
    else if (!port``_released) port = '0; \
    port``_released = !enable; \
  end
`else
`define AFESIM_OUTPUT output wire
`define AFESIM_DRIVE(port, enable, value) assign port = enable ? value : 'z;
`endif

`endif
