-- ccd_sensor: a CCD's output, in volts, from its clocks.
-- SETTINGS holds sensor.* keys; the environment variable AFESIM adds to it.
library ieee;
use ieee.std_logic_1164.all;

entity ccd_sensor is
  generic (SETTINGS : string := "");
  port (rg, h1, hd, vd : in std_logic := 'Z'; vout : out real := 0.0);
end entity;

architecture linked of ccd_sensor is
  signal pins : std_logic_vector(3 downto 0);
begin
  pins <= (rg, h1, hd, vd);
  core : entity work.afesim_core generic map ("ccd_sensor", SETTINGS, "rg h1 hd vd") port map (pins, volts => vout);
end architecture;
