-- ad9942: two 14-bit CCD front ends, each with a timing core that drives the CCD's H and RG clocks.
-- SETTINGS holds scenario keys; the environment variable AFESIM adds to it.
library ieee;
use ieee.std_logic_1164.all;

entity ad9942 is
  generic (SETTINGS : string := "");
  port (
    ccdin_a, ccdin_b : in real := 0.0;
    cli_a, hd_a, vd_a, sl_a, sck_a, sdata_a, cli_b, hd_b, vd_b, sl_b, sck_b, sdata_b : in std_logic := 'Z';
    d_a, d_b : out std_logic_vector(13 downto 0);
    rg_a, h1a, h2a, h3a, h4a, rg_b, h1b, h2b, h3b, h4b : out std_logic;
    violations, errors : out natural := 0);
end entity;

architecture linked of ad9942 is
  signal pins : std_logic_vector(11 downto 0);
begin
  pins <= (cli_a, hd_a, vd_a, sl_a, sck_a, sdata_a, cli_b, hd_b, vd_b, sl_b, sck_b, sdata_b);
  core : entity work.afesim_core
    generic map ("ad9942", SETTINGS, "cli_a hd_a vd_a sl_a sck_a sdata_a cli_b hd_b vd_b sl_b sck_b sdata_b",
                 "ccdin_a ccdin_b", "d_a d_b rg_a h1a h2a h3a h4a rg_b h1b h2b h3b h4b", 38)
    port map (pins, ccdin_a, ccdin_b, levels(37 downto 24) => d_a, levels(23 downto 10) => d_b,
              levels(9) => rg_a, levels(8) => h1a, levels(7) => h2a, levels(6) => h3a, levels(5) => h4a,
              levels(4) => rg_b, levels(3) => h1b, levels(2) => h2b, levels(1) => h3b, levels(0) => h4b,
              violation_count => violations, error_count => errors);
end architecture;
