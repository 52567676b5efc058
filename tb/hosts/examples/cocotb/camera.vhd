-- A 25 MHz timing generator on a 200 MHz clock, and the chip. camera.v is the same design.
library ieee;
use ieee.std_logic_1164.all;

entity camera is
  port (clk, shd_early : in std_logic; ccdin_uv : in integer := 0; d : out std_logic_vector(11 downto 0));
end entity;

architecture rtl of camera is
  signal phase : natural range 0 to 7 := 0;
  signal shp, shd : std_logic := '1';
  signal dataclk : std_logic := '0';
begin
  process (clk)
    variable shd_falls : natural;
  begin
    if rising_edge(clk) then
      shd_falls := 4;
      if shd_early = '1' then shd_falls := 3; end if;
      phase <= (phase + 1) mod 8;
      if phase = 0 then shp <= '0'; elsif phase = 2 then shp <= '1'; end if;
      if phase = shd_falls then shd <= '0'; elsif phase = shd_falls + 2 then shd <= '1'; end if;
      if phase = 3 then dataclk <= '0'; elsif phase = 7 then dataclk <= '1'; end if;
    end if;
  end process;

  afe : entity work.ad9944
    generic map (SETTINGS => "analog=ideal start=warm registers.vga_gain=0")
    port map (ccdin_uv => ccdin_uv, shp => shp, shd => shd, dataclk => dataclk, d => d);
end architecture;
