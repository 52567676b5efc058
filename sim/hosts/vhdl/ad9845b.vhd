-- ad9845b: a 12-bit CCD front end with a PxGA and two AUX inputs. It drives sdata during a readback.
-- SETTINGS holds scenario keys; the environment variable AFESIM adds to it.
library ieee;
use ieee.std_logic_1164.all;

entity ad9845b is
  generic (SETTINGS : string := "");
  port (
    ccdin, aux1in, aux2in : in real := 0.0;
    shp, shd, dataclk, clpob, clpdm, pblk, hd, vd, stby, sl, sck : in std_logic := 'Z';
    sdata : inout std_logic := 'Z';
    d : out std_logic_vector(11 downto 0);
    violations, errors : out natural := 0);
end entity;

architecture linked of ad9845b is
  signal pins : std_logic_vector(11 downto 0);
begin
  pins <= (shp, shd, dataclk, clpob, clpdm, pblk, hd, vd, stby, sl, sck, sdata);
  core : entity work.afesim_core
    generic map ("ad9845b", SETTINGS, "shp shd dataclk clpob clpdm pblk hd vd stby sl sck sdata",
                 "ccdin aux1in aux2in", "d sdata", 13)
    port map (pins, ccdin, aux1in, aux2in, levels(12 downto 1) => d, levels(0) => sdata,
              violation_count => violations, error_count => errors);
end architecture;
