-- The link between one entity and libafesim, through GHDL's VHPIDIRECT. Not for use on its own.
-- GHDL takes a library's path of 32 characters at most, so `afesim config --hdl ghdl` leaves a link in the folder.
library ieee;
use ieee.std_logic_1164.all;

package afesim_foreign is
  type instance_t is access integer;
  subtype text_t is string(1 to 8192);  -- ends with NUL

  -- The same as ghdl_step in C.
  type step_t is record
    instant, nanosecond : time;
    analog0, analog1, analog2 : real;
    pins : std_logic_vector(0 to 31);
    delay : time;
    volts : real;
    violations, errors, status : integer;
    outputs : std_logic_vector(0 to 63);
    stop : boolean;
  end record;

  function c_text(text : string) return text_t;
  function volts_of(volts : real; microvolts : integer) return real;

  impure function afe_add(model, path, settings, inputs, analog_inputs, outputs : text_t) return instance_t;
  attribute foreign of afe_add : function is "VHPIDIRECT ./afesim-ghdl.so afe_ghdl_add";

  procedure afe_step(variable instance : in instance_t; variable step : inout step_t);
  attribute foreign of afe_step : procedure is "VHPIDIRECT ./afesim-ghdl.so afe_ghdl_step";
end package;

package body afesim_foreign is
  function c_text(text : string) return text_t is
    variable padded : text_t := (others => NUL);
    variable length : natural := 0;
  begin
    assert text'length < text_t'length report "afesim: SETTINGS is longer than 8191 characters" severity failure;
    for i in text'range loop
      if text(i) /= NUL then  -- the padding of a fixed-length string
        length := length + 1;
        padded(length) := text(i);
      end if;
    end loop;
    return padded;
  end function;

  -- A signal that has no initial value starts at the lowest of its type.
  function volts_of(volts : real; microvolts : integer) return real is
    variable sum : real := 0.0;
  begin
    if volts /= real'left then
      sum := volts;
    end if;
    if microvolts /= integer'left then
      sum := sum + real(microvolts) / 1.0e6;
    end if;
    return sum;
  end function;

  impure function afe_add(model, path, settings, inputs, analog_inputs, outputs : text_t) return instance_t is
  begin
    report "afesim: these entities need GHDL" severity failure;
    return null;
  end function;

  procedure afe_step(variable instance : in instance_t; variable step : inout step_t) is
  begin
    step.stop := true;
  end procedure;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use work.afesim_foreign.all;

-- INPUTS, ANALOG_INPUTS and OUTPUTS name the ports in the order in which they are connected.
entity afesim_core is
  generic (MODEL, SETTINGS, INPUTS : string; ANALOG_INPUTS, OUTPUTS : string := ""; OUTPUT_BITS : positive := 1);
  port (
    pins : in std_logic_vector;
    analog0, analog1, analog2 : in real := 0.0;
    levels : out std_logic_vector(OUTPUT_BITS - 1 downto 0) := (others => 'Z');
    volts : out real := 0.0;
    violation_count, error_count : out natural := 0;
    exit_status : out integer := -1);
end entity;

architecture linked of afesim_core is
begin
  process
    -- Made at elaboration, so every instance is known before any starts.
    variable instance : instance_t := afe_add(c_text(MODEL), c_text(afesim_core'path_name), c_text(SETTINGS),
                                              c_text(INPUTS), c_text(ANALOG_INPUTS), c_text(OUTPUTS));
    variable step : step_t;
    alias bits : std_logic_vector(pins'length - 1 downto 0) is pins;
  begin
    step.instant := now;
    step.nanosecond := 1 ns;
    step.analog0 := analog0;
    step.analog1 := analog1;
    step.analog2 := analog2;
    for i in bits'range loop
      step.pins(i) := bits(i);
    end loop;

    afe_step(instance, step);

    assert not step.stop report "afesim stops the simulation" severity failure;
    for i in levels'range loop
      levels(i) <= step.outputs(i);
    end loop;
    volts <= step.volts;
    violation_count <= step.violations;
    error_count <= step.errors;
    exit_status <= step.status;
    if step.delay > 0 ns then
      wait on pins, analog0, analog1, analog2 for step.delay;
    else
      wait on pins, analog0, analog1, analog2;
    end if;
  end process;
end architecture;
