// The link between one module and libafesim: VPI under Icarus, and DPI-C everywhere else. Not for use on its own.
// INPUTS, ANALOG_INPUTS and OUTPUTS name the ports in the order in which they are connected.
`include "afesim.svh"

/* verilator tracing_off */
/* verilator lint_off BLKSEQ */
/* verilator lint_off DECLFILENAME */
/* verilator lint_off UNUSEDSIGNAL */
/* verilator lint_off ZERODLY */
`ifndef __ICARUS__
// sim/hosts/glue/dpi.h describes the imports.
package afesim_dpi;
  timeunit 1ps;
  timeprecision 1ps;

  import "DPI-C" function chandle afe_dpi_open(input real nanosecond, input int precision, own_exit);
  import "DPI-C" function void afe_dpi_plusarg(input chandle design_, input string text);
  import "DPI-C" function void afe_dpi_apply_plusargs(input chandle design_);
  import "DPI-C" function chandle afe_dpi_add(input chandle design_,
                                              input string model, path, settings, inputs, analog_inputs, outputs);
  import "DPI-C" function int afe_dpi_step(input chandle core, input real time_, input logic [31:0] pins,
                                           input real analog0, analog1, analog2);
  import "DPI-C" function real afe_dpi_delay(input chandle core);
  import "DPI-C" function void afe_dpi_outputs(input chandle core, output longint high, unknown, driven,
                                               output real volts, output int violations, errors, status);
  import "DPI-C" function int afe_dpi_finish(input chandle core, input real time_);

  localparam int SHOW = 1, WAKE = 2, STOP = 4;

  // Each elaborated design has its own copy, so models in one process are separate simulations.
  chandle this_design;

  // $value$plusargs gives only the first, so the others are found a character at a time.
  function automatic void find_plusargs(chandle design_);
    string starts[$], start, longer;
    bit complete;
    if ($value$plusargs("afesim=%s", start) == 0) return;
    afe_dpi_plusarg(design_, start);
    starts.push_back("");
    while (starts.size() > 0) begin
      start = starts.pop_back();
      complete = 1;
      for (int code = 1; code < 256; code++) begin
        longer = $sformatf("%s%c", start, 8'(code));
        if ($test$plusargs({"afesim=", longer}) != 0) begin
          starts.push_back(longer);
          complete = 0;
        end
      end
      if (complete) afe_dpi_plusarg(design_, start);
    end
  endfunction

  function automatic chandle current_design(real nanosecond);
    if (this_design == null) begin
`ifdef VERILATOR
      // Its $fatal would abort, and cut the waveform short. --timescale-override can change the precision.
      this_design = afe_dpi_open(nanosecond, $c32("Verilated::threadContextp()->timeprecision()"), 1);
`else
      this_design = afe_dpi_open(nanosecond, -12, 0);
`endif
      find_plusargs(this_design);
      afe_dpi_apply_plusargs(this_design);
    end
    return this_design;
  endfunction
endpackage
`endif

module afesim_core #(
    `AFESIM_TEXT MODEL = "", `AFESIM_TEXT SETTINGS = "",
    `AFESIM_TEXT INPUTS = "", `AFESIM_TEXT ANALOG_INPUTS = "", `AFESIM_TEXT OUTPUTS = "",
    parameter INPUT_BITS = 1, parameter OUTPUT_BITS = 1
) (
    input wire [INPUT_BITS-1:0] pins,
    `AFESIM_ANALOG analog0, analog1, analog2,
    output reg [OUTPUT_BITS-1:0] levels, driven,
    output real volts,
    output reg [31:0] violation_count, error_count,
    output reg signed [31:0] exit_status,
    output reg [31:0] updates  // changes whenever the outputs are written
);
  timeunit 1ps;
  timeprecision 1ps;

`ifdef __ICARUS__
  // As a number, because Icarus ends a string at the zero bytes that pad a sized parameter.
  localparam [$bits(SETTINGS)+7:0] TEXT = SETTINGS;

  initial $afesim_core(MODEL, TEXT, INPUTS, ANALOG_INPUTS, OUTPUTS, pins, analog0, analog1, analog2,
                       levels, driven, volts, violation_count, error_count, exit_status);
`else
  // Inlined, its delays would take the parent's time unit under version 5.006.
  /* verilator no_inline_module */
  import afesim_dpi::*;

  // An initialiser runs before any process, so every instance is known before any starts. The time unit is measured,
  // because a simulator's option can override it.
  chandle handle = afe_dpi_add(current_design(1ns), MODEL, $sformatf("%m"), SETTINGS, INPUTS, ANALOG_INPUTS, OUTPUTS);
  int actions, wake, wakes, shows, next_violations, next_errors, next_status, final_status;
  longint next_high, next_unknown, next_driven;
  real next_volts, delay;

`ifndef VERILATOR
  initial wake <= -1;  // the first step, should no input change
`endif

  always @(pins or analog0 or analog1 or analog2 or wake) begin
    actions = afe_dpi_step(handle, $realtime, 32'(pins), analog0, analog1, analog2);
    if ((actions & WAKE) != 0) begin
      delay = afe_dpi_delay(handle);
      wakes++;
      wake <= #(delay) wakes;
    end
    if ((actions & SHOW) != 0) begin
      afe_dpi_outputs(handle, next_high, next_unknown, next_driven, next_volts, next_violations, next_errors, next_status);
`ifdef VERILATOR
      levels <= OUTPUT_BITS'(next_high);
`else
      levels <= OUTPUT_BITS'(next_high ^ (next_unknown & 'x));
`endif
      driven <= OUTPUT_BITS'(next_driven);
      volts <= next_volts;
      violation_count <= next_violations;
      error_count <= next_errors;
      exit_status <= next_status;
      shows++;
      updates <= shows;
    end
    if ((actions & STOP) != 0) $finish;
  end

  final begin
    final_status = afe_dpi_finish(handle, $realtime);
    handle = null;
    if (final_status != 0) $fatal(1, "afesim: the simulation failed");
  end
`endif
endmodule
