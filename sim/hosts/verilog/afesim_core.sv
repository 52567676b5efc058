// The link between one module and libafesim: VPI under Icarus, and DPI-C everywhere else. Not for use on its own.
// INPUTS, ANALOG_INPUTS and OUTPUTS name the ports in the order in which they are connected.
`include "afesim.svh"

/* verilator tracing_off */
/* verilator lint_off BLKSEQ */
/* verilator lint_off UNUSEDSIGNAL */
module afesim_core #(
    `AFESIM_TEXT MODEL = "", `AFESIM_TEXT SETTINGS = "",
    `AFESIM_TEXT INPUTS = "", `AFESIM_TEXT ANALOG_INPUTS = "", `AFESIM_TEXT OUTPUTS = "",
    parameter INPUT_BITS = 1, parameter OUTPUT_BITS = 1
) (
    input wire [INPUT_BITS-1:0] pins,
    `AFESIM_ANALOG analog0, analog1, analog2,
    output reg [OUTPUT_BITS-1:0] levels, driven,
    output real volts,
    output reg [31:0] violation_count, error_count
);
  timeunit 1ps;
  timeprecision 1ps;

`ifdef __ICARUS__
  initial $afesim_core(MODEL, SETTINGS, INPUTS, ANALOG_INPUTS, OUTPUTS, pins, analog0, analog1, analog2,
                       levels, driven, volts, violation_count, error_count);
`else
  // Inlined, its delays would take the parent's time unit under version 5.006.
  /* verilator no_inline_module */

  import "DPI-C" function chandle afe_dpi_add(input string model, path, settings, plusarg, inputs, analog_inputs,
                                              outputs, input int own_exit);
  import "DPI-C" function longint afe_dpi_step(
      input chandle instance_, input real picoseconds, input logic [31:0] pins_, input real analog0_, analog1_,
      analog2_, inout longint alarm_, output longint high_, unknown_, driven_, output real volts_,
      output int violations_, errors_);
  import "DPI-C" function int afe_dpi_finish(input chandle instance_, input real picoseconds);

`ifdef VERILATOR
  localparam bit TWO_STATE = 1, OWN_EXIT = 1;  // its $error would abort, and cut the waveform short
`else
  localparam bit TWO_STATE = 0, OWN_EXIT = 0;
`endif

  function automatic string plusarg();
    string text;
    return $value$plusargs("afesim=%s", text) != 0 ? text : "";
  endfunction

  // An initialiser runs before any process, so every instance is known before any starts.
  chandle handle = afe_dpi_add(MODEL, $sformatf("%m"), SETTINGS, plusarg(), INPUTS, ANALOG_INPUTS, OUTPUTS,
                               int'(OWN_EXIT));
  longint wake = 0, alarm = 0, delay, next_high, next_unknown, next_driven;
  real next_volts;
  int next_violations, next_errors;

`ifndef VERILATOR
  initial wake <= -1;  // the first step, should no input change
`endif

  always @(pins or analog0 or analog1 or analog2 or wake) begin
    delay = afe_dpi_step(handle, $realtime, 32'(pins), analog0, analog1, analog2, alarm, next_high, next_unknown,
                         next_driven, next_volts, next_violations, next_errors);
    if (delay > 0) wake <= #(delay) alarm;
    else if (delay < 0) $finish;
    levels <= OUTPUT_BITS'(TWO_STATE ? next_high : next_high ^ (next_unknown & 'x));
    driven <= OUTPUT_BITS'(next_driven);
    volts <= next_volts;
    violation_count <= next_violations;
    error_count <= next_errors;
  end

  final if (afe_dpi_finish(handle, $realtime) != 0 && !OWN_EXIT) $fatal(1, "afesim: %m failed");
`endif
endmodule
